//! Executables that hold a program: a copy of this command, with the program's files after its end.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::options::Options;
use super::requirements;
use crate::Error;
use crate::host::channel::SharedText;
use crate::host::paths;
use crate::host::replacing::Replacement;
use crate::machine::throw::{self, Throw};
use crate::text::packing::{Packed, tidy};

const TAG_LENGTH: usize = 24;
/// A tag, and where the files start. Making a bundle changes that in the copy, so a plain start reads no file.
static PLACE: [u8; TAG_LENGTH + 8] = *b"octlet's files start at \0\0\0\0\0\0\0\0";

/// What an executable holds. It is stored as byte strings, each after its length: the options, an empty one,
/// and then the name and the contents of each file, the program's own first. A name that ends in a slash is that of
/// a link, and has its target.
pub struct Bundle {
    pub options: Vec<OsString>,
    pub main: PathBuf,
    pub packed: Packed,
}

fn place() -> [u8; TAG_LENGTH + 8] {
    // SAFETY: it is a static. The read is volatile because the compiler does not know what the file holds.
    unsafe { std::ptr::read_volatile(&PLACE) }
}

fn own_file() -> io::Result<std::fs::File> {
    std::fs::File::open("/proc/self/exe").or_else(|_| std::fs::File::open(std::env::current_exe()?))
}

fn strings(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (length, rest) = bytes.split_first_chunk()?;
        let string;
        (string, bytes) = rest.split_at_checked(u64::from_le_bytes(*length) as usize)?;
        Some(string)
    })
}

impl Bundle {
    /// What this executable holds, if it is a bundle.
    pub fn of_this_command() -> Option<io::Result<Self>> {
        let start = Some(u64::from_le_bytes(*place().last_chunk()?)).filter(|&start| start != 0)?;
        let mut bytes = Vec::new();
        let read = own_file().and_then(|mut file| {
            file.seek(io::SeekFrom::Start(start))
                .and_then(|_| file.read_to_end(&mut bytes))
        });
        Some(read.and_then(|_| Bundle::decode(&bytes).ok_or(io::Error::other("they are damaged"))))
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let mut strings = strings(bytes).map(<[u8]>::to_vec);
        let options = strings
            .by_ref()
            .take_while(|option| !option.is_empty())
            .map(OsString::from_vec)
            .collect();
        let files: Vec<(PathBuf, _)> = std::iter::from_fn(|| {
            Some((
                OsString::from_vec(strings.next()?).into(),
                Arc::new(strings.next()?.into()),
            ))
        })
        .collect();
        let is_link =
            |(name, _): &(PathBuf, SharedText)| name.as_os_str().as_encoded_bytes().ends_with(b"/");
        let (links, files): (Vec<_>, Vec<_>) = files.into_iter().partition(is_link);
        let with_target = |(name, target): (PathBuf, SharedText)| {
            (name, OsString::from_vec(target.to_vec()).into())
        };
        let main = files.first()?.0.clone();
        Some(Bundle {
            options,
            packed: Packed {
                files: files.into_iter().collect(),
                links: links.into_iter().map(with_target).collect(),
                home: main.parent()?.into(),
            },
            main,
        })
    }
}

fn failure(action: &str, path: &Path) -> impl Fn(io::Error) -> Error + use<> {
    let action = format!("{action} `{}`", path.display());
    move |error| Throw::io(&error, &action).into()
}

/// The files and all that they load, and the links on the way to them, as `Bundle` stores them.
fn collect(options: &Options, files: &[PathBuf]) -> Result<BTreeMap<PathBuf, Vec<u8>>, Error> {
    let mut collected = BTreeMap::new();
    for path in requirements::of(options, files)? {
        let bytes = std::fs::read(&path).map_err(failure("read", &path))?;
        let name = tidy(&path, |link| {
            let target = link.read_link().ok()?;
            collected.insert(link.join(""), target.clone().into_os_string().into_vec());
            Some(target)
        });
        collected.insert(name, bytes);
    }
    Ok(collected)
}

/// Also through a hard link.
fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| {
        path.metadata()
            .map(|status| (status.dev(), status.ino()))
            .ok()
    };
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// Writes an executable that runs the first file with the `kept` options.
pub fn make(
    options: &Options,
    kept: &[OsString],
    out: &Path,
    files: &[PathBuf],
) -> Result<(), Error> {
    let mut collected = collect(options, files)?;
    if collected.keys().any(|path| is_same_file(path, out)) {
        return Err(Error::new(
            throw::FILE_ERROR,
            format!("`{}` is one of the program's own files", out.display()),
        ));
    }
    let mut bytes = Vec::new();
    own_file()
        .and_then(|mut file| file.read_to_end(&mut bytes))
        .map_err(failure("read", "octlet".as_ref()))?;
    let (tag, start) = (memchr::memmem::find(&bytes, &place()), bytes.len() as u64);
    let tag = tag.ok_or_else(|| {
        Error::new(
            throw::UNSUPPORTED,
            "this executable is compressed, so it cannot be copied",
        )
    })?;
    bytes[tag + TAG_LENGTH..][..8].copy_from_slice(&start.to_le_bytes());
    let main = collected.remove_entry(&tidy(&files[0], |link| link.read_link().ok()));
    let options = kept
        .iter()
        .map(|option| option.as_encoded_bytes())
        .filter(|option| !option.is_empty())
        .chain([&[][..]]);
    let files = main
        .iter()
        .map(|(path, bytes)| (path, bytes))
        .chain(&collected);
    for string in
        options.chain(files.flat_map(|(path, bytes)| [path.as_os_str().as_encoded_bytes(), bytes]))
    {
        bytes.extend((string.len() as u64).to_le_bytes().iter().chain(string));
    }
    let write = |mut file: Replacement| {
        file.write(&bytes)
            .and_then(|()| file.finish())
            .and_then(|()| paths::make_executable(out))
    };
    Replacement::new(out, 0o777)
        .and_then(write)
        .map_err(failure("write", out))
}
