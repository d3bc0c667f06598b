//! Finding source files and interpreting them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::source::{Origin, Source, Text, first_line};
use super::{System, decode};
use crate::bundled;
use crate::machine::dictionary::WordId;
use crate::machine::files::OpenFile;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable};

/// A file may be active this often at once. Including itself under a condition is legal, but never goes deep.
const MOST_SELF_INCLUSIONS: usize = 8;
/// How much of a file is looked at before the rest is read, so that a huge binary one is refused at once.
const FIRST_LOOK: u64 = 1 << 16;

#[derive(Default)]
pub struct Loader {
    pub search_path: Vec<PathBuf>,
    pub windows_1252: bool,
    /// The files that `require` skips, each with the number of words there were before it.
    included: BTreeMap<Found, usize>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Found {
    /// The canonical path.
    Disk(PathBuf),
    Bundled(usize),
}

impl Loader {
    pub fn forget(&mut self, first: WordId) {
        self.included.retain(|_, birth| *birth <= first.index());
    }
}

/// A bundled file, and the name to show for it.
fn bundled(name: &Path) -> Option<(Found, String)> {
    let name: PathBuf = name.components().filter(|part| *part != std::path::Component::CurDir).collect();
    bundled::find(name.to_str()?).map(|index| (Found::Bundled(index), bundled::FILES[index].0.to_owned()))
}

/// A file name from Forth, with `~` as the home folder.
pub fn path_of(name: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let path = PathBuf::from(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    #[cfg(not(unix))]
    let path = PathBuf::from(&*String::from_utf8_lossy(name));
    path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or(path)
}

fn unloadable(name: &str, reason: &str) -> Throw {
    Throw::new(throw::FILE_ERROR, format!("cannot load `{name}`: {reason}"))
}

impl System {
    /// Looks beside the including file, in the working directory, on the search path, then among the bundled
    /// files. Gives the file and the name to show for it.
    fn find_source(&self, name: &Path, sandboxed: bool) -> Outcome<(Found, String)> {
        let includer = &self.input.texts[self.input.place().text as usize];
        let beside = Path::new(&includer.name).parent().unwrap_or(Path::new("")).join(name);
        let library = || bundled(name).or_else(|| bundled(&Path::new("lib").join(name)));
        if includer.is_bundled
            && let Some(found) = bundled(&beside).or_else(library)
        {
            return Ok(found);
        }
        if sandboxed {
            return library().ok_or(()).or_else(|()| self.permit("files").and(Err(throw::NO_SUCH_FILE.into())));
        }
        let elsewhere = self.loader.search_path.iter().map(|folder| folder.join(name));
        for candidate in includer.path.is_some().then_some(beside).into_iter().chain([name.to_owned()]).chain(elsewhere)
        {
            if !name.as_os_str().is_empty() && candidate.exists() {
                let shown = candidate.components().collect::<PathBuf>().display().to_string();
                return Ok((Found::Disk(candidate.canonicalize().unwrap_or(candidate)), shown));
            }
        }
        library().ok_or_else(|| {
            let hint = decode::look_alike(name.as_os_str().as_encoded_bytes());
            let mut throw = Throw::new(throw::NO_SUCH_FILE, format!("cannot find the file `{}`", name.display()));
            throw.hint = hint;
            throw
        })
    }

    fn read_source(&self, path: &Path, name: &str) -> Outcome<Vec<u8>> {
        if path.is_dir() {
            return Err(unloadable(name, "it is a folder, not a file"));
        }
        let failed = |error: std::io::Error| Throw::io(&error, &format!("load `{name}`"));
        let (mut file, mut bytes) =
            (crate::machine::files::open_path(path, libc::O_RDONLY).map_err(failed)?, Vec::new());
        (&mut file).take(FIRST_LOOK).read_to_end(&mut bytes).map_err(failed)?;
        if bytes.len() as u64 == FIRST_LOOK {
            if !matches!(bytes[..2], [0xff, 0xfe] | [0xfe, 0xff]) {
                self.decode(&bytes, name)?;
            }
            let largest = self.limits.memory / 4;
            file.take(largest).read_to_end(&mut bytes).map_err(failed)?;
            if bytes.len() as u64 > largest {
                return Err(unloadable(name, "it is larger than a quarter of memory (raise that with --memory)"));
            }
        }
        self.decode(&bytes, name)
    }

    fn decode(&self, bytes: &[u8], name: &str) -> Outcome<Vec<u8>> {
        decode::decode(bytes, self.loader.windows_1252).map(Cow::into_owned).map_err(|reason| unloadable(name, &reason))
    }

    /// Interprets a file; if `once`, only if that has not happened yet.
    pub fn include(&mut self, name: &Path, once: bool) -> Outcome {
        let (found, name) = self.find_source(name, self.limits.sandbox)?;
        if once && self.loader.included.contains_key(&found) { Ok(()) } else { self.load(found, name) }
    }

    /// Interprets a file that the host names, which a sandbox does not deny.
    pub fn include_for_host(&mut self, name: &Path) -> Outcome {
        let (found, name) = self.find_source(name, false)?;
        self.load(found, name)
    }

    pub fn include_bundled(&mut self, name: &str) -> Outcome {
        let (found, name) = bundled(Path::new(name)).ok_or(throw::NO_SUCH_FILE)?;
        self.load(found, name)
    }

    fn load(&mut self, found: Found, name: String) -> Outcome {
        let text = match &found {
            Found::Bundled(index) => {
                let bytes = Arc::new(bundled::FILES[*index].1.as_bytes().into());
                Text { name, bytes, is_bundled: true, ..Text::default() }
            }
            Found::Disk(path) => {
                let is_same = |source: &&Source| matches!(source.origin, Origin::File { text, .. } if self.input.texts[text as usize].path.as_ref() == Some(path));
                if self.input.sources().filter(is_same).count() >= MOST_SELF_INCLUSIONS {
                    let throw = Throw::new(throw::RETURN_OVERFLOW, format!("`{name}` includes itself without end"));
                    return Err(throw.with_hint("`require` loads a file only once"));
                }
                Text {
                    bytes: Arc::new(self.read_source(path, &name)?.into()),
                    name,
                    path: Some(path.clone()),
                    ..Text::default()
                }
            }
        };
        let is_new = !self.loader.included.contains_key(&found);
        self.loader.included.entry(found.clone()).or_insert(self.machine.dictionary.count());
        // Bundled source is in decimal, whatever its user works in.
        let user_base = text.is_bundled.then(|| self.get(Variable::Base));
        user_base.inspect(|_| self.set(Variable::Base, 10));
        let outer = std::mem::replace(&mut self.dictionary.loading_bundled, text.is_bundled);
        let outcome = self.with_text(text, System::interpret_file);
        self.dictionary.loading_bundled = outer;
        user_base.inspect(|&base| self.set(Variable::Base, base));
        outcome.inspect_err(|_| {
            // Once it is mended, `require` must load it again.
            if is_new {
                self.loader.included.remove(&found);
            }
        })
    }

    /// Makes the rest of an open file the input source for `action`, and closes it.
    pub fn with_open_file(&mut self, id: Cell, action: impl FnOnce(&mut System) -> Outcome) -> Outcome {
        let path = self.files.disk(id).map(|file| file.path.clone()).ok();
        let name = path.as_ref().map_or("<file>".into(), |path| path.display().to_string());
        let (mut bytes, largest) = (Vec::new(), self.limits.memory as usize / 4);
        let read = self.read_with(id, largest, |_, piece| {
            bytes.extend_from_slice(piece);
            Ok(())
        })?;
        read.and_then(|_| self.files.close(id)).map_err(|error| Throw::io(&error, &format!("load `{name}`")))?;
        let bytes = Arc::new(self.decode(&bytes, &name)?.into());
        self.with_text(Text { name, bytes, path, ..Text::default() }, action)
    }

    /// Makes a text the input source for `action`, as a file that stands before its first line.
    pub fn with_text(&mut self, text: Text, action: impl FnOnce(&mut System) -> Outcome) -> Outcome {
        let id = self.files.add(OpenFile::Text { text: text.bytes.clone(), position: 0 });
        let origin = Origin::File { id, text: self.input.texts.len() as u32 };
        self.input.texts.push(Text { birth: self.machine.dictionary.count(), ..text });
        let outcome = self.with_source(Source::new(origin), 0, action);
        // The program may have closed it already.
        let _ = self.files.close(id);
        self.input.drop_texts_without_words(self.machine.dictionary.count());
        outcome
    }

    /// Half of the lines that load at boot are comments, and in bundled source `\` cannot have been redefined.
    fn skip_bundled_comments(&mut self) {
        let (machine, source) = (&mut self.machine, &mut self.input.current);
        let Origin::File { id, .. } = source.origin else { return };
        let Ok(OpenFile::Text { text, position }) = machine.files.get(id) else { return };
        while let [b'\n', ..] | [b'\\', b' ', ..] | [b' ', b' ', b'\\', b'G', b' ', ..] = text[*position..] {
            *position += first_line(&text[*position..]).1;
            source.line += 1;
        }
    }

    pub fn interpret_lines(&mut self) -> Outcome {
        while self.refill()? {
            if self.input.current.line > 1 || !self.line().starts_with(b"#!") {
                self.interpret()?;
            }
            if self.dictionary.loading_bundled {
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
            let file = self.input.texts[self.input.place().text as usize].name.clone();
            self.warn(&format!("`{file}` ends inside the `[if]` or `[else]` of line {line}: is a `[then]` missing?"));
        }
        self.check_closed(depth, "the file")
    }

    /// Throws if more than `depth` definitions are open now that `input` has ended.
    pub fn check_closed(&self, depth: usize, input: &str) -> Outcome {
        let Some(word) = self.compiler.owner().filter(|_| self.compiler.depth() > depth) else { return Ok(()) };
        let (name, line) = (self.display_name(word), self.dictionary.word(word)?.place.line);
        let message = format!("{input} ends inside the definition of `{name}`, which began on line {line}");
        Err(Throw::new(throw::END_OF_FILE, message).with_hint("is a `;` missing?"))
    }
}
