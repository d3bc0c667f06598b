//! Counted loops that are seen on entry to count upwards over a modest range.
//!
//! Such a loop ends with one comparison, and an address that rises with its index is checked once, for the first and
//! the last round. Those checks may ask for more than the loop would use. If they fail, their exit marks the loop, and
//! it is compiled again without them.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use smallvec::SmallVec;

use super::stacks::Item::{self, Constant, Sum};
use super::stacks::{RETURNS, State};
use super::translate::Translator;
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::{CELL, Cell};
use crate::native::layout::CHECK_MARGIN;
use crate::native::planning::flow::Loop;

/// Within these, no sum or product of an index overflows.
const LONGEST_RANGE: Cell = 1 << 30;
const HIGHEST_LIMIT: Cell = 1 << 62;
const LARGEST_FACTOR: Cell = 1 << 20;
const BRIEF: Cell = 1 << 14;

/// A value that is `factor` times an index, plus a value from before that index's loop.
#[derive(Clone, Copy, PartialEq)]
pub struct Rising {
    pub index: Value,
    pub factor: Cell,
    pub base: Option<Value>,
}

pub struct CountedLoop {
    /// The steps from which another round can follow. The index is in the range at those, and only there.
    steps: Vec<usize>,
    /// The depth of the return stack, with the index on top.
    returns: i32,
    start: Item,
    limit: Item,
    /// Whether it ends so soon that it need not look for an interrupt.
    is_brief: bool,
    /// Values with lower numbers were made before the loop.
    first_value: usize,
    /// The unfinished block that makes the checks, their exit, and the block that follows them.
    checks: Block,
    exit: Block,
    next: Block,
    /// The factor, base and offset of each address that has been checked.
    checked: SmallVec<[(Cell, Option<Value>, Cell); 4]>,
}

impl Translator<'_> {
    /// Leaves unless the loop that starts here has such a range, if it is worth asking.
    pub fn check_range(&mut self, the_loop: &Loop) -> Option<CountedLoop> {
        let head = self.steps[self.index];
        let is_wanted = head.may_count_upwards && the_loop.is_counted && head.returns >= 2;
        if !is_wanted || self.is_loose {
            return None;
        }
        let (start, limit) = (self.peek(RETURNS, 0), self.peek(RETURNS, 1));
        // Its failure must mark this slot.
        self.state.exit = None;
        let rounds = self.subtract(limit, start);
        let rounds = self.add(rounds, Constant(-1));
        self.leave_when(
            IntCC::UnsignedGreaterThanOrEqual,
            rounds,
            Constant(LONGEST_RANGE),
        );
        self.leave_when(
            IntCC::UnsignedGreaterThanOrEqual,
            limit,
            Constant(HIGHEST_LIMIT),
        );
        let (exit, checks, next) = (self.exit(), self.block?, self.successor());
        self.block = Some(next);
        self.state.exit = None;
        let is_brief = matches!(rounds, Constant(0..BRIEF)) && !self.is_in_brief_loop(self.index);
        Some(CountedLoop {
            is_brief,
            steps: the_loop.recurring.clone(),
            returns: head.returns,
            start,
            limit,
            first_value: self.function.dfg.num_values(),
            checks,
            exit,
            next,
            checked: SmallVec::new(),
        })
    }

    /// `head` is the state at the head of the loop.
    pub fn begin_range(&mut self, the_loop: CountedLoop, head: &State) {
        if let Some(Sum(index, 0)) = head.stacks[RETURNS].at(0).item {
            self.note_index(index);
        }
        self.counted.push(the_loop);
    }

    fn is_in_brief_loop(&self, step: usize) -> bool {
        self.counted
            .iter()
            .any(|the_loop| the_loop.is_brief && the_loop.steps.binary_search(&step).is_ok())
    }

    pub fn is_head_of_brief_loop(&self, step: usize) -> bool {
        self.counted
            .iter()
            .any(|the_loop| the_loop.is_brief && the_loop.steps.first() == Some(&step))
    }

    fn note_index(&mut self, index: Value) {
        self.rising[index] = Some(Rising {
            index,
            factor: 1,
            base: None,
        });
    }

    pub fn finish_ranges(&mut self) {
        for the_loop in std::mem::take(&mut self.counted) {
            self.block = Some(the_loop.checks);
            self.ins().jump(the_loop.next, &[]);
        }
    }

    pub fn note_product(&mut self, product: Value, value: Value, factor: Cell) {
        let rising = self.rising[value].filter(|rising| rising.base.is_none());
        self.rising[product] = rising.and_then(|rising| {
            let factor = rising
                .factor
                .checked_mul(factor)
                .filter(|factor| (1..LARGEST_FACTOR).contains(factor))?;
            Some(Rising { factor, ..rising })
        });
    }

    pub fn note_sum(&mut self, sum: Value, a: Value, b: Value) {
        // Of two that rise, the newer is that of the inner loop.
        let (value, base) = if self.rising[a].map(|a| a.index) > self.rising[b].map(|b| b.index) {
            (a, b)
        } else {
            (b, a)
        };
        let rising = self.rising[value].filter(|rising| rising.base.is_none());
        self.rising[sum] = rising.map(|rising| Rising {
            base: Some(base),
            ..rising
        });
    }

    /// The next index of the innermost loop, and whether that ends it, if it is known to count upwards.
    pub fn advance_in_range(
        &mut self,
        limit: Item,
        index: Item,
        step: Item,
    ) -> Option<(Item, Item)> {
        let returns = self.steps[self.index].returns;
        let is_its_step = |the_loop: &CountedLoop| {
            the_loop.steps.binary_search(&self.index).is_ok() && the_loop.returns == returns
        };
        self.counted
            .iter()
            .rfind(|the_loop| is_its_step(the_loop))?;
        if !matches!(step, Constant(1..LONGEST_RANGE)) && self.state.small_step != Some(step) {
            // Its failure must mark this slot too.
            self.state.exit = None;
            let less = self.add(step, Constant(-1));
            self.leave_when(
                IntCC::UnsignedGreaterThanOrEqual,
                less,
                Constant(LONGEST_RANGE),
            );
            self.state.small_step = Some(step);
        }
        let next = self.add(index, step);
        if let (Sum(value, _), Sum(..)) = (next, step) {
            self.note_index(value);
        }
        Some((
            next,
            self.compare(IntCC::SignedGreaterThanOrEqual, next, limit),
        ))
    }

    /// Checks an address for all rounds of a loop, if it rises with the loop's index. Tells whether it has.
    pub fn check_before_loop(&mut self, value: Value, addend: Cell) -> bool {
        self.try_check_before_loop(value, addend).is_some()
    }

    fn try_check_before_loop(&mut self, value: Value, addend: Cell) -> Option<()> {
        let Rising {
            index,
            factor,
            base,
        } = self.rising[value]?;
        let (here, returns) = (self.index, self.steps[self.index].returns);
        let stack = &self.state.stacks[RETURNS];
        // Only the index of the present round is sure to be in the range.
        let (position, ahead) =
            self.counted
                .iter()
                .enumerate()
                .rev()
                .find_map(|(position, the_loop)| {
                    let depth = usize::try_from(returns - the_loop.returns)
                        .ok()
                        .filter(|_| the_loop.steps.binary_search(&here).is_ok())?;
                    match stack.at(depth).item? {
                        Sum(present, ahead) if present == index => Some((position, ahead)),
                        _ => None,
                    }
                })?;
        let the_loop = &self.counted[position];
        let offset = addend.wrapping_sub(ahead.wrapping_mul(factor));
        if base.is_some_and(|base| base.index() >= the_loop.first_value) {
            return None;
        }
        let covers = |&(known_factor, known_base, start): &(Cell, Option<Value>, Cell)| {
            (known_factor, known_base) == (factor, base)
                && (0..=CHECK_MARGIN - 2 * CELL).contains(&offset.wrapping_sub(start))
        };
        if the_loop.checked.iter().any(covers) {
            return Some(());
        }
        let (start, limit, exit) = (the_loop.start, the_loop.limit, the_loop.exit);
        let current = (
            self.block.replace(the_loop.checks),
            self.state.exit.replace(exit),
        );
        let last = self.add(limit, Constant(-1));
        for end in [start, last] {
            let scaled = self.scale(end, factor);
            let address = self.add(scaled, base.map_or(Constant(0), Item::from));
            let address = self.add(address, Constant(offset.wrapping_sub(FIRST_ADDRESS)));
            self.leave_when(
                IntCC::UnsignedGreaterThanOrEqual,
                address,
                Constant(self.layout.span),
            );
        }
        self.counted[position].checks = self.block?;
        self.counted[position].checked.push((factor, base, offset));
        (self.block, self.state.exit) = current;
        Some(())
    }
}
