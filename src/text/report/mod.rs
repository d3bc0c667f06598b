//! Error reports: what went wrong, where, and what to do.

mod callers;
mod error;
mod story;

pub use error::{Error, ErrorKind, Frame, Place};
pub use story::{Story, printable, wrap};

use super::System;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{WordId, Wordlist};
use crate::machine::throw::{self, CULPRIT, Excerpt, Throw};
use crate::machine::{Cell, Unwind};

impl System {
    /// A word's name; for a quotation or `does>` part, that of the word it is in.
    pub fn display_name(&self, word: WordId) -> String {
        let owners = std::iter::successors(Some(word), |&part| {
            self.dictionary
                .word(part)
                .ok()?
                .documented_by
                .filter(|&owner| owner < part)
        });
        owners
            .map(|word| self.dictionary.name_text(word))
            .find(|name| !name.is_empty())
            .unwrap_or_else(|| ":noname".into())
    }

    /// Whether a word is a hidden part of the bundled source.
    pub fn is_helper(&self, word: WordId) -> bool {
        let (Ok(header), name) = (self.dictionary.word(word), self.dictionary.name(word)) else {
            return false;
        };
        let is_public = !name.is_empty()
            && (header.wordlist == Wordlist::FORTH || header.wordlist == self.dictionary.current);
        header.is_bundled() && !is_public
    }

    /// The built-in word that the program itself used, of which the one that failed may be only a part.
    fn blamed(&self, throw: &Throw) -> Option<WordId> {
        let frames = throw
            .trace
            .iter()
            .map(|&slot| self.engine.frames_at(slot))
            .take_while(|frames| !frames.is_empty());
        // What fails under `catch` is no part of it.
        let built_in = frames
            .flatten()
            .map(|frame| frame.word)
            .take_while(|&word| {
                word.index() < self.dictionary.built_in && self.dictionary.name(word) != b"catch"
            });
        throw
            .culprit
            .into_iter()
            .chain(built_in)
            .filter(|&word| !self.is_helper(word))
            .last()
    }

    pub fn meaning(&self, code: Cell) -> String {
        let own = usize::try_from(throw::FIRST_PROGRAM_CODE.saturating_sub(code))
            .ok()
            .and_then(|index| self.exceptions.get(index));
        own.cloned()
            .or_else(|| throw::meaning(code))
            .unwrap_or_else(|| "uncaught exception".into())
    }

    /// A throw's message and hint, with the names filled in.
    pub fn explain(&self, throw: &Throw) -> (String, Option<String>) {
        let blamed = self.blamed(throw);
        let name = blamed.map_or("this word".into(), |word| {
            format!("`{}`", self.display_name(word))
        });
        let mut message = throw
            .message
            .clone()
            .unwrap_or_else(|| self.meaning(throw.code));
        let mut hint = throw.hint.clone();
        if let Some(start) = message.find(CULPRIT) {
            // The counts are those of the word that failed, so they do not describe a word that contains it.
            let is_part = blamed != throw.culprit;
            message = if is_part {
                format!("{}{name} needs more than it found", &message[..start])
            } else {
                message.replace(CULPRIT, &name)
            };
            hint = hint.or(blamed
                .map(|word| self.help(word).effect)
                .filter(|effect| !effect.is_empty())
                .map(|effect| format!("{name} is {effect}")));
        } else if throw.names_word {
            message = format!("{name} {message}");
        }
        if let (throw::UNDEFINED_WORD, None, Some(excerpt)) =
            (throw.code, &hint, throw.excerpts.first())
        {
            let name = &excerpt.text[excerpt.span.clone()];
            hint = match self.definer_just_compiled() {
                Some(_) => Some("is a `;` missing before this definition?".into()),
                None => self.suggest_at(name, Some(excerpt)),
            };
        }
        (message, self.gforth_hint(throw).or(hint))
    }

    /// The last word compiled, if it is one that defines the name after it, as happens when a `;` is missing.
    pub(super) fn definer_just_compiled(&self) -> Option<String> {
        const DEFINERS: [&str; 8] = [
            ":",
            "create",
            "variable",
            "constant",
            "value",
            "defer",
            "2variable",
            "fvariable",
        ];
        let last = self
            .compiler
            .so_far()
            .and_then(|(_, _, code, _)| code.last())
            .filter(|last| last.op == Op::Call);
        let name = self.dictionary.name_text(WordId(last?.arg as u32));
        DEFINERS.contains(&&*name).then_some(name)
    }

    /// The start of the control structure or definition whose missing end is the likely cause of a throw.
    fn unclosed(&self, throw: &Throw) -> Option<(Excerpt, String)> {
        let (word, opened, _, spots) = self.compiler.so_far()?;
        let structure = match throw.code {
            throw::CONTROL_MISMATCH => self
                .stack()
                .iter()
                .rev()
                .find_map(|&cell| self.compiler.instruction_of(cell)),
            throw::END_OF_FILE => None,
            throw::UNDEFINED_WORD if self.definer_just_compiled().is_some() => None,
            _ => return None,
        };
        let is_quotation = self.dictionary.name(word).is_empty() && self.compiler.depth() > 1;
        let excerpt = self.excerpt_at(word, structure.map_or(opened, |index| spots[index]))?;
        let name = String::from_utf8_lossy(&excerpt.text[excerpt.span.clone()]);
        let label = match structure.is_some() || is_quotation {
            true => format!("this `{name}` is still open"),
            false if throw.code == throw::CONTROL_MISMATCH => return None,
            false => "this definition is still open".into(),
        };
        Some((excerpt, label))
    }

    pub fn report(&self, mut throw: Throw) -> Error {
        throw.abridge();
        let (message, hint) = self.explain(&throw);
        let running = throw
            .trace
            .iter()
            .flat_map(|&slot| self.engine.frames_at(slot))
            .map(|frame| frame.word);
        let mut words: Vec<WordId> = running.filter(|&word| !self.is_helper(word)).collect();
        if words
            .iter()
            .all(|word| word.index() < self.dictionary.built_in)
        {
            words.clear();
        }
        let backtrace = words
            .into_iter()
            .map(|word| self.display_name(word))
            .collect();
        let kind = match self.unwinding {
            None => ErrorKind::Throw,
            Some(Unwind::Bye(status)) => ErrorKind::Bye(status),
            Some(Unwind::Quit) => ErrorKind::Quit,
            Some(Unwind::Halt) => ErrorKind::Halted,
        };
        let callers = self.callers(&throw);
        let (excerpt, notes) = callers.told(&throw);
        let mistake = excerpt
            .as_ref()
            .and_then(|at| self.beginners_failure(&throw, at));
        let story = Story {
            message,
            hint: mistake.or(hint),
            excerpt,
            related: self.unclosed(&throw),
            notes,
        };
        let place = throw
            .excerpts
            .iter()
            .find(|excerpt| excerpt.is_file)
            .map(Place::of);
        Error(Box::new(error::Report {
            kind,
            code: throw.code,
            story,
            place,
            frames: callers.frames(),
            backtrace,
        }))
    }
}
