//! The words, numbers and strings of Kaitai's expression language.

use super::{Checked, Spot};

const LONGEST_NAME: usize = 200;

pub fn is_identifier(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(is_plain)
        && name.len() <= LONGEST_NAME
}

/// An integer that fits 64 bits, signed or not.
pub fn integer(text: &str) -> Option<i128> {
    let (sign, magnitude) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (radix, digits) = match magnitude.get(..2) {
        Some("0x" | "0X") => (16, &magnitude[2..]),
        Some("0o" | "0O") => (8, &magnitude[2..]),
        Some("0b" | "0B") => (2, &magnitude[2..]),
        _ => (10, magnitude),
    };
    let number = sign * i128::from(u64::from_str_radix(&digits.replace('_', ""), radix).ok()?);
    (number >= i64::MIN.into()).then_some(number)
}

pub enum Number {
    Integer(u64),
    Float(f64),
}

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub struct Scanner<'a> {
    rest: &'a str,
    pub spot: Spot,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, spot: Spot) -> Self {
        Scanner { rest: text, spot }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !is_wanted(c)).unwrap_or(self.rest.len()))
    }

    /// What follows, without the white space before it.
    pub fn ahead(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while let Some(rest) = self.rest.strip_prefix("\\\n") {
            self.rest = rest.trim_start();
        }
        self.rest
    }

    /// Takes a sign, or a whole word, if it comes next.
    pub fn eat(&mut self, wanted: &str) -> bool {
        let after = self.ahead().strip_prefix(wanted);
        let is_whole =
            |after: &&str| !(wanted.ends_with(is_word_char) && after.starts_with(is_word_char));
        after
            .filter(is_whole)
            .map(|after| self.rest = after)
            .is_some()
    }

    pub fn expect(&mut self, wanted: &str) -> Checked {
        if self.eat(wanted) {
            Ok(())
        } else {
            self.missing(&format!("`{wanted}`"))
        }
    }

    pub fn expect_end(&mut self) -> Checked {
        match self.ahead() {
            "" => Ok(()),
            rest if rest.starts_with("&&") || rest.starts_with("||") => {
                self.missing("`and` or `or`")
            }
            _ => self.missing("an operator or the end"),
        }
    }

    pub fn missing<T>(&mut self, wanted: &str) -> Checked<T> {
        match self.ahead() {
            "" => self
                .spot
                .refuse(format!("the expression ends where it needs {wanted}")),
            rest => self
                .spot
                .refuse(format!("the expression needs {wanted} at `{rest:.20}`")),
        }
    }

    pub fn name(&mut self) -> Checked<String> {
        if !self
            .ahead()
            .starts_with(|c: char| is_word_char(c) && !c.is_ascii_digit())
        {
            return self.missing("a name or a value");
        }
        Ok(self.take_while(is_word_char).into())
    }

    pub fn is_at_number(&mut self) -> bool {
        let ahead = self.ahead();
        ahead
            .strip_prefix('.')
            .unwrap_or(ahead)
            .starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn number(&mut self) -> Checked<Number> {
        let start = self.ahead();
        let whole = self.take_while(is_word_char);
        // The dot of `1.to_s` is no point.
        let has_point = self.rest.strip_prefix('.').is_some_and(|after| {
            !after.starts_with(|c: char| is_word_char(c) && !c.is_ascii_digit())
        });
        if !has_point && let Some(number) = integer(whole) {
            return Ok(Number::Integer(number as u64));
        }
        let mut last = whole;
        if has_point {
            self.take(1);
            last = self.take_while(is_word_char);
        }
        if last.ends_with(['e', 'E']) && self.rest.starts_with(['+', '-']) {
            self.take(1);
            self.take_while(is_word_char);
        }
        let text = &start[..start.len() - self.rest.len()];
        match text.replace('_', "").parse() {
            Ok(float) if text.contains(['.', 'e', 'E']) => Ok(Number::Float(float)),
            _ => self
                .spot
                .refuse(format!("`{text:.40}` is no number of up to 64 bits")),
        }
    }

    /// The rest of a string in single quotes, which has no escapes.
    pub fn raw_string(&mut self) -> Checked<String> {
        let text = self.take_while(|c| c != '\'');
        self.expect("'").map(|()| text.into())
    }

    /// Reads a string up to one of the characters that end it, and gives that too.
    pub fn string_until(&mut self, ends: &[char]) -> Checked<(String, char)> {
        let mut text = String::new();
        loop {
            match self.next_char()? {
                '\\' => text.push(self.escape()?),
                end if ends.contains(&end) => return Ok((text, end)),
                plain => text.push(plain),
            }
        }
    }

    fn next_char(&mut self) -> Checked<char> {
        let next = self
            .rest
            .chars()
            .next()
            .ok_or_else(|| self.spot.problem("a string has no closing quote"))?;
        self.take(next.len_utf8());
        Ok(next)
    }

    fn escape(&mut self) -> Checked<char> {
        let octal = self.take_while(|c| c.is_digit(8));
        let code = if octal.is_empty() {
            match self.next_char()? {
                'a' => Some(7),
                'b' => Some(8),
                't' => Some(9),
                'n' => Some(10),
                'v' => Some(11),
                'f' => Some(12),
                'r' => Some(13),
                'e' => Some(27),
                'u' if self.rest.is_char_boundary(4) => u32::from_str_radix(self.take(4), 16).ok(),
                itself @ ('\\' | '"' | '\'' | '{' | '}') => Some(itself.into()),
                _ => None,
            }
        } else {
            u32::from_str_radix(octal, 8).ok()
        };
        code.and_then(char::from_u32).ok_or_else(|| {
            self.spot
                .problem("a string has an escape that is not known")
        })
    }
}
