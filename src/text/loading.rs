//! Finding source files and interpreting them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::editing::Loaded;
use super::index::Survey;
use super::packing::Packed;
use super::source::{Origin, Source, Text, first_line};
use super::{System, decode, gforth};
use crate::bundled;
use crate::host::channel::{Channel, Device, SharedText};
use crate::host::descriptor::{Access, Descriptor};
use crate::host::paths;
use crate::machine::dictionary::{Author, WordId, Wordlist};
use crate::machine::files::is_standard;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable};

/// A file may be active this often at once. Including itself under a condition is legal, but never goes deep.
const MOST_SELF_INCLUSIONS: usize = 8;
/// How much of a file is looked at before the rest is read, so that a huge binary one is refused at once.
const FIRST_LOOK: usize = 1 << 16;

/// A name that leads to no file is tried with each of these.
const SUFFIXES: [&str; 4] = ["fs", "4th", "fth", "forth"];

#[derive(Default)]
pub struct Loader {
    pub search_path: Vec<PathBuf>,
    pub windows_1252: bool,
    pub is_gforth: bool,
    pub packed: Packed,
    /// The files that `require` skips, each with the number of words there were before it.
    included: BTreeMap<Found, usize>,
    pub(super) loaded: Option<Loaded>,
    pub survey: Option<Survey>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Found {
    /// The canonical path.
    Disk(PathBuf),
    Bundled(usize),
    Packed(PathBuf),
}

impl Loader {
    pub fn forget(&mut self, first: WordId) {
        self.included.retain(|_, birth| *birth <= first.index());
        self.loaded.take_if(|loaded| loaded.is_after(first));
    }

    /// Also forgets the files that began just when `first` was the next word. A marker may be in one of those.
    pub(super) fn forget_since(&mut self, first: WordId) {
        self.included.retain(|_, birth| *birth < first.index());
    }
}

/// A bundled file, and the name to show for it.
fn bundled(name: &Path) -> Option<(Found, String)> {
    let name: PathBuf = name
        .components()
        .filter(|part| *part != std::path::Component::CurDir)
        .collect();
    let name = name.to_str()?;
    bundled::find(if gforth::is_built_in(name) {
        bundled::BUILT_IN
    } else {
        name
    })
    .map(|index| (Found::Bundled(index), bundled::FILES[index].0.to_owned()))
}

/// Whether a throw says that a file could not be read as source.
pub(super) fn is_unloadable(throw: &Throw) -> bool {
    let message = throw.message.as_ref();
    message.is_some_and(|message| message.starts_with("cannot load `"))
}

fn unloadable(name: &str, reason: &str) -> Throw {
    Throw::new(throw::FILE_ERROR, format!("cannot load `{name}`: {reason}"))
}

impl System {
    /// Looks beside the including file, in the working directory, on the search path, then among the bundled
    /// files. Gives the file and the name to show for it.
    fn find_source(&self, name: &Path, sandboxed: bool) -> Outcome<(Found, String)> {
        self.find_source_from(
            &self.input.texts[self.input.place().text as usize],
            name,
            sandboxed,
        )
    }

    fn find_source_from(
        &self,
        includer: &Text,
        name: &Path,
        sandboxed: bool,
    ) -> Outcome<(Found, String)> {
        // The name is for showing, and has lost the bytes that are not UTF-8.
        let is_lossy = includer.name.contains(char::REPLACEMENT_CHARACTER);
        let own_path = includer.path.as_deref().filter(|_| is_lossy);
        let own_path = own_path.unwrap_or(Path::new(&includer.name));
        let beside = own_path.parent().unwrap_or(Path::new("")).join(name);
        let library = || bundled(name).or_else(|| bundled(&Path::new("lib").join(name)));
        if includer.is_bundled
            && let Some(found) = bundled(&beside).or_else(library)
        {
            return Ok(found);
        }
        let elsewhere = self
            .loader
            .search_path
            .iter()
            .map(|folder| folder.join(name));
        let places: Vec<PathBuf> = includer
            .path
            .is_some()
            .then_some(beside)
            .into_iter()
            .chain([name.to_owned()])
            .chain(elsewhere)
            .collect();
        let suffixed = || {
            SUFFIXES.iter().flat_map(|suffix| {
                places
                    .iter()
                    .map(move |place| place.with_added_extension(suffix))
            })
        };
        let packed = |place: PathBuf| {
            self.loader
                .packed
                .find(&place)
                .map(|(path, _)| path.clone())
        };
        if !self.loader.packed.files.is_empty()
            && let Some(path) = (places.iter().cloned().chain(suffixed()))
                .chain(self.ksy_required(name))
                .find_map(packed)
        {
            return Ok((Found::Packed(path.clone()), path.display().to_string()));
        }
        if sandboxed {
            return library()
                .ok_or(())
                .or_else(|()| self.permit("files").and(Err(throw::NO_SUCH_FILE.into())));
        }
        let on_disk = |candidate: PathBuf| {
            let unsaved = || self.unsaved_text(&candidate).map(|_| candidate.clone());
            let canonical = paths::canonical(&candidate).or_else(unsaved);
            let canonical = canonical.filter(|_| !name.as_os_str().is_empty())?;
            Some((
                Found::Disk(canonical),
                candidate
                    .components()
                    .collect::<PathBuf>()
                    .display()
                    .to_string(),
            ))
        };
        let in_gforth = || {
            gforth::library_folders()
                .into_iter()
                .find_map(|folder| on_disk(folder.join(name)))
        };
        (places.iter().cloned().find_map(on_disk).or_else(library))
            .or_else(|| suffixed().find_map(on_disk))
            .or_else(|| self.ksy_required(name).and_then(on_disk))
            .or_else(|| self.loader.is_gforth.then(in_gforth).flatten())
            .ok_or_else(|| {
                let mut throw = Throw::new(
                    throw::NO_SUCH_FILE,
                    format!("cannot find the file `{}`", name.display()),
                );
                throw.hint =
                    decode::look_alike(name.as_os_str().as_encoded_bytes()).or_else(|| {
                        gforth::explain_file(name, in_gforth().is_some(), self.loader.is_gforth)
                    });
                throw
            })
    }

    /// The rest of an open file as source text. The file stays open.
    fn read_source(&mut self, id: Cell, name: &str) -> Outcome<Vec<u8>> {
        let failed = |error: std::io::Error| Throw::io(&error, &format!("load `{name}`"));
        let (largest, mut bytes) = (self.limits.longest_line(), Vec::new());
        self.read_more(id, FIRST_LOOK, &mut bytes)?
            .map_err(failed)?;
        if bytes.len() >= FIRST_LOOK {
            if !matches!(bytes[..2], [0xff, 0xfe] | [0xfe, 0xff]) {
                self.decode(&bytes, name)?;
            }
            self.read_more(id, largest + 1, &mut bytes)?
                .map_err(failed)?;
            if bytes.len() > largest {
                return Err(unloadable(
                    name,
                    "it is larger than a quarter of memory (raise that with --memory)",
                ));
            }
        }
        self.decode(&bytes, name)
    }

    pub(super) fn read_path(&mut self, path: &Path, name: &str) -> Outcome<Vec<u8>> {
        if let Some(index) = &mut self.index {
            let is_lossy = name.contains(char::REPLACEMENT_CHARACTER);
            index.note_read(if is_lossy { path } else { name.as_ref() });
        }
        if let Some(text) = self.unsaved_text(path) {
            return self.decode(text.as_bytes(), name);
        }
        if paths::is_folder(path) {
            return Err(unloadable(name, "it is a folder, not a file"));
        }
        self.check_quiet_source(path, name)?;
        if Descriptor::opening_waits(path) {
            self.flush_before_waiting()?;
        }
        let opened = Channel::open(path, Access::Read, None, &self.waiter);
        let file = self
            .unless_stopped(opened)?
            .map_err(|error| Throw::io(&error, &format!("load `{name}`")))?;
        let id = self.add_file(file)?;
        let bytes = self.read_source(id, name);
        self.files.remove(id);
        bytes
    }

    /// A file that is loaded again and again is kept once.
    fn share(&self, bytes: Vec<u8>) -> SharedText {
        const RECENT: usize = 64;
        let same = self
            .input
            .texts
            .iter()
            .skip(1)
            .rev()
            .take(RECENT)
            .find(|text| text.bytes[..] == bytes[..]);
        same.map_or_else(|| Arc::new(bytes.into()), |text| text.bytes.clone())
    }

    fn decode(&self, bytes: &[u8], name: &str) -> Outcome<Vec<u8>> {
        decode::decode(bytes, self.loader.windows_1252)
            .map(Cow::into_owned)
            .map_err(|reason| unloadable(name, &reason))
    }

    /// Interprets a file; if `once`, only if that has not happened yet.
    pub fn include(&mut self, name: &Path, once: bool) -> Outcome {
        let (found, name) = self.find_source(name, !self.may_read_sources())?;
        if let Found::Bundled(index) = found
            && self.wake_bundled(index)?
        {
            return Ok(());
        }
        if matches!(found, Found::Bundled(_)) && self.is_rereading_own_source() {
            return Ok(());
        }
        if once && self.loader.included.contains_key(&found) {
            Ok(())
        } else {
            self.load(found, name)
        }
    }

    /// Interprets a file that the host names, which a sandbox does not deny.
    pub fn include_for_host(&mut self, name: &Path) -> Outcome {
        let (found, name) = self.find_source(name, false)?;
        self.load(found, name)
    }

    pub fn include_bundled(&mut self, name: &str) -> Outcome {
        let (found, name) = bundled(Path::new(name))
            .or_else(|| bundled(&Path::new("lib").join(name)))
            .ok_or(throw::NO_SUCH_FILE)?;
        let is_dormant = matches!(found, Found::Bundled(index) if self.wake_bundled(index)?);
        if is_dormant || self.loader.included.contains_key(&found) {
            Ok(())
        } else {
            self.load(found, name)
        }
    }

    fn bundled_text(&mut self, index: usize, name: String) -> Outcome<Text> {
        let path = self.copy_of_bundled(&name);
        let bytes = match &path {
            Some(path) => self.read_path(path, &name)?.into(),
            None => bundled::FILES[index].1.as_bytes().into(),
        };
        Ok(Text {
            name,
            bytes: Arc::new(bytes),
            path,
            is_bundled: true,
            ..Text::default()
        })
    }

    fn refuse_endless_inclusion(&self, path: &Path, name: &str) -> Outcome {
        let is_same = |source: &&Source| match source.origin {
            Origin::File { text, .. } => {
                self.input.texts[text as usize].path.as_deref() == Some(path)
            }
            _ => false,
        };
        if self.input.sources().filter(is_same).count() >= MOST_SELF_INCLUSIONS {
            let message = format!("`{name}` includes itself without end");
            let throw = Throw::new(throw::RETURN_OVERFLOW, message);
            return Err(throw.with_hint("`require` loads a file only once"));
        }
        Ok(())
    }

    fn text_of_found(&mut self, found: &Found, name: String) -> Outcome<Text> {
        let (path, bytes) = match found {
            Found::Bundled(index) => return self.bundled_text(*index, name),
            Found::Packed(path) => {
                let (_, bytes) = self.loader.packed.find(path).ok_or(throw::NO_SUCH_FILE)?;
                (path, self.decode(bytes, &name)?)
            }
            Found::Disk(path) => {
                let bytes = self.read_path(path, &name)?;
                self.note_loading(path, &name);
                (path, bytes)
            }
        };
        self.refuse_endless_inclusion(path, &name)?;
        Ok(Text {
            bytes: self.share(bytes),
            name,
            path: Some(path.clone()),
            ..Text::default()
        })
    }

    fn load(&mut self, found: Found, name: String) -> Outcome {
        let text = self.text_of_found(&found, name)?;
        let is_new = !self.loader.included.contains_key(&found);
        self.loader
            .included
            .entry(found.clone())
            .or_insert(self.machine.dictionary.count());
        let first_word = self.machine.dictionary.count();
        let hides_namesakes = self.loader.is_gforth && gforth::is_own_version(&text);
        let outcome = match text.is_bundled {
            // A library's own parts share its search order.
            true if self.dictionary.built_in > 0
                && !(self.dictionary.author == Author::Library && bundled::is_part(&text.name)) =>
            {
                self.as_bundled(false, |system| {
                    system.with_text(text, System::interpret_file)
                })
            }
            _ if text.name.ends_with(".ksy") => self.load_ksy(&text),
            _ => self.with_text(text, System::interpret_file),
        };
        if hides_namesakes {
            for word in first_word..self.dictionary.count() {
                self.dictionary.word_mut(WordId(word as u32))?.yields = false;
            }
        }
        outcome.inspect_err(|_| {
            // Once it is mended, `require` must load it again.
            if is_new {
                self.loader.included.remove(&found);
            }
        })
    }

    /// Lets `action` load bundled source in the base and the search order that it is written for, whatever the program
    /// works in.
    pub(super) fn as_bundled(
        &mut self,
        is_system: bool,
        action: impl FnOnce(&mut System) -> Outcome,
    ) -> Outcome {
        let (base, dictionary) = (self.get(Variable::Base), &mut self.machine.dictionary);
        let (author, top) = if is_system {
            (Author::System, Wordlist::INTERNALS)
        } else {
            (Author::Library, Wordlist::FORTH)
        };
        let outer = (
            dictionary.author,
            dictionary.current,
            dictionary.order.clone(),
        );
        (dictionary.author, dictionary.current, dictionary.order) = (
            author,
            Wordlist::FORTH,
            vec![Wordlist::ROOT, Wordlist::FORTH, top],
        );
        self.set(Variable::Base, 10);
        let outcome = action(self);
        // `test/tester.fs` is meant to leave another base.
        if self.get(Variable::Base) == 10 {
            self.set(Variable::Base, base);
        }
        let dictionary = &mut self.machine.dictionary;
        (dictionary.author, dictionary.current, dictionary.order) = outer;
        outcome
    }

    /// Whether `require` would skip a file.
    pub fn is_included(&self, name: &Path) -> bool {
        self.find_source(name, !self.may_read_sources())
            .is_ok_and(|(found, _)| self.loader.included.contains_key(&found))
    }

    /// As `source_path`, for a name in a file that is not being loaded.
    #[cfg(feature = "console")]
    pub fn source_path_from(&self, includer: &Text, name: &Path) -> Outcome<Option<PathBuf>> {
        let (found, name) = self.find_source_from(includer, name, false)?;
        Ok(match found {
            Found::Disk(path) if name.contains(char::REPLACEMENT_CHARACTER) => Some(path),
            Found::Disk(_) => Some(name.into()),
            _ => None,
        })
    }

    /// The name of the file on disk that `include` would load.
    pub fn source_path(&self, name: &Path) -> Outcome<Option<String>> {
        self.permit_sources()?;
        Ok(self
            .find_source(name, false)
            .ok()
            .filter(|(found, _)| matches!(found, Found::Disk(_)))
            .map(|(_, name)| name))
    }

    /// The files on disk that have been loaded.
    pub fn included_paths(&self) -> impl Iterator<Item = &Path> {
        self.loader.included.keys().filter_map(|found| {
            if let Found::Disk(path) = found {
                Some(&**path)
            } else {
                None
            }
        })
    }

    /// Makes the rest of an open file the input source for `action`, and closes it.
    pub fn with_open_file(
        &mut self,
        id: Cell,
        action: impl FnOnce(&mut System) -> Outcome,
    ) -> Outcome {
        let path = self
            .files
            .find(id)
            .map(|file| file.name.clone())
            .filter(|_| !is_standard(id));
        let name = path
            .as_ref()
            .map_or("<file>".into(), |path| path.display().to_string());
        let bytes = self
            .read_source(id, &name)
            .inspect_err(|_| drop(self.files.remove(id)))?;
        let text = Text {
            bytes: self.share(bytes),
            name,
            path,
            ..Text::default()
        };
        self.with_text_as(text, Some(id).filter(|&id| !is_standard(id)), action)
    }

    /// Makes a text the input source for `action`, as a file that stands before its first line.
    pub fn with_text(
        &mut self,
        text: Text,
        action: impl FnOnce(&mut System) -> Outcome,
    ) -> Outcome {
        self.with_text_as(text, None, action)
    }

    /// The text takes the place of the open file that it was read from, if there is one.
    fn with_text_as(
        &mut self,
        text: Text,
        file: Option<Cell>,
        action: impl FnOnce(&mut System) -> Outcome,
    ) -> Outcome {
        let is_kept_already = text.is_bundled || Arc::strong_count(&text.bytes) > 1;
        let size = size_of::<Text>()
            + 2 * text.name.len()
            + if is_kept_already { 0 } else { text.bytes.len() };
        let charge = self
            .account
            .charge(size as u64, &format!("`{}`", text.name))?;
        let channel = Channel::new(Device::Text(text.bytes.clone()), &text.name, Access::Read);
        let id = match file.and_then(|id| Some((id, self.files.find(id)?))) {
            Some((id, file)) => {
                *file = channel;
                id
            }
            None => self.add_file(channel)?,
        };
        let origin = Origin::File {
            id,
            text: self.input.texts.len() as u32,
        };
        // What is made of a `.ksy` file has no place in that file.
        let is_written = (!text.is_bundled || text.path.is_some()) && !text.name.ends_with(".ksy");
        let index = self.index.as_mut().filter(|_| is_written);
        self.input.texts.push(Text {
            indexed: index.map(|index| index.add_file(&text)),
            birth: self.machine.dictionary.count(),
            charge,
            ..text
        });
        let outcome = self.with_source(Source::new(origin), 0, action);
        self.files.remove(id);
        self.input
            .drop_texts_without_words(self.machine.dictionary.count());
        outcome
    }

    /// Half of the lines that load at boot are comments, and in bundled source `\` cannot have been redefined.
    fn skip_bundled_comments(&mut self) {
        let (machine, source) = (&mut self.machine, &mut self.input.current);
        let Origin::File { id, .. } = source.origin else {
            return;
        };
        let Some(file) = machine.files.find(id) else {
            return;
        };
        while let [b'\n', ..] | [b'\\', b' ', ..] | [b' ', b' ', b'\\', b'G', b' ', ..] =
            file.unread()
        {
            file.consume(first_line(file.unread()).1);
            source.line += 1;
        }
    }

    pub fn interpret_lines(&mut self) -> Outcome {
        while self.refill()? {
            if self.input.current.line > 1 || !self.line().starts_with(b"#!") {
                self.interpret()?;
            }
            if self.dictionary.author != Author::Program && self.indexed_source().is_none() {
                self.skip_bundled_comments();
            }
        }
        Ok(())
    }

    /// Interprets all lines, and checks that they end the definitions that they begin.
    pub fn interpret_file(&mut self) -> Outcome {
        let depth = self.compiler.depth();
        self.interpret_lines()?;
        if let Some(&line) = self.input.current.open_conditionals.last() {
            // Gforth accepts this, and all of the text has been interpreted, so it is no error.
            let file = self.input.texts[self.input.place().text as usize]
                .name
                .clone();
            self.warn_here(format!(
                "`{file}` ends inside the `[if]` or `[else]` of line {line}: is a `[then]` missing?"
            ))?;
        }
        self.check_closed(depth, "the file")
            .or_else(|throw| self.go_on_at_end(throw, depth))
    }

    /// Throws if more than `depth` definitions are open now that `input` has ended.
    pub fn check_closed(&self, depth: usize, input: &str) -> Outcome {
        let Some(word) = self
            .compiler
            .owner()
            .filter(|_| self.compiler.depth() > depth)
        else {
            return Ok(());
        };
        let (name, line) = (
            self.display_name(word),
            self.dictionary.word(word)?.place.line,
        );
        let message =
            format!("{input} ends inside the definition of `{name}`, which began on line {line}");
        Err(Throw::new(throw::END_OF_FILE, message).with_hint("is a `;` missing?"))
    }
}
