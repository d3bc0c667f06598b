//! `--show`, `--json`, `--open` and `--format`. The work is done by `formats/all.fs`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;

use crate::{Error, Forth};

/// Each option, and the word `( c-addr u format-addr format-u -- )` that does its work.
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
        const MISSING_NAME: i64 = crate::machine::throw::MISSING_NAME;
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
        forth
            .push(file.into_vec())
            .and(forth.push(self.format.unwrap_or_default().into_vec()))?;
        forth.call_internal(word).map(|()| option == "--open")
    }
}
