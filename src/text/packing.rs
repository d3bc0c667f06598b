//! The files that travel inside an executable that `--bundle` has made.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::host::channel::SharedText;

/// By the names that they had where the executable was made.
#[derive(Default)]
pub struct Packed {
    pub files: BTreeMap<PathBuf, SharedText>,
    /// The folder of the program's own file.
    pub home: PathBuf,
}

/// A path without `.`, and without each `..` that a name before it cancels.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        match (part, tidy.components().next_back()) {
            (Component::ParentDir, Some(Component::Normal(_))) => drop(tidy.pop()),
            _ => tidy.push(part),
        }
    }
    tidy
}

impl Packed {
    /// Finds a file by its name, also from the program's folder.
    pub fn find(&self, path: &Path) -> Option<(&PathBuf, &SharedText)> {
        let find = |path: &Path| self.files.get_key_value(&tidy(path));
        (!self.files.is_empty()).then(|| find(path).or_else(|| find(&self.home.join(path))))?
    }
}
