//! Gives a file new contents, and leaves all else about it as it was.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, Seek, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

#[cfg(target_os = "linux")]
use rustix::io::Errno;
use tempfile::NamedTempFile;

const MOST_LINKS: usize = 40;

/// New contents that are being written. Dropping them leaves the old file whole.
pub struct Replacement {
    path: PathBuf,
    old: Option<(File, Metadata)>,
    draft: NamedTempFile,
    /// Whether the draft is in the file's own folder.
    is_beside: bool,
}

/// Through a link it is the file that changes, even one that does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let next = |path: &PathBuf| Some(path.parent()?.join(path.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next)
        .take(MOST_LINKS)
        .last()
        .unwrap_or_default()
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Access control lists are among these.
#[cfg(target_os = "linux")]
fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    // The folder may have given it one.
    match rustix::fs::fremovexattr(new, "system.posix_acl_access") {
        Ok(()) | Err(Errno::NODATA | Errno::NOTSUP) => {}
        Err(error) => return Err(error.into()),
    }
    let (mut names, mut value) = (vec![0; 1 << 16], vec![0; 1 << 16]);
    let length = rustix::fs::flistxattr(old, &mut names[..]).unwrap_or(0);
    names[..length]
        .split(|&byte| byte == 0)
        .filter(|name| !name.is_empty())
        .try_for_each(|name| {
            let length = rustix::fs::fgetxattr(old, name, &mut value[..])?;
            Ok(rustix::fs::fsetxattr(
                new,
                name,
                &value[..length],
                rustix::fs::XattrFlags::empty(),
            )?)
        })
}

fn disguise(draft: &File, old: &File, status: &Metadata) -> io::Result<()> {
    // The owner comes first, as changing it clears the setuid bit.
    std::os::unix::fs::fchown(draft, Some(status.uid()), Some(status.gid()))?;
    #[cfg(target_os = "linux")]
    copy_attributes(old, draft)?;
    draft.set_permissions(status.permissions())
}

/// Gives the holes in the start of a file their room, where the file system can.
#[cfg(target_os = "linux")]
fn fill_holes(file: &File, length: u64) -> io::Result<()> {
    match rustix::fs::fallocate(file, rustix::fs::FallocateFlags::KEEP_SIZE, 0, length) {
        Err(error @ (Errno::NOSPC | Errno::DQUOT)) => Err(error.into()),
        _ => Ok(()),
    }
}

/// Copies the draft into the old file. What needs room comes first, so that a full disk harms nothing.
fn overwrite(mut old: &File, old_length: u64, mut draft: &File) -> io::Result<()> {
    let length = draft.metadata()?.len();
    #[cfg(target_os = "linux")]
    fill_holes(old, length.min(old_length))?;
    let mut copy = |start: u64, count: u64| {
        draft
            .seek(io::SeekFrom::Start(start))
            .and(old.seek(io::SeekFrom::Start(start)))?;
        io::copy(&mut io::Read::take(draft, count), &mut old)
    };
    if let Err(error) = copy(old_length, length.saturating_sub(old_length)) {
        return old.set_len(old_length).and(Err(error));
    }
    copy(0, length.min(old_length))?;
    old.set_len(length).and_then(|()| old.sync_all())
}

impl Replacement {
    /// `permissions` are for a file that does not exist yet.
    pub fn new(path: &Path, permissions: u32) -> io::Result<Self> {
        let path = follow_links(path);
        if path.metadata().is_ok_and(|status| !status.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let old = match File::options()
            .write(true)
            .custom_flags(libc::O_NONBLOCK)
            .open(&path)
        {
            Ok(file) => Some(file.metadata().map(|status| (file, status))?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let mode = if old.is_some() { 0o600 } else { permissions };
        let create = |name: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(name)
        };
        let draft_in = |folder: &Path| {
            tempfile::Builder::new()
                .prefix(".octlet")
                .make_in(folder, create)
        };
        let (draft, is_beside) = match draft_in(folder_of(&path)) {
            Err(error) if old.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
                (draft_in(&std::env::temp_dir())?, false)
            }
            draft => (draft?, true),
        };
        Ok(Replacement {
            path,
            old,
            draft,
            is_beside,
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.draft.as_file().write_all(bytes)
    }

    /// The draft takes the file's name in one step if it can pass for that file. Otherwise it is copied into it.
    pub fn finish(self) -> io::Result<()> {
        let draft = self.draft.as_file();
        if let Some((old, status)) = &self.old
            && !(self.is_beside && status.nlink() == 1 && disguise(draft, old, status).is_ok())
        {
            overwrite(old, status.len(), draft)?;
            // Writing clears the setuid bit, which only the owner can set again.
            let _ = old.set_permissions(Permissions::from_mode(status.mode()));
            return Ok(());
        }
        draft.sync_all()?;
        self.draft
            .persist(&self.path)
            .map_err(|failure| failure.error)?;
        // A folder that may not be read cannot be synced.
        File::open(folder_of(&self.path)).map_or(Ok(()), |folder| folder.sync_all())
    }
}
