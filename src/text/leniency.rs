//! Mistakes that Gforth lets pass. With `--gforth` they pass here too, and without it their errors say so.
//! Those that running code makes are in `forth/gforth/leniency.fs`.

use super::System;
use super::literal::{self, Literal};
use crate::machine::Cell;
use crate::machine::dictionary::WordId;
use crate::machine::throw::{self, Outcome, Throw};

const WOULD_PASS: &str = "--gforth would let this pass";

impl System {
    /// Lets a mistake pass with `--gforth`, and otherwise throws.
    pub fn excuse(&self, throw: Throw) -> Outcome {
        if self.loader.is_gforth {
            Ok(())
        } else {
            Err(throw.with_hint(WOULD_PASS))
        }
    }

    /// Deals with a word that has thrown when it was interpreted.
    #[cold]
    pub(super) fn excuse_word(&mut self, word: WordId, throw: Throw) -> Outcome {
        if word.index() >= self.dictionary.built_in {
            return Err(throw);
        }
        let result = match (throw.code, self.dictionary.name(word)) {
            // Gforth's interpreter has cells of its own there.
            (throw::RETURN_UNDERFLOW, b"r@" | b"i" | b"j") => Some(0),
            // It is what remains of a comment that has parentheses in it.
            (throw::COMPILE_ONLY, b")") => None,
            _ => return Err(throw),
        };
        self.excuse(throw)?;
        result.map_or(Ok(()), |cell| self.push(cell))
    }

    /// Deals with a name that has thrown when it was read as a literal.
    #[cold]
    pub(super) fn excuse_literal(&self, name: &[u8], mut throw: Throw) -> Outcome<Literal> {
        let base = self.base().ok();
        match base.and_then(|base| literal::wrapped_number(name, base)) {
            Some(literal) if self.loader.is_gforth => return Ok(literal),
            Some(_) => {
                let hint = throw.hint.take();
                throw.hint = hint.map(|hint| format!("{hint}; --gforth would wrap it"));
            }
            None => {}
        }
        Err(throw)
    }

    /// Why an uncaught throw would not have happened in Gforth. The word that failed has left its operands.
    pub(super) fn gforth_hint(&self, throw: &Throw) -> Option<String> {
        let name = self.dictionary.name(throw.culprit?);
        let operand = |depth| self.stack().iter().rev().nth(depth).copied();
        let hint = match (throw.code, name) {
            (throw::STACK_UNDERFLOW, b"roll") if operand(0)? < 0 => WOULD_PASS,
            (throw::OUT_OF_RANGE, b"f>s" | b"f>d") | (throw::END_OF_FILE, b"(key)") => WOULD_PASS,
            (throw::INVALID_ADDRESS, b">body") if operand(0)? == 0 => WOULD_PASS,
            (throw::INVALID_ADDRESS, b"@" | b"!" | b"c@" | b"2@") => {
                self.no_address(operand(0)?)?
            }
            (throw::INVALID_ADDRESS, b"view") => self.no_address(operand(1)?)?,
            _ => return None,
        };
        Some(hint.into())
    }

    /// What a cell is, if that would be an address in Gforth.
    fn no_address(&self, cell: Cell) -> Option<&'static str> {
        if self.dictionary.named_by(cell).is_some() {
            Some("that is an execution token, and code is not in memory: use `>body` or `see`")
        } else if self.engine.code.returns_to(cell).is_some() {
            Some(
                "that is a return address, and code is not in memory: compile the data as literals",
            )
        } else {
            None
        }
    }
}
