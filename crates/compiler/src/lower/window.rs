//! The time between a declaration's `start` and its `until`.

use crate::check::Checker;
use crate::context::Checked;
use crate::fields::Field;

pub(super) fn check_window(
    checker: &mut Checker,
    start: &Field<f64>,
    until: &Field<Option<f64>>,
) -> Checked<()> {
    if until.value.is_some_and(|until| until <= start.value) {
        let hint = "both count from the start of the run";
        return checker.fail(until.span, "`until` must be later than `start`", hint);
    }
    Ok(())
}
