//! Source files as people save them, and where `include` finds them.

use crate::process::{Folder, Ran};

const CLEAN: &str = "\\ A comment: é\n: greet ( -- )\n  .\" héllo \" ; ( two\nlines )\n0 [if]\nno\n[then] greet\nsourceline# .\n";

#[test]
fn every_saved_form_gives_the_result_of_the_clean_file() {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let forms: [(&str, Vec<u8>); 12] = [
        ("clean.fs", CLEAN.into()),
        ("bom.fs", format!("\u{feff}{CLEAN}").into()),
        ("utf16le.fs", utf16(u16::to_le_bytes)),
        ("utf16be.fs", utf16(u16::to_be_bytes)),
        ("crlf.fs", CLEAN.replace('\n', "\r\n").into()),
        ("cr.fs", CLEAN.replace('\n', "\r").into()),
        (
            "tabs.fs",
            CLEAN.replace("  ", "\t\x0c").replace(": g", ":\tg").into(),
        ),
        ("no-newline.fs", CLEAN.trim_end().into()),
        ("control-z.fs", format!("{CLEAN}\x1a").into()),
        (
            "long-line.fs",
            CLEAN
                .replace("] greet", &format!("]{}greet", " 1 drop ".repeat(500_000)))
                .into(),
        ),
        (
            "legacy-comment.fs",
            [b"\\ \xe9\xff\x93", &CLEAN.as_bytes()[1..]].concat(),
        ),
        ("mé dossier/é à.fs", CLEAN.into()),
    ];
    let folder = Folder::new();
    for (name, bytes) in forms {
        assert_eq!(
            folder.write(name, bytes).run(&[name]),
            Ran::ok("héllo 8 "),
            "{name}"
        );
    }
    assert_eq!(
        folder
            .write("piped.fs", "\u{feff}1 .\r\n2 . \\ x\r3 .\x1a")
            .shell("octlet < piped.fs"),
        Ran::ok("1 2 3 ")
    );
}

#[test]
fn legacy_bytes_in_a_string_stay_unless_their_code_page_is_named() {
    let folder = Folder::new();
    folder.write("old.fs", b"s\" caf\xe9 \x80\" .view char \xe9 .");
    assert_eq!(folder.run(&["old.fs"]), Ran::ok("<6:636166E92080> 233 "));
    assert_eq!(
        folder.run(&["--windows-1252", "old.fs"]),
        Ran::ok("<9:636166C3A920E282AC> 233 ")
    );
}

#[test]
fn a_file_that_cannot_be_loaded_gets_a_message_with_the_cause() {
    let files: [(&[u8], &str); 11] = [
        ("1\u{a0}2 +".as_bytes(), "non-breaking space"),
        (b"1\xa02 +", "non-breaking space"),
        (": sq\u{a0}dup * ;".as_bytes(), "non-breaking space"),
        (".“ hi”".as_bytes(), "curly quote"),
        (".\" hi” cr".as_bytes(), "curly quote"),
        (b"\x7fELF\x02\x01\x01\0\0", "it is a binary file"),
        (b"1\0 \0.\0\n\0", "UTF-16 without a byte-order mark"),
        (b"include bad.fs", "`bad.fs` includes itself"),
        (
            b"\n: open 1\n2",
            "ends inside the definition of `open`, which began on line 2",
        ),
        (
            b"\n0 [if] 1\n2",
            "ends inside the `[if]` or `[else]` of line 2",
        ),
        (
            b"( open\n1",
            "ends inside the comment that `(` began on line 1",
        ),
    ];
    let folder = Folder::new();
    files.into_iter().for_each(|(bytes, message)| {
        folder
            .write("bad.fs", bytes)
            .run(&["bad.fs"])
            .assert_fails(message)
    });
    let ran = folder
        .write("open.fs", "0 [if] [else] [then]\n1 [if] 1 .")
        .run(&["open.fs"]);
    assert!(
        ran.output == "1 "
            && ran
                .errors
                .starts_with("warning: `open.fs` ends inside the `[if]` or `[else]` of line 2"),
        "{ran:?}"
    );
    folder
        .write("some/file", "")
        .run(&["some"])
        .assert_fails("it is a folder");
    folder
        .run(&["missing.fs"])
        .assert_fails("cannot find the file `missing.fs` (-38)");
}

#[test]
fn data_is_read_as_it_is() {
    let folder = Folder::new();
    folder.write("data", b"\xef\xbb\xbf\r\n\0\r\x1a");
    assert_eq!(
        folder.run(&[
            "-e",
            "pad dup 99 \"data\" r/o open-file throw read-file throw .view"
        ]),
        Ran::ok("<8:EFBBBF0D0A000D1A> ")
    );
}

#[test]
fn a_name_is_sought_beside_its_includer_then_here_then_on_the_path_then_among_the_bundled() {
    let folder = Folder::new();
    folder.write(
        "app/main.fs",
        "require tester.fs require ./tester.fs [defined] T{ .",
    );
    for place in ["app", ".", "path"] {
        folder.write(&format!("{place}/tester.fs"), format!(".( {place} )"));
    }
    for place in ["app", ".", "path"] {
        assert_eq!(
            folder.run(&["-p", "path", "app/main.fs"]),
            Ran::ok(&format!("{place} 0 "))
        );
        std::fs::remove_file(folder.path(&format!("{place}/tester.fs"))).unwrap();
    }
    assert_eq!(folder.run(&["app/main.fs"]), Ran::ok("-1 "));
}
