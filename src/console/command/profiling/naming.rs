//! Turns a sample's addresses into the words that were running.

use std::collections::HashSet;

use super::report::{Label, Stack, Way};
use super::sampler::{Leaf, Return, Sample};
use crate::engine::code::FIRST_CALLER;
use crate::engine::direct::DirectCall;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};
use crate::text::System;

struct Frame {
    word: WordId,
    /// Whether its code is part of that of the next frame.
    is_inlined: bool,
}

/// The words that a slot is part of, innermost first.
fn frames_at(system: &System, slot: u32) -> impl Iterator<Item = Frame> {
    let owner = system.engine.code.owner(slot);
    let frames = system.engine.frames_at(slot).into_iter();
    frames.map(move |frame| Frame {
        word: frame.word,
        is_inlined: Some(frame.word) != owner,
    })
}

/// The word in Rust that a slot calls with its operands in registers.
fn direct_word(system: &System, slot: u32) -> Option<WordId> {
    let instr = system.engine.instr_at(slot)?;
    (instr.op == Op::Direct).then(|| DirectCall::unpack(instr.arg).word)
}

/// The return address of the call that has led to the code which is running, and those below it.
fn true_returns<'a>(system: &System, sample: &'a Sample, outermost: Option<u32>) -> &'a [Return] {
    let code = &system.engine.code;
    let Some(running) = outermost.and_then(|slot| code.owner(slot)) else {
        return &sample.returns;
    };
    // What the running code has itself called before is the likeliest left-over.
    let own: HashSet<Option<WordId>> = match sample.leaf {
        Leaf::Native(address) => {
            let slots = system.native.slots_around(address);
            slots.map(|slot| code.owner(slot)).collect()
        }
        _ => [Some(running)].into(),
    };
    let leads_here = |it: &Return| match system.engine.instr_at(it.slot - 1) {
        Some(call) if call.op == Op::Call => WordId(call.arg as u32) == running,
        Some(call) if call.op == Op::Execute => !own.contains(&code.owner(it.slot - 1)),
        _ => it.slot < FIRST_CALLER,
    };
    let mut returns = sample.returns.iter();
    let top = returns
        .clone()
        .position(|it| it.may_be_top && leads_here(it));
    let top = top.or_else(|| returns.position(leads_here));
    top.map_or(&[], |top| &sample.returns[top..])
}

/// Whether a word's time is better counted as its caller's, as that of a primitive is.
fn is_trifle(system: &System, frame: &Frame) -> bool {
    let is_built_in = |word: WordId| word.index() < system.dictionary.built_in;
    let Ok(header) = system.dictionary.word(frame.word) else {
        return true;
    };
    match header.kind {
        Kind::Does(action) if is_built_in(action) => true,
        _ => system.is_helper(frame.word) || frame.is_inlined && is_built_in(frame.word),
    }
}

fn label(system: &System, word: WordId) -> Label {
    let name = system.display_name(word);
    let is_part = system.dictionary.name(word).is_empty() && name != ":noname";
    let place = system.dictionary.word(word).map(|word| word.place);
    let place = place.ok().filter(|place| place.line > 0);
    Label {
        name: if is_part {
            format!("{name} (part)")
        } else {
            name
        },
        place: place
            .map(|place| system.place_in_words(place))
            .unwrap_or_default(),
    }
}

fn way_of(system: &System, leaf: Leaf, slots: &[u32]) -> Way {
    let owner = slots
        .first()
        .and_then(|&slot| system.engine.code.owner(slot));
    match (leaf, owner) {
        (Leaf::Native(_), _) => Way::Native,
        (Leaf::Threaded(_), Some(word)) => {
            let name = system.dictionary.name_text(word);
            Way::Threaded(system.native.why_threaded(&system.engine, word, &name))
        }
        _ => Way::Rust,
    }
}

pub fn stack_of(system: &System, sample: &Sample) -> Stack {
    let slots = match &sample.leaf {
        Leaf::Native(address) => system.native.slots_at(*address).unwrap_or_default(),
        Leaf::Threaded(slot) => std::slice::from_ref(slot),
        _ => &[],
    };
    let in_rust = match sample.leaf {
        Leaf::Rust(word) => Some(WordId(word)),
        _ => slots.first().and_then(|&slot| direct_word(system, slot)),
    };
    let mut frames = Vec::from_iter(in_rust.map(|word| Frame {
        word,
        is_inlined: false,
    }));
    for (level, &slot) in slots.iter().enumerate() {
        frames.extend(frames_at(system, slot).map(|frame| Frame {
            is_inlined: frame.is_inlined || level + 1 < slots.len(),
            ..frame
        }));
    }
    for it in true_returns(system, sample, slots.last().copied()) {
        frames.extend(frames_at(system, it.slot - 1));
    }
    frames.retain(|frame| !is_trifle(system, frame));
    frames.dedup_by_key(|frame| frame.word);
    let mut words: Vec<Label> = frames
        .iter()
        .rev()
        .map(|frame| label(system, frame.word))
        .collect();
    if words.is_empty() || sample.leaf == Leaf::Interpreter {
        words.push(Label {
            name: "(interpreter)".into(),
            place: String::new(),
        });
    }
    Stack {
        way: match in_rust {
            Some(_) => Way::Rust,
            None => way_of(system, sample.leaf, slots),
        },
        is_inlined: frames.first().is_some_and(|frame| frame.is_inlined),
        words,
    }
}
