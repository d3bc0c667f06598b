//! The units that exist: where their code lies, and when they are dropped.

mod border;
mod executable;
mod leaving;
mod stats;

use std::any::Any;
use std::time::Instant;

use super::emitting::{Callable, Compiled, Compiler, Exit, Layout};
use super::planning::Origin;
use crate::engine::Engine;
use crate::engine::primitives::Op;
use crate::engine::run::Resume;
use crate::host::mapping::Mapping;
use crate::machine::dictionary::{INDEX_BITS, WordId};
use crate::machine::throw::Throw;
use crate::machine::{Cell, Machine};
pub(in crate::engine) use border::enter;
use executable::Executable;

/// For a word without native code. No token matches it.
pub fn threaded_callable(word: WordId) -> Callable {
    Callable {
        token: !Cell::from(word.0),
        code: border::call_word as *const () as usize,
    }
}

/// The machine code of one word, or of one loop in it.
pub struct Unit {
    /// What its exits call it. Later units have higher ones.
    id: usize,
    origin: Origin,
    pub(super) code: usize,
    /// Where it ends in executable memory.
    end: usize,
    exits: Vec<Exit>,
    /// See `Plan`.
    quiet_slots: Vec<u32>,
    /// How often it has left.
    exits_taken: u32,
    /// How often threaded code has entered it and had to take over again, and since when.
    bounces: (u32, Instant),
}

/// What exists once the first word is to be compiled.
pub struct Resources {
    pub(super) compiler: Compiler,
    executable: Executable,
    /// A `Callable` for every possible word index, zero until that word is compiled or called.
    callables: Mapping,
    layout: Layout,
}

/// Why Rust did not return to the native code that called it.
enum Interruption {
    Resume(Resume),
    Throw(Throw),
    Panic(Box<dyn Any + Send>),
}

#[derive(Default)]
pub struct Units {
    pub(super) resources: Option<Resources>,
    /// Why the host has no native tier, once that is known.
    pub(super) unavailable: Option<String>,
    /// In the order of their making. A unit may call earlier ones directly.
    pub(super) list: Vec<Unit>,
    plans_made: usize,
    /// Changes when units are dropped.
    pub(super) epoch: u64,
    /// Executable memory below this may hold code that has yet to return.
    pinned: usize,
    return_limit: u64,
    /// Where the latest throw goes on.
    handler: u32,
    interruption: Option<Interruption>,
    pub(super) stats: stats::Stats,
    pub(super) perf_map: bool,
    pub(super) rehearsal: Option<&'static str>,
}

impl Resources {
    fn new(machine: &Machine, rehearsal: Option<&'static str>) -> Result<Self, String> {
        let refused = |error: std::io::Error| format!("the system refused memory: {error}");
        let callables =
            Mapping::new((size_of::<Callable>() as u64) << INDEX_BITS).map_err(refused)?;
        let layout = Layout::new(
            machine,
            callables.start().expose_provenance(),
            border::services(),
        );
        let executable = Executable::new().map_err(refused)?;
        let mut resources = Resources {
            compiler: Compiler::new(layout, rehearsal)?,
            executable,
            callables,
            layout,
        };
        // Otherwise 0 would pass for a token.
        resources.set_callable(WordId(0), threaded_callable(WordId(0)));
        Ok(resources)
    }

    fn callable(&self, word: WordId) -> Callable {
        // SAFETY: the table has an entry for every word index.
        unsafe {
            self.callables
                .start()
                .cast::<Callable>()
                .add(word.index())
                .read()
        }
    }

    pub(super) fn set_callable(&mut self, word: WordId, callable: Callable) {
        // SAFETY: the table has an entry for every word index, and native code is not running.
        unsafe {
            self.callables
                .start()
                .cast::<Callable>()
                .add(word.index())
                .write(callable)
        }
    }
}

impl Units {
    pub(super) fn next_unit_id(&mut self) -> usize {
        self.plans_made += 1;
        self.plans_made
    }

    fn poison(&self) -> usize {
        self.resources
            .as_ref()
            .map_or(0, |resources| resources.layout.poison())
    }

    pub(super) fn resources(&mut self, machine: &Machine) -> Option<&mut Resources> {
        if self.resources.is_none() && self.unavailable.is_none() {
            self.resources = Resources::new(machine, self.rehearsal)
                .map_err(|reason| self.unavailable = Some(reason))
                .ok();
        }
        self.resources
            .as_mut()
            .filter(|_| self.unavailable.is_none())
    }

    /// Copies code to executable memory, and gives its address and its end there.
    fn place(&mut self, compiled: &Compiled) -> std::io::Result<(usize, usize)> {
        let resources = self
            .resources
            .as_mut()
            .ok_or(std::io::ErrorKind::Unsupported)?;
        let free = self.list.last().map_or(0, |unit| unit.end).max(self.pinned);
        resources.executable.write(free, &compiled.code)
    }
}

impl Engine {
    /// Makes compiled code the way to run its word or loop.
    pub(super) fn install(
        &mut self,
        machine: &Machine,
        origin: Origin,
        id: usize,
        compiled: Compiled,
    ) {
        let (code, end) = match self.native.units.place(&compiled) {
            Ok(placed) => placed,
            Err(error) if error.kind() == std::io::ErrorKind::StorageFull => {
                return self.reject(machine, origin.word, "executable memory is full");
            }
            Err(error) => {
                return self.native.units.unavailable =
                    Some(format!("the system refused executable memory: {error}"));
            }
        };
        let name = machine.dictionary.name_text(origin.word);
        self.native.units.stats.compiled(&origin, &compiled, &name);
        if self.native.units.perf_map {
            stats::tell_perf(code, compiled.code.len(), &origin, &name);
        }
        if let Some(resources) = self
            .native
            .units
            .resources
            .as_mut()
            .filter(|_| !origin.is_loop)
        {
            resources.set_callable(
                origin.word,
                Callable {
                    token: machine.dictionary.token(origin.word),
                    code,
                },
            );
        }
        let index = self.native.units.list.len();
        self.profile(origin.word).units.push((origin.slot, index));
        self.code.set_handler(origin.slot, Op::Native.handler());
        let Compiled {
            exits, quiet_slots, ..
        } = compiled;
        self.native.units.list.push(Unit {
            id,
            origin,
            code,
            end,
            exits,
            quiet_slots,
            exits_taken: 0,
            bounces: (0, Instant::now()),
        });
    }

    /// The unit that starts at a slot.
    pub(super) fn unit_at(&self, slot: u32) -> Option<usize> {
        let profile = self
            .entries
            .get(self.code.owner(slot)?.index())?
            .profile
            .as_ref()?;
        profile
            .units
            .iter()
            .find(|&&(start, _)| start == slot)
            .map(|&(_, index)| index)
    }

    /// Drops the units that know of `first` or a later word, and all made after them.
    pub(in crate::engine) fn invalidate_native(&mut self, first: WordId) {
        self.native.queue.forget(first);
        if self.native.horizon <= first.index() {
            return;
        }
        self.native.horizon = first.index();
        self.keep_units(
            self.native
                .units
                .list
                .iter()
                .take_while(|unit| unit.origin.newest < first)
                .count(),
        );
    }

    /// Drops all but the oldest units, and the plans in the works.
    fn keep_units(&mut self, kept: usize) {
        self.native.units.epoch += 1;
        for Unit { origin, .. } in self.native.units.list.split_off(kept) {
            if let Some(resources) = self
                .native
                .units
                .resources
                .as_mut()
                .filter(|_| !origin.is_loop)
            {
                resources.set_callable(origin.word, threaded_callable(origin.word));
            }
            self.forget_unit(origin.word, origin.slot);
        }
    }
}
