//! A sheet for each floor: its plan with names, and each kind of map.
//!
//! Flights and landings are drawn with the floor that they lead down from.

use crate::answer::MOST_LISTED;
use crate::crowd::{Exposure, Sites};
use crate::heat::Overlay;
use crate::labels::{self, Label, Stance};
use crate::names::Names;
use crate::plan::{label_point, path};
use crate::queues::MOST_PINNED;
use crate::smoke::section::worst_map;
use crate::words::{clipped, number, round_up};
use serde_json::{Value, json};
use throng_bundle::{Bundle, MapId, MeasureShape, Stairs};
use throng_layers::{Outline, Rect, Vec2};
use throng_record::{Margins, Outcome, Stairway, ranking};

/// Corners drawn of all outlines together, and of one mark on a plan.
const MOST_CORNERS: usize = 80_000;
const MARK_CORNERS: usize = 100;
/// The least and the greatest width of a map, over its height.
const SHAPES: (f32, f32) = (1.15, 7.5);
/// A building of no more floors than this shows them all at once.
const FEW_FLOORS: usize = 2;
const MOST_PRINTED: usize = 3;

/// A flight without its stubs, or any other map whole.
fn outline_of(bundle: &Bundle, map: MapId) -> &Outline {
    let flight = bundle.scenario.flight(map);
    flight.map_or(&bundle.terrains[map].outline, |stairs| &stairs.footprint)
}

/// An SVG path for each map, which every sheet refers to.
pub(crate) fn outlines(bundle: &Bundle) -> Vec<String> {
    let most = (MOST_CORNERS / bundle.terrains.len()).max(8);
    let maps = bundle.terrains.keys();
    maps.map(|map| path(outline_of(bundle, map), most))
        .collect()
}

/// The maps of a stairway that are drawn with a floor.
fn maps_below(bundle: &Bundle, stairway: &Stairway, floor: MapId) -> Vec<MapId> {
    let scenario = &bundle.scenario;
    let Some(number) = stairway.floors.iter().position(|&each| each == floor) else {
        return Vec::new();
    };
    let height = |map: MapId| scenario.maps[map].elevation;
    let top = |stairs: &Stairs| {
        let [a, b] = [0, 2].map(|end| height(stairs.portals[end].from.map));
        a.max(b)
    };
    // The lowest floor has none below it, and shows the way up.
    let storey = number.max(1).min(stairway.floors.len() - 1);
    let upper = height(stairway.floors[storey]);
    let lower = storey
        .checked_sub(1)
        .map(|below| height(stairway.floors[below]));
    let is_within =
        |level: f64| lower.is_none_or(|lower| level > lower || lower == upper) && level <= upper;
    let flights = stairway.flights.iter().map(|&id| &scenario.stairs[id]);
    let flights = flights.filter(|stairs| is_within(top(stairs)));
    let landings = stairway.landings.iter().copied();
    let landings = landings.filter(|&map| is_within(height(map)));
    landings.chain(flights.map(|stairs| stairs.map)).collect()
}

struct Sheet<'a> {
    names: Names<'a>,
    floor: MapId,
    /// The floor, and then the parts of stairways.
    maps: Vec<MapId>,
    /// In the floor's own frame.
    frame: Rect,
    /// The place of the least safety margin, in the script's coordinates, if it is on this sheet.
    worst: Option<[f64; 2]>,
}

impl<'a> Sheet<'a> {
    fn new(names: Names<'a>, floor: MapId, worst: Option<[f64; 2]>) -> Self {
        let stairways = names.places.stairways.iter();
        let parts = stairways.flat_map(|stairway| maps_below(names.bundle, stairway, floor));
        let mut sheet = Sheet {
            names,
            floor,
            maps: [floor].into_iter().chain(parts).collect(),
            frame: Rect::default(),
            worst,
        };
        let corners = sheet.maps.iter().flat_map(|&map| {
            let bounds = outline_of(names.bundle, map).bounds();
            [bounds.min, bounds.max].map(|corner| corner + sheet.offset(map))
        });
        let bounds = Rect::holding(corners);
        let size = bounds.grown(0.025 * bounds.size().length()).size();
        let size = Vec2::new(size.x.max(size.y * SHAPES.0), size.y.max(size.x / SHAPES.1));
        let middle = (bounds.min + bounds.max) * 0.5;
        sheet.frame = Rect::holding([middle - size * 0.5, middle + size * 0.5]);
        sheet
    }

    /// Where a map's origin lies in the floor's frame.
    fn offset(&self, map: MapId) -> Vec2 {
        let maps = &self.names.bundle.scenario.maps;
        maps[self.floor].to_local(maps[map].origin)
    }

    fn label(&self, text: &str, kind: &'static str, stance: Stance, at: Vec2) -> Label {
        let from_corner = Vec2::new(at.x - self.frame.min.x, self.frame.max.y - at.y);
        Label {
            text: clipped(text, 24),
            kind,
            stance,
            at: from_corner * (1.0 / self.frame.size().x),
        }
    }

    fn pins(&self, outcome: &Outcome) -> Vec<Label> {
        let bottlenecks = &self.names.bundle.scenario.obstacles.bottlenecks;
        let ranked = ranking(&outcome.delays).into_iter().take(MOST_PINNED);
        let ranked = ranked.map(|id| &bottlenecks[id]).zip(1..);
        let here = ranked.filter(|(bottleneck, _)| self.maps.contains(&bottleneck.map));
        here.map(|(bottleneck, rank): (_, u32)| {
            let at = bottleneck.across.middle() + self.offset(bottleneck.map);
            self.label(&rank.to_string(), "pin", Stance::Pin, at)
        })
        .collect()
    }

    /// What the script names on this floor: shapes to draw, and their labels.
    fn plan(&self, outcome: &Outcome) -> Value {
        let Names { bundle, places } = self.names;
        let scenario = &bundle.scenario;
        let mut labels = self.pins(outcome);
        let has_pins = !labels.is_empty();
        if let Some(worst) = self.worst {
            let at = scenario.maps[self.floor].to_local(worst);
            labels.insert(0, self.label("!", "pin", Stance::Pin, at));
        }
        let mut marks = Vec::new();
        let mut add = |name: &str, kind, path: String, places: Vec<Vec2>, stance| {
            marks.push(json!({ "kind": kind, "path": path }));
            labels.extend(
                places
                    .into_iter()
                    .map(|at| self.label(name, kind, stance, at)),
            );
        };
        let mut add_area = |name: &str, kind, area: &Outline| {
            let is_large = area.area() / area.rings().len().max(1) as f64
                > 0.004 * f64::from(self.frame.size().length_squared());
            let stance = if is_large {
                Stance::Within
            } else {
                Stance::Beside
            };
            add(name, kind, path(area, MARK_CORNERS), parts_of(area), stance);
        };
        for goal in scenario
            .goals
            .iter()
            .filter(|goal| goal.map == self.floor)
            .take(MOST_LISTED)
        {
            add_area(&goal.name, "goal", &goal.area);
        }
        for lift in &scenario.lifts {
            for landing in lift.landings.iter().filter(|each| each.map == self.floor) {
                add_area(&format!("lift {}", lift.name), "lift", &landing.car);
            }
        }
        let doors = scenario.obstacles.doors.iter();
        for door in doors
            .filter(|door| door.map == self.floor)
            .take(MOST_LISTED)
        {
            add_area(&door.name, "door", &door.area);
        }
        let rooms = scenario.declared_rooms.iter();
        for room in rooms
            .filter(|room| room.map == self.floor)
            .take(MOST_LISTED)
        {
            add_area(&room.name, "room", &room.area);
        }
        let measures = scenario
            .measures
            .iter()
            .filter(|each| each.map == self.floor);
        for measure in measures.take(MOST_LISTED) {
            let (path, at) = match &measure.shape {
                MeasureShape::Area(area) => (path(area, MARK_CORNERS), label_point(area)),
                MeasureShape::Line(line) => {
                    let [a, b] = [line.a, line.b];
                    (format!("M{} {} {} {}", a.x, a.y, b.x, b.y), line.middle())
                }
            };
            add(&measure.name, "measure", path, vec![at], Stance::Beside);
        }
        for stairway in &places.stairways {
            let parts = maps_below(bundle, stairway, self.floor);
            let middles = parts
                .iter()
                .map(|&map| label_point(outline_of(bundle, map)) + self.offset(map));
            let bounds = Rect::holding(middles);
            let name = self.names.stairway(stairway);
            if !parts.is_empty() {
                labels.push(self.label(
                    &name,
                    "stair",
                    Stance::Within,
                    (bounds.min + bounds.max) * 0.5,
                ));
            }
        }
        let order = ["pin", "stair", "lift", "goal", "door", "room", "measure"];
        labels.sort_by_key(|label| order.iter().position(|&kind| kind == label.kind));
        let size = self.frame.size();
        json!({
            "marks": marks,
            "labels": labels::set(&labels, size.x / size.y),
            "has_pins": has_pins,
        })
    }

    fn figure(&self, overlay: &Overlay) -> Option<Value> {
        let pictures = self.maps.iter().map(|&map| overlay.pictures[map].as_ref());
        let greatest = pictures
            .clone()
            .flatten()
            .map(|each| each.greatest)
            .reduce(f64::max)?;
        let pictures = pictures.map(|picture| {
            picture.map(|picture| {
                json!({ "size": picture.size, "src": picture.src, "intervals": picture.intervals.join(" ") })
            })
        });
        Some(json!({
            "title": overlay.title,
            "caption": (overlay.caption)(greatest),
            "legend": overlay.legend,
            "pictures": pictures.collect::<Value>(),
        }))
    }

    fn context(&self, outcome: &Outcome, overlays: &[Overlay]) -> Value {
        let scenario = &self.names.bundle.scenario;
        let rounded = |metres: f32| (f64::from(metres) * 1e3).round() / 1e3;
        let part = |&map: &MapId| {
            let offset = self.offset(map);
            let steps = scenario.flight(map).map(steps_of);
            json!({ "map": map, "offset": [rounded(offset.x), rounded(offset.y)], "steps": steps })
        };
        let size = self.frame.size();
        let bar = round_up(f64::from(size.x) / 12.0);
        json!({
            "map": self.floor,
            "name": self.names.map(self.floor),
            "corner": [rounded(self.frame.min.x), rounded(self.frame.max.y)],
            "size": [rounded(size.x), rounded(size.y)],
            "bar": { "label": format!("{} m", number(bar)), "percent": rounded(100.0 * bar as f32 / size.x) },
            "parts": self.maps.iter().map(part).collect::<Value>(),
            "plan": self.plan(outcome),
            "figures": overlays.iter().filter_map(|each| self.figure(each)).collect::<Value>(),
        })
    }
}

/// A point in each part of an area, or in a few of many parts.
fn parts_of(area: &Outline) -> Vec<Vec2> {
    let rings = area.rings();
    let inside = |ring: &Vec<Vec2>| {
        let at = label_point(&Outline::new(vec![ring.clone()]));
        // The inside of a hole is no part of it.
        area.contains(at).then_some(at)
    };
    let some = rings.iter().step_by(rings.len().div_ceil(4).max(1));
    let points: Vec<Vec2> = some.filter_map(inside).collect();
    match points[..] {
        [] => vec![label_point(area)],
        _ => points,
    }
}

/// Lines across a flight, as an SVG path.
fn steps_of(stairs: &Stairs) -> String {
    let bottom = stairs.portals[1].line();
    let run = -stairs.portals[3].offsets(bottom.middle()).x;
    let count = if stairs.is_ramp {
        0.0
    } else {
        (run / 0.5).round().clamp(2.0, 40.0)
    };
    let step = |number: u32| {
        let along = stairs.axis() * (run * number as f32 / count);
        let [a, b] = [bottom.a + along, bottom.b + along];
        format!("M{:.2} {:.2} {:.2} {:.2}", a.x, a.y, b.x, b.y)
    };
    (1..count as u32).map(step).collect()
}

/// The floors that matter, the most crowded first. The floor where most people reach a goal is
/// among the first few.
fn by_importance(names: Names, outcome: &Outcome, sites: &Sites) -> Vec<MapId> {
    let crowding = |floor: MapId| {
        let site = sites.owner(floor);
        let poor: f64 = site.exposures.iter().map(Exposure::poor_time).sum();
        poor + 1e-3 * site.densities.time
    };
    let mut floors = names.places.floors.clone();
    floors.sort_by(|&a, &b| crowding(b).total_cmp(&crowding(a)));
    let goals = names
        .bundle
        .scenario
        .goals
        .iter()
        .zip(outcome.summary.goals.values());
    let busiest = goals.max_by_key(|(_, figures)| figures.arrivals);
    let place = busiest.and_then(|(goal, _)| floors.iter().position(|&map| map == goal.map));
    if let Some(place @ MOST_PRINTED..) = place {
        floors[MOST_PRINTED - 1..=place].rotate_right(1);
    }
    floors
}

/// From the highest floor to the lowest.
pub(crate) fn sheets(
    names: Names,
    outcome: &Outcome,
    sites: &Sites,
    overlays: &[Overlay],
    margins: Option<&Margins>,
) -> Value {
    let mut important = by_importance(names, outcome, sites);
    let worst = margins.and_then(|margins| Some((worst_map(margins)?, margins.worst.as_ref()?.at)));
    let shows_worst = |&floor: &MapId| {
        worst.is_some_and(|(map, _)| Sheet::new(names, floor, None).maps.contains(&map))
    };
    let place_of_worst = important.iter().position(shows_worst);
    if let Some(place) = place_of_worst {
        important[..=place].rotate_right(1);
    }
    let worst = worst.map(|(_, at)| at);
    let sheet = |&floor: &MapId| {
        let rank = important.iter().position(|&each| each == floor)?;
        let worst = worst.filter(|_| rank == 0 && place_of_worst.is_some());
        let mut sheet = (rank < MOST_LISTED)
            .then(|| Sheet::new(names, floor, worst).context(outcome, overlays))?;
        sheet["has_worst_margin"] = worst.is_some().into();
        sheet["is_chief"] = (rank == 0 || important.len() <= FEW_FLOORS).into();
        sheet["is_printed"] = (rank < MOST_PRINTED).into();
        Some(sheet)
    };
    names.places.floors.iter().rev().filter_map(sheet).collect()
}
