//! What the native tier tells a profiler: where its code is, and why a word has run without any.

use std::ops::Range;

use super::places::Places;
use super::state::{Native, Tiers};
use crate::engine::analysis::Manners;
use crate::engine::{Engine, Tier};
use crate::machine::dictionary::WordId;

/// Fewer exits than these are part of warming up.
const MANY_EXITS: u64 = 1000;

impl Tiers<'_> {
    /// Notes the places of all code from now on, and gives the addresses that it will lie between.
    pub fn keep_places(&mut self) -> Range<usize> {
        self.native.places = Some(Places::default());
        if !matches!(self.engine.tier, Tier::Threaded | Tier::Unoptimised) {
            self.layout();
        }
        let store = self.native.store.as_ref();
        store.map_or(0..0, |store| store.executable.addresses())
    }
}

impl Native {
    /// The slot that the code at an address stands for, and those of the calls that were inlined, innermost first.
    pub fn slots_at(&self, address: usize) -> Option<&[u32]> {
        self.places.as_ref()?.at(address)
    }

    /// The slots of the whole unit that has an address in it.
    pub fn slots_around(&self, address: usize) -> impl Iterator<Item = u32> {
        self.places
            .iter()
            .flat_map(move |places| places.around(address))
    }

    pub fn why_threaded(&self, engine: &Engine, word: WordId, name: &str) -> String {
        if matches!(engine.tier, Tier::Threaded | Tier::Unoptimised) {
            return "the native tier is switched off".into();
        }
        if let Some(reason) = self.unavailable.as_deref().or(self.stats.rejection(name)) {
            return reason.into();
        }
        let (profile, exits) = (self.profiles.get(word), self.stats.exits_of(word));
        let shape = profile.and_then(|profile| profile.shape.as_ref());
        match shape.map(|shape| shape.manners) {
            Some(Manners::Reaching) => "it takes its own return address".into(),
            Some(Manners::Swapping) => "it returns to another word than its caller".into(),
            _ if exits >= MANY_EXITS => format!("it had to leave native code {exits} times"),
            _ if profile.is_some_and(|profile| profile.outdated > 0) => {
                "its native code was dropped when a word in it changed".into()
            }
            Some(Manners::Varying) => {
                "the depth of its return stack varies, so it waits for the optimising compiler"
                    .into()
            }
            _ => "it had not run long enough to be compiled".into(),
        }
    }
}
