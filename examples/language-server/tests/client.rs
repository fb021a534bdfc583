//! A client that starts the server, and talks to it over standard input and output.

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

const URI: &str = "file:///a.lua";

struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Client {
    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self) -> Value {
        serde_json::to_value(Message::read(&mut self.output).unwrap().unwrap()).unwrap()
    }

    fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"]["uri"] = URI.into();
        self.send(Request::new(1.into(), method.into(), params));
        self.receive()
    }

    /// Returns the diagnostics.
    fn tell(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"]["uri"] = URI.into();
        self.send(Notification::new(format!("textDocument/{method}"), params));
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
    let mut command = Command::new(env!("CARGO_BIN_EXE_language-server"));
    let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut client = Client { output: BufReader::new(server.stdout.take().unwrap()), server };
    let hello = client.ask("initialize", json!({ "capabilities": {} }));
    assert_eq!(hello["result"]["capabilities"]["selectionRangeProvider"], true);
    client.send(Notification::new("initialized".into(), json!({})));

    let text = "if x then\r\n  f('😀', 1 + 2\r\nelse g() end";
    let errors = client.tell("didOpen", json!({ "textDocument": { "text": text } }));
    assert_eq!(
        (&errors[0]["message"], &errors[0]["range"]),
        (&json!(r#"missing ")""#), &range(2, 0, 4))
    );
    assert_eq!(errors[0]["relatedInformation"][0]["location"]["range"], range(1, 3, 4));
    let change = json!({ "contentChanges": [{ "range": range(1, 15, 15), "text": ")" }] });
    assert_eq!(client.tell("didChange", change), json!([]));

    let words = client.ask("textDocument/completion", json!({ "position": at(2, 2) }));
    assert_eq!(
        words["result"],
        json!([{ "label": "else", "kind": 14 }, { "label": "elseif", "kind": 14 }])
    );

    let selection = &client.ask("textDocument/selectionRange", json!({ "positions": [at(1, 10)] }))
        ["result"][0];
    let ranges = std::iter::successors(Some(selection), |own| own.get("parent"))
        .map(|own| own["range"].clone());
    assert!(ranges.take(3).eq([range(1, 10, 11), range(1, 10, 15), range(1, 3, 16)]));

    assert_eq!(
        client.ask("textDocument/completion", json!({ "position": at(1, 6) }))["error"]["code"],
        -32602
    );
    assert_eq!(client.ask("textDocument/hover", json!({}))["error"]["code"], -32601);
    assert_eq!(client.tell("didClose", json!({})), json!([]));
    client.ask("shutdown", json!({}));
    client.send(Notification::new("exit".into(), ()));
    assert!(client.server.wait().unwrap().success());
}
