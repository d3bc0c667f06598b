//! `--diff`.

use super::{output, run, samples, tar_of};
use crate::fixtures::{self, NOTES};
use crate::process::Folder;

#[track_caller]
fn differences(options: &str, old: &[u8], new: &[u8]) -> String {
    let folder = Folder::new();
    let ran = run(
        folder.write("old", old).write("new", new),
        &format!("{options} old new"),
    );
    assert_eq!((ran.status, &ran.errors[..]), (Some(1), ""), "{ran:?}");
    ran.output
}

#[test]
fn the_status_is_0_for_the_same_and_2_for_trouble() {
    let folder = samples();
    assert_eq!(output(&folder, "--diff zip zip"), "");
    for line in [
        "--diff zip missing",
        "--in missing --diff zip tar",
        "--format missing --diff zip tar",
    ] {
        assert_eq!(run(&folder, line).status, Some(2), "{line}");
    }
    assert_eq!(
        run(&folder, "--diff zip tar").output,
        "the formats differ: zip -> tar\n"
    );
}

#[test]
fn items_that_have_only_moved_are_not_named() {
    let (a, b, c) = ((b'0', "a", NOTES), (b'0', "b", NOTES), (b'0', "c", NOTES));
    let diff = |old: &[_], new: &[_]| differences("--diff", &tar_of(old), &tar_of(new));
    assert_eq!(
        diff(&[a, c], &[a, b, c]),
        "members[1]: added tar-member \"b\"\n"
    );
    assert_eq!(
        diff(&[a, b, c], &[b, c]),
        "members[0]: removed tar-member \"a\"\n"
    );
    assert_eq!(
        diff(&[a, b, c], &[c, a, b]),
        "members: the items are in another order\n"
    );
    let changed = diff(
        &[a, b],
        &[c, a, (b'0', "b", b"Buy eggs, eggs and more figs.\n")],
    );
    let data = "members[2].data: from byte 24, 65 67 67 73 2E 0A -> 66 69 67 73 2E 0A\n";
    assert_eq!(
        changed,
        ["members[0]: added tar-member \"c\"\n", data].concat()
    );
}

#[test]
fn offsets_that_follow_a_move_are_not_named() {
    let folder = samples();
    output(&folder, "--set entries[0].name=hi.txt --output new zip");
    let differences = run(&folder, "--diff zip new").output;
    assert!(differences.contains("entries[0].name: \"hello.txt\" -> \"hi.txt\"\n"));
    assert!(
        !differences.contains("entries[1]") && !differences.contains("offset"),
        "{differences}"
    );
}

#[test]
fn no_changed_byte_goes_unreported() {
    let mut machine = crate::support::Machine::new();
    machine.run("require unpack.fs");
    for (format, file) in fixtures::all() {
        machine.push(file.clone()).unwrap();
        machine.run("2dup format-of dup constant layout  open-node constant old");
        for offset in (0..file.len()).step_by(file.len() / 24 + 1) {
            let mut changed = file.clone();
            changed[offset] ^= 0x10;
            machine.push(changed).unwrap();
            machine.run("layout open-node  old over .node-differences  swap close-node");
            assert_ne!(machine.pop::<i64>().unwrap(), 0, "{format} at {offset}");
        }
    }
}

#[test]
fn files_of_no_known_format_are_compared_as_bytes() {
    assert_eq!(
        differences("--diff", b"one text", b"one test"),
        "00000006 1: 78 -> 73\n"
    );
}

#[test]
fn recursion_names_the_members_that_differ_even_if_a_find_has_moved() {
    let moved = [vec![0xff; 16], fixtures::router(1)].concat();
    let found = differences("--recursive --diff", &fixtures::router(0), &moved);
    let lines: Vec<_> = found.lines().skip(1).collect();
    assert!(found.starts_with("00003010.squashfs: differs"), "{found}");
    assert_eq!(
        lines,
        [
            "00003010.squashfs/etc/version: differs",
            "00003010.squashfs/etc/watchdog.conf: added"
        ]
    );
}
