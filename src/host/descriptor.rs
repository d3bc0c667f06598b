//! A file descriptor whose every wait can be stopped. Signals, short writes and hang-ups end here.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

use rustix::fs::{FileType, Mode, OFlags, SeekFrom};
use rustix::io::Errno;

use super::Waiter;
use super::waiting::{NAP, PollFlags};

/// A pipe that is ready takes this much without blocking.
const READY_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Both,
}

enum Handle {
    /// It never blocks, as it is in non-blocking mode.
    Own(OwnedFd),
    /// A standard stream. Its mode is shared with other programs, so it is left alone.
    #[cfg_attr(not(feature = "console"), expect(dead_code))]
    Shared(BorrowedFd<'static>),
}

pub struct Descriptor {
    handle: Handle,
    kind: FileType,
    /// Whether it was a terminal. One that has hung up denies that.
    pub is_terminal: bool,
}

impl AsFd for Descriptor {
    fn as_fd(&self) -> BorrowedFd<'_> {
        match &self.handle {
            Handle::Own(owned) => owned.as_fd(),
            Handle::Shared(shared) => *shared,
        }
    }
}

fn is_fifo(path: &Path) -> bool {
    rustix::fs::stat(path)
        .is_ok_and(|status| FileType::from_raw_mode(status.st_mode) == FileType::Fifo)
}

impl Descriptor {
    fn new(handle: Handle) -> Self {
        let mut this = Descriptor {
            handle,
            kind: FileType::Unknown,
            is_terminal: false,
        };
        this.kind = rustix::fs::fstat(&this)
            .map_or(this.kind, |status| FileType::from_raw_mode(status.st_mode));
        this.is_terminal = this.kind == FileType::CharacterDevice && rustix::termios::isatty(&this);
        this
    }

    /// Standard input, output and error.
    #[cfg(feature = "console")]
    pub fn standard() -> [Self; 3] {
        use rustix::stdio::{stderr, stdin, stdout};
        [stdin(), stdout(), stderr()].map(|stream| Descriptor::new(Handle::Shared(stream)))
    }

    pub(super) fn non_blocking(end: OwnedFd) -> io::Result<Self> {
        rustix::io::ioctl_fionbio(&end, true)?;
        Ok(Descriptor::new(Handle::Own(end)))
    }

    /// Opens a file; with `permissions`, makes it anew. A FIFO that is opened for writing waits for its reader.
    pub fn open(
        path: &Path,
        access: Access,
        permissions: Option<u32>,
        waiter: &Waiter,
    ) -> io::Result<Self> {
        let mut flags = OFlags::CLOEXEC | OFlags::NONBLOCK | OFlags::NOCTTY;
        flags |= [OFlags::RDONLY, OFlags::WRONLY, OFlags::RDWR][access as usize];
        flags.set(OFlags::CREATE | OFlags::TRUNC, permissions.is_some());
        let mode = Mode::from_bits_truncate(permissions.unwrap_or(0) as _);
        let this = loop {
            match rustix::fs::open(path, flags, mode) {
                Err(Errno::NXIO) if is_fifo(path) => waiter.sleep(NAP)?,
                Err(Errno::INTR | Errno::AGAIN) => waiter.sleep(NAP)?,
                opened => break Descriptor::new(Handle::Own(opened?)),
            }
        };
        if this.kind == FileType::Directory {
            Err(Errno::ISDIR.into())
        } else {
            Ok(this)
        }
    }

    /// Whether opening this file may wait for another program.
    pub fn opening_waits(path: &Path) -> bool {
        is_fifo(path)
    }

    /// For a FIFO, waits until a writer has come. Finding that out may read some bytes, which this gives.
    pub(super) fn await_writer(&self, waiter: &Waiter) -> io::Result<Vec<u8>> {
        let mut first = [0];
        if self.kind != FileType::Fifo {
            return Ok(Vec::new());
        }
        loop {
            match rustix::io::read(self, &mut first) {
                Ok(0)
                    if waiter
                        .until(&[(self.as_fd(), PollFlags::IN)], Some(NAP))?
                        .is_none() => {}
                Ok(0) | Err(_) => return Ok(Vec::new()),
                Ok(_) => return Ok(first.into()),
            }
        }
    }

    /// Whether it is a file or a disk, which has positions and never waits for another program.
    pub fn is_stored(&self) -> bool {
        matches!(self.kind, FileType::RegularFile | FileType::BlockDevice)
    }

    fn must_ask_first(&self) -> bool {
        !self.is_stored() && matches!(self.handle, Handle::Shared(_))
    }

    pub fn has_input(&self, waiter: &Waiter) -> io::Result<bool> {
        Ok(self.is_stored()
            || waiter
                .until(&[(self.as_fd(), PollFlags::IN)], Some(Duration::ZERO))?
                .is_some())
    }

    fn when_ready(
        &self,
        events: PollFlags,
        waiter: &Waiter,
        mut transfer: impl FnMut() -> rustix::io::Result<usize>,
    ) -> io::Result<usize> {
        let mut must_wait = self.must_ask_first();
        loop {
            if must_wait {
                waiter.until_ready(self, events)?;
            }
            match transfer() {
                Err(Errno::AGAIN | Errno::INTR) => must_wait = true,
                // A terminal that has hung up is like a pipe whose other end is closed.
                Err(Errno::IO) if self.is_terminal && events == PollFlags::IN => return Ok(0),
                Err(Errno::IO) if self.is_terminal => return Err(Errno::PIPE.into()),
                result => return Ok(result?),
            }
        }
    }

    /// Gives 0 at the end.
    pub fn read(&self, buffer: &mut [u8], waiter: &Waiter) -> io::Result<usize> {
        self.when_ready(PollFlags::IN, waiter, || {
            rustix::io::read(self, &mut *buffer)
        })
    }

    /// Writes at least one byte.
    pub fn write(&self, bytes: &[u8], waiter: &Waiter) -> io::Result<usize> {
        let most = if self.must_ask_first() {
            READY_BYTES
        } else {
            usize::MAX
        };
        let bytes = &bytes[..bytes.len().min(most)];
        self.when_ready(PollFlags::OUT, waiter, || match self.kind {
            // A program that embeds Octlet need not ignore SIGPIPE.
            #[cfg(target_os = "linux")]
            FileType::Socket => rustix::net::send(self, bytes, rustix::net::SendFlags::NOSIGNAL),
            _ => rustix::io::write(self, bytes),
        })
    }

    pub fn seek(&self, position: SeekFrom) -> io::Result<u64> {
        Ok(rustix::fs::seek(self, position)?)
    }

    /// Seeking measures block devices too, whose status says 0.
    pub fn size(&self) -> io::Result<u64> {
        let position = self.seek(SeekFrom::Current(0))?;
        let size = self.seek(SeekFrom::End(0))?;
        self.seek(SeekFrom::Start(position)).map(|_| size)
    }

    /// Rows and columns, if it is a terminal that knows them.
    pub fn window(&self) -> Option<(u16, u16)> {
        let size = self
            .is_terminal
            .then(|| rustix::termios::tcgetwinsize(self).ok())??;
        (size.ws_row > 0 && size.ws_col > 0).then_some((size.ws_row, size.ws_col))
    }
}
