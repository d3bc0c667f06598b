//! Work on another thread, for steps that cannot look for an interrupt by themselves.

use std::collections::VecDeque;
use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};

use super::Waiter;
use super::waiting::PollFlags;

/// Abandoned work cannot be ended, so this bounds the memory and the processors that it takes.
const MOST_ABANDONED: usize = 2;

/// Starts a thread that never gets a signal, which is left to the threads of the embedding program.
pub fn spawn<T: Send + 'static>(
    builder: Builder,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    // SAFETY: the sets are plain data, and the pointers are valid for the calls.
    unsafe {
        let (mut all, mut before): (libc::sigset_t, libc::sigset_t) = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let thread = builder.spawn(work);
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        thread
    }
}

/// The processors that a thread may run on.
#[cfg(feature = "jit")]
pub struct Processors {
    #[cfg(target_os = "linux")]
    allowed: Option<rustix::thread::CpuSet>,
}

#[cfg(feature = "jit")]
impl Processors {
    pub fn of_this_thread() -> Self {
        Processors {
            #[cfg(target_os = "linux")]
            allowed: rustix::thread::sched_getaffinity(None).ok(),
        }
    }

    /// The number of the one that is running this thread, if the system tells.
    pub fn current() -> Option<usize> {
        cfg_select! {
            target_os = "linux" => Some(rustix::thread::sched_getcpu()),
            _ => None,
        }
    }

    /// Moves this thread to the others, if there are any. A system may else wake it where its waker runs.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub fn avoid(&self, busy: usize) {
        #[cfg(target_os = "linux")]
        if let Some(mut others) = self
            .allowed
            .filter(|_| busy < rustix::thread::CpuSet::MAX_CPU)
        {
            others.unset(busy);
            // With none left the system refuses, and the thread stays where it is.
            let _ = rustix::thread::sched_setaffinity(None, &others);
        }
    }
}

/// Work that is under way.
pub struct Task<T> {
    /// Hangs up when the work is done.
    done: PipeReader,
    thread: JoinHandle<Option<T>>,
}

impl<T: Send + 'static> Task<T> {
    /// If the system refuses a thread, this does the work itself, and gives the result as its error.
    pub fn start<W: FnOnce() -> T + Send + 'static>(work: W) -> Result<Self, T> {
        let (sender, receiver) = mpsc::channel::<W>();
        let started = io::pipe().and_then(|(done, writer)| {
            let thread = spawn(Builder::new().name("octlet-task".into()), move || {
                let _hangs_up = writer;
                receiver.recv().ok().map(|work| work())
            })?;
            Ok(Task { done, thread })
        });
        match started {
            Ok(task) => sender
                .send(work)
                .map(|()| task)
                .map_err(|mpsc::SendError(work)| work()),
            Err(_) => Err(work()),
        }
    }

    /// What to wait for before `finish`.
    pub fn ending(&self) -> (BorrowedFd<'_>, PollFlags) {
        (self.done.as_fd(), PollFlags::IN)
    }

    pub fn finish(self) -> io::Result<T> {
        let result = self
            .thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result.ok_or_else(|| io::ErrorKind::BrokenPipe.into())
    }
}

/// Runs long computations so that the wait for them can be stopped.
#[derive(Default)]
pub struct Workshop {
    abandoned: VecDeque<PipeReader>,
}

impl Workshop {
    pub fn run<T: Send + 'static>(
        &mut self,
        waiter: &Waiter,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> io::Result<T> {
        if !waiter.can_be_stopped() {
            return Ok(work());
        }
        if self.abandoned.len() >= MOST_ABANDONED {
            waiter.until_ready(&self.abandoned[0], PollFlags::IN)?;
            self.abandoned.pop_front();
        }
        let task = match Task::start(work) {
            Ok(task) => task,
            Err(result) => return Ok(result),
        };
        match waiter.until(&[task.ending()], None) {
            Ok(_) => task.finish(),
            Err(error) => {
                self.abandoned.push_back(task.done);
                Err(error)
            }
        }
    }
}
