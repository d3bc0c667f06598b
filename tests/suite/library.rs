//! The everyday library, where a test needs more than Forth: limits, interrupts, and another implementation.

use std::time::Duration;

use octlet::Forth;
use proptest::prelude::*;

use crate::support::Machine;

#[test]
fn what_the_library_makes_counts_against_memory() {
    let growths = [
        ("array", "new-array begin 1 over array-push again"),
        (
            "strings",
            "new-strings begin pad 99 third strings-push again",
        ),
        (
            "hash",
            "new-hash begin 1 rnd pad ! pad 8 fourth hash! again",
        ),
        ("regex", "begin \"(a|b){99}\" regex drop again"),
    ];
    for (file, growth) in growths {
        let mut machine = Machine::with(Forth::builder().memory(16 << 20));
        let error = machine.fail(&format!("require std/{file}.fs : t {growth} ; t"));
        assert!(matches!(error.code(), -8 | -59 | -61), "{error}");
    }
}

#[test]
fn what_is_freed_no_longer_counts() {
    let source = r#"require std/hash.fs require std/regex.fs
        : once  new-hash 1 pad 9999 fourth hash! free-hash
          pad 9999 "," split free-strings
          new-array 999 over array-resize free-array
          "(a|b){9}" regex free-regex ;
        : t 3000 0 do once loop ; t 1 ."#;
    let mut machine = Machine::with(Forth::builder().memory(8 << 20));
    assert_eq!(machine.run(source), "1 ");
}

#[test]
fn a_table_that_cannot_grow_keeps_its_keys() {
    let source = r#"require std/hash.fs  new-hash constant table  variable added
        : key-of ( n -- c-addr u )  pad ! pad 8 ;
        : flood  begin added @ dup key-of table hash! 1 added +! again ;
        : intact?  true added @ 0 do i key-of table hash@ if i = else false then and loop ;
        ' flood catch . table hash-count added @ = . intact? ."#;
    let mut machine = Machine::with(Forth::builder().memory(8 << 20));
    assert_eq!(machine.run(source), "-59 -1 -1 ");
}

#[test]
fn a_wrong_pattern_is_shown() {
    let error = Machine::new().fail(r#"require std/regex.fs "a(b" regex"#);
    assert_eq!(
        error.message(),
        "the pattern `a(b` is wrong: unclosed group, at character 2"
    );
}

/// The automaton of this pattern has too many states to keep, so each search would take minutes.
#[test]
fn a_long_search_can_be_interrupted() {
    let mut machine = Machine::new();
    machine.run(
        r#"require std/regex.fs  "[ab]*a[ab]{2000}c" regex constant slow
        20000000 dup allocate throw swap 2constant text
        :noname text bounds do 'a' 2 random + i c! loop ; execute"#,
    );
    let interrupter = machine.interrupter();
    let waker = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        interrupter.interrupt();
    });
    assert_eq!(machine.fail("text slow regex-find").code(), -28);
    waker.join().unwrap();
}

fn patterns() -> impl Strategy<Value = String> {
    let atoms = ["a", "b", ".", "[ab]", "\\b", "^", "$", "(?m:$)", " ", ""];
    let atom = prop::sample::select(atoms.to_vec()).prop_map(String::from);
    atom.prop_recursive(4, 16, 2, |inner| {
        let repetition = prop::sample::select(vec!["*", "+", "?", "*?", "{2}"]);
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a + &b),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}|{b})")),
            (inner, repetition).prop_map(|(a, repetition)| format!("({a}){repetition}")),
        ]
    })
}

#[test]
fn matches_and_groups_are_those_of_the_regex_crate() {
    let mut machine = Machine::new();
    machine.run(
        "require std/regex.fs
        : .group ( n regex start -- )  >r regex-group over if swap r@ - . . else 2drop then rdrop ;
        : .matches ( c-addr u regex -- )
          {: start length regex :}
          start length regex start [{: regex start :}l
            2drop regex regex-groups 1+ 0 do i regex start .group loop
          ;] regex regex-each  regex free-regex ;",
    );
    let machine = std::cell::RefCell::new(machine);
    proptest!(|(pattern in patterns(), text in "[ab \n]{1,12}")| {
        let reference = regex::bytes::Regex::new(&format!("(?-u){pattern}")).unwrap();
        let mut expected = String::new();
        for found in reference.captures_iter(text.as_bytes()) {
            for group in found.iter().flatten() {
                expected += &format!("{} {} ", group.start(), group.len());
            }
        }
        let found = machine.borrow_mut().run(&format!("{text:?} {pattern:?} regex .matches"));
        prop_assert_eq!(found, expected);
    });
}
