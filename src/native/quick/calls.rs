//! Quick code for calls of words and of functions in Rust, and for throws.

use std::mem::offset_of;

use super::control::FLOAT_TOP;
use super::writer::{Aside, BASE, Cache, DATA_POINTER, Item, MEMORY, RAX, RCX, TOP, Writer};
use crate::engine::analysis::{DATA, FLOAT, LOCALS};
use crate::engine::catching::{CATCH_MARK, CatchFrame};
use crate::engine::code::{Event, return_address};
use crate::engine::direct::DirectCall;
use crate::engine::instruction::Instr;
use crate::engine::operands::LOOSE_FLOATS;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::registers::Registers;
use crate::machine::{CELL, Cell};
use crate::native::counts::{BUCKETS, Bucket};
use crate::native::layout::{Callable, register};

const DATA_TOP: i32 = register(offset_of!(Registers, data.top));
pub const LOCALS_TOP: i32 = register(offset_of!(Registers, locals.top));
const HOST_MARKS: i32 = register(offset_of!(Registers, host_marks));
const LANDING: i32 = register(offset_of!(Registers, landing));
const OPERANDS: i32 = register(offset_of!(Registers, operands));
/// Where a function takes the cells after its memory: `rsi`, `rdx`, `rcx`, `r8` and `r9`.
const ARGUMENTS: [u8; 5] = [6, 2, 1, 8, 9];

/// What a cell of a catch frame is made from.
enum Source {
    Depth { stack: usize, less: i32 },
    HostMarks,
    Constant(Cell),
}

impl Writer<'_> {
    /// Sets the registers that a callee may have changed.
    fn recover(&mut self) {
        emit!(self; mov base, [rsp]);
        self.set(MEMORY, Item::Constant(self.layout.memory));
    }

    fn call_service(&mut self, service: usize, argument: u32) {
        emit!(self
            ; mov rcx, memory
            ; mov r8d, argument as i32
            ; mov rax, QWORD service as Cell
            ; call rax
        );
    }

    /// Pops a token, counts it, and leaves its `Callable` in `rcx`.
    fn look_up_token(&mut self) {
        let exit = self.exit();
        emit!(self
            ; mov r8d, edx
            ; and r8d, self.layout.index_mask as i32
            ; mov ecx, r8d
            ; shl ecx, size_of::<Callable>().ilog2() as i8
            ; mov rax, QWORD self.layout.callables as Cell
            ; add rcx, rax
            ; cmp [rcx], top
            ; jne =>exit
        );
        if let Some(buckets) = self.counts.site(self.index) {
            const { assert!(size_of::<Bucket>() == 8 && offset_of!(Callable, token) == 0) };
            emit!(self
                ; and edx, BUCKETS as i32 - 1
                ; mov rax, QWORD buckets.as_ptr().expose_provenance() as Cell
                ; mov [rax + top * 8 + offset_of!(Bucket, word) as i32], r8d
                ; inc DWORD [rax + top * 8 + offset_of!(Bucket, count) as i32]
            );
        }
        self.drop_top(1);
        self.settle();
    }

    /// Whether the word has nothing left to do after the current instruction but to return.
    fn is_last(&self) -> bool {
        let mut index = self.index + 1;
        loop {
            match self.shape.body.code[index] {
                Instr {
                    op: Op::Branch,
                    arg,
                    ..
                } if arg as usize > index => index = arg as usize,
                instr => return instr.op == Op::Exit,
            }
        }
    }

    pub fn call(&mut self, instr: Instr) {
        let (slot, word) = (self.shape.slot(self.index), WordId(instr.arg as u32));
        self.settle();
        // Left to threaded code, the trick stays inside the frame of this word.
        if self.engine.code.has_met(slot, Event::Trick) {
            return self.leave();
        }
        match instr.op {
            Op::Execute => self.look_up_token(),
            Op::Call => self.set_address(RCX, self.layout.callable(word)),
            _ => {}
        }
        let offset = self.return_offset(-1);
        emit!(self
            ; add base, offset
            ; mov QWORD [base], return_address(slot + 1) as i32
        );
        if instr.op == Op::Host {
            self.call_service(self.layout.service(word), word.0);
        } else if self.is_last() {
            // The callee returns for this word. Its return address is on the return stack all the same.
            emit!(self
                ; pop rax
                ; jmp QWORD [BYTE rcx + offset_of!(Callable, code) as i8]
            );
            self.known = Some(Default::default());
            return;
        } else {
            emit!(self; call QWORD [BYTE rcx + offset_of!(Callable, code) as i8]);
        }
        emit!(self; mov data, rax);
        self.recover();
        if let Some(handler) = self.shape.handler(self.index) {
            let landing = self.aside(Aside::Landing {
                index: self.index,
                handler,
            });
            emit!(self
                ; test rax, rax
                ; jz =>landing
            );
        }
        self.check_after_call();
    }

    pub fn throw(&mut self) {
        self.settle();
        let (done, offset) = (self.assembler.new_dynamic_label(), self.return_offset(0));
        emit!(self
            ; test top, top
            ; jz =>done
            ; add base, offset
        );
        self.call_service(self.layout.services.throw, self.shape.slot(self.index));
        match self.shape.handler(self.index) {
            Some(handler) => {
                emit!(self; mov data, rax);
                self.recover();
                self.land(self.index, handler);
            }
            None => emit!(self
                ; pop rcx
                ; ret
            ),
        }
        emit!(self; =>done);
        self.drop_top(1);
    }

    /// After a call at `index` has been diverted: goes to the handler if that is why, and else passes it on.
    pub fn land(&mut self, index: usize, handler: usize) {
        let elsewhere = self.aside(Aside::Exit {
            index,
            cache: Cache::settled(),
            is_tick: false,
        });
        let frame = self.shape.depths[handler].unwrap_or_default().returns * CELL as i32;
        let label = self.label(handler);
        emit!(self
            ; lea rax, [base + frame]
            ; cmp rax, [memory + LANDING]
            ; jne =>elsewhere
            ; mov data, [memory + DATA_TOP]
            ; mov top, [data]
            ; jmp =>label
        );
    }

    /// Leaves the depth of a stack in `rax`.
    pub fn depth(&mut self, stack: usize) {
        let offset = self.offset(0);
        match stack {
            DATA => emit!(self; lea eax, [data + offset]),
            FLOAT => emit!(self; mov eax, [memory + FLOAT_TOP]),
            _ => emit!(self; mov eax, [memory + LOCALS_TOP]),
        }
        emit!(self
            ; sub eax, self.layout.stacks[stack].0 as i32
            ; shr eax, 3
        );
    }

    pub fn push_frame(&mut self, instr: Instr) {
        let frame = CatchFrame {
            data: Source::Depth {
                stack: DATA,
                less: (instr.op == Op::Catch).into(),
            },
            float: Source::Depth {
                stack: FLOAT,
                less: 0,
            },
            locals: Source::Depth {
                stack: LOCALS,
                less: 0,
            },
            host_marks: Source::HostMarks,
            handler: Source::Constant(return_address(self.shape.slot(instr.arg as usize))),
            mark: Source::Constant(CATCH_MARK),
        };
        for (height, source) in (1..).zip(frame.cells()) {
            match source {
                Source::Depth { stack, less } => {
                    self.depth(stack);
                    emit!(self; sub eax, less);
                }
                Source::HostMarks => self.load(RAX, MEMORY, HOST_MARKS),
                Source::Constant(x) => self.set(RAX, Item::Constant(x)),
            }
            self.store(BASE, self.return_offset(-height), Item::Register(RAX));
        }
        if let Some((_, known)) = &mut self.blocks[instr.arg as usize] {
            *known = Some(Default::default());
        }
    }

    /// Calls the function of a primitive or of a direct word. Any other instruction is left to threaded code.
    pub fn call_function(&mut self, instr: Instr) {
        let function = match instr.op {
            Op::Direct => self
                .engine
                .direct(DirectCall::unpack(instr.arg).word)
                .map_or(0, |word| word.function as usize),
            op => (self.layout.services.primitive)(op),
        };
        if function == 0 {
            return self.leave();
        }
        let (data, float) = (instr.effect().data, instr.effect().float);
        self.store_below(0);
        emit!(self; mov [memory + DATA_TOP], data);
        self.load_floats(float.need as i32);
        for (register, depth) in ARGUMENTS.into_iter().zip((0..data.need as usize).rev()) {
            self.load(register, DATA_POINTER, self.offset(depth));
        }
        let exit = self.exit();
        emit!(self
            ; mov rdi, memory
            ; mov rax, QWORD function as Cell
            ; call rax
        );
        self.recover();
        emit!(self
            ; mov data, [memory + DATA_TOP]
            ; test rdx, rdx
            ; jnz =>exit
        );
        self.drop_top(data.need as usize);
        self.take_results(data.gives(), float.gives(), float.net as i32);
    }

    /// The first result is in `rax`, and the others are in the registers.
    fn take_results(&mut self, cells: usize, floats: usize, float_change: i32) {
        let operand = |place: usize| OPERANDS + place as i32 * CELL as i32;
        for place in 0..cells {
            match place {
                0 => {
                    self.set(TOP, Item::Register(RAX));
                    self.push(Item::Register(TOP));
                }
                _ => self.push_loaded(MEMORY, operand(place)),
            }
        }
        if floats > 0 || float_change != 0 {
            self.move_float_top(float_change);
        }
        for place in 0..floats {
            if cells + place > 0 {
                self.load(RAX, MEMORY, operand(LOOSE_FLOATS + place));
            }
            self.store(
                RCX,
                (place as i32 + 1 - floats as i32) * CELL as i32,
                Item::Register(RAX),
            );
        }
    }
}
