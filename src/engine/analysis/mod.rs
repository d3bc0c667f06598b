//! What instructions do to the stacks. The optimiser, the native tier and the checker all ask here.
//!
//! `Edge` says what one instruction does on each way out of it, `moves` where a shuffle puts each cell, and
//! `Depths` what has added up at each place in a word.

mod depths;
mod loops;
mod shuffles;

pub use depths::private_depths;
#[cfg(feature = "jit")]
pub use depths::{Depths, Manners, doomed, manners_and_depths};
pub use loops::loop_ranges;
#[cfg(all(feature = "jit", target_arch = "x86_64"))]
pub use shuffles::Moves;
pub use shuffles::moves;

use super::direct::DirectCall;
use super::instruction::{Demand, Effect, Instr};
use super::primitives::Op;

/// The stacks, as indexes.
pub const DATA: usize = 0;
pub const FLOAT: usize = 1;
pub const RETURNS: usize = 2;
pub const LOCALS: usize = 3;

/// How much the depth of each stack changes.
pub type Change = [i32; 4];

/// A way out of an instruction.
#[derive(Clone, Copy)]
pub struct Edge {
    pub to: usize,
    pub change: Change,
}

impl Instr {
    /// What it asks of the stacks. For a call, that leaves out what the callee does.
    #[inline]
    pub fn effect(&self) -> Effect {
        let mut effect = self.op.info().effect;
        if self.op == Op::Direct {
            let call = DirectCall::unpack(self.arg);
            effect.data = Demand::exchanging(call.takes.into(), call.gives.into());
        }
        effect
    }

    /// The index that a branch leads to, or a throw in the region that this begins.
    #[inline]
    pub fn target(&self) -> Option<usize> {
        use Op::*;
        matches!(self.op, Branch | If | DupIf | Loop | PlusLoop | Try | Catch)
            .then_some(self.arg as usize)
    }

    /// Whether the next instruction can follow this one.
    pub fn falls_through(&self) -> bool {
        use Op::*;
        !matches!(self.op, Branch | Exit | Jump | TailExecute | Never)
    }

    /// Whether it runs other code, which returns to the next instruction.
    pub fn is_call(&self) -> bool {
        matches!(self.op, Op::Call | Op::Execute | Op::Host)
    }

    /// The change on the way to the next instruction. A callee takes its return address away again.
    #[inline]
    pub fn change(&self) -> Change {
        let Effect {
            data,
            float,
            returns,
        } = self.effect();
        let returns = if self.is_call() { 0 } else { returns.net };
        let locals = match self.op {
            Op::Enter => self.arg as isize,
            Op::Leave => -self.arg as isize,
            _ => 0,
        };
        [data.net, float.net, returns, locals].map(|net| net as i32)
    }

    /// The change on the way to its target.
    #[inline]
    pub fn change_if_taken(&self) -> Change {
        let mut change = self.change();
        match self.op {
            Op::DupIf => change[DATA] -= 1,
            // The code of the throw. For `catch`, that takes the place of the token.
            Op::Try => change[DATA] += 1,
            _ => {}
        }
        change
    }

    /// The ways out of this instruction, if it stands at `index`.
    pub fn edges(&self, index: usize) -> impl Iterator<Item = Edge> + use<> {
        let taken = self.target().map(|to| Edge {
            to,
            change: self.change_if_taken(),
        });
        let next = self.falls_through().then(|| Edge {
            to: index + 1,
            change: self.change(),
        });
        taken.into_iter().chain(next)
    }
}
