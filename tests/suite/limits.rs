//! Each limit: past it the refusal is clear, and its flag moves it.

use crate::process::{Folder, Ran};

/// A flag, a value that is too small for the program, the program, and part of the message.
const LIMITS: [(&str, &str, &str, &str); 7] = [
    ("-m", "1M", "2000000 allot", "data space is full"),
    (
        "--memory",
        "8M",
        "20000000 allocate throw",
        "cannot allocate memory (-59)",
    ),
    (
        "-d",
        "8k",
        ": t 2000 0 do i loop ; t",
        "stack overflow: it holds 1024 cells (raise it with -d)",
    ),
    (
        "-r",
        "8k",
        ": t dup if 1- recurse then ; 2000 t",
        "return stack overflow: it holds 1024 cells (raise it with -r)",
    ),
    (
        "-f",
        "8k",
        ": t 2000 0 do 1e loop ; t",
        "float stack overflow: it holds 1024 cells (raise it with -f)",
    ),
    (
        "-l",
        "8k",
        ": t {: n :} n if n 1- recurse then ; 2000 t",
        "locals stack overflow (raise it with -l)",
    ),
    (
        "--big-bits",
        "1k",
        "2n 2000n big**",
        "the limit is 1024 (raise it with --big-bits)",
    ),
];

#[test]
fn a_flag_moves_its_limit() {
    let folder = Folder::new();
    for (flag, size, program, message) in LIMITS {
        folder
            .run(&[flag, size, "-e", program])
            .assert_fails(message);
        assert_eq!(
            folder.run(&[flag, "64M", "-e", program]),
            Ran::ok(""),
            "{flag}"
        );
    }
}

#[test]
fn a_runaway_program_is_refused_also_with_little_address_space() {
    let runaways = [
        (": t begin 1 again ; t", "(-3)"),
        (": t recurse 1 ; t", "(-5)"),
        (": t s\" u\" evaluate ; : u t 1 ; u", "nested too deeply"),
        (": t begin 1000000 allot again ; t", "data space is full"),
        (": t begin 1000000 allocate throw drop again ; t", "(-59)"),
        (
            ": t 100000 big-bex begin big-dup again ; t",
            "big integers have filled",
        ),
        (": t begin noname 0 constant again ; t", "too many words"),
        (
            ": t begin postpone dup again ; immediate : u t ;",
            "code space is full",
        ),
        (
            ": t begin :noname 9999 0 do postpone dup loop postpone ; drop again ; t",
            "code space is full",
        ),
        (
            ": t begin :noname again ; t",
            "definitions nested too deeply",
        ),
        (": t begin also again ; t", "the search order holds 64"),
        (
            ": t 2000 0 do \"x\" (local) loop ; immediate : u t ;",
            "1000 cells of locals",
        ),
        (
            "pad 256 2dup 65 fill nextname create",
            "a name may have 255 bytes",
        ),
        ("\"/dev/zero\" included", "binary file"),
    ];
    let folder = Folder::new();
    for (program, message) in runaways {
        folder
            .write("runaway.fs", program)
            .shell("ulimit -v 1000000; octlet runaway.fs")
            .assert_fails(message);
    }
    assert_eq!(
        folder.shell("ulimit -v 1000000; octlet -e ': t 0 30000000 0 do 1+ loop . ; t 100000000 allocate . drop'"),
        Ran::ok("30000000 0 ")
    );
}

#[test]
fn ordinary_large_programs_are_far_from_the_limits() {
    let definitions: String = (1..=100_000)
        .map(|n| format!(": w{n} w{} 1+ ;\n", n - 1))
        .collect();
    let folder = Folder::new();
    assert_eq!(
        folder
            .write("many.fs", format!(": w0 0 ;\n{definitions}w100000 ."))
            .run(&["many.fs"]),
        Ran::ok("100000 ")
    );
    let nested =
        "defer level  :noname dup if 1- ['] level catch throw then ; is level  100000 level .";
    let heap =
        ": t 1000000 0 do i 200 mod allocate throw loop 1000000 0 do free throw loop ; t depth .";
    assert_eq!(folder.run(&["-e", nested, "-e", heap]), Ran::ok("0 0 "));
}

#[test]
fn freed_room_serves_blocks_of_any_size() {
    let program = "
        variable chain
        : exhaust {: size -- bytes :}  0 begin size allocate 0= while chain @ over ! chain ! size + repeat drop ;
        : release ( -- )  begin chain @ ?dup while dup @ chain ! free throw repeat ;
        : room ( size -- MiB )  exhaust release 20 rshift ;
        32 room . 64 room . 65536 room . 4096 room . 32 room .";
    assert_eq!(
        Folder::new().run(&["--memory", "16M", "-e", program]),
        Ran::ok("11 11 11 11 11 ")
    );
}

#[test]
fn substituting_again_and_again_takes_no_more_memory() {
    let program = r#": t 30000 0 do pad 200 blank
        pad 200 pad 300 + 300 substitute drop 2drop  pad 200 $substitute drop 2drop  pad 200 pad 300 + unescape 2drop loop ; t"#;
    assert_eq!(
        Folder::new().run(&["--memory", "2M", "-e", program]),
        Ran::ok("")
    );
}

#[test]
fn forgotten_code_makes_room_for_words_of_any_length() {
    let program = r#"
        variable ticks
        : tick ( -- )  1 ticks +! ;
        : run-new ( length -- )  >r :noname r> 0 do postpone tick loop postpone ; execute ;
        : round {: length -- :}  "marker m" evaluate  2520 length / 0 do length run-new loop  "m" evaluate ;
        : rounds ( -- )  2521 1 do 2520 i mod 0= if i round then loop ;
        rounds ticks ?"#;
    assert_eq!(
        Folder::new().run(&["--memory", "16M", "-e", program]),
        Ran::ok(&format!("{} ", 48 * 2520))
    );
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_rounds_of_define_run_and_marker() {
    let program = r#"
        : resident ( -- pages )  "/proc/self/statm" slurp-file over >r bl $split 2nip bl $split 2drop evaluate r> free throw ;
        : round ( -- )  "marker m variable v : hot 2000 0 do i v +! loop 1n big-drop ; hot ' hot name>string 2drop m" evaluate ;
        : rounds ( n -- )  0 do round loop ;
        : start-compiler ( -- )  0 100000000 0 do i + loop drop ;
        start-compiler  3000 rounds resident  9000 rounds resident swap - ."#;
    let growth: i64 = Folder::new()
        .run(&["-e", program])
        .output
        .trim()
        .parse()
        .unwrap();
    assert!(growth < 256, "{growth} pages");
}
