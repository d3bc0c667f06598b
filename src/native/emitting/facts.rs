//! What cells of flat memory are known to hold, so that they need not be loaded again.

use cranelift_codegen::ir::Value;
use smallvec::SmallVec;

use super::stacks::Item;
use crate::machine::{CELL, Cell};

const MOST_FACTS: usize = 8;

/// An address: a constant, which may be added to a value.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub base: Option<Value>,
    pub offset: Cell,
}

impl Place {
    pub fn of(address: Item) -> Option<Place> {
        match address {
            Item::Constant(offset) => Some(Place { base: None, offset }),
            Item::Sum(value, offset) => Some(Place {
                base: Some(value),
                offset,
            }),
            _ => None,
        }
    }

    /// Whether the cells at the two are sure not to overlap.
    pub fn is_apart_from(self, other: Place) -> bool {
        self.base == other.base
            && self.offset.wrapping_sub(other.offset).unsigned_abs() >= CELL as u64
    }
}

/// Adds a fact, in place of the oldest if there are many.
pub fn remember<T>(facts: &mut SmallVec<[T; 4]>, fact: T) {
    if facts.len() == MOST_FACTS {
        facts.remove(0);
    }
    facts.push(fact);
}

#[derive(Clone, Default)]
pub struct Contents(pub SmallVec<[(Place, Item); 4]>);

impl Contents {
    pub fn at(&self, place: Place) -> Option<Item> {
        self.0
            .iter()
            .find(|(known, _)| *known == place)
            .map(|&(_, item)| item)
    }

    pub fn note(&mut self, place: Place, item: Item) {
        remember(&mut self.0, (place, item));
    }

    /// Forgets what a store of up to a cell may change.
    pub fn note_store(&mut self, address: Item) {
        let place = Place::of(address);
        self.0
            .retain(|(known, _)| place.is_some_and(|place| place.is_apart_from(*known)));
    }
}
