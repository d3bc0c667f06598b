//! Starts and ends tasks, and hands the machine from one to another.
//!
//! A switch moves only what threaded code, native code and direct words can see. The rest, which is the `Task`, the big
//! stack and what `Exchange` stands for, stays behind until `settle`. Tasks that only compute and `pause` never move it.

use std::ptr::NonNull;

use num_bigint::BigInt;

use super::parking::{Extent, Parked, Places};
use super::{Job, MAIN, Tasks};
use crate::host::context::Context;
use crate::machine::dictionary::WordId;
use crate::machine::memory::Ram;
use crate::machine::task::Task;
use crate::machine::throw::{Mishap, Outcome};
use crate::machine::{CELL, Cell, Machine};

/// What a task is charged at least. Its stacks count once they hold more.
const SMALLEST_CHARGE: u64 = 32 << 10;

/// Exchanges a task's own part of the state that lies outside the machine with the main task's.
pub type Exchange = Box<dyn FnMut(&mut Machine) + Send>;
/// What a task does. An error goes to the main task.
pub type Work = Box<dyn FnOnce(&mut Machine) -> Outcome + Send>;

/// What a task begins with.
pub struct Start {
    pub id: Cell,
    pub word: Option<WordId>,
    /// How many cells `work` holds for its stacks.
    pub cells: usize,
    pub exchange: Exchange,
    pub work: Work,
}

/// While a task is settled, these hold what belongs to the main task.
pub(super) struct Belongings {
    bigs: Vec<BigInt>,
    exchange: Exchange,
}

/// The whole life of a task.
unsafe extern "C" fn live(machine: *mut ()) -> ! {
    // SAFETY: `switch` has lent it, and its other users wait.
    let machine = unsafe { &mut *machine.cast::<Machine>() };
    let registers = machine.memory.registers_mut();
    registers.data.rewind(0);
    registers.returns.rewind(0);
    machine.settle();
    let job = machine.tasks.running();
    if let Some(work) = job.work.take().filter(|_| job.news.is_none())
        && let Err(mishap) = Mishap::contain(|| work(machine))
    {
        machine.tasks.alert_main(mishap);
    }
    machine.end_task();
    unreachable!("a task that has ended gets no turn")
}

impl Tasks {
    /// The top of the return stack and the epoch, for a task that comes back from a hop.
    pub fn state_at_pause(&mut self) -> (*mut Cell, u64) {
        let job = self.running();
        (
            std::ptr::with_exposed_provenance_mut(job.parked.return_top),
            job.epoch,
        )
    }

    /// Frees the stack of the last task that has ended, which could not do so while it was on it.
    pub(super) fn bury(&mut self) {
        if let Some(index) = self.ended.take() {
            self.jobs[index] = None;
            self.vacant.push(index);
        }
    }
}

impl Machine {
    /// Makes a task that has the next turn, in place of any with its id.
    pub fn start_task(&mut self, start: Start) -> Outcome {
        self.tasks.bury();
        let task = Task::for_coroutine()?;
        let size = (start.cells + self.tasks.users.len()) as u64 * CELL as u64;
        let charge = self
            .account
            .charge(size.max(SMALLEST_CHARGE), "another task")?;
        self.tasks.kill(start.id)?;
        self.memory.signals().expect_switches();
        let parked = Parked::child(self.places(), &self.tasks.users);
        self.tasks.add(Job {
            id: start.id,
            word: start.word,
            // SAFETY: the job keeps the stack. Only Octlet's own frames are ever suspended: see `Tasks::pinned`.
            context: unsafe { Context::new(task.stack.bounds(), live) },
            stack_limit: task.native_limit(),
            task: Some(task),
            work: Some(start.work),
            belongings: Some(Belongings {
                bigs: Vec::new(),
                exchange: start.exchange,
            }),
            parked,
            charge,
            ..Job::default()
        });
        Ok(())
    }

    fn end_task(&mut self) {
        let index = self.tasks.current;
        self.settle_for(MAIN);
        self.tasks.withdraw(index);
        self.tasks.retire_id(index);
        self.tasks.bury();
        self.tasks.ended = Some(index);
        let job = self.tasks.running();
        (job.parked, job.charge) = Default::default();
        let job = job.into();
        let places = self.places();
        places.clear_rest();
        let next = self.choose_next();
        // SAFETY: it is the running job, and the other is ready.
        unsafe { self.switch(places, job, next) };
    }

    pub(super) fn places(&mut self) -> Places {
        // SAFETY: they are only used by methods of this machine, between other uses of its memory.
        unsafe { Places::of(self.memory.ram()) }
    }

    /// # Safety
    /// The running job must have been saved, and this one must be ready.
    #[inline(always)]
    unsafe fn load(&mut self, places: Places, job: &Job) {
        self.tasks.current = job.index;
        // SAFETY: every job's state is from this machine.
        unsafe { job.parked.load(places) };
        places.signals().limit_stack(job.stack_limit as u64);
    }

    /// Returns when the machine has come back.
    ///
    /// # Safety
    /// The first job must be the running one, and have been saved. The second must be ready.
    pub(super) unsafe fn switch(&mut self, places: Places, from: NonNull<Job>, to: NonNull<Job>) {
        let (from, to) = (from.as_ptr(), to.as_ptr());
        // SAFETY: jobs are boxed, and every context expects the machine.
        unsafe {
            (*to).parked.load_rest(places, &self.tasks.users);
            self.load(places, &*to);
            let machine = std::ptr::from_mut(self).cast();
            Context::switch(&raw mut (*from).context, &raw mut (*to).context, machine);
        }
    }

    /// Does all of a `pause` in native code but the hop between the two contexts that it gives. It gives none if anything
    /// calls for `wait`, or with `IS_SMALL` if either task has more state than is always copied.
    ///
    /// # Safety
    /// `ram` must be the machine's, and the extent must be that of its stacks.
    #[inline(always)]
    pub unsafe fn prepare_hop<const IS_SMALL: bool>(
        &mut self,
        ram: Ram,
        extent: Extent,
        epoch: u64,
    ) -> Option<(*mut Context, *mut Context)> {
        let (job, next) = self.tasks.ready.first_two()?;
        let (from, to) = (job.as_ptr(), next.as_ptr());
        // SAFETY: the first job is the one that is running, and all in the ring are ready.
        unsafe {
            (*from).epoch = epoch;
            let turns_left = self.tasks.turns_left.checked_sub(1)?;
            if self.tasks.pinned > 0 || (*to).epoch != epoch || (*to).news.is_some() {
                return None;
            }
            let places = Places::of(ram);
            let has_rest = places.have_rest(extent) || !self.tasks.users.is_empty();
            if IS_SMALL && (has_rest || (*to).parked.has_rest) || !IS_SMALL && (*to).work.is_some()
            {
                return None;
            } else if has_rest {
                (*from)
                    .parked
                    .save_rest(places, &self.tasks.users, extent)?;
            }
            (*from).parked.save(places, extent);
            if !IS_SMALL {
                (*to).parked.load_rest(places, &self.tasks.users);
            }
            self.load(places, &*to);
            self.tasks.ready.start_at(next);
            self.tasks.turns_left = turns_left;
            Some((&raw mut (*from).context, &raw mut (*to).context))
        }
    }

    /// Gives the running task the rest of its state.
    #[inline(always)]
    pub(in crate::machine) fn settle_task(&mut self) {
        if self.tasks.settled != self.tasks.current {
            self.settle_for(self.tasks.current);
        }
    }

    #[cold]
    fn settle_for(&mut self, index: usize) {
        let old = std::mem::replace(&mut self.tasks.settled, index);
        if let Some(task) = self.tasks.job(index).task.take() {
            self.tasks.job(old).task = Some(std::mem::replace(&mut self.task, task));
        }
        for owner in [old, index] {
            if let Some(mut belongings) = self.tasks.job(owner).belongings.take() {
                self.bigs.swap_stack(&mut belongings.bigs);
                (belongings.exchange)(self);
                self.tasks.job(owner).belongings = Some(belongings);
            }
        }
    }
}
