//! The stack of big integers, and those that are stored at an address.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::Cell;
use super::limits::Limits;
use super::throw::{self, CULPRIT, Outcome, Throw};

pub struct Bigs {
    stack: Vec<BigInt>,
    /// A big integer does not fit a cell, so the cell's address is only its key.
    stored: BTreeMap<Cell, BigInt>,
    /// What all of them together may still take, in bytes.
    budget: i64,
    most_bits: u64,
}

fn footprint(n: &BigInt) -> i64 {
    64 + (n.bits() / 8) as i64
}

impl Bigs {
    pub(super) fn new(limits: &Limits) -> Self {
        let budget = (limits.memory / 4) as i64;
        Bigs {
            stack: Vec::new(),
            stored: BTreeMap::new(),
            budget,
            most_bits: limits.big_bits.min(budget as u64),
        }
    }

    pub fn most_bits(&self) -> u64 {
        self.most_bits
    }

    /// Throws -11 if a result of this size is over the limit.
    pub fn admit(&self, bits: u64) -> Outcome {
        if bits <= self.most_bits {
            return Ok(());
        }
        Err(Throw::refusal(throw::OUT_OF_RANGE, &[], &self.excess(bits)))
    }

    /// Says that a result of this size is over the limit.
    pub fn excess(&self, bits: u64) -> String {
        let size = if bits == u64::MAX {
            "over 2^64".into()
        } else {
            bits.to_string()
        };
        format!(
            "the result would have {size} bits, but the limit is {} (raise it with --big-bits)",
            self.most_bits
        )
    }

    fn spend(&mut self, n: &BigInt, code: Cell) -> Outcome {
        self.admit(n.bits())?;
        if footprint(n) > self.budget {
            return Err(Throw::new(
                code,
                "big integers have filled their quarter of memory (raise it with --memory)",
            ));
        }
        self.budget -= footprint(n);
        Ok(())
    }

    pub fn stack(&self) -> &[BigInt] {
        &self.stack
    }

    pub fn push(&mut self, n: impl Into<BigInt>) -> Outcome {
        let n = n.into();
        self.spend(&n, throw::STACK_OVERFLOW)
            .map(|()| self.stack.push(n))
    }

    /// The top `count` items, deepest first.
    pub fn top(&self, count: u64) -> Outcome<&[BigInt]> {
        let found = self.stack.len();
        match (found as u64).checked_sub(count) {
            Some(rest) => Ok(&self.stack[rest as usize..]),
            None => {
                let message =
                    format!("big stack underflow: {CULPRIT} needs {count}, but found {found}");
                Err(Throw::new(throw::STACK_UNDERFLOW, message))
            }
        }
    }

    /// Pops `N` items, or none, and gives them deepest first.
    pub fn pop<const N: usize>(&mut self) -> Outcome<[BigInt; N]> {
        self.budget += self.top(N as u64)?.iter().map(footprint).sum::<i64>();
        let mut items = self.stack.drain(self.stack.len() - N..);
        Ok(std::array::from_fn(|_| items.next().unwrap_or_default()))
    }

    /// Removes up to `count` items, starting with the one that has `first` below it.
    pub fn remove(&mut self, first: usize, count: usize) {
        let range = first.min(self.stack.len())..first.saturating_add(count).min(self.stack.len());
        self.budget += self.stack.drain(range).map(|n| footprint(&n)).sum::<i64>();
    }

    /// Sets the depth. Items that this adds are zero.
    pub fn resize(&mut self, depth: usize) {
        self.remove(depth, usize::MAX);
        while self.stack.len() < depth && self.push(BigInt::ZERO).is_ok() {}
    }

    /// The numbers of a task that is parked still count against the budget.
    pub(super) fn swap_stack(&mut self, other: &mut Vec<BigInt>) {
        std::mem::swap(&mut self.stack, other);
    }

    pub fn fetch(&self, address: Cell) -> Option<&BigInt> {
        self.stored.get(&address)
    }

    pub fn store(&mut self, address: Cell, n: BigInt) -> Outcome {
        self.spend(&n, throw::DICTIONARY_OVERFLOW)?;
        self.budget += self.stored.insert(address, n).as_ref().map_or(0, footprint);
        Ok(())
    }

    /// Drops the integers stored in a range of addresses.
    pub fn forget(&mut self, addresses: std::ops::Range<Cell>) {
        if !addresses.is_empty() {
            self.budget += self
                .stored
                .extract_if(addresses, |_, _| true)
                .map(|(_, n)| footprint(&n))
                .sum::<i64>();
        }
    }
}
