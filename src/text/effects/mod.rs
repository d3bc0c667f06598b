//! Stack effects: what a word's code does to the stacks, what its comment says, and whether the two agree.

mod check;
mod comment;
mod inference;
#[cfg(feature = "console")]
mod lines;
mod path;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::System;
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};
use comment::Comment;
use inference::Findings;
use path::Value;

/// The data, float and big-integer stacks.
pub type Depths = [i32; 3];

/// One way in which a word may return.
#[derive(Clone, Copy, PartialEq, Debug)]
struct Ending {
    takes: Depths,
    gives: Depths,
    /// What is known of the top cell, which often tells the endings apart.
    top: Value,
}

#[derive(Clone, Default)]
struct Effect {
    /// None for a word that always throws.
    endings: Vec<Ending>,
    /// Whether it reads from the input.
    parses: bool,
}

/// The words written in Rust that never return.
const NEVER_RETURN: [&str; 6] = [
    "quit",
    "(bye)",
    "(fail)",
    "(refuse)",
    "(undefined)",
    "(left-out)",
];
/// How many callees are followed at once. Checking goes from old words to new, so it seldom needs many.
const DEEPEST: usize = 60;

/// The effects found so far; `None` where nothing can be told.
#[derive(Default)]
pub struct KnownEffects(RefCell<HashMap<WordId, Option<Arc<Effect>>>>);

struct Analyst<'a> {
    system: &'a System,
    /// Those of the words that may yet change or be forgotten. The system keeps the others.
    effects: KnownEffects,
    active: Vec<WordId>,
    /// If it is wanted: each instruction that a path through the outermost word has reached, with the depths there.
    trail: Option<Vec<(usize, Depths)>>,
}

impl Ending {
    fn net(&self) -> Depths {
        [0, 1, 2].map(|stack| self.gives[stack] - self.takes[stack])
    }

    fn pushing(cells: i32, top: Value) -> Self {
        Ending {
            takes: [0; 3],
            gives: [cells, 0, 0],
            top,
        }
    }

    /// As a stack comment.
    fn picture(&self) -> String {
        let stack = |(label, item): (&str, &str), takes: i32, gives: i32| {
            let items = |count: i32| match count {
                ..=6 => format!("{item} ").repeat(count as usize),
                _ => format!("{count}*{item} "),
            };
            format!("( {label}{}-- {})", items(takes), items(gives))
        };
        let is_used = |at: usize| self.takes[at] + self.gives[at] > 0;
        let shown = (0..3).filter(|&at| is_used(at) || at == 0 && !is_used(1) && !is_used(2));
        let pictures = shown.map(|at| {
            stack(
                [("", "x"), ("F: ", "r"), ("B: ", "a")][at],
                self.takes[at],
                self.gives[at],
            )
        });
        pictures.collect::<Vec<_>>().join(" ")
    }
}

impl Effect {
    /// The same for a `does>` part, as a child that pushes its own address sees it.
    fn with_address(&self) -> Self {
        let mut effect = self.clone();
        for ending in &mut effect.endings {
            match ending.takes[0] {
                0 => ending.gives[0] += 1,
                _ => ending.takes[0] -= 1,
            }
        }
        effect
    }
}

impl<'a> Analyst<'a> {
    fn new(system: &'a System) -> Self {
        Analyst {
            system,
            effects: KnownEffects::default(),
            active: Vec::new(),
            trail: None,
        }
    }

    fn declared(&self, word: WordId) -> Option<Effect> {
        let header = self
            .system
            .dictionary
            .word(word)
            .ok()
            .filter(|header| !header.immediate)?;
        Comment::parse(&self.system.help(word).effect)?.effect(header.is_bundled())
    }

    fn findings(&mut self, word: WordId) -> Option<Findings> {
        if self.active.len() >= DEEPEST {
            return None;
        }
        self.active.push(word);
        let findings = inference::follow(self, word);
        self.active.pop();
        findings
    }

    /// Whether the only way out of a word is through a last call that never returns, whatever comes before.
    fn ends_in_throw(&mut self, word: WordId) -> bool {
        let Some([before @ .., last]) = self
            .system
            .engine
            .definition(word)
            .map(|definition| &definition.code[..])
        else {
            return false;
        };
        let callee = |instr: &Instr| {
            (instr.op == Op::Call).then(|| self.system.dictionary.resolve(WordId(instr.arg as u32)))
        };
        let may_return = before
            .iter()
            .any(|instr| instr.op == Op::Exit || callee(instr) == Some(Op::Exit.word()));
        let last =
            callee(last).filter(|&last| !may_return && last != word && self.active.len() < DEEPEST);
        self.active.push(word);
        let throws = last.is_some_and(|last| {
            last == Op::Never.word()
                || self
                    .effect(last)
                    .is_some_and(|effect| effect.endings.is_empty())
        });
        self.active.pop();
        throws
    }

    /// The code is trusted over the comment. Where they differ, callers are not blamed for it.
    fn of_colon(&mut self, word: WordId) -> Option<Effect> {
        let is_bundled = self.system.dictionary.word(word).ok()?.is_bundled();
        let Some(findings) = self.findings(word).filter(Findings::is_sound) else {
            return self
                .ends_in_throw(word)
                .then(Effect::default)
                .or_else(|| self.declared(word).filter(|_| is_bundled));
        };
        let is_disputed = !is_bundled
            && self
                .system
                .comment_of(word)
                .is_some_and(|comment| comment.misfit(&findings).is_some());
        (!is_disputed).then(|| findings.effect())
    }

    fn known_effects(&self, word: WordId) -> &KnownEffects {
        let dictionary = &self.system.dictionary;
        let is_final = word.index() < dictionary.built_in
            && dictionary
                .word(word)
                .is_ok_and(|word| word.kind != Kind::Dormant);
        if is_final {
            &self.system.built_in_effects
        } else {
            &self.effects
        }
    }

    fn effect(&mut self, word: WordId) -> Option<Arc<Effect>> {
        let word = self.system.dictionary.resolve(word);
        if let Some(known) = self.known_effects(word).0.borrow().get(&word) {
            return known.clone();
        }
        if self.active.contains(&word) {
            return self.system.comment_of(word)?.effect(false).map(Arc::new);
        }
        let pushes = |top| {
            Some(Effect {
                endings: vec![Ending::pushing(1, top)],
                parses: false,
            })
        };
        let effect = match self.system.dictionary.word(word).ok()?.kind {
            Kind::Constant(x) => pushes(Value::Known(x)),
            Kind::Created => pushes(Value::NotZero),
            Kind::Does(action) => self.effect(action).map(|effect| effect.with_address()),
            Kind::Colon => self.of_colon(word),
            Kind::Host(_) if NEVER_RETURN.contains(&&*self.system.dictionary.name_text(word)) => {
                Some(Effect::default())
            }
            _ => self.declared(word),
        };
        self.known_effects(word)
            .0
            .borrow_mut()
            .entry(word)
            .or_insert(effect.map(Arc::new))
            .clone()
    }
}

impl System {
    /// Whether a word reads from the input, as far as can be told.
    pub fn is_known_to_parse(&self, word: WordId) -> bool {
        let effect = Analyst::new(self).effect(word);
        effect.is_some_and(|effect| effect.parses)
    }

    /// A stack comment for a colon definition, if its code always has the same effect.
    pub fn inferred_effect(&self, word: WordId) -> Option<String> {
        let effect = Analyst::new(self)
            .findings(word)
            .filter(Findings::is_sound)?
            .effect();
        let deepest = effect.endings.iter().max_by_key(|ending| ending.takes)?;
        effect
            .endings
            .iter()
            .all(|ending| ending.net() == deepest.net())
            .then(|| deepest.picture())
    }
}
