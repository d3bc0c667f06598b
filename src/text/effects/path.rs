//! What is known on one path through a definition.

use super::{Depths, Ending};
use crate::machine::Cell;

/// What is known of a cell. Tests of the same cell agree, which keeps impossible paths out.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Value {
    Unknown,
    Known(Cell),
    NotZero,
    /// Zero exactly if the cell with this name is; or, if `is_inverse`, exactly if that is not.
    Like {
        name: u32,
        is_inverse: bool,
    },
}

impl Value {
    /// Whether it is not zero, if that is known.
    pub fn truth(self) -> Option<bool> {
        match self {
            Value::Known(x) => Some(x != 0),
            Value::NotZero => Some(true),
            _ => None,
        }
    }

    /// The flag that is true if this is zero, or else if it is not.
    pub fn tested(self, is_for_zero: bool) -> Value {
        match (self, self.truth()) {
            (_, Some(truth)) => Value::Known(-Cell::from(truth != is_for_zero)),
            (Value::Like { name, is_inverse }, _) => Value::Like {
                name,
                is_inverse: is_inverse != is_for_zero,
            },
            _ => Value::Unknown,
        }
    }

    pub fn or(self, other: Value) -> Value {
        match (self.truth(), other.truth()) {
            _ if self == other => self,
            (Some(true), Some(true)) => Value::NotZero,
            _ => Value::Unknown,
        }
    }
}

/// A loop that a path is in.
#[derive(Clone, PartialEq)]
pub struct Round {
    pub head: usize,
    pub depths: Depths,
    pub returns: usize,
    /// How often it runs, if its limits are literals.
    pub count: Option<i32>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Path {
    /// Counted from the word's start, and the lowest that each has been.
    pub depths: Depths,
    pub lowest: Depths,
    /// The top cells of the data stack, as far as they have been seen.
    cells: Vec<Value>,
    pub returns: Vec<Value>,
    pub locals: Vec<Value>,
    pub rounds: Vec<Round>,
}

impl Path {
    pub fn new(locals: usize) -> Self {
        Path {
            locals: vec![Value::Unknown; locals],
            ..Path::default()
        }
    }

    /// Takes and gives items whose values do not matter.
    pub fn change(&mut self, stack: usize, takes: i32, gives: i32) {
        self.lowest[stack] = self.lowest[stack].min(self.depths[stack] - takes);
        self.depths[stack] += gives - takes;
        if stack == 0 {
            self.cells
                .truncate(self.cells.len().saturating_sub(takes as usize));
            self.cells
                .extend(std::iter::repeat_n(Value::Unknown, gives as usize));
        }
    }

    /// The top cells, deepest first, if so many have been seen.
    pub fn top(&self, count: usize) -> Option<&[Value]> {
        Some(&self.cells[self.cells.len().checked_sub(count)?..])
    }

    pub fn push(&mut self, value: Value) {
        self.depths[0] += 1;
        self.cells.push(value);
    }

    pub fn pop(&mut self) -> Value {
        let top = self.cells.last().copied().unwrap_or(Value::Unknown);
        self.change(0, 1, 0);
        top
    }

    /// Pops cells, and gives them deepest first. Those that nothing is known of get names, from `first_name` on.
    pub fn pop_named(&mut self, count: usize, first_name: u32) -> Vec<Value> {
        let mut values: Vec<Value> = (0..count).map(|_| self.pop()).collect();
        for (name, value) in (first_name..)
            .zip(&mut values)
            .filter(|(_, value)| **value == Value::Unknown)
        {
            // In a loop, the name may still be on a cell of the round before.
            self.rewrite(name, |_| Value::Unknown);
            *value = Value::Like {
                name,
                is_inverse: false,
            };
        }
        values.reverse();
        values
    }

    fn rewrite(&mut self, wanted: u32, new: impl Fn(bool) -> Value) {
        for value in self
            .cells
            .iter_mut()
            .chain(&mut self.returns)
            .chain(&mut self.locals)
        {
            if let Value::Like { name, is_inverse } = *value
                && name == wanted
            {
                *value = new(is_inverse);
            }
        }
    }

    /// This path where a cell is not zero, or where it is; `None` if that cannot be.
    pub fn assuming(&self, value: Value, truth: bool) -> Option<Path> {
        let mut path = value
            .truth()
            .is_none_or(|known| known == truth)
            .then(|| self.clone())?;
        if let Value::Like { name, is_inverse } = value {
            path.rewrite(name, |other| {
                if truth == (other == is_inverse) {
                    Value::NotZero
                } else {
                    Value::Known(0)
                }
            });
        }
        Some(path)
    }

    pub fn apply(&mut self, ending: &Ending) {
        (0..3).for_each(|stack| self.change(stack, ending.takes[stack], ending.gives[stack]));
        if let Some(top) = self.cells.last_mut().filter(|_| ending.gives[0] > 0) {
            *top = ending.top;
        }
    }

    pub fn ending(&self) -> Ending {
        let top = self
            .cells
            .last()
            .copied()
            .filter(|top| top.truth().is_some())
            .unwrap_or(Value::Unknown);
        Ending {
            takes: self.lowest.map(|lowest| -lowest),
            gives: [0, 1, 2].map(|at| self.depths[at] - self.lowest[at]),
            top,
        }
    }

    /// Whether two paths that meet can go on as one.
    pub fn is_like(&self, other: &Path) -> bool {
        let same_round = |(a, b): (&Round, &Round)| (a.head, a.depths) == (b.head, b.depths);
        (self.depths, self.returns.len(), self.rounds.len())
            == (other.depths, other.returns.len(), other.rounds.len())
            && self.rounds.iter().zip(&other.rounds).all(same_round)
    }

    /// Keeps what holds for both paths. Gives false if that changes nothing.
    pub fn merge(&mut self, other: &Path) -> bool {
        let before = self.clone();
        self.lowest = [0, 1, 2].map(|stack| self.lowest[stack].min(other.lowest[stack]));
        self.cells
            .drain(..self.cells.len().saturating_sub(other.cells.len()));
        for (ours, theirs) in [
            (&mut self.cells, &other.cells),
            (&mut self.returns, &other.returns),
            (&mut self.locals, &other.locals),
        ] {
            ours.iter_mut()
                .rev()
                .zip(theirs.iter().rev())
                .for_each(|(value, &other)| *value = value.or(other));
        }
        *self != before
    }
}
