//! The way from the step that failed out to the command line: the program's words, and the texts that ran them.

use super::{Frame, Place};
use crate::engine;
use crate::machine::throw::TRACE_GAP;
use crate::machine::throw::{self, Excerpt, Throw};
use crate::text::System;

/// A report lists at most this many steps at each end of the way.
const LISTED_INNER: usize = 10;
const LISTED_OUTER: usize = 6;
/// These errors are about the text that a word parsed, so the caret belongs there and not on the word.
const ABOUT_INPUT: [i64; 6] = [
    throw::UNDEFINED_WORD,
    throw::COMPILE_ONLY,
    throw::MISSING_NAME,
    throw::NAME_TOO_LONG,
    throw::CONTROL_MISMATCH,
    throw::INVALID_NAME,
];

enum Step {
    /// One of the program's own words.
    Word(String, Excerpt),
    /// An input source that was being interpreted.
    Source(Excerpt),
    /// Calls that the trace did not keep.
    Gap(usize),
}

/// Innermost first.
pub struct Callers(Vec<Step>);

impl System {
    fn step(&self, engine::Frame { word, index }: engine::Frame) -> Option<Step> {
        self.dictionary
            .word(word)
            .ok()
            .filter(|header| !header.is_bundled())?;
        let spot = self.engine.definition(word)?.spots.get(index)?;
        Some(Step::Word(
            self.display_name(word),
            self.excerpt_at(word, spot)?,
        ))
    }

    pub(super) fn callers(&self, throw: &Throw) -> Callers {
        let (mut steps, mut sources) = (Vec::new(), throw.excerpts.iter().cloned());
        for &slot in &throw.trace {
            match slot {
                0 => steps.extend(sources.next().map(Step::Source)),
                TRACE_GAP => steps.push(Step::Gap(throw.omitted)),
                _ => steps.extend(
                    self.engine
                        .frames_at(slot)
                        .into_iter()
                        .filter_map(|frame| self.step(frame)),
                ),
            }
        }
        Callers(steps)
    }
}

fn at(excerpt: &Excerpt) -> String {
    format!("{}:{}:{}", excerpt.file, excerpt.line, excerpt.column)
}

/// Lines, each with the number of calls that it stands for. One without text stands for calls that are not known.
fn abridged(lines: Vec<(String, usize)>) -> Vec<String> {
    let mut runs: Vec<(String, usize)> = Vec::new();
    for (line, count) in lines {
        match &mut runs[..] {
            [.., (last, total)] if *last == line => *total += count,
            [.., (before, total), (gap, unknown)] if gap.is_empty() && *before == line => {
                *total += *unknown + count;
                runs.pop();
            }
            _ => runs.push((line, count)),
        }
    }
    if runs.len() > LISTED_INNER + LISTED_OUTER + 1 {
        let middle = LISTED_INNER..runs.len() - LISTED_OUTER;
        let count = runs[middle.clone()].iter().map(|(_, count)| count).sum();
        runs.splice(middle, [(String::new(), count)]);
    }
    let counted = |(line, count): (String, usize)| match count {
        _ if line.is_empty() => format!("... {count} more calls"),
        1 => line,
        _ => format!("{line} ({count} times)"),
    };
    runs.into_iter().map(counted).collect()
}

impl Callers {
    pub fn frames(&self) -> Vec<Frame> {
        let frame = |step: &Step| match step {
            Step::Word(word, excerpt) => Some(Frame {
                word: word.clone(),
                place: Place::of(excerpt),
            }),
            _ => None,
        };
        self.0.iter().filter_map(frame).collect()
    }

    /// The index of the step that gets the caret.
    fn culprit(&self, throw: &Throw) -> Option<usize> {
        let is_about_input = throw.message.is_some() && ABOUT_INPUT.contains(&throw.code);
        let source = self
            .0
            .iter()
            .position(|step| matches!(step, Step::Source(_)));
        let innermost = self.0.iter().position(|step| !matches!(step, Step::Gap(_)));
        source.filter(|_| is_about_input).or(innermost)
    }

    /// The excerpt for the caret, and a note for each other step.
    pub fn told(&self, throw: &Throw) -> (Option<Excerpt>, Vec<String>) {
        let Some(culprit) = self.culprit(throw) else {
            return (None, Vec::new());
        };
        let (mut marked, mut lines) = (None, Vec::new());
        for (index, step) in self.0.iter().enumerate() {
            let how = match index.checked_sub(1).map(|inner| &self.0[inner]) {
                None => "while running",
                Some(Step::Source(inner)) if inner.is_file => "included from",
                Some(Step::Source(_)) => "evaluated at",
                Some(_) => "called from",
            };
            match step {
                Step::Word(name, excerpt) if index == culprit => {
                    marked = Some(excerpt.clone());
                    lines.push((format!("in `{name}`"), 1));
                }
                Step::Source(excerpt) if index == culprit => marked = Some(excerpt.clone()),
                Step::Word(name, excerpt) => {
                    lines.push((format!("{how} {} in `{name}`", at(excerpt)), 1))
                }
                Step::Source(outer) if how == "included from" => {
                    lines.push((format!("{how} {}:{}", outer.file, outer.line), 1))
                }
                Step::Source(excerpt) => lines.push((format!("{how} {}", at(excerpt)), 1)),
                Step::Gap(count) => lines.push((String::new(), *count)),
            }
        }
        (marked, abridged(lines))
    }
}
