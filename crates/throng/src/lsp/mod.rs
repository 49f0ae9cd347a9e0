//! `throng lsp`: the language server, on standard input and output.

mod answers;
mod checker;
mod cursor;
mod documents;

use documents::Documents;
use lsp_server::{Connection, ErrorCode, Message, Request, Response};
use serde_json::{Value, json};

pub(crate) fn serve() -> Result<(), Box<dyn std::error::Error>> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "completionProvider": { "triggerCharacters": ["."] },
        "hoverProvider": true,
        "definitionProvider": true,
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
    }))?;
    let (mut documents, outbox) = (Documents::default(), connection.sender.clone());
    let checker = checker::start(move |message| drop(outbox.send(message)))?;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => return Ok(()),
            Message::Request(request) => {
                connection.sender.send(answer(&documents, request).into())?
            }
            Message::Notification(note) if note.method == "exit" => {
                return Err("told to exit without a shutdown".into());
            }
            Message::Notification(note) => {
                if documents.apply(&note.method, &note.params).is_some() {
                    checker.send(documents.clone())?;
                }
            }
            Message::Response(_) => {}
        }
    }
    drop((checker, connection));
    Ok(threads.join()?)
}

fn answer(documents: &Documents, Request { id, method, params }: Request) -> Response {
    let handler: fn(&answers::Query) -> Option<Value> = match method.as_str() {
        "textDocument/completion" => answers::completion,
        "textDocument/hover" => answers::hover,
        "textDocument/definition" => answers::definition,
        "textDocument/documentSymbol" => answers::outline,
        "textDocument/formatting" => answers::formatting,
        _ => {
            return Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("{method} is not supported"),
            );
        }
    };
    Response::new_ok(
        id,
        answers::Query::new(documents, &params)
            .as_ref()
            .and_then(handler),
    )
}
