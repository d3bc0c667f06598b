//! A file or disk that is read at any position, and changed in place.

use std::fs::File;
use std::io::{self, Seek};
use std::ops::Range;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

pub struct PatchedFile {
    pub path: PathBuf,
    /// Stays right if the working folder changes.
    pub absolute: PathBuf,
    file: File,
}

/// Bytes that are to change, with those around them, as they were read and as they are now.
pub struct Patch<'a> {
    pub position: usize,
    pub before: &'a [u8],
    pub now: &'a [u8],
}

impl Patch<'_> {
    /// Each stretch of bytes that differ.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let (differs, mut at) = (|&at: &usize| self.now[at] != self.before[at], 0);
        std::iter::from_fn(move || {
            let start = (at..self.now.len()).find(differs)?;
            at = (start..self.now.len())
                .find(|at| !differs(at))
                .unwrap_or(self.now.len());
            Some(start..at)
        })
    }

    fn write(&self, file: &File, bytes: &[u8]) -> io::Result<()> {
        self.runs().try_for_each(|run| {
            file.write_all_at(&bytes[run.clone()], (self.position + run.start) as u64)
        })
    }
}

/// A store may have left so many bytes beside a change as they were, and still have meant them.
const WIDEST_FIELD: usize = 16;

fn open(path: &Path, writes: bool) -> io::Result<File> {
    File::options()
        .read(true)
        .write(writes)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
        .open(path)
}

fn has_shrunk() -> io::Error {
    io::Error::other("it has become shorter since it was mapped")
}

impl PatchedFile {
    /// Gives the file and its length. It is not opened for writing until there is something to write.
    pub fn open(path: &Path) -> io::Result<(Self, usize)> {
        let mut file = open(path, false)?;
        let kind = file.metadata()?.file_type();
        if !kind.is_file() && !kind.is_block_device() {
            return Err(io::Error::other(if kind.is_dir() {
                "it is a folder"
            } else {
                "it is no regular file or disk"
            }));
        }
        let length = file.seek(io::SeekFrom::End(0))? as usize;
        Ok((
            PatchedFile {
                path: path.into(),
                absolute: std::path::absolute(path)?,
                file,
            },
            length,
        ))
    }

    /// A file that has no name, and so cannot be patched.
    pub fn temporary(file: File) -> Self {
        PatchedFile {
            path: "a temporary file".into(),
            absolute: PathBuf::new(),
            file,
        }
    }

    #[cfg(feature = "console")]
    pub fn is_temporary(&self) -> bool {
        self.absolute.as_os_str().is_empty()
    }

    pub fn read(&self, position: usize, bytes: &mut [u8]) -> io::Result<()> {
        let explain = |error: io::Error| {
            if error.kind() == io::ErrorKind::UnexpectedEof {
                has_shrunk()
            } else {
                error
            }
        };
        self.file
            .read_exact_at(bytes, position as u64)
            .map_err(explain)
    }

    /// Fails if a patch would mix its bytes with those of another writer, or lies beyond the end.
    fn check(&self, patch: &Patch, length: usize) -> io::Result<()> {
        let mut stored = vec![0; patch.now.len().min(length.saturating_sub(patch.position))];
        self.read(patch.position, &mut stored)?;
        let is_foreign = |at: usize| stored[at] != patch.before[at] && stored[at] != patch.now[at];
        patch.runs().try_for_each(|run| {
            let end = stored.len().min(run.end + WIDEST_FIELD);
            if run.end > stored.len() {
                Err(has_shrunk())
            } else if (run.start.saturating_sub(WIDEST_FIELD)..end).any(is_foreign) {
                let position = patch.position + run.start;
                Err(io::Error::other(format!(
                    "another writer has changed it near byte {position}"
                )))
            } else {
                Ok(())
            }
        })
    }

    /// Writes all the changes or none, and waits until they are on the disk.
    pub fn patch(&self, patches: &[Patch]) -> io::Result<()> {
        if patches.iter().all(|patch| patch.before == patch.now) {
            return Ok(());
        }
        let mut file = open(&self.absolute, true)?;
        let identity = |file: &File| file.metadata().map(|status| (status.dev(), status.ino()));
        if identity(&file)? != identity(&self.file)? {
            return Err(io::Error::other(
                "another file has taken its name since it was mapped",
            ));
        }
        let length = file.seek(io::SeekFrom::End(0))? as usize;
        patches
            .iter()
            .try_for_each(|patch| self.check(patch, length))?;
        for (index, patch) in patches.iter().enumerate() {
            patch.write(&file, patch.now).inspect_err(|_| {
                // What could be written has room, so it can be written again.
                for patch in &patches[..=index] {
                    let _ = patch.write(&file, patch.before);
                }
            })?;
        }
        file.sync_data()
    }
}
