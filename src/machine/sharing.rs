//! Waits for files and for time that let other tasks run. Without tasks, they are the host's plain waits.

use std::os::fd::AsFd;
use std::path::Path;
use std::time::{Duration, Instant};

use super::files::{STDERR, STDOUT};
use super::tasks::Wait;
use super::throw::{Outcome, Throw};
use super::transfers::{IoOutcome, try_io};
use super::{Cell, Machine};
use crate::host::channel::{BUFFER, Channel};
use crate::host::descriptor::{Access, Descriptor};
use crate::host::waiting::PollFlags;
use crate::host::{Waiter, is_interruption};

/// `Instant` cannot hold every duration.
const LONGEST_WAIT: Duration = Duration::from_secs(1 << 32);

fn after(time: Duration) -> Instant {
    Instant::now() + time.min(LONGEST_WAIT)
}

impl Machine {
    /// Whether other tasks run while this file is waited for. They all wait for the output, which keeps it in order,
    /// and none runs during the last writes of a program that was told to stop.
    #[inline]
    pub(super) fn shares(&self, id: Cell) -> bool {
        self.tasks.can_switch()
            && !matches!(id, STDOUT | STDERR)
            && self
                .files
                .look_at(id)
                .is_some_and(|file| file.can_wait() && file.descriptor().is_ok())
            && !self.waiter.is_hurried()
    }

    /// A direct word calls this before it has done anything, if it may have to wait for a file.
    pub fn prepare_to_wait(&mut self, id: Cell) -> Outcome {
        self.c_gate.close();
        if self.shares(id) {
            self.insist_on_stacks()
        } else {
            Ok(())
        }
    }

    /// Waits until no other program has a lease on a file. None can get one while the result is kept.
    pub fn await_lease(&mut self, path: &Path, access: Access) -> Outcome<Option<Descriptor>> {
        if !path.is_file() {
            return Ok(None);
        }
        let opened = Descriptor::open(path, access, None, &self.waiter);
        Ok(self.unless_stopped(opened)?.ok())
    }

    pub fn sleep(&mut self, time: Duration) -> Outcome {
        if self.tasks.can_switch() {
            return self.wait(Wait {
                time: Some(after(time)),
                ..Wait::TURN
            });
        }
        self.flush_before_waiting()?;
        let slept = self.waiter.sleep(time);
        self.unless_stopped(slept)?
            .map_err(|error| Throw::io(&error, "wait"))
    }

    /// Whether reading a file, or writing it, would not wait. For that it waits here, within the patience.
    fn is_ready(
        &mut self,
        id: Cell,
        events: PollFlags,
        patience: Option<Duration>,
    ) -> IoOutcome<bool> {
        let file = try_io!(self.files.get(id));
        let Ok(descriptor) = file.descriptor() else {
            return Ok(Ok(true));
        };
        if events == PollFlags::IN && !file.unread().is_empty() {
            return Ok(Ok(true));
        }
        let ready = self.waiter.until(&[(descriptor.as_fd(), events)], patience);
        self.unless_stopped(ready.map(|ready| ready.is_some()))
    }

    /// Waits until a file can be read, or written, or has hung up. Gives false once the patience has run out.
    pub fn await_file(
        &mut self,
        id: Cell,
        events: PollFlags,
        patience: Option<Duration>,
    ) -> IoOutcome<bool> {
        if !self.shares(id) {
            self.flush_before_waiting()?;
            return self.is_ready(id, events, patience);
        }
        let (file, time) = (Some((id, events)), patience.map(after));
        let mut is_over = false;
        while !try_io!(self.is_ready(id, events, Some(Duration::ZERO))?) {
            if is_over {
                return Ok(Ok(false));
            }
            self.wait(Wait {
                file,
                time,
                notice: None,
            })?;
            is_over = time.is_some_and(|time| time <= Instant::now());
        }
        Ok(Ok(true))
    }

    /// Whether a file has bytes left that it could not send at once.
    fn is_congested(&mut self, id: Cell) -> bool {
        let file = self.files.find(id);
        file.is_some_and(|file| file.flush_quietly(Waiter::impatient()).is_err())
    }

    /// Empties the buffer of a file that is shared. A failure is kept for the next word on it.
    pub(super) fn drain_sharing(&mut self, id: Cell) -> Outcome {
        while self.is_congested(id) {
            self.wait(Wait {
                file: Some((id, PollFlags::OUT)),
                ..Wait::TURN
            })?;
        }
        Ok(())
    }

    pub(super) fn write_sharing(&mut self, id: Cell, bytes: &[u8]) -> IoOutcome {
        for piece in bytes.chunks(BUFFER) {
            if !try_io!(self.files.get(id)).has_room_for(piece) {
                self.drain_sharing(id)?;
            }
            // With room, the piece is in the buffer before this can give up.
            match try_io!(self.files.get(id)).write(piece, Waiter::impatient()) {
                Err(error) if is_interruption(&error) => self.drain_sharing(id)?,
                written => try_io!(written),
            }
        }
        Ok(Ok(()))
    }

    /// Writes out every buffer, but waits for no file that is shared. Gives those that have bytes left.
    pub(super) fn flush_without_waiting(&mut self) -> Outcome<Vec<Cell>> {
        let mut congested = Vec::new();
        for id in self.files.ids() {
            if !self.shares(id) {
                self.on_file(id, Channel::flush_quietly).map(drop)?;
            } else if self.is_congested(id) {
                congested.push(id);
            }
        }
        Ok(congested)
    }
}
