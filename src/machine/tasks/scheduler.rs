//! Starts tasks, switches between them, and waits when none is ready.

use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use super::parking::Parked;
use super::{Body, Exchange, Job, MAIN, Wait};
use crate::host::Errno;
use crate::host::call_stack::stack_pointer;
use crate::host::coroutine::Coroutine;
use crate::host::waiting::PollFlags;
use crate::machine::account::Account;
use crate::machine::dictionary::WordId;
use crate::machine::task::Task;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine, Unwind};

/// What a task is charged at least. Its stacks count once they hold more.
const SMALLEST_CHARGE: u64 = 32 << 10;
/// While tasks are ready, the clock is read after so many turns, and files are looked at so often.
const TURNS_PER_LOOK: u32 = 32;
const BETWEEN_LOOKS: Duration = Duration::from_millis(1);

/// What a task begins with.
pub struct Start<'a> {
    pub id: Cell,
    pub word: Option<WordId>,
    pub data: &'a [Cell],
    pub exchange: Exchange,
}

fn deadlock() -> Throw {
    let message = "every task is asleep or waits for another, so none can go on";
    Throw::new(throw::ior(&Errno::DEADLK.into()), message)
}

impl Machine {
    /// Makes a task that has the next turn, in place of any with its id. An error of `work` goes to the main task.
    pub fn start_task(
        &mut self,
        start: Start,
        work: impl FnOnce(&mut Machine) -> Outcome + Send + 'static,
    ) -> Outcome {
        let task = Task::for_coroutine()?;
        let stack = task.stack.bounds();
        let size = Parked::size_of_running(self).max(SMALLEST_CHARGE);
        let charge = self.account.charge(size, "another task")?;
        self.tasks.kill(start.id)?;
        let begin = |suspender, machine: *mut Machine| {
            // SAFETY: the scheduler has lent it, and does not use it until this task waits or ends.
            let machine = unsafe { &mut *machine };
            let job = machine.tasks.job(machine.tasks.current);
            job.suspender = Some(suspender);
            if job.is_killed { Ok(()) } else { work(machine) }
        };
        // SAFETY: the job keeps the stack. Only Octlet's own frames are ever suspended: see `Tasks::pinned`.
        let coroutine = unsafe { Coroutine::new(stack, begin) };
        let parked = Parked::child(self, task, start.data);
        let index = self.tasks.add(Job {
            id: start.id,
            word: start.word,
            body: Some(Body {
                coroutine,
                exchange: start.exchange,
            }),
            parked,
            is_queued: true,
            charge,
            ..Job::default()
        });
        self.tasks.ready.push_front(index);
        Ok(())
    }

    /// Lets the other tasks run until the wait is over.
    pub fn wait(&mut self, wait: Wait) -> Outcome {
        self.insist_on_stacks()?;
        self.tasks.ensure_main();
        let index = self.tasks.current;
        if self.tasks.pinned > 0 {
            let is_asleep = std::mem::take(&mut self.tasks.job(index).is_asleep);
            if wait == Wait::TURN && !is_asleep {
                return Ok(());
            }
            let reason = "cannot wait for a task inside a callback from C or Rust";
            return Err(Throw::of_word(throw::UNSUPPORTED, reason));
        }
        self.tasks.job(index).parked.lowest_frame = stack_pointer();
        let outcome = if index == MAIN {
            self.schedule(wait)
        } else {
            self.suspend(wait)
        };
        if outcome.is_err() {
            self.tasks.withdraw(index);
        }
        outcome
    }

    fn suspend(&mut self, wait: Wait) -> Outcome {
        let index = self.tasks.current;
        let frames = self.task.stack.room().end.saturating_sub(stack_pointer());
        let size = Parked::size_of_running(self) + frames as u64;
        let (job, account) = (self.tasks.job(index), &self.account);
        let more = size.saturating_sub(job.charge.bytes());
        if more > 0 && !job.charge.add(account, more) {
            return Err(Account::refusal("the stacks of this task"));
        }
        if let Some(suspender) = job.suspender.clone().filter(|_| !job.is_killed) {
            self.tasks.begin_wait(index, wait);
            // SAFETY: this is the task that it was given to.
            unsafe { suspender.suspend(self) };
        }
        if self.tasks.job(index).is_killed {
            return Err(self.unwind(Unwind::Quit));
        }
        Ok(())
    }

    fn schedule(&mut self, wait: Wait) -> Outcome {
        self.tasks.begin_wait(MAIN, wait);
        let outcome = self.give_turns();
        self.switch_to(MAIN);
        outcome
    }

    /// Returns when it is the main task's turn.
    fn give_turns(&mut self) -> Outcome {
        loop {
            self.poll()?;
            self.tasks.turns += 1;
            if self.tasks.turns >= TURNS_PER_LOOK {
                self.look_around()?;
            }
            match self.tasks.next_ready() {
                Some(MAIN) => return Ok(()),
                Some(index) => self.give_turn(index)?,
                None => self.idle()?,
            }
        }
    }

    fn give_turn(&mut self, index: usize) -> Outcome {
        self.switch_to(index);
        let mut body = self
            .tasks
            .job(index)
            .body
            .take()
            .expect("only the main task has none");
        (body.exchange)(self);
        let ending = body.coroutine.resume(self);
        (body.exchange)(self);
        self.tasks.job(index).body = Some(body);
        if ending.is_some() {
            self.switch_to(MAIN);
            self.tasks.remove(index);
        }
        ending.unwrap_or(Ok(()))
    }

    fn switch_to(&mut self, index: usize) {
        let old = std::mem::replace(&mut self.tasks.current, index);
        if old == index {
            return;
        }
        let mut jobs = std::mem::take(&mut self.tasks.jobs);
        if let Ok([Some(leaving), Some(coming)]) = jobs.get_disjoint_mut([old, index]) {
            leaving.parked.save(self);
            coming.parked.load(self);
            let task = coming.parked.task.take();
            leaving.parked.task = task.map(|task| std::mem::replace(&mut self.task, task));
        }
        self.tasks.jobs = jobs;
        self.memory
            .signals()
            .limit_stack(self.task.native_limit() as u64, &self.waiter);
    }

    /// Busy tasks must not keep those waiting whose time or input has come.
    fn look_around(&mut self) -> Outcome {
        self.tasks.turns = 0;
        if self.tasks.on_time.is_empty() && self.tasks.on_files.is_empty() && !self.files.any_open()
        {
            return Ok(());
        }
        let now = Instant::now();
        self.wake_on_time(now);
        if self.tasks.next_look.is_none_or(|next| next <= now) {
            self.watch_files(Some(Duration::ZERO))?;
            self.tasks.next_look = Some(Instant::now() + BETWEEN_LOOKS);
        }
        Ok(())
    }

    fn idle(&mut self) -> Outcome {
        let first = self.tasks.on_time.first().map(|&(time, _)| time);
        if first.is_none() && self.tasks.on_files.is_empty() {
            return Err(deadlock());
        }
        self.watch_files(first.map(|time| time.saturating_duration_since(Instant::now())))?;
        self.wake_on_time(Instant::now());
        Ok(())
    }

    fn wake_on_time(&mut self, now: Instant) {
        while let Some(&(_, index)) = self.tasks.on_time.first().filter(|(time, _)| *time <= now) {
            self.tasks.end_wait(index);
        }
    }

    /// Sends what can be sent, and wakes the tasks whose files are ready.
    fn watch_files(&mut self, mut patience: Option<Duration>) -> Outcome {
        let unsent = self.flush_without_waiting()?;
        let (mut watched, mut watchers, mut woken) = (Vec::new(), Vec::new(), Vec::new());
        for &index in &self.tasks.on_files {
            let Some((id, events)) = self.tasks.jobs[index]
                .as_ref()
                .and_then(|job| job.wait.file)
            else {
                continue;
            };
            // Another task may have closed the file, or read from it.
            let file = self.files.look_at(id);
            let file = file.filter(|file| events != PollFlags::IN || file.unread().is_empty());
            match file.and_then(|file| file.descriptor().ok()) {
                Some(descriptor) => {
                    watched.push((descriptor.as_fd(), events));
                    watchers.push(index);
                }
                None => {
                    woken.push(index);
                    patience = Some(Duration::ZERO);
                }
            }
        }
        let senders = unsent
            .iter()
            .filter_map(|&id| self.files.look_at(id)?.descriptor().ok());
        watched.extend(senders.map(|descriptor| (descriptor.as_fd(), PollFlags::OUT)));
        let ready = self.waiter.until_some(&watched, patience);
        let ready = self
            .unless_stopped(ready)?
            .map_err(|error| Throw::io(&error, "wait"))?;
        woken.extend(
            ready
                .into_iter()
                .filter_map(|position| watchers.get(position)),
        );
        woken
            .into_iter()
            .for_each(|index| self.tasks.end_wait(index));
        Ok(())
    }
}
