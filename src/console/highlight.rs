//! Colours a line as it is typed: known words, literals, strings, comments and unknown words.

use nu_ansi_term::{Color, Style};
use reedline::StyledText;

use super::Shared;
use crate::text::{System, literal};

/// Longer text is a paste, or a literal that is slow to convert.
const LONGEST_COLOURED: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    Known,
    /// A name being defined, or read by the word before it.
    Name,
    Literal,
    String,
    Comment,
    Unknown,
}

impl Role {
    fn style(self) -> Style {
        match self {
            Role::Plain => Style::new(),
            Role::Known => Color::Cyan.normal(),
            Role::Name => Style::new().bold(),
            Role::Literal => Color::Yellow.normal(),
            Role::String => Color::Green.normal(),
            Role::Comment => Color::DarkGray.normal(),
            Role::Unknown => Color::Red.normal(),
        }
    }
}

struct Scanner<'a> {
    system: &'a System,
    /// Names that earlier parts of the text define.
    defined: Vec<&'a str>,
    expects_name: bool,
    in_locals: bool,
}

impl<'a> Scanner<'a> {
    /// The role and the length of what `text` starts with.
    fn next(&mut self, text: &'a str) -> (Role, usize) {
        let spaces = text.len() - text.trim_ascii_start().len();
        if spaces > 0 {
            return (Role::Plain, spaces);
        }
        let word = text.split_ascii_whitespace().next().unwrap_or(text);
        let line = text.lines().next().unwrap_or(text);
        let through = |end: char| {
            line[word.len()..]
                .find(end)
                .map_or(line.len(), |at| word.len() + at + 1)
        };
        let escaped = |from: usize| {
            literal::unescape(&line.as_bytes()[from..])
                .ok()
                .and_then(|(_, length)| length)
                .map_or(line.len(), |length| from + length)
        };
        if std::mem::take(&mut self.expects_name) || self.in_locals && !matches!(word, ":}" | "}") {
            self.defined.push(word);
            return (Role::Name, word.len());
        }
        self.in_locals = matches!(word, "{:" | "{");
        match word.to_ascii_lowercase().as_str() {
            "\\" | "\\g" | "#!" => (Role::Comment, line.len()),
            "(" => (Role::Comment, through(')')),
            ".(" => (Role::String, through(')')),
            "s\"" | ".\"" | "c\"" | "abort\"" | ",\"" => (Role::String, through('"')),
            "s\\\"" | ".\\\"" => (Role::String, escaped(word.len())),
            ":}" | "}" => (Role::Known, word.len()),
            _ => match self.classify(word) {
                Role::Unknown if word.starts_with('"') => (Role::String, escaped(1)),
                role => (role, word.len()),
            },
        }
    }

    fn classify(&mut self, word: &str) -> Role {
        if let Some(found) = self.system.dictionary.find(word.as_bytes()) {
            // A stack comment shows in quotes what its word parses.
            let effect = self.system.help(found).effect;
            self.expects_name =
                effect.contains('"') && !effect.contains("<eol>") && !effect.contains("...");
            return Role::Known;
        }
        if self.system.compiler.find_local(word.as_bytes()).is_some()
            || self
                .defined
                .iter()
                .any(|name| name.eq_ignore_ascii_case(word))
        {
            return Role::Known;
        }
        if matches!(
            literal::recognise(word.as_bytes(), self.system),
            Ok(Some(_))
        ) {
            Role::Literal
        } else {
            Role::Unknown
        }
    }
}

pub struct Highlighter(pub Shared);

impl reedline::Highlighter for Highlighter {
    fn highlight(&self, line: &str, _cursor: usize) -> StyledText {
        let (mut styled, mut rest) = (StyledText::new(), line);
        let Some(forth) = self.0.lock_soon() else {
            styled.push((Role::Plain.style(), line.into()));
            return styled;
        };
        let mut scanner = Scanner {
            system: &forth.0,
            defined: Vec::new(),
            expects_name: false,
            in_locals: false,
        };
        while !rest.is_empty() {
            let (role, length) = if line.len() > LONGEST_COLOURED {
                (Role::Plain, rest.len())
            } else {
                scanner.next(rest)
            };
            let (piece, after) = rest.split_at(rest.ceil_char_boundary(length.max(1)));
            styled.push((role.style(), piece.into()));
            rest = after;
        }
        styled
    }
}
