//! `--profile` and `--profile-out`.

#![cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]

use crate::process::Folder;

/// It runs for a fifth of a second of processor time, however fast the machine is.
const PROGRAM: &str = "\
: mix ( n -- n )  dup * 7 or 1234567 swap / ;
: round ( -- )  0 20000 0 do i mix + loop drop ;
defer step  ' round is step
: used ( -- microseconds )  cputime 2drop drop ;
: main ( -- )  used 200000 +  begin step dup used < until drop ;
main .( done)
";

fn profile(options: &[&str], ending: &str) -> (String, String) {
    let folder = Folder::new();
    let arguments = ["--profile", "--profile-out", "stacks", "a.fs", "-e", ending];
    let ran = folder
        .write("a.fs", PROGRAM)
        .run(&[options, &arguments].concat());
    assert_eq!(ran.output, "done", "{ran:?}");
    (
        ran.errors,
        String::from_utf8(folder.read("stacks")).unwrap(),
    )
}

fn row<'a>(table: &'a str, word: &str) -> Vec<&'a str> {
    let mut rows = table
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>());
    let found = rows.find(|row| row.get(4) == Some(&word));
    found.unwrap_or_else(|| panic!("no `{word}` in\n{table}"))
}

#[test]
fn inlined_words_are_named_under_their_callers() {
    let (table, stacks) = profile(&[], "bye");
    assert!(
        row(&table, "mix").ends_with(&["inlined", "a.fs:1"]),
        "{table}"
    );
    let total: f64 = row(&table, "main")[2]
        .trim_end_matches('%')
        .parse()
        .unwrap();
    assert!(total > 50.0, "{table}");
    assert!(stacks.contains("main;step;round;mix "), "{stacks}");
    for line in stacks.lines() {
        assert!(
            line.rsplit_once(' ').unwrap().1.parse::<u64>().is_ok(),
            "{line}"
        );
    }
}

#[test]
fn it_says_why_a_word_ran_threaded_also_after_an_error() {
    let (table, _) = profile(&["--no-jit"], "0 @");
    assert_eq!(row(&table, "round")[5], "threaded", "{table}");
    assert!(table.contains(" ran threaded: "), "{table}");
}

#[test]
fn words_keep_their_names_when_a_marker_removes_them() {
    let folder = Folder::new();
    let source = format!("marker gone  {PROGRAM} gone  : other ; : another other ; another");
    let ran = folder.write("a.fs", source).run(&["--profile", "a.fs"]);
    assert_eq!(row(&ran.errors, "round").last(), Some(&"a.fs:2"));
}
