//! Definitions, references and symbols.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, DocumentSymbolParams,
    DocumentSymbolResponse, GotoDefinitionParams, GotoDefinitionResponse, Position, Range,
    ReferenceParams, SymbolInformation, SymbolKind, WorkspaceSymbolParams, WorkspaceSymbolResponse,
};

use super::analysis::{Analysis, Identity, Sort};
use super::positions::Lines;
use super::workspace::Workspace;
use super::{Answer, Refusal};
use crate::console::command::sources;
use crate::host::paths::path_of;
use crate::text::editing::bundled_copy;
use crate::text::index::{Location, Role, Span, Symbol};
use crate::text::source::{first_line, is_space};

/// A place where a symbol's name stands.
pub struct Occurrence {
    pub range: Range,
    pub is_definition: bool,
}

/// By file and place.
pub type Occurrences = BTreeMap<(PathBuf, Span), Occurrence>;

/// Where a word is defined that is in no file of the index, as a bundled one is. One written in Rust has no place.
fn unindexed_definition(
    analysis: &Analysis,
    symbol: &Symbol,
) -> Option<std::io::Result<(PathBuf, Range)>> {
    let (system, word) = (analysis.system(), analysis.word_of(symbol)?);
    let line = system.dictionary.word(word).ok()?.place.line;
    let text = system.text_of(word).filter(|_| line > 0)?;
    if !text.is_bundled {
        return Some(Ok((text.path.clone()?, Range::default())));
    }
    let names = first_line(text.starting_at(line))
        .0
        .split(|&byte| is_space(byte));
    let before = names.take_while(|name| !name.eq_ignore_ascii_case(symbol.name.as_bytes()));
    let start = before.map(|name| name.len() + 1).sum();
    let range = Lines::new(&text.bytes).range(Span::new(line, start..start + symbol.name.len()));
    let own_source = system
        .quiet
        .as_ref()
        .and_then(|quiet| quiet.own_source.clone());
    let folder = own_source.map_or_else(bundled_copy, Ok);
    Some(folder.map(|folder| (folder.join(&text.name), range)))
}

/// The loaded file that a name stands for, as it does after `require`.
fn named_file(analysis: &Analysis, at: Location) -> Option<PathBuf> {
    let file = analysis.index.file(at.file);
    let name = path_of(file.bytes_of(at.span));
    let found = analysis
        .system()
        .source_path_from(&file.text, &name)
        .ok()??;
    found
        .canonicalize()
        .ok()
        .filter(|path| analysis.file(path).is_some())
}

pub fn definition(
    workspace: &mut Workspace,
    params: GotoDefinitionParams,
) -> Answer<Option<GotoDefinitionResponse>> {
    let asked = params.text_document_position_params;
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let Some((at, mention)) = analysis.mention_at(&path, asked.position) else {
        return Ok(None);
    };
    let symbol = mention.symbol().map(|symbol| analysis.index.symbol(symbol));
    if let Some(defined) = symbol.and_then(|symbol| symbol.defined) {
        return Ok(workspace.location(&analysis, defined).map(Into::into));
    }
    let found = match symbol {
        Some(symbol) => unindexed_definition(&analysis, symbol)
            .transpose()
            .map_err(|error| {
                let reason = crate::host::describe(&error);
                Refusal::failed(format!(
                    "cannot write a copy of the bundled source: {reason}"
                ))
            })?,
        None => named_file(&analysis, at).map(|path| (path, Range::default())),
    };
    let location =
        |(path, range): (PathBuf, _)| Some(lsp_types::Location::new(workspace.uri(&path)?, range));
    Ok(found.and_then(location).map(Into::into))
}

pub fn occurrences_in(analysis: &Analysis, wanted: &Identity) -> Occurrences {
    let index = &analysis.index;
    let symbols = index
        .symbols()
        .filter(|(_, symbol)| analysis.identity(symbol) == *wanted);
    let symbols: Vec<_> = symbols.map(|(id, _)| id).collect();
    let mut found = Occurrences::new();
    for (id, file) in index.files() {
        let Some(path) = &file.text.path else {
            continue;
        };
        for mention in file.mentions() {
            if mention
                .symbol()
                .is_some_and(|symbol| symbols.contains(&symbol))
            {
                let occurrence = Occurrence {
                    range: analysis.lines(id).range(mention.span),
                    is_definition: matches!(mention.role, Role::Definition(_)),
                };
                found.insert((path.clone(), mention.span), occurrence);
            }
        }
    }
    found
}

fn symbol_at<'a>(analysis: &'a Analysis, path: &Path, position: Position) -> Option<&'a Symbol> {
    let (_, symbol) = analysis.symbol_at(path, position)?;
    Some(analysis.index.symbol(symbol))
}

pub fn references(
    workspace: &mut Workspace,
    params: ReferenceParams,
) -> Answer<Option<Vec<lsp_types::Location>>> {
    let asked = params.text_document_position;
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let Some(symbol) = symbol_at(&analysis, &path, asked.position) else {
        return Ok(None);
    };
    let identity = analysis.identity(symbol);
    let mut found = occurrences_in(&analysis, &identity);
    // Only a word of the program's is worth loading the other programs for.
    if symbol.token.is_some() && symbol.defined.is_some() {
        workspace.visit_mentioning(&symbol.name, Some(&analysis), |_, other| {
            found.extend(occurrences_in(other, &identity));
            Ok(())
        })?;
    }
    found.retain(|_, it| params.context.include_declaration || !it.is_definition);
    let location = |((path, _), it): ((PathBuf, _), Occurrence)| {
        Some(lsp_types::Location::new(workspace.uri(&path)?, it.range))
    };
    Ok(Some(found.into_iter().filter_map(location).collect()))
}

pub fn highlights(
    workspace: &mut Workspace,
    params: DocumentHighlightParams,
) -> Answer<Option<Vec<DocumentHighlight>>> {
    let asked = params.text_document_position_params;
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let Some(symbol) = symbol_at(&analysis, &path, asked.position) else {
        return Ok(None);
    };
    let mut found = occurrences_in(&analysis, &analysis.identity(symbol));
    found.retain(|(file, _), _| *file == path);
    let highlight = |it: Occurrence| DocumentHighlight {
        range: it.range,
        kind: Some(match it.is_definition {
            true => DocumentHighlightKind::WRITE,
            false => DocumentHighlightKind::READ,
        }),
    };
    Ok(Some(found.into_values().map(highlight).collect()))
}

/// The words that a load has defined in files, as far as `is_wanted`.
fn symbols_in(
    workspace: &Workspace,
    analysis: &Analysis,
    is_wanted: impl Fn(&Symbol, Location) -> bool,
) -> Vec<SymbolInformation> {
    let describe = |(_, symbol): (_, &Symbol)| {
        let defined = symbol.defined.filter(|&at| is_wanted(symbol, at))?;
        let kind = match analysis.sort_of(symbol) {
            Sort::Local => return None,
            Sort::Constant => SymbolKind::CONSTANT,
            Sort::Variable => SymbolKind::VARIABLE,
            Sort::Keyword | Sort::Macro | Sort::Function => SymbolKind::FUNCTION,
        };
        #[expect(deprecated, reason = "the type has no default")]
        Some(SymbolInformation {
            name: symbol.name.clone(),
            kind,
            location: workspace.location(analysis, defined)?,
            tags: None,
            deprecated: None,
            container_name: None,
        })
    };
    analysis.index.symbols().filter_map(describe).collect()
}

/// A file may have been loaded more than once.
fn without_repeats(mut symbols: Vec<SymbolInformation>) -> Vec<SymbolInformation> {
    symbols.sort_by_cached_key(|it| {
        (
            it.location.uri.clone(),
            it.location.range.start,
            it.name.clone(),
        )
    });
    symbols.dedup();
    symbols
}

pub fn document_symbols(
    workspace: &mut Workspace,
    params: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    let (analysis, path) = workspace.analysis_of(&params.text_document.uri)?;
    let own = analysis.index.file_at(&path);
    let symbols = symbols_in(workspace, &analysis, |_, at| Some(at.file) == own);
    Ok(Some(without_repeats(symbols).into()))
}

pub fn workspace_symbols(
    workspace: &mut Workspace,
    params: WorkspaceSymbolParams,
) -> Answer<Option<WorkspaceSymbolResponse>> {
    let (query, mut found) = (params.query, Vec::new());
    let matches = |symbol: &Symbol, _| sources::mentions(symbol.name.as_bytes(), &query);
    // A name that a defining word has made up is in no text, so the open documents are asked in any case.
    for path in workspace.unsaved().into_keys() {
        let analysis = workspace.analysis(&path)?;
        found.extend(symbols_in(workspace, &analysis, matches));
    }
    workspace.visit_mentioning(&query, None, |workspace, analysis| {
        found.extend(symbols_in(workspace, analysis, matches));
        Ok(())
    })?;
    Ok(Some(WorkspaceSymbolResponse::Flat(without_repeats(found))))
}
