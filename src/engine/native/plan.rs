//! Plans a unit: one flat list of steps, with callees and the likely targets of `execute` inlined.
//! A plan is all that the compiler's thread sees of the machine.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::engine::code::{return_address, stub};
use crate::engine::instruction::{Class, Instr};
use crate::engine::optimiser::Body;
use crate::engine::primitives::Op;
use crate::engine::{Engine, Tier};
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::{Cell, Machine};

/// Longer words stay threaded, as compiling them would take longer than it is likely to save.
const LONGEST_WORD: usize = 8000;
const DEEPEST_INLINING: usize = 8;
/// The most instructions of a callee that is inlined; twice that inside a loop.
const INLINED_CALLEE: usize = 30;
/// The same for one of several targets of an `execute`.
const INLINED_CHOICE: usize = 14;
/// A unit inlines this many instructions in all, and after that only tiny callees.
const INLINING_BUDGET: usize = 800;
const TINY_CALLEE: usize = 8;
/// How often a word is inlined into itself.
const INLINED_RECURSIONS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    Itself,
    /// The address of a unit.
    Known(usize),
    /// A word that may have native code by the time of the call.
    Word(WordId),
    /// The token on top of the stack.
    Token,
    Host(WordId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// An instruction that does not call or return, and its argument.
    Do(Op, Cell),
    /// Push the return address of an inlined call.
    Push(Cell),
    /// Drop it again, and go to the target.
    Pop,
    /// Drop the top of the stack if it is this token, else go to the target.
    Guard(Cell),
    /// Without a return address, this is a jump whose callee returns for the current word.
    Call {
        callee: Callee,
        return_address: Option<Cell>,
        is_cold: bool,
    },
    Return,
    /// Go on in threaded code.
    Leave,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub action: Action,
    pub target: Option<usize>,
    /// Where threaded code does the same.
    pub slot: u32,
    /// Cells on the return and locals stacks before the step, counted from the unit's entry.
    pub returns: i32,
    pub locals: i32,
}

impl Step {
    pub fn falls_through(&self) -> bool {
        !matches!(self.action, Action::Do(Op::Branch, _) | Action::Pop | Action::Return | Action::Leave)
    }
}

/// Where a unit is entered, and what it takes for granted.
#[derive(Clone, Copy)]
pub struct Origin {
    pub word: WordId,
    pub slot: u32,
    pub is_loop: bool,
    /// The cells that its word has on the return and locals stacks there.
    pub depths: (usize, usize),
    /// The newest word that it knows of.
    pub newest: WordId,
    /// Whether it checks the stacks only for what is sure to be taken from them.
    pub is_cautious: bool,
}

pub struct Plan {
    pub origin: Origin,
    pub steps: Vec<Step>,
}

impl Plan {
    /// The callees that had no native code when the plan was made.
    pub fn looked_up_words(&self) -> impl Iterator<Item = WordId> {
        self.steps.iter().filter_map(|step| {
            if let Action::Call { callee: Callee::Word(word), .. } = step.action { Some(word) } else { None }
        })
    }
}

/// What the native tier works out about a word, once.
pub struct Shape {
    pub body: Arc<Body>,
    pub start: u32,
    pub depths: Vec<Option<(isize, isize)>>,
    /// From each instruction, whether a throw is certain.
    doomed: Vec<bool>,
    /// Each loop's instructions, outer loops first.
    pub loops: Vec<Range<usize>>,
    /// How many instructions are not doomed.
    pub size: usize,
}

impl Shape {
    pub fn new(kind: Kind, body: Arc<Body>, start: u32) -> Result<Self, &'static str> {
        let needs_caller = |op: Op| {
            op.info().class == Class::Control
                && !matches!(op, Op::MaybeDup | Op::Depth | Op::FloatDepth | Op::Pick | Op::Roll | Op::Throw)
        };
        let depths = body
            .private_depths()
            .filter(|_| !matches!(kind, Kind::Primitive(number) if needs_caller(Op::ALL[number as usize])));
        let depths = depths.ok_or("it uses its return address, or the depth of its return stack varies")?;
        let code = &body.code;
        if code.len() > LONGEST_WORD {
            return Err("it is too long");
        }
        let mut doomed = vec![false; code.len() + 1];
        for (index, instr) in code.iter().enumerate().rev() {
            doomed[index] = match (instr.op, code.get(index + 1)) {
                (Op::Never, _) => true,
                (Op::Lit, Some(Instr { op: Op::Throw, .. })) if instr.arg != 0 => true,
                _ => doomed[index + 1] && instr.falls_through() && instr.target().is_none(),
            };
        }
        let loops = super::flow::loop_ranges(code.iter().map(Instr::target));
        let size = (0..code.len()).filter(|&index| !doomed[index]).count();
        Ok(Shape { body, start, depths, doomed, loops, size })
    }
}

/// The context in which a word's code is laid out.
#[derive(Clone, Copy)]
struct Site {
    returns: i32,
    locals: i32,
    /// Whether the word returns into this unit.
    is_inlined: bool,
    in_loop: bool,
    /// The word whose token a caller has just pushed, and which this one is likely to execute.
    passed: Option<WordId>,
}

struct Planner<'a> {
    engine: &'a mut Engine,
    machine: &'a Machine,
    origin: Origin,
    steps: Vec<Step>,
    /// The words being laid out, the outermost first.
    nest: Vec<WordId>,
    /// How many more instructions may be inlined.
    budget: usize,
}

impl Planner<'_> {
    fn push(&mut self, like: Step, action: Action) -> usize {
        self.steps.push(Step { action, ..like });
        self.steps.len() - 1
    }

    fn aim_here(&mut self, branches: impl IntoIterator<Item = usize>) {
        let here = self.steps.len();
        branches.into_iter().for_each(|branch| self.steps[branch].target = Some(here));
    }

    /// Lays out a range of a word's instructions. Gives the steps that return, if it is inlined.
    fn lay_out(&mut self, word: WordId, shape: &Shape, range: Range<usize>, site: Site) -> Vec<usize> {
        self.nest.push(word);
        self.origin.newest = self.origin.newest.max(word);
        let step_at = |index: usize| {
            let (returns, locals) = shape.depths.get(index).copied().flatten()?;
            let (returns, locals) = (site.returns + returns as i32, site.locals + locals as i32);
            Some(Step { action: Action::Leave, target: None, slot: shape.start + index as u32, returns, locals })
        };
        let (mut places, mut branches, mut returning) = (Vec::new(), Vec::new(), Vec::new());
        for index in range.clone() {
            places.push(self.steps.len());
            let (instr, Some(step)) = (shape.body.code[index], step_at(index)) else { continue };
            let site = Site { in_loop: site.in_loop || shape.loops.iter().any(|range| range.contains(&index)), ..site };
            match instr.op {
                _ if shape.doomed[index] => drop(self.push(step, Action::Leave)),
                Op::Exit => returning.extend(self.exit(step, site)),
                Op::Call | Op::Jump => {
                    let literal = shape.body.code[..index].last().filter(|last| last.op == Op::Lit);
                    let passed = literal.and_then(|literal| self.machine.dictionary.identify(literal.arg).ok());
                    returning.extend(self.call(
                        WordId(instr.arg as u32),
                        step,
                        Site { passed, ..site },
                        instr.op == Op::Jump,
                    ));
                }
                Op::Execute | Op::TailExecute => {
                    returning.extend(self.execute(&shape.body.code[..index], step, site, instr.op == Op::TailExecute))
                }
                Op::Host => self.real_call(Callee::Host(WordId(instr.arg as u32)), step, false, false),
                op => {
                    let branch = self.push(step, Action::Do(op, instr.arg));
                    branches.extend(instr.target().map(|target| (branch, target)));
                }
            }
        }
        if let Some(after) = step_at(range.end) {
            self.push(after, Action::Leave);
        }
        for (branch, target) in branches {
            let inside = target.checked_sub(range.start).and_then(|index| places.get(index).copied());
            self.steps[branch].target =
                inside.or_else(|| step_at(target).map(|outside| self.push(outside, Action::Leave)));
        }
        self.nest.pop();
        returning
    }

    /// Gives the step that returns, if it needs a target.
    fn exit(&mut self, step: Step, site: Site) -> Option<usize> {
        let action = match (site.is_inlined, self.origin.is_loop) {
            (true, _) => Action::Pop,
            (false, true) => Action::Leave,
            (false, false) => Action::Return,
        };
        Some(self.push(step, action)).filter(|_| site.is_inlined)
    }

    fn real_call(&mut self, callee: Callee, step: Step, is_tail: bool, is_cold: bool) {
        let return_address = (!is_tail).then(|| return_address(step.slot + 1));
        if let Callee::Word(word) | Callee::Host(word) = callee {
            self.origin.newest = self.origin.newest.max(word);
        }
        self.push(step, Action::Call { callee, return_address, is_cold });
    }

    /// Lays out a callee in place. For a tail call, gives the steps that return for the current word.
    fn inline(&mut self, word: WordId, shape: &Shape, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        self.budget = self.budget.saturating_sub(shape.size);
        let all = 0..shape.body.code.len();
        if is_tail {
            return self.lay_out(word, shape, all, Site { returns: step.returns, locals: step.locals, ..site });
        }
        self.push(step, Action::Push(return_address(step.slot + 1)));
        let returning = self.lay_out(
            word,
            shape,
            all,
            Site { returns: step.returns + 1, locals: step.locals, is_inlined: true, ..site },
        );
        self.aim_here(returning);
        Vec::new()
    }

    fn inlinable(&mut self, word: WordId, site: Site, largest: usize) -> Option<Arc<Shape>> {
        let shape = self.engine.shape(self.machine, word)?;
        let recursions = self.nest.iter().filter(|&&outer| outer == word).count();
        let largest = if site.in_loop { largest * 2 } else { largest };
        let fits = shape.size <= largest.min(self.budget.max(TINY_CALLEE))
            && recursions <= INLINED_RECURSIONS
            && self.nest.len() < DEEPEST_INLINING
            && self.steps.len() < LONGEST_WORD;
        fits.then_some(shape)
    }

    fn call(&mut self, word: WordId, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        let has_run = self.engine.code.arg(step.slot) != self.engine.code.address(stub::LINK) as Cell;
        let is_cold = !has_run && self.engine.tier != Tier::EagerNative;
        if self.engine.shape(self.machine, word).is_some_and(|shape| shape.doomed[0]) {
            self.push(step, Action::Leave);
            return Vec::new();
        }
        if let Some(shape) = self.inlinable(word, site, if is_cold { 0 } else { INLINED_CALLEE }) {
            return self.inline(word, &shape, step, site, is_tail);
        }
        let unit = self.engine.entries.get(word.index()).and_then(|entry| self.engine.unit_at(entry.start));
        let callee = match unit {
            _ if word == self.origin.word && !self.origin.is_loop => Callee::Itself,
            Some(unit) => Callee::Known(self.engine.native.units[unit].code),
            None => Callee::Word(word),
        };
        self.origin.newest = self.origin.newest.max(word);
        self.real_call(callee, step, is_tail, is_cold);
        self.after_tail_call(step, site, is_tail)
    }

    fn after_tail_call(&mut self, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        is_tail.then(|| self.exit(Step { slot: stub::EXIT, ..step }, site)).flatten().into_iter().collect()
    }

    /// The word that was passed to an `execute`, else those that it has run and that its deferred word stands for now.
    fn likely_targets(&self, before: &[Instr], slot: u32, passed: Option<WordId>) -> SmallVec<[WordId; 4]> {
        let current = match before {
            [.., Instr { op: Op::Lit, arg, .. }, Instr { op: Op::Fetch, .. }] => self.machine.memory.fetch(*arg).ok(),
            [.., Instr { op: Op::Lit, arg, .. }] => Some(*arg),
            _ => None,
        };
        let current = current.and_then(|token| self.machine.dictionary.identify(token).ok());
        let mut words = SmallVec::new();
        let passed = passed.filter(|_| current.is_none());
        for word in self.engine.code.recent_targets(slot).filter(|_| passed.is_none()).chain(current).chain(passed) {
            if !words.contains(&word)
                && self
                    .machine
                    .dictionary
                    .word(word)
                    .is_ok_and(|word| word.has_token() && !matches!(word.kind, Kind::Alias(_)))
            {
                words.push(word);
            }
        }
        words
    }

    fn execute(&mut self, before: &[Instr], step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        let targets = self.likely_targets(before, step.slot, site.passed);
        let site = Site { passed: None, ..site };
        let largest = if targets.len() == 1 { INLINED_CALLEE } else { INLINED_CHOICE };
        let (mut returning, mut done, mut covered) = (Vec::new(), Vec::new(), 0);
        for &word in &targets {
            // Threaded code runs a deferred primitive in its caller's slot, which a plan cannot express.
            let is_plain = !is_tail || word.index() >= Op::ALL.len();
            let Some(shape) = self.inlinable(word, site, largest).filter(|_| is_plain) else { continue };
            let guard = self.push(step, Action::Guard(self.machine.dictionary.token(word)));
            returning.extend(self.inline(word, &shape, step, site, is_tail));
            done.extend((!is_tail).then(|| self.push(Step { slot: step.slot + 1, ..step }, Action::Do(Op::Branch, 0))));
            self.aim_here([guard]);
            covered += 1;
        }
        if is_tail {
            // Deferred words may lead to each other without end, and a chain of jumps must not fill the host's stack.
            self.push(step, Action::Leave);
        } else {
            self.real_call(Callee::Token, step, false, covered == targets.len() && covered > 0);
        }
        self.aim_here(done);
        returning
    }
}

impl Engine {
    /// Plans a whole word, or one of its loops.
    pub(super) fn plan(
        &mut self,
        machine: &Machine,
        word: WordId,
        shape: &Shape,
        the_loop: Option<Range<usize>>,
    ) -> Plan {
        let (is_loop, range) = (the_loop.is_some(), the_loop.unwrap_or(0..shape.body.code.len()));
        let (returns, locals) = shape.depths[range.start].unwrap_or_default();
        let is_cautious = self.profile(word).is_cautious;
        let origin = Origin {
            word,
            slot: shape.start + range.start as u32,
            is_loop,
            depths: (returns as usize, locals as usize),
            newest: word,
            is_cautious,
        };
        let mut planner =
            Planner { engine: self, machine, origin, steps: Vec::new(), nest: Vec::new(), budget: INLINING_BUDGET };
        planner.lay_out(
            word,
            shape,
            range,
            Site { returns: -returns as i32, locals: -locals as i32, is_inlined: false, in_loop: false, passed: None },
        );
        let plan = Plan { origin: planner.origin, steps: planner.steps };
        self.native.horizon = self.native.horizon.max(plan.origin.newest.index() + 1);
        plan
    }
}
