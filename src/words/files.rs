//! The File word set, and folders.

use std::io;
use std::path::{Path, PathBuf};

use crate::host::channel::{BUFFER, Channel, Device};
use crate::host::descriptor::{Access, Descriptor};
use crate::host::replacing::Replacement;
use crate::host::{Errno, paths};
use crate::machine::files::STDIN;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine, flag};
use crate::text::System;

/// The access methods. Bit 0 is `bin`, which changes nothing.
pub const READ_ONLY: Cell = 0;
pub const READ_WRITE: Cell = 2;
pub const WRITE_ONLY: Cell = 4;
/// From this bit on, an access method has the permissions that a new file is denied.
pub const DENIED_SHIFT: u32 = 4;
const USUAL_PERMISSIONS: u32 = 0o666;

pub fn ior<T>(result: io::Result<T>) -> Cell {
    result.map_or_else(|error| throw::ior(&error), |_| 0)
}

/// A result as its value, or 0, and an I/O result code.
pub fn with_ior(result: io::Result<Cell>) -> (Cell, Cell) {
    result.map_or_else(|error| (0, throw::ior(&error)), |value| (value, 0))
}

pub fn path(f: &System, address: Cell, length: Cell) -> Outcome<PathBuf> {
    f.permit("files")?;
    Ok(paths::path_of(
        f.memory.bytes(address, length.min(1 << 16))?,
    ))
}

/// Gives the result code of an action on a path, and keeps the path for the report, should that code be thrown.
fn on_path(f: &mut System, action: &str, path: &Path, result: io::Result<()>) -> Cell {
    let failure = |error| Throw::io(&error, &format!("{action} `{}`", path.display()));
    result.map_or_else(
        |error| f.machine.task.caught.insert(failure(error)).code,
        |()| 0,
    )
}

pub fn access(method: Cell) -> io::Result<Access> {
    match method & ((1 << DENIED_SHIFT) - 2) {
        _ if method >> (DENIED_SHIFT + 9) != 0 => Err(Errno::INVAL.into()),
        READ_ONLY => Ok(Access::Read),
        READ_WRITE => Ok(Access::Both),
        WRITE_ONLY => Ok(Access::Write),
        _ => Err(Errno::INVAL.into()),
    }
}

/// Gives a channel its file id, and an I/O result.
pub fn admit(
    f: &mut System,
    action: &str,
    path: &Path,
    opened: io::Result<Channel>,
) -> Outcome<(Cell, Cell)> {
    Ok(match f.unless_stopped(opened)? {
        Ok(channel) => f.add_file(channel).map_or_else(
            |full| (0, f.machine.task.caught.insert(full).code),
            |id| (id, 0),
        ),
        Err(error) => (0, on_path(f, action, path, Err(error))),
    })
}

pub fn open(f: &mut System, path: PathBuf, method: Cell, create: bool) -> Outcome<(Cell, Cell)> {
    if let Some((_, bytes)) = f
        .loader
        .packed
        .find(&path)
        .filter(|_| !create && method & !1 == READ_ONLY)
    {
        let file = Channel::new(Device::Text(bytes.clone()), &path, Access::Read);
        return admit(f, "open", &path, Ok(file));
    }
    if Descriptor::opening_waits(&path) {
        f.flush_before_waiting()?;
    }
    let denied = (method >> DENIED_SHIFT) as u32;
    let permissions = create.then_some(if denied == 0 {
        USUAL_PERMISSIONS
    } else {
        !denied & 0o777
    });
    let access = access(method).map(|access| {
        if create && access == Access::Read {
            Access::Both
        } else {
            access
        }
    });
    let opened = access.and_then(|access| Channel::open(&path, access, permissions, &f.waiter));
    admit(f, if create { "create" } else { "open" }, &path, opened)
}

fn unsigned(low: Cell, high: Cell) -> io::Result<u64> {
    if high == 0 && low >= 0 {
        Ok(low as u64)
    } else {
        Err(Errno::INVAL.into())
    }
}

/// Reads a line if the file's buffer has all of it, it fits, and a line feed ends it. Gives its length.
fn buffered_line(m: &mut Machine, address: Cell, room: Cell, id: Cell) -> Option<Cell> {
    let channel = m.files.find(id)?;
    let window = &channel.unread()[..channel.unread().len().min(room as usize)];
    let length = memchr::memchr2(b'\n', b'\r', window).filter(|&end| window[end] == b'\n')?;
    m.memory.write(address, &window[..length]).ok()?;
    channel.consume(length + 1);
    Some(length as Cell)
}

fn read_line(m: &mut Machine, address: Cell, room: Cell, id: Cell) -> Outcome<(Cell, Cell, Cell)> {
    m.memory.check(address, room)?;
    if let Some(length) = buffered_line(m, address, room, id) {
        return Ok((length, flag(true), 0));
    }
    m.prepare_to_wait(id)?;
    let (mut piece, mut length) = (Vec::new(), 0);
    loop {
        let most = BUFFER.min((room - length) as usize);
        let (more, ior) = with_ior(m.read_line(id, most, &mut piece)?.map(flag));
        m.memory.write(address + length, &piece)?;
        length += piece.len() as Cell;
        if piece.len() < most || length == room || ior != 0 {
            return Ok((length, flag(ior == 0 && (more != 0 || length > 0)), ior));
        }
    }
}

#[inline]
fn key_file(m: &mut Machine, id: Cell) -> Outcome<Cell> {
    let action = if id == STDIN {
        "read a key"
    } else {
        "read the file"
    };
    let key = m.read_key(id)?.map_err(|error| Throw::io(&error, action))?;
    Ok(key.map_or(-1, Cell::from))
}

fn is_at_end(f: &mut System, id: Cell) -> Outcome<bool> {
    // This word has no I/O result, and a write that failed must not pass in silence.
    if f.files.find(id).is_some() {
        f.on_file(id, Channel::flush)?
            .map_err(|error| Throw::io(&error, "write the file"))?;
    }
    Ok(f.peek(id)?.map_or(true, <[u8]>::is_empty))
}

fn save_view(f: &mut System, address: Cell, length: Cell, path: &Path) -> Outcome {
    let failed = |error| Throw::io(&error, &format!("save `{}`", path.display()));
    f.memory.check(address, length)?;
    let _opened = f.await_lease(path, Access::Write)?;
    let mut replacement = Replacement::new(path, USUAL_PERMISSIONS).map_err(failed)?;
    f.for_each_piece(address, length, |piece| {
        replacement.write(piece).map_err(failed)
    })?;
    replacement.finish().map_err(failed)
}

fn read_folder(f: &mut System, address: Cell, room: Cell, id: Cell) -> Outcome<(Cell, Cell, Cell)> {
    f.memory.check(address, room)?;
    Ok(match f.files.get(id).and_then(Channel::next_entry) {
        Ok(Some(name)) => {
            let length = name.len().min(room as usize);
            f.memory.write(address, &name[..length])?;
            (
                length as Cell,
                -1,
                if length < name.len() {
                    throw::ior(&Errno::NAMETOOLONG.into())
                } else {
                    0
                },
            )
        }
        other => (0, 0, ior(other)),
    })
}

fn working_folder(f: &mut System, address: Cell, room: Cell) -> Outcome<(Cell, Cell)> {
    f.permit("files")?;
    let folder = paths::working_folder()
        .unwrap_or_default()
        .into_os_string()
        .into_encoded_bytes();
    if folder.len() as Cell > room || folder.is_empty() {
        return Ok((0, 0));
    }
    f.memory
        .write(address, &folder)
        .map(|()| (address, folder.len() as Cell))
}

words! { f;
    "File" {
        /// Open a file that exists.
        "open-file" (c_addr u fam -- fileid ior) { let (fileid, ior) = open(f, path(f, c_addr, u)?, fam, false)?; }
        /// Make an empty file, in place of any that has the name, and open it.
        "create-file" (c_addr u fam -- fileid ior) { let (fileid, ior) = open(f, path(f, c_addr, u)?, fam, true)?; }
        /// Write out a file's buffer and close it.
        "close-file" (fileid -- ior) { let ior = ior(f.close(fileid)?); }
        /// Read up to `u1` bytes, exactly as they are in the file. `u2` is 0 at its end.
        "read-file" (c_addr u1 fileid -- u2 ior) |m| {
            let (u2, result) = m.read_into(fileid, c_addr, u1)?;
            let ior = ior(result);
        }
        /// Read up to `u1` bytes of a line, without its LF, CR LF or CR. `more` is false at the end of the file.
        "read-line" (c_addr u1 fileid -- u2 more ior) |m| { let (u2, more, ior) = read_line(m, c_addr, u1, fileid)?; }
        /// Write a string to a file.
        "write-file" (c_addr u fileid -- ior) |m| { let ior = ior(m.write_file(fileid, c_addr, u)?); }
        /// Remove a file.
        "delete-file" (c_addr u -- ior) {
            let path = path(f, c_addr, u)?;
            let ior = on_path(f, "delete", &path, paths::delete(&path));
        }
        /// Give the first file the second name.
        "rename-file" (c_addr1 u1 c_addr2 u2 -- ior) {
            let (old, new) = (path(f, c_addr1, u1)?, path(f, c_addr2, u2)?);
            let ior = on_path(f, "rename", &old, paths::rename(&old, new));
        }
        /// Whether a file exists, and the access method that its permissions allow.
        "file-status" (c_addr u -- fam ior) {
            let is_writable = paths::is_writable(&path(f, c_addr, u)?);
            let (fam, ior) = with_ior(is_writable.map(|is_writable| if is_writable { READ_WRITE } else { READ_ONLY }));
        }
        /// Hand a file's buffer to the operating system.
        "flush-file" (fileid -- ior) { let ior = ior(f.on_file(fileid, Channel::flush)?); }
        /// The position of the next read or write.
        "file-position" (fileid -- low high ior) "( fileid -- ud ior )" {
            let ((low, ior), high) = (with_ior(f.on_file(fileid, |file, _| Ok(file.position()? as Cell))?), 0);
        }
        /// Set the position of the next read or write.
        "reposition-file" (low high fileid -- ior) "( ud fileid -- ior )" {
            let ior = ior(f.on_file(fileid, |file, waiter| file.reposition(unsigned(low, high)?, waiter))?);
        }
        /// The size of a file, in bytes.
        "file-size" (fileid -- low high ior) "( fileid -- ud ior )" {
            let ((low, ior), high) = (with_ior(f.on_file(fileid, Channel::size)?.map(|size| size as Cell)), 0);
        }
        /// Cut a file short, or extend it with zeros.
        "resize-file" (low high fileid -- ior) "( ud fileid -- ior )" {
            let ior = ior(f.on_file(fileid, |file, waiter| file.resize(unsigned(low, high)?, waiter))?);
        }
    }
    "Gforth" {
        /// Write a byte to a file.
        "emit-file" (char fileid -- ior) |m| { let ior = ior(m.write_bytes(fileid, &[char as u8])?); }
        /// Read a byte from a file, or give -1 at its end.
        "key-file" (fileid -- char) |m| { let char = key_file(m, fileid)?; }
        /// True if there is nothing more to read.
        "file-eof?" (fileid -- at_end) { let at_end = flag(is_at_end(f, fileid)?); }
        /// True if `key-file` would not wait, and the file has not ended.
        "key?-file" (fileid -- ready) { let ready = flag(f.peek_key(fileid, 0)?.is_ok_and(|key| key.is_some())); }
        /// Open a folder, for `read-dir`.
        "open-dir" (c_addr u -- dirid ior) {
            let path = path(f, c_addr, u)?;
            let (dirid, ior) = admit(f, "open", &path, Channel::folder(&path))?;
        }
        /// Read the name of a folder's next entry into a buffer. `more` is false after the last.
        "read-dir" (c_addr u1 dirid -- u2 more ior) { let (u2, more, ior) = read_folder(f, c_addr, u1, dirid)?; }
        /// Make a folder with these permissions.
        "=mkdir" (c_addr u mode -- ior) {
            let path = path(f, c_addr, u)?;
            let ior = on_path(f, "make", &path, paths::make_folder(&path, mode as u32));
        }
        /// Put the name of the working folder in a buffer. Gives `0 0` if it does not fit.
        "get-dir" (c_addr1 size -- c_addr2 u) { let (c_addr2, u) = working_folder(f, c_addr1, size)?; }
        /// Change the working folder of the process.
        "set-dir" (c_addr u -- ior) {
            let path = path(f, c_addr, u)?;
            let ior = on_path(f, "enter", &path, paths::set_working_folder(&path));
        }
        /// True if the first string fits the second, a pattern of the shell.
        "filename-match" (c_addr1 u1 c_addr2 u2 -- fits) {
            let [name, pattern] = [(c_addr1, u1), (c_addr2, u2)].map(|(at, u)| f.memory.bytes(at, u.min(1 << 12)));
            let fits = flag(paths::matches(name?, pattern?));
        }
    }
    "Views" {
        /// Make a view's bytes the whole contents of the named file. It keeps its owner, mode and links,
        /// and a failure leaves it as it was.
        "save-view" (addr u c_addr u2 --) "( v c-addr u -- )" { save_view(f, addr, u, &path(f, c_addr, u2)?)?; }
    }
    "Internal" {
        /// Wait until a file's contents are on the disk.
        "(sync-file)" (fileid -- ior) { let ior = ior(f.on_file(fileid, Channel::sync)?); }
    }
}
