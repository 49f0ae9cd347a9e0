//! `people.csv`: a row for each person.

use crate::figures::Origin;
use crate::files::as_text;
use crate::{Error, Event, EventKind, Frame, PersonId, StoredRun, tidy};
use std::path::Path;
use throng_bundle::{AgentTypeId, GoalId, MapId, Scenario};
use throng_layers::Vec2;

const HEADINGS: [&str; 10] = [
    "id",
    "type",
    "origin",
    "destination",
    "appeared",
    "started",
    "left",
    "distance",
    "queued",
    "dose",
];

/// Times are in steps.
struct Row {
    agent: AgentTypeId,
    origin: Origin,
    /// The last one that they reached.
    goal: Option<GoalId>,
    appeared: u32,
    started: Option<u32>,
    left: Option<u32>,
    distance: f32,
    /// None where the recording has no totals: of the first release, or of an interrupted run.
    queued: Option<f32>,
    /// Where the last frame had them. It gives the distance where there are no totals.
    seen: Option<(MapId, Vec2)>,
}

pub(super) fn write(run: &StoredRun, path: &Path, shown: &Path) -> Result<(), Error> {
    let scenario = &run.bundle.scenario;
    let mut rows = Vec::new();
    run.recording.each_frame(scenario, |frame| {
        frame.events.iter().for_each(|event| note(&mut rows, event));
        follow(&mut rows, frame);
        Ok(())
    })?;
    let failed = Error::writing(shown);
    let mut table = csv::Writer::from_path(path).map_err(&failed)?;
    table.write_record(HEADINGS).map_err(&failed)?;
    let smoke = run.smoke();
    for (id, row) in (1..).zip(&rows) {
        let dose = smoke.and_then(|smoke| smoke.dose_of(PersonId(id)));
        (table.write_record(row.cells(id, dose, scenario))).map_err(&failed)?;
    }
    table.flush().map_err(Error::writing(shown))
}

fn note(rows: &mut Vec<Row>, event: &Event) {
    if let EventKind::Entered { agent, map, .. } = event.kind {
        rows.push(Row {
            agent,
            origin: Origin::Map(map),
            goal: None,
            appeared: event.step,
            started: None,
            left: None,
            distance: 0.0,
            queued: None,
            seen: None,
        });
    }
    let Some(row) = usize::from(event.person).checked_sub(1) else {
        return;
    };
    let row = &mut rows[row];
    match event.kind {
        EventKind::SetOut { goal: Some(_) } | EventKind::Wanders { now: true } => {
            row.started.get_or_insert(event.step);
        }
        EventKind::Arrived { goal } => row.goal = Some(goal),
        EventKind::Left => row.left = Some(event.step),
        EventKind::Totals {
            origin,
            distance,
            queued,
        } => {
            row.origin = origin;
            row.distance = distance;
            row.queued = Some(queued);
        }
        _ => {}
    }
}

fn follow(rows: &mut [Row], frame: &Frame) {
    for track in frame.tracks {
        let row = &mut rows[usize::from(track.id) - 1];
        let map = frame.person(track.id).map;
        let before = row.seen.replace((map, track.position()));
        if let Some((_, p)) = before.filter(|before| before.0 == map && row.queued.is_none()) {
            row.distance += p.distance(track.position());
        }
    }
}

impl Row {
    fn cells(&self, id: u32, dose: Option<f32>, scenario: &Scenario) -> [String; HEADINGS.len()] {
        let time = |step: Option<u32>| {
            step.map_or_else(String::new, |step| {
                tidy(f64::from(step) * scenario.step).to_string()
            })
        };
        let last_map = self.left.and(self.seen).map(|(map, _)| Origin::Map(map));
        let destination = self.goal.map(Origin::Goal).or(last_map);
        [
            id.to_string(),
            as_text(&scenario.agents[self.agent].name),
            as_text(self.origin.name(scenario)),
            as_text(destination.map_or("", |place| place.name(scenario))),
            time(Some(self.appeared)),
            time(self.started),
            time(self.left),
            format!("{:.2}", self.distance),
            (self.queued).map_or_else(String::new, |queued| format!("{queued:.1}")),
            dose.map_or_else(String::new, |dose| tidy(dose.into()).to_string()),
        ]
    }
}
