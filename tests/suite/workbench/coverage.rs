//! `--coverage`.

use crate::process::{Folder, Ran};

const SIGN: &str = "\
: sign-of ( n -- n )
  dup 0< if
    drop -1
  else
    drop 1
  then ;
\\ a comment
: never  1 . ;
0 [if]
  skipped
[then]
";

/// The entries of a kind in the record of a file.
fn entries(folder: &Folder, file: &str, kind: &str) -> String {
    let lcov = String::from_utf8(folder.read("out.info")).unwrap();
    let mut records = lcov.split("end_of_record\n");
    let record = records
        .find(|record| record.contains(&format!("/{file}\n")))
        .unwrap();
    let entries = record.lines().filter_map(|line| line.strip_prefix(kind));
    entries.collect::<Vec<_>>().join(" ")
}

#[test]
fn lines_and_words_are_counted_exactly_in_hot_code() {
    let folder = Folder::new();
    let code = ": go 100000 0 do i sign-of drop loop ; go see sign-of bye";
    let ran = folder
        .write("sign.fs", SIGN)
        .run(&["--coverage", "out.info", "sign.fs", "-e", code]);
    assert_eq!(ran, folder.run(&["sign.fs", "-e", code]));
    assert_eq!(
        entries(&folder, "sign.fs", "DA:"),
        "1,100000 2,100000 3,0 5,100000 8,0 9,1"
    );
    assert_eq!(
        entries(&folder, "sign.fs", "FNDA:"),
        "100000,sign-of 0,never"
    );
    assert_eq!(entries(&folder, "sign.fs", "L"), "F:6 H:4");
}

#[test]
fn the_runs_of_all_test_files_add_up() {
    let folder = Folder::new();
    folder
        .write("sign.fs", SIGN)
        .write("tests/a.fs", "require sign.fs  T{ 5 sign-of -> 1 }T")
        .write("tests/b.fs", "require sign.fs  T{ -5 sign-of -> -1 }T");
    let ran = folder.run(&["--coverage", "out.info", "--test", "tests"]);
    assert_eq!(ran, Ran::ok("2 passed, 0 failed\n"));
    assert_eq!(
        entries(&folder, "sign.fs", "DA:"),
        "1,2 2,2 3,1 5,1 8,0 9,2"
    );
}

#[test]
fn a_run_that_fails_still_has_its_coverage_and_its_report() {
    let folder = Folder::new();
    folder.write("a.fs", ": f\n  0 @\n  1 . ;\nf");
    let ran = folder.run(&["--coverage", "out.info", "a.fs"]);
    assert_eq!(ran, folder.run(&["a.fs"]));
    assert_eq!(entries(&folder, "a.fs", "DA:"), "1,1 2,1 3,0 4,1");
}

#[test]
fn a_result_never_takes_the_place_of_a_program() {
    let folder = Folder::new();
    let ran = folder.write("a.fs", "1 .").run(&["--coverage", "a.fs"]);
    assert_eq!((ran.status, folder.read("a.fs")), (Some(2), b"1 .".into()));
    let ran = folder.run(&["--profile-out", "gone/out", "a.fs"]);
    ran.assert_fails("cannot write `gone/out`");
    assert_eq!(ran.output, "");
}
