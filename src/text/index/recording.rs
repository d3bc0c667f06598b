//! Fills the index as the interpreter goes.
//!
//! What a word parses is an *argument* at first. If that word then looks up or defines the same name, the argument
//! becomes a use or a definition. This is how `to x`, `{: a b :}` and a program's own parsing words are understood.

use std::ops::Range;

use super::arguments::{Naming, Source};
use super::{FileId, Location, Role, Span, Symbol, SymbolId};
use crate::machine::dictionary::{Author, WordId, Wordlist};
use crate::machine::throw::Outcome;
use crate::text::System;
use crate::text::compiler::Local;
use crate::text::source::Origin;

const COMMENTERS: [&str; 4] = ["(", "\\", "\\G", "#!"];
const SKIPPERS: [&str; 4] = ["[if]", "[else]", "[ifdef]", "[ifundef]"];

impl System {
    /// The file of the index that is the input source.
    pub(in crate::text) fn indexed_source(&self) -> Option<FileId> {
        match self.input.current.origin {
            Origin::File { text, .. } => self.input.texts[text as usize].indexed,
            _ => None,
        }
    }

    /// The same, but also if it has a string evaluated meanwhile.
    fn indexed_file(&self) -> Option<FileId> {
        self.index.as_ref()?;
        self.input.texts[self.input.place().text as usize].indexed
    }

    /// Where some bytes of the current line are.
    pub(in crate::text) fn location_of(&self, bytes: Range<usize>) -> Option<Location> {
        Some(Location {
            file: self.indexed_source()?,
            span: Span::new(self.input.current.line, bytes),
        })
    }

    /// The name that each file of the index is at, innermost first.
    pub(in crate::text) fn locations(&self) -> impl Iterator<Item = Location> {
        self.input.sources().filter_map(|source| {
            let Origin::File { text, .. } = source.origin else {
                return None;
            };
            Some(Location {
                file: self.input.texts[text as usize].indexed?,
                span: Span::new(source.line, source.name.clone()),
            })
        })
    }

    fn is_one_of(&self, word: WordId, names: &[&str]) -> bool {
        let name = self.dictionary.name(word);
        let is_built_in = self
            .dictionary
            .word(word)
            .is_ok_and(|word| word.author == Author::System);
        is_built_in && names.iter().any(|known| known.as_bytes() == name)
    }

    fn symbol_of(&mut self, word: WordId) -> Option<SymbolId> {
        let dictionary = &self.machine.dictionary;
        let (index, token) = (self.index.as_mut()?, dictionary.token(word));
        if let Some(&known) = index.words.get(&token) {
            return Some(known);
        }
        let symbol = index.add_symbol(Symbol {
            name: dictionary.name_text(word),
            token: Some(token),
            defined: None,
            is_spelled_out: false,
        });
        index.words.insert(token, symbol);
        Some(symbol)
    }

    fn role_of_word(&mut self, word: WordId) -> Option<Role> {
        if self.is_one_of(word, &COMMENTERS) {
            return Some(Role::Comment);
        }
        self.symbol_of(word).map(Role::Use)
    }

    fn role_of_local(&self, local: Local) -> Option<Role> {
        let key = (self.compiler.open_word()?, local.slot());
        let symbol = self.index.as_ref()?.locals.get(&key)?;
        Some(Role::Use(*symbol))
    }

    /// Records a stretch of the current line.
    pub fn record(&mut self, bytes: Range<usize>, role: Role) {
        if let Some(location) = self.location_of(bytes)
            && let Some(index) = &mut self.index
        {
            index.mention(location, role);
        }
    }

    fn add_argument(&mut self, bytes: Range<usize>, source: Source) -> Option<()> {
        let location = self.location_of(bytes.clone())?;
        let (address, length) = self.parsed(bytes);
        let text = self.machine.memory.bytes_or_empty(address, length);
        self.index.as_mut()?.arguments.add(location, text, source);
        Some(())
    }

    /// Records a name that a word has parsed.
    #[inline]
    pub fn record_argument(&mut self, name: Range<usize>) {
        let Some(index) = self.index.as_ref().filter(|_| !name.is_empty()) else {
            return;
        };
        let (role, source) = match index.is_skipping {
            true => (Role::Skipped, Source::Skipped),
            false => (Role::Argument, Source::Parsed),
        };
        self.record(name.clone(), role);
        self.add_argument(name, source);
    }

    /// Records what has been parsed since `start`.
    #[inline]
    pub fn record_parsed(&mut self, start: usize, role: Role) {
        if self.index.is_some() {
            self.record(start..self.parse_position(), role);
        }
    }

    fn record_use(&mut self, name: &[u8], role: Role) -> Option<()> {
        let file = self.indexed_file()?;
        let index = self.index.as_mut()?;
        let location = index.arguments.settle_use(file, name)?;
        // A recognizer's prefix is no literal.
        let file = &mut index.files[location.file.0];
        if let Some(whole) = file.mention_at(location.span.line, location.span.start) {
            let key = (whole.span.line, whole.span.start);
            file.mentions.remove(&key);
        }
        index.mention(location, role);
        Some(())
    }

    /// Records that a word has been looked up, if an argument has its name.
    #[inline]
    pub fn record_lookup(&mut self, word: WordId) {
        if self.index.is_some() {
            self.record_found_word(word);
        }
    }

    fn record_found_word(&mut self, word: WordId) -> Option<()> {
        self.indexed_file()?;
        // The system looks names up in word lists of its own, to skip text or to read the type of a local.
        let header = self.dictionary.word(word).ok()?;
        let is_searched = self.dictionary.order.contains(&header.wordlist);
        if header.author == Author::System && header.wordlist != Wordlist::FORTH && !is_searched {
            return None;
        }
        let (name, role) = (
            self.dictionary.name(word).to_vec(),
            self.role_of_word(word)?,
        );
        self.record_use(&name, role)
    }

    /// As `record_lookup`, for a local.
    pub fn record_local_lookup(&mut self, local: Local) {
        if let Some(role) = self.role_of_local(local) {
            let name = self.compiler.name_of_local(local).to_vec();
            self.record_use(&name, role);
        }
    }

    fn record_symbol(&mut self, name: &[u8], word: Option<WordId>) -> Option<SymbolId> {
        let file = self.indexed_file()?;
        let innermost = self.locations().next();
        let token = word.map(|word| self.dictionary.token(word));
        let index = self.index.as_mut()?;
        let naming = index.arguments.settle_definition(file, name);
        let (defined, is_spelled_out) = match naming {
            Some(Naming::SpelledOut(location)) => (location, true),
            Some(Naming::MadeUp(location)) => (location, false),
            None => (innermost?, false),
        };
        let symbol = index.add_symbol(Symbol {
            name: String::from_utf8_lossy(name).into_owned(),
            token,
            defined: Some(defined),
            is_spelled_out,
        });
        if is_spelled_out {
            index.mention(defined, Role::Definition(symbol));
        }
        Some(symbol)
    }

    /// Records a new word. It is one symbol with the word that `forward` has declared for it.
    pub(in crate::text) fn record_definition(
        &mut self,
        word: WordId,
        forward: Option<WordId>,
    ) -> Option<()> {
        let name = Some(self.dictionary.name(word).to_vec()).filter(|name| !name.is_empty())?;
        let token = self.dictionary.token(word);
        let symbol = match forward {
            Some(forward) => {
                let symbol = self.symbol_of(forward)?;
                self.record_use(&name, Role::Definition(symbol));
                symbol
            }
            None => self.record_symbol(&name, Some(word))?,
        };
        self.index.as_mut()?.words.insert(token, symbol);
        Some(())
    }

    pub(in crate::text) fn record_local(&mut self, name: &[u8], local: Local) -> Option<()> {
        let key = (self.compiler.open_word()?, local.slot());
        let symbol = self.record_symbol(name, None)?;
        self.index.as_mut()?.locals.insert(key, symbol);
        Some(())
    }

    /// Records a name that is about to be interpreted. One that is not known counts as a literal until it fails.
    fn record_name(&mut self, name: Range<usize>) -> Option<Role> {
        let text = &self.line()[name.clone()];
        let (local, word) = (self.compiler.find_local(text), self.dictionary.find(text));
        let is_skipping = word.is_some_and(|word| self.is_one_of(word, &SKIPPERS));
        let is_quoted = text.starts_with(b"\"");
        let index = self.index.as_mut()?;
        index.arguments.begin_word();
        index.is_skipping = is_skipping;
        let role = match (local, word) {
            (Some(local), _) => self.role_of_local(local)?,
            (None, Some(word)) => self.role_of_word(word)?,
            (None, None) if is_quoted => Role::String,
            (None, None) => {
                self.add_argument(name.clone(), Source::Unknown);
                Role::Number
            }
        };
        self.record(name, role);
        Some(role)
    }

    fn record_interpreted_line(&mut self, Location { file, span }: Location) {
        let is_meaningful = !self.compiler.is_open() && !self.is_guessing();
        let registers = self.memory.registers();
        let depth = [registers.data.depth(), registers.float.depth()];
        if let Some(index) = &mut self.index {
            let lines = &mut index.files[file.0].interpreted;
            lines.insert(span.line, is_meaningful.then_some(depth));
        }
    }

    /// Does what `interpret_name` does, for a name in a file of the index.
    pub(in crate::text) fn interpret_and_record(&mut self, name: Range<usize>) -> Outcome {
        let location = self.location_of(name.clone());
        let (role, was_open) = (self.record_name(name.clone()), self.compiler.is_open());
        let outcome = self.interpret_name(name.clone());
        if role == Some(Role::String) {
            let rest = self.line().get(name.start..self.parse_position());
            let length = rest.unwrap_or_default().trim_ascii_end().len();
            self.record(name.start..name.start + length, Role::String);
        }
        if let Some(location) = location.filter(|_| !was_open && role != Some(Role::Comment)) {
            self.record_interpreted_line(location);
        }
        outcome
    }
}
