//! An editor, as far as the language server can tell.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::process::Folder;

pub struct Client<'a> {
    folder: &'a Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    requests: i64,
}

impl<'a> Client<'a> {
    /// Starts the server, and no more.
    pub fn start(folder: &'a Folder) -> Self {
        let mut command = folder.octlet();
        command
            .arg("--lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut server = command.stderr(Stdio::null()).spawn().unwrap();
        Client {
            folder,
            replies: BufReader::new(server.stdout.take().unwrap()),
            server,
            requests: 0,
        }
    }

    pub fn new(folder: &'a Folder) -> Self {
        let mut client = Client::start(folder);
        let params = json!({"capabilities": {}, "rootUri": client.uri("")});
        assert!(client.request("initialize", params)["result"]["capabilities"].is_object());
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.folder.path("").canonicalize().unwrap();
        format!("file://{}", folder.join(name).display())
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes)
            .unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(
                self.replies.read_line(&mut header).unwrap(),
                0,
                "the server has ended"
            );
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn receive_until(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.receive())
            .find(is_wanted)
            .unwrap()
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let id = self.requests;
        self.send(
            &json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string(),
        );
        self.receive_until(|message| message["id"] == id)
    }

    /// Asks about a place. The parameters that only some methods need are sent to all.
    pub fn ask(&mut self, method: &str, name: &str, [line, character]: [u32; 2]) -> Value {
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": {"line": line, "character": character},
            "range": range([0, 0], [9999, 0]),
            "context": {"includeDeclaration": true, "triggerKind": 1},
        });
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    /// The next diagnostics of a document.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let mut note = self.receive_until(|message| message["params"]["uri"] == uri);
        serde_json::from_value(note["params"]["diagnostics"].take()).unwrap()
    }

    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        let item =
            json!({"uri": self.uri(name), "languageId": "forth", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        self.diagnostics(name)
    }

    pub fn change(&mut self, name: &str, range: Value, text: &str) -> Vec<Value> {
        let params = json!({
            "textDocument": {"uri": self.uri(name), "version": 2},
            "contentChanges": [{"range": range, "text": text}],
        });
        self.notify("textDocument/didChange", params);
        self.diagnostics(name)
    }

    /// Closes the server's input, and gives its exit status.
    pub fn finish(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        let _ = (self.server.kill(), self.server.wait());
    }
}

pub fn range(start: [u32; 2], end: [u32; 2]) -> Value {
    let position = |[line, character]: [u32; 2]| json!({"line": line, "character": character});
    json!({"start": position(start), "end": position(end)})
}

/// `LINE:START-END`, for whatever has a range.
pub fn span(item: &Value) -> String {
    let (start, end) = (&item["range"]["start"], &item["range"]["end"]);
    format!(
        "{}:{}-{}",
        start["line"], start["character"], end["character"]
    )
}

/// `FILE LINE:START-END`.
pub fn place(location: &Value) -> String {
    let name = location["uri"]
        .as_str()
        .unwrap()
        .rsplit('/')
        .next()
        .unwrap();
    format!("{name} {}", span(location))
}

pub fn each(list: &Value, show: impl Fn(&Value) -> String) -> Vec<String> {
    list.as_array().unwrap().iter().map(show).collect()
}
