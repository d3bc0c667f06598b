//! Changes to the optimised IR that help Cranelift's back end, and that its optimiser would undo.

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, Opcode, Value};
use smallvec::SmallVec;

use super::stacks::TRUSTED;

pub fn instructions(function: &Function, block: Block) -> SmallVec<[Inst; 16]> {
    function.layout.block_insts(block).collect()
}

/// Replaces each value that an instruction uses, those that it passes to blocks included.
pub fn replace_uses(
    function: &mut Function,
    user: Inst,
    mut replace: impl FnMut(&mut Function, Value) -> Value,
) {
    let mut values: SmallVec<[Value; 8]> = function.dfg.inst_values(user).collect();
    values
        .iter_mut()
        .for_each(|value| *value = replace(function, *value));
    function.dfg.overwrite_inst_values(user, values.into_iter());
}

/// The instruction that makes a value, if it is an integer constant.
pub fn constant_maker(function: &Function, value: Value) -> Option<Inst> {
    function
        .dfg
        .value_def(value)
        .inst()
        .filter(|&maker| function.dfg.insts[maker].opcode() == Opcode::Iconst)
}

/// The load of a signal is only atomic so that it stays in its loop. As a plain one, it joins its comparison.
fn relax_signals(function: &mut Function, block: Block) {
    for load in instructions(function, block) {
        if let InstructionData::LoadNoOffset {
            opcode: Opcode::AtomicLoad,
            arg,
            ..
        } = function.dfg.insts[load]
        {
            function.replace(load).load(I64, TRUSTED, arg, 0);
        }
    }
}

/// Makes constants where they are used. Otherwise some hold a register, or a place in the frame, throughout a unit.
fn localise_constants(function: &mut Function, block: Block) {
    let mut made: SmallVec<[(Value, Value); 8]> = SmallVec::new();
    for user in instructions(function, block) {
        replace_uses(function, user, |function, value| {
            let Some(maker) = constant_maker(function, value) else {
                return value;
            };
            made.iter()
                .find(|(original, _)| *original == value)
                .map(|&(_, copy)| copy)
                .unwrap_or_else(|| {
                    let copy = function.dfg.clone_inst(maker);
                    function.layout.insert_inst(copy, user);
                    made.push((value, function.dfg.first_result(copy)));
                    function.dfg.first_result(copy)
                })
        });
        if function.dfg.insts[user].opcode().is_call() {
            made.clear();
        }
    }
}

/// The value and the constant that an instruction adds.
fn as_sum(function: &Function, instruction: Inst) -> Option<(Value, InstructionData)> {
    let InstructionData::Binary {
        opcode: Opcode::Iadd,
        args: [value, addend],
    } = function.dfg.insts[instruction]
    else {
        return None;
    };
    Some((value, function.dfg.insts[constant_maker(function, addend)?]))
}

/// The optimiser repeats a sum in each block that uses it, so a loop would step its index once for the test and once
/// more on the way back. This takes the sum from the only block that leads here.
fn reuse_sums(context: &mut Context, block: Block) {
    let mut sources = context.cfg.pred_iter(block);
    let (Some(source), None, function) = (sources.next(), sources.next(), &mut context.func) else {
        return;
    };
    let is_edge = function
        .layout
        .last_inst(block)
        .is_some_and(|last| function.dfg.insts[last].opcode() == Opcode::Jump);
    if function.layout.is_cold(block) || !is_edge {
        return;
    }
    for repeat in instructions(function, block) {
        let Some(sum) = as_sum(function, repeat) else {
            continue;
        };
        if let Some(first) = function
            .layout
            .block_insts(source.block)
            .find(|&first| as_sum(function, first) == Some(sum))
        {
            function.layout.remove_inst(repeat);
            function.dfg.replace_with_aliases(repeat, first);
        }
    }
}

pub fn polish(context: &mut Context) {
    context.compute_cfg();
    let blocks: Vec<Block> = context.func.layout.blocks().collect();
    blocks.iter().for_each(|&block| reuse_sums(context, block));
    context.func.dfg.resolve_all_aliases();
    super::isolation::isolate_loops(context);
    for block in blocks {
        relax_signals(&mut context.func, block);
        localise_constants(&mut context.func, block);
    }
}
