//! Compiles C to a shared library with the system's compiler, and keeps that in the user's cache.

use std::fs::DirBuilder;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::host::channel::{BUFFER, Channel};
use crate::host::descriptor::Access;
use crate::host::{Waiter, paths};

const OTHERS_MAY_WRITE: u32 = 0o022;

pub struct Built {
    pub path: PathBuf,
    /// Has the library if there is no cache.
    _scratch: Option<TempDir>,
}

/// Code is loaded from there, so it must be the user's alone.
fn cache_folder() -> Option<PathBuf> {
    let absolute = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
    let folder = caches.join("octlet/c");
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)
        .ok()?;
    let is_private = |path: &Path| {
        let user = rustix::process::geteuid().as_raw();
        path.metadata()
            .is_ok_and(|status| status.uid() == user && status.mode() & OTHERS_MAY_WRITE == 0)
    };
    folder.ancestors().take(2).all(is_private).then_some(folder)
}

/// Relative paths in the source and the options make the working folder count too.
fn file_name(source: &[u8], options: &[u8]) -> String {
    let folder = paths::working_folder().unwrap_or_default();
    let mut hash = Sha256::new();
    for part in [
        source,
        options,
        folder.as_os_str().as_bytes(),
        std::env::consts::ARCH.as_bytes(),
    ] {
        hash.update(part.len().to_le_bytes());
        hash.update(part);
    }
    data_encoding::HEXLOWER.encode(&hash.finalize()) + ".so"
}

fn quoted(path: &Path) -> Vec<u8> {
    let pieces: Vec<&[u8]> = path
        .as_os_str()
        .as_bytes()
        .split(|&byte| byte == b'\'')
        .collect();
    [b"'", &pieces.join(&b"'\\''"[..])[..], b"' "].concat()
}

/// Fails with the compiler's messages.
fn compile(source: &Path, options: &[u8], target: &Path, waiter: &Waiter) -> io::Result<()> {
    let start = b"exec 2>&1 </dev/null; ${CC:-cc} -shared -fPIC -O2 -I. -o ";
    let command = [start, &quoted(target)[..], &quoted(source), options].concat();
    let mut compiler = Channel::pipe(&command, Access::Read)?;
    while compiler.fill(BUFFER, waiter)? {}
    let folder = source.with_file_name("").display().to_string();
    let messages = String::from_utf8_lossy(compiler.unread()).replace(&folder, "");
    match compiler.close(waiter)? {
        0 => Ok(()),
        _ => Err(io::Error::other(messages.trim_end())),
    }
}

/// The options are text for the shell.
pub fn build(source: &[u8], options: &[u8], waiter: &Waiter) -> io::Result<Built> {
    let (cache, name) = (cache_folder(), file_name(source, options));
    let cached = cache.as_ref().map(|folder| folder.join(&name));
    if let Some(path) = cached.clone().filter(|path| path.is_file()) {
        return Ok(Built {
            path,
            _scratch: None,
        });
    }
    let scratch = cache.map_or_else(TempDir::new, TempDir::new_in)?;
    let (source_path, mut path) = (scratch.path().join("wrappers.c"), scratch.path().join(name));
    std::fs::write(&source_path, source)?;
    compile(&source_path, options, &path, waiter)?;
    // Another process sees either no library or a whole one.
    if let Some(cached) = cached {
        std::fs::File::open(&path)?.sync_all()?;
        std::fs::rename(&path, &cached)?;
        path = cached;
    }
    Ok(Built {
        path,
        _scratch: Some(scratch),
    })
}
