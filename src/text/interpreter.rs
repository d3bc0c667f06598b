//! The outer interpreter: it finds each name, and runs or compiles it.

use std::ops::Range;

use super::System;
use super::literal::{self, Literal};
use super::source::Source;
use crate::bundled;
use crate::engine::nested;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Author, WordId, Wordlist};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable};

impl System {
    /// Interprets the rest of the line.
    pub fn interpret(&mut self) -> Outcome {
        if self.index.is_some() {
            return self.interpret_watched();
        }
        loop {
            // Setting `>in` can make an endless loop that runs no threaded code.
            self.poll()?;
            let name = self.parse_name();
            if name.is_empty() {
                return Ok(());
            }
            self.interpret_name(name)?;
        }
    }

    pub fn evaluate(&mut self, address: Cell, length: Cell) -> Outcome {
        self.memory.bytes(address, length)?;
        self.with_source(Source::string(address, length), 0, System::interpret)
    }

    /// Interprets the next line of standard input. Gives false at its end.
    pub fn interpret_input_line(&mut self) -> Outcome<bool> {
        if !self.refill()? {
            return Ok(false);
        }
        nested(self, System::interpret)
            .map(|()| true)
            .map_err(|throw| self.note_place(throw))
    }

    /// Whether the program has changed the recognizers.
    #[inline(always)]
    fn has_own_recognizers(&self) -> bool {
        let cell = self.get(Variable::Recognizer);
        cell != 0 && self.is_unusual_recognizer(cell)
    }

    #[cold]
    fn is_unusual_recognizer(&self, cell: Cell) -> bool {
        self.dictionary.author == Author::Program
            && self.memory.fetch(cell).ok() != Some(self.get(Variable::UsualRecognizer))
    }

    /// Hands a name to the recognizers in Forth. The usual ones are only needed for the rarer forms.
    /// A word to interpret comes back, so that one like `>r` finds the program's own return stack.
    #[cold]
    fn recognise_in_forth(&mut self, name: Range<usize>, action: &str) -> Outcome {
        if self.dictionary.author != Author::Program {
            return Err(self.undefined(&self.line()[name]));
        }
        self.wake_bundled(bundled::find(bundled::RECOGNIZERS).ok_or(throw::NO_SUCH_FILE)?)?;
        let (address, length) = self.parsed(name);
        self.push(address).and_then(|()| self.push(length))?;
        self.run(self.internal(action)?)?;
        match self.pop()? {
            0 => Ok(()),
            token => self.interpret_word(self.dictionary.identify(token)?),
        }
    }

    /// One of the helpers of the bundled source, where programs cannot replace it by accident.
    pub fn internal(&self, name: &str) -> Outcome<WordId> {
        let word = self
            .dictionary
            .find_for(name.as_bytes(), Wordlist::INTERNALS, Author::System);
        word.ok_or_else(|| self.undefined(name.as_bytes()))
    }

    #[inline(always)]
    pub(super) fn interpret_name(&mut self, name: Range<usize>) -> Outcome {
        self.follow_mirror()?;
        if self.has_own_recognizers() {
            return self.recognise_in_forth(name, "(interpret-name)");
        }
        let (text, compiling) = (&self.line()[name.clone()], self.is_compiling());
        if let Some(local) = self.compiler.find_local(text) {
            return if compiling {
                self.compile_local(local)
            } else {
                Err(compile_only(text))
            };
        }
        let Some(word) = self.dictionary.find(text) else {
            return match self.literal(name.clone())? {
                Some(literal) if compiling => self.compile_literal(literal),
                Some(literal) => self.push_literal(literal),
                None => self.recognise_in_forth(name, "(interpret-name)"),
            };
        };
        if compiling && self.dictionary.word(word)?.compiles_as_call() {
            return self.emit(Op::Call, word.0.into()).map(drop);
        }
        self.awake(word)?;
        if !compiling {
            return self.interpret_word(word);
        }
        match self.compilation_action(word)? {
            Some(action) => {
                let outer = self.compiler.begin_group(word);
                let outcome = self.run(action);
                self.compiler.end_group(outer);
                outcome
            }
            None => self.compile_optimised(word),
        }
    }

    #[inline]
    fn interpret_word(&mut self, word: WordId) -> Outcome {
        self.interpretation_action(word)
            .and_then(|action| self.run(action))
            .or_else(|throw| self.excuse_word(word, throw))
    }

    pub fn interpretation_action(&self, word: WordId) -> Outcome<WordId> {
        if self.dictionary.word(word)?.compile_only {
            Err(compile_only(self.dictionary.name(word)))
        } else {
            Ok(word)
        }
    }

    /// Does what `compile,` does.
    pub fn compile_optimised(&mut self, word: WordId) -> Outcome {
        let word = self.dictionary.resolve(word);
        let Some(optimiser) = self.dictionary.word(word)?.optimiser else {
            return self.compile_word(word);
        };
        self.machine.push(self.machine.dictionary.token(word))?;
        nested(self, |system| system.run(optimiser))
    }

    pub fn postpone(&mut self, name: Range<usize>) -> Outcome {
        if self.has_own_recognizers() {
            return nested(self, |system| {
                system.recognise_in_forth(name, "(postpone-name)")
            });
        }
        if let Some(local) = self.compiler.find_local(&self.line()[name.clone()]) {
            self.record_local_lookup(local);
            return self.postpone_local(local);
        }
        if let Some(word) = self.find(name.clone())? {
            return self.postpone_word(word);
        }
        match self.literal(name.clone())? {
            Some(literal) => self.postpone_literal(literal),
            None => nested(self, |system| {
                system.recognise_in_forth(name, "(postpone-name)")
            }),
        }
    }

    /// The word to run in place of compiling `word`, if it has special compilation semantics.
    pub fn compilation_action(&self, word: WordId) -> Outcome<Option<WordId>> {
        let header = self.dictionary.word(word)?;
        Ok(if header.immediate {
            Some(word)
        } else {
            header.compiler
        })
    }

    /// Reads the literal that starts with a name which is not in the dictionary.
    fn literal(&mut self, name: Range<usize>) -> Outcome<Option<Literal>> {
        let line = self.line();
        if line[name.start] == b'"' {
            let (bytes, length) = literal::unescape(&line[name.start + 1..])?;
            let end =
                name.start + 1 + length.ok_or_else(|| unclosed_string(&line[name.start..]))?;
            if end >= name.end
                && line
                    .get(end)
                    .is_none_or(|&byte| super::source::is_space(byte))
            {
                self.parse_past(end);
                return Ok(Some(Literal::String(bytes)));
            }
        }
        literal::recognise(&line[name.clone()], self)
            .or_else(|throw| self.excuse_literal(&line[name], throw).map(Some))
    }

    pub fn undefined(&self, name: &[u8]) -> Throw {
        let mut throw = Throw::new(
            throw::UNDEFINED_WORD,
            format!("undefined word `{}`", literal::abbreviate(name)),
        );
        throw.hint = self
            .base()
            .err()
            .and_then(|mut bad_base| bad_base.message.take());
        throw
    }

    /// Parses a name that must be in the dictionary.
    pub fn parse_word(&mut self) -> Outcome<WordId> {
        let name = self.require_name()?;
        self.find(name.clone())?
            .ok_or_else(|| self.undefined(&self.line()[name]))
    }

    pub fn push_literal(&mut self, literal: Literal) -> Outcome {
        match literal {
            Literal::Cell(x) => {
                self.set(Variable::Dpl, -1);
                self.push(x)
            }
            Literal::Double(d, after_point) => {
                self.set(Variable::Dpl, after_point);
                self.push_double(d)
            }
            Literal::Float(r) => self.push_float(r),
            Literal::Big(n) => self.bigs.push(n),
            Literal::Offset(magnitude, unit) => self.push(magnitude).and_then(|()| self.push(unit)),
            Literal::String(bytes) => self.push_copy(&bytes),
        }
    }

    /// Returns to interpreting after an uncaught throw. Finished definitions stay, and so do the stacks after `quit`.
    pub fn recover(&mut self, keep_stacks: bool) {
        self.abandon_definitions(0);
        self.set(Variable::State, 0);
        self.set(Variable::Outfile, crate::machine::files::STDOUT);
        self.set(Variable::Infile, crate::machine::files::STDIN);
        self.unwinding = None;
        self.input.current.open_loops = 0;
        if !keep_stacks {
            let registers = self.memory.registers_mut();
            registers.data.resize(0);
            registers.float.resize(0);
            self.bigs.resize(0);
        }
    }
}

fn compile_only(name: &[u8]) -> Throw {
    Throw::new(
        throw::COMPILE_ONLY,
        format!(
            "`{}` only works inside a definition",
            String::from_utf8_lossy(name)
        ),
    )
}

pub fn unclosed_string(text: &[u8]) -> Throw {
    let mut throw = Throw::new(throw::UNDEFINED_WORD, "this string has no closing quote");
    throw.hint = super::decode::look_alike(text).or(Some("end it with \" on the same line".into()));
    throw
}
