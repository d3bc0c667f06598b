//! The one place where a machine waits, so that a request to stop ends any wait at once.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering::SeqCst, fence};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub use rustix::event::PollFlags;
use rustix::event::{PollFd, Timespec, poll};
use rustix::io::Errno;
use smallvec::SmallVec;

/// How often to look at what no descriptor tells of.
pub const NAP: Duration = Duration::from_millis(5);
/// `poll` takes no more on some systems.
const LONGEST_POLL: Duration = Duration::from_secs(86_400);

/// What another thread, or a signal handler, can ask of a running machine.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Stop {
    /// Throw -28.
    Interrupt = 1,
    /// Leave all running code, past every `catch`.
    Halt = 2,
}

#[derive(Default, Debug)]
struct Shared {
    request: AtomicU8,
    deferrals: AtomicU32,
    can_be_stopped: AtomicBool,
    /// A pipe that a request writes to, made at the first wait.
    bell: OnceLock<Option<(OwnedFd, OwnedFd)>>,
    deadline: Mutex<Option<Instant>>,
}

/// Clones share their requests.
#[derive(Clone, Default, Debug)]
pub struct Waiter(Arc<Shared>);

/// While this lives, requests are kept for later.
pub struct Deferral(Waiter);

impl Drop for Deferral {
    fn drop(&mut self) {
        self.0.0.deferrals.fetch_sub(1, SeqCst);
    }
}

fn new_bell() -> Option<(OwnedFd, OwnedFd)> {
    let (reader, writer) = io::pipe().ok()?;
    rustix::io::ioctl_fionbio(&reader, true)
        .and(rustix::io::ioctl_fionbio(&writer, true))
        .ok()?;
    Some((reader.into(), writer.into()))
}

impl Waiter {
    /// One that is always asked to stop, so that what would wait fails at once.
    pub fn impatient() -> &'static Waiter {
        static IMPATIENT: LazyLock<Waiter> = LazyLock::new(|| {
            let waiter = Waiter::default();
            waiter.request(Stop::Interrupt);
            waiter
        });
        &IMPATIENT
    }

    /// Safe in a signal handler.
    pub fn request(&self, stop: Stop) {
        self.0.request.fetch_max(stop as u8, SeqCst);
        fence(SeqCst);
        if let Some(Some((_, writer))) = self.0.bell.get() {
            // A full pipe has rung already.
            let _ = rustix::io::write(writer, &[0]);
        }
    }

    #[inline]
    pub fn is_requested(&self) -> bool {
        self.0.request.load(SeqCst) != 0 && self.0.deferrals.load(SeqCst) == 0
    }

    /// The pending request, which is then dealt with.
    #[inline]
    pub fn take(&self) -> Option<Stop> {
        let is_halt = || self.0.request.swap(0, SeqCst) == Stop::Halt as u8;
        self.is_requested().then(|| {
            if is_halt() {
                Stop::Halt
            } else {
                Stop::Interrupt
            }
        })
    }

    pub fn defer(&self) -> Deferral {
        self.0.deferrals.fetch_add(1, SeqCst);
        Deferral(self.clone())
    }

    /// A clone for whoever is to make requests.
    pub fn for_requests(&self) -> Waiter {
        self.0.can_be_stopped.store(true, SeqCst);
        self.clone()
    }

    pub(super) fn can_be_stopped(&self) -> bool {
        self.0.can_be_stopped.load(SeqCst)
    }

    /// After this long, waits fail with `TimedOut`. It is for the last writes of a program that was told to stop.
    pub fn hurry(&self, patience: Option<Duration>) {
        *self
            .0
            .deadline
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = patience.map(|time| Instant::now() + time);
    }

    pub fn is_hurried(&self) -> bool {
        self.deadline().is_some()
    }

    fn deadline(&self) -> Option<Instant> {
        *self
            .0
            .deadline
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until one of the descriptors is ready, or has hung up, and gives its index.
    /// Gives `None` once the patience has run out.
    pub fn until(
        &self,
        watched: &[(BorrowedFd, PollFlags)],
        patience: Option<Duration>,
    ) -> io::Result<Option<usize>> {
        Ok(self.until_some(watched, patience)?.first().copied())
    }

    /// As `until`, with the index of each that is ready.
    pub fn until_some(
        &self,
        watched: &[(BorrowedFd, PollFlags)],
        patience: Option<Duration>,
    ) -> io::Result<SmallVec<[usize; 2]>> {
        let bell = (patience != Some(Duration::ZERO) && !self.is_requested())
            .then(|| self.0.bell.get_or_init(new_bell).as_ref())
            .flatten();
        fence(SeqCst);
        let bell = bell.map(|(reader, _)| (reader.as_fd(), PollFlags::IN));
        let mut requests: SmallVec<[PollFd; 3]> = watched
            .iter()
            .chain(&bell)
            .map(|&(fd, events)| PollFd::from_borrowed_fd(fd, events))
            .collect();
        let end = patience.and_then(|patience| Instant::now().checked_add(patience));
        let deadline = self.deadline();
        let left = |until: Option<Instant>| {
            until.map(|until| until.saturating_duration_since(Instant::now()))
        };
        loop {
            if self.is_requested() {
                return Err(io::ErrorKind::Interrupted.into());
            }
            let longest = if bell.is_some() { LONGEST_POLL } else { NAP };
            let timeout = [left(end), left(deadline)]
                .into_iter()
                .flatten()
                .fold(longest, Duration::min);
            match poll(&mut requests, Timespec::try_from(timeout).ok().as_ref()) {
                Ok(_) | Err(Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
            let is_ready = |index: &usize| !requests[*index].revents().is_empty();
            let ready: SmallVec<_> = (0..watched.len()).filter(is_ready).collect();
            match bell {
                _ if !ready.is_empty() => return Ok(ready),
                Some((bell, _)) if is_ready(&watched.len()) => {
                    _ = rustix::io::read(bell, &mut [0; 64])
                }
                _ if left(end) == Some(Duration::ZERO) => return Ok(ready),
                _ if left(deadline) == Some(Duration::ZERO) => {
                    return Err(io::ErrorKind::TimedOut.into());
                }
                _ => {}
            }
        }
    }

    pub fn until_ready(&self, descriptor: impl AsFd, events: PollFlags) -> io::Result<()> {
        self.until(&[(descriptor.as_fd(), events)], None).map(drop)
    }

    pub fn sleep(&self, time: Duration) -> io::Result<()> {
        self.until(&[], Some(time)).map(drop)
    }
}
