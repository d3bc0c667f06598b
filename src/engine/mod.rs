//! Running code: instructions, their analysis, code space, the optimiser and the inner interpreter.

pub mod access;
pub mod analysis;
mod arithmetic;
pub mod border;
mod calls;
pub mod catching;
pub mod code;
mod control;
pub mod direct;
mod faults;
mod inner;
pub mod instruction;
pub mod operands;
pub mod optimiser;
mod origins;
pub mod primitives;
pub mod run;
mod superinstructions;

use std::sync::Arc;

use crate::machine::dictionary::{Dictionary, WordId};
use crate::machine::throw::Outcome;
use crate::machine::{Cell, Machine};
use border::Resume;
use code::CodeSpace;
#[cfg(feature = "jit")]
pub use control::roll;
use direct::{Direct, DirectCall};
use instruction::Instr;
use optimiser::Body;
pub use origins::{Frame, Spot, Spots};
use primitives::Op;
pub use run::{nested, run};

/// How a machine runs its words. The tiers differ only in speed.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Tier {
    /// Threaded code exactly as compiled, without inlining or superinstructions.
    Unoptimised,
    /// Optimised threaded code.
    Threaded,
    /// Threaded code, with hot words compiled to machine code in the background where the host allows it.
    #[default]
    Native,
    /// Compile every word to machine code at its first call, and wait for it. For testing.
    EagerNative,
    /// Give every word quick machine code at its first call, and optimise it after a few more. For testing.
    EagerQuick,
}

impl Tier {
    pub(crate) fn is_eager(self) -> bool {
        matches!(self, Tier::EagerNative | Tier::EagerQuick) && cfg!(feature = "jit")
    }
}

/// The system around the engine, which has the words that are written in Rust, and the native tier.
pub trait Host: Sized {
    fn parts(&mut self) -> (&mut Machine, &mut Engine);
    fn call(&mut self, word: WordId) -> Outcome;
    /// Goes back to the state that an earlier `Registers::host_marks` describes.
    fn restore_marks(&mut self, marks: Cell);
    /// Tells the native tier of a tick at this slot. That may answer with `CodeSpace::set_native`.
    fn sample(&mut self, slot: u32);
}

/// A colon definition as the compiler made it. Everything that runs is derived from this.
#[derive(Clone)]
pub struct Definition {
    pub code: Box<[Instr]>,
    /// The name of each cell of locals.
    pub locals: Box<[Box<[u8]>]>,
    /// Where the definition began.
    pub opened: Spot,
    /// Where each instruction was written, and then the end of the definition.
    pub spots: Spots,
    /// What runs in place of `code`, for the debugger or for coverage. Its origins are indexes in `code`.
    pub instrumented: Option<Box<[Instr]>>,
}

/// What the engine knows of a word.
#[derive(Default)]
struct Entry {
    definition: Option<Arc<Definition>>,
    body: Option<Arc<Body>>,
    /// The first slot of its threaded code, or 0 before its first call.
    start: u32,
    /// Whether it has its superinstructions, which a word gets once it has run for a while.
    fused: bool,
}

pub struct Engine {
    pub tier: Tier,
    entries: Vec<Entry>,
    /// By the index of the word. Only built-in words are direct, and they are never forgotten.
    directs: Vec<Option<&'static Direct>>,
    pub code: CodeSpace,
    /// See `border`.
    diversion: Resume,
    /// The native tier changes this when it drops code that has yet to return, which diverts that code.
    pub epoch: u64,
}

impl Engine {
    /// It starts with threaded code, since nothing is compiled at boot.
    pub fn new(machine: &Machine, tier: Tier) -> Outcome<Self> {
        Ok(Engine {
            tier: if tier == Tier::Unoptimised {
                tier
            } else {
                Tier::Threaded
            },
            entries: crate::host::mapping::vec_for_boot(1200),
            directs: Vec::new(),
            code: CodeSpace::new(machine.limits.code_slots())?,
            diversion: Resume::RETURN,
            epoch: 0,
        })
    }

    pub fn set_tier(&mut self, machine: &mut Machine, tier: Tier) {
        self.tier = tier;
        if tier.is_eager() {
            // Code from boot has had its first call.
            self.invalidate(machine, WordId(0));
        }
    }

    fn entry(&mut self, word: WordId) -> &mut Entry {
        if word.index() >= self.entries.len() {
            self.entries.resize_with(word.index() + 1, Entry::default);
        }
        &mut self.entries[word.index()]
    }

    pub fn define(&mut self, word: WordId, definition: Definition) {
        self.entry(word).definition = Some(Arc::new(definition));
    }

    pub fn define_direct(&mut self, word: WordId, direct: &'static Direct) {
        self.directs.resize(word.index(), None);
        self.directs.push(Some(direct));
    }

    pub fn direct(&self, word: WordId) -> Option<&'static Direct> {
        *self.directs.get(word.index())?
    }

    pub fn definition(&self, word: WordId) -> Option<&Definition> {
        self.entries.get(word.index())?.definition.as_deref()
    }

    /// The first slot of a word's threaded code, which is made on first use.
    #[inline]
    pub fn threaded(&mut self, dictionary: &Dictionary, word: WordId) -> Outcome<u32> {
        match self.entries.get(word.index()) {
            Some(entry) if entry.start != 0 => Ok(entry.start),
            _ => self.thread(dictionary, word),
        }
    }

    fn thread(&mut self, dictionary: &Dictionary, word: WordId) -> Outcome<u32> {
        let body = self.optimised(dictionary, word, 0)?;
        // A jump leaves no return address to say where it came from, so it cannot be linked later.
        let jump = body.code.iter().position(|instr| instr.op == Op::Jump);
        let destination = jump
            .map(|index| self.threaded(dictionary, WordId(body.code[index].arg as u32)))
            .transpose()?;
        let start = self.code.place(word, &body.code)?;
        if let Some((index, destination)) = jump.zip(destination) {
            self.code.link(start + index as u32, destination);
        }
        for (slot, instr) in (start..).zip(&body.code) {
            if instr.op == Op::Direct
                && let Some(direct) = self.direct(DirectCall::unpack(instr.arg).word)
            {
                self.code.bind(slot, direct);
            }
        }
        self.entry(word).start = start;
        if self.tier.is_eager() {
            self.code.set_handler(start, Op::FirstCall.handler());
        }
        Ok(start)
    }

    /// The word that a slot belongs to, its body, and the slot's index there.
    fn locate(&self, slot: u32) -> Option<(WordId, &Body, usize)> {
        let word = self.code.owner(slot)?;
        let entry = self.entries.get(word.index())?;
        Some((word, entry.body.as_deref()?, (slot - entry.start) as usize))
    }

    pub fn instr_at(&self, slot: u32) -> Option<Instr> {
        self.locate(slot).map(|(_, body, index)| body.code[index])
    }

    /// The words that a slot is part of, innermost first.
    pub fn frames_at(&self, slot: u32) -> Vec<Frame> {
        let mut frames = self
            .locate(slot)
            .map_or_else(Vec::new, |(_, body, index)| body.frames_at(index));
        // Only native code gives a primitive a frame of its own, and the tiers must look alike.
        frames.retain(|frame| frame.word.index() >= Op::ALL.len());
        frames
    }

    /// Gives a word's slots their superinstructions, unless they have them.
    pub fn fuse(&mut self, word: WordId) {
        if !self.entry(word).fused {
            self.reset_handlers(word);
        }
    }

    /// Gives a word's slots their best handlers, and so ends their ways into native code.
    pub fn reset_handlers(&mut self, word: WordId) {
        let entry = self.entries.get_mut(word.index());
        let Some(Entry {
            body: Some(body),
            start: start @ 1..,
            fused,
            ..
        }) = entry
        else {
            return;
        };
        *fused = true;
        for (slot, handler) in (*start..).zip(superinstructions::choose(&body.code)) {
            self.code.set_handler(slot, handler);
        }
    }

    /// Whether `first` or a later word has yet to return, in any task.
    pub fn is_running_from(&self, machine: &Machine, first: WordId) -> bool {
        let returns = machine.memory.registers().returns.cells().iter();
        returns
            .chain(machine.tasks.parked_returns())
            .filter_map(|&cell| self.code.owner(self.code.returns_to(cell)? - 1))
            .any(|word| word >= first)
    }

    /// Drops the code derived from `first` and all later words, after one of them changed.
    pub fn invalidate(&mut self, machine: &mut Machine, first: WordId) {
        self.code.forget_targets(first);
        self.code.publish(machine.memory.registers_mut());
        for entry in self.entries.iter_mut().skip(first.index()) {
            if let Some(body) = entry.body.take().filter(|_| entry.start != 0) {
                self.code.free(entry.start, body.code.len());
            }
            *entry = Entry {
                definition: entry.definition.take(),
                ..Entry::default()
            };
        }
    }

    /// Drops all that is known of `first` and all later words. Gives the number of instructions that defined them.
    pub fn forget(&mut self, machine: &mut Machine, first: WordId) -> usize {
        self.invalidate(machine, first);
        let forgotten = self.entries.drain(first.index().min(self.entries.len())..);
        forgotten
            .filter_map(|entry| entry.definition)
            .map(|definition| definition.code.len())
            .sum()
    }
}
