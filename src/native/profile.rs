//! What the native tier has learnt of each word.

use std::sync::Arc;

use smallvec::SmallVec;

use super::counts::Counts;
use super::shape::Shape;
use crate::engine::Engine;
use crate::machine::dictionary::{Dictionary, WordId};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum QuickCode {
    #[default]
    Missing,
    Ordered,
    Made,
    /// It cannot have any, or is better off without.
    Refused,
}

#[derive(Default)]
pub struct Profile {
    /// `None` if the word cannot be compiled.
    pub shape: Option<Arc<Shape>>,
    pub counts: Option<Arc<Counts>>,
    pub quick: QuickCode,
    /// How much it has run without optimised code, in calls.
    pub uses: u32,
    /// The calls that have been seen, apart from those of its quick code.
    pub calls: u32,
    /// The samples in each of its parts, by the index at which that starts.
    pub heat: SmallVec<[(usize, u32); 2]>,
    /// The parts that are not to be optimised, as that has been done, or has failed.
    pub settled: SmallVec<[usize; 2]>,
    /// How often its code has been dropped, since a word that it knew was changed, and since it left too often.
    pub outdated: u8,
    pub revised: u8,
    /// How often that was only since an `execute` had got a new target.
    pub retargeted: u8,
}

impl Profile {
    /// Whether the word is entered again and again, and not just looping.
    pub fn is_called_again(&self) -> bool {
        // The first block may be the head of a loop, which is entered just as the word is.
        let counted = self.counts.as_ref().map_or(0, |counts| counts.runs(0));
        counted.saturating_add(self.calls) >= 2
    }
}

#[derive(Default)]
pub struct Profiles(Vec<Option<Box<Profile>>>);

fn analyse(engine: &mut Engine, dictionary: &Dictionary, word: WordId) -> Option<Shape> {
    let start = engine.threaded(dictionary, word).ok()?;
    let body = engine.optimised(dictionary, word, 0).ok()?;
    Shape::new(dictionary.word(word).ok()?.kind, body, start)
}

impl Profiles {
    #[inline]
    pub fn get(&self, word: WordId) -> Option<&Profile> {
        self.0.get(word.index())?.as_deref()
    }

    #[inline]
    pub fn of(&mut self, word: WordId) -> &mut Profile {
        if word.index() >= self.0.len() {
            self.0.resize_with(word.index() + 1, || None);
        }
        self.0[word.index()].get_or_insert_default()
    }

    /// What the compilers need to know of a word, if it can be compiled.
    pub fn shape(
        &mut self,
        engine: &mut Engine,
        dictionary: &Dictionary,
        word: WordId,
    ) -> Option<Arc<Shape>> {
        if let Some(shape) = self.get(word).and_then(|profile| profile.shape.clone()) {
            return Some(shape);
        }
        let shape = Arc::new(analyse(engine, dictionary, word)?);
        Some(self.of(word).shape.insert(shape).clone())
    }

    pub fn forget(&mut self, first: WordId) {
        self.0.truncate(first.index());
    }
}
