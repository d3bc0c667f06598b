//! A plan is one flat list of steps, with callees and the likely targets of `execute` inlined.
//! It is all that the compiler's thread sees of the machine.

mod evidence;
pub mod flow;
mod planner;
mod returns;
mod shortcuts;
mod unrolling;

use crate::engine::analysis::{Change, Depths};
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::Cell;
use crate::machine::dictionary::WordId;
pub use evidence::Evidence;
pub use planner::{LONGEST_PART, plan};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    Itself,
    Word(WordId),
    /// The token on top of the stack.
    Token,
    Host(WordId),
    /// The engine, which throws the top of the stack.
    Throw,
}

/// Words that differ only in what they push.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kin {
    /// Constants and variables.
    Constant,
    /// The words that go on in this `does>` part.
    ChildOf(WordId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// An instruction that does not call or return, and its argument.
    Do(Op, Cell),
    /// A direct word, and the address of its function.
    Direct(Instr, usize),
    /// Push the return address of an inlined call.
    Push(Cell),
    /// Drop it again, and go to the target.
    Pop,
    /// Drop the top of the return stack and go to the target if it is this address, else go on.
    ReturnTo(Cell),
    /// Drop the top of the stack if it is this token, else go to the target.
    Guard(Cell),
    /// Replace the top of the stack by what its word pushes if that word is of this kind, else go to the target.
    GuardKin(Kin),
    /// Without a return address, this is a jump whose callee returns for the current word.
    /// The target is the handler of a throw, if the unit has it.
    Call {
        callee: Callee,
        return_address: Option<Cell>,
        is_cold: bool,
    },
    /// Note the state, for a `Retreat`.
    Mark,
    /// Forget all since the `Mark`, and go to the target.
    Retreat,
    Return,
    /// Go on in threaded code.
    Leave,
}

/// How often a branch goes to its target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Odds {
    SeldomTaken,
    Even,
    MostlyTaken,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub action: Action,
    pub target: Option<usize>,
    pub odds: Odds,
    /// Where threaded code does the same.
    pub slot: u32,
    /// Cells on the return and locals stacks before the step, counted from the start of the unit's word.
    pub returns: i32,
    pub locals: i32,
    /// Whether `returns` is only a guess here, since the word plays tricks with the return stack.
    pub is_loose: bool,
    /// Whether its address may lie in a mapped file.
    pub reaches_files: bool,
    /// Whether a loop that starts here may be taken to count upwards, as nothing has shown otherwise.
    pub may_count_upwards: bool,
}

/// What a step asks of the data and float stacks, apart from what a callee does.
pub struct StepDemand {
    pub need: [i32; 2],
    pub change: Change,
    pub change_if_taken: Change,
}

impl Step {
    pub fn demand(&self) -> StepDemand {
        let instr = match self.action {
            Action::Do(op, argument) => Instr::new(op, argument),
            Action::Direct(instr, _) => instr,
            Action::Guard(_)
            | Action::Call {
                callee: Callee::Token,
                ..
            } => Instr::new(Op::Drop, 0),
            Action::GuardKin(_) => Instr::new(Op::Invert, 0),
            _ => Instr::new(Op::Label, 0),
        };
        let effect = instr.effect();
        StepDemand {
            need: [effect.data.need as i32, effect.float.need as i32],
            change: instr.change(),
            change_if_taken: match self.action {
                Action::Guard(_) => Change::default(),
                _ => instr.change_if_taken(),
            },
        }
    }

    fn lacks_handler(&self) -> bool {
        matches!(self.action, Action::Call { .. }) && self.target.is_none()
    }

    pub fn falls_through(&self) -> bool {
        use Action::*;
        !matches!(
            self.action,
            Do(Op::Branch, _)
                | Pop
                | Retreat
                | Return
                | Leave
                | Call {
                    callee: Callee::Throw,
                    ..
                }
        )
    }
}

/// Where a unit is entered, and what it takes for granted.
#[derive(Clone, Copy)]
pub struct Origin {
    pub slot: u32,
    pub is_loop: bool,
    /// The cells that its word has on the return and locals stacks there.
    pub depths: Depths,
    /// The newest word that it knows of.
    pub newest: WordId,
}

pub struct Plan {
    pub origin: Origin,
    pub steps: Vec<Step>,
}

impl Plan {
    /// The words that it calls through their `Callable`.
    pub fn callees(&self) -> impl Iterator<Item = WordId> {
        self.steps.iter().filter_map(|step| {
            if let Action::Call {
                callee: Callee::Word(word),
                ..
            } = step.action
            {
                Some(word)
            } else {
                None
            }
        })
    }
}
