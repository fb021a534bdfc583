//! The protocol's life cycle, and the open documents.

use crate::answers::{self, Lua};
use lsp_server::{ErrorCode, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::HashMap;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Uninitialized,
    Running,
    ShutDown,
}

/// Why a request has no result.
struct Refusal(ErrorCode, &'static str);

#[derive(Default)]
pub struct Server {
    phase: Phase,
    documents: HashMap<String, Lua>,
}

impl Server {
    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        match self.result(&method, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, why)) => {
                Response::new_err(id, code as i32, format!("{method}: {why}"))
            }
        }
    }

    fn result(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Uninitialized, "initialize") if !params.is_object() => Err(Refusal(
                ErrorCode::InvalidParams,
                "the parameters must be an object",
            )),
            (Phase::Uninitialized, "initialize") => {
                self.phase = Phase::Running;
                Ok(json!({ "capabilities": capabilities() }))
            }
            (Phase::Uninitialized, _) => Err(Refusal(
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first",
            )),
            (Phase::ShutDown, _) => Err(Refusal(
                ErrorCode::InvalidRequest,
                "the server is shut down",
            )),
            (Phase::Running, "initialize") => Err(Refusal(
                ErrorCode::InvalidRequest,
                "the server is already initialized",
            )),
            (Phase::Running, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, "textDocument/completion") => self.ask(answers::completions, params),
            (Phase::Running, "textDocument/selectionRange") => {
                self.ask(answers::selection_ranges, params)
            }
            (Phase::Running, _) => Err(Refusal(ErrorCode::MethodNotFound, "no such method")),
        }
    }

    /// Puts a question to the document that `params` names.
    fn ask(
        &self,
        question: fn(&Lua, &Value) -> Option<Value>,
        params: &Value,
    ) -> Result<Value, Refusal> {
        let uri = params["textDocument"]["uri"].as_str();
        let document = uri.and_then(|uri| self.documents.get(uri));
        document
            .and_then(|document| question(document, params))
            .ok_or(Refusal(
                ErrorCode::InvalidParams,
                "no such document or position",
            ))
    }

    /// Follows a change, and returns the new diagnostics. Any other notification is dropped, as are
    /// all before `initialize` and after `shutdown`.
    pub fn follow(
        &mut self,
        Notification { method, params }: &Notification,
    ) -> Option<Notification> {
        if self.phase != Phase::Running {
            return None;
        }
        let file = &params["textDocument"];
        let uri = file["uri"].as_str()?;
        match &**method {
            "textDocument/didOpen" => {
                self.documents
                    .insert(uri.into(), Lua::new(file["text"].as_str()?));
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
        let mut published = json!({ "uri": uri, "diagnostics": [] });
        if let Some(document) = self.documents.get(uri) {
            published["diagnostics"] = answers::diagnostics(document, uri).into();
            // The version is optional, but may not be null.
            if let Some(version) = file["version"].as_i64() {
                published["version"] = version.into();
            }
        }
        Some(Notification::new(
            "textDocument/publishDiagnostics".into(),
            published,
        ))
    }
}

fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
        "completionProvider": {},
        "selectionRangeProvider": true,
    })
}
