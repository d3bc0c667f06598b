//! Reading and writing by file id, with the host's interruptions as throws.

use std::io;

use super::files::{STDERR, STDIN, STDOUT, Use, is_standard};
use super::throw::{self, Outcome, Throw};
use super::{Cell, Machine, Unwind, Variable};
use crate::host::channel::{BUFFER, Channel};
use crate::host::waiting::PollFlags;
use crate::host::{self, Waiter};

/// The outer error is a throw, such as an interrupt; the inner one becomes an I/O result.
pub type IoOutcome<T = ()> = Outcome<io::Result<T>>;

/// Gives the value of an `io::Result`, or returns its error as the inner one of an `IoOutcome`.
macro_rules! try_io {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Ok(Err(error)),
        }
    };
}
pub(crate) use try_io;

pub fn output_failed(error: io::Error) -> Throw {
    Throw::new(
        throw::OUTPUT_ERROR,
        format!("cannot write the output: {}", host::describe(&error)),
    )
}

impl Machine {
    /// Throws if the host gave up because the machine was asked to stop.
    pub fn unless_stopped<T>(&mut self, result: io::Result<T>) -> IoOutcome<T> {
        match result {
            Err(error) if host::is_interruption(&error) => {
                self.poll().and(Err(throw::INTERRUPT.into()))
            }
            result => Ok(result),
        }
    }

    /// Does something with an open file that may have to empty its buffer first.
    pub fn on_file<T>(
        &mut self,
        id: Cell,
        action: impl FnOnce(&mut Channel, &Waiter) -> io::Result<T>,
    ) -> IoOutcome<T> {
        if self.shares(id) {
            self.drain_sharing(id)?;
        }
        self.without_draining(id, action)
    }

    fn without_draining<T>(
        &mut self,
        id: Cell,
        action: impl FnOnce(&mut Channel, &Waiter) -> io::Result<T>,
    ) -> IoOutcome<T> {
        let result = self
            .files
            .get(id)
            .and_then(|channel| action(channel, &self.waiter));
        self.conclude(id, result)
    }

    fn conclude<T>(&mut self, id: Cell, result: io::Result<T>) -> IoOutcome<T> {
        match result {
            // Nobody is left to read the output, so the program ends.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && id == STDOUT => {
                Err(self.unwind(Unwind::Bye(0)))
            }
            result => self.unless_stopped(result),
        }
    }

    /// Waits for more bytes of a file. Gives false at its end.
    fn fill(&mut self, id: Cell, purpose: Use) -> IoOutcome<bool> {
        self.poll()?;
        let channel = try_io!(self.files.get(id));
        let before = channel.unread().len();
        let (can_wait, is_shared) = (id == STDIN || channel.can_wait(), self.shares(id));
        if can_wait && !is_shared {
            self.flush_before_waiting()?;
        }
        let is_terminal = id == STDIN && self.files.terminal.is_some();
        if is_terminal {
            self.files.prepare_terminal(purpose);
        }
        let unread = try_io!(self.files.get(id)).unread();
        if unread.len() > before && (purpose == Use::Keys || unread.contains(&b'\n')) {
            return Ok(Ok(true));
        }
        // Keys that the program does not ask for belong to the line editor.
        let most = if is_terminal && purpose == Use::Keys {
            1
        } else {
            BUFFER
        };
        if !is_shared {
            return self.on_file(id, |channel, waiter| channel.fill(most, waiter));
        }
        if before == 0 {
            try_io!(self.await_file(id, PollFlags::IN, None)?);
        }
        // Another task may have read for this one meanwhile.
        if try_io!(self.files.get(id)).unread().len() > before {
            return Ok(Ok(true));
        }
        self.without_draining(id, |channel, waiter| channel.receive(most, waiter))
    }

    fn peek_for(&mut self, id: Cell, purpose: Use) -> IoOutcome<&[u8]> {
        if try_io!(self.files.get(id)).unread().is_empty() {
            try_io!(self.fill(id, purpose)?);
        }
        Ok(self.files.get(id).map(|channel| channel.unread()))
    }

    /// The next bytes of a file, left unread. Empty at its end.
    pub fn peek(&mut self, id: Cell) -> IoOutcome<&[u8]> {
        self.peek_for(id, Use::Lines)
    }

    fn consume(&mut self, id: Cell, count: usize) {
        self.files
            .find(id)
            .into_iter()
            .for_each(|channel| channel.consume(count));
    }

    /// The next byte, which a terminal passes on as soon as it is typed. `None` at the end.
    #[inline]
    pub fn read_key(&mut self, id: Cell) -> IoOutcome<Option<u8>> {
        if let Some(channel) = self.files.find(id)
            && let Some(&key) = channel.unread().first()
        {
            channel.consume(1);
            return Ok(Ok(Some(key)));
        }
        self.wait_for_key(id)
    }

    #[cold]
    fn wait_for_key(&mut self, id: Cell) -> IoOutcome<Option<u8>> {
        self.prepare_to_wait(id)?;
        let key = try_io!(self.peek_for(id, Use::Keys)?).first().copied();
        self.consume(id, 1);
        Ok(Ok(key))
    }

    /// The byte that is `index` after the next, if it can be had without a wait.
    pub fn peek_key(&mut self, id: Cell, index: usize) -> IoOutcome<Option<u8>> {
        loop {
            if let Some(&key) = try_io!(self.files.get(id)).unread().get(index) {
                return Ok(Ok(Some(key)));
            }
            self.flush_before_waiting()?;
            if id == STDIN {
                self.files.prepare_terminal(Use::Keys);
            }
            if try_io!(self.files.get(id)).unread().len() > index {
                continue;
            }
            let has_input =
                try_io!(self.without_draining(id, |channel, waiter| channel.has_input(waiter))?);
            if !has_input || !try_io!(self.fill(id, Use::Keys)?) {
                return Ok(Ok(None));
            }
        }
    }

    /// Reads into flat memory until the range is full or the file ends. Gives the number of bytes, also after a failure.
    pub fn read_into(
        &mut self,
        id: Cell,
        address: Cell,
        length: Cell,
    ) -> Outcome<(Cell, io::Result<()>)> {
        if let Some(channel) = self.files.find(id)
            && let Some(bytes) = channel.unread().get(..length as usize)
        {
            self.memory.write(address, bytes)?;
            channel.consume(length as usize);
            return Ok((length, Ok(())));
        }
        self.memory.check(address, length)?;
        self.prepare_to_wait(id)?;
        let mut filled = 0;
        while filled < length {
            let count = match self.peek(id)? {
                Ok([]) => break,
                Ok(available) => available.len().min((length - filled) as usize),
                Err(error) => return Ok((filled, Err(error))),
            };
            if let Some(channel) = self.files.find(id) {
                self.memory
                    .write(address + filled, &channel.unread()[..count])?;
                channel.consume(count);
            }
            filled += count as Cell;
        }
        Ok((filled, self.files.get(id).map(drop)))
    }

    /// Appends the next bytes of a file until there are at least `limit`, or it ends.
    pub fn read_more(&mut self, id: Cell, limit: usize, bytes: &mut Vec<u8>) -> IoOutcome {
        while bytes.len() < limit {
            let available = try_io!(self.peek(id)?);
            let count = available.len();
            if count == 0 {
                break;
            }
            try_io!(bytes.try_reserve(count).map_err(io::Error::from));
            bytes.extend_from_slice(available);
            self.consume(id, count);
        }
        Ok(Ok(()))
    }

    /// Reads up to `limit` bytes of a line, without its LF, CR LF or CR. Gives false at the end of the file.
    pub fn read_line(&mut self, id: Cell, limit: usize, line: &mut Vec<u8>) -> IoOutcome<bool> {
        line.clear();
        loop {
            let available = try_io!(self.peek(id)?);
            if available.is_empty() {
                return Ok(Ok(!line.is_empty()));
            }
            let window = &available[..available.len().min(limit - line.len())];
            let end = memchr::memchr2(b'\n', b'\r', window);
            try_io!(
                line.try_reserve(end.unwrap_or(window.len()))
                    .map_err(io::Error::from)
            );
            line.extend_from_slice(&window[..end.unwrap_or(window.len())]);
            let (used, after_cr) =
                end.map_or((window.len(), false), |end| (end + 1, window[end] == b'\r'));
            self.consume(id, used);
            // On a terminal, waiting for a line feed would wait for the next key.
            if after_cr
                && (id != STDIN || self.files.terminal.is_none())
                && try_io!(self.peek(id)?).starts_with(b"\n")
            {
                self.consume(id, 1);
            }
            if end.is_some() || line.len() == limit {
                return Ok(Ok(true));
            }
        }
    }

    /// Drops the rest of a line.
    pub fn skip_line_of(&mut self, id: Cell) -> IoOutcome {
        let mut piece = Vec::new();
        while try_io!(self.read_line(id, BUFFER, &mut piece)?) && piece.len() == BUFFER {}
        Ok(Ok(()))
    }

    /// Standard error comes after the output that was written before it.
    fn keep_order(&mut self, id: Cell) -> Outcome {
        if id == STDERR {
            self.on_file(STDOUT, Channel::flush_quietly).map(drop)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub fn write_bytes(&mut self, id: Cell, bytes: &[u8]) -> IoOutcome {
        self.c_gate.close();
        if self
            .files
            .find(id)
            .is_some_and(|channel| channel.put(bytes))
        {
            return Ok(Ok(()));
        }
        self.write_past_buffer(id, bytes)
    }

    #[cold]
    fn write_past_buffer(&mut self, id: Cell, bytes: &[u8]) -> IoOutcome {
        self.keep_order(id)?;
        if self.shares(id) {
            self.insist_on_stacks()?;
            return self.write_sharing(id, bytes);
        }
        self.on_file(id, |channel, waiter| channel.write(bytes, waiter))
    }

    /// Writes a range of memory.
    #[inline(always)]
    pub fn write_file(&mut self, id: Cell, address: Cell, length: Cell) -> IoOutcome {
        self.c_gate.close();
        if let Some(bytes) = self.memory.flat(address, length)
            && self
                .files
                .find(id)
                .is_some_and(|channel| channel.put(bytes))
        {
            return Ok(Ok(()));
        }
        self.write_in_pieces(id, address, length)
    }

    #[cold]
    fn write_in_pieces(&mut self, id: Cell, address: Cell, length: Cell) -> IoOutcome {
        self.memory.check(address, length)?;
        self.keep_order(id)?;
        self.prepare_to_wait(id)?;
        for start in (0..length.max(1)).step_by(BUFFER) {
            let piece = self.memory.bytes(
                address.wrapping_add(start),
                (length - start).min(BUFFER as Cell),
            )?;
            let written = if self.shares(id) {
                let piece = piece.to_vec();
                self.write_sharing(id, &piece)?
            } else {
                let channel = self.files.get(id);
                channel.and_then(|channel| channel.write(piece, &self.waiter))
            };
            try_io!(self.conclude(id, written)?);
            self.poll()?;
        }
        Ok(Ok(()))
    }

    /// Writes where `type` does.
    #[inline(always)]
    pub fn print(&mut self, bytes: &[u8]) -> Outcome {
        self.write_bytes(self.get(Variable::Outfile), bytes)?
            .map_err(output_failed)
    }

    pub fn warn(&mut self, message: &str) -> Outcome {
        // A warning that cannot be shown is no reason to stop.
        self.write_bytes(STDERR, format!("warning: {message}\n").as_bytes())
            .map(drop)
    }

    /// Gives the wait status of a pipe's program, else 0. A standard stream is only flushed.
    pub fn close(&mut self, id: Cell) -> IoOutcome<i32> {
        try_io!(self.on_file(id, Channel::flush_quietly)?);
        match self.files.remove(id) {
            Some(channel) => {
                let closed = channel.close(&self.waiter);
                self.unless_stopped(closed)
            }
            None => Ok(self.on_file(id, Channel::flush)?.map(|()| 0)),
        }
    }

    /// Writes out every buffer, so that whatever the machine waits for has all that it may need.
    /// A file's failure is kept for the next word on that file.
    pub fn flush_before_waiting(&mut self) -> Outcome {
        self.flush_without_waiting()?;
        self.on_file(STDOUT, Channel::flush)?.map_err(output_failed)
    }

    /// Writes out every buffer, and reports one failure. The next call reports the next.
    pub fn flush_all(&mut self) -> Outcome {
        let ids = self.files.ids();
        ids.iter()
            .try_for_each(|&id| self.on_file(id, Channel::flush_quietly).map(drop))?;
        for id in ids.into_iter().filter(|&id| !is_standard(id)) {
            if let Err(error) = self.on_file(id, Channel::flush)? {
                let name = self
                    .files
                    .find(id)
                    .map(|channel| channel.name.clone())
                    .unwrap_or_default();
                return Err(Throw::io(&error, &format!("write `{}`", name.display())));
            }
        }
        self.on_file(STDOUT, Channel::flush)?.map_err(output_failed)
    }

    /// Lets the programs that pipes feed come to their end, and ends those that are read from.
    pub fn close_all(&mut self) -> Outcome {
        let mut outcome = Ok(());
        for id in self.files.ids() {
            if self
                .files
                .find(id)
                .is_some_and(|channel| channel.feeds_child())
                && outcome.is_ok()
            {
                outcome = self.close(id).map(drop);
            }
            self.files.remove(id);
        }
        // The next program that reads standard input goes on where this one has stopped.
        let _ = self.files.find(STDIN).map(Channel::give_back_unread);
        outcome
    }

    /// Does work that cannot look for an interrupt, on another thread if `is_long`.
    pub fn compute<T: Send + 'static>(
        &mut self,
        is_long: bool,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Outcome<T> {
        let result = if is_long {
            self.workshop.run(&self.waiter, work)
        } else {
            Ok(work())
        };
        self.unless_stopped(result)?
            .map_err(|error| Throw::io(&error, "wait for the result"))
    }
}
