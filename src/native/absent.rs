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
