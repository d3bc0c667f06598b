//! Carries out the plan for a `.ksy` file, as the outer interpreter would a text.

use std::collections::HashMap;

use crate::engine::nested;
use crate::ksy::{self, Problem, Slot, Source, Spot, Step};
use crate::machine::dictionary::{Author, WordId, Wordlist};
use crate::machine::throw::{self, Excerpt, Outcome, Throw};
use crate::machine::{Cell, Variable};
use crate::text::System;
use crate::text::literal::Literal;
use crate::text::source::Text;

/// How much of a long line an error shows.
const LONGEST_EXCERPT: usize = 200;

fn placed(mut throw: Throw, spot: Spot, sources: &[Source]) -> Throw {
    let source = &sources[spot.file];
    let line = source
        .text
        .lines()
        .nth(spot.line.saturating_sub(1))
        .unwrap_or_default();
    let skipped = spot.column.saturating_sub(LONGEST_EXCERPT / 2);
    let text: String = line.chars().skip(skipped).take(LONGEST_EXCERPT).collect();
    let start = text
        .char_indices()
        .nth(spot.column - skipped)
        .map_or(text.len(), |(index, _)| index);
    // This stands in a trace for a source.
    throw.trace = vec![0];
    throw.excerpts.push(Excerpt {
        file: source.name.clone(),
        line: spot.line.max(1) as u32,
        column: spot.column + 1,
        span: start..text.trim_end().len().max(start),
        text: text.into(),
        is_file: true,
    });
    throw
}

struct Performer {
    /// Where the words of a plan are, whatever the program has defined.
    wordlists: Vec<Wordlist>,
    words: HashMap<&'static str, WordId>,
    slots: HashMap<Slot, Cell>,
    spot: Spot,
}

impl Performer {
    fn new(system: &mut System) -> Outcome<Self> {
        system.include_bundled("ksy.fs")?;
        let lister =
            system
                .dictionary
                .find_for(b"(ksy-wordlists)", Wordlist::INTERNALS, Author::Library);
        system.run(lister.ok_or(throw::UNDEFINED_WORD)?)?;
        let ids: [Cell; 3] = system.pop_cells()?;
        let mut wordlists = ids
            .map(|id| system.dictionary.wordlist(id))
            .into_iter()
            .collect::<Outcome<Vec<_>>>()?;
        wordlists.push(Wordlist::FORTH);
        Ok(Performer {
            wordlists,
            words: HashMap::new(),
            slots: HashMap::new(),
            spot: Spot::default(),
        })
    }

    fn word(&mut self, system: &mut System, name: &'static str) -> Outcome<WordId> {
        if let Some(&word) = self.words.get(name) {
            return Ok(word);
        }
        let find = |&list| {
            system
                .dictionary
                .find_for(name.as_bytes(), list, Author::Library)
        };
        let word = self
            .wordlists
            .iter()
            .find_map(find)
            .ok_or_else(|| system.undefined(name.as_bytes()))?;
        system.awake(word)?;
        self.words.insert(name, word);
        Ok(word)
    }

    fn perform(&mut self, system: &mut System, step: Step) -> Outcome {
        let literal = match step {
            Step::Words(names) => {
                return names.split_whitespace().try_for_each(|name| {
                    let word = self.word(system, name)?;
                    interpret(system, word)
                });
            }
            Step::At(spot) => {
                self.spot = spot;
                return Ok(());
            }
            Step::Keep(slot) => return system.pop().map(|cell| _ = self.slots.insert(slot, cell)),
            Step::Recall(slot) => Literal::Cell(self.slots.get(&slot).copied().unwrap_or_default()),
            Step::Number(number) => Literal::Cell(number),
            Step::Float(number) => Literal::Float(number),
            Step::Bytes(bytes) => Literal::String(bytes),
        };
        match literal {
            _ if system.is_compiling() => system.compile_literal(literal),
            Literal::String(bytes) => {
                let (address, length) = system.transient(&bytes)?;
                system.push(address).and_then(|()| system.push(length))
            }
            _ => system.push_literal(literal),
        }
    }
}

fn interpret(system: &mut System, word: WordId) -> Outcome {
    if !system.is_compiling() {
        return system.run(word);
    }
    match system.compilation_action(word)? {
        Some(action) => system.run(action),
        None => system.compile_optimised(word),
    }
}

impl System {
    pub(in crate::text) fn load_ksy(&mut self, text: &Text) -> Outcome {
        let mut sources = vec![Source {
            name: text.name.clone(),
            path: text.path.clone().unwrap_or_default(),
            text: String::from_utf8_lossy(&text.bytes).into(),
        }];
        nested(self, |system| {
            let plan =
                ksy::compile(&mut sources, system).map_err(|Problem { spot, message }| {
                    placed(Throw::new(throw::INVALID_ARGUMENT, message), spot, &sources)
                })?;
            let (depth, state) = (system.compiler.depth(), system.get(Variable::State));
            system.set(Variable::State, 0);
            let outcome = system.perform_plan(plan, &sources);
            system.abandon_definitions(depth);
            system.set(Variable::State, state);
            outcome
        })
    }

    fn perform_plan(&mut self, plan: Vec<Step>, sources: &[Source]) -> Outcome {
        let mut performer = Performer::new(self)?;
        for step in plan {
            self.poll()?;
            performer
                .perform(self, step)
                .map_err(|throw| placed(throw, performer.spot, sources))?;
        }
        Ok(())
    }
}
