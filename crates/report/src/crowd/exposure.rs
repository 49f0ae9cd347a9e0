//! How long people spent at each level of service, place by place and interval by interval.

use super::fruin::{Grade, Yardstick};
use crate::answer::MOST_LISTED;
use throng_bundle::{MapId, MeasureShape, Scenario, Table};
use throng_layers::{Outline, Vec2};
use throng_record::{Place, Places};

/// A run has no more intervals than this.
const MOST_INTERVALS: f64 = 24.0;

/// The run, cut into equal lengths of time. The last may be shorter.
#[derive(Clone, Copy)]
pub(crate) struct Intervals {
    /// In seconds.
    pub length: f64,
    pub count: usize,
}

impl Intervals {
    /// Of a round length, and no shorter than `least`.
    pub(super) fn of(run: f64, least: f64) -> Intervals {
        const ROUND: [f64; 11] = [
            5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0,
        ];
        let needed = (run / MOST_INTERVALS).max(least);
        let round = ROUND.into_iter().find(|&length| length >= needed);
        let length = round.unwrap_or((needed / 3600.0).ceil() * 3600.0);
        Intervals {
            length,
            count: ((run / length).ceil() as usize).clamp(1, MOST_INTERVALS as usize),
        }
    }

    pub(super) fn at(self, time: f64) -> usize {
        (((time + 1e-6) / self.length) as usize).min(self.count - 1)
    }
}

/// The densities that people met over some time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Densities {
    /// In person-seconds.
    pub time: f64,
    sum: f64,
    pub peak: f64,
}

impl Densities {
    fn add(&mut self, seconds: f64, density: f64) {
        self.time += seconds;
        self.sum += seconds * density;
        self.peak = self.peak.max(density);
    }

    pub(crate) fn mean(&self) -> Option<f64> {
        (self.time > 0.0).then(|| self.sum / self.time)
    }
}

/// Of those in one place who were judged by one yardstick.
#[derive(Clone, Default)]
pub(crate) struct Exposure {
    pub run: Densities,
    pub intervals: Vec<Densities>,
    /// The person-seconds at each level, from A.
    pub grades: [f64; 6],
}

impl Exposure {
    /// The person-seconds at E and F.
    pub(crate) fn poor_time(&self) -> f64 {
        self.grades[usize::from(Grade::E.0)..].iter().sum()
    }
}

/// The people of a room or of a measure's area count on their floor too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SiteKind {
    Floor,
    Stairway,
    Room,
    Measure,
}

/// A place that the script has named.
pub(crate) struct Site<'a> {
    pub name: &'a str,
    pub kind: SiteKind,
    /// Of everyone, whether they had started or not.
    pub densities: Densities,
    /// In the order of [`Yardstick::ALL`].
    pub exposures: [Exposure; 3],
}

/// A site that is a part of a map.
#[derive(Clone)]
struct Patch<'a> {
    site: usize,
    area: &'a Outline,
}

pub(crate) struct Sites<'a> {
    /// The floors and the stairways in the order of [`Places`], and then the rest.
    pub all: Vec<Site<'a>>,
    pub intervals: Intervals,
    owners: Table<MapId, usize>,
    patches: Table<MapId, Vec<Patch<'a>>>,
}

/// One person's part of one moment.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub interval: usize,
    pub seconds: f64,
    pub density: f64,
    pub yardstick: Option<Yardstick>,
}

impl<'a> Sites<'a> {
    pub(super) fn new(scenario: &'a Scenario, places: &'a Places, intervals: Intervals) -> Self {
        let site = |name: &'a str, kind| Site {
            name,
            kind,
            densities: Densities::default(),
            exposures: Default::default(),
        };
        let mut all = Vec::new();
        for &map in &places.floors {
            all.push(site(&scenario.maps[map].name, SiteKind::Floor));
        }
        for stairway in &places.stairways {
            all.push(site(&stairway.name, SiteKind::Stairway));
        }
        let measures = scenario
            .measures
            .iter()
            .filter_map(|each| match &each.shape {
                MeasureShape::Area(area) => {
                    Some((site(&each.name, SiteKind::Measure), each.map, &**area))
                }
                MeasureShape::Line(_) => None,
            });
        let rooms = scenario.declared_rooms.iter();
        let rooms = rooms.map(|room| (site(&room.name, SiteKind::Room), room.map, &room.area));
        let mut patches: Table<MapId, _> = vec![Vec::new(); scenario.maps.len()].into();
        for (part, map, area) in measures.chain(rooms).take(MOST_LISTED) {
            let number = all.len();
            patches[map].push(Patch { site: number, area });
            all.push(part);
        }
        let owner = |map| match places.owner(map) {
            Place::Floor(number) => number,
            Place::Stairway(number) => places.floors.len() + number,
        };
        Sites {
            all,
            intervals,
            owners: scenario.maps.keys().map(owner).collect(),
            patches,
        }
    }

    /// The floor that a map is, or the stairway that it is part of.
    pub(crate) fn owner(&self, map: MapId) -> &Site<'a> {
        &self.all[self.owners[map]]
    }

    pub(super) fn add(&mut self, map: MapId, p: Vec2, sample: Sample) {
        let holds = |patch: &&Patch| patch.area.bounds().contains(p) && patch.area.contains(p);
        let patches = self.patches[map].iter().filter(holds);
        for number in patches.map(|patch| patch.site).chain([self.owners[map]]) {
            let site = &mut self.all[number];
            site.densities.add(sample.seconds, sample.density);
            let Some(yardstick) = sample.yardstick else {
                continue;
            };
            let exposure = &mut site.exposures[yardstick as usize];
            let intervals = &mut exposure.intervals;
            intervals.resize(self.intervals.count, Densities::default());
            intervals[sample.interval].add(sample.seconds, sample.density);
            exposure.run.add(sample.seconds, sample.density);
            exposure.grades[usize::from(yardstick.grade(sample.density).0)] += sample.seconds;
        }
    }
}
