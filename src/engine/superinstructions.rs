//! Frequent sequences of instructions, each fused into one handler.

use std::sync::OnceLock;

use super::inner::{Handler, fused};
use super::instruction::Instr;
use super::primitives::*;

struct Superinstruction {
    ops: &'static [Op],
    handler: Handler,
}

macro_rules! sequence {
    () => { () };
    ($first:ident $($rest:ident)*) => { ($first, sequence!($($rest)*)) };
}

/// Each pattern is a row of instructions. One item may be a `{ choice }`, which makes a pattern of each name in it.
macro_rules! superinstructions {
    ($([$($before:ident)* $({$($choice:ident)*} $($after:ident)*)?])*) => {
        &[$(superinstructions!(@family [$($before)*] $([$($choice)*] [$($after)*])?),)*]
    };
    (@family [$($op:ident)*]) => { &[superinstructions!(@one [$($op)*] [] [])] };
    (@family $before:tt [$($choice:ident)*] $after:tt) => { &[$(superinstructions!(@one $before [$choice] $after),)*] };
    (@one [$($before:ident)*] [$($choice:ident)?] [$($after:ident)*]) => { superinstructions!(@fuse $($before)* $($choice)? $($after)*) };
    (@fuse $first:ident $($rest:ident)*) => {
        Superinstruction { ops: &[Op::$first, $(Op::$rest),*], handler: fused::<$first, sequence!($($rest)*)> }
    };
}

/// `?dup` and `execute` may only come last, as what follows them cannot rely on their declared effect.
static FAMILIES: &[&[Superinstruction]] = superinstructions! {
    // Literal operands.
    [Lit {Add Sub Mul Div Mod DivMod And Or Xor LeftShift RightShift Equal NotEqual Less Greater Below Min Max Pick}]
    [Lit {Fetch Store AddStore ByteFetch ByteStore TwoFetch FloatFetch FloatStore Lit Swap Over Call Exit Branch TwoToR PlusLoop}]
    [Lit {Add And Or RightShift Equal Store Fetch} Exit]
    [Dup Lit {Add Sub And RightShift Store Equal Less}]
    [Over Lit {Add And}]
    [Swap Lit {Add Sub And Mul RightShift}]
    [Lit {RightShift LeftShift Add Mul} Lit And]
    [Lit {Mul And LeftShift} Add]
    [Lit {LeftShift And} Or]
    [Lit And {NotZero IsZero Cells Swap}]
    // Variables, fields and arrays.
    [Lit Fetch {Add Sub And Or Xor Equal Less Swap Dup Increment Cells Fetch Lit Call Execute If DupIf}]
    [Lit Fetch Add {Fetch Store ByteFetch}]
    [Lit Fetch Lit {Fetch Add And Store}]
    [Lit Lit {Store AddStore}]
    [Lit Lit Store Lit Lit Store]
    [Lit Add {Fetch Store AddStore ByteFetch ByteStore TwoFetch FloatFetch FloatStore Swap}]
    [Lit Add Fetch {Execute If Exit Add}]
    [Lit Add Fetch Lit And]
    [{Dup Over I RFetch Cells} Lit Add Fetch]
    [{Dup Over I RFetch} Cells Lit Add Fetch]
    [Cells Lit Add]
    [Cells Lit Add Store]
    [Cells Lit Add Fetch {Execute Lit}]
    [Lit Swap Cells Add]
    [Lit Swap Cells Add {Fetch Store}]
    [Cells Add]
    [Cells Add {Fetch Store}]
    [Add {Fetch Store ByteFetch ByteStore Swap Dup Exit ToR Loop}]
    [{Dup Over Swap I RFetch CellPlus} Fetch]
    [{Dup Over I} ByteFetch]
    [{Over Swap I Tuck RFrom} Store]
    [I {TwoFetch TwoStore ByteStore Add Cells Swap Lit}]
    [Lit I ByteStore]
    [Fetch {Add Execute Swap Dup And Or Mul Exit Lit}]
    [Over Fetch Over Fetch]
    // Tests and branches.
    [{Equal NotEqual Less Greater AtMost AtLeast Below Above NotBelow IsZero NotZero IsNegative IsPositive Within And Or Dup Over Fetch ByteFetch FloatLess} If]
    [Lit {Equal NotEqual Less Greater And Below} If]
    [Dup Lit {Equal NotEqual Less Greater And} If]
    [Dup {IsZero IsNegative Fetch} If]
    [TwoDup {Equal NotEqual Less Greater Below} If]
    [Lit Fetch {Equal NotEqual Less Greater And IsZero} If]
    [Lit And {IsZero NotZero} If]
    [And {IsZero NotZero} If]
    [{I Dup} ByteFetch If]
    [Lit Over Equal If Drop]
    [Over Equal If Drop]
    [Lit And NotZero Lit And]
    [TwoDup TwoToR NotEqual If]
    [Dup PlusLoop]
    [Lit {Add And} Loop]
    [{Add Store ByteStore AddStore Drop} Loop]
    [TwoFetch {Swap Greater Less}]
    [TwoFetch {Greater Less} If]
    [{Dup Over I} TwoFetch Swap]
    [Dup {Decrement Increment} Call]
    [Lit {Add Sub} Call]
    [Loop Unloop]
    [{Drop TwoDrop Store Nip Swap And Or Unloop} Exit]
    [{Drop Store} Branch]
    [{Dup Over Swap I Decrement RFetch} Call]
    [Drop Lit {Exit Branch}]
    // Stack traffic.
    [Dup {ToR Decrement Increment I Cells Lit}]
    [Over {Add Swap Sub Lit I}]
    [Swap {Sub CellPlus Increment Drop ToR Cells Dup Lit RFrom}]
    [Swap {CellPlus Increment} Swap]
    [CellPlus Swap]
    [CellPlus Swap CellPlus Swap]
    [Cells Rot Add Swap]
    [Rot {Add Rot Swap Drop}]
    [Drop {Drop Lit Dup RFrom}]
    [ToR {ToR Dup Swap Over Lit}]
    [RFrom {Add Drop RFrom Swap Loop}]
    [RFrom Add ToR]
    [RFetch {Add Execute}]
    // Locals and floats.
    [Local {Local Lit Add Sub Fetch Mul Increment}]
    [ToLocal {ToLocal Local}]
    [Enter ToLocal]
    [Leave Exit]
    [{FloatLocal FloatLit FloatFetch FloatDup} FloatMul]
    [{FloatLocal FloatLit FloatFetch FloatMul} FloatAdd]
    [FloatLocal FloatLocal]
    // What saved the most dispatches beyond those, in profiles of sixteen programs. Each occurs in more than one.
    [Add {Branch Increment Tuck}] [Add Fetch {Call Execute}] [Add Lit {Call Fetch}] [And {Add NotZero}]
    [And Cells Lit Add Fetch Lit] [And If Lit] [And Lit Fetch Or] [And NotZero Exit] [ByteFetch Lit Equal If]
    [ByteFetch Lit NotEqual] [CellPlus Dup Fetch] [Cells Add Dup Fetch] [Cells Lit Add Fetch Add Exit]
    [Cells Lit Add Fetch Exit] [Cells Lit Add Fetch Lit And] [Cells Lit Add Store Loop Unloop] [Cells ToR]
    [Drop Loop Unloop] [Dup Cells Lit Add Fetch DupIf] [Dup {Dup IsNegative Mul}] [Dup Fetch Swap CellPlus]
    [Dup If Dup] [Dup Lit And Swap Lit RightShift] [Dup Lit Call] [Dup Lit Equal Over Lit]
    [Dup Lit Equal Over Lit Equal] [Dup Lit Fetch {Add Lit}] [Dup Lit Fetch Add Fetch] [Dup Lit RightShift Lit And]
    [Dup Lit Store Dup Lit] [DupIf Dup Lit And] [DupIf Nip] [DupIf Nip Nip] [Enter ToLocal ToLocal ToLocal]
    [Enter ToLocal ToLocal ToLocal ToLocal Local] [Equal {And Exit}] [Equal And If Lit] [Equal Or If] [Fetch Below If]
    [Fetch Equal If] [Fetch Lit Store] [Fetch {Negate RFetch ToR}] [Fetch Or Swap Store Exit] [Fetch Over Fetch]
    [Fetch Over Fetch Add Fetch Execute] [Fetch Swap Store] [Greater IsZero If] [I Lit Mul] [I Store Lit PlusLoop]
    [If Lit Fetch] [If Nip] [If Nip Nip Exit] [Increment {Branch Call Cells}] [Increment Lit Fetch Call]
    [IsZero {And Swap}] [IsZero And If] [IsZero And If Call] [IsZero If Dup] [IsZero Lit Fetch IsZero]
    [Lit Add Cells Lit Add Fetch] [Lit Add {Dup TwoDup}] [Lit AddStore {Exit Store}] [Lit AddStore Store Lit Fetch]
    [Lit And Cells Lit Add] [Lit And {Dup TwoDup}] [Lit Fetch Add Dup Lit] [Lit Fetch {Branch IsZero NotZero}]
    [Lit Fetch Cells Lit Add] [Lit Fetch Dup If Dup] [Lit Fetch If Call] [Lit Fetch IsZero Call] [Lit Fetch Lit And If]
    [Lit Fetch Lit LeftShift Or] [Lit Fetch Lit Mul] [Lit Fetch Or If] [Lit Fetch Over Add] [Lit {I Rot}] [Lit I Add]
    [Lit LeftShift Lit Fetch] [Lit LeftShift Or Exit] [Lit Lit {Call Fetch TwoToR Within}] [Lit Lit Fetch Cells Add]
    [Lit Lit Fetch Execute] [Lit Lit Lit Fetch] [Lit Lit Lit Fetch Add] [Lit Lit Store Branch]
    [Lit Lit Store Lit Fetch] [Lit Lit Within IsZero If] [Lit Mul Exit] [Lit Mul Lit Add Lit And] [Lit Or Call]
    [Lit Over Lit Add Store] [Lit PlusLoop Unloop] [Lit Store Call] [Lit Store Lit {Fetch Store}]
    [Lit Store Lit Fetch {Call If}] [Lit Sub Branch] [Lit Swap LeftShift] [Lit Swap Lit Lit] [Local Call]
    [Loop Unloop Drop Exit] [Mul Lit Fetch Add] [Negate Call] [Nip Branch] [NotEqual If Lit I] [NotEqual Swap]
    [NotZero And If] [Or Lit Store] [Or Over Lit] [Over Above If] [Over Fetch Over] [Over Store CellPlus]
    [PlusLoop Unloop] [PlusLoop Unloop Exit] [RFrom Call] [RFrom Drop Exit] [RFrom Dup IsZero If] [RFrom Lit Add]
    [RightShift TwoDup] [Rot Store] [Store Lit PlusLoop] [Store Swap CellPlus Swap] [Sub Lit Sub] [Sub RFrom]
    [Swap Cells Lit Add] [Swap Dup If] [Swap Lit Add Fetch] [Swap {RFetch TwoDup}] [Swap RFrom Sub] [Swap Store Exit]
    [Throw Branch] [ToR Over Fetch Over Fetch] [Tuck Store Exit] [Twice Cells Lit Add] [Twice Cells Lit Add Fetch]
    [TwoDup {Call Less Sub}] [TwoDup Greater IsZero If] [TwoDup Greater IsZero If TwoDup] [TwoDup Less IsZero If]
    [TwoFetch {Call Rot}] [TwoStore Exit]
};

/// Those that start with these two instructions.
fn starting_with(first: Op, second: Op) -> &'static [&'static Superinstruction] {
    static INDEX: OnceLock<Vec<Vec<&'static Superinstruction>>> = OnceLock::new();
    let by_first = INDEX.get_or_init(|| {
        let mut index: Vec<Vec<&Superinstruction>> = vec![Vec::new(); Op::ALL.len()];
        FAMILIES
            .iter()
            .copied()
            .flatten()
            .for_each(|fused| index[fused.ops[0] as usize].push(fused));
        index
            .iter_mut()
            .for_each(|family| family.sort_by_key(|fused| fused.ops[1] as usize));
        index
    });
    let family = &by_first[first as usize];
    let rest = &family[family.partition_point(|fused| (fused.ops[1] as usize) < second as usize)..];
    &rest[..rest
        .iter()
        .take_while(|fused| fused.ops[1] == second)
        .count()]
}

/// For each instruction, the handler that reaches the end of the code in the fewest dispatches.
pub fn choose(code: &[Instr]) -> Vec<Handler> {
    let mut dispatches = vec![0u32; code.len() + 1];
    let mut handlers: Vec<Handler> = code.iter().map(|instr| instr.op.handler()).collect();
    for start in (0..code.len()).rev() {
        let matches = |fused: &&&Superinstruction| {
            code[start..]
                .iter()
                .map(|instr| &instr.op)
                .take(fused.ops.len())
                .eq(fused.ops)
        };
        let cost = |length: usize| (dispatches[start + length], std::cmp::Reverse(length));
        let candidates = code
            .get(start + 1)
            .map_or(&[][..], |next| starting_with(code[start].op, next.op));
        let best = candidates
            .iter()
            .filter(matches)
            .min_by_key(|fused| cost(fused.ops.len()));
        let mut length = 1;
        if let Some(fused) = best.filter(|fused| cost(fused.ops.len()) < cost(1)) {
            (handlers[start], length) = (fused.handler, fused.ops.len());
        }
        dispatches[start] = dispatches[start + length] + 1;
    }
    handlers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_instruction_may_stray_from_its_declared_effect() {
        for fused in FAMILIES.iter().copied().flatten() {
            let strays = |op: &Op| {
                matches!(
                    op,
                    Op::MaybeDup | Op::Execute | Op::Call | Op::Host | Op::Exit
                )
            };
            assert!(
                !fused.ops[..fused.ops.len() - 1].iter().any(strays),
                "{:?}",
                fused.ops
            );
        }
    }
}
