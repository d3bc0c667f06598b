//! Where paths meet: which cells stay in registers across forward branches and around loops.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use smallvec::SmallVec;

use super::facts::{Contents, Place};
use super::stacks::{Cached, DATA, FLOAT, Item, LOCALS, RETURNS, Stack, State};
use super::translate::Translator;
use crate::machine::Cell;
use crate::machine::memory::FIRST_ADDRESS;
use crate::native::planning::flow::{Loop, TRACKED_CELLS};

/// The most cells of one stack that cross a join in registers.
const MOST_PARAMETERS: usize = 8;
/// Down to this depth, a cell is likely to be used soon after a join.
const NEAR_CELLS: usize = 3;
/// The free places that a loop whose depth may change can count on at its head.
const LOOP_ROOM: i32 = 16;

/// The most variables that stay in registers throughout a loop.
const MOST_INVARIANTS: usize = 4;

/// An unfinished block that is to go on at a later step.
pub struct Edge {
    pub block: Block,
    pub state: State,
}

/// A block that several paths lead to, and what they must hand it.
#[derive(Clone)]
pub struct Join {
    pub block: Block,
    pub state: State,
    /// The stacks whose bases are the first parameters: those of the data and return stacks, unless they are known.
    bases: SmallVec<[usize; 2]>,
    /// The stack, the depth and the floatness of each other parameter.
    cells: SmallVec<[(usize, usize, bool); 8]>,
    /// The last parameters are what memory holds at these places.
    places: SmallVec<[Place; 2]>,
}

impl Join {
    fn new(translator: &mut Translator, mut state: State) -> Self {
        let block = translator.new_block();
        let bases: SmallVec<[usize; 2]> = [DATA, RETURNS]
            .into_iter()
            .filter(|&stack| state.stacks[stack].base.is_none())
            .collect();
        for &stack in &bases {
            state.stacks[stack].base = Some(translator.function.dfg.append_block_param(block, I64));
        }
        Join {
            block,
            state,
            bases,
            cells: SmallVec::new(),
            places: SmallVec::new(),
        }
    }

    fn add_parameter(
        &mut self,
        translator: &mut Translator,
        stack: usize,
        depth: usize,
        is_float: bool,
    ) {
        let value = translator
            .function
            .dfg
            .append_block_param(self.block, if is_float { F64 } else { I64 });
        self.state.stacks[stack].write(
            depth,
            if is_float {
                Item::Float(value)
            } else {
                value.into()
            },
        );
        self.cells.push((stack, depth, is_float));
    }
}

/// The value if all are the same.
fn common<T: PartialEq>(mut values: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = values.next()??;
    values
        .all(|value| value.as_ref() == Some(&first))
        .then_some(first)
}

impl Translator<'_> {
    /// Brings the current state into the form that a join takes, and gives the arguments for its block.
    pub fn conform(&mut self, join: &Join) -> SmallVec<[BlockArg; 8]> {
        let mut arguments: SmallVec<[Value; 8]> = SmallVec::new();
        for (stack, wanted) in join.state.stacks.iter().enumerate() {
            let unkept =
                (0..self.stack(stack).cached.len()).filter(|&depth| !wanted.at(depth).is_dirty);
            unkept.for_each(|depth| self.save(stack, depth));
            self.rebase(stack, wanted.top);
        }
        arguments.extend(join.bases.iter().map(|&stack| self.base(stack)));
        for &(stack, depth, is_float) in &join.cells {
            let item = self.peek_as(stack, depth, is_float);
            arguments.push(if is_float {
                self.float(item)
            } else {
                self.cell(item)
            });
        }
        for &place in &join.places {
            let item = self.state.contents.at(place);
            arguments.extend(item.map(|item| self.cell(item)));
        }
        arguments.into_iter().map(BlockArg::Value).collect()
    }

    pub fn jump_to(&mut self, join: &Join) {
        let arguments = self.conform(join);
        self.ins().jump(join.block, &arguments);
        self.block = None;
    }

    pub fn resume(&mut self, edge: Edge) {
        (self.block, self.state) = (Some(edge.block), edge.state);
    }

    /// Ends the current path for now.
    pub fn suspend(&mut self) -> Option<Edge> {
        Some(Edge {
            block: self.block.take()?,
            state: std::mem::take(&mut self.state),
        })
    }

    fn plan_join(&mut self, edges: &[Edge]) -> Join {
        let states = || edges.iter().map(|edge| &edge.state);
        let mut state = edges[0].state.clone();
        state
            .checked
            .retain(|fact| states().all(|state| state.checked.contains(fact)));
        let contents = std::mem::take(&mut state.contents);
        state.small_step = common(states().map(|state| state.small_step));
        (state.nonzero, state.exit) = (None, None);
        state.must_poll = states().any(|state| state.must_poll);
        for (index, stack) in state.stacks.iter_mut().enumerate() {
            let all = || states().map(move |state| &state.stacks[index]);
            let base = common(all().map(|stack| stack.base.map(|base| (base, stack.top))))
                .map(|(base, _)| base);
            let least = |field: fn(&Stack) -> i32| all().map(field).min().unwrap_or(0);
            *stack = Stack {
                base,
                top: stack.top,
                cached: SmallVec::new(),
                have: least(|stack| stack.have),
                room: least(|stack| stack.room),
            };
        }
        let mut join = Join::new(self, state);
        for stack in [DATA, FLOAT, RETURNS, LOCALS] {
            for depth in 0..states()
                .map(|state| state.stacks[stack].cached.len())
                .max()
                .unwrap_or(0)
            {
                let cells = || states().map(|state| state.stacks[stack].at(depth));
                let is_dirty = cells().any(|cell| cell.is_dirty);
                let is_near = depth < MOST_PARAMETERS
                    && (cells().all(|cell| cell.item.is_some())
                        || depth < NEAR_CELLS
                        || stack >= RETURNS);
                match common(cells().map(|cell| cell.item)) {
                    Some(item) => join.state.stacks[stack].set(
                        depth,
                        Cached {
                            item: Some(item),
                            is_dirty,
                        },
                    ),
                    None if is_dirty && is_near => {
                        let is_float = stack == FLOAT
                            || cells().any(|cell| matches!(cell.item, Some(Item::Float(_))));
                        join.add_parameter(self, stack, depth, is_float);
                    }
                    None => {}
                }
            }
        }
        for (place, _) in contents.0 {
            let items = || states().map(|state| state.contents.at(place));
            if let Some(item) = common(items()) {
                join.state.contents.note(place, item);
            } else if place.base.is_some() && items().all(|item| item.is_some()) {
                let value = self.function.dfg.append_block_param(join.block, I64);
                join.state.contents.note(place, value.into());
                join.places.push(place);
            }
        }
        join
    }

    /// Makes the paths that lead to the current step into one.
    pub fn merge(&mut self, mut edges: Vec<Edge>) {
        edges.extend(self.suspend());
        if edges.len() <= 1 {
            return edges.into_iter().for_each(|edge| self.resume(edge));
        }
        // The first edge decides where the bases are, so it should be one that is likely to be taken.
        edges.sort_by_key(|edge| self.function.layout.is_cold(edge.block));
        let join = self.plan_join(&edges);
        let is_cold = self.function.layout.is_cold(edges[0].block);
        for edge in edges {
            self.resume(edge);
            self.jump_to(&join);
        }
        if is_cold {
            self.function.layout.set_cold(join.block);
        }
        self.resume(Edge {
            block: join.block,
            state: join.state,
        });
    }

    /// The head of a loop that may be entered anywhere, where nothing is known and all is in memory.
    fn irregular_head(&mut self, returns: i32) -> Join {
        let mut state = State::default();
        if !self.is_loose {
            state.stacks[RETURNS] = Stack {
                base: Some(self.return_base),
                top: returns,
                ..Stack::default()
            };
        }
        Join::new(self, state)
    }

    /// Loads the variables that a loop reads and cannot change.
    fn unchanging_contents(&mut self, the_loop: &Loop) -> Contents {
        let mut contents = Contents::default();
        let is_valid =
            |address: &&Cell| (FIRST_ADDRESS..FIRST_ADDRESS + self.layout.span).contains(address);
        let addresses: SmallVec<[Cell; 4]> = the_loop
            .invariants
            .iter()
            .filter(is_valid)
            .take(MOST_INVARIANTS)
            .copied()
            .collect();
        for offset in addresses {
            let item = self.fetch(Item::Constant(offset), I64);
            contents.note(Place { base: None, offset }, item);
        }
        contents
    }

    fn regular_head(&mut self, the_loop: &Loop, contents: Contents) -> Join {
        let mut parameters: SmallVec<[(usize, usize, bool); 8]> = SmallVec::new();
        for stack in [DATA, FLOAT]
            .into_iter()
            .filter(|&stack| stack == DATA || the_loop.reach[FLOAT] > 0)
        {
            self.ensure(stack, self.needs[self.index][stack], LOOP_ROOM);
            let most = if the_loop.has_hot_calls {
                usize::from(stack == DATA)
            } else {
                MOST_PARAMETERS
            };
            parameters.extend(
                (0..the_loop.reach[stack].min(most)).map(|depth| (stack, depth, stack == FLOAT)),
            );
        }
        let mut stacks: [Stack; 4] = Default::default();
        for (stack, usage) in [(RETURNS, the_loop.returns), (LOCALS, the_loop.locals)]
            .into_iter()
            .skip(the_loop.is_loose.into())
        {
            for depth in 0..self
                .stack(stack)
                .cached
                .len()
                .max(64 - (usage.read | usage.written).leading_zeros() as usize)
                .min(TRACKED_CELLS)
            {
                let has = |bits: u64| bits >> depth & 1 != 0;
                if has(usage.written) {
                    parameters.extend(
                        (depth < 2 * MOST_PARAMETERS
                            && (stack == RETURNS || !the_loop.has_hot_calls))
                            .then_some((stack, depth, has(usage.floats))),
                    );
                    continue;
                }
                if the_loop.has_hot_calls {
                    self.save(stack, depth);
                } else if has(usage.read) {
                    self.peek_as(stack, depth, has(usage.floats));
                }
                let cell = self.stack(stack).at(depth);
                if matches!(cell.item, Some(Item::Constant(_)))
                    || has(usage.read) && !the_loop.has_hot_calls
                {
                    stacks[stack].set(depth, cell);
                }
            }
        }
        for (index, stack) in stacks.iter_mut().enumerate() {
            let Stack {
                top, have, room, ..
            } = *self.stack(index);
            (stack.top, stack.have, stack.room) = (
                if the_loop.has_hot_calls && index != RETURNS {
                    0
                } else {
                    top
                },
                have,
                room,
            );
            if the_loop.is_balanced.get(index) == Some(&false) {
                let is_used = index == DATA || the_loop.reach[FLOAT] > 0;
                (stack.have, stack.room) = (
                    have.min(self.needs[self.index][index]),
                    if is_used { room.min(LOOP_ROOM) } else { 0 },
                );
            }
        }
        if the_loop.is_loose {
            (stacks[RETURNS].have, stacks[RETURNS].room) = (0, 0);
        } else {
            stacks[RETURNS].base = self.stack(RETURNS).base;
        }
        let mut join = Join::new(
            self,
            State {
                stacks,
                contents,
                checked: self.state.checked.clone(),
                ..State::default()
            },
        );
        parameters
            .into_iter()
            .for_each(|(stack, depth, is_float)| join.add_parameter(self, stack, depth, is_float));
        join
    }

    /// Starts a loop at the current step, and gives the join that its backward branches lead to.
    pub fn start_loop(&mut self, the_loop: &Loop, returns: i32) -> Option<Join> {
        let mut range = None;
        let mut join = match (the_loop.is_regular, self.block) {
            (true, None) => return None,
            (true, Some(_)) => {
                let contents = self.unchanging_contents(the_loop);
                range = self.check_range(the_loop);
                self.regular_head(the_loop, contents)
            }
            (false, _) => self.irregular_head(returns),
        };
        if self.block.is_some() {
            self.jump_to(&join);
        }
        join.state.must_poll = true;
        if let Some(range) = range {
            self.begin_range(range, &join.state);
        }
        self.resume(Edge {
            block: join.block,
            state: join.state.clone(),
        });
        Some(join)
    }
}
