//! The embedding API.

mod builder;
mod values;

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub use builder::{Builder, Capture};
pub use values::Value;

use crate::engine::nested;
use crate::host::Stop;
use crate::host::channel::Channel;
use crate::machine::dictionary::{Author, Wordlist};
use crate::machine::memory::Remote;
use crate::machine::throw::{INTERRUPT, Outcome, Throw};
use crate::machine::{Unwind, Variable};
use crate::text::report::Error;
use crate::text::source::Text;
use crate::text::{Extension, HostWord, System};

/// How long a program that was told to stop waits for the readers of its last output.
pub(crate) const LAST_PATIENCE: Duration = Duration::from_millis(200);

/// A Forth machine, with its own dictionary, stacks and memory.
///
/// After an error it is ready for more: its stacks are empty, and all finished definitions are intact.
/// Output and open files are flushed before each method that runs Forth returns.
pub struct Forth(pub(crate) Box<System>);

/// A word of one machine, looked up once to be called many times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(i64);

/// Stops a machine from another thread, or from a signal handler.
///
/// A request that comes while the machine is idle stops what it runs next.
#[derive(Clone, Debug)]
pub struct Interrupter(Remote);

impl Interrupter {
    /// Makes the running code throw -28, as Ctrl-C does. The program may catch that.
    pub fn interrupt(&self) {
        self.0.request(Stop::Interrupt);
    }

    /// Ends the running code with [`ErrorKind::Halted`](crate::ErrorKind::Halted). No `catch` stops that.
    pub fn halt(&self) {
        self.0.request(Stop::Halt);
    }
}

/// A machine's stacks, memory and output, as a word written in Rust sees them.
pub struct Context<'a>(&'a mut System);

impl Context<'_> {
    /// Pushes a value on the stack for its type.
    pub fn push(&mut self, value: impl Value) -> Result<(), Error> {
        value.push_to(self)
    }

    /// Pops a value from the stack for its type.
    pub fn pop<T: Value>(&mut self) -> Result<T, Error> {
        T::pop_from(self)
    }

    /// Borrows bytes of the machine's memory.
    pub fn read(&self, address: i64, length: usize) -> Result<&[u8], Error> {
        Ok(self.0.memory.bytes(address, length as i64)?)
    }

    /// Copies bytes into the machine's memory.
    pub fn write(&mut self, address: i64, bytes: &[u8]) -> Result<(), Error> {
        Ok(self.0.memory.write(address, bytes)?)
    }

    /// Runs an execution token, such as one that was popped. An error comes back as it does from `catch`: the stacks
    /// then have the depths that they had before. A closure cannot be called while it is running.
    pub fn execute(&mut self, token: i64) -> Result<(), Error> {
        let system = &mut *self.0;
        system
            .run_caught(token)
            .map_err(|throw| system.report(throw))
    }

    /// As [`execute`](Self::execute), for a word that was looked up.
    pub fn call(&mut self, word: Word) -> Result<(), Error> {
        self.execute(word.0)
    }

    /// Writes to the machine's output.
    pub fn print(&mut self, text: &str) -> Result<(), Error> {
        Ok(self.0.print(text.as_bytes())?)
    }
}

impl Forth {
    /// A machine with the default limits, no input, and its output discarded.
    pub fn new() -> Result<Self, Error> {
        Builder::default().build()
    }

    /// Starts to describe a machine.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Runs `action`; if it throws, reports that and makes the machine ready again.
    pub(crate) fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut System) -> Outcome<T>,
    ) -> Result<T, Error> {
        let system = &mut *self.0;
        let outcome = action(system);
        system.machine.task.caught = None;
        outcome.map_err(|throw| {
            let (error, keep_stacks) = (
                system.report(throw),
                matches!(system.unwinding, Some(Unwind::Quit | Unwind::Bye(_))),
            );
            system.recover(keep_stacks);
            error
        })
    }

    fn attempt_and_flush(
        &mut self,
        action: impl FnOnce(&mut System) -> Outcome,
    ) -> Result<(), Error> {
        let result = self.attempt(action);
        let is_stopped = result
            .as_ref()
            .is_err_and(|error| error.code() == INTERRUPT);
        self.0.waiter.hurry(is_stopped.then_some(LAST_PATIENCE));
        let flushed = match &result {
            // A file's failure keeps for the next flush.
            Err(error) if is_stopped || error.kind() == crate::ErrorKind::Throw => {
                let ids = self.0.files.ids();
                self.attempt(|system| {
                    ids.into_iter()
                        .try_for_each(|id| system.on_file(id, Channel::flush_quietly).map(drop))
                })
            }
            _ => self.attempt(|system| system.flush_all()),
        };
        self.0.waiter.hurry(None);
        // Lost output and a request to stop matter more than a wish to end.
        match flushed {
            Err(error) if result.is_ok() || !matches!(error.kind(), crate::ErrorKind::Bye(_)) => {
                Err(error)
            }
            _ => result,
        }
    }

    /// Interprets source text of any number of lines. A definition may stay open for the next call.
    pub fn eval(&mut self, source: &str) -> Result<(), Error> {
        self.eval_named("<eval>", source.as_bytes())
    }

    /// As [`eval`](Self::eval), with the name that errors give for the text.
    pub fn eval_named(&mut self, name: &str, source: &[u8]) -> Result<(), Error> {
        let text = Text {
            name: name.into(),
            bytes: Arc::new(source.to_vec().into()),
            ..Text::default()
        };
        self.attempt_and_flush(|system| system.with_text(text, System::interpret_lines))
    }

    /// Interprets a file, as `included` does. A sandbox does not deny this, as it is the host that asks.
    pub fn include(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.attempt_and_flush(|system| system.include_for_host(path.as_ref()))
    }

    #[cfg(feature = "console")]
    pub(crate) fn require_bundled(&mut self, name: &str) -> Result<(), Error> {
        self.attempt_and_flush(|system| system.include_bundled(name))
    }

    /// Runs a helper of the bundled source.
    #[cfg(feature = "console")]
    pub(crate) fn call_internal(&mut self, name: &str) -> Result<(), Error> {
        let word = self
            .0
            .dictionary
            .find_in(name.as_bytes(), Wordlist::INTERNALS)
            .ok_or_else(|| self.0.undefined(name.as_bytes()))?;
        self.call(Word(self.0.dictionary.token(word)))
    }

    /// Interprets the next line of the machine's input. Gives false at its end.
    ///
    /// This flushes only when it has to wait for input.
    pub fn interpret_input_line(&mut self) -> Result<bool, Error> {
        self.attempt(|system| match system.interpret_input_line()? {
            true => Ok(true),
            false => system.check_closed(0, "the input").map(|()| false),
        })
    }

    /// Takes the next of the [arguments](Builder::arguments) that the program has not used.
    pub fn next_argument(&mut self) -> Option<Vec<u8>> {
        let argument = self.0.argument(1)?.to_vec();
        let count = self
            .0
            .get(Variable::Argc)
            .min(self.0.arguments.len() as i64);
        self.0.set(Variable::Argc, count - 1);
        Some(argument)
    }

    /// Looks a name up in the search order.
    pub fn find(&self, name: &str) -> Option<Word> {
        self.0
            .dictionary
            .find(name.as_bytes())
            .map(|word| Word(self.0.dictionary.token(word)))
    }

    /// Runs a word. One that a marker has removed gives error -9.
    pub fn call(&mut self, word: Word) -> Result<(), Error> {
        self.attempt_and_flush(|system| {
            system.poll()?;
            system.run_token(word.0)
        })
    }

    /// Adds a word that runs a closure. `help` shows its stack comment and description.
    ///
    /// A panic in the closure passes through to the caller, after which the machine should be dropped.
    pub fn define(
        &mut self,
        name: &str,
        stack_comment: &str,
        description: &str,
        mut body: impl FnMut(&mut Context) -> Result<(), Error> + Send + 'static,
    ) -> Result<Word, Error> {
        let body = move |system: &mut System| {
            body(&mut Context(system)).map_err(|error| Throw::new(error.code(), error.message()))
        };
        let extension = Extension {
            effect: stack_comment.into(),
            help: description.into(),
            body: Mutex::new(Box::new(body)),
        };
        let word = self
            .0
            .define_host(name.as_bytes(), HostWord::Extension(Arc::new(extension)))?;
        Ok(Word(self.0.dictionary.token(word)))
    }

    /// See [`Context::push`].
    pub fn push(&mut self, value: impl Value) -> Result<(), Error> {
        Context(&mut self.0).push(value)
    }

    /// See [`Context::pop`].
    pub fn pop<T: Value>(&mut self) -> Result<T, Error> {
        Context(&mut self.0).pop()
    }

    /// The data stack, the deepest cell first.
    pub fn stack(&self) -> &[i64] {
        self.0.stack()
    }

    /// Borrows bytes of the machine's memory.
    pub fn read(&self, address: i64, length: usize) -> Result<&[u8], Error> {
        Ok(self.0.memory.bytes(address, length as i64)?)
    }

    /// Copies bytes into the machine's memory.
    pub fn write(&mut self, address: i64, bytes: &[u8]) -> Result<(), Error> {
        Context(&mut self.0).write(address, bytes)
    }

    /// A handle with which another thread can stop this machine.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.0.memory.remote(&self.0.waiter))
    }

    /// A warning, laid out as `--check` prints it, for each of the program's words whose stack is out of order.
    pub fn check_stacks(&self) -> Vec<String> {
        let warnings = self
            .0
            .check_stacks(|word| self.0.text_of(word).is_some_and(|text| !text.is_bundled));
        warnings
            .iter()
            .map(|warning| warning.lay_out(&format!("warning: {}", warning.message), None))
            .collect()
    }

    /// What the native tier has compiled, what it has not and why, and how long that took. For people to read.
    pub fn jit_stats(&self) -> String {
        self.0.native.report(|word| self.0.display_name(word))
    }

    /// Saves updated blocks and writes out every buffer. Dropping the machine does so too, but cannot report failure.
    pub fn flush(&mut self) -> Result<(), Error> {
        let saved = self.save_blocks();
        self.0.waiter.take();
        saved.and(self.attempt(|system| system.flush_all()))
    }

    /// No request to stop cuts this short.
    pub(crate) fn save_blocks(&mut self) -> Result<(), Error> {
        let _deferral = self.0.waiter.defer();
        let Some(word) =
            self.0
                .dictionary
                .find_for(b"(at-exit)", Wordlist::INTERNALS, Author::System)
        else {
            return Ok(());
        };
        // The program may have left no room for this.
        let kept = self.0.stack().to_vec();
        self.0.memory.registers_mut().data.resize(0);
        let saved = self.attempt(|system| nested(system, |system| system.run(word)));
        saved.and(kept.into_iter().try_for_each(|cell| self.push(cell)))
    }
}

impl Drop for Forth {
    fn drop(&mut self) {
        if !std::thread::panicking() && self.0.files.any_open() {
            self.0.waiter.hurry(Some(10 * LAST_PATIENCE));
            let _ = (self.flush(), self.0.close_all());
        }
    }
}
