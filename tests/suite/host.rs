//! The boundary with the operating system: every wait can be stopped, and nothing is lost.

use std::fs::Permissions;
use std::io::{Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use crate::process::{Folder, Ran, Terminal, signal, wait_for};

const UNSAVED: &str = "\"log\" w/o create-file throw \"kept\" rot write-file throw  \"block\" 1 block swap move update";
const READY: &str = "0 0 \"ready\" save-view";

fn assert_saved(folder: &Folder) {
    assert_eq!(
        (
            &folder.read("log")[..],
            &folder.read("blocks.fb")[1024..1030]
        ),
        (&b"kept"[..], &b"block "[..])
    );
}

/// Starts code after some work that is not saved yet. Nobody reads or writes its streams, or the file `fifo`.
fn start(folder: &Folder, options: &[&str], code: &str) -> Child {
    folder.shell("mkfifo fifo");
    let mut command = folder.octlet();
    command
        .args(options)
        .args(["-e", UNSAVED, "-e", READY, "-e", code]);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// Each of these would take minutes at least.
const WAITS: [&str; 13] = [
    ": t begin again ; t",
    "key",
    "pad 9 accept",
    "999999 ms",
    "\"sleep 999\" system",
    "\"sleep 999\" r/o open-pipe throw pad 9 rot read-file",
    "\"sleep 999\" w/o open-pipe throw close-pipe",
    "include fifo",
    "\"fifo\" w/o open-file",
    "\"fifo\" slurp-file",
    ": t begin pad 999 type again ; t",
    ": t begin pad 999 stderr write-file drop again ; t",
    "3n 20000000n big** big-dup big* big-dup big. big.",
];

#[test]
fn a_signal_or_the_time_limit_ends_any_wait_and_saves_the_work() {
    std::thread::scope(|scope| {
        for code in WAITS {
            scope.spawn(move || {
                let folder = Folder::new();
                let mut child = start(&folder, &[], code);
                wait_for(code, || folder.path("ready").exists());
                std::thread::sleep(std::time::Duration::from_millis(100));
                signal(&child, libc::SIGTERM);
                wait_for(code, || child.try_wait().unwrap().is_some());
                assert_eq!(
                    child.wait().unwrap().signal(),
                    Some(libc::SIGTERM),
                    "{code}"
                );
                assert_saved(&folder);

                let folder = Folder::new();
                let mut child = start(&folder, &["--timeout", "3"], code);
                wait_for(code, || child.try_wait().unwrap().is_some());
                assert_eq!(child.wait().unwrap().code(), Some(124), "{code}");
                if folder.path("ready").exists() {
                    assert_saved(&folder);
                }
            });
        }
    });
}

#[test]
fn files_and_blocks_are_saved_however_the_run_ends() {
    for ending in ["bye", "", "0 @", "quit", "3 (bye)"] {
        let folder = Folder::new();
        folder.run(&["-e", UNSAVED, "-e", ending]);
        assert_saved(&folder);
    }
}

#[test]
fn a_child_ends_with_its_parent() {
    let folder = Folder::new();
    let mut child = start(&folder, &[], "\"echo alive; sleep 999; echo late\" system");
    let mut output = child.stdout.take().unwrap();
    output.read_exact(&mut [0; 6]).unwrap();
    signal(&child, libc::SIGTERM);
    let reader = std::thread::spawn(move || std::io::read_to_string(output).unwrap());
    wait_for("the child's end of the pipe to close", || {
        reader.is_finished()
    });
    assert_eq!(
        (reader.join().unwrap(), child.wait().unwrap().signal()),
        (String::new(), Some(libc::SIGTERM))
    );
}

#[test]
fn a_terminal_that_hangs_up_ends_the_console_and_blocks_are_saved() {
    for kind in ["xterm", "dumb"] {
        let folder = Folder::new();
        let mut terminal = Terminal::start(
            folder.octlet().env("TERM", kind).args(["-e", UNSAVED]),
            24,
            80,
        );
        terminal.expect("\n>").hang_up();
        wait_for("the end", || terminal.child.try_wait().unwrap().is_some());
        assert_saved(&folder);
    }
}

#[test]
fn key_gives_the_bytes_that_the_terminal_sent() {
    let code = ": t .\" go\" 6 0 do key . loop ; t bye";
    for kind in ["xterm", "dumb"] {
        let mut terminal = Terminal::start(
            Folder::new().octlet().env("TERM", kind).args(["-e", code]),
            24,
            80,
        );
        terminal
            .expect("go")
            .wait_until("keys", |terminal| !terminal.is_in_line_mode());
        terminal
            .send("\x1d\x1f\x1b\x1bé")
            .expect("29 31 27 27 195 169");
    }
}

#[test]
fn a_stop_and_a_continuation_disturb_neither_the_prompt_nor_a_wait() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&mut folder.octlet(), 24, 80);
    terminal.expect("\n>").send(": open 1\r").expect("\n|");
    [libc::SIGSTOP, libc::SIGCONT]
        .into_iter()
        .for_each(|number| signal(&terminal.child, number));
    terminal.send("2 + . ; open\r").expect("3  ok\n>");
    let script = "mkfifo fifo; octlet -e '\"fifo\" slurp-file type' & sleep 0.3; kill -STOP $!; kill -CONT $!; echo hi > fifo; wait";
    assert_eq!(folder.shell(script), Ran::ok("hi\n"));
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let script =
        "trap '' INT HUP; octlet -e '\"kill -INT $PPID; kill -HUP $PPID\" system 100 ms 1 .'";
    assert_eq!(Folder::new().shell(script), Ran::ok("1 "));
}

#[test]
fn streams_that_do_not_block_are_waited_for() {
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let stream = || std::os::fd::OwnedFd::from(theirs.try_clone().unwrap());
    let code = "\"?\" type key 1000000 allocate throw 1000000 2dup 4 roll fill type bye";
    let mut child = Folder::new()
        .octlet()
        .current_dir("/")
        .args(["-e", code])
        .stdin(stream())
        .stdout(stream())
        .spawn()
        .unwrap();
    drop(theirs);
    ours.read_exact(&mut [0])
        .and_then(|()| ours.write_all(b"x"))
        .unwrap();
    assert!(
        std::io::read_to_string(ours).unwrap() == "x".repeat(1_000_000)
            && child.wait().unwrap().success()
    );
}

#[test]
fn the_standard_streams_and_fifos_are_files_like_any_other() {
    let folder = Folder::new();
    let code = "stdin file-size . d. key drop stdin file-position . d. bye";
    assert_eq!(
        folder
            .write("input", "hello")
            .shell(&format!("octlet -e '{code}' < input")),
        Ran::ok("0 5 0 1 ")
    );
    let code = r#""fifo" r/w open-file throw constant f  : line pad 9 f read-line 2drop pad swap type ;
        "a\nb" f write-line throw line  "c" f write-line throw line line"#;
    assert_eq!(
        folder.shell(&format!("mkfifo fifo; octlet -e '{code}'")),
        Ran::ok("abc")
    );
}

#[test]
fn save_view_changes_the_contents_and_nothing_else() {
    let (folder, long) = (Folder::new(), "n".repeat(255));
    folder
        .write("file", "old")
        .write("linked", "old")
        .shell("ln -s file soft; ln linked hard");
    std::fs::set_permissions(folder.path("file"), Permissions::from_mode(0o750)).unwrap();
    // Only root can give a file away.
    let _ = std::os::unix::fs::chown(folder.path("file"), Some(1234), Some(1234));
    let traits = || {
        folder
            .path("file")
            .metadata()
            .map(|file| (file.mode(), file.uid(), file.gid()))
            .unwrap()
    };
    let before = traits();
    for name in ["soft", "hard", &long] {
        assert_eq!(
            folder.run(&["-e", &format!("\"new\" \"{name}\" save-view")]),
            Ran::ok("")
        );
    }
    assert_eq!(
        (
            traits(),
            ["file", "linked", &long].map(|name| folder.read(name))
        ),
        (before, [b"new"; 3].map(Vec::from))
    );
    std::fs::set_permissions(folder.path("file"), Permissions::from_mode(0o444)).unwrap();
    if std::fs::OpenOptions::new()
        .write(true)
        .open(folder.path("file"))
        .is_err()
    {
        folder
            .run(&["-e", "\"x\" \"file\" save-view"])
            .assert_fails("permission denied");
    }
}

#[test]
fn one_failure_at_the_end_does_not_stop_the_rest() {
    let folder = Folder::new();
    let code = format!("99 block drop update  {UNSAVED}");
    folder
        .shell(&format!("ulimit -f 20; octlet -e '{code}'"))
        .assert_fails("file too large");
    assert_saved(&folder);
    assert_eq!(
        folder.shell("{ sleep 0.3; octlet -e oops 2>&1; echo $? > status; } | true; cat status"),
        Ran::ok("1\n")
    );
}

#[test]
fn what_the_host_keeps_counts_against_memory() {
    let folder = Folder::new();
    folder.write(
        "big.fs",
        format!("{}1+ : word ;", "\\ a comment\n".repeat(80_000)),
    );
    let whole = "0 \"big.fs\" r/o open-file throw include-file .";
    assert_eq!(
        folder.run(&["-e", "warnings off", "-e", whole]),
        Ran::ok("1 ")
    );
    for script in [
        "yes | tr -d '\\n' | head -c 50000000 | octlet --memory 16M",
        "for n in $(seq 40); do echo $n drop | cat - big.fs > $n.fs; done; octlet --memory 16M -e 'warnings off 0' [0-9]*.fs",
    ] {
        folder
            .shell(&format!("ulimit -v 1000000; {script}"))
            .assert_fails("--memory");
    }
    for flag in ["--memory", "-m", "-d", "-r", "-f", "-l"] {
        let ran = folder.run(&[flag, "8"]);
        assert!(
            ran.status != Some(0) && ran.errors.contains(&format!("`{flag}` is 8 bytes")),
            "{ran:?}"
        );
    }
}

#[test]
fn the_timeout_works_if_the_parent_has_blocked_its_signal() {
    use std::os::unix::process::CommandExt;
    let block = || {
        // SAFETY: the set is plain data, and outlives the calls.
        unsafe {
            let mut all: libc::sigset_t = std::mem::zeroed();
            libc::sigfillset(&mut all);
            libc::sigprocmask(libc::SIG_BLOCK, &all, std::ptr::null_mut());
        }
        Ok(())
    };
    let folder = Folder::new();
    let mut command = folder.octlet();
    // SAFETY: that is safe after a fork.
    unsafe { command.pre_exec(block) }.args(["--timeout", "0.2", "-e", "20000 ms bye"]);
    assert_eq!(command.output().unwrap().status.code(), Some(124));
}

#[cfg(target_os = "linux")]
#[test]
fn mapping_and_saving_wait_for_a_lease_until_the_timeout() {
    use std::os::fd::AsRawFd;
    for source in [r#""file" map-file"#, r#""new" "file" save-view"#] {
        let folder = Folder::new();
        let file = std::fs::File::open(folder.write("file", "old").path("file")).unwrap();
        // SAFETY: the descriptor is open. Without an owner, no signal tells of the end of the lease.
        let has_lease = unsafe {
            libc::fcntl(file.as_raw_fd(), libc::F_SETLEASE, libc::F_WRLCK) == 0
                && libc::fcntl(file.as_raw_fd(), libc::F_SETOWN, 0) == 0
        };
        if has_lease {
            let ran = folder.run(&["--timeout", "0.3", "-e", source]);
            assert_eq!(ran.status, Some(124), "{ran:?}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_saved_file_does_not_inherit_the_access_list_of_its_folder() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let folder = Folder::new();
    folder.write("file", "old");
    // The version, and then the owner, one more user, the group, the mask and the others.
    let entries = [
        (1, 6, !0),
        (2, 6, 65534),
        (4, 4, !0),
        (16, 6, !0),
        (32, 0, !0),
    ];
    let entries = entries.map(|(tag, rights, id): (u32, u32, u32)| [tag | rights << 16, id]);
    let list: Vec<u8> = [2]
        .iter()
        .chain(entries.as_flattened())
        .flat_map(|x| x.to_le_bytes())
        .collect();
    if setxattr(
        folder.path("."),
        "system.posix_acl_default",
        &list,
        XattrFlags::empty(),
    )
    .is_ok()
    {
        assert_eq!(
            folder.run(&["-e", r#""new" "file" save-view"#]),
            Ran::ok("")
        );
        let access = getxattr(
            folder.path("file"),
            "system.posix_acl_access",
            &mut [0u8; 256][..],
        );
        assert_eq!(access, Err(rustix::io::Errno::NODATA));
    }
}

#[test]
fn a_failed_save_of_changes_is_taken_back() {
    let folder = Folder::new();
    folder.write("file", [0; 100_000]);
    let script =
        r#"ulimit -f 8; octlet -e '"file" map-file  1 third c!  1 third 99999 + c!  save-changes'"#;
    folder.shell(script).assert_fails("too large");
    assert!(folder.read("file") == [0; 100_000]);
}

#[test]
fn a_file_can_be_read_whole_after_a_write_to_it_has_failed() {
    let folder = Folder::new();
    folder.write("file", [b'x'; 100_000]).write(
        "p.fs",
        r#""file" r/w open-file throw constant f  200000 allocate throw constant room
           90000. f reposition-file throw  "new" f write-file f flush-file or 0<> .
           0. f reposition-file throw  room 200000 f read-file . ."#,
    );
    assert_eq!(
        folder.shell("ulimit -f 8; octlet --script p.fs"),
        Ran::ok("-1 0 100000 ")
    );
}
