//! Times of day, as times of the run.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::read::clock::{self, DAY};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::schema::{Key, Type};
use crate::scope::entry_of;
use crate::value::{Scalar, Sort, Text, Value};
use throng_syntax::Span;

const SPAN_HINT: &str = "for a span of time, write `40 s`, or head its column like `dwell (mm:ss)`";

impl Checker<'_> {
    /// The value of a key of the `scenario`, if it is written.
    fn scenario_value(&mut self, name: &str, used_at: Span) -> Option<Checked<Value>> {
        let scenario = self.scope.all(Kind::Scenario).first()?;
        let key = self.scope.schema(Kind::Scenario).key(name)?;
        Some(self.once(entry_of(scenario, key)?, key, used_at))
    }

    /// The time of day at which the run starts, in seconds since midnight.
    pub(crate) fn starts(&mut self, used_at: Span) -> Checked<Option<f64>> {
        let Some(value) = self.scenario_value("starts", used_at) else {
            return Ok(None);
        };
        let Text { text, span } = value?.to();
        match clock::time_of_day(&text) {
            Some(seconds) if seconds < DAY => Ok(Some(seconds)),
            _ => self.fail(
                span,
                format!("`{text}` is not a time of day"),
                "write it like \"08:00\" or \"17:45:30\"",
            ),
        }
    }

    /// How far after the start a time of day may lie on the next day: half a day, or the whole run
    /// if that is longer.
    fn reach_past_midnight(&mut self, used_at: Span) -> Checked<f64> {
        if std::mem::replace(&mut self.is_reading_duration, true) {
            return Ok(DAY);
        }
        let duration = self.scenario_value("duration", used_at).transpose();
        self.is_reading_duration = false;
        Ok(duration?
            .map_or(0.0, |duration| duration.to::<f64>())
            .max(DAY / 2.0))
    }

    /// The time of the run that `text` means, which is `seconds` after midnight. In a sum or a
    /// comparison it may be negative.
    pub(super) fn time_of_run(
        &mut self,
        text: &str,
        seconds: f64,
        span: Span,
        key: &Key,
    ) -> Checked<Scalar> {
        let Some(starts) = self.starts(span)? else {
            if self.scope.excuses("scenario") {
                return Err(Reported);
            }
            let message =
                format!("`{text}` is a time of day, but the scenario does not say when it starts");
            let hint = format!("add `starts: \"08:00\"` to the `scenario`; {SPAN_HINT}");
            return self.fail(span, message, hint);
        };
        let mut time = seconds - starts;
        if time < 0.0 && time + DAY <= self.reach_past_midnight(span)? {
            time += DAY;
        }
        if matches!(key.ty, Type::Number(_, (least, _)) if time < 0.0 && least >= 0.0) {
            let message = format!(
                "`{text}` is before the scenario starts, at {}",
                clock::written(starts)
            );
            let hint = match seconds {
                ..3600.0 => SPAN_HINT,
                _ => "start earlier, or leave it out with a condition like `if row.time >= 0 s`",
            };
            return self.fail(span, message, hint);
        }
        Ok(Scalar::constant(time, Sort::Number(Dimension::TIME)))
    }
}
