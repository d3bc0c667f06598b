//! Regular expressions over bytes.
//!
//! A search steps the automata of the `regex` crate itself, a piece of memory at a time. So it can be interrupted, and
//! reads a mapped file of any size. One automaton finds the end of a match, and another then goes back to its start.

use std::ops::Range;

use regex_automata::hybrid::dfa::{self, DFA};
use regex_automata::hybrid::regex::{Cache, Regex};
use regex_automata::nfa::thompson;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, Input, meta};
use regex_syntax::hir::ErrorKind;

use super::account::{Account, Charge};
use super::throw::{self, Outcome, Throw};
use super::{Cell, Machine};

const LONGEST_PATTERN: usize = 1 << 16;
/// For each automaton, and for each cache of its states.
const MOST_BYTES: usize = 1 << 20;
/// How many bytes a search reads before it looks for an interrupt.
const PIECE: Cell = 1 << 12;
/// Finding the groups takes about a step for each byte and state. More than these take a thread.
const MOST_STEPS_AT_ONCE: usize = 1 << 22;

/// A range of addresses.
pub type Span = Range<Cell>;

pub struct Pattern {
    automata: Regex,
    states: Cache,
    group_finder: meta::Regex,
    group_room: meta::Cache,
    /// Where each group was in the last match. The first is the whole.
    pub groups: Vec<Option<Span>>,
    fixed_bytes: usize,
    charge: Charge,
}

fn wrong_pattern(text: &[u8], reason: &str) -> Throw {
    let shown = String::from_utf8_lossy(&text[..text.len().min(200)]);
    let message = format!("the pattern `{shown}` is wrong: {reason}");
    Throw::new(throw::INVALID_ARGUMENT, message)
}

/// The parser's complaint, with the place that it is about.
fn complaint(error: &regex_syntax::Error, text: &str) -> String {
    let (reason, span) = match error {
        regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
        regex_syntax::Error::Translate(error) => match error.kind() {
            ErrorKind::UnicodePerlClassNotFound
            | ErrorKind::UnicodePropertyNotFound
            | ErrorKind::UnicodeCaseUnavailable => (
                "Octlet has no tables of Unicode's classes and cases".into(),
                error.span(),
            ),
            kind => (kind.to_string(), error.span()),
        },
        _ => return error.to_string(),
    };
    let position = text[..span.start.offset].chars().count() + 1;
    format!("{reason}, at character {position}")
}

/// The automata that find a match, and the one that finds its groups.
fn compile(text: &[u8]) -> Result<(Regex, meta::Regex), String> {
    if text.len() > LONGEST_PATTERN {
        return Err(format!("it has more than {LONGEST_PATTERN} bytes"));
    }
    let text = str::from_utf8(text).map_err(|_| "it is not UTF-8: write a byte as `\\xff`")?;
    let syntax = syntax::Config::new().unicode(false).utf8(false);
    syntax::parse_with(text, &syntax).map_err(|error| complaint(&error, text))?;
    let automaton = thompson::Config::new()
        .utf8(false)
        .nfa_size_limit(Some(MOST_BYTES));
    let groups_only = meta::Config::new()
        .utf8_empty(false)
        .hybrid(false)
        .auto_prefilter(false)
        .nfa_size_limit(Some(MOST_BYTES));
    let group_finder = meta::Regex::builder()
        .syntax(syntax)
        .configure(groups_only)
        .build(text)
        .map_err(|error| match error.size_limit() {
            Some(limit) => format!("its automaton needs more than {limit} bytes"),
            None => error.to_string(),
        })?;
    let cache = dfa::Config::new()
        .cache_capacity(MOST_BYTES)
        .skip_cache_capacity_check(true);
    let automata = Regex::builder()
        .syntax(syntax)
        .thompson(automaton)
        .dfa(cache)
        .build(text)
        .map_err(|error| error.to_string())?;
    Ok((automata, group_finder))
}

impl Pattern {
    pub fn new(text: &[u8], account: &Account) -> Outcome<Self> {
        let (automata, group_finder) =
            compile(text).map_err(|reason| wrong_pattern(text, &reason))?;
        let (forward, groups) = (automata.forward().get_nfa(), group_finder.group_info());
        // At worst, finding groups takes two sets of states, each with both ends of every group.
        let group_states = forward.states().len() + groups.slot_len();
        let fixed_bytes = size_of::<Pattern>()
            + forward.memory_usage()
            + automata.reverse().get_nfa().memory_usage()
            + group_finder.memory_usage()
            + 2 * group_states * groups.slot_len() * size_of::<usize>();
        let charge = account.charge(fixed_bytes as u64, "a regex")?;
        Ok(Pattern {
            groups: vec![None; groups.all_group_len()],
            states: automata.create_cache(),
            group_room: group_finder.create_cache(),
            automata,
            group_finder,
            fixed_bytes,
            charge,
        })
    }

    /// Finds the first match in a text that starts at `from` or later, and sets `groups`.
    pub fn find(&mut self, machine: &mut Machine, text: Span, from: Cell) -> Outcome<bool> {
        self.groups.fill(None);
        let whole = self.find_whole(machine, &text, from)?;
        if let Some(whole) = whole.as_ref().filter(|_| self.groups.len() > 1) {
            self.find_groups(machine, &text, whole)?;
        }
        self.charge_states(&machine.account)?;
        self.groups[0] = whole;
        Ok(self.groups[0].is_some())
    }

    fn find_whole(
        &mut self,
        machine: &mut Machine,
        text: &Span,
        from: Cell,
    ) -> Outcome<Option<Span>> {
        let (forward_states, reverse_states) = self.states.as_parts_mut();
        let mut forward = Scanner {
            automaton: self.automata.forward(),
            states: forward_states,
            step: 1,
        };
        let Some(end) = forward.last_match(machine, text, from, text.end)? else {
            return Ok(None);
        };
        let mut reverse = Scanner {
            automaton: self.automata.reverse(),
            states: reverse_states,
            step: -1,
        };
        let start = reverse.last_match(machine, text, end, from)?;
        Ok(start.map(|start| start..end))
    }

    /// The automata make their states as a search needs them.
    fn charge_states(&mut self, account: &Account) -> Outcome {
        let used =
            (self.fixed_bytes + self.states.memory_usage() + self.group_room.memory_usage()) as u64;
        let more = used.saturating_sub(self.charge.bytes());
        if more > 0 && !self.charge.add(account, more) {
            self.states = self.automata.create_cache();
            return Err(Account::refusal("a regex"));
        }
        Ok(())
    }

    fn find_groups(&mut self, machine: &mut Machine, text: &Span, whole: &Span) -> Outcome {
        // `\b` and its like look at a byte on either side.
        let first = text.start.max(whole.start - 1);
        let length = text.end.min(whole.end + 1) - first;
        let inner = (whole.start - first) as usize..(whole.end - first) as usize;
        let steps = inner.len() * self.automata.forward().get_nfa().states().len();
        let offsets = if steps <= MOST_STEPS_AT_ONCE {
            let bytes = machine.memory.bytes(first, length)?;
            group_offsets(&self.group_finder, &mut self.group_room, bytes, inner)
        } else {
            let charge = machine.account.charge(length as u64, "a long match")?;
            let bytes = machine.memory.bytes(first, length)?.to_vec();
            let finder = self.group_finder.clone();
            machine.compute(true, move || {
                let _held = charge;
                group_offsets(&finder, &mut finder.create_cache(), &bytes, inner)
            })?
        };
        let address = |offset: usize| first + offset as Cell;
        for (group, offsets) in self.groups.iter_mut().zip(offsets) {
            *group = offsets.map(|span| address(span.start)..address(span.end));
        }
        Ok(())
    }
}

fn group_offsets(
    finder: &meta::Regex,
    room: &mut meta::Cache,
    bytes: &[u8],
    whole: Range<usize>,
) -> Vec<Option<regex_automata::Span>> {
    let mut captures = finder.create_captures();
    let input = Input::new(bytes).range(whole).anchored(Anchored::Yes);
    finder.search_captures_with(room, &input, &mut captures);
    captures.iter().collect()
}

/// An automaton that reads a text in one direction. A place in the text lies between two bytes.
struct Scanner<'a> {
    automaton: &'a DFA,
    states: &'a mut dfa::Cache,
    /// 1 to go forwards, to the end of a match; or -1 to go back from there.
    step: Cell,
}

/// No automaton is set up to give up or to refuse a byte, so this is only for the types.
fn gave_up(error: impl ToString) -> Throw {
    Throw::new(throw::UNSUPPORTED, error.to_string())
}

/// The byte between two neighbouring places, if the text has it.
fn byte_between(machine: &Machine, text: &Span, one: Cell, other: Cell) -> Outcome<Option<u8>> {
    let address = one.min(other);
    if !text.contains(&address) {
        return Ok(None);
    }
    Ok(Some(machine.memory.bytes(address, 1)?[0]))
}

impl Scanner<'_> {
    /// The last place on the way at which the automaton matches. It tells of each only after one more byte.
    fn last_match(
        &mut self,
        machine: &mut Machine,
        text: &Span,
        mut place: Cell,
        goal: Cell,
    ) -> Outcome<Option<Cell>> {
        let (automaton, step) = (self.automaton, self.step);
        let start = start::Config::new()
            .look_behind(byte_between(machine, text, place, place - step)?)
            .anchored(if step < 0 {
                Anchored::Yes
            } else {
                Anchored::No
            });
        let mut state = automaton
            .start_state(self.states, &start)
            .map_err(gave_up)?;
        let mut found = None;
        while place != goal {
            machine.poll()?;
            let length = (goal - place).abs().min(PIECE);
            let first = place.min(place + step * length);
            let piece = machine.memory.bytes(first, length)?;
            for _ in 0..length {
                let byte = piece[(place.min(place + step) - first) as usize];
                state = automaton
                    .next_state(self.states, state, byte)
                    .map_err(gave_up)?;
                if state.is_match() {
                    found = Some(place);
                } else if state.is_dead() {
                    return Ok(found);
                }
                place += step;
            }
        }
        let last = match byte_between(machine, text, goal, goal + step)? {
            Some(byte) => automaton.next_state(self.states, state, byte),
            None => automaton.next_eoi_state(self.states, state),
        };
        let is_match = last.map_err(gave_up)?.is_match();
        Ok(is_match.then_some(goal).or(found))
    }
}

/// The patterns that a program has, by number.
#[derive(Default)]
pub struct Patterns {
    by_number: Vec<Option<Box<Pattern>>>,
    free_numbers: Vec<usize>,
}

fn no_such_pattern() -> Throw {
    Throw::new(throw::INVALID_ADDRESS, "this regex has been freed")
}

impl Patterns {
    pub fn add(&mut self, pattern: Pattern) -> Cell {
        let number = self.free_numbers.pop().unwrap_or_else(|| {
            self.by_number.push(None);
            self.by_number.len() - 1
        });
        self.by_number[number] = Some(Box::new(pattern));
        number as Cell
    }

    pub fn get(&mut self, number: Cell) -> Outcome<&mut Pattern> {
        let place = self.by_number.get_mut(number as usize);
        place
            .and_then(Option::as_deref_mut)
            .ok_or_else(no_such_pattern)
    }

    pub fn remove(&mut self, number: Cell) -> Outcome {
        self.get(number)?;
        self.by_number[number as usize] = None;
        self.free_numbers.push(number as usize);
        Ok(())
    }
}
