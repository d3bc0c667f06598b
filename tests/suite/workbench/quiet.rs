//! `--check --no-run`.

use crate::process::{Folder, Ran};
use crate::support::Machine;

/// The line and the column of each error and warning.
fn places(source: &str) -> Vec<String> {
    let folder = Folder::new();
    let ran = folder
        .write("a.fs", source)
        .run(&["--check", "--no-run", "a.fs"]);
    let lines = ran.errors.lines();
    let places = lines.filter_map(|line| line.trim().strip_prefix("--> a.fs:"));
    let places: Vec<String> = places.map(String::from).collect();
    assert_eq!(
        (ran.status, &*ran.output),
        (Some(i32::from(!places.is_empty())), ""),
        "{ran:?}"
    );
    places
}

#[test]
fn each_mistake_gives_one_error() {
    for (source, expected) in [
        (": a one two ;\n: b a three ;", &["1:5", "1:9", "2:7"][..]),
        (": a 1 if ;\n: b a ;  b", &["1:10"]),
        (": a then 1 ;\n: b a ;", &["1:5"]),
        (": a 1\n: b 2 ;  a b", &["2:3"]),
        (": a (n -- n) 1+ ;  :b a ;  b", &["1:5", "1:20"]),
        (": a dup;  1 a", &["1:5"]),
        (": a [: 1 if ;] 2 ;  a", &["1:13"]),
        (": a create 1 if does> @ ;  a b  b", &["1:17"]),
        ("constant x  x .", &["1:1"]),
        ("say\" hello world\" 1 .", &["1:1"]),
        ("require gone.fs  nope", &["1:9", "1:18"]),
        (
            ": a ( x -- ) nope dup ;\n: b ( x -- ) dup ;",
            &["1:14", "2:3"],
        ),
        ("99999999999999999999999 constant big  big", &["1:1"]),
    ] {
        assert_eq!(places(source), expected, "{source}");
    }
}

#[test]
fn what_only_a_real_run_could_do_is_no_error() {
    for source in [
        "\"data\" slurp-file 2constant data  data type",
        "next-arg evaluate constant n  n .",
        ": main argc @ 2 < abort\" usage\" ;  main",
        ": main begin key emit again ;  main",
        ": spin begin again ;  spin spin  : deep recurse ;  deep",
        "1000000 ms",
        "argc @ 1 = [if] bye [then]  : a ;  a",
        "bye\nProse may follow the end.",
        "extern: int puts(\n const char *s );  c-function f f n -- n\n: a puts f ;",
    ] {
        assert_eq!(places(source), [""; 0], "{source}");
    }
}

#[test]
fn nothing_is_written_or_started() {
    let folder = Folder::new();
    folder.write("kept", "x").write(
        "a.fs",
        "\"kept\" delete-file  \"new\" w/o create-file  \"touch new\" system  .( noise)",
    );
    assert_eq!(
        folder.run(&["--allow-c", "--check", "--no-run", "a.fs"]),
        Ran::ok("")
    );
    assert!(folder.path("kept").exists() && !folder.path("new").exists());
    assert_eq!(folder.run(&["--no-run", "a.fs"]).status, Some(2));
}

#[test]
fn the_checker_follows_flags_into_throw_and_reads_quotations() {
    let mut machine = Machine::new();
    machine.run(
        ": a ( c-addr u wid -- xt )  search-wordlist 0= -24 and throw ;
         : b ( c-addr -- xt )  find 0= invert 0= #-13 and throw ;
         : c ( -- xt )  [: ( a b -- c ) + ;] ;
         : d ( -- xt )  [: ( a b -- c ) over + ;] ;",
    );
    let warnings = machine.check_stacks();
    assert!(
        warnings.len() == 1 && warnings[0].contains("a quotation in `d`"),
        "{warnings:?}"
    );
}
