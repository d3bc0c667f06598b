//! Where decoded bytes go: nowhere, to the heap, to a temporary file, or into an extraction.

use std::fs::File;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::STDERR;
#[cfg(feature = "unpack")]
use crate::host::extracting::{Extraction, NewFile};
use crate::host::patching::PatchedFile;
use crate::machine::throw::{Outcome, Throw};
use crate::machine::{Cell, Machine, heap};

/// A spool goes on in a temporary file once it is this large, or takes this part of the memory.
const MOST_SPOOLED: u64 = 4 << 20;
const SPOOLED_PART: u64 = 64;
const FIRST_PROGRESS: Duration = Duration::from_millis(700);
const NEXT_PROGRESS: Duration = Duration::from_millis(200);
const CLEAR_LINE: &str = "\r\x1b[K";

/// A block that grows on the machine's heap, and so counts against its memory.
#[derive(Clone, Copy)]
pub struct Block {
    pub address: Cell,
    pub length: Cell,
}

impl Block {
    pub fn new(m: &mut Machine) -> Outcome<Self> {
        let address = m.allocate_copy(&[])?;
        Ok(Block { address, length: 0 })
    }

    /// Gives the block that `fill` has filled, or frees it if that throws.
    pub fn build<T>(
        m: &mut Machine,
        fill: impl FnOnce(&mut Machine, &mut Block) -> Outcome<T>,
    ) -> Outcome<(Block, T)> {
        let mut block = Block::new(m)?;
        match fill(m, &mut block) {
            Ok(result) => Ok((block, result)),
            Err(throw) => {
                m.memory.free(block.address);
                Err(throw)
            }
        }
    }

    pub fn append(&mut self, m: &mut Machine, bytes: &[u8]) -> Outcome {
        let length = self.length as u64 + bytes.len() as u64;
        let resized = m.memory.resize(self.address, length);
        self.address = resized.ok_or_else(|| heap::exhausted(length))?;
        m.memory.write(self.address + self.length, bytes)?;
        self.length = length as Cell;
        Ok(())
    }
}

pub enum Target {
    Nowhere,
    Heap(Block),
    /// Becomes `Temporary` when it grows large.
    Spool(Block),
    Temporary(File),
    #[cfg(feature = "unpack")]
    Extracted(NewFile),
}

pub struct Outlet {
    pub target: Target,
    pub size: u64,
    pub limit: u64,
    sum: crc32fast::Hasher,
}

fn spool_failed(error: io::Error) -> Throw {
    let folder = std::env::temp_dir();
    let action = format!(
        "write a temporary file in `{}` (TMPDIR names another)",
        folder.display()
    );
    Throw::io(&error, &action)
}

impl Outlet {
    pub fn new(target: Target, limit: u64) -> Self {
        Outlet {
            target,
            size: 0,
            limit,
            sum: crc32fast::Hasher::new(),
        }
    }

    pub fn crc(&self) -> u32 {
        self.sum.clone().finalize()
    }

    /// Writes as much as the limit allows, and tells whether that was all.
    pub fn write(&mut self, m: &mut Machine, offered: &[u8]) -> Outcome<bool> {
        let bytes = &offered[..(self.limit - self.size).min(offered.len() as u64) as usize];
        let size = self.size + bytes.len() as u64;
        let is_large = size > MOST_SPOOLED.min(m.limits.memory / SPOOLED_PART);
        if let Target::Spool(block) = self.target
            && is_large
            && !m.limits.sandbox
        {
            self.spill(m, block)?;
        }
        match &mut self.target {
            Target::Nowhere => {}
            Target::Heap(block) | Target::Spool(block) => block.append(m, bytes)?,
            Target::Temporary(file) => file.write_all(bytes).map_err(spool_failed)?,
            #[cfg(feature = "unpack")]
            Target::Extracted(file) => {
                let written = file.write(bytes);
                written.map_err(|error| Throw::io(&error, "write it"))?;
            }
        }
        self.sum.update(bytes);
        self.size = size;
        m.note_progress(bytes.len() as u64)?;
        Ok(bytes.len() == offered.len())
    }

    fn spill(&mut self, m: &mut Machine, block: Block) -> Outcome {
        let mut file = tempfile::tempfile().map_err(spool_failed)?;
        let bytes = m.memory.bytes(block.address, block.length)?;
        file.write_all(bytes).map_err(spool_failed)?;
        m.memory.free(block.address);
        self.target = Target::Temporary(file);
        Ok(())
    }

    /// What a spool holds, on the heap or as a mapped file. Other outlets give no view.
    pub fn into_view(self, m: &mut Machine) -> Outcome<(Cell, Cell)> {
        match self.target {
            Target::Heap(block) | Target::Spool(block) => Ok((block.address, block.length)),
            Target::Temporary(file) => {
                let file = PatchedFile::temporary(file);
                let mapped = m
                    .memory
                    .mapped()
                    .map_open(file, self.size as usize, &m.account);
                mapped.map_err(spool_failed)
            }
            _ => Ok((0, 0)),
        }
    }
}

/// A line on the terminal that counts the bytes of long work.
pub struct Progress {
    bytes: u64,
    due: Instant,
    is_shown: bool,
}

#[derive(Default)]
pub struct Outlets {
    /// The last is being poured into.
    pub open: Vec<Outlet>,
    #[cfg(feature = "unpack")]
    pub extraction: Option<Extraction>,
    progress: Option<Progress>,
    /// What decoders read from and write to. It is kept, as an archive may have a million small members.
    pub(super) buffer: Vec<u8>,
}

impl Machine {
    /// Shows progress from now on if standard error is a terminal, or ends that.
    pub fn watch_progress(&mut self, is_wanted: bool) -> Outcome {
        self.hide_progress()?;
        let descriptor = self.files.stream(STDERR).descriptor();
        let is_terminal = descriptor.is_ok_and(|descriptor| descriptor.is_terminal);
        self.files.outlets.progress = (is_wanted && is_terminal).then(|| Progress {
            bytes: 0,
            due: Instant::now() + FIRST_PROGRESS,
            is_shown: false,
        });
        Ok(())
    }

    pub fn note_progress(&mut self, bytes: u64) -> Outcome {
        let Some(progress) = &mut self.files.outlets.progress else {
            return Ok(());
        };
        progress.bytes += bytes;
        if Instant::now() < progress.due {
            return Ok(());
        }
        progress.due = Instant::now() + NEXT_PROGRESS;
        progress.is_shown = true;
        let line = format!("{CLEAR_LINE}{} MB so far", progress.bytes / 1_000_000);
        self.write_bytes(STDERR, line.as_bytes()).map(drop)
    }

    /// Makes way for other output.
    pub fn hide_progress(&mut self) -> Outcome {
        let progress = self.files.outlets.progress.as_mut();
        if progress.is_some_and(|progress| std::mem::take(&mut progress.is_shown)) {
            self.write_bytes(STDERR, CLEAR_LINE.as_bytes()).map(drop)?;
        }
        Ok(())
    }
}
