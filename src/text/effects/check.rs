//! Compares definitions with their stack comments. Where it cannot tell, it says nothing.

use super::comment::Comment;
use super::inference::Findings;
use super::{Analyst, Depths};
use crate::engine::Spot;
use crate::machine::dictionary::WordId;
use crate::text::System;
use crate::text::report::Story;
use crate::text::source::is_space;

/// No stack comment is farther from its word's name.
const FARTHEST_COMMENT: usize = 1000;

pub struct Warning {
    pub word: WordId,
    pub spot: Spot,
    pub story: Story,
}

fn counted(count: i32, item: &str) -> String {
    format!("{count} {item}{}", if count == 1 { "" } else { "s" })
}

fn describe_drift(drift: Depths) -> String {
    let stacks = drift
        .into_iter()
        .zip(["cell", "float", "big integer"])
        .filter(|&(change, _)| change != 0);
    let changes = stacks.map(|(change, item)| {
        format!(
            "{} {}",
            if change > 0 { "leaves" } else { "takes" },
            counted(change.abs(), item)
        )
    });
    changes.collect::<Vec<_>>().join(" and ")
}

/// What is wrong, the instruction to show for it if not the word's name, and the label there.
fn diagnose(
    subject: &str,
    findings: &Findings,
    comment: Option<&Comment>,
) -> Option<(String, Option<usize>, String)> {
    if let Some((index, cells)) = findings.leftover {
        let label = format!(
            "it returns here with {} on the return stack",
            counted(cells as i32, "cell")
        );
        return Some((
            format!("the return stack of {subject} is out of balance"),
            Some(index),
            label,
        ));
    }
    let (comment, mut nets) = (
        comment?,
        findings
            .endings
            .iter()
            .map(|(ending, _)| ending.net())
            .collect::<Vec<_>>(),
    );
    match findings.unbalanced_loops[..] {
        [] => {}
        [(index, drift)] => {
            let label = format!("each round {}", describe_drift(drift));
            return Some((
                format!("a loop in {subject} leaves the stack out of balance"),
                Some(index),
                label,
            ));
        }
        // One loop may take what another has left.
        _ => return None,
    }
    let (ending, index, do_others_fit) = comment.misfit(findings)?;
    nets.sort_unstable();
    nets.dedup();
    let said = format!(
        "{}, but its comment says {}",
        ending.picture(),
        comment.text
    );
    match (do_others_fit, nets.len()) {
        (false, _) => Some((
            format!("the stack effect of {subject} differs from its comment"),
            None,
            format!("it is {said}"),
        )),
        (true, ..=2) => Some((
            format!("the paths through {subject} disagree about the stack"),
            Some(index),
            format!("one that ends here is {said}"),
        )),
        // Two tests may depend on each other in a way that cannot be seen, and cancel out.
        _ => None,
    }
}

impl System {
    /// The stack comment after a definition's name, or after the `does>`, `:noname` or `[:` that began it.
    pub(super) fn comment_of(&self, word: WordId) -> Option<Comment> {
        let (spot, name) = (
            self.engine.definition(word)?.opened,
            self.dictionary.name(word),
        );
        let (before, from) = self
            .text_of(word)?
            .starting_at(spot.line)
            .split_at_checked(spot.offset as usize)?;
        let from = &from[..from.len().min(FARTHEST_COMMENT)];
        let (opener, rest) = from.split_at(from.iter().position(|&byte| is_space(byte))?);
        let is_for_child = name.is_empty() && opener.eq_ignore_ascii_case(b"does>");
        // Another defining word may add code of its own.
        let is_plain = match name {
            [] => is_for_child || opener.eq_ignore_ascii_case(b":noname") || opener == b"[:",
            _ => {
                opener == name
                    && before
                        .trim_ascii_end()
                        .rsplit(|&byte| is_space(byte))
                        .next()
                        == Some(b":")
            }
        };
        // The comment of an immediate word may well describe the code that it compiles.
        let header = self
            .dictionary
            .word(word)
            .ok()
            .filter(|header| is_plain && !header.immediate)?;
        let rest = String::from_utf8_lossy(rest.trim_ascii_start());
        let mut comment = match rest.split_whitespace().next()? {
            "{" | "{:" => Comment::of_locals(
                &rest[..=rest.find('}')?]
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
            )?,
            _ => Comment::parse(&crate::text::help::stack_comments(rest.as_bytes()))?,
        };
        comment.is_for_child = is_for_child;
        header.compiler.is_none().then_some(comment)
    }

    /// How a warning names a definition.
    fn subject(&self, word: WordId, opened: Spot) -> String {
        let name = self.display_name(word);
        let opener = self.excerpt_at(word, opened);
        let is_quotation = opener.is_some_and(|at| at.text[at.span] == *b"[:");
        match &*name {
            ":noname" if is_quotation => "a quotation".into(),
            _ if is_quotation => format!("a quotation in `{name}`"),
            _ => format!("`{name}`"),
        }
    }

    /// A warning for each definition in the chosen words whose stack is out of order.
    pub fn stack_warnings(&self, is_chosen: impl Fn(WordId) -> bool) -> Vec<Warning> {
        let mut analyst = Analyst::new(self);
        let check = |word: WordId| {
            analyst.effect(word);
            let (findings, comment) = (analyst.findings(word)?, self.comment_of(word));
            // A word that says what it does to the return stack means it.
            if findings.leftover.is_some() && self.help(word).effect.to_lowercase().contains("r:") {
                return None;
            }
            let definition = self.engine.definition(word)?;
            let subject = self.subject(word, definition.opened);
            let (message, index, label) = diagnose(&subject, &findings, comment.as_ref())?;
            let spot = index.and_then(|index| definition.spots.get(index));
            let spot = spot.unwrap_or(definition.opened);
            let story = Story {
                message,
                hint: Some(label),
                excerpt: self.excerpt_at(word, spot),
                ..Story::default()
            };
            Some(Warning { word, spot, story })
        };
        (0..self.dictionary.count() as u32)
            .map(WordId)
            .filter(|&word| is_chosen(word))
            .filter_map(check)
            .collect()
    }

    pub fn check_stacks(&self, is_chosen: impl Fn(WordId) -> bool) -> Vec<Story> {
        let warnings = self.stack_warnings(is_chosen).into_iter();
        warnings.map(|warning| warning.story).collect()
    }
}
