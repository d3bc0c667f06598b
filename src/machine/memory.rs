//! Flat memory: one byte array, reserved up front and committed as it is touched.

use std::io;
use std::sync::{Arc, Weak};

use super::heap::{self, Heap};
use super::mapped::{MappedFiles, Touch};
use super::registers::{Registers, STACK_SLACK, Signals, Stack};
use super::throw::{self, Outcome, Throw};
use super::{CELL, Cell, DATA_SPACE, Variable};
use crate::host::mapping::{self, Mapping};
use crate::host::{Stop, Waiter};

/// Lower addresses are invalid, so that `0 @` throws.
pub const FIRST_ADDRESS: Cell = 4096;
/// With C allowed, flat memory from here on is also at these addresses of the process. The system gives no lower ones.
pub const FIRST_FOR_C: Cell = 1 << 16;
/// Where `Registers` lies, relative to address 0.
pub const REGISTERS_OFFSET: isize = -512;
/// Where `Signals` lies, relative to address 0.
pub const SIGNALS_OFFSET: isize = -1024;
/// Bytes mapped before address 0: a whole page on every host.
const HEADER: usize = 1 << 16;
/// Freed blocks of at least this size go back to the system.
const RELEASED_SIZE: u64 = 256 * heap::PAGE;
const _: () = assert!(size_of::<Registers>() <= REGISTERS_OFFSET.unsigned_abs());

/// A random address below 1 GiB. Where flat memory starts so low, native code needs no register to find it.
fn low_address() -> usize {
    use std::hash::BuildHasher;
    (1 << 28) + std::hash::RandomState::new().hash_one(0) as usize % (1 << 13) * HEADER
}

/// Native code checks only the low 32 bits of a stack pointer, so no stack may cross a multiple of 2^32.
fn place_stack(earliest: *mut Cell, cells: usize) -> *mut Cell {
    let boundary = earliest.addr().next_multiple_of(1 << 32);
    let crosses = earliest.wrapping_add(cells).addr() > boundary;
    if crosses {
        earliest.with_addr(boundary)
    } else {
        earliest
    }
}

/// Flat memory, with the registers before it and the stacks after it.
pub struct Memory {
    mapping: Arc<Mapping>,
    base: *mut u8,
    size: u64,
    /// Flat memory as C sees it.
    mirror: Option<Mapping>,
}

// SAFETY: the pointers lead to the mapping and the heap, which only this value uses, apart from the atomic `Signals`.
unsafe impl Send for Memory {}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: `new` made these pointers from boxes.
        drop(unsafe {
            (
                Box::from_raw(self.registers().heap),
                Box::from_raw(self.registers().mapped),
            )
        });
    }
}

impl Memory {
    /// Fails if the system would refuse this much address space.
    pub(super) fn probe(bytes: u64) -> io::Result<()> {
        Mapping::new(bytes).map(drop)
    }

    /// `stacks` holds the capacities of the data, return, float and locals stacks.
    pub(super) fn new(
        size: u64,
        heap_start: Cell,
        stacks: [usize; 4],
        may_be_low: bool,
    ) -> io::Result<Self> {
        assert!(size >= DATA_SPACE as u64);
        // Each may have to start later by its own size.
        let stack_cells: usize = stacks
            .iter()
            .map(|cells| 2 * (cells + 2 * STACK_SLACK))
            .sum();
        let mapping = Arc::new(Mapping::near(
            if may_be_low { low_address() } else { 0 },
            HEADER as u64 + size + stack_cells as u64 * CELL as u64,
        )?);
        let base = mapping.start().wrapping_add(HEADER);
        let mut next = base.wrapping_add(size as usize).cast::<Cell>();
        let heap = Box::new(Heap::new(heap_start, size as Cell));
        let mut memory = Memory {
            mapping,
            base,
            size,
            mirror: None,
        };
        let registers = memory.registers_mut();
        (registers.heap, registers.mapped) = (Box::into_raw(heap), Box::into_raw(Box::default()));
        [
            registers.data,
            registers.returns,
            registers.float,
            registers.locals,
        ] = stacks.map(|capacity| {
            let bottom = place_stack(next, capacity + 2 * STACK_SLACK).wrapping_add(STACK_SLACK);
            next = bottom.wrapping_add(capacity + STACK_SLACK);
            // SAFETY: the mapping was sized for this, and owns the registers that hold the stack.
            unsafe { Stack::new(bottom, capacity) }
        });
        registers.spans = [1, 2, 4, 8].map(|width| size - FIRST_ADDRESS as u64 - width + 1);
        Ok(memory)
    }

    /// Makes each address mean the same to Forth and to C. Memory must still be unused.
    pub(super) fn share_with_c(&mut self) -> io::Result<()> {
        let range = HEADER + FIRST_FOR_C as usize..HEADER + self.size as usize;
        // SAFETY: nothing is stored there yet.
        self.mirror = Some(unsafe { self.mapping.mirror(range, FIRST_FOR_C as usize) }?);
        self.mapped().admit_foreign();
        Ok(())
    }

    /// Where address 0 is.
    #[cfg(feature = "jit")]
    pub fn base(&self) -> usize {
        self.base.expose_provenance()
    }

    pub fn size(&self) -> Cell {
        self.size as Cell
    }

    pub fn registers(&self) -> &Registers {
        // SAFETY: inside the header, aligned, and valid when zeroed.
        unsafe { &*self.base.offset(REGISTERS_OFFSET).cast() }
    }

    pub fn registers_mut(&mut self) -> &mut Registers {
        // SAFETY: as in `registers`.
        unsafe { &mut *self.base.offset(REGISTERS_OFFSET).cast() }
    }

    pub fn signals(&self) -> &Signals {
        signals_in(&self.mapping)
    }

    pub fn remote(&self, waiter: &Waiter) -> Remote {
        Remote(Arc::downgrade(&self.mapping), waiter.for_requests())
    }

    pub(super) fn ram(&mut self) -> Ram {
        Ram { base: self.base }
    }

    pub fn mapped(&mut self) -> &mut MappedFiles {
        // SAFETY: it lives as long as `self`, which is borrowed.
        unsafe { &mut *self.registers().mapped }
    }

    /// Whether there may be valid addresses outside flat memory.
    pub fn has_mapped(&self) -> bool {
        // SAFETY: it lives as long as `self`.
        unsafe { &*self.registers().mapped }.was_used()
    }

    #[cfg(feature = "jit")]
    pub fn window_address(&self) -> usize {
        self.registers().mapped.expose_provenance() + std::mem::offset_of!(MappedFiles, window)
    }

    #[inline]
    fn locate(&self, address: Cell, length: Cell, touch: Touch) -> Outcome<*mut u8> {
        let ram = Ram { base: self.base };
        // SAFETY: `self` keeps the mapping alive.
        unsafe {
            ram.range(address, length)
                .or_else(|| ram.mapped_range(address, length, touch))
        }
        .ok_or_else(|| self.refusal(address, length))
    }

    /// Why a range cannot be used.
    #[cold]
    pub fn refusal(&self, address: Cell, length: Cell) -> Throw {
        self.mapped_fault().unwrap_or_else(|| {
            Throw::new(
                throw::INVALID_ADDRESS,
                format!("invalid memory address: {length} bytes at {address}"),
            )
        })
    }

    /// Why the last access failed, if it was to a mapped file.
    pub fn mapped_fault(&self) -> Option<Throw> {
        // SAFETY: it lives as long as `self`, and no reference to it is kept.
        unsafe { &mut *self.registers().mapped }.take_fault()
    }

    /// Throws unless a range is valid. This reads nothing of a mapped file.
    #[inline]
    pub fn check(&self, address: Cell, length: Cell) -> Outcome {
        self.locate(address, length, Touch::Nothing).map(drop)
    }

    #[inline(always)]
    pub fn bytes(&self, address: Cell, length: Cell) -> Outcome<&[u8]> {
        // SAFETY: the range was checked, and is borrowed with `self`.
        self.locate(address, length, Touch::Read)
            .map(|start| unsafe { std::slice::from_raw_parts(start, length as usize) })
    }

    /// As `bytes`, but only for flat memory.
    #[inline(always)]
    pub fn flat(&self, address: Cell, length: Cell) -> Option<&[u8]> {
        // SAFETY: `self` keeps the mapping alive, and the range is checked and borrowed with it.
        unsafe {
            let start = Ram { base: self.base }.range(address, length)?;
            Some(std::slice::from_raw_parts(start, length as usize))
        }
    }

    /// As `bytes`, but empty if the range is not valid.
    #[inline(always)]
    pub fn bytes_or_empty(&self, address: Cell, length: Cell) -> &[u8] {
        self.flat(address, length)
            .unwrap_or_else(|| self.mapped_or_empty(address, length))
    }

    #[cold]
    fn mapped_or_empty(&self, address: Cell, length: Cell) -> &[u8] {
        self.bytes(address, length).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn get(&self, variable: Variable) -> Cell {
        // SAFETY: `new` has seen that memory holds the system variables, which are aligned.
        Cell::from_le(unsafe {
            self.base
                .add(variable.address() as usize)
                .cast::<Cell>()
                .read()
        })
    }

    #[inline(always)]
    pub(super) fn set(&mut self, variable: Variable, value: Cell) {
        // SAFETY: as in `get`.
        unsafe {
            self.base
                .add(variable.address() as usize)
                .cast::<Cell>()
                .write(value.to_le())
        }
    }

    #[inline]
    pub fn bytes_mut(&mut self, address: Cell, length: Cell) -> Outcome<&mut [u8]> {
        // SAFETY: as in `bytes`.
        self.locate(address, length, Touch::Write)
            .map(|start| unsafe { std::slice::from_raw_parts_mut(start, length as usize) })
    }

    #[inline]
    pub fn write(&mut self, address: Cell, bytes: &[u8]) -> Outcome {
        self.bytes_mut(address, bytes.len() as Cell)
            .map(|target| target.copy_from_slice(bytes))
    }

    pub fn fetch(&self, address: Cell) -> Outcome<Cell> {
        // SAFETY: the range was checked.
        self.locate(address, CELL, Touch::Read)
            .map(|at| Cell::from_le(unsafe { at.cast::<Cell>().read_unaligned() }))
    }

    pub fn store(&mut self, address: Cell, x: Cell) -> Outcome {
        self.write(address, &x.to_le_bytes())
    }

    #[inline(always)]
    fn heap(&mut self) -> &mut Heap {
        // SAFETY: it lives as long as `self`, which is borrowed.
        unsafe { &mut *self.registers().heap }
    }

    #[inline]
    pub fn allocate(&mut self, size: u64) -> Option<Cell> {
        self.heap().allocate(size)
    }

    /// Gives `None` unless `address` is an allocated block.
    #[inline]
    pub fn free(&mut self, address: Cell) -> Option<()> {
        let size = self.heap().free(address)?;
        if size >= RELEASED_SIZE {
            // SAFETY: `range` checks the pages, and nothing borrows them.
            unsafe { mapping::release(self.ram().range(address, size as Cell)?, size as usize) };
        }
        Some(())
    }

    /// Frees what `malloc` gave, as programs for Gforth expect. Gives false unless the address may be such a block.
    #[cold]
    pub fn free_foreign(&mut self, address: Cell) -> bool {
        let is_foreign = self.mirror.is_some() && address >= self.size();
        let block = is_foreign
            .then(|| self.mapped().reach_foreign(address, 1, Touch::Write))
            .flatten();
        // SAFETY: there is none: the user has allowed C.
        block
            .map(|block| unsafe { libc::free(block.cast()) })
            .is_some()
    }

    /// Moves a block to one of `size` bytes. On failure the block stays as it was.
    #[inline]
    pub fn resize(&mut self, address: Cell, size: u64) -> Option<Cell> {
        let capacity = self.heap().capacity(address)?;
        if size <= capacity && size.max(heap::GRAIN) > capacity / 2 {
            return Some(address);
        }
        self.relocate(address, capacity, size)
    }

    #[inline(never)]
    fn relocate(&mut self, address: Cell, capacity: u64, size: u64) -> Option<Cell> {
        // Growing by at least a half keeps many small steps linear in time.
        let generous = if size > capacity {
            size.max(capacity + capacity / 2)
        } else {
            size
        };
        let Some(new) = self.allocate(generous).or_else(|| self.allocate(size)) else {
            return (size <= capacity).then_some(address);
        };
        let (ram, length) = (self.ram(), size.min(capacity) as Cell);
        // SAFETY: both blocks are checked, and nothing borrows them.
        unsafe {
            ram.range(address, length)?
                .copy_to(ram.range(new, length)?, length as usize)
        };
        self.free(address).map(|()| new)
    }
}

fn signals_in(mapping: &Mapping) -> &Signals {
    // SAFETY: inside the header, aligned, valid when zeroed, and made of atomics.
    unsafe { &*mapping.start().add(HEADER).offset(SIGNALS_OFFSET).cast() }
}

/// Reaches a machine's `Signals` from another thread without keeping its memory alive.
#[derive(Clone, Debug)]
pub struct Remote(Weak<Mapping>, Waiter);

impl Remote {
    pub fn request(&self, stop: Stop) {
        self.1.request(stop);
        if let Some(mapping) = self.0.upgrade() {
            signals_in(&mapping).trip();
        }
    }
}

/// Flat memory as one pointer. Every method checks its addresses, and needs the `Memory` alive and unborrowed.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Ram {
    base: *mut u8,
}

impl Ram {
    /// Stands in where a primitive is known not to touch memory.
    pub const NONE: Ram = Ram {
        base: std::ptr::null_mut(),
    };

    /// The memory whose `base` this is.
    #[cfg(feature = "jit")]
    pub fn at(base: usize) -> Self {
        Ram {
            base: std::ptr::with_exposed_provenance_mut(base),
        }
    }

    #[inline(always)]
    pub fn registers(self) -> *mut Registers {
        self.base.wrapping_offset(REGISTERS_OFFSET).cast()
    }

    #[inline(always)]
    unsafe fn locate<const WIDTH: usize>(self, address: Cell) -> Option<*mut [u8; WIDTH]> {
        // SAFETY: the caller keeps the memory alive.
        let span = unsafe { (*self.registers()).spans[WIDTH.ilog2() as usize] };
        ((address.wrapping_sub(FIRST_ADDRESS) as u64) < span)
            .then(|| self.base.wrapping_add(address as usize).cast())
    }

    /// Reads `WIDTH` bytes as an unsigned little-endian number.
    #[inline(always)]
    pub unsafe fn load<const WIDTH: usize>(self, address: Cell) -> Option<Cell> {
        let mut bytes = [0; 8];
        // `copy_from_slice` is not inlined in every build, and would then keep a handler from ending in a jump.
        // SAFETY: `locate` checked the address.
        *bytes.first_chunk_mut()? = unsafe { self.locate::<WIDTH>(address)?.read() };
        Some(Cell::from_le_bytes(bytes))
    }

    #[inline(always)]
    pub unsafe fn store<const WIDTH: usize>(self, address: Cell, x: Cell) -> Option<()> {
        // SAFETY: `locate` checked the address.
        unsafe {
            self.locate::<WIDTH>(address)?
                .write(*x.to_le_bytes().first_chunk()?)
        };
        Some(())
    }

    /// The start of a range that lies inside memory. An empty one is valid anywhere.
    #[inline(always)]
    pub unsafe fn range(self, address: Cell, length: Cell) -> Option<*mut u8> {
        if length == 0 {
            // Copying nothing is slow at a page that has never been touched.
            return Some(self.registers().cast());
        }
        // SAFETY: the caller keeps the memory alive.
        let span = unsafe { (*self.registers()).spans[0] };
        let room = span.checked_sub(address.wrapping_sub(FIRST_ADDRESS) as u64)?;
        (length as u64 <= room).then(|| self.base.wrapping_add(address as usize))
    }

    /// The start of a range of a mapped file. See `MappedFiles::reach` for how long it is valid.
    #[inline(never)]
    pub unsafe fn mapped_range(self, address: Cell, length: Cell, touch: Touch) -> Option<*mut u8> {
        // SAFETY: the mapped files live as long as the memory.
        unsafe { &mut *(*self.registers()).mapped }.reach(address, length, touch)
    }

    #[cfg(feature = "jit")]
    pub unsafe fn mapped_window(
        self,
        address: Cell,
        length: Cell,
        touch: Touch,
    ) -> Option<*mut u8> {
        // SAFETY: as in `mapped_range`.
        unsafe { &mut *(*self.registers()).mapped }.reach_window(address, length, touch)
    }

    #[inline(always)]
    pub unsafe fn dictionary<'a>(self) -> &'a super::dictionary::Dictionary {
        // SAFETY: `Machine::ram` made this value, and the machine is not used while its code runs.
        unsafe { &*(*self.registers()).dictionary }
    }
}
