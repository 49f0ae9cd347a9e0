//! A place in a JSON tree that knows its own path, for messages.

use crate::limits;
use crate::read::Fault;
use serde_json::Value;

#[derive(Clone)]
pub(super) struct Node<'a> {
    value: &'a Value,
    path: String,
}

impl<'a> Node<'a> {
    pub(super) fn root(value: &'a Value) -> Self {
        Node {
            value,
            path: String::new(),
        }
    }

    pub(super) fn get(&self, key: &str) -> Node<'a> {
        Node {
            value: &self.value[key],
            path: format!(
                "{}{}{key}",
                self.path,
                if self.path.is_empty() { "" } else { "." }
            ),
        }
    }

    /// This one, or the other if this one is missing: formats rename their keys.
    pub(super) fn or(self, other: Node<'a>) -> Node<'a> {
        if self.exists() { self } else { other }
    }

    pub(super) fn exists(&self) -> bool {
        !self.value.is_null()
    }

    /// It holds anything but nothing, false, 0 or an empty collection.
    pub(super) fn is_used(&self) -> bool {
        match self.value {
            Value::Array(items) => !items.is_empty(),
            Value::Object(entries) => !entries.is_empty(),
            Value::Bool(truth) => *truth,
            other => !other.is_null() && other.as_f64() != Some(0.0),
        }
    }

    pub(super) fn items(&self) -> Vec<Node<'a>> {
        let items = self.value.as_array().into_iter().flatten().enumerate();
        items
            .map(|(index, value)| Node {
                value,
                path: format!("{}[{index}]", self.path),
            })
            .collect()
    }

    pub(super) fn entries(&self) -> Vec<(&'a str, Node<'a>)> {
        self.value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, _)| (key.as_str(), self.get(key)))
            .collect()
    }

    pub(super) fn text(&self) -> &'a str {
        self.value.as_str().unwrap_or_default()
    }

    pub(super) fn number(&self) -> Result<f64, Fault> {
        let number = self
            .value
            .as_f64()
            .or_else(|| self.text().trim().parse().ok());
        number
            .filter(|number| number.abs() <= limits::COORDINATE)
            .ok_or_else(|| self.fault("a number"))
    }

    pub(super) fn number_or(&self, default: f64) -> Result<f64, Fault> {
        if self.exists() {
            self.number()
        } else {
            Ok(default)
        }
    }

    pub(super) fn fault(&self, wanted: &str) -> Fault {
        let state = if self.exists() {
            format!("is not {wanted}")
        } else {
            "is missing".to_owned()
        };
        Fault::new(
            format!("`{}` {state}", self.path),
            "open it in its own program and save it again",
        )
    }
}
