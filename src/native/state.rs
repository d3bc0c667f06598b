//! The state of the native tier.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::time::{Duration, Instant};

use super::emitting::{Compiler, Exit};
use super::layout::Services;
use super::places::{Places, Slots};
use super::profile::Profiles;
use super::store::{Callables, Executable, Stats};
use crate::engine::code::NativeEntry;
use crate::engine::{Engine, Host};
use crate::machine::Machine;
use crate::machine::dictionary::WordId;

/// A system that has a native tier.
pub trait Owner: Host {
    fn tiers(&mut self) -> Tiers<'_>;
}

/// All that the native tier works with.
pub struct Tiers<'a> {
    pub machine: &'a mut Machine,
    pub engine: &'a mut Engine,
    pub native: &'a mut Native,
}

/// Which of a word's units one is. A later one takes the place of an earlier where both can be entered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Quick,
    /// Optimised, from the instruction with this index: the whole word, or one of its loops.
    From(usize),
}

/// The machine code of one word, or of one loop in it.
pub struct Unit {
    pub addresses: Range<usize>,
    /// Where threaded code enters it, by slot.
    pub entries: Vec<(u32, NativeEntry)>,
    /// Empty for quick code, whose exits leave nothing to do.
    pub exits: Vec<Exit>,
    /// The newest word that it knows of, and how many events there had been when it was planned.
    pub newest: WordId,
    pub events_known: u64,
    /// What it has cost, and since when it has been of use.
    pub cost: Duration,
    pub born: Instant,
    /// How often it has left, and when that was last looked into.
    pub exits_taken: u32,
    pub reviewed: Instant,
}

/// What exists once the first word is to be compiled.
pub struct Store {
    pub executable: Executable,
    pub callables: Callables,
    /// Dropped code that may have yet to return.
    pub retired: Vec<Range<usize>>,
}

/// A plan that is with the compiler.
pub struct Order {
    pub word: WordId,
    pub start: usize,
    pub newest: WordId,
    pub events_known: u64,
    /// `Profile::uses` at the time.
    pub uses: u32,
    /// Whether a word that it knows of has changed since.
    pub is_void: bool,
    /// Empty unless a profiler wants them.
    pub step_slots: Vec<Slots>,
}

#[derive(Default)]
pub struct Queue {
    pub samples: u64,
    /// The calls from native code to threaded code.
    pub misses: u64,
    pub for_quick: Vec<WordId>,
    /// The parts that are hot enough to be optimised.
    pub candidates: Vec<(WordId, usize)>,
    /// Oldest first.
    pub orders: VecDeque<Order>,
    /// For quick and for optimised code: how often it has lately been dropped before it could pay for itself.
    pub wasted: [u32; 2],
}

pub struct Native {
    pub(super) services: Services,
    pub(super) profiles: Profiles,
    pub(super) units: BTreeMap<(WordId, Part), Unit>,
    /// One more than the index of the newest word that an optimised unit knows of.
    pub(super) horizon: usize,
    pub(super) queue: Queue,
    /// Whether the diversion that is under way is for a trick, which the first unit that it meets must count.
    pub(super) is_tricked: bool,
    pub(super) store: Option<Store>,
    pub(super) compiler: Option<Compiler>,
    /// Why the host has no native tier, once that is known.
    pub(super) unavailable: Option<String>,
    pub(super) stats: Stats,
    pub(super) places: Option<Places>,
    pub(super) rehearsal: Option<&'static str>,
}

impl Native {
    pub(super) fn with(services: Services) -> Self {
        Native {
            services,
            profiles: Profiles::default(),
            units: BTreeMap::new(),
            horizon: 0,
            queue: Queue::default(),
            is_tricked: false,
            store: None,
            compiler: None,
            unavailable: None,
            stats: Stats::default(),
            places: None,
            rehearsal: None,
        }
    }
}
