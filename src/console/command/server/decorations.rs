//! What an editor paints on the text: semantic tokens, and the depth of the stacks at the end of each line.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{
    InlayHint, InlayHintLabel, InlayHintParams, SemanticToken, SemanticTokenModifier,
    SemanticTokenType, SemanticTokens, SemanticTokensFullOptions, SemanticTokensLegend,
    SemanticTokensOptions, SemanticTokensParams, SemanticTokensResult,
};

use super::Answer;
use super::analysis::{Analysis, Sort};
use super::workspace::Workspace;
use crate::text::effects::Depths;
use crate::text::index::Role;

const TYPES: [SemanticTokenType; 8] = [
    SemanticTokenType::FUNCTION,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::MACRO,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::COMMENT,
];
const MODIFIERS: [SemanticTokenModifier; 3] = [
    SemanticTokenModifier::DECLARATION,
    SemanticTokenModifier::READONLY,
    SemanticTokenModifier::DEFAULT_LIBRARY,
];

pub fn token_options() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: SemanticTokensLegend {
            token_types: TYPES.into(),
            token_modifiers: MODIFIERS.into(),
        },
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

/// A token's type, and for each of `MODIFIERS` whether it has that.
fn classify(analysis: &Analysis, role: Role) -> Option<(SemanticTokenType, [bool; 3])> {
    let plain = |kind| Some((kind, [false; 3]));
    let symbol = match role {
        Role::Definition(symbol) | Role::Use(symbol) => analysis.index.symbol(symbol),
        Role::Number => return plain(SemanticTokenType::NUMBER),
        Role::String => return plain(SemanticTokenType::STRING),
        Role::Comment | Role::Skipped => return plain(SemanticTokenType::COMMENT),
        Role::Argument | Role::Undefined => return None,
    };
    let sort = analysis.sort_of(symbol);
    let kind = match sort {
        Sort::Keyword => SemanticTokenType::KEYWORD,
        Sort::Macro => SemanticTokenType::MACRO,
        Sort::Function => SemanticTokenType::FUNCTION,
        Sort::Variable | Sort::Constant => SemanticTokenType::VARIABLE,
        Sort::Local => SemanticTokenType::PARAMETER,
    };
    let is_declared = matches!(role, Role::Definition(_));
    Some((
        kind,
        [
            is_declared,
            sort == Sort::Constant,
            symbol.defined.is_none(),
        ],
    ))
}

pub fn tokens(
    workspace: &mut Workspace,
    params: SemanticTokensParams,
) -> Answer<Option<SemanticTokensResult>> {
    let (analysis, path) = workspace.analysis_of(&params.text_document.uri)?;
    let Some((id, file)) = analysis.file(&path) else {
        return Ok(None);
    };
    let (mut data, mut previous) = (Vec::new(), lsp_types::Range::default());
    for mention in file.mentions() {
        let range = analysis.lines(id).range(mention.span);
        // A word that sets `>in` back can have text read twice, but tokens must not overlap.
        let is_usable = range.start >= previous.end && range.start < range.end;
        let Some((kind, modifiers)) = classify(&analysis, mention.role).filter(|_| is_usable)
        else {
            continue;
        };
        let delta_line = range.start.line - previous.start.line;
        let origin = if delta_line == 0 {
            previous.start.character
        } else {
            0
        };
        let bits = (0..)
            .zip(modifiers)
            .map(|(bit, is_set)| u32::from(is_set) << bit);
        data.push(SemanticToken {
            delta_line,
            delta_start: range.start.character - origin,
            length: range.end.character - range.start.character,
            token_type: TYPES.iter().take_while(|known| **known != kind).count() as u32,
            token_modifiers_bitset: bits.sum(),
        });
        previous = range;
    }
    let tokens = SemanticTokens {
        result_id: None,
        data,
    };
    Ok(Some(tokens.into()))
}

/// As the console shows the stacks: `<2>`, or `<2> F: <1>`. Paths that differ give `<1|2>`.
fn label(depths: &BTreeSet<Depths>) -> String {
    let stack = |(number, prefix): (usize, &str)| {
        let choices: BTreeSet<i32> = depths.iter().map(|depths| depths[number]).collect();
        let is_shown = number == 0 || choices.iter().any(|&depth| depth != 0);
        let choices: Vec<String> = choices.iter().map(i32::to_string).collect();
        is_shown.then(|| format!("{prefix}<{}>", choices.join("|")))
    };
    let stacks = ["", "F: ", "B: "].into_iter().enumerate();
    stacks.filter_map(stack).collect::<Vec<_>>().join(" ")
}

pub fn depths(
    workspace: &mut Workspace,
    params: InlayHintParams,
) -> Answer<Option<Vec<InlayHint>>> {
    let (analysis, path) = workspace.analysis_of(&params.text_document.uri)?;
    let Some((id, file)) = analysis.file(&path) else {
        return Ok(None);
    };
    let system = analysis.system();
    let is_here = |word| {
        system
            .text_of(word)
            .is_some_and(|text| text.indexed == Some(id))
    };
    let mut lines = system.line_depths(is_here);
    // Outside definitions the stacks are nearly always empty, so that is only shown when they have just become so.
    let mut before = [0; 2];
    for (&line, depth) in &file.interpreted {
        let Some(depth @ [cells, floats]) = *depth else {
            continue;
        };
        if depth != [0; 2] || before != [0; 2] {
            lines
                .entry(line)
                .or_insert([[cells as i32, floats as i32, 0]].into());
        }
        before = depth;
    }
    let code = file.mentions().map(|mention| mention.span);
    let ends: BTreeMap<u32, usize> = code.map(|span| (span.line, span.end)).collect();
    let wanted = params.range.start.line..=params.range.end.line;
    let hint = |(line, depths): (u32, BTreeSet<Depths>)| {
        let position = analysis.lines(id).position(line, *ends.get(&line)?);
        wanted.contains(&position.line).then(|| InlayHint {
            position,
            label: InlayHintLabel::String(label(&depths)),
            padding_left: Some(true),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_right: None,
            data: None,
        })
    };
    Ok(Some(lines.into_iter().filter_map(hint).collect()))
}
