//! How long a quiet load lets a word run.
//!
//! Work is counted in ticks, so that the same file always gives the same result. A thread also watches the clock, for
//! the words in Rust that take long without a tick.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::host::{Stop, threads};
use crate::machine::memory::Remote;
use crate::machine::throw::Outcome;
use crate::text::System;
use crate::text::source::Origin;

/// A word is stopped once it has been seen running at so many looks in a row.
const LOOKS: u32 = 5;
/// Each word that is given up halves what the next ones get, so many times at most.
const MOST_HALVINGS: u32 = 4;

#[derive(Clone, Copy)]
pub struct Patience {
    /// What one word of a file may take, in ticks and by the clock.
    pub ticks: u32,
    pub word: Duration,
    /// What the whole load may take.
    pub load: Duration,
    pub reads_files: bool,
}

pub struct Watch {
    pub patience: Patience,
    machine: Remote,
    /// Counts the names that have been read from files.
    progress: Arc<AtomicU64>,
    ticks_left: u32,
    halvings: u32,
    deadline: Instant,
}

/// The clock is watched until this is dropped.
pub struct Guard(Option<(Sender<()>, JoinHandle<()>)>);

impl Drop for Guard {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}

impl Watch {
    pub fn new(patience: Patience, machine: Remote) -> Self {
        Watch {
            patience,
            machine,
            progress: Arc::default(),
            ticks_left: patience.ticks,
            halvings: 0,
            deadline: Instant::now(),
        }
    }

    pub fn begin(&mut self) -> Guard {
        self.deadline = Instant::now() + self.patience.load;
        self.ticks_left = self.patience.ticks;
        let (machine, progress) = (self.machine.clone(), self.progress.clone());
        let (pause, (alive, ended)) = (self.patience.word / LOOKS, channel());
        let watch = move || {
            let (mut seen, mut looks) = (0, 0);
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let now = progress.load(Relaxed);
                looks = if now == seen { looks + 1 } else { 0 };
                seen = now;
                if looks >= LOOKS {
                    machine.request(Stop::Halt);
                }
            }
        };
        // Without a thread, the ticks and the deadline remain.
        let thread = threads::spawn(std::thread::Builder::new(), watch).ok();
        Guard(thread.map(|thread| (alive, thread)))
    }

    fn is_overdue(&self) -> bool {
        Instant::now() > self.deadline
    }
}

impl System {
    /// Counts a tick against the word that is running.
    #[cold]
    pub(in crate::text) fn spend_patience(&mut self) {
        let Some(watch) = self.quiet.as_mut().map(|quiet| &mut quiet.watch) else {
            return;
        };
        if watch.ticks_left == 1 {
            watch.halvings = MOST_HALVINGS.min(watch.halvings + 1);
        }
        watch.ticks_left = watch.ticks_left.saturating_sub(1);
        if watch.ticks_left == 0 {
            watch.machine.request(Stop::Halt);
        }
    }

    /// Gives the next name of a file its own allowance, or ends a load that has taken too long.
    pub(super) fn renew_patience(&mut self) -> Outcome {
        let is_file = matches!(self.input.current.origin, Origin::File { .. });
        let Some(watch) = self.quiet.as_mut().map(|quiet| &mut quiet.watch) else {
            return Ok(());
        };
        if watch.is_overdue() && !self.machine.dictionary.is_waking {
            return Err(self.give_up_load());
        }
        if is_file {
            watch.progress.fetch_add(1, Relaxed);
            watch.ticks_left = watch.patience.ticks >> watch.halvings;
            // A request that is still pending was meant for the word before.
            self.waiter.take();
        }
        Ok(())
    }
}
