//! The file of earlier entries.

use std::io::{Read, Seek, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use reedline::{FileBackedHistory, History, HistoryItem};

const LENGTH: usize = 100_000;

fn path() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    Some(
        state
            .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
            .join("octlet/history"),
    )
}

/// Reedline refuses a file that is not UTF-8, so stray bytes become the characters that they are in Latin-1.
fn mend(path: &Path) -> std::io::Result<()> {
    let (mut file, mut bytes) = (
        std::fs::File::options().read(true).write(true).open(path)?,
        Vec::new(),
    );
    file.lock()?;
    file.read_to_end(&mut bytes)?;
    let characters = bytes.utf8_chunks().flat_map(|chunk| {
        let strays = chunk.invalid().iter().map(|&byte| char::from(byte));
        chunk.valid().chars().chain(strays)
    });
    let text: String = characters.collect();
    file.rewind().and_then(|()| file.write_all(text.as_bytes()))
}

/// The history on disk. If it cannot be written, what can be read of it serves for this run alone.
pub fn open() -> FileBackedHistory {
    let path = path();
    let shared = path.as_ref().and_then(|path| {
        std::fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(path.parent()?)
            .ok()?;
        let open = || FileBackedHistory::with_file(LENGTH, path.clone()).ok();
        open().or_else(|| mend(path).ok().and_then(|()| open()))
    });
    shared.unwrap_or_else(|| {
        let mut private = FileBackedHistory::new(LENGTH).unwrap_or_default();
        let stored = path
            .and_then(|path| std::fs::read(path).ok())
            .unwrap_or_default();
        for line in String::from_utf8_lossy(&stored).lines() {
            let _ = private.save(HistoryItem::from_command_line(line.replace("<\\n>", "\n")));
        }
        private
    })
}
