//! The language server's manners: its life, and what it makes of wrong messages.

use serde_json::{Value, json};

use super::client::{Client, range};
use crate::process::Folder;
use crate::support::Random;

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let folder = Folder::new();
    let mut client = Client::start(&folder);
    assert_eq!(
        client.request("textDocument/hover", json!({}))["error"]["code"],
        -32002
    );
    client.request("initialize", json!({"capabilities": {}}));
    assert_eq!(
        client.request("shutdown", Value::Null)["result"],
        Value::Null
    );
    assert_eq!(
        client.request("textDocument/hover", json!({}))["error"]["code"],
        -32600
    );
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Some(0));
    assert_eq!(Client::new(&folder).finish(), Some(1));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let folder = Folder::new();
    let mut client = Client::new(&folder);
    for (body, id, code) in [
        ("{not json", Value::Null, -32700),
        ("[1, 2]", Value::Null, -32600),
        (r#"{"jsonrpc": "2.0", "id": "a"}"#, json!("a"), -32600),
        (r#"{"id": 1.5, "method": "shutdown"}"#, json!(1.5), -32600),
        (r#"{"id": 7, "method": "nothing"}"#, json!(7), -32601),
        (
            r#"{"id": 8, "method": "textDocument/hover", "params": 3}"#,
            json!(8),
            -32602,
        ),
    ] {
        client.send(body);
        let reply = client.receive();
        assert_eq!(
            (&reply["id"], &reply["error"]["code"]),
            (&id, &json!(code)),
            "{body}"
        );
    }
    for header in [
        "Content-Length: 99999999999999",
        "Content-Length: x",
        "Hello",
    ] {
        client.send_raw(format!("{header}\r\n\r\n").as_bytes());
        assert_eq!(client.receive()["error"]["code"], -32700, "{header}");
    }
    client.notify("textDocument/didOpen", json!({"textDocument": 3}));
    assert_eq!(client.ask("hover", "never-opened.fs", [5, 5]), Value::Null);
    assert_eq!(client.open("a.fs", "nope").len(), 1);
}

/// `OCTLET_SERVER_EDITS` asks for more rounds.
#[test]
fn no_edit_and_no_position_makes_a_request_fail() {
    const PIECES: &str = ": |; |dup |x |if |then |{: a :} |a |[: |;] |( |) |\\ |\" |s\" |\n|\r\n|é|𝄞 |[ |] |\
        create |does> |0 [if] |[then] |to |' |marker m |m |1e |postpone |>in off |refill |bye |\t|begin |again ";
    const METHODS: &str = "hover|completion|definition|references|documentHighlight|documentSymbol|\
        semanticTokens/full|inlayHint|prepareRename|rename";
    let rounds = std::env::var("OCTLET_SERVER_EDITS").map_or(150, |rounds| rounds.parse().unwrap());
    let (folder, mut random) = (Folder::new(), Random(23));
    let mut client = Client::new(&folder);
    client.open("a.fs", "");
    for round in 0..rounds {
        let [line, start, end] = [4, 30, 30].map(|limit| random.below(limit) as u32);
        let replaced = match round % 12 {
            0 => range([0, 0], [u32::MAX, u32::MAX]),
            _ => range([line, start], [line, end.min(start + 2)]),
        };
        let text: String = (0..random.below(6))
            .map(|_| random.phrase(PIECES))
            .collect();
        client.change("a.fs", replaced, &text);
        let params = json!({
            "textDocument": {"uri": client.uri("a.fs")},
            "position": {"line": line, "character": end},
            "range": range([0, 0], [9, 0]),
            "context": {"includeDeclaration": true, "triggerKind": 1},
            "newName": "y",
        });
        let method = format!("textDocument/{}", random.phrase(METHODS));
        let reply = client.request(&method, params);
        let is_refused = reply["error"]["code"] == -32803;
        assert!(
            reply.get("result").is_some() || is_refused,
            "{round}: {reply}"
        );
    }
}
