//! Hover and completion.

use std::collections::HashSet;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse,
    Documentation, Hover, HoverContents, HoverParams, MarkupContent, MarkupKind, TextEdit,
};

use super::Answer;
use super::analysis::{Analysis, Sort};
use super::workspace::Workspace;
use crate::machine::dictionary::{Kind, WordId};
use crate::text::help::{Help, library_words};
use crate::text::index::{File, Role, Span, Symbol};
use crate::text::source::{first_line, is_space};

/// Shows text as code, whatever backquotes it has.
fn code_block(code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}forth\n{code}\n{fence}")
}

fn help_of(analysis: &Analysis, word: WordId) -> Help {
    let system = analysis.system();
    let mut help = system.help_with_inference(word);
    if help.effect.is_empty() && analysis.sort_of_word(word) != Sort::Function {
        help.effect = match system.dictionary.word(word).map(|word| word.kind) {
            Ok(Kind::Constant(_)) => "( -- x )".into(),
            Ok(Kind::Created) => "( -- addr )".into(),
            _ => String::new(),
        };
    }
    help
}

fn describe(analysis: &Analysis, symbol: &Symbol) -> String {
    let (system, name) = (analysis.system(), &symbol.name);
    let Some(word) = analysis.word_of(symbol) else {
        let remark = match symbol.token {
            None => "A local.",
            Some(_) => "A marker has removed it.",
        };
        return format!("{}\n\n{remark}", code_block(name));
    };
    let help = help_of(analysis, word);
    let mut facts = vec![match symbol.defined {
        Some(at) => {
            let file = std::path::Path::new(&analysis.index.file(at.file).text.name).file_name();
            format!(
                "Defined at {}:{}.",
                file.unwrap_or_default().display(),
                at.span.line
            )
        }
        None if word.index() < system.dictionary.built_in => {
            format!("Word set: {}.", help.word_set)
        }
        None => format!("From {}.", help.word_set),
    }];
    if let Ok(header) = system.dictionary.word(word) {
        facts.extend(header.immediate.then(|| "Immediate.".into()));
        if let (Kind::Constant(x), Some(_)) = (header.kind, symbol.defined) {
            facts.push(format!("It is {x}."));
        }
    }
    let heading = code_block(format!("{name} {}", help.effect).trim_end());
    let paragraphs = [heading, help.description, facts.join(" ")].into_iter();
    paragraphs
        .filter(|text| !text.is_empty())
        .collect::<Vec<_>>()
        .join("\n\n")
}

pub fn hover(workspace: &mut Workspace, params: HoverParams) -> Answer<Option<Hover>> {
    let asked = params.text_document_position_params;
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let found = analysis.symbol_at(&path, asked.position);
    Ok(found.map(|(at, symbol)| Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value: describe(&analysis, analysis.index.symbol(symbol)),
        }),
        range: Some(analysis.range(at)),
    }))
}

/// The locals that the latest definition before a place has declared up to there.
fn locals_before<'a>(
    analysis: &'a Analysis,
    file: &'a File,
    at: Span,
) -> impl Iterator<Item = &'a Symbol> {
    let mentions = file.mentions_back_from(at.line, at.start);
    let in_definition = mentions.take_while(|mention| file.bytes_of(mention.span) != b";");
    let defined = in_definition.filter_map(|mention| match mention.role {
        Role::Definition(symbol) => Some(analysis.index.symbol(symbol)),
        _ => None,
    });
    defined.take_while(|symbol| symbol.token.is_none())
}

/// The names that go on from what is typed, in the order in which they are to be shown.
struct Offers<'a> {
    typed: &'a [u8],
    range: lsp_types::Range,
    seen: HashSet<String>,
    items: Vec<CompletionItem>,
}

impl Offers<'_> {
    fn add(&mut self, name: &str, sort: Sort, help: impl FnOnce() -> Help) {
        let start = name.as_bytes().get(..self.typed.len());
        let fits = start.is_some_and(|start| start.eq_ignore_ascii_case(self.typed));
        if !fits || !self.seen.insert(name.to_ascii_lowercase()) {
            return;
        }
        let help = help();
        let if_any = |text: String| Some(text).filter(|text| !text.is_empty());
        self.items.push(CompletionItem {
            label: name.into(),
            kind: Some(match sort {
                Sort::Keyword | Sort::Macro => CompletionItemKind::KEYWORD,
                Sort::Function => CompletionItemKind::FUNCTION,
                Sort::Variable | Sort::Local => CompletionItemKind::VARIABLE,
                Sort::Constant => CompletionItemKind::CONSTANT,
            }),
            detail: if_any(help.effect),
            documentation: if_any(help.description).map(Documentation::String),
            sort_text: Some(format!("{:06}", self.items.len())),
            // An editor's own idea of a word would end at the first punctuation.
            text_edit: Some(TextEdit::new(self.range, name.into()).into()),
            ..CompletionItem::default()
        });
    }
}

pub fn completion(
    workspace: &mut Workspace,
    params: CompletionParams,
) -> Answer<Option<CompletionResponse>> {
    let asked = params.text_document_position;
    let (analysis, path) = workspace.analysis_of(&asked.text_document.uri)?;
    let Some((id, file)) = analysis.file(&path) else {
        return Ok(None);
    };
    let (line, byte) = analysis.place(id, asked.position);
    let before = first_line(file.text.starting_at(line))
        .0
        .get(..byte)
        .unwrap_or_default();
    let typed = before
        .rsplit(|&byte| is_space(byte))
        .next()
        .unwrap_or_default();
    let at = Span::new(line, byte - typed.len()..byte);
    let around = file.mention_at(line, byte).map(|mention| mention.role);
    if matches!(around, Some(Role::Comment | Role::String)) {
        return Ok(Some(Vec::new().into()));
    }
    let mut offers = Offers {
        typed,
        range: analysis.lines(id).range(at),
        seen: HashSet::new(),
        items: Vec::new(),
    };
    for local in locals_before(&analysis, file, at) {
        offers.add(&local.name, Sort::Local, Help::default);
    }
    // The search order here may have had word lists that it has lost by the end.
    let dictionary = &analysis.system().dictionary;
    let symbols = analysis.index.symbols().map(|(_, symbol)| symbol);
    let own = symbols.filter(|symbol| symbol.defined.is_some());
    for word in own
        .filter_map(|symbol| analysis.word_of(symbol))
        .rev()
        .chain(dictionary.visible())
    {
        let sort = analysis.sort_of_word(word);
        offers.add(&dictionary.name_text(word), sort, || {
            help_of(&analysis, word)
        });
    }
    for (name, help) in library_words() {
        offers.add(name, Sort::Function, || Help {
            effect: format!("{} after `require {}`", help.effect, help.word_set),
            ..help.clone()
        });
    }
    Ok(Some(CompletionResponse::List(CompletionList {
        is_incomplete: false,
        items: offers.items,
    })))
}
