//! Reads YAML. `serde_yaml` is no longer maintained, so no other module may name it.

use super::{Fault, lines};
use crate::limits;
use serde_yaml::Value;
use std::ops::Range;

/// A value, with the key that it stands under.
pub(crate) struct Node {
    pub key: String,
    pub content: Content,
    /// The line that it is on, counted from 1, and that line's bytes.
    pub line: usize,
    pub at: Range<usize>,
}

pub(crate) enum Content {
    Nothing,
    Text(String),
    List(Vec<Node>),
    Entries(Vec<Node>),
}

impl Node {
    /// As Throng source text, if it is a plain value or a list of such.
    pub(crate) fn source_text(&self) -> Option<String> {
        match &self.content {
            Content::Text(text) => Some(text.clone()),
            Content::List(items) => Some(format!(
                "[{}]",
                items
                    .iter()
                    .map(Node::source_text)
                    .collect::<Option<Vec<_>>>()?
                    .join(", ")
            )),
            Content::Nothing | Content::Entries(_) => None,
        }
    }

    pub(crate) fn fault(&self, message: impl Into<String>, hint: impl Into<String>) -> Fault {
        Fault::new(message, hint).at(self.at.clone())
    }
}

/// The entries at the top of a file. `form` says what they should look like.
pub(crate) fn entries(text: &str, form: &str) -> Result<Vec<Node>, Fault> {
    let places: Vec<Range<usize>> = lines(text).map(|line| line.1).collect();
    let on_line =
        |index: usize, fault: Fault| fault.at(places[index.min(places.len() - 1)].clone());
    if text.len() > limits::YAML_BYTES {
        return Err(Fault::new(
            format!(
                "it is larger than the limit of {} MB",
                limits::YAML_BYTES >> 20
            ),
            form,
        ));
    }
    let mended: Vec<String> = text.split('\n').map(mend).collect();
    if let Some(index) = too_deep(&mended) {
        return Err(on_line(
            index,
            Fault::new(
                format!("it nests more than {} deep", limits::YAML_DEPTH),
                form,
            ),
        ));
    }
    let document: Value = serde_yaml::from_str(&mended.join("\n")).map_err(|error| {
        let index = error
            .location()
            .map_or(0, |location| location.line().saturating_sub(1));
        on_line(
            index,
            Fault::new(format!("it is not valid YAML: {error}"), form),
        )
    })?;
    match (Finder {
        lines: &mended,
        places: &places,
        index: 0,
    })
    .node(String::new(), document)
    .content
    {
        Content::Nothing => Ok(Vec::new()),
        Content::Entries(entries) => Ok(entries),
        _ => Err(on_line(0, Fault::new("it has no `key: value` lines", form))),
    }
}

/// Undoes what editors and word processors do to a line, and keeps the backslashes of a quoted
/// path.
fn mend(line: &str) -> String {
    let line = line
        .replace(['\u{a0}', '\u{202f}'], " ")
        .replace(['“', '”', '„'], "\"")
        .replace(['‘', '’'], "'");
    let line = line.replace('\t', "    ");
    match line.split_once(": \"") {
        Some((key, text)) if !text.contains("\\\\") && !text.contains("\\\"") => {
            format!("{key}: \"{}", text.replace('\\', "\\\\"))
        }
        _ => line,
    }
}

/// The parser takes quadratic time over deep brackets.
fn too_deep(lines: &[String]) -> Option<usize> {
    let mut depth = 0usize;
    lines.iter().position(|line| {
        line.bytes().any(|byte| {
            depth = (depth + usize::from(b"[{".contains(&byte)))
                .saturating_sub(usize::from(b"]}".contains(&byte)));
            depth > limits::YAML_DEPTH
        })
    })
}

/// Finds the lines of values, which the parser does not give, by going through the text in their
/// order.
struct Finder<'a> {
    lines: &'a [String],
    places: &'a [Range<usize>],
    index: usize,
}

impl Finder<'_> {
    /// So many lines ahead are looked at.
    const REACH: usize = 200;

    fn seek(&mut self, holds: impl Fn(&str) -> bool) {
        let mut code = self.lines[self.index..]
            .iter()
            .take(Finder::REACH)
            .map(|line| line.split('#').next().unwrap_or(line));
        self.index += code.position(holds).unwrap_or(0);
    }

    fn node(&mut self, key: String, value: Value) -> Node {
        let index = self.index;
        let content = match value {
            Value::Null => Content::Nothing,
            Value::Tagged(tagged) => self.node(String::new(), tagged.value).content,
            Value::Sequence(items) => Content::List(
                items
                    .into_iter()
                    .map(|item| self.item(&key, item))
                    .collect(),
            ),
            Value::Mapping(entries) => Content::Entries(
                entries
                    .into_iter()
                    .map(|(key, value)| self.entry(key, value))
                    .collect(),
            ),
            plain => Content::Text(plain_text(&plain)),
        };
        Node {
            key,
            content,
            line: index + 1,
            at: self.places[index].clone(),
        }
    }

    fn item(&mut self, key: &str, value: Value) -> Node {
        let text = plain_text(&value);
        self.seek(|line| line.contains(&text));
        self.node(key.to_owned(), value)
    }

    fn entry(&mut self, key: Value, value: Value) -> Node {
        let key = plain_text(&key).trim().to_owned();
        let names_it = |part: &str| {
            part.split_once(':')
                .is_some_and(|(own, _)| own.trim().trim_matches(['"', '\'']) == key)
        };
        self.seek(|line| line.split(['{', ',']).any(names_it));
        self.node(key, value)
    }
}

fn plain_text(value: &Value) -> String {
    match value {
        Value::Bool(value) => value.to_string(),
        Value::Number(value) => value.to_string(),
        Value::String(value) => value.clone(),
        _ => String::new(),
    }
}

/// One `name: value` of a parameter file, with the value as Throng source text.
pub(crate) struct Parameter {
    pub name: String,
    pub value: String,
    /// Counted from 1.
    pub line: usize,
}

pub(crate) fn parameters(text: &str, form: &str) -> Result<Vec<Parameter>, Fault> {
    let parameter = |node: Node| {
        let value = node
            .source_text()
            .ok_or_else(|| node.fault(format!("`{}` has no simple value", node.key), form))?;
        Ok(Parameter {
            name: node.key,
            value,
            line: node.line,
        })
    };
    entries(text, form)?.into_iter().map(parameter).collect()
}
