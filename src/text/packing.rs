//! The files that travel inside an executable that `--bundle` has made.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::host::channel::SharedText;

/// By the names that they had where the executable was made.
#[derive(Default)]
pub struct Packed {
    pub files: BTreeMap<PathBuf, SharedText>,
    /// The targets of the symbolic links to folders that lay on the way to them.
    pub links: BTreeMap<PathBuf, PathBuf>,
    /// The folder of the program's own file.
    pub home: PathBuf,
}

/// The system gives up after so many in one path.
const MOST_LINKS: usize = 40;

/// A path without `.`, without links to folders, and without each `..` that a name before it cancels.
pub fn tidy(path: &Path, mut target_of: impl FnMut(&Path) -> Option<PathBuf>) -> PathBuf {
    let (mut tidy, mut rest, mut links) = (PathBuf::new(), path.to_owned(), 0);
    while let Some(part) = rest.components().next() {
        match (part, tidy.components().next_back()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(tidy.pop()),
            _ => tidy.push(part),
        }
        rest = rest.components().skip(1).collect();
        let is_folder = !rest.as_os_str().is_empty();
        if is_folder
            && links < MOST_LINKS
            && let Some(target) = target_of(&tidy)
        {
            tidy.pop();
            rest = target.join(rest);
            links += 1;
        }
    }
    tidy
}

impl Packed {
    /// Finds a file by its name, also from the program's folder.
    pub fn find(&self, path: &Path) -> Option<(&PathBuf, &SharedText)> {
        let target_of = |link: &Path| self.links.get(link).cloned();
        let find = |path: &Path| self.files.get_key_value(&tidy(path, target_of));
        (!self.files.is_empty()).then(|| find(path).or_else(|| find(&self.home.join(path))))?
    }
}
