//! Removes the block parameters that only ever get one value, and those that nothing uses.
//!
//! A loop's head takes every cell that the loop reaches, changed or not. Cranelift keeps such a parameter if its value
//! comes from another one, as in an inner loop, and then cannot move what depends on it out of the loop.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, DataFlowGraph, Function, Inst, Value};
use smallvec::SmallVec;

/// Branches to one block, each with the index of that destination.
type Sources = SmallVec<[(Inst, usize); 2]>;

/// The one value, apart from itself, that a parameter gets.
fn only_value(
    dfg: &DataFlowGraph,
    sources: &Sources,
    parameter: Value,
    position: usize,
) -> Option<Value> {
    let argument = |&(branch, destination): &(Inst, usize)| {
        let call = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables)
            [destination];
        call.args(&dfg.value_lists)
            .nth(position)?
            .as_value()
            .map(|value| dfg.resolve_aliases(value))
    };
    let mut values = sources
        .iter()
        .map(argument)
        .filter(|&value| value != Some(parameter));
    let first = values.next()??;
    values.all(|value| value == Some(first)).then_some(first)
}

type Uses = SecondaryMap<Value, u32>;

fn remove(
    dfg: &mut DataFlowGraph,
    sources: &Sources,
    uses: &mut Uses,
    parameter: Value,
    position: usize,
) {
    for &(branch, destination) in sources {
        let call = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables)
            [destination];
        if let Some(value) = call
            .args(&dfg.value_lists)
            .nth(position)
            .and_then(|argument| argument.as_value())
        {
            uses[dfg.resolve_aliases(value)] -= 1;
        }
        let calls = dfg.insts[branch]
            .branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables);
        calls[destination].remove(position, &mut dfg.value_lists);
    }
    dfg.remove_block_param(parameter);
}

pub fn remove_redundant(function: &mut Function) {
    let (dfg, layout) = (&mut function.stencil.dfg, &function.stencil.layout);
    let mut sources: SecondaryMap<Block, Sources> = SecondaryMap::new();
    for branch in layout.blocks().filter_map(|block| layout.last_inst(block)) {
        let calls = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
        for (destination, call) in calls.iter().enumerate() {
            sources[call.block(&dfg.value_lists)].push((branch, destination));
        }
    }
    let mut uses = Uses::new();
    let instructions = layout.blocks().flat_map(|block| layout.block_insts(block));
    instructions
        .flat_map(|inst| dfg.inst_values(inst))
        .for_each(|value| uses[value] += 1);
    // Inner loops come later, and an outer loop's cell can only be seen to be unchanged once theirs are.
    for block in layout.blocks().collect::<Vec<_>>().into_iter().rev() {
        for position in (0..dfg.num_block_params(block)).rev() {
            let parameter = dfg.block_params(block)[position];
            if let Some(value) = only_value(dfg, &sources[block], parameter, position) {
                remove(dfg, &sources[block], &mut uses, parameter, position);
                dfg.change_to_alias(parameter, value);
                uses[value] += uses[parameter];
            } else if uses[parameter] == 0 && !sources[block].is_empty() {
                remove(dfg, &sources[block], &mut uses, parameter, position);
            }
        }
    }
}
