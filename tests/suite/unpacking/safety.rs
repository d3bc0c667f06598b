//! Extraction of archives that are damaged, hostile or huge.

use std::io::Write;

use super::{output, run, tar_of, tree};
use crate::fixtures::{self, NOTES};
use crate::process::Folder;
use crate::support::{Machine, Random};

#[test]
fn nothing_is_written_outside_the_folder() {
    let folder = Folder::new();
    let outside = folder.path("outside").display().to_string();
    let absolute = format!("{outside}/absolute");
    let archive = tar_of(&[
        (b'0', "../outside/up", b"x"),
        (b'0', "in/../../outside/around", b"x"),
        (b'2', "near", b"../outside"),
        (b'0', "near/through", b"x"),
        (b'5', "near/folder/", b""),
        (b'2', "far", outside.as_bytes()),
        (b'0', "far/through", b"x"),
        (b'2', "bait", b"../outside/kept"),
        (b'0', "bait", b"replaces the link"),
        (b'1', "hard", b"../outside/kept"),
        (b'1', "harder", b"near/kept"),
        (b'0', &absolute, b"inside"),
        (b'0', "sound", NOTES),
    ]);
    folder.write("outside/kept", "kept").write("tar", archive);
    for options in ["--extract out", "--overwrite --recursive --extract out"] {
        let ran = run(&folder, &format!("{options} tar"));
        ran.assert_fails("`../outside/up`: cannot write it: its name has `..` in it");
        ran.assert_fails("`far/through`: cannot write it: a link in its path leads out");
        assert_eq!(ran.errors.lines().count(), 7, "{}", ran.errors);
        assert_eq!(
            (tree(&folder, "outside"), folder.read("outside/kept")),
            ("kept".into(), b"kept".into())
        );
        assert_eq!(folder.read("out/sound"), NOTES);
        assert_eq!(folder.read("out/bait"), b"replaces the link");
        assert_eq!(folder.read(&format!("out{absolute}")), b"inside");
    }
}

#[test]
fn no_device_is_made_and_the_sandbox_denies_extraction() {
    let folder = Folder::new();
    folder.write(
        "tar",
        tar_of(&[
            (b'3', "null", b""),
            (b'6', "pipe", b""),
            (b'0', "file", b""),
        ]),
    );
    run(&folder, "--sandbox --extract out tar").assert_fails("the sandbox denies files");
    let ran = run(&folder, "--extract out tar");
    assert_eq!(
        (ran.status, ran.errors.matches("is not made").count()),
        (Some(0), 2)
    );
    assert_eq!(tree(&folder, "out"), "file");
}

#[test]
fn a_file_is_only_replaced_on_request_and_only_by_a_sound_member() {
    let (folder, mut zip) = (Folder::new(), fixtures::zip(false));
    folder.write("zip", &zip).write("out/hello.txt", "mine");
    run(&folder, "--extract out zip").assert_fails("--overwrite");
    assert_eq!(
        (
            folder.read("out/hello.txt"),
            folder.read("out/docs/notes.txt")
        ),
        (b"mine".into(), NOTES.into())
    );
    zip[40] ^= 1;
    run(folder.write("bad", zip), "--overwrite --extract out bad")
        .assert_fails("does not match its CRC");
    assert_eq!(folder.read("out/hello.txt"), b"mine");
    output(&folder, "--overwrite --extract out zip");
    assert_eq!(folder.read("out/hello.txt"), b"Hello\n");
    assert_eq!(tree(&folder, "out"), "docs docs/notes.txt hello.txt");
}

#[test]
fn the_sound_members_of_a_damaged_archive_come_out() {
    let noise: Vec<u8> = std::iter::repeat_with({
        let mut random = Random(1);
        move || random.bits() as u8
    })
    .take(20_000)
    .collect();
    let tar = tar_of(&[
        (b'0', "first", NOTES),
        (b'0', "second", NOTES),
        (b'0', "third", &noise),
    ]);
    let flipped = |file: &[u8], offset: usize| {
        [&file[..offset], &[!file[offset]], &file[offset + 1..]].concat()
    };
    let zip = fixtures::zip(false);
    let directory = memchr::memmem::find(&zip, b"PK\x01\x02").unwrap();
    for (file, left) in [
        (flipped(&tar, 1024), "first third"),
        (tar[..5000].to_vec(), "first second"),
        (fixtures::gzipped(&tar)[..10_000].to_vec(), "first second"),
        (flipped(&zip, 40), "docs docs/notes.txt"),
        (zip[..directory].to_vec(), "docs docs/notes.txt hello.txt"),
        (
            flipped(&fixtures::squashfs(), 100),
            "etc etc/passwd etc/version",
        ),
    ] {
        let folder = Folder::new();
        let ran = run(folder.write("file", file), "--extract out file");
        assert_eq!(
            (ran.status, tree(&folder, "out")),
            (Some(1), left.into()),
            "{ran:?}"
        );
    }
}

#[test]
fn a_member_larger_than_memory_comes_out() {
    const SIZE: usize = 40 << 20;
    let folder = Folder::new();
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer
        .write_all(&tar_of(&[(b'0', "large", &b"eggs".repeat(SIZE / 4))]))
        .unwrap();
    output(
        folder.write("tgz", packer.finish().unwrap()),
        "--memory 16M --recursive --extract out tgz",
    );
    assert!(folder.read("out/large") == b"eggs".repeat(SIZE / 4));
}

#[test]
fn size_count_and_depth_have_limits() {
    let folder = Folder::new();
    let nested = (0..20).fold(NOTES.to_vec(), |inner, _| fixtures::gzipped(&inner));
    let vast = b"35 GNU.sparse.size=999999999999999\n27 GNU.sparse.map=999999,1\n";
    folder
        .write("zip", fixtures::zip(false))
        .write("nested", nested)
        .write("zeros", fixtures::gzipped(&[0; 100_000]))
        .write("vast", tar_of(&[(b'x', "pax", vast), (b'0', "file", b"x")]));
    for (line, flag) in [
        ("--max-size 35 zip", "--max-size"),
        ("--max-size 64k zeros", "--max-size"),
        ("vast", "--max-size"),
        ("--max-members 1 zip", "--max-members"),
    ] {
        run(&folder, &format!("--extract out {line}")).assert_fails(flag);
        assert_eq!(tree(&folder, "out"), "", "{line}");
    }
    output(&folder, "--max-size 36 --max-members 2 --extract out zip");
    run(&folder, "--list --recursive nested").assert_fails("deeper than 16 levels");
    run(&folder, "--in data --raw nested").assert_fails("deeper than 16 levels");
    assert_eq!(
        output(&folder, "--max-depth 20 --list --recursive nested")
            .lines()
            .count(),
        20
    );
}

#[test]
fn mutants_of_each_format_give_a_result_or_a_message_and_leave_the_stack_alone() {
    let (mut machine, mut random) = (Machine::new(), Random(25));
    machine.run(
        r#"require unpack.fs  1000000 size-limit !
        : try ( v1 v2 -- )  {: d: sound d: file :}  sound format-of {: layout :}
          file layout true .members drop
          sound layout open-node  file layout open-node {: old new :}
          old new .node-differences drop  old close-node
          new "..name" ['] .at-path catch if drop 2drop then  new close-node ;"#,
    );
    for (format, file) in fixtures::all() {
        let used: Vec<usize> = (0..file.len()).filter(|&at| file[at] != 0).collect();
        for _ in 0..40 {
            let mut mutant = file.clone();
            let any = random.bits() as u8;
            mutant[random.pick(&used)] = random.pick(&[0, 1, 0x7f, 0xff, any]);
            machine.push(file.clone()).unwrap();
            machine.push(mutant).unwrap();
            if let Err(error) = machine.try_run("try") {
                assert!(
                    error.to_string().contains("--max-size"),
                    "{format}: {error}"
                );
            }
            assert!(machine.stack().is_empty(), "{format}");
        }
    }
}
