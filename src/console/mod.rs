//! The `octlet` command's side of the system: standard streams, signals and the interactive console.
//! It is public only for that command, and no part of the stable API.

mod allocator;
mod completion;
mod editor;
mod highlight;
mod signals;
mod status;
mod streams;
mod terminal;

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub use allocator::tune_allocator;
pub use streams::prepare_streams;

use crate::machine::throw::INTERRUPT;
use crate::{Builder, Error, ErrorKind, Forth};
use editor::{Editor, Entry};
use signals::Ending;
use terminal::{Descriptor, Tty};

const TIMED_OUT: u8 = 124;

/// The machine, shared with the line editor's completer and highlighter, which only run while it is idle.
#[derive(Clone)]
struct Shared(Arc<Mutex<Forth>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Forth> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Writes a line to standard error, if that can be done.
pub fn print_error(message: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// One run of the command.
pub struct Session {
    forth: Shared,
    /// Whether a piped line has failed.
    had_error: bool,
}

impl Session {
    /// Makes a machine on the standard streams, and routes signals to it.
    pub fn start(builder: Builder, timeout: Option<Duration>) -> Result<Self, Error> {
        let mut builder = builder
            .input(Descriptor::INPUT)
            .output(Descriptor::OUTPUT)
            .errors(Descriptor::ERRORS)
            .host_stack(signals::usable_stack());
        builder.streams.line_buffered = io::stdout().is_terminal();
        builder.streams.input_ready = Some(|| Descriptor::INPUT.is_ready(Duration::ZERO));
        if io::stdin().is_terminal() {
            builder.streams.terminal = Some(Box::new(Tty::new()));
        }
        let forth = builder.build()?;
        signals::install(forth.interrupter(), timeout);
        Ok(Session { forth: Shared(Arc::new(Mutex::new(forth))), had_error: false })
    }

    /// Uses the machine.
    pub fn with<T>(&mut self, action: impl FnOnce(&mut Forth) -> T) -> T {
        action(&mut self.forth.lock())
    }

    /// Interprets standard input until its end, or until something ends the run.
    pub fn read_input(&mut self) -> Result<(), Error> {
        if io::stdin().is_terminal() {
            return self.converse();
        }
        loop {
            match self.with(Forth::interpret_input_line) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(error) if error.kind() == ErrorKind::Quit => {}
                // Without a place, it is the input itself that failed.
                Err(error)
                    if error.kind() == ErrorKind::Throw && error.code() != INTERRUPT && error.place().is_some() =>
                {
                    self.had_error = true;
                    self.report(&error);
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn converse(&mut self) -> Result<(), Error> {
        self.start_line();
        self.say(concat!("Octlet ", env!("CARGO_PKG_VERSION"), ". Type `help`, or `bye`.\n"));
        let mut editor = Editor::new(self.forth.clone());
        loop {
            self.with(|forth| forth.attempt(|system| system.flush_all())).unwrap_or_else(|error| self.report(&error));
            match editor.read() {
                _ if signals::ending().is_some() => return Ok(()),
                Entry::End => return Ok(()),
                Entry::Cancelled => self.with(|forth| {
                    forth.0.memory.signals().take();
                    forth.0.recover(true);
                }),
                Entry::Lines => match self.with(interpret_typed_lines) {
                    Ok(()) => {
                        let status = self.with(|forth| status::line(&forth.0));
                        self.say(&status);
                    }
                    Err(error) if error.kind() == ErrorKind::Throw => self.report(&error),
                    Err(error) if error.kind() == ErrorKind::Quit => {}
                    Err(error) => return Err(error),
                },
            }
            self.start_line();
        }
    }

    fn say(&mut self, text: &str) {
        let _ = self.with(|forth| forth.0.streams.write(text.as_bytes()));
    }

    /// On a terminal, ends a line of output that the program left open.
    fn start_line(&mut self) {
        if self.with(|forth| forth.0.streams.mid_line && forth.0.streams.line_buffered) {
            self.say("\n");
        }
        let _ = self.with(|forth| forth.0.streams.line_buffered.then(|| forth.0.streams.flush()));
    }

    fn report(&mut self, error: &Error) {
        self.start_line();
        // Output comes first, but a failure to write it is found again at the end.
        if let Err(failure) = self.with(|forth| forth.attempt(|system| system.flush_all()))
            && failure.kind() == ErrorKind::Throw
        {
            print_error(failure);
        }
        let text = error.to_string();
        match text.strip_prefix("error").filter(|_| io::stderr().is_terminal() && terminal::wants_colors()) {
            Some(rest) => print_error(format!("{}{rest}", nu_ansi_term::Color::Red.bold().paint("error"))),
            None => print_error(text),
        }
    }

    /// Reports how the run ended, saves what is unsaved, and gives the exit status.
    pub fn finish(mut self, ending: Result<(), Error>) -> u8 {
        let mut status = match ending.map_err(|error| (error.kind(), error)) {
            Ok(()) | Err((ErrorKind::Bye(0) | ErrorKind::Halted, _)) => u8::from(self.had_error),
            Err((ErrorKind::Bye(status), _)) => status as u8,
            Err((_, error)) => {
                self.report(&error);
                1
            }
        };
        if let Err(error) = self.with(Forth::flush)
            && error.kind() == ErrorKind::Throw
        {
            self.report(&error);
            status = status.max(1);
        }
        if io::stdin().is_terminal() {
            self.start_line();
        }
        terminal::restore();
        // The process is about to end, which frees everything faster.
        std::mem::forget(self);
        match signals::ending() {
            None => status,
            Some(Ending::Signal(number)) => signals::die_of(number),
            Some(Ending::Timeout) => {
                print_error(signals::TIMEOUT_MESSAGE.trim_end());
                TIMED_OUT
            }
        }
    }
}

/// Interprets what was typed or pasted. After an error, the rest of it is dropped.
fn interpret_typed_lines(forth: &mut Forth) -> Result<(), Error> {
    let mut result = Ok(true);
    while result.is_ok() && forth.0.streams.unread().contains(&b'\n') {
        result = forth.interpret_input_line();
    }
    let rest = forth.0.streams.unread().len();
    forth.0.streams.consume(rest);
    result.map(drop)
}
