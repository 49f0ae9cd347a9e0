//! Names for the rooms and the openings that the compiler has found. Each is unique, and tells a
//! person where to look on the plan. North is toward greater y.

use super::survey::{Place, Survey};
use std::collections::{BTreeMap, HashSet};
use throng_bundle::{Bundle, Opening, OpeningKind, RoomId, Scenario};
use throng_layers::{Rect, Vec2};

/// Places this near in y count as one line in reading order, in metres.
const LINE_HEIGHT: f64 = 0.5;
/// A found room that has this share of a map, or of a declared room, takes its name.
const DOMINANT: f32 = 0.6;

/// A name that may still need a number, which goes between its two parts.
struct Draft {
    head: String,
    tail: String,
    /// In the author's coordinates.
    at: [f64; 2],
}

pub(super) fn give(bundle: &mut Bundle) {
    let survey = Survey::of(bundle);
    let scenario = &mut bundle.scenario;
    let names = unique(&room_drafts(scenario, &survey));
    for (room, name) in scenario.network.rooms.iter_mut().zip(names) {
        room.name = name;
    }
    let openings = scenario.network.openings.iter();
    let drafts: Vec<Draft> = openings.map(|each| opening_draft(scenario, each)).collect();
    for (opening, name) in scenario.network.openings.iter_mut().zip(unique(&drafts)) {
        opening.name = name;
    }
}

/// A declared room, or a whole map: what the found rooms in it are named after.
struct Whole<'a> {
    name: &'a str,
    bounds: Rect,
    /// In square metres.
    area: f32,
    /// A dominant room may take its name.
    lends_name: bool,
    /// The names of its other rooms begin with its own.
    is_mentioned: bool,
}

fn room_drafts(scenario: &Scenario, survey: &Survey) -> Vec<Draft> {
    let maps = scenario.maps.iter();
    let floors = maps.filter(|map| map.flight.is_none()).count();
    let declared = scenario.declared_rooms.iter();
    let declared: HashSet<&str> = declared.map(|room| room.name.as_str()).collect();
    let draft = |(id, place): (RoomId, &Place)| {
        let room = &scenario.network.rooms[id];
        let map = &scenario.maps[room.map];
        let whole = match place.declared {
            Some(number) => {
                let declared = &scenario.declared_rooms[number];
                Whole {
                    name: &declared.name,
                    bounds: declared.area.bounds(),
                    area: declared.area.area() as f32,
                    lends_name: true,
                    is_mentioned: true,
                }
            }
            None => Whole {
                name: &map.name,
                bounds: survey.maps[room.map].bounds,
                area: survey.maps[room.map].area,
                lends_name: !declared.contains(map.name.as_str()),
                is_mentioned: floors > 1 || map.flight.is_some(),
            },
        };
        Draft {
            head: room_name(scenario, id, place, &whole),
            tail: String::new(),
            at: map.to_world(room.centre),
        }
    };
    survey.places.iter_enumerated().map(draft).collect()
}

fn room_name(scenario: &Scenario, id: RoomId, place: &Place, whole: &Whole) -> String {
    let room = &scenario.network.rooms[id];
    if whole.lends_name && room.area > DOMINANT * whole.area {
        return whole.name.to_owned();
    }
    let shape = shape(room.area, place);
    let own = match (place.car, &place.goals[..]) {
        (Some(lift), _) => format!("inside {}", scenario.lifts[lift].name),
        (_, &[goal]) => format!("{} {shape}", scenario.goals[goal].name),
        _ => format!(
            "{} {shape}",
            position(room.centre, place, whole, shape == "row")
        ),
    };
    if whole.is_mentioned {
        format!("{} {own}", whole.name)
    } else {
        own
    }
}

/// The word for a room of so many square metres.
fn shape(area: f32, place: &Place) -> &'static str {
    let length = area / place.width;
    let is_long = length > 3.0 * place.width;
    match area {
        ..20.0 if place.has_stairs => "landing",
        _ if is_long && place.width < 0.7 && length > 2.5 => "row",
        _ if is_long && place.width < 5.0 && length > 8.0 => "corridor",
        _ if place.openings <= 2 && place.width < 1.3 * place.widest_opening => "passage",
        ..2.0 => "nook",
        ..200.0 => "room",
        _ => "hall",
    }
}

/// Where in the whole a room lies. Rows are placed only along their length, so that their numbers
/// run through a whole block of seats.
fn position(centre: Vec2, place: &Place, whole: &Whole, is_row: bool) -> &'static str {
    let offset = centre - (whole.bounds.min + whole.bounds.max) * 0.5;
    // The middle is a quarter of each axis.
    let side = |offset: f32, size: f32| (offset * 4.0 / size.max(0.01)).round();
    let east = side(offset.x, whole.bounds.size().x);
    let north = side(offset.y, whole.bounds.size().y);
    let size = place.bounds.size();
    match is_row {
        true if size.x > size.y => compass(east, 0.0),
        true => compass(0.0, north),
        false => compass(east, north),
    }
}

/// Only the signs count.
fn compass(east: f32, north: f32) -> &'static str {
    const POINTS: [[&str; 3]; 3] = [
        ["south-west", "south", "south-east"],
        ["west", "middle", "east"],
        ["north-west", "north", "north-east"],
    ];
    let place = |value: f32| usize::from(value >= 0.0) + usize::from(value > 0.0);
    POINTS[place(north)][place(east)]
}

/// The nearest of the eight points of the compass.
fn bearing(way: Vec2) -> &'static str {
    // The sine of 22.5 degrees.
    let part = |value: f32| (value / 0.383).trunc();
    let way = way.unit_or(Vec2::ZERO);
    compass(part(way.x), part(way.y))
}

fn opening_draft(scenario: &Scenario, opening: &Opening) -> Draft {
    let [left, right] = opening.rooms.map(|room| &scenario.network.rooms[room]);
    let map = &scenario.maps[left.map];
    let draft = |head, tail| Draft {
        head,
        tail,
        at: map.to_world(opening.line.middle()),
    };
    let head = match opening.kind {
        OpeningKind::Door(door) => scenario.obstacles.doors[door].name.clone(),
        OpeningKind::Stairs { stairs, is_top } => {
            let stairs = &scenario.stairs[stairs];
            // The end that the script calls `top` may be the lower one.
            let end = if is_top == (stairs.rise >= 0.0) {
                "top"
            } else {
                "bottom"
            };
            format!("{end} of {}", scenario.maps[stairs.map].name)
        }
        OpeningKind::Lift { lift, .. } => format!("{} at {}", scenario.lifts[lift].name, map.name),
        OpeningKind::Gap => {
            // The smaller room says better where it is.
            let leftward = opening.line.along().left();
            let is_left = left.area <= right.area;
            let room = if is_left { left } else { right };
            let side = bearing(leftward * if is_left { -1.0 } else { 1.0 });
            return draft(format!("{side} opening"), format!(" of {}", room.name));
        }
    };
    draft(head, String::new())
}

/// Numbers those that are alike in reading order: from north to south, and from west to east.
fn unique(drafts: &[Draft]) -> Vec<String> {
    let mut alike: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, Draft { head, tail, .. }) in drafts.iter().enumerate() {
        alike
            .entry(format!("{head}{tail}"))
            .or_default()
            .push(index);
    }
    let mut taken: HashSet<String> = alike.keys().cloned().collect();
    let mut names = vec![String::new(); drafts.len()];
    for (name, mut group) in alike {
        if let [only] = group[..] {
            names[only] = name;
            continue;
        }
        group.sort_by_key(|&index| {
            let [x, y] = drafts[index].at;
            [(-y / LINE_HEIGHT).round() as i64, (x * 100.0) as i64]
        });
        let mut numbers = 1..;
        for index in group {
            let Draft { head, tail, .. } = &drafts[index];
            let mut numbered = numbers
                .by_ref()
                .map(|number| format!("{head} {number}{tail}"));
            names[index] = numbered
                .find(|name| taken.insert(name.clone()))
                .unwrap_or_default();
        }
    }
    names
}
