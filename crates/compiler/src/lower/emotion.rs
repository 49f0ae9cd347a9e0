//! The `emotion` declaration.

use crate::check::Checker;
use crate::context::{Checked, Reported, all};
use crate::fields::spec::{length, quantity};
use crate::fields::{Field, declaration};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::Quantity;
use throng_bundle::{Emotion, EmotionId, MAX_EMOTIONS, Table};

/// The greatest rate of decay or spread, per second.
const FASTEST: f64 = 1e6;

declaration! {
    /// An intensity from 0 to 1 that each person has. It is read and `set` like an agent's `var`.
    struct EmotionDecl for Kind::Emotion;

    /// The time in which it fades by a factor of e, or the rate; 0 for never.
    decay: Quantity = quantity().or("1 min"),
    /// The rate at which it rises toward the strongest in sight, or the time; 0 for not at all.
    spread: Quantity = quantity().or("1 /s"),
    /// How far off it can be seen.
    range: f32 = length(0.0, 100.0).or("5 m"),
}

pub(super) fn lower(checker: &mut Checker) -> Checked<Table<EmotionId, Emotion>> {
    let emotions: Vec<EmotionDecl> = checker.read_all()?;
    if let Some(extra) = emotions.get(MAX_EMOTIONS) {
        let message = format!("there are more than {MAX_EMOTIONS} emotions");
        let hint = "keep what does not spread in a `var` of the agent";
        return checker.fail(extra.span, message, hint);
    }
    all(emotions.into_iter().map(|emotion| emotion.lower(checker))).map(Table::from)
}

impl EmotionDecl {
    fn lower(self, checker: &mut Checker) -> Checked<Emotion> {
        let decay = rate(checker, &self.decay);
        let spread = rate(checker, &self.spread);
        Ok(Emotion {
            variable: checker.scope.id(&self.name).ok_or(Reported)?,
            name: self.name,
            decay: decay?,
            spread: spread?,
            range: self.range.value,
        })
    }
}

/// A rate, which may be given as the time that is its inverse.
fn rate(checker: &mut Checker, field: &Field<Quantity>) -> Checked<f64> {
    let Quantity { value, sort } = field.value;
    let fault = match sort.dimension() {
        _ if value < 0.0 => "cannot be negative".to_owned(),
        Dimension::TIME if value > 0.0 => return Ok((1.0 / value).min(FASTEST)),
        Dimension::TIME | Dimension::RATE | Dimension::NONE => return Ok(value.min(FASTEST)),
        _ => format!("needs a time or a rate, but this is {}", sort.describe()),
    };
    let hint = "write a time like `30 s`, or a rate like `0.5 /s`";
    checker.fail(field.span, format!("`{}` {fault}", field.key), hint)
}
