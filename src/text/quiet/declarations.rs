//! Stands in for a defining word that has failed before it read its name, so that later uses of that are no errors.
//!
//! The sandbox denies all declarations of C in this way. The word's stack comment tells what it would have read.

use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};
use crate::text::System;
use crate::text::index::Role;
use crate::text::source::is_space;

/// No prototype has more lines.
const LONGEST_PROTOTYPE: usize = 50;

/// The name that a prototype declares: the identifier before its first parenthesis.
fn declared_in(prototype: &[u8]) -> Option<&[u8]> {
    let before = prototype[..memchr::memchr(b'(', prototype)?].trim_ascii_end();
    let is_outside = |byte: &u8| !byte.is_ascii_alphanumeric() && *byte != b'_';
    before.rsplit(is_outside).next()
}

impl System {
    /// Reads up to the parenthesis that closes the parameters, and the rest of that line.
    fn read_prototype(&mut self) -> Vec<u8> {
        let mut prototype = Vec::new();
        for _ in 0..LONGEST_PROTOTYPE {
            let (text, has_semicolon) = self.parse(';');
            self.record_parsed(text.start, Role::String);
            prototype.extend(&self.line()[text]);
            let count = |wanted: u8| memchr::memchr_iter(wanted, &prototype).count();
            let is_whole = has_semicolon || count(b'(') > 0 && count(b'(') == count(b')');
            if is_whole || !self.refill().unwrap_or(false) {
                break;
            }
            prototype.push(b' ');
        }
        prototype
    }

    fn read_name(&mut self) -> Vec<u8> {
        let name = self.parse_name();
        self.record_argument(name.clone());
        self.line()[name].to_vec()
    }

    /// The first word that some code calls which reads from the input. An error may keep a run from getting there.
    pub(super) fn parser_in(&self, code: &[Instr]) -> Option<WordId> {
        let calls = code.iter().filter(|instr| instr.op == Op::Call);
        let mut callees = calls.map(|instr| WordId(instr.arg as u32));
        callees.find(|&callee| self.is_known_to_parse(callee))
    }

    /// Whether a word without a telling comment was likely to define the next name.
    fn may_define_next(&self, word: WordId) -> bool {
        let definition = self.engine.definition(word);
        let rest = &self.line()[self.parse_position()..];
        let next = rest
            .split(|&byte| is_space(byte))
            .find(|name| !name.is_empty());
        next.is_some_and(|name| !self.is_understood(name))
            && definition.is_some_and(|it| self.parser_in(&it.code).is_some())
    }

    pub(super) fn read_declaration_for(&mut self, definer: WordId) {
        let effect = self.help(definer).effect;
        let parsed: Vec<&str> = effect.split('"').skip(1).step_by(2).collect();
        let name = match parsed[..] {
            [] if !self.may_define_next(definer) => return,
            ["prototype"] => declared_in(&self.read_prototype())
                .unwrap_or_default()
                .to_vec(),
            _ => self.read_name(),
        };
        if !name.is_empty()
            && self.dictionary.find(&name).is_none()
            && let Ok(word) = self.define(&name, Kind::Unfinished)
        {
            let _ = self.define_as_failing(word, None);
        }
        match parsed[..] {
            [_, "prototype"] => drop(self.read_prototype()),
            [_, _, ..] => self.skip_line(),
            [only] if only.contains("line") || only.contains("<eol>") => self.skip_line(),
            _ => {}
        }
    }
}
