//! What the system tells people: errors, help, and decompiled source.

use crate::support::{Machine, fold, project};

#[test]
fn an_error_shows_its_place_the_includes_and_a_suggestion() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.fs"), "\ninclude shapes.fs").unwrap();
    std::fs::write(
        folder.path().join("shapes.fs"),
        ": square dup * ;\n: área dup sqaure ;",
    )
    .unwrap();
    let report = Machine::new()
        .include(folder.path().join("main.fs"))
        .unwrap_err()
        .to_string();
    let expected = "error: undefined word `sqaure` (-13)\n --> shapes.fs:2:12\n  |\n2 | : área dup sqaure ;\n  |            ^^^^^^ did you mean `square`?\n  = included from main.fs:2";
    assert_eq!(
        report.replace(&format!("{}/", folder.path().display()), ""),
        expected
    );
}

#[test]
fn a_message_names_the_word_and_its_values() {
    let mut machine = Machine::new();
    let reports = [
        (
            "1 +",
            "stack underflow: `+` needs 2 cells, but found 1",
            "`+` is ( n1 n2 -- n3 )",
        ),
        (
            ".",
            "stack underflow: `.` needs more than it found",
            "`.` is ( n -- )",
        ),
        (
            "1e f+",
            "float stack underflow: `f+` needs 2 floats, but found 1",
            "",
        ),
        (
            "1n big+",
            "big stack underflow: `big+` needs 2, but found 1",
            "",
        ),
        ("7 0 mod", "`mod` was given 7 0: division by zero", ""),
        (
            ": t 0 @ ; t",
            "`@` was given 0: invalid memory address",
            "= in `t`",
        ),
        (
            "64 bex",
            "`bex` was given 64: the result needs more than 64 bits",
            "use `big-bex`",
        ),
        (
            "6 1 2 2 rep",
            "`rep` was given 6 1 2 2: the result needs more than 64 bits",
            "use `big-rep`",
        ),
        (
            "1000000000000 big-bex",
            "`big-bex` was given 1000000000000: the result would have 1000000000001 bits, but the limit is 67108864 (raise it with --big-bits)",
            "",
        ),
        (
            "3 1n -2n 3n 3 big-rep",
            "`big-rep` was given -2n: sizes, counts and atoms cannot be negative",
            "",
        ),
        (
            "3 1n -1n big-cat",
            "`big-cat` was given -1n: sizes, counts and atoms cannot be negative",
            "",
        ),
        (
            "30 1n 1n 1n 0n 4 big-rep",
            "`big-rep` was given 30 4: the result would have 2147483649 bits, but the limit is 67108864 (raise it with --big-bits)",
            "",
        ),
        (
            "5000 3 get32",
            "`get32` needs 4 bytes of a view whose length is 3",
            "",
        ),
        (
            "9#b offset>bytes",
            "`offset>bytes` was given 9 1: that is not a whole number of bytes",
            "",
        ),
        (
            "18446744073709551616",
            "`18446744073709551616` does not fit a cell",
            "`18446744073709551616n`",
        ),
        (
            ": t if ;",
            "`;` came before the end of an `if`, a loop or a `case`",
            "",
        ),
        (
            ": t begin loop",
            "`loop` has no start of its kind of loop to match",
            "",
        ),
        (
            "5 constant c5 6 to c5",
            "`to` cannot change `c5`: it is no value or deferred word",
            "",
        ),
        (
            ": t 1 abort\" no luck\" ; ' t catch throw",
            "no luck",
            "= in `t`",
        ),
        (
            "s\" no/such\" r/o open-file throw",
            "cannot open `no/such`: no such file or directory",
            "",
        ),
        ("\"mine\" exception throw", "mine", ""),
        (
            "s\"text\"",
            "undefined word `s\"text\"`",
            "put a space after `s\"`",
        ),
    ];
    for (source, message, more) in reports {
        let error = machine.fail(source);
        assert_eq!(error.message(), message);
        assert!(error.to_string().contains(more), "{error}");
    }
}

#[test]
fn every_built_in_word_has_help_and_the_glossary_is_fresh() {
    let glossary = Machine::new().run(".glossary");
    let lacking: Vec<&str> = glossary
        .lines()
        .filter(|row| {
            row.contains("| `` |")
                || row.ends_with("|  |")
                || row.starts_with("## ") && row.contains(".fs") && !row.contains("require")
        })
        .collect();
    assert_eq!(lacking, [""; 0]);
    assert!(
        glossary == std::fs::read_to_string(project("docs/glossary.md")).unwrap(),
        "run: octlet -e '.glossary bye' > docs/glossary.md"
    );
}

#[test]
fn help_and_locate_read_the_users_own_comments() {
    let mut machine = Machine::new();
    machine.run("\n: area ( w h -- n )\n  \\G The area of\n  \\G a rectangle.\n  * ;\n5 constant five ( -- n ) \\G Just five.\n: bare ;");
    assert_eq!(
        machine.run("help area"),
        "area ( w h -- n )\n  The area of a rectangle.\n  From <eval>.\n"
    );
    assert_eq!(
        fold(&machine.run("help five help bare")),
        "five ( -- n ) Just five. From <eval>. bare ( -- ) ( inferred ) From <eval>."
    );
    assert_eq!(
        fold(&machine.run("apropos rectangle")),
        "area The area of a rectangle."
    );
    assert_eq!(
        fold(&machine.run("locate area")),
        "<eval>:2 2 | : area ( w h -- n ) 3 | \\G The area of 4 | \\G a rectangle. 5 | * ;"
    );
    assert!(
        machine
            .run("locate offset=")
            .starts_with("bytes/offsets.fs:")
    );
    assert!(machine.run("help add/s8").contains("Word set: Integers."));
}

#[test]
fn see_prints_the_source_back() {
    let mut machine = Machine::new();
    machine.run("0 value v  defer d");
    let definitions = [
        ": t dup 0< if negate else 1+ then ;",
        ": t 10 0 ?do i 5 = if leave then 2 +loop begin dup while 1- repeat begin key until ;",
        ": t case 1 of .\" one\" endof 2 of s\" two\" type endof endcase abort\" bad\" c\" x\" ;",
        ": t {: a f: b d: c :} a to v ['] dup is d 1.5e0 to b 5n [char] x recurse ;",
        ": t create , does> @ [: 1 + ;] execute ;",
        ": t postpone if postpone dup ; immediate",
    ];
    for definition in definitions {
        let shown = fold(&machine.run(&format!("{definition} see t")));
        let code = shown
            .split_once("( inferred )")
            .map_or(shown.clone(), |(_, code)| format!(": t{code}"));
        assert_eq!(code, definition);
    }
    assert_eq!(
        machine.run(": u ( n -- ) 0 do i if .\" x\" then loop ; see u"),
        ": u ( n -- )\n  0 do\n    i if\n      .\" x\"\n    then\n  loop ;\n"
    );
    assert_eq!(
        fold(&machine.run(": w over + ; see w")),
        ": w ( x x -- x x ) ( inferred ) over + ;"
    );
    assert_eq!(machine.run("see v see bl"), "0 value v\n32 constant bl\n");
}

#[test]
fn the_debugger_steps_enters_continues_and_quits() {
    let mut machine = Machine::with(octlet::Forth::builder().input(&b" i  cq"[..]));
    machine.run(": sq dup * ; : t 3 sq 1+ 2* ;");
    let steps = "t > 3 <0> t > sq <1> 3 sq > dup <1> 3 sq > * <2> 3 3 t > 1+ <1> 9 20";
    let output = machine.run("dbg t .");
    let (source, rows): (Vec<_>, Vec<_>) = output
        .lines()
        .partition(|line| line.contains(" | ") || line.contains("-->"));
    assert!(fold(&rows.join(" ")).ends_with(steps), "{output}");
    assert!(
        source.contains(&"1 | : sq dup * ; : t 3 sq 1+ 2* ;"),
        "{output}"
    );
    assert!(!machine.run("dbg t").contains("sq >"));
}
