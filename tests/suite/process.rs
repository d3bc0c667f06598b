//! Running the real command: with pipes, and on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::support::tier_option;

pub const OCTLET: &str = env!("CARGO_BIN_EXE_octlet");
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A scratch folder that is the working directory and the home of what runs in it.
pub struct Folder(tempfile::TempDir);

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Ran {
    pub fn ok(output: &str) -> Self {
        Ran {
            status: Some(0),
            output: output.into(),
            errors: String::new(),
        }
    }

    #[track_caller]
    pub fn assert_fails(&self, message: &str) {
        assert!(
            self.status == Some(1) && self.errors.contains(message),
            "expected `{message}` in {self:?}"
        );
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input);
    let ran = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: ran.status.code(),
        output: text(&ran.stdout),
        errors: text(&ran.stderr),
    }
}

pub fn signal(child: &Child, number: libc::c_int) {
    // SAFETY: it takes no pointers.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, number) }, 0);
}

#[track_caller]
pub fn wait_for(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

impl Folder {
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, program: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(OCTLET).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_clear()
            .env("PATH", path)
            .env("HOME", self.0.path())
            .env("TERM", "xterm-256color");
        command
    }

    pub fn octlet(&self) -> Command {
        let mut command = self.command(OCTLET);
        command.args(tier_option());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        finish(self.octlet().args(arguments), b"")
    }

    pub fn shell(&self, script: &str) -> Ran {
        finish(self.command("sh").args(["-c", script]), b"")
    }
}

/// The command on a terminal, and what that shows.
pub struct Terminal {
    pub child: Child,
    master: File,
    screen: vt100::Parser,
    pub answers_queries: bool,
    /// All that the command has written.
    pub raw: Vec<u8>,
    queries_seen: usize,
}

impl Terminal {
    pub fn start(command: &mut Command, rows: u16, columns: u16) -> Self {
        let (mut master, mut slave, size) = (
            0,
            0,
            libc::winsize {
                ws_row: rows,
                ws_col: columns,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        );
        // SAFETY: the pointers outlive the calls, and the two descriptors are new.
        let (master, slave) = unsafe {
            assert_eq!(
                libc::openpty(
                    &mut master,
                    &mut slave,
                    std::ptr::null_mut(),
                    std::ptr::null_mut(),
                    (&raw const size).cast_mut()
                ),
                0
            );
            [master, slave]
                .into_iter()
                .for_each(|end| assert_eq!(libc::fcntl(end, libc::F_SETFD, libc::FD_CLOEXEC), 0));
            command.pre_exec(|| {
                // A shell ignores these in its background jobs, and the tests may be one.
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                libc::signal(libc::SIGQUIT, libc::SIG_DFL);
                if libc::setsid() < 0 || libc::ioctl(0, libc::TIOCSCTTY as _, 0) < 0 {
                    Err(std::io::Error::last_os_error())
                } else {
                    Ok(())
                }
            });
            (File::from_raw_fd(master), File::from_raw_fd(slave))
        };
        let child = command
            .stdin(slave.try_clone().unwrap())
            .stdout(slave.try_clone().unwrap())
            .stderr(slave)
            .spawn()
            .unwrap();
        Terminal {
            child,
            master,
            screen: vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0),
            answers_queries: true,
            raw: Vec::new(),
            queries_seen: 0,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.master.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Closes our end, as a terminal's window does when it goes.
    pub fn hang_up(&mut self) {
        self.master = File::open("/dev/null").unwrap();
    }

    /// Takes in what the command writes within a moment, and tells whether there was anything.
    fn pump(&mut self) -> bool {
        let (mut request, mut buffer) = (
            libc::pollfd {
                fd: self.master.as_raw_fd(),
                events: libc::POLLIN,
                revents: 0,
            },
            [0; 4096],
        );
        let count =
            // SAFETY: the request outlives the call.
            if unsafe { libc::poll(&mut request, 1, 20) } > 0 { self.master.read(&mut buffer).unwrap_or(0) } else { 0 };
        self.screen.process(&buffer[..count]);
        self.raw.extend(&buffer[..count]);
        while self.answers_queries
            && self.queries_seen
                < self
                    .raw
                    .windows(4)
                    .filter(|window| window == b"\x1b[6n")
                    .count()
        {
            let (row, column) = self.screen().cursor_position();
            self.queries_seen += 1;
            self.send(&format!("\x1b[{};{}R", row + 1, column + 1));
        }
        count > 0
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.screen.screen()
    }

    pub fn text(&self) -> String {
        self.screen()
            .rows(0, self.screen().size().1.get())
            .map(|row| row.trim_end().to_owned() + "\n")
            .collect::<String>()
            .trim_end()
            .into()
    }

    #[track_caller]
    pub fn wait_until(
        &mut self,
        what: &str,
        mut condition: impl FnMut(&mut Self) -> bool,
    ) -> &mut Self {
        let start = Instant::now();
        while !condition(self) {
            assert!(
                start.elapsed() < PATIENCE,
                "waited for {what:?}, but the screen is:\n{}",
                self.text()
            );
            self.pump();
        }
        self
    }

    /// Waits until the screen ends with this text.
    #[track_caller]
    pub fn expect(&mut self, end: &str) -> &mut Self {
        self.wait_until(end, |terminal| terminal.text().ends_with(end))
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        self.wait_until("the end", |terminal| {
            terminal.child.try_wait().unwrap().is_some()
        });
        while self.pump() {}
        self.child.wait().unwrap()
    }

    pub fn is_in_line_mode(&self) -> bool {
        // SAFETY: the mode is plain data.
        let mut mode: libc::termios = unsafe { std::mem::zeroed() };
        // SAFETY: the mode outlives the call.
        let status = unsafe { libc::tcgetattr(self.master.as_raw_fd(), &mut mode) };
        assert_eq!(status, 0);
        let wanted = libc::ICANON | libc::ECHO | libc::ISIG;
        mode.c_lflag & wanted == wanted
            && mode.c_oflag & libc::OPOST != 0
            && !self.screen().bracketed_paste()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
