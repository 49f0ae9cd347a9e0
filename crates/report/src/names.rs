//! Names for places that a run knows only by their coordinates.

use crate::plan::label_point;
use crate::words::clipped;
use throng_bundle::{BottleneckId, Bundle, MapId, MeasureShape, OpeningKind, Scenario, StairsId};
use throng_layers::Vec2;
use throng_record::{Place, Places, Stairway};

/// A place this near to a landmark takes its name, in metres.
const AT: f32 = 1.2;
/// A place further than this from every landmark is named by the part of the floor that it is in.
const NEAR: f32 = 10.0;

/// Something that the script has named, and its nearest point.
struct Landmark {
    name: String,
    at: Vec2,
}

#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub bundle: &'a Bundle,
    pub places: &'a Places,
}

/// The word for a flight.
pub(crate) fn kind_of(scenario: &Scenario, flight: StairsId) -> &'static str {
    match &scenario.stairs[flight] {
        stairs if stairs.belt != 0.0 => "escalator",
        stairs if stairs.is_ramp => "ramp",
        _ => "stair",
    }
}

/// The nearest of the eight points of the compass. North is toward greater y.
fn bearing(way: Vec2) -> &'static str {
    const POINTS: [&str; 8] = [
        "east",
        "north-east",
        "north",
        "north-west",
        "west",
        "south-west",
        "south",
        "south-east",
    ];
    let eighths = (way.y.atan2(way.x) / std::f32::consts::FRAC_PI_4).round() as i32;
    POINTS[eighths.rem_euclid(8) as usize]
}

impl Names<'_> {
    /// Such as "stair west".
    pub(crate) fn stairway(self, stairway: &Stairway) -> String {
        let scenario = &self.bundle.scenario;
        let first = stairway.flights.first();
        let kind = first.map_or("stair", |&flight| kind_of(scenario, flight));
        format!("{kind} {}", clipped(&stairway.name, 60))
    }

    /// The floor that a map is, or the stairway that it is part of.
    pub(crate) fn map(self, map: MapId) -> String {
        match self.places.owner(map) {
            Place::Floor(_) => clipped(&self.bundle.scenario.maps[map].name, 60),
            Place::Stairway(number) => self.stairway(&self.places.stairways[number]),
        }
    }

    /// The floor that a map is, or the one that a part of a stairway lies below.
    pub(crate) fn level(self, map: MapId) -> String {
        let Place::Stairway(number) = self.places.owner(map) else {
            return self.map(map);
        };
        let maps = &self.bundle.scenario.maps;
        let mut floors = self.places.stairways[number].floors.iter();
        match floors.find(|&&floor| maps[floor].elevation > maps[map].elevation) {
            Some(&floor) => format!("below {}", self.map(floor)),
            None => self.map(map),
        }
    }

    /// Without its floor.
    pub(crate) fn bottleneck(self, id: BottleneckId) -> String {
        let scenario = &self.bundle.scenario;
        let bottleneck = &scenario.obstacles.bottlenecks[id];
        if let Some(flight) = bottleneck
            .flight
            .filter(|&map| map < scenario.maps.next_key())
        {
            return format!("entry to {}", self.map(flight));
        }
        let mut openings = scenario.network.openings.iter();
        match openings.find(|opening| opening.bottleneck == Some(id)) {
            Some(opening) => match opening.kind {
                OpeningKind::Door(door) => {
                    format!("door {}", clipped(&scenario.obstacles.doors[door].name, 60))
                }
                _ => clipped(&opening.name, 80),
            },
            None => {
                let place = self.point(bottleneck.map, bottleneck.across.middle());
                format!("opening {place}")
            }
        }
    }

    /// With its floor, if there are several.
    pub(crate) fn bottleneck_on_floor(self, id: BottleneckId) -> String {
        let map = self.bundle.scenario.obstacles.bottlenecks[id].map;
        self.on_floor(self.bottleneck(id), map)
    }

    pub(crate) fn on_floor(self, name: String, map: MapId) -> String {
        if self.bundle.scenario.maps.len() == 1 || name.contains(&self.map(map)) {
            return name;
        }
        format!("{name} on {}", self.map(map))
    }

    /// Such as "at door gate", "3 m north of goal exit" or "in the south-west".
    pub(crate) fn point(self, map: MapId, p: Vec2) -> String {
        let landmarks = self.landmarks(map, p).into_iter();
        let nearest = landmarks.min_by(|a, b| a.at.distance(p).total_cmp(&b.at.distance(p)));
        match nearest.map(|landmark| (landmark.at.distance(p), landmark)) {
            Some((..AT, landmark)) => format!("at {}", landmark.name),
            Some((distance @ ..NEAR, Landmark { name, at })) => {
                format!("{distance:.0} m {} of {name}", bearing(p - at))
            }
            _ => {
                let size = self.bundle.terrains[map].outline.bounds().max;
                let way = Vec2::new(p.x / size.x - 0.5, p.y / size.y - 0.5);
                let is_central = way.length() < 0.125;
                let part = if is_central { "middle" } else { bearing(way) };
                format!("in the {part}")
            }
        }
    }

    fn landmarks(self, map: MapId, p: Vec2) -> Vec<Landmark> {
        let scenario = &self.bundle.scenario;
        let mut all = Vec::new();
        let mut add = |kind: &str, name: &str, at: Vec2| {
            let name = format!("{kind}{}", clipped(name, 60));
            all.push(Landmark { name, at });
        };
        for door in scenario.obstacles.doors.iter().filter(|d| d.map == map) {
            add("door ", &door.name, label_point(&door.area));
        }
        for measure in scenario.measures.iter().filter(|each| each.map == map) {
            if let MeasureShape::Line(line) = measure.shape {
                add("line ", &measure.name, line.nearest(p));
            }
        }
        for stairs in &scenario.stairs {
            let ends = [0, 2].map(|end| stairs.portals[end]);
            for end in ends.iter().filter(|end| end.from.map == map) {
                add("", &self.map(stairs.map), end.line().nearest(p));
            }
        }
        for goal in scenario.goals.iter().filter(|goal| goal.map == map) {
            let points = goal.area.edges().all().iter().map(|edge| edge.nearest(p));
            if let Some(at) = points.min_by(|a, b| a.distance(p).total_cmp(&b.distance(p))) {
                add("goal ", &goal.name, at);
            }
        }
        all
    }
}
