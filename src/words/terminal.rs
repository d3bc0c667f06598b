//! Characters in and out.

use unicode_width::UnicodeWidthChar;

use crate::machine::files::{STDIN, STDOUT, output_failed};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable, flag};
use crate::text::System;

fn key(f: &mut System) -> Outcome<Cell> {
    if !f.has_key(true)? {
        return Err(Throw::of_word(throw::END_OF_FILE, "found the end of the input"));
    }
    let byte = f.streams.unread()[0];
    f.streams.consume(1);
    Ok(byte.into())
}

/// Reads a line, and drops what does not fit.
fn accept(f: &mut System, address: Cell, room: Cell) -> Outcome<Cell> {
    let (room, longest, mut line) = (f.memory.bytes(address, room)?.len(), f.memory.size() as usize, Vec::new());
    f.read_line(STDIN, longest, &mut line)?.map_err(|error| Throw::io(&error, "read standard input"))?;
    line.truncate(room);
    f.memory.write(address, &line).map(|()| line.len() as Cell)
}

/// Rows and columns of the terminal, or a common size if there is none.
pub fn window(f: &System) -> (u16, u16) {
    f.streams.terminal.as_ref().and_then(|terminal| terminal.size()).unwrap_or((24, 80))
}

words! { f;
    "Core" {
        /// Read a line of at most `n1` bytes from the user, and give its length.
        "accept" (c_addr n1 -- n2) { let n2 = accept(f, c_addr, n1)?; }
    }
    "Extended-Character" {
        /// How many columns a character takes on a terminal.
        "xc-width" (xchar -- n) { let n = u32::try_from(xchar).ok().and_then(char::from_u32).map_or(1, |c| c.width().unwrap_or(0)) as Cell; }
    }
    "Gforth" {
        /// The size of the terminal.
        "form" (-- rows columns) { let (rows, columns) = (window(f).0.into(), window(f).1.into()); }
    }
    "Internal" {
        /// Write a string to the current output file.
        "(type)" (c_addr u --) { let id = f.get(Variable::Outfile); f.write_file(id, c_addr, u)?.map_err(output_failed)?; }
        /// Write a byte to the current output file.
        "(emit)" (char --) { f.print(&[char as u8])?; }
        /// Wait for a byte of input.
        "(key)" (-- char) { let char = key(f)?; }
        /// Whether a byte of input has arrived.
        "(key?)" (-- ready) { let ready = flag(f.has_key(false)?); }
        /// A byte of input that has arrived, left unread, or -1.
        "(peek-key)" (index -- char) { let char = f.streams.unread().get(index as usize).map_or(-1, |&byte| byte.into()); }
        /// Whether the output goes to a terminal that shows colours.
        "(colors?)" (-- colors) { let colors = flag(f.get(Variable::Outfile) == STDOUT && f.streams.terminal.as_ref().is_some_and(|terminal| terminal.has_colors())); }
        /// Whether the output is inside a line.
        "(mid-line?)" (-- inside) { let inside = flag(f.streams.mid_line); }
    }
}
