//! The bodies of the primitives that need the inner interpreter's registers. See `inner` for why they are safe.

use super::catching::{CATCH_MARK, CatchFrame};
use super::code::{RETURN_BASE, Target, remember_target};
use super::inner::{Cpu, Flow, Pause, Slot, Step};
use super::instruction::Demand;
use super::operands::{Operands, Trap};
use super::primitives::*;
use crate::machine::Cell;
use crate::machine::dictionary::WordId;

impl Cpu {
    #[inline(always)]
    fn pop(&mut self) -> Cell {
        let x = self.tos;
        self.replace(Demand::taking(1), []);
        x
    }

    #[inline(always)]
    fn push(&mut self, x: Cell) -> Flow {
        self.replace(Demand::taking(0), [x]);
        Flow::Next
    }

    #[inline(always)]
    fn depth(&self) -> Cell {
        ((self.sp.addr() - self.registers().data.floor.addr()) / size_of::<Cell>()) as Cell
    }

    #[inline(always)]
    fn jump(&mut self, address: Cell) -> Flow {
        self.ip = std::ptr::with_exposed_provenance_mut(address as usize);
        Flow::Jumped
    }

    #[inline(always)]
    fn branch_if(&mut self, condition: bool) -> Flow {
        if condition {
            self.jump(self.arg())
        } else {
            Flow::Next
        }
    }

    #[inline(always)]
    pub(super) fn push_return_address(&mut self) {
        let offset = self.ip.wrapping_add(1).addr() - self.registers().code.addr();
        self.replace_returns(Demand::taking(0), [RETURN_BASE + offset as Cell]);
    }

    #[inline(always)]
    fn push_frame(&mut self, data: Cell) -> Flow {
        let registers = self.registers();
        let frame = CatchFrame {
            data,
            float: registers.float.depth() as Cell,
            locals: registers.locals.depth() as Cell,
            host_marks: registers.host_marks,
            handler: RETURN_BASE + self.arg() - registers.code.addr() as Cell,
            mark: CATCH_MARK,
        };
        self.replace_returns(Demand::taking(0), frame.cells());
        Flow::Next
    }

    /// The slot that the top of the return stack stands for.
    #[inline(always)]
    pub(super) fn return_slot(&self) -> Option<*mut Slot> {
        let [address] = self.peek_returns();
        let offset = address.wrapping_sub(RETURN_BASE) as u64;
        // Rotating moves a misaligned offset far out of range.
        let valid =
            offset.rotate_right(size_of::<Slot>().ilog2()) < self.registers().code_length as u64;
        valid.then(|| self.registers().code.wrapping_add(offset as usize).cast())
    }

    /// What the token on top of the stack runs, if the engine has prepared it.
    #[inline(always)]
    fn target(&mut self) -> Option<Target> {
        let (registers, word) = (self.registers(), WordId::of_token(self.tos));
        if word.index() >= registers.target_count {
            return None;
        }
        // SAFETY: the index was just checked.
        let target = unsafe { registers.targets.cast::<Target>().add(word.index()).read() };
        (target.token == self.tos).then_some(target)
    }

    #[inline(always)]
    fn remember(&mut self, token: Cell) {
        // SAFETY: `ip` points at a slot of `execute`, whose argument is only this history.
        remember_target(unsafe { &mut (*self.ip).arg }, WordId::of_token(token));
    }

    #[inline(always)]
    fn local(&self) -> *mut Cell {
        // A word has fewer locals than the stack has slack.
        self.registers()
            .locals
            .top
            .wrapping_sub(self.arg() as usize)
    }
}

/// Takes out the cell that is `depth` below `top`, and moves those above it down.
///
/// # Safety
/// Those cells must be on the stack.
pub unsafe extern "C" fn roll(top: *mut Cell, depth: usize) -> Cell {
    // SAFETY: the caller has checked the depth.
    unsafe {
        let taken = top.sub(depth).read();
        top.sub(depth).copy_from(top.sub(depth).add(1), depth);
        taken
    }
}

macro_rules! steps {
    ($cpu:ident; $($op:ident => $body:expr,)*) => {$(
        impl Step for $op {
            #[inline(always)]
            #[allow(unused_variables)]
            unsafe fn step($cpu: &mut Cpu) -> Flow {
                $body
            }
        }
    )*};
}

steps! { cpu;
    Lit => cpu.push(cpu.arg()),
    FloatLit => {
        cpu.replace_floats(Demand::taking(0), [f64::from_bits(cpu.arg() as u64)]);
        Flow::Next
    },
    MaybeDup => if cpu.tos == 0 { Flow::Next } else { cpu.push(cpu.tos) },
    Depth => cpu.push(cpu.depth()),
    FloatDepth => cpu.push(cpu.registers().float.depth() as Cell),
    LocalsDepth => cpu.push(cpu.registers().locals.depth() as Cell),
    ReturnMark => cpu.push(cpu.registers().returns.mark_of(cpu.rp)),
    SetReturnMark => {
        let dropped = cpu.tos.wrapping_sub(cpu.registers().returns.mark_of(cpu.rp)) as usize;
        if !dropped.is_multiple_of(size_of::<Cell>()) || dropped > cpu.rp.addr() - cpu.registers().returns.floor.addr() {
            return Flow::Trap(Trap::NotAMark);
        }
        cpu.rp = cpu.rp.wrapping_byte_sub(dropped);
        cpu.pop();
        Flow::Next
    },
    Pick => {
        if cpu.tos as u64 >= cpu.depth() as u64 - 1 {
            return Flow::Trap(Trap::TooDeep);
        }
        // SAFETY: the depth was just checked.
        cpu.tos = unsafe { cpu.sp.sub(cpu.tos as usize + 1).read() };
        Flow::Next
    },

    FloatPick => {
        let Some(&bits) = cpu.registers().float.cells().iter().rev().nth(cpu.tos as usize) else {
            return Flow::Trap(Trap::FloatTooDeep);
        };
        cpu.pop();
        cpu.replace_floats(Demand::taking(0), [f64::from_bits(bits as u64)]);
        Flow::Next
    },
    Roll => {
        if cpu.tos as u64 >= cpu.depth() as u64 - 1 {
            return Flow::Trap(Trap::TooDeep);
        }
        cpu.sp = cpu.sp.wrapping_sub(1);
        // SAFETY: the depth was just checked.
        cpu.tos = unsafe { roll(cpu.sp, cpu.tos as usize) };
        Flow::Next
    },

    Label => Flow::Next,
    Branch => cpu.branch_if(true),
    If => {
        let flag = cpu.pop();
        cpu.branch_if(flag == 0)
    },
    DupIf => if cpu.tos == 0 { cpu.pop(); cpu.branch_if(true) } else { Flow::Next },
    Loop => {
        let [limit, index] = cpu.peek_returns();
        cpu.replace_returns(Demand::taking(1), [index.wrapping_add(1)]);
        cpu.branch_if(index.wrapping_add(1) != limit)
    },
    PlusLoop => {
        let (step, [limit, index]) = (cpu.pop(), cpu.peek_returns());
        cpu.replace_returns(Demand::taking(1), [index.wrapping_add(step)]);
        // With this bias, crossing from limit-1 to limit in either direction is a signed overflow.
        cpu.branch_if((index.wrapping_sub(limit) ^ Cell::MIN).checked_add(step).is_some())
    },

    Call => {
        cpu.push_return_address();
        cpu.branch_if(true)
    },
    Jump => cpu.branch_if(true),
    Exit => {
        let Some(slot) = cpu.return_slot() else { return Flow::Trap(Trap::NotAReturnAddress) };
        cpu.replace_returns(Demand::taking(1), []);
        cpu.ip = slot;
        Flow::Jumped
    },
    Execute => {
        let Some(target) = cpu.target() else { return Flow::Pause(Pause::Prepare) };
        if cpu.rp >= cpu.registers().returns.ceiling {
            return Flow::Trap(Trap::Misfit);
        }
        let token = cpu.pop();
        cpu.remember(token);
        // A primitive runs in place, so that those of the return stack see their caller's.
        target.primitive().map_or_else(|| { cpu.push_return_address(); cpu.jump(target.code as Cell) }, Flow::Become)
    },
    TailExecute => {
        let Some(target) = cpu.target() else { return Flow::Pause(Pause::Prepare) };
        if target.primitive().is_some() {
            return Flow::Pause(Pause::Prepare);
        }
        let token = cpu.pop();
        cpu.remember(token);
        cpu.jump(target.code as Cell)
    },
    Host => cpu.call_host(),
    Try => cpu.push_frame(cpu.depth()),
    Catch => cpu.push_frame(cpu.depth() - 1),
    Direct => cpu.call_direct(),
    Throw => if cpu.tos == 0 { cpu.pop(); Flow::Next } else { Flow::Trap(Trap::Thrown) },

    Enter => {
        let (count, locals) = (cpu.arg() as usize, &mut cpu.registers().locals);
        if locals.top.wrapping_add(count) > locals.ceiling {
            return Flow::Trap(Trap::Locals);
        }
        for _ in 0..count {
            // SAFETY: the room was just checked. Volatile keeps so short a loop from becoming a call.
            unsafe {
                locals.top = locals.top.add(1);
                locals.top.write_volatile(0);
            }
        }
        Flow::Next
    },
    Leave => {
        let (rest, locals) = (cpu.local(), &mut cpu.registers().locals);
        if rest < locals.floor {
            return Flow::Trap(Trap::Locals);
        }
        locals.top = rest;
        Flow::Next
    },
    // SAFETY: see `Cpu::local`.
    Local => cpu.push(unsafe { cpu.local().read() }),
    ToLocal => {
        // SAFETY: see `Cpu::local`.
        unsafe { cpu.local().write(cpu.pop()) };
        Flow::Next
    },
    FloatLocal => {
        // SAFETY: see `Cpu::local`.
        cpu.replace_floats(Demand::taking(0), [unsafe { cpu.local().cast::<f64>().read() }]);
        Flow::Next
    },
    ToFloatLocal => {
        let [r] = cpu.peek_floats();
        cpu.replace_floats(Demand::taking(1), []);
        // SAFETY: see `Cpu::local`.
        unsafe { cpu.local().cast::<f64>().write(r) };
        Flow::Next
    },

    Never => Flow::Trap(Trap::DeadCode),
    Halt => Flow::Pause(Pause::Halt),
    Link => Flow::Pause(Pause::Link),
    Native => cpu.enter_native(),
    FirstCall => Flow::Pause(Pause::Tick),
}
