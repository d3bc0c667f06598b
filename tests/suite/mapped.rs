//! Mapped files, in every tier.

use std::os::unix::fs::FileExt;

use octlet::Forth;

use crate::support::{Machine, TIERS};

fn each_tier(length: u64, test: impl Fn(&mut Machine, &std::fs::File)) {
    for tier in TIERS {
        let (mut machine, file) = (
            Machine::with(Forth::builder().tier(tier).memory(16 << 20)),
            tempfile::NamedTempFile::new().unwrap(),
        );
        file.as_file().set_len(length).unwrap();
        machine.run(&format!(
            "\"{}\" map-file 2constant file",
            file.path().display()
        ));
        test(&mut machine, file.as_file());
    }
}

fn byte_at(file: &std::fs::File, offset: u64) -> u8 {
    let mut byte = [0];
    file.read_exact_at(&mut byte, offset)
        .map(|()| byte[0])
        .unwrap()
}

#[test]
fn a_store_is_private_until_it_is_saved_also_far_beyond_memory() {
    const LENGTH: u64 = 64 << 30;
    each_tier(LENGTH, |machine, file| {
        assert_eq!(
            machine.run(": end file + 1- ;  end c@ .  7 end c!  end c@ ."),
            "0 7 "
        );
        assert_eq!(byte_at(file, LENGTH - 1), 0);
        machine.run("file save-changes  9 end c!  file unmap-file");
        assert_eq!(
            (byte_at(file, LENGTH - 1), file.metadata().unwrap().len()),
            (7, LENGTH)
        );
        assert_eq!(machine.outcome("end c@"), "throws -9");
    });
}

#[test]
fn saving_writes_only_the_bytes_that_changed() {
    each_tier(100, |machine, file| {
        machine.run("1 file drop c!");
        file.write_all_at(&[2], 50).unwrap();
        machine.run("file save-changes");
        assert_eq!((byte_at(file, 0), byte_at(file, 50)), (1, 2));
    });
}

#[test]
fn a_file_that_shrinks_gives_a_throw() {
    each_tier(1 << 24, |machine, file| {
        machine.run(": sum ( v -- n )  0 -rot bounds do i c@ + 64 +loop ;  file 2/ sum drop");
        file.set_len(10).unwrap();
        assert!(
            machine
                .fail("file sum")
                .message()
                .contains("has become shorter")
        );
    });
}

#[test]
fn changes_count_against_memory() {
    each_tier(1 << 30, |machine, _| {
        assert!(
            machine
                .fail(": t file bounds do 1 i c! 4096 +loop ; t")
                .message()
                .contains("--memory")
        );
    });
}

#[test]
fn the_sandbox_denies_mapping_pipes_and_folders() {
    let mut machine = Machine::with(Forth::builder().sandbox(true));
    for source in [
        "\"x\" map-file",
        "\"true\" r/o open-pipe",
        "\".\" open-dir",
        "\"x\" 511 =mkdir",
        "\".\" set-dir",
    ] {
        assert_eq!(machine.outcome(source), "throws -21", "{source}");
    }
}

#[test]
fn a_save_that_is_refused_writes_nothing() {
    each_tier(100, |machine, file| {
        machine.run("1 file drop c!  1 file + 1- c!");
        file.set_len(50).unwrap();
        assert!(
            machine
                .fail("file save-changes")
                .message()
                .contains("shorter")
        );
        file.set_len(100).unwrap();
        file.write_all_at(&[2], 98).unwrap();
        assert!(
            machine
                .fail("file save-changes")
                .message()
                .contains("another writer")
        );
        assert_eq!([0, 98, 99].map(|at| byte_at(file, at)), [0, 2, 0]);
    });
}

#[test]
fn mappings_count_against_memory() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut machine = Machine::with(Forth::builder().memory(4 << 20));
    machine.run(&format!(": map \"{}\" map-file ;", file.path().display()));
    machine.run(":noname 500 0 do map unmap-file loop ; execute");
    let error = machine.fail(":noname 500 0 do map 2drop loop ; execute");
    assert!(error.message().contains("--memory"), "{error}");
}

#[test]
fn chunks_that_are_read_at_random_are_kept() {
    const LENGTH: u64 = 96 << 20;
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(LENGTH).unwrap();
    let mut machine = Machine::with(Forth::builder());
    machine.run(&format!(
        "\"{}\" map-file constant size constant start
         : hops 0 1 60000 0 do
             6364136223846793005 * 1+  dup 33 rshift size mod start + c@ under+
           loop drop ;  hops drop",
        file.path().display()
    ));
    // Only what has been kept can still be read.
    file.as_file().set_len(0).unwrap();
    assert_eq!(machine.run("hops ."), "0 ");
}
