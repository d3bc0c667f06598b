//! Adding words to the dictionary, changing the latest one, and forgetting them.

use super::report::printable;
use super::{HostWord, System, decode};
use crate::machine::dictionary::{Author, Kind, WordId};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{CELL, Cell, Variable};
use crate::native::Owner;

impl System {
    /// Adds a word and makes it the latest.
    pub fn define(&mut self, name: &[u8], kind: Kind) -> Outcome<WordId> {
        self.reclaim();
        self.compiler.doomed = None;
        let is_checked = self.get(Variable::Warnings) != 0 || self.dictionary.has_forwards;
        let old = is_checked
            .then(|| self.dictionary.find_in(name, self.dictionary.current))
            .flatten();
        let forward = old.filter(|&old| {
            let is_declared = self.dictionary.word(old).is_ok_and(|old| old.is_forward);
            is_declared && kind == Kind::Unfinished
        });
        let is_new = old.is_none_or(|old| {
            self.dictionary
                .word(old)
                .is_ok_and(|old| old.kind == Kind::Dormant && self.dictionary.is_waking)
        });
        if let Some(old) = old.filter(|_| !is_new && forward.is_none())
            && self.get(Variable::Warnings) != 0
            && self.dictionary.author != Author::Library
        {
            self.warn_of_redefinition(name, old)?;
        }
        let (body, place) = (
            self.here().wrapping_add(CELL - 1) & -CELL,
            self.input.place(),
        );
        let word = self.dictionary.add(name, kind, body, place)?;
        self.dictionary.latest = word;
        if let Some(forward) = forward {
            let token = self.dictionary.token(word);
            let header = self.dictionary.word_mut(forward)?;
            header.is_forward = false;
            let action = header.body;
            self.memory.store(action, token)?;
        }
        if self.index.is_some() {
            self.record_definition(word, forward);
        }
        Ok(word)
    }

    #[cold]
    fn warn_of_redefinition(&mut self, name: &[u8], old: WordId) -> Outcome {
        let before = match self.dictionary.word(old)? {
            old if old.author == Author::System => "built in".into(),
            old if old.place.line == 0 => "defined by the host program".into(),
            old => format!("defined at {}", self.place_in_words(old.place)),
        };
        let (name, here) = (String::from_utf8_lossy(name), self.input.place());
        let here = self.place_in_words(here);
        self.warn(&printable(&format!(
            "redefined `{name}` at {here}; it was {before}"
        )))
    }

    /// Adds a word under the next name in the input.
    pub fn define_parsed(&mut self, kind: Kind) -> Outcome<WordId> {
        if let Some(name) = self.compiler.next_name.take() {
            return self.define(&name, kind);
        }
        let name = self.require_name()?;
        let name: smallvec::SmallVec<[u8; 32]> = self.line()[name].into();
        if !name.is_ascii()
            && let Some(problem) =
                decode::look_alike(&name).filter(|problem| problem.contains("space"))
        {
            return Err(
                Throw::new(throw::INVALID_NAME, "this name is really several words")
                    .with_hint(problem),
            );
        }
        self.define(&name, kind)
    }

    /// Adds a word with a body in data space. The cell before the body holds its token, so that even
    /// empty bodies have addresses of their own.
    pub fn create(&mut self, kind: Kind) -> Outcome<WordId> {
        self.align()?;
        let link = self.allot(CELL)?;
        let word = self
            .define_parsed(kind)
            .inspect_err(|_| self.set(Variable::Dp, link))?;
        let token = self.dictionary.token(word);
        self.memory.store(link, token).map(|()| word)
    }

    /// Adds a nameless word that is part of the latest one: a quotation, or the code after `does>`.
    pub fn define_part(&mut self) -> Outcome<WordId> {
        let (latest, owner) = (self.dictionary.latest, self.compiler.owner());
        let part = self.define(b"", Kind::Unfinished)?;
        self.dictionary.word_mut(part)?.documented_by = owner;
        self.dictionary.latest = latest;
        Ok(part)
    }

    /// Adds a nameless word that runs `action` with `body`, and leaves all else as it was.
    pub fn define_closure(&mut self, body: Cell, action: WordId) -> Outcome<WordId> {
        if self.dictionary.word(action)?.kind != Kind::Colon {
            return Err(throw::INVALID_ARGUMENT.into());
        }
        let word = self.define_part()?;
        let header = self.dictionary.word_mut(word)?;
        (header.kind, header.body, header.documented_by) = (Kind::Does(action), body, None);
        Ok(word)
    }

    pub fn define_host(&mut self, name: &[u8], host: HostWord) -> Outcome<WordId> {
        let word = self.define(name, Kind::Host(0))?;
        self.dictionary.word_mut(word)?.kind = Kind::Host(self.host_words.len() as u32);
        self.host_words.push(host);
        Ok(word)
    }

    /// Makes the latest word push its body's address and run `action`.
    pub fn set_does(&mut self, action: WordId) -> Outcome {
        let latest = self.dictionary.latest;
        if self.dictionary.is_waking {
            // Nothing has been derived from it yet, and the program's code must stay.
            return self
                .dictionary
                .word_mut(latest)
                .map(|word| word.kind = Kind::Does(action));
        }
        let has_body = matches!(
            self.dictionary.word(latest)?.kind,
            Kind::Created | Kind::Does(_) | Kind::Constant(_) | Kind::Deferred
        );
        if !has_body || latest.index() < self.dictionary.built_in {
            let message = format!(
                "`does>` needs the latest word to be made by `create`, but that is `{}`",
                self.dictionary.name_text(latest)
            );
            return Err(Throw::new(throw::NOT_CREATED, message));
        }
        let next = WordId(latest.0 + 1);
        if next.index() < self.dictionary.count()
            && self.engine.is_running_from(&self.machine, next)
        {
            return Err(Throw::new(
                throw::UNSUPPORTED,
                "`does>` cannot change a word while a newer one is running",
            ));
        }
        // Otherwise a word could be its own action, and preparing it would never end.
        if !matches!(
            self.dictionary.word(action)?.kind,
            Kind::Colon | Kind::Unfinished
        ) {
            return Err(Throw::new(
                throw::INVALID_ARGUMENT,
                "the action of `does>` must be a colon definition",
            ));
        }
        self.dictionary.word_mut(latest)?.kind = Kind::Does(action);
        self.tiers().invalidate(latest);
        self.engine.invalidate(&mut self.machine, latest);
        if action > latest {
            self.note_forward_uses(latest);
        }
        Ok(())
    }

    /// Keeps all of today's words in being for as long as `user` is.
    pub fn note_forward_uses(&mut self, user: WordId) {
        let usage = (user, self.dictionary.count());
        if user.index() + 1 < usage.1 && self.compiler.forward_uses.last() != Some(&usage) {
            self.compiler.forward_uses.push(usage);
        }
    }

    /// The oldest word from `first` on that can go, with all later ones, without harm to an older word.
    fn first_unused(&mut self, first: WordId) -> WordId {
        let uses = &mut self.compiler.forward_uses;
        let newer = uses.split_off(uses.partition_point(|&(_, count)| count <= first.index()));
        let mut by_age = newer.clone();
        by_age.sort_unstable();
        let unused = by_age.into_iter().fold(first, |first, (user, count)| {
            if user < first {
                first.max(WordId(count as u32))
            } else {
                first
            }
        });
        uses.extend(newer.into_iter().filter(|&(user, _)| user < unused));
        unused
    }

    /// Removes `first` and all later words, and sets `here` back. Code that is running or half compiled
    /// stays valid: its words are only hidden.
    pub fn forget(&mut self, first: WordId, here: Cell) -> Outcome {
        if first.index() < self.dictionary.built_in {
            return Err(Throw::new(
                throw::INVALID_FORGET,
                "built-in words cannot be forgotten",
            ));
        }
        let old_here = self.here();
        self.allot(here.wrapping_sub(old_here))?;
        self.tasks.forget_users(here);
        self.dictionary.hide_from(first);
        self.loader.forget(first);
        self.compiler.doomed = Some(first);
        if self.reclaim() {
            self.bigs.forget(here..old_here);
        }
        Ok(())
    }

    /// Frees the words that a marker hid, unless they are still in use.
    fn reclaim(&mut self) -> bool {
        let in_use = |&first: &WordId| {
            self.compiler.is_open()
                || self.tasks.is_another_reading()
                || self.engine.is_running_from(&self.machine, first)
        };
        let Some(first) = self.compiler.doomed.filter(|first| !in_use(first)) else {
            return false;
        };
        self.compiler.doomed = None;
        if let Some(observe) = &self.before_forgetting {
            observe(self);
        }
        let first = self.first_unused(first);
        let words = (first.0..self.dictionary.count() as u32)
            .filter_map(|index| self.dictionary.word(WordId(index)).ok());
        let first_host = words
            .filter_map(|word| {
                if let Kind::Host(index) = word.kind {
                    Some(index as usize)
                } else {
                    None
                }
            })
            .min();
        self.host_words.truncate(first_host.unwrap_or(usize::MAX));
        self.tiers().invalidate(first);
        self.compiler.instructions -= self.engine.forget(&mut self.machine, first);
        for index in first.0..self.dictionary.count() as u32 {
            let copy = self
                .dictionary
                .word(WordId(index))
                .map_or(0, |word| word.name_copy);
            (copy != 0).then(|| self.memory.free(copy));
        }
        self.dictionary.truncate(first);
        self.input.drop_texts_without_words(first.index());
        true
    }
}
