//! Throwing with a message, and leaving all running code.

use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Unwind};
use crate::text::System;

const LONGEST_MESSAGE: Cell = 1 << 16;
const MOST_EXCEPTIONS: usize = 1 << 14;

fn message(f: &System, address: Cell, length: Cell) -> Outcome<String> {
    f.text(address, length.min(LONGEST_MESSAGE))
}

/// Most of these are caught at once, so each takes over the memory of the one before.
fn failure(f: &mut System, code: Cell, address: Cell, length: Cell) -> Outcome<Throw> {
    let bytes = f
        .machine
        .memory
        .bytes(address, length.min(LONGEST_MESSAGE))?;
    let mut throw = f.machine.task.caught.take().unwrap_or_else(|| code.into());
    let mut message = throw.message.take().unwrap_or_default();
    message.clear();
    if bytes.is_ascii() {
        message.extend(bytes.iter().map(|&byte| char::from(byte)));
    } else {
        message.push_str(&String::from_utf8_lossy(bytes));
    }
    throw.restart(code);
    throw.message = Some(message);
    Ok(throw)
}

/// Zero cannot be thrown.
fn nonzero(code: Cell) -> Cell {
    if code == 0 { -1 } else { code }
}

fn new_exception(f: &mut System, message: String) -> Outcome<Cell> {
    if f.exceptions.len() >= MOST_EXCEPTIONS {
        return Err(Throw::new(
            throw::DICTIONARY_OVERFLOW,
            "too many exceptions",
        ));
    }
    f.exceptions.push(message);
    Ok(throw::FIRST_PROGRAM_CODE + 1 - f.exceptions.len() as Cell)
}

words! { f;
    "Core" {
        /// Leave all running code and go on with the user's input. The data stack stays.
        "quit" (--) { return Err(f.unwind(Unwind::Quit)); }
    }
    "Gforth" {
        /// Make a new throw code that is reported with this message.
        "exception" (c_addr u -- n) { let n = new_exception(f, message(f, c_addr, u.min(1024))?)?; }
        /// End the program with an exit status.
        "(bye)" (n --) { return Err(f.unwind(Unwind::Bye(n as i32))); }
        /// Forget the story of the last caught throw, so that throwing its code again starts a new one.
        "nothrow" (--) { f.machine.task.caught = None; }
    }
    "Octlet" {
        /// The message of the last caught throw if it had code `n`, else what that code means.
        "error-message" (n -- c_addr u) {
            let caught = f.machine.task.caught.as_ref().filter(|caught| caught.code == n);
            let text = caught.map_or_else(|| f.meaning(n), |caught| f.explain(caught).0);
            let (c_addr, u) = f.transient(text.as_bytes())?;
        }
    }
    "Internal" {
        /// Throw with a message.
        "(fail)" (n c_addr u --) { return Err(failure(f, nonzero(n), c_addr, u)?); }
        /// Throw with a message that names the built-in word in use, and the `count` values that it refuses.
        "(refuse)" (count n c_addr u --) {
            let values = &f.stack()[f.stack().len().saturating_sub(count.clamp(0, 8) as usize)..];
            return Err(Throw::refusal(nonzero(n), values, &message(f, c_addr, u)?));
        }
        /// Throw -21 for a word of Gforth that Octlet leaves out.
        "(left-out)" (c_addr u --) {
            let name = message(f, c_addr, u)?;
            let throw = Throw::new(throw::UNSUPPORTED, format!("`{name}` cannot work here"));
            return Err(throw.with_hint(f.suggest(name.as_bytes()).unwrap_or_default()));
        }
        /// Throw -13 for a name.
        "(undefined)" (c_addr u --) { return Err(f.undefined(f.memory.bytes(c_addr, u)?)); }
    }
}
