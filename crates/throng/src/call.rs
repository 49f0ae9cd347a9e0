//! What a registered function gets when a script calls it.

use throng_bundle::{GlobalId, Scenario};

/// One execution of `call NAME(...)`. Calls in one step come in the order of the callers' ids.
pub struct Call<'a> {
    pub(crate) inner: throng_runtime::Call<'a>,
    pub(crate) scenario: &'a Scenario,
}

impl Call<'_> {
    /// In SI units, with 1 for true and 0 for false.
    pub fn arguments(&self) -> &[f64] {
        self.inner.arguments
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.inner.time
    }

    /// The id of the person who calls; None for a callback at top level.
    pub fn person(&self) -> Option<u32> {
        self.inner.caller.map(|caller| caller.id.0)
    }

    /// Where that person is, in the script's coordinates.
    pub fn position(&self) -> Option<[f64; 2]> {
        self.inner
            .caller
            .map(|caller| self.scenario.maps[caller.map].to_world(caller.position))
    }

    /// The value of a global `var` or a `signal`, if there is one of this name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.scenario
            .program
            .global(name)
            .map(|index| self.inner.globals[index])
    }

    /// Changes a global `var` or a `signal`; the caller's next statement sees it.
    pub fn set(&mut self, name: &str, value: impl Into<f64>) -> Result<(), crate::Error> {
        let (index, value) = settable(self.scenario, name, value.into())?;
        self.inner.globals[index] = value;
        Ok(())
    }
}

/// The index of a global, and the value as it is stored there.
pub(crate) fn settable(
    scenario: &Scenario,
    name: &str,
    value: f64,
) -> Result<(GlobalId, f64), crate::Error> {
    match scenario.program.global(name) {
        None => Err(crate::Error::saying(format!(
            "there is no global `var` or `signal` called `{name}`"
        ))),
        Some(_) if !value.is_finite() => Err(crate::Error::saying(format!(
            "`{name}` cannot be set to {value}"
        ))),
        Some(index) if scenario.program.globals[index].is_condition => {
            Ok((index, f64::from(value != 0.0)))
        }
        Some(index) => Ok((index, value)),
    }
}
