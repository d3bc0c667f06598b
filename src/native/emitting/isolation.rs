//! Gives the innermost loops values of their own.
//!
//! Cranelift's register allocator treats all values that block parameters connect as one, and puts that in the frame
//! for good once it has had to split it a few times, at calls for instance. A cell of the stack is so connected
//! throughout a unit. Copies at the edges of a loop cut those connections.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value, ValueDef};
use cranelift_codegen::loop_analysis::{Loop, LoopAnalysis};
use smallvec::SmallVec;

use super::polishing::{constant_maker, instructions, replace_uses};

/// A copy that the back end does not see through.
fn copy(function: &mut Function, value: Value, before: Inst) -> Value {
    if function.dfg.value_type(value) != I64 || constant_maker(function, value).is_some() {
        return value;
    }
    FuncCursor::new(function)
        .at_inst(before)
        .ins()
        .iadd_imm_s(value, 0)
}

fn home(function: &Function, value: Value) -> Option<Block> {
    match function.dfg.value_def(value) {
        ValueDef::Result(maker, _) => function.layout.inst_block(maker),
        ValueDef::Param(block, _) => Some(block),
        ValueDef::Union(..) => None,
    }
}

fn is_jump(function: &Function, instruction: Inst) -> bool {
    function.dfg.insts[instruction].opcode() == Opcode::Jump
}

/// Copies, on the way into a loop, what it starts with and what its hot blocks use of the values before it.
fn isolate_entry(
    function: &mut Function,
    loops: &LoopAnalysis,
    the_loop: Loop,
    blocks: &[Block],
    entry: Inst,
) {
    replace_uses(function, entry, |function, value| {
        copy(function, value, entry)
    });
    let mut copies: SmallVec<[(Value, Value); 8]> = SmallVec::new();
    for user in blocks
        .iter()
        .flat_map(|&block| instructions(function, block))
        .collect::<Vec<_>>()
    {
        replace_uses(function, user, |function, value| {
            if home(function, value).is_none_or(|home| loops.is_in_loop(home, the_loop)) {
                return value;
            }
            let known = copies.iter().find(|&&(original, _)| original == value);
            known.map(|&(_, copy)| copy).unwrap_or_else(|| {
                copies.push((value, copy(function, value, entry)));
                copies[copies.len() - 1].1
            })
        });
    }
}

pub fn isolate_loops(context: &mut Context) {
    let has_call = |function: &Function, block: Block| {
        let mut opcodes = function
            .layout
            .block_insts(block)
            .map(|inst| function.dfg.insts[inst].opcode());
        opcodes.any(Opcode::is_call)
    };
    context.compute_domtree();
    context.compute_loop_analysis();
    let Context {
        func: function,
        loop_analysis: loops,
        cfg,
        ..
    } = context;
    let hot: Vec<Block> = function
        .layout
        .blocks()
        .filter(|&block| !function.layout.is_cold(block))
        .collect();
    // Without calls, a unit has few reasons to split anything.
    if !hot.iter().any(|&block| has_call(function, block)) && loops.loops().count() < 2 {
        return;
    }
    let mut isolated = Vec::new();
    for the_loop in loops.loops() {
        let blocks: Vec<Block> = hot
            .iter()
            .copied()
            .filter(|&block| loops.is_in_loop(block, the_loop))
            .collect();
        let is_plain = |&block: &Block| {
            loops.innermost_loop(block) == Some(the_loop) && !has_call(function, block)
        };
        let mut entries = cfg
            .pred_iter(loops.loop_header(the_loop))
            .filter(|edge| !loops.is_in_loop(edge.block, the_loop));
        if let (Some(entry), None) = (entries.next(), entries.next())
            && is_jump(function, entry.inst)
            && blocks.iter().all(is_plain)
        {
            isolate_entry(function, loops, the_loop, &blocks, entry.inst);
            isolated.push(the_loop);
        }
    }
    // And on the ways out, what they pass on.
    for block in function.layout.blocks().collect::<Vec<_>>() {
        let Some(jump) = function
            .layout
            .last_inst(block)
            .filter(|&last| is_jump(function, last))
        else {
            continue;
        };
        replace_uses(function, jump, |function, value| {
            let source = home(function, value).and_then(|home| loops.innermost_loop(home));
            let is_leaving = source.is_some_and(|source| {
                isolated.contains(&source) && !loops.is_in_loop(block, source)
            });
            if is_leaving {
                copy(function, value, jump)
            } else {
                value
            }
        });
    }
}
