//! Keeps escalators from carrying people into a full landing.
//!
//! Nobody steps on while the landing is full. A ride takes time, so that alone would let a whole
//! beltful follow each lull. Once a landing has been full, the escalator is therefore *metered*:
//! it takes only as many as will find room when they get there. Where turnstiles fence the
//! landing in, that is known from the start. If a rider finds no room all the same, the belt stops.

use crate::cells::Cells;
use crate::column::Row;
use crate::pen::Pen;
use crate::people::{Body, PersonRef};
use crate::state::State;
use crate::surroundings::{Belt, Room, World};
use throng_bundle::{Bundle, Stairs};
use throng_layers::{Portal, Vec2};

/// A landing reaches so many metres from the end of the belt, and so many to either side of it.
const DEPTH: f32 = 2.0;
const BESIDE: f32 = 0.5;
/// It is full with so many people to a square metre, if any of them stands or is held up.
const FULL: f32 = 2.0;
/// The belt stops rather than carry a rider nearer to someone than this share of their contact
/// distance.
const PRESSED: f32 = 0.75;
/// It also stops if a rider is held to less than this share of its speed.
const HELD: f32 = 0.5;
/// Metering ends when nobody has had to wait for the time of so many rides.
const CALM_RIDES: f32 = 2.0;

/// To be called after a move and before anyone is carried over the end of a flight, with the cells
/// as they were before the move.
pub(crate) fn run(bundle: &Bundle, cells: &Cells, state: &mut State) {
    for (id, stairs) in bundle.scenario.stairs.iter_enumerated() {
        let Some(ride) = stairs.ride() else {
            continue;
        };
        let mut belt = std::mem::take(&mut state.surroundings.belts[id]);
        let escalator = Escalator {
            world: state.world(bundle, cells),
            state,
            stairs,
            ride,
            foot: &stairs.portals[if stairs.belt > 0.0 { 2 } else { 0 }],
        };
        escalator.update(&mut belt);
        state.surroundings.belts[id] = belt;
    }
}

struct Escalator<'a> {
    world: World<'a>,
    state: &'a State,
    stairs: &'a Stairs,
    /// The way that the belt moves.
    ride: Vec2,
    /// From the landing back onto the flight.
    foot: &'a Portal,
}

/// Someone on the belt or on the landing, in the flight's frame.
struct Mark {
    position: Vec2,
    radius: f32,
    /// The metres that their last step took them the way of the belt.
    advance: f32,
    is_rider: bool,
}

impl Escalator<'_> {
    fn update(&self, belt: &mut Belt) {
        let now = self.world.clock.steps;
        let riders = self.riders();
        let landed = self.on_landing();
        let room = *belt.room.get_or_insert_with(|| self.room());
        self.note_departures(belt, &landed);

        // The queue for a flight beside this one does not count. Otherwise two escalators that
        // run opposite ways could hold each other for good.
        let is_in_the_way = |person: &&PersonRef| {
            belt.alighted.contains(&person.identity.id)
                || !(self.comes_back(**person) || self.makes_for_flight(person))
        };
        let crowd: Vec<&PersonRef> = landed.iter().filter(is_in_the_way).collect();
        let stands = |person: &&PersonRef| person.body.hindered || person.intent.aim.is_still();
        let is_full = crowd.len() as f32 >= room.landing && crowd.iter().any(stands);

        let is_blocked = if self.world.bundle.scenario.movement.snaps_to_cells() {
            is_full && riders.iter().any(|rider| rider.body.hindered)
        } else {
            self.is_anyone_pressed(&riders, &landed)
        };
        belt.is_stopped = is_blocked || (belt.is_stopped && is_full && !riders.is_empty());
        belt.stopped_steps += u32::from(belt.is_stopped);

        let load = (riders.len() + crowd.len()) as f32;
        let spare = |most: f32| (most - load).ceil().max(0.0) as u32;
        let metered = (now < belt.metered_until).then(|| spare(room.landing + belt.drained));
        let limits = [
            (is_full || belt.is_stopped).then_some(0),
            metered,
            room.fenced.map(spare),
        ];
        belt.admits = limits.into_iter().flatten().min();
        if is_full || metered == Some(0) {
            let calm = CALM_RIDES * self.ride_time();
            belt.metered_until = self.world.clock.after(calm.into());
        }
    }

    /// The belt's speed in the plan.
    fn speed(&self) -> f32 {
        self.stairs.speed(0.0, self.ride)
    }

    /// In seconds, for someone who stands.
    fn ride_time(&self) -> f32 {
        let [bottom, top] = [1, 3].map(|end| self.stairs.portals[end].from.middle);
        (bottom.distance(top) / self.speed()).max(self.world.step())
    }

    fn note_departures(&self, belt: &mut Belt, landed: &[PersonRef]) {
        let before = belt.alighted.len();
        belt.alighted
            .retain(|&id| landed.iter().any(|person| person.identity.id == id));
        belt.drained *= 1.0 - self.world.step() / self.ride_time();
        belt.drained += (before - belt.alighted.len()) as f32;
    }

    /// Those of these rows who are here, each once.
    fn people(&self, rows: impl Iterator<Item = Row>) -> Vec<PersonRef<'_>> {
        let mut rows: Vec<Row> = rows.collect();
        rows.sort_unstable();
        rows.dedup();
        let people = rows.into_iter().map(|row| self.state.people.get(row));
        people.filter(|person| person.body.is_here()).collect()
    }

    fn riders(&self) -> Vec<PersonRef<'_>> {
        let map = self.stairs.map;
        let bounds = self.world.terrain(map).outline.bounds();
        self.people(self.world.cells.within(map, bounds))
    }

    fn on_landing(&self) -> Vec<PersonRef<'_>> {
        let near = self.foot.surroundings(DEPTH);
        let mut people = self.people(self.world.cells.within(self.foot.from.map, near));
        people.retain(|person| self.is_on_landing(person.body.position));
        people
    }

    fn is_on_landing(&self, p: Vec2) -> bool {
        let mouth = self.foot.from;
        let offsets = self.foot.offsets(p);
        let threshold = mouth.middle - mouth.beyond * 0.01;
        (-DEPTH..BESIDE).contains(&offsets.x)
            && offsets.y.abs() < self.foot.width / 2.0 + BESIDE
            && self.world.terrain(mouth.map).in_sight(threshold, p)
    }

    fn room(&self) -> Room {
        let grid = &self.world.terrain(self.foot.from.map).grid;
        let cells = grid.cells_in(self.foot.surroundings(DEPTH));
        let floor = cells
            .map(|cell| grid.centre(cell))
            .filter(|&p| self.foot.offsets(p).x < 0.0 && self.is_on_landing(p));
        let pen = Pen::before(self.world.bundle, self.foot);
        Room {
            landing: (FULL * floor.count() as f32 * grid.cell().powi(2)).max(1.0),
            fenced: pen.map(|pen| (FULL * pen.area + pen.flow * self.ride_time()).max(1.0)),
        }
    }

    /// Whether someone on the landing walks against those who step off.
    fn comes_back(&self, person: PersonRef) -> bool {
        let model = self.state.movement.model();
        let desired = model.desired_direction(self.world, person);
        desired.dot(self.foot.from.beyond) > 0.0
    }

    fn makes_for_flight(&self, person: &PersonRef) -> bool {
        let wayfinding = self.state.surroundings.wayfinding.as_ref();
        let scenario = &self.world.bundle.scenario;
        wayfinding.is_some_and(|wayfinding| wayfinding.makes_for_flight(scenario, person.row))
    }

    /// Whether a rider has been held back, or is being carried into someone.
    fn is_anyone_pressed(&self, riders: &[PersonRef], landed: &[PersonRef]) -> bool {
        let mark = |body: &Body, is_rider: bool| {
            let [position, previous] = [body.position, body.previous].map(|p| match is_rider {
                true => p,
                false => self.foot.carry(p),
            });
            Mark {
                position,
                radius: body.radius,
                advance: (position - previous).dot(self.ride),
                is_rider,
            }
        };
        let riders = riders.iter().map(|person| mark(person.body, true));
        let landed = landed.iter().map(|person| mark(person.body, false));
        let mut marks: Vec<Mark> = riders.chain(landed).collect();
        let along = |mark: &Mark| mark.position.dot(self.ride);
        marks.sort_by(|a, b| along(a).total_cmp(&along(b)));

        let widest = marks.iter().map(|mark| mark.radius).fold(0.0, f32::max);
        let least_advance = HELD * self.speed() * self.world.step();
        let is_pressed = |(place, own): (usize, &Mark)| {
            let is_near = |other: &&Mark| along(other) - along(own) < own.radius + widest;
            let is_in_the_way = |other: &Mark| {
                other.position.distance(own.position) < PRESSED * (own.radius + other.radius)
                    && other.advance < least_advance
            };
            let mut ahead = marks[place + 1..].iter().take_while(is_near);
            own.is_rider && (own.advance < least_advance || ahead.any(is_in_the_way))
        };
        marks.iter().enumerate().any(is_pressed)
    }
}
