//! Anything that is read or written as a file, with its buffers.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::SeekFrom;
use rustix::io::Errno;

use super::children::Child;
use super::descriptor::{Access, Descriptor};
use super::foreign::Foreign;
use super::{Waiter, is_interruption, serial};

/// The size of each of a channel's two buffers.
pub const BUFFER: usize = 1 << 16;
/// The size of the first read after a seek. A program that jumps about wants little from each place.
const AFTER_SEEK: usize = 1 << 10;

pub type SharedText = Arc<Cow<'static, [u8]>>;

pub enum Device {
    Descriptor(Descriptor),
    Foreign(Foreign),
    Text(SharedText),
    Folder(rustix::fs::Dir),
    /// It has nothing to read, and forgets what is written.
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    Full,
    Lines,
    None,
}

pub struct Channel {
    device: Device,
    pub name: PathBuf,
    access: Access,
    pub buffering: Buffering,
    /// The program at the other end of a pipe.
    child: Option<Child>,
    _line_settings: Option<serial::Settings>,
    unread: Vec<u8>,
    /// How much of `unread`, or of a text, is used.
    used: usize,
    /// The most that the next read asks for.
    read_ahead: usize,
    unwritten: Vec<u8>,
    /// How long `put` may make `unwritten`. It is 0 whenever a write needs a closer look.
    room: usize,
    /// A write that failed when nobody asked for it. The next operation reports it.
    failure: Option<io::Error>,
    /// Whether the last byte that left the buffer was not a line feed.
    left_line_open: bool,
    needs_flush: bool,
}

impl Channel {
    pub fn new(device: Device, name: impl Into<PathBuf>, access: Access) -> Self {
        Channel {
            device,
            name: name.into(),
            access,
            buffering: Buffering::Full,
            child: None,
            _line_settings: None,
            unread: Vec::new(),
            used: 0,
            read_ahead: BUFFER,
            unwritten: Vec::new(),
            room: 0,
            failure: None,
            left_line_open: false,
            needs_flush: false,
        }
    }

    /// See `Descriptor::open`.
    pub fn open(
        path: &Path,
        access: Access,
        permissions: Option<u32>,
        waiter: &Waiter,
    ) -> io::Result<Self> {
        let descriptor = Descriptor::open(path, access, permissions, waiter)?;
        let unread = if access == Access::Read {
            descriptor.await_writer(waiter)?
        } else {
            Vec::new()
        };
        let buffering = if descriptor.is_terminal {
            Buffering::Lines
        } else {
            Buffering::Full
        };
        Ok(Channel {
            unread,
            buffering,
            ..Channel::new(Device::Descriptor(descriptor), path, access)
        })
    }

    /// Starts a shell command, to read its output, to write its input, or both.
    pub fn pipe(command: &[u8], access: Access) -> io::Result<Self> {
        let (child, end) = Child::with_pipe(command, access)?;
        let name = &*String::from_utf8_lossy(command);
        let device = Device::Descriptor(Descriptor::non_blocking(end)?);
        Ok(Channel {
            child: Some(child),
            ..Channel::new(device, name, access)
        })
    }

    pub fn socket(socket: Descriptor, name: &str) -> Self {
        Channel::new(Device::Descriptor(socket), name, Access::Both)
    }

    pub fn serial(path: &Path, baud: u32, waiter: &Waiter) -> io::Result<Self> {
        let line = Descriptor::open(path, Access::Both, None, waiter)?;
        Ok(Channel {
            _line_settings: Some(serial::make_raw(&line, baud)?),
            buffering: Buffering::None,
            ..Channel::new(Device::Descriptor(line), path, Access::Both)
        })
    }

    pub fn folder(path: &Path) -> io::Result<Self> {
        use rustix::fs::{Dir, Mode, OFlags, open};
        let folder = Dir::new(open(
            path,
            OFlags::DIRECTORY | OFlags::CLOEXEC,
            Mode::empty(),
        )?)?;
        Ok(Channel::new(Device::Folder(folder), path, Access::Read))
    }

    /// The name of a folder's next entry.
    pub fn next_entry(&mut self) -> io::Result<Option<Vec<u8>>> {
        let Device::Folder(folder) = &mut self.device else {
            return Err(Errno::NOTDIR.into());
        };
        Ok(folder
            .read()
            .transpose()?
            .map(|entry| entry.file_name().to_bytes().into()))
    }

    pub fn descriptor(&self) -> io::Result<&Descriptor> {
        if let Device::Descriptor(descriptor) = &self.device {
            Ok(descriptor)
        } else {
            Err(Errno::SPIPE.into())
        }
    }

    pub fn text(&self) -> Option<&SharedText> {
        if let Device::Text(text) = &self.device {
            Some(text)
        } else {
            None
        }
    }

    /// Whether reading or writing may wait for another program.
    pub fn can_wait(&self) -> bool {
        match &self.device {
            Device::Descriptor(descriptor) => !descriptor.is_stored(),
            Device::Foreign(foreign) => foreign.can_block,
            _ => false,
        }
    }

    /// What has arrived and is not used yet.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.text().map_or(&self.unread[..], |text| text)[self.used..]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.used += count.min(self.unread().len());
    }

    /// Adds to the input, as if it had arrived.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.unread.drain(..std::mem::take(&mut self.used));
        self.unread.extend_from_slice(bytes);
    }

    /// Whether `fill` would not wait.
    pub fn has_input(&self, waiter: &Waiter) -> io::Result<bool> {
        self.descriptor()
            .map_or(Ok(true), |descriptor| descriptor.has_input(waiter))
    }

    /// Sends what was written, and waits for up to `most` more bytes. Gives false at the end.
    pub fn fill(&mut self, most: usize, waiter: &Waiter) -> io::Result<bool> {
        if self.access != Access::Write {
            self.flush(waiter)?;
            self.room = 0;
        }
        self.receive(most, waiter)
    }

    /// `fill` for a file without positions, whose two directions have nothing to do with each other.
    pub fn receive(&mut self, most: usize, waiter: &Waiter) -> io::Result<bool> {
        if self.access == Access::Write {
            return Err(Errno::BADF.into());
        }
        let descriptor = match &mut self.device {
            Device::Descriptor(descriptor) => descriptor,
            Device::Foreign(foreign) => {
                let bytes = foreign.transfer(&vec![0; most], waiter)?;
                self.feed(&bytes);
                return Ok(!bytes.is_empty());
            }
            Device::Folder(_) => return Err(Errno::ISDIR.into()),
            Device::Text(_) | Device::Nothing => return Ok(false),
        };
        let most = most.min(self.read_ahead);
        self.read_ahead = BUFFER.min(4 * self.read_ahead);
        // The bytes that are used make room, so they need not be cleared again.
        let kept = self.unread.len() - self.used;
        self.unread.copy_within(std::mem::take(&mut self.used).., 0);
        self.unread.resize(kept + most, 0);
        let count = descriptor.read(&mut self.unread[kept..], waiter);
        self.unread.truncate(kept + count.as_ref().unwrap_or(&0));
        Ok(count? > 0)
    }

    /// Writes bytes if that needs nothing but the buffer.
    #[inline]
    pub fn put(&mut self, bytes: &[u8]) -> bool {
        let fits = self.unwritten.len() + bytes.len() < self.room
            && (self.buffering == Buffering::Full || !bytes.contains(&b'\n'));
        if fits {
            self.unwritten.extend_from_slice(bytes);
        }
        fits
    }

    #[inline]
    pub fn has_unwritten(&self) -> bool {
        !self.unwritten.is_empty()
    }

    pub fn has_room_for(&self, bytes: &[u8]) -> bool {
        self.unwritten.len() + bytes.len() <= BUFFER
    }

    pub fn write(&mut self, bytes: &[u8], waiter: &Waiter) -> io::Result<()> {
        if self.put(bytes) {
            return Ok(());
        }
        if self.access == Access::Read {
            return Err(Errno::BADF.into());
        }
        self.failure.take().map_or(Ok(()), Err)?;
        self.give_back_unread()?;
        self.room = if self.buffering == Buffering::None {
            0
        } else {
            BUFFER
        };
        for piece in bytes.chunks(BUFFER) {
            if !self.has_room_for(piece) {
                self.flush(waiter)?;
            }
            self.unwritten.extend_from_slice(piece);
        }
        let is_due = self.buffering == Buffering::Lines && bytes.contains(&b'\n')
            || self.unwritten.len() >= self.room;
        if is_due { self.flush(waiter) } else { Ok(()) }
    }

    /// Whether the last byte written was not a line feed.
    pub fn is_mid_line(&self) -> bool {
        self.unwritten
            .last()
            .map_or(self.left_line_open, |&last| last != b'\n')
    }

    /// Adds a few bytes to the buffer, for the next flush.
    #[cfg(feature = "console")]
    pub fn queue(&mut self, bytes: &[u8]) {
        self.unwritten.extend_from_slice(bytes);
    }

    /// Notes that something else has ended the line.
    #[cfg(feature = "console")]
    pub fn note_line_end(&mut self) {
        self.left_line_open = false;
    }

    fn drain(&mut self, waiter: &Waiter) -> io::Result<()> {
        self.left_line_open = self.is_mid_line();
        while !self.unwritten.is_empty() {
            let count = match &mut self.device {
                Device::Descriptor(descriptor) => descriptor.write(&self.unwritten, waiter)?,
                Device::Foreign(foreign) => foreign.transfer(&self.unwritten, waiter)?.len(),
                _ => self.unwritten.len(),
            };
            if count == 0 {
                return Err(io::ErrorKind::WriteZero.into());
            }
            self.unwritten.drain(..count);
            self.needs_flush = true;
        }
        if let (true, Device::Foreign(foreign)) =
            (std::mem::take(&mut self.needs_flush), &mut self.device)
        {
            foreign.transfer(&[], waiter)?;
        }
        Ok(())
    }

    /// Empties the buffer, and keeps a failure for the next operation. Only an interruption is an error here.
    pub fn flush_quietly(&mut self, waiter: &Waiter) -> io::Result<()> {
        match self.drain(waiter) {
            Err(error) if !is_interruption(&error) => {
                self.unwritten.clear();
                self.room = 0;
                self.failure.get_or_insert(error);
                Ok(())
            }
            drained => drained,
        }
    }

    pub fn flush(&mut self, waiter: &Waiter) -> io::Result<()> {
        self.flush_quietly(waiter)?;
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Moves a stored file back to the position that the program sees.
    pub fn give_back_unread(&mut self) -> io::Result<()> {
        let ahead = self.unread().len();
        if let Some(descriptor) = self
            .descriptor()
            .ok()
            .filter(|descriptor| ahead > 0 && descriptor.is_stored())
        {
            descriptor.seek(SeekFrom::Current(-(ahead as i64)))?;
            self.consume(ahead);
        }
        Ok(())
    }

    fn settled(&mut self, waiter: &Waiter) -> io::Result<&Descriptor> {
        self.flush(waiter)?;
        self.give_back_unread()?;
        self.descriptor()
    }

    pub fn position(&mut self) -> io::Result<u64> {
        self.failure.take().map_or(Ok(()), Err)?;
        if self.text().is_some() {
            return Ok(self.used as u64);
        }
        let position = self.descriptor()?.seek(SeekFrom::Current(0))? + self.unwritten.len() as u64;
        Ok(position.saturating_sub(self.unread().len() as u64))
    }

    pub fn reposition(&mut self, position: u64, waiter: &Waiter) -> io::Result<()> {
        self.used = match self.text() {
            Some(text) => position.min(text.len() as u64) as usize,
            None => {
                self.flush(waiter)?;
                self.descriptor()?.seek(SeekFrom::Start(position))?;
                self.read_ahead = AFTER_SEEK;
                self.unread.len()
            }
        };
        Ok(())
    }

    pub fn size(&mut self, waiter: &Waiter) -> io::Result<u64> {
        self.flush(waiter)?;
        self.text()
            .map_or_else(|| self.descriptor()?.size(), |text| Ok(text.len() as u64))
    }

    pub fn resize(&mut self, size: u64, waiter: &Waiter) -> io::Result<()> {
        Ok(rustix::fs::ftruncate(self.settled(waiter)?, size)?)
    }

    /// Waits until the contents are on the disk.
    pub fn sync(&mut self, waiter: &Waiter) -> io::Result<()> {
        let descriptor = self.settled(waiter)?;
        if descriptor.is_stored() {
            Ok(rustix::fs::fsync(descriptor)?)
        } else {
            Ok(())
        }
    }

    /// Whether closing it waits for a program that has yet to work on what was written.
    pub fn feeds_child(&self) -> bool {
        self.child.is_some() && self.access != Access::Read
    }

    /// For a pipe, waits for the other program, and gives its wait status; else 0.
    pub fn close(mut self, waiter: &Waiter) -> io::Result<i32> {
        let flushed = self.flush(waiter);
        self.device = Device::Nothing;
        match (flushed, self.child.take()) {
            (Err(error), _) if is_interruption(&error) => Err(error),
            (flushed, child) => child
                .map_or(Ok(0), |child| child.wait(waiter))
                .and_then(|status| flushed.and(Ok(status))),
        }
    }
}
