//! The `octlet` command's side of the system: standard streams, signals and the interactive console.
//!
//! [`Builder::console`] is stable API. The module itself is public only for the command, and is no part of that.

mod allocator;
mod command;
mod completion;
mod editor;
mod highlight;
mod history;
mod quiet;
mod signals;
mod status;
mod streams;
mod terminal;

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

pub use allocator::tune_allocator;
pub use command::run_command;

use crate::api::LAST_PATIENCE;
use crate::host::channel::{Buffering, Device};
use crate::host::descriptor::Descriptor;
use crate::machine::files::{STDERR, STDIN, STDOUT};
use crate::machine::throw::INTERRUPT;
use crate::{Builder, Error, ErrorKind, Forth};
use editor::{Editor, Entry};
use signals::Ending;

const TIMED_OUT: u8 = 124;
const LOCK_PATIENCE: Duration = Duration::from_millis(250);
const BETWEEN_TRIES: Duration = Duration::from_micros(50);

/// The machine, shared with the line editor's completer and highlighter, which only use it while it is idle.
#[derive(Clone)]
struct Shared(Arc<Mutex<Forth>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Forth> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives `None` if a task keeps the machine for long.
    fn lock_soon(&self) -> Option<MutexGuard<'_, Forth>> {
        let start = Instant::now();
        while start.elapsed() < LOCK_PATIENCE {
            match self.0.try_lock() {
                Ok(forth) => return Some(forth),
                Err(TryLockError::Poisoned(poisoned)) => return Some(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(BETWEEN_TRIES),
            }
        }
        None
    }
}

/// Writes a line to standard error, if that can be done.
fn print_error(message: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// A report, with its first word in colour if standard error shows that.
fn colored(text: &str) -> String {
    let is_colored = io::stderr().is_terminal() && terminal::wants_colors();
    let mut kinds = ["error", "warning"].into_iter();
    match kinds.find(|kind| is_colored && text.starts_with(kind)) {
        Some(kind) => {
            let painted = nu_ansi_term::Color::Red.bold().paint(kind);
            format!("{painted}{}", &text[kind.len()..])
        }
        None => text.into(),
    }
}

/// The width of standard error, if that is a terminal.
fn error_width() -> Option<usize> {
    let size = rustix::termios::tcgetwinsize(io::stderr()).ok()?;
    Some(size.ws_col.into()).filter(|&columns| columns > 0)
}

/// What a task has ended the run with, while the console was waiting for a line.
fn ending_by_task(forth: &mut Forth) -> Result<(), Error> {
    forth.attempt(|system| match system.unwinding {
        Some(reason) => Err(system.unwind(reason)),
        None => Ok(()),
    })
}

impl Builder {
    /// Makes the machine on the standard streams, lets `prepare` add to it, and runs Octlet's console on it until
    /// `bye` or the end of the input. Gives the exit status.
    ///
    /// Meanwhile the console has the terminal and the process's signals, so only one can run at a time.
    pub fn console(
        self,
        prepare: impl FnOnce(&mut Forth) -> Result<(), Error>,
    ) -> Result<u8, Error> {
        let mut session = Session::start(self, false)?;
        let ending = session.with(prepare).and_then(|()| session.read_input());
        Ok(session.finish(ending))
    }
}

/// A machine on the standard streams.
struct Session {
    _handlers: signals::Handlers,
    forth: Shared,
    /// Whether something has failed without ending the run.
    had_error: bool,
}

impl Session {
    /// Makes a machine on the standard streams, and routes signals to it.
    pub fn start(builder: Builder, has_timeout: bool) -> Result<Self, Error> {
        let (mut builder, descriptors) = (
            builder.host_stack(signals::usable_stack()),
            Descriptor::standard(),
        );
        let has_terminal = descriptors[0].is_terminal;
        builder.streams.terminal = has_terminal.then(terminal::take_over);
        builder.streams.has_colors = descriptors[1].is_terminal && terminal::wants_colors();
        (STDIN..)
            .zip(descriptors)
            .for_each(|(id, stream)| builder.streams.set(id, Device::Descriptor(stream)));
        let mut forth = builder.build()?;
        forth.0.loader.survey = Some(quiet::survey);
        let handlers = signals::install(forth.interrupter(), has_timeout, has_terminal);
        Ok(Session {
            _handlers: handlers,
            forth: Shared(Arc::new(Mutex::new(forth))),
            had_error: false,
        })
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
        while signals::ending().is_none() {
            match self.with(Forth::interpret_input_line) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(error) if error.kind() == ErrorKind::Quit => {}
                // Without a place, it is the input itself that failed.
                Err(error)
                    if error.kind() == ErrorKind::Throw
                        && error.code() != INTERRUPT
                        && error.place().is_some() =>
                {
                    self.had_error = true;
                    self.report(&error);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn converse(&mut self) -> Result<(), Error> {
        self.start_line();
        self.say(concat!(
            "Octlet ",
            env!("CARGO_PKG_VERSION"),
            ". Type `help`, or `bye`.\n"
        ));
        self.with(|forth| forth.attempt(|system| system.flush_all()))?;
        let mut editor = Editor::new(self.forth.clone());
        loop {
            match self.with(|forth| forth.attempt(|system| system.flush_all())) {
                Err(error) if error.kind() == ErrorKind::Throw => self.report(&error),
                flushed => flushed?,
            }
            if signals::ending().is_some() {
                return Ok(());
            }
            match editor.read() {
                _ if signals::ending().is_some() => return Ok(()),
                Entry::End => return self.with(ending_by_task),
                Entry::Cancelled => self.with(|forth| {
                    forth.0.files.stream_mut(STDIN).consume(usize::MAX);
                    forth.0.waiter.take();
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

    /// A failure to write is kept, and reported when the output is next flushed.
    fn say(&mut self, text: &str) {
        self.forth
            .lock()
            .0
            .files
            .stream_mut(STDOUT)
            .queue(text.as_bytes());
    }

    /// On a terminal, ends a line of output that the program left open.
    fn start_line(&mut self) {
        if self.with(|forth| forth.0.files.stream(STDOUT).buffering == Buffering::Lines) {
            self.end_line();
        }
    }

    /// Ends a line of output that the program left open.
    fn end_line(&mut self) {
        if self.with(|forth| forth.0.files.stream(STDOUT).is_mid_line()) {
            self.say("\n");
        }
    }

    /// Writes a line to standard error, if that can be done.
    pub fn complain(&mut self, text: &str) {
        let line = colored(text) + "\n";
        self.start_line();
        self.with(|forth| {
            // An interrupt here is meant for the program, which is to get it too.
            if forth.0.write_bytes(STDERR, line.as_bytes()).is_err()
                && forth.0.unwinding.take().is_none()
            {
                forth.interrupter().interrupt();
            }
        });
    }

    /// Shows an error, after the output that came before it.
    pub fn report(&mut self, error: &Error) {
        let text =
            error_width().map_or_else(|| error.to_string(), |width| format!("{error:width$}"));
        self.complain(&text);
    }

    /// Saves what is unsaved, and gives each failure. Files come before anything that could block.
    fn save(&mut self) -> Vec<Error> {
        let mut forth = self.forth.lock();
        let mut failures: Vec<Error> = forth.save_blocks().err().into_iter().collect();
        loop {
            if signals::ending().is_some() || forth.0.waiter.is_requested() {
                forth.0.waiter.take();
                forth.0.waiter.hurry(Some(LAST_PATIENCE));
            }
            match forth.attempt(|system| system.flush_all().and_then(|()| system.close_all())) {
                Ok(()) => return failures,
                Err(error) if error.code() == INTERRUPT => {
                    forth.0.waiter.hurry(Some(LAST_PATIENCE))
                }
                Err(error) => failures.extend((error.kind() == ErrorKind::Throw).then_some(error)),
            }
        }
    }

    /// Saves what is unsaved, reports how the run ended, and gives the exit status.
    pub fn finish(&mut self, ending: Result<(), Error>) -> u8 {
        let is_stopped = ending
            .as_ref()
            .is_err_and(|error| error.code() == INTERRUPT);
        self.with(|forth| forth.0.waiter.hurry(is_stopped.then_some(LAST_PATIENCE)));
        if io::stdin().is_terminal() {
            self.start_line();
        }
        let mut failures = self.save();
        let status = match ending.map_err(|error| (error.kind(), error)) {
            Ok(()) | Err((ErrorKind::Bye(0) | ErrorKind::Halted, _)) => u8::from(self.had_error),
            Err((ErrorKind::Bye(status), _)) => status as u8,
            Err((_, error)) => {
                failures.insert(0, error);
                1
            }
        };
        let is_hurried = is_stopped || signals::ending().is_some();
        self.with(|forth| forth.0.waiter.hurry(is_hurried.then_some(LAST_PATIENCE)));
        terminal::restore();
        failures.iter().for_each(|failure| self.report(failure));
        for name in self.with(|forth| forth.0.memory.mapped().unsaved()) {
            self.complain(&format!(
                "warning: the changes to `{}` were not saved: `save-changes` does that",
                name.display()
            ));
        }
        match signals::ending() {
            None => status.max(u8::from(!failures.is_empty())),
            Some(Ending::Signal(number)) => signals::die_of(number),
            Some(Ending::Timeout) => {
                self.with(|forth| {
                    (
                        forth.0.waiter.take(),
                        forth.0.waiter.hurry(Some(LAST_PATIENCE)),
                    )
                });
                self.complain("error: the program ran longer than --timeout allows");
                TIMED_OUT
            }
        }
    }
}

/// Interprets what was typed or pasted. After an error, the rest of it is dropped.
fn interpret_typed_lines(forth: &mut Forth) -> Result<(), Error> {
    let mut result = Ok(true);
    while result.is_ok()
        && forth
            .0
            .files
            .stream(STDIN)
            .unread()
            .iter()
            .any(|byte| b"\n\r".contains(byte))
    {
        result = forth.interpret_input_line();
    }
    forth.0.files.stream_mut(STDIN).consume(usize::MAX);
    result.map(drop)
}
