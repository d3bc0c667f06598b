//! Other programs. A child never outlives the value that stands for it, nor the process.

use std::ffi::OsStr;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use super::Waiter;
use super::descriptor::Access;
use super::waiting::NAP;

/// How long a child has to tidy up after SIGTERM.
const GRACE: Duration = Duration::from_millis(200);
/// Another user's processes cannot be stopped, and might go on starting more.
const MOST_GENERATIONS: usize = 100;

pub struct Child(std::process::Child);

fn shell(command: &[u8]) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(OsStr::from_bytes(command));
    // The system ties this to the thread, so only the one that lasts as long as the process may ask for it.
    #[cfg(target_os = "linux")]
    if rustix::thread::gettid() == rustix::process::getpid() {
        let dies_with_parent = || {
            Ok(rustix::process::set_parent_process_death_signal(Some(
                Signal::KILL,
            ))?)
        };
        // SAFETY: it makes one system call, and touches no memory.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut shell, dies_with_parent) };
    }
    shell
}

/// Each process and its parent, where /proc tells.
fn processes() -> Vec<(Pid, Pid)> {
    let with_parent = |entry: std::fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let status = std::fs::read(entry.path().join("stat")).ok()?;
        let after_name = str::from_utf8(status.rsplit(|&byte| byte == b')').next()?).ok()?;
        Some((
            pid,
            Pid::from_raw(after_name.split_whitespace().nth(1)?.parse().ok()?)?,
        ))
    };
    std::fs::read_dir("/proc")
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(with_parent)
        .collect()
}

fn signal_all(members: &[Pid], signal: Signal) {
    members
        .iter()
        .for_each(|&pid| kill_process(pid, signal).unwrap_or(()));
}

/// Adds all descendants to some processes, and signals them. They share our process group, to share the terminal,
/// so they must be found one by one. Each is stopped first, so that it cannot start another meanwhile.
fn signal_family(family: &mut Vec<Pid>, signal: Signal) {
    let mut stopped = 0;
    for _ in 0..MOST_GENERATIONS {
        signal_all(&family[stopped..], Signal::STOP);
        stopped = family.len();
        let is_new = |(pid, parent): &(Pid, Pid)| family.contains(parent) && !family.contains(pid);
        let children: Vec<Pid> = processes()
            .into_iter()
            .filter(is_new)
            .map(|(pid, _)| pid)
            .collect();
        if children.is_empty() {
            break;
        }
        family.extend(children);
    }
    signal_all(family, signal);
    signal_all(family, Signal::CONT);
}

impl Child {
    /// Starts a shell command on the standard streams.
    pub fn start(command: &[u8]) -> io::Result<Self> {
        shell(command).spawn().map(Child)
    }

    /// Starts a shell command, and gives the other end of its output, of its input, or of both.
    pub(super) fn with_pipe(command: &[u8], access: Access) -> io::Result<(Self, OwnedFd)> {
        let mut shell = shell(command);
        let end = match access {
            Access::Read => {
                let (reader, writer) = io::pipe()?;
                shell.stdout(writer);
                reader.into()
            }
            Access::Write => {
                let (reader, writer) = io::pipe()?;
                shell.stdin(reader);
                writer.into()
            }
            Access::Both => {
                let (ours, theirs) = UnixStream::pair()?;
                let theirs = OwnedFd::from(theirs);
                shell.stdin(theirs.try_clone()?).stdout(theirs);
                ours.into()
            }
        };
        Ok((Child(shell.spawn()?), end))
    }

    /// Gives the wait status.
    pub fn wait(mut self, waiter: &Waiter) -> io::Result<i32> {
        #[cfg(target_os = "linux")]
        if let Ok(ending) = rustix::process::pidfd_open(
            Pid::from_child(&self.0),
            rustix::process::PidfdFlags::empty(),
        ) {
            waiter.until_ready(ending, super::waiting::PollFlags::IN)?;
        }
        loop {
            match self.0.try_wait()? {
                Some(status) => return Ok(status.into_raw()),
                None => waiter.sleep(NAP)?,
            }
        }
    }

    fn is_running(&mut self) -> bool {
        matches!(self.0.try_wait(), Ok(None))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if !self.is_running() {
            return;
        }
        let (root, start) = (Pid::from_child(&self.0), Instant::now());
        let mut family = vec![root];
        signal_family(&mut family, Signal::TERM);
        while !family.is_empty() && start.elapsed() < GRACE {
            std::thread::sleep(NAP);
            family.retain(|&pid| {
                if pid == root {
                    self.is_running()
                } else {
                    test_kill_process(pid).is_ok()
                }
            });
        }
        signal_family(&mut family, Signal::KILL);
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
