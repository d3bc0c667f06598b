//! The File word set.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::machine::files::{DiskFile, OpenFile, open_path};
use crate::machine::throw::{self, Outcome};
use crate::machine::{Cell, flag};
use crate::text::System;
use crate::text::loading::path_of;

/// The access methods. Bit 0 is `bin`, which changes nothing.
const READ_ONLY: Cell = 0;
const READ_WRITE: Cell = 2;
const WRITE_ONLY: Cell = 4;

fn ior<T>(result: io::Result<T>) -> Cell {
    result.map_or_else(|error| throw::ior(&error), |_| 0)
}

/// A result as its value, or 0, and an I/O result code.
fn with_ior(result: io::Result<Cell>) -> (Cell, Cell) {
    result.map_or_else(|error| (0, throw::ior(&error)), |value| (value, 0))
}

fn path(f: &System, address: Cell, length: Cell) -> Outcome<PathBuf> {
    f.permit("files")?;
    Ok(path_of(f.memory.bytes(address, length.min(1 << 16))?))
}

/// Gives the result code of an action on a path, and keeps the path for the report, should that code be thrown.
fn on_path<T: Default>(f: &mut System, action: &str, path: &Path, result: io::Result<T>) -> (T, Cell) {
    result.map_or_else(
        |error| {
            (
                T::default(),
                f.engine.caught.insert(throw::Throw::io(&error, &format!("{action} `{}`", path.display()))).code,
            )
        },
        |value| (value, 0),
    )
}

fn open(f: &mut System, path: PathBuf, method: Cell, create: bool) -> (Cell, Cell) {
    let (write, creation) = (method & !1 != READ_ONLY, if create { libc::O_CREAT | libc::O_TRUNC } else { 0 });
    let file = match method & !1 {
        READ_ONLY if !create => open_path(&path, libc::O_RDONLY),
        READ_ONLY | READ_WRITE => open_path(&path, libc::O_RDWR | creation),
        WRITE_ONLY => open_path(&path, libc::O_WRONLY | creation),
        _ => Err(io::Error::from_raw_os_error(libc::EINVAL)),
    };
    let file =
        file.and_then(|file| if path.is_dir() { Err(io::Error::from_raw_os_error(libc::EISDIR)) } else { Ok(file) });
    let id = file.map(|file| f.files.add(OpenFile::Disk(DiskFile::new(file, path.clone(), write))));
    on_path(f, if create { "create" } else { "open" }, &path, id)
}

fn unsigned(low: Cell, high: Cell) -> io::Result<u64> {
    if high == 0 && low >= 0 { Ok(low as u64) } else { Err(io::Error::from_raw_os_error(libc::EINVAL)) }
}

fn read_file(f: &mut System, address: Cell, length: Cell, id: Cell) -> Outcome<(Cell, Cell)> {
    let (room, mut filled) = (f.memory.bytes(address, length)?.len(), 0);
    let result = f.read_with(id, room, |machine, piece| {
        filled += piece.len() as Cell;
        machine.memory.write(address + filled - piece.len() as Cell, piece)
    })?;
    Ok((filled, ior(result)))
}

/// Makes `bytes` the contents of a file, so that a crash leaves either the old file or the new one.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    use io::Write;
    // Through a link, it is the file that changes.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let drafts = (0..1000).map(|attempt| path.with_added_extension(format!("{}-{attempt}.tmp", std::process::id())));
    let draft = drafts.into_iter().find(|draft| !draft.exists()).ok_or(io::ErrorKind::AlreadyExists)?;
    let mut file = File::create_new(&draft)?;
    let saved = old.map_or(Ok(()), |old| file.set_permissions(old.permissions())).and_then(|()| file.write_all(bytes));
    saved
        .and_then(|()| file.sync_all())
        .and_then(|()| std::fs::rename(&draft, &path))
        .inspect_err(|_| drop(std::fs::remove_file(&draft)))
}

words! { f;
    "File" {
        /// Open a file that exists.
        "open-file" (c_addr u fam -- fileid ior) { let (fileid, ior) = open(f, path(f, c_addr, u)?, fam, false); }
        /// Make an empty file, in place of any that has the name, and open it.
        "create-file" (c_addr u fam -- fileid ior) { let (fileid, ior) = open(f, path(f, c_addr, u)?, fam, true); }
        /// Write out a file's buffer and close it.
        "close-file" (fileid -- ior) { let ior = ior(f.files.close(fileid)); }
        /// Remove a file.
        "delete-file" (c_addr u -- ior) { let path = path(f, c_addr, u)?; let ((), ior) = on_path(f, "delete", &path, std::fs::remove_file(&path)); }
        /// Give the first file the second name.
        "rename-file" (c_addr1 u1 c_addr2 u2 -- ior) {
            let (old, new) = (path(f, c_addr1, u1)?, path(f, c_addr2, u2)?);
            let ((), ior) = on_path(f, "rename", &old, std::fs::rename(&old, new));
        }
        /// Whether a file exists, and the access method that its permissions allow.
        "file-status" (c_addr u -- fam ior) {
            let status = path(f, c_addr, u)?.metadata();
            let (fam, ior) = with_ior(status.map(|status| if status.permissions().readonly() { READ_ONLY } else { READ_WRITE }));
        }
        /// Read up to `u1` bytes, exactly as they are in the file. `u2` is 0 at its end.
        "read-file" (c_addr u1 fileid -- u2 ior) { let (u2, ior) = read_file(f, c_addr, u1, fileid)?; }
        /// Read up to `u1` bytes of a line, without its LF, CR LF or CR. `more` is false at the end of the file.
        "read-line" (c_addr u1 fileid -- u2 more ior) {
            let (room, mut line) = (f.memory.bytes(c_addr, u1)?.len(), Vec::new());
            let (more, ior) = with_ior(f.read_line(fileid, room, &mut line)?.map(flag));
            f.memory.write(c_addr, &line)?;
            let u2 = line.len() as Cell;
        }
        /// Write a string to a file.
        "write-file" (c_addr u fileid -- ior) { let ior = ior(f.write_file(fileid, c_addr, u)?); }
        /// Hand a file's buffer to the operating system.
        "flush-file" (fileid -- ior) { let ior = ior(f.flush_file(fileid)?); }
        /// The position of the next read or write.
        "file-position" (fileid -- low high ior) "( fileid -- ud ior )" { let ((low, ior), high) = (with_ior(f.files.position(fileid).map(|n| n as Cell)), 0); }
        /// Set the position of the next read or write.
        "reposition-file" (low high fileid -- ior) "( ud fileid -- ior )" { let ior = ior(unsigned(low, high).and_then(|position| f.files.reposition(fileid, position))); }
        /// The size of a file, in bytes.
        "file-size" (fileid -- low high ior) "( fileid -- ud ior )" { let ((low, ior), high) = (with_ior(f.files.size(fileid).map(|n| n as Cell)), 0); }
        /// Cut a file short, or extend it with zeros.
        "resize-file" (low high fileid -- ior) "( ud fileid -- ior )" { let ior = ior(unsigned(low, high).and_then(|size| f.files.disk(fileid)?.settled()?.set_len(size))); }
    }
    "Gforth" {
        /// True if there is nothing more to read.
        "file-eof?" (fileid -- at_end) { let at_end = flag(f.peek(fileid)?.map_or(true, <[u8]>::is_empty)); }
    }
    "Views" {
        /// Make a view's bytes the contents of the named file, atomically: a failure leaves the old file whole.
        "save-view" (addr u c_addr u2 --) "( v c-addr u -- )" {
            let path = path(f, c_addr, u2)?;
            replace(&path, f.memory.bytes(addr, u)?).map_err(|error| throw::Throw::io(&error, &format!("save `{}`", path.display())))?;
        }
    }
    "Internal" {
        /// Wait until a file's contents are on the disk.
        "(sync-file)" (fileid -- ior) { let ior = ior(f.files.disk(fileid).and_then(|file| file.settled()?.sync_all())); }
    }
}
