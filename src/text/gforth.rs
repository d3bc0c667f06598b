//! What is known of Gforth's own files and words: where they are, which are built in, and which are left out.

use std::path::{Path, PathBuf};

use super::source::Text;
use crate::host::{self, paths};

/// Besides all of `compat/`, the files of its library that there is no need to load.
const BUILT_IN_FILES: &str = "ansi.fs assert.fs blocks.fs closures.fs code.fs colorize.fs csv.fs \
    debugs.fs ekey.fs environ.fs except.fs extend.fs float.fs forward.fs glocals.fs growable.fs \
    iloops.fs intcomp.fs latest-name.fs lib.fs libcc.fs look.fs macros.fs mkdir.fs mwords.fs quotations.fs \
    random.fs rec-body.fs rec-env.fs rec-meta.fs rec-scope.fs rec-sequence.fs rec-string.fs \
    rec-tick.fs rec-to.fs recognizer-ext.fs recognizer2.fs search.fs see.fs set-compsem.fs \
    stagediv.fs str-exec.fs string.fs struct-val.fs struct.fs struct0x.fs stuff.fs substitute.fs \
    termsize.fs utf-8.fs varues.fs vt100.fs";

/// The files of its library that Octlet has its own versions of.
const OWN_VERSIONS: &str = "complex.fs mini-oof.fs mini-oof2.fs objects.fs ttester.fs test/ttester.fs test/tester.fs \
    tasker.fs unix/socket.fs";

const THREADED_CODE: &str = "threaded code in memory";

/// What Octlet leaves out, what to do about that, and the words and files that are part of it.
const LEFT_OUT: [(&str, &str, &str); 9] = [
    (
        "assembler",
        "write the word in Forth, which is compiled to machine code",
        "code ;code abi-code ;abi-code end-code assembler init-asm flush-icache discode disasm see-code",
    ),
    (
        "older interfaces to C",
        "use `c-function` or `extern:`",
        "c++-library call-c fflib.fs libffi.fs unix",
    ),
    (
        "threads",
        "use the tasks of `tasker.fs`",
        "newtask4 task execute-task kill-task send-event event-loop cilk.fs",
    ),
    ("images", "use `octlet --bundle`", "savesystem 'image 'cold"),
    (
        THREADED_CODE,
        "write `postpone literal` for `lit ,`",
        "lit lit@ lit+ lit-perform flit",
    ),
    (
        THREADED_CODE,
        "write `compile,` for `call ,`, and `exit` for `;s`",
        "call ;s does-exec peephole-compile, threaded>name",
    ),
    (
        THREADED_CODE,
        "`postpone` the standard's `if`, `ahead`, `then`, `begin`, `until`, `do` and `loop`",
        "branch ?branch ?dup-?branch ?dup-0=-?branch >mark >resolve <resolve (do) (?do) (+do) \
         (u+do) (-do) (u-do) (loop) (+loop) (-loop) (for) (next)",
    ),
    (
        THREADED_CODE,
        "make words with `:noname`, `nextname`, `create` and `set-does>`",
        "docol: docon: dovar: dodoes: dodefer: dofield: douser: dovalue: cfa, header, (:noname) \
         >code-address code-address! >does-code does-code! >definer definer! threading-method",
    ),
    (
        "stacks in memory",
        "use locals, with `w^` for one that needs an address",
        "lp! laddr# up@ up!",
    ),
];

pub fn is_built_in(file: &str) -> bool {
    file.starts_with("compat/") && file.ends_with(".fs")
        || BUILT_IN_FILES.split(' ').any(|known| known == file)
}

pub fn is_own_version(text: &Text) -> bool {
    let name = text.name.strip_prefix("lib/").filter(|_| text.is_bundled);
    OWN_VERSIONS.split(' ').any(|known| Some(known) == name)
}

/// Where an installed Gforth has its library, the newest first.
pub fn library_folders() -> Vec<PathBuf> {
    let named = host::variable(b"GFORTHPATH").unwrap_or_default();
    let named = named
        .split(|&byte| byte == b':')
        .filter(|folder| !folder.is_empty())
        .map(paths::path_of);
    let roots = [
        "/usr/local/share/gforth",
        "/opt/homebrew/share/gforth",
        "/usr/share/gforth",
    ];
    named
        .chain(
            roots
                .into_iter()
                .flat_map(|root| paths::folders_in(Path::new(root)).into_iter().rev()),
        )
        .collect()
}

/// Why a word is missing, if it is left out on purpose.
pub fn explain_word(name: &str) -> Option<String> {
    let has_name = |(_, _, names): &&(_, _, &str)| {
        names
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(name))
    };
    LEFT_OUT
        .iter()
        .find(has_name)
        .map(|(part, remedy, _)| format!("Octlet leaves out Gforth's {part}: {remedy}"))
}

/// Why a file is missing, if it is one of Gforth's.
pub fn explain_file(name: &Path, is_installed: bool, is_searched: bool) -> Option<String> {
    const WELL_KNOWN: &str = "oof.fs gray.fs regexp.fs fft.fs i18n.fs";
    let first = name.iter().next()?.to_str()?;
    let remedy = match (is_installed, is_searched) {
        (true, _) => "run with --gforth to search that",
        _ if !WELL_KNOWN.split(' ').any(|known| known == first) => return explain_word(first),
        (_, true) => "install Gforth, or name its folder with -p",
        (_, false) => "install Gforth and run with --gforth, or name its folder with -p",
    };
    explain_word(first).or(Some(format!("it is a file of Gforth's library: {remedy}")))
}
