//! The index: what each stretch of a source file has turned out to be when the interpreter read it.
//!
//! The language server, the bundler, coverage, `where` and the console's colours all ask here, and none reads Forth by
//! itself. So they know the words that a program's own defining words make, and what its own parsing words take.
//!
//! Nothing is recorded unless `System::index` is set. An index outlives the words and texts that a marker removes.

#![cfg_attr(not(feature = "console"), allow(dead_code))]

mod arguments;
mod recording;
mod uses;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::source::Text;
use crate::machine::Cell;
use crate::machine::dictionary::WordId;
pub use uses::Survey;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct FileId(usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SymbolId(usize);

/// A stretch of one line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Span {
    /// From 1.
    pub line: u32,
    /// In bytes, from 0.
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Location {
    pub file: FileId,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Definition(SymbolId),
    Use(SymbolId),
    /// Any literal but a string.
    Number,
    /// With the delimiter that ends it.
    String,
    Comment,
    /// A name that a word has parsed, and has neither defined nor looked up.
    Argument,
    /// A name that an `[if]` or an `[else]` has passed over.
    Skipped,
    Undefined,
}

#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub span: Span,
    pub role: Role,
}

/// A word or a local.
pub struct Symbol {
    pub name: String,
    /// `None` for a local.
    pub token: Option<Cell>,
    /// `None` unless it was defined in a file of the index.
    pub defined: Option<Location>,
    /// Whether its name stands there. A defining word may also make names up.
    pub is_spelled_out: bool,
}

/// How many cells and floats there are.
pub type Depth = [usize; 2];

pub struct File {
    pub text: Text,
    /// By line and start.
    mentions: BTreeMap<(u32, usize), Mention>,
    /// The lines that did something outside a definition, with the depth after each if that means anything.
    pub interpreted: BTreeMap<u32, Option<Depth>>,
}

#[derive(Default)]
pub struct Index {
    files: Vec<File>,
    symbols: Vec<Symbol>,
    words: HashMap<Cell, SymbolId>,
    /// By their definition and their cell in it.
    locals: HashMap<(WordId, usize), SymbolId>,
    arguments: arguments::Arguments,
    /// Whether the word that is being interpreted passes over text.
    is_skipping: bool,
    /// Each file that has been read from disk as source, by the name that led to it.
    pub read: Vec<PathBuf>,
}

impl Span {
    pub fn new(line: u32, bytes: Range<usize>) -> Self {
        Span {
            line,
            start: bytes.start,
            end: bytes.end,
        }
    }
}

impl Mention {
    pub fn symbol(&self) -> Option<SymbolId> {
        match self.role {
            Role::Definition(symbol) | Role::Use(symbol) => Some(symbol),
            _ => None,
        }
    }
}

impl File {
    /// In the order of the text.
    pub fn mentions(&self) -> impl DoubleEndedIterator<Item = &Mention> {
        self.mentions.values()
    }

    /// Those that start at a byte of a line or before it, the nearest first.
    pub fn mentions_back_from(&self, line: u32, byte: usize) -> impl Iterator<Item = &Mention> {
        let before = self.mentions.range(..=(line, byte));
        before.rev().map(|(_, mention)| mention)
    }

    /// The one that has a byte in it, or ends just before that.
    pub fn mention_at(&self, line: u32, byte: usize) -> Option<&Mention> {
        let nearest = self.mentions_back_from(line, byte).next();
        nearest.filter(|mention| mention.span.line == line && byte <= mention.span.end)
    }

    pub fn bytes_of(&self, span: Span) -> &[u8] {
        let rest = self.text.starting_at(span.line);
        rest.get(span.start..span.end).unwrap_or_default()
    }
}

impl Index {
    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.0]
    }

    pub fn files(&self) -> impl DoubleEndedIterator<Item = (FileId, &File)> {
        let files = self.files.iter().enumerate();
        files.map(|(number, file)| (FileId(number), file))
    }

    /// The path must be canonical.
    pub fn file_at(&self, path: &Path) -> Option<FileId> {
        let is_it = |(_, file): &(FileId, &File)| file.text.path.as_deref() == Some(path);
        self.files().rfind(is_it).map(|(id, _)| id)
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = (SymbolId, &Symbol)> {
        let symbols = self.symbols.iter().enumerate();
        symbols.map(|(number, symbol)| (SymbolId(number), symbol))
    }

    /// Each definition and use of a symbol.
    pub fn mentions_of(&self, symbol: SymbolId) -> impl Iterator<Item = (&File, &Mention)> {
        let files = self.files.iter();
        let all = files.flat_map(|file| file.mentions().map(move |mention| (file, mention)));
        all.filter(move |(_, mention)| mention.symbol() == Some(symbol))
    }

    /// Takes in a text that is about to be read. One that is read again keeps its entry.
    pub(super) fn add_file(&mut self, text: &Text) -> FileId {
        let is_same = |file: &File| {
            let known = &file.text;
            known.path == text.path && known.name == text.name && known.bytes == text.bytes
        };
        if let Some(known) = self.files.iter().rposition(is_same) {
            return FileId(known);
        }
        self.files.push(File {
            text: Text {
                name: text.name.clone(),
                bytes: text.bytes.clone(),
                path: text.path.clone(),
                ..Text::default()
            },
            mentions: BTreeMap::new(),
            interpreted: BTreeMap::new(),
        });
        FileId(self.files.len() - 1)
    }

    pub(super) fn note_read(&mut self, name: &Path) {
        if !self.read.iter().any(|known| known == name) {
            self.read.push(name.into());
        }
    }

    fn add_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.symbols.len() - 1)
    }

    /// The latest reading of a place counts.
    pub(super) fn mention(&mut self, Location { file, span }: Location, role: Role) {
        if span.start < span.end {
            let mentions = &mut self.files[file.0].mentions;
            mentions.insert((span.line, span.start), Mention { span, role });
        }
    }
}
