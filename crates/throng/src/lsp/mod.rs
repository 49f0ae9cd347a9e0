//! `throng lsp`: the language server, on standard input and output.

mod answers;
mod checker;
mod cursor;
mod documents;
mod params;
mod uris;

use answers::Query;
use documents::Documents;
use lsp_server::{Connection, ErrorCode, Message, Request, Response};
use lsp_types::notification::{Exit, Notification as _};
use lsp_types::request::{
    Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest, Request as _,
};
use lsp_types::{
    CompletionOptions, OneOf, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use params::Params;

pub(crate) fn serve() -> Result<(), Box<dyn std::error::Error>> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(serde_json::to_value(capabilities())?)?;
    let mut documents = Documents::default();
    let outbox = connection.sender.clone();
    let checker = checker::start(move |message| drop(outbox.send(message)))?;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => return Ok(()),
            Message::Request(request) => {
                connection.sender.send(answer(&documents, request).into())?
            }
            Message::Notification(note) if note.method == Exit::METHOD => {
                return Err("told to exit without a shutdown".into());
            }
            Message::Notification(note) => {
                let params = Params::read(note.params);
                if params.is_some_and(|params| documents.apply(&note.method, params)) {
                    checker.send(documents.clone())?;
                }
            }
            Message::Response(_) => {}
        }
    }
    // The thread that writes ends once nobody can send to it.
    drop(checker);
    drop(connection);
    Ok(threads.join()?)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".to_owned()]),
            ..Default::default()
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

/// A request that names no document is answered with null.
fn answer(documents: &Documents, Request { id, method, params }: Request) -> Response {
    let query = Params::read(params).map(|params| Query::new(documents, &params));
    let query = query.as_ref();
    match method.as_str() {
        Completion::METHOD => Response::new_ok(id, query.and_then(answers::completion)),
        HoverRequest::METHOD => Response::new_ok(id, query.and_then(answers::hover)),
        GotoDefinition::METHOD => Response::new_ok(id, query.and_then(answers::definition)),
        DocumentSymbolRequest::METHOD => Response::new_ok(id, query.map(answers::outline)),
        Formatting::METHOD => Response::new_ok(id, query.and_then(answers::formatting)),
        _ => Response::new_err(
            id,
            ErrorCode::MethodNotFound as i32,
            format!("{method} is not supported"),
        ),
    }
}
