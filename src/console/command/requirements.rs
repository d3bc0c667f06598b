//! The files that a program needs: those that a quiet load reads, and those that it may load when it runs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::options::Options;
use crate::console::{colored, print_error, quiet};
use crate::host::paths::path_of;
use crate::machine::throw::NO_SUCH_FILE;
use crate::text::System;
use crate::text::index::{File, Mention, Role};
use crate::text::packing::tidy;
use crate::text::quiet::Unsaved;
use crate::{Error, Forth};

/// The words that load the file which is named after them, and those that take its name from a string before them.
const BEFORE_NAME: [&str; 3] = ["include", "require", "needs"];
const AFTER_STRING: [&str; 2] = ["included", "required"];

/// The name of the file that two neighbours load, if they do.
fn loaded_name<'a>(file: &'a File, first: &Mention, second: &Mention) -> Option<&'a [u8]> {
    let [before, after] = [first, second].map(|mention| file.bytes_of(mention.span));
    let is_among = |word: &[u8], names: &[&str]| {
        let mut names = names.iter();
        names.any(|name| name.as_bytes().eq_ignore_ascii_case(word))
    };
    match (first.role, second.role) {
        (Role::Use(_), Role::Argument) | (Role::Skipped, Role::Skipped)
            if is_among(before, &BEFORE_NAME) =>
        {
            Some(after)
        }
        (Role::String, Role::Use(_)) | (Role::Skipped, Role::Skipped)
            if is_among(after, &AFTER_STRING) =>
        {
            let name = before.strip_suffix(b"\"")?;
            Some(name.strip_prefix(b"\"").unwrap_or(name))
        }
        _ => None,
    }
}

/// The files that are named for loading, also where that has not run: in a definition, or in the other branch of an
/// `[if]`. Notes those that are missing.
fn named_files(system: &System, missing: &mut BTreeSet<String>) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for (_, file) in system.index.iter().flat_map(|index| index.files()) {
        let mentions = || {
            file.mentions()
                .filter(|mention| mention.role != Role::Comment)
        };
        for (first, second) in mentions().zip(mentions().skip(1)) {
            let Some(name) = loaded_name(file, first, second).map(path_of) else {
                continue;
            };
            match system.source_path_from(&file.text, &name) {
                Ok(path) => found.extend(path),
                // The other branch is often for another system, with files of its own.
                Err(throw) if throw.code != NO_SUCH_FILE || first.role == Role::Skipped => {}
                Err(_) => {
                    let (includer, name) = (&file.text.name, name.display());
                    missing.insert(format!("`{includer}` loads `{name}`, which is not found"));
                }
            }
        }
    }
    found
}

/// These files and all that they need, by the names that lead to them. Nothing that they do has an effect.
pub fn of(options: &Options, files: &[PathBuf]) -> Result<BTreeSet<PathBuf>, Error> {
    let Forth(system) =
        &mut quiet::machine(options.quiet_builder(), quiet::THOROUGH, Unsaved::new())?;
    let (mut needed, mut missing) = (BTreeSet::<PathBuf>::new(), BTreeSet::new());
    let mut pending = files.to_vec();
    while !pending.is_empty() {
        for file in pending {
            if !system.is_included(&file) {
                system.load_quietly(&file);
            }
            needed.insert(file);
        }
        needed.extend(system.index.iter().flat_map(|index| index.read.clone()));
        let on_disk = |file: &Path| tidy(file, |link| link.read_link().ok());
        let known: BTreeSet<PathBuf> = needed.iter().map(|file| on_disk(file)).collect();
        pending = named_files(system, &mut missing);
        // Another name of a known file may lead through another link.
        needed.extend(pending.extract_if(.., |file| known.contains(&on_disk(file))));
    }
    for warning in missing {
        print_error(colored(&format!("warning: {warning}")));
    }
    Ok(needed)
}
