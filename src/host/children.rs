//! Other programs. A child never outlives the value that stands for it, nor the process.

use std::ffi::OsStr;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::Waiter;
use super::waiting::NAP;

/// How long a child has to tidy up after SIGTERM.
const GRACE: Duration = Duration::from_millis(200);

pub struct Child(std::process::Child);

fn shell(command: &[u8]) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(OsStr::from_bytes(command));
    // The system ties this to the thread, so only the one that lasts as long as the process may ask for it.
    #[cfg(target_os = "linux")]
    if rustix::thread::gettid() == rustix::process::getpid() {
        let dies_with_parent = || Ok(rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?);
        // SAFETY: it makes one system call, and touches no memory.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut shell, dies_with_parent) };
    }
    shell
}

/// A process and, where /proc tells, all that descend from it. They share our process group, to share the terminal.
fn family(root: Pid) -> Vec<Pid> {
    let with_parent = |entry: std::fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let status = std::fs::read(entry.path().join("stat")).ok()?;
        let after_name = str::from_utf8(status.rsplit(|&byte| byte == b')').next()?).ok()?;
        Some((pid, Pid::from_raw(after_name.split_whitespace().nth(1)?.parse().ok()?)?))
    };
    let mut others: Vec<_> =
        std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(with_parent).collect();
    let (mut family, mut next) = (vec![root], 0);
    while let Some(&member) = family.get(next) {
        family.extend(others.extract_if(.., |&mut (_, parent)| parent == member).map(|(pid, _)| pid));
        next += 1;
    }
    family
}

impl Child {
    /// Starts a shell command on the standard streams.
    pub fn start(command: &[u8]) -> io::Result<Self> {
        shell(command).spawn().map(Child)
    }

    /// Starts a shell command, and gives the other end of its output if `reads`, else of its input.
    pub(super) fn with_pipe(command: &[u8], reads: bool) -> io::Result<(Self, OwnedFd)> {
        let mut shell = shell(command);
        let mut child = if reads { shell.stdout(Stdio::piped()) } else { shell.stdin(Stdio::piped()) }.spawn()?;
        let end = child.stdout.take().map(OwnedFd::from).or(child.stdin.take().map(OwnedFd::from));
        Ok((Child(child), end.ok_or(io::ErrorKind::BrokenPipe)?))
    }

    /// Gives the wait status.
    pub fn wait(mut self, waiter: &Waiter) -> io::Result<i32> {
        #[cfg(target_os = "linux")]
        if let Ok(ending) = rustix::process::pidfd_open(Pid::from_child(&self.0), rustix::process::PidfdFlags::empty())
        {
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
        let (family, start) = (family(Pid::from_child(&self.0)), Instant::now());
        let signal_all =
            |members: &[Pid], signal| members.iter().for_each(|&pid| kill_process(pid, signal).unwrap_or(()));
        signal_all(&family, Signal::TERM);
        let is_left = |pid: &Pid| rustix::process::test_kill_process(*pid).is_ok();
        while (self.is_running() || family[1..].iter().any(is_left)) && start.elapsed() < GRACE {
            std::thread::sleep(NAP);
        }
        signal_all(&family[1..], Signal::KILL);
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
