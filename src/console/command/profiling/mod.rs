//! The profiler. It changes no code: a signal looks at the running thread a thousand times a second.
//!
//! `sampler` takes the samples, `naming` turns their addresses into words, and `report` adds those up.

mod naming;
mod processor;
mod report;
mod sampler;

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use crate::native::Owner;
use crate::text::System;
pub use report::Profile;
use sampler::{Sampler, Samples};

#[derive(Default)]
pub struct Profiler {
    profile: Arc<Mutex<Profile>>,
    samples: Arc<Samples>,
    sampler: Option<Sampler>,
}

fn name_samples(system: &System, samples: &Samples, profile: &Mutex<Profile>) {
    let mut profile = profile.lock().unwrap_or_else(PoisonError::into_inner);
    for (sample, time) in samples.take() {
        profile.add(naming::stack_of(system, &sample), time);
    }
}

impl Profiler {
    /// Starts to sample a machine that runs on this thread. It must live until `end`.
    pub fn begin(&mut self, system: &mut System) -> io::Result<()> {
        let native_code = system.tiers().keep_places();
        let (samples, profile) = (self.samples.clone(), self.profile.clone());
        let observer = move |system: &System| name_samples(system, &samples, &profile);
        system.before_forgetting = Some(Box::new(observer));
        self.sampler = Some(Sampler::start(system, native_code, self.samples.clone())?);
        Ok(())
    }

    pub fn end(&mut self, system: &mut System) {
        self.sampler = None;
        system.before_forgetting = None;
        name_samples(system, &self.samples, &self.profile);
    }

    pub fn finish(self) -> Profile {
        std::mem::take(&mut self.profile.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
