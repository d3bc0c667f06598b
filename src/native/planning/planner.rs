//! Lays out a word and those that it inlines.

use std::ops::Range;
use std::sync::Arc;

use super::evidence::{Evidence, odds};
use super::returns::{Continuation, Returns};
use super::shortcuts;
use super::{Action, Callee, Kin, Odds, Origin, Plan, Step};
use crate::engine::analysis::Manners;
use crate::engine::code::{Event, return_address, stub};
use crate::engine::instruction::{Class, Instr};
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::native::counts::{FEW_TARGETS, Share};
use crate::native::shape::Shape;

/// Optimising more instructions at once would take longer than it is likely to save.
pub const LONGEST_PART: usize = 8000;
const DEEPEST_INLINING: usize = 8;
/// The most instructions of a callee that is inlined; twice that inside a loop.
const INLINED_CALLEE: usize = 30;
/// The same for one of a few targets of an `execute`.
const INLINED_CHOICE: usize = 14;
/// A unit inlines this many instructions in all, and after that only tiny callees.
const INLINING_BUDGET: usize = 800;
const TINY_CALLEE: usize = 8;
/// How often a word is inlined into itself; twice that if it is very short.
const INLINED_RECURSIONS: usize = 2;
/// The share of an `execute`'s calls that makes a target nearly the only one, one of a few, and worth a guard at all.
const ONLY_TARGET: f32 = 0.95;
const COMMON_TARGET: f32 = 1.0 / 6.0;
const GUARDED_TARGET: f32 = 1.0 / 14.0;
/// Unless they serve this share of the calls together, guards only delay the others.
const WORTH_GUARDS: f32 = 0.4;
/// With this share, they leave the rest to an exit.
const ALL_TARGETS: f32 = 0.9999;

/// The context in which a word's code is laid out.
#[derive(Clone, Copy, Default)]
struct Site {
    returns: i32,
    locals: i32,
    /// Whether the word returns into this unit.
    is_inlined: bool,
    in_loop: bool,
    /// The word whose token a caller has just pushed, and which this one is likely to execute.
    passed: Option<WordId>,
}

/// The instructions of a word that are to be laid out.
struct Selection {
    word: WordId,
    shape: Arc<Shape>,
    range: Range<usize>,
    wanted: Vec<bool>,
    /// Of those that are not wanted, this one retreats. The others leave.
    retreat: Option<usize>,
}

/// A guard at an `execute`, and the code that runs if it holds.
struct Guess {
    guard: Action,
    callee: Option<Selection>,
}

struct Planner<'a> {
    evidence: Evidence<'a>,
    origin: Origin,
    steps: Vec<Step>,
    /// The words being laid out, the outermost first.
    nest: Vec<WordId>,
    /// How many more instructions may be inlined.
    budget: usize,
    returns: Returns,
}

impl Selection {
    fn size(&self) -> usize {
        self.wanted.iter().filter(|&&is_wanted| is_wanted).count()
    }

    /// A step that leaves at an instruction, if the word ever gets there.
    fn step_at(&self, index: usize, site: Site) -> Option<Step> {
        let depths = (*self.shape.depths.get(index)?)?;
        Some(Step {
            action: Action::Leave,
            target: None,
            odds: Odds::Even,
            slot: self.shape.slot(index),
            returns: site.returns + depths.returns,
            locals: site.locals + depths.locals,
            is_loose: self.shape.manners != Manners::Private,
            reaches_files: false,
            may_count_upwards: false,
        })
    }
}

impl Planner<'_> {
    fn push(&mut self, like: Step, action: Action) -> usize {
        self.steps.push(Step { action, ..like });
        self.steps.len() - 1
    }

    fn aim_here(&mut self, branches: impl IntoIterator<Item = usize>) {
        let here = self.steps.len();
        for branch in branches {
            self.steps[branch].target = Some(here);
        }
    }

    fn select(&self, word: WordId, shape: Arc<Shape>) -> Selection {
        let (range, wanted) = (0..shape.body.code.len(), self.evidence.wanted(word, &shape));
        Selection {
            word,
            shape,
            range,
            wanted,
            retreat: None,
        }
    }

    /// Gives the steps that return, if the word is inlined.
    fn lay_out(&mut self, selection: &Selection, site: Site) -> Vec<usize> {
        let Selection {
            word,
            shape,
            range,
            wanted,
            ..
        } = selection;
        self.nest.push(*word);
        self.origin.newest = self.origin.newest.max(*word);
        self.returns.tricks += usize::from(shape.manners != Manners::Private);
        self.returns.has_coroutines |= shape.manners == Manners::Swapping;
        let (counts, starts) = (self.evidence.counts(*word), shape.block_starts());
        let (mut places, mut branches, mut returning) = (Vec::new(), Vec::new(), Vec::new());
        for index in range.clone() {
            let (first, tricks) = (self.steps.len(), self.returns.tricks);
            places.push(first);
            let Some(mut step) = selection.step_at(index, site) else {
                continue;
            };
            if !wanted[index] {
                if selection.retreat == Some(index) {
                    self.push(step, Action::Retreat);
                } else if selection.retreat.is_none() && (starts[index] || wanted[index - 1]) {
                    self.push(step, Action::Leave);
                }
                continue;
            }
            let instr = shape.body.code[index];
            if let (Op::If | Op::DupIf, Some(counts)) = (instr.op, &counts) {
                step.odds = odds(shape, counts, index);
            }
            if let Some(range) = shape.loops.iter().find(|range| range.start == index) {
                step.may_count_upwards = self.evidence.may_count_upwards(shape, range);
            }
            let in_loop = site.in_loop || shape.loops.iter().any(|range| range.contains(&index));
            returning.extend(self.instruction(shape, index, step, Site { in_loop, ..site }));
            if !matches!(instr.op, Op::Try | Op::Catch) {
                branches.extend(instr.target().map(|target| (first, target)));
            }
            if let Some(handler) = shape.handler(index)
                && tricks == self.returns.tricks
            {
                let calls =
                    (first..self.steps.len()).filter(|&call| self.steps[call].lacks_handler());
                branches.extend(calls.map(|call| (call, handler)));
            }
        }
        if let Some(after) = selection.step_at(range.end, site) {
            self.push(after, Action::Leave);
        }
        for (branch, target) in branches {
            let inside = target
                .checked_sub(range.start)
                .and_then(|index| places.get(index).copied());
            let outside = || Some(self.push(selection.step_at(target, site)?, Action::Leave));
            let target = inside.or_else(outside);
            self.steps[branch].target = target;
        }
        self.nest.pop();
        returning
    }

    /// Gives the steps that return for the current word.
    fn instruction(&mut self, shape: &Shape, index: usize, step: Step, site: Site) -> Vec<usize> {
        let (instr, before) = (shape.body.code[index], &shape.body.code[..index]);
        let word = WordId(instr.arg as u32);
        match instr.op {
            Op::Exit => return self.exit(step, site),
            Op::Call | Op::Jump => {
                let literal = before.last().filter(|last| last.op == Op::Lit);
                let dictionary = &self.evidence.machine.dictionary;
                let token = literal
                    .map(|literal| literal.arg)
                    .filter(|&x| dictionary.named_by(x).is_some());
                let site = Site {
                    passed: token.map(WordId::of_token),
                    ..site
                };
                return self.call(word, step, site, instr.op == Op::Jump);
            }
            Op::Execute | Op::TailExecute => {
                return self.execute(before, step, site, instr.op == Op::TailExecute);
            }
            Op::Host => self.real_call(Callee::Host(word), step, false, false),
            Op::Throw if self.evidence.has_thrown(step.slot..step.slot + 1) => {
                let test = self.push(step, Action::Do(Op::DupIf, 0));
                self.real_call(Callee::Throw, step, true, true);
                self.aim_here([test]);
            }
            Op::Try | Op::Catch => {
                let handler = return_address(shape.slot(instr.arg as usize));
                self.push(step, Action::Do(instr.op, handler));
            }
            Op::Direct if let Some(direct) = self.evidence.engine.direct(word) => {
                self.push(step, Action::Direct(instr, direct.function as usize));
            }
            op => {
                let reaches_files = op.info().class == Class::Memory
                    && self.evidence.has_met(step.slot, Event::Mapped);
                self.push(
                    Step {
                        reaches_files,
                        ..step
                    },
                    Action::Do(op, instr.arg),
                );
            }
        }
        Vec::new()
    }

    /// Gives the step that returns, if it needs a target.
    fn exit(&mut self, step: Step, site: Site) -> Vec<usize> {
        if site.is_inlined {
            return vec![self.push(step, Action::Pop)];
        }
        let index = self.push(step, Action::Return);
        self.returns.doubtful.push(index);
        Vec::new()
    }

    fn real_call(&mut self, callee: Callee, step: Step, is_tail: bool, is_cold: bool) {
        // Left to threaded code, the trick stays inside the frame of this unit.
        if self.evidence.has_met(step.slot, Event::Trick) {
            self.push(step, Action::Leave);
            return;
        }
        if let Callee::Word(word) | Callee::Host(word) = callee {
            self.origin.newest = self.origin.newest.max(word);
        }
        let return_address = (!is_tail).then(|| return_address(step.slot + 1));
        self.push(
            step,
            Action::Call {
                callee,
                return_address,
                is_cold,
            },
        );
    }

    /// A call, and for a jump the return that follows it.
    fn call_or_jump(
        &mut self,
        callee: Callee,
        step: Step,
        site: Site,
        is_tail: bool,
        is_cold: bool,
    ) -> Vec<usize> {
        self.real_call(callee, step, is_tail, is_cold);
        if is_tail {
            self.exit(
                Step {
                    slot: stub::EXIT,
                    ..step
                },
                site,
            )
        } else {
            Vec::new()
        }
    }

    /// Lays out a callee after its return address, and gives the steps that return from it.
    fn enter(&mut self, callee: &Selection, step: Step, site: Site) -> Vec<usize> {
        self.push(step, Action::Push(return_address(step.slot + 1)));
        let site = Site {
            returns: step.returns + 1,
            locals: step.locals,
            is_inlined: true,
            ..site
        };
        self.lay_out(callee, site)
    }

    /// Lays out a callee in place. For a tail call, gives the steps that return for the current word.
    fn inline(&mut self, callee: &Selection, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        self.budget = self.budget.saturating_sub(callee.size());
        if is_tail {
            return self.lay_out(
                callee,
                Site {
                    returns: step.returns,
                    locals: step.locals,
                    ..site
                },
            );
        }
        let (push, tricks) = (self.steps.len(), self.returns.tricks);
        let returning = self.enter(callee, step, site);
        if self.returns.tricks > tricks {
            self.returns.doubtful.extend(&returning);
            let (address, next) = (return_address(step.slot + 1), self.steps.len());
            self.returns.continuations.push(Continuation {
                address,
                push,
                next,
            });
        }
        self.aim_here(returning);
        Vec::new()
    }

    /// The instructions of a word and of the callees that it would inline in turn, counted up to `most`.
    fn weight(&mut self, selection: &Selection, most: usize) -> usize {
        let mut total = selection.size().max(1);
        for (index, instr) in selection.shape.body.code.iter().enumerate() {
            let callee = WordId(instr.arg as u32);
            let is_call =
                instr.op == Op::Call && selection.wanted[index] && callee != selection.word;
            if total <= most
                && is_call
                && self.evidence.has_run(selection.shape.slot(index))
                && let Some(shape) = self
                    .evidence
                    .shape(callee)
                    .filter(|shape| shape.size <= INLINED_CALLEE)
            {
                total += self.weight(&self.select(callee, shape), most - total);
            }
        }
        total
    }

    fn inlinable(&mut self, word: WordId, site: Site, largest: usize) -> Option<Selection> {
        // Inlined, a varying word would make all of its caller check the return stack.
        let shape = self
            .evidence
            .shape(word)
            .filter(|shape| shape.manners != Manners::Varying)?;
        let largest = if site.in_loop || shape.manners != Manners::Private {
            largest * 2
        } else {
            largest
        };
        let recursions = self.nest.iter().filter(|&&outer| outer == word).count();
        let most_recursions = INLINED_RECURSIONS
            * if shape.size <= INLINED_CALLEE / 2 {
                2
            } else {
                1
            };
        let has_room = self.nest.len() < DEEPEST_INLINING && self.steps.len() < LONGEST_PART;
        if !has_room || recursions > most_recursions || shape.size > 8 * largest {
            return None;
        }
        let selection = self.select(word, shape);
        let fits = selection.size() <= largest.min(self.budget.max(TINY_CALLEE))
            // Otherwise the budget would go to the upper levels, and leave calls in the innermost, which run most.
            && self.weight(&selection, 2 * largest) <= 2 * largest;
        fits.then_some(selection)
    }

    /// Lays out the short way through a callee, if it has one. Gives the steps that return from it.
    fn try_shortcut(&mut self, word: WordId, step: Step, site: Site) -> Option<Vec<usize>> {
        let shape = self
            .evidence
            .shape(word)
            .filter(|shape| shape.manners == Manners::Private)?;
        let shortcut = shortcuts::find(&shape, self.evidence.counts(word).as_deref())?;
        let range = 0..shortcut
            .wanted
            .iter()
            .rposition(|&wanted| wanted)?
            .max(shortcut.other)
            + 1;
        let callee = Selection {
            word,
            shape,
            range,
            wanted: shortcut.wanted,
            retreat: Some(shortcut.other),
        };
        let mark = self.push(step, Action::Mark);
        let returning = self.enter(&callee, step, site);
        let retreat =
            (mark..self.steps.len()).find(|&index| self.steps[index].action == Action::Retreat);
        self.aim_here(retreat);
        Some(returning)
    }

    fn call(&mut self, word: WordId, step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        let is_cold = !self.evidence.has_run(step.slot);
        let always_throws = self
            .evidence
            .shape(word)
            .is_some_and(|shape| shape.doomed[0]);
        if always_throws && !self.evidence.has_thrown(step.slot..step.slot + 1) {
            self.push(step, Action::Leave);
            return Vec::new();
        }
        if !is_cold && let Some(callee) = self.inlinable(word, site, INLINED_CALLEE) {
            return self.inline(&callee, step, site, is_tail);
        }
        let is_itself = word == self.evidence.root && !self.origin.is_loop;
        let callee = if is_itself {
            Callee::Itself
        } else {
            Callee::Word(word)
        };
        let may_cut_short = !is_cold && !is_tail && self.steps.len() < LONGEST_PART;
        let cut_short = may_cut_short
            .then(|| self.try_shortcut(word, step, site))
            .flatten();
        let returning = self.call_or_jump(callee, step, site, is_tail, is_cold);
        self.aim_here(cut_short.unwrap_or_default());
        returning
    }

    /// The guards that are worth having at an `execute`, and the share of its calls that they serve.
    fn guesses(&mut self, targets: &[Share], site: Site) -> (Vec<Guess>, f32) {
        let (mut guesses, mut served) = (Vec::new(), 0.0);
        let kin = self.evidence.kin_among(targets);
        let least = if targets.len() <= FEW_TARGETS {
            0.0
        } else {
            GUARDED_TARGET
        };
        let largest = |share: f32| match share {
            ONLY_TARGET.. => INLINED_CALLEE,
            COMMON_TARGET.. => INLINED_CHOICE,
            _ => TINY_CALLEE,
        };
        for &Share { word, share } in targets.iter().filter(|target| target.share >= least) {
            let has_kin = self
                .evidence
                .kin_of(word)
                .is_some_and(|own| kin.iter().any(|&(known, _)| known == own));
            if !has_kin && let Some(callee) = self.inlinable(word, site, largest(share)) {
                let guard = Action::Guard(self.evidence.machine.dictionary.token(word));
                guesses.push(Guess {
                    guard,
                    callee: Some(callee),
                });
                served += share;
            }
        }
        for (kin, share) in kin.into_iter().filter(|&(_, share)| share >= least) {
            let callee = match kin {
                Kin::Constant => None,
                Kin::ChildOf(action)
                    if let Some(callee) = self.inlinable(action, site, largest(share)) =>
                {
                    Some(callee)
                }
                Kin::ChildOf(_) => continue,
            };
            guesses.push(Guess {
                guard: Action::GuardKin(kin),
                callee,
            });
            served += share;
        }
        if served >= WORTH_GUARDS {
            (guesses, served)
        } else {
            (Vec::new(), 0.0)
        }
    }

    fn execute(&mut self, before: &[Instr], step: Step, site: Site, is_tail: bool) -> Vec<usize> {
        let targets = self.evidence.likely_targets(before, step.slot, site.passed);
        let site = Site {
            passed: None,
            ..site
        };
        let (guesses, served) = self.guesses(&targets, site);
        let (mut returning, mut done) = (Vec::new(), Vec::new());
        for Guess { guard, callee } in guesses {
            let guard = self.push(step, guard);
            match callee {
                Some(callee) => returning.extend(self.inline(&callee, step, site, is_tail)),
                None if is_tail => returning.extend(self.exit(
                    Step {
                        slot: stub::EXIT,
                        ..step
                    },
                    site,
                )),
                None => {}
            }
            if !is_tail {
                done.push(self.push(
                    Step {
                        slot: step.slot + 1,
                        ..step
                    },
                    Action::Do(Op::Branch, 0),
                ));
            }
            self.aim_here([guard]);
        }
        let is_covered = served >= ALL_TARGETS;
        if is_covered && self.evidence.is_bold() {
            self.push(step, Action::Leave);
        } else {
            returning.extend(self.call_or_jump(
                Callee::Token,
                step,
                site,
                is_tail,
                served >= ONLY_TARGET,
            ));
        }
        self.aim_here(done);
        returning
    }
}

/// Plans a range of a word's instructions: all of them, or a loop.
pub fn plan(evidence: Evidence, shape: Arc<Shape>, range: Range<usize>) -> Plan {
    let word = evidence.root;
    let origin = Origin {
        slot: shape.slot(range.start),
        is_loop: range.start > 0,
        depths: shape.depths[range.start].unwrap_or_default(),
        newest: word,
    };
    let mut planner = Planner {
        evidence,
        origin,
        steps: Vec::new(),
        nest: Vec::new(),
        budget: INLINING_BUDGET,
        returns: Returns::default(),
    };
    let selection = Selection {
        range,
        ..planner.select(word, shape)
    };
    planner.lay_out(&selection, Site::default());
    let mut steps = planner.returns.resolve(planner.steps);
    super::unrolling::unroll_innermost(&mut steps);
    Plan {
        origin: planner.origin,
        steps,
    }
}
