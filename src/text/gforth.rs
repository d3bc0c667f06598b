//! What is known of Gforth's own files and words: where they are, which are built in, and which are left out.

use std::path::{Path, PathBuf};

use crate::host::{self, paths};

/// Besides all of `compat/`, the files of its library whose words are built in.
const BUILT_IN_FILES: &str = "random.fs string.fs struct.fs struct0x.fs struct-val.fs stuff.fs extend.fs float.fs \
    search.fs environ.fs glocals.fs assert.fs debugs.fs blocks.fs ekey.fs utf-8.fs look.fs see.fs vt100.fs \
    ansi.fs intcomp.fs quotations.fs closures.fs forward.fs substitute.fs mkdir.fs macros.fs except.fs \
    rec-string.fs rec-tick.fs rec-to.fs rec-body.fs rec-env.fs rec-scope.fs rec-meta.fs rec-sequence.fs";

/// What Octlet leaves out, what to do about that, and the words and files that are part of it.
const LEFT_OUT: [(&str, &str, &str); 5] = [
    (
        "assembler",
        "write the word in Forth, which is compiled to machine code",
        "code ;code abi-code ;abi-code end-code assembler init-asm flush-icache discode disasm see-code code.fs",
    ),
    (
        "C interface",
        "use `system` or `open-pipe`, or add the word in Rust",
        "c-library c++-library c-library-name end-c-library c-function c-value c-variable c-callback add-lib add-libpath \
         add-incdir \\c open-lib lib-sym lib-error call-c libcc.fs lib.fs fflib.fs libffi.fs unix",
    ),
    (
        "tasks",
        "run several processes, or use coroutines",
        "newtask newtask4 task activate pass initiate execute-task kill-task send-event event-loop tasker.fs cilk.fs",
    ),
    ("images", "use `octlet --bundle`", "savesystem 'image 'cold"),
    (
        "threaded code in memory",
        "use the standard's control structures and `compile,`",
        "branch ?branch lit call (do) (?do) (loop) (+loop) ;s >mark >resolve <resolve docol: docon: dovar: dodoes: \
         >code-address code-address! >does-code threading-method lp! >l @local0 laddr# up@",
    ),
];

pub fn is_built_in(file: &str) -> bool {
    file.starts_with("compat/") && file.ends_with(".fs")
        || BUILT_IN_FILES.split(' ').any(|known| known == file)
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
    const WELL_KNOWN: &str =
        "objects.fs oof.fs mini-oof.fs gray.fs regexp.fs complex.fs fft.fs csv.fs i18n.fs";
    let first = name.iter().next()?.to_str()?;
    let remedy = match (is_installed, is_searched) {
        (true, _) => "run with --gforth to search that",
        _ if !WELL_KNOWN.split(' ').any(|known| known == first) => return explain_word(first),
        (_, true) => "install Gforth, or name its folder with -p",
        (_, false) => "install Gforth and run with --gforth, or name its folder with -p",
    };
    explain_word(first).or(Some(format!("it is a file of Gforth's library: {remedy}")))
}
