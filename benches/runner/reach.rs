//! Calls of C, tasks and sockets.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use crate::timing::{OCTLET, alternate, heading, is_installed, rounds, run, time};

const CLIENTS: usize = 1000;
const LINES: usize = 20;

/// Each prints the microseconds that ten million operations take.
const LOOPS: [(&str, &str); 5] = [
    (
        "a call of C",
        "c-library bench\n\\c #include <stdlib.h>\nc-function c-abs labs n -- n\nend-c-library
         : work 10000000 0 do i c-abs drop loop ;",
    ),
    (
        "a call of C with floats",
        "c-library floats\n\\c #include <math.h>\nc-function c-abs fabs r -- r\nend-c-library
         : work 1e 10000000 0 do c-abs loop fdrop ;",
    ),
    (
        "a switch among ten tasks",
        "require tasker.fs  variable n  : other 1000 newtask activate begin 1 n +! pause again ;
         : work 9 0 do other loop 1000000 0 do pause loop ;",
    ),
    (
        "a switch with a local and a user variable",
        "require tasker.fs  user n  : other 1000 newtask activate begin 1 n +! pause again ;
         : work 5 { x } other 5000000 0 do pause loop ;",
    ),
    (
        "a switch of tasks",
        "require tasker.fs  : other 1000 newtask activate begin pause again ;
         : work other 5000000 0 do pause loop ;",
    ),
];

const MANY_TASKS: &str = r#"require tasker.fs  : one 0 newtask activate stop ;
    :noname 10000 0 do one loop ; execute  "/proc/self/status" slurp-file type bye"#;

const ECHO_SERVER: &str = r#"require tasker.fs  require unix/socket.fs
    : echo 1 0 newtask pass  80 allocate throw {: socket line :}
      begin socket line 80 receive-socket dup while socket write-socket repeat ;
    : serve begin dup accept-socket echo again ;
    "127.0.0.1" 0 open-server  dup socket-address . 2drop cr  serve"#;

/// Git head has no `tasker.fs`, and an uninstalled one cannot build wrappers. So the peer is the installed Gforth.
fn operations() {
    let has_peer = is_installed("gforth-fast");
    let scratch = tempfile::tempdir().unwrap();
    heading(&["operation", "Octlet", "gforth-fast"]);
    for (name, source) in LOOPS {
        let file = scratch.path().join("work.fs");
        std::fs::write(
            &file,
            format!("{source}\nutime work utime 2swap d- d. bye\n"),
        )
        .unwrap();
        let times = alternate(1 + usize::from(has_peer), rounds(), |index| {
            let mut command = Command::new([OCTLET, "gforth-fast"][index]);
            command
                .env("OCTLET_ALLOW_C", "1")
                .env("HOME", scratch.path())
                .arg(&file);
            run(&mut command).1.trim().parse::<f64>().unwrap() / 1e4
        });
        let cells: Vec<String> = times.iter().map(|time| format!("{time:.1} ns")).collect();
        println!("| {name} | {} |", cells.join(" | "));
    }
}

fn many_tasks() {
    let status = run(Command::new(OCTLET).args(["-e", MANY_TASKS])).1;
    let size = |name| {
        status
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .unwrap()
            .trim()
    };
    println!(
        "\n10,000 tasks: {} resident, and {} of page tables.",
        size("VmHWM:"),
        size("VmPTE:")
    );
}

fn echo_server() {
    let mut command = Command::new(OCTLET);
    let mut server = command
        .args(["-e", ECHO_SERVER])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut port = String::new();
    BufReader::new(server.stdout.take().unwrap())
        .read_line(&mut port)
        .unwrap();
    let address = format!("127.0.0.1:{}", port.trim());
    let seconds = time(|| {
        let connect = |_| BufReader::new(TcpStream::connect(&address).unwrap());
        let mut clients: Vec<_> = (0..CLIENTS).map(connect).collect();
        for round in 0..LINES {
            let line = |number| format!("{round} {number}\n");
            for (number, client) in clients.iter_mut().enumerate() {
                client.get_mut().write_all(line(number).as_bytes()).unwrap();
            }
            for (number, client) in clients.iter_mut().enumerate() {
                let mut answer = String::new();
                client.read_line(&mut answer).unwrap();
                assert_eq!(answer, line(number));
            }
        }
        server.kill().and_then(|()| server.wait()).unwrap();
    });
    println!(
        "An echo server answers {LINES} lines for each of {CLIENTS} clients in {seconds:.2} s."
    );
}

pub fn compare() {
    operations();
    many_tasks();
    echo_server();
}
