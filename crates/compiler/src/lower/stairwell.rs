//! The `stairwell` declaration: a dog-leg stair through several floors, made of ordinary flights
//! and half landings.

use super::floor::{FINE_CELL, Floor, Floors};
use super::stairs::{Flights, NARROWEST, STEEPEST_GOING, StairsDecl, Step};
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{POINT, REGION, condition, length, names, quantity, spanned_names};
use crate::fields::{Field, declaration};
use crate::region::{Point, Region, describe};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::value::{Quantity, Spanned};
use crate::{limits, members};
use std::rc::Rc;
use throng_bundle::{AgentTypeId, Expr, Map, MapId, Stairwell, Storey};

declaration! {
    /// A whole dog-leg stair: a landing on each of its maps, and from each to the next two flights
    /// with a half landing between them.
    struct StairwellDecl for Kind::Stairwell;

    /// The floors that it joins, in any order.
    maps: Vec<Spanned<MapId>> = spanned_names(),
    /// A rectangle at any angle, with both landings in it. The flights run along its longer sides.
    /// The floor landing is added to each map, and the rest is cut out.
    area: Rc<Region> = REGION,
    /// A point at the end that has the floor landings. By default that is the end which the floors
    /// touch.
    entry: Option<Point> = POINT.optional(),
    /// Of each flight. By default the two fill the area, but for 0.2 m between them.
    width: Option<f64> = length(NARROWEST, 50.0).optional(),
    /// The depth of the floor landings; by default the flights' width.
    landing: Option<f64> = length(NARROWEST, 50.0).optional(),
    /// Those who go up turn right, and not left.
    clockwise: bool = condition().or("false"),
    /// The height of one step. With `tread` it gives each storey's flights their length, as far as
    /// the area allows. Without, they leave a half landing as deep as they are wide.
    riser: Option<f64> = Step::RISER,
    /// The depth of one step.
    tread: Option<f64> = Step::TREAD,
    /// The speed along the slope, or a share of each person's own: 53% by default.
    up: Option<Quantity> = quantity().optional(),
    /// The same going down: 60% by default.
    down: Option<Quantity> = quantity().optional(),
    /// When its flights can be entered; always by default.
    open: Option<Expr> = condition().allowing(Needs::SHARED).optional(),
    /// Who may use it; everyone by default.
    users as "for": Option<Vec<AgentTypeId>> = names().optional(),
}

/// The space between the two flights if no `width` is given, in metres.
const USUAL_GAP: f64 = 0.2;
/// The shortest flight, in metres of the plan.
const SHORTEST_RUN: f64 = 0.5;
/// The longest side of the area, in metres.
const LONGEST_SIDE: f64 = 200.0;
/// A floor must come this near to a landing to touch it, in metres.
const REACH: f64 = 0.001;

/// A rectangle, as seen from one of its shorter sides.
#[derive(Clone, Copy)]
struct Shaft {
    /// The middle of that side.
    start: Point,
    /// The unit vector from there to the far end.
    axis: Point,
    length: f64,
    breadth: f64,
}

impl Shaft {
    /// None if the region is no rectangle.
    fn of(region: &Region) -> Option<Shaft> {
        let [ring] = &region.rings()[..] else {
            return None;
        };
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        let (a, b) = edges.max_by(|x, y| distance(*x.0, *x.1).total_cmp(&distance(*y.0, *y.1)))?;
        let along = [0, 1].map(|part| (b[part] - a[part]) / distance(*a, *b));
        let frame = Shaft {
            start: *a,
            axis: along,
            length: 0.0,
            breadth: 0.0,
        };
        let turned = region.moved(false, |p| frame.offsets(p));
        let (min, max) = turned.bounds()?;
        let shaft = Shaft {
            start: frame.at(min[0], (min[1] + max[1]) / 2.0),
            length: max[0] - min[0],
            breadth: max[1] - min[1],
            ..frame
        };
        (region.area() > 0.995 * shaft.length * shaft.breadth).then_some(shaft)
    }

    fn at(&self, depth: f64, left: f64) -> Point {
        let [x, y] = self.start;
        let [dx, dy] = self.axis;
        [x + depth * dx - left * dy, y + depth * dy + left * dx]
    }

    /// How deep in it a point lies, and how far to the left.
    fn offsets(&self, p: Point) -> Point {
        let x = p[0] - self.start[0];
        let y = p[1] - self.start[1];
        let [dx, dy] = self.axis;
        [x * dx + y * dy, y * dx - x * dy]
    }

    /// The part between two depths.
    fn part(&self, from: f64, to: f64) -> Region {
        let half = self.breadth / 2.0;
        let corners = [
            self.at(from, -half),
            self.at(to, -half),
            self.at(to, half),
            self.at(from, half),
        ];
        Region::polygon(&corners).0
    }

    fn reversed(self) -> Shaft {
        Shaft {
            start: self.at(self.length, 0.0),
            axis: self.axis.map(|part| -part),
            ..self
        }
    }

    /// The metres along which a floor touches a landing of this depth from outside.
    fn contact(&self, landing: f64, floor: &Floor) -> f64 {
        let inside = self.part(0.0, self.length);
        let rim = self.part(0.0, landing).grown(2.0 * REACH);
        let rim = rim.minus(&[&inside.grown(REACH)]);
        rim.intersection(&floor.walkable).area() / REACH
    }
}

fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(b[0] - a[0], b[1] - a[1])
}

/// A stairwell that has its landings on the floors, but no flights yet.
pub(super) struct Well {
    declared: StairwellDecl,
    /// From the lowest to the highest.
    maps: Vec<MapId>,
    /// As seen from the floor landings.
    shaft: Shaft,
    /// Of each flight.
    width: f64,
    /// The depth of the floor landings.
    landing: f64,
    step: Option<Step>,
}

/// Reads the stairwells, and makes room for them in the floors.
pub(super) fn make_room(checker: &mut Checker, floors: &mut Floors) -> Checked<Vec<Well>> {
    let declared: Vec<StairwellDecl> = checker.read_all()?;
    let mut flights = 0;
    for well in &declared {
        flights += 2 * well.maps.value.len().saturating_sub(1);
        if flights > limits::LARGE_ITEMS {
            let most = limits::LARGE_ITEMS;
            let message = format!("with this one, the stairwells have more than {most} flights");
            return checker.fail(well.span, message, "each storey takes two");
        }
    }
    let wells = all(declared
        .into_iter()
        .map(|declared| Well::new(checker, floors, declared)))?;
    for (number, well) in wells.iter().enumerate() {
        well.keep_clear_of(checker, &wells[..number])?;
        well.add_landings(floors);
    }
    Ok(wells)
}

impl Well {
    fn new(checker: &mut Checker, floors: &Floors, declared: StairwellDecl) -> Checked<Well> {
        let maps = declared.maps_upward(checker, floors);
        let step = Step::read(checker, &declared.riser, &declared.tread);
        let shaft = declared.shaft(checker)?;
        let width = declared.flight_width(checker, &shaft)?;
        let mut well = Well {
            maps: maps?,
            shaft,
            width,
            landing: declared.landing.value.unwrap_or(width),
            step: step?,
            declared,
        };
        well.check_length(checker, floors)?;
        well.shaft = well.seen_from_entry(checker, floors)?;
        well.check_contact(checker, floors)?;
        Ok(well)
    }

    /// What the landings leave for a flight, in metres of the plan.
    fn longest_run(&self) -> f64 {
        self.shaft.length - self.landing - self.width
    }

    /// The rise of each flight in the highest storey.
    fn greatest_rise(&self, floors: &Floors) -> f64 {
        let height = |map: MapId| floors[map].map.elevation;
        let storeys = self.maps.windows(2);
        let rises = storeys.map(|pair| (height(pair[1]) - height(pair[0])) / 2.0);
        rises.fold(0.0, f64::max)
    }

    fn check_length(&self, checker: &mut Checker, floors: &Floors) -> Checked<()> {
        let rise = self.greatest_rise(floors);
        let run = self.longest_run();
        if run < least_run(rise) {
            let message = format!(
                "the landings leave {:.2} m for flights that rise {rise:.2} m",
                run.max(0.0)
            );
            let hint = format!(
                "`area` holds both landings too, here {:.2} m and {:.2} m deep; \
                 make it longer, or give a smaller `width` or `landing`",
                self.landing, self.width
            );
            return checker.fail(self.declared.area.span, message, hint);
        }
        if let Some(step) = self.step {
            step.check(checker, self.declared.riser.span, rise, self.run_for(rise));
        }
        Ok(())
    }

    fn run_for(&self, rise: f64) -> f64 {
        let wanted = self.step.map_or(f64::MAX, |step| step.run_for(rise));
        wanted.max(least_run(rise)).min(self.longest_run())
    }

    fn seen_from_entry(&self, checker: &mut Checker, floors: &Floors) -> Checked<Shaft> {
        let ends = [self.shaft, self.shaft.reversed()];
        if let Some(entry) = self.declared.entry.value {
            let is_further = self.shaft.offsets(entry)[0] > self.shaft.length / 2.0;
            return Ok(ends[usize::from(is_further)]);
        }
        let [near, far] = ends.map(|end| {
            let contacts = self.maps.iter();
            let contacts = contacts.map(|&map| end.contact(self.landing, &floors[map]));
            contacts.collect::<Vec<_>>()
        });
        let touched = |contacts: &[f64]| contacts.iter().filter(|&&c| c >= NARROWEST).count();
        let total = |contacts: &[f64]| contacts.iter().sum::<f64>();
        if touched(&near) != touched(&far) || touched(&near) < self.maps.len() {
            return Ok(ends[usize::from(touched(&far) > touched(&near))]);
        }
        if (total(&near) - total(&far)).abs() > 0.2 * total(&near).max(total(&far)) {
            return Ok(ends[usize::from(total(&far) > total(&near))]);
        }
        let message = format!(
            "the floors touch both ends of stairwell `{}`",
            self.declared.name
        );
        let hint = format!(
            "say which has the floor landings, with `entry: {}` or `entry: {}`",
            describe(ends[0].start),
            describe(ends[1].start)
        );
        checker.fail(self.declared.area.span, message, hint)
    }

    fn check_contact(&self, checker: &mut Checker, floors: &Floors) -> Checked<()> {
        let mut served = self.maps.iter().map(|&map| &floors[map]);
        let is_apart = |floor: &&Floor| self.shaft.contact(self.landing, floor) < NARROWEST;
        let Some(floor) = served.find(is_apart) else {
            return Ok(());
        };
        let message = format!(
            "the landing at {} does not touch the floor of map `{}`",
            describe(self.shaft.at(self.landing / 2.0, 0.0)),
            floor.map.name
        );
        let hint = "let the map's `walkable` reach the area, through a doorway if there is a wall; \
            `entry` picks the end that has the landings";
        checker.fail(self.declared.area.span, message, hint)
    }

    fn keep_clear_of(&self, checker: &mut Checker, others: &[Well]) -> Checked<()> {
        let area = &self.declared.area;
        let is_in_the_way = |other: &&Well| {
            other.maps.iter().any(|map| self.maps.contains(map))
                && other.declared.area.value.intersection(&area.value).area() > 0.01
        };
        let Some(other) = others.iter().find(is_in_the_way) else {
            return Ok(());
        };
        let message = format!("stairwell `{}` is in the way", other.declared.name);
        let hint = "move one of them, or give one stairwell all the maps";
        checker.fail(area.span, message, hint)
    }

    fn add_landings(&self, floors: &mut Floors) {
        let landing = self.shaft.part(0.0, self.landing);
        // It takes a little more, so that rounding leaves no sliver of floor along the walls.
        let rest = self.shaft.part(self.landing + 1e-5, self.shaft.length);
        let rest = rest.grown(1e-5);
        for &map in &self.maps {
            let floor = &mut floors[map];
            let shape = |old: &Region| Region::union(&[old, &landing]).minus(&[&rest]);
            floor.reshape(shape(&floor.ground), shape(&floor.walkable));
        }
    }

    /// Adds its half landings and its flights.
    pub(super) fn build(
        &self,
        checker: &mut Checker,
        floors: &mut Floors,
        flights: &mut Flights,
    ) -> Checked<Stairwell> {
        let labels = self.labels(floors);
        let mut storeys = Vec::new();
        for (pair, labels) in self.maps.windows(2).zip(labels.windows(2)) {
            let name = |part| format!("{} {}-{} {part}", self.declared.name, labels[0], labels[1]);
            let below = &floors[pair[0]];
            let rise = (floors[pair[1]].map.elevation - below.map.elevation) / 2.0;
            let near = self.landing;
            let far = near + self.run_for(rise);
            let turn = self.half_landing(name("landing"), below, rise, far);
            let turn = floors.push_and_get_key(turn);
            let left = if self.declared.clockwise.value {
                1.0
            } else {
                -1.0
            };
            let lower = self.flight(name("lower"), [pair[0], turn], [near, far], left);
            let upper = self.flight(name("upper"), [turn, pair[1]], [far, near], -left);
            storeys.push(Storey {
                lower: flights.add(checker, floors, lower)?,
                half_landing: turn,
                upper: flights.add(checker, floors, upper)?,
            });
        }
        Ok(Stairwell {
            name: self.declared.name.clone(),
            storeys,
        })
    }

    /// What its parts' names call each map: its index if all are of one family, or else its name.
    fn labels(&self, floors: &Floors) -> Vec<String> {
        let names = || self.maps.iter().map(|&map| floors[map].map.name.as_str());
        let family = members::family(&floors[self.maps[0]].map.name);
        let index = |name| members::split(name).filter(|split| split.0 == family);
        let indices: Option<Vec<_>> = names()
            .map(|name| Some(index(name)?.1.to_owned()))
            .collect();
        indices.unwrap_or_else(|| names().map(str::to_owned).collect())
    }

    /// It begins at this depth of the shaft. Its cells line up with those of the floor below.
    fn half_landing(&self, name: String, below: &Floor, rise: f64, depth: f64) -> Floor {
        let mut floor = Floor {
            map: Map {
                name,
                origin: below.map.origin,
                elevation: below.map.elevation + rise,
                ..Map::default()
            },
            walkable: Rc::default(),
            ground: Rc::default(),
            cell: if below.snaps_to_cells {
                below.cell
            } else {
                FINE_CELL
            },
            is_cell_fixed: true,
            snaps_to_cells: below.snaps_to_cells,
            heights: None,
            span: self.declared.span,
        };
        let area = self.shaft.part(depth, self.shaft.length);
        floor.reshape(area.clone(), area);
        floor
    }

    /// The maps and the depths are those of its bottom and its top. `side` is 1 along the left
    /// wall, and -1 along the right.
    fn flight(&self, name: String, maps: [MapId; 2], depths: [f64; 2], side: f64) -> StairsDecl {
        let declared = &self.declared;
        let wall = self.shaft.breadth / 2.0;
        let line = |depth| [wall - self.width, wall].map(|left| self.shaft.at(depth, side * left));
        let area = &declared.area;
        StairsDecl {
            name,
            span: declared.span,
            from: area.with(maps[0]),
            bottom: area.with(line(depths[0])),
            to: area.with(maps[1]),
            top: area.with(line(depths[1])),
            length: area.with(None),
            riser: declared.riser.clone(),
            tread: declared.tread.clone(),
            up: declared.up.clone(),
            down: declared.down.clone(),
            carries: area.with(None),
            ramp: area.with(false),
            open: declared.open.clone(),
            users: declared.users.clone(),
        }
    }
}

/// The shortest that a flight can be in the plan.
fn least_run(rise: f64) -> f64 {
    (STEEPEST_GOING * rise + 0.01).max(SHORTEST_RUN)
}

impl StairwellDecl {
    fn maps_upward(&self, checker: &mut Checker, floors: &Floors) -> Checked<Vec<MapId>> {
        let Field { value, span, .. } = &self.maps;
        if let Some(flight) = value.iter().find(|map| floors.get(map.value).is_none()) {
            let message = "a stairwell joins maps, and not other stairs";
            return checker.fail(flight.span, message, "name only floors here");
        }
        if value.len() < 2 {
            let message = "a stairwell needs at least two maps";
            let hint = "list them, like `[ground, first]`, or name a family of maps";
            return checker.fail(*span, message, hint);
        }
        let height = |map: MapId| floors[map].map.elevation;
        let mut maps: Vec<MapId> = value.iter().map(|map| map.value).collect();
        maps.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
        let is_level = |pair: &&[MapId]| height(pair[1]) - height(pair[0]) < 0.01;
        let Some(pair) = maps.windows(2).find(is_level) else {
            return Ok(maps);
        };
        let [one, other] = [0, 1].map(|place| &floors[pair[place]].map.name);
        if one == other {
            return checker.fail(*span, format!("map `{one}` is named twice"), "remove one");
        }
        let message = format!("maps `{one}` and `{other}` are at one height");
        checker.fail(*span, message, "give each its own `elevation`")
    }

    fn shaft(&self, checker: &mut Checker) -> Checked<Shaft> {
        let span = self.area.span;
        match Shaft::of(&self.area.value) {
            Some(shaft) if shaft.length <= LONGEST_SIDE => Ok(shaft),
            Some(Shaft { length, .. }) => {
                let message =
                    format!("this stairwell is {length:.0} m long; the limit is {LONGEST_SIDE} m");
                checker.fail(span, message, "coordinates are metres, not millimetres")
            }
            None => {
                let hint = "write `rect(...)`, with `rotate(...)` round it if it is turned; \
                    build other shapes from `stairs`";
                checker.fail(span, "the area of a stairwell must be a rectangle", hint)
            }
        }
    }

    fn flight_width(&self, checker: &mut Checker, shaft: &Shaft) -> Checked<f64> {
        let breadth = shaft.breadth;
        let usual = (breadth - USUAL_GAP) / 2.0;
        let width = self.width.value.unwrap_or(usual).max(NARROWEST + 1e-4);
        if 2.0 * width <= breadth + 1e-3 {
            return Ok(width.min(breadth / 2.0));
        }
        let message =
            format!("two flights of {width:.2} m do not fit side by side in {breadth:.2} m");
        let hint = "`area` holds both flights, and `width` is that of one";
        let span = self.width.written().map_or(self.area.span, |key| key.span);
        checker.fail(span, message, hint)
    }
}
