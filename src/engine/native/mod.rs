//! The native tier: hot words, compiled to machine code by Cranelift.
//!
//! Native code never throws. Whenever it cannot go on, be it for a bad address or an interrupt, it writes its
//! state to the real stacks and leaves by an *exit*; threaded code takes over at the same place. Each call
//! pushes its real return address, so the callers that are unwound with it go on in threaded code too.

mod backend;
mod bit_ops;
mod calls;
mod executable;
mod exits;
mod float_ops;
mod flow;
mod heat;
mod integer_ops;
mod joins;
mod memory_ops;
mod ops;
mod parameters;
mod plan;
mod runtime;
mod stacks;
mod stats;
mod translate;

use std::any::Any;

use super::Engine;
use super::primitives::Op;
use crate::host::mapping::Mapping;
use crate::machine::dictionary::{INDEX_BITS, WordId};
use crate::machine::throw::Throw;
use crate::machine::{Cell, Machine};
use backend::{Compiled, Compiler};
use executable::Executable;
use exits::Exit;
pub use heat::Profile;
use plan::Origin;
pub(super) use runtime::enter;
use translate::Layout;

/// What native code looks up to call a word whose code it does not know.
#[derive(Clone, Copy)]
#[repr(C)]
struct Callable {
    token: Cell,
    code: usize,
}

impl Callable {
    /// For a word without native code. No token matches it.
    fn threaded(word: WordId) -> Self {
        Callable { token: !Cell::from(word.0), code: runtime::call_word as *const () as usize }
    }
}

/// The machine code of one word, or of one loop in it.
struct Unit {
    /// What its exits call it. Later units have higher ones.
    id: usize,
    origin: Origin,
    code: usize,
    /// Where it ends in executable memory.
    end: usize,
    exits: Vec<Exit>,
    /// How often it has left for want of stack items, which it may not have needed.
    shallow_exits: u32,
}

/// What exists once the first word is to be compiled.
struct Resources {
    compiler: Compiler,
    executable: Executable,
    /// A `Callable` for every possible word index, zero until that word is compiled or called.
    callables: Mapping,
    layout: Layout,
}

/// Why Rust did not return to the native code that called it.
enum Interruption {
    Resume(super::run::Resume),
    Throw(Throw),
    Panic(Box<dyn Any + Send>),
}

#[derive(Default)]
pub struct Native {
    resources: Option<Resources>,
    /// Why the host has no native tier, once that is known.
    unavailable: Option<String>,
    /// In the order of their making. A unit may call earlier ones directly.
    units: Vec<Unit>,
    /// One more than the index of the newest word that any unit or any plan in the works knows.
    horizon: usize,
    plans_made: usize,
    /// Changes when units are dropped.
    epoch: u64,
    /// Executable memory below this may hold code that has yet to return.
    pinned: usize,
    return_limit: u64,
    interruption: Option<Interruption>,
    queue: heat::Queue,
    stats: stats::Stats,
    perf_map: bool,
}

impl Resources {
    fn new(machine: &Machine) -> Result<Self, String> {
        let refused = |error: std::io::Error| format!("the system refused memory: {error}");
        let callables = Mapping::new((size_of::<Callable>() as u64) << INDEX_BITS).map_err(refused)?;
        let layout = Layout::new(machine, callables.start().expose_provenance());
        let executable = Executable::new().map_err(refused)?;
        let mut resources = Resources { compiler: Compiler::new(layout)?, executable, callables, layout };
        // Otherwise 0 would pass for a token.
        resources.set_callable(WordId(0), Callable::threaded(WordId(0)));
        Ok(resources)
    }

    fn set_callable(&mut self, word: WordId, callable: Callable) {
        // SAFETY: the table has an entry for every word index, and native code is not running.
        unsafe { self.callables.start().cast::<Callable>().add(word.index()).write(callable) }
    }
}

impl Native {
    pub fn set_perf_map(&mut self, enabled: bool) {
        self.perf_map = enabled;
    }

    fn next_unit_id(&mut self) -> usize {
        self.plans_made += 1;
        self.plans_made
    }

    fn poison(&self) -> usize {
        self.resources.as_ref().map_or(0, |resources| resources.layout.poison())
    }

    fn resources(&mut self, machine: &Machine) -> Option<&mut Resources> {
        if self.resources.is_none() && self.unavailable.is_none() {
            self.resources = Resources::new(machine).map_err(|reason| self.unavailable = Some(reason)).ok();
        }
        self.resources.as_mut().filter(|_| self.unavailable.is_none())
    }

    /// Copies code to executable memory, and gives its address and its end there.
    fn place(&mut self, compiled: &Compiled) -> std::io::Result<(usize, usize)> {
        let resources = self.resources.as_mut().ok_or(std::io::ErrorKind::Unsupported)?;
        let free = self.units.last().map_or(0, |unit| unit.end).max(self.pinned);
        resources.executable.write(free, &compiled.code)
    }
}

impl Engine {
    /// Makes compiled code the way to run its word or loop.
    fn install(&mut self, machine: &Machine, origin: Origin, id: usize, compiled: Compiled) {
        let (code, end) = match self.native.place(&compiled) {
            Ok(placed) => placed,
            Err(error) if error.kind() == std::io::ErrorKind::StorageFull => {
                return self.reject(machine, origin.word, "executable memory is full");
            }
            Err(error) => {
                return self.native.unavailable = Some(format!("the system refused executable memory: {error}"));
            }
        };
        let name = machine.dictionary.name_text(origin.word);
        self.native.stats.compiled(&origin, &compiled, &name);
        if self.native.perf_map {
            stats::tell_perf(code, compiled.code.len(), &origin, &name);
        }
        if let Some(resources) = self.native.resources.as_mut().filter(|_| !origin.is_loop) {
            resources.set_callable(origin.word, Callable { token: machine.dictionary.token(origin.word), code });
        }
        let index = self.native.units.len();
        self.profile(origin.word).units.push((origin.slot, index));
        self.code.set_handler(origin.slot, Op::Native.handler());
        self.native.units.push(Unit { id, origin, code, end, exits: compiled.exits, shallow_exits: 0 });
    }

    /// The unit that starts at a slot.
    fn unit_at(&self, slot: u32) -> Option<usize> {
        let profile = self.entries.get(self.code.owner(slot)?.index())?.profile.as_ref()?;
        profile.units.iter().find(|&&(start, _)| start == slot).map(|&(_, index)| index)
    }

    /// Drops the units that know of `first` or a later word, and all made after them.
    pub(super) fn invalidate_native(&mut self, first: WordId) {
        self.native.queue.forget(first);
        if self.native.horizon <= first.index() {
            return;
        }
        self.native.horizon = first.index();
        self.keep_units(self.native.units.iter().take_while(|unit| unit.origin.newest < first).count());
    }

    /// Drops all but the oldest units, and the plans in the works.
    fn keep_units(&mut self, kept: usize) {
        self.native.epoch += 1;
        for Unit { origin, .. } in self.native.units.split_off(kept) {
            if let Some(resources) = self.native.resources.as_mut().filter(|_| !origin.is_loop) {
                resources.set_callable(origin.word, Callable::threaded(origin.word));
            }
            self.profile(origin.word).units.retain(|(slot, _)| *slot != origin.slot);
            self.reset_handlers(origin.word);
        }
    }
}
