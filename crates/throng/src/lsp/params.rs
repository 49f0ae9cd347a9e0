//! What the server reads of a message from the editor.
//!
//! The parameter types of `lsp-types` refuse a whole message for a missing field that the server
//! never uses, or for a URI with an unescaped `[` or `ü`. So only their parts are used here.

use lsp_types::{Position, TextDocumentContentChangeEvent};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Params {
    pub text_document: TextDocument,
    /// The cursor, in a request that has one.
    #[serde(default)]
    pub position: Position,
    #[serde(default)]
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Deserialize)]
pub(super) struct TextDocument {
    pub uri: String,
    /// The content of a document that is being opened.
    pub text: Option<String>,
}

impl Params {
    /// None for a message that is not about a document.
    pub(super) fn read(params: serde_json::Value) -> Option<Params> {
        serde_json::from_value(params).ok()
    }
}
