//! Contexts on x86-64, where a switch is one jump. A coroutine's call and return would both be mispredicted.

use std::arch::{asm, naked_asm};

use corosensei::stack::Stack;

use super::{Entry, Sequel};
use crate::host::call_stack::Bounds;

#[derive(Default)]
#[repr(C)]
pub struct Context {
    stack_pointer: usize,
    instruction: usize,
}

impl Context {
    /// # Safety
    /// The stack must be unused, and outlive the context. Whenever the work has switched away, its frames must be fit
    /// to move to another thread, and to be forgotten.
    pub unsafe fn new(stack: Bounds, entry: Entry) -> Self {
        // The entry finds the stack as a call leaves it. Its return address is still 0, which ends a backtrace.
        Context {
            stack_pointer: stack.base().get() - size_of::<usize>(),
            instruction: entry as usize,
        }
    }

    /// While it is not running, its frames lie from here upwards.
    #[cfg(feature = "jit")]
    pub fn lowest_frame(&self) -> usize {
        self.stack_pointer
    }

    /// Returns when another context switches to `from`.
    ///
    /// # Safety
    /// `from` must be running, and neither may move. `argument` must suit what `to` goes on with.
    #[inline(always)]
    pub unsafe fn switch(from: *mut Context, to: *mut Context, argument: *mut ()) {
        // SAFETY: the two registers that cannot be declared as lost are kept on the stack.
        unsafe {
            asm!(
                "push rbp",
                "push rbx",
                "lea rax, [rip + 2f]",
                "mov [rsi], rsp",
                "mov [rsi + 8], rax",
                "mov rsp, [rdx]",
                "jmp [rdx + 8]",
                "2:",
                "pop rbx",
                "pop rbp",
                in("rdi") argument,
                in("rsi") from,
                in("rdx") to,
                lateout("r12") _,
                lateout("r13") _,
                lateout("r14") _,
                lateout("r15") _,
                clobber_abi("sysv64"),
            );
        }
    }
}

/// As `Context::switch`, but gives back what it was to keep. Only after a switch does that pass through the sequel.
///
/// # Safety
/// As for `Context::switch`, and `to` must not be new.
#[unsafe(naked)]
pub unsafe extern "C" fn hop<S: Sequel>(
    kept: S::Kept,
    from: *mut Context,
    to: *mut Context,
) -> S::Kept {
    naked_asm!(
        "push rbp; push rbx; push r12; push r13; push r14; push r15",
        "push rdi; push rsi",
        "lea rax, [rip + 2f]",
        "mov [rdx], rsp",
        "mov [rdx + 8], rax",
        "mov rsp, [rcx]",
        // The argument is null. Between two hops, no jump is needed.
        "xor edi, edi",
        "cmp rax, [rcx + 8]",
        "jne 4f",
        "2:",
        "pop rdx; pop rax",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp",
        "test rdi, rdi",
        "jnz 3f",
        // The processor would expect a return to go to the last caller, which is in the other context.
        "pop rcx",
        "jmp rcx",
        "3:",
        "mov rsi, rdx; mov rdx, rdi; mov rdi, rax",
        "jmp {resume}",
        "4:",
        "jmp [rcx + 8]",
        resume = sym S::resume,
    )
}
