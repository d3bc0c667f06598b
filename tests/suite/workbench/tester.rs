//! The tester's other arrows, and `--test` on folders.

use crate::process::{Folder, Ran};
use crate::support::Machine;

/// Each test, and the complaint that it gets.
const TESTS: [(&str, &str); 14] = [
    (r#""ab" "c" s+ "" $-> "abc" """#, ""),
    (r#""a\n" $-> "a\"""#, r#"expected "a\"" but found "a\n""#),
    (r#""a" "b" $-> "ab""#, r#"expected "ab" but found "a" "b""#),
    (
        r#"'a' pad c! pad 1 $-> 'b' pad c! pad 1"#,
        r#"expected "b" but found "a""#,
    ),
    ("7 0.1e 0.2e f+ 1e-20 ~-> 7 0.3e 0e", ""),
    (
        "1e ~-> 1.5e",
        "expected 1.5000000000000000E0 but found 1.0000000000000000E0",
    ),
    ("1e ~-> 1e 0e f/", "but found 1.0"),
    ("1e 2e ~-> 2e", "but found 1.0"),
    ("1 0 ' / throws-> -10", ""),
    ("1 1 ' / throws-> -10", "expected -10 but found 0"),
    (r#"1 2 ' . prints-> "2 " 1"#, ""),
    (r#"2 ' . prints-> "2""#, r#"expected "2" but found "2 ""#),
    (r#"1 2 ' . prints-> "2 ""#, r#"but found "2 " 1"#),
    ("1 -> 1", ""),
];

#[test]
fn strings_floats_throws_and_output_are_compared_by_both_testers() {
    for tester in ["tester.fs", "ttester.fs"] {
        let mut machine = Machine::new();
        machine.run(&format!("require {tester}"));
        for (test, complaint) in TESTS {
            let said = machine.run(&format!("#errors off  T{{ {test} }}T"));
            assert!(
                said.contains(complaint) && said.is_empty() == complaint.is_empty(),
                "{test}: {said}"
            );
            let errors = usize::from(!complaint.is_empty());
            assert_eq!(
                machine.run("#errors ? depth . fdepth ."),
                format!("{errors} 0 0 "),
                "{test}"
            );
        }
    }
}

#[test]
fn a_folder_stands_for_its_files_that_have_tests() {
    let folder = Folder::new();
    folder
        .write("tests/b.fs", ".( b)  T{ -> }T")
        .write("tests/a/deep.4th", ".( a)  t{ -> }t")
        .write("tests/helper.fs", ".( helper)")
        .write("tests/notes.txt", "T{ 1 -> }T")
        .write("tests/.hidden/c.fs", "T{ 1 -> }T")
        .write("empty/helper.fs", "");
    assert_eq!(
        folder.run(&["--test", "tests"]),
        Ran::ok("a\nb\n2 passed, 0 failed\n")
    );
    folder
        .run(&["--test", "empty"])
        .assert_fails("no Forth file in `empty` has a test");
}
