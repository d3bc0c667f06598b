//! Reading what the user types: with reedline where the terminal allows it, else as plain lines.

use std::borrow::Cow;
use std::io::{self, IsTerminal};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;

use reedline::{
    ColumnarMenu, Emacs, FileBackedHistory, History, HistoryItem, KeyCode, KeyModifiers, MenuBuilder, PromptEditMode,
    PromptHistorySearch, PromptHistorySearchStatus, Reedline, ReedlineEvent, ReedlineMenu, Signal,
};

use super::completion::Completer;
use super::highlight::Highlighter;
use super::{Shared, signals, terminal};

const HISTORY_LENGTH: usize = 100_000;
const MENU: &str = "completions";

/// What a read gave.
pub enum Entry {
    /// Whole lines, which are now the machine's unread input.
    Lines,
    Cancelled,
    End,
}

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
        let verdict = if matches!(search.status, PromptHistorySearchStatus::Failing) { "not found" } else { "search" };
        format!("({verdict}: {}) ", search.term).into()
    }
}

fn history_path() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("octlet/history"))
}

/// The history on disk. If it cannot be written, what can be read of it serves for this run alone.
fn history() -> FileBackedHistory {
    let path = history_path();
    let shared = path.clone().and_then(|path| {
        std::fs::DirBuilder::new().recursive(true).mode(0o700).create(path.parent()?).ok()?;
        FileBackedHistory::with_file(HISTORY_LENGTH, path).ok()
    });
    shared.unwrap_or_else(|| {
        let mut private = FileBackedHistory::new(HISTORY_LENGTH).unwrap_or_default();
        let stored = path.and_then(|path| std::fs::read(path).ok()).unwrap_or_default();
        for line in String::from_utf8_lossy(&stored).lines() {
            let _ = private.save(HistoryItem::from_command_line(line.replace("<\\n>", "\n")));
        }
        private
    })
}

fn reedline(forth: &Shared) -> Reedline {
    let mut keys = reedline::default_emacs_keybindings();
    let open_menu = ReedlineEvent::UntilFound(vec![ReedlineEvent::Menu(MENU.into()), ReedlineEvent::MenuNext]);
    keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, open_menu);
    keys.add_binding(KeyModifiers::SHIFT, KeyCode::BackTab, ReedlineEvent::MenuPrevious);
    // Enter arrives so if it was typed while a word ran.
    keys.add_binding(KeyModifiers::CONTROL, KeyCode::Char('j'), ReedlineEvent::Enter);
    let menu = ColumnarMenu::default().with_name(MENU).with_marker("> ");
    Reedline::create()
        .with_history(Box::new(history()))
        .with_completer(Box::new(Completer(forth.clone())))
        .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
        .with_quick_completions(true)
        .with_partial_completions(true)
        .with_highlighter(Box::new(Highlighter(forth.clone())))
        .with_edit_mode(Box::new(Emacs::new(keys)))
        .with_ansi_colors(terminal::wants_colors())
        .with_break_signal(signals::IS_ENDING.clone())
        .use_bracketed_paste(true)
}

pub struct Editor {
    forth: Shared,
    /// `None` on a terminal that cannot do more than plain lines.
    reedline: Option<Reedline>,
}

impl Editor {
    pub fn new(forth: Shared) -> Self {
        let can_edit = !terminal::is_dumb() && io::stdout().is_terminal() && {
            terminal::pass_keys();
            crossterm::cursor::position().is_ok()
        };
        let reedline = can_edit.then(|| reedline(&forth));
        Editor { forth, reedline }
    }

    pub fn read(&mut self) -> Entry {
        let prompt = Prompt { is_compiling: self.forth.lock().0.is_compiling() };
        let Some(reedline) = &mut self.reedline else { return self.read_plain(&prompt) };
        // Reedline returns to this mode, in which keys typed while a word runs do not litter its output.
        terminal::pass_keys();
        terminal::EDITING.store(true, SeqCst);
        let signal = reedline.read_line(&prompt);
        terminal::EDITING.store(false, SeqCst);
        // Each line is saved at once, under a lock, so that a crash or a second console loses none.
        let _ = reedline.sync_history();
        match signal {
            Ok(Signal::Success(text)) => {
                self.forth.lock().0.streams.feed((text.replace("\r\n", "\n").replace('\r', "\n") + "\n").as_bytes());
                Entry::Lines
            }
            Ok(Signal::CtrlD) => Entry::End,
            Ok(_) => Entry::Cancelled,
            Err(_) => {
                self.reedline = None;
                self.read_plain(&prompt)
            }
        }
    }

    fn read_plain(&mut self, prompt: &Prompt) -> Entry {
        let streams = &mut self.forth.lock().0.streams;
        let _ = streams.write(prompt.text().as_bytes()).and_then(|()| streams.flush());
        while !streams.unread().ends_with(b"\n") && signals::ending().is_none() {
            let before = streams.unread().len();
            match streams.read_more() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => return Entry::Cancelled,
                Ok(()) if streams.unread().len() > before => {}
                _ => return Entry::End,
            }
        }
        streams.mid_line = false;
        Entry::Lines
    }
}
