//! The roots of the multitasker, which is `forth/lib/tasker.fs`.

use crate::machine::tasks::{MAIN_TASK, Wait};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, flag};
use crate::text::System;

/// Moves `count` cells to the task. A listing names it by the word that `place` is the token of, or returns to.
fn start(f: &mut System, count: Cell, id: Cell, token: Cell, place: Cell) -> Outcome {
    f.permit("tasks")?;
    let depth = f.stack().len();
    let rest = depth
        .checked_sub(count as usize)
        .ok_or_else(|| Throw::underflow(throw::STACK_UNDERFLOW, count as u64, depth))?;
    let code = &f.engine.code;
    let caller = code.returns_to(place).and_then(|slot| code.owner(slot));
    let word = caller.or(f.dictionary.identify(place).ok());
    let data = f.stack()[rest..].to_vec();
    f.start(id, token, data, word)?;
    f.memory.registers_mut().data.rewind(rest);
    Ok(())
}

fn list(f: &mut System) -> Outcome {
    let mut listing = String::new();
    for task in f.tasks.describe() {
        let name = task
            .word
            .map_or("(main)".into(), |word| f.display_name(word));
        listing += &format!("{:>5}  {name:<20} {}\n", task.id - MAIN_TASK, task.state);
    }
    f.type_out(listing.as_bytes())
}

words! { f;
    "Internal" {
        /// A task that has yet to be started.
        "(new-task)" (-- task) { f.permit("tasks")?; let task = f.tasks.new_id(); }
        /// Give a task the top `n` cells, and make it run `xt` at its first turn.
        "(start-task)" (n task xt place --) "( i*x n task xt place -- )" { start(f, n, task, xt, place)?; }
        /// The task that is running.
        "(this-task)" (-- task) |m| { let task = m.tasks.current_id(); }
        /// True if a task has started and not ended.
        "(task-alive?)" (task -- alive) { let alive = flag(f.tasks.is_alive(task)?); }
        /// True if there are tasks besides the main one.
        "(any-tasks?)" (-- any) |m| { let any = flag(m.tasks.any()); }
        /// Let the other tasks run.
        "(pause)" (--) { f.wait(Wait::TURN)?; }
        /// Give a task no more turns, or turns again.
        "(set-asleep)" (task asleep --) { f.tasks.set_asleep(task, asleep != 0)?; }
        /// Make a task end at its next turn.
        "(kill-task)" (task --) { f.tasks.kill(task)?; }
        /// Wait for `(notify)` with the same key, or for the end of the task that the key is.
        "(await-notice)" (key --) { f.wait(Wait { notice: Some(key), ..Wait::TURN })?; }
        /// End the waits for a key.
        "(notify)" (key --) |m| { m.tasks.notify(key); }
        /// Print a line for each task.
        "(list-tasks)" (--) { list(f)?; }
        /// Give each task its own contents of a cell in data space.
        "(per-task)" (addr --) { f.add_user_variable(addr)?; }
    }
}
