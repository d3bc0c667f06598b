//! `where`: the places that use a word.
//!
//! A run keeps no index, so that it loses no time. `where` has one made of the user's files, by a quiet load.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Index, Role, Symbol};
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::throw::Excerpt;
use crate::text::System;
use crate::text::compiler::GROUP_START;
use crate::text::places::excerpt_in;
use crate::text::report::printable;

/// Loads files quietly, on a machine like the given one, and gives their index.
pub type Survey = fn(&System, &[PathBuf]) -> Option<Box<Index>>;

impl System {
    /// Whether an instruction stands for a use of a word: a call, its token, its body after `to`, or what it compiled.
    fn is_use(&self, instr: &Instr, word: WordId) -> bool {
        let target = self.dictionary.resolve(word);
        let is_changeable = |body| {
            let header = self.dictionary.word(target);
            header.is_ok_and(|word| word.setter.is_some() && word.body == body)
        };
        let is_spelled_out = instr.origin == 0;
        match instr.op {
            _ if instr.origin == word.0 | GROUP_START => true,
            Op::Call => is_spelled_out && instr.arg == i64::from(target.0),
            Op::Lit if instr.arg == self.dictionary.token(target) => true,
            Op::Lit => !is_spelled_out && is_changeable(instr.arg),
            _ => false,
        }
    }

    /// The uses in the program's definitions, which also has those that were typed.
    fn compiled_uses(&self, word: WordId) -> impl Iterator<Item = Excerpt> {
        let is_own = |&user: &WordId| {
            self.dictionary
                .word(user)
                .is_ok_and(|user| !user.is_bundled())
        };
        let users = (self.dictionary.built_in..self.dictionary.count())
            .map(|index| WordId(index as u32))
            .filter(is_own)
            .filter_map(|user| Some((user, self.engine.definition(user)?)));
        users.flat_map(move |(user, definition)| {
            let code = definition.code.iter().enumerate();
            code.filter(move |(_, instr)| self.is_use(instr, word))
                .filter_map(move |(at, _)| self.excerpt_at(user, definition.spots.get(at)?))
        })
    }

    /// Whether a symbol of another machine's index stands for a word of this one.
    fn is_symbol_of(&self, word: WordId, symbol: &Symbol, index: &Index) -> bool {
        let Ok(header) = self.dictionary.word(word) else {
            return false;
        };
        let is_at_its_place = match symbol.defined {
            None => header.is_bundled(),
            Some(at) => {
                let path = self.text_of(word).map(|text| &text.path);
                at.span.line == header.place.line && path == Some(&index.file(at.file).text.path)
            }
        };
        is_at_its_place && symbol.token.is_some() && symbol.name == self.dictionary.name_text(word)
    }

    fn uses_in_files(&self, word: WordId) -> Option<Vec<Excerpt>> {
        let files = self
            .loader
            .loaded
            .as_ref()
            .filter(|_| !self.limits.sandbox)?;
        let index = self.loader.survey?(self, &files.names())?;
        let is_it = |(_, symbol): &(_, &Symbol)| self.is_symbol_of(word, symbol, &index);
        let uses = index.symbols().filter(is_it).flat_map(|(symbol, _)| {
            let mentions = index.mentions_of(symbol);
            mentions.filter(move |(_, mention)| mention.role == Role::Use(symbol))
        });
        let excerpts = uses.map(|(file, mention)| {
            let span = mention.span;
            excerpt_in(&file.text, span.line, span.start..span.end)
        });
        Some(excerpts.collect())
    }

    /// A line for each place where the program uses a word.
    pub fn list_uses(&self, word: WordId) -> String {
        let indexed = self.uses_in_files(word).into_iter().flatten();
        let uses: BTreeMap<_, _> = indexed
            .chain(self.compiled_uses(word))
            .map(|found| ((found.file, found.line, found.column), found.text))
            .collect();
        if uses.is_empty() {
            return format!("Nothing uses `{}`.\n", self.dictionary.name_text(word));
        }
        let lines = uses.into_iter().map(|((file, line, column), text)| {
            let text = String::from_utf8_lossy(text.trim_ascii());
            printable(&format!("{file}:{line}:{column}: {text}")) + "\n"
        });
        lines.collect()
    }
}
