//! Built-in words whose file is compiled at the first use of one of them, so that they cost a start almost nothing.
//!
//! At boot, each documented word of such a file gets a header of kind `Dormant`. Compiling the file fills those in,
//! and uses headers and data space that were set aside. So nothing that a program can see moves.

use std::ops::Range;
use std::sync::Arc;

use super::System;
use super::source::{Origin, Source, Text};
use crate::bundled;
use crate::host::channel::{Channel, Device};
use crate::host::descriptor::Access;
use crate::machine::dictionary::{Kind, Place, WordId};
use crate::machine::heap::PAGE;
use crate::machine::throw::{self, Outcome};
use crate::machine::{Cell, Variable};

/// The data space that all dormant files together may take.
const DATA_SPACE: Cell = 1 << 15;
/// The pages of the heap that are kept for compiling them, unless that is over this share of memory.
const KEPT_PAGES: u64 = 8;
const KEPT_SHARE: u64 = 64;
/// The cells that compiling may need on a stack.
const STACK_ROOM: usize = 256;

struct File {
    /// Its index among the bundled files, and among the system's texts.
    bundled: usize,
    text: u32,
    words: Range<u32>,
    is_awake: bool,
}

#[derive(Default)]
pub struct Dormitory {
    files: Vec<File>,
    here: Cell,
    kept_pages: Vec<Cell>,
}

impl System {
    /// Makes the documented words of a bundled file dormant ones.
    pub fn add_dormant(&mut self, name: &str) -> Outcome {
        let index = bundled::find(name).ok_or(throw::NO_SUCH_FILE)?;
        if self.dictionary.built_in > 0 {
            // Only an editor that shows the table of contents reads that again.
            return Ok(());
        }
        if self.dormitory.files.is_empty() {
            self.dormitory.here = self.allot(DATA_SPACE)?;
            self.keep_pages();
        }
        let (bytes, text, first) = (
            bundled::FILES[index].1.as_bytes(),
            self.input.texts.len() as u32,
            self.dictionary.count(),
        );
        self.input.texts.push(Text {
            name: name.into(),
            bytes: Arc::new(bytes.into()),
            is_bundled: true,
            ..Text::default()
        });
        for (line, name) in bundled::documented_names(index) {
            self.dictionary
                .add(name, Kind::Dormant, 0, Place { text, line })?;
        }
        let words = first as u32..self.dictionary.count() as u32;
        self.dormitory.files.push(File {
            bundled: index,
            text,
            words,
            is_awake: false,
        });
        Ok(())
    }

    /// A word that is ready to use.
    #[inline]
    pub fn awake(&mut self, word: WordId) -> Outcome<WordId> {
        if self.dictionary.word(word)?.kind == Kind::Dormant {
            self.wake(|file| file.words.contains(&word.0))?;
        }
        Ok(word)
    }

    /// Looks a name up in the search order, and makes its word ready.
    #[inline]
    pub fn find(&mut self, name: Range<usize>) -> Outcome<Option<WordId>> {
        self.dictionary
            .find(&self.line()[name])
            .map(|word| self.found(word))
            .transpose()
    }

    /// Makes a word ready that the program has looked up.
    #[inline]
    pub fn found(&mut self, word: WordId) -> Outcome<WordId> {
        self.record_lookup(word);
        self.awake(word)
    }

    /// Compiles a bundled file now if it is a dormant one, and tells whether it is.
    pub fn wake_bundled(&mut self, index: usize) -> Outcome<bool> {
        self.wake(|file| file.bundled == index)
    }

    pub fn wake_all(&mut self) -> Outcome {
        let files: Vec<usize> = self
            .dormitory
            .files
            .iter()
            .map(|file| file.bundled)
            .collect();
        files
            .into_iter()
            .try_for_each(|index| self.wake_bundled(index).map(drop))
    }

    #[cold]
    fn wake(&mut self, is_wanted: impl Fn(&File) -> bool) -> Outcome<bool> {
        let Some(index) = self.dormitory.files.iter().position(is_wanted) else {
            return Ok(false);
        };
        if self.dormitory.files[index].is_awake {
            return Ok(true);
        }
        // To run out halfway would leave helpers behind.
        let returns = &self.memory.registers().returns;
        let is_deep = returns.capacity() - returns.depth() < STACK_ROOM.min(returns.capacity() / 2);
        if is_deep && !self.dictionary.is_waking {
            return Err(throw::RETURN_OVERFLOW.into());
        }
        let file = &mut self.dormitory.files[index];
        file.is_awake = true;
        let (text, words) = (file.text, file.words.clone());
        self.with_room(|system| system.unnoticed(|system| system.compile_text(text)))
            .map(|()| true)
            .inspect_err(|_| {
                // It can only be for want of room, so the next use tries again.
                self.dormitory.files[index].is_awake = false;
                for word in words {
                    let _ = self
                        .dictionary
                        .word_mut(WordId(word))
                        .map(|word| (word.kind, word.hidden) = (Kind::Dormant, false));
                }
            })
    }

    /// Lets `action` use the heap and the data stack, however full the program has made them.
    fn with_room(&mut self, action: impl FnOnce(&mut System) -> Outcome) -> Outcome {
        if self.dictionary.is_waking {
            return action(self);
        }
        for page in std::mem::take(&mut self.dormitory.kept_pages) {
            self.memory.free(page);
        }
        let data = &mut self.memory.registers_mut().data;
        let kept = data.depth().min(data.capacity().saturating_sub(STACK_ROOM));
        let set_aside = data.cells()[kept..].to_vec();
        data.rewind(kept);
        let outcome = action(self);
        self.memory.registers_mut().data.rewind(kept);
        set_aside.into_iter().try_for_each(|x| self.push(x))?;
        self.keep_pages();
        outcome
    }

    fn keep_pages(&mut self) {
        let count = KEPT_PAGES.min(self.limits.memory / KEPT_SHARE / PAGE);
        let pages = (0..count).map_while(|_| self.machine.memory.allocate(PAGE));
        self.dormitory.kept_pages = pages.collect();
    }

    fn compile_text(&mut self, text: u32) -> Outcome {
        let bytes = self.input.texts[text as usize].bytes.clone();
        let id = self.add_file(Channel::new(Device::Text(bytes), "", Access::Read))?;
        let outcome = self.as_bundled(true, |system| {
            system.with_source(
                Source::new(Origin::File { id, text }),
                0,
                System::interpret_file,
            )
        });
        self.files.remove(id);
        outcome
    }

    /// Lets `action` define built-in words, whatever the program is in the middle of.
    fn unnoticed(&mut self, action: impl FnOnce(&mut System) -> Outcome) -> Outcome {
        let _deferral = self.waiter.defer();
        let is_nested = std::mem::replace(&mut self.dictionary.is_waking, true);
        let here = if is_nested {
            self.here()
        } else {
            self.dormitory.here
        };
        let variables = [
            (Variable::State, 0),
            (Variable::Dp, here),
            (Variable::Dpl, -1),
            (Variable::Warnings, -1),
        ];
        let saved = variables.map(|(variable, _)| self.get(variable));
        variables
            .into_iter()
            .for_each(|(variable, value)| self.set(variable, value));
        let (compiler, latest) = (std::mem::take(&mut self.compiler), self.dictionary.latest);
        let (caught, mirror) = (self.machine.task.caught.take(), self.order_mirror.take());
        let outcome = action(self);
        (
            self.compiler,
            self.dictionary.latest,
            self.machine.task.caught,
            self.order_mirror,
        ) = (compiler, latest, caught, mirror);
        self.dormitory.here = self.here();
        variables
            .into_iter()
            .zip(saved)
            .for_each(|((variable, _), value)| self.set(variable, value));
        if is_nested {
            self.machine.set(Variable::Dp, self.dormitory.here);
        }
        self.dictionary.is_waking = is_nested;
        self.publish_marks();
        outcome
    }
}
