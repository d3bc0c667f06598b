//! `--show`, `--json`, `--open` and `--format`. The work is done by `formats/all.fs`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use crate::machine::Cell;
use crate::machine::throw::{FILE_ERROR, MISSING_NAME, Outcome, Throw};
use crate::text::System;
use crate::words::files::{self, READ_ONLY};
use crate::{Error, Forth};

/// Each option, and the word `( v fileid|0 format-addr format-u -- )` that does its work.
const ACTIONS: [(&str, &str); 3] = [
    ("--show", "(show-file)"),
    ("--json", "(json-file)"),
    ("--open", "(open-file)"),
];

#[derive(Default)]
pub struct Viewing {
    action: Option<(&'static str, &'static str)>,
    file: Option<OsString>,
    format: Option<OsString>,
}

impl Viewing {
    pub const USAGE: &str = "\
Binary files:
      --format NAME            a bundled format, a layout, or a .fs or .ksy file
      --show, --json           print the fields of a binary file
      --open                   start the console with the file mapped
";

    pub fn has_option(name: &str) -> bool {
        name == "--format" || ACTIONS.iter().any(|&(option, _)| option == name)
    }

    pub fn is_value(argument: &OsStr) -> bool {
        !argument.as_encoded_bytes().starts_with(b"--")
    }

    pub fn take(
        &mut self,
        name: &str,
        attached: Option<OsString>,
        next: impl FnOnce() -> Option<OsString>,
    ) -> Result<(), String> {
        let value = attached.or_else(next);
        match ACTIONS.into_iter().find(|&(option, _)| option == name) {
            None => self.format = Some(value.ok_or("`--format` needs a value")?),
            Some(_) if self.action.is_some() => {
                return Err(format!("`{name}` does not go with the option before it"));
            }
            action => (self.action, self.file) = (action, value),
        }
        Ok(())
    }

    /// Takes an argument as the file, if that is still missing.
    pub fn takes_file(&mut self, name: &OsStr) -> bool {
        let is_missing = self.action.is_some() && self.file.is_none();
        self.file = self.file.take().or(is_missing.then(|| name.into()));
        is_missing
    }

    /// Does what was asked for, and tells whether the run goes on with standard input.
    pub fn perform(self, forth: &mut Forth) -> Result<bool, Error> {
        let Some((option, word)) = self.action else {
            return self.format.map_or(Ok(true), |_| {
                Err(Error::new(
                    MISSING_NAME,
                    "`--format` needs `--show`, `--json` or `--open`",
                ))
            });
        };
        let file = self
            .file
            .ok_or_else(|| Error::new(MISSING_NAME, format!("`{option}` needs a file")))?;
        forth.require_bundled("formats/all.fs")?;
        let format = self.format.unwrap_or_default();
        let name = format.as_encoded_bytes();
        if name.ends_with(b".fs") || name.ends_with(b".ksy") {
            forth.include(&format)?;
        }
        for cell in forth.attempt(|system| open(system, file.as_ref()))? {
            forth.push(cell)?;
        }
        forth.push(format.into_vec())?;
        forth.call_internal(word).map(|()| option == "--open")
    }
}

/// Gives the view of a mapped file, or else the id of a pipe, which cannot be mapped.
/// It is the user who names the file, so a sandbox does not deny this.
fn open(system: &mut System, path: &Path) -> Outcome<[Cell; 3]> {
    let machine = &mut system.machine;
    match machine.memory.mapped().map(path, &machine.account) {
        Ok((address, length)) => Ok([address, length, 0]),
        Err(throw) if throw.code != FILE_ERROR => Err(throw),
        Err(_) => match files::open(system, path.into(), READ_ONLY, false)? {
            (id, 0) => Ok([0, 0, id]),
            (_, code) => Err(system
                .machine
                .task
                .caught
                .take()
                .unwrap_or(Throw::from(code))),
        },
    }
}
