//! The words themselves: the Forth test files, and the tables of cases, in every tier.

use octlet::Forth;

use crate::support::{Machine, TIERS, project};

fn run_test_file(name: &str) {
    for tier in TIERS {
        let folder = tempfile::tempdir().unwrap();
        let mut machine = Machine::with(
            Forth::builder()
                .tier(tier)
                .input(&b"ab\xc3\xa9\x1b[A\x1b[15;5~typed line\nrest"[..]),
        );
        machine.run(&format!(
            "require tester.fs  : scratch ( c-addr u -- c-addr2 u2 ) s\" {}/\" 2swap s+ ;",
            folder.path().display()
        ));
        machine.run(": prints ( i*x xt c-addr u -- j*x flag ) 2>r $tmp 2r> str= ;  : throws ( c-addr u -- n ) ['] evaluate catch dup if nip nip then ;");
        machine
            .include(project(&format!("tests/forth/{name}.fs")))
            .unwrap_or_else(|error| panic!("{tier:?}: {error}"));
        assert_eq!(
            machine.run("decimal #errors ? #tests @ 0> . depth ."),
            "0 -1 0 ",
            "{tier:?}"
        );
    }
}

macro_rules! test_files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            run_test_file(stringify!($name));
        }
    )*};
}

test_files! { core control double exception facility file block floating locals memory tools search_order string xchar gforth vocabularies inspect library }
#[cfg(feature = "regex")]
test_files! { regex }

fn run_table(name: &str) {
    let table = std::fs::read_to_string(project(&format!("tests/cases/{name}.tsv"))).unwrap();
    for row in table.lines().filter(|row| !row.starts_with('#')) {
        let [_, source, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        for tier in TIERS {
            let mut machine = Machine::with(
                Forth::builder()
                    .tier(tier)
                    .data_stack(1 << 16)
                    .return_stack(1 << 16)
                    .float_stack(1 << 16),
            );
            let outcome = machine.outcome(source);
            assert!(
                expected == "survives" || outcome == expected,
                "{tier:?}: {source}\nexpected {expected}\nfound {outcome}"
            );
        }
    }
}

#[test]
fn mistakes_throw_their_codes() {
    run_table("mistakes");
}

#[test]
fn the_five_vocabularies_give_the_values_of_their_texts() {
    run_table("words");
}

#[test]
fn gforths_words_give_what_gforth_does() {
    run_table("gforth");
}

#[test]
fn sloppy_code_passes_as_gforth_and_otherwise_says_that_it_would() {
    let table = std::fs::read_to_string(project("tests/cases/leniency.tsv")).unwrap();
    for row in table.lines().filter(|row| !row.starts_with('#')) {
        let [source, as_gforth, as_itself] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        for tier in TIERS {
            let machine = |gforth| Machine::with(Forth::builder().tier(tier).gforth(gforth));
            assert_eq!(machine(true).outcome(source), as_gforth, "{source}");
            assert_eq!(machine(false).outcome(source), as_itself, "{source}");
        }
        if let Err(error) = Machine::new().try_run(source) {
            assert!(error.to_string().contains("--gforth"), "{error}");
        }
    }
}

#[test]
fn reading_or_laying_threaded_code_gets_advice() {
    for (source, advice) in [
        ("' dup @", "execution token"),
        ("' dup 96 dump", "execution token"),
        (": inline r> @ ; : t inline ; t", "as literals"),
        (": t postpone lit , ;", "`postpone literal`"),
        ("docol: ,", "`:noname`"),
        ("create table ] dup [", "`' name ,`"),
    ] {
        let report = Machine::new().fail(source).to_string();
        assert!(crate::support::fold(&report).contains(advice), "{report}");
    }
}

#[test]
fn gforths_tester_shares_its_counts_and_compares_big_integers() {
    let output = Machine::new().run(
        "require test/ttester.fs\nT{ 2n -> 2n }T\nT{ 2n -> 3n }T\n#tests ? #errors ? big-depth .",
    );
    assert_eq!(output, "INCORRECT BIG RESULT: T{ 2n -> 3n }T\n2 1 0 ");
}

#[test]
fn the_tester_reports_a_wrong_result() {
    let output = Machine::new().run("require tester.fs\nT{ 1 2 + 1e 5n -> 4 }T #errors ?");
    assert!(
        output.starts_with("<eval>:2: expected 4 but found 3 1.0000000000000000E0 5 big")
            && output.ends_with("\n1 "),
        "{output}"
    );
}

#[test]
fn bundled_libraries_load_whatever_the_user_has_redefined() {
    assert_eq!(
        Machine::new().run(": and 0 ; variable count hex require crc32.fs base @ decimal . \"123456789\" crc32 hex."),
        "16 $CBF43926 "
    );
}
