//! Chooses the task that has the next turn, and waits when none is ready.

use std::os::fd::AsFd;
use std::ptr::NonNull;
use std::time::{Duration, Instant};

use super::parking::{Extent, Parked, Places};
use super::{Job, MAIN, News, Wait};
use crate::host::Errno;
use crate::host::call_stack::stack_pointer;
use crate::host::waiting::PollFlags;
use crate::machine::account::Account;
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::throw::{self, Mishap, Outcome, Throw};
use crate::machine::{Machine, Unwind};

/// While tasks are ready, the clock is read after so many turns, and files are looked at so often.
const TURNS_PER_LOOK: u32 = 32;
const BETWEEN_LOOKS: Duration = Duration::from_millis(1);
/// If no task waits for a time or a file, a look only serves to send what has been written.
const TURNS_PER_FLUSH: u32 = 1024;

fn deadlock() -> Throw {
    let message = "every task is asleep or waits for another, so none can go on";
    Throw::new(throw::ior(&Errno::DEADLK.into()), message)
}

impl Machine {
    /// Lets the other tasks run until the wait is over.
    pub fn wait(&mut self, wait: Wait) -> Outcome {
        self.insist_on_stacks()?;
        self.tasks.ensure_main();
        self.tasks.bury();
        let index = self.tasks.current;
        if self.tasks.pinned > 0 {
            let is_asleep = std::mem::take(&mut self.tasks.job(index).is_asleep);
            if wait == Wait::TURN && !is_asleep {
                return Ok(());
            }
            let reason = "cannot wait for a task inside a callback from C or Rust";
            return Err(Throw::of_word(throw::UNSUPPORTED, reason));
        }
        let registers = self.memory.registers();
        let (data_top, return_top) = (registers.data.top, registers.returns.top);
        let extent = Extent {
            // A word in Rust that fails gives back the cells that it has popped.
            data_end: data_top.wrapping_add(1 + MOST_OPERANDS),
            return_top,
        };
        let places = self.places();
        self.prepare_to_park(places, extent)?;
        if self.tasks.running().news.is_none() {
            self.tasks.begin_wait(wait);
            if wait.time.is_some() || wait.file.is_some() {
                self.tasks.turns_left = self.tasks.turns_left.min(TURNS_PER_LOOK);
            }
            let next = self.choose_next();
            let mut job = NonNull::from(self.tasks.running());
            if next != job {
                // SAFETY: the operands lie in the slack, and the other job is ready.
                unsafe {
                    let parked = &mut job.as_mut().parked;
                    parked
                        .save_rest(places, &self.tasks.users, extent)
                        .expect("room has been made");
                    parked.save(places, extent);
                    self.switch(places, job, next);
                }
                let registers = self.memory.registers_mut();
                (registers.data.top, registers.returns.top) = (data_top, return_top);
                self.settle();
            }
        }
        self.take_news()
    }

    /// Throws if the running task has been killed or alerted.
    pub fn take_news(&mut self) -> Outcome {
        let news = &mut self.tasks.running().news;
        match news.take() {
            None => Ok(()),
            Some(News::Alert(mishap)) => Err(mishap.release()),
            Some(News::Killed) => {
                *news = Some(News::Killed);
                Err(self.unwind(Unwind::Quit))
            }
        }
    }

    fn prepare_to_park(&mut self, places: Places, extent: Extent) -> Outcome {
        let users = &self.tasks.users;
        let frames = self.task.stack.room().end.saturating_sub(stack_pointer());
        let size = Parked::room_needed(places, users, extent) + frames as u64;
        let job = self.tasks.jobs[self.tasks.current]
            .as_mut()
            .expect("it is running");
        let more = size.saturating_sub(job.charge.bytes());
        if job.index != MAIN && more > 0 && !job.charge.add(&self.account, more) {
            job.is_asleep = false;
            return Err(Account::refusal("the stacks of this task"));
        }
        job.parked.make_room(places, users, extent);
        job.stack_limit = self.task.native_limit();
        self.tasks.return_bottom = self.memory.registers().returns.bottom.addr();
        Ok(())
    }

    /// Waits until a task is ready, which may be the running one.
    pub(super) fn choose_next(&mut self) -> NonNull<Job> {
        if self.tasks.job(MAIN).news.is_none()
            && let Err(mishap) = Mishap::contain(|| self.await_ready())
        {
            self.tasks.alert_main(mishap);
        }
        self.tasks.ready.first().expect("one is ready")
    }

    fn await_ready(&mut self) -> Outcome {
        self.poll()?;
        match self.tasks.turns_left.checked_sub(1) {
            Some(left) => self.tasks.turns_left = left,
            None => self.look_around()?,
        }
        while self.tasks.ready.first().is_none() {
            self.idle()?;
        }
        Ok(())
    }

    /// Busy tasks must not keep those waiting whose time or input has come.
    fn look_around(&mut self) -> Outcome {
        let has_waiters = !self.tasks.on_time.is_empty() || !self.tasks.on_files.is_empty();
        self.tasks.turns_left = if has_waiters {
            TURNS_PER_LOOK
        } else {
            TURNS_PER_FLUSH
        };
        if !has_waiters && !self.files.any_open() {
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
