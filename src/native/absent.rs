//! The interface of the native tier, in a build that has none.

use crate::engine::{Engine, Host};
use crate::machine::Machine;
use crate::machine::dictionary::WordId;

pub struct Native;

#[expect(dead_code)]
pub struct Tiers<'a> {
    pub machine: &'a mut Machine,
    pub engine: &'a mut Engine,
    pub native: &'a mut Native,
}

pub trait Owner: Host {
    fn tiers(&mut self) -> Tiers<'_>;
}

impl Native {
    pub fn new<H: Owner>() -> Self {
        Native
    }

    pub fn configure(&mut self, _perf_map: bool, _rehearsal: Option<&'static str>) {}

    pub fn report(&self, _name: impl Fn(WordId) -> String) -> String {
        "native tier: not in this build\n".into()
    }
}

impl Tiers<'_> {
    pub fn sample(&mut self, _slot: u32) {}

    pub fn invalidate(&mut self, _first: WordId) {}
}

#[cfg(feature = "console")]
impl Native {
    pub fn slots_at(&self, _address: usize) -> Option<&[u32]> {
        None
    }

    pub fn slots_around(&self, _address: usize) -> impl Iterator<Item = u32> {
        std::iter::empty()
    }

    pub fn why_threaded(&self, _engine: &Engine, _word: WordId, _name: &str) -> String {
        "this build has no native tier".into()
    }
}

#[cfg(feature = "console")]
impl Tiers<'_> {
    pub fn keep_places(&mut self) -> std::ops::Range<usize> {
        0..0
    }
}
