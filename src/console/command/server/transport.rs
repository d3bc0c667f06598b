//! Messages on the standard streams.
//!
//! `lsp-server`'s own reader ends at the first malformed message, and allocates whatever length a header claims. This
//! one answers the mistake, and goes on.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

const LONGEST_HEADER: u64 = 1 << 16;
const LONGEST_MESSAGE: u64 = 1 << 28;

pub enum Incoming {
    Message(Message),
    Malformed {
        /// Null if it has none.
        id: Value,
        code: ErrorCode,
        reason: String,
    },
}

fn unreadable(reason: String) -> Incoming {
    Incoming::Malformed {
        id: Value::Null,
        code: ErrorCode::ParseError,
        reason,
    }
}

/// The length that the next headers state, if they state one. Gives `None` at the end of the input.
fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    const NAME: &str = "content-length:";
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        let read = input
            .by_ref()
            .take(LONGEST_HEADER)
            .read_until(b'\n', &mut line);
        read.ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() {
            if has_begun {
                return Some(length);
            }
            continue;
        }
        has_begun = true;
        // After a wrong length, the rest of the last message stands before the name.
        if let Some((_, value)) = line.rsplit_once(NAME) {
            length = value.trim().parse().ok();
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let value: Value = match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(error) => return unreadable(format!("the message is not JSON: {error}")),
    };
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        // A request whose id is of no use would pass for a notification, and get no answer.
        Ok(Message::Notification(_)) if !id.is_null() => {}
        Ok(message) => return Incoming::Message(message),
        Err(_) => {}
    }
    Incoming::Malformed {
        id: if id.is_number() || id.is_string() {
            id
        } else {
            Value::Null
        },
        code: ErrorCode::InvalidRequest,
        reason: "the message is no request, response or notification".into(),
    }
}

fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let Some(length) = read_headers(input)?.filter(|&length| length <= LONGEST_MESSAGE) else {
        let reason = format!("a message needs a Content-Length of at most {LONGEST_MESSAGE}");
        return Some(unreadable(reason));
    };
    let mut body = Vec::new();
    input.by_ref().take(length).read_to_end(&mut body).ok()?;
    (body.len() as u64 == length).then(|| parse(&body))
}

/// The messages of standard input, as they come.
pub fn receive() -> Receiver<Incoming> {
    let (sender, receiver) = channel();
    let forward = move || {
        let mut input = io::stdin().lock();
        std::iter::from_fn(|| read(&mut input)).try_for_each(|incoming| sender.send(incoming).ok())
    };
    if let Err(error) = std::thread::Builder::new().spawn(forward) {
        crate::console::print_error(format!("error: cannot start a thread: {error}"));
    }
    receiver
}

/// If the editor has gone, its input ends too, and the server with that.
pub fn send(message: Message) {
    let _ = message.write(&mut io::stdout().lock());
}

/// Answers a message whose id `lsp-server` may have no type for.
pub fn refuse(id: Value, code: ErrorCode, reason: &str) {
    let error = json!({"code": code as i32, "message": reason});
    let body = json!({"jsonrpc": "2.0", "id": id, "error": error}).to_string();
    let mut output = io::stdout().lock();
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
    let _ = output.flush();
}
