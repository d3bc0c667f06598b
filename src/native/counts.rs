//! What quick code counts while it runs, for the optimised code that may follow it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use smallvec::SmallVec;

use super::shape::Shape;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;

/// An `execute` counts its targets by the low bits of their tokens.
pub const BUCKETS: usize = 32;
/// Up to so many targets each get a guard, however rare they are.
pub const FEW_TARGETS: usize = 8;

#[derive(Default)]
#[repr(C)]
pub struct Bucket {
    /// The latest word that fell here, and how often any did.
    pub word: AtomicU32,
    pub count: AtomicU32,
}

pub struct Counts {
    /// The index of each block's first instruction, and how often that has run.
    blocks: Box<[(u32, AtomicU32)]>,
    /// The index of each `execute`, and its targets.
    sites: Box<[(usize, [Bucket; BUCKETS])]>,
}

impl Counts {
    pub fn new(shape: &Shape) -> Self {
        let starts = (0..)
            .zip(shape.block_starts())
            .filter(|&(_, is_start)| is_start);
        let sites = shape
            .body
            .code
            .iter()
            .enumerate()
            .filter(|(_, instr)| instr.op == Op::Execute);
        Counts {
            blocks: starts
                .map(|(index, _)| (index, AtomicU32::new(0)))
                .collect(),
            sites: sites
                .map(|(index, _)| (index, Default::default()))
                .collect(),
        }
    }

    /// The counter of the block that an instruction is in.
    pub fn block(&self, index: usize) -> &AtomicU32 {
        let after = self
            .blocks
            .partition_point(|&(start, _)| start as usize <= index);
        &self.blocks[after - 1].1
    }

    pub fn site(&self, index: usize) -> Option<&[Bucket; BUCKETS]> {
        let position = self
            .sites
            .binary_search_by_key(&index, |&(index, _)| index)
            .ok()?;
        Some(&self.sites[position].1)
    }

    /// How often an instruction has run.
    pub fn runs(&self, index: usize) -> u32 {
        self.block(index).load(Relaxed)
    }

    pub fn most_runs(&self) -> u32 {
        self.blocks
            .iter()
            .map(|(_, runs)| runs.load(Relaxed))
            .max()
            .unwrap_or(0)
    }

    /// The words that an `execute` has run, the commonest first, if it has run any.
    pub fn targets(&self, index: usize) -> Option<SmallVec<[Share; 4]>> {
        let buckets = self.site(index)?;
        let count = |bucket: &Bucket| bucket.count.load(Relaxed) as f32;
        let total: f32 = buckets.iter().map(count).sum();
        let share = |bucket: &Bucket| Share {
            word: WordId(bucket.word.load(Relaxed)),
            share: count(bucket) / total,
        };
        let mut shares: SmallVec<[Share; 4]> = buckets
            .iter()
            .filter(|bucket| count(bucket) > 0.0)
            .map(share)
            .collect();
        shares.sort_by(|a, b| b.share.total_cmp(&a.share));
        (!shares.is_empty()).then_some(shares)
    }

    /// Lets an `execute` count afresh, if it has had more than a few targets.
    pub fn forget_many_targets(&self, index: usize) {
        if self
            .targets(index)
            .is_some_and(|targets| targets.len() >= FEW_TARGETS)
        {
            self.site(index)
                .into_iter()
                .flatten()
                .for_each(|bucket| bucket.count.store(0, Relaxed));
        }
    }
}

/// A target of an `execute`, and its part of the calls.
#[derive(Clone, Copy)]
pub struct Share {
    pub word: WordId,
    pub share: f32,
}

impl Share {
    /// For targets that have not been counted.
    pub fn evenly(words: impl Iterator<Item = WordId>) -> SmallVec<[Share; 4]> {
        let mut words: SmallVec<[WordId; 4]> = words.collect();
        words.sort_unstable();
        words.dedup();
        let share = 1.0 / words.len() as f32;
        words
            .into_iter()
            .map(|word| Share { word, share })
            .collect()
    }
}
