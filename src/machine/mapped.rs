//! Files that appear at addresses far above flat memory.
//!
//! Each has anonymous address space of its size, into which chunks are read when they are first used. The system's own
//! mapping of files would answer a shrinking file with a signal, and would keep changes outside every limit.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::path::{Path, PathBuf};

use super::Cell;
use super::account::{Account, Charge};
use super::throw::{self, Outcome, Throw};
use crate::host::c::regions::Regions;
use crate::host::mapping::{self, Mapping};
use crate::host::patching::{Patch, PatchedFile};

const FIRST_ADDRESS: Cell = 1 << 60;
const CHUNK: usize = 1 << 16;
/// Unchanged chunks are dropped once there are this many, unless a program jumps about.
const MOST_RESIDENT: usize = 768;
/// Each jump back to a chunk that is not there allows so many more, as far as memory does.
const MORE_PER_JUMP: usize = 4;
/// What the system and the books take for a mapping, about.
const MAPPING_CHARGE: u64 = 16 << 10;
/// A file is taken to be read only once after this many chunks in rising order, and keeps no more.
const STREAMING: usize = 32;
/// So many of the latest ranges stay valid, as a word may be using them all.
const RANGES_IN_USE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Touch {
    Nothing,
    Read,
    Write,
}

struct Mapped {
    address: Cell,
    length: usize,
    file: PatchedFile,
    /// The bytes, and after them a `Touch` for each chunk: what it is ready for.
    space: Mapping,
    /// The chunks that are read and unchanged.
    resident: VecDeque<usize>,
    /// The chunk that was read last, and how many were read before it in rising order.
    last_read: usize,
    streak: usize,
    /// What each changed chunk held before.
    originals: BTreeMap<usize, (Box<[u8]>, Charge)>,
    account: Account,
    _charge: Charge,
}

/// Addresses that native code may read without asking: two cells from each of `span`, at a pointer `shift` from it.
#[derive(Default)]
#[repr(C)]
pub struct Window {
    pub start: Cell,
    pub span: Cell,
    pub shift: Cell,
}

#[derive(Default)]
pub struct MappedFiles {
    pub(super) window: Window,
    files: Vec<Mapped>,
    /// With C allowed, the rest of the process is within reach too.
    foreign: Option<Regions>,
    /// Addresses are never used again, so a view of a file that is unmapped stays invalid.
    used: Cell,
    recent: [(Cell, Cell); RANGES_IN_USE],
    next_recent: usize,
    backward_jumps: usize,
    fault: Option<Throw>,
}

impl Mapped {
    #[inline]
    fn readiness(&mut self) -> &mut [u8] {
        let chunks = self.length.div_ceil(CHUNK);
        // SAFETY: the space was sized for this, and nothing else points there.
        unsafe { std::slice::from_raw_parts_mut(self.space.start().add(chunks * CHUNK), chunks) }
    }

    #[inline]
    fn holds(&self, address: Cell, length: Cell) -> bool {
        (self.length as u64)
            .checked_sub(address.wrapping_sub(self.address) as u64)
            .is_some_and(|room| length as u64 <= room)
    }

    fn chunk(&self, index: usize) -> *mut [u8] {
        std::ptr::slice_from_raw_parts_mut(
            self.space.start().wrapping_add(index * CHUNK),
            CHUNK.min(self.length - index * CHUNK),
        )
    }

    fn failure(&self, action: &str, error: &io::Error) -> Throw {
        Throw::io(error, &format!("{action} `{}`", self.file.path.display()))
    }

    fn prepare(&mut self, index: usize, touch: Touch) -> Outcome {
        if self.readiness()[index] == Touch::Nothing as u8 {
            // SAFETY: the chunk is inside the space, and no range that is in use has a chunk that is not ready.
            let bytes = unsafe { &mut *self.chunk(index) };
            self.file
                .read(index * CHUNK, bytes)
                .map_err(|error| self.failure("read", &error))?;
            self.resident.push_back(index);
            self.readiness()[index] = Touch::Read as u8;
        }
        if touch == Touch::Write && self.readiness()[index] != touch as u8 {
            let charge = self
                .account
                .charge(2 * CHUNK as u64, "more unsaved changes")?;
            // SAFETY: the chunk is inside the space.
            self.originals
                .insert(index, (unsafe { &*self.chunk(index) }.into(), charge));
            self.readiness()[index] = touch as u8;
        }
        Ok(())
    }

    /// Gives up the chunk that has been unchanged for longest and is not in use, and gives its pages.
    fn evict(&mut self, in_use: &[(Cell, Cell)]) -> Option<*mut u8> {
        for _ in 0..self.resident.len() {
            let index = self.resident.pop_front()?;
            let start = self.address + (index * CHUNK) as Cell;
            let overlaps = |&(address, length): &(Cell, Cell)| {
                address < start + CHUNK as Cell && start < address + length
            };
            if in_use.iter().any(overlaps) {
                self.resident.push_back(index);
            } else if self.readiness()[index] == Touch::Read as u8 {
                self.readiness()[index] = Touch::Nothing as u8;
                return Some(self.chunk(index).cast());
            }
        }
        None
    }

    fn patches(&self) -> impl Iterator<Item = Patch<'_>> {
        self.originals.iter().map(|(&index, (before, _))| Patch {
            position: index * CHUNK,
            before,
            // SAFETY: the chunk is inside the space, and `self` is borrowed.
            now: unsafe { &*self.chunk(index) },
        })
    }

    fn has_changes(&self) -> bool {
        self.patches().any(|patch| patch.before != patch.now)
    }
}

impl MappedFiles {
    pub fn was_used(&self) -> bool {
        self.used != 0 || self.foreign.is_some()
    }

    pub(super) fn admit_foreign(&mut self) {
        self.foreign = Some(Regions::default());
    }

    pub(super) fn reach_foreign(
        &mut self,
        address: Cell,
        length: Cell,
        touch: Touch,
    ) -> Option<*mut u8> {
        let regions = self.foreign.as_mut()?;
        let start = usize::try_from(address).ok()?;
        let wanted = start..start.checked_add(length.try_into().ok()?)?;
        regions
            .allow(wanted, touch == Touch::Write)
            .then(|| std::ptr::with_exposed_provenance_mut(start))
    }

    /// Gives the file's address and length.
    pub fn map(&mut self, path: &Path, account: &Account) -> Outcome<(Cell, Cell)> {
        let failed = |error: io::Error| Throw::io(&error, &format!("map `{}`", path.display()));
        let (file, length) = PatchedFile::open(path).map_err(failed)?;
        self.map_open(file, length, account).map_err(failed)
    }

    pub fn map_open(
        &mut self,
        file: PatchedFile,
        length: usize,
        account: &Account,
    ) -> io::Result<(Cell, Cell)> {
        let (address, chunks) = (FIRST_ADDRESS + self.used, length.div_ceil(CHUNK));
        let mut charge = Charge::default();
        if !charge.add(account, MAPPING_CHARGE) {
            return Err(io::Error::other(
                "too many files are mapped (raise the limit with --memory)",
            ));
        }
        let space = Mapping::new((chunks as u64).saturating_mul(CHUNK as u64 + 1).max(1))?;
        self.used = Some(self.used + ((chunks + 1) * CHUNK) as Cell)
            .filter(|&used| used < FIRST_ADDRESS)
            .ok_or(io::ErrorKind::OutOfMemory)?;
        let (resident, originals) = Default::default();
        self.files.push(Mapped {
            address,
            length,
            file,
            space,
            resident,
            last_read: 0,
            streak: 0,
            originals,
            account: account.clone(),
            _charge: charge,
        });
        Ok((address, length as Cell))
    }

    /// The start of a range, if it lies in one file and can be made ready. It stays valid for the next few calls.
    #[inline]
    pub(super) fn reach(&mut self, address: Cell, length: Cell, touch: Touch) -> Option<*mut u8> {
        if address < FIRST_ADDRESS {
            return self.reach_foreign(address, length, touch);
        }
        let which = self
            .files
            .iter()
            .position(|file| file.holds(address, length))?;
        let file = &mut self.files[which];
        let offset = (address - file.address) as usize;
        let start = file.space.start().wrapping_add(offset);
        if touch != Touch::Nothing {
            self.recent[self.next_recent % RANGES_IN_USE] = (address, length);
            self.next_recent = self.next_recent.wrapping_add(1);
            let chunks = offset / CHUNK..(offset + length as usize).div_ceil(CHUNK);
            if file.readiness()[chunks.clone()]
                .iter()
                .any(|&ready| ready < touch as u8)
            {
                self.fault = self.prepare(which, chunks, touch).err();
                return self.fault.is_none().then_some(start);
            }
        }
        Some(start)
    }

    /// As `reach`, and moves the window to the chunk of the address.
    #[cfg(feature = "jit")]
    pub(super) fn reach_window(
        &mut self,
        address: Cell,
        length: Cell,
        touch: Touch,
    ) -> Option<*mut u8> {
        let pointer = self.reach(address, length, touch)?;
        let Some((first, size)) = self.whole(address) else {
            return Some(pointer);
        };
        let start = address & -(CHUNK as Cell);
        let span = ((first + size - start).min(CHUNK as Cell) - 2 * super::CELL + 1).max(0);
        self.window = Window {
            start,
            span,
            shift: (pointer.expose_provenance() as Cell).wrapping_sub(address),
        };
        Some(pointer)
    }

    #[cold]
    fn prepare(
        &mut self,
        which: usize,
        mut chunks: std::ops::Range<usize>,
        touch: Touch,
    ) -> Outcome {
        if (chunks.len() * CHUNK) as u64 > self.files[which].account.left() / 2 {
            let reason = "this word needs its whole range in memory: give it a smaller view, or raise --memory";
            return Err(Throw::new(throw::ALLOCATE_FAILED, reason));
        }
        chunks.try_for_each(|index| {
            if self.files[which].readiness()[index] == Touch::Nothing as u8 {
                self.find_pages(which, index);
            }
            self.files[which].prepare(index, touch)
        })
    }

    /// Commits the pages of a chunk, if possible by taking those of another.
    fn find_pages(&mut self, which: usize, index: usize) {
        let file = &mut self.files[which];
        file.streak = if index > file.last_read {
            file.streak + 1
        } else {
            0
        };
        self.backward_jumps += usize::from(index + 1 < file.last_read);
        file.last_read = index;
        let is_streaming = file.streak > STREAMING;
        let wanted = MOST_RESIDENT + MORE_PER_JUMP * self.backward_jumps;
        let room = (file.account.left() as usize / CHUNK / 2).min(wanted);
        let pages = file.chunk(index).cast();
        let mut is_committed = false;
        if is_streaming && let Some(old) = file.evict(&self.recent) {
            self.window = Window::default();
            // SAFETY: both are whole chunks, and each will be read before its next use.
            is_committed = unsafe { mapping::recycle(old, pages, CHUNK) };
        }
        while self.resident() >= room
            && let Some(old) = self.evict_from_largest()
        {
            self.window = Window::default();
            // SAFETY: as above.
            unsafe {
                match is_committed {
                    true => mapping::renew(old, CHUNK),
                    false => is_committed = mapping::recycle(old, pages, CHUNK),
                }
            }
        }
        if !is_committed {
            mapping::populate(pages, CHUNK);
        }
    }

    fn resident(&self) -> usize {
        self.files.iter().map(|file| file.resident.len()).sum()
    }

    fn evict_from_largest(&mut self) -> Option<*mut u8> {
        let largest = self
            .files
            .iter_mut()
            .max_by_key(|file| file.resident.len())?;
        largest.evict(&self.recent)
    }

    /// Fills a buffer straight from a file, which for bytes that are used once is quicker than
    /// making their chunks ready. Gives `None` unless they lie in a file that has no changes.
    pub fn read_past_chunks(&self, address: Cell, buffer: &mut [u8]) -> Option<Outcome> {
        let mut files = self.files.iter();
        let file = files.find(|file| file.holds(address, buffer.len() as Cell))?;
        file.originals.is_empty().then(|| {
            let result = file.file.read((address - file.address) as usize, buffer);
            result.map_err(|error| file.failure("read", &error))
        })
    }

    pub(super) fn take_fault(&mut self) -> Option<Throw> {
        self.fault.take()
    }

    /// The file that a view lies in.
    fn index_of(&self, address: Cell, length: Cell) -> Outcome<usize> {
        let refusal = || {
            Throw::of_word(
                throw::INVALID_ADDRESS,
                "needs a view of a file that is mapped",
            )
        };
        self.files
            .iter()
            .position(|file| file.holds(address, length))
            .ok_or_else(refusal)
    }

    /// The view of the whole file that an address lies in.
    pub fn whole(&self, address: Cell) -> Option<(Cell, Cell)> {
        self.files
            .iter()
            .find(|file| file.holds(address, 0))
            .map(|file| (file.address, file.length as Cell))
    }

    /// The file that `save` would write to, if any.
    pub fn path_to_save(&self, address: Cell, length: Cell) -> Outcome<Option<PathBuf>> {
        let file = &self.files[self.index_of(address, length)?];
        Ok(file.has_changes().then(|| file.file.absolute.clone()))
    }

    /// Writes the changed bytes of the file that a view lies in.
    pub fn save(&mut self, address: Cell, length: Cell) -> Outcome {
        let which = self.index_of(address, length)?;
        let file = &mut self.files[which];
        file.file
            .patch(&file.patches().collect::<Vec<_>>())
            .map_err(|error| file.failure("save the changes to", &error))?;
        for index in std::mem::take(&mut file.originals).into_keys() {
            file.readiness()[index] = Touch::Read as u8;
            file.resident.push_back(index);
        }
        Ok(())
    }

    pub fn unmap(&mut self, address: Cell, length: Cell) -> Outcome {
        self.window = Window::default();
        self.index_of(address, length)
            .map(|which| drop(self.files.remove(which)))
    }

    /// The files that have unsaved changes.
    #[cfg(feature = "console")]
    pub fn unsaved(&self) -> Vec<PathBuf> {
        self.files
            .iter()
            .filter(|file| !file.file.is_temporary() && file.has_changes())
            .map(|file| file.file.path.clone())
            .collect()
    }
}
