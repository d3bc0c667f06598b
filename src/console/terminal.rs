//! The terminal's mode, which the line editor, running words, other programs and the shell take turns with.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use rustix::stdio::{stdin, stdout};
use rustix::termios::{
    InputModes, LocalModes, OptionalActions, OutputModes, SpecialCodeIndex, Termios,
};

use crate::host::Waiter;
use crate::host::channel::{BUFFER, Channel};
use crate::machine::files::{TerminalHook, Use};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// As the command found it.
    Original,
    /// No echo, so that keys typed while a word runs do not litter its output.
    Quiet,
    /// Also passes on Ctrl-S and Ctrl-Q.
    Keys,
    /// The line editor's, with bracketed paste.
    Editing,
}

const MODES: [Mode; 4] = [Mode::Original, Mode::Quiet, Mode::Keys, Mode::Editing];

static ORIGINAL: OnceLock<Termios> = OnceLock::new();
/// The mode that the command needs, and that which the terminal has. They differ after Ctrl-Z.
static WANTED: AtomicU8 = AtomicU8::new(0);
static APPLIED: AtomicU8 = AtomicU8::new(0);
/// Whether the line editor may have read keys beyond its line.
static HAS_READ_AHEAD: AtomicBool = AtomicBool::new(false);

/// Whether the terminal can only print lines.
pub fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

pub fn wants_colors() -> bool {
    !is_dumb() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn send(sequence: &[u8]) {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    // A terminal whose output is stopped must not hold up the end.
    if poll(
        &mut [PollFd::new(&stdout(), PollFlags::OUT)],
        Some(&Timespec::default()),
    ) == Ok(1)
    {
        let _ = rustix::io::write(stdout(), sequence);
    }
}

/// Safe in a signal handler.
fn apply(mode: Mode) {
    let before = MODES[usize::from(APPLIED.swap(mode as u8, SeqCst))];
    // A background job that sets the mode needlessly would be stopped.
    let Some(mut settings) = ORIGINAL.get().filter(|_| before != mode).cloned() else {
        return;
    };
    if mode == Mode::Editing {
        settings.make_raw();
    } else if mode != Mode::Original {
        settings.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::IEXTEN;
        settings.input_modes -=
            InputModes::ICRNL | InputModes::INLCR | InputModes::IGNCR | InputModes::ISTRIP;
        settings.input_modes &= if mode == Mode::Keys {
            !InputModes::IXON
        } else {
            InputModes::all()
        };
        (
            settings.special_codes[SpecialCodeIndex::VMIN],
            settings.special_codes[SpecialCodeIndex::VTIME],
        ) = (1, 0);
    }
    if before == Mode::Editing {
        send(b"\x1b[?2004l\x1b[?25h\x1b[0m\r\n");
    }
    let _ = rustix::termios::tcsetattr(stdin(), OptionalActions::Now, &settings);
}

pub fn set_mode(mode: Mode) {
    WANTED.store(mode as u8, SeqCst);
    apply(mode);
}

/// Runs the line editor, which sets its own mode, and goes back to the one that it found.
pub fn while_editing<T>(edit: impl FnOnce() -> T) -> T {
    let note = |mode: Mode| [&WANTED, &APPLIED].map(|state| state.store(mode as u8, SeqCst));
    set_mode(Mode::Quiet);
    note(Mode::Editing);
    let result = edit();
    note(Mode::Quiet);
    note_read_ahead();
    result
}

/// The line editor's mode would print the lines of a task as a staircase.
pub fn let_lines_be_printed() {
    let Ok(mut settings) = rustix::termios::tcgetattr(stdin()) else {
        return;
    };
    if !settings.output_modes.contains(OutputModes::OPOST) {
        settings.output_modes |= OutputModes::OPOST;
        let _ = rustix::termios::tcsetattr(stdin(), OptionalActions::Now, &settings);
    }
}

/// Crossterm has been reading the terminal.
pub fn note_read_ahead() {
    HAS_READ_AHEAD.store(true, SeqCst);
}

/// Gives the terminal its first mode back, for good or for as long as the command is stopped.
pub fn restore() {
    apply(Mode::Original);
}

/// After a stop, the shell has set a mode of its own.
pub fn resume() {
    let wanted = MODES[usize::from(WANTED.load(SeqCst))];
    APPLIED.store(Mode::Original as u8, SeqCst);
    let is_foreground =
        rustix::termios::tcgetpgrp(stdin()).is_ok_and(|group| group == rustix::process::getpgrp());
    if is_foreground || wanted == Mode::Editing {
        apply(wanted);
    }
    if wanted == Mode::Editing {
        send(b"\x1b[?2004h");
        // This makes the editor draw its line again.
        let _ = rustix::process::kill_process(
            rustix::process::getpid(),
            rustix::process::Signal::WINCH,
        );
    }
}

/// The bytes that an xterm sends for a key, for one that the line editor has already decoded.
fn key_bytes(key: KeyEvent) -> Vec<u8> {
    let modifiers = [
        KeyModifiers::SHIFT,
        KeyModifiers::ALT,
        KeyModifiers::CONTROL,
    ]
    .into_iter()
    .enumerate();
    let mask: u8 = modifiers
        .map(|(bit, modifier)| u8::from(key.modifiers.contains(modifier)) << bit)
        .sum();
    let sequence = |number: u8, last: char| match (number, mask) {
        (1, 0) => format!("\x1b[{last}"),
        (_, 0) => format!("\x1b[{number}{last}"),
        _ => format!("\x1b[{number};{}{last}", mask + 1),
    };
    let plain = |c: char| {
        format!(
            "{}{c}",
            if key.modifiers.contains(KeyModifiers::ALT) {
                "\x1b"
            } else {
                ""
            }
        )
    };
    let text = match key.code {
        KeyCode::Char(c @ '4'..='7') if key.modifiers.contains(KeyModifiers::CONTROL) => {
            plain(char::from(c as u8 - 24))
        }
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            plain(char::from(c as u8 & 0x1f))
        }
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
        KeyCode::F(number @ 1..=12) => sequence(
            [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24][usize::from(number) - 1],
            '~',
        ),
        _ => String::new(),
    };
    text.into_bytes()
}

/// Takes in what has been typed so far: first the keys that the line editor has read, then those that it has not.
fn take_typed_ahead(input: &mut Channel) -> Vec<u8> {
    let (waiter, before) = (Waiter::default(), input.unread().to_vec());
    input.consume(before.len());
    let is_open =
        !input.has_input(&waiter).unwrap_or(false) || input.fill(BUFFER, &waiter).unwrap_or(false);
    let mut typed = Vec::new();
    while is_open && HAS_READ_AHEAD.load(SeqCst) && event::poll(Duration::ZERO).unwrap_or(false) {
        match event::read() {
            Ok(Event::Key(key)) if key.kind != KeyEventKind::Release => {
                typed.extend(key_bytes(key))
            }
            Ok(Event::Paste(text)) => typed.extend(text.bytes()),
            _ => {}
        }
    }
    HAS_READ_AHEAD.store(false, SeqCst);
    typed.extend(input.unread());
    input.consume(usize::MAX);
    input.feed(&before);
    typed
}

fn prepare(purpose: Use, input: &mut Channel) {
    match purpose {
        Use::Keys => {
            set_mode(Mode::Keys);
            if HAS_READ_AHEAD.load(SeqCst) {
                let typed = take_typed_ahead(input);
                input.feed(&typed);
            }
        }
        Use::Lines if APPLIED.load(SeqCst) != Mode::Original as u8 => {
            let typed = take_typed_ahead(input);
            let lines: Vec<u8> = typed
                .into_iter()
                .map(|byte| if byte == b'\r' { b'\n' } else { byte })
                .collect();
            send(&lines);
            input.feed(&lines);
            set_mode(Mode::Original);
        }
        Use::Lines | Use::Nothing => set_mode(Mode::Original),
    }
}

/// Notes the mode of the terminal that is standard input, and gives what the machine is to call before it reads.
pub fn take_over() -> TerminalHook {
    let _ = rustix::termios::tcgetattr(stdin()).map(|mode| ORIGINAL.set(mode));
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore();
        report_panic(panic);
    }));
    prepare
}
