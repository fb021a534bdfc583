//! A language server for Lua, over standard input and output: live diagnostics, completion of
//! keywords, and selection ranges.

mod answers;

use answers::Lua;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::HashMap;

#[derive(Default)]
struct Server {
    documents: HashMap<String, Lua>,
}

impl Server {
    fn answer(&self, Request { id, method, params }: Request) -> Response {
        let answer = match &*method {
            "textDocument/completion" => answers::completions,
            "textDocument/selectionRange" => answers::selection_ranges,
            _ => return Response::new_err(id, ErrorCode::MethodNotFound as i32, method),
        };
        let document =
            params["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        match document.and_then(|document| answer(document, &params)) {
            Some(result) => Response::new_ok(id, result),
            None => Response::new_err(
                id,
                ErrorCode::InvalidParams as i32,
                "no such document or position".into(),
            ),
        }
    }

    /// Follows a change, and returns the new diagnostics.
    fn follow(&mut self, Notification { method, params }: &Notification) -> Option<Value> {
        let file = &params["textDocument"];
        let uri = file["uri"].as_str()?;
        match &**method {
            "textDocument/didOpen" => {
                _ = self.documents.insert(uri.into(), Lua::new(file["text"].as_str()?))
            }
            "textDocument/didClose" => _ = self.documents.remove(uri),
            "textDocument/didChange" => {
                let document = self.documents.get_mut(uri)?;
                for change in params["contentChanges"].as_array()? {
                    if answers::apply(document, change).is_none() {
                        eprintln!("a change does not fit the text of {uri:?}, and is left out");
                    }
                }
            }
            _ => return None,
        }
        let diagnostics =
            self.documents.get(uri).map(|document| answers::diagnostics(document, uri));
        Some(
            json!({ "uri": uri, "version": file["version"], "diagnostics": diagnostics.unwrap_or_default() }),
        )
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    const INCREMENTAL: u8 = 2;
    let ((connection, threads), mut server) = (Connection::stdio(), Server::default());
    connection.initialize(json!({
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
        "completionProvider": {},
        "selectionRangeProvider": true,
    }))?;
    for message in &connection.receiver {
        let reply = match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => break,
            Message::Request(request) => Some(server.answer(request).into()),
            Message::Notification(notification) => (server.follow(&notification)).map(|params| {
                Notification::new("textDocument/publishDiagnostics".into(), params).into()
            }),
            Message::Response(_) => None,
        };
        reply.into_iter().try_for_each(|reply| connection.sender.send(reply))?;
    }
    drop(connection);
    Ok(threads.join()?)
}
