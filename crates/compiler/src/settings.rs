//! Values for `param`s that come from outside the script.

use crate::check::Checker;
use crate::context::Checked;
use crate::files;
use crate::read::{text, yaml};
use std::path::{Path, PathBuf};
use throng_bundle::Setting;
use throng_syntax::tree::Word;
use throng_syntax::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub enum Override {
    One(Setting),
    /// A YAML file of `name: value`.
    File(PathBuf),
}

/// The line of a file that a setting stands on.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub file: &'a str,
    pub line: usize,
}

/// Applies the overrides, and gives those in force.
pub(crate) fn apply(checker: &mut Checker, overrides: &[Override]) -> Vec<Setting> {
    let mut settings: Vec<Setting> = Vec::new();
    for each in overrides {
        let (file, found) = match each {
            Override::One(setting) => (None, vec![(setting.clone(), 1)]),
            Override::File(path) => (
                Some(path.display().to_string()),
                read(checker, path).unwrap_or_default(),
            ),
        };
        for (Setting { name, value }, line) in found {
            let setting = Setting {
                name,
                value: value.trim().to_owned(),
            };
            if take(
                checker,
                &setting,
                file.as_deref().map(|file| Origin { file, line }),
            )
            .is_ok()
            {
                settings.retain(|earlier| earlier.name != setting.name);
                settings.push(setting);
            }
        }
    }
    settings
}

/// Puts a setting in force. It gets a source text of its own for diagnostics to point into. If it
/// comes from a file, blank lines put it on the line where that file has it.
pub(crate) fn take(
    checker: &mut Checker,
    Setting { name, value }: &Setting,
    origin: Option<Origin>,
) -> Checked<()> {
    let joint = if origin.is_some() { ": " } else { "=" };
    let Origin { file, line } = origin.unwrap_or(Origin {
        file: "--set",
        line: 1,
    });
    let text = format!("{}{name}{joint}{value}", "\n".repeat(line - 1));
    let start = line - 1;
    let end = text.len();
    let file = checker.context.sources.add(file, text);
    let word = Word {
        text: name.clone(),
        span: Span::new(file, start..start + name.len()),
    };
    checker.set(word, Span::new(file, end - value.len()..end))
}

/// The settings in a file, each with its line.
fn read(checker: &mut Checker, path: &Path) -> Checked<Vec<(Setting, usize)>> {
    let context = &mut checker.context;
    let shown = path.display();
    let bytes = files::read_bounded(path).map_err(|error| {
        context.report(Diagnostic::error(
            None,
            format!("cannot read `{shown}`: {}", files::describe(&error)),
        ))
    })?;
    let mut file = None;
    let parameters = text::decode(&bytes).and_then(|decoded| {
        file = Some(
            context
                .sources
                .add(shown.to_string(), decoded.text.as_str()),
        );
        yaml::parameters(
            &decoded.text,
            "write one `name: value` to a line, like `door: 1.5 m`",
        )
    });
    match parameters {
        Ok(all) => Ok(all
            .into_iter()
            .map(|p| {
                (
                    Setting {
                        name: p.name,
                        value: p.value,
                    },
                    p.line,
                )
            })
            .collect()),
        Err(fault) => {
            let span = file.zip(fault.at).map(|(file, at)| Span::new(file, at));
            context.fail(
                Diagnostic::error(span, format!("cannot use `{shown}`: {}", fault.message))
                    .hint(fault.hint),
            )
        }
    }
}
