//! Characters in and out.

use unicode_width::UnicodeWidthChar;

use crate::machine::files::{STDIN, STDOUT};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::transfers::output_failed;
use crate::machine::{Cell, Unwind, Variable, flag};
use crate::text::System;

fn key(f: &mut System) -> Outcome<Cell> {
    let id = f.get(Variable::Infile);
    let key = f
        .read_key(id)?
        .map_err(|error| Throw::io(&error, "read a key"))?;
    key.map(Cell::from)
        .ok_or_else(|| Throw::of_word(throw::END_OF_FILE, "found the end of the input"))
}

fn peek_key(f: &mut System, index: Cell) -> Outcome<Option<u8>> {
    const FARTHEST: usize = 64;
    let id = f.get(Variable::Infile);
    f.peek_key(id, FARTHEST.min(index as usize))?
        .map_err(|error| Throw::io(&error, "read a key"))
}

/// Reads a line, and drops what does not fit.
fn accept(f: &mut System, address: Cell, room: Cell) -> Outcome<Cell> {
    f.memory.check(address, room)?;
    let (id, most, mut line) = (
        f.get(Variable::Infile),
        f.limits.longest_line().min(room as usize),
        Vec::new(),
    );
    let found = f.read_line(id, most, &mut line)?;
    // Programs for Gforth count on this to leave their loop.
    if f.loader.is_gforth && id == STDIN && matches!(found, Ok(false)) {
        return Err(f.unwind(Unwind::Bye(0)));
    }
    let mut read = found.map(drop);
    if read.is_ok() && line.len() == most {
        read = f.skip_line_of(id)?;
    }
    read.map_err(|error| Throw::io(&error, "read standard input"))?;
    f.memory.write(address, &line).map(|()| line.len() as Cell)
}

/// Rows and columns of the terminal, or a common size if there is none.
pub fn window(f: &System) -> (u16, u16) {
    f.files
        .stream(STDOUT)
        .descriptor()
        .ok()
        .and_then(|descriptor| descriptor.window())
        .unwrap_or((24, 80))
}

words! { f;
    "Core" {
        /// Read a line of at most `n1` bytes from the user, and give its length.
        "accept" (c_addr n1 -- n2) { let n2 = accept(f, c_addr, n1)?; }
    }
    "Extended-Character" {
        /// How many columns a character takes on a terminal.
        "xc-width" (xchar -- n) |_m| {
            let n = u32::try_from(xchar).ok().and_then(char::from_u32).map_or(1, |c| c.width().unwrap_or(0)) as Cell;
        }
    }
    "Gforth" {
        /// The size of the terminal.
        "form" (-- rows columns) { let (rows, columns) = (window(f).0.into(), window(f).1.into()); }
    }
    "Internal" {
        /// Write a string to the current output file.
        "(print)" (c_addr u --) |m| { m.write_file(m.get(Variable::Outfile), c_addr, u)?.map_err(output_failed)?; }
        /// Write a byte to the current output file.
        "(print-byte)" (char --) |m| { m.print(&[char as u8])?; }
        /// Wait for a byte of input.
        "(key)" (-- char) { let char = key(f)?; }
        /// Whether a byte of input has arrived.
        "(key?)" (-- ready) { let ready = flag(peek_key(f, 0)?.is_some()); }
        /// A byte of input that has arrived, left unread, or -1.
        "(peek-key)" (index -- char) { let char = peek_key(f, index)?.map_or(-1, Cell::from); }
        /// Whether the output goes to a terminal that shows colours.
        "(colors?)" (-- colors) { let colors = flag(f.get(Variable::Outfile) == STDOUT && f.files.has_colors); }
        /// Whether a person reads the output and types the input.
        "(interactive?)" (-- interactive) {
            let is_terminal = |id| f.files.stream(id).descriptor().is_ok_and(|descriptor| descriptor.is_terminal);
            let interactive = flag(f.get(Variable::Outfile) == STDOUT && is_terminal(STDOUT) && f.files.terminal.is_some());
        }
        /// Whether the output is inside a line.
        "(mid-line?)" (-- inside) { let inside = flag(f.files.stream(STDOUT).is_mid_line()); }
    }
}
