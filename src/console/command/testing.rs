//! `--test`.

use std::path::{Path, PathBuf};

use super::checking::unless_ended;
use super::measuring::Measures;
use super::options::Options;
use super::{print, sources};
use crate::console::{Session, colored, print_error, signals};
use crate::host::paths;
use crate::machine::throw::{INTERRUPT, NO_SUCH_FILE};
use crate::text::decode::decode;
use crate::{Error, Forth};

#[derive(Default)]
struct Tally {
    tests: i64,
    failures: i64,
    /// The files that have ended in an error.
    broken: i64,
}

/// The address of the variable that a name stands for now.
fn address(forth: &mut Forth, name: &str) -> Option<i64> {
    let word = forth.find(name)?;
    forth.call(word).and_then(|()| forth.pop()).ok()
}

/// Loads a file after the tester, and adds up its tests.
fn test_file(forth: &mut Forth, file: &Path, tally: &mut Tally) -> Result<(), Error> {
    forth.require_bundled("tester.fs")?;
    let counts = [
        ("#tests", &mut tally.tests),
        ("#errors", &mut tally.failures),
    ];
    let counts = counts.map(|(name, total)| (name, address(forth, name), total));
    let result = unless_ended(forth.include(file));
    for (name, ours, total) in counts {
        // The file may bring a tester of its own.
        let theirs = address(forth, name).filter(|&theirs| Some(theirs) != ours);
        for variable in ours.into_iter().chain(theirs) {
            *total = total.saturating_add(forth.0.memory.fetch(variable).unwrap_or(0));
        }
    }
    result
}

/// A folder also holds helpers and programs, which must not run by themselves. A file that cannot be read is taken,
/// so that its error is seen.
fn has_tests(file: &Path) -> bool {
    let Ok(bytes) = std::fs::read(file) else {
        return true;
    };
    decode(&bytes, false)
        .is_ok_and(|text| sources::mentions(&text, "T{") || sources::mentions(&text, "tester.fs"))
}

fn files_of(argument: &Path) -> Result<Vec<PathBuf>, Error> {
    if !argument.is_dir() {
        return Ok(vec![argument.into()]);
    }
    let mut files = sources::below(argument, usize::MAX);
    files.retain(|file| has_tests(file));
    if files.is_empty() {
        let message = format!("no Forth file in `{}` has a test", argument.display());
        return Err(Error::new(NO_SUCH_FILE, message));
    }
    Ok(files)
}

/// Runs each file in a machine of its own, and gives the exit status.
pub fn test(options: &Options) -> Result<u8, Error> {
    let files = options
        .rest
        .iter()
        .map(|argument| files_of(argument.as_ref()));
    let files = files.collect::<Result<Vec<_>, _>>()?.concat();
    let (mut tally, mut measures) = (Tally::default(), Measures::new(options)?);
    let mut timeout = options.timeout;
    let folder = paths::working_folder();
    for file in &files {
        let mut session = Session::start(options.builder(), options.timeout.is_some())?;
        signals::set_timer(timeout.take());
        session.with(|forth| measures.begin(forth))?;
        let ending = session.with(|forth| test_file(forth, file, &mut tally));
        session.with(|forth| measures.end(forth));
        if let Ok(folder) = &folder {
            // The names of the next files, and of reports, start from there.
            let _ = paths::set_working_folder(folder);
        }
        session.end_line();
        let is_interrupted = ending
            .as_ref()
            .is_err_and(|error| error.code() == INTERRUPT);
        if is_interrupted || signals::ending().is_some() {
            measures.report(|text| session.complain(text));
            return Ok(session.finish(ending));
        }
        tally.broken += i64::from(session.finish(ending) != 0);
    }
    let passed = tally.tests.saturating_sub(tally.failures).max(0);
    let failed = tally.failures.saturating_add(tally.broken);
    let status = print(format!("{passed} passed, {failed} failed\n"));
    let is_saved = measures.report(|text| print_error(colored(text)));
    Ok(status.max(u8::from(failed > 0 || !is_saved)))
}
