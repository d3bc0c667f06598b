//! The readers and writers of an embedding program. They may block where no request reaches them, so they run on
//! another thread if anyone can make one.

use std::io::{self, Read, Write};

use super::Waiter;
use super::threads::Task;
use super::waiting::NAP;

pub enum Stream {
    Reader(Box<dyn Read + Send>),
    Writer(Box<dyn Write + Send>),
}

/// The stream, and the bytes that it gave or took.
type Transfer = (Stream, io::Result<Vec<u8>>);

pub struct Foreign {
    stream: Option<Stream>,
    /// A transfer whose wait was stopped. The next one takes its result.
    unfinished: Option<Task<Transfer>>,
    pub can_block: bool,
}

impl Stream {
    /// Fills the bytes, or writes as many of them as it can.
    fn transfer(mut self, mut bytes: Vec<u8>) -> Transfer {
        let count = match &mut self {
            Stream::Reader(reader) => reader.read(&mut bytes),
            Stream::Writer(writer) if bytes.is_empty() => writer.flush().map(|()| 0),
            Stream::Writer(writer) => writer.write(&bytes),
        };
        bytes.truncate(*count.as_ref().unwrap_or(&0));
        (self, count.map(|_| bytes))
    }
}

impl Foreign {
    pub fn new(stream: Stream, can_block: bool) -> Self {
        Foreign {
            stream: Some(stream),
            unfinished: None,
            can_block,
        }
    }

    fn attempt(&mut self, bytes: &[u8], waiter: &Waiter) -> io::Result<Transfer> {
        if let Some(stream) = self.stream.take() {
            let bytes = bytes.to_vec();
            if !self.can_block || !waiter.can_be_stopped() {
                return Ok(stream.transfer(bytes));
            }
            match Task::start(move || stream.transfer(bytes)) {
                Ok(task) => self.unfinished = Some(task),
                Err(transfer) => return Ok(transfer),
            }
        }
        self.unfinished
            .as_ref()
            .map(|task| waiter.until(&[task.ending()], None))
            .transpose()?;
        self.unfinished
            .take()
            .ok_or(io::ErrorKind::BrokenPipe)?
            .finish()
    }

    /// Reads up to as many bytes as are given, or writes some of them; with none, flushes. Gives those that passed.
    /// After an interruption, the next call must be the same.
    pub fn transfer(&mut self, bytes: &[u8], waiter: &Waiter) -> io::Result<Vec<u8>> {
        loop {
            let (stream, result) = self.attempt(bytes, waiter)?;
            self.stream = Some(stream);
            match result {
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock
                    ) =>
                {
                    waiter.sleep(NAP)?;
                }
                result => return result,
            }
        }
    }
}
