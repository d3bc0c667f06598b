//! How a quiet load goes on after a failure, so that one mistake gives one error.

use std::ops::Range;

use smallvec::SmallVec;

use super::Problem;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Unwind, Variable};
use crate::text::System;
use crate::text::hints::glued_start;
use crate::text::index::Role;
use crate::text::loading::is_unloadable;
use crate::text::report::Story;
use crate::text::source::Origin;

/// These are wrong whatever the program is given to work on.
const ABOUT_THE_TEXT: [Cell; 7] = [
    throw::UNDEFINED_WORD,
    throw::COMPILE_ONLY,
    throw::MISSING_NAME,
    throw::NAME_TOO_LONG,
    throw::CONTROL_MISMATCH,
    throw::INVALID_NAME,
    throw::NO_SUCH_FILE,
];
/// These come of the sandbox and its limits, or are the program's own verdict on its surroundings.
const ABOUT_THE_RUN: [Cell; 10] = [
    throw::UNSUPPORTED,
    throw::FILE_ERROR,
    throw::ALLOCATE_FAILED,
    throw::RESIZE_FAILED,
    throw::DICTIONARY_OVERFLOW,
    throw::STACK_OVERFLOW,
    throw::RETURN_OVERFLOW,
    throw::INTERRUPT,
    throw::ABORT_QUOTE,
    ABORT,
];
const ABORT: Cell = -1;
const UNBALANCED_CONDITIONAL: Cell = -58;
/// So many zeros stand for the results of a word that has failed.
const STAND_INS: usize = 8;
/// So many cells at the top of the stack are put back.
const KEPT_CELLS: usize = 16;
/// Suggestions are slow to find, so only the first errors get them.
const MOST_EXPLAINED: usize = 40;
const MOST_PROBLEMS: usize = 10_000;

/// What held before a name was interpreted.
struct Before {
    word: Option<WordId>,
    line: u32,
    name: Range<usize>,
    is_compiling: bool,
    depth: usize,
    top: SmallVec<[Cell; KEPT_CELLS]>,
    returns: usize,
    locals: usize,
    words: usize,
}

impl System {
    fn add_problem(&mut self, code: Option<Cell>, story: Story) {
        let locations = self.locations().collect();
        let quiet = self.quiet.as_mut();
        if let Some(quiet) = quiet.filter(|quiet| quiet.problems.len() < MOST_PROBLEMS) {
            quiet.problems.push(Problem {
                code,
                story,
                locations,
            });
        }
    }

    pub(super) fn add_error(&mut self, mut throw: Throw) {
        let Some(quiet) = &self.quiet else { return };
        let code = throw.code;
        let is_brief = quiet.problems.len() >= MOST_EXPLAINED && throw.hint.is_none();
        if is_brief {
            throw.hint = Some(String::new());
        }
        let mut story = self.report(throw).into_story();
        story.hint.take_if(|_| is_brief);
        if let (throw::UNDEFINED_WORD, Some(place)) = (code, &quiet.given_up) {
            let note = format!("the word at {place} was not run to its end, and may define it");
            story.notes.push(note);
        }
        self.add_problem(Some(code), story);
    }

    /// Warns at once, or in a quiet load adds a warning about the current line to the problems.
    pub(in crate::text) fn warn_here(&mut self, message: String) -> Outcome {
        if self.quiet.is_none() {
            return self.warn(&message);
        }
        let story = Story {
            message,
            ..Story::default()
        };
        self.add_problem(None, story);
        Ok(())
    }

    /// Ends a load that has taken too long.
    pub(super) fn give_up_load(&mut self) -> Throw {
        let place = self.place_in_words(self.input.place());
        let _ = self.warn_here(format!(
            "loading took too long, and was given up at {place}"
        ));
        if let Some(quiet) = &mut self.quiet {
            quiet.has_ended = true;
        }
        self.unwind(Unwind::Halt)
    }

    fn before(&mut self, name: Range<usize>) -> Before {
        let (stack, registers) = (self.stack(), self.memory.registers());
        let before = Before {
            word: self.dictionary.find(&self.line()[name.clone()]),
            line: self.input.current.line,
            name,
            is_compiling: self.is_compiling(),
            depth: stack.len(),
            top: stack[stack.len().saturating_sub(KEPT_CELLS)..].into(),
            returns: registers.returns.depth(),
            locals: registers.locals.depth(),
            words: self.dictionary.count(),
        };
        if let Some(quiet) = self.quiet.as_mut().filter(|_| !self.compiler.is_open()) {
            quiet.outer_depth = before.depth;
        }
        before
    }

    fn put_back(&mut self, before: &Before) {
        let registers = self.memory.registers_mut();
        registers.returns.resize(before.returns);
        registers.locals.resize(before.locals);
        registers.data.resize(before.depth - before.top.len());
        for &cell in &before.top {
            registers.data.push(cell);
        }
        self.machine.task.caught = None;
    }

    /// Whether a failure shows a mistake in the file, and not just that this is no real run.
    fn is_mistake(&self, throw: &Throw, before: &Before) -> bool {
        let Some(quiet) = &self.quiet else {
            return false;
        };
        let is_damaged = quiet.damaged.is_some() && quiet.damaged == self.compiler.owner();
        let is_own_word = before
            .word
            .is_some_and(|word| word.index() >= self.dictionary.built_in);
        let has_read_on = self.input.current.line != before.line || self.line().is_empty();
        match throw.code {
            _ if self.unwinding.is_some() => false,
            throw::CONTROL_MISMATCH | throw::STACK_UNDERFLOW if is_damaged => false,
            _ if is_unloadable(throw) => true,
            code if ABOUT_THE_TEXT.contains(&code) => true,
            code if ABOUT_THE_RUN.contains(&code) => false,
            throw::END_OF_FILE | UNBALANCED_CONDITIONAL => has_read_on,
            _ if before.word.is_none() => true,
            _ if self.is_guessing() => false,
            throw::STACK_UNDERFLOW | throw::FLOAT_UNDERFLOW => true,
            _ => before.is_compiling || !is_own_word,
        }
    }

    /// Makes a word one that throws, which the checker holds against no caller. It still shows the `parser` it had.
    pub(super) fn define_as_failing(&mut self, word: WordId, parser: Option<WordId>) -> Outcome {
        let colon_sys = self.open_definition(word, word)?;
        self.compile_word(Op::Never.word())?;
        parser.map(|parser| self.compile_word(parser)).transpose()?;
        self.close_definition(colon_sys)?;
        self.dictionary.word_mut(word)?.hidden = false;
        Ok(())
    }

    /// Ends the open definitions but the outermost `depth`, so that their words are known from here on.
    pub(in crate::text) fn salvage(&mut self, depth: usize) {
        while self.compiler.depth() > depth {
            let (part, owner) = (self.compiler.open_word(), self.compiler.owner());
            let parser = self
                .compiler
                .so_far()
                .and_then(|(_, _, code, _)| self.parser_in(code));
            self.abandon_definitions(self.compiler.depth() - 1);
            if let Some((part, owner)) = part.zip(owner) {
                let _ = self.define_as_failing(part, parser);
                let _ = self
                    .dictionary
                    .word_mut(owner)
                    .map(|word| word.hidden = false);
            }
        }
        if let Some(quiet) = self.quiet.as_ref().filter(|_| depth == 0) {
            let data = &mut self.machine.memory.registers_mut().data;
            data.resize(quiet.outer_depth.min(data.depth()));
            self.set(Variable::State, 0);
        }
    }

    /// Deals with a definition that is open at the end of a file. Any other load throws.
    pub(in crate::text) fn go_on_at_end(&mut self, throw: Throw, depth: usize) -> Outcome {
        let Some((word, opened, ..)) = self.compiler.so_far().filter(|_| self.quiet.is_some())
        else {
            return Err(throw);
        };
        let start = self.location_at(word, opened);
        self.add_error(self.note_place(throw));
        let latest = self
            .quiet
            .as_mut()
            .and_then(|quiet| quiet.problems.last_mut());
        if let Some((place, start)) = latest
            .and_then(|last| last.locations.first_mut())
            .zip(start)
        {
            *place = start;
        }
        self.salvage(depth);
        Ok(())
    }

    fn run_by_name(&mut self, name: &[u8], parse_from: usize) {
        self.set(Variable::ToIn, parse_from as Cell);
        if let Some(word) = self.dictionary.find(name) {
            let _ = crate::engine::nested(self, |system| system.run(word));
        }
    }

    /// Does what a name that is not known was likely meant to do. Gives false if there is no telling.
    fn mend(&mut self, name: Range<usize>) -> bool {
        let text = self.line()[name.clone()].to_vec();
        let quotes = text.iter().filter(|&&byte| byte == b'"').count();
        match glued_start(&text) {
            _ if self.definer_just_compiled().as_deref() == Some(":") => {
                self.salvage(0);
                self.run_by_name(b":", name.start);
            }
            Some(":") if !self.compiler.is_open() => self.run_by_name(b":", name.start + 1),
            Some(comment @ ("(" | "\\")) => self.run_by_name(comment.as_bytes(), name.start + 1),
            _ if text.starts_with(b"//") => self.skip_line(),
            _ if text.ends_with(b";") && self.compiler.is_open() => self.salvage(0),
            _ => {
                if quotes % 2 == 1 {
                    self.parse('"');
                }
                return false;
            }
        }
        true
    }

    /// The word that has failed, if it has neither parsed nor defined anything.
    fn untouched_word(&self, before: &Before) -> Option<WordId> {
        let source = &self.input.current;
        let is_untouched = source.line == before.line
            && self.parse_position() <= before.name.end + 1
            && self.dictionary.count() == before.words;
        before.word.filter(|_| is_untouched)
    }

    /// Leaves the stacks and the open definition fit for the next name.
    fn patch_up(&mut self, before: &Before, ends_definition: bool) {
        if ends_definition {
            return self.salvage(0);
        }
        if let Some(quiet) = self.quiet.as_mut().filter(|_| self.compiler.is_open()) {
            quiet.damaged = self.compiler.owner();
            let _ = self.compile_word(Op::Never.word());
            return;
        }
        self.set(Variable::State, 0);
        if let Some(word) = self.untouched_word(before) {
            self.read_declaration_for(word);
        }
        for _ in 0..STAND_INS {
            let _ = (self.push(0), self.push_float(0.0));
        }
    }

    /// Whether a `bye` or a `quit` stands in the file itself under no condition, so that no run reads further.
    fn is_certain_end(&self, before: &Before) -> bool {
        let is_built_in = before
            .word
            .is_some_and(|word| word.index() < self.dictionary.built_in);
        matches!(self.unwinding, Some(Unwind::Bye(_) | Unwind::Quit))
            && is_built_in
            && self.input.current.open_conditionals.is_empty()
    }

    fn skip_rest_of_file(&mut self) {
        if let Origin::File { id, .. } = self.input.current.origin
            && let Some(file) = self.files.find(id)
        {
            file.consume(usize::MAX);
        }
        self.skip_line();
    }

    fn note_given_up(&mut self) {
        let place = self.place_in_words(self.input.place());
        if let Some(quiet) = self.quiet.as_mut().filter(|quiet| !quiet.is_guessing.get()) {
            quiet.given_up = Some(place);
        }
    }

    fn go_on_after(&mut self, throw: Throw, before: &Before) -> Outcome {
        if self.quiet.as_ref().is_some_and(|quiet| quiet.has_ended) {
            return Err(throw);
        }
        if self.is_certain_end(before) {
            self.unwinding = None;
            self.put_back(before);
            self.skip_rest_of_file();
            return Ok(());
        }
        let name = self.input.current.name.clone();
        let is_undefined = throw.code == throw::UNDEFINED_WORD && throw.excerpts.is_empty();
        let culprit = throw.culprit.or(before.word);
        let ends_definition = self.compiler.is_open()
            && culprit.is_some_and(|word| self.dictionary.name(word) == b";");
        if self.is_mistake(&throw, before) {
            self.add_error(self.note_place(throw));
        } else if before
            .word
            .is_some_and(|word| word.index() >= self.dictionary.built_in)
        {
            self.note_given_up();
        }
        self.unwinding = None;
        self.put_back(before);
        self.start_guessing();
        // A string without its end is still a string.
        if is_undefined && self.line().get(name.start) != Some(&b'"') {
            self.record(name.clone(), Role::Undefined);
        }
        if !(is_undefined && before.word.is_none() && name == before.name && self.mend(name)) {
            self.patch_up(before, ends_definition);
        }
        Ok(())
    }

    /// Interprets a name of a file. Only the end of all patience makes this throw.
    pub(super) fn interpret_and_go_on(&mut self, name: Range<usize>) -> Outcome {
        let before = self.before(name.clone());
        self.interpret_and_record(name)
            .or_else(|throw| self.go_on_after(throw, &before))
    }
}
