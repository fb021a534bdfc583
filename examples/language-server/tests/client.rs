//! A client that starts the server, and talks to it over standard input and output.

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

const URI: &str = "file:///a.lua";

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const METHOD_NOT_FOUND: i32 = -32601;
const INVALID_PARAMS: i32 = -32602;
const NOT_INITIALIZED: i32 = -32002;

struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Client {
    fn start() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_language-server"));
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Self {
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
        }
    }

    fn initialized() -> Self {
        let mut client = Self::start();
        let hello = client.ask("initialize", json!({ "capabilities": {} }));
        assert_eq!(
            hello["result"]["capabilities"]["selectionRangeProvider"],
            true
        );
        client.send(Notification::new("initialized".into(), json!({})));
        client
    }

    /// Returns the exit code. The server must have nothing more to say.
    fn exit(mut self) -> Option<i32> {
        self.send(Notification::new("exit".into(), ()));
        assert_eq!(self.output.fill_buf().unwrap(), b"");
        self.server.wait().unwrap().code()
    }

    /// The code of the error that a request gets.
    fn refusal(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), params));
        self.receive()["error"]["code"].take()
    }

    fn notify(&mut self, method: &str, mut params: Value) {
        params["textDocument"]["uri"] = URI.into();
        self.send(Notification::new(format!("textDocument/{method}"), params));
    }

    fn send(&mut self, message: impl Into<Message>) {
        message
            .into()
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(
                self.output.read_line(&mut header).unwrap(),
                0,
                "the server has ended"
            );
        }
        let len = header
            .trim()
            .strip_prefix("Content-Length: ")
            .unwrap()
            .parse()
            .unwrap();
        serde_json::from_reader(self.output.by_ref().take(len)).unwrap()
    }

    fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"]["uri"] = URI.into();
        self.send(Request::new(1.into(), method.into(), params));
        self.receive()
    }

    /// Returns the diagnostics.
    fn tell(&mut self, method: &str, params: Value) -> Value {
        self.notify(method, params);
        self.receive()["params"]["diagnostics"].take()
    }
}

fn at(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

fn range(line: u32, from: u32, to: u32) -> Value {
    json!({ "start": at(line, from), "end": at(line, to) })
}

#[test]
fn a_session() {
    let mut client = Client::initialized();

    let text = "if x then\r\n  f('😀', 1 + 2\r\nelse g() end";
    let errors = client.tell("didOpen", json!({ "textDocument": { "text": text } }));
    assert_eq!(
        (&errors[0]["message"], &errors[0]["range"]),
        (&json!(r#"missing ")""#), &range(2, 0, 4))
    );
    assert_eq!(
        errors[0]["relatedInformation"][0]["location"]["range"],
        range(1, 3, 4)
    );
    let change = json!({ "contentChanges": [{ "range": range(1, 15, 15), "text": ")" }] });
    assert_eq!(client.tell("didChange", change), json!([]));

    let words = client.ask("textDocument/completion", json!({ "position": at(2, 2) }));
    assert_eq!(
        words["result"],
        json!([{ "label": "else", "kind": 14 }, { "label": "elseif", "kind": 14 }])
    );

    let selection = &client.ask(
        "textDocument/selectionRange",
        json!({ "positions": [at(1, 10)] }),
    )["result"][0];
    let ranges = std::iter::successors(Some(selection), |own| own.get("parent"))
        .map(|own| own["range"].clone());
    assert!(
        ranges
            .take(3)
            .eq([range(1, 10, 11), range(1, 10, 15), range(1, 3, 16)])
    );

    assert_eq!(
        client.ask("textDocument/completion", json!({ "position": at(1, 6) }))["error"]["code"],
        INVALID_PARAMS
    );
    assert_eq!(
        client.ask("textDocument/hover", json!({}))["error"]["code"],
        METHOD_NOT_FOUND
    );
    assert_eq!(client.tell("didClose", json!({})), json!([]));
    client.ask("shutdown", json!({}));
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    assert_eq!(Client::start().exit(), Some(1));
    assert_eq!(Client::initialized().exit(), Some(1));

    // Waiting closes the server's input.
    assert_eq!(Client::initialized().server.wait().unwrap().code(), Some(1));
}

#[test]
fn nothing_is_served_before_initialize_or_after_shutdown() {
    let file = json!({ "textDocument": { "text": "x =" } });
    let mut client = Client::start();
    client.notify("didOpen", file.clone());
    assert_eq!(
        client.refusal("textDocument/completion", json!({})),
        NOT_INITIALIZED
    );
    assert_eq!(client.refusal("shutdown", Value::Null), NOT_INITIALIZED);
    assert_eq!(client.refusal("initialize", json!(7)), INVALID_PARAMS);

    assert!(client.ask("initialize", json!({ "capabilities": {} }))["result"].is_object());
    assert_eq!(
        client.refusal("initialize", json!({ "capabilities": {} })),
        INVALID_REQUEST
    );
    assert_eq!(
        client.ask("shutdown", json!({})).get("result"),
        Some(&Value::Null)
    );

    client.notify("didOpen", file);
    for method in [
        "textDocument/completion",
        "shutdown",
        "initialize",
        "unknown",
    ] {
        assert_eq!(client.refusal(method, json!({})), INVALID_REQUEST);
    }
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn diagnostics_have_a_version_only_where_there_is_one() {
    let mut client = Client::initialized();
    let mut published = |method, params| {
        client.notify(method, params);
        client.receive()["params"].get("version").cloned()
    };
    let open = json!({ "textDocument": { "text": "", "version": 3 } });
    assert_eq!(published("didOpen", open), Some(json!(3)));
    let change = json!({ "textDocument": { "version": null }, "contentChanges": [] });
    assert_eq!(published("didChange", change), None);
    assert_eq!(published("didClose", json!({})), None);
    client.exit();
}

#[test]
fn the_server_outlives_wrong_messages() {
    let mut client = Client::initialized();
    client.tell("didOpen", json!({ "textDocument": { "text": "x = 1" } }));
    let file = json!({ "uri": URI });
    let wrong = [
        Value::Null,
        json!([1]),
        json!({ "textDocument": 1 }),
        json!({ "textDocument": file, "position": { "line": -1 }, "positions": [null] }),
    ];
    for params in wrong {
        for method in ["didOpen", "didChange", "unknown"] {
            client.send(Notification::new(format!("textDocument/{method}"), &params));
        }
        assert_eq!(
            client.refusal("textDocument/completion", params.clone()),
            INVALID_PARAMS
        );
        assert_eq!(
            client.refusal("textDocument/selectionRange", params),
            INVALID_PARAMS
        );
    }

    client
        .server
        .stdin
        .as_mut()
        .unwrap()
        .write_all(b"Content-Length: 1\r\n\r\n{")
        .unwrap();
    let answer = client.receive();
    assert_eq!(answer["error"]["code"], PARSE_ERROR);
    assert_eq!(answer.get("id"), Some(&Value::Null));

    client.ask("shutdown", json!({}));
    assert_eq!(client.exit(), Some(0));
}
