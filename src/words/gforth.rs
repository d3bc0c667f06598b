//! What Gforth's rarer words need of the host and the compiler.

use crate::machine::throw::Outcome;
use crate::machine::{Cell, Variable, flag};
use crate::text::System;

fn is_terminal(f: &mut System, id: Cell) -> bool {
    let descriptor = f.files.find(id).and_then(|file| file.descriptor().ok());
    descriptor.is_some_and(|descriptor| descriptor.is_terminal)
}

fn is_input_ready(f: &mut System) -> Outcome<bool> {
    let id = f.get(Variable::Infile);
    let is_ready = f.on_file(id, |channel, waiter| channel.has_input(waiter))?;
    Ok(is_ready.unwrap_or(false))
}

fn included_path(f: &mut System, index: Cell) -> Outcome<(Cell, Cell)> {
    let path = f.included_paths().nth(index as usize);
    let bytes = path.map(|path| path.as_os_str().as_encoded_bytes().to_vec());
    f.transient(&bytes.unwrap_or_default())
}

fn compile_nth_local(f: &mut System, index: Cell) -> Outcome<bool> {
    let local = f.compiler.visible_locals().nth(index as usize);
    let compiled = local.map(|local| f.compile_local(local)).transpose()?;
    Ok(compiled.is_some())
}

words! { f;
    "Gforth" {
        /// True if a file is a terminal.
        "isatty" (fileid -- terminal) { let terminal = flag(is_terminal(f, fileid)); }
        /// What a throw code or an I/O result means.
        "error$" (n -- c_addr u) { let (c_addr, u) = f.transient(f.meaning(n).as_bytes())?; }
    }
    "Internal" {
        /// Whether reading the input would not wait, be it only because it has ended.
        "(input-ready?)" (-- ready) { let ready = flag(is_input_ready(f)?); }
        /// The path of a file that has been loaded. It is empty after the last.
        "(included@)" (index -- c_addr u) { let (c_addr, u) = included_path(f, index)?; }
        /// Compile the local that was declared `index` before the newest, if there is one.
        "(nth-local)" (index -- found) { let found = flag(compile_nth_local(f, index)?); }
    }
}
