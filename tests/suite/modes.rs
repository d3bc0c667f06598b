//! `--script`, `--test`, `--check`, `--bundle`, `--gforth`, and the options that show a file.

use crate::fixtures;
use crate::process::{Folder, Ran, Terminal, finish};

#[test]
fn a_script_owns_its_input_and_its_arguments() {
    let folder = Folder::new();
    folder.write(
        "echo.fs",
        "next-arg type space next-arg type space pad pad 9 accept type",
    );
    let ran = finish(
        folder
            .octlet()
            .args(["--script", "echo.fs", "-e", "--help"]),
        b"one\n2 .\n",
    );
    assert_eq!(ran, Ran::ok("-e --help one"));
    folder.write("tool", "#!/usr/bin/env -S octlet --script\nargc ?");
    assert_eq!(
        folder.shell("chmod +x tool; echo 1 . | ./tool a b"),
        Ran::ok("3 ")
    );
}

#[test]
fn each_test_file_gets_a_fresh_machine_and_failures_are_counted() {
    let folder = Folder::new();
    folder
        .write("a.fs", ": mine ;  T{ 1 1 + -> 2 }T")
        .write("b.fs", "T{ [defined] mine -> 0 }T\nT{ 1 -> 2 }T");
    assert_eq!(
        folder.run(&["--test", "a.fs"]),
        Ran::ok("1 passed, 0 failed\n")
    );
    let ran = folder
        .write("c.fs", "oops")
        .run(&["--test", "a.fs", "c.fs", "b.fs"]);
    ran.assert_fails("undefined word `oops`");
    assert!(
        ran.output.starts_with("b.fs:2: expected 2")
            && ran.output.ends_with("2 passed, 2 failed\n"),
        "{ran:?}"
    );
}

#[test]
fn a_check_fails_only_if_it_warns() {
    let folder = Folder::new();
    folder
        .write("good.fs", ": t ( a -- b ) 1+ ;")
        .write("bad.fs", "\n: t ( a -- b ) dup ;  bye");
    assert_eq!(folder.run(&["--check", "good.fs"]), Ran::ok(""));
    folder
        .run(&["--check", "bad.fs"])
        .assert_fails("bad.fs:2:3");
}

#[test]
fn a_bundle_is_made_without_running_and_needs_no_source() {
    let folder = Folder::new();
    folder.write(
        "src/main.fs",
        "require lib/a.fs  require crc32.fs  a  \"late.fs\" 2dup 2drop included  next-arg type",
    );
    folder
        .write("src/lib/a.fs", "s\" b.fs\" required  : a b . ;")
        .write("src/lib/b.fs", "7 constant b");
    folder.write("src/late.fs", "8 .");
    assert_eq!(
        folder.run(&["--bundle", "tool", "src/main.fs", "src/late.fs"]),
        Ran::ok("")
    );
    folder
        .run(&["--bundle", "src/late.fs", "src/late.fs"])
        .assert_fails("one of the program's own files");
    assert_eq!(
        folder.shell("rm -r src; mkdir empty; cd empty; ../tool --help"),
        Ran::ok("7 8 --help")
    );
}

#[test]
fn it_passes_for_gforth_only_when_asked_or_so_named() {
    let (folder, query) = (Folder::new(), "s\" gforth\" environment? . bye");
    assert_eq!(folder.run(&["-e", query]), Ran::ok("0 "));
    assert_eq!(
        folder.run(&["--gforth", "--die-on-signal", "-e", query]),
        Ran::ok("-1 ")
    );
    assert_eq!(
        folder.shell(&format!(
            "ln -s $(command -v octlet) gforth; ./gforth -e '{query}'"
        )),
        Ran::ok("-1 ")
    );
    let echo = ": t begin pad pad 9 accept type again ; t";
    assert_eq!(
        finish(folder.octlet().args(["--gforth", "-e", echo]), b"a\n\nb"),
        Ran::ok("a a b b")
    );
    folder
        .run(&["--gforth", "-e", "code nop"])
        .assert_fails("(-21)");
    folder
        .run(&["-e", "savesystem m"])
        .assert_fails("leaves out Gforth's images");
    folder.write("lib/theirs.fs", "5 .");
    assert_eq!(
        folder.shell("GFORTHPATH=lib octlet --gforth -e 'require theirs.fs'"),
        Ran::ok("5 ")
    );
}

#[test]
fn a_damaged_file_is_shown_as_far_as_it_goes_and_fails_the_run() {
    let (folder, png) = (Folder::new(), fixtures::png());
    folder
        .write("whole", &png)
        .write("cut", &png[..60])
        .write("text", "no format");
    for option in ["--show", "--json"] {
        let (whole, cut) = (folder.run(&[option, "whole"]), folder.run(&[option, "cut"]));
        assert!(
            whole.status == Some(0) && whole.output.contains("IEND"),
            "{whole:?}"
        );
        assert!(
            cut.status == Some(1)
                && cut.output.contains("Title")
                && cut.output.contains("cut short"),
            "{cut:?}"
        );
        folder
            .run(&[option, "text"])
            .assert_fails("the format of this file is not known");
    }
    folder.run(&["whole"]).assert_fails("octlet --show whole");
    assert_eq!(
        folder.shell("cat whole | octlet --json /dev/stdin"),
        folder.run(&["--json", "whole"])
    );
}

#[test]
fn a_format_may_be_a_layout_of_the_users() {
    let folder = Folder::new();
    folder
        .write(
            "pair.fs",
            "require layout.fs  layout: pair 1#B uint: n  the n tag: text ;layout",
        )
        .write("data", "\x02hi");
    let expected = serde_json::json!({"format": "pair", "fields": {"n": 2, "text": "hi"}});
    for arguments in [
        &["pair.fs", "--format", "pair", "--json", "data"][..],
        &["--format", "pair.fs", "--json", "data"],
    ] {
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&folder.run(arguments).output).unwrap(),
            expected
        );
    }
}

#[test]
fn the_console_opens_a_file_and_warns_of_changes_that_are_not_saved() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(
        folder
            .write("a.wav", fixtures::wav())
            .octlet()
            .args(["--open", "a.wav"]),
        24,
        99,
    );
    terminal
        .expect("\n>")
        .send("8000 file wav-rate!  file format \"chunks[0].body.byte-rate\" field@ .\r");
    terminal
        .expect("32000  ok\n>")
        .send("bye\r")
        .wait_for_exit();
    assert!(
        terminal.text().contains("a.wav") && terminal.text().contains("save-changes"),
        "{}",
        terminal.text()
    );
    assert_eq!(folder.read("a.wav"), fixtures::wav());
}

#[test]
fn a_name_that_leads_to_no_field_is_told_by_the_checker() {
    let check = |name: &str| {
        let source = format!(
            "require layout.fs  layout: other 1#B uint: width ;layout
            layout: inner  the {name} bytes: data  ;layout
            layout: outer  1#B uint: length  inner record: inner  ;layout"
        );
        Folder::new()
            .write("l.fs", source)
            .run(&["--check", "l.fs"])
    };
    assert_eq!(check("length").status, Some(0));
    check("lenght").assert_fails("`lenght`\n --> l.fs:2");
    check("width").assert_fails("`width`");
}

#[test]
fn a_sandbox_shows_the_file_that_the_command_names_but_does_not_change_it() {
    let folder = Folder::new();
    folder.write("a.png", fixtures::png());
    assert!(
        folder
            .run(&["--sandbox", "--show", "a.png"])
            .output
            .contains("IHDR")
    );
    folder
        .shell("echo '0 file put8 file save-changes' | octlet --sandbox --open a.png")
        .assert_fails("the sandbox denies");
    assert_eq!(folder.read("a.png"), fixtures::png());
}
