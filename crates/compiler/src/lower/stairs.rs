//! The `stairs` declaration. Each flight becomes a map of its own, with a stub in the floor at
//! each end.

use super::floor::{FINE_CELL, Floor, Floors};
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{LINE, condition, length, name, names, quantity, speed};
use crate::fields::{Field, Spec, declaration};
use crate::region::{Point, Region, describe};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::{Quantity, Sort};
use std::rc::Rc;
use throng_bundle::{AgentTypeId, CLIMB, Expr, Map, MapId, StairSpeed, Stairs, StairsId, Users};
use throng_layers::{Mouth, Portal, Vec2};
use throng_syntax::Span;

declaration! {
    /// A flight of stairs, a ramp or an escalator between two maps. With `map: NAME`, other things
    /// can be put on the flight itself.
    struct StairsDecl for Kind::Stairs;

    /// The map at the bottom.
    from: MapId = name(),
    /// The first step, across the flight's width.
    bottom: [Point; 2] = LINE,
    /// The map at the top; it may be the same.
    to: MapId = name(),
    /// The last step.
    top: [Point; 2] = LINE,
    /// Along the slope. By default it follows from the two lines and the maps' elevations.
    length: Option<f64> = length(0.3, 500.0).optional(),
    /// The height of one step. With `tread` it gives the slope, and so the length of a flight whose
    /// lines do not show it. A drawn flight is checked against them. Steeper steps are slower.
    riser: Option<f64> = Step::RISER,
    /// The depth of one step. People in a queue leave one tread free.
    tread: Option<f64> = Step::TREAD,
    /// The speed along the slope, or a share of each person's own. By default 53% on stairs, 0 on
    /// an escalator, and 1 / (1 + 2 × slope) on a ramp.
    up: Option<Quantity> = quantity().optional(),
    /// The same going down: by default 60% on stairs, and 100% on a ramp.
    down: Option<Quantity> = quantity().optional(),
    /// Makes it an escalator with this speed along the slope, from `from` to `to`; if negative, the
    /// other way.
    carries: Option<f32> = speed(-5.0, 5.0).optional(),
    /// It has no steps, so types with `steps: false` may use it. With `carries` it is a moving
    /// walkway, on which people keep walking.
    ramp: bool = condition().or("false"),
    /// When it can be entered; always by default. Those who are on it walk on.
    open: Option<Expr> = condition().allowing(Needs::SHARED).optional(),
    /// Who may use it; everyone by default.
    users as "for": Option<Vec<AgentTypeId>> = names().optional(),
}

/// How far each map reaches past the line where it joins the other, in metres.
const STUB: f64 = Portal::STUB as f64;
/// The thickness of the wall round a stub.
const RAIL: f64 = 0.005;
/// The floor must begin within this distance before a line.
const THRESHOLD: f64 = 0.1;
/// How much wider than the flight its own stubs are on each side.
const FLARE: f64 = 0.6;
/// The least width of a flight, in metres.
pub(super) const NARROWEST: f64 = 0.4;
/// The plan of a flight whose ends do not show its length is so many times its rise: a slope of 30
/// degrees.
const GOING: f64 = 1.732;
/// The same for a ramp.
const RAMP_GOING: f64 = 12.0;
/// Lines that are nearer to each other than so many times the rise do not show a flight's length.
pub(super) const STEEPEST_GOING: f64 = 0.7;
/// The share by which a flight's plan may differ from what its steps need, besides one tread.
const STEP_TOLERANCE: f64 = 0.15;
/// Weidmann's 0.61 m/s up and 0.69 m/s down in the plan, along a slope of 30 degrees and against
/// 1.34 m/s.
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
        let [x, y] = self.middle;
        let [dx, dy] = self.inward;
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
            let x = x - self.middle[0];
            let y = y - self.middle[1];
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
struct Flight {
    declared: StairsDecl,
    /// The bottom and the top.
    ends: [End; 2],
    /// Its length in the plan.
    run: f64,
    /// Its length along the slope.
    length: f64,
    rise: f64,
    /// Its footprint joins its two ends. If not, it stands for stairs that turn, and runs straight
    /// on from the bottom.
    is_straight: bool,
    step: Option<Step>,
}

/// The flights so far. Each has its own map, but is not yet joined to its floors.
#[derive(Default)]
pub(super) struct Flights {
    flights: Vec<Flight>,
    maps: Vec<MapId>,
}

impl Flights {
    /// Those that the script declares. Their maps come right after its floors, where their names
    /// point.
    pub(super) fn declared(checker: &mut Checker, floors: &mut Floors) -> Checked<Flights> {
        let declared: Vec<StairsDecl> = checker.read_all()?;
        let declared = all(declared
            .into_iter()
            .map(|declared| flight(checker, floors, declared)))?;
        let mut flights = Flights::default();
        for flight in declared {
            if let Some(step) = flight.step {
                step.check(checker, flight.declared.riser.span, flight.rise, flight.run);
            }
            flights.push(floors, flight);
        }
        Ok(flights)
    }

    pub(super) fn add(
        &mut self,
        checker: &mut Checker,
        floors: &mut Floors,
        declared: StairsDecl,
    ) -> Checked<StairsId> {
        let flight = flight(checker, floors, declared)?;
        Ok(self.push(floors, flight))
    }

    fn push(&mut self, floors: &mut Floors, flight: Flight) -> StairsId {
        let id = StairsId::from(self.flights.len());
        let floor = flight.floor(id, &floors[flight.ends[0].map]);
        self.maps.push(floors.push_and_get_key(floor));
        self.flights.push(flight);
        id
    }

    /// Joins each flight to its floors, which gives those their final frames.
    pub(super) fn join(self, checker: &mut Checker, floors: &mut Floors) -> Checked<Vec<Stairs>> {
        for (map, floor) in floors.iter_mut_enumerated() {
            open_up(checker, floor, map, &self.flights)?;
        }
        let flights = self.flights.iter().zip(self.maps);
        all(flights.map(|(flight, map)| flight.lower(checker, map, floors)))
    }
}

impl Flight {
    fn lower(&self, checker: &mut Checker, map: MapId, floors: &Floors) -> Checked<Stairs> {
        let belt = self.declared.carries.value.unwrap_or(0.0);
        let [usual_up, usual_down] = self.usual_shares(belt);
        let up = stair_speed(checker, &self.declared.up, usual_up, belt);
        let down = stair_speed(checker, &self.declared.down, usual_down, belt);
        let speeds = if self.rise < 0.0 {
            [down?, up?]
        } else {
            [up?, down?]
        };
        let footprint = floors[map].walkable.outline(&floors[map].map);
        Ok(Stairs {
            map,
            portals: self.portals(map, floors, belt),
            footprint,
            rise: self.rise as f32,
            stretch: (self.length / self.run) as f32,
            speeds,
            belt,
            tread: self
                .step
                .map_or(Stairs::usual_tread(), |step| step.tread as f32),
            riser: self.step.map(|step| step.riser as f32),
            is_ramp: self.declared.ramp.value,
            open: self.declared.open.value.clone(),
            users: Users(self.declared.users.value.clone()),
        })
    }

    /// The shares of their own speed that people keep upward and downward, if no key says.
    fn usual_shares(&self, belt: f32) -> [f32; 2] {
        if self.declared.ramp.value {
            let slope = (self.rise.abs() / self.run) as f32;
            [1.0 / (1.0 + CLIMB * slope), 1.0]
        } else if belt == 0.0 {
            let ease = self.step.map_or(1.0, Step::ease);
            USUAL_SHARES.map(|share| share * ease)
        } else {
            // People stand still on an escalator.
            [0.0; 2]
        }
    }

    /// The flight's own map, whose cells line up with those of the floor that it starts on.
    fn floor(&self, id: StairsId, start: &Floor) -> Floor {
        let bottom = self.ends[0];
        let footprint = bottom.strip(0.0, self.run, 0.0);
        let ground = Region::union(&[
            &footprint,
            &bottom.strip(-STUB, 0.0, FLARE),
            &bottom.strip(self.run, self.run + STUB, FLARE),
        ]);
        let mut floor = Floor {
            map: Map {
                name: self.declared.name.clone(),
                flight: Some(id),
                ..start.map.clone()
            },
            walkable: Rc::default(),
            ground: Rc::default(),
            cell: if start.snaps_to_cells {
                start.cell
            } else {
                FINE_CELL
            },
            is_cell_fixed: true,
            snaps_to_cells: start.snaps_to_cells,
            heights: None,
            span: self.declared.span,
        };
        floor.reshape(ground, footprint);
        floor
    }

    /// Onto the flight's `map` and off it at the bottom, and then the same at the top.
    fn portals(&self, map: MapId, floors: &Floors, belt: f32) -> [Portal; 4] {
        let [bottom, top] = self.ends;
        let own_bottom = End {
            map,
            ..bottom.reversed()
        };
        let own_top = End {
            map,
            middle: bottom.at(self.run, 0.0),
            ..bottom
        };
        let portal = |from: End, to: End, is_open| Portal {
            from: from.mouth(&floors[from.map].map),
            to: to.mouth(&floors[to.map].map),
            width: bottom.width as f32,
            is_open,
        };
        let leads_up = belt >= 0.0;
        let leads_down = belt <= 0.0;
        [
            portal(bottom, own_bottom, leads_up),
            portal(own_bottom, bottom, leads_down),
            portal(top, own_top, leads_down),
            portal(own_top, top, leads_up),
        ]
    }
}

/// `usual` is the share of a person's own speed that applies if the key is left out.
fn stair_speed(
    checker: &mut Checker,
    field: &Field<Option<Quantity>>,
    usual: f32,
    belt: f32,
) -> Checked<StairSpeed> {
    let Some(Quantity { value, sort }) = field.value else {
        return Ok(StairSpeed::Share(usual));
    };
    let least = if belt == 0.0 { 0.01 } else { 0.0 };
    match sort {
        Sort::Number(Dimension::NONE) if (least..=2.0).contains(&value) => {
            Ok(StairSpeed::Share(value as f32))
        }
        Sort::Bare | Sort::Number(Dimension::SPEED) if (least..=10.0).contains(&value) => {
            Ok(StairSpeed::Fixed(value as f32))
        }
        _ => {
            let message = format!(
                "`{}` needs a walking speed, or a share of each person's own",
                field.key
            );
            checker.fail(field.span, message, "for example `0.7 m/s` or `55%`")
        }
    }
}

fn middle_of([a, b]: [Point; 2]) -> Point {
    [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]
}

/// The size of one step, in metres.
#[derive(Clone, Copy)]
pub(super) struct Step {
    riser: f64,
    tread: f64,
}

impl Step {
    pub(super) const RISER: Spec<Option<f64>> = length(0.05, 0.4).optional();
    pub(super) const TREAD: Spec<Option<f64>> = length(0.1, 2.0).optional();

    /// None if neither key is written.
    pub(super) fn read(
        checker: &mut Checker,
        riser: &Field<Option<f64>>,
        tread: &Field<Option<f64>>,
    ) -> Checked<Option<Step>> {
        checker.only_with(riser, &[tread.written()])?;
        checker.only_with(tread, &[riser.written()])?;
        let both = riser.value.zip(tread.value);
        Ok(both.map(|(riser, tread)| Step { riser, tread }))
    }

    /// The length in the plan of a flight of such steps.
    pub(super) fn run_for(self, rise: f64) -> f64 {
        rise.abs() * self.tread / self.riser
    }

    /// The speed on such steps, against that on a slope of 30 degrees. The SFPE Handbook's speeds go
    /// with the root of tread over riser. Far outside its table, the nearest value holds.
    fn ease(self) -> f32 {
        (self.tread / self.riser / GOING).sqrt().clamp(0.7, 1.2) as f32
    }

    /// Warns if a flight is far longer or shorter than its steps need.
    pub(super) fn check(self, checker: &mut Checker, span: Span, rise: f64, run: f64) {
        let needed = self.run_for(rise);
        if (run - needed).abs() <= self.tread + STEP_TOLERANCE * needed {
            return;
        }
        let message = format!(
            "such steps need {needed:.2} m in the plan to rise {:.2} m, but the flight has {run:.2} m",
            rise.abs()
        );
        let hint =
            "people walk the flight as it is drawn; check its size and the maps' `elevation`";
        checker.warn(span, message, hint);
    }
}

fn flight(checker: &mut Checker, floors: &Floors, declared: StairsDecl) -> Checked<Flight> {
    let step = Step::read(checker, &declared.riser, &declared.tread)?;
    if declared.ramp.value && step.is_some() {
        let hint = "remove `riser` and `tread`, or `ramp`";
        return checker.fail(declared.riser.span, "a ramp has no steps", hint);
    }
    let bottom = end(
        checker,
        floors,
        &declared.from,
        &declared.bottom,
        middle_of(declared.top.value),
    );
    let top = end(
        checker,
        floors,
        &declared.to,
        &declared.top,
        middle_of(declared.bottom.value),
    );
    let mut bottom = bottom?;
    let mut top = top?;
    bottom.width = bottom.width.min(top.width);
    top.width = bottom.width;
    let rise = floors[top.map].map.elevation - floors[bottom.map].map.elevation;
    if rise == 0.0 && bottom.map != top.map && !declared.carries.is_written {
        let message = "these stairs join two maps at one height";
        checker.warn(declared.span, message, "give the upper map an `elevation`");
    }
    let apart = libm::hypot(
        top.middle[0] - bottom.middle[0],
        top.middle[1] - bottom.middle[1],
    );
    let reached = bottom.at(apart, 0.0);
    let given = declared.length.value;
    let is_straight = libm::hypot(reached[0] - top.middle[0], reached[1] - top.middle[1])
        < 0.05 * apart + 0.05
        && top.inward[0] * bottom.inward[0] + top.inward[1] * bottom.inward[1] < -0.99
        && apart >= (STEEPEST_GOING * rise.abs()).max(0.3)
        && given.is_none_or(|length| (apart..1.5 * apart).contains(&length));
    let usual_run = match step {
        Some(step) => step.run_for(rise),
        None if declared.ramp.value => RAMP_GOING * rise.abs(),
        None => GOING * rise.abs(),
    };
    let run = match given {
        _ if is_straight => apart,
        Some(length) if length < 1.2 * rise.abs() => {
            let message = format!(
                "a flight of {length} m is too short for a rise of {} m",
                rise.abs()
            );
            return checker.fail(
                declared.length.span,
                message,
                "`length` is along the slope, and the rise comes from the maps' `elevation`",
            );
        }
        Some(length) => (length * length - rise * rise).sqrt(),
        None => apart.max(usual_run).max(1.0),
    };
    if run > 500.0 {
        return checker.fail(
            declared.span,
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
        step,
        declared,
    })
}

/// People step on from the side that faces away from the other end, unless only the other side has
/// floor.
fn end(
    checker: &mut Checker,
    floors: &Floors,
    map: &Field<MapId>,
    line: &Field<[Point; 2]>,
    other: Point,
) -> Checked<End> {
    let Some(floor) = floors.get(map.value) else {
        return checker.fail(
            map.span,
            "stairs join maps, and not other stairs",
            "put a small map between them as a landing",
        );
    };
    let [a, b] = line.value;
    let middle = middle_of(line.value);
    let width = libm::hypot(b[0] - a[0], b[1] - a[1]);
    let one = End {
        map: map.value,
        middle,
        inward: [(a[1] - b[1]) / width, (b[0] - a[0]) / width],
        width,
    };
    let sides = [one, one.reversed()].map(|side| side.trimmed(&floor.walkable));
    // A side is judged by whether it has floor, then whether it faces the other end, then its room.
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
            line.span,
            format!("these stairs are only {width:.2} m wide"),
            format!("the line runs across the flight, and needs {NARROWEST} m"),
        ),
        None => {
            let message = format!(
                "the `{}` at {} has no floor of map `{}` before it",
                line.key,
                describe(middle),
                floor.map.name
            );
            checker.fail(
                line.span,
                message,
                format!(
                    "put the line on the floor or on its edge; the map spans {}",
                    floor.walkable.extent()
                ),
            )
        }
    }
}

/// Cuts the wells of straight flights out of the floor that they come up to, and adds a stub for
/// each end on it.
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
    let mut removed = Vec::new();
    let mut stubs = Vec::new();
    let mut rails = Vec::new();
    for &(flight, index) in &ends {
        let end = flight.ends[index];
        let is_upper = (index == 1) == (flight.rise >= 0.0);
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
                [flight.declared.bottom.span, flight.declared.top.span][index],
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
