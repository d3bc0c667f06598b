//! Cooperative tasks: the list of them, and who is to run next.
//!
//! The main task is the scheduler. Whenever it waits, it runs the others, each of which is a coroutine that comes back
//! to it. A task that is not running is always inside `Machine::wait`, or has yet to start.

mod parking;
mod scheduler;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Instant;

use super::account::Charge;
use super::dictionary::WordId;
use super::throw::{self, Outcome, Throw};
use super::{Cell, Machine};
use crate::host::coroutine::{Coroutine, Suspender};
use crate::host::waiting::PollFlags;
use parking::Parked;
pub use scheduler::Start;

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

/// Exchanges a task's own part of the state that lies outside the machine with the main task's.
pub type Exchange = Box<dyn FnMut(&mut Machine) + Send>;

struct Body {
    /// An error that it ends with is for the main task.
    coroutine: Coroutine<*mut Machine, Outcome>,
    exchange: Exchange,
}

#[derive(Default)]
struct Job {
    id: Cell,
    /// The word that it began in.
    word: Option<WordId>,
    /// The scheduler has it while it runs. It comes before `parked`, which owns its stack.
    body: Option<Body>,
    suspender: Option<Suspender<*mut Machine>>,
    parked: Parked,
    wait: Wait,
    is_asleep: bool,
    is_queued: bool,
    is_killed: bool,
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
    jobs: Vec<Option<Job>>,
    vacant: Vec<usize>,
    indexes: BTreeMap<Cell, usize>,
    ids_given: Cell,
    /// The job whose state the machine has.
    current: usize,
    ready: VecDeque<usize>,
    on_files: BTreeSet<usize>,
    on_time: BTreeSet<(Instant, usize)>,
    on_notice: BTreeSet<(Cell, usize)>,
    /// The turns since the scheduler has looked at the clock.
    turns: u32,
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
        self.jobs.len() > self.vacant.len() + 1
    }

    /// Whether a wait can let another run.
    #[inline]
    pub fn can_switch(&self) -> bool {
        self.any() && self.pinned == 0
    }

    fn job(&mut self, index: usize) -> &mut Job {
        self.jobs[index]
            .as_mut()
            .expect("an index is dropped with its job")
    }

    fn parked(&self) -> impl Iterator<Item = &Parked> {
        let all = self.jobs.iter().flatten().map(|job| &job.parked);
        all.filter(|parked| parked.task.is_some())
    }

    /// What the return stacks of the tasks that are not running hold.
    pub fn parked_returns(&self) -> impl Iterator<Item = &Cell> {
        self.parked().flat_map(|parked| parked.returns.cells())
    }

    /// The same for their call stacks.
    #[cfg(feature = "jit")]
    pub fn parked_frames(&self) -> impl Iterator<Item = usize> {
        self.parked().flat_map(|parked| {
            let task = parked.task.iter();
            task.flat_map(|task| task.stack.contents_from(parked.lowest_frame))
        })
    }

    /// Whether a task that is not running may be reading source, or have a definition open.
    pub fn is_another_reading(&self) -> bool {
        let is_reading = |parked: &Parked| {
            parked.host_marks != 0 || parked.task.as_ref().is_some_and(|task| task.nesting > 1)
        };
        self.current != MAIN || self.parked().any(is_reading)
    }

    pub fn new_id(&mut self) -> Cell {
        self.ids_given += 1;
        MAIN_TASK + self.ids_given
    }

    pub fn current_id(&self) -> Cell {
        let job = self.jobs.get(self.current).and_then(Option::as_ref);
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

    fn add(&mut self, job: Job) -> usize {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.jobs.push(None);
            self.jobs.len() - 1
        });
        self.indexes.insert(job.id, index);
        self.jobs[index] = Some(job);
        index
    }

    fn remove(&mut self, index: usize) {
        self.withdraw(index);
        self.retire_id(index);
        self.jobs[index] = None;
        self.vacant.push(index);
    }

    fn retire_id(&mut self, index: usize) {
        let id = self.job(index).id;
        if self.indexes.get(&id) == Some(&index) {
            self.indexes.remove(&id);
            self.notify(id);
        }
    }

    fn begin_wait(&mut self, index: usize, wait: Wait) {
        self.job(index).wait = wait;
        if wait == Wait::TURN {
            return self.enqueue(index);
        }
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
        self.enqueue(index);
    }

    /// Takes a job off every list.
    fn withdraw(&mut self, index: usize) {
        self.cancel_wait(index);
        let job = self.job(index);
        job.is_asleep = false;
        if std::mem::take(&mut job.is_queued) {
            self.ready.retain(|&queued| queued != index);
        }
    }

    fn enqueue(&mut self, index: usize) {
        if !std::mem::replace(&mut self.job(index).is_queued, true) {
            self.ready.push_back(index);
        }
    }

    fn next_ready(&mut self) -> Option<usize> {
        loop {
            let index = self.ready.pop_front()?;
            let job = self.job(index);
            job.is_queued = false;
            if !job.is_asleep && job.wait == Wait::TURN {
                return Some(index);
            }
        }
    }

    /// Ends the waits for a key. The end of a task does so for its id.
    pub fn notify(&mut self, key: Cell) {
        while let Some(&(_, index)) = self.on_notice.range((key, 0)..=(key, usize::MAX)).next() {
            self.end_wait(index);
        }
    }

    /// A task that is asleep gets no turns, whatever else it waits for.
    pub fn set_asleep(&mut self, id: Cell, is_asleep: bool) -> Outcome {
        if let Some(index) = self.find(id)? {
            let was_asleep = std::mem::replace(&mut self.job(index).is_asleep, is_asleep);
            if was_asleep && !is_asleep && index != self.current {
                self.enqueue(index);
            }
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
            self.job(index).is_killed = true;
            self.job(index).is_asleep = false;
            self.retire_id(index);
            if index != self.current {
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
                job.parked.users.truncate(kept);
            }
        }
    }
}

impl Machine {
    /// Gives each task its own contents of a cell in data space.
    pub fn add_user_variable(&mut self, address: Cell) -> Outcome {
        self.memory.fetch(address)?;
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
