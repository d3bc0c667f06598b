//! Throw codes, and the one error type that carries them.

use std::any::Any;
use std::io;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Cell;
use super::dictionary::WordId;

pub type Outcome<T = ()> = Result<T, Throw>;

macro_rules! codes {
    ($($name:ident = $code:literal,)*) => {
        $(pub const $name: Cell = $code;)*
        /// The bundled source knows `OUT_OF_RANGE` as `#out-of-range`, and so on.
        pub const NAMED: &[(&str, Cell)] = &[$((stringify!($name), $name),)*];
    };
}

codes! {
    ABORT_QUOTE = -2,
    STACK_OVERFLOW = -3,
    STACK_UNDERFLOW = -4,
    RETURN_OVERFLOW = -5,
    RETURN_UNDERFLOW = -6,
    DICTIONARY_OVERFLOW = -8,
    INVALID_ADDRESS = -9,
    DIVISION_BY_ZERO = -10,
    OUT_OF_RANGE = -11,
    UNDEFINED_WORD = -13,
    COMPILE_ONLY = -14,
    INVALID_FORGET = -15,
    MISSING_NAME = -16,
    NAME_TOO_LONG = -19,
    UNSUPPORTED = -21,
    CONTROL_MISMATCH = -22,
    INVALID_ARGUMENT = -24,
    INTERRUPT = -28,
    COMPILER_NESTING = -29,
    NOT_CREATED = -31,
    INVALID_NAME = -32,
    FILE_ERROR = -37,
    NO_SUCH_FILE = -38,
    END_OF_FILE = -39,
    FLOAT_OVERFLOW = -44,
    FLOAT_UNDERFLOW = -45,
    ORDER_OVERFLOW = -49,
    QUIT = -56,
    OUTPUT_ERROR = -57,
    ALLOCATE_FAILED = -59,
    FREE_FAILED = -60,
    RESIZE_FAILED = -61,
}

const OS_ERRORS: Cell = -512;
/// `exception` hands out codes from here downwards.
pub const FIRST_PROGRAM_CODE: Cell = -4096;

/// What codes -1 to -79 mean.
#[rustfmt::skip]
const MEANINGS: [&str; 79] = [
    "aborted", "aborted", "stack overflow", "stack underflow", "return stack overflow", "return stack underflow",
    "loops nested too deeply", "dictionary overflow", "invalid memory address", "division by zero",
    "result out of range", "argument of the wrong type", "undefined word", "interpreting a compile-only word",
    "invalid forget", "a name is missing", "pictured numeric output is too long", "parsed string is too long",
    "name is too long", "write to a read-only location", "unsupported operation", "control structure mismatch",
    "misaligned address", "invalid numeric argument", "return stack imbalance", "loop parameters unavailable",
    "invalid recursion", "interrupted", "definitions nested too deeply", "obsolescent feature",
    "word was not made by create", "invalid name argument", "cannot read block", "cannot write block",
    "invalid block number", "invalid file position", "file input or output failed", "no such file",
    "unexpected end of file", "floats need base ten", "loss of precision", "floating-point division by zero",
    "floating-point result out of range", "float stack overflow", "float stack underflow",
    "invalid floating-point argument", "the compilation word list was deleted", "invalid postpone",
    "search order overflow", "search order underflow", "the compilation word list changed",
    "control-flow stack overflow", "exception stack overflow", "floating-point underflow", "floating-point fault",
    "quit", "cannot send or receive a character", "unbalanced [if], [else] or [then]", "cannot allocate memory",
    "cannot free memory", "cannot resize memory", "close-file failed", "create-file failed", "delete-file failed",
    "file-position failed", "file-size failed", "file-status failed", "flush-file failed", "open-file failed",
    "read-file failed", "read-line failed", "rename-file failed", "reposition-file failed", "resize-file failed",
    "write-file failed", "write-line failed", "malformed extended character", "substitute failed", "replaces failed",
];

/// The standard meaning of a throw code.
pub fn meaning(code: Cell) -> Option<String> {
    match code {
        -79..=-1 => Some(MEANINGS[(-1 - code) as usize].into()),
        -1024..OS_ERRORS => Some(crate::host::describe(&io::Error::from_raw_os_error(
            (OS_ERRORS - code) as i32,
        ))),
        _ => None,
    }
}

/// The I/O result code for an error.
pub fn ior(error: &io::Error) -> Cell {
    match error.raw_os_error() {
        _ if error.kind() == io::ErrorKind::NotFound => NO_SUCH_FILE,
        Some(number) => OS_ERRORS - Cell::from(number),
        None => FILE_ERROR,
    }
}

/// A stretch of source text, for an error report.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    pub file: String,
    pub line: u32,
    /// In characters, from 1.
    pub column: usize,
    /// The line, or the part of a long one that is around `span`.
    pub text: Vec<u8>,
    pub span: std::ops::Range<usize>,
    /// Whether the text is a line of a file, and not an evaluated string.
    pub is_file: bool,
}

/// A long trace keeps this many slots at its inner end, and at its outer end.
const KEPT_INNER: usize = 48;
const KEPT_OUTER: usize = 16;
/// Stands in a trace for the `Fault::omitted` slots of its middle.
pub const TRACE_GAP: u32 = u32::MAX;

/// A throw in flight. Most are caught at once, so names and prose are looked up only for a report.
#[derive(Debug, Default)]
pub struct Fault {
    pub code: Cell,
    /// Replaces the standard meaning of the code.
    pub message: Option<String>,
    /// The message continues the name of the built-in word that the program used: "needs 2 cells".
    pub names_word: bool,
    pub hint: Option<String>,
    /// The primitive or Rust word that failed.
    pub culprit: Option<WordId>,
    /// Slots of threaded code, innermost first.
    pub trace: Vec<u32>,
    /// How many slots were dropped from the middle of `trace`.
    pub omitted: usize,
    /// Where each active input source stood, innermost first.
    pub excerpts: Vec<Excerpt>,
    /// The depth of the return stack at the `catch` that last stopped it, and the length of `trace` then.
    pub last_catch: Option<(usize, usize)>,
}

#[derive(Debug)]
pub struct Throw(Box<Fault>);

impl Throw {
    #[cold]
    pub fn new(code: Cell, message: impl Into<String>) -> Self {
        Throw(Box::new(Fault {
            code,
            message: Some(message.into()),
            ..Fault::default()
        }))
    }

    /// An error whose message starts with the name of the word at fault, and goes on with `predicate`.
    #[cold]
    pub fn of_word(code: Cell, predicate: impl Into<String>) -> Self {
        let mut throw = Throw::new(code, predicate);
        throw.names_word = true;
        throw
    }

    /// A word refuses these values.
    #[cold]
    pub fn refusal(code: Cell, values: &[Cell], reason: &str) -> Self {
        let values: Vec<String> = values.iter().map(Cell::to_string).collect();
        let given = if values.is_empty() {
            "failed".into()
        } else {
            format!("was given {}", values.join(" "))
        };
        Throw::of_word(code, format!("{given}: {reason}"))
    }

    #[cold]
    pub fn underflow(code: Cell, needed: u64, found: usize) -> Self {
        let item = if code == FLOAT_UNDERFLOW {
            "float"
        } else {
            "cell"
        };
        let (plural, meaning) = (
            if needed == 1 { "" } else { "s" },
            meaning(code).unwrap_or_default(),
        );
        Throw::new(
            code,
            format!("{meaning}: {CULPRIT} needs {needed} {item}{plural}, but found {found}"),
        )
    }

    #[cold]
    pub fn io(error: &io::Error, action: &str) -> Self {
        Throw::new(
            ior(error),
            format!("cannot {action}: {}", crate::host::describe(error)),
        )
    }

    /// Makes this a new throw, in the same memory.
    #[inline]
    pub fn restart(&mut self, code: Cell) {
        let Fault {
            code: old_code,
            message,
            names_word,
            hint,
            culprit,
            trace,
            omitted,
            excerpts,
            last_catch,
        } = &mut *self.0;
        (*old_code, *names_word, *omitted) = (code, false, 0);
        (*message, *hint, *culprit, *last_catch) = (None, None, None, None);
        trace.clear();
        excerpts.clear();
    }

    #[inline]
    pub fn at(mut self, slot: u32) -> Self {
        self.add_slot(slot);
        self
    }

    #[inline(always)]
    pub fn add_slot(&mut self, slot: u32) {
        self.add_slots([Some(slot)].into_iter());
    }

    #[inline(always)]
    pub fn add_slots(&mut self, slots: impl ExactSizeIterator<Item = Option<u32>>) {
        self.trace.reserve(slots.len());
        let (mut added, room) = (0, self.trace.spare_capacity_mut());
        for slot in slots.flatten() {
            room[added].write(slot);
            added += 1;
        }
        let length = self.trace.len() + added;
        // SAFETY: so many have just been written. `push` would store the length for each, and take twice as long.
        unsafe { self.trace.set_len(length) };
        if length >= 4 * KEPT_INNER {
            self.abridge();
        }
    }

    /// Drops the middle of a long trace, but for the slots that separate input sources.
    #[cold]
    pub fn abridge(&mut self) {
        if self.trace.len() <= KEPT_INNER + KEPT_OUTER + 1 {
            return;
        }
        let middle = KEPT_INNER..self.trace.len() - KEPT_OUTER;
        let count = |wanted: u32| {
            self.trace[middle.clone()]
                .iter()
                .filter(|&&slot| slot == wanted)
                .count()
        };
        let (separators, gaps) = (count(0), count(TRACE_GAP));
        self.omitted += middle.len() - separators - gaps;
        self.trace.splice(
            middle,
            std::iter::once(TRACE_GAP).chain(std::iter::repeat_n(0, separators)),
        );
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }
}

/// A failure on its way through frames that Rust cannot unwind: those of handlers and of native code.
pub enum Mishap {
    Throw(Throw),
    Panic(Box<dyn Any + Send>),
}

impl Mishap {
    #[inline(always)]
    pub fn contain<T>(work: impl FnOnce() -> Outcome<T>) -> Result<T, Mishap> {
        catch_unwind(AssertUnwindSafe(work))
            .map_err(Mishap::Panic)?
            .map_err(Mishap::Throw)
    }

    /// Gives the throw, or goes on with the panic.
    pub fn release(self) -> Throw {
        match self {
            Mishap::Throw(throw) => throw,
            Mishap::Panic(payload) => resume_unwind(payload),
        }
    }
}

/// Stands in a message for the name of `Fault::culprit`.
pub const CULPRIT: char = '\u{fffc}';

impl From<Cell> for Throw {
    #[cold]
    fn from(code: Cell) -> Self {
        Throw(Box::new(Fault {
            code,
            ..Fault::default()
        }))
    }
}

impl Deref for Throw {
    type Target = Fault;

    fn deref(&self) -> &Fault {
        &self.0
    }
}

impl DerefMut for Throw {
    fn deref_mut(&mut self) -> &mut Fault {
        &mut self.0
    }
}
