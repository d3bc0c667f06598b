//! Open files, and buffered reading and writing by file id.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::throw::{self, Outcome, Throw};
use super::{Cell, Machine, Unwind, Variable};

/// Unlike `File::open`, gives up when a signal comes, so that Ctrl-C ends the wait for the other end of a FIFO.
pub fn open_path(path: &Path, flags: libc::c_int) -> io::Result<File> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes())?;
    // SAFETY: the path is a C string, and nothing else owns the new descriptor.
    match unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC, 0o666 as libc::c_uint) } {
        -1 => Err(io::Error::last_os_error()),
        descriptor => Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor) }),
    }
}

pub const STDIN: Cell = 1 << 44;
pub const STDOUT: Cell = STDIN + 1;
pub const STDERR: Cell = STDIN + 2;
const BUFFER: usize = 1 << 16;
/// How long a wait for a key goes without looking for an interrupt.
const KEY_PATIENCE: Duration = Duration::from_millis(50);

/// A file on disk. At most one of its two buffers holds anything.
pub struct DiskFile {
    pub path: PathBuf,
    file: File,
    writable: bool,
    unread: Vec<u8>,
    read_position: usize,
    unwritten: Vec<u8>,
}

impl DiskFile {
    pub fn new(file: File, path: PathBuf, writable: bool) -> Self {
        DiskFile { path, file, writable, unread: Vec::new(), read_position: 0, unwritten: Vec::new() }
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.file.write_all(&self.unwritten);
        self.unwritten.clear();
        written
    }

    /// The file itself, with both buffers emptied and at the position that the program sees.
    pub fn settled(&mut self) -> io::Result<&mut File> {
        self.flush()?;
        let ahead = self.unread.len() - self.read_position;
        if ahead > 0 {
            self.file.seek(SeekFrom::Current(-(ahead as i64)))?;
        }
        self.unread.clear();
        self.read_position = 0;
        Ok(&mut self.file)
    }

    fn fill(&mut self) -> io::Result<()> {
        self.flush()?;
        self.unread.resize(BUFFER, 0);
        let count = self.file.read(&mut self.unread);
        self.unread.truncate(*count.as_ref().unwrap_or(&0));
        self.read_position = 0;
        count.map(drop)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.writable || !self.unread.is_empty() || self.unwritten.len() + bytes.len() > BUFFER {
            return self.settled()?.write_all(bytes);
        }
        self.unwritten.extend_from_slice(bytes);
        Ok(())
    }
}

impl Drop for DiskFile {
    fn drop(&mut self) {
        // A host that wants to hear of failure flushes first.
        let _ = self.flush();
    }
}

pub type SharedText = Arc<Cow<'static, [u8]>>;

pub enum OpenFile {
    Disk(DiskFile),
    /// A source file being included, already decoded.
    Text {
        text: SharedText,
        position: usize,
    },
}

pub struct Files {
    open: BTreeMap<Cell, OpenFile>,
    /// Ids are never reused, so a closed file's id stays invalid.
    next_id: Cell,
}

fn not_open() -> io::Error {
    io::Error::from_raw_os_error(libc::EBADF)
}

impl Files {
    pub(super) fn new() -> Self {
        Files { open: BTreeMap::new(), next_id: STDERR + 1 }
    }

    pub fn add(&mut self, file: OpenFile) -> Cell {
        self.open.insert(self.next_id, file);
        self.next_id += 1;
        self.next_id - 1
    }

    pub fn any_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn get(&mut self, id: Cell) -> io::Result<&mut OpenFile> {
        self.open.get_mut(&id).ok_or_else(not_open)
    }

    pub fn disk(&mut self, id: Cell) -> io::Result<&mut DiskFile> {
        match self.get(id)? {
            OpenFile::Disk(file) => Ok(file),
            OpenFile::Text { .. } => Err(not_open()),
        }
    }

    pub fn close(&mut self, id: Cell) -> io::Result<()> {
        match self.open.remove(&id) {
            Some(OpenFile::Disk(mut file)) => file.flush(),
            None if !(STDIN..=STDERR).contains(&id) => Err(not_open()),
            _ => Ok(()),
        }
    }

    pub fn position(&mut self, id: Cell) -> io::Result<u64> {
        match self.get(id)? {
            OpenFile::Disk(file) => {
                let ahead = (file.unread.len() - file.read_position) as u64;
                Ok((file.file.stream_position()? + file.unwritten.len() as u64).saturating_sub(ahead))
            }
            OpenFile::Text { position, .. } => Ok(*position as u64),
        }
    }

    pub fn reposition(&mut self, id: Cell, new: u64) -> io::Result<()> {
        match self.get(id)? {
            OpenFile::Disk(file) => drop(file.settled()?.seek(SeekFrom::Start(new))?),
            OpenFile::Text { text, position } => *position = new.min(text.len() as u64) as usize,
        }
        Ok(())
    }

    pub fn size(&mut self, id: Cell) -> io::Result<u64> {
        match self.get(id)? {
            OpenFile::Disk(file) => {
                // Seeking measures block devices too, whose metadata says 0.
                let file = file.settled()?;
                let position = file.stream_position()?;
                let size = file.seek(SeekFrom::End(0))?;
                file.seek(SeekFrom::Start(position)).map(|_| size)
            }
            OpenFile::Text { text, .. } => Ok(text.len() as u64),
        }
    }
}

/// The outer error is a throw, such as an interrupt; the inner one becomes an I/O result.
pub type IoOutcome<T = ()> = Outcome<io::Result<T>>;

/// Gives the value of an `io::Result`, or returns its error as the inner one of an `IoOutcome`.
macro_rules! try_io {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Ok(Err(error)),
        }
    };
}

impl Machine {
    fn buffered(&self, id: Cell) -> &[u8] {
        match self.files.open.get(&id) {
            Some(OpenFile::Disk(file)) => &file.unread[file.read_position..],
            Some(OpenFile::Text { text, position }) => &text[*position..],
            None => self.streams.unread(),
        }
    }

    fn consume(&mut self, id: Cell, count: usize) {
        match self.files.open.get_mut(&id) {
            Some(OpenFile::Disk(file)) => file.read_position += count,
            Some(OpenFile::Text { position, .. }) => *position += count,
            None => self.streams.consume(count),
        }
    }

    /// The next bytes of a file, left unread. Empty at its end.
    pub fn peek(&mut self, id: Cell) -> IoOutcome<&[u8]> {
        if id != STDIN {
            try_io!(self.files.get(id));
        }
        while self.buffered(id).is_empty() {
            self.poll()?;
            let filled = match self.files.get(id) {
                Ok(OpenFile::Disk(file)) => file.fill(),
                Ok(OpenFile::Text { .. }) => Ok(()),
                Err(_) => self.flush_all().map(|()| self.streams.read_more())?,
            };
            if !filled.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                try_io!(filled);
                break;
            }
        }
        Ok(Ok(self.buffered(id)))
    }

    /// Hands up to `limit` bytes of a file to `sink`, piece by piece, and gives their number.
    pub fn read_with(
        &mut self,
        id: Cell,
        limit: usize,
        mut sink: impl FnMut(&mut Self, &[u8]) -> Outcome,
    ) -> IoOutcome<usize> {
        let (mut total, mut piece) = (0, Vec::new());
        while total < limit {
            let available = try_io!(self.peek(id)?);
            if available.is_empty() {
                break;
            }
            available[..available.len().min(limit - total)].clone_into(&mut piece);
            self.consume(id, piece.len());
            sink(self, &piece)?;
            total += piece.len();
        }
        Ok(Ok(total))
    }

    /// Reads up to `limit` bytes of a line, without its LF, CR LF or CR. Gives false at the end of the file.
    pub fn read_line(&mut self, id: Cell, limit: usize, line: &mut Vec<u8>) -> IoOutcome<bool> {
        line.clear();
        loop {
            let available = try_io!(self.peek(id)?);
            if available.is_empty() {
                return Ok(Ok(!line.is_empty()));
            }
            let window = &available[..available.len().min(limit - line.len())];
            let end = memchr::memchr2(b'\n', b'\r', window);
            line.extend_from_slice(&window[..end.unwrap_or(window.len())]);
            let (used, after_cr) = end.map_or((window.len(), false), |end| (end + 1, window[end] == b'\r'));
            self.consume(id, used);
            // On a terminal, waiting for a line feed would wait for the next key.
            if after_cr
                && (id != STDIN || self.streams.terminal.is_none())
                && try_io!(self.peek(id)?).first() == Some(&b'\n')
            {
                self.consume(id, 1);
            }
            if end.is_some() || line.len() == limit {
                return Ok(Ok(true));
            }
        }
    }

    /// Whether a key has arrived. If `wait`, that is false only at the end of input.
    pub fn has_key(&mut self, wait: bool) -> Outcome<bool> {
        while self.streams.unread().is_empty() {
            self.poll()?;
            self.flush_all()?;
            match self.streams.read_keys(if wait { KEY_PATIENCE } else { Duration::ZERO }) {
                Ok(true) if wait => {}
                Ok(_) => break,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Throw::io(&error, "read a key")),
            }
        }
        Ok(!self.streams.unread().is_empty())
    }

    pub fn write_file(&mut self, id: Cell, address: Cell, length: Cell) -> IoOutcome {
        let written = write_to(&mut self.files, &mut self.streams, id, self.memory.bytes(address, length)?);
        self.unless_pipe_closed(id, written)
    }

    /// Writes where `type` does.
    pub fn print(&mut self, bytes: &[u8]) -> Outcome {
        let id = self.get(Variable::Outfile);
        let written = write_to(&mut self.files, &mut self.streams, id, bytes);
        self.unless_pipe_closed(id, written)?.map_err(output_failed)
    }

    pub fn flush_file(&mut self, id: Cell) -> IoOutcome {
        let flushed = if id == STDOUT || id == STDERR {
            self.streams.flush()
        } else {
            self.files.disk(id).and_then(DiskFile::flush)
        };
        self.unless_pipe_closed(id, flushed)
    }

    /// Nobody is left to read the output of a closed pipe, so the program ends.
    fn unless_pipe_closed(&mut self, id: Cell, result: io::Result<()>) -> IoOutcome {
        match result {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && (id == STDOUT || id == STDERR) => {
                Err(self.unwind(Unwind::Bye(0)))
            }
            result => Ok(result),
        }
    }

    /// Writes out every buffer, and reports the first failure.
    pub fn flush_all(&mut self) -> Outcome {
        let mut outcome = Ok(());
        for file in self.files.open.values_mut() {
            if let OpenFile::Disk(file) = file {
                let flushed =
                    file.flush().map_err(|error| Throw::io(&error, &format!("write `{}`", file.path.display())));
                outcome = outcome.and(flushed);
            }
        }
        outcome.and(self.flush_file(STDOUT).and_then(|flushed| flushed.map_err(output_failed)))
    }
}

fn write_to(files: &mut Files, streams: &mut super::Streams, id: Cell, bytes: &[u8]) -> io::Result<()> {
    match id {
        STDOUT => streams.write(bytes),
        STDERR => streams.write_error(bytes),
        _ => files.disk(id)?.write(bytes),
    }
}

pub fn output_failed(error: io::Error) -> Throw {
    Throw::new(throw::OUTPUT_ERROR, format!("cannot write the output: {}", throw::describe_io(&error)))
}
