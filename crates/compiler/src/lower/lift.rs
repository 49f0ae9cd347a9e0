//! The `lift` declaration. Its car becomes a part of the ground of each map that it serves.

use super::car::Car;
use super::floor::{Floor, Floors};
use super::goal::GoalDecl;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::declaration;
use crate::fields::spec::{
    LINE, OWN_REGION, TEXT, condition, names, number, spanned_names, speed, time, whole,
};
use crate::region::{Point, Region, describe};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::{Spanned, Text};
use std::rc::Rc;
use throng_bundle::{
    AgentType, AgentTypeId, Expr, Lift, LiftId, MAX_LANDINGS, MapId, Stairs, StairsId, Stairwell,
    Storey, Table, Users,
};
use throng_layers::{Portal, Vec2};
use throng_syntax::Diagnostic;

declaration! {
    /// A car that carries people between maps. Routes lead through it. Where a region is needed,
    /// its name stands for its area.
    struct LiftDecl for Kind::Lift;

    /// The maps that it serves, as a list or a family. It starts at the lowest.
    maps: Vec<Spanned<MapId>> = spanned_names(),
    /// The car, the same on every map. It may lie on the floor or in a hole of it.
    area: Rc<Region> = OWN_REGION,
    /// A line on the car's edge, with floor before it on every map.
    door: [Point; 2] = LINE,
    /// How many people it takes. A wide body counts for several.
    capacity: u64 = whole(1, 1000).or("13"),
    /// Its top speed.
    speed: f32 = speed(0.1, 25.0).or("1.6 m/s"),
    /// How quickly it gains speed, and loses it.
    acceleration: f32 = number(Dimension::ACCELERATION, (0.05, 100.0)).or("1 m/s2"),
    /// How long its doors take to open, and again to close.
    door_time: f32 = time(0.0, 600.0).or("2 s"),
    /// How long each person takes to get in, and again to get out.
    transfer_time: f32 = time(0.0, 600.0).or("1 s"),
    /// When it is in service.
    open: Expr = condition().allowing(Needs::SHARED).or("true"),
    /// Who may use it; everyone by default.
    agents as "for": Option<Vec<AgentTypeId>> = names().optional(),
    /// Lifts with the same text share their calls. They need the same `maps` and `for`.
    bank: Option<Text> = TEXT.optional(),
    /// The maps whose calls come first, in this order, as in an evacuation.
    order: Option<Vec<Spanned<MapId>>> = spanned_names().optional(),
}

/// The most metres between a lift's lowest map and its highest.
const TALLEST: f64 = 2000.0;
/// Areas that share less than this only touch, in square metres.
const TOUCHING: f64 = 1e-3;

/// What else the script declares, as far as that is free of errors.
pub(super) struct Others<'a> {
    pub stairwells: &'a [Stairwell],
    pub goals: &'a [GoalDecl],
    pub agents: &'a Table<AgentTypeId, AgentType>,
}

/// A lift before the floors have their final frames.
struct Draft {
    declared: LiftDecl,
    /// From the lowest to the highest.
    maps: Vec<MapId>,
    car: Car,
    places: Vec<Point>,
    users: Users,
}

/// Adds the cars to the floors. If that moves a floor's frame, the ends of `stairs` move with it.
pub(super) fn lay_out(
    checker: &mut Checker,
    floors: &mut Floors,
    stairs: &mut [Stairs],
    others: &Others,
) -> Checked<Table<LiftId, Lift>> {
    let declared: Vec<LiftDecl> = checker.read_all()?;
    let drafts = all(declared
        .into_iter()
        .map(|declared| Draft::new(checker, floors, declared)))?;
    let banks = all(drafts.iter().enumerate().map(|(number, draft)| {
        draft.check_width(checker, others.agents)?;
        draft.check_other_cars(checker, floors, &drafts[..number])?;
        draft.check_goals(checker, others.goals)?;
        draft.check_stairs(checker, floors, stairs)?;
        draft.check_stairwells(checker, floors, stairs, others.stairwells)?;
        draft.bank(checker, &drafts[..number])
    }))?;
    for (map, floor) in floors.iter_mut_enumerated() {
        let here = drafts.iter().filter(|draft| draft.maps.contains(&map));
        let cars: Vec<&Car> = here.map(|draft| &draft.car).collect();
        if cars.is_empty() {
            continue;
        }
        let old_origin = floor.map.origin;
        build_in(floor, &cars);
        move_mouths(stairs, map, floor.map.to_local(old_origin));
    }
    let lifts = drafts.into_iter().zip(banks);
    all(lifts.map(|(draft, bank)| draft.lower(checker, floors, bank))).map(Table::from)
}

/// Makes the cars a part of a floor's ground, and no part of its walkable area.
fn build_in(floor: &mut Floor, cars: &[&Car]) {
    let areas = || cars.iter().map(|car| &*car.area);
    let doorways: Vec<Region> = cars.iter().map(|car| car.doorway()).collect();
    let sills: Vec<Region> = cars.iter().map(|car| car.sill()).collect();
    let walls: Vec<Region> = cars.iter().flat_map(|car| car.walls()).collect();
    let taken: Vec<&Region> = areas().chain(&doorways).collect();
    let parts: Vec<&Region> = areas().chain(&sills).chain([&*floor.ground]).collect();
    let ground = Region::union(&parts).minus(&walls.iter().collect::<Vec<_>>());
    floor.reshape(ground, floor.walkable.minus(&taken));
}

fn move_mouths(stairs: &mut [Stairs], map: MapId, shift: Vec2) {
    let portals = stairs.iter_mut().flat_map(|stairs| &mut stairs.portals);
    let mouths = portals.flat_map(|portal| [&mut portal.from, &mut portal.to]);
    for mouth in mouths.filter(|mouth| mouth.map == map) {
        mouth.middle += shift;
    }
}

impl LiftDecl {
    /// Its maps from the lowest to the highest.
    fn served(&self, checker: &mut Checker, floors: &Floors) -> Checked<Vec<MapId>> {
        let mut maps = self.maps.value.clone();
        let is_floor = |map| {
            floors
                .get(map)
                .is_some_and(|floor: &Floor| floor.map.flight.is_none())
        };
        if let Some(flight) = maps.iter().find(|map| !is_floor(map.value)) {
            let hint = "name the maps at the ends of the flight";
            return checker.fail(flight.span, "a lift serves maps, and not stairs", hint);
        }
        if maps.len() < 2 {
            let hint = "list them, like `maps: [ground, first]`, or name a family of maps";
            return checker.fail(self.maps.span, "a lift needs at least two maps", hint);
        }
        if maps.len() > MAX_LANDINGS {
            let count = maps.len();
            let message = format!("this lift serves {count} maps; the limit is {MAX_LANDINGS}");
            return checker.fail(self.maps.span, message, "share them among several lifts");
        }
        let elevation = |map: &Spanned<MapId>| floors[map.value].map.elevation;
        maps.sort_by(|a, b| elevation(a).total_cmp(&elevation(b)));
        for pair in maps.windows(2) {
            let [lower, upper] = [0, 1].map(|place| &floors[pair[place].value].map);
            if pair[0].value == pair[1].value {
                let message = format!("map `{}` is listed twice", upper.name);
                return checker.fail(pair[1].span, message, "remove one of the two");
            }
            if upper.elevation - lower.elevation < 0.01 {
                let message = format!(
                    "maps `{}` and `{}` of this lift are at one elevation",
                    lower.name, upper.name
                );
                return checker.fail(pair[1].span, message, "give the upper map an `elevation`");
            }
        }
        let height = elevation(&maps[maps.len() - 1]) - elevation(&maps[0]);
        if height > TALLEST {
            let message = format!("this lift would rise {height:.0} m; the limit is {TALLEST} m");
            return checker.fail(self.maps.span, message, "look at the maps' `elevation`");
        }
        Ok(maps.iter().map(|map| map.value).collect())
    }

    fn check_order(&self, checker: &mut Checker, floors: &Floors, maps: &[MapId]) -> Checked<()> {
        let order = self.order.value.as_deref().unwrap_or_default();
        for (place, map) in order.iter().enumerate() {
            let name = floors.get(map.value).map_or("", |floor| &floor.map.name);
            if !maps.contains(&map.value) {
                let message = format!("lift `{}` does not serve `{name}`", self.name);
                return checker.fail(map.span, message, "add it to `maps`, or leave it out here");
            }
            if order[..place].iter().any(|other| other.value == map.value) {
                let message = format!("map `{name}` is listed twice");
                return checker.fail(map.span, message, "remove one of the two");
            }
        }
        Ok(())
    }
}

impl Draft {
    fn new(checker: &mut Checker, floors: &Floors, declared: LiftDecl) -> Checked<Draft> {
        let maps = declared.served(checker, floors)?;
        declared.check_order(checker, floors, &maps)?;
        let car = Car::new(checker, &declared.area, &declared.door)?;
        let mut agents = declared.agents.value.clone();
        if let Some(agents) = &mut agents {
            agents.sort();
            agents.dedup();
        }
        let draft = Draft {
            places: car.places(checker, &declared.capacity)?,
            users: Users(agents),
            declared,
            maps,
            car,
        };
        draft.check_floors(checker, floors)?;
        Ok(draft)
    }

    fn check_floors(&self, checker: &mut Checker, floors: &Floors) -> Checked<()> {
        let mut served = self.maps.iter().map(|&map| &floors[map]);
        let Some(floor) = served.find(|floor| !self.car.has_floor_before_door(&floor.walkable))
        else {
            return Ok(());
        };
        let message = format!(
            "the door at {} has no floor of map `{}` before it",
            describe(self.car.door_middle()),
            floor.map.name
        );
        let hint = format!(
            "put it on a side of the car that faces the floor; the map spans {}",
            floor.walkable.extent()
        );
        checker.fail(self.declared.door.span, message, hint)
    }

    fn check_width(
        &self,
        checker: &mut Checker,
        agents: &Table<AgentTypeId, AgentType>,
    ) -> Checked<()> {
        let users = agents.iter_enumerated();
        let narrowest = users
            .filter(|(id, _)| self.users.include(*id))
            .map(|(_, agent)| agent)
            .min_by(|a, b| a.largest_radius.total_cmp(&b.largest_radius));
        let width = self.car.door_width() as f32;
        let Some(agent) = narrowest.filter(|agent| !Lift::door_admits(width, agent.largest_radius))
        else {
            return Ok(());
        };
        let message = format!("a door of {width:.2} m is too narrow for anyone who may use it");
        let hint = format!(
            "widen it; the narrowest, `{}`, needs {:.2} m",
            agent.name,
            super::body_width(agent)
        );
        checker.fail(self.declared.door.span, message, hint)
    }

    fn overlaps(&self, other: &Region) -> bool {
        self.car.area.intersection(other).area() > TOUCHING
    }

    fn check_other_cars(
        &self,
        checker: &mut Checker,
        floors: &Floors,
        earlier: &[Draft],
    ) -> Checked<()> {
        for other in earlier {
            let shared = self.maps.iter().find(|map| other.maps.contains(map));
            if let Some(&map) = shared.filter(|_| self.overlaps(&other.car.area)) {
                let message = format!(
                    "this car overlaps that of lift `{}` on map `{}`",
                    other.declared.name, floors[map].map.name
                );
                let error = Diagnostic::error(self.declared.area.span, message)
                    .related(other.declared.area.span, "the other car")
                    .hint("put cars side by side");
                return checker.context.fail(error);
            }
        }
        Ok(())
    }

    fn check_goals(&self, checker: &mut Checker, goals: &[GoalDecl]) -> Checked<()> {
        let is_hit = |goal: &&GoalDecl| {
            self.maps.contains(&goal.map.or_first()) && self.overlaps(&goal.area.value)
        };
        let Some(goal) = goals.iter().find(is_hit) else {
            return Ok(());
        };
        let message = format!("this car overlaps goal `{}`", goal.name);
        let hint = "a lift needs no goal, since routes lead through it; \
                    move the goal, or take the car out of its area with `-`";
        let error = Diagnostic::error(self.declared.area.span, message)
            .related(goal.area.span, "the goal")
            .hint(hint);
        checker.context.fail(error)
    }

    fn check_stairs(
        &self,
        checker: &mut Checker,
        floors: &Floors,
        stairs: &[Stairs],
    ) -> Checked<()> {
        for flight in stairs {
            let [onto_bottom, _, onto_top, _] = &flight.portals;
            let is_hit = |portal: &&Portal| {
                self.maps.contains(&portal.from.map)
                    && self.overlaps(&taken_by(floors, flight, portal))
            };
            if let Some(portal) = [onto_bottom, onto_top].into_iter().find(is_hit) {
                let message = format!(
                    "this car overlaps stairs `{}` on map `{}`",
                    floors[flight.map].map.name, floors[portal.from.map].map.name
                );
                let hint = "put the lift beside the stairs";
                return checker.fail(self.declared.area.span, message, hint);
            }
        }
        Ok(())
    }

    /// A half landing lies between two floors, and so in the way of a car that stops at either.
    fn check_stairwells(
        &self,
        checker: &mut Checker,
        floors: &Floors,
        stairs: &[Stairs],
        wells: &[Stairwell],
    ) -> Checked<()> {
        let is_served = |flight: StairsId| {
            let mut portals = stairs[usize::from(flight)].portals.iter();
            portals.any(|portal| self.maps.contains(&portal.from.map))
        };
        let is_hit = |storey: &Storey| {
            (is_served(storey.lower) || is_served(storey.upper))
                && self.overlaps(&floors[storey.half_landing].walkable)
        };
        let Some(well) = wells.iter().find(|well| well.storeys.iter().any(is_hit)) else {
            return Ok(());
        };
        let message = format!("this car overlaps stairwell `{}`", well.name);
        checker.fail(self.declared.area.span, message, "put the lift beside it")
    }

    /// The first lift of its bank, given the lifts that are declared before it.
    fn bank(&self, checker: &mut Checker, earlier: &[Draft]) -> Checked<LiftId> {
        let text = |draft: &Draft| Some(draft.declared.bank.value.as_ref()?.text.clone());
        let own = text(self);
        let is_fellow = |other: &Draft| own.is_some() && text(other) == own;
        let Some(number) = earlier.iter().position(is_fellow) else {
            return Ok(earlier.len().into());
        };
        let first = &earlier[number];
        let key = if first.maps != self.maps {
            "maps"
        } else if first.users != self.users {
            "for"
        } else {
            return Ok(number.into());
        };
        let message = format!(
            "lifts `{}` and `{}` are of one bank, but differ in `{key}`",
            first.declared.name, self.declared.name
        );
        let hint = format!("give both the same `{key}`, or give this one another `bank`");
        checker.fail(self.declared.bank.span, message, hint)
    }

    fn lower(self, checker: &mut Checker, floors: &Floors, bank: LiftId) -> Checked<Lift> {
        // Another car may have taken the floor before the door.
        self.check_floors(checker, floors)?;
        let landing = |&map: &MapId| self.car.landing(map, &floors[map].map, &self.places);
        let landings = self.maps.iter().map(landing).collect();
        let declared = self.declared;
        let order = declared.order.value.unwrap_or_default();
        Ok(Lift {
            name: declared.name,
            landings,
            capacity: declared.capacity.value as u32,
            speed: declared.speed.value,
            acceleration: declared.acceleration.value,
            door_time: declared.door_time.value,
            transfer_time: declared.transfer_time.value,
            open: declared.open.value,
            users: self.users,
            bank,
            order: order.iter().map(|map| map.value).collect(),
        })
    }
}

/// What a flight takes of the floor from which `portal` leads onto it. That is all of a straight
/// flight. Of stairs that turn, only the stub is known.
fn taken_by(floors: &Floors, flight: &Stairs, portal: &Portal) -> Region {
    let top = &flight.portals[2];
    let [on_floor, on_flight] =
        [top.from, top.to].map(|mouth| floors[mouth.map].map.to_world(mouth.middle));
    if libm::hypot(on_floor[0] - on_flight[0], on_floor[1] - on_flight[1]) < 0.1 {
        return Region::clone(&floors[flight.map].walkable);
    }
    let line = portal.line();
    let depth = portal.from.beyond * Portal::STUB;
    let corners = [line.a, line.b, line.b + depth, line.a + depth];
    let frame = &floors[portal.from.map].map;
    Region::polygon(&corners.map(|corner| frame.to_world(corner))).0
}
