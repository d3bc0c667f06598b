//! What a task keeps while another has the machine.
//!
//! Native code has the places of the stacks built in. So all tasks use the same stacks, and a switch copies what is on
//! them, which is little.

use num_bigint::BigInt;

use crate::machine::registers::{MOST_OPERANDS, Registers, SavedStack, Stack};
use crate::machine::task::Task;
use crate::machine::{CELL, Cell, Machine, Variable};

/// The system variables of which each task has its own.
const OWN: [Variable; 9] = [
    Variable::Base,
    Variable::Dpl,
    Variable::Outfile,
    Variable::Infile,
    Variable::State,
    Variable::ToIn,
    Variable::Blk,
    Variable::SourceLength,
    Variable::SourceAddress,
];
/// A new task has a copy of the first ones, and zeros for the rest.
const INHERITED: usize = 4;

#[derive(Default)]
pub(super) struct Parked {
    /// `None` while it is the machine's.
    pub task: Option<Task>,
    /// Where the frames on its call stack begin.
    pub lowest_frame: usize,
    data: SavedStack,
    pub returns: SavedStack,
    float: SavedStack,
    locals: SavedStack,
    bigs: Vec<BigInt>,
    variables: [Cell; OWN.len()],
    pub users: Vec<Cell>,
    entered: usize,
    pub host_marks: Cell,
}

fn read_users(machine: &Machine, values: &mut Vec<Cell>) {
    let addresses = machine.tasks.users.iter();
    values.clear();
    values.extend(addresses.map(|&address| machine.memory.fetch(address).unwrap_or(0)));
}

impl Parked {
    /// The start of a task that the running one has made.
    pub fn child(machine: &Machine, task: Task, data: &[Cell]) -> Self {
        let mut parked = Parked {
            task: Some(task),
            data: SavedStack::of(data),
            ..Parked::default()
        };
        parked.variables[..INHERITED]
            .copy_from_slice(&OWN.map(|own| machine.get(own))[..INHERITED]);
        read_users(machine, &mut parked.users);
        parked
    }

    /// The bytes that `save` would take.
    pub fn size_of_running(machine: &Machine) -> u64 {
        let Registers {
            data,
            returns,
            float,
            locals,
            ..
        } = machine.memory.registers();
        let cells: usize = [data, returns, float, locals]
            .map(Stack::depth)
            .iter()
            .sum();
        (cells + machine.tasks.users.len()) as u64 * CELL as u64
    }

    pub fn save(&mut self, machine: &mut Machine) {
        let registers = machine.memory.registers();
        // A word in Rust that fails gives back the cells that it has popped.
        registers.data.save(&mut self.data, MOST_OPERANDS);
        registers.returns.save(&mut self.returns, 0);
        registers.float.save(&mut self.float, 0);
        registers.locals.save(&mut self.locals, 0);
        self.entered = registers.entered.expose_provenance();
        self.host_marks = registers.host_marks;
        self.variables = OWN.map(|own| machine.get(own));
        read_users(machine, &mut self.users);
        machine.bigs.swap_stack(&mut self.bigs);
    }

    pub fn load(&mut self, machine: &mut Machine) {
        let registers = machine.memory.registers_mut();
        registers.data.load(&self.data);
        registers.returns.load(&self.returns);
        registers.float.load(&self.float);
        registers.locals.load(&self.locals);
        registers.entered = std::ptr::with_exposed_provenance_mut(self.entered);
        registers.host_marks = self.host_marks;
        for (own, value) in OWN.into_iter().zip(self.variables) {
            machine.set(own, value);
        }
        for (index, &address) in machine.tasks.users.iter().enumerate() {
            let value = self.users.get(index).copied().unwrap_or(0);
            // Its address was checked when it was added.
            let _ = machine.memory.store(address, value);
        }
        machine.bigs.swap_stack(&mut self.bigs);
    }
}
