//! Code space: where threaded code lives, out of reach of Forth's stores.

use std::collections::BTreeMap;

use super::border::NativeCode;
use super::direct::Direct;
use super::inner::{Handler, Slot};
use super::instruction::Instr;
use super::primitives::Op;
use crate::host::mapping::Mapping;
use crate::machine::Cell;
use crate::machine::dictionary::WordId;
use crate::machine::registers::Registers;
use crate::machine::throw::{self, Outcome, Throw};

/// A return address is this plus its slot's offset in bytes: outside memory, and far from small integers.
pub const RETURN_BASE: Cell = i32::MIN as Cell;

/// Slots that belong to no word. Slot 0 stays invalid, so that 0 can mean "none".
pub mod stub {
    /// Where a primitive runs when Rust calls it.
    pub const PRIMITIVE: u32 = 1;
    pub const HALT: u32 = 2;
    pub const EXIT: u32 = 3;
    /// Where a call leads until its word has threaded code.
    pub const LINK: u32 = 4;
}

/// A return address that names an earlier slot is that of a stub.
pub const FIRST_CALLER: u32 = stub::LINK + 1;

/// Code is placed in multiples of a cache line.
const GRAIN: usize = 4;
const NO_OWNER: WordId = WordId(u32::MAX);

/// What `execute` needs to know of a word.
#[derive(Clone, Copy)]
pub struct Target {
    pub token: Cell,
    /// The address of the first slot, or the number of a primitive.
    pub code: usize,
}

impl Target {
    #[inline(always)]
    pub fn primitive(self) -> Option<Op> {
        Op::ALL.get(self.code).copied()
    }

    /// An entry for this index that no token matches.
    fn vacant(index: usize) -> Self {
        Target {
            token: !(index as Cell),
            code: 0,
        }
    }
}

/// Native code that does the rest of a word from one of its slots.
#[derive(Clone, Copy, Default)]
pub struct NativeEntry {
    pub code: Option<NativeCode>,
    /// The cells that the word has on the return and locals stacks there.
    pub returns: u32,
    pub locals: u32,
}

/// What a slot may have met. Native code only prepares for it where that is known.
#[derive(Clone, Copy)]
pub enum Event {
    /// A throw has passed it, or native code has left there.
    Reached = 1,
    /// Its address lay in a mapped file.
    Mapped = 2,
    /// What it called has reached for its return address.
    #[cfg(feature = "jit")]
    Trick = 4,
}

/// A slot of `execute` remembers the last three changes of target, in this many bits each.
const HISTORY_BITS: u32 = 21;
const HISTORY_MASK: Cell = (1 << HISTORY_BITS) - 1;

#[inline(always)]
pub fn remember_target(history: &mut Cell, word: WordId) {
    let word = Cell::from(word.0) & HISTORY_MASK;
    if *history & HISTORY_MASK != word {
        *history = *history << HISTORY_BITS | word;
    }
}

/// How far apart two slots lie, in memory and as return addresses.
#[cfg(feature = "console")]
pub const fn slot_size() -> usize {
    size_of::<Slot>()
}

pub fn return_address(slot: u32) -> Cell {
    RETURN_BASE + Cell::from(slot) * size_of::<Slot>() as Cell
}

pub struct CodeSpace {
    mapping: Mapping,
    /// The word of each slot in use. Its length is the number of valid slots.
    owners: Vec<WordId>,
    /// For each slot, the bits of its events.
    events: Vec<u8>,
    /// How many of those bits have ever been set.
    pub events_noted: u64,
    native_entries: Vec<NativeEntry>,
    /// The starts of freed stretches, by their length.
    freed: BTreeMap<usize, Vec<u32>>,
    targets: Vec<Target>,
}

impl CodeSpace {
    pub fn new(slots: usize) -> Outcome<Self> {
        let mapping = Mapping::new((slots * size_of::<Slot>()) as u64)
            .map_err(|error| Throw::io(&error, "reserve code space"))?;
        let mut code = CodeSpace {
            mapping,
            owners: Vec::new(),
            events: Vec::new(),
            events_noted: 0,
            native_entries: Vec::new(),
            freed: BTreeMap::new(),
            targets: Vec::new(),
        };
        let stubs =
            [Op::Never, Op::Label, Op::Halt, Op::Exit, Op::Link].map(|op| Instr::new(op, 0));
        code.place(NO_OWNER, &stubs).map(|_| code)
    }

    fn slots(&self) -> &[Slot] {
        // SAFETY: this many slots are mapped and initialised; threaded code writes to them only while it runs.
        unsafe {
            std::slice::from_raw_parts(self.mapping.start().cast_const().cast(), self.owners.len())
        }
    }

    fn write(&mut self, index: u32, handler: Handler, arg: Cell) {
        assert!((index as usize) < self.owners.len());
        // SAFETY: `owners` never grows past the mapping.
        unsafe {
            self.mapping
                .start()
                .cast::<Slot>()
                .add(index as usize)
                .write(Slot { handler, arg })
        }
    }

    /// Tells the inner interpreter where code and targets are now.
    #[inline]
    pub fn publish(&self, registers: &mut Registers) {
        (registers.code, registers.code_length) = (self.mapping.start(), self.owners.len());
        (registers.targets, registers.target_count) =
            (self.targets.as_ptr().cast(), self.targets.len());
        registers.native_entries = self.native_entries.as_ptr().cast();
    }

    pub fn address(&self, slot: u32) -> usize {
        self.mapping.start().expose_provenance() + slot as usize * size_of::<Slot>()
    }

    pub fn slot_at(&self, address: usize) -> u32 {
        ((address - self.mapping.start().addr()) / size_of::<Slot>()) as u32
    }

    /// The slot that a return address stands for, if it is one.
    #[inline]
    pub fn returns_to(&self, address: Cell) -> Option<u32> {
        // Rotating moves a misaligned offset far out of range.
        let offset = address.wrapping_sub(RETURN_BASE) as u64;
        let slot = offset.rotate_right(size_of::<Slot>().ilog2());
        (1..self.owners.len() as u64)
            .contains(&slot)
            .then_some(slot as u32)
    }

    pub fn owner(&self, slot: u32) -> Option<WordId> {
        self.owners
            .get(slot as usize)
            .copied()
            .filter(|&owner| owner != NO_OWNER)
    }

    #[inline]
    pub fn arg(&self, slot: u32) -> Cell {
        self.slots()[slot as usize].arg
    }

    /// The words that a slot of `execute` ran lately, newest first. Only a hint.
    #[cfg(feature = "jit")]
    pub fn recent_targets(&self, slot: u32) -> impl Iterator<Item = WordId> + use<> {
        let history = self.arg(slot);
        (0..3)
            .map(move |age| WordId((history >> (age * HISTORY_BITS) & HISTORY_MASK) as u32))
            .filter(|word| word.0 != 0)
    }

    #[inline]
    pub fn note_event(&mut self, slot: u32, event: Event) {
        if !self.has_met(slot, event) && self.owner(slot).is_some() {
            self.events
                .resize(self.events.len().max(slot as usize + 1), 0);
            self.events[slot as usize] |= event as u8;
            self.events_noted += 1;
        }
    }

    #[inline]
    pub fn has_met(&self, slot: u32, event: Event) -> bool {
        self.events
            .get(slot as usize)
            .is_some_and(|&bits| bits & event as u8 != 0)
    }

    /// Makes threaded code go on in native code at a slot.
    #[cfg(feature = "jit")]
    pub fn set_native(&mut self, slot: u32, entry: NativeEntry, registers: &mut Registers) {
        let length = self.native_entries.len().max(slot as usize + 1);
        self.native_entries.resize(length, NativeEntry::default());
        self.native_entries[slot as usize] = entry;
        self.set_handler(slot, Op::Native.handler());
        self.publish(registers);
    }

    /// The handler must do the work of the slot's own instruction, and may do that of the next ones.
    pub fn set_handler(&mut self, slot: u32, handler: Handler) {
        self.write(slot, handler, self.arg(slot));
    }

    /// Makes the call or jump in `slot` lead to `destination`.
    pub fn link(&mut self, slot: u32, destination: u32) {
        self.write(
            slot,
            self.slots()[slot as usize].handler,
            self.address(destination) as Cell,
        );
    }

    /// Makes a slot call a direct word.
    pub fn bind(&mut self, slot: u32, direct: &'static Direct) {
        let address = std::ptr::from_ref(direct).expose_provenance();
        self.write(slot, Op::Direct.handler(), address as Cell);
    }

    /// Threads a list of instructions whose last does not fall through, and gives its first slot.
    pub fn place(&mut self, owner: WordId, code: &[Instr]) -> Outcome<u32> {
        let length = code.len().next_multiple_of(GRAIN);
        let start = self.find_room(length).ok_or_else(|| {
            Throw::new(
                throw::DICTIONARY_OVERFLOW,
                "code space is full (raise it with --memory)",
            )
        })?;
        self.owners[start as usize..][..code.len()].fill(owner);
        let padding = Instr::new(Op::Never, 0);
        for (slot, instr) in
            (start..).zip(code.iter().chain(std::iter::repeat(&padding)).take(length))
        {
            let arg = match (instr.op, instr.target()) {
                (_, Some(target)) => self.address(start + target as u32) as Cell,
                (Op::Call | Op::Jump, _) => self.address(stub::LINK) as Cell,
                _ => instr.arg,
            };
            self.write(slot, instr.op.handler(), arg);
        }
        Ok(start)
    }

    /// Freed stretches are cut and joined only once the space is full.
    fn find_room(&mut self, length: usize) -> Option<u32> {
        if let Some(start) = self.freed.get_mut(&length).and_then(Vec::pop) {
            return Some(start);
        }
        let end = self.owners.len();
        if (end + length) * size_of::<Slot>() <= self.mapping.length() {
            self.owners.resize(end + length, NO_OWNER);
            return Some(end as u32);
        }
        self.cut_freed(length).or_else(|| {
            self.join_freed();
            self.cut_freed(length)
        })
    }

    fn cut_freed(&mut self, length: usize) -> Option<u32> {
        self.freed.retain(|_, starts| !starts.is_empty());
        let (&found, starts) = self.freed.range_mut(length..).next()?;
        let start = starts.pop()?;
        if found > length {
            self.freed
                .entry(found - length)
                .or_default()
                .push(start + length as u32);
        }
        Some(start)
    }

    fn join_freed(&mut self) {
        let mut stretches: Vec<(u32, usize)> = std::mem::take(&mut self.freed)
            .into_iter()
            .flat_map(|(length, starts)| starts.into_iter().map(move |start| (start, length)))
            .collect();
        stretches.sort_unstable();
        for neighbours in
            stretches.chunk_by(|&(start, length), &(next, _)| start + length as u32 == next)
        {
            self.freed
                .entry(neighbours.iter().map(|&(_, length)| length).sum())
                .or_default()
                .push(neighbours[0].0);
        }
    }

    /// Frees a word's code. Jumping there throws until the slots are used again.
    pub fn free(&mut self, start: u32, length: usize) {
        self.owners[start as usize..][..length].fill(NO_OWNER);
        self.events
            .iter_mut()
            .skip(start as usize)
            .take(length)
            .for_each(|bits| *bits = 0);
        (start..start + length as u32).for_each(|slot| self.write(slot, Op::Never.handler(), 0));
        self.freed
            .entry(length.next_multiple_of(GRAIN))
            .or_default()
            .push(start);
    }

    pub fn set_target(&mut self, word: WordId, target: Target) {
        self.targets
            .extend((self.targets.len()..=word.index()).map(Target::vacant));
        self.targets[word.index()] = target;
    }

    pub fn forget_targets(&mut self, first: WordId) {
        self.targets.truncate(first.index());
    }
}
