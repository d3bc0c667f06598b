//! Places in source text: where the interpreter stands, where an instruction was written, and the text there.

use std::cell::RefCell;
use std::ops::Range;

use super::System;
use super::source::{BLOCK_LINE, Origin, SESSION, Text, first_line, is_space};
use crate::engine::Spot;
use crate::machine::Variable;
use crate::machine::dictionary::{Place, WordId};
use crate::machine::throw::{Excerpt, Throw};

/// An excerpt has this many bytes on each side of the word at fault.
const EXCERPT_MARGIN: usize = 100;
const MOST_EXCERPTS: usize = 64;
const LINES_PER_MARK: usize = 32;

/// Where every `LINES_PER_MARK`th line of a text starts, as far as anyone has asked.
#[derive(Default)]
pub struct LineIndex(RefCell<Vec<usize>>);

fn skip_lines(mut text: &[u8], count: usize) -> &[u8] {
    (0..count).for_each(|_| text = &text[first_line(text).1..]);
    text
}

pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (line, used) = first_line(text);
        text = &text[used..];
        (used > 0).then_some(line)
    })
}

impl Text {
    /// The text from the start of a line on. Lines count from 1.
    pub fn starting_at(&self, line: u32) -> &[u8] {
        let (bytes, before) = (&self.bytes[..], (line as usize).saturating_sub(1));
        let mut marks = self.line_index.0.borrow_mut();
        let from_mark =
            |marks: &[usize], count: usize| bytes.get(marks[..count].last().map_or(0, |&at| at)..);
        while marks.len() < before / LINES_PER_MARK {
            match skip_lines(
                from_mark(&marks, marks.len()).unwrap_or_default(),
                LINES_PER_MARK,
            ) {
                [] => return &[],
                rest => marks.push(bytes.len() - rest.len()),
            }
        }
        skip_lines(
            from_mark(&marks, before / LINES_PER_MARK).unwrap_or_default(),
            before % LINES_PER_MARK,
        )
    }
}

fn excerpt(file: String, line: u32, text: &[u8], span: Range<usize>) -> Excerpt {
    let start = span.start.min(text.len());
    let end = span.end.min(text.len()).min(start + EXCERPT_MARGIN);
    let column = String::from_utf8_lossy(&text[..start]).chars().count() + (span.start - start) + 1;
    let shown = start.saturating_sub(EXCERPT_MARGIN)..text.len().min(end + EXCERPT_MARGIN);
    let span = start - shown.start..end - shown.start;
    Excerpt {
        file,
        line,
        column,
        text: text[shown].to_vec(),
        span,
        is_file: true,
    }
}

/// A line of a text, with some of its bytes marked.
pub fn excerpt_in(text: &Text, line: u32, span: Range<usize>) -> Excerpt {
    let bytes = first_line(text.starting_at(line)).0;
    excerpt(text.name.clone(), line, bytes, span)
}

fn block_excerpt(block: i64, text: &[u8], span: Range<usize>) -> Excerpt {
    let row = span.start / BLOCK_LINE;
    let text = text.chunks(BLOCK_LINE).nth(row).unwrap_or_default();
    excerpt(
        format!("<block {block}>"),
        row as u32 + 1,
        text,
        span.start % BLOCK_LINE..span.end - row * BLOCK_LINE,
    )
}

impl System {
    /// The name that is being interpreted in a text. What a macro or `evaluate` compiles is thus placed at its use.
    #[inline(always)]
    pub fn spot_in(&self, wanted: u32) -> Spot {
        let source = &self.input.current;
        match source.origin {
            Origin::File { text, .. } if text == wanted => Spot {
                line: source.line,
                offset: source.name.start as u32 & !Spot::IN_BLOCK,
            },
            _ => self.spot_further_out(wanted),
        }
    }

    fn spot_further_out(&self, wanted: u32) -> Spot {
        let spot = self.input.sources().find_map(|source| {
            let (line, offset) = (source.line, source.name.start as u32 & !Spot::IN_BLOCK);
            match (source.origin, self.get(Variable::Blk)) {
                (Origin::File { text, .. }, _) if text == wanted => Some(Spot { line, offset }),
                (Origin::User, _) if wanted == SESSION => Some(Spot { line, offset }),
                (Origin::Block, block @ 1..) => Some(Spot {
                    line: block as u32,
                    offset: offset | Spot::IN_BLOCK,
                }),
                _ => None,
            }
        });
        spot.unwrap_or_default()
    }

    /// A place as `file:line`.
    pub fn place_in_words(&self, place: Place) -> String {
        let text = self.input.texts.get(place.text as usize);
        format!("{}:{}", text.map_or("?", |text| &text.name), place.line)
    }

    /// The text that a word was defined in.
    pub fn text_of(&self, word: WordId) -> Option<&Text> {
        self.input
            .texts
            .get(self.dictionary.word(word).ok()?.place.text as usize)
    }

    /// The line at a spot of a word's definition, with the name there marked. Blocks are not kept, so give no text.
    pub fn excerpt_at(&self, word: WordId, spot: Spot) -> Option<Excerpt> {
        let start = (spot.offset & !Spot::IN_BLOCK) as usize;
        if spot.offset & Spot::IN_BLOCK != 0 {
            return Some(block_excerpt(spot.line.into(), &[], start..start));
        }
        let text = self.text_of(word).filter(|_| spot.line > 0)?;
        let line = first_line(text.starting_at(spot.line)).0;
        let length = line
            .iter()
            .skip(start)
            .take_while(|&&byte| !is_space(byte))
            .count();
        Some(excerpt(
            text.name.clone(),
            spot.line,
            line,
            start..start + length,
        ))
    }

    /// Adds the place where the interpreter stands to a throw that leaves the current input source.
    pub fn note_place(&self, mut throw: Throw) -> Throw {
        let is_string = self.input.current.origin == Origin::String;
        if throw.excerpts.is_empty() || !is_string && throw.excerpts.len() < MOST_EXCERPTS {
            // Slot 0 is no word's, so it separates this source's part of the trace from the next.
            throw.trace.push(0);
            throw.excerpts.push(self.current_excerpt());
        }
        throw
    }

    fn current_excerpt(&self) -> Excerpt {
        let (source, line) = (&self.input.current, self.line());
        match source.origin {
            Origin::String => Excerpt {
                is_file: false,
                ..excerpt("<evaluate>".into(), 1, line, source.name.clone())
            },
            Origin::Block => block_excerpt(self.get(Variable::Blk), line, source.name.clone()),
            Origin::User | Origin::File { .. } => {
                let file = self.input.texts[self.input.place().text as usize]
                    .name
                    .clone();
                excerpt(file, source.line, line, source.name.clone())
            }
        }
    }
}
