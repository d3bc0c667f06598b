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

#[test]
fn a_first_use_works_with_a_full_heap_or_stack() {
    let eat = ": eat 1 30 lshift begin dup while dup allocate nip if 2/ then repeat drop ;";
    let ran = Folder::new().run(&["--memory", "64M", "-e", eat, "-e", "eat 1e f. eat 7 .s"]);
    assert_eq!(ran, Ran::ok("1. <1> 7 "));
    let deep = r#": t 120 0 do i loop s" rec-name" find-name drop 119 0 do + loop ;  t . 1e f."#;
    assert_eq!(
        Folder::new().run(&["-d", "1k", "-e", deep]),
        Ran::ok("7140 1. ")
    );
}

#[test]
fn an_si_prefix_makes_a_float_only_for_gforth() {
    let source = "1k5 f. -2M25 f. 1.5k f. 5m f. 2n big.";
    let ran = Folder::new().run(&["--gforth", "-e", source]);
    assert_eq!(ran, Ran::ok("1500. -2250000. 1500. 0.005 2 "));
    Folder::new().run(&["-e", source]).assert_fails("`1k5`");
}

#[test]
fn a_bundle_finds_files_as_its_script_does() {
    let folder = Folder::new();
    folder
        .write("real/sub/m.fs", "require ../u.fs")
        .write("real/u.fs", "1 .")
        .write("u.fs", "2 .");
    folder.write(
        "main.fs",
        ": open [char] ( ;\nrequire link/m.fs  require u.fs  require real/u.fs",
    );
    let script =
        "ln -s real/sub link && octlet --script main.fs && octlet --bundle program main.fs &&
        rm -r link real u.fs && ./program";
    assert_eq!(folder.shell(script), Ran::ok("1 2 1 2 "));
}

#[test]
fn a_bundle_spares_a_hard_link_of_its_source() {
    let folder = Folder::new();
    let ran = folder
        .write("main.fs", "1 .")
        .shell("ln main.fs program && octlet --bundle program main.fs");
    ran.assert_fails("own files");
    assert_eq!(folder.read("main.fs"), b"1 .");
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_may_have_a_name_that_is_not_utf8() {
    let script = r#"d=$(printf 'caf\351'); mkdir $d; echo 'require part.fs' > $d/main.fs; echo '5 .' > $d/part.fs
        octlet --script $d/main.fs"#;
    assert_eq!(Folder::new().shell(script), Ran::ok("5 "));
}

#[test]
fn each_file_of_tests_starts_in_the_same_folder() {
    let folder = Folder::new();
    folder
        .write("sub/a.fs", "\"sub\" set-dir throw  T{ 1 -> 1 }T")
        .write("b.fs", "T{ 2 -> 2 }T");
    assert_eq!(
        folder.run(&["--test", "sub/a.fs", "b.fs"]),
        Ran::ok("2 passed, 0 failed\n")
    );
}
