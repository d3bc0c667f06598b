//! Renames a word or a local in all files, if the program then means what it did.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::analysis::Analysis;
use super::navigation::{Occurrences, occurrences_in};
use super::workspace::Workspace;
use super::{Answer, Refusal};
use crate::machine::dictionary::LONGEST_NAME;
use crate::text::index::{File, Role, Symbol};
use crate::text::quiet::Unsaved;
use crate::text::source::is_space;

fn check_renamable(symbol: &Symbol) -> Answer<()> {
    let reason = match symbol.defined {
        None => "is not defined in your files",
        Some(_) if !symbol.is_spelled_out => "has a name that a defining word has made up",
        Some(_) => return Ok(()),
    };
    Err(Refusal::failed(format!("`{}` {reason}", symbol.name)))
}

pub fn prepare(
    workspace: &mut Workspace,
    asked: TextDocumentPositionParams,
) -> Answer<Option<PrepareRenameResponse>> {
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let Some((at, symbol)) = analysis.symbol_at(&path, asked.position) else {
        return Ok(None);
    };
    check_renamable(analysis.index.symbol(symbol))?;
    Ok(Some(PrepareRenameResponse::Range(analysis.range(at))))
}

/// The text of each file of a load that has an occurrence, with the new name there.
fn renamed_texts(analysis: &Analysis, occurrences: &Occurrences, name: &str) -> Unsaved {
    let mut texts: BTreeMap<&PathBuf, Vec<u8>> = BTreeMap::new();
    for (path, span) in occurrences.keys().rev() {
        if let Some((_, File { text, .. })) = analysis.file(path) {
            let line_start = text.bytes.len() - text.starting_at(span.line).len();
            let bytes = texts.entry(path).or_insert_with(|| text.bytes.to_vec());
            bytes.splice(line_start + span.start..line_start + span.end, name.bytes());
        }
    }
    let texts = texts.into_iter();
    texts
        .map(|(path, bytes)| (path.clone(), String::from_utf8_lossy(&bytes).into()))
        .collect()
}

/// The first place where two loads differ in more than their spelling: in what a mention is, or which others it
/// shares its symbol with.
fn first_difference(before: &Analysis, after: &Analysis) -> Option<String> {
    let (mut forwards, mut backwards) = (HashMap::new(), HashMap::new());
    let mut is_same = |old: Role, new: Option<Role>| match (old, new) {
        (Role::Use(old), Some(Role::Use(new)))
        | (Role::Definition(old), Some(Role::Definition(new))) => {
            *forwards.entry(old).or_insert(new) == new
                && *backwards.entry(new).or_insert(old) == old
        }
        _ => Some(old) == new,
    };
    let mut new_files = after.index.files();
    before.index.files().find_map(|(_, old)| {
        let mut new = new_files
            .next()
            .into_iter()
            .flat_map(|(_, file)| file.mentions());
        let changed = old
            .mentions()
            .find(|old| !is_same(old.role, new.next().map(|new| new.role)))?;
        let name = String::from_utf8_lossy(old.bytes_of(changed.span));
        Some(format!(
            "`{name}` at {}:{}",
            old.text.name, changed.span.line
        ))
    })
}

/// Loads the program as it would be, and refuses if the new name captures another, or a made-up name is lost.
fn check_meaning(
    workspace: &Workspace,
    analysis: &Analysis,
    occurrences: &Occurrences,
    name: &str,
) -> Answer<()> {
    let mut unsaved = workspace.unsaved();
    unsaved.extend(renamed_texts(analysis, occurrences, name));
    let renamed = workspace.load_with(&analysis.root, unsaved)?;
    match first_difference(analysis, &renamed) {
        None => Ok(()),
        Some(place) => Err(Refusal::failed(format!(
            "that would change the meaning of {place}"
        ))),
    }
}

pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
    let (asked, name) = (params.text_document_position, params.new_name);
    if !(1..=LONGEST_NAME).contains(&name.len()) || name.bytes().any(is_space) {
        return Err(Refusal::failed(format!(
            "a name has 1 to {LONGEST_NAME} bytes, and no space"
        )));
    }
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let (_, symbol) = (analysis.symbol_at(&path, asked.position))
        .ok_or_else(|| Refusal::failed("there is no word here"))?;
    let symbol = analysis.index.symbol(symbol);
    check_renamable(symbol)?;
    let (identity, mut all) = (analysis.identity(symbol), Occurrences::new());
    let mut add = |workspace: &Workspace, analysis: &Analysis| {
        let found = occurrences_in(analysis, &identity);
        if !found.is_empty() {
            check_meaning(workspace, analysis, &found, &name)?;
        }
        all.extend(found);
        Ok(())
    };
    add(workspace, &analysis)?;
    if symbol.token.is_some() {
        workspace.visit_mentioning(&symbol.name, Some(&analysis), add)?;
    }
    let mut edits: BTreeMap<PathBuf, Vec<TextEdit>> = BTreeMap::new();
    for ((path, _), it) in all {
        edits
            .entry(path)
            .or_default()
            .push(TextEdit::new(it.range, name.clone()));
    }
    let changes = edits
        .into_iter()
        .filter_map(|(path, edits)| Some((workspace.uri(&path)?, edits)));
    Ok(Some(WorkspaceEdit::new(changes.collect())))
}
