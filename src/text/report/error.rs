//! The error that the library's users get.

use std::fmt;

use super::Story;
use crate::machine::Cell;
use crate::machine::throw::{self, CULPRIT, Excerpt, Throw};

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

impl Place {
    pub(super) fn of(excerpt: &Excerpt) -> Self {
        Place {
            file: excerpt.file.clone(),
            line: excerpt.line,
            column: excerpt.column,
        }
    }
}

/// One of the program's own words that was running.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The word's name. A quotation or `does>` part has that of the word it is in.
    pub word: String,
    /// What it was doing: the step that failed, or the call of the frame before it.
    pub place: Place,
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

/// An uncaught throw, or another early end. Its `Display` is the full report that the console shows;
/// with a width, as in `{error:40}`, the report fits that many columns.
#[derive(Clone, Debug)]
pub struct Error(pub(super) Box<Report>);

#[derive(Clone, Debug)]
pub(super) struct Report {
    pub kind: ErrorKind,
    pub code: Cell,
    pub story: Story,
    pub place: Option<Place>,
    pub frames: Vec<Frame>,
    pub backtrace: Vec<String>,
}

impl Error {
    /// An error for a word written in Rust to return. Forth sees it as a throw of `code`, or of -1 if that is 0.
    pub fn new(code: i64, message: impl Into<String>) -> Self {
        let (code, story) = (
            if code == 0 { -1 } else { code },
            Story {
                message: message.into(),
                ..Story::default()
            },
        );
        let (frames, backtrace) = Default::default();
        Error(Box::new(Report {
            kind: ErrorKind::Throw,
            code,
            story,
            place: None,
            frames,
            backtrace,
        }))
    }

    #[cfg(feature = "console")]
    pub(crate) fn with_hint(mut self, hint: String) -> Self {
        self.0.story.hint = Some(hint);
        self
    }

    pub(crate) fn into_story(self) -> Story {
        self.0.story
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
        &self.0.story.message
    }

    /// Where the interpreter stood, in the innermost file.
    pub fn place(&self) -> Option<Place> {
        self.0.place.clone()
    }

    /// The program's own words that were running, innermost first. Those of a deep recursion are abridged.
    pub fn frames(&self) -> &[Frame] {
        &self.0.frames
    }

    /// The names of the words that were running, innermost first.
    pub fn backtrace(&self) -> &[String] {
        &self.0.backtrace
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Report { story, code, .. } = &*self.0;
        f.write_str(&story.lay_out(&format!("error: {} ({code})", story.message), f.width()))
    }
}

impl From<Throw> for Error {
    /// For a throw that is reported without a system to name its words.
    fn from(mut throw: Throw) -> Self {
        let message = throw
            .message
            .take()
            .or_else(|| throw::meaning(throw.code))
            .unwrap_or_default();
        Error::new(throw.code, message.replace(CULPRIT, "the word"))
    }
}
