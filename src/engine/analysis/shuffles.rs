//! Reads from a shuffle's stack pictures where it puts each cell.

use std::sync::OnceLock;

use crate::engine::instruction::{Class, Demand};
use crate::engine::primitives::Op;

/// A cell, as the stacks were before the shuffle.
#[derive(Clone, Copy)]
pub struct Source {
    pub stack: usize,
    pub depth: usize,
}

/// What a shuffle does to one stack: it drops some cells, and then pushes others.
#[derive(Default)]
pub struct Moves {
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    pub dropped: usize,
    pub pushed: Vec<Source>,
}

fn derive(op: Op) -> [Moves; 3] {
    if op.info().class != Class::Shuffle {
        return Default::default();
    }
    let names = |picture: &'static str| picture.split_whitespace().collect::<Vec<_>>();
    let pictures = op.info().pictures.map(|pair| pair.map(names));
    let source = |name: &&str| {
        pictures.iter().enumerate().find_map(|(stack, [takes, _])| {
            let depth = takes.iter().rev().position(|taken| taken == name)?;
            Some(Source { stack, depth })
        })
    };
    pictures.each_ref().map(|[takes, gives]| {
        let kept = Demand::of(takes, gives).kept;
        Moves {
            dropped: takes.len() - kept,
            pushed: gives[kept..].iter().filter_map(source).collect(),
        }
    })
}

/// For the data, float and return stacks. Empty unless the primitive is a shuffle.
pub fn moves(op: Op) -> &'static [Moves; 3] {
    static MOVES: OnceLock<Vec<[Moves; 3]>> = OnceLock::new();
    &MOVES.get_or_init(|| Op::ALL.iter().copied().map(derive).collect())[op as usize]
}
