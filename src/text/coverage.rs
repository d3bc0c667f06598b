//! Coverage: how often each line of the program's files has run, and lcov's text for that.
//!
//! Compiled lines have counters, which are woven into their definitions. The index knows the interpreted ones.

#![cfg_attr(not(feature = "console"), allow(dead_code))]

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::System;
use super::index::FileId;
use super::instrumenting::{Additions, call};
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::throw::{self, Outcome};
use crate::machine::{CELL, Cell};

/// A cell of the heap that counts the runs of a stretch of code.
pub struct Counter {
    file: FileId,
    line: u32,
    /// Where the stretch starts in its line, which tells it from a second load of the same.
    offset: u32,
    address: Cell,
    /// The name of the word, if this counts its calls.
    word: Option<String>,
}

#[derive(Default)]
struct FileCoverage {
    lines: BTreeMap<u32, u64>,
    /// By line and name.
    words: BTreeMap<(u32, String), u64>,
}

/// The counts of any number of runs.
#[derive(Default)]
pub struct Coverage(BTreeMap<PathBuf, FileCoverage>);

/// The first instruction of each line, and the first after each label.
fn stretch_starts(code: &[Instr], line_of: impl Fn(usize) -> u32) -> Vec<usize> {
    let (mut starts, mut counted_line) = (Vec::new(), None);
    for (index, instr) in code.iter().enumerate() {
        match instr.op {
            Op::Label => counted_line = None,
            // The jump that `else` compiles belongs to the part before it.
            Op::Branch if instr.target() > Some(index) => {}
            _ if counted_line == Some(line_of(index)) => {}
            _ => {
                counted_line = Some(line_of(index));
                starts.push(index);
            }
        }
    }
    starts
}

impl System {
    /// Counts the lines of all that is loaded from now on.
    pub fn start_coverage(&mut self) {
        self.index.get_or_insert_default();
        self.counters = Some(Vec::new());
    }

    pub(super) fn add_counters(&mut self, word: WordId, additions: &mut Additions) -> Outcome {
        let text = self.text_of(word).filter(|_| self.counters.is_some());
        let Some(file) = text.and_then(|text| text.indexed) else {
            return Ok(());
        };
        let definition = self.engine.definition(word).ok_or(throw::INVALID_ADDRESS)?;
        let spot_of = |index| definition.spots.get(index).unwrap_or_default();
        let name = Some(self.dictionary.name_text(word)).filter(|name| !name.is_empty());
        let mut wanted: Vec<_> = stretch_starts(&definition.code, |index| spot_of(index).line)
            .into_iter()
            .map(|index| (index, spot_of(index), None))
            .collect();
        if name.is_some() {
            wanted.push((0, definition.opened, name));
        }
        let first = self.allocate_copy(&vec![0; wanted.len() * CELL as usize])?;
        let addresses = (first..).step_by(CELL as usize);
        for ((index, spot, word), address) in wanted.into_iter().zip(addresses) {
            let [one, cell] = [1, address].map(|x| Instr::new(Op::Lit, x));
            let before = additions.before.entry(index).or_default();
            before.extend([one, cell, call(Op::AddStore.word())]);
            self.counters.get_or_insert_default().push(Counter {
                file,
                line: spot.line,
                offset: spot.offset,
                address,
                word,
            });
        }
        Ok(())
    }
}

impl FileCoverage {
    fn lcov(&self) -> String {
        let hit = |counts: &mut dyn Iterator<Item = &u64>| counts.filter(|&&runs| runs > 0).count();
        let (mut text, mut seen) = (String::new(), BTreeMap::new());
        for ((line, name), calls) in &self.words {
            // lcov ends a name at a comma, and takes two functions of one name for the same.
            let mut name = name.replace(',', "\u{ff0c}");
            if seen.insert(name.clone(), ()).is_some() {
                name += &format!(" (line {line})");
            }
            text += &format!("FN:{line},{name}\nFNDA:{calls},{name}\n");
        }
        let (found, called) = (self.words.len(), hit(&mut self.words.values()));
        text += &format!("FNF:{found}\nFNH:{called}\n");
        for (line, runs) in &self.lines {
            text += &format!("DA:{line},{runs}\n");
        }
        let (found, run) = (self.lines.len(), hit(&mut self.lines.values()));
        text + &format!("LF:{found}\nLH:{run}\n")
    }
}

impl Coverage {
    fn add_file(&mut self, path: PathBuf, run: FileCoverage) {
        let total = self.0.entry(path).or_default();
        for (line, runs) in run.lines {
            let sum = total.lines.entry(line).or_default();
            *sum = sum.saturating_add(runs);
        }
        for (word, calls) in run.words {
            let sum = total.words.entry(word).or_default();
            *sum = sum.saturating_add(calls);
        }
    }

    /// Adds what a machine has run. A line counts as often as its busiest stretch.
    pub fn add(&mut self, system: &System) {
        let (Some(index), Some(counters)) = (&system.index, &system.counters) else {
            return;
        };
        let mut runs: BTreeMap<FileId, FileCoverage> = BTreeMap::new();
        let mut stretches = BTreeMap::new();
        for counter in counters.iter().filter(|counter| counter.line > 0) {
            let count = system.memory.fetch(counter.address).unwrap_or(0).max(0) as u64;
            let (file, line) = (runs.entry(counter.file).or_default(), counter.line);
            let key = (counter.file, line, counter.offset);
            let stretch: &mut u64 = stretches.entry(key).or_default();
            *stretch = stretch.saturating_add(count);
            let busiest = file.lines.entry(line).or_default();
            *busiest = (*stretch).max(*busiest);
            if let Some(name) = &counter.word {
                file.words.insert((line, name.clone()), *stretch);
            }
        }
        for (id, file) in index.files() {
            let mut run = runs.remove(&id).unwrap_or_default();
            for &line in file.interpreted.keys() {
                run.lines.entry(line).or_insert(1);
            }
            if let Some(path) = file.text.path.clone().filter(|path| path.is_file()) {
                self.add_file(path, run);
            }
        }
    }

    pub fn lcov(&self) -> Vec<u8> {
        let mut text = Vec::new();
        for (path, file) in &self.0 {
            let path = path.as_os_str().as_encoded_bytes();
            // The format cannot hold such a name, nor a file without lines.
            if !path.contains(&b'\n') && !file.lines.is_empty() {
                text.extend([b"TN:\nSF:", path, b"\n"].concat());
                text.extend((file.lcov() + "end_of_record\n").into_bytes());
            }
        }
        text
    }
}
