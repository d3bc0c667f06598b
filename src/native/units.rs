//! Makes units the way to run their words, and drops them again.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::layout::Layout;
use super::profile::QuickCode;
use super::shape::Shape;
use super::state::{Part, Store, Tiers, Unit};
use super::store::{Callables, Executable};
use crate::host::call_stack::stack_pointer;
use crate::machine::dictionary::WordId;

/// Executable memory is this part of the machine's, within these bounds.
const EXECUTABLE_SHARE: u64 = 16;
const EXECUTABLE_SIZES: Range<u64> = 16 << 20..256 << 20;
/// A unit that is dropped within so many times its cost was not worth making.
const PAYBACK: u32 = 2;

impl Tiers<'_> {
    pub(super) fn shape(&mut self, word: WordId) -> Option<Arc<Shape>> {
        self.native
            .profiles
            .shape(self.engine, &self.machine.dictionary, word)
    }

    fn new_store(&self) -> io::Result<Store> {
        // A unit's results must come back in registers, as a C function's pair of cells does on these.
        if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            return Err(io::Error::other("this processor is not supported"));
        }
        let size = self.machine.limits.memory / EXECUTABLE_SHARE;
        Ok(Store {
            executable: Executable::new(size.clamp(EXECUTABLE_SIZES.start, EXECUTABLE_SIZES.end))?,
            callables: Callables::new(self.machine, self.native.services)?,
            retired: Vec::new(),
        })
    }

    /// What code is compiled for, unless the host cannot run any.
    pub(super) fn layout(&mut self) -> Option<Layout> {
        if self.native.store.is_none() && self.native.unavailable.is_none() {
            match self.new_store() {
                Ok(store) => self.native.store = Some(store),
                Err(error) => self.native.unavailable = Some(error.to_string()),
            }
            self.arm();
        }
        let store = self
            .native
            .store
            .as_ref()
            .filter(|_| self.native.unavailable.is_none())?;
        Some(*store.callables.layout)
    }

    /// Sets the limits that a request to stop has changed.
    pub(super) fn arm(&mut self) {
        if let Some(store) = &self.native.store {
            let (limit, span) = (
                self.machine.task.native_limit(),
                store.callables.layout.span,
            );
            self.machine
                .memory
                .signals()
                .arm(limit as u64, span as u64, &self.machine.waiter);
        }
    }

    /// Lets native code call a word. Tells whether it could not before, and can now.
    pub(super) fn make_callable(&mut self, word: WordId) -> bool {
        let store = self.native.store.as_mut();
        store.is_some_and(|store| store.callables.fill(self.machine, word))
    }

    /// Copies code to executable memory.
    pub(super) fn place(&mut self, code: &[u8]) -> Option<Range<usize>> {
        match self.native.store.as_mut()?.executable.place(code) {
            Ok(addresses) => return Some(addresses),
            Err(error) if error.kind() == io::ErrorKind::StorageFull => {}
            Err(error) => self.give_up(format!("the system refused executable memory: {error}")),
        }
        None
    }

    pub(super) fn give_up(&mut self, reason: String) {
        self.native.unavailable = Some(reason);
        self.drop_units(self.native.units.keys().copied().collect());
    }

    pub(super) fn install(&mut self, word: WordId, part: Part, unit: Unit) {
        if part != Part::Quick {
            self.native.horizon = self.native.horizon.max(unit.newest.index() + 1);
        }
        self.native.units.insert((word, part), unit);
        self.engine.fuse(word);
        self.open_entries(word);
    }

    /// Leads threaded and native code to the best units that a word has.
    fn open_entries(&mut self, word: WordId) {
        let start = self.shape(word).map(|shape| shape.start);
        let mut whole = None;
        for (_, unit) in self
            .native
            .units
            .range((word, Part::Quick)..=(word, Part::From(usize::MAX)))
        {
            for &(slot, entry) in &unit.entries {
                self.engine
                    .code
                    .set_native(slot, entry, self.machine.memory.registers_mut());
                if Some(slot) == start {
                    whole = entry.code.map(|code| code as usize);
                }
            }
        }
        if let Some(store) = &mut self.native.store {
            store.callables.set_code(self.machine, word, whole);
        }
    }

    /// The words may be compiled again.
    pub(super) fn drop_units(&mut self, keys: Vec<(WordId, Part)>) {
        for &(word, part) in &keys {
            let profile = self.native.profiles.of(word);
            match part {
                Part::Quick => (profile.quick, profile.uses) = (QuickCode::Missing, 0),
                Part::From(start) => profile.settled.retain(|settled| *settled != start),
            }
        }
        self.retire(&keys);
        for (word, _) in keys {
            self.engine.reset_handlers(word);
            self.open_entries(word);
        }
    }

    /// Frees the code of units once no frame on the call stack can return to it.
    fn retire(&mut self, keys: &[(WordId, Part)]) {
        let Some(store) = self.native.store.as_mut().filter(|_| !keys.is_empty()) else {
            return;
        };
        let frames = self.machine.task.stack.contents_from(stack_pointer());
        let mut running: Vec<usize> = frames
            .chain(self.machine.tasks.parked_frames())
            .filter(|&address| store.executable.contains(address))
            .collect();
        running.sort_unstable();
        let is_running = |code: &Range<usize>| {
            let first = running.partition_point(|&address| address <= code.start);
            running
                .get(first)
                .is_some_and(|&address| address <= code.end)
        };
        let mut verdicts = [0; 2];
        for key in keys {
            if let Some(unit) = self.native.units.remove(key) {
                let has_paid = unit.born.elapsed() >= unit.cost * PAYBACK;
                verdicts[usize::from(key.1 != Part::Quick)] = if has_paid { -1 } else { 1 };
                self.engine.epoch += u64::from(is_running(&unit.addresses));
                store.retired.push(unit.addresses);
            }
        }
        // A profiler tells code by its address, long after it has run.
        let may_reuse = self.native.places.is_none();
        for addresses in store
            .retired
            .extract_if(.., |code| may_reuse && !is_running(code))
        {
            store.executable.release(addresses);
        }
        for (wasted, verdict) in self.native.queue.wasted.iter_mut().zip(verdicts) {
            *wasted = wasted.saturating_add_signed(verdict);
        }
    }

    /// Drops all that knows of `first` or a later word. The engine must do so next.
    pub fn invalidate(&mut self, first: WordId) {
        let queue = &mut self.native.queue;
        queue.for_quick.retain(|&word| word < first);
        queue.candidates.retain(|&(word, _)| word < first);
        for order in queue
            .orders
            .iter_mut()
            .filter(|order| order.newest >= first && !order.is_void)
        {
            order.is_void = true;
            let profile = self.native.profiles.of(order.word);
            profile.settled.retain(|start| *start != order.start);
            profile.outdated = profile.outdated.saturating_add(1);
        }
        let own: Vec<_> = self
            .native
            .units
            .range((first, Part::Quick)..)
            .map(|(&key, _)| key)
            .collect();
        self.retire(&own);
        if self.native.horizon > first.index() {
            self.native.horizon = first.index();
            let outdated = self
                .native
                .units
                .iter()
                .filter(|(_, unit)| unit.newest >= first);
            let keys: Vec<_> = outdated.map(|(&key, _)| key).collect();
            for &(word, _) in &keys {
                let profile = self.native.profiles.of(word);
                profile.outdated = profile.outdated.saturating_add(1);
            }
            self.drop_units(keys);
        }
        self.native.profiles.forget(first);
        if let Some(store) = &mut self.native.store {
            store.callables.forget(first);
        }
    }
}
