//! Standard input, output and error, wherever the host program points them.

use std::io::{self, Read, Write};
use std::time::Duration;

const OUTPUT_BUFFER: usize = 1 << 14;
const INPUT_BUFFER: usize = 1 << 16;

/// An interactive terminal, for the words that need more than a stream of bytes.
pub trait Terminal: Send {
    /// Waits up to `patience` for keys, unechoed, and appends their bytes. Gives false at the end of input.
    fn read_keys(&mut self, patience: Duration, keys: &mut Vec<u8>) -> io::Result<bool>;
    /// Reads one line, with echo and editing, and appends it with its line feed. Appends nothing at the end of input.
    fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<()>;
    /// Rows and columns.
    fn size(&self) -> Option<(u16, u16)>;
    fn has_colors(&self) -> bool;
    /// Gives the terminal its usual mode back, before another program uses it.
    fn release(&mut self);
}

pub struct Streams {
    pub input: Box<dyn Read + Send>,
    pub output: Box<dyn Write + Send>,
    pub errors: Box<dyn Write + Send>,
    pub terminal: Option<Box<dyn Terminal>>,
    /// Tells whether reading `input` would return at once. Without it, reading is taken never to wait.
    pub input_ready: Option<fn() -> bool>,
    /// Whether to pass on each line of output as it ends.
    pub line_buffered: bool,
    unwritten: Vec<u8>,
    unread: Vec<u8>,
    read_position: usize,
    /// Whether the last output left the cursor inside a line.
    pub mid_line: bool,
}

impl Default for Streams {
    fn default() -> Self {
        Streams {
            input: Box::new(io::empty()),
            output: Box::new(io::sink()),
            errors: Box::new(io::sink()),
            terminal: None,
            input_ready: None,
            line_buffered: false,
            unwritten: Vec::new(),
            unread: Vec::new(),
            read_position: 0,
            mid_line: false,
        }
    }
}

impl Streams {
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(&last) = bytes.last() else { return Ok(()) };
        self.mid_line = last != b'\n';
        if self.unwritten.len() + bytes.len() > OUTPUT_BUFFER {
            self.flush()?;
            if bytes.len() > OUTPUT_BUFFER {
                return self.output.write_all(bytes);
            }
        }
        self.unwritten.extend_from_slice(bytes);
        if self.line_buffered && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let written = self.output.write_all(&self.unwritten);
        self.unwritten.clear();
        written.and_then(|()| self.output.flush())
    }

    /// Writes to standard error, after the output that came before.
    pub fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush()?;
        self.errors.write_all(bytes)
    }

    /// Input that has arrived and is not used yet.
    pub fn unread(&self) -> &[u8] {
        &self.unread[self.read_position..]
    }

    /// Adds to the input, as if it had been typed.
    #[cfg(feature = "console")]
    pub fn feed(&mut self, bytes: &[u8]) {
        self.unread.extend_from_slice(bytes);
    }

    pub fn consume(&mut self, count: usize) {
        self.read_position += count;
        if self.read_position == self.unread.len() {
            self.unread.clear();
            self.read_position = 0;
        }
    }

    /// Waits for more input; on a terminal, for a whole line. Nothing arrives at the end of input.
    pub fn read_more(&mut self) -> io::Result<()> {
        if let Some(terminal) = &mut self.terminal {
            return terminal.read_line(&mut self.unread);
        }
        let start = self.unread.len();
        self.unread.resize(start + INPUT_BUFFER, 0);
        let count = self.input.read(&mut self.unread[start..]);
        self.unread.truncate(start + count.as_ref().unwrap_or(&0));
        count.map(drop)
    }

    /// Takes in the keys that come within `patience`. Gives false at the end of input.
    pub fn read_keys(&mut self, patience: Duration) -> io::Result<bool> {
        match &mut self.terminal {
            Some(terminal) => terminal.read_keys(patience, &mut self.unread),
            None if patience.is_zero() && self.input_ready.is_some_and(|ready| !ready()) => Ok(true),
            None => self.read_more().map(|()| !self.unread().is_empty()),
        }
    }
}
