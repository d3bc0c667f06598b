//! The six rules of docs/layouts.md, on the odd and the damaged files of each format.

mod archives;
mod captures;
mod disks;
mod firmware;
mod identity;
mod json;
mod media;
mod programs;

use serde_json::Value;

use crate::support::Machine;

/// A machine in which `file` is a view of these bytes.
fn opened(file: &[u8]) -> Machine {
    let mut machine = Machine::new();
    machine.push(file.to_vec()).unwrap();
    machine.run("2constant file  require formats/all.fs");
    machine
}

fn contents(machine: &mut Machine) -> Vec<u8> {
    machine.run("file");
    machine.pop().unwrap()
}

fn patched(file: &[u8], offset: usize, new: &[u8]) -> Vec<u8> {
    [&file[..offset], new, &file[offset + new.len()..]].concat()
}

fn find(file: &[u8], part: &[u8]) -> usize {
    memchr::memmem::find(file, part).unwrap()
}

/// Zeros, with these parts at their offsets.
fn placed(size: usize, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let place = |file: Vec<u8>, &(offset, part): &(usize, &[u8])| patched(&file, offset, part);
    parts.iter().fold(vec![0; size], place)
}

struct Decoded(Value);

fn decode(file: &[u8]) -> Decoded {
    Decoded(serde_json::from_str(&opened(file).run("file .json")).unwrap())
}

/// Decodes a file that must have no fault.
#[track_caller]
fn sound(file: &[u8]) -> Decoded {
    let decoded = decode(file);
    assert_eq!(decoded.0["errors"], Value::Null);
    decoded
}

/// Decodes a file that must have a fault with this text.
#[track_caller]
fn damaged(file: &[u8], text: &str) -> Decoded {
    let decoded = decode(file);
    let errors = decoded.0["errors"].to_string();
    assert!(errors.contains(text), "{errors}");
    decoded
}

impl Decoded {
    #[track_caller]
    fn has(&self, path: &str, value: impl Into<Value>) -> &Self {
        let fields = &self.0["fields"];
        assert_eq!(fields.pointer(path), Some(&value.into()), "{fields}");
        self
    }

    #[track_caller]
    fn lacks(&self, path: &str) -> &Self {
        assert_eq!(self.0["fields"].pointer(path), None);
        self
    }

    #[track_caller]
    fn notes(&self, text: &str) -> &Self {
        let notes = self.0["notes"].to_string();
        assert!(notes.contains(text), "{notes}");
        self
    }

    #[track_caller]
    fn has_no_note(&self) -> &Self {
        assert_eq!(self.0["notes"], Value::Null);
        self
    }
}
