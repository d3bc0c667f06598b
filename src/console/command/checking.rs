//! `--check` and `--test`.

use std::ffi::OsString;
use std::path::Path;

use crate::console::Session;
use crate::machine::dictionary::{WordId, Wordlist};
use crate::{Error, ErrorKind, Forth, bundled};

/// A program that ends itself has still been loaded.
fn unless_ended(result: Result<(), Error>) -> Result<(), Error> {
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
        let text = warning.lay_out(&format!("warning: {}", warning.message), session.width());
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

#[derive(Default)]
pub struct Tally {
    pub tests: i64,
    pub failures: i64,
}

/// The address of the variable that a name stands for now.
fn address(forth: &mut Forth, name: &str) -> Option<i64> {
    let word = forth.find(name)?;
    forth.call(word).and_then(|()| forth.pop()).ok()
}

/// Loads a file after the tester, and adds up its tests.
pub fn test(forth: &mut Forth, file: &Path, tally: &mut Tally) -> Result<(), Error> {
    forth.require_bundled("tester.fs")?;
    let names = ["#tests", "#errors"];
    let ours = names.map(|name| address(forth, name));
    let result = unless_ended(forth.include(file));
    for ((name, ours), total) in names
        .into_iter()
        .zip(ours)
        .zip([&mut tally.tests, &mut tally.failures])
    {
        // The file may bring a tester of its own.
        let theirs = address(forth, name).filter(|&theirs| Some(theirs) != ours);
        *total += ours
            .into_iter()
            .chain(theirs)
            .filter_map(|address| forth.0.memory.fetch(address).ok())
            .sum::<i64>();
    }
    result
}
