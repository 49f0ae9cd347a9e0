//! Follows the smoke and the people in it through a run.

use super::aset::{self, NEVER};
use super::margins::{MarginMap, Margins, WorstPlace};
use super::stored::{HazeChange, Incapacitation, SmokeRecord};
use crate::Summary;
use crate::hundredths;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::sync::Arc;
use throng_bundle::{Bundle, HazeId, MapId, Smoke, Table};
use throng_runtime::Simulation;

/// The RSET of a cell that nobody has been in.
const UNVISITED: f32 = f32::NEG_INFINITY;
/// A haze's changes are kept at least this many seconds apart, and at least this share of the time
/// so far. So a long run keeps few more than a short one.
const HISTORY_INTERVAL: f64 = 0.5;
const HISTORY_SHARE: f64 = 5e-4;

/// The part of the summary that explains `min_margin` and `max_dose`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SmokeFigures {
    /// Null if nobody was in a place that is ever untenable. `min_margin` is then a lower bound.
    pub worst_place: Option<WorstPlace>,
    /// The seconds for which the run went on after the FDS data had ended.
    pub past_data: f64,
}

#[derive(Clone)]
pub(crate) struct SmokeWatch {
    /// For each cell of each map.
    rset: Table<MapId, Vec<f32>>,
    fire_aset: Arc<Table<MapId, Vec<f32>>>,
    /// When each haze first passes a limit: as seen, or as the clock will bring it about.
    haze_aset: Table<HazeId, f32>,
    history: Table<HazeId, Vec<HazeChange>>,
    /// Of those who have left, from person 1.
    doses: Vec<f32>,
    incapacitated: Vec<Incapacitation>,
    /// When someone was first overcome in a cell, by its map and index. That is its ASET at the latest.
    overcome_at: HashMap<(MapId, usize), f32>,
}

fn keep_dose(doses: &mut Vec<f32>, person: throng_runtime::Person) {
    let number = usize::from(person.id());
    doses.resize(doses.len().max(number), 0.0);
    doses[number - 1] = person.dose() as f32;
}

/// When the first of the FDS runs ends.
fn end_of_data(smoke: &Smoke) -> f64 {
    smoke
        .fires
        .iter()
        .map(|fire| fire.end)
        .fold(f64::INFINITY, f64::min)
}

impl SmokeWatch {
    /// None for a scenario without smoke.
    pub(crate) fn new(bundle: &Bundle) -> Option<SmokeWatch> {
        let smoke = bundle.scenario.smoke.as_ref()?;
        let unvisited = |map: MapId| vec![UNVISITED; bundle.terrains[map].grid.layer_len()];
        let forecast = |haze| aset::forecast(smoke, haze, bundle.scenario.duration);
        Some(SmokeWatch {
            rset: bundle.terrains.keys().map(unvisited).collect(),
            fire_aset: Arc::new(aset::of_fires(bundle, smoke)),
            haze_aset: smoke.hazes.iter().map(forecast).collect(),
            history: vec![Vec::new(); smoke.hazes.len()].into(),
            doses: Vec::new(),
            incapacitated: Vec::new(),
            overcome_at: HashMap::new(),
        })
    }

    pub(crate) fn observe(&mut self, simulation: &Simulation) {
        let bundle = simulation.bundle();
        let Some((smoke, atmosphere)) = bundle.scenario.smoke.as_ref().zip(simulation.atmosphere())
        else {
            return;
        };
        let time = simulation.time();
        for (haze, &air) in atmosphere.hazes().iter_enumerated() {
            if smoke.tenability.is_passed_by(&air) {
                self.haze_aset[haze] = self.haze_aset[haze].min(time as f32);
            }
            let interval = HISTORY_INTERVAL.max(time * HISTORY_SHARE) - 1e-6;
            let is_news = |last: &HazeChange| last.air != air && time - last.time >= interval;
            if self.history[haze].last().is_none_or(is_news) {
                self.history[haze].push(HazeChange { time, air });
            }
        }
        for person in simulation.people() {
            let cell = bundle.terrains[person.map()]
                .grid
                .index_at(person.position());
            self.rset[person.map()][cell] = time as f32;
        }
        for person in simulation.leavers() {
            keep_dose(&mut self.doses, person);
        }
        let earlier = self.incapacitated.len();
        for person in simulation.fallen().filter(|each| each.is_incapacitated()) {
            let cell = bundle.terrains[person.map()]
                .grid
                .index_at(person.position());
            self.overcome_at
                .entry((person.map(), cell))
                .or_insert(time as f32);
            let person = person.id();
            self.incapacitated.push(Incapacitation { person, time });
        }
        self.incapacitated[earlier..].sort_by_key(|each| each.person);
    }

    fn aset(&self, bundle: &Bundle, smoke: &Smoke, map: MapId, cell: usize) -> f32 {
        let grid = &bundle.terrains[map].grid;
        let blend = smoke
            .blends
            .get(smoke.maps[map].blend_of(bundle, grid, cell));
        let of_fires = self.fire_aset[map].get(cell).copied().unwrap_or(NEVER);
        let of_hazes = blend
            .into_iter()
            .flatten()
            .map(|&haze| self.haze_aset[haze]);
        let of_doses = self.overcome_at.get(&(map, cell)).copied();
        of_hazes.chain(of_doses).fold(of_fires, f32::min)
    }

    fn worst_place(&self, bundle: &Bundle, smoke: &Smoke) -> Option<WorstPlace> {
        let mut least = f32::INFINITY;
        let mut worst = None;
        for (map, rsets) in self.rset.iter_enumerated() {
            let cells = rsets
                .iter()
                .enumerate()
                .skip(bundle.terrains[map].grid.first_index());
            for (cell, &rset) in cells.filter(|(_, rset)| rset.is_finite()) {
                let margin = self.aset(bundle, smoke, map, cell) - rset;
                if margin < least {
                    least = margin;
                    worst = Some((map, cell));
                }
            }
        }
        let (map, cell) = worst?;
        let scenario = &bundle.scenario;
        let grid = &bundle.terrains[map].grid;
        let centre = grid.centre(grid.cell_of(cell));
        let mut declared = scenario.declared_rooms.iter();
        let declared = declared.find(|room| room.map == map && room.area.contains(centre));
        let found = || {
            Some(
                scenario.network.rooms[bundle.room_of(map, cell)?]
                    .name
                    .clone(),
            )
        };
        Some(WorstPlace {
            map: scenario.maps[map].name.clone(),
            room: declared.map(|room| room.name.clone()).or_else(found),
            at: scenario.maps[map].to_world(centre).map(hundredths),
            aset: hundredths(self.aset(bundle, smoke, map, cell).into()),
            rset: hundredths(self.rset[map][cell].into()),
        })
    }

    /// See [`Margins::least`].
    fn least_margin(
        &self,
        simulation: &Simulation,
        smoke: &Smoke,
        worst: Option<&WorstPlace>,
    ) -> Option<f64> {
        let now = simulation.time();
        let margin = worst.map(|worst| hundredths(worst.aset - worst.rset));
        // Whoever was still there when the data ended may have met anything.
        if now > end_of_data(smoke) {
            return margin.filter(|&margin| margin <= 0.0);
        }
        if margin.is_some() {
            return margin;
        }
        let of_haze = |haze| match aset::follows_the_clock(haze) {
            true => simulation.bundle().scenario.duration,
            false => now,
        };
        let known_until = smoke
            .hazes
            .iter()
            .map(of_haze)
            .fold(end_of_data(smoke), f64::min);
        let last = self
            .rset
            .iter()
            .flatten()
            .copied()
            .fold(UNVISITED, f32::max);
        last.is_finite()
            .then(|| hundredths(known_until.max(now) - f64::from(last)))
    }

    fn doses(&self, simulation: &Simulation) -> Vec<f32> {
        let mut doses = self.doses.clone();
        simulation
            .people()
            .for_each(|person| keep_dose(&mut doses, person));
        doses
    }

    pub(crate) fn margins(&self, simulation: &Simulation) -> Option<Margins> {
        let bundle = simulation.bundle();
        let smoke = bundle.scenario.smoke.as_ref()?;
        let on_map = |map| {
            MarginMap::new(bundle, map, |cell| {
                [self.aset(bundle, smoke, map, cell), self.rset[map][cell]]
            })
        };
        let worst = self.worst_place(bundle, smoke);
        Some(Margins {
            maps: self.rset.keys().map(on_map).collect(),
            least: self.least_margin(simulation, smoke, worst.as_ref()),
            worst,
        })
    }

    pub(crate) fn record(&self, simulation: &Simulation) -> Option<SmokeRecord> {
        Some(SmokeRecord {
            margins: self.margins(simulation)?,
            doses: self.doses(simulation),
            incapacitated: self.incapacitated.clone(),
            hazes: self.history.clone(),
        })
    }
}

/// Without smoke, a summary has only those of these figures that an expectation reads.
pub(crate) fn add_figures(
    watch: Option<&SmokeWatch>,
    simulation: &Simulation,
    summary: &mut Summary,
) {
    let bundle = simulation.bundle();
    let Some((watch, smoke)) = watch.zip(bundle.scenario.smoke.as_ref()) else {
        let is_read = |path: &[&str]| {
            bundle
                .scenario
                .figures
                .iter()
                .any(|figure| figure.path == path)
        };
        summary.max_dose = is_read(&["max_dose"]).then_some(0.0);
        summary.agents.incapacitated = is_read(&["agents", "incapacitated"]).then_some(0);
        return;
    };
    let worst_place = watch.worst_place(bundle, smoke);
    let max_dose = watch.doses(simulation).into_iter().fold(0.0, f32::max);
    summary.max_dose = Some(crate::tidy(max_dose.into()));
    summary.agents.incapacitated = Some(watch.incapacitated.len() as u32);
    summary.min_margin = watch.least_margin(simulation, smoke, worst_place.as_ref());
    summary.smoke = Some(SmokeFigures {
        worst_place,
        past_data: hundredths((simulation.time() - end_of_data(smoke)).max(0.0)),
    });
}
