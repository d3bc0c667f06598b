//! Follows every path through a definition. It gives up at anything whose effect is not known.

use super::path::{Path, Round, Value};
use super::{Analyst, Depths, Effect, Ending};
use crate::engine::analysis::{DATA, FLOAT, RETURNS, loop_ranges, moves};
use crate::engine::instruction::{Class, Demand, Instr};
use crate::engine::optimiser::evaluate;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};

/// Beyond these, a word is too intricate to say anything about.
const MOST_PATHS_AT_A_LABEL: usize = 12;
const MOST_STEPS_PER_INSTRUCTION: usize = 200;
const MOST_ITEMS: i32 = 1000;
/// Each instruction can name this many cells.
const NAMES_PER_STEP: u32 = 32;

#[derive(Default)]
pub struct Findings {
    /// Each with the index of the instruction that returns.
    pub endings: Vec<(Ending, usize)>,
    /// The backward branches of the loops that change a depth in each round, with that change.
    pub unbalanced_loops: Vec<(usize, Depths)>,
    /// Where the word returns with cells of its own on the return stack, and how many.
    pub leftover: Option<(usize, usize)>,
    pub parses: bool,
}

impl Findings {
    pub fn is_sound(&self) -> bool {
        self.unbalanced_loops.is_empty() && self.leftover.is_none()
    }

    pub fn effect(&self) -> Effect {
        let mut endings: Vec<Ending> = Vec::new();
        for (ending, _) in &self.endings {
            match endings.iter_mut().find(|known| known.net() == ending.net()) {
                Some(known) if known.takes >= ending.takes => known.top = known.top.or(ending.top),
                Some(known) => {
                    *known = Ending {
                        top: known.top.or(ending.top),
                        ..*ending
                    }
                }
                None => endings.push(*ending),
            }
        }
        Effect {
            endings,
            parses: self.parses,
        }
    }
}

struct Walk<'a, 'b> {
    analyst: &'a mut Analyst<'b>,
    code: &'b [Instr],
    /// For the head of each loop, the index of its last backward branch.
    loop_ends: Vec<Option<usize>>,
    arrived: Vec<Vec<Path>>,
    pending: Vec<(usize, Path)>,
    findings: Findings,
}

impl Walk<'_, '_> {
    fn go(&mut self, index: usize, path: Option<Path>) -> Option<()> {
        self.pending.extend(path.map(|path| (index, path)));
        Some(())
    }

    fn label(&mut self, index: usize, mut path: Path) -> Option<()> {
        let is_inside =
            |round: &Round| (round.head..=self.loop_ends[round.head].unwrap_or(0)).contains(&index);
        path.rounds.retain(is_inside);
        if self.loop_ends[index].is_some() && path.rounds.iter().all(|round| round.head != index) {
            let count = match path.returns[..] {
                [.., Value::Known(limit), Value::Known(start)] => {
                    limit.checked_sub(start).and_then(|n| n.try_into().ok())
                }
                _ => None,
            };
            let count = count.filter(|count| (1..MOST_ITEMS).contains(count));
            path.rounds.push(Round {
                head: index,
                depths: path.depths,
                returns: path.returns.len(),
                count,
            });
        }
        let arrived = &mut self.arrived[index];
        match arrived.iter_mut().find(|known| known.is_like(&path)) {
            Some(known) => self
                .pending
                .extend(known.merge(&path).then(|| (index + 1, known.clone()))),
            None => {
                arrived.push(path.clone());
                self.pending.push((index + 1, path));
            }
        }
        (arrived.len() <= MOST_PATHS_AT_A_LABEL).then_some(())
    }

    /// How much a round of the loop that starts at `head` has changed the depths.
    fn drift(path: &Path, head: usize) -> Option<(&Round, Depths)> {
        let round = path
            .rounds
            .iter()
            .find(|round| round.head == head && round.returns == path.returns.len())?;
        Some((
            round,
            [0, 1, 2].map(|stack| path.depths[stack] - round.depths[stack]),
        ))
    }

    fn branch(&mut self, index: usize, path: Option<Path>) -> Option<()> {
        let (target, Some(path)) = (self.code[index].target()?, path) else {
            return Some(());
        };
        match if target > index {
            [0; 3]
        } else {
            Self::drift(&path, target)?.1
        } {
            [0, 0, 0] => self.pending.push((target, path)),
            _ if self
                .findings
                .unbalanced_loops
                .iter()
                .any(|&(known, _)| self.code[known].target() == Some(target)) => {}
            drift => self.findings.unbalanced_loops.push((index, drift)),
        }
        Some(())
    }

    fn end_of_round(&mut self, index: usize, mut path: Path) -> Option<()> {
        *path.returns.last_mut()? = Value::Unknown;
        let (round, drift) = Self::drift(&path, self.code[index].target()?)?;
        let is_straight = self.code[round.head + 1..index]
            .iter()
            .all(|instr| instr.target().is_none());
        match round.count.filter(|_| drift != [0; 3]) {
            Some(count) if is_straight && self.code[index].op == Op::Loop => {
                for (stack, drift) in drift.into_iter().enumerate() {
                    let total =
                        Some(drift * (count - 1)).filter(|total| total.abs() < MOST_ITEMS)?;
                    path.change(stack, (-total).max(0), total.max(0));
                }
            }
            // It may well add up, over a number of rounds that its author knows.
            Some(_) => return None,
            None => self.branch(index, Some(path.clone()))?,
        }
        self.pending.push((index + 1, path));
        Some(())
    }

    fn finish(&mut self, index: usize, path: &Path) -> Option<()> {
        self.findings.endings.push((path.ending(), index));
        self.findings.leftover = self
            .findings
            .leftover
            .or((!path.returns.is_empty()).then_some((index, path.returns.len())));
        Some(())
    }

    /// Applies a primitive's effect. Only what a shuffle moves stays known.
    fn rearrange(op: Op, names: u32, path: &mut Path) -> Option<()> {
        let effect = op.info().effect;
        let cells = path.pop_named(effect.data.need as usize, names);
        let untouched = path
            .returns
            .len()
            .checked_sub(effect.returns.need as usize)?;
        let taken = [cells, Vec::new(), path.returns.split_off(untouched)];
        let given = |stack: usize, demand: Demand| -> Vec<Value> {
            if op.info().class != Class::Shuffle {
                return vec![Value::Unknown; demand.gives()];
            }
            let moved = moves(op)[stack].pushed.iter().map(|source| {
                let values = &taken[source.stack];
                values[values.len() - 1 - source.depth]
            });
            taken[stack][..demand.kept]
                .iter()
                .copied()
                .chain(moved)
                .collect()
        };
        given(DATA, effect.data)
            .into_iter()
            .for_each(|value| path.push(value));
        path.returns.extend(given(RETURNS, effect.returns));
        path.change(FLOAT, effect.float.need as i32, effect.float.gives() as i32);
        Some(())
    }

    /// The result of a primitive on the top cells, if what is known of them decides it.
    fn known_result(&self, index: usize, op: Op, path: &Path) -> Option<Value> {
        let demand = op.info().effect.data;
        let operands = path.top(demand.need as usize)?;
        let is_thrown = self
            .code
            .get(index + 1)
            .is_some_and(|next| next.op == Op::Call && WordId(next.arg as u32) == Op::Throw.word());
        let known = operands.iter().map(|&value| match value {
            Value::Known(x) => Some(x),
            _ => None,
        });
        let truths = || operands.iter().map(|value| value.truth());
        match known.collect::<Option<Vec<_>>>() {
            _ if op.info().class != Class::Pure || demand.gives() != 1 => None,
            Some(cells) => Some(Value::Known(*evaluate(op, &cells)?.first()?)),
            None if op == Op::And && operands.contains(&Value::Known(0)) => Some(Value::Known(0)),
            // `flag code and throw` is only written for a flag with all bits set.
            None if op == Op::And && is_thrown && truths().all(|truth| truth == Some(true)) => {
                Some(Value::NotZero)
            }
            None if op == Op::Or && truths().any(|truth| truth == Some(true)) => {
                Some(Value::NotZero)
            }
            None => None,
        }
    }

    fn primitive(&mut self, index: usize, op: Op, mut path: Path) -> Option<()> {
        let names = index as u32 * NAMES_PER_STEP;
        match op {
            Op::Exit => return self.finish(index, &path),
            Op::Never => return Some(()),
            Op::SetReturnMark => return None,
            Op::Execute => {
                let Value::Known(token) = path.pop() else {
                    return None;
                };
                return self.call(index, self.analyst.system.word_of(token).ok()?, path);
            }
            Op::Throw => {
                let code = path.pop();
                return self.go(index + 1, path.assuming(code, false));
            }
            Op::MaybeDup => {
                let top = path.pop_named(1, names)[0];
                path.push(top);
                self.go(index + 1, path.assuming(top, false));
                path.push(top);
                return self.go(index + 1, path.assuming(top, true));
            }
            Op::IsZero | Op::NotZero => {
                let flag = path.pop().tested(op == Op::IsZero);
                path.push(flag);
            }
            Op::Pick | Op::Roll => {
                let Value::Known(depth @ 0..32) = path.pop() else {
                    return None;
                };
                let cells = path.pop_named(depth as usize + 1, names);
                cells[usize::from(op == Op::Roll)..]
                    .iter()
                    .chain(&cells[..1])
                    .for_each(|&value| path.push(value));
            }
            // A word that asks for a depth adapts to it.
            Op::Depth | Op::FloatDepth => return None,
            _ => {
                let result = self.known_result(index, op, &path);
                Self::rearrange(op, names, &mut path)?;
                if let Some(result) = result {
                    path.pop();
                    path.push(result);
                }
            }
        }
        self.go(index + 1, Some(path))
    }

    fn call(&mut self, index: usize, mut word: WordId, mut path: Path) -> Option<()> {
        let dictionary = &self.analyst.system.dictionary;
        if let Kind::Primitive(number) = dictionary.word(word).ok()?.kind {
            return self.primitive(index, Op::ALL[number as usize], path);
        }
        let is_called =
            |name: &[u8]| word.index() < dictionary.built_in && dictionary.name(word) == name;
        let mut flag = None;
        if is_called(b"catch") {
            let Value::Known(token) = path.pop() else {
                return None;
            };
            let mut thrown = path.clone();
            thrown.apply(&Ending::pushing(1, Value::NotZero));
            self.go(index + 1, Some(thrown));
            (word, flag) = (
                self.analyst.system.word_of(token).ok()?,
                Some(Value::Known(0)),
            );
        }
        let effect = self.analyst.effect(word)?;
        self.findings.parses |= effect.parses;
        for ending in &effect.endings {
            let mut path = path.clone();
            path.apply(ending);
            flag.into_iter().for_each(|flag| path.push(flag));
            self.go(index + 1, Some(path));
        }
        Some(())
    }

    fn step(&mut self, index: usize, mut path: Path) -> Option<()> {
        let Some(&instr) = self.code.get(index) else {
            return self.finish(index, &path);
        };
        match instr.op {
            Op::Label => return self.label(index, path),
            Op::Call => {
                return self.call(
                    index,
                    self.analyst
                        .system
                        .dictionary
                        .resolve(WordId(instr.arg as u32)),
                    path,
                );
            }
            Op::Branch => return self.branch(index, Some(path)),
            Op::If => {
                let flag = path.pop();
                self.go(index + 1, path.assuming(flag, true));
                return self.branch(index, path.assuming(flag, false));
            }
            Op::Try => {
                Self::rearrange(Op::Try, 0, &mut path)?;
                let mut thrown = path.clone();
                thrown.push(Value::NotZero);
                self.branch(index, Some(thrown))?;
            }
            Op::Loop | Op::PlusLoop => {
                path.change(0, i32::from(instr.op == Op::PlusLoop), 0);
                return self.end_of_round(index, path);
            }
            Op::Lit => path.push(Value::Known(instr.arg)),
            Op::Local => path.push(path.locals[instr.arg as usize]),
            Op::ToLocal => {
                path.locals[instr.arg as usize] =
                    path.pop_named(1, index as u32 * NAMES_PER_STEP)[0]
            }
            op => Self::rearrange(op, 0, &mut path)?,
        }
        self.go(index + 1, Some(path))
    }
}

pub fn follow(analyst: &mut Analyst, word: WordId) -> Option<Findings> {
    let definition = analyst.system.engine.definition(word)?;
    let code = &definition.code[..];
    let mut loop_ends = vec![None; code.len()];
    for range in loop_ranges(code.iter().map(Instr::target)) {
        loop_ends[range.start] = Some(range.end - 1);
    }
    let is_outermost = analyst.active.len() == 1;
    let pending = vec![(0, Path::new(definition.locals.len()))];
    let mut walk = Walk {
        analyst,
        code,
        loop_ends,
        arrived: vec![Vec::new(); code.len()],
        pending,
        findings: Findings::default(),
    };
    for _ in 0..(code.len() + 1) * MOST_STEPS_PER_INSTRUCTION {
        let Some((index, path)) = walk.pending.pop() else {
            return Some(walk.findings);
        };
        if path.depths.iter().any(|depth| depth.abs() > MOST_ITEMS) {
            return None;
        }
        if let Some(trail) = walk.analyst.trail.as_mut().filter(|_| is_outermost) {
            trail.push((index, path.depths));
        }
        walk.step(index, path)?;
    }
    None
}
