//! Decides what to compile, and when. Each tick is a sample of where time goes.
//!
//! A word is compiled once it has cost about as much time as compiling it will. Where code is dropped before it has
//! paid for itself, the next must earn more.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::counts::Counts;
use super::emitting::{Compiled, Compiler, Job};
use super::places;
use super::planning::{self, Evidence, LONGEST_PART};
use super::profile::QuickCode;
use super::quick;
use super::shape::Shape;
use super::state::{Order, Part, Tiers, Unit};
use super::store::ALIGNMENT;
use crate::engine::Tier;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;

/// A program that ends within so many samples gets no quick code, or never starts the optimising compiler.
const BEFORE_QUICK: u64 = 96;
const BEFORE_OPTIMISING: u64 = 224;

/// The calls that make a short word worth quick code, and those that a sample counts for.
const USED: u32 = 32;
const USES_PER_SAMPLE: u32 = 64;
/// Quick code is made in batches: at each tick, and after so many calls of threaded code.
const MISSES_PER_BATCH: u64 = 256;

/// The samples that make a short part worth optimising, and the instructions that call for one more.
const HOT: u32 = 4;
const INSTRUCTIONS_PER_SAMPLE: usize = 64;
/// So many times as many for a word that has been called only once, as that may be about to end.
const CALLED_ONCE: u32 = 4;
/// So many times as many if the compiler has to share the program's processor.
const SHARING: u32 = 8;
/// The samples of a callee of up to this many instructions count for its caller, which will inline it.
const SMALL_CALLEE: usize = 20;
const MOST_CALLERS: usize = 3;
/// Enough to keep the compiler busy, and few enough that each choice is made from fresh samples.
const MOST_ORDERS: usize = 2;

/// Each so many wasted units double what the next must earn, up to a limit. One is forgiven after so many samples.
const WASTE_PER_DOUBLING: u32 = 2;
const MOST_DOUBLINGS: u32 = 10;
const SAMPLES_PER_PARDON: u64 = 1 << 12;

fn caution(wasted: u32) -> u32 {
    (wasted / WASTE_PER_DOUBLING).min(MOST_DOUBLINGS)
}

/// The instructions of the part that starts at an index. A loop at the very start is entered just as the word is.
fn extent(shape: &Shape, start: usize) -> Range<usize> {
    let the_loop = shape
        .loops
        .iter()
        .find(|range| range.start == start && start > 0);
    the_loop.cloned().unwrap_or(0..shape.body.code.len())
}

impl Tiers<'_> {
    /// Notes that time is spent at a slot.
    pub fn sample(&mut self, slot: u32) {
        let queue = &mut self.native.queue;
        queue.samples += 1;
        if queue.samples.is_multiple_of(SAMPLES_PER_PARDON) {
            queue.wasted = queue.wasted.map(|wasted| wasted.saturating_sub(1));
        }
        let (Some(word), samples) = (self.engine.code.owner(slot), queue.samples) else {
            return;
        };
        match self.engine.tier {
            _ if self.native.unavailable.is_some() => {}
            Tier::Native if samples > BEFORE_QUICK => {
                self.note_uses(word, USES_PER_SAMPLE);
                if samples > BEFORE_OPTIMISING {
                    self.warm(slot);
                }
                self.attend();
            }
            Tier::EagerQuick if self.native.profiles.of(word).quick == QuickCode::Missing => {
                self.order_quick(word);
                self.make_quick_code();
            }
            Tier::EagerQuick | Tier::EagerNative => {
                if let Some((word, start)) = self.part_at(slot) {
                    self.order(word, start);
                    self.collect(true);
                }
            }
            _ => {}
        }
    }

    /// Notes that native code has called a word that has none.
    #[inline]
    pub(super) fn note_miss(&mut self, word: WordId) {
        let profile = self.native.profiles.of(word);
        profile.calls = profile.calls.saturating_add(1);
        self.note_uses(word, 1);
        self.native.queue.misses += 1;
        if self.native.queue.misses.is_multiple_of(MISSES_PER_BATCH) {
            self.attend_to_miss(word);
        }
    }

    /// A word that neither loops nor calls is not sampled while it runs threaded.
    fn attend_to_miss(&mut self, word: WordId) {
        if self.native.profiles.of(word).quick == QuickCode::Refused
            && let Some(shape) = self.shape(word)
        {
            self.warm(shape.start);
        }
        self.attend();
    }

    fn attend(&mut self) {
        self.make_quick_code();
        self.collect(false);
        while self.native.queue.orders.len() < MOST_ORDERS
            && let Some((word, start)) = self.take_hottest()
        {
            self.order(word, start);
        }
    }

    #[inline]
    fn note_uses(&mut self, word: WordId, uses: u32) {
        let needed = USED << caution(self.native.queue.wasted[0]);
        let profile = self.native.profiles.of(word);
        profile.uses = profile.uses.saturating_add(uses);
        if profile.quick == QuickCode::Missing && profile.uses >= needed {
            let uses = profile.uses as usize;
            if self.shape(word).is_none_or(|shape| uses >= shape.size / 8) {
                self.order_quick(word);
            }
        }
    }

    fn order_quick(&mut self, word: WordId) {
        let profile = self.native.profiles.of(word);
        if profile.quick == QuickCode::Missing {
            profile.quick = QuickCode::Ordered;
            self.native.queue.for_quick.push(word);
        }
    }

    /// Compiles the words that wait for quick code. They share the system call that writes it.
    fn make_quick_code(&mut self) {
        if self.native.queue.for_quick.is_empty() {
            return;
        }
        let (began, words) = (
            Instant::now(),
            std::mem::take(&mut self.native.queue.for_quick),
        );
        let (mut batch, mut made) = (Vec::new(), Vec::new());
        for word in words {
            self.native.profiles.of(word).quick = QuickCode::Refused;
            if let Some((shape, code)) = self.compile_quickly(word) {
                let start = batch.len();
                batch.extend(code.bytes);
                batch.resize(batch.len().next_multiple_of(ALIGNMENT), 0);
                made.push((word, shape, start..batch.len(), code.entries, code.origins));
            }
        }
        let Some(placed) = (!made.is_empty()).then(|| self.place(&batch)).flatten() else {
            return;
        };
        let (now, cost) = (Instant::now(), began.elapsed() / made.len() as u32);
        for (word, shape, offsets, entries, origins) in made {
            let addresses = placed.start + offsets.start..placed.start + offsets.end;
            let entry = |(index, offset)| {
                (
                    shape.slot(index),
                    shape.entry(index, addresses.start + offset),
                )
            };
            if let Some(places) = &mut self.native.places {
                places.add_quick(&addresses, &origins, shape.start);
            }
            let name = || self.machine.dictionary.name_text(word);
            self.native.stats.made_quick(name, &addresses, cost);
            let unit = Unit {
                entries: entries.into_iter().map(entry).collect(),
                addresses,
                exits: Vec::new(),
                newest: word,
                events_known: self.engine.code.events_noted,
                cost,
                born: now,
                exits_taken: 0,
                reviewed: now,
            };
            self.native.profiles.of(word).quick = QuickCode::Made;
            self.install(word, Part::Quick, unit);
        }
    }

    fn compile_quickly(&mut self, word: WordId) -> Option<(Arc<Shape>, quick::Code)> {
        let shape = self.shape(word).filter(|shape| quick::can_compile(shape))?;
        let layout = self.layout()?;
        for instr in shape.body.code.iter().filter(|instr| instr.op == Op::Call) {
            self.make_callable(WordId(instr.arg as u32));
        }
        let counts = self
            .native
            .profiles
            .of(word)
            .counts
            .get_or_insert_with(|| Arc::new(Counts::new(&shape)));
        let code = quick::compile(&shape, counts, self.engine, &layout)?;
        Some((shape, code))
    }

    /// The part to optimise for a sample: all of its word, else the outermost loop around it.
    fn part_at(&mut self, slot: u32) -> Option<(WordId, usize)> {
        let word = self.engine.code.owner(slot)?;
        let shape = self.shape(word)?;
        let (index, profile) = ((slot - shape.start) as usize, self.native.profiles.of(word));
        let is_open = |start: usize| {
            !profile.settled.contains(&start) && extent(&shape, start).len() <= LONGEST_PART
        };
        let the_loop = shape.loops.iter().find(|range| {
            range.start > 0
                && range.contains(&index)
                && shape.depths[range.start].is_some()
                && is_open(range.start)
        });
        let whole = (shape.stands_alone() && is_open(0)).then_some(0);
        let the_loop = the_loop.map(|range| range.start);
        let start = if profile.is_called_again() {
            whole.or(the_loop)
        } else {
            the_loop.or(whole)
        };
        Some((word, start?))
    }

    /// The call that led to a slot, if that is likely to inline the slot's word. `depth` counts the cells of the
    /// return stack that are already passed.
    fn inlining_caller(&mut self, slot: u32, depth: &mut usize) -> Option<u32> {
        let shape = self.shape(self.engine.code.owner(slot)?)?;
        if shape.size > SMALL_CALLEE || !shape.loops.is_empty() && shape.stands_alone() {
            return None;
        }
        *depth += shape.depths[(slot - shape.start) as usize]?.returns as usize + 1;
        let cells = self.machine.memory.registers().returns.cells();
        let call = self
            .engine
            .code
            .returns_to(*cells.iter().rev().nth(*depth - 1)?)?
            - 1;
        let caller = self.engine.code.owner(call)?;
        let has_been_optimised = self
            .native
            .profiles
            .get(caller)
            .is_some_and(|profile| profile.settled.contains(&0));
        let is_in_unit = has_been_optimised || self.is_in_optimised_loop(caller, call);
        (!is_in_unit && self.engine.instr_at(call)?.op == Op::Call && self.shape(caller).is_some())
            .then_some(call)
    }

    fn is_in_optimised_loop(&self, word: WordId, slot: u32) -> bool {
        self.native.profiles.get(word).is_some_and(|profile| {
            let contains = |shape: &Shape, start: usize| {
                extent(shape, start).contains(&((slot - shape.start) as usize))
            };
            profile
                .shape
                .as_ref()
                .is_some_and(|shape| profile.settled.iter().any(|&start| contains(shape, start)))
        })
    }

    /// Counts a sample towards optimised code.
    fn warm(&mut self, slot: u32) {
        let (mut slots, mut depth) = (smallvec::SmallVec::<[u32; 4]>::from_elem(slot, 1), 0);
        while slots.len() <= MOST_CALLERS
            && let Some(call) = self.inlining_caller(slots[slots.len() - 1], &mut depth)
        {
            slots.push(call);
        }
        let Some((word, start)) = slots.into_iter().rev().find_map(|slot| self.part_at(slot))
        else {
            return;
        };
        let needed = self.heat_needed(word, start);
        let heat = &mut self.native.profiles.of(word).heat;
        let position = heat
            .iter()
            .position(|&(known, _)| known == start)
            .unwrap_or_else(|| {
                heat.push((start, 0));
                heat.len() - 1
            });
        heat[position].1 += 1;
        if heat[position].1 >= needed && !self.native.queue.candidates.contains(&(word, start)) {
            self.native.queue.candidates.push((word, start));
        }
    }

    fn heat_needed(&mut self, word: WordId, start: usize) -> u32 {
        let length = self
            .shape(word)
            .map_or(0, |shape| extent(&shape, start).len());
        let sharing = if self
            .native
            .compiler
            .as_ref()
            .is_some_and(Compiler::is_sharing)
        {
            SHARING
        } else {
            1
        };
        let profile = self.native.profiles.of(word);
        let once = if profile.is_called_again() {
            1
        } else {
            CALLED_ONCE
        };
        let setbacks = u32::from(profile.outdated.saturating_add(profile.revised));
        // Where the whole word is optimised, a loop only serves the calls that are under way.
        let repeats = if profile.settled.contains(&0) { 3 } else { 0 };
        let doublings =
            (setbacks + repeats + caution(self.native.queue.wasted[1])).min(MOST_DOUBLINGS);
        ((HOT + (length / INSTRUCTIONS_PER_SAMPLE) as u32) * once * sharing) << doublings
    }

    fn take_hottest(&mut self) -> Option<(WordId, usize)> {
        let (candidates, profiles) = (&mut self.native.queue.candidates, &mut self.native.profiles);
        let mut hottest = None;
        for (position, &(word, start)) in candidates.iter().enumerate() {
            for (_, heat) in profiles
                .of(word)
                .heat
                .iter_mut()
                .filter(|(known, _)| *known == start)
            {
                hottest = hottest.max(Some((*heat, position)));
                // What was hot a while ago may since have been inlined into a caller.
                *heat -= heat.div_ceil(8);
            }
        }
        let (heat, position) = hottest?;
        if heat < HOT / 2 {
            candidates.clear();
            return None;
        }
        let (word, start) = candidates.swap_remove(position);
        profiles.of(word).heat.retain(|(known, _)| *known != start);
        Some((word, start))
    }

    /// Hands a part to the optimising compiler.
    fn order(&mut self, word: WordId, start: usize) {
        let (Some(shape), Some(layout)) = (self.shape(word), self.layout()) else {
            return;
        };
        if self.native.compiler.is_none() {
            match Compiler::new(layout, self.native.rehearsal) {
                Ok(compiler) => self.native.compiler = Some(compiler),
                Err(reason) => return self.native.unavailable = Some(reason),
            }
        }
        let evidence = Evidence {
            engine: self.engine,
            machine: self.machine,
            profiles: &mut self.native.profiles,
            root: word,
        };
        let plan = planning::plan(evidence, shape.clone(), extent(&shape, start));
        for callee in plan.callees() {
            self.make_callable(callee);
        }
        self.native.profiles.of(word).settled.push(start);
        let places = self.native.places.as_ref();
        let step_slots = places.map(|_| places::of_steps(&plan.steps));
        self.native.queue.orders.push_back(Order {
            step_slots: step_slots.unwrap_or_default(),
            word,
            start,
            newest: plan.origin.newest,
            events_known: self.engine.code.events_noted,
            uses: self.native.profiles.of(word).uses,
            is_void: false,
        });
        if let Some(compiler) = &self.native.compiler {
            compiler.submit(Job::new(plan));
        }
    }

    /// Installs what the compiler has finished; if `wait`, all that it was given.
    fn collect(&mut self, wait: bool) {
        while !self.native.queue.orders.is_empty()
            && let Some(result) = self
                .native
                .compiler
                .as_ref()
                .and_then(|compiler| compiler.take(wait))
            && let Some(order) = self.native.queue.orders.pop_front()
        {
            match result {
                _ if order.is_void => self.native.queue.wasted[1] += 1,
                Ok(compiled) => {
                    self.judge(&order);
                    self.install_optimised(&order, compiled);
                }
                Err(reason) => self
                    .native
                    .stats
                    .rejected(&self.machine.dictionary.name_text(order.word), &reason),
            }
        }
    }

    /// Code for a word that has not run since it was ordered, and had been called only once, has come too late.
    fn judge(&mut self, order: &Order) {
        let profile = self.native.profiles.of(order.word);
        let is_late = profile.uses == order.uses && !profile.is_called_again();
        let wasted = &mut self.native.queue.wasted[1];
        *wasted = wasted.saturating_add_signed(if is_late { 1 } else { -1 });
    }

    fn install_optimised(&mut self, order: &Order, compiled: Compiled) {
        let name = self.machine.dictionary.name_text(order.word);
        let (Some(shape), Some(addresses)) = (self.shape(order.word), self.place(&compiled.code))
        else {
            return self
                .native
                .stats
                .rejected(&name, "executable memory is full");
        };
        if let Some(places) = &mut self.native.places {
            places.add_optimised(&addresses, &compiled.origins, &order.step_slots);
        }
        self.native.stats.made_optimised(
            &name,
            order.start > 0,
            compiled.steps,
            &addresses,
            compiled.time,
        );
        let now = Instant::now();
        let unit = Unit {
            entries: vec![(
                shape.slot(order.start),
                shape.entry(order.start, addresses.start),
            )],
            addresses,
            exits: compiled.exits,
            newest: order.newest,
            events_known: order.events_known,
            cost: compiled.time,
            born: now,
            exits_taken: 0,
            reviewed: now,
        };
        self.install(order.word, Part::From(order.start), unit);
    }
}
