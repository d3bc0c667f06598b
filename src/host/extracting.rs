//! Writes files, folders and links inside one folder, whatever their names say.
//!
//! Every path goes through `cap_std`, which follows no link that leads out. A file is always made
//! anew, so nothing is written through a link that has its name.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, ErrorKind, Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use cap_std::fs::{Dir, DirBuilder, DirBuilderExt, OpenOptions, OpenOptionsExt};

/// Set-user-id and its like are never given out.
const PERMISSIONS: u32 = 0o777;
const OWNER_MAY_ALL: u32 = 0o700;
/// A run of zeros that is written at once becomes a hole from this size on.
const SMALLEST_HOLE: usize = 1 << 12;

pub struct Extraction {
    folder: Dir,
    overwrites: bool,
    /// Hashes of the paths made so far. A later member of one name replaces the earlier.
    made: HashSet<u64>,
    /// Writing into a folder changes its time, so that is set at the end.
    folder_times: Vec<(PathBuf, SystemTime)>,
}

/// A file that is being written. What had its name stays until it is complete.
pub struct NewFile {
    file: File,
    path: PathBuf,
    draft: Option<PathBuf>,
    /// Zeros that have been left out at the end.
    hole: u64,
}

/// A member's name as a path in the folder. Slashes at its start are dropped, as tar does.
fn path_of(name: &[u8]) -> io::Result<PathBuf> {
    let mut path = PathBuf::new();
    for part in name.split(|&byte| byte == b'/') {
        match part {
            b"" | b"." => {}
            b".." => return Err(io::Error::other("its name has `..` in it")),
            _ if part.contains(&0) => return Err(io::Error::other("its name has a zero byte")),
            _ => path.push(OsStr::from_bytes(part)),
        }
    }
    Ok(path)
}

fn file_path_of(name: &[u8]) -> io::Result<PathBuf> {
    let path = Some(path_of(name)?).filter(|path| path.file_name().is_some());
    path.ok_or_else(|| io::Error::other("it has no name"))
}

fn time_of(seconds: i64) -> Option<SystemTime> {
    SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds.try_into().ok()?))
}

/// `cap_std` tells of a way out with an error that has no number.
fn explain(error: io::Error) -> io::Error {
    match (error.kind(), error.raw_os_error()) {
        (ErrorKind::PermissionDenied, None) => {
            io::Error::other("a link in its path leads out of the folder")
        }
        (ErrorKind::AlreadyExists, _) => {
            io::Error::other("something has that name already (--overwrite replaces a file)")
        }
        _ => error,
    }
}

impl NewFile {
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let is_zero = |part: &[u8]| part.iter().fold(0, |all, byte| all | byte) == 0;
        if bytes.len() >= SMALLEST_HOLE && bytes.chunks(256).all(is_zero) {
            self.hole += bytes.len() as u64;
            return Ok(());
        }
        if self.hole > 0 && !bytes.is_empty() {
            self.file
                .seek_relative(std::mem::take(&mut self.hole) as i64)?;
        }
        self.file.write_all(bytes)
    }

    fn complete(&mut self, seconds: i64) -> io::Result<()> {
        if self.hole > 0 {
            let size = self.file.stream_position()? + self.hole;
            self.file.set_len(size)?;
        }
        time_of(seconds).map_or(Ok(()), |time| self.file.set_modified(time))
    }
}

impl Extraction {
    /// Makes the folder if it is not there.
    pub fn begin(folder: &Path, overwrites: bool) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        Ok(Extraction {
            folder: Dir::open_ambient_dir(folder, cap_std::ambient_authority())?,
            overwrites,
            made: HashSet::new(),
            folder_times: Vec::new(),
        })
    }

    fn key(&self, path: &Path) -> u64 {
        self.made.hasher().hash_one(path)
    }

    /// Runs `make` for a path, after making the folders above it if they are missing.
    fn within_folders<T>(
        &self,
        path: &Path,
        make: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<T> {
        match (make(path), path.parent()) {
            (Err(error), Some(parent)) if error.kind() == ErrorKind::NotFound => {
                self.folder.create_dir_all(parent)?;
                make(path)
            }
            (result, _) => result,
        }
    }

    /// Makes something at a path. If that is taken and may be replaced, it makes a draft beside it
    /// instead, and gives the draft's path.
    fn create<T>(
        &self,
        path: &Path,
        make: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Option<PathBuf>)> {
        let may_replace = || self.overwrites || self.made.contains(&self.key(path));
        match self.within_folders(path, &make) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && may_replace() => {
                let draft = path.with_file_name(format!(".octlet{:016x}", self.key(path)));
                make(&draft).map(|made| (made, Some(draft)))
            }
            result => result.map(|made| (made, None)),
        }
        .map_err(explain)
    }

    /// Gives a draft the name that it was made for.
    fn settle(&mut self, path: &Path, draft: Option<PathBuf>) -> io::Result<()> {
        if let Some(draft) = draft {
            let renamed = self.folder.rename(&draft, &self.folder, path);
            // It is also left if both were links to one file.
            let _ = self.folder.remove_file(&draft);
            renamed?;
        }
        self.made.insert(self.key(path));
        Ok(())
    }

    pub fn begin_file(&self, name: &[u8], mode: u32) -> io::Result<NewFile> {
        let path = file_path_of(name)?;
        let mut options = OpenOptions::new();
        options
            .write(true)
            .create_new(true)
            .mode(mode & PERMISSIONS);
        let (file, draft) = self.create(&path, |path| self.folder.open_with(path, &options))?;
        Ok(NewFile {
            file: file.into_std(),
            path,
            draft,
            hole: 0,
        })
    }

    /// A negative time leaves the present one.
    pub fn end_file(&mut self, mut file: NewFile, seconds: i64) -> io::Result<()> {
        match file.complete(seconds) {
            Ok(()) => self.settle(&file.path, file.draft),
            Err(error) => self.abandon(file).and(Err(error)),
        }
    }

    /// Removes a file that could not be completed.
    pub fn abandon(&self, file: NewFile) -> io::Result<()> {
        self.folder.remove_file(file.draft.unwrap_or(file.path))
    }

    pub fn make_folder(&mut self, name: &[u8], mode: u32, seconds: i64) -> io::Result<()> {
        let path = path_of(name)?;
        if path.file_name().is_none() {
            return Ok(());
        }
        let mut builder = DirBuilder::new();
        builder.mode(mode & PERMISSIONS | OWNER_MAY_ALL);
        match self.within_folders(&path, |path| self.folder.create_dir_with(path, &builder)) {
            Ok(()) => self
                .folder_times
                .extend(time_of(seconds).map(|time| (path, time))),
            Err(error) if error.kind() == ErrorKind::AlreadyExists && self.folder.is_dir(&path) => {
            }
            Err(error) => return Err(explain(error)),
        }
        Ok(())
    }

    /// The target is kept as it is, since a root file system has links such as `/bin/busybox`.
    pub fn make_symbolic_link(&mut self, name: &[u8], target: &[u8]) -> io::Result<()> {
        let (path, target) = (file_path_of(name)?, OsStr::from_bytes(target));
        let ((), draft) = self.create(&path, |path| self.folder.symlink_contents(target, path))?;
        self.settle(&path, draft)
    }

    pub fn make_hard_link(&mut self, name: &[u8], target: &[u8]) -> io::Result<()> {
        let path = file_path_of(name)?;
        let is_made = |target: &PathBuf| self.made.contains(&self.key(target));
        let target = path_of(target).ok().filter(is_made);
        let target =
            target.ok_or_else(|| io::Error::other("it links to no member that has come out"))?;
        let link = |path: &Path| self.folder.hard_link(&target, &self.folder, path);
        let ((), draft) = self.create(&path, link)?;
        self.settle(&path, draft)
    }

    /// A folder whose time cannot be set keeps the present one.
    pub fn end(self) {
        for (path, time) in self.folder_times {
            let opened = self.folder.open(path);
            let _ = opened.and_then(|folder| folder.into_std().set_modified(time));
        }
    }
}
