//! The command line, pipes, signals, and the promise that nothing is lost.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::process::{Folder, Ran, finish};

#[test]
fn files_and_code_run_from_left_to_right_and_then_standard_input() {
    let folder = Folder::new();
    folder.write("a.fs", "2 .");
    assert_eq!(
        finish(
            folder
                .octlet()
                .args(["-m", "16M", "-d64k", "-e", "1 .", "a.fs", "-e", "3 ."]),
            b"4 .\n5 . bye 6 .\n"
        ),
        Ran::ok("1 2 3 4 5 ")
    );
    assert_eq!(folder.run(&["-e", "7 (bye)"]).status, Some(7));
    assert_eq!(
        finish(folder.octlet().args(["-e", "1 quit 2", "-e", "3"]), b".s"),
        Ran::ok("<1> 1 ")
    );
}

#[test]
fn options_are_explained_and_checked() {
    let folder = Folder::new();
    assert!(
        folder
            .run(&["--help"])
            .output
            .starts_with("Usage: octlet [OPTIONS] [FILE | -e CODE]...")
    );
    assert_eq!(
        folder.run(&["--version"]),
        Ran::ok(concat!("octlet ", env!("CARGO_PKG_VERSION"), "\n"))
    );
    for (arguments, message) in [
        (&["--nope"][..], "unknown option `--nope`"),
        (&["-m"], "`-m` needs a value"),
        (&["-d", "lots"], "not `lots`"),
        (&["--timeout=-1"], "positive number"),
    ] {
        let ran = folder.run(arguments);
        assert!(
            ran.status == Some(2) && ran.errors.contains(message),
            "{ran:?}"
        );
    }
    folder
        .run(&["-e", "1", "--no-jit"])
        .assert_fails("options must come before");
    folder.run(&["-e"]).assert_fails("`-e` needs code");
}

#[test]
fn a_script_takes_its_arguments_and_uses_its_environment() {
    let folder = Folder::new();
    folder.write("tool", "#!/usr/bin/env octlet\nargc ? argv @ cell+ @ cstring>sstring type next-arg type 1 arg type shift-args next-arg . .\n\"WHO\" getenv type \"echo hi; exit 3\" system $? .");
    assert_eq!(
        folder.shell("chmod +x tool; WHO=me ./tool -x y"),
        Ran::ok("3 -x-xy0 0 mehi\n768 ")
    );
}

#[test]
fn argv_makes_a_new_table_only_when_the_arguments_change() {
    let source = "argv @ argv @ = .  shift-args argv @ cell+ @ cstring>sstring type bye";
    assert_eq!(
        Folder::new().run(&["-e", source, "first", "second"]),
        Ran::ok("-1 second")
    );
}

#[test]
fn an_error_ends_a_file_but_not_piped_lines() {
    let folder = Folder::new();
    let ran = folder.run(&["-e", "1 . oops 2 .", "-e", "3 ."]);
    ran.assert_fails("undefined word `oops`");
    assert_eq!(ran.output, "1 ");
    let ran = finish(
        &mut folder.octlet(),
        b": a 1 . ;\n: b oops ;\na : a ; bye\n",
    );
    ran.assert_fails("<stdin>:2:5");
    assert!(
        ran.output == "1 "
            && ran
                .errors
                .ends_with("warning: redefined `a` at <stdin>:3; it was defined at <stdin>:1\n"),
        "{ran:?}"
    );
    finish(&mut folder.octlet(), b"2 0 [do] oops [loop]\n[i]\n").assert_fails("there is no `[do]`");
    finish(&mut folder.octlet(), b": open 1\n")
        .assert_fails("ends inside the definition of `open`");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    assert_eq!(
        Folder::new()
            .shell("octlet -e ': t begin .\" y\" cr again ; : u begin [: t ;] catch drop again ; u' | head -n 2"),
        Ran::ok("y\ny\n")
    );
}

#[test]
fn a_file_never_takes_the_place_of_a_closed_stream() {
    let code = r#""kept" w/o create-file throw  ." stray" "mine" rot write-file throw  oops"#;
    assert_eq!(
        Folder::new().shell(&format!(
            "octlet -e '{code}' <&- >&- 2>&-; echo $?; cat kept"
        )),
        Ran::ok("1\nmine")
    );
}

#[test]
fn a_child_process_dies_of_a_closed_pipe() {
    assert_eq!(
        Folder::new().run(&["-e", r#""yes | head -n 1" system"#]),
        Ran::ok("y\n")
    );
}

#[test]
fn output_is_flushed_before_a_read() {
    let folder = Folder::new();
    let mut child = folder
        .octlet()
        .args(["-e", ".\" name?\" key emit bye"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 5])
        .unwrap();
    child.stdin.as_mut().unwrap().write_all(b"x").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"x");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_an_ior_or_fails_the_run() {
    let (folder, open) = (
        Folder::new(),
        "\"/dev/full\" w/o open-file throw constant f  \"x\" f write-file throw",
    );
    assert_eq!(
        folder.run(&[
            "-e",
            &format!("{open} f flush-file 0<> . pad 100000 f write-file 0<> .")
        ]),
        Ran::ok("-1 -1 ")
    );
    folder
        .run(&["-e", &format!("{open} bye")])
        .assert_fails("cannot write `/dev/full`: no space left on device");
    folder
        .shell("octlet -e '1 . bye' > /dev/full")
        .assert_fails("cannot write the output: no space left on device");
    folder
        .run(&["-e", "use /dev/full 1 block drop update bye"])
        .assert_fails("no space left on device");
}

#[test]
fn a_failed_save_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder
        .write("image", "old")
        .shell("ulimit -f 1; octlet -e 'pad 100000 \"image\" save-view'")
        .assert_fails("cannot save `image`: file too large");
    assert_eq!(folder.shell("cat image; ls"), Ran::ok("oldimage\n"));
}

#[test]
fn a_timeout_passes_catch_and_ends_a_wait() {
    let folder = Folder::new();
    for script in [
        "octlet --sandbox --timeout 0.2 -e ': t begin [: begin again ;] catch drop again ; t'",
        "sleep 1 | octlet --timeout 0.2",
    ] {
        let ran = folder.shell(script);
        assert!(
            ran.status == Some(124) && ran.errors.contains("longer than --timeout"),
            "{ran:?}"
        );
    }
    folder
        .run(&["--sandbox", "-e", "\"true\" system"])
        .assert_fails("the sandbox denies other programs (-21)");
}
