//! What the language server, the profiler and coverage cost.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::timing::{OCTLET, alternate, heading, median, rounds, run, time};

const LINES: usize = 2000;
const EDITS: usize = 21;

/// A program with a defining word, locals, loops, strings and comments.
fn program() -> String {
    let mut text =
        String::from(": table: ( n \"name\" -- )  create cells allot  does> swap cells + ;\n");
    text += ": sum-0 ( n -- n ) ;\n";
    for (number, before) in (1..).zip(0..) {
        if text.lines().count() >= LINES {
            break;
        }
        text += &format!(
            "\\ The sums of table {number}.\n\
             16 table: table-{number}\n\
             : sum-{number} ( n -- n )\n\
             \x20 {{: start :}}  start sum-{before}\n\
             \x20 16 0 do\n\
             \x20   i table-{number} @ dup 0< if negate then +\n\
             \x20 loop\n\
             \x20 dup 1000 > if .\" large\" cr then ;\n"
        );
    }
    text
}

struct Editor {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Editor {
    /// Sends a message, and gives the next one of the server's.
    fn exchange(&mut self, message: Value) -> Value {
        let (body, mut header) = (message.to_string(), String::new());
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.requests.write_all(framed.as_bytes()).unwrap();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.replies.read_line(&mut header).unwrap(), 0);
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap();
        let mut reply = vec![0; length.parse().unwrap()];
        self.replies.read_exact(&mut reply).unwrap();
        serde_json::from_slice(&reply).unwrap()
    }

    /// The time until the diagnostics come, of which there must be so many.
    fn time_diagnostics(&mut self, method: &str, params: Value, expected: usize) -> f64 {
        time(|| {
            let reply = self.exchange(json!({"method": method, "params": params}));
            let found = reply["params"]["diagnostics"].as_array().map(Vec::len);
            assert_eq!(found, Some(expected), "{reply}");
        })
    }
}

fn diagnostics() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(OCTLET);
    command
        .arg("--lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut server = command.spawn().unwrap();
    let mut editor = Editor {
        requests: server.stdin.take().unwrap(),
        replies: BufReader::new(server.stdout.take().unwrap()),
    };
    editor.exchange(json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}));
    let (uri, text) = (
        format!("file://{}/a.fs", folder.path().display()),
        program(),
    );
    let item = json!({"uri": uri, "languageId": "forth", "version": 0, "text": text});
    let opening = editor.time_diagnostics("textDocument/didOpen", json!({"textDocument": item}), 0);
    heading(&[
        &format!("diagnostics for {LINES} lines"),
        "median ms",
        "slowest ms",
    ]);
    println!("| opening | {0:.0} | {0:.0} |", opening * 1e3);
    for mistakes in [0, 1, 100] {
        let edit = |version: usize| {
            let changes = [json!({"text": text.replacen("negate", "negaet", mistakes)})];
            let document = json!({"uri": uri, "version": version});
            let params = json!({"textDocument": document, "contentChanges": changes});
            editor.time_diagnostics("textDocument/didChange", params, mistakes)
        };
        let times: Vec<f64> = (1..=EDITS).map(edit).collect();
        let slowest = times.iter().copied().fold(0.0, f64::max);
        println!(
            "| an edit, {mistakes} undefined | {:.0} | {:.0} |",
            median(times) * 1e3,
            slowest * 1e3
        );
    }
    drop(editor);
    server.wait().unwrap();
}

fn measuring() {
    let scratch = tempfile::NamedTempFile::new().unwrap();
    let ways = [
        vec![],
        vec!["--profile"],
        vec!["--coverage", scratch.path().to_str().unwrap()],
    ];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let files = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut programs: Vec<_> = files
        .filter(|path| path.extension().is_some_and(|it| it == "fs"))
        .collect();
    programs.sort();
    heading(&["program", "plain ms", "--profile", "--coverage"]);
    for program in programs {
        let mut expected = None;
        let times = alternate(ways.len(), rounds(), |way| {
            let (seconds, output) = run(Command::new(OCTLET).args(&ways[way]).arg(&program));
            assert_eq!(expected.get_or_insert_with(|| output.clone()), &output);
            seconds
        });
        let name = program.file_stem().unwrap().display();
        let [profile, coverage] = [1, 2].map(|way| times[way] / times[0]);
        println!(
            "| {name} | {:.0} | {profile:.2}x | {coverage:.2}x |",
            times[0] * 1e3
        );
    }
}

pub fn compare() {
    diagnostics();
    println!();
    measuring();
}
