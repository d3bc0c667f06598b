//! Lays out a word and those that it inlines.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::returns::{Continuation, Returns};
use super::{Action, Callee, Origin, Plan, Step};
use crate::engine::analysis::Manners;
use crate::engine::code::{Event, return_address, stub};
use crate::engine::instruction::{Class, Instr};
use crate::engine::primitives::Op;
use crate::engine::{Engine, Tier};
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::{Cell, Machine};
use crate::native::counts::Counts;
use crate::native::profile::Profiles;
use crate::native::shape::Shape;

/// Optimising more instructions at once would take longer than it is likely to save.
pub const LONGEST_PART: usize = 8000;
/// A target of `execute` is worth a guard if it is that of one call in so many.
const GUARDED_RARITY: u64 = 6;
/// A word that has been outdated so often no longer counts on the targets of its `execute`s.
const MOST_OUTDATED: u8 = 2;
const DEEPEST_INLINING: usize = 8;
/// The most instructions of a callee that is inlined; twice that inside a loop.
const INLINED_CALLEE: usize = 30;
/// The same for one of several targets of an `execute`.
const INLINED_CHOICE: usize = 14;
/// A unit inlines this many instructions in all, and after that only tiny callees.
const INLINING_BUDGET: usize = 800;
const TINY_CALLEE: usize = 8;
/// How often a word is inlined into itself; twice that if it is very short.
const INLINED_RECURSIONS: usize = 2;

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
    profiles: &'a mut Profiles,
    root: WordId,
    origin: Origin,
    steps: Vec<Step>,
    /// The words being laid out, the outermost first.
    nest: Vec<WordId>,
    /// How many more instructions may be inlined.
    budget: usize,
    returns: Returns,
}

impl Planner<'_> {
    fn push(&mut self, like: Step, action: Action) -> usize {
        self.steps.push(Step { action, ..like });
        self.steps.len() - 1
    }

    fn aim_here(&mut self, branches: impl IntoIterator<Item = usize>) {
        let here = self.steps.len();
        branches
            .into_iter()
            .for_each(|branch| self.steps[branch].target = Some(here));
    }

    fn shape(&mut self, word: WordId) -> Option<Arc<Shape>> {
        self.profiles
            .shape(self.engine, &self.machine.dictionary, word)
    }

    /// What quick code has counted in the word of a slot, and the slot's index there.
    fn counts_at(&self, slot: u32) -> Option<(&Counts, usize)> {
        let profile = self.profiles.get(self.engine.code.owner(slot)?)?;
        Some((
            profile.counts.as_deref()?,
            (slot - profile.shape.as_ref()?.start) as usize,
        ))
    }

    fn has_thrown(&self, mut slots: Range<u32>) -> bool {
        self.engine.tier == Tier::EagerNative
            || slots.any(|slot| self.engine.code.has_met(slot, Event::Reached))
    }

    /// Whether an instruction leads to a throw that is too rare to be compiled.
    fn is_cut_off(&mut self, shape: &Shape, index: usize) -> bool {
        let (slot, length) = (
            shape.start + index as u32,
            shape.doomed[index..]
                .iter()
                .take_while(|&&doomed| doomed)
                .count(),
        );
        length > 0
            && (shape.body.code[index].op == Op::Never
                || !self.has_thrown(slot..slot + length as u32 + 1))
    }

    /// Lays out a range of a word's instructions. Gives the steps that return, if it is inlined.
    fn lay_out(
        &mut self,
        word: WordId,
        shape: &Shape,
        range: Range<usize>,
        site: Site,
    ) -> Vec<usize> {
        self.nest.push(word);
        self.origin.newest = self.origin.newest.max(word);
        let is_loose = shape.manners != Manners::Private;
        self.returns.tricks += usize::from(is_loose);
        self.returns.has_coroutines |= shape.manners == Manners::Swapping;
        let step_at = |index: usize| {
            let depths = shape.depths.get(index).copied().flatten()?;
            let (returns, locals) = (site.returns + depths.returns, site.locals + depths.locals);
            let slot = shape.start + index as u32;
            Some(Step {
                action: Action::Leave,
                target: None,
                slot,
                returns,
                locals,
                is_loose,
                reaches_files: false,
            })
        };
        let (mut places, mut branches, mut returning) = (Vec::new(), Vec::new(), Vec::new());
        for index in range.clone() {
            places.push(self.steps.len());
            let (instr, Some(step)) = (shape.body.code[index], step_at(index)) else {
                continue;
            };
            let site = Site {
                in_loop: site.in_loop || shape.loops.iter().any(|range| range.contains(&index)),
                ..site
            };
            let (first, tricks) = (self.steps.len(), self.returns.tricks);
            match instr.op {
                _ if self.is_cut_off(shape, index) => drop(self.push(step, Action::Leave)),
                Op::Throw if self.has_thrown(step.slot..step.slot + 1) => {
                    let test = self.push(step, Action::Do(Op::DupIf, 0));
                    self.real_call(Callee::Throw, step, true, true);
                    self.aim_here([test]);
                }
                Op::Exit => returning.extend(self.exit(step, site)),
                Op::Call | Op::Jump => {
                    let literal = shape.body.code[..index]
                        .last()
                        .filter(|last| last.op == Op::Lit);
                    let passed = literal
                        .and_then(|literal| self.machine.dictionary.identify(literal.arg).ok());
                    returning.extend(self.call(
                        WordId(instr.arg as u32),
                        step,
                        Site { passed, ..site },
                        instr.op == Op::Jump,
                    ));
                }
                Op::Execute | Op::TailExecute => {
                    returning.extend(self.execute(
                        &shape.body.code[..index],
                        step,
                        site,
                        instr.op == Op::TailExecute,
                    ));
                }
                Op::Try | Op::Catch => {
                    let handler = return_address(shape.start + instr.arg as u32);
                    self.push(step, Action::Do(instr.op, handler));
                }
                Op::Direct if let Some(direct) = self.engine.direct(WordId(instr.arg as u32)) => {
                    self.push(step, Action::Direct(instr, direct.function as usize));
                }
                Op::Host => {
                    self.real_call(Callee::Host(WordId(instr.arg as u32)), step, false, false)
                }
                op => {
                    let reaches_files = op.info().class == Class::Memory
                        && self.engine.code.has_met(step.slot, Event::Mapped);
                    let branch = self.push(
                        Step {
                            reaches_files,
                            ..step
                        },
                        Action::Do(op, instr.arg),
                    );
                    branches.extend(instr.target().map(|target| (branch, target)));
                }
            }
            if let Some(handler) = shape.handler(index)
                && handler > index
                && tricks == self.returns.tricks
            {
                let lands = |&call: &usize| {
                    matches!(
                        self.steps[call],
                        Step {
                            action: Action::Call { .. },
                            target: None,
                            ..
                        }
                    )
                };
                branches.extend(
                    (first..self.steps.len())
                        .filter(lands)
                        .map(|call| (call, handler)),
                );
            }
        }
        if let Some(after) = step_at(range.end) {
            self.push(after, Action::Leave);
        }
        for (branch, target) in branches {
            let inside = target
                .checked_sub(range.start)
                .and_then(|index| places.get(index).copied());
            self.steps[branch].target =
                inside.or_else(|| step_at(target).map(|outside| self.push(outside, Action::Leave)));
        }
        self.nest.pop();
        returning
    }

    /// Gives the step that returns, if it needs a target.
    fn exit(&mut self, step: Step, site: Site) -> Option<usize> {
        let action = if site.is_inlined {
            Action::Pop
        } else {
            Action::Return
        };
        let index = self.push(step, action);
        self.returns
            .doubtful
            .extend((!site.is_inlined).then_some(index));
        site.is_inlined.then_some(index)
    }

    fn real_call(&mut self, callee: Callee, step: Step, is_tail: bool, is_cold: bool) {
        // Left to threaded code, the trick stays inside the frame of this unit.
        if self.engine.code.has_met(step.slot, Event::Trick) {
            self.push(step, Action::Leave);
            return;
        }
        let return_address = (!is_tail).then(|| return_address(step.slot + 1));
        if let Callee::Word(word) | Callee::Host(word) = callee {
            self.origin.newest = self.origin.newest.max(word);
        }
        self.push(
            step,
            Action::Call {
                callee,
                return_address,
                is_cold,
            },
        );
    }

    /// Lays out a callee in place. For a tail call, gives the steps that return for the current word.
    fn inline(
        &mut self,
        word: WordId,
        shape: &Shape,
        step: Step,
        site: Site,
        is_tail: bool,
    ) -> Vec<usize> {
        self.budget = self.budget.saturating_sub(shape.size);
        let all = 0..shape.body.code.len();
        if is_tail {
            return self.lay_out(
                word,
                shape,
                all,
                Site {
                    returns: step.returns,
                    locals: step.locals,
                    ..site
                },
            );
        }
        let (address, tricks) = (return_address(step.slot + 1), self.returns.tricks);
        let push = self.push(step, Action::Push(address));
        let returning = self.lay_out(
            word,
            shape,
            all,
            Site {
                returns: step.returns + 1,
                locals: step.locals,
                is_inlined: true,
                ..site
            },
        );
        if self.returns.tricks > tricks {
            self.returns.doubtful.extend(&returning);
            self.returns.continuations.push(Continuation {
                address,
                push,
                next: self.steps.len(),
            });
        }
        self.aim_here(returning);
        Vec::new()
    }

    /// The instructions of a word and of the callees that it would inline in turn, counted up to `most`.
    fn weight(&mut self, word: WordId, shape: &Shape, most: usize) -> usize {
        let mut total = shape.size.max(1);
        for (slot, instr) in (shape.start..).zip(&shape.body.code) {
            let callee = WordId(instr.arg as u32);
            if total <= most && instr.op == Op::Call && callee != word && self.has_run(slot) {
                let small = self
                    .shape(callee)
                    .filter(|shape| shape.size <= INLINED_CALLEE);
                total += small.map_or(0, |shape| self.weight(callee, &shape, most - total));
            }
        }
        total
    }

    fn has_run(&self, call: u32) -> bool {
        self.engine.code.arg(call) != self.engine.code.address(stub::LINK) as Cell
            || self
                .counts_at(call)
                .is_some_and(|(counts, index)| counts.runs(index) > 0)
            || self.engine.tier == Tier::EagerNative
    }

    fn inlinable(&mut self, word: WordId, site: Site, largest: usize) -> Option<Arc<Shape>> {
        let shape = self.shape(word)?;
        let recursions = self.nest.iter().filter(|&&outer| outer == word).count();
        let largest =
            if site.in_loop || matches!(shape.manners, Manners::Reaching | Manners::Swapping) {
                largest * 2
            } else {
                largest
            };
        let fits = shape.size <= largest.min(self.budget.max(TINY_CALLEE))
            // Inlined, it would make all of its caller check the return stack.
            && shape.manners != Manners::Varying
            && recursions <= INLINED_RECURSIONS * if shape.size <= INLINED_CALLEE / 2 { 2 } else { 1 }
            && self.nest.len() < DEEPEST_INLINING
            && self.steps.len() < LONGEST_PART
            // Otherwise the budget would go to the upper levels, and leave calls in the innermost, which run most.
            && self.weight(word, &shape, 2 * largest) <= 2 * largest;
        fits.then_some(shape)
    }

    fn call(&mut self, word: WordId, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        let is_cold = !self.has_run(step.slot);
        if self.shape(word).is_some_and(|shape| shape.doomed[0])
            && !self.has_thrown(step.slot..step.slot + 1)
        {
            self.push(step, Action::Leave);
            return Vec::new();
        }
        if let Some(shape) = self.inlinable(word, site, if is_cold { 0 } else { INLINED_CALLEE }) {
            return self.inline(word, &shape, step, site, is_tail);
        }
        let is_itself = word == self.root && !self.origin.is_loop;
        let callee = if is_itself {
            Callee::Itself
        } else {
            Callee::Word(word)
        };
        self.real_call(callee, step, is_tail, is_cold);
        self.after_tail_call(step, site, is_tail)
    }

    fn after_tail_call(&mut self, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        is_tail
            .then(|| {
                self.exit(
                    Step {
                        slot: stub::EXIT,
                        ..step
                    },
                    site,
                )
            })
            .flatten()
            .into_iter()
            .collect()
    }

    /// The word that was passed to an `execute`, else those that it has run and that its deferred word stands for now.
    fn likely_targets(
        &self,
        before: &[Instr],
        slot: u32,
        passed: Option<WordId>,
    ) -> SmallVec<[WordId; 4]> {
        if self
            .profiles
            .get(self.root)
            .is_some_and(|profile| profile.outdated >= MOST_OUTDATED)
        {
            return SmallVec::new();
        }
        let current = match before {
            [
                ..,
                Instr {
                    op: Op::Lit, arg, ..
                },
                Instr { op: Op::Fetch, .. },
            ] => self.machine.memory.fetch(*arg).ok(),
            [
                ..,
                Instr {
                    op: Op::Lit, arg, ..
                },
            ] => Some(*arg),
            _ => None,
        };
        let current = current.and_then(|token| self.machine.dictionary.identify(token).ok());
        let mut words = SmallVec::new();
        let passed = passed.filter(|_| current.is_none());
        let counted = self
            .counts_at(slot)
            .and_then(|(counts, index)| counts.common_targets(index, GUARDED_RARITY));
        let seen = counted.unwrap_or_else(|| self.engine.code.recent_targets(slot).collect());
        for word in seen
            .into_iter()
            .filter(|_| passed.is_none())
            .chain(current)
            .chain(passed)
        {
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
        let site = Site {
            passed: None,
            ..site
        };
        let largest = if targets.len() == 1 {
            INLINED_CALLEE
        } else {
            INLINED_CHOICE
        };
        let (mut returning, mut done, mut covered) = (Vec::new(), Vec::new(), 0);
        for &word in &targets {
            // Threaded code runs a deferred primitive in its caller's slot, which a plan cannot express.
            let is_plain = !is_tail || word.index() >= Op::ALL.len();
            let Some(shape) = self.inlinable(word, site, largest).filter(|_| is_plain) else {
                continue;
            };
            let guard = self.push(step, Action::Guard(self.machine.dictionary.token(word)));
            returning.extend(self.inline(word, &shape, step, site, is_tail));
            done.extend((!is_tail).then(|| {
                self.push(
                    Step {
                        slot: step.slot + 1,
                        ..step
                    },
                    Action::Do(Op::Branch, 0),
                )
            }));
            self.aim_here([guard]);
            covered += 1;
        }
        self.real_call(
            Callee::Token,
            step,
            is_tail,
            covered == targets.len() && covered > 0,
        );
        returning.extend(self.after_tail_call(step, site, is_tail));
        self.aim_here(done);
        returning
    }
}

/// Plans a range of a word's instructions: all of them, or a loop.
pub fn plan(
    machine: &Machine,
    engine: &mut Engine,
    profiles: &mut Profiles,
    word: WordId,
    shape: &Shape,
    range: Range<usize>,
) -> Plan {
    let origin = Origin {
        slot: shape.slot(range.start),
        is_loop: range.start > 0,
        depths: shape.depths[range.start].unwrap_or_default(),
        newest: word,
    };
    let mut planner = Planner {
        engine,
        machine,
        profiles,
        root: word,
        origin,
        steps: Vec::new(),
        nest: Vec::new(),
        budget: INLINING_BUDGET,
        returns: Returns::default(),
    };
    let site = Site {
        returns: 0,
        locals: 0,
        is_inlined: false,
        in_loop: false,
        passed: None,
    };
    planner.lay_out(word, shape, range, site);
    let mut steps = planner.returns.resolve(planner.steps);
    super::unrolling::unroll_innermost(&mut steps);
    Plan {
        origin: planner.origin,
        steps,
    }
}
