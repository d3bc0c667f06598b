//! One quiet load, with the machine that it has left, and the questions that several requests ask of it.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use lsp_types::{Position, Range};

use super::positions::Lines;
use crate::Forth;
use crate::machine::dictionary::{Kind, WordId};
use crate::text::System;
use crate::text::index::{File, FileId, Index, Location, Mention, Role, Span, Symbol, SymbolId};

pub struct Analysis {
    /// The file that was loaded.
    pub root: PathBuf,
    forth: Forth,
    pub index: Box<Index>,
    lines: BTreeMap<FileId, OnceCell<Lines>>,
}

/// What a symbol has in common with itself in another load.
#[derive(PartialEq, Eq)]
pub struct Identity {
    name: String,
    defined: Option<(Option<PathBuf>, Span)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    /// A built-in word that acts on the compiler.
    Keyword,
    /// Any other such word.
    Macro,
    Function,
    Variable,
    Constant,
    Local,
}

impl Analysis {
    /// Loads a file into a quiet machine.
    pub fn new(mut forth: Forth, root: &Path) -> Self {
        forth.0.load_quietly(root);
        forth.0.check_quietly();
        let index = forth.0.index.take().unwrap_or_default();
        Analysis {
            root: root.into(),
            lines: index.files().map(|(id, _)| (id, OnceCell::new())).collect(),
            index,
            forth,
        }
    }

    pub fn system(&self) -> &System {
        &self.forth.0
    }

    pub fn file(&self, path: &Path) -> Option<(FileId, &File)> {
        self.index.file_at(path).map(|id| (id, self.index.file(id)))
    }

    pub fn lines(&self, file: FileId) -> &Lines {
        self.lines[&file].get_or_init(|| Lines::new(&self.index.file(file).text.bytes))
    }

    pub fn range(&self, Location { file, span }: Location) -> Range {
        self.lines(file).range(span)
    }

    /// The line of a position, from 1, and the byte in it.
    pub fn place(&self, file: FileId, position: Position) -> (u32, usize) {
        self.lines(file)
            .place(&self.index.file(file).text.bytes, position)
    }

    pub fn mention_at(&self, path: &Path, position: Position) -> Option<(Location, Mention)> {
        let (id, file) = self.file(path)?;
        let (line, byte) = self.place(id, position);
        let mention = *file.mention_at(line, byte)?;
        let location = Location {
            file: id,
            span: mention.span,
        };
        Some((location, mention))
    }

    pub fn symbol_at(&self, path: &Path, position: Position) -> Option<(Location, SymbolId)> {
        let (location, mention) = self.mention_at(path, position)?;
        Some((location, mention.symbol()?))
    }

    /// The word of a symbol, unless it is a local, or a marker has removed it.
    pub fn word_of(&self, symbol: &Symbol) -> Option<WordId> {
        self.system().dictionary.identify(symbol.token?).ok()
    }

    pub fn identity(&self, symbol: &Symbol) -> Identity {
        let place = |at: Location| (self.index.file(at.file).text.path.clone(), at.span);
        Identity {
            name: symbol.name.clone(),
            defined: symbol.defined.map(place),
        }
    }

    pub fn sort_of_word(&self, word: WordId) -> Sort {
        let dictionary = &self.system().dictionary;
        let Ok(header) = dictionary.word(word) else {
            return Sort::Function;
        };
        match header.kind {
            _ if header.immediate && header.is_bundled() => Sort::Keyword,
            _ if header.immediate => Sort::Macro,
            Kind::Host(_) if dictionary.name(word).starts_with(b":") => Sort::Keyword,
            Kind::Constant(_) => Sort::Constant,
            Kind::Created => Sort::Variable,
            Kind::Does(_) if header.setter.is_some() => Sort::Variable,
            _ => Sort::Function,
        }
    }

    pub fn sort_of(&self, symbol: &Symbol) -> Sort {
        match self.word_of(symbol) {
            Some(word) => self.sort_of_word(word),
            None if symbol.token.is_none() => Sort::Local,
            None => Sort::Function,
        }
    }

    /// The names in a file that are not defined, in small letters.
    pub fn undefined_in(&self, path: &Path) -> Option<HashSet<Vec<u8>>> {
        let (_, file) = self.file(path)?;
        let undefined = file
            .mentions()
            .filter(|mention| mention.role == Role::Undefined);
        Some(
            undefined
                .map(|it| file.bytes_of(it.span).to_ascii_lowercase())
                .collect(),
        )
    }
}
