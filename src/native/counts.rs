//! What quick code counts while it runs, for the optimised code that may follow it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use smallvec::SmallVec;

use super::shape::Shape;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;

/// An `execute` counts its targets by the low bits of their tokens.
pub const BUCKETS: usize = 16;

#[derive(Default)]
#[repr(C)]
pub struct Bucket {
    /// The latest word that fell here, and how often any did.
    pub word: AtomicU32,
    pub count: AtomicU32,
}

pub struct Counts {
    pub calls: Box<AtomicU32>,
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
            calls: Box::default(),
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

    /// The words that an `execute` has run at least once in `rarity` times, the commonest first.
    pub fn common_targets(&self, index: usize, rarity: u64) -> Option<SmallVec<[WordId; 4]>> {
        let read = |bucket: &Bucket| {
            (
                u64::from(bucket.count.load(Relaxed)),
                bucket.word.load(Relaxed),
            )
        };
        let mut buckets = self.site(index)?.each_ref().map(read);
        let total: u64 = buckets.iter().map(|&(count, _)| count).sum();
        buckets.sort_unstable_by_key(|&bucket| std::cmp::Reverse(bucket));
        let common = buckets
            .iter()
            .take_while(|&&(count, _)| count * rarity >= total);
        (total > 0).then(|| common.map(|&(_, word)| WordId(word)).collect())
    }
}
