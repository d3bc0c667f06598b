//! Turns a word's instruction list back into Forth, for `see` and the debugger.

use std::rc::Rc;

use super::System;
use super::compiler::GROUP_START;
use crate::engine::Definition;
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::{CELL, Cell};

const LINE_WIDTH: usize = 72;
/// Quotations nested deeper than this are not spelled out.
const DEEPEST_QUOTATION: usize = 8;
const QUOTED_INSTRUCTIONS: usize = 20_000;

/// One word of source, and the index of its first instruction.
pub struct Phrase {
    pub index: usize,
    pub text: String,
}

/// Whether a word closes an indented part, and whether it opens one.
fn indentation(word: &str) -> (bool, bool) {
    match word {
        "if" | "?dup-if" | "?dup-0=-if" | "ahead" | "begin" | "case" | "of" | "?of" | "for" => {
            (false, true)
        }
        "do" | "?do" | "+do" | "u+do" | "-do" | "u-do" => (false, true),
        "try" => (false, true),
        "else" | "while" | "does>" | "iferror" | "endtry-iferror" => (true, true),
        "restore" => (true, false),
        "then" | "endif" | "until" | "again" | "repeat" | "loop" | "+loop" | "-loop" | "next"
        | "endcase" | "next-case" => (true, false),
        "endof" | "contof" => (true, false),
        _ => (false, false),
    }
}

struct Decompiler<'a> {
    system: &'a System,
    word: WordId,
    definition: &'a Definition,
    depth: usize,
    allowance: Rc<std::cell::Cell<usize>>,
}

impl Decompiler<'_> {
    fn name(&self, word: WordId) -> String {
        self.system.dictionary.name_text(word)
    }

    fn called(&self, instr: &Instr) -> Option<String> {
        (instr.op == Op::Call).then(|| self.name(WordId(instr.arg as u32)))
    }

    fn local(&self, instr: &Instr) -> String {
        String::from_utf8_lossy(&self.definition.locals[instr.arg as usize]).into_owned()
    }

    fn string(&self, address: Cell, length: Cell) -> Option<String> {
        let text = self.system.text(address, length).ok()?;
        let escape = |c: char| {
            if c == '"' {
                "\\\"".into()
            } else if c == '\\' || c == '\n' || c == '\t' {
                c.escape_default().to_string()
            } else if c.is_ascii_control() {
                format!("\\x{:02x}", c as u8)
            } else {
                c.to_string()
            }
        };
        Some(text.chars().map(escape).collect())
    }

    fn word_with_body(&self, body: Cell) -> Option<String> {
        let word = self
            .system
            .dictionary
            .identify(self.system.memory.fetch(body.checked_sub(CELL)?).ok()?)
            .ok()?;
        (self.system.dictionary.word(word).ok()?.body == body).then(|| self.name(word))
    }

    fn part(&self, word: WordId) -> Option<Vec<Phrase>> {
        Some(self.nested(word)?.phrases())
    }

    /// Quotations may use each other many times over, so their instructions share one allowance.
    fn nested(&self, word: WordId) -> Option<Self> {
        let definition = self
            .system
            .engine
            .definition(word)
            .filter(|_| self.depth < DEEPEST_QUOTATION)?;
        self.allowance.set(
            self.allowance
                .get()
                .checked_sub(definition.code.len() + 1)?,
        );
        Some(Decompiler {
            system: self.system,
            word,
            definition,
            depth: self.depth + 1,
            allowance: self.allowance.clone(),
        })
    }

    fn quotation(&self, word: WordId) -> String {
        let inside = self.part(word).map_or("...".into(), |phrases| {
            phrases
                .into_iter()
                .map(|phrase| phrase.text)
                .collect::<Vec<_>>()
                .join(" ")
        });
        format!("[: {inside} ;]")
    }

    /// One instruction, without knowing what compiled it.
    fn plain(&self, index: usize, first_branches: &[Option<usize>]) -> Option<String> {
        let instr = &self.definition.code[index];
        let is_forward = instr.target().is_some_and(|target| target > index);
        Some(match instr.op {
            Op::Lit => match self.system.dictionary.identify(instr.arg) {
                Ok(word) if self.name(word).is_empty() => self.quotation(word),
                Ok(word) => format!("['] {}", self.name(word)),
                Err(_) => num_bigint::BigInt::from(instr.arg)
                    .to_str_radix(self.system.base().unwrap_or(10))
                    .to_uppercase(),
            },
            Op::FloatLit => format!("{:e}", f64::from_bits(instr.arg as u64)),
            Op::Call => match WordId(instr.arg as u32) {
                word if word == self.word => "recurse".into(),
                word if self.name(word).is_empty() => format!("{} execute", self.quotation(word)),
                word if self
                    .system
                    .dictionary
                    .word(word)
                    .is_ok_and(|word| word.immediate) =>
                {
                    format!("postpone {}", self.name(word))
                }
                word => self.name(word),
            },
            Op::Local | Op::FloatLocal => self.local(instr),
            Op::ToLocal | Op::ToFloatLocal => format!("to {}", self.local(instr)),
            Op::If => if is_forward { "if" } else { "until" }.into(),
            Op::Branch => if is_forward { "ahead" } else { "again" }.into(),
            Op::Try | Op::Catch => "try".into(),
            Op::Loop => "loop".into(),
            Op::PlusLoop => "+loop".into(),
            _ => if first_branches[index]? < index {
                "then"
            } else {
                "begin"
            }
            .into(),
        })
    }

    /// The instructions of one use of a built-in immediate word, as that use.
    fn group(&self, name: &str, code: &[Instr]) -> Option<String> {
        let lits: Vec<Cell> = code
            .iter()
            .filter(|instr| instr.op == Op::Lit)
            .map(|instr| instr.arg)
            .collect();
        match (name, &lits[..]) {
            ("s\"" | ".\"" | "abort\"" | "break\"", &[address, length]) => Some(format!(
                "{name} {}\"",
                self.system.text(address, length).ok()?
            )),
            ("s\\\"" | ".\\\"", &[address, length]) => {
                Some(format!("{name} {}\"", self.string(address, length)?))
            }
            ("sliteral", &[address, length]) => {
                Some(format!("\"{}\"", self.string(address, length)?))
            }
            ("c\"", &[address]) => Some(format!(
                "c\" {}\"",
                self.system
                    .text(
                        address + 1,
                        self.system.memory.bytes(address, 1).ok()?[0].into()
                    )
                    .ok()?
            )),
            ("to" | "+to" | "is" | "action-of", &[body]) => {
                Some(format!("{name} {}", self.word_with_body(body)?))
            }
            ("to" | "+to", []) => code
                .last()
                .filter(|last| matches!(last.op, Op::ToLocal | Op::ToFloatLocal))
                .map(|last| format!("{name} {}", self.local(last))),
            ("[char]", &[code]) => Some(format!("[char] {}", char::from_u32(code as u32)?)),
            ("postpone", &[token]) => Some(format!(
                "postpone {}",
                self.name(self.system.dictionary.identify(token).ok()?)
            )),
            ("{:" | "{" | "locals|", _) => {
                let stores = code
                    .iter()
                    .rev()
                    .filter(|instr| matches!(instr.op, Op::ToLocal | Op::ToFloatLocal));
                let typed = |instr: &Instr| {
                    format!(
                        "{}{}",
                        if instr.op == Op::ToFloatLocal {
                            "f: "
                        } else {
                            ""
                        },
                        self.local(instr)
                    )
                };
                let stores: Vec<String> = stores.map(typed).collect();
                let names = stores
                    .chunk_by(|a, b| a == b)
                    .map(|run| format!("{}{}", if run.len() == 2 { "d: " } else { "" }, run[0]));
                let zeros = code.iter().filter_map(|instr| match instr.op {
                    Op::Lit => Some("0 "),
                    Op::FloatLit => Some("0e "),
                    _ => None,
                });
                Some(format!(
                    "{}{{: {} :}}",
                    zeros.collect::<String>(),
                    names.collect::<Vec<_>>().join(" ")
                ))
            }
            ("leave" | "?leave" | "?exit" | "does>" | "endtry" | "break:", _) => Some(name.into()),
            _ => (indentation(name) != (false, false)).then(|| name.into()),
        }
    }

    fn phrases(&self) -> Vec<Phrase> {
        let (code, mut phrases, mut index) = (&self.definition.code, Vec::new(), 0);
        let mut first_branches = vec![None; code.len() + 1];
        for (index, target) in code
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(index, instr)| Some((index, instr.target()?)))
        {
            first_branches[target] = Some(index);
        }
        while index < code.len() {
            let origin = code[index].origin & !GROUP_START;
            let is_built_in = code[index].origin & GROUP_START != 0
                && (origin as usize) < self.system.dictionary.built_in;
            let length = 1 + code[index + 1..]
                .iter()
                .take_while(|instr| is_built_in && instr.origin == origin)
                .count();
            let grouped = is_built_in
                .then(|| self.group(&self.name(WordId(origin)), &code[index..][..length]))
                .flatten();
            let big = code.get(index + 1).filter(|next| {
                self.called(next)
                    .is_some_and(|name| name == "(big-literal)")
            });
            let (text, length) = match (
                grouped,
                big.and_then(|_| self.system.bigs.fetch(code[index].arg)),
            ) {
                (Some(text), _) => (Some(text), length),
                (_, Some(n)) => (Some(format!("{n}n")), 2),
                _ => (self.plain(index, &first_branches), 1),
            };
            phrases.extend(text.map(|text| Phrase { index, text }));
            index += length;
        }
        phrases
    }

    /// The phrases of the word and of its `does>` parts.
    fn whole(&self) -> Vec<String> {
        let phrases = self.phrases();
        let does = phrases
            .last()
            .filter(|last| last.text == "does>")
            .map(|last| WordId::of_token(self.definition.code[last.index].arg));
        let rest = does.and_then(|word| Some(self.nested(word)?.whole()));
        phrases
            .into_iter()
            .map(|phrase| phrase.text)
            .chain(rest.into_iter().flatten())
            .collect()
    }
}

/// Lays phrases out in lines that follow the control structure.
fn indent(head: String, phrases: Vec<String>) -> String {
    let (mut lines, mut level, mut fresh) = (vec![head], 1usize, true);
    for text in phrases {
        let (closes, opens) = indentation(&text);
        level = level.saturating_sub(closes.into());
        let is_full = lines
            .last()
            .is_some_and(|line| line.len() + text.len() >= LINE_WIDTH);
        match lines.last_mut() {
            Some(line) if !(fresh || closes || is_full || text == "begin") => {
                *line += &format!(" {text}")
            }
            _ => lines.push(format!(
                "{}{text}",
                "  ".repeat(level.clamp(1, LINE_WIDTH / 4))
            )),
        }
        level += usize::from(opens);
        fresh = closes || opens;
    }
    lines.join("\n") + " ;"
}

impl System {
    fn decompiler(&self, word: WordId) -> Option<Decompiler<'_>> {
        Some(Decompiler {
            system: self,
            word,
            definition: self.engine.definition(word)?,
            depth: 0,
            allowance: Rc::new(QUOTED_INSTRUCTIONS.into()),
        })
    }

    /// The words of a colon definition's source.
    pub fn phrases(&self, word: WordId) -> Vec<Phrase> {
        self.decompiler(word)
            .map_or_else(Vec::new, |decompiler| decompiler.phrases())
    }

    /// Forth text that defines a word.
    pub fn decompile(&self, word: WordId, effect: &str) -> String {
        let Ok(header) = self.dictionary.word(word) else {
            return String::new();
        };
        let name = self.dictionary.name_text(word);
        let contents = self.memory.fetch(header.body).unwrap_or_default();
        let listing = |head: String, word: WordId| {
            indent(
                head,
                self.decompiler(word)
                    .map_or_else(Vec::new, |decompiler| decompiler.whole()),
            )
        };
        let text = match header.kind {
            Kind::Colon if name.is_empty() => listing(":noname".into(), word),
            Kind::Colon => listing(format!(": {name} {effect}").trim_end().into(), word),
            Kind::Unfinished | Kind::Dormant => format!("\\ {name} is not finished"),
            Kind::Primitive(_) => format!("\\ {name} {effect} is a primitive"),
            Kind::Host(_) => format!("\\ {name} {effect} is written in Rust"),
            Kind::Constant(x) => format!("{x} constant {name}"),
            Kind::Created => format!("create {name}"),
            Kind::Does(action) if self.display_name(action) == "value" => {
                format!("{contents} value {name}")
            }
            Kind::Does(action) => listing(format!("create {name} does>"), action),
            Kind::Alias(target) => format!("synonym {name} {}", self.display_name(target)),
            Kind::Deferred => {
                match self
                    .dictionary
                    .identify(contents)
                    .map(|action| self.dictionary.name_text(action))
                {
                    Ok(action) if !action.is_empty() && !action.starts_with('(') => {
                        format!("defer {name}  ' {action} is {name}")
                    }
                    _ => format!("defer {name}"),
                }
            }
        };
        text + if header.immediate && header.kind == Kind::Colon {
            " immediate\n"
        } else {
            "\n"
        }
    }
}
