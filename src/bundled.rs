//! The Forth source that is embedded in the binary.

// `FILES` has each file's name under `forth/`, and its text, sorted by name. `build.rs` lists them,
// and in `DOCUMENTED` what `documented.rs` finds in each.
include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// The file that is loaded at boot.
pub const BOOT: &str = "boot.fs";

/// The file that stands for those of Gforth whose words are built in.
pub const BUILT_IN: &str = "gforth/compatibility.fs";
/// The dormant file that interprets the names which Rust leaves to it.
pub const RECOGNIZERS: &str = "gforth/recognizers.fs";

/// The files that `require` also finds without their folder, because released programs name them so.
const FOUND_WITHOUT_FOLDER: &[&str] = &[
    "bytes/address.fs",
    "bytes/big.fs",
    "bytes/bits.fs",
    "bytes/integers.fs",
    "bytes/offsets.fs",
    "bytes/views.fs",
    "gforth/compatibility.fs",
    "gforth/interpreted-loops.fs",
    "gforth/scripts.fs",
    "gforth/string-variables.fs",
    "standard/blocks.fs",
    "standard/conditionals.fs",
    "standard/control.fs",
    "standard/core.fs",
    "standard/data-space.fs",
    "standard/double.fs",
    "standard/environment.fs",
    "standard/exceptions.fs",
    "standard/files.fs",
    "standard/floats.fs",
    "standard/input.fs",
    "standard/locals.fs",
    "standard/numbers.fs",
    "standard/search-order.fs",
    "standard/strings.fs",
    "standard/structures.fs",
    "standard/substitute.fs",
    "standard/terminal.fs",
    "standard/values.fs",
    "standard/xchars.fs",
    "tools/debugger.fs",
    "tools/tools.fs",
];

/// The index of a file in `FILES`.
pub fn find(name: &str) -> Option<usize> {
    let exactly = |name: &str| FILES.binary_search_by_key(&name, |(name, _)| name).ok();
    let has_name = |path: &&&str| path.split_once('/').is_some_and(|(_, file)| file == name);
    exactly(name).or_else(|| exactly(FOUND_WITHOUT_FOLDER.iter().find(has_name)?))
}

/// The file that loads this one as a part of itself: that of `lib/layout/json.fs` is `lib/layout.fs`.
fn whole_of(path: &str) -> Option<usize> {
    let (folder, _) = path.rsplit_once('/')?;
    find(&format!("{folder}.fs")).filter(|_| folder.contains('/'))
}

/// Whether a file is in a library's own folder.
pub fn is_part(path: &str) -> bool {
    whole_of(path).is_some()
}

/// The files that are written to be required, by the names to require them by, each with its index in `FILES`.
pub fn libraries() -> impl Iterator<Item = (&'static str, usize)> {
    FILES
        .iter()
        .enumerate()
        .filter(|(_, (path, _))| !is_part(path))
        .filter_map(|(index, &(path, _))| match path.split_once('/')? {
            ("lib", name) => Some((name, index)),
            ("formats", _) => Some((path, index)),
            _ => None,
        })
}

/// The name to require for a file that is a library, or a part of one.
pub fn library_of(path: &str) -> Option<&'static str> {
    let whole = whole_of(path).or_else(|| find(path))?;
    libraries()
        .find(|&(_, index)| index == whole)
        .map(|(name, _)| name)
}

/// The index of each library and of each of its parts, after the name to require.
pub fn library_files() -> impl Iterator<Item = (&'static str, usize)> {
    let files = FILES.iter().enumerate();
    files.filter_map(|(index, &(path, _))| Some((library_of(path)?, index)))
}

/// The line and the name of each word that a file documents.
pub fn documented_names(file: usize) -> impl Iterator<Item = (u32, &'static [u8])> {
    let text = FILES[file].1.as_bytes();
    DOCUMENTED[file]
        .iter()
        .map(|&[line, start, end]| (line, &text[start as usize..end as usize]))
}
