//! Input sources, and parsing from the current one.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::System;
use crate::engine::nested;
use crate::host::channel::SharedText;
use crate::machine::account::Charge;
use crate::machine::dictionary::{Place, Wordlist};
use crate::machine::files::STDIN;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable};

/// A block is shown as lines of this length.
pub const BLOCK_LINE: usize = 64;
/// The index of the text that holds the lines of standard input.
pub const SESSION: u32 = 0;

/// Source text, kept for `help` and `locate`.
#[derive(Default)]
pub struct Text {
    pub name: String,
    pub bytes: SharedText,
    /// The canonical path, for a file on disk.
    pub path: Option<PathBuf>,
    pub is_bundled: bool,
    /// How many words there were when it began to load.
    pub birth: usize,
    pub charge: Charge,
    /// Its entry in the index, if it has one.
    pub indexed: Option<super::index::FileId>,
    pub line_index: super::places::LineIndex,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Origin {
    /// Standard input.
    #[default]
    User,
    /// A string given to `evaluate`.
    String,
    Block,
    File {
        id: Cell,
        text: u32,
    },
}

#[derive(Default)]
pub struct Source {
    pub origin: Origin,
    /// The line in flat memory.
    pub address: Cell,
    pub length: Cell,
    /// The heap block that lines are copied to, and its size.
    buffer: (Cell, Cell),
    pub line: u32,
    /// Where the line starts in its file.
    pub position: usize,
    /// The line of each `[if]` or `[else]` whose text is being interpreted.
    pub open_conditionals: Vec<u32>,
    /// How many interpreted loops are open, those of outer sources included.
    pub open_loops: Cell,
    /// A word list that is only in the search order until this source ends, should that be by a throw.
    pub guarded: Option<Wordlist>,
    /// The last name parsed from the line.
    pub name: Range<usize>,
}

impl Source {
    pub fn new(origin: Origin) -> Self {
        Source {
            origin,
            ..Source::default()
        }
    }

    pub fn string(address: Cell, length: Cell) -> Self {
        Source {
            origin: Origin::String,
            address,
            length,
            ..Source::default()
        }
    }
}

pub struct Input {
    pub current: Source,
    pub outer: Vec<Source>,
    pub texts: Vec<Text>,
    /// Where the latest line of standard input starts in the session's text, and the number of words before it.
    session_line: (usize, usize),
}

impl Default for Input {
    fn default() -> Self {
        let session = Text {
            name: "<stdin>".into(),
            ..Text::default()
        };
        Input {
            current: Source::default(),
            outer: Vec::new(),
            texts: vec![session],
            session_line: (0, 0),
        }
    }
}

impl Input {
    /// The active sources, innermost first.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        std::iter::once(&self.current).chain(self.outer.iter().rev())
    }

    /// The line being read in the innermost file, or in standard input.
    pub fn place(&self) -> Place {
        let place = |source: &Source| match source.origin {
            Origin::File { text, .. } => Some(Place {
                text,
                line: source.line,
            }),
            Origin::User => Some(Place {
                text: SESSION,
                line: source.line,
            }),
            _ => None,
        };
        self.sources().find_map(place).unwrap_or_default()
    }

    /// Drops the newest texts, as far as none of their words are older than `count`.
    pub fn drop_texts_without_words(&mut self, count: usize) {
        let in_use = self.place().text as usize + 1;
        while self.texts.len() > in_use && self.texts.pop_if(|text| text.birth >= count).is_some() {
        }
        // A text that is still being read may yet define words.
        self.texts
            .iter_mut()
            .rev()
            .take_while(|text| text.birth > count)
            .for_each(|text| text.birth = count);
    }
}

/// Splits off the first line, which may end in LF, CR LF or CR. Gives it and the length with its ending.
pub fn first_line(text: &[u8]) -> (&[u8], usize) {
    match memchr::memchr2(b'\n', b'\r', text) {
        Some(end) => (
            &text[..end],
            end + if text[end..].starts_with(b"\r\n") {
                2
            } else {
                1
            },
        ),
        None => (text, text.len()),
    }
}

pub fn is_space(byte: u8) -> bool {
    byte <= b' '
}

impl System {
    /// Runs `action` with another input source, and notes the place in any throw that passes.
    pub fn with_source(
        &mut self,
        source: Source,
        block: Cell,
        action: impl FnOnce(&mut System) -> Outcome,
    ) -> Outcome {
        let saved = [Variable::ToIn, Variable::Blk].map(|variable| (variable, self.get(variable)));
        let source = Source {
            open_loops: self.input.current.open_loops,
            ..source
        };
        let outer = std::mem::replace(&mut self.input.current, source);
        self.input.outer.push(outer);
        self.set(Variable::ToIn, 0);
        self.set(Variable::Blk, block);
        let outcome = nested(self, action).map_err(|throw| self.note_place(throw));
        let outer = self.input.outer.pop().unwrap_or_default();
        let finished = std::mem::replace(&mut self.input.current, outer);
        self.memory.free(finished.buffer.0);
        if outcome.is_err() {
            self.dictionary
                .order
                .retain(|&wordlist| Some(wordlist) != finished.guarded);
        }
        saved
            .into_iter()
            .for_each(|(variable, value)| self.set(variable, value));
        outcome
    }

    #[inline(always)]
    pub fn line(&self) -> &[u8] {
        self.memory
            .bytes_or_empty(self.input.current.address, self.input.current.length)
    }

    /// Where parsing goes on. A `>in` outside the line counts as its end.
    pub fn parse_position(&self) -> usize {
        self.position_in(self.line())
    }

    fn position_in(&self, line: &[u8]) -> usize {
        (self.get(Variable::ToIn) as u64).min(line.len() as u64) as usize
    }

    /// Makes parsing go on after the delimiter at `end`.
    pub fn parse_past(&mut self, end: usize) {
        let next = (end as Cell + 1).min(self.input.current.length);
        self.set(Variable::ToIn, next);
    }

    /// A stretch of the line as a Forth string.
    pub fn parsed(&self, span: Range<usize>) -> (Cell, Cell) {
        (
            self.input.current.address.wrapping_add(span.start as Cell),
            span.len() as Cell,
        )
    }

    /// Parses the next name, which is empty at the end of the line.
    #[inline]
    pub fn parse_name(&mut self) -> Range<usize> {
        let line = self.line();
        let mut start = self.position_in(line);
        while line.get(start).is_some_and(|&byte| is_space(byte)) {
            start += 1;
        }
        let mut end = start;
        while line.get(end).is_some_and(|&byte| !is_space(byte)) {
            end += 1;
        }
        self.parse_past(end);
        if start < end {
            self.input.current.name = start..end;
        }
        start..end
    }

    pub fn require_name(&mut self) -> Outcome<Range<usize>> {
        let name = self.parse_name();
        if name.is_empty() {
            Err(Throw::of_word(
                throw::MISSING_NAME,
                "needs a name after it, on the same line",
            ))
        } else {
            self.record_argument(name.clone());
            Ok(name)
        }
    }

    /// Parses up to a delimiter, and tells whether there was one.
    pub fn parse(&mut self, delimiter: char) -> (Range<usize>, bool) {
        let (line, start) = (self.line(), self.parse_position());
        let found = match delimiter {
            ' ' => line[start..]
                .iter()
                .position(|&byte| is_space(byte))
                .map(|at| (at, 1)),
            '\0'..='\x7f' => memchr::memchr(delimiter as u8, &line[start..]).map(|at| (at, 1)),
            // In a legacy code page, a character is one byte.
            '\u{80}'..='\u{ff}' if str::from_utf8(&line[start..]).is_err() => {
                memchr::memchr(delimiter as u8, &line[start..]).map(|at| (at, 1))
            }
            _ => memchr::memmem::find(
                &line[start..],
                delimiter.encode_utf8(&mut [0; 4]).as_bytes(),
            )
            .map(|at| (at, delimiter.len_utf8())),
        };
        let (end, size) = found.map_or((line.len(), 1), |(length, size)| (start + length, size));
        self.parse_past(end + size - 1);
        (start..end, found.is_some())
    }

    /// Skips to the end of the line; in a block, or in a string of several lines, of the current one.
    pub fn skip_line(&mut self) {
        let (line, after_name) = (self.line(), self.parse_position().saturating_sub(1));
        let end = match self.input.current.origin {
            Origin::Block => after_name.next_multiple_of(BLOCK_LINE).min(line.len()),
            Origin::String => after_name + first_line(&line[after_name..]).1,
            _ => line.len(),
        };
        self.set(Variable::ToIn, end as Cell);
    }

    /// Makes a copy of `line` the one to parse.
    pub fn set_line(&mut self, line: &[u8]) -> Outcome {
        let (mut address, size) = self.input.current.buffer;
        let length = line.len() as Cell;
        if length > size || address == 0 {
            let size = (length + length / 2).max(1024);
            self.memory.free(address);
            self.input.current.buffer = (0, 0);
            address = self
                .memory
                .allocate(size as u64)
                .ok_or_else(|| crate::machine::heap::exhausted(size as u64))?;
            self.input.current.buffer = (address, size);
        }
        let source = &mut self.input.current;
        (source.address, source.length, source.name) = (address, length, 0..0);
        self.set(Variable::ToIn, 0);
        self.memory.write(address, line)
    }

    /// Reads the next line of a file or of standard input. Gives false at the end.
    pub fn refill(&mut self) -> Outcome<bool> {
        match self.input.current.origin {
            Origin::String | Origin::Block => return Ok(false),
            Origin::File { id, .. } => {
                let Some(file) = self.files.find(id) else {
                    return Ok(false);
                };
                let Some(text) = file.text().cloned() else {
                    return Ok(false);
                };
                let start = text.len() - file.unread().len();
                let (line, used) = first_line(&text[start..]);
                if used == 0 {
                    return self.end_of_input();
                }
                file.consume(used);
                self.input.current.position = start;
                self.set_line(line)?;
            }
            Origin::User => {
                let mut line = Vec::new();
                let longest = self.limits.longest_line();
                let more = self.read_line(STDIN, longest, &mut line)?;
                if !more.map_err(|error| Throw::io(&error, "read standard input"))? {
                    return self.end_of_input();
                }
                if line.len() == longest {
                    let message =
                        "a line is longer than a quarter of memory (raise that with --memory)";
                    return Err(Throw::new(throw::ALLOCATE_FAILED, message));
                }
                let line = super::decode::trim_marks(&line);
                self.record_session_line(line);
                self.set_line(line)?;
            }
        }
        self.input.current.line = self.input.current.line.saturating_add(1);
        Ok(true)
    }

    /// Reads a line of standard input in place of the current one, whatever the source is.
    pub fn query(&mut self) -> Outcome {
        let (mut line, longest) = (Vec::new(), self.limits.longest_line());
        self.read_line(STDIN, longest, &mut line)?
            .map_err(|error| Throw::io(&error, "read standard input"))?;
        self.set_line(&line)
    }

    /// Leaves nothing to parse, as Gforth does.
    fn end_of_input(&mut self) -> Outcome<bool> {
        self.input.current.length = 0;
        self.set(Variable::ToIn, 0);
        Ok(false)
    }

    /// Keeps the lines of standard input that are part of a definition, and only a line feed of the others.
    fn record_session_line(&mut self, line: &[u8]) {
        let (count, is_open) = (self.dictionary.count(), self.compiler.is_open());
        let (start, words_before) = self.input.session_line;
        let Text { bytes, charge, .. } = &mut self.input.texts[SESSION as usize];
        let text = Arc::make_mut(bytes).to_mut();
        // Without room, `help` and error reports do without the later lines.
        let wanted = (2 * (text.len() + line.len() + 1) as u64).saturating_sub(charge.bytes());
        if charge.bytes() + wanted > self.machine.limits.memory / 8
            || !charge.add(&self.machine.account, wanted)
        {
            return self.input.session_line = (text.len(), usize::MAX);
        }
        let is_help = text[start..]
            .trim_ascii_start()
            .get(..2)
            .is_some_and(|start| start.eq_ignore_ascii_case(b"\\g"));
        if words_before == count && !is_help && start < text.len() {
            text.truncate(start);
            text.push(b'\n');
        }
        self.input.session_line = (text.len(), if is_open { usize::MAX } else { count });
        text.extend_from_slice(line);
        text.push(b'\n');
    }
}
