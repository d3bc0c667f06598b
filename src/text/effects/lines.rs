//! How deep the stacks are at the end of each line of a definition.

use std::collections::{BTreeMap, BTreeSet};

use super::{Analyst, Depths};
use crate::machine::dictionary::WordId;
use crate::text::System;

/// For each line, the depths that the paths through it may end with, counted from below the word's arguments.
pub type LineDepths = BTreeMap<u32, BTreeSet<Depths>>;

impl Analyst<'_> {
    fn line_depths(&mut self, word: WordId) -> Option<LineDepths> {
        let definition = self.system.engine.definition(word)?;
        self.trail = Some(Vec::new());
        let findings = self.findings(word);
        let trail = self.trail.take()?;
        let comment = self.system.comment_of(word);
        let said = comment.as_ref().map(|comment| comment.fewest_taken());
        let endings = findings.iter().flat_map(|findings| &findings.endings);
        let taken = endings.map(|(ending, _)| ending.takes).max();
        // The code knows better how many cells a name stands for, and that `does>` pushes an address.
        let start = match (said, taken) {
            (Some(said), Some(taken)) if taken[1..] != [0, 0] && said[1..] == [0, 0] => taken,
            (Some(said), Some(taken)) => [0, 1, 2].map(|stack| said[stack].max(taken[stack])),
            (said, taken) => said.or(taken)?,
        };
        let line_of = |index: usize| Some(definition.spots.get(index)?.line);
        let mut lines = LineDepths::new();
        for (index, change) in trail {
            let depths = [0, 1, 2].map(|stack| start[stack] + change[stack]);
            let before = index.checked_sub(1).and_then(line_of);
            let before = before.unwrap_or(definition.opened.line);
            let is_last = index == definition.code.len();
            // What arrives at a label after a jump has not come through the line before.
            let has_come_through = index == 0 || definition.code[index - 1].falls_through();
            if depths.iter().any(|&depth| depth < 0) {
                continue;
            }
            if has_come_through && line_of(index)? > before {
                lines.entry(before).or_default().insert(depths);
            }
            if is_last {
                lines.entry(line_of(index)?).or_default().insert(depths);
            }
        }
        Some(lines)
    }
}

impl System {
    /// The depths in the chosen words. A line with a quotation in it has those of the word around that.
    pub fn line_depths(&self, is_chosen: impl Fn(WordId) -> bool) -> LineDepths {
        let (mut analyst, mut lines) = (Analyst::new(self), LineDepths::new());
        let words = (0..self.dictionary.count() as u32).map(WordId);
        for word in words.filter(|&word| is_chosen(word)) {
            let is_part = self.dictionary.name(word).is_empty();
            for (line, depths) in analyst.line_depths(word).unwrap_or_default() {
                if !(is_part && lines.contains_key(&line)) {
                    lines.insert(line, depths);
                }
            }
        }
        lines
    }
}
