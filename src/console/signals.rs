//! Signals and the time limit: they stop the machine, so that the run can end in good order.

use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::time::Duration;

use libc::{SIGALRM, SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGXFSZ, c_int};

use super::terminal;
use crate::Interrupter;

/// The signal that is ending the run, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);

pub enum Ending {
    Signal(c_int),
    Timeout,
}

pub fn ending() -> Option<Ending> {
    match ENDING.load(SeqCst) {
        0 => None,
        SIGALRM => Some(Ending::Timeout),
        number => Some(Ending::Signal(number)),
    }
}

/// Ends the process as the signal would have, so that its parent sees the cause.
pub fn die_of(number: c_int) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(number);
    signal_hook::low_level::exit(128 + number)
}

fn is_ignored(number: c_int) -> bool {
    // SAFETY: the structure is plain data, and this call only fills it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(number, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Safe in a signal handler.
fn unblock(number: c_int) {
    // SAFETY: the set is plain data, and outlives the calls.
    unsafe {
        let mut only: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, number);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, std::ptr::null_mut());
    }
}

/// Stops as SIGTSTP does. signal-hook would raise SIGSTOP, which also stops a process that no shell can continue.
fn suspend() {
    terminal::restore();
    // SAFETY: the structures are plain data, and all of these calls are safe in a signal handler.
    unsafe {
        let (default, mut ours): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        libc::sigaction(SIGTSTP, &default, &mut ours);
        unblock(SIGTSTP);
        libc::raise(SIGTSTP);
        libc::sigaction(SIGTSTP, &ours, std::ptr::null_mut());
    }
    terminal::resume();
}

/// Does only what is safe in a signal handler: atomics and plain system calls.
fn on_signal(number: c_int, machine: &Interrupter) {
    match number {
        SIGINT => machine.interrupt(),
        SIGTSTP => suspend(),
        SIGCONT => terminal::resume(),
        // A write past `ulimit -f` then fails like any other.
        SIGXFSZ => {}
        _ if ENDING.compare_exchange(0, number, SeqCst, SeqCst).is_ok() => machine.halt(),
        _ => {}
    }
}

/// Dropping this ends the routing of signals to a machine.
pub struct Handlers(Vec<signal_hook::SigId>);

impl Drop for Handlers {
    fn drop(&mut self) {
        self.0
            .drain(..)
            .for_each(|handler| _ = signal_hook::low_level::unregister(handler));
    }
}

pub fn install(machine: Interrupter, has_timeout: bool, has_terminal: bool) -> Handlers {
    // SAFETY: it takes no pointers. Ignoring this signal would lose the status of every child.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    let of_terminal = [SIGTSTP, SIGCONT].into_iter().filter(|_| has_terminal);
    let numbers = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ, SIGALRM]
        .into_iter()
        .chain(of_terminal);
    let register = |number| {
        let machine = machine.clone();
        // SAFETY: see `on_signal`.
        unsafe { signal_hook::low_level::register(number, move || on_signal(number, &machine)) }
            .ok()
    };
    Handlers(
        numbers
            .filter(|&number| !is_ignored(number) || number == SIGALRM && has_timeout)
            .filter_map(register)
            .collect(),
    )
}

/// The timer goes on ringing, in case it first does so between two machines.
pub fn set_timer(timeout: Option<Duration>) {
    let Some(timeout) = timeout else { return };
    // The parent may have left it blocked.
    unblock(SIGALRM);
    // SAFETY: the timer is plain data, and outlives the call.
    unsafe {
        let mut timer: libc::itimerval = std::mem::zeroed();
        timer.it_value.tv_sec = timeout.as_secs().min(i32::MAX as u64) as _;
        timer.it_value.tv_usec = timeout.subsec_micros().max(1) as _;
        timer.it_interval.tv_sec = 1;
        libc::setitimer(libc::ITIMER_REAL, &timer, std::ptr::null_mut());
    }
}

/// How much of the main thread's stack the machine may use.
pub fn usable_stack() -> usize {
    const LARGEST: u64 = 1 << 28;
    const RESERVE: usize = 256 << 10;
    let limit = rustix::process::getrlimit(rustix::process::Resource::Stack)
        .current
        .unwrap_or(LARGEST);
    // Arguments and environment may take a quarter.
    (limit.min(LARGEST) as usize / 4 * 3)
        .saturating_sub(RESERVE)
        .max(16 << 10)
}
