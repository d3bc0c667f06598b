//! Cooperative tasks: the list of them, and who is to run next.
//!
//! A task that waits chooses the next itself, and switches to it. So one that is not running is inside `Machine::wait` or
//! the service of `(pause)`, or has yet to start.

mod parking;
mod piles;
mod ring;
mod scheduler;
mod switching;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::account::Charge;
use super::dictionary::WordId;
use super::task::Task;
use super::throw::{self, Mishap, Outcome, Throw};
use super::{CELL, Cell, Machine};
use crate::host::context::Context;
use crate::host::waiting::PollFlags;
pub use parking::Extent;
use parking::Parked;
use ring::{Links, Ring};
pub use switching::Start;
use switching::{Belongings, Work};

/// The id of the main task. The others count up from it, so an id is never used twice.
pub const MAIN_TASK: Cell = 1 << 45;
/// The main task's index.
const MAIN: usize = 0;

/// What a task waits for. The first to happen ends the wait.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wait {
    pub file: Option<(Cell, PollFlags)>,
    pub time: Option<Instant>,
    /// A call of `notify` with this key.
    pub notice: Option<Cell>,
}

impl Wait {
    /// Only for its next turn.
    pub const TURN: Wait = Wait {
        file: None,
        time: None,
        notice: None,
    };
}

/// What ends a task's wait with a throw.
enum News {
    Killed,
    /// For the main task: an interrupt, a deadlock, or the end of the program.
    Alert(Mishap),
}

#[derive(Default)]
#[repr(C)]
struct Job {
    /// It comes before `task`, which owns its stack.
    context: Context,
    id: Cell,
    index: usize,
    /// The word that it began in.
    word: Option<WordId>,
    /// `None` while it is settled.
    task: Option<Task>,
    /// `Task::native_limit`.
    stack_limit: usize,
    /// The engine's epoch at its last `pause` in native code.
    epoch: u64,
    /// Until it starts.
    work: Option<Work>,
    /// The main task has none.
    belongings: Option<Belongings>,
    parked: Parked,
    links: Option<Links>,
    wait: Wait,
    is_asleep: bool,
    news: Option<News>,
    charge: Charge,
}

/// What `Tasks::describe` tells.
pub struct Description {
    pub id: Cell,
    pub word: Option<WordId>,
    pub state: &'static str,
}

#[derive(Default)]
pub struct Tasks {
    /// Empty until the first task starts.
    jobs: Vec<Option<Box<Job>>>,
    vacant: Vec<usize>,
    /// See `bury`.
    ended: Option<usize>,
    indexes: BTreeMap<Cell, usize>,
    ids_given: Cell,
    /// The job whose state the machine has.
    current: usize,
    /// The job whose `Belongings` the system has.
    settled: usize,
    ready: Ring,
    on_files: BTreeSet<usize>,
    on_time: BTreeSet<(Instant, usize)>,
    on_notice: BTreeSet<(Cell, usize)>,
    /// How many more turns may pass without a look at the clock. At 0, `pause` takes the long way.
    turns_left: u32,
    /// The address of the bottom of the return stack.
    return_bottom: usize,
    /// When it is next to look at files, if tasks stay ready.
    next_look: Option<Instant>,
    /// The addresses of the user variables.
    users: Vec<Cell>,
    /// Not zero while a direct word runs for code that has the stacks in the processor's registers.
    pub loose: i32,
    /// Whether that word has failed only so that it is run again on the real stacks.
    wants_stacks: bool,
    /// Not zero while C or code of the embedding program runs, which must not be suspended.
    pub pinned: u32,
}

impl Tasks {
    /// Whether there is any besides the main one.
    #[inline]
    pub fn any(&self) -> bool {
        self.jobs.len() > self.vacant.len() + self.ended.iter().len() + 1
    }

    /// Whether a wait can let another run.
    #[inline]
    pub fn can_switch(&self) -> bool {
        self.any() && self.pinned == 0
    }

    fn job(&mut self, index: usize) -> &mut Job {
        self.with_ring(index).0
    }

    fn running(&mut self) -> &mut Job {
        self.job(self.current)
    }

    /// The jobs that have yet to go on, with their tasks.
    fn parked(&self) -> impl Iterator<Item = (&Job, &Task)> {
        let jobs = self.jobs.iter().enumerate();
        jobs.filter(|&(index, _)| self.ended != Some(index))
            .filter_map(|(_, job)| {
                let job = job.as_deref()?;
                Some((job, job.task.as_ref()?))
            })
    }

    /// What the return stacks of the tasks that are not running hold.
    pub fn parked_returns(&self) -> impl Iterator<Item = &Cell> {
        self.parked()
            .flat_map(|(job, _)| job.parked.returns(self.return_bottom))
    }

    /// The same for their call stacks.
    #[cfg(feature = "jit")]
    pub fn parked_frames(&self) -> impl Iterator<Item = usize> {
        self.parked()
            .flat_map(|(job, task)| task.stack.contents_from(job.context.lowest_frame()))
    }

    /// Whether a task that is not running may be reading source, or have a definition open.
    pub fn is_another_reading(&self) -> bool {
        let is_reading =
            |(job, task): (&Job, &Task)| job.parked.host_marks() != 0 || task.nesting > 1;
        self.current != MAIN || self.parked().any(is_reading)
    }

    pub fn new_id(&mut self) -> Cell {
        self.ids_given += 1;
        MAIN_TASK + self.ids_given
    }

    pub fn current_id(&self) -> Cell {
        let job = self.jobs.get(self.current).and_then(Option::as_deref);
        job.map_or(MAIN_TASK, |job| job.id)
    }

    /// The index of a task, or `None` if it has not started or has ended.
    fn find(&mut self, id: Cell) -> Outcome<Option<usize>> {
        if !(MAIN_TASK..=MAIN_TASK + self.ids_given).contains(&id) {
            return Err(Throw::refusal(
                throw::INVALID_ADDRESS,
                &[id],
                "that is not a task",
            ));
        }
        self.ensure_main();
        Ok(self.indexes.get(&id).copied())
    }

    fn ensure_main(&mut self) {
        if self.jobs.is_empty() {
            self.add(Job {
                id: MAIN_TASK,
                ..Job::default()
            });
        }
    }

    pub fn is_alive(&mut self, id: Cell) -> Outcome<bool> {
        Ok(self.find(id)?.is_some())
    }

    /// The job gets the turn after the one that is running.
    fn add(&mut self, job: Job) {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.jobs.push(None);
            self.jobs.len() - 1
        });
        self.indexes.insert(job.id, index);
        let job = self.jobs[index].insert(Box::new(Job { index, ..job }));
        self.ready.add_second(job);
    }

    /// A job, and the ring that it may be in.
    fn with_ring(&mut self, index: usize) -> (&mut Job, &mut Ring) {
        let job = self.jobs[index].as_mut();
        (
            job.expect("an index is dropped with its job"),
            &mut self.ready,
        )
    }

    fn retire_id(&mut self, index: usize) {
        let id = self.job(index).id;
        if self.indexes.get(&id) == Some(&index) {
            self.indexes.remove(&id);
            self.notify(id);
        }
    }

    fn begin_wait(&mut self, wait: Wait) {
        let index = self.current;
        let (job, ready) = self.with_ring(index);
        if wait == Wait::TURN && !job.is_asleep {
            ready.rotate();
            return;
        }
        ready.remove(job);
        job.wait = wait;
        self.on_files.extend(wait.file.map(|_| index));
        self.on_time.extend(wait.time.map(|time| (time, index)));
        self.on_notice.extend(wait.notice.map(|key| (key, index)));
    }

    fn cancel_wait(&mut self, index: usize) {
        let wait = std::mem::take(&mut self.job(index).wait);
        if wait.file.is_some() {
            self.on_files.remove(&index);
        }
        if let Some(time) = wait.time {
            self.on_time.remove(&(time, index));
        }
        if let Some(key) = wait.notice {
            self.on_notice.remove(&(key, index));
        }
    }

    fn end_wait(&mut self, index: usize) {
        self.cancel_wait(index);
        let (job, ready) = self.with_ring(index);
        if !job.is_asleep {
            ready.add_last(job);
        }
    }

    /// Takes a job off every list.
    fn withdraw(&mut self, index: usize) {
        self.cancel_wait(index);
        let (job, ready) = self.with_ring(index);
        job.is_asleep = false;
        ready.remove(job);
    }

    /// Gives the main task the next turn, whatever it waits for.
    fn alert_main(&mut self, mishap: Mishap) {
        self.withdraw(MAIN);
        let (main, ready) = self.with_ring(MAIN);
        main.news = Some(News::Alert(mishap));
        ready.add_first(main);
    }

    /// Ends the waits for a key. The end of a task does so for its id.
    pub fn notify(&mut self, key: Cell) {
        while let Some(&(_, index)) = self.on_notice.range((key, 0)..=(key, usize::MAX)).next() {
            self.end_wait(index);
        }
    }

    /// A task that is asleep gets no turns, whatever else it waits for.
    pub fn set_asleep(&mut self, id: Cell, is_asleep: bool) -> Outcome {
        let Some(index) = self.find(id)? else {
            return Ok(());
        };
        let is_running = index == self.current;
        let (job, ready) = self.with_ring(index);
        job.is_asleep = is_asleep;
        if is_running {
            self.turns_left = 0;
        } else if is_asleep {
            ready.remove(job);
        } else if job.wait == Wait::TURN {
            ready.add_last(job);
        }
        Ok(())
    }

    /// Makes a task unwind at its next turn. Its id is free at once.
    pub fn kill(&mut self, id: Cell) -> Outcome {
        if id == MAIN_TASK {
            return Err(Throw::of_word(
                throw::UNSUPPORTED,
                "cannot end the main task: use `bye`",
            ));
        }
        if let Some(index) = self.find(id)? {
            self.job(index).news = Some(News::Killed);
            self.job(index).is_asleep = false;
            self.retire_id(index);
            if index == self.current {
                self.turns_left = 0;
            } else {
                self.end_wait(index);
            }
        }
        Ok(())
    }

    /// Oldest first.
    pub fn describe(&mut self) -> Vec<Description> {
        self.ensure_main();
        let describe = |&index: &usize| {
            let job = self.jobs[index].as_ref()?;
            let state = match job.wait {
                _ if index == self.current => "running",
                _ if job.is_asleep => "asleep",
                Wait { file: Some(_), .. } => "waiting for a file",
                Wait { time: Some(_), .. } => "waiting for a time",
                Wait {
                    notice: Some(_), ..
                } => "waiting for a task",
                _ => "ready",
            };
            Some(Description {
                id: job.id,
                word: job.word,
                state,
            })
        };
        self.indexes.values().filter_map(describe).collect()
    }

    /// Drops the user variables from an address on.
    pub fn forget_users(&mut self, here: Cell) {
        let newest_kept = self.users.iter().rposition(|&address| address < here);
        let kept = newest_kept.map_or(0, |index| index + 1);
        if kept < self.users.len() {
            self.users.truncate(kept);
            for job in self.jobs.iter_mut().flatten() {
                job.parked.keep_users(kept);
            }
        }
    }
}

impl Machine {
    /// Gives each task its own contents of a cell in data space.
    pub fn add_user_variable(&mut self, address: Cell) -> Outcome {
        self.memory
            .flat(address, CELL)
            .ok_or(throw::INVALID_ADDRESS)?;
        if self.tasks.users.is_empty() {
            for job in self.tasks.jobs.iter_mut().flatten() {
                job.parked.keep_users(0);
            }
        }
        self.tasks.users.push(address);
        Ok(())
    }

    /// A direct word calls this before it has done anything, if it may wait. See `take_wish_for_stacks`.
    pub(super) fn insist_on_stacks(&mut self) -> Outcome {
        if self.tasks.loose == 0 {
            return Ok(());
        }
        self.tasks.wants_stacks = true;
        Err(throw::UNSUPPORTED.into())
    }

    /// Whether the direct word that has failed must be run again on the real stacks, where it can be parked.
    pub fn take_wish_for_stacks(&mut self) -> bool {
        let is_wished = std::mem::take(&mut self.tasks.wants_stacks);
        if is_wished {
            self.mishap = None;
        }
        is_wished
    }
}
