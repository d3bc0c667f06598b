//! The checker of stack comments.

use crate::support::Machine;

fn warnings(source: &str) -> Vec<String> {
    let mut machine = Machine::new();
    machine.run(source);
    machine.check_stacks()
}

#[test]
fn each_kind_of_mistake_gets_one_warning_with_its_place() {
    for (source, headline, place) in [
        (
            ": t ( a b -- c )  over + ;",
            "differs from its comment",
            "1:3",
        ),
        (": t ( a -- b )  + ;", "differs from its comment", "1:3"),
        (
            ": t ( F: a b -- c )  fover f+ ;",
            "differs from its comment",
            "1:3",
        ),
        (
            ": t ( B: a -- b )  big-dup ;",
            "differs from its comment",
            "1:3",
        ),
        (
            ": t ( \"name\" -- )  parse-name drop ;",
            "differs from its comment",
            "1:3",
        ),
        (
            ": t {: a b -- c :}  a b ;",
            "differs from its comment",
            "1:3",
        ),
        (
            ": helper 2dup + ;\n: t ( a b -- c )  helper ;",
            "differs from its comment",
            "2:3",
        ),
        (
            ": t ( n -- )  create ,\n  does> ( -- n ) @ dup dup ;",
            "differs from its comment",
            "2:3",
        ),
        (
            ": t ( n -- n )\n  dup 0< if exit then\n  dup ;",
            "disagree about the stack",
            "3:7",
        ),
        (
            ": t ( n -- m )\n  try 1 swap / iferror then endtry ;",
            "disagree about the stack",
            "2:36",
        ),
        (": t ( n -- )\n  0 do i loop ;", "a loop in `t`", "2:10"),
        (
            ": t ( n -- )\n  9 0 do dup i = if drop exit then loop drop ;",
            "return stack of `t`",
            "2:26",
        ),
    ] {
        let found = warnings(source);
        let is_right = |warning: &String| {
            warning.contains(headline) && warning.contains(&format!("<eval>:{place}\n"))
        };
        assert!(
            found.len() == 1 && is_right(&found[0]),
            "{source}\n{}",
            found.join("\n")
        );
    }
}

#[test]
fn the_usual_notation_and_what_cannot_be_told_give_no_warning() {
    let source = r#"
        : doubles ( d1 ud2 -- d3 )  d+ ;
        : views ( v offset -- u )  offset>bits nip nip ;
        : parses ( n "name" -- )  constant ;
        : floats-apart ( n -- ) ( F: -- r )  s>f ;
        : floats-among ( n -- r )  s>f ;
        : either ( n -- n true | false )  dup if true else drop false then ;
        : any ( i*x n -- )  0 ?do drop loop ;
        : dots ( x1 ... xn n -- )  0 ?do . loop ;
        : throws-on-one-path ( n -- n )  dup 0< if 1 2 -24 throw then ;
        : unknown ( xt -- a b )  execute ;
        : with-locals {: a d: b -- c :}  a b + + ;
        : maker ( n "name" -- )  create ,  does> ( -- n ) @ ;
        : maybe ( n -- )  ?dup if . then ;
        : handles ( n -- m )  try 1 swap / iferror 2drop 5 then endtry ;
        : cleans-up ( n -- )  try hex . 0 restore decimal endtry throw ;
        : commas ( a,b,c -- )  2drop drop ;
        : first ( <pair> -- a )  @ ;
        : skips ( -- ) ( R: x -- )  r> r> drop >r ;
        : macro ( a b -- c )  postpone + ; immediate"#;
    assert_eq!(warnings(source).join("\n"), "");
}

#[test]
fn see_and_help_show_the_effect_of_a_word_without_a_comment() {
    let mut machine = Machine::new();
    machine.run(": mean + s>f 2e f/ ;");
    for question in ["see mean", "help mean"] {
        let answer = machine.run(question);
        assert!(answer.contains("( x x -- ) ( F: -- r )"), "{answer}");
    }
}

#[test]
fn the_libraries_can_be_found_before_they_are_loaded() {
    let mut machine = Machine::new();
    assert!(
        machine
            .run("help zip-extract")
            .contains("require formats/zip.fs")
    );
    assert!(machine.run("apropos layout:").contains("layout.fs"));
    assert!(
        machine
            .fail("layout: x")
            .to_string()
            .contains("require layout.fs")
    );
}
