//! Kaitai Struct's `.ksy` files, by specs that were written for these tests.

mod expressions;
mod generated;
mod loading;
mod refusals;
mod structure;

use serde_json::Value;

use crate::process::Folder;
use crate::support::Machine;

const META: &str = "meta: {id: t, endian: le, encoding: UTF-8}\n";

/// Writes `t.ksy`, and gives the line that loads it. A spec without `meta` gets the usual one.
fn saved(folder: &Folder, spec: &str) -> String {
    let meta = if spec.starts_with("meta:") { "" } else { META };
    folder.write(
        "t.ksy",
        format!("{meta}{}", spec.replace("\n        ", "\n")),
    );
    format!("require {}", folder.path("t.ksy").display())
}

/// A machine that has run `before` and loaded the spec, and in which `file` is a view of the data.
fn loaded(before: &str, spec: &str, data: &[u8]) -> Machine {
    let (folder, mut machine) = (Folder::new(), Machine::new());
    machine.push(data.to_vec()).unwrap();
    machine.run(&format!("2constant file  {before}"));
    machine.run(&saved(&folder, spec));
    machine
}

fn json_of(machine: &mut Machine) -> Value {
    serde_json::from_str(&machine.run("file t .json-as drop")).unwrap()
}

fn json(spec: &str, data: &[u8]) -> Value {
    json_of(&mut loaded("", spec, data))
}

/// The fields of a file that has no fault and no note.
#[track_caller]
fn fields(spec: &str, data: &[u8]) -> Value {
    let json = json(spec, data);
    assert_eq!([&json["errors"], &json["notes"]], [&Value::Null; 2]);
    json["fields"].clone()
}
