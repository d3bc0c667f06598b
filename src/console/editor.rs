//! Reading what the user types: with reedline where the terminal allows it, else as plain lines.

use std::borrow::Cow;
use std::io::{self, IsTerminal};
use std::time::Duration;

use reedline::{
    ColumnarMenu, Emacs, KeyCode, KeyModifiers, MenuBuilder, PromptEditMode, PromptHistorySearch,
    PromptHistorySearchStatus, Reedline, ReedlineEvent, ReedlineMenu, Signal,
};

use super::completion::Completer;
use super::highlight::Highlighter;
use super::terminal::{self, Mode};
use super::{Shared, history, signals};
use crate::host::channel::{BUFFER, Channel};
use crate::host::threads::Task;
use crate::host::waiting::PollFlags;
use crate::host::{self, Stop};
use crate::machine::files::{STDIN, STDOUT, Use};

const MENU: &str = "completions";
/// Tasks run in slices, between which the editor can look at the machine.
const SLICE: Duration = Duration::from_millis(4);
const BETWEEN_SLICES: Duration = Duration::from_micros(200);

/// What a read gave.
pub enum Entry {
    /// Whole lines, which are now the machine's unread input.
    Lines,
    Cancelled,
    End,
}

#[derive(Clone, Copy)]
struct Prompt {
    is_compiling: bool,
}

impl Prompt {
    fn text(&self) -> &'static str {
        if self.is_compiling { "| " } else { "> " }
    }
}

impl reedline::Prompt for Prompt {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        self.text().into()
    }

    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        "  ".into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        let verdict = if matches!(search.status, PromptHistorySearchStatus::Failing) {
            "not found"
        } else {
            "search"
        };
        format!("({verdict}: {}) ", search.term).into()
    }
}

fn reedline(forth: &Shared) -> Reedline {
    let mut keys = reedline::default_emacs_keybindings();
    let open_menu = ReedlineEvent::UntilFound(vec![
        ReedlineEvent::Menu(MENU.into()),
        ReedlineEvent::MenuNext,
    ]);
    keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, open_menu);
    keys.add_binding(
        KeyModifiers::SHIFT,
        KeyCode::BackTab,
        ReedlineEvent::MenuPrevious,
    );
    // Enter arrives so if it was typed while a word ran.
    keys.add_binding(
        KeyModifiers::CONTROL,
        KeyCode::Char('j'),
        ReedlineEvent::Enter,
    );
    keys.add_binding(
        KeyModifiers::CONTROL,
        KeyCode::Char('z'),
        ReedlineEvent::ExecuteHostCommand(String::new()),
    );
    let menu = ColumnarMenu::default().with_name(MENU).with_marker("> ");
    Reedline::create()
        .with_history(Box::new(history::open()))
        .with_completer(Box::new(Completer(forth.clone())))
        .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
        .with_quick_completions(true)
        .with_partial_completions(true)
        .with_highlighter(Box::new(Highlighter::new(forth.clone())))
        .with_edit_mode(Box::new(Emacs::new(keys)))
        .with_ansi_colors(terminal::wants_colors())
        .use_bracketed_paste(true)
}

pub struct Editor {
    forth: Shared,
    /// `None` on a terminal that cannot do more than plain lines.
    reedline: Option<Reedline>,
}

/// Reads an entry. Ctrl-Z is a key here, so this does what the terminal would have done.
fn edit(reedline: &mut Reedline, prompt: &Prompt) -> io::Result<Signal> {
    loop {
        match terminal::while_editing(|| reedline.read_line(prompt)) {
            Ok(Signal::HostCommand(_)) => {
                rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?
            }
            signal => {
                // Each line is saved at once, under a lock, so that a crash or a second console loses none.
                let _ = reedline.sync_history();
                return signal;
            }
        }
        // The main thread takes the signal, and must have given the terminal back before this one goes on.
        std::thread::sleep(10 * host::waiting::NAP);
    }
}

impl Editor {
    pub fn new(forth: Shared) -> Self {
        let mut editor = Editor {
            forth,
            reedline: None,
        };
        if !terminal::is_dumb() && io::stdout().is_terminal() {
            terminal::set_mode(Mode::Quiet);
            let answers = editor.unless_ending(|| crossterm::cursor::position().is_ok());
            terminal::note_read_ahead();
            editor.reedline = (answers == Some(true)).then(|| reedline(&editor.forth));
        }
        editor
    }

    /// Crossterm knows of no request to stop, and spins once the terminal has hung up. So it reads on another thread.
    fn unless_ending<T: Send + 'static>(
        &self,
        read: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (task, waiter) = match Task::start(read) {
            Ok(task) => (task, self.forth.lock().0.waiter.clone()),
            Err(result) => return Some(result),
        };
        loop {
            let patience = self.run_tasks()?.then_some(BETWEEN_SLICES);
            let watched = [task.ending(), (rustix::stdio::stdin(), PollFlags::HUP)];
            match waiter.until(&watched, patience) {
                Ok(Some(0)) => return task.finish().ok(),
                Ok(None) => {}
                Err(_) if signals::ending().is_none() && waiter.take() == Some(Stop::Interrupt) => {
                }
                _ => return None,
            }
        }
    }

    /// Gives the tasks a slice of time, and tells whether there are any. Gives `None` if one has ended the run.
    fn run_tasks(&self) -> Option<bool> {
        let system = &mut self.forth.lock().0;
        if !system.tasks.any() {
            return Some(false);
        }
        terminal::let_lines_be_printed();
        // An interrupt has done its work by now, and a file's failure is kept.
        let _ = system.sleep(SLICE);
        let _ = system.on_file(STDOUT, Channel::flush_quietly);
        system.unwinding.is_none().then_some(true)
    }

    pub fn read(&mut self) -> Entry {
        let prompt = Prompt {
            is_compiling: self.forth.lock().0.is_compiling(),
        };
        let Some(mut reedline) = self.reedline.take() else {
            return self.read_plain(prompt);
        };
        let (forth, interrupter) = (self.forth.clone(), self.forth.lock().interrupter());
        let read = move || {
            let signal = edit(&mut reedline, &prompt);
            // Ctrl-C is a key here, but must still stop a task that never pauses.
            if matches!(signal, Ok(Signal::CtrlC(_))) && forth.lock_soon().is_none() {
                interrupter.interrupt();
            }
            (signal, reedline)
        };
        let Some((signal, reedline)) = self.unless_ending(read) else {
            return Entry::End;
        };
        self.reedline = signal.is_ok().then_some(reedline);
        match signal {
            Ok(Signal::Success(text)) => {
                let lines = text.replace("\r\n", "\n").replace('\r', "\n") + "\n";
                self.forth
                    .lock()
                    .0
                    .files
                    .stream_mut(STDIN)
                    .feed(lines.as_bytes());
                Entry::Lines
            }
            Ok(Signal::CtrlD) => Entry::End,
            Ok(_) => Entry::Cancelled,
            Err(_) => self.read_plain(prompt),
        }
    }

    fn read_plain(&mut self, prompt: Prompt) -> Entry {
        let system = &mut self.forth.lock().0.machine;
        let (files, waiter) = (&mut system.files, &system.waiter);
        let output = files.stream_mut(STDOUT);
        let _ = output
            .write(prompt.text().as_bytes(), waiter)
            .and_then(|()| output.flush_quietly(waiter));
        files.prepare_terminal(Use::Lines);
        while !system.files.stream(STDIN).unread().ends_with(b"\n") {
            let has_line_begun = !system.files.stream(STDIN).unread().is_empty();
            if system.tasks.any()
                && !has_line_begun
                && system.await_file(STDIN, PollFlags::IN, None).is_err()
            {
                return if system.unwinding.is_some() {
                    Entry::End
                } else {
                    Entry::Cancelled
                };
            }
            match system.files.stream_mut(STDIN).fill(BUFFER, &system.waiter) {
                Err(error) if host::is_interruption(&error) => return Entry::Cancelled,
                Ok(true) => {}
                _ => return Entry::End,
            }
        }
        system.files.stream_mut(STDOUT).note_line_end();
        Entry::Lines
    }
}
