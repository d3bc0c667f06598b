//! The names that words have parsed, kept until it is known what those words do with them.

use std::collections::VecDeque;

use super::{FileId, Location};
use crate::text::compiler::MOST_LOCALS;

/// A declaration parses all its locals, with their types, before it declares one.
const MOST_CURRENT: usize = 4 * MOST_LOCALS;
const MOST_EARLIER: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// A word has parsed it.
    Parsed,
    /// An `[if]` has passed over it.
    Skipped,
    /// It was left to the recognizers, which may find a name at its end, as in `->x`.
    Unknown,
}

struct Argument {
    location: Location,
    /// In small letters.
    text: Vec<u8>,
    source: Source,
    /// Whether it has turned out to be a use or a definition.
    is_settled: bool,
}

#[derive(Default)]
pub struct Arguments {
    /// Those of the word that is being interpreted.
    current: VecDeque<Argument>,
    /// Those that earlier words have left open. The end of a structure may define what its start has named.
    earlier: VecDeque<Argument>,
}

/// Where a new word comes from.
pub enum Naming {
    SpelledOut(Location),
    /// Its name was made up, most likely of the one here.
    MadeUp(Location),
}

fn push_bounded(list: &mut VecDeque<Argument>, argument: Argument, most: usize) {
    if list.len() >= most {
        list.pop_front();
    }
    list.push_back(argument);
}

impl Arguments {
    pub fn add(&mut self, location: Location, text: &[u8], source: Source) {
        let argument = Argument {
            location,
            text: text.to_ascii_lowercase(),
            source,
            is_settled: false,
        };
        push_bounded(&mut self.current, argument, MOST_CURRENT);
    }

    /// Goes on to the next word of the text.
    pub fn begin_word(&mut self) {
        for argument in self.current.drain(..) {
            if argument.source == Source::Parsed && !argument.is_settled {
                push_bounded(&mut self.earlier, argument, MOST_EARLIER);
            }
        }
    }

    /// The place of a name that the current word has looked up, if it has parsed that.
    pub fn settle_use(&mut self, file: FileId, name: &[u8]) -> Option<Location> {
        let name = name.to_ascii_lowercase();
        let mut open = self.current.iter_mut().rev().filter(|it| !it.is_settled);
        let argument = open.find(|it| {
            let fits = it.text == name || it.source == Source::Unknown && it.text.ends_with(&name);
            fits && it.location.file == file
        })?;
        argument.is_settled = true;
        let mut location = argument.location;
        location.span.start = location.span.end - name.len();
        Some(location)
    }

    /// The place of a name that the current word defines. That word may have looked it up first.
    pub fn settle_definition(&mut self, file: FileId, name: &[u8]) -> Option<Naming> {
        let name = name.to_ascii_lowercase();
        let has_parsed = !self.current.is_empty();
        let list = if has_parsed {
            &mut self.current
        } else {
            &mut self.earlier
        };
        let is_usable = |it: &Argument| it.source == Source::Parsed && it.location.file == file;
        let is_spelled_out =
            |it: &Argument| is_usable(it) && it.text == name && (has_parsed || !it.is_settled);
        if let Some(argument) = list.iter_mut().rfind(|it| is_spelled_out(it)) {
            argument.is_settled = true;
            return Some(Naming::SpelledOut(argument.location));
        }
        // In `chunk.length`, the field says more than the record.
        let fit = |it: &Argument| {
            let start = memchr::memmem::rfind(&name, &it.text)?;
            Some((start + it.text.len(), it.text.len()))
        };
        let likely = list
            .iter()
            .filter(|it| is_usable(it) && (has_parsed || fit(it).is_some()));
        Some(Naming::MadeUp(likely.max_by_key(|it| fit(it))?.location))
    }
}
