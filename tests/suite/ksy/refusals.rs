//! A faulty spec is refused with its line and the cause.

use super::saved;
use crate::process::Folder;
use crate::support::Machine;

#[track_caller]
fn check(cases: &[(&str, u32, &str)]) {
    let (folder, mut machine) = (Folder::new(), Machine::new());
    for &(spec, line, cause) in cases {
        let error = machine.fail(&saved(&folder, spec));
        assert!(error.message().contains(cause), "{spec:.200}: {error}");
        let place = error.place().unwrap();
        assert!(
            place.file.ends_with("t.ksy") && place.line == line,
            "{spec:.200}: {error}"
        );
    }
    assert_eq!(machine.run("depth . state @ ."), "0 0 ");
}

#[test]
fn what_the_language_lacks_is_named() {
    check(&[
        ("seq: a: b", 2, "not YAML"),
        ("seq: []\nseq: []", 3, "`seq` comes twice"),
        ("meta: {id: Big}", 1, "found `Big`"),
        ("meta: {id: t, ks-version: '9.0'}", 1, "no version"),
        (
            "meta: {id: t}\nseq: [{id: a, type: u2}]",
            2,
            "needs a byte order",
        ),
        (
            "meta: {id: t}\nseq: [{id: a, type: strz}]",
            2,
            "needs an `encoding`",
        ),
        (
            "meta: {id: t, imports: [lost]}",
            1,
            "cannot find `lost.ksy`",
        ),
        ("seq:\n- id: a\n  sise: 1", 4, "`sise` is not known"),
        ("seq:\n- id: a\n  type: lost", 4, "no type `lost`"),
        ("seq: [{id: a, type: u1, enum: lost}]", 2, "no enum `lost`"),
        (
            "seq: [{id: a, type: u1, size: 2}]",
            2,
            "`size` is not known",
        ),
        ("seq: [{id: a}]", 2, "needs `size`"),
        (
            "seq: [{id: a, size: 1, repeat: expr}]",
            2,
            "`repeat-expr` is missing",
        ),
        (
            "seq: [{id: a, size: 1}]\ninstances: {a: {value: 1}}",
            3,
            "`a` twice",
        ),
        ("seq: [{id: a, type: t(1)}]", 2, "is 0, not 1"),
    ]);
}

#[test]
fn expressions_are_checked() {
    let cases = [
        ("1 +", "ends where it needs"),
        ("true && false", "`and` or `or`"),
        ("lost", "no field `lost`"),
        ("1 + true", "`+` does not work on an integer and a boolean"),
        ("not 1", "expected a boolean"),
        ("1.length", "no property of an integer"),
        ("_index", "only known for the items"),
        ("_parent.a", "`.as<>`"),
        ("a", "depends on itself"),
        ("99999999999999999999", "up to 64 bits"),
        ("true ? 1 : false", "different types"),
    ];
    for (text, cause) in cases {
        check(&[(&format!("instances:\n  a:\n    value: '{text}'"), 4, cause)]);
    }
}

#[test]
fn what_would_take_all_memory_or_stack_is_refused() {
    let brackets = format!("instances: {{a: {{value: {}1}}}}", "(".repeat(9999));
    let link = |n: usize| format!("a{n}: {{value: (((a{})))}}, ", n + 1);
    let chain = format!(
        "instances: {{{} a999: {{value: 1}}}}",
        (0..999).map(link).collect::<String>()
    );
    let tenfold = |n: usize| format!(", &a{} [{}]", n + 1, format!("*a{n},").repeat(10));
    let aliases = format!("-x: [&a0 x{}]", (0..30).map(tenfold).collect::<String>());
    check(&[
        (&brackets, 2, "nested too deeply"),
        (&chain, 2, "too long a chain"),
        (
            &format!("-x: {}{}", "[".repeat(99), "]".repeat(99)),
            2,
            "nested more than",
        ),
        (&aliases, 2, "aliases multiply"),
    ]);
}

#[test]
fn a_spec_can_name_no_built_in_word() {
    check(&[
        (
            "seq: [{id: a, size: 2, process: system}]",
            2,
            "that the program has defined",
        ),
        (
            "meta: {id: t, ks-opaque-types: true}\nseq: [{id: a, type: bye}]",
            2,
            "that the program has defined",
        ),
    ]);
}
