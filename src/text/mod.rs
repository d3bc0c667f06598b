//! Reading code: input sources, literals, the outer interpreter, the compiler and error reports.

pub mod calling_c;
pub mod compiler;
pub mod coverage;
pub mod decode;
pub mod decompiler;
pub mod defining;
mod dormant;
pub mod editing;
pub mod effects;
mod gforth;
pub mod help;
mod hints;
pub mod index;
pub mod instrumenting;
pub mod interpreter;
mod leniency;
pub mod literal;
pub mod loading;
mod loading_ksy;
pub mod packing;
pub mod places;
pub mod quiet;
pub mod report;
pub mod source;
mod suggest;
mod tasking;

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, TryLockError};

use crate::engine::direct::Direct;
use crate::engine::{Engine, Host};
use crate::machine::dictionary::{Author, Kind, WordId, Wordlist};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine, Variable};
use crate::native::{Native, Owner, Tiers};

/// The declaration of a built-in word that is written in Rust.
pub struct RustWord {
    pub name: &'static str,
    pub word_set: &'static str,
    /// The names of the cells that it takes and gives.
    pub picture: [&'static str; 2],
    /// More of the stack comment, or all of it if this starts with a parenthesis.
    pub notation: &'static str,
    pub help: &'static str,
    pub immediate: bool,
    pub compile_only: bool,
    pub body: RustBody,
}

pub enum RustBody {
    /// It takes its operands from the real stacks, and may do anything.
    General(fn(&mut System) -> Outcome),
    Direct(Direct),
}

/// A word that the embedding program added.
pub struct Extension {
    pub effect: String,
    pub help: String,
    #[allow(clippy::type_complexity)]
    pub body: std::sync::Mutex<Box<dyn FnMut(&mut System) -> Outcome + Send>>,
}

pub type Observer = Box<dyn Fn(&System) + Send>;

pub enum HostWord {
    BuiltIn(&'static RustWord),
    Extension(Arc<Extension>),
}

/// The version of Gforth that `--gforth` passes for.
pub const GFORTH_VERSION: &str = "0.7.9_20260819";

/// What `System::activity` is while compiled code runs, and while no word does.
pub const IN_FORTH: u32 = u32::MAX;
pub const INTERPRETING: u32 = u32::MAX - 1;

/// How many transient strings are valid at once.
const TRANSIENT_BUFFERS: usize = 8;

/// The low bits of `Registers::host_marks` count the open definitions.
const OPEN_BITS: u32 = 16;

/// A whole Forth system. It dereferences to its machine.
pub struct System {
    pub machine: Machine,
    pub engine: Engine,
    pub native: Native,
    pub input: source::Input,
    pub compiler: compiler::Compiler,
    pub loader: loading::Loader,
    /// These three are only there when they are asked for.
    pub index: Option<Box<index::Index>>,
    pub quiet: Option<Box<quiet::Quiet>>,
    counters: Option<Vec<coverage::Counter>>,
    /// For a profiler's signal handler: the word in Rust that is running, or `IN_FORTH`, or `INTERPRETING`.
    pub activity: AtomicU32,
    /// Lets a profiler name the code in its samples while that is still there.
    pub before_forgetting: Option<Observer>,
    callbacks: calling_c::Callbacks,
    dormitory: dormant::Dormitory,
    built_in_effects: effects::KnownEffects,
    /// What `context` and `current` were last set to hold, once a program has asked for them.
    pub order_mirror: Option<[Cell; 2]>,
    pub host_words: Vec<HostWord>,
    /// The messages of the codes that `exception` gave out.
    pub exceptions: Vec<String>,
    /// The command line. `argc` counts its first item and the last ones, which are not used yet.
    pub arguments: Vec<Vec<u8>>,
    #[cfg(feature = "regex")]
    pub patterns: crate::machine::patterns::Patterns,
    transient: [Cell; TRANSIENT_BUFFERS],
}

impl System {
    pub fn new(machine: Machine, engine: Engine) -> Self {
        System {
            machine,
            engine,
            native: Native::new::<System>(),
            input: source::Input::default(),
            compiler: compiler::Compiler::default(),
            loader: loading::Loader::default(),
            index: None,
            quiet: None,
            counters: None,
            activity: AtomicU32::new(INTERPRETING),
            before_forgetting: None,
            callbacks: calling_c::Callbacks::default(),
            dormitory: dormant::Dormitory::default(),
            built_in_effects: effects::KnownEffects::default(),
            order_mirror: None,
            host_words: Vec::new(),
            exceptions: Vec::new(),
            arguments: Default::default(),
            #[cfg(feature = "regex")]
            patterns: Default::default(),
            transient: [0; TRANSIENT_BUFFERS],
        }
    }

    /// Tells `catch` the depth of the big stack and the number of open definitions, and `source` the line.
    /// Only Rust changes those.
    #[inline]
    pub fn publish_marks(&mut self) {
        self.machine
            .set(Variable::SourceAddress, self.input.current.address);
        self.machine
            .set(Variable::SourceLength, self.input.current.length);
        self.machine.memory.registers_mut().host_marks =
            (self.bigs.stack().len() << OPEN_BITS | self.compiler.depth()) as Cell;
    }

    /// Applies what a program has stored in `context` and `current`, and makes those hold the truth again.
    #[inline]
    pub fn follow_mirror(&mut self) -> Outcome {
        self.order_mirror
            .map_or(Ok(()), |mirrored| self.compare_mirror(mirrored))
    }

    #[cold]
    fn compare_mirror(&mut self, mirrored: [Cell; 2]) -> Outcome {
        let variables = [Variable::Context, Variable::Current];
        let changed = |at: usize| Some(self.get(variables[at])).filter(|&id| id != mirrored[at]);
        let [context, current] = [0, 1].map(|at| {
            changed(at)
                .map(|id| self.dictionary.wordlist(id))
                .transpose()
        });
        let dictionary = &mut self.machine.dictionary;
        if let (Ok(Some(wordlist)), Some(top)) = (&context, dictionary.order.last_mut()) {
            *top = *wordlist;
        }
        if let Ok(Some(wordlist)) = current {
            dictionary.current = wordlist;
        }
        let truth = [
            dictionary.order.last().map_or(0, |top| top.id()),
            dictionary.current.id(),
        ];
        variables
            .into_iter()
            .zip(truth)
            .for_each(|(variable, id)| self.set(variable, id));
        self.order_mirror = Some(truth);
        context.and(current).map(drop)
    }

    /// Runs a word to its end. Call it inside `nested`.
    pub fn run(&mut self, word: WordId) -> Outcome {
        self.publish_marks();
        let outer = self.activity.load(Relaxed);
        self.activity.store(IN_FORTH, Relaxed);
        let outcome = crate::engine::run(self, word);
        self.activity.store(outer, Relaxed);
        outcome
    }

    /// Runs a token to its end, with the frames of the words that are running hidden.
    pub fn run_token(&mut self, token: Cell) -> Outcome {
        let word = self.awake(self.dictionary.identify(token)?)?;
        crate::engine::nested(self, |system| system.run(word))
    }

    /// As `run_token`, but a throw restores what `catch` would.
    pub fn run_caught(&mut self, token: Cell) -> Outcome {
        self.publish_marks();
        let registers = self.memory.registers();
        let (data, float, marks) = (
            registers.data.depth(),
            registers.float.depth(),
            registers.host_marks,
        );
        self.run_token(token).inspect_err(|_| {
            let registers = self.memory.registers_mut();
            registers.data.resize(data);
            registers.float.resize(float);
            self.restore_marks(marks);
        })
    }

    fn run_extension(&mut self, extension: &Extension) -> Outcome {
        let mut body = match extension.body.try_lock() {
            Ok(body) => body,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => {
                let reason = "is a closure in Rust, which cannot call itself";
                return Err(Throw::of_word(throw::UNSUPPORTED, reason));
            }
        };
        self.tasks.pinned += 1;
        let outcome = body(self);
        self.tasks.pinned -= 1;
        // The closure may have ignored that a word it called has ended the run.
        match self.unwinding {
            Some(reason) => Err(self.unwind(reason)),
            None => outcome,
        }
    }

    /// Copies bytes to a buffer that lasts for the next few calls, and gives them as a Forth string.
    pub fn transient(&mut self, bytes: &[u8]) -> Outcome<(Cell, Cell)> {
        let address = self.allocate_copy(bytes)?;
        self.transient.rotate_left(1);
        let oldest = std::mem::replace(&mut self.transient[TRANSIENT_BUFFERS - 1], address);
        self.memory.free(oldest);
        Ok((address, bytes.len() as Cell))
    }

    /// Prints through `type`, which the program may have redirected. Without room on the heap, it prints directly.
    pub fn type_out(&mut self, bytes: &[u8]) -> Outcome {
        let word = self
            .dictionary
            .find_for(b"type", Wordlist::FORTH, Author::System);
        let Some((word, address)) =
            word.and_then(|word| Some((word, self.allocate_copy(bytes).ok()?)))
        else {
            return self.print(bytes);
        };
        let pushed = self
            .push(address)
            .and_then(|()| self.push(bytes.len() as Cell));
        let outcome = pushed.and_then(|()| crate::engine::nested(self, |system| system.run(word)));
        self.memory.free(address);
        outcome
    }

    /// The command's name for 0, else an argument that is not used yet.
    pub fn argument(&self, index: Cell) -> Option<&[u8]> {
        self.start_guessing();
        let count = self
            .get(Variable::Argc)
            .clamp(0, self.arguments.len() as Cell);
        let position = if index == 0 {
            0
        } else {
            self.arguments.len() as Cell - count + index.clamp(0, count)
        };
        self.arguments
            .get(position as usize)
            .filter(|_| index >= 0)
            .map(Vec::as_slice)
    }

    /// The word that an execution token runs.
    pub fn word_of(&self, token: Cell) -> Outcome<WordId> {
        self.dictionary
            .identify(token)
            .map(|word| self.dictionary.resolve(word))
    }
}

impl Deref for System {
    type Target = Machine;

    fn deref(&self) -> &Machine {
        &self.machine
    }
}

impl DerefMut for System {
    fn deref_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }
}

impl Host for System {
    #[inline(always)]
    fn parts(&mut self) -> (&mut Machine, &mut Engine) {
        (&mut self.machine, &mut self.engine)
    }

    #[inline]
    fn call(&mut self, word: WordId) -> Outcome {
        let Kind::Host(index) = self.dictionary.word(word)?.kind else {
            return Err(throw::INVALID_ADDRESS.into());
        };
        self.follow_mirror()?;
        self.activity.store(word.0, Relaxed);
        let outcome = match &self.host_words[index as usize] {
            &HostWord::BuiltIn(built_in) => match &built_in.body {
                RustBody::General(body) => body(self),
                RustBody::Direct(direct) => direct.run(&mut self.machine),
            },
            HostWord::Extension(extension) => self.run_extension(&extension.clone()),
        };
        self.activity.store(IN_FORTH, Relaxed);
        self.publish_marks();
        outcome.and(self.follow_mirror())
    }

    fn restore_marks(&mut self, marks: Cell) {
        self.bigs.resize((marks as u64 >> OPEN_BITS) as usize);
        self.abandon_definitions(marks as usize % (1 << OPEN_BITS));
        self.publish_marks();
    }

    fn sample(&mut self, slot: u32) {
        if self.quiet.is_some() {
            self.spend_patience();
        }
        self.tiers().sample(slot);
    }
}

impl Owner for System {
    #[inline(always)]
    fn tiers(&mut self) -> Tiers<'_> {
        Tiers {
            machine: &mut self.machine,
            engine: &mut self.engine,
            native: &mut self.native,
        }
    }
}
