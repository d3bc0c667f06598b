//! What a plan may count on: how the words have run so far.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Kin, Odds};
use crate::engine::code::{Event, stub};
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::engine::{Engine, Tier};
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::{Cell, Machine};
use crate::native::counts::{Counts, Share};
use crate::native::profile::Profiles;
use crate::native::shape::Shape;

/// Counts tell something once a block of their word has run so often.
const ENOUGH_RUNS: u32 = 100;
/// A way out of a branch is rare if it is taken once in so many times.
const RARE: u32 = 16;
/// A word that has been outdated so often no longer counts on the targets of its `execute`s.
const MOST_OUTDATED: u8 = 2;
/// One that has been revised so often is compiled with its unused paths too.
const MOST_REVISED: u8 = 2;

pub struct Evidence<'a> {
    pub engine: &'a mut Engine,
    pub machine: &'a Machine,
    pub profiles: &'a mut Profiles,
    /// The word that the plan is for.
    pub root: WordId,
}

impl Evidence<'_> {
    pub fn shape(&mut self, word: WordId) -> Option<Arc<Shape>> {
        self.profiles
            .shape(self.engine, &self.machine.dictionary, word)
    }

    /// What quick code has counted in a word, if that is enough to tell anything.
    pub fn counts(&self, word: WordId) -> Option<Arc<Counts>> {
        self.profiles
            .get(word)?
            .counts
            .clone()
            .filter(|counts| counts.most_runs() >= ENOUGH_RUNS || self.engine.tier.is_eager())
    }

    /// What has been counted in the word of a slot, and the slot's index there.
    fn counts_at(&self, slot: u32) -> Option<(&Counts, usize)> {
        let profile = self.profiles.get(self.engine.code.owner(slot)?)?;
        Some((
            profile.counts.as_deref()?,
            (slot - profile.shape.as_ref()?.start) as usize,
        ))
    }

    pub fn has_met(&self, slot: u32, event: Event) -> bool {
        self.engine.code.has_met(slot, event)
    }

    pub fn has_thrown(&self, mut slots: Range<u32>) -> bool {
        self.engine.tier == Tier::EagerNative
            || slots.any(|slot| self.has_met(slot, Event::Reached))
    }

    pub fn has_run(&self, call: u32) -> bool {
        self.engine.code.arg(call) != self.engine.code.address(stub::LINK) as Cell
            || self
                .counts_at(call)
                .is_some_and(|(counts, index)| counts.runs(index) > 0)
            || self.engine.tier == Tier::EagerNative
    }

    /// Whether what has not happened so far may be left to an exit.
    pub fn is_bold(&self) -> bool {
        self.profiles
            .get(self.root)
            .is_none_or(|profile| profile.revised < MOST_REVISED)
    }

    /// Whether a loop has no literal step downwards, and native code has never left at its start or its step.
    pub fn may_count_upwards(&self, shape: &Shape, range: &Range<usize>) -> bool {
        let steps_down = matches!(
            shape.body.code[range.clone()],
            [
                ..,
                Instr {
                    op: Op::Lit,
                    arg: ..=0,
                    ..
                },
                Instr {
                    op: Op::PlusLoop,
                    ..
                }
            ]
        );
        let has_left = [range.start, range.end - 1]
            .into_iter()
            .any(|index| self.has_met(shape.slot(index), Event::Reached));
        !steps_down && !has_left && self.is_bold()
    }

    /// For each instruction, whether it is worth compiling: it has run, and does not lead to a throw that has not.
    pub fn wanted(&self, word: WordId, shape: &Shape) -> Vec<bool> {
        let (counts, starts) = (
            self.counts(word).filter(|_| self.is_bold()),
            shape.block_starts(),
        );
        let (mut wanted, mut is_used, mut throws) = (Vec::new(), true, true);
        for (index, instr) in shape.body.code.iter().enumerate() {
            let slot = shape.slot(index);
            if starts[index] {
                // A word whose quick code was entered in a loop has run its start all the same.
                is_used = index == 0
                    || counts.as_ref().is_none_or(|counts| counts.runs(index) > 0)
                    || self.has_met(slot, Event::Reached);
            }
            if !shape.doomed[index] {
                throws = true;
            } else if index == 0 || !shape.doomed[index - 1] {
                let length = shape.doomed[index..]
                    .iter()
                    .take_while(|&&doomed| doomed)
                    .count();
                throws = self.has_thrown(slot..slot + length as u32 + 1);
            }
            wanted.push(is_used && throws && instr.op != Op::Never);
        }
        wanted
    }

    /// The words that an `execute` is likely to run, the likeliest first. `before` is the code that leads to it, and
    /// `passed` a word whose token the caller has pushed.
    pub fn likely_targets(
        &self,
        before: &[Instr],
        slot: u32,
        passed: Option<WordId>,
    ) -> SmallVec<[Share; 4]> {
        if self
            .profiles
            .get(self.root)
            .is_some_and(|profile| profile.outdated >= MOST_OUTDATED)
        {
            return SmallVec::new();
        }
        let mut recent = before.iter().rev().map(|instr| (instr.op, instr.arg));
        let token = match (recent.next(), recent.next()) {
            (Some((Op::Fetch, _)), Some((Op::Lit, address))) => {
                self.machine.memory.fetch(address).ok()
            }
            (Some((Op::Lit, token)), _) => Some(token),
            _ => None,
        };
        let current = token.and_then(|token| self.machine.dictionary.identify(token).ok());
        let counted = self
            .counts_at(slot)
            .and_then(|(counts, index)| counts.targets(index));
        let mut targets = match (passed.filter(|_| current.is_none()), counted) {
            (Some(passed), _) => Share::evenly([passed].into_iter()),
            (None, Some(counted)) => counted,
            (None, None) => Share::evenly(self.engine.code.recent_targets(slot).chain(current)),
        };
        targets.retain(|target| {
            let header = self.machine.dictionary.word(target.word);
            header.is_ok_and(|word| word.has_token() && !matches!(word.kind, Kind::Alias(_)))
        });
        targets
    }

    pub fn kin_of(&self, word: WordId) -> Option<Kin> {
        match self.machine.dictionary.word(word).ok()?.kind {
            Kind::Constant(_) | Kind::Created => Some(Kin::Constant),
            Kind::Does(action) => Some(Kin::ChildOf(action)),
            _ => None,
        }
    }

    /// The kinds of word of which an `execute` has run more than one, and the share of each.
    pub fn kin_among(&self, targets: &[Share]) -> SmallVec<[(Kin, f32); 2]> {
        let mut found: SmallVec<[(Kin, f32, usize); 2]> = SmallVec::new();
        for target in targets {
            let Some(kin) = self.kin_of(target.word) else {
                continue;
            };
            match found.iter_mut().find(|(known, ..)| *known == kin) {
                Some((_, share, count)) => (*share, *count) = (*share + target.share, *count + 1),
                None => found.push((kin, target.share, 1)),
            }
        }
        found
            .into_iter()
            .filter(|&(.., count)| count > 1)
            .map(|(kin, share, _)| (kin, share))
            .collect()
    }
}

/// Which way the `if` at an index seldom goes. A way out of a loop does not count, as what follows may be hot too.
pub fn odds(shape: &Shape, counts: &Counts, index: usize) -> Odds {
    let Some(target) = shape.body.code[index]
        .target()
        .filter(|&target| target > index)
    else {
        return Odds::Even;
    };
    let (runs, passed) = (counts.runs(index), counts.runs(index + 1));
    let leaves_a_loop = shape
        .loops
        .iter()
        .any(|range| range.contains(&index) && !range.contains(&target));
    match (
        passed < runs / RARE,
        runs.saturating_sub(passed) < runs / RARE,
    ) {
        (true, _) => Odds::MostlyTaken,
        (_, true) if !leaves_a_loop => Odds::SeldomTaken,
        _ => Odds::Even,
    }
}
