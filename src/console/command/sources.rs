//! Finds the Forth files in a folder.

use std::path::{Path, PathBuf};

/// `.f` is left out, since that is more often Fortran.
const SUFFIXES: [&str; 5] = ["fs", "4th", "fth", "forth", "frt"];

pub fn has_forth_suffix(path: &Path) -> bool {
    let suffix = path.extension().unwrap_or_default();
    SUFFIXES
        .iter()
        .any(|known| suffix.eq_ignore_ascii_case(known))
}

/// The Forth files in a folder and below it, sorted, after a look at so many entries at most.
/// Hidden entries and links to folders are passed over.
pub fn below(folder: &Path, most_entries: usize) -> Vec<PathBuf> {
    let (mut files, mut left) = (Vec::new(), most_entries);
    let mut folders = std::collections::VecDeque::from([folder.to_owned()]);
    while let Some(folder) = folders.pop_front() {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(left) {
            left -= 1;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push_back(path);
            } else if has_forth_suffix(&path) && path.is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}

/// Whether a text has a word somewhere in it, in either case. That only tells which files are worth loading.
pub fn mentions(text: &[u8], word: &str) -> bool {
    let (text, word) = (text.to_ascii_lowercase(), word.to_ascii_lowercase());
    memchr::memmem::find(&text, word.as_bytes()).is_some()
}
