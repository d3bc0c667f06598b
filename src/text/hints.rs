//! Hints for the mistakes that people make who are new to Forth.

use super::System;
use super::literal::{self, Literal};
use super::places::lines;
use super::source::is_space;
use crate::engine::primitives::Op;
use crate::machine::Variable;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::throw::{self, Excerpt, Throw};

/// What other languages write, and what Forth does.
const FOREIGN: [(&str, &str); 17] = [
    ("== ===", "Forth compares with `=`"),
    ("!= ~= /=", "Forth writes `<>`"),
    ("%", "the remainder is `mod`"),
    ("&& &", "Forth writes `and`"),
    ("|| |", "Forth writes `or`"),
    ("^", "exclusive or is `xor`, and a power of floats `f**`"),
    ("<< >>", "shifts are `lshift` and `rshift`"),
    ("++", "`1+` adds one, and `1 x +!` adds it to a variable"),
    ("+= -=", "`5 x +!` adds to a variable"),
    (
        ":=",
        "`5 x !` stores in a variable, and `5 to x` in a value",
    ),
    ("not", "`0=` reverses a flag, and `invert` all bits"),
    ("return", "`exit` leaves a word"),
    ("break continue", "`leave` ends a counted loop"),
    (
        "elif elseif elsif",
        "write `else ... if`, with a `then` for each `if`",
    ),
    (
        "print println printf puts echo",
        "`.` prints a number, and `type` a string",
    ),
    ("def fn func function", "a definition is `: name ... ;`"),
    (
        "var let int",
        "`variable x` makes a variable, and `5 value x` a value",
    ),
];
/// How far on a later definition is looked for, in lines.
const FARTHEST_DEFINITION: usize = 5000;

/// The word that a name starts with, if that is one which people forget to put a space after.
pub fn glued_start(name: &[u8]) -> Option<&'static str> {
    let starts = |start: &&str| name.len() > start.len() && name.starts_with(start.as_bytes());
    // A name such as `(helper)` is rather a word.
    let is_helper = name.starts_with(b"(") && name.ends_with(b")");
    ["(", "\\", ":", ".(", "{:"]
        .into_iter()
        .find(starts)
        .filter(|_| !is_helper && name != b":=")
}

fn names(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|&byte| is_space(byte))
        .filter(|name| !name.is_empty())
}

fn shown(name: &[u8]) -> String {
    literal::abbreviate(name)
}

impl System {
    fn literal_of(&self, name: &[u8]) -> Option<Literal> {
        let is_word = self.dictionary.find(name).is_some();
        literal::recognise(name, self).ok()?.filter(|_| !is_word)
    }

    pub(super) fn is_understood(&self, name: &[u8]) -> bool {
        self.dictionary.find(name).is_some()
            || self.compiler.find_local(name).is_some()
            || self.literal_of(name).is_some()
    }

    fn missing_space(&self, name: &[u8]) -> Option<String> {
        if let Some(start) = glued_start(name) {
            return Some(format!("put a space after `{start}`"));
        }
        if let Some(word) = name
            .strip_suffix(b"()")
            .filter(|word| self.is_understood(word))
        {
            return Some(format!(
                "a word is called by its name alone: `{}`",
                shown(word)
            ));
        }
        let (&last, first) = name.split_last()?;
        let is_glued = b";.@!,".contains(&last) && self.is_understood(first);
        is_glued.then(|| format!("put a space before `{}`", char::from(last)))
    }

    /// For `2+3`.
    fn infix(&self, name: &[u8]) -> Option<String> {
        let mut places = (1..name.len()).filter(|&at| b"+-*/<>=".contains(&name[at]));
        places.find_map(|at| {
            let (left, right) = (&name[..at], &name[at + 1..]);
            let has_number = [left, right]
                .iter()
                .any(|side| self.literal_of(side).is_some());
            let operator = char::from(name[at]);
            (has_number && self.is_understood(left) && self.is_understood(right)).then(|| {
                let (left, right) = (shown(left), shown(right));
                format!(
                    "an operator follows its operands, with spaces: `{left} {right} {operator}`"
                )
            })
        })
    }

    fn misread_number(&self, name: &[u8]) -> Option<String> {
        let base = self.base().ok()?;
        let is_hex = name.iter().all(u8::is_ascii_hexdigit) && name.iter().any(u8::is_ascii_digit);
        let is_float = || str::from_utf8(name).is_ok_and(|text| text.parse::<f64>().is_ok());
        match name {
            _ if base != 10 && name.first()?.is_ascii_digit() && is_float() => {
                Some(format!("`base` is {base} here: `decimal` sets it back"))
            }
            _ if base == 10 && is_hex => Some(format!("in hexadecimal it is `${}`", shown(name))),
            [b'\'', _, _, .., b'\''] => Some("a string takes double quotes".into()),
            _ => None,
        }
    }

    /// For a name that is used in its own definition.
    fn meant_as_recursion(&self, name: &[u8]) -> Option<String> {
        let open = self.dictionary.name(self.compiler.owner()?);
        let hint = "a word calls itself with `recurse`";
        open.eq_ignore_ascii_case(name).then(|| hint.into())
    }

    /// The line further down in a file on which a colon definition of a name begins.
    fn later_definition(&self, name: &[u8], excerpt: &Excerpt) -> Option<String> {
        let texts = &self.input.texts;
        let text = texts.iter().rfind(|text| text.name == excerpt.file)?;
        let defines = |line: &[u8]| {
            let mut names = names(line);
            names.next() == Some(b":")
                && names.next().is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        let mut below = lines(text.starting_at(excerpt.line + 1)).take(FARTHEST_DEFINITION);
        let line = excerpt.line as usize + 1 + below.position(defines)?;
        Some(format!(
            "a word must be defined before its use, but this one is on line {line}"
        ))
    }

    /// What was likely meant by a name that is not defined, where that is surer than a similar name.
    pub(super) fn beginners_name(&self, excerpt: &Excerpt) -> Option<String> {
        let name = &excerpt.text[excerpt.span.clone()];
        let is_foreign = |(names, _): &&(&str, &str)| {
            let mut names = names.split(' ');
            names.any(|known| known.as_bytes().eq_ignore_ascii_case(name))
        };
        if name.starts_with(b"//") || name.starts_with(b"/*") {
            return Some("a comment is `\\ text` or `( text )`".into());
        }
        self.meant_as_recursion(name)
            .or_else(|| self.later_definition(name, excerpt))
            .or_else(|| Some(FOREIGN.iter().find(is_foreign)?.1.into()))
            .or_else(|| self.missing_space(name))
            .or_else(|| self.infix(name))
            .or_else(|| self.misread_number(name))
    }

    /// For a float word that finds no float, after a number that was meant to be one.
    fn meant_as_float(&self, before: &[u8]) -> Option<String> {
        let literals = || {
            let names = names(before).rev();
            names.filter_map(|name| Some((shown(name), self.literal_of(name)?)))
        };
        let is_double = |(_, literal): &(String, Literal)| matches!(literal, Literal::Double(..));
        if let Some((number, _)) = literals().find(is_double) {
            return Some(format!(
                "`{number}` is a double-cell integer: a float has an `e`, as in `{number}e`"
            ));
        }
        let is_cell = |(_, literal): &(String, Literal)| matches!(literal, Literal::Cell(_));
        let Some((number, _)) = literals().next().filter(is_cell) else {
            let hint =
                "a number with a point is a double-cell integer: a float has an `e`, as in `3.14e`";
            return (self.get(Variable::Dpl) > 0).then(|| hint.into());
        };
        Some(format!(
            "`{number}` is an integer: write `{number}e`, or convert it with `s>f`"
        ))
    }

    /// For `@` or `!` on a cell that is no address.
    fn misused_variable(&self, culprit: WordId, before: &[u8]) -> Option<String> {
        let name = names(before).next_back()?;
        let word = self
            .dictionary
            .find(name)
            .and_then(|word| self.dictionary.word(word).ok());
        if word.is_some_and(|word| word.setter.is_some()) {
            let name = shown(name);
            return Some(format!(
                "`{name}` is a value: `{name}` gives it, and `to {name}` sets it"
            ));
        }
        let &[.., under, top] = self.stack() else {
            return None;
        };
        let is_swapped = culprit == Op::Store.word() && top < FIRST_ADDRESS;
        (is_swapped && self.memory.fetch(under).is_ok())
            .then(|| "the value comes first, and then the variable: `5 x !`".into())
    }

    /// What a word that has failed was likely meant to do. `excerpt` is where the program has used it.
    pub(super) fn beginners_failure(&self, throw: &Throw, excerpt: &Excerpt) -> Option<String> {
        let before = &excerpt.text[..excerpt.span.start];
        let name = excerpt.text[excerpt.span.clone()].to_ascii_lowercase();
        let next = names(&excerpt.text[excerpt.span.end..]).next();
        let previous = names(before)
            .next_back()
            .and_then(|name| self.literal_of(name));
        let hint = match (throw.code, &name[..]) {
            (throw::FLOAT_UNDERFLOW, _) => return self.meant_as_float(before),
            (throw::INVALID_ADDRESS, b"@" | b"!" | b"+!" | b"?") => {
                return self.misused_variable(throw.culprit?, before);
            }
            (throw::STACK_UNDERFLOW, _) if matches!(previous, Some(Literal::Float(_))) => {
                "a float is on a stack of its own, for words such as `f+` and `f.`"
            }
            (throw::STACK_UNDERFLOW, b"+" | b"-" | b"*" | b"/" | b"=" | b"<" | b">")
                if next.is_some_and(|next| self.literal_of(next).is_some()) =>
            {
                "an operator follows both its operands: `2 3 +`"
            }
            (throw::STACK_UNDERFLOW, b"constant" | b"value") => {
                "the number comes first: `5 constant five`"
            }
            (throw::STACK_UNDERFLOW, b"do" | b"?do") => {
                "a loop takes its limit and its start: `10 0 do`"
            }
            (throw::STACK_UNDERFLOW, b"if") => "the condition comes first: `x 0> if ... then`",
            (throw::RETURN_UNDERFLOW, b"i" | b"j") => "it only works between `do` and `loop`",
            (throw::COMPILE_ONLY, b"if" | b"do" | b"?do" | b"begin" | b"case") => {
                "put the code between `: name` and `;`, and then run that"
            }
            (throw::COMPILE_ONLY, b";") => "no definition is open: is there a space after its `:`?",
            (throw::COMPILE_ONLY, b"[char]") => "outside one, write `char`",
            (throw::COMPILE_ONLY, b"[']") => "outside one, write `'`",
            (throw::INVALID_NAME, _) if self.is_variable(&name) => {
                "store in a variable with `!`: `5 x !`"
            }
            _ => return None,
        };
        Some(hint.into())
    }

    fn is_variable(&self, name: &[u8]) -> bool {
        let word = self.dictionary.find(name);
        let header = word.and_then(|word| self.dictionary.word(word).ok());
        header.is_some_and(|word| word.kind == Kind::Created)
    }
}
