//! Values for `param`s that come from outside the script.

use crate::check::Checker;
use crate::context::{Checked, Context};
use crate::read::{text, yaml};
use crate::{files, members};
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

/// A setting with a source text of its own, for diagnostics to point into.
pub(crate) struct Placed {
    setting: Setting,
    name: Word,
    value: Span,
}

/// The settings that the overrides hold, in order.
pub(crate) fn gather(context: &mut Context, overrides: &[Override]) -> Vec<Placed> {
    let mut placed = Vec::new();
    for each in overrides {
        let (file, found) = match each {
            Override::One(setting) => (None, vec![(setting.clone(), 1)]),
            Override::File(path) => (
                Some(path.display().to_string()),
                read(context, path).unwrap_or_default(),
            ),
        };
        for (Setting { name, value }, line) in found {
            let setting = Setting {
                name: members::normal_name(&name),
                value: value.trim().to_owned(),
            };
            let origin = file.as_deref().map(|file| Origin { file, line });
            placed.push(place(context, setting, origin));
        }
    }
    placed
}

/// Puts the settings in force, and gives those that no later one overrides.
pub(crate) fn apply(checker: &mut Checker, placed: &[Placed]) -> Vec<Setting> {
    let mut settings: Vec<Setting> = Vec::new();
    for Placed {
        setting,
        name,
        value,
    } in placed
    {
        if checker.set(name.clone(), *value).is_ok() {
            settings.retain(|earlier| earlier.name != setting.name);
            settings.push(setting.clone());
        }
    }
    settings
}

/// Puts one more setting in force.
pub(crate) fn take(
    checker: &mut Checker,
    setting: &Setting,
    origin: Option<Origin>,
) -> Checked<()> {
    let placed = place(&mut checker.context, setting.clone(), origin);
    checker.set(placed.name, placed.value)
}

/// If the setting comes from a file, blank lines put it on the line where that file has it.
fn place(context: &mut Context, setting: Setting, origin: Option<Origin>) -> Placed {
    let Setting { name, value } = &setting;
    let joint = if origin.is_some() { ": " } else { "=" };
    let Origin { file, line } = origin.unwrap_or(Origin {
        file: "--set",
        line: 1,
    });
    let text = format!("{}{name}{joint}{value}", "\n".repeat(line - 1));
    let start = line - 1;
    let end = text.len();
    let file = context.sources.add(file, text);
    let word = Word {
        text: name.clone(),
        span: Span::new(file, start..start + name.len()),
    };
    Placed {
        name: word,
        value: Span::new(file, end - value.len()..end),
        setting,
    }
}

/// The settings in a file, each with its line.
fn read(context: &mut Context, path: &Path) -> Checked<Vec<(Setting, usize)>> {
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
