//! A file or disk that is read at any position, and changed in place.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

pub struct PatchedFile {
    pub path: PathBuf,
    /// Stays right if the working folder changes.
    absolute: PathBuf,
    file: File,
}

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

    /// Writes runs of bytes at their positions, and waits until they are on the disk.
    pub fn patch<'a>(&self, runs: impl Iterator<Item = (usize, &'a [u8])>) -> io::Result<()> {
        let mut runs = runs.peekable();
        if runs.peek().is_none() {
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
        runs.try_for_each(|(position, bytes)| match position + bytes.len() <= length {
            true => file.write_all_at(bytes, position as u64),
            false => Err(has_shrunk()),
        })?;
        file.sync_data()
    }
}
