//! Decides what to compile, and when. Each tick of the inner interpreter is a sample of where time goes.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::emitting::{Finished, Job};
use super::planning::Shape;
use super::running::threaded_callable;
use crate::engine::primitives::Op;
use crate::engine::{Engine, Tier};
use crate::machine::Machine;
use crate::machine::dictionary::WordId;

/// A program that ends within this many samples, about a millisecond, never starts the compiler.
const WARM_UP: u64 = 500;
/// The calls that show that a word is entered again and again, and not just looping.
const REPEATED: u32 = 2;

/// The samples that make a word worth compiling.
const HOT: u32 = 6;
/// This many calls from native code to a word that has none cost about the time between two samples.
const MISSES_PER_SAMPLE: u32 = 8;
/// The samples of a callee of up to this many instructions count for its caller, which will inline it.
const SMALL_CALLEE: usize = 20;
/// Enough to keep the compiler busy, and few enough that each choice is made from fresh samples.
const MOST_IN_THE_WORKS: usize = 4;

#[derive(Default)]
pub struct Profile {
    /// `None` if the word cannot be compiled.
    shape: Option<Arc<Shape>>,
    is_analysed: bool,
    /// The slot and the index of each of its units.
    pub(super) units: SmallVec<[(u32, usize); 2]>,
    /// The slots whose units threaded code no longer enters.
    shunned: Vec<u32>,
    heat: u32,
    /// The instruction of the latest sample.
    hot_spot: usize,
    /// The calls since the first sample, up to `REPEATED`.
    calls: u32,
    misses: u32,
    is_candidate: bool,
    is_in_the_works: bool,
}

#[derive(Default)]
pub struct Queue {
    samples: u64,
    candidates: Vec<WordId>,
    /// The words whose plans are with the compiler, oldest first.
    in_the_works: std::collections::VecDeque<WordId>,
}

impl Queue {
    pub fn forget(&mut self, first: WordId) {
        self.candidates.retain(|&word| word < first);
    }
}

impl Profile {
    /// The part of the word to compile next: all of it, else its outermost loop around the hot spot that has no unit.
    fn next_part(&self, shape: &Shape) -> Option<Option<Range<usize>>> {
        let is_new = |index: usize| {
            self.units
                .iter()
                .all(|&(slot, _)| slot != shape.start + index as u32)
        };
        let mut loops = shape
            .loops
            .iter()
            .filter(|range| range.contains(&self.hot_spot) && shape.depths[range.start].is_some());
        let the_loop = loops.find(|range| is_new(range.start));
        let is_whole_new = is_new(0) && shape.stands_alone();
        match the_loop {
            // A loop at the very start is entered just as the word is.
            Some(range) if range.start > 0 && (self.calls < REPEATED || !is_whole_new) => {
                Some(Some(range.clone()))
            }
            _ => is_whole_new.then_some(None),
        }
    }
}

impl Engine {
    pub(super) fn profile(&mut self, word: WordId) -> &mut Profile {
        self.entry(word).profile.get_or_insert_default()
    }

    /// What planning needs to know of a word, if it can be compiled.
    pub(super) fn shape(&mut self, machine: &Machine, word: WordId) -> Option<Arc<Shape>> {
        let kind = machine.dictionary.word(word).ok()?.kind;
        if !self.profile(word).is_analysed {
            let start = self.threaded(&machine.dictionary, word).ok()?;
            let shape = Shape::new(kind, self.entry(word).body.clone()?, start);
            let shape = shape
                .map_err(|reason| {
                    self.native
                        .units
                        .stats
                        .rejected(machine.dictionary.name_text(word), reason)
                })
                .ok();
            *self.profile(word) = Profile {
                shape: shape.map(Arc::new),
                is_analysed: true,
                ..Profile::default()
            };
        }
        self.profile(word).shape.clone()
    }

    pub(super) fn reject(&mut self, machine: &Machine, word: WordId, reason: &str) {
        self.native
            .units
            .stats
            .rejected(machine.dictionary.name_text(word), reason);
        self.profile(word).shape = None;
    }

    /// Gives a word's slots their threaded handlers, except where a unit starts.
    fn reset_handlers(&mut self, word: WordId) {
        self.fuse(word);
        for (slot, _) in self.profile(word).units.clone() {
            if !self.profile(word).shunned.contains(&slot) {
                self.code.set_handler(slot, Op::Native.handler());
            }
        }
    }

    pub(super) fn shun(&mut self, word: WordId, slot: u32) {
        self.profile(word).shunned.push(slot);
        self.reset_handlers(word);
    }

    pub(super) fn forget_unit(&mut self, word: WordId, slot: u32) {
        self.profile(word).units.retain(|(start, _)| *start != slot);
        self.profile(word).shunned.retain(|&start| start != slot);
        self.reset_handlers(word);
    }

    /// Notes a call of a word that has no unit, which only reaches here while its calls are being counted.
    pub(super) fn count_call(&mut self, machine: &Machine, word: WordId) {
        let is_eager = self.tier == Tier::EagerNative;
        if is_eager && self.shape(machine, word).is_some() {
            self.profile(word).calls = REPEATED;
            self.submit(machine, word);
            self.collect(machine, true);
        }
        let profile = self.profile(word);
        profile.calls = REPEATED.min(profile.calls + 1);
        if profile.calls == REPEATED || is_eager {
            self.reset_handlers(word);
        }
    }

    /// The call that led to a slot, if it is likely to inline the slot's word. `depth` counts cells that are already passed.
    fn inlining_caller(
        &mut self,
        machine: &Machine,
        shape: &Shape,
        index: usize,
        depth: &mut usize,
    ) -> Option<u32> {
        *depth += shape.depths[index]?.returns as usize + 1;
        let address = machine
            .memory
            .registers()
            .returns
            .unprotected()
            .iter()
            .rev()
            .nth(*depth - 1)?;
        let call = self.code.returns_to(*address)? - 1;
        let is_small = shape.size <= SMALL_CALLEE && shape.loops.is_empty();
        (is_small
            && self.instr_at(call)?.op == Op::Call
            && self.shape(machine, self.code.owner(call)?).is_some())
        .then_some(call)
    }

    pub(in crate::engine) fn sample(&mut self, machine: &Machine, mut slot: u32) {
        self.native.queue.samples += 1;
        let is_warm = self.tier == Tier::EagerNative
            || self.tier == Tier::Native && self.native.queue.samples > WARM_UP;
        if !is_warm || self.native.units.unavailable.is_some() {
            return;
        }
        let mut depth = 0;
        for remaining in (0..4).rev() {
            let Some((word, shape)) = self
                .code
                .owner(slot)
                .and_then(|word| Some((word, self.shape(machine, word)?)))
            else {
                break;
            };
            let index = (slot - shape.start) as usize;
            match self
                .inlining_caller(machine, &shape, index, &mut depth)
                .filter(|_| remaining > 0)
            {
                Some(call) => slot = call,
                None => return self.warm(machine, word, index),
            }
        }
        self.collect(machine, false);
    }

    /// Notes that native code has called a word that has none.
    pub(super) fn note_miss(&mut self, machine: &Machine, word: WordId) {
        if self.shape(machine, word).is_some() {
            let profile = self.profile(word);
            (profile.calls, profile.misses) = (REPEATED, profile.misses.wrapping_add(1));
            if profile.misses % MISSES_PER_SAMPLE == 1 {
                self.warm(machine, word, 0);
            }
        }
    }

    fn warm(&mut self, machine: &Machine, word: WordId, index: usize) {
        if !self.entry(word).fused {
            self.reset_handlers(word);
        }
        let (start, is_eager) = (self.entry(word).start, self.tier == Tier::EagerNative);
        let profile = self.profile(word);
        if !profile.is_in_the_works {
            (profile.heat, profile.hot_spot) = (profile.heat.saturating_add(1), index);
        }
        // Each further unit of a word has to earn more.
        let is_hot = is_eager || profile.heat >= HOT << (2 * profile.units.len()).min(8);
        let counts_calls = profile.heat == 1 && profile.calls < REPEATED;
        if is_hot && !std::mem::replace(&mut profile.is_candidate, true) {
            self.native.queue.candidates.push(word);
        }
        if counts_calls {
            self.code.set_handler(start, Op::Native.handler());
        }
        self.collect(machine, false);
        while self.native.queue.in_the_works.len() < MOST_IN_THE_WORKS
            && let Some(word) = self.take_hottest()
        {
            self.submit(machine, word);
            self.collect(machine, is_eager);
        }
    }

    fn take_hottest(&mut self) -> Option<WordId> {
        let heat = |word: WordId| {
            self.entries[word.index()]
                .profile
                .as_ref()
                .map_or(0, |profile| profile.heat)
        };
        let candidates = &mut self.native.queue.candidates;
        let hottest = candidates
            .swap_remove((0..candidates.len()).max_by_key(|&index| heat(candidates[index]))?);
        // What was hot a while ago may since have been inlined into a caller.
        for word in candidates.clone() {
            self.profile(word).heat = self.profile(word).heat / 4 * 3;
        }
        (
            self.profile(hottest).heat,
            self.profile(hottest).is_candidate,
        ) = (0, false);
        Some(hottest)
    }

    fn submit(&mut self, machine: &Machine, word: WordId) {
        let profile = self.profile(word);
        let Some((part, shape)) = profile
            .shape
            .clone()
            .and_then(|shape| Some((profile.next_part(&shape)?, shape)))
        else {
            return;
        };
        let plan = self.plan(machine, word, &shape, part);
        let callees: Vec<WordId> = plan.looked_up_words().collect();
        let job = Job {
            plan,
            unit_id: self.native.units.next_unit_id(),
            epoch: self.native.units.epoch,
        };
        if let Some(resources) = self.native.units.resources(machine) {
            for callee in callees {
                resources.set_callable(callee, threaded_callable(callee));
            }
            resources.compiler.submit(job);
            self.native.queue.in_the_works.push_back(word);
            self.profile(word).is_in_the_works = true;
        }
    }

    /// Installs what the compiler has finished; if `wait`, all that it was given.
    fn collect(&mut self, machine: &Machine, wait: bool) {
        while !self.native.queue.in_the_works.is_empty() {
            let Some(finished) = self
                .native
                .units
                .resources
                .as_ref()
                .and_then(|resources| resources.compiler.take(wait))
            else {
                return;
            };
            let Finished {
                origin,
                unit_id,
                epoch,
                result,
            } = finished;
            self.native.queue.in_the_works.pop_front();
            if let Some(profile) = self
                .entries
                .get_mut(origin.word.index())
                .and_then(|entry| entry.profile.as_mut())
            {
                profile.is_in_the_works = false;
            }
            match result {
                _ if epoch != self.native.units.epoch => {}
                Ok(compiled) => self.install(machine, origin, unit_id, compiled),
                Err(reason) => self.reject(machine, origin.word, &reason),
            }
        }
    }
}
