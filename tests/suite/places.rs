//! The places that an error report names, in every tier.

use crate::support::{Machine, TIERS};

/// Every `LINE:COLUMN` in a report, in order.
fn places(report: &str) -> String {
    let after_names = report.split("<eval>:").skip(1);
    let places = after_names.map(|rest| {
        rest.split(|c: char| !c.is_ascii_digit() && c != ':')
            .next()
            .unwrap()
    });
    places.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_places(source: &str, expected: &str) {
    for tier in TIERS {
        let report = Machine::in_tier(tier).fail(source).to_string();
        assert_eq!(places(&report), expected, "{tier:?}\n{report}");
    }
}

#[test]
fn the_caret_is_on_the_word_that_failed_and_each_caller_has_its_place() {
    let source = ": inner\n  1 2 +\n  0 @ ;\n: outer\n  inner drop ;\n\nouter";
    let expected = "error: `@` was given 0: invalid memory address (-9)\n --> <eval>:3:5\n  |\n3 |   0 @ ;\n  |     ^\n  \
        = in `inner`\n  = called from <eval>:5:3 in `outer`\n  = called from <eval>:7:1";
    for tier in TIERS {
        let error = Machine::in_tier(tier).fail(source);
        assert_eq!(error.to_string(), expected);
        let frames: Vec<_> = error
            .frames()
            .iter()
            .map(|f| (f.word.as_str(), f.place.line, f.place.column))
            .collect();
        assert_eq!(frames, [("inner", 3, 5), ("outer", 5, 3)]);
        assert_eq!(error.place().unwrap().line, 7);
    }
}

#[test]
fn places_hold_through_does_quotations_macros_and_deferred_words() {
    assert_places(
        ": maker create ,\n does> @ @ ;\n0 maker child\n: t child ;\nt",
        "2:10 4:5 5:1",
    );
    assert_places(": t\n [: 1 0 / ;]\n execute ;\nt", "2:9 3:2 4:1");
    assert_places(
        ": peek postpone @ ; immediate\n: t 0\n  peek ;\nt",
        "3:3 4:1",
    );
    assert_places(
        ": peek \"0 @\" evaluate ; immediate\n: t\n  peek ;\nt",
        "3:3 4:1",
    );
    assert_places(
        "defer hook\n:noname 0 @ ; is hook\n: t hook ;\nt",
        "2:11 3:5 4:1",
    );
    assert_places(": t 1 >r\n ;\nt", "2:2 3:1");
}

#[test]
fn places_hold_in_a_hot_loop() {
    let source = ": quotient 100 swap / ;\n: t 0 300000 do\n i quotient drop -1 +loop ;\nt";
    assert_places(source, "1:21 3:4 4:1");
}

#[test]
fn a_throw_that_is_caught_and_thrown_again_keeps_its_first_place() {
    assert_places(": a 0 @ ;\n: b ['] a catch\n throw ;\nb", "1:7 3:2 4:1");
    assert_places(
        ": a 1 abort\" no\" ;\n: b ['] a catch\n throw ;\nb",
        "1:7 3:2 4:1",
    );
    assert_places(": a 5 throw ;\n: b ['] a catch\n throw ;\nb", "1:7 3:2 4:1");
    assert_places(": a 0 @ ;\n: b ['] a catch drop\n 5 throw ;\nb", "3:4 4:1");
}

#[test]
fn a_new_throw_of_a_code_that_was_caught_has_its_own_place() {
    assert_places(
        ": a 5 throw ;\n: b a ;\n: c ['] a catch drop ['] b catch throw ;\nc",
        "1:7 2:5 3:34 4:1",
    );
    assert_places(
        ": a 5 throw ;\n: b ['] a catch drop\n 5 throw ;\nb",
        "3:4 4:1",
    );
    assert_places(
        "5 constant five : a five throw ;\n: b ['] a catch\n five and throw ;\nb",
        "3:11 4:1",
    );
    assert_places(
        ": a 5 throw ;\n: b ['] a catch throw ;\n: c 9 0 do ['] b catch drop loop b ;\nc",
        "1:7 2:17 3:34 4:1",
    );
}

#[test]
fn frames_inside_bundled_words_are_folded() {
    assert_places(": t\n  5000 3 get32 ;\nt", "2:10 3:1");
    assert_places(": t\n  . ;\nt", "2:3 3:1");
}

#[test]
fn an_error_about_parsed_text_has_its_caret_there() {
    assert_places(": tick ' ;\ntick nothing", "2:6 1:8");
}

#[test]
fn a_deep_recursion_is_abridged_and_keeps_both_ends() {
    for tier in TIERS {
        let mut machine = Machine::in_tier(tier);
        let report = machine
            .fail(": down ?dup if 1- recurse then 0 @ ;\n: t 5000 down ;\nt")
            .to_string();
        assert_eq!(places(&report), "1:34 1:19 2:10 3:1", "{report}");
        assert!(report.contains("(5000 times)"), "{report}");
        let report = machine
            .fail("defer b  : a 1- dup 1 and if b else 1 over / drop b then ; ' a is b\n999 a")
            .to_string();
        assert!(
            report.lines().count() < 25
                && report.contains("more calls")
                && report.ends_with(":2:5"),
            "{report}"
        );
    }
}

#[test]
fn what_is_left_open_is_shown_too() {
    assert_places(": t\n  1 if\n  2 ;", "3:5 2:5");
    assert_places(": t case\n  1 of\n  2 ;", "3:5 2:5");
    assert_places(": t\n  9 0 do\n  1 if then ;", "3:13 2:7");
    assert_places(": t\n  9 0 do 1 if\n  loop ;", "3:3 2:12");
    assert_places(": t\n  begin\n  then ;", "3:3 2:3");
    assert_places(": t\n  [: 1\n  ;", "3:3 2:3");
    assert_places(": first 1\n: second 2 ;", "2:3 1:3");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("open.fs"), "\n: open 1\n2\n").unwrap();
    let report = Machine::new()
        .include(folder.path().join("open.fs"))
        .unwrap_err()
        .to_string();
    assert!(
        report.contains("open.fs:2:3") && report.contains("^^^^ this definition is still open"),
        "{report}"
    );
}

#[test]
fn a_report_fits_the_width_that_it_is_given() {
    let long = "1 drop ".repeat(12);
    let error = Machine::new().fail(&format!(
        ": a-word-with-a-long-name {long} + {long} ;\na-word-with-a-long-name"
    ));
    let report = format!("{error:40}");
    assert!(
        report.lines().all(|line| line.chars().count() <= 40),
        "{report}"
    );
    let lines: Vec<&str> = report.lines().collect();
    let carets = lines.iter().position(|line| line.ends_with('^')).unwrap();
    assert_eq!(
        lines[carets - 1].as_bytes()[lines[carets].len() - 1],
        b'+',
        "{report}"
    );
}
