//! A copy of part of a stack.

use crate::machine::Cell;

/// Up to so many cells are copied as one piece of this size, which needs no call.
const FEW: usize = 8;

#[derive(Default)]
pub(super) struct Pile {
    length: usize,
    /// Empty, or else at least `FEW` cells.
    room: Box<[Cell]>,
}

/// # Safety
/// Both sides must have `length` cells, and at least `FEW`.
#[inline(always)]
unsafe fn copy(from: *const Cell, to: *mut Cell, length: usize) {
    // SAFETY: the caller has promised that.
    unsafe {
        match length {
            0 => {}
            1..=FEW => to
                .cast::<[Cell; FEW]>()
                .write(from.cast::<[Cell; FEW]>().read()),
            _ => to.copy_from_nonoverlapping(from, length),
        }
    }
}

impl Pile {
    #[inline(always)]
    pub fn length_of((start, end): (*mut Cell, *mut Cell)) -> usize {
        end.addr().saturating_sub(start.addr()) / size_of::<Cell>()
    }

    pub fn cells(&self) -> &[Cell] {
        &self.room[..self.length]
    }

    /// Forgets the cells.
    pub fn make_room(&mut self, length: usize) {
        self.length = 0;
        if length > self.room.len() {
            self.room = vec![0; FEW + length + length / 4].into();
        }
    }

    /// Gives `None` if it lacks room.
    ///
    /// # Safety
    /// The cells must be those of a stack, which has slack.
    #[inline(always)]
    pub unsafe fn save(&mut self, cells: (*mut Cell, *mut Cell)) -> Option<()> {
        let length = Pile::length_of(cells);
        let room = (length <= self.room.len()).then_some(self.room.as_mut_ptr())?;
        // SAFETY: the caller has promised that, and there is room.
        unsafe { copy(cells.0, room, length) };
        self.length = length;
        Some(())
    }

    /// Gives the end of the cells.
    ///
    /// # Safety
    /// They must have been saved from there.
    #[inline(always)]
    pub unsafe fn load(&self, start: *mut Cell) -> *mut Cell {
        // SAFETY: as in `save`.
        unsafe { copy(self.room.as_ptr(), start, self.length) };
        start.wrapping_add(self.length)
    }
}
