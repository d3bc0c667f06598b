//! What `edit` and `reload` need: the file that a word is in, and the files that the user has loaded.

use std::io;
use std::path::{Path, PathBuf};

use super::System;
use super::source::Origin;
use crate::bundled;
use crate::host::{self, paths};
use crate::machine::dictionary::{Kind, WordId, Wordlist};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable};

/// The files that the user has loaded, and not another file; and what held before the first of them.
pub struct Loaded {
    /// Each file's canonical path, and the name that it was loaded by.
    files: Vec<(PathBuf, PathBuf)>,
    first_word: WordId,
    here: Cell,
    base: Cell,
    order: Vec<Wordlist>,
    current: Wordlist,
    /// The cell of each deferred word, and its action.
    actions: Vec<(Cell, Cell)>,
}

impl Loaded {
    /// The working folder may have changed since a file was loaded, and then its name no longer leads to it.
    pub fn names(&self) -> Vec<PathBuf> {
        let usable = |(path, name): &(PathBuf, PathBuf)| match paths::canonical(name) {
            Some(same) if same == *path => name.clone(),
            _ => path.clone(),
        };
        self.files.iter().map(usable).collect()
    }

    /// Whether a marker that removes `first` takes all these files' words with it.
    pub fn is_after(&self, first: WordId) -> bool {
        self.first_word > first
    }
}

/// A folder with a copy of the bundled source, for an editor to show. It is made at the first need.
pub fn bundled_copy() -> io::Result<PathBuf> {
    let mut checksum = crc32fast::Hasher::new();
    for (name, text) in bundled::FILES.iter() {
        checksum.update(name.as_bytes());
        checksum.update(text.as_bytes());
    }
    let cache = host::variable(b"XDG_CACHE_HOME").map(|name| paths::path_of(&name));
    let cache = cache
        .filter(|folder| folder.is_absolute())
        .or_else(|| Some(std::env::home_dir()?.join(".cache")))
        .ok_or(io::ErrorKind::NotFound)?
        .join("octlet");
    let folder = cache.join(format!("forth-{:08x}", checksum.finalize()));
    if folder.is_dir() {
        return Ok(folder);
    }
    // It appears whole or not at all, also if two processes make it at once.
    std::fs::create_dir_all(&cache)?;
    let unfinished = tempfile::tempdir_in(&cache)?;
    for (name, text) in bundled::FILES.iter() {
        let path = unfinished.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(&cache))?;
        std::fs::write(&path, text)?;
        let mut permissions = path.metadata()?.permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions)?;
    }
    match std::fs::rename(unfinished.path(), &folder) {
        Err(error) if !folder.is_dir() => Err(error),
        _ => Ok(folder),
    }
}

/// A word of the shell that means these bytes.
fn shell_quoted(bytes: &[u8]) -> Vec<u8> {
    let pieces: Vec<&[u8]> = bytes.split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&b"'\\''"[..])[..], b"'"].concat()
}

impl System {
    /// The shell command that shows a word's source in the user's editor.
    pub fn editor_command(&self, word: WordId) -> Outcome<Vec<u8>> {
        self.permit("other programs")?;
        let refusal = |reason: &str| {
            let message = format!("`{}` {reason}", self.display_name(word));
            Throw::new(throw::NO_SUCH_FILE, message)
        };
        let line = self.dictionary.word(word)?.place.line;
        let text = self.text_of(word).filter(|_| line > 0);
        let text = text.ok_or_else(|| refusal("is written in Rust"))?;
        let path = match &text.path {
            Some(path) => std::path::absolute(path),
            None if text.is_bundled => bundled_copy().map(|folder| folder.join(&text.name)),
            None => return Err(refusal("is in no file")),
        };
        let path = path.map_err(|error| Throw::io(&error, "find a file to edit"))?;
        let mut command = format!("${{EDITOR:-${{VISUAL:-vi}}}} +{line} ").into_bytes();
        command.extend(shell_quoted(path.as_os_str().as_encoded_bytes()));
        Ok(command)
    }

    fn deferred_actions(&self) -> Vec<(Cell, Cell)> {
        let deferred = self.dictionary.deferred.iter();
        deferred
            .filter_map(|&word| self.dictionary.word(word).ok()?.action_cell())
            .filter_map(|cell| Some((cell, self.memory.fetch(cell).ok()?)))
            .collect()
    }

    /// Notes a file on disk that is about to be loaded, unless another file loads it.
    pub(super) fn note_loading(&mut self, path: &Path, name: &str) {
        let is_in_file = self.input.sources().any(|source| match source.origin {
            Origin::File { text, .. } => self.input.texts[text as usize].path.is_some(),
            _ => false,
        });
        if is_in_file {
            return;
        }
        let mut loaded = self.loader.loaded.take().unwrap_or_else(|| Loaded {
            files: Vec::new(),
            first_word: WordId(self.dictionary.count() as u32),
            here: self.here(),
            base: self.get(Variable::Base),
            order: self.dictionary.order.clone(),
            current: self.dictionary.current,
            actions: self.deferred_actions(),
        });
        if loaded.files.iter().all(|(known, _)| known != path) {
            loaded.files.push((path.into(), name.into()));
        }
        self.loader.loaded = Some(loaded);
    }

    /// The names of the words from `first` on that were typed, and so are in no file.
    fn typed_since(&self, first: WordId) -> Vec<String> {
        let is_typed = |&word: &WordId| {
            let is_named = self.dictionary.word(word).is_ok_and(|header| {
                header.name_length > 0 && !header.hidden && header.kind != Kind::Unfinished
            });
            let text = self.text_of(word);
            is_named && text.is_some_and(|text| text.path.is_none() && !text.is_bundled)
        };
        let words = (first.0..self.dictionary.count() as u32).map(WordId);
        let typed = words.filter(is_typed);
        typed.map(|word| self.dictionary.name_text(word)).collect()
    }

    fn go_back_to(&mut self, loaded: &Loaded) -> Outcome {
        for &(cell, action) in &loaded.actions {
            let now = self.dictionary.identify(self.memory.fetch(cell)?);
            if now.is_ok_and(|word| word >= loaded.first_word) {
                self.memory.store(cell, action)?;
            }
        }
        self.forget(loaded.first_word, loaded.here)?;
        self.loader.forget_since(loaded.first_word);
        self.set(Variable::Base, loaded.base);
        self.dictionary.order.clone_from(&loaded.order);
        self.dictionary.current = loaded.current;
        Ok(())
    }

    /// Forgets all since the user's first file, and loads the user's files again.
    pub fn reload(&mut self) -> Outcome {
        self.permit("files")?;
        let is_in_file = self.input.texts[self.input.place().text as usize]
            .path
            .is_some();
        if is_in_file || self.compiler.is_open() {
            let reason = "cannot work while a file is loading or a definition is open";
            return Err(Throw::of_word(throw::UNSUPPORTED, reason));
        }
        let Some(mut loaded) = self.loader.loaded.take() else {
            return Err(Throw::of_word(
                throw::NO_SUCH_FILE,
                "has no file to load: `include` one first",
            ));
        };
        let typed = self.typed_since(loaded.first_word);
        let outcome = self.go_back_to(&loaded);
        // Words that are still running stay, hidden.
        loaded.first_word = WordId(self.dictionary.count() as u32);
        let files = loaded.names();
        self.loader.loaded = Some(loaded);
        outcome?;
        if !typed.is_empty() {
            self.warn(&format!(
                "forgot `{}`, typed since the first file",
                typed.join("`, `")
            ))?;
        }
        files.iter().try_for_each(|name| self.include(name, true))
    }
}
