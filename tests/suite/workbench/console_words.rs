//! The debugger, `where`, `edit` and `reload`.

use octlet::Forth;

use crate::process::{Folder, Ran, Terminal, finish};
use crate::support::{Machine, fold};

/// The debugger's rows, and the rest of the output, without the lines of source.
fn debugged(keys: &'static str, source: &str) -> String {
    let output = Machine::with(Forth::builder().input(keys.as_bytes())).run(source);
    let is_row = |line: &&str| {
        !["|", "-->", "Space steps"]
            .iter()
            .any(|mark| line.contains(mark))
    };
    fold(&output.lines().filter(is_row).collect::<Vec<_>>().join(" "))
}

#[test]
fn a_breakpoint_steps_through_the_rest_of_its_word_with_its_locals() {
    let word = ": f {: a f: r d: n :} a 1+ {: b :} break: b . ;  1 2e 3. f";
    let locals = "{ a=1 r=2e0 n=3,0 b=2 }";
    assert_eq!(
        debugged("  ", word),
        format!("f > b <0> {locals} f > . <1> 2 {locals} 2")
    );
    let twice = ": f 1 . break\" here\" 2 . ;  f f";
    assert_eq!(
        debugged("cc", twice),
        "1 here f > 2 <0> 2 1 here f > 2 <0> 2"
    );
    assert_eq!(
        debugged("", ": f 1 break: 2 ;  see f"),
        ": f ( -- x x ) ( inferred ) 1 break: 2 ;"
    );
}

#[test]
fn q_leaves_the_debugger_whatever_the_program_does() {
    for (keys, source) in [
        (
            " q",
            ": f begin try 1 drop iferror drop then endtry again ;  dbg f",
        ),
        (" q", ": f begin try 1 drop restore endtry again ;  dbg f"),
        (" ", ": f begin 1 drop again ;  dbg f"),
        ("q", ": f begin again ;  :noname 32 ; is key  dbg f"),
        (
            "c q",
            ": g break: 1 drop ;  : f begin ['] g catch drop again ;  dbg f",
        ),
        ("cq", ": g break: 1 . ;  : f ['] g $tmp ;  dbg f"),
    ] {
        let output = debugged(keys, &format!("{source}  .( left)"));
        assert!(
            output.contains(" > ") && output.ends_with("left"),
            "{source}: {output}"
        );
    }
}

#[test]
fn where_lists_uses_in_files_and_in_typed_words() {
    let folder = Folder::new();
    folder.write(
        "a.fs",
        "0 value n\n: f 1 to n ;  \\ n\nn drop\n: g {: n :} n ;\n5 value n  : h n ;",
    );
    let ran = folder.run(&[
        "-e",
        "warnings off",
        "a.fs",
        "-e",
        ": i2 n ; where n where h",
    ]);
    let expected =
        "<-e>:1:6: : i2 n ; where n where h\na.fs:5:16: 5 value n  : h n ;\nNothing uses `h`.\n";
    assert_eq!(ran, Ran::ok(expected));
    folder.write(
        "a.fs",
        "0 value n\n: f 1 to n ;  \\ n\nn drop\n: g {: n :} n ;",
    );
    let expected = "a.fs:2:10: : f 1 to n ;  \\ n\na.fs:3:1: n drop\n";
    assert_eq!(folder.run(&["a.fs", "-e", "where n"]), Ran::ok(expected));
}

#[test]
fn edit_hands_the_file_and_the_line_to_the_editor() {
    let folder = Folder::new();
    folder.write("it's $(here).fs", "\n: f ;");
    let edit = |editor: &str, code: &str| {
        let mut command = folder.octlet();
        finish(
            command
                .env("EDITOR", editor)
                .args(["it's $(here).fs", "-e", code]),
            b"",
        )
    };
    let shown = edit("printf %s,", "edit f").output;
    assert!(
        shown.starts_with("+2,/") && shown.ends_with("/it's $(here).fs,"),
        "{shown}"
    );
    assert!(
        edit("echo", "edit dump")
            .output
            .ends_with("/tools/tools.fs\n")
    );
    edit("echo", "edit dup").assert_fails("`dup` is written in Rust");
    edit("false", "edit f").assert_fails("the editor has failed");
}

#[test]
fn reload_takes_up_changes_also_in_required_files_and_after_an_error() {
    let folder = Folder::new();
    folder
        .write("main.fs", "require part.fs  : f part . ;")
        .write("part.fs", ": part oops ;");
    let lines = "\
        : early 5 . ;\n\
        include main.fs\n\
        sh echo ': part 1 ; : old ;' > part.fs\n\
        reload f\n\
        : typed ;\n\
        sh echo ': part 2 ;' > part.fs\n\
        reload f early [defined] old .\n";
    let ran = finish(&mut folder.octlet(), lines.as_bytes());
    assert_eq!(ran.output, "1 2 5 0 ");
    assert!(
        ran.errors
            .ends_with("warning: forgot `typed`, typed since the first file\n"),
        "{ran:?}"
    );
    assert!(!ran.errors.contains("redefined"), "{ran:?}");
    folder
        .run(&["-e", "reload"])
        .assert_fails("has no file to load");
}

#[test]
fn a_redefinition_names_both_places() {
    let folder = Folder::new();
    let ran = folder
        .write("a.fs", ": f ;")
        .write("b.fs", "\n: f ;  : dup ;")
        .run(&["a.fs", "b.fs"]);
    assert_eq!(
        ran.errors,
        "warning: redefined `f` at b.fs:2; it was defined at a.fs:1\n\
         warning: redefined `dup` at b.fs:2; it was built in\n"
    );
}

#[test]
fn a_typed_line_is_coloured_as_the_interpreter_would_read_it() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&mut folder.octlet(), 10, 80);
    terminal.expect("\n>").send(": mine ;\r").expect("ok\n>");
    terminal.send("char ( mine : g nope 5 ;").expect("5 ;");
    let colours = [9, 18, 23].map(|column| terminal.screen().cell(3, column).unwrap().fgcolor());
    assert_eq!(colours, [6, 1, 3].map(vt100::Color::Idx));
}
