//! Reads YAML. `serde_yaml` is no longer maintained, so no other module may name it.

use super::{Fault, lines};
use serde_yaml::Value;

/// One `name: value` of a parameter file, with the value as Throng source text.
pub(crate) struct Parameter {
    pub name: String,
    pub value: String,
    /// Counted from 1.
    pub line: usize,
}

const FORM: &str = "write one `name: value` to a line, like `door: 1.5 m`";

pub(crate) fn parameters(text: &str) -> Result<Vec<Parameter>, Fault> {
    let text_for_yaml = text.replace('\u{a0}', " ");
    let document: Value = serde_yaml::from_str(&text_for_yaml).map_err(|error| {
        let at = error.location().and_then(|location| lines(text).nth(location.line() - 1)).map(|(_, at)| at);
        Fault { at, ..Fault::new(format!("it is not valid YAML: {error}"), FORM) }
    })?;
    let mapping = match document {
        Value::Null => return Ok(Vec::new()),
        Value::Mapping(mapping) => mapping,
        _ => {
            return Err(Fault {
                at: lines(text).next().map(|(_, at)| at),
                ..Fault::new("it names no parameters", FORM)
            });
        }
    };
    let parameter = |(key, value): (Value, Value)| {
        let name = source_text(&key).unwrap_or_default();
        let names_it =
            |line: &str| line.split(':').next().is_some_and(|key| key.trim().trim_matches(['"', '\'']) == name);
        let (index, (_, at)) = lines(text).enumerate().find(|(_, (line, _))| names_it(line)).unwrap_or((0, ("", 0..0)));
        let value =
            source_text(&value).ok_or_else(|| Fault::new(format!("`{name}` has no simple value"), FORM).at(at))?;
        Ok(Parameter { name, value, line: index + 1 })
    };
    mapping.into_iter().map(parameter).collect()
}

fn source_text(value: &Value) -> Option<String> {
    match value {
        Value::Bool(value) => Some(value.to_string()),
        Value::Number(value) => Some(value.to_string()),
        Value::String(value) => Some(value.clone()),
        Value::Sequence(items) => {
            Some(format!("[{}]", items.iter().map(source_text).collect::<Option<Vec<_>>>()?.join(", ")))
        }
        Value::Null | Value::Mapping(_) | Value::Tagged(_) => None,
    }
}
