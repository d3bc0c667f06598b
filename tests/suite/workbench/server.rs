//! What the language server answers.

use serde_json::{Value, json};

use super::client::{Client, each, place, range, span};
use crate::process::Folder;
use crate::support::project;

const SHAPES: &str = "\
: square ( n -- n*n )
  \\G Multiply a number by itself.
  dup * ;
: unit: ( n \"name\" -- )  create ,  does> @ * ;
12 unit: dozen
0 value side
";
const MAIN: &str = "\
require shapes.fs
: area {: w :}  w square dozen  w to side ;
' square drop
";

fn project_folder() -> Folder {
    let folder = Folder::new();
    folder.write("shapes.fs", SHAPES).write("main.fs", MAIN);
    folder
}

fn summaries(diagnostics: &[Value]) -> Vec<String> {
    let summary = |it: &Value| {
        let headline = it["message"].as_str().unwrap().lines().next().unwrap();
        format!("{} {headline}", span(it))
    };
    diagnostics.iter().map(summary).collect()
}

fn rename(client: &mut Client, name: &str, [line, character]: [u32; 2], new_name: &str) -> Value {
    let params = json!({
        "textDocument": {"uri": client.uri(name)},
        "position": {"line": line, "character": character},
        "newName": new_name,
    });
    client.request("textDocument/rename", params)
}

#[test]
fn diagnostics_follow_the_unsaved_text_in_utf16() {
    let folder = Folder::new();
    let mut client = Client::new(&folder);
    let text = ": a .\" 𝄞é\" dupp nope ;\r\n: b 1 if ;\r\n: c ( x -- ) dup ;\r\n";
    assert_eq!(
        summaries(&client.open("new.fs", text)),
        [
            "0:12-16 undefined word `dupp`",
            "0:17-21 undefined word `nope`",
            "1:9-10 `;` came before the end of an `if`, a loop or a `case`",
            "2:2-3 the stack effect of `c` differs from its comment",
        ]
    );
    let left = client.change("new.fs", range([0, 15], [2, 18]), " ;");
    assert_eq!(summaries(&left), [""; 0]);
}

#[test]
fn a_change_in_a_required_file_reaches_those_that_require_it() {
    let folder = project_folder();
    let mut client = Client::new(&folder);
    assert!(client.open("main.fs", MAIN).is_empty());
    client.open("shapes.fs", &SHAPES.replace("dozen", "twelve oops"));
    assert_eq!(
        summaries(&client.diagnostics("main.fs")),
        [
            "0:8-17 in shapes.fs:5: undefined word `oops`",
            "1:25-30 undefined word `dozen`"
        ]
    );
}

#[test]
fn a_part_knows_the_words_of_the_file_that_loads_it() {
    let folder = Folder::new();
    folder
        .write("main.fs", ": helper ;  require lib/all.fs")
        .write("lib/all.fs", "require lib/part.fs")
        .write("lib/part.fs", "helper");
    let found = Client::new(&folder).open("lib/part.fs", "helper nope");
    assert_eq!(summaries(&found), ["0:7-11 undefined word `nope`"]);
}

#[test]
fn opening_a_file_has_no_effect() {
    let folder = Folder::new();
    let text = "\"made\" w/o create-file  \"touch ran\" system  key  .\" noise\"  require /dev/stdin\n\
        : spin begin again ;  spin  60000 ms  nope";
    let found = Client::new(&folder).open("a.fs", text);
    assert_eq!(each(&found.into(), span), ["0:68-78", "1:38-42"]);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn hover_and_completion_know_what_defining_words_make() {
    let folder = project_folder();
    let mut client = Client::new(&folder);
    client.open("main.fs", MAIN);
    for (character, shown) in [
        (
            19,
            "square ( n -- n*n )\n```\n\nMultiply a number by itself.",
        ),
        (26, "Defined at shapes.fs:5"),
        (16, "A local"),
        (35, "Change a value or a local"),
    ] {
        let hover = client.ask("hover", "main.fs", [1, character]);
        assert!(
            hover["contents"]["value"].as_str().unwrap().contains(shown),
            "{hover}"
        );
    }
    let offered = client.ask("completion", "main.fs", [1, 28]);
    let labels = each(&offered["items"], |item| {
        format!("{} {}", item["label"], span(&item["textEdit"]))
    });
    assert_eq!(labels, ["\"dozen\" 1:25-28"]);
    assert_eq!(
        client.ask("completion", "main.fs", [1, 17])["items"][0]["label"],
        "w"
    );
}

#[test]
fn definitions_lead_into_required_and_bundled_source() {
    let folder = project_folder();
    let mut client = Client::new(&folder);
    client.open("main.fs", MAIN);
    for (position, expected) in [
        ([1, 26], "shapes.fs 4:9-14"),
        ([1, 38], "shapes.fs 5:8-12"),
        ([1, 16], "main.fs 1:10-11"),
        ([0, 10], "shapes.fs 0:0-0"),
    ] {
        assert_eq!(
            place(&client.ask("definition", "main.fs", position)),
            expected
        );
    }
    let bundled = client.ask("definition", "main.fs", [1, 35]);
    let path = bundled["uri"]
        .as_str()
        .unwrap()
        .strip_prefix("file://")
        .unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    let line = bundled["range"]["start"]["line"].as_u64().unwrap();
    assert!(
        text.lines()
            .nth(line as usize)
            .unwrap()
            .starts_with(": to ")
    );
    assert_eq!(client.open(path, &text), [Value::Null; 0]);
}

#[test]
fn references_and_symbols_reach_files_that_are_not_open() {
    let folder = project_folder();
    folder.write("other.fs", ": square ;  square");
    let mut client = Client::new(&folder);
    client.open("shapes.fs", SHAPES);
    assert_eq!(
        each(&client.ask("references", "shapes.fs", [0, 4]), place),
        ["main.fs 1:18-24", "main.fs 2:2-8", "shapes.fs 0:2-8"]
    );
    let name = |symbol: &Value| symbol["name"].as_str().unwrap().into();
    let outline = client.ask("documentSymbol", "shapes.fs", [0, 0]);
    assert_eq!(each(&outline, name), ["square", "unit:", "dozen", "side"]);
    let found = client.request("workspace/symbol", json!({"query": "are"}));
    assert_eq!(each(&found["result"], name), ["area", "square", "square"]);
}

#[test]
fn a_rename_is_refused_if_it_would_change_the_meaning() {
    let folder = project_folder();
    let mut client = Client::new(&folder);
    client.open("shapes.fs", SHAPES);
    let changes = &rename(&mut client, "shapes.fs", [5, 9], "edge")["result"]["changes"];
    assert_eq!(each(&changes[client.uri("shapes.fs")], span), ["5:8-12"]);
    assert_eq!(each(&changes[client.uri("main.fs")], span), ["1:37-41"]);
    client.open(
        "record.fs",
        "require layout.fs  layout: r  1#B uint: a  ;layout  : f r.a ;",
    );
    assert_eq!(
        span(&client.ask("definition", "record.fs", [0, 57])),
        "0:40-41"
    );
    for (name, position, new_name, reason) in [
        ("shapes.fs", [0, 4], "w", "would change the meaning"),
        (
            "shapes.fs",
            [0, 4],
            "drop",
            "would change the meaning of `drop`",
        ),
        ("shapes.fs", [0, 4], "a b", "no space"),
        ("shapes.fs", [2, 3], "copy", "not defined in your files"),
        ("record.fs", [0, 57], "b", "made up"),
        (
            "record.fs",
            [0, 27],
            "s",
            "would change the meaning of `r.a`",
        ),
    ] {
        let reply = rename(&mut client, name, position, new_name);
        assert!(
            reply["error"]["message"].to_string().contains(reason),
            "{new_name}: {reply}"
        );
    }
}

#[test]
fn semantic_tokens_tell_what_the_interpreter_made_of_the_text() {
    let folder = Folder::new();
    let mut client = Client::start(&folder);
    let reply = client.request("initialize", json!({"capabilities": {}}));
    let legend = &reply["result"]["capabilities"]["semanticTokensProvider"]["legend"];
    client.open("a.fs", ": f {: a :} [char] ( a \"é b\" ; \\ c\n 7");
    let data = client.ask("semanticTokens/full", "a.fs", [0, 0])["data"].take();
    let data: Vec<usize> = serde_json::from_value(data).unwrap();
    let show = |token: &[usize]| {
        let kind = legend["tokenTypes"][token[3]].as_str().unwrap();
        format!("{},{},{} {kind}", token[0], token[1], token[2])
    };
    assert_eq!(
        data.chunks(5).map(show).collect::<Vec<_>>().join("; "),
        "0,0,1 keyword; 0,2,1 function; 0,2,2 keyword; 0,3,1 parameter; 0,5,6 keyword; \
         0,9,1 parameter; 0,2,5 string; 0,6,1 keyword; 0,2,1 comment; 0,2,1 comment; 1,1,1 number"
    );
}

#[test]
fn inlay_hints_show_the_depth_at_the_end_of_each_line() {
    let folder = Folder::new();
    let mut client = Client::new(&folder);
    let text = ": f ( a b -- c )\n  2dup < if\n    1e fdrop\n  else\n    s>f\n    f>s swap\n  then\n  drop ;\n1 2\n2drop";
    client.open("a.fs", text);
    let show = |hint: &Value| {
        format!(
            "{} {}",
            hint["position"]["line"],
            hint["label"].as_str().unwrap()
        )
    };
    assert_eq!(
        each(&client.ask("inlayHint", "a.fs", [0, 0]), show),
        [
            "0 <2>",
            "1 <2>",
            "2 <2>",
            "3 <2>",
            "4 <1> F: <1>",
            "5 <2>",
            "6 <2>",
            "7 <1>",
            "8 <2>",
            "9 <0>"
        ]
    );
}

#[test]
fn no_word_of_the_bundled_source_is_called_undefined() {
    let folder = Folder::new();
    let mut client = Client::new(&folder);
    let mut pending = vec![project("forth").canonicalize().unwrap()];
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|suffix| suffix == "fs") {
            let (name, text) = (
                path.to_str().unwrap(),
                std::fs::read_to_string(&path).unwrap(),
            );
            let mut found = client.open(name, &text);
            found.retain(|diagnostic| diagnostic["severity"] == 1);
            assert_eq!(summaries(&found), [""; 0], "{name}");
            let closed = json!({"textDocument": {"uri": client.uri(name)}});
            client.notify("textDocument/didClose", closed);
        }
    }
}
