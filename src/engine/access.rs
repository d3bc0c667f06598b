//! What a primitive may reach: checked memory, and the dictionary.

use super::operands::Trap;
use crate::machine::Cell;
use crate::machine::dictionary::Word;
use crate::machine::mapped::Touch;
use crate::machine::memory::Ram;

/// The machine, for the length of one primitive. Every `unsafe` block here rests on the promise that `new` asks for.
#[derive(Clone, Copy)]
pub struct Access {
    ram: Ram,
    /// Handlers leave mapped files to a second attempt, since a call on their way would slow them all.
    reaches_files: bool,
}

/// Runs `with::<N>` for the `N` that lets two pieces of `N` bytes cover a short length, and else `otherwise`.
/// For so few bytes, a call of the C library takes longer than the work.
macro_rules! in_two_pieces {
    ($length:expr, $with:ident $arguments:tt, $otherwise:expr) => {
        match $length {
            0 => {}
            1 => $with::<1> $arguments,
            2..4 => $with::<2> $arguments,
            4..8 => $with::<4> $arguments,
            8..16 => $with::<8> $arguments,
            16..32 => $with::<16> $arguments,
            32..=64 => $with::<32> $arguments,
            _ => $otherwise,
        }
    };
}

/// # Safety
/// Both ranges must be valid, and `N` bytes long at least.
#[inline(always)]
unsafe fn copy_ends<const N: usize>(source: *const u8, target: *mut u8, length: usize) {
    // SAFETY: see above. The ranges may overlap, so both pieces are read first.
    unsafe {
        let (head, tail) = (
            source.cast::<[u8; N]>().read(),
            source.add(length - N).cast::<[u8; N]>().read(),
        );
        target.cast::<[u8; N]>().write(head);
        target.add(length - N).cast::<[u8; N]>().write(tail);
    }
}

/// # Safety
/// The range must be valid, and `N` bytes long at least.
#[inline(always)]
unsafe fn fill_ends<const N: usize>(target: *mut u8, length: usize, byte: u8) {
    // SAFETY: see above.
    unsafe {
        target.write_bytes(byte, N);
        target.add(length - N).write_bytes(byte, N);
    }
}

impl Access {
    /// # Safety
    /// `Machine::ram` must have made `ram`, and the machine must not be used while the result is.
    #[inline(always)]
    pub unsafe fn new(ram: Ram, reaches_files: bool) -> Self {
        Access { ram, reaches_files }
    }

    #[inline(always)]
    fn in_file(self, address: Cell, length: Cell, touch: Touch) -> Result<*mut u8, Trap> {
        // SAFETY: see `new`.
        self.reaches_files
            .then(|| unsafe { self.ram.mapped_range(address, length, touch) })
            .flatten()
            .ok_or(Trap::Address)
    }

    #[inline(always)]
    pub fn range(self, address: Cell, length: Cell, touch: Touch) -> Result<*mut u8, Trap> {
        // SAFETY: see `new`.
        unsafe { self.ram.range(address, length) }
            .map_or_else(|| self.in_file(address, length, touch), Ok)
    }

    #[inline(always)]
    pub fn load<const WIDTH: usize>(self, address: Cell) -> Result<Cell, Trap> {
        // SAFETY: see `new`; `in_file` checks the range.
        unsafe {
            let Some(x) = self.ram.load::<WIDTH>(address) else {
                let mut bytes = [0; 8];
                self.in_file(address, WIDTH as Cell, Touch::Read)?
                    .copy_to(bytes.as_mut_ptr(), WIDTH);
                return Ok(Cell::from_le_bytes(bytes));
            };
            Ok(x)
        }
    }

    #[inline(always)]
    pub fn store<const WIDTH: usize>(self, address: Cell, x: Cell) -> Result<(), Trap> {
        // SAFETY: as in `load`.
        unsafe {
            if self.ram.store::<WIDTH>(address, x).is_none() {
                self.in_file(address, WIDTH as Cell, Touch::Write)?
                    .copy_from(x.to_le_bytes().as_ptr(), WIDTH);
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn copy(self, from: Cell, to: Cell, length: Cell) -> Result<(), Trap> {
        let (source, target) = (
            self.range(from, length, Touch::Read)?,
            self.range(to, length, Touch::Write)?,
        );
        let length = length as usize;
        // SAFETY: both ranges are checked.
        unsafe {
            in_two_pieces!(
                length,
                copy_ends(source, target, length),
                source.copy_to(target, length)
            )
        };
        Ok(())
    }

    /// Copies as if byte by byte, lowest first if `upwards`, so that an overlap repeats a pattern.
    #[inline(always)]
    pub fn copy_bytewise(
        self,
        from: Cell,
        to: Cell,
        length: Cell,
        upwards: bool,
    ) -> Result<(), Trap> {
        let (source, target) = (
            self.range(from, length, Touch::Read)?,
            self.range(to, length, Touch::Write)?,
        );
        let (lead, length) = (
            if upwards {
                to.wrapping_sub(from)
            } else {
                from.wrapping_sub(to)
            } as usize,
            length as usize,
        );
        // SAFETY: both ranges are checked, and an overlap lies within them.
        unsafe {
            match (lead, upwards) {
                _ if lead == 0 || lead >= length => source.copy_to(target, length),
                (1, _) => target.write_bytes(
                    source.add(if upwards { 0 } else { length - 1 }).read(),
                    length,
                ),
                (_, true) => {
                    (0..length).for_each(|index| target.add(index).write(source.add(index).read()))
                }
                (_, false) => (0..length)
                    .rev()
                    .for_each(|index| target.add(index).write(source.add(index).read())),
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn fill(self, address: Cell, length: Cell, byte: u8) -> Result<(), Trap> {
        let (target, length) = (self.range(address, length, Touch::Write)?, length as usize);
        // SAFETY: the range is checked.
        unsafe {
            in_two_pieces!(
                length,
                fill_ends(target, length, byte),
                target.write_bytes(byte, length)
            )
        };
        Ok(())
    }

    #[inline(always)]
    pub fn read<T>(
        self,
        address: Cell,
        length: Cell,
        reader: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, Trap> {
        let start = self.range(address, length, Touch::Read)?;
        // SAFETY: the range is checked, and nothing writes to it while a primitive reads.
        Ok(reader(unsafe {
            std::slice::from_raw_parts(start, length as usize)
        }))
    }

    /// The word that a token runs, which for an alias is another.
    #[inline(always)]
    pub fn header<'a>(self, token: Cell) -> Result<&'a Word, Trap> {
        // SAFETY: see `new`.
        unsafe { self.ram.dictionary() }
            .run_by(token)
            .ok_or(Trap::NotAToken)
    }
}
