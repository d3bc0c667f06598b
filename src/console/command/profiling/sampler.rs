//! Takes samples: a thread sends the signal, its handler fills a mailbox, and the thread empties that.
//!
//! Running code keeps its place and the top of the return stack in the processor's registers, and which ones is up to
//! three compilers. So the handler notes every value that points into code or into the return stack, and `naming`
//! decides later which of them make sense together.

use std::cell::UnsafeCell;
use std::collections::{HashMap, HashSet};
use std::ffi::{c_int, c_void};
use std::io;
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::processor::{self, Interrupted, ThreadState};
use crate::engine::code::{return_address, slot_size};
use crate::host::threads;
use crate::machine::Cell;
use crate::machine::registers::Registers;
use crate::text::{IN_FORTH, INTERPRETING, System};

const INTERVAL: Duration = Duration::from_millis(1);
/// How many words of the call stack are searched.
const STACK_WORDS: usize = 256;
/// Of a deep return stack, so many cells at each end are searched.
const CELLS_PER_END: usize = 256;

/// What was running.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Leaf {
    Interpreter,
    /// The index of a word.
    Rust(u32),
    /// An address in native code.
    Native(usize),
    /// A slot.
    Threaded(u32),
    /// The engine, between two stretches of code.
    Engine,
}

/// A return address on the return stack.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Return {
    pub slot: u32,
    /// Whether it may be the topmost. Those above the true top are left over from earlier calls.
    pub may_be_top: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Sample {
    pub leaf: Leaf,
    /// Innermost first.
    pub returns: Vec<Return>,
}

/// Each distinct sample, with the processor time that it stands for.
#[derive(Default)]
pub struct Samples(Mutex<HashMap<Sample, Duration>>);

struct Letter {
    leaf: Leaf,
    returns: [Return; 2 * CELLS_PER_END],
    count: usize,
    /// The processor time that the sampled thread has used so far.
    clock: Duration,
}

/// What the handler works with.
struct Target {
    registers: *const Registers,
    activity: *const AtomicU32,
    native_code: Range<usize>,
    /// While this is set the letter is the thread's, and else the handler's.
    is_full: AtomicBool,
    letter: UnsafeCell<Letter>,
    is_ending: AtomicBool,
}

// SAFETY: only the handler follows the pointers, on the machine's own thread, and `is_full` guards the letter.
unsafe impl Send for Target {}
// SAFETY: as above.
unsafe impl Sync for Target {}

static TARGET: AtomicPtr<Target> = AtomicPtr::new(std::ptr::null_mut());

fn thread_clock() -> Duration {
    Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or_default()
}

impl Letter {
    /// Notes the return addresses below the highest of these values that points into the return stack.
    fn read_returns<'a>(
        &mut self,
        registers: &Registers,
        pointers: impl Iterator<Item = &'a usize>,
    ) {
        let (ceiling, capacity) = (registers.returns.ceiling, registers.returns.capacity());
        let bottom = ceiling.wrapping_sub(capacity);
        self.count = 0;
        let depth_of = |&pointer: &usize| {
            let depth = pointer.checked_sub(bottom.addr())? / size_of::<Cell>();
            // A check for room leaves a pointer near the ceiling.
            (depth < capacity - capacity.min(CELLS_PER_END)).then_some(depth)
        };
        let (mut tops, mut count) = ([0; 32], 0);
        for (top, depth) in tops.iter_mut().zip(pointers.filter_map(depth_of)) {
            (*top, count) = (depth, count + 1);
        }
        let highest = tops[..count].iter().copied().max().unwrap_or(0);
        let inner_end = highest.saturating_sub(CELLS_PER_END);
        let depths = (1..=inner_end.min(CELLS_PER_END)).chain(inner_end + 1..=highest);
        let mut may_be_top = false;
        for depth in depths.rev() {
            may_be_top |= tops[..count].contains(&depth);
            // SAFETY: that cell lies between the bottom and the ceiling.
            let cell = unsafe { bottom.add(depth).read_volatile() };
            let offset = cell.wrapping_sub(return_address(0)) as usize;
            let slot = offset / slot_size();
            if offset.is_multiple_of(slot_size()) && (1..registers.code_length).contains(&slot) {
                self.returns[self.count] = Return {
                    slot: slot as u32,
                    may_be_top: std::mem::take(&mut may_be_top),
                };
                self.count += 1;
            }
        }
    }
}

impl Target {
    fn leaf(&self, registers: &Registers, at: &Interrupted, stack: &[usize]) -> Leaf {
        let slot = |pointer: usize| {
            let index = pointer.checked_sub(registers.code.addr())? / slot_size();
            (index < registers.code_length).then_some(Leaf::Threaded(index as u32))
        };
        // The call is the instruction before the one that it returns to.
        let caller = |address| {
            self.native_code
                .contains(&address)
                .then(|| Leaf::Native(address - 1))
        };
        if self.native_code.contains(&at.instruction) {
            return Leaf::Native(at.instruction);
        }
        let in_registers = at.registers.iter().find_map(|&value| slot(value));
        let on_stack = || {
            stack
                .iter()
                .find_map(|&value| caller(value).or_else(|| slot(value)))
        };
        // A build that dispatches from a loop saves its place after each instruction.
        let saved = || slot(registers.ip).filter(|_| !cfg!(tail_calls));
        in_registers
            .or_else(on_stack)
            .or_else(saved)
            .unwrap_or(Leaf::Engine)
    }

    /// # Safety
    /// It must run in the handler, on the machine's thread.
    unsafe fn fill(&self, letter: &mut Letter, at: &Interrupted) {
        // SAFETY: the machine outlives the sampler, and stands still meanwhile.
        let (registers, activity) = unsafe { (&*self.registers, (*self.activity).load(Relaxed)) };
        let mut buffer = [0; STACK_WORDS];
        let saved_top = [registers.returns.top.addr()];
        let mut stack: &[usize] = &[];
        letter.leaf = match activity {
            INTERPRETING => Leaf::Interpreter,
            IN_FORTH => {
                // SAFETY: that is the stack pointer.
                stack = unsafe { processor::read_stack(at.stack, &mut buffer) };
                self.leaf(registers, at, stack)
            }
            word => Leaf::Rust(word),
        };
        let live: &[usize] = match letter.leaf {
            Leaf::Native(_) | Leaf::Threaded(_) => &at.registers,
            _ => {
                stack = &[];
                &[]
            }
        };
        letter.read_returns(registers, saved_top.iter().chain(live).chain(stack));
    }

    /// Empties the mailbox. A recursion is kept once, so that a long run has few distinct samples.
    fn collect(&self, samples: &Samples, clock: &mut Duration) {
        if !self.is_full.load(Acquire) {
            return;
        }
        // SAFETY: the letter is this thread's until `is_full` is cleared.
        let letter = unsafe { &*self.letter.get() };
        let mut seen = HashSet::new();
        let mut returns: Vec<Return> = letter.returns[..letter.count].into();
        returns.reverse();
        returns.retain(|it| seen.insert(it.slot) || it.may_be_top);
        returns.reverse();
        let sample = Sample {
            leaf: letter.leaf,
            returns,
        };
        let time = letter
            .clock
            .saturating_sub(std::mem::replace(clock, letter.clock));
        self.is_full.store(false, Release);
        let mut samples = samples.0.lock().unwrap_or_else(PoisonError::into_inner);
        *samples.entry(sample).or_default() += time;
    }
}

extern "C" fn on_signal(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the target is cleared, on this thread, before it is freed. All that is called is safe in a handler.
    unsafe {
        let Some(target) = TARGET.load(Acquire).as_ref() else {
            return;
        };
        if !target.is_full.load(Acquire) {
            let letter = &mut *target.letter.get();
            target.fill(letter, &processor::interrupted(context));
            letter.clock = thread_clock();
            target.is_full.store(true, Release);
        }
    }
}

/// The handler stays for good, since a signal may still be under way when a sampler ends.
fn install_handler() {
    // SAFETY: the structures are plain data, and outlive the calls.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
        libc::sigaction(libc::SIGPROF, &action, std::ptr::null_mut());
        libc::sigaddset(&mut action.sa_mask, libc::SIGPROF);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &action.sa_mask, std::ptr::null_mut());
    }
}

impl Samples {
    pub fn take(&self) -> HashMap<Sample, Duration> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Samples the thread that has started it, until it is dropped there.
pub struct Sampler {
    target: Arc<Target>,
    thread: Option<JoinHandle<()>>,
}

impl Sampler {
    pub fn start(
        system: &System,
        native_code: Range<usize>,
        samples: Arc<Samples>,
    ) -> io::Result<Self> {
        if !processor::IS_SUPPORTED {
            return Err(io::Error::other("it needs Linux on x86-64 or AArch64"));
        }
        let target = Arc::new(Target {
            registers: system.memory.registers(),
            activity: &system.activity,
            native_code,
            is_full: false.into(),
            letter: UnsafeCell::new(Letter {
                leaf: Leaf::Interpreter,
                returns: [Return::default(); _],
                count: 0,
                clock: Duration::ZERO,
            }),
            is_ending: false.into(),
        });
        // SAFETY: it takes no pointers.
        let sampled = unsafe { libc::pthread_self() } as usize;
        let (shared, mut clock) = (target.clone(), thread_clock());
        let state = ThreadState::of_this_thread();
        let work = move || {
            while !shared.is_ending.load(Relaxed) {
                // A signal would cut short a wait in a function of C.
                if !state.is_waiting() {
                    // SAFETY: that thread joins this one before it ends.
                    unsafe { libc::pthread_kill(sampled as libc::pthread_t, libc::SIGPROF) };
                }
                std::thread::sleep(INTERVAL);
                shared.collect(&samples, &mut clock);
            }
        };
        install_handler();
        let thread = threads::spawn(
            std::thread::Builder::new().name("octlet-profiler".into()),
            work,
        )?;
        TARGET.store(Arc::as_ptr(&target).cast_mut(), Release);
        Ok(Sampler {
            target,
            thread: Some(thread),
        })
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        TARGET.store(std::ptr::null_mut(), Release);
        self.target.is_ending.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
