//! Emotions and groups.

use super::{Declared, declared};
use crate::check::{Checker, Entries, Scalar};
use crate::context::{Checked, Reported, all};
use crate::schema::units::Dimension;
use crate::scope::MEMORY;
use throng_bundle::VariableId;
use throng_bundle::{Emotion, Group, MAX_EMOTIONS, MAX_MEMBERS};

pub(super) fn emotions(checker: &mut Checker) -> Checked<Vec<Emotion>> {
    let emotions = declared(checker, "emotion")?;
    if let Some(extra) = emotions.get(MAX_EMOTIONS) {
        let message = format!("there are more than {MAX_EMOTIONS} emotions");
        return checker.fail(
            extra.entries.span,
            message,
            "keep what does not spread in a `var` of the agent",
        );
    }
    all(emotions.iter().map(|Declared { name, entries }| {
        let (decay, spread) = (
            rate(checker, entries, "decay"),
            rate(checker, entries, "spread"),
        );
        Ok(Emotion {
            name: (*name).to_owned(),
            variable: VariableId(checker.scope.find(MEMORY, name).ok_or(Reported)?),
            decay: decay?,
            spread: spread?,
            range: entries.get::<f64>("range") as f32,
        })
    }))
}

/// A rate, which may be given as the time that is its inverse.
fn rate(checker: &mut Checker, entries: &Entries, key: &str) -> Checked<f64> {
    let (value, sort): (f64, _) = (entries.get(key), entries.get::<Scalar>(key).sort);
    let hint = "write a time like `30 s`, or a rate like `0.5 /s`";
    match sort.dimension() {
        _ if value < 0.0 => checker.fail(
            entries.span_of(key),
            format!("`{key}` cannot be negative"),
            hint,
        ),
        Dimension::TIME if value > 0.0 => Ok((1.0 / value).min(1e6)),
        Dimension::TIME | Dimension::RATE | Dimension::NONE => Ok(value.min(1e6)),
        _ => checker.fail(
            entries.span_of(key),
            format!(
                "`{key}` needs a time or a rate, but this is {}",
                sort.describe()
            ),
            hint,
        ),
    }
}

pub(super) fn groups(checker: &mut Checker) -> Checked<Vec<Group>> {
    let groups = declared(checker, "group")?;
    all(groups.iter().map(|Declared { name, entries }| {
        let mut members = entries.names("members");
        if !(1..=MAX_MEMBERS).contains(&members.len()) {
            let message = format!(
                "a group has from 1 to {MAX_MEMBERS} members, not {}",
                members.len()
            );
            return checker.fail(
                entries.span_of("members"),
                message,
                "for example `[adult, adult, child]`",
            );
        }
        let wanted = entries.optional("leader").unwrap_or(members[0]);
        let Some(leader) = members.iter().position(|&member| member == wanted) else {
            return checker.fail(
                entries.span_of("leader"),
                "the leader is not among the members",
                "add this type to `members`",
            );
        };
        members[..=leader].rotate_right(1);
        Ok(Group {
            name: (*name).to_owned(),
            members,
            cohesion: entries.get::<f64>("cohesion") as f32,
        })
    }))
}
