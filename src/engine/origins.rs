//! Where an instruction was written, and the way back to there from a body that inlined it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::optimiser::Body;
use crate::machine::dictionary::WordId;

/// Where a word of source stands in the text of the definition that it is part of.
#[derive(Clone, Copy, Default, Debug, PartialEq, Eq)]
pub struct Spot {
    /// From 1, or 0 if that is unknown. With `IN_BLOCK`, the number of a block.
    pub line: u32,
    /// In bytes, from 0.
    pub offset: u32,
}

impl Spot {
    /// This bit of `offset` says that the spot is in a block.
    pub const IN_BLOCK: u32 = 1 << 31;
}

/// The spots of one definition. Most are a few short lines, and then each takes two bytes.
#[derive(Clone)]
pub enum Spots {
    /// Lines, counted from the first, and offsets.
    Near {
        first_line: u32,
        spots: SmallVec<[[u8; 2]; 12]>,
    },
    Far(Box<[Spot]>),
}

impl Spots {
    pub fn new(spots: &[Spot]) -> Self {
        let first_line = spots.first().map_or(0, |spot| spot.line);
        let (mut near, mut bits) = (SmallVec::from_elem([0; 2], spots.len()), 0);
        for (packed, spot) in near.iter_mut().zip(spots) {
            let line = spot.line.wrapping_sub(first_line);
            (*packed, bits) = ([line as u8, spot.offset as u8], bits | line | spot.offset);
        }
        match u8::try_from(bits) {
            Ok(_) => Spots::Near {
                first_line,
                spots: near,
            },
            Err(_) => Spots::Far(spots.into()),
        }
    }

    pub fn get(&self, index: usize) -> Option<Spot> {
        match self {
            Spots::Near { first_line, spots } => spots.get(index).map(|&[line, offset]| Spot {
                line: first_line.wrapping_add(line.into()),
                offset: offset.into(),
            }),
            Spots::Far(spots) => spots.get(index).copied(),
        }
    }
}

/// A word that is running, and the index in its definition of what it does.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub word: WordId,
    pub index: usize,
}

/// In a body, `Instr::origin` is an index in the word's own definition. Or else it has this bit, the number of
/// an `Inlined`, and in its low `INDEX_BITS` an index in that one's body.
const IS_INLINED: u32 = 1 << 31;
const INDEX_BITS: u32 = 8;
/// Bounds the recursion that reads origins, and that which frees them.
const DEEPEST: usize = 32;

#[derive(Debug)]
struct Inlined {
    word: WordId,
    /// None for a word without code of its own, such as a deferred one.
    body: Option<Arc<Body>>,
    /// The origin of the use.
    caller: u32,
}

/// What the origins of a body's instructions stand for.
#[derive(Debug)]
pub struct Origins {
    pub word: WordId,
    inlined: Vec<Inlined>,
    depth: usize,
}

impl Origins {
    pub fn new(word: WordId) -> Self {
        Origins {
            word,
            inlined: Vec::new(),
            depth: 0,
        }
    }

    /// The origin of the first instruction of a word that is inlined at `caller`. The next ones count up from it.
    pub fn within(&mut self, word: WordId, body: Option<Arc<Body>>, caller: u32) -> u32 {
        debug_assert!(
            body.as_ref()
                .is_none_or(|body| body.code.len() <= 1 << INDEX_BITS)
        );
        if self.is_full() {
            return caller;
        }
        self.depth = self
            .depth
            .max(body.as_ref().map_or(0, |body| body.origins.depth + 1));
        self.inlined.push(Inlined { word, body, caller });
        IS_INLINED | (self.inlined.len() as u32 - 1) << INDEX_BITS
    }

    /// Whether no more bodies may be inlined into this one.
    fn is_full(&self) -> bool {
        self.inlined.len() >= (IS_INLINED >> INDEX_BITS) as usize
    }

    /// Whether this body may be inlined in turn.
    pub fn is_shallow(&self) -> bool {
        self.depth < DEEPEST
    }
}

impl Body {
    /// The words that the instruction at `index` is part of, innermost first.
    pub fn frames_at(&self, index: usize) -> Vec<Frame> {
        let mut frames = Vec::new();
        let Some(mut origin) = self.code.get(index).map(|instr| instr.origin) else {
            return frames;
        };
        while origin & IS_INLINED != 0 {
            let inlined = &self.origins.inlined[((origin & !IS_INLINED) >> INDEX_BITS) as usize];
            match &inlined.body {
                Some(body) => frames.extend(body.frames_at(origin as usize % (1 << INDEX_BITS))),
                None => frames.push(Frame {
                    word: inlined.word,
                    index: 0,
                }),
            }
            origin = inlined.caller;
        }
        frames.push(Frame {
            word: self.origins.word,
            index: origin as usize,
        });
        frames
    }
}
