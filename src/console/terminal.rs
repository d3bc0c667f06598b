//! The terminal: its mode, its keys and its lines.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use crate::machine::streams::Terminal;

/// The terminal's mode when the command started.
static ORIGINAL: OnceLock<libc::termios> = OnceLock::new();
/// Whether the terminal passes on each key at once, without echo.
static PASSES_KEYS: AtomicBool = AtomicBool::new(false);
/// Whether the mode was ever changed. A background job that sets it needlessly would be stopped.
static TOUCHED: AtomicBool = AtomicBool::new(false);
/// Whether the line editor has the terminal, with bracketed paste switched on.
pub static EDITING: AtomicBool = AtomicBool::new(false);

/// A standard stream without a buffer, so that nothing is read ahead or retried after a signal.
#[derive(Clone, Copy)]
pub struct Descriptor(libc::c_int);

impl Descriptor {
    pub const INPUT: Self = Descriptor(libc::STDIN_FILENO);
    pub const OUTPUT: Self = Descriptor(libc::STDOUT_FILENO);
    pub const ERRORS: Self = Descriptor(libc::STDERR_FILENO);

    pub fn is_ready(self, patience: Duration) -> bool {
        let mut request = libc::pollfd { fd: self.0, events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one request.
        unsafe { libc::poll(&mut request, 1, patience.as_millis() as _) > 0 }
    }

    /// Appends what one read gives, and tells whether that was anything.
    fn append_to(mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        let mut buffer = [0; 4096];
        let count = self.read(&mut buffer)?;
        bytes.extend_from_slice(&buffer[..count]);
        Ok(count > 0)
    }
}

fn transferred(count: isize) -> io::Result<usize> {
    usize::try_from(count).map_err(|_| io::Error::last_os_error())
}

impl Read for Descriptor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the pointer and length are those of a slice.
        transferred(unsafe { libc::read(self.0, buffer.as_mut_ptr().cast(), buffer.len()) })
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the pointer and length are those of a slice.
        transferred(unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether the terminal can only print lines.
pub fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

pub fn wants_colors() -> bool {
    !is_dumb() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn set_mode(mode: &libc::termios) {
    // SAFETY: the pointer is valid for the call.
    unsafe { libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, mode) };
}

/// Switches off line editing and echo. Unlike crossterm's raw mode, this keeps Ctrl-C and line feeds working.
pub fn pass_keys() {
    if let Some(mut mode) = ORIGINAL.get().copied().filter(|_| !PASSES_KEYS.swap(true, SeqCst)) {
        TOUCHED.store(true, SeqCst);
        mode.c_lflag &= !(libc::ICANON | libc::ECHO);
        (mode.c_cc[libc::VMIN], mode.c_cc[libc::VTIME]) = (1, 0);
        set_mode(&mode);
    }
}

/// After a stop, the shell has set a mode of its own.
pub fn forget_mode() {
    PASSES_KEYS.store(false, SeqCst);
}

/// Gives the terminal its first mode back. Safe in a signal handler.
pub fn restore() {
    if EDITING.swap(false, SeqCst) {
        let _ = { Descriptor::OUTPUT }.write(b"\x1b[?2004l\x1b[?25h\x1b[0m\r\n");
    }
    if let Some(mode) = ORIGINAL.get().filter(|_| TOUCHED.load(SeqCst)) {
        set_mode(mode);
    }
    forget_mode();
}

/// The bytes that an xterm sends for a key, which is what Forth programs expect of `key`.
fn key_bytes(key: KeyEvent) -> Vec<u8> {
    let modifiers = [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL].into_iter().enumerate();
    let mask: u8 = modifiers.map(|(bit, modifier)| u8::from(key.modifiers.contains(modifier)) << bit).sum();
    let sequence = |number: u8, last: char| match (number, mask) {
        (1, 0) => format!("\x1b[{last}"),
        (_, 0) => format!("\x1b[{number}{last}"),
        _ => format!("\x1b[{number};{}{last}", mask + 1),
    };
    let plain = |c: char| format!("{}{c}", if key.modifiers.contains(KeyModifiers::ALT) { "\x1b" } else { "" });
    let text = match key.code {
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => plain(char::from(c as u8 & 0x1f)),
        KeyCode::Char(c) => plain(c),
        KeyCode::Enter => plain('\r'),
        KeyCode::Tab => plain('\t'),
        KeyCode::Backspace => plain('\x7f'),
        KeyCode::Esc => plain('\x1b'),
        KeyCode::Up => sequence(1, 'A'),
        KeyCode::Down => sequence(1, 'B'),
        KeyCode::Right => sequence(1, 'C'),
        KeyCode::Left => sequence(1, 'D'),
        KeyCode::Home => sequence(1, 'H'),
        KeyCode::End => sequence(1, 'F'),
        KeyCode::Insert => sequence(2, '~'),
        KeyCode::Delete => sequence(3, '~'),
        KeyCode::PageUp => sequence(5, '~'),
        KeyCode::PageDown => sequence(6, '~'),
        KeyCode::F(number @ 1..=12) => {
            sequence([11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24][usize::from(number) - 1], '~')
        }
        _ => String::new(),
    };
    text.into_bytes()
}

/// Standard input, when it is a terminal.
pub struct Tty {
    /// Keys come through crossterm, which the line editor shares, so that none typed ahead is lost between them.
    uses_events: bool,
}

impl Tty {
    pub fn new() -> Self {
        // SAFETY: `termios` is plain data, and the pointer is valid for the call.
        unsafe {
            let mut mode = std::mem::zeroed();
            if libc::tcgetattr(libc::STDIN_FILENO, &mut mode) == 0 {
                let _ = ORIGINAL.set(mode);
            }
        }
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report_panic(panic);
        }));
        Tty { uses_events: !is_dumb() }
    }

    /// Appends the next key, if one comes in time, and tells whether one did.
    fn take_event(patience: Duration, keys: &mut Vec<u8>) -> io::Result<bool> {
        let arrived = event::poll(patience)?;
        match arrived.then(event::read).transpose()? {
            Some(Event::Key(key)) if key.kind != KeyEventKind::Release => keys.extend(key_bytes(key)),
            Some(Event::Paste(text)) => keys.extend(text.bytes()),
            _ => {}
        }
        Ok(arrived)
    }
}

impl Terminal for Tty {
    fn read_keys(&mut self, patience: Duration, keys: &mut Vec<u8>) -> io::Result<bool> {
        pass_keys();
        if self.uses_events {
            return Tty::take_event(patience, keys).map(|_| true);
        }
        if Descriptor::INPUT.is_ready(patience) { Descriptor::INPUT.append_to(keys) } else { Ok(true) }
    }

    fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<()> {
        let mut typed_ahead = Vec::new();
        if self.uses_events && PASSES_KEYS.load(SeqCst) {
            while !typed_ahead.ends_with(b"\r") && Tty::take_event(Duration::ZERO, &mut typed_ahead)? {}
        }
        typed_ahead.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        { Descriptor::OUTPUT }.write_all(&typed_ahead)?;
        line.extend(&typed_ahead);
        if !typed_ahead.ends_with(b"\n") {
            restore();
            Descriptor::INPUT.append_to(line)?;
        }
        Ok(())
    }

    fn size(&self) -> Option<(u16, u16)> {
        let size = crossterm::terminal::window_size().ok().filter(|_| io::stdout().is_terminal())?;
        (size.rows > 0 && size.columns > 0).then_some((size.rows, size.columns))
    }

    fn has_colors(&self) -> bool {
        wants_colors() && io::stdout().is_terminal()
    }

    fn release(&mut self) {
        restore();
    }
}
