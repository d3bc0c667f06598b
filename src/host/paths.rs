//! Files and folders by name.

use std::ffi::{CString, OsStr};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

pub use std::env::{current_dir as working_folder, set_current_dir as set_working_folder};
pub use std::fs::{remove_file as delete, rename};

use rustix::fs::{Access, access};

/// No system takes a longer path.
pub const LONGEST_PATH: usize = libc::PATH_MAX as usize;

/// The path that some bytes name, with `~` as the home folder.
pub fn path_of(name: &[u8]) -> PathBuf {
    let path = PathBuf::from(OsStr::from_bytes(&name[..name.len().min(4 * LONGEST_PATH)]));
    path.strip_prefix("~")
        .ok()
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or(path)
}

/// The one name that all names of a file lead to, if the file exists.
pub fn canonical(path: &Path) -> Option<PathBuf> {
    // A pipe such as /dev/stdin leads to no name.
    path.canonicalize()
        .ok()
        .or_else(|| path.exists().then(|| path.to_owned()))
}

pub fn is_folder(path: &Path) -> bool {
    path.is_dir()
}

/// Fails if there is no such file.
pub fn is_writable(path: &Path) -> io::Result<bool> {
    Ok(!path.metadata()?.permissions().readonly() && access(path, Access::WRITE_OK).is_ok())
}

pub fn make_folder(path: &Path, permissions: u32) -> io::Result<()> {
    std::fs::DirBuilder::new().mode(permissions).create(path)
}

/// The folders in a folder, sorted by name.
pub fn folders_in(path: &Path) -> Vec<PathBuf> {
    let entries = path
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut folders: Vec<PathBuf> = entries.filter(|path| path.is_dir()).collect();
    folders.sort();
    folders
}

/// Whether a name fits a pattern of the shell.
pub fn matches(name: &[u8], pattern: &[u8]) -> bool {
    let (Ok(name), Ok(pattern)) = (CString::new(name), CString::new(pattern)) else {
        return false;
    };
    // SAFETY: both are C strings.
    unsafe { libc::fnmatch(pattern.as_ptr(), name.as_ptr(), 0) == 0 }
}

/// Adds a line to the file in which Linux's `perf` looks for the names of generated code.
#[cfg(feature = "jit")]
pub fn append_to_perf_map(line: &str) -> io::Result<()> {
    use std::io::Write;
    use std::os::unix::fs::OpenOptionsExt;
    let mut options = std::fs::File::options();
    // The folder is shared, so a link there may be someone else's.
    options
        .create(true)
        .append(true)
        .custom_flags(libc::O_NOFOLLOW);
    options
        .open(format!("/tmp/perf-{}.map", std::process::id()))?
        .write_all(line.as_bytes())
}

/// Lets whoever may read a file also run it.
#[cfg(feature = "console")]
pub fn make_executable(path: &Path) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let mode = path.metadata()?.permissions().mode();
    std::fs::set_permissions(
        path,
        std::fs::Permissions::from_mode(mode | (mode & 0o444) >> 2),
    )
}
