//! The quiet load: it compiles a file without effects, and goes on after an error to find the next.
//!
//! Forth cannot be compiled without running some of it, since a program makes its own defining words. So the file does
//! run, on a machine that must be a sandbox without streams. Only source files can be read. A word that takes long, or
//! fails for want of its surroundings, is given up without complaint, and the load goes on with the next name.

#![cfg_attr(not(feature = "console"), allow(dead_code))]

mod declarations;
mod patience;
mod recovery;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::System;
use super::index::{Location, Span};
use super::report::Story;
use super::source::{Text, is_space};
use crate::bundled;
use crate::engine::Spot;
use crate::host::paths;
use crate::machine::dictionary::{Author, WordId};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable};
pub use patience::Patience;
use patience::Watch;

/// Text that an editor has and the disk has not, by canonical path.
pub type Unsaved = BTreeMap<PathBuf, Arc<str>>;

pub struct Problem {
    /// The throw code of an error, or `None` for a warning.
    pub code: Option<Cell>,
    pub story: Story,
    /// The name at fault, and then the name in each file that has led to loading it.
    pub locations: Vec<Location>,
}

pub struct Quiet {
    problems: Vec<Problem>,
    unsaved: Unsaved,
    /// A copy of Octlet's own source, whose libraries are read in place of the bundled ones.
    pub own_source: Option<PathBuf>,
    watch: Watch,
    /// Whether stacks and memory may differ from those of a real run, so that a word's failure proves nothing.
    is_guessing: std::cell::Cell<bool>,
    /// The first place where a word was given up.
    given_up: Option<String>,
    /// The open definition that has had an error, after which its control structures need not match.
    damaged: Option<WordId>,
    /// The depth of the stack before the outermost open definition began.
    outer_depth: usize,
    /// Whether the load has taken too long, so that no file goes on.
    has_ended: bool,
}

impl Problem {
    pub fn headline(&self) -> String {
        match self.code {
            Some(code) => format!("error: {} ({code})", self.story.message),
            None => format!("warning: {}", self.story.message),
        }
    }
}

/// The folder that a file is in and its name there, if that folder is a copy of Octlet's own source.
fn within_own_source(path: &Path) -> Option<(&Path, &str)> {
    let has_own_files = |folder: &&Path| {
        [bundled::BOOT, bundled::BUILT_IN, bundled::RECOGNIZERS]
            .iter()
            .all(|name| folder.join(name).is_file())
    };
    let folder = path.ancestors().skip(1).find(has_own_files)?;
    Some((folder, path.strip_prefix(folder).ok()?.to_str()?))
}

impl System {
    /// Makes all later loads quiet ones, and records them in the index.
    pub fn become_quiet(&mut self, patience: Patience, unsaved: Unsaved) {
        assert!(self.limits.sandbox);
        self.set(Variable::Warnings, 0);
        self.waiter.hurry(Some(Duration::ZERO));
        self.index = Some(Box::default());
        self.quiet = Some(Box::new(Quiet {
            problems: Vec::new(),
            unsaved,
            own_source: None,
            watch: Watch::new(patience, self.memory.remote(&self.waiter)),
            is_guessing: false.into(),
            given_up: None,
            damaged: None,
            outer_depth: 0,
            has_ended: false,
        }));
    }

    pub fn problems(&self) -> &[Problem] {
        self.quiet.as_ref().map_or(&[], |quiet| &quiet.problems)
    }

    pub fn is_guessing(&self) -> bool {
        self.quiet
            .as_ref()
            .is_some_and(|quiet| quiet.is_guessing.get())
    }

    /// Notes that a quiet load has met what a real run would be given.
    pub(super) fn start_guessing(&self) {
        if let Some(quiet) = &self.quiet {
            quiet.is_guessing.set(true);
        }
    }

    /// Whether `include` may look at the disk, which it may even in the sandbox of a quiet load.
    pub(super) fn may_read_sources(&self) -> bool {
        let is_quiet = |quiet: &Quiet| quiet.watch.patience.reads_files;
        !self.limits.sandbox || self.quiet.as_deref().is_some_and(is_quiet)
    }

    /// Throws -21 unless that is so.
    pub fn permit_sources(&self) -> Outcome {
        if self.may_read_sources() {
            return Ok(());
        }
        self.permit("files")
    }

    pub(super) fn unsaved_text(&self, path: &Path) -> Option<&str> {
        self.quiet.as_ref()?.unsaved.get(path).map(|text| &**text)
    }

    /// The file to read in place of a bundled library.
    pub(super) fn copy_of_bundled(&self, name: &str) -> Option<PathBuf> {
        let copy = self.quiet.as_ref()?.own_source.as_ref()?.join(name);
        (bundled::library_of(name).is_some() && copy.is_file()).then_some(copy)
    }

    /// Whether one of the files is being read again that have made this machine.
    pub(super) fn is_rereading_own_source(&self) -> bool {
        self.quiet.is_some()
            && self.dictionary.author == Author::System
            && !self.dictionary.is_waking
    }

    /// Loads one of Octlet's own files among the words that it is written for.
    fn load_own_source(&mut self, path: &Path, name: &str) -> Outcome {
        if let Some(library) = bundled::library_of(name) {
            return self.include_bundled(library);
        }
        let text = Text {
            name: name.into(),
            bytes: Arc::new(self.read_path(path, name)?.into()),
            path: Some(path.into()),
            is_bundled: true,
            ..Text::default()
        };
        self.wake_all()?;
        self.as_bundled(true, |system| {
            system.with_text(text, System::interpret_file)
        })
    }

    fn load_any_source(&mut self, name: &Path) -> Outcome {
        let path = paths::canonical(name).unwrap_or_else(|| name.into());
        let own = within_own_source(&path).filter(|(_, name)| bundled::find(name).is_some());
        match (own, &mut self.quiet) {
            (Some((folder, name)), Some(quiet)) => {
                quiet.own_source = Some(folder.into());
                self.load_own_source(&path, name)
            }
            _ => self.include_for_host(name),
        }
    }

    /// Runs a load to its end, under the watch. What goes wrong is added to the problems.
    pub fn quietly(&mut self, load: impl FnOnce(&mut System) -> Outcome) {
        let guard = self.quiet.as_mut().map(|quiet| {
            quiet.has_ended = false;
            quiet.watch.begin()
        });
        let outcome = load(self);
        drop(guard);
        self.waiter.take();
        if let Err(throw) = outcome
            && self.unwinding.is_none()
        {
            self.add_error(throw);
        }
        self.recover(true);
    }

    pub fn load_quietly(&mut self, name: &Path) {
        self.quietly(|system| system.load_any_source(name));
    }

    /// The name at a spot of a word's definition, if that is in a file of the index.
    pub fn location_at(&self, word: WordId, spot: Spot) -> Option<Location> {
        let (text, start) = (self.text_of(word)?, spot.offset as usize);
        let rest = text.starting_at(spot.line).get(start..)?;
        let length = rest.iter().take_while(|&&byte| !is_space(byte)).count();
        Some(Location {
            file: text.indexed?,
            span: Span::new(spot.line, start..start + length),
        })
    }

    /// Adds the checker's warnings to the problems.
    pub fn check_quietly(&mut self) {
        let is_indexed = |word| {
            self.text_of(word)
                .is_some_and(|text| text.indexed.is_some())
        };
        let warnings = self.stack_warnings(is_indexed).into_iter();
        let problems: Vec<Problem> = warnings
            .map(|warning| Problem {
                code: None,
                locations: Vec::from_iter(self.location_at(warning.word, warning.spot)),
                story: warning.story,
            })
            .collect();
        if let Some(quiet) = &mut self.quiet {
            quiet.problems.extend(problems);
        }
    }

    /// Interprets the rest of the line while there is an index.
    pub(super) fn interpret_watched(&mut self) -> Outcome {
        let is_indexed = self.indexed_source().is_some();
        let is_quiet = self.quiet.is_some();
        loop {
            if is_quiet {
                self.renew_patience()?;
            }
            self.poll()?;
            let name: Range<usize> = self.parse_name();
            match (is_indexed, is_quiet) {
                _ if name.is_empty() => return Ok(()),
                (false, _) => self.interpret_name(name)?,
                (true, false) => self.interpret_and_record(name)?,
                (true, true) => self.interpret_and_go_on(name)?,
            }
        }
    }

    /// Refuses what is no plain file, since reading that could wait, or take another program's input.
    pub(super) fn check_quiet_source(&self, path: &Path, name: &str) -> Outcome {
        if self.quiet.is_some() && !path.is_file() {
            let message =
                format!("cannot load `{name}`: only a regular file is read without running");
            return Err(Throw::new(throw::FILE_ERROR, message));
        }
        Ok(())
    }
}
