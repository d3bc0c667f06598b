//! `--check`, with and without running the files.

use std::ffi::OsString;
use std::path::Path;

use super::options::Options;
use crate::console::{Session, colored, error_width, print_error, quiet};
use crate::host::channel::{Channel, Device};
use crate::host::descriptor::{Access, Descriptor};
use crate::machine::dictionary::{WordId, Wordlist};
use crate::machine::files::STDERR;
use crate::text::quiet::Unsaved;
use crate::{Error, ErrorKind, Forth, bundled};

/// A program that ends itself has still been loaded.
pub fn unless_ended(result: Result<(), Error>) -> Result<(), Error> {
    result.or_else(|error| {
        if matches!(error.kind(), ErrorKind::Bye(0) | ErrorKind::Quit) {
            Ok(())
        } else {
            Err(error)
        }
    })
}

/// A copy of one of Octlet's own files cannot be loaded twice, so the one that is built in stands for it.
fn bundled_twin(file: &Path) -> Option<&'static str> {
    let mut twins = bundled::FILES
        .iter()
        .filter(|(name, _)| file.ends_with(name));
    twins
        .find(|(_, text)| std::fs::read(file).is_ok_and(|bytes| bytes == text.as_bytes()))
        .map(|&(name, _)| name)
}

/// Loads the files, and warns of each word whose stack is out of order.
pub fn check(session: &mut Session, files: &[OsString]) -> Result<(), Error> {
    let twins: Vec<Option<&str>> = files
        .iter()
        .map(|file| bundled_twin(file.as_ref()))
        .collect();
    let load = |forth: &mut Forth| {
        forth.eval("warnings off")?;
        files
            .iter()
            .zip(&twins)
            .try_for_each(|(file, twin)| match twin {
                Some(name) => bundled::library_of(name)
                    .map_or(Ok(()), |library| forth.require_bundled(library)),
                None => unless_ended(forth.include(file)),
            })?;
        if twins.iter().any(Option::is_some) {
            forth.attempt(|system| system.wake_all())
        } else {
            Ok(())
        }
    };
    let loaded = session.with(load);
    let warnings = session.with(|Forth(system)| {
        let is_chosen = |word: WordId| {
            system
                .text_of(word)
                .is_some_and(|text| !text.is_bundled || twins.contains(&Some(&text.name)))
        };
        system.check_stacks(is_chosen)
    });
    for warning in &warnings {
        let text = warning.lay_out(&format!("warning: {}", warning.message), error_width());
        session.complain(&text);
    }
    session.had_error |= !warnings.is_empty();
    loaded?;
    session.had_error |= session.with(misspelt_fields)? > 0;
    Ok(())
}

/// Warns of each name after `the` that leads to no field, if there are layouts, and counts them.
fn misspelt_fields(forth: &mut Forth) -> Result<i64, Error> {
    const CHECK: &str = "(check-layouts)";
    let dictionary = &forth.0.dictionary;
    match dictionary.find_in(CHECK.as_bytes(), Wordlist::INTERNALS) {
        Some(_) => forth.call_internal(CHECK).and_then(|()| forth.pop()),
        None => Ok(0),
    }
}

/// Loads the files quietly, prints all that is wrong with them, and gives the exit status.
pub fn check_quietly(options: &Options) -> Result<u8, Error> {
    let mut forth = quiet::machine(options.quiet_builder(), quiet::THOROUGH, Unsaved::new())?;
    for file in &options.rest {
        forth.0.load_quietly(file.as_ref());
    }
    forth.0.check_quietly();
    for problem in forth.0.problems() {
        print_error(colored(
            &problem.story.lay_out(&problem.headline(), error_width()),
        ));
    }
    // The program has ended, and the check of layouts prints its own warnings.
    let [_, _, errors] = Descriptor::standard();
    *forth.0.files.stream_mut(STDERR) = Channel::new(Device::Descriptor(errors), "", Access::Write);
    let misspelt = misspelt_fields(&mut forth)?;
    Ok(u8::from(!forth.0.problems().is_empty() || misspelt > 0))
}
