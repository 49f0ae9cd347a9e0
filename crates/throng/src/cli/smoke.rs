//! What the commands say of smoke.

use super::terminal::{self, printable, say};
use super::{Outcome, options, start};
use crate::load::Messages;
use serde_json::{Value, json};
use std::sync::Arc;
use throng_bundle::{Air, Atmosphere, Bundle, MapId, Scenario, Smoke, Tenability};
use throng_record::study::Results;
use throng_record::{Summary, WorstPlace};
use throng_report::counted;
use throng_syntax::{Diagnostic, Severity};

/// The air at one place and time.
pub(super) struct Reading {
    air: Air,
    visibility: f32,
}

/// With six digits, which hides the noise of `f32`.
fn shown(value: f32) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value.into())
}

/// Smoke that depends on what people do needs the run up to that time.
fn atmosphere_at(bundle: &Bundle, smoke: &Smoke, time: f64, can_run: bool) -> Outcome<Atmosphere> {
    let mut atmosphere = Atmosphere::default();
    if let Some(hazes) = throng_record::hazes_at(smoke, time) {
        atmosphere.set_hazes(smoke, &hazes);
    } else if can_run {
        let mut simulation = start(Arc::new(bundle.clone()), options())?;
        let end = time.min(bundle.scenario.duration);
        while simulation.time() + bundle.scenario.step <= end + 1e-9 && simulation.fault().is_none()
        {
            simulation.step();
        }
        super::check_fault(&simulation)?;
        atmosphere = simulation.atmosphere().cloned().unwrap_or_default();
    }
    atmosphere.set_time(bundle, time);
    Ok(atmosphere)
}

impl Reading {
    /// A bundle that was compiled with errors must not be run.
    pub(super) fn at(
        bundle: &Bundle,
        map: MapId,
        point: [f64; 2],
        time: f64,
        can_run: bool,
    ) -> Outcome<Reading> {
        let Some(smoke) = &bundle.scenario.smoke else {
            return Ok(Reading {
                air: Air::FRESH,
                visibility: Tenability::MAX_VISIBILITY,
            });
        };
        let p = bundle.scenario.maps[map].to_local(point);
        let air = atmosphere_at(bundle, smoke, time, can_run)?.air(bundle, map, p);
        Ok(Reading {
            air,
            visibility: smoke.tenability.visibility(air.extinction),
        })
    }

    pub(super) fn to_json(&self) -> Value {
        json!({
            "extinction": shown(self.air.extinction),
            "visibility": shown(self.visibility),
            "temperature": shown(self.air.temperature),
            "co": shown(self.air.co),
            "co2": shown(self.air.co2),
            "o2": shown(self.air.o2),
        })
    }

    pub(super) fn to_text(&self) -> String {
        let Air {
            extinction,
            temperature,
            co,
            co2,
            o2,
        } = self.air;
        format!(
            "smoke: extinction {extinction:.3} /m, visibility {:.1} m, {temperature:.1} C, \
             CO {co:.0} ppm, CO2 {co2:.2}%, O2 {o2:.2}%",
            self.visibility
        )
    }
}

fn margin_text(least: f64, worst: Option<&WorstPlace>) -> String {
    let Some(WorstPlace {
        map,
        room,
        at: [x, y],
        aset,
        rset,
    }) = worst
    else {
        return format!("at least {least:.1} s; no limit is passed where anyone has been");
    };
    let room = room.as_ref().filter(|room| *room != map);
    let room = room.map_or(String::new(), |room| format!(" in {room}"));
    printable(&format!(
        "{least:.1} s, at ({x}, {y}){room} on {map} (ASET {aset:.1} s, RSET {rset:.1} s)"
    ))
}

fn warn_of_short_data(message: String) {
    let hint =
        "their last frame was held, which may flatter the results; let FDS compute for longer";
    terminal::show(&Messages::of(Diagnostic {
        severity: Severity::Warning,
        ..Diagnostic::error(None, message).hint(hint)
    }));
}

/// The lines of a run's summary.
pub(super) fn tell_of_run(scenario: &Scenario, summary: &Summary) {
    let Some((smoke, figures)) = scenario.smoke.as_ref().zip(summary.smoke.as_ref()) else {
        return;
    };
    if let Some(least) = summary.min_margin {
        say(format!(
            "  least margin: {}",
            margin_text(least, figures.worst_place.as_ref())
        ));
    } else if figures.past_data > 0.0 {
        say("  least margin: unknown".to_owned());
    }
    if smoke.hazes.is_empty() && !smoke.has_computed_gases() {
        say("  greatest dose: none, since the FDS data have no CO, CO2 or O2");
    } else {
        let overcome = counted(
            summary.agents.incapacitated.unwrap_or(0).into(),
            "person",
            "people",
        );
        say(format!(
            "  greatest dose: {:.3}, with {overcome} incapacitated",
            summary.max_dose.unwrap_or(0.0)
        ));
    }
    if figures.past_data > 0.0 {
        warn_of_short_data(format!(
            "the run outlasts the fire by {:.1} s: the FDS data end at {:.1} s",
            figures.past_data,
            summary.simulated_time - figures.past_data
        ));
    }
}

/// The lines of a study's summary: the design with the least margin over its seeds.
pub(super) fn tell_of_study(results: &Results) {
    let margins = results
        .designs
        .iter()
        .zip(1..)
        .filter_map(|(design, number)| {
            let margins = design.margins.as_ref()?;
            Some((margins.least?, margins.worst.as_ref(), number))
        });
    if let Some((least, worst, number)) = margins.min_by(|a, b| a.0.total_cmp(&b.0)) {
        say(format!(
            "  least margin, in design {number}: {}",
            margin_text(least, worst)
        ));
    }
    let Some(column) = results
        .columns
        .iter()
        .find(|column| column.name == "smoke.past_data")
    else {
        return;
    };
    let late = results
        .runs()
        .filter(|(.., row)| row.get(column) > Some(0.0));
    if let count @ 1.. = late.count() {
        warn_of_short_data(format!(
            "{} the FDS data",
            counted(count as u64, "run outlasts", "runs outlast")
        ));
    }
}
