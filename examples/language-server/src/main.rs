//! A language server for Lua, over standard input and output: live diagnostics, completion of
//! keywords, and selection ranges.

mod answers;
mod server;

use lsp_server::{ErrorCode, Message};
use serde_json::json;
use server::Server;
use std::io::{self, Write};
use std::process::ExitCode;

fn main() -> io::Result<ExitCode> {
    let mut input = io::stdin().lock();
    let mut output = io::stdout().lock();
    let mut server = Server::default();
    loop {
        let reply: Option<Message> = match Message::read(&mut input) {
            Ok(None) => break,
            Ok(Some(Message::Notification(notification))) if notification.method == "exit" => break,
            Ok(Some(Message::Notification(notification))) => {
                server.follow(&notification).map(Into::into)
            }
            Ok(Some(Message::Request(request))) => Some(server.answer(request).into()),
            Ok(Some(Message::Response(_))) => None,
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                refuse_unreadable(&mut output, &error)?;
                None
            }
            Err(error) => return Err(error),
        };
        if let Some(reply) = reply {
            reply.write(&mut output)?;
        }
    }
    Ok(if server.is_shut_down() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// Answers a message that cannot be read. The answer's `id` is null, which `Response` cannot hold.
fn refuse_unreadable(output: &mut impl Write, why: &io::Error) -> io::Result<()> {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": why.to_string() });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
