//! Error reports: what went wrong, where, and what to do.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::System;
use crate::machine::dictionary::{WordId, Wordlist};
use crate::machine::throw::{self, CULPRIT, Excerpt, Throw};
use crate::machine::{Cell, Unwind};

/// A place in source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name, or a name in angle brackets such as `<eval>`.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// In characters, from 1.
    pub column: usize,
}

/// Why Forth code did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A throw that nothing caught.
    Throw,
    /// The program ran `bye` or `(bye)` with this status, or its output pipe was closed.
    Bye(i32),
    /// The program ran `quit`.
    Quit,
    /// [`Interrupter::halt`](crate::Interrupter::halt) stopped the program.
    Halted,
}

/// An uncaught throw, or another early end. Its `Display` is the full report that the console shows.
#[derive(Clone, Debug)]
pub struct Error(Box<Report>);

#[derive(Clone, Debug)]
struct Report {
    kind: ErrorKind,
    code: Cell,
    message: String,
    hint: Option<String>,
    excerpts: Vec<Excerpt>,
    backtrace: Vec<String>,
}

impl Error {
    /// An error for a word written in Rust to return. Forth sees it as a throw of `code`, or of -1 if that is 0.
    pub fn new(code: i64, message: impl Into<String>) -> Self {
        let (code, message) = (if code == 0 { -1 } else { code }, message.into());
        Error(Box::new(Report {
            kind: ErrorKind::Throw,
            code,
            message,
            hint: None,
            excerpts: Vec::new(),
            backtrace: Vec::new(),
        }))
    }

    /// Whether this is a throw, or another way of ending.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The throw code.
    pub fn code(&self) -> i64 {
        self.0.code
    }

    /// One line that says what went wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the interpreter stood, in the innermost file.
    pub fn place(&self) -> Option<Place> {
        let excerpt = self.0.excerpts.iter().find(|excerpt| excerpt.is_file)?;
        Some(Place { file: excerpt.file.clone(), line: excerpt.line, column: excerpt.column })
    }

    /// The names of the words that were running, innermost first.
    pub fn backtrace(&self) -> &[String] {
        &self.0.backtrace
    }
}

impl std::error::Error for Error {}

/// Text from a source file, safe to show on a terminal.
fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_whitespace() && c.is_control() {
                ' '
            } else if c.is_control() {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}

/// Joins the items, with each run of equal ones as one and its length.
fn without_repeats(items: &[String]) -> impl Iterator<Item = String> {
    items
        .chunk_by(|a, b| a == b)
        .map(|run| if run.len() == 1 { run[0].clone() } else { format!("{} ({} times)", run[0], run.len()) })
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Report { code, message, hint, excerpts, backtrace, .. } = &*self.0;
        write!(f, "error: {} ({code})", printable(message))?;
        let mut margin = " ".to_owned();
        if let Some((Excerpt { file, line, column, text, span, .. }, outer)) = excerpts.split_first() {
            let shown = |bytes: &[u8]| printable(&String::from_utf8_lossy(bytes));
            let (indent, width) = (shown(&text[..span.start]).width(), shown(&text[span.clone()]).width().max(1));
            margin = " ".repeat(line.to_string().len());
            write!(
                f,
                "\n{margin}--> {}:{line}:{column}\n{margin} |\n{line} | {}",
                printable(file),
                shown(text).trim_end()
            )?;
            write!(f, "\n{margin} | {:indent$}{}", "", "^".repeat(width))?;
            hint.iter().try_for_each(|hint| write!(f, " {hint}"))?;
            let inner = excerpts.iter().map(|inner| if inner.is_file { "included from" } else { "evaluated at" });
            let chain: Vec<String> = inner
                .zip(outer)
                .map(|(how, outer)| format!("{how} {}:{}", printable(&outer.file), outer.line))
                .collect();
            without_repeats(&chain).try_for_each(|step| write!(f, "\n{margin} = {step}"))?;
        } else if let Some(hint) = hint {
            write!(f, "\n{margin} = {hint}")?;
        }
        if !backtrace.is_empty() {
            write!(
                f,
                "\n{margin} = backtrace: {}",
                printable(&without_repeats(backtrace).collect::<Vec<_>>().join(" <- "))
            )?;
        }
        Ok(())
    }
}

impl From<Throw> for Error {
    /// For a throw that is reported without a system to name its words.
    fn from(mut throw: Throw) -> Self {
        let message = throw.message.take().or_else(|| throw::meaning(throw.code)).unwrap_or_default();
        Error::new(throw.code, message.replace(CULPRIT, "the word"))
    }
}

impl System {
    /// A word's name; for a quotation or `does>` part, that of the word it is in.
    pub fn display_name(&self, word: WordId) -> String {
        let owners = std::iter::successors(Some(word), |&part| {
            self.dictionary.word(part).ok()?.documented_by.filter(|&owner| owner < part)
        });
        owners
            .map(|word| self.dictionary.name_text(word))
            .find(|name| !name.is_empty())
            .unwrap_or_else(|| ":noname".into())
    }

    /// Whether a word is a hidden part of the bundled source.
    fn is_helper(&self, word: WordId) -> bool {
        let (Ok(header), name) = (self.dictionary.word(word), self.dictionary.name(word)) else { return false };
        let is_public =
            !name.is_empty() && (header.wordlist == Wordlist::FORTH || header.wordlist == self.dictionary.current);
        header.is_bundled && !is_public
    }

    /// The built-in word that the program itself used, of which the one that failed may be only a part.
    fn blamed(&self, throw: &Throw) -> Option<WordId> {
        let frames = throw.trace.iter().map(|&slot| self.engine.words_at(slot)).take_while(|words| !words.is_empty());
        // What fails under `catch` is no part of it.
        let built_in = frames
            .flatten()
            .take_while(|&word| word.index() < self.dictionary.built_in && self.dictionary.name(word) != b"catch");
        throw.culprit.into_iter().chain(built_in).filter(|&word| !self.is_helper(word)).last()
    }

    pub fn meaning(&self, code: Cell) -> String {
        let own = usize::try_from(throw::FIRST_PROGRAM_CODE.saturating_sub(code))
            .ok()
            .and_then(|index| self.exceptions.get(index));
        own.cloned().or_else(|| throw::meaning(code)).unwrap_or_else(|| "uncaught exception".into())
    }

    /// A throw's message and hint, with the names filled in.
    pub fn explain(&self, throw: &Throw) -> (String, Option<String>) {
        let blamed = self.blamed(throw);
        let name = blamed.map_or("this word".into(), |word| format!("`{}`", self.display_name(word)));
        let mut message = throw.message.clone().unwrap_or_else(|| self.meaning(throw.code));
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
        if let (throw::UNDEFINED_WORD, None, Some(excerpt)) = (throw.code, &hint, throw.excerpts.first()) {
            hint = self.suggest(&excerpt.text[excerpt.span.clone()]);
        }
        (message, hint)
    }

    pub fn report(&self, mut throw: Throw) -> Error {
        let (message, hint) = self.explain(&throw);
        let running =
            throw.trace.iter().flat_map(|&slot| self.engine.words_at(slot)).filter(|&word| !self.is_helper(word));
        let mut words: Vec<WordId> = running.collect();
        if words.iter().all(|word| word.index() < self.dictionary.built_in) {
            words.clear();
        }
        let backtrace = words.into_iter().map(|word| self.display_name(word)).collect();
        let kind = match self.unwinding {
            None => ErrorKind::Throw,
            Some(Unwind::Bye(status)) => ErrorKind::Bye(status),
            Some(Unwind::Quit) => ErrorKind::Quit,
            Some(Unwind::Halt) => ErrorKind::Halted,
        };
        Error(Box::new(Report {
            kind,
            code: throw.code,
            message,
            hint,
            excerpts: std::mem::take(&mut throw.excerpts),
            backtrace,
        }))
    }
}
