//! What happens when a unit leaves: threaded code finishes its word, and a unit that leaves often is revised.

use std::time::{Duration, Instant};

use super::profile::QuickCode;
use super::state::{Owner, Part, Tiers};
use crate::engine::border::Resume;
use crate::engine::code::Event;
use crate::engine::primitives::Op;
use crate::engine::run;
use crate::machine::Cell;
use crate::machine::dictionary::WordId;
use crate::machine::throw::Outcome;

/// A unit is looked into after each so many exits.
const EXITS_PER_REVIEW: u32 = 256;
/// If they came within this time, it is worth compiling again with what has been learnt since.
const OFTEN: Duration = Duration::from_millis(2);
/// If they came within this one, it costs more than it gains.
const TOO_OFTEN: Duration = Duration::from_micros(30);
const MOST_REVISIONS: u8 = 8;
/// A unit has served well once it has lived for so many times its cost.
const LONG_SERVICE: u32 = 4;

/// Where a word that native code has begun keeps its own cells.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The tops of the return and locals stacks when it was called.
    pub returns: *mut Cell,
    pub locals: *mut Cell,
}

/// Runs the rest of a word as threaded code, with its return address hidden. So that stops when it returns, or sooner
/// if it reaches for that address. Then its native callers must give way to their frames on the return stack.
#[inline]
pub fn finish<H: Owner>(host: &mut H, from: Resume, frame: Frame) -> Outcome<Option<Resume>> {
    let floor = &mut host.parts().0.memory.registers_mut().returns.floor;
    let outer_floor = std::mem::replace(floor, frame.returns);
    let stop = run::drive(host, from, true);
    let registers = host.parts().0.memory.registers_mut();
    registers.returns.floor = outer_floor;
    let is_balanced =
        registers.returns.top == frame.returns && registers.locals.top == frame.locals;
    let stop = stop?;
    if stop.first == Some(Op::Exit) && is_balanced {
        return Ok(None);
    }
    host.tiers().note_trick(frame);
    Ok(Some(stop))
}

/// Goes on after an exit, for a word that has `locals` cells of locals there.
pub fn go_on<H: Owner>(
    host: &mut H,
    from: Resume,
    base: *mut Cell,
    locals: i32,
) -> Outcome<Option<Resume>> {
    let registers = host.parts().0.memory.registers();
    // A handler needs no result, and its word may well enter native code again.
    if registers.entered == base {
        return Ok(Some(from));
    }
    let locals = registers.locals.top.wrapping_offset(-locals as isize);
    finish(
        host,
        from,
        Frame {
            returns: base,
            locals,
        },
    )
}

impl Tiers<'_> {
    /// Notes that the word of a frame has played a trick on its native caller.
    #[cold]
    fn note_trick(&mut self, frame: Frame) {
        // SAFETY: that cell is on the return stack, or is the spare one below it.
        if let Some(after) = self.engine.code.returns_to(unsafe { frame.returns.read() }) {
            self.engine.code.note_event(after - 1, Event::Trick);
            // A caller that has jumped to its callee is not among the units that the diversion passes.
            if let Some(caller) = self.engine.code.owner(after - 1) {
                self.count_exit(caller, Part::Quick, None);
                self.count_exit(caller, Part::From(0), None);
            }
        }
        self.native.is_tricked = true;
    }

    /// Lets native code execute the token on the stack from now on. Tells whether it could not before.
    pub(super) fn learn_token(&mut self, token: Cell) -> bool {
        self.machine.dictionary.named_by(token).is_some()
            && self.make_callable(WordId::of_token(token))
    }

    /// Deals with the causes of an exit that threaded code would not meet again. Gives the place to go on from.
    pub(super) fn note_exit(&mut self, word: WordId, part: Part, slot: u32) -> Outcome<Resume> {
        if self.machine.take_wish_for_stacks() {
            return Ok(self.engine.unfused(slot));
        }
        if let Some(mishap) = self.machine.mishap.take() {
            return Err(self
                .engine
                .blame(self.machine, mishap.release(), Op::Direct, slot));
        }
        let stop = self.machine.poll();
        self.arm();
        stop.map_err(|throw| throw.at(slot))?;
        let place = self.engine.unfused(slot);
        let executes = matches!(place.first, Some(Op::Execute | Op::TailExecute));
        let token = self.machine.stack().last().copied().filter(|_| executes);
        let is_new = token.is_some_and(|token| self.learn_token(token));
        // Optimised code learns tokens by itself, so it has left for a wrong guess.
        if !is_new || part != Part::Quick {
            self.native.stats.exited(word);
            self.engine.code.note_event(slot, Event::Reached);
            self.count_exit(word, part, executes.then_some(slot));
        }
        Ok(place)
    }

    /// Revises a unit that leaves often. `guess` is the slot of an `execute` whose target it has not foreseen.
    pub(super) fn count_exit(&mut self, word: WordId, part: Part, guess: Option<u32>) {
        let Some(unit) = self.native.units.get_mut(&(word, part)) else {
            return;
        };
        unit.exits_taken = unit.exits_taken.wrapping_add(1);
        if !unit.exits_taken.is_multiple_of(EXITS_PER_REVIEW) {
            return;
        }
        let elapsed = std::mem::replace(&mut unit.reviewed, Instant::now()).elapsed();
        let guess = guess.filter(|_| part != Part::Quick);
        let has_news = guess.is_some() || unit.events_known != self.engine.code.events_noted;
        let has_served_well = unit.born.elapsed() > unit.cost * LONG_SERVICE;
        let profile = self.native.profiles.of(word);
        if has_news && elapsed < OFTEN && profile.revised < MOST_REVISIONS {
            // A program that has moved on to another target is no reason to guess less.
            let has_moved_on =
                guess.is_some() && (has_served_well || profile.retargeted < MOST_REVISIONS);
            profile.retargeted = profile.retargeted.saturating_add(has_moved_on.into());
            profile.revised += u8::from(!has_moved_on);
            self.drop_units(vec![(word, part)]);
            guess
                .into_iter()
                .for_each(|slot| self.forget_many_targets(slot));
        } else if elapsed < TOO_OFTEN && !self.engine.tier.is_eager() {
            self.ban(word, part);
        }
    }

    fn forget_many_targets(&self, slot: u32) {
        if let Some(profile) = self
            .engine
            .code
            .owner(slot)
            .and_then(|word| self.native.profiles.get(word))
            && let (Some(shape), Some(counts)) = (&profile.shape, &profile.counts)
        {
            counts.forget_many_targets((slot - shape.start) as usize);
        }
    }

    fn ban(&mut self, word: WordId, part: Part) {
        self.drop_units(vec![(word, part)]);
        let profile = self.native.profiles.of(word);
        match part {
            Part::Quick => profile.quick = QuickCode::Refused,
            Part::From(start) => profile.settled.push(start),
        }
        self.native.stats.rejected(
            &self.machine.dictionary.name_text(word),
            "it leaves native code too often",
        );
    }
}
