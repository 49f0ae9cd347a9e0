//! The `scenario` declaration.

use crate::check::Checker;

use crate::fields::declaration;
use crate::fields::spec::{TEXT, number, one_of, time, whole};
use crate::files;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::Text;
use throng_bundle::{Flows, MAX_DURATION, Movement, Routing, STEP_RANGE};
use throng_syntax::Span;

declaration! {
    /// Settings for the whole run. Without it, the title is the script's file name.
    struct ScenarioDecl for Kind::Scenario;

    /// The time limit. A run also ends when nobody remains or is due.
    duration: f64 = time(0.001, MAX_DURATION).or("1 h"),
    /// The time of day at which the run starts, like "08:00". A text like "08:01:30" then stands
    /// for a time of the run, and the report shows the clock.
    starts: Option<Text> = TEXT.optional(),
    /// The same seed gives the same run. `--seed` overrides it.
    seed: u64 = whole(0, 9_000_000_000_000_000).or("1"),
    /// The time step: by default 0.1 s, and 0.025 s under `social_force`.
    step: Option<f64> = number(Dimension::TIME, STEP_RANGE).optional(),
    /// The movement model.
    movement: Movement = one_of().or("velocity"),
    /// How people find their way to a goal: by the time that they expect it to take, counting the
    /// queues, or with no notice of other people.
    routing: Routing = one_of().or("quickest"),
    /// How many people doors, gaps, flights and exits pass: as many as the movement model brings
    /// through, or no more than the SFPE Handbook gives for their effective widths.
    flows: Flows = one_of().or("measured"),
}

/// The model that a setting picks, or else the scenario's. After an error it is the default, so
/// that the maps can still be checked.
pub(super) fn movement(checker: &mut Checker, scenario: Option<&ScenarioDecl>) -> Movement {
    let chosen = match checker.set_movement() {
        Some(setting) => setting.ok(),
        None => scenario.map(|scenario| scenario.movement.value),
    };
    chosen.unwrap_or_default()
}

/// `top` is the start of the main script.
pub(super) fn title(checker: &Checker, top: Span) -> String {
    let scenario = checker.scope.all(Kind::Scenario).first();
    match scenario.and_then(|scenario| scenario.title.as_ref()) {
        Some(title) => title.text.clone(),
        None => {
            let (_, file_name) = files::split(checker.context.path_of(top.file));
            file_name.trim_end_matches(".throng").to_owned()
        }
    }
}
