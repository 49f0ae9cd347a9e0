//! Lays out stairs and escalators: a map for each flight, and a stub in the floor at each end.

use super::places::Floor;
use super::{Declared, declared};
use crate::check::{Checker, Entries, Scalar};
use crate::context::{Checked, all};
use crate::region::{Point, Region, describe};
use crate::schema::units::Dimension;
use throng_bundle::{Map, StairSpeed, Stairs};
use throng_bundle::{MapId, StairsId, Table};
use throng_layers::{Mouth, Portal, Vec2};

const STUB: f64 = Portal::STUB as f64;
/// The thickness of the wall round a stub.
const RAIL: f64 = 0.005;
/// The floor must begin within this distance before a line.
const THRESHOLD: f64 = 0.1;
/// How much wider than the flight its own stubs are on each side.
const FLARE: f64 = 0.6;
const NARROWEST: f64 = 0.4;
/// The plan of a flight whose ends do not show its length is so many times its rise: a slope of 30 degrees.
const GOING: f64 = 1.732;
/// Weidmann's 0.61 m/s up and 0.69 m/s down in the plan, along a slope of 30 degrees and against 1.34 m/s.
const USUAL_SHARES: [f32; 2] = [0.53, 0.6];

/// One end of a flight, in the author's coordinates.
#[derive(Clone, Copy)]
struct End {
    map: MapId,
    middle: Point,
    /// The unit vector from the floor onto the flight.
    inward: Point,
    width: f64,
}

impl End {
    fn at(&self, depth: f64, left: f64) -> Point {
        let ([x, y], [dx, dy]) = (self.middle, self.inward);
        [x + depth * dx - left * dy, y + depth * dy + left * dx]
    }

    /// The rectangle between two depths, wider than the end by a margin on each side.
    fn strip(&self, from: f64, to: f64, margin: f64) -> Region {
        let half = self.width / 2.0 + margin;
        Region::polygon(&[
            self.at(from, -half),
            self.at(to, -half),
            self.at(to, half),
            self.at(from, half),
        ])
        .0
    }

    fn reversed(self) -> End {
        End {
            inward: self.inward.map(|part| -part),
            ..self
        }
    }

    /// The longest part that has floor before it.
    fn trimmed(self, floor: &Region) -> End {
        let local = |[x, y]: Point| {
            let (x, y) = (x - self.middle[0], y - self.middle[1]);
            self.inward[0] * y - self.inward[1] * x
        };
        let pieces = self
            .strip(-THRESHOLD - 0.01, -THRESHOLD, 0.0)
            .intersection(floor)
            .rings();
        let spans = pieces.iter().map(|ring| {
            ring.iter()
                .map(|&p| local(p))
                .fold((f64::MAX, f64::MIN), |(low, high), at| {
                    (low.min(at), high.max(at))
                })
        });
        let (low, high) = spans
            .max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))
            .unwrap_or_default();
        End {
            middle: self.at(0.0, (low + high) / 2.0),
            width: high - low,
            ..self
        }
    }

    fn mouth(&self, frame: &Map) -> Mouth {
        Mouth {
            map: self.map,
            middle: frame.to_local(self.middle),
            beyond: Vec2::new(self.inward[0] as f32, self.inward[1] as f32),
        }
    }
}

/// A flight before the floors have their final frames.
struct Flight<'a> {
    declared: Declared<'a>,
    ends: [End; 2],
    /// In the plan, and along the slope.
    run: f64,
    length: f64,
    rise: f64,
    /// Its footprint joins its two ends. If not, it stands for stairs that turn, and runs straight on from the bottom.
    is_straight: bool,
}

/// Adds a floor for each flight.
pub(super) fn lay_out(
    checker: &mut Checker,
    floors: &mut Table<MapId, Floor>,
) -> Checked<Vec<Stairs>> {
    let declared = declared(checker, "stairs")?;
    let flights = all(declared
        .into_iter()
        .map(|declared| flight(checker, floors, declared)))?;
    for (map, floor) in floors.iter_mut_enumerated() {
        open_up(checker, floor, map, &flights)?;
    }
    all(flights.iter().zip(0..).map(|(flight, index)| {
        let (bottom, run, entries) = (flight.ends[0], flight.run, &flight.declared.entries);
        let footprint = bottom.strip(0.0, run, 0.0);
        let ground = Region::union(&[
            &footprint,
            &bottom.strip(-STUB, 0.0, FLARE),
            &bottom.strip(run, run + STUB, FLARE),
        ]);
        let floor = floors[bottom.map].flight(
            flight.declared.name,
            StairsId(index),
            footprint,
            ground,
            entries.span,
        );
        let (map, belt) = (
            floors.next_key(),
            entries.optional::<f64>("carries").unwrap_or(0.0) as f32,
        );
        let own = [
            End {
                map,
                ..bottom.reversed()
            },
            End {
                map,
                middle: bottom.at(run, 0.0),
                ..bottom
            },
        ];
        let portals = [0, 1, 2, 3].map(|portal: usize| {
            let (end, leaves) = (flight.ends[portal / 2], portal % 2 == 1);
            let mouths = [
                end.mouth(&floors[end.map].map),
                own[portal / 2].mouth(&floor.map),
            ];
            let upward = matches!(portal, 0 | 3);
            let is_open = belt == 0.0 || upward == (belt > 0.0);
            Portal {
                from: mouths[usize::from(leaves)],
                to: mouths[usize::from(!leaves)],
                width: end.width as f32,
                is_open,
            }
        });
        let [up, down] = [("up", 0), ("down", 1)].map(|(key, way)| {
            speed(
                checker,
                entries,
                key,
                if belt == 0.0 { USUAL_SHARES[way] } else { 0.0 },
            )
        });
        let speeds = if flight.rise < 0.0 {
            [down?, up?]
        } else {
            [up?, down?]
        };
        let footprint = floor.walkable.outline(&floor.map);
        floors.push(floor);
        Ok(Stairs {
            map,
            portals,
            footprint,
            rise: flight.rise as f32,
            stretch: (flight.length / run) as f32,
            speeds,
            belt,
        })
    }))
}

fn speed(checker: &mut Checker, entries: &Entries, key: &str, usual: f32) -> Checked<StairSpeed> {
    let Some(scalar) = entries.optional::<Scalar>(key) else {
        return Ok(StairSpeed::Share(usual));
    };
    let (value, least): (f64, _) = (entries.get(key), if usual > 0.0 { 0.01 } else { 0.0 });
    match scalar.sort {
        crate::check::Sort::Number(Dimension::NONE) if (least..=2.0).contains(&value) => {
            Ok(StairSpeed::Share(value as f32))
        }
        crate::check::Sort::Bare | crate::check::Sort::Number(Dimension::SPEED)
            if (least..=10.0).contains(&value) =>
        {
            Ok(StairSpeed::Fixed(value as f32))
        }
        _ => checker.fail(
            entries.span_of(key),
            format!("`{key}` needs a walking speed, or a share of each person's own"),
            "for example `0.7 m/s` or `55%`",
        ),
    }
}

fn flight<'a>(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    declared: Declared<'a>,
) -> Checked<Flight<'a>> {
    let entries = &declared.entries;
    let lines: [[Point; 2]; 2] = [entries.get("bottom"), entries.get("top")];
    let middles = lines.map(|[a, b]| [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]);
    let [bottom, top] = [("from", "bottom", 0), ("to", "top", 1)]
        .map(|(map, line, own)| end(checker, floors, entries, (map, line), middles[1 - own]));
    let (mut bottom, mut top) = (bottom?, top?);
    (bottom.width, top.width) = (bottom.width.min(top.width), bottom.width.min(top.width));
    let rise = floors[top.map].map.elevation - floors[bottom.map].map.elevation;
    if rise == 0.0 && bottom.map != top.map && entries.written("carries").is_none() {
        checker.warn(
            entries.span,
            "these stairs join two maps at one height",
            "give the upper map an `elevation`",
        );
    }
    let apart = libm::hypot(
        top.middle[0] - bottom.middle[0],
        top.middle[1] - bottom.middle[1],
    );
    let (reached, given) = (bottom.at(apart, 0.0), entries.optional::<f64>("length"));
    let is_straight = libm::hypot(reached[0] - top.middle[0], reached[1] - top.middle[1])
        < 0.05 * apart + 0.05
        && top.inward[0] * bottom.inward[0] + top.inward[1] * bottom.inward[1] < -0.99
        && apart >= (0.7 * rise.abs()).max(0.3)
        && given.is_none_or(|length| (apart..1.5 * apart).contains(&length));
    let run = match given {
        _ if is_straight => apart,
        Some(length) if length < 1.2 * rise.abs() => {
            let message = format!(
                "a flight of {length} m is too short for a rise of {} m",
                rise.abs()
            );
            return checker.fail(
                entries.span_of("length"),
                message,
                "`length` is along the slope, and the rise comes from the maps' `elevation`",
            );
        }
        Some(length) => (length * length - rise * rise).sqrt(),
        None => apart.max(GOING * rise.abs()).max(1.0),
    };
    if run > 500.0 {
        return checker.fail(
            entries.span,
            format!("this flight would be {run:.0} m long; the limit is 500 m"),
            format!(
                "its lines are {apart:.0} m apart, and its maps {:.0} m in `elevation`",
                rise.abs()
            ),
        );
    }
    Ok(Flight {
        ends: [bottom, top],
        run,
        length: given.unwrap_or(libm::hypot(run, rise)),
        rise,
        is_straight,
        declared,
    })
}

/// People step on from the side that faces away from the other end, unless only the other side has floor.
fn end(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    entries: &Entries,
    (map_key, key): (&str, &str),
    other: Point,
) -> Checked<End> {
    let (map, [a, b]): (MapId, [Point; 2]) = (entries.get(map_key), entries.get(key));
    let Some(floor) = floors.get(map) else {
        return checker.fail(
            entries.span_of(map_key),
            "stairs join maps, and not other stairs",
            "put a small map between them as a landing",
        );
    };
    let (middle, width) = (
        [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0],
        libm::hypot(b[0] - a[0], b[1] - a[1]),
    );
    let one = End {
        map,
        middle,
        inward: [(a[1] - b[1]) / width, (b[0] - a[0]) / width],
        width,
    };
    let sides = [one, one.reversed()].map(|side| side.trimmed(&floor.walkable));
    let merit = |side: &End| {
        let faces =
            side.inward[0] * (other[0] - middle[0]) + side.inward[1] * (other[1] - middle[1]) > 0.3;
        let room = side
            .strip(-5.0, 0.0, 0.0)
            .intersection(&floor.walkable)
            .area();
        (
            side.width >= NARROWEST && room > 0.3 * side.width,
            faces,
            (room * 1e3) as u64,
        )
    };
    match sides
        .into_iter()
        .max_by_key(merit)
        .filter(|side| merit(side).0)
    {
        Some(side) => Ok(side),
        None if width < NARROWEST => checker.fail(
            entries.span_of(key),
            format!("these stairs are only {width:.2} m wide"),
            format!("the line runs across the flight, and needs {NARROWEST} m"),
        ),
        None => {
            let message = format!(
                "the `{key}` at {} has no floor of map `{}` before it",
                describe(middle),
                floor.map.name
            );
            checker.fail(
                entries.span_of(key),
                message,
                format!(
                    "put the line on the floor or on its edge; the map spans {}",
                    floor.walkable.extent()
                ),
            )
        }
    }
}

/// Cuts the wells of straight flights out of the floor that they come up to, and adds a stub for each end on it.
fn open_up(
    checker: &mut Checker,
    floor: &mut Floor,
    map: MapId,
    flights: &[Flight],
) -> Checked<()> {
    let ends: Vec<(&Flight, usize)> = flights
        .iter()
        .flat_map(|flight| [(flight, 0), (flight, 1)])
        .filter(|(flight, end)| flight.ends[*end].map == map)
        .collect();
    if ends.is_empty() {
        return Ok(());
    }
    let (mut removed, mut stubs, mut rails) = (Vec::new(), Vec::new(), Vec::new());
    for &(flight, index) in &ends {
        let (end, is_upper) = (flight.ends[index], (index == 1) == (flight.rise >= 0.0));
        let depth = if flight.is_straight {
            STUB.min(flight.run / 2.0)
        } else {
            STUB
        };
        removed.push(end.strip(
            0.0,
            if flight.is_straight && is_upper {
                flight.run
            } else {
                depth
            },
            0.0,
        ));
        stubs.push(end.strip(-THRESHOLD - 0.005, depth, 0.0));
        rails.push(end.strip(0.0, depth + RAIL, RAIL).minus(&[&end.strip(
            -1.0,
            depth - RAIL,
            -RAIL,
        )]));
    }
    let walkable = floor.walkable.minus(&removed.iter().collect::<Vec<_>>());
    for (number, &(flight, index)) in ends.iter().enumerate() {
        let end = flight.ends[index];
        let overlaps = stubs[..number].iter().any(|other| {
            other.intersection(&end.strip(0.0, STUB, 0.0)).area() > 0.2 * end.width
                && !flight.is_straight
        }) || ends[..number].iter().any(|(other, own)| {
            other.ends[*own]
                .strip(0.0, 0.1, 0.0)
                .intersection(&end.strip(0.0, 0.1, 0.0))
                .area()
                > 0.005
        });
        if overlaps || end.trimmed(&walkable).width < 0.5 * end.width {
            let message = format!(
                "other stairs are in the way at {} on map `{}`",
                describe(end.middle),
                floor.map.name
            );
            let hint = "put flights side by side, and leave some floor before each end";
            return checker.fail(
                flight.declared.entries.span_of(["bottom", "top"][index]),
                message,
                hint,
            );
        }
    }
    let parts: Vec<&Region> = [&walkable].into_iter().chain(&stubs).collect();
    floor.reshape(
        Region::union(&parts).minus(&rails.iter().collect::<Vec<_>>()),
        walkable,
    );
    Ok(())
}
