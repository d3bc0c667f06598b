//! Sockets on the loopback address, pipes in both directions, and serial lines.

use std::ffi::CStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::process::{Folder, Ran, signal};

const CONNECTED: &str = r#"require tasker.fs require unix/socket.fs
    "127.0.0.1" 0 open-server constant server
    server socket-address open-socket constant client  server accept-socket constant peer"#;

fn run(source: &str) -> Ran {
    Folder::new().run(&["--timeout", "60", "-e", CONNECTED, "-e", source])
}

#[track_caller]
fn check(source: &str, output: &str) {
    assert_eq!(run(source), Ran::ok(output));
}

#[test]
fn bytes_pass_and_a_quiet_peer_times_out() {
    check(
        r#"peer pad 9 read-socket nip .  peer 1 await-input .
           "abc" client write-socket  peer -1 await-input .  peer pad 2 read-socket type  peer key-file emit
           peer peer-address nip nip  client socket-address nip nip = ."#,
        "0 0 -1 abc-1 ",
    );
}

#[test]
fn a_peer_that_hangs_up_is_an_end_and_then_an_error() {
    check(
        r#"client close-socket  peer pad 9 receive-socket nip .
           : flood begin "x" peer write-socket again ;  ' flood catch 0<> .  peer close-socket"#,
        "0 -1 ",
    );
}

#[test]
fn a_refused_connection_and_a_bad_port_name_their_cause() {
    run("server socket-address server close-server open-socket").assert_fails("connection refused");
    run("server socket-address open-server").assert_fails("already in use");
    run(r#""127.0.0.1" 70000 open-socket"#).assert_fails("is no port");
    run("stdin accept-socket").assert_fails("non-socket");
}

#[test]
fn datagrams_keep_their_bounds_and_tell_their_sender() {
    check(
        r#""127.0.0.1" 0 open-udp-server constant here-it-is
           here-it-is socket-address open-udp-socket constant other
           "first" other write-socket  "second" other write-socket
           here-it-is pad 2 receive-socket type
           here-it-is pad 9 receive-from here-it-is send-to  other pad 9 receive-socket type"#,
        "fisecond",
    );
}

#[test]
fn a_host_has_a_number_only_in_ipv4() {
    check(r#""127.0.0.1" host>addr hex."#, "$7F000001 ");
    run(r#""::1" host>addr"#).assert_fails("IPv4 address for ::1");
}

#[test]
fn ipv6_works_where_the_host_has_it() {
    if std::net::TcpListener::bind("[::1]:0").is_ok() {
        check(
            r#""::1" 0 open-server socket-address open-socket peer-address drop type"#,
            "::1",
        );
    }
}

#[test]
fn a_task_that_cannot_write_lets_its_reader_run() {
    check(
        r#"1 24 lshift constant size  size allocate throw constant data  data size 3 fill
           : writer 0 newtask activate
             data size client write-file throw  500000 0 do 1 client emit-file throw loop  client close-socket ;
           : sum 0 begin peer key-file dup 0>= while + repeat drop ;  writer sum ."#,
        "50831648 ",
    );
}

#[test]
fn closing_a_file_wakes_the_task_that_reads_it() {
    check(
        ": t 0 newtask activate pad 9 peer read-file 0<> . . ;  t  peer close-socket
         : all begin single-tasking? 0= while 1 ms repeat ;  all",
        "-1 0 ",
    );
}

/// `connect` waits, as the queue of its server is full.
const CONNECT: &str = "server 0 listen  9 0 do server socket-address open-socket loop";

const WAITS: &[&str] = &[
    CONNECT,
    "line key-file",
    "1 24 lshift dup allocate throw swap line write-file throw",
    "server accept-socket",
    "peer pad 9 receive-socket",
    "pad 9 peer read-line",
    "peer -1 await-input",
    "1 28 lshift dup allocate throw swap client write-socket",
    r#""127.0.0.1" 0 open-udp-server pad 9 receive-from"#,
    r#""cat" r/w open-pipe throw key-file"#,
    "100000 ms",
];

/// A serial line whose other end neither reads nor writes.
struct QuietLine {
    _other_end: OwnedFd,
    path: String,
}

impl QuietLine {
    fn new() -> Self {
        let other_end = File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NOCTTY)
            .open("/dev/ptmx");
        let other_end = OwnedFd::from(other_end.unwrap());
        let mut name = [0u8; 64];
        // SAFETY: the descriptor is open, and the buffer has that length.
        unsafe {
            assert_eq!(libc::unlockpt(other_end.as_raw_fd()), 0);
            assert_eq!(
                libc::ptsname_r(other_end.as_raw_fd(), name.as_mut_ptr().cast(), name.len()),
                0
            );
        }
        let path = CStr::from_bytes_until_nul(&name).unwrap().to_str().unwrap();
        QuietLine {
            _other_end: other_end,
            path: path.into(),
        }
    }
}

/// Programs whose word `w` waits, itself or in a task.
fn each_wait() -> impl Iterator<Item = (String, QuietLine)> {
    let words = WAITS.iter().flat_map(|wait| {
        [
            format!(": w {wait} ;"),
            format!(": t 0 newtask activate {wait} ;  : w t stop ;"),
        ]
    });
    words.map(|word| {
        let line = QuietLine::new();
        let path = &line.path;
        (
            format!(r#""{path}" 9600 open-serial throw constant line  {word}"#),
            line,
        )
    })
}

#[test]
fn every_wait_ends_at_the_timeout() {
    for (source, _line) in each_wait() {
        let ran = Folder::new().run(&[
            "--timeout",
            "0.2",
            "-e",
            CONNECTED,
            "-e",
            &source,
            "-e",
            "w",
        ]);
        assert_eq!(ran.status, Some(124), "{source}: {ran:?}");
    }
}

#[test]
fn every_wait_ends_at_an_interrupt() {
    for (source, line) in each_wait() {
        let folder = Folder::new();
        let caught = ":noname [: cr stdout flush-file throw w ;] catch . cr stdout flush-file throw  peer close-socket client close-socket bye ; execute";
        let mut command = folder.octlet();
        command.args([
            "--timeout",
            "60",
            "-e",
            CONNECTED,
            "-e",
            &source,
            "-e",
            caught,
        ]);
        // A shell that starts these tests in the background has made them ignore the signal.
        let heed = || {
            // SAFETY: it takes no pointers.
            unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: that is safe after a fork.
        unsafe { command.pre_exec(heed) };
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        output.read_line(&mut String::new()).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(30));
        signal(&child, libc::SIGINT);
        let mut code = String::new();
        output.read_line(&mut code).unwrap();
        // The end of the run would wait to send the rest.
        drop(line);
        child.wait().unwrap();
        assert_eq!(code, "-28 \n", "{source}");
    }
}

#[test]
fn the_sandbox_refuses_them_all() {
    for source in [
        r#""127.0.0.1" 0 open-server"#,
        r#""127.0.0.1" 0 open-udp-server"#,
        r#""cat" r/w open-pipe"#,
        r#""line" 9600 open-serial"#,
        "hostname",
    ] {
        Folder::new()
            .run(&["--sandbox", "-e", "require unix/socket.fs", "-e", source])
            .assert_fails("(-21)");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_serial_line_gets_its_settings_back() {
    let source = r#"extern: int posix_openpt(int);  extern: int unlockpt(int);  extern: char *ptsname(int);
        2 posix_openpt dup unlockpt throw ptsname cstring>sstring save-mem 2constant device
        : speed [: ." stty speed <" device type ;] $tmp system ;
        device r/w open-file throw drop
        speed  device 1200 open-serial throw  speed  close-file throw  speed
        device 0 open-serial 0<> . .  "plain" r/w create-file throw drop  "plain" 9600 open-serial 0<> . ."#;
    let ran = Folder::new().run(&["--allow-c", "-e", source]);
    assert_eq!(ran, Ran::ok("38400\n1200\n38400\n-1 0 -1 0 "));
}
