//! Signals and the time limit: they stop the machine, so that the run can end in good order.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use libc::c_int;

use super::{TIMED_OUT, terminal};
use crate::Interrupter;

pub const TIMEOUT_MESSAGE: &str = "error: the program ran longer than --timeout allows\n";
/// How long the machine has to stop. Only a blocked write or one huge arithmetic step takes longer.
const GRACE_SECONDS: u32 = 2;

static MACHINE: OnceLock<Interrupter> = OnceLock::new();
/// The signal that is ending the run, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);
/// The same as a flag, for the line editor.
pub static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub enum Ending {
    Signal(c_int),
    Timeout,
}

pub fn ending() -> Option<Ending> {
    match ENDING.load(SeqCst) {
        0 => None,
        libc::SIGALRM => Some(Ending::Timeout),
        number => Some(Ending::Signal(number)),
    }
}

/// Ends the process as the signal would have, so that its parent sees the cause.
pub fn die_of(number: c_int) -> ! {
    // SAFETY: these calls take no pointers, and are safe in a signal handler.
    unsafe {
        libc::signal(number, libc::SIG_DFL);
        libc::raise(number);
        libc::_exit(128 + number)
    }
}

/// Does only what is safe in a signal handler: atomics and plain system calls.
extern "C" fn on_signal(number: c_int) {
    let Some(machine) = MACHINE.get() else { return };
    match (number, ending()) {
        (libc::SIGINT, _) => machine.interrupt(),
        (libc::SIGCONT, _) => terminal::forget_mode(),
        (libc::SIGALRM, Some(ending)) => {
            terminal::restore();
            match ending {
                Ending::Signal(first) => die_of(first),
                // SAFETY: the pointer and length are those of a string.
                Ending::Timeout => unsafe {
                    libc::write(libc::STDERR_FILENO, TIMEOUT_MESSAGE.as_ptr().cast(), TIMEOUT_MESSAGE.len());
                    libc::_exit(TIMED_OUT.into())
                },
            }
        }
        (_, Some(_)) => {}
        (_, None) => {
            ENDING.store(number, SeqCst);
            IS_ENDING.store(true, SeqCst);
            machine.halt();
            // SAFETY: it takes no pointers.
            unsafe { libc::alarm(GRACE_SECONDS) };
        }
    }
}

pub fn install(machine: Interrupter, timeout: Option<Duration>) {
    LazyLock::force(&IS_ENDING);
    let _ = MACHINE.set(machine);
    // SAFETY: the structures are plain data and outlive the calls, and the handler is safe for signals.
    unsafe {
        // Without SA_RESTART, so that a signal ends a wait for input.
        let (mut action, mut before): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = on_signal as extern "C" fn(c_int) as usize;
        for number in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGALRM, libc::SIGCONT] {
            libc::sigaction(number, &action, &mut before);
            // `nohup` must keep its meaning.
            if number == libc::SIGHUP && before.sa_sigaction == libc::SIG_IGN {
                libc::signal(number, libc::SIG_IGN);
            }
        }
        // A write past `ulimit -f` then fails like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        if let Some(timeout) = timeout {
            let mut timer: libc::itimerval = std::mem::zeroed();
            timer.it_value.tv_sec = timeout.as_secs().min(i32::MAX as u64) as _;
            timer.it_value.tv_usec = timeout.subsec_micros().max(1) as _;
            libc::setitimer(libc::ITIMER_REAL, &timer, std::ptr::null_mut());
        }
    }
}

/// How much of the main thread's stack the machine may use.
pub fn usable_stack() -> usize {
    const LARGEST: libc::rlim_t = 1 << 28;
    const RESERVE: usize = 256 << 10;
    let mut limit = libc::rlimit { rlim_cur: 1 << 20, rlim_max: 0 };
    // SAFETY: the pointer is valid for the call.
    unsafe { libc::getrlimit(libc::RLIMIT_STACK, &mut limit) };
    // Arguments and environment may take a quarter.
    (limit.rlim_cur.min(LARGEST) as usize / 4 * 3).saturating_sub(RESERVE).max(16 << 10)
}
