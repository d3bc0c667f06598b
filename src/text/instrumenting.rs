//! Code that is woven into a definition: the debugger's stops, and the counters of coverage.
//!
//! The definition's own list stays as it was compiled, for `see`, the checker and error reports.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::System;
use crate::engine::Definition;
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::Cell;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::throw::{self, Outcome};

/// The words of the debugger that instrumented code calls.
#[derive(Clone, Copy)]
pub struct Hooks {
    /// `( -- )`, when the word is called.
    pub begin: Option<WordId>,
    /// `( xt index -- )`, before each word of the source.
    pub step: WordId,
    /// `( xt1 -- xt2 )`, for the token of each colon definition that is called.
    pub enter: WordId,
}

/// What to run before some instructions, and in place of some, by their indexes.
#[derive(Default)]
pub struct Additions {
    pub before: BTreeMap<usize, Vec<Instr>>,
    instead: BTreeMap<usize, Vec<Instr>>,
}

pub fn call(word: WordId) -> Instr {
    Instr::new(Op::Call, word.0.into())
}

impl Additions {
    /// A list with these additions, in which each origin is an index in `code`.
    fn weave(mut self, code: &[Instr]) -> Box<[Instr]> {
        let (mut woven, mut moved_to) = (Vec::new(), Vec::new());
        for index in 0..=code.len() {
            let start = woven.len();
            woven.extend(self.before.remove(&index).unwrap_or_default());
            // A branch leads to a label, and must not run what was added for the way in.
            moved_to.push(woven.len());
            match self.instead.remove(&index) {
                Some(instructions) => woven.extend(instructions),
                None => woven.extend(code.get(index)),
            }
            for instr in &mut woven[start..] {
                instr.origin = index as u32;
            }
        }
        for instr in &mut woven {
            if let Some(target) = instr.target() {
                instr.arg = moved_to[target] as Cell;
            }
        }
        woven.into()
    }
}

impl System {
    fn add_stops(&self, word: WordId, hooks: Hooks, additions: &mut Additions) -> Option<()> {
        let code = &self.engine.definition(word)?.code;
        let token = |word: WordId| Instr::new(Op::Lit, self.dictionary.token(word));
        let first = additions.before.entry(0).or_default();
        first.extend(hooks.begin.map(call));
        for index in self.phrases(word).into_iter().map(|phrase| phrase.index) {
            let instr = code[index];
            if instr.op != Op::Label {
                let stop = [
                    token(word),
                    Instr::new(Op::Lit, index as Cell),
                    call(hooks.step),
                ];
                additions.before.entry(index).or_default().extend(stop);
            }
            let callee = WordId(instr.arg as u32);
            if instr.op == Op::Call && self.engine.definition(callee).is_some() {
                let entering = vec![token(callee), call(hooks.enter), call(Op::Execute.word())];
                additions.instead.insert(index, entering);
            }
        }
        Some(())
    }

    /// A word's definition, with additions.
    fn with_additions(&self, word: WordId, additions: Additions) -> Outcome<Definition> {
        let definition = self.engine.definition(word).ok_or(throw::INVALID_ADDRESS)?;
        Ok(Definition {
            instrumented: Some(additions.weave(&definition.code)),
            ..definition.clone()
        })
    }

    /// Gives a definition that has just ended its counters, and its stops if it has a breakpoint.
    #[cold]
    pub(super) fn instrument_new(&mut self, word: WordId, hooks: Option<Hooks>) -> Outcome {
        let mut additions = Additions::default();
        self.add_counters(word, &mut additions)?;
        if let Some(hooks) = hooks {
            self.add_stops(word, hooks, &mut additions);
        }
        if !additions.before.is_empty() {
            let definition = self.with_additions(word, additions)?;
            self.engine.define(word, definition);
        }
        Ok(())
    }

    /// Makes a nameless copy of a colon definition that calls the debugger as it goes. Any other word stays as it is.
    pub fn instrumented_copy(&mut self, word: WordId, hooks: Hooks) -> Outcome<WordId> {
        let mut additions = Additions::default();
        if self.add_stops(word, hooks, &mut additions).is_none() {
            return Ok(word);
        }
        let definition = self.with_additions(word, additions)?;
        let place = self.dictionary.word(word)?.place;
        self.spend_instructions(definition.code.len())?;
        let copy = self.define_part()?;
        let header = self.dictionary.word_mut(copy)?;
        (header.kind, header.documented_by, header.place) = (Kind::Colon, Some(word), place);
        self.engine.define(copy, definition);
        Ok(copy)
    }

    /// `name=value` for each local that a running word has set before a step. Its cells must be the topmost.
    pub fn describe_locals(&self, word: WordId, step: usize) -> Option<String> {
        let definition = self.engine.definition(word)?;
        let cells = self.memory.registers().locals.cells();
        let own = &cells[cells.len().checked_sub(definition.locals.len())?..];
        let base = self.base().unwrap_or(10);
        // By the place of the declaration, which makes its last name first.
        let (mut locals, mut declared) = (BTreeMap::new(), BTreeMap::new());
        for (index, instr) in definition.code.iter().enumerate().take(step) {
            let slot = instr.arg as usize;
            let value = match instr.op {
                Op::ToLocal => BigInt::from(own[slot]).to_str_radix(base).to_uppercase(),
                Op::ToFloatLocal => format!("{:e}", f64::from_bits(own[slot] as u64)),
                _ => continue,
            };
            let spot = definition.spots.get(index)?;
            let place = *declared.entry(slot).or_insert((spot.line, spot.offset));
            locals.insert((place, Reverse(slot)), (&definition.locals[slot], value));
        }
        // The two cells of a double have the same name.
        let locals = Vec::from_iter(locals.into_values());
        let described = locals.chunk_by(|(a, _), (b, _)| a == b).map(|cells| {
            let values: Vec<&str> = cells.iter().rev().map(|(_, value)| &**value).collect();
            format!(
                "{}={}",
                String::from_utf8_lossy(cells[0].0),
                values.join(",")
            )
        });
        Some(described.collect::<Vec<_>>().join(" "))
    }
}
