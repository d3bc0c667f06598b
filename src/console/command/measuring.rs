//! What `--profile`, `--profile-out` and `--coverage` gather, over all the machines of a run.

use std::path::{Path, PathBuf};

use super::options::Options;
use super::profiling::Profiler;
use super::sources;
use crate::machine::throw::{INVALID_ARGUMENT, Throw};
use crate::text::coverage::Coverage;
use crate::{Error, Forth};

pub struct Measures {
    profiler: Option<Profiler>,
    shows_profile: bool,
    profile_file: Option<PathBuf>,
    coverage: Option<(Coverage, PathBuf)>,
}

fn unwritable(path: &Path, error: &std::io::Error) -> Error {
    Throw::io(error, &format!("write `{}`", path.display())).into()
}

/// Finds out before the run whether a result can be written, and gives a name that outlasts a change of folder.
fn prepare(option: &str, path: &Path) -> Result<PathBuf, Error> {
    // Who forgets the option's value would otherwise lose a program.
    if sources::has_forth_suffix(path) {
        let name = path.display();
        let message = format!("`{option}` needs a file to write, but `{name}` is Forth source");
        return Err(Error::new(INVALID_ARGUMENT, message));
    }
    let is_pipe_or_device = path.exists() && !path.is_file() && !path.is_dir();
    if !is_pipe_or_device {
        let opened = std::fs::File::options()
            .create(true)
            .append(true)
            .open(path);
        opened.map_err(|error| unwritable(path, &error))?;
    }
    std::path::absolute(path).map_err(|error| unwritable(path, &error))
}

impl Measures {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let prepared = |option, path: &Option<PathBuf>| {
            let path = path.as_ref();
            path.map(|path| prepare(option, path)).transpose()
        };
        let profile_file = prepared("--profile-out", &options.profile_file)?;
        let coverage_file = prepared("--coverage", &options.coverage_file)?;
        Ok(Measures {
            profiler: (options.shows_profile || profile_file.is_some()).then(Profiler::default),
            shows_profile: options.shows_profile,
            profile_file,
            coverage: coverage_file.map(|file| (Coverage::default(), file)),
        })
    }

    /// `end` must follow, before the machine is dropped.
    pub fn begin(&mut self, Forth(system): &mut Forth) -> Result<(), Error> {
        if self.coverage.is_some() {
            system.start_coverage();
        }
        if let Some(profiler) = &mut self.profiler {
            let started = profiler.begin(system);
            started.map_err(|error| Throw::io(&error, "start the profiler"))?;
        }
        Ok(())
    }

    pub fn end(&mut self, Forth(system): &mut Forth) {
        if let Some(profiler) = &mut self.profiler {
            profiler.end(system);
        }
        if let Some((coverage, _)) = &mut self.coverage {
            coverage.add(system);
        }
    }

    /// Writes the files, and tells the profile and any failure. Gives false after a failure.
    pub fn report(self, mut tell: impl FnMut(&str)) -> bool {
        let mut files = Vec::new();
        if let Some(profile) = self.profiler.map(Profiler::finish) {
            if self.shows_profile {
                tell(profile.table().trim_end());
            }
            files.extend(
                self.profile_file
                    .map(|file| (file, profile.folded().into_bytes())),
            );
        }
        files.extend(
            self.coverage
                .map(|(coverage, file)| (file, coverage.lcov())),
        );
        let mut is_saved = true;
        for (file, bytes) in files {
            if let Err(error) = std::fs::write(&file, bytes) {
                tell(&unwritable(&file, &error).to_string());
                is_saved = false;
            }
        }
        is_saved
    }
}
