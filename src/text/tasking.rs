//! What a task runs: a word, with input sources and open definitions of its own, and a report if it fails.

use std::mem::{offset_of, swap};

use super::System;
use super::compiler::{MOST_LOCALS, OpenDefinitions};
use super::source::Source;
use crate::engine::nested;
use crate::machine::dictionary::WordId;
use crate::machine::files::STDERR;
use crate::machine::tasks::{MAIN_TASK, Start};
use crate::machine::throw::{INTERRUPT, Outcome, RETURN_OVERFLOW};
use crate::machine::{Cell, Machine, Unwind, Variable};

const PAD_SIZE: u64 = 4096;

/// # Safety
/// The machine must be that of a system, whose other users all wait.
unsafe fn system_of(machine: &mut Machine) -> &mut System {
    let machine = std::ptr::from_mut(machine);
    // SAFETY: the caller has promised that.
    unsafe { &mut *machine.byte_sub(offset_of!(System, machine)).cast() }
}

impl System {
    /// Starts a task that runs a token with `data` on its stack. A listing names it by `word`.
    pub fn start(
        &mut self,
        id: Cell,
        token: Cell,
        data: Vec<Cell>,
        word: Option<WordId>,
    ) -> Outcome {
        self.dictionary.identify(token)?;
        // It may go on in the word that has made it.
        let locals = self.memory.registers().locals.unprotected();
        let locals = locals[locals.len().saturating_sub(MOST_LOCALS)..].to_vec();
        let (mut current, mut outer) = (Source::string(0, 0), Vec::new());
        let mut open = OpenDefinitions::default();
        let exchange = Box::new(move |machine: &mut Machine| {
            // SAFETY: it is this system's machine, between two turns.
            let system = unsafe { system_of(machine) };
            swap(&mut system.input.current, &mut current);
            swap(&mut system.input.outer, &mut outer);
            system.compiler.exchange_open(&mut open);
        });
        let cells = data.len() + locals.len();
        let work = Box::new(move |machine: &mut Machine| {
            // SAFETY: it is this system's machine, and the turn is this task's.
            unsafe { system_of(machine) }.run_task(id, token, &data, &locals)
        });
        self.machine.start_task(Start {
            id,
            word,
            cells,
            exchange,
            work,
        })
    }

    /// Gives only the errors that are meant for the whole program.
    fn run_task(&mut self, id: Cell, token: Cell, data: &[Cell], locals: &[Cell]) -> Outcome {
        // Without room for its own, it shares that of the main task.
        let pad = self.memory.allocate(PAD_SIZE).unwrap_or(0);
        self.set(Variable::Pad, pad);
        let outcome = nested(self, |system| {
            let word = system.awake(system.dictionary.identify(token)?)?;
            data.iter().try_for_each(|&x| system.push(x))?;
            let stack = &mut system.memory.registers_mut().locals;
            locals
                .iter()
                .try_for_each(|&local| stack.push(local))
                .ok_or(RETURN_OVERFLOW)?;
            system.run(word)
        });
        self.abandon_definitions(0);
        self.bigs.resize(0);
        self.memory.free(pad);
        let Err(throw) = outcome else {
            return Ok(());
        };
        match self.unwinding {
            Some(Unwind::Quit) => self.unwinding = None,
            None if throw.code != INTERRUPT => {
                let report = format!(
                    "{}\n  = task {} has ended\n",
                    self.report(throw),
                    id - MAIN_TASK
                );
                self.write_bytes(STDERR, report.as_bytes()).map(drop)?;
            }
            _ => return Err(throw),
        }
        Ok(())
    }
}
