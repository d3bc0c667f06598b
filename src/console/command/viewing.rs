//! The options for binary files. `formats/all.fs` and `lib/unpack.fs` do the work.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use crate::machine::files::STDIN;
use crate::machine::throw::{FILE_ERROR, INVALID_ARGUMENT, MISSING_NAME, Outcome, Throw};
use crate::machine::{Cell, Unwind};
use crate::text::System;
use crate::words::files::{self, READ_ONLY};
use crate::{Error, ErrorKind, Forth};

struct Known {
    name: &'static str,
    /// What its value is called, if it takes one.
    value: &'static str,
    help: &'static str,
    /// The actions that a setting goes with. An action has none.
    actions: &'static [&'static str],
    repeats: bool,
}

const fn action(name: &'static str, value: &'static str, help: &'static str) -> Known {
    Known {
        name,
        value,
        help,
        actions: &[],
        repeats: false,
    }
}

const fn setting(name: &'static str, value: &'static str, help: &'static str) -> Known {
    action(name, value, help).with(ANY)
}

impl Known {
    const fn with(self, actions: &'static [&'static str]) -> Self {
        Known { actions, ..self }
    }

    const fn repeated(self) -> Self {
        Known {
            repeats: true,
            ..self
        }
    }

    fn is_action(&self) -> bool {
        self.actions.is_empty()
    }
}

const ANY: &[&str] = &[
    "--show",
    "--json",
    "--open",
    "--get",
    "--list",
    "--extract",
    "--diff",
    "--set",
];
#[rustfmt::skip]
const OPTIONS: [Known; 18] = [
    action("--show", "", "print the fields of a binary file as a tree"),
    action("--json", "", "print the fields of a binary file as JSON"),
    action("--open", "", "start the console with the file mapped"),
    action("--get", "PATH", "print the fields at a path, as chunks[0].type").repeated(),
    action("--list", "", "list the members of a file, with their sizes"),
    action("--extract", "FOLDER", "write the members of a file into a folder"),
    action("--diff", "", "name the fields in which two files differ"),
    action("--set", "PATH=VALUE", "change a field, and mend what depends on it").repeated(),
    setting("--format", "NAME", "a bundled format, a layout, or a .fs or .ksy file"),
    setting("--in", "MEMBER", "go into a member first; may be repeated").repeated(),
    setting("--hex", "", "show offsets in hexadecimal").with(&["--show", "--open"]),
    setting("--raw", "", "write the bytes of the field, or of the member").with(&["--get"]),
    setting("--recursive", "", "go into members, and find files at any offset").with(&["--list", "--extract", "--diff"]),
    setting("--overwrite", "", "let --extract replace files").with(&["--extract"]),
    setting("--output", "OUT", "where --set writes the changed file").with(&["--set"]),
    setting("--max-size", "SIZE", "bytes to unpack (16G, or 100 times the file)"),
    setting("--max-members", "COUNT", "members to unpack (2M)"),
    setting("--max-depth", "COUNT", "members within members (16)"),
];
/// `formats/all.fs` can do these alone, unless a setting other than `--format` goes with them.
const VIEWS: [&str; 3] = ["--show", "--json", "--open"];
/// As `diff` does, `--diff` keeps status 1 for files that differ.
const TROUBLE: i32 = 2;

#[derive(Default)]
pub struct Viewing {
    /// Each option that was given, with its value.
    given: Vec<(&'static Known, OsString)>,
    files: Vec<OsString>,
}

impl Viewing {
    /// Each option's name with its dashes, the name of its value or "", and its help.
    pub fn described() -> impl Iterator<Item = [&'static str; 3]> {
        OPTIONS
            .iter()
            .map(|option| [option.name, option.value, option.help])
    }

    pub fn has_option(name: &str) -> bool {
        OPTIONS.iter().any(|option| option.name == name)
    }

    pub fn is_value(argument: &OsStr) -> bool {
        !argument.as_encoded_bytes().starts_with(b"--")
    }

    fn value_of(&self, name: &str) -> Option<&OsString> {
        let mut given = self.given.iter().rev();
        given
            .find(|(option, _)| option.name == name)
            .map(|(_, value)| value)
    }

    /// `--raw` by itself gets the whole.
    fn action(&self) -> Option<&'static str> {
        let mut options = self.given.iter().map(|&(option, _)| option);
        let action = options.find(|option| option.is_action());
        action
            .map(|action| action.name)
            .or(self.value_of("--raw").map(|_| "--get"))
    }

    fn files_needed(&self) -> usize {
        match self.action() {
            None => 0,
            Some("--diff") => 2,
            Some(_) => 1,
        }
    }

    /// Takes an option. `next` gives the argument after it, unless that is another option.
    pub fn take(
        &mut self,
        name: &str,
        attached: Option<OsString>,
        mut next: impl FnMut() -> Option<OsString>,
    ) -> Result<(), String> {
        let option = OPTIONS.iter().find(|option| option.name == name);
        let option = option.ok_or_else(|| format!("unknown option `{name}`"))?;
        let clashes = |(earlier, _): &(&Known, _)| {
            earlier.is_action() && (earlier.name != name || !option.repeats)
        };
        if option.is_action() && self.given.iter().any(clashes) {
            return Err(format!("`{name}` does not go with the option before it"));
        }
        let value = match (option.value, attached) {
            ("", None) => OsString::new(),
            ("", Some(file)) if option.is_action() => {
                self.files.push(file);
                OsString::new()
            }
            ("", Some(_)) => return Err(format!("`{name}` takes no value")),
            (_, attached) => attached
                .or_else(&mut next)
                .ok_or(format!("`{name}` needs a value"))?,
        };
        if name == "--set" && !value.as_encoded_bytes().contains(&b'=') {
            return Err(format!(
                "`--set` needs PATH=VALUE, not `{}`",
                value.display()
            ));
        }
        self.given.push((option, value));
        // So more options may follow the files.
        while option.is_action()
            && self.files.len() < self.files_needed()
            && let Some(file) = next()
        {
            self.files.push(file);
        }
        Ok(())
    }

    /// Takes an argument as a file, if one is still missing.
    pub fn takes_file(&mut self, name: &OsStr) -> bool {
        let is_missing = self.files.len() < self.files_needed();
        if is_missing {
            self.files.push(name.into());
        }
        is_missing
    }

    /// What is wrong with the options as a whole.
    fn misuse(&self) -> Option<Error> {
        let action = self.action().unwrap_or_default();
        let is_astray = |option: &&Known| !option.is_action() && !option.actions.contains(&action);
        if let Some(option) = self.given.iter().map(|&(option, _)| option).find(is_astray) {
            let actions = option.actions.join("`, `");
            let actions = match actions.rsplit_once(", ") {
                Some((others, last)) => format!("{others} or {last}"),
                None => actions,
            };
            return Some(Error::new(
                MISSING_NAME,
                format!("`{}` needs `{actions}`", option.name),
            ));
        }
        let (code, lack) = match (action, self.files.len() < self.files_needed()) {
            ("--diff", true) => (INVALID_ARGUMENT, "two files"),
            (_, true) => (MISSING_NAME, "a file"),
            ("--set", _) if self.value_of("--output").is_none() => {
                (MISSING_NAME, "`--output`, with the file to write")
            }
            _ => return None,
        };
        Some(Error::new(code, format!("`{action}` needs {lack}")))
    }

    /// Does what was asked for, and tells whether the run goes on with standard input.
    pub fn perform(self, forth: &mut Forth) -> Result<bool, Error> {
        if let Some(error) = self.misuse() {
            return Err(error);
        }
        let Some(action) = self.action() else {
            return Ok(true);
        };
        match self.act(action, forth) {
            Err(error) if action == "--diff" && error.kind() == ErrorKind::Throw => {
                super::print_error(&error);
                forth.attempt(|system| Err(system.unwind(Unwind::Bye(TROUBLE))))
            }
            result => result.map(|()| action == "--open"),
        }
    }

    /// An option `--name` has the word `(name-option)`, which takes its value. An action also has
    /// `(name-file)`, which takes `v fileid|0` for each file, and then the name of the format.
    fn act(&self, action: &str, forth: &mut Forth) -> Result<(), Error> {
        let only_views = self.given.iter().all(|(option, _)| is_plain(option));
        forth.require_bundled(if only_views {
            "formats/all.fs"
        } else {
            "lib/unpack.fs"
        })?;
        let format = self.value_of("--format").cloned().unwrap_or_default();
        let name = format.as_encoded_bytes();
        if name.ends_with(b".fs") || name.ends_with(b".ksy") {
            forth.include(&format)?;
        }
        if !only_views {
            self.tell_options(forth)?;
        }
        for file in &self.files {
            for cell in forth.attempt(|system| open(system, file.as_ref()))? {
                forth.push(cell)?;
            }
        }
        forth.push(format.into_vec())?;
        if !only_views && VIEWS.contains(&action) {
            forth.call_internal("(enter-members)")?;
        }
        forth.call_internal(&format!("({}-file)", &action[2..]))
    }

    fn tell_options(&self, forth: &mut Forth) -> Result<(), Error> {
        for file in &self.files {
            forth.push(file.clone().into_vec())?;
            forth.call_internal("(file-option)")?;
        }
        for (option, value) in &self.given {
            if is_plain(option) || option.is_action() && option.value.is_empty() {
                continue;
            }
            if !option.value.is_empty() {
                forth.push(value.clone().into_vec())?;
            }
            forth.call_internal(&format!("({}-option)", &option.name[2..]))?;
        }
        match (self.value_of("--output"), self.files.first()) {
            (Some(output), Some(input)) if is_same_file(output.as_ref(), input.as_ref()) => {
                Err(Error::new(
                    INVALID_ARGUMENT,
                    "`--output` names the input, which is never touched: give it another name",
                ))
            }
            _ => Ok(()),
        }
    }
}

fn is_plain(option: &Known) -> bool {
    VIEWS.contains(&option.name) || option.name == "--format"
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| {
        path.metadata()
            .ok()
            .map(|status| (status.dev(), status.ino()))
    };
    identity(one).is_some_and(|first| identity(other) == Some(first))
}

/// Gives the view of a mapped file, or else the id of a pipe, which cannot be mapped.
/// It is the user who names the file, so a sandbox does not deny this.
fn open(system: &mut System, path: &Path) -> Outcome<[Cell; 3]> {
    if path.as_os_str() == "-" {
        return Ok([0, 0, STDIN]);
    }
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
