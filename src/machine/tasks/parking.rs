//! What a task keeps while another has the machine.
//!
//! Native code has the places of the stacks built in. So all tasks use the same stacks, and a switch copies what is on
//! them, which is little. Between the saving of one task and the loading of the next, the float and locals stacks are
//! empty.

use super::piles::Pile;
use crate::machine::memory::{REGISTERS_OFFSET, Ram, SIGNALS_OFFSET};
use crate::machine::registers::{Registers, Signals};
use crate::machine::{CELL, Cell, Variable};

/// Each task has its own of the system variables before this one.
const OWN: usize = Variable::Dp as usize;
/// A new task has a copy of those before this one, and zeros for the rest.
const INHERITED: usize = Variable::State as usize;
/// So many cells of these stacks are always copied, whether or not they are in use. Those of the return stack begin
/// with the spare one below its items, which is aligned.
const FIRST_DATA: usize = 3;
const FIRST_RETURNS: usize = 12;

/// Where the cells of the data and return stacks end that are to be kept.
#[derive(Clone, Copy)]
pub struct Extent {
    pub data_end: *mut Cell,
    pub return_top: *mut Cell,
}

/// What a switch copies from and to.
#[derive(Clone, Copy)]
pub(super) struct Places {
    ram: Ram,
    data: *mut [Cell; FIRST_DATA],
    returns: *mut [Cell; FIRST_RETURNS],
}

impl Places {
    /// # Safety
    /// The memory must outlive the result, and not be borrowed while that is used.
    #[inline(always)]
    pub unsafe fn of(ram: Ram) -> Self {
        // SAFETY: the caller has promised that.
        let Registers { data, returns, .. } = unsafe { &*ram.registers() };
        Places {
            ram,
            data: data.bottom.wrapping_add(1).cast(),
            returns: returns.bottom.cast(),
        }
    }

    #[inline(always)]
    fn registers<'a>(self) -> &'a mut Registers {
        // SAFETY: see `of`. No result is kept.
        unsafe { &mut *self.ram.registers() }
    }

    /// What lies so many bytes from address 0.
    #[inline(always)]
    fn at<T>(self, offset: isize) -> *mut T {
        let registers = self.ram.registers();
        registers
            .wrapping_byte_offset(offset - REGISTERS_OFFSET)
            .cast()
    }

    #[inline(always)]
    fn variables(self) -> *mut [Cell; OWN] {
        self.at(Variable::Base.address() as isize)
    }

    /// `host_marks` and `entered`.
    #[inline(always)]
    fn marks(self) -> *mut [Cell; 2] {
        use std::mem::offset_of;
        const FIRST: usize = offset_of!(Registers, host_marks);
        const { assert!(offset_of!(Registers, entered) == FIRST + CELL as usize) };
        self.at(REGISTERS_OFFSET + FIRST as isize)
    }

    #[inline(always)]
    pub fn signals(&self) -> &Signals {
        // SAFETY: they lie in the header of the memory.
        unsafe { &*self.at(SIGNALS_OFFSET) }
    }

    /// The start and the end of each of `Rest::piles`. A start may lie beyond its end.
    #[inline(always)]
    fn rest(self, extent: Extent) -> [(*mut Cell, *mut Cell); 4] {
        let Registers { float, locals, .. } = self.registers();
        let after = |cell: *mut Cell| cell.wrapping_add(1);
        [
            (self.data.wrapping_add(1).cast(), extent.data_end),
            (
                self.returns.wrapping_add(1).cast(),
                after(extent.return_top),
            ),
            (after(float.bottom), after(float.top)),
            (after(locals.bottom), after(locals.top)),
        ]
    }

    /// Whether the stacks have cells that only `Rest` takes.
    #[inline(always)]
    pub fn have_rest(self, extent: Extent) -> bool {
        let Registers { float, locals, .. } = self.registers();
        extent.data_end > self.data.wrapping_add(1).cast()
            || float.top != float.bottom
            || extent.return_top >= self.returns.wrapping_add(1).cast()
            || locals.top != locals.bottom
    }

    /// Empties the float and locals stacks.
    #[inline(always)]
    pub fn clear_rest(self) {
        let Registers { float, locals, .. } = self.registers();
        float.top = float.bottom;
        (locals.top, locals.floor) = (locals.bottom, locals.bottom);
    }
}

#[derive(Default)]
#[repr(C, align(32))]
pub(super) struct Parked {
    returns: [Cell; FIRST_RETURNS],
    variables: [Cell; OWN],
    marks: [Cell; 2],
    data: [Cell; FIRST_DATA],
    pub return_top: usize,
    return_floor: usize,
    /// Whether `rest` is valid.
    pub has_rest: bool,
    rest: Rest,
}

/// What many tasks have none of.
#[derive(Default)]
struct Rest {
    /// The other cells of the data and return stacks, and then the float and locals stacks.
    piles: [Pile; 4],
    hidden_locals: usize,
    /// The values of the user variables. Those that are newer than these are 0.
    users: Vec<Cell>,
}

impl Parked {
    /// The start of a task that the running one has made. Its stacks are empty.
    pub fn child(places: Places, users: &[Cell]) -> Self {
        let bottom = places.registers().returns.bottom.expose_provenance();
        let mut parked = Parked {
            // SAFETY: the places are mapped.
            variables: unsafe { places.variables().read() },
            return_top: bottom,
            return_floor: bottom,
            has_rest: true,
            ..Parked::default()
        };
        parked.variables[INHERITED..].fill(0);
        parked.rest.users.resize(users.len(), 0);
        parked.save_users(places, users);
        parked
    }

    /// The bytes that `make_room` takes.
    pub fn room_needed(places: Places, users: &[Cell], extent: Extent) -> u64 {
        let lengths = places.rest(extent).map(Pile::length_of);
        (lengths.iter().sum::<usize>() + users.len()) as u64 * CELL as u64
    }

    /// Makes sure that `save_rest` succeeds.
    pub fn make_room(&mut self, places: Places, users: &[Cell], extent: Extent) {
        for (pile, cells) in self.rest.piles.iter_mut().zip(places.rest(extent)) {
            pile.make_room(Pile::length_of(cells));
        }
        self.rest.users.resize(users.len(), 0);
    }

    /// Keeps only the values of the oldest user variables, and makes `load_rest` clear the others.
    pub fn keep_users(&mut self, count: usize) {
        if !std::mem::replace(&mut self.has_rest, true) {
            self.rest = Rest::default();
        }
        self.rest.users.truncate(count);
    }

    pub fn host_marks(&self) -> Cell {
        self.marks[0]
    }

    /// The items of the return stack, given the address of its bottom.
    pub fn returns(&self, bottom: usize) -> impl Iterator<Item = &Cell> {
        let depth = self.return_top.saturating_sub(bottom) / CELL as usize;
        let [_, deeper, ..] = &self.rest.piles;
        self.returns[1..].iter().chain(deeper.cells()).take(depth)
    }

    #[inline(always)]
    fn save_users(&mut self, places: Places, users: &[Cell]) {
        for (value, &address) in self.rest.users.iter_mut().zip(users) {
            // SAFETY: see `Places::of`.
            *value = unsafe { places.ram.load::<{ CELL as usize }>(address) }.unwrap_or(0);
        }
    }

    /// Gives `None`, and changes nothing in the machine, if it lacks room.
    ///
    /// # Safety
    /// The extent must lie in the stacks or their slack.
    #[inline(always)]
    pub unsafe fn save_rest(
        &mut self,
        places: Places,
        users: &[Cell],
        extent: Extent,
    ) -> Option<()> {
        (self.rest.users.len() == users.len()).then(|| self.save_users(places, users))?;
        for (pile, cells) in self.rest.piles.iter_mut().zip(places.rest(extent)) {
            // SAFETY: the caller has promised that.
            unsafe { pile.save(cells) }?;
        }
        let locals = &places.registers().locals;
        self.rest.hidden_locals = locals.depth() - locals.unprotected().len();
        places.clear_rest();
        self.has_rest = true;
        Some(())
    }

    /// # Safety
    /// This must have been saved from these places.
    #[inline(always)]
    pub unsafe fn load_rest(&mut self, places: Places, users: &[Cell]) {
        if !std::mem::take(&mut self.has_rest) {
            return;
        }
        let [data, returns, floats, locals] = &self.rest.piles;
        let registers = places.registers();
        // SAFETY: the caller has promised that, and see `Places::of`.
        unsafe {
            data.load(places.data.add(1).cast());
            returns.load(places.returns.add(1).cast());
            registers.float.top = floats.load(registers.float.bottom.add(1)).sub(1);
            registers.locals.top = locals.load(registers.locals.bottom.add(1)).sub(1);
            registers.locals.floor = registers.locals.bottom.add(self.rest.hidden_locals);
            for (index, &address) in users.iter().enumerate() {
                let value = self.rest.users.get(index).copied().unwrap_or(0);
                places.ram.store::<{ CELL as usize }>(address, value);
            }
        }
    }

    /// Saves all but the rest, and the top of the data stack.
    #[inline(always)]
    pub fn save(&mut self, places: Places, extent: Extent) {
        self.return_top = extent.return_top.expose_provenance();
        self.return_floor = places.registers().returns.floor.expose_provenance();
        // SAFETY: the places are mapped.
        unsafe {
            self.variables = places.variables().read();
            self.marks = places.marks().read();
            // A load that is wider than a recent store must wait for that. Volatile keeps these narrow.
            self.data =
                std::array::from_fn(|at| places.data.cast::<Cell>().add(at).read_volatile());
            self.returns = places.returns.read();
        }
    }

    /// The tops of the data and return stacks are left to the task.
    ///
    /// # Safety
    /// This must have been saved from these places.
    #[inline(always)]
    pub unsafe fn load(&self, places: Places) {
        // SAFETY: the places are mapped.
        unsafe {
            places.data.write(self.data);
            places.returns.write(self.returns);
            places.variables().write(self.variables);
            places.marks().write(self.marks);
        }
        places.registers().returns.floor = std::ptr::with_exposed_provenance_mut(self.return_floor);
    }
}
