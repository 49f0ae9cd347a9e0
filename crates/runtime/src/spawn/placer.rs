//! Finds room for the people who are due.

use super::entry::{self, Entrant};
use super::newcomers::Newcomers;
use super::role::Role;
use crate::cells::Cells;
use crate::movement::Footing;
use crate::random::{Purpose, Stream, draw};
use crate::schedule::{Arrival, Source};
use crate::state::State;
use std::f32::consts::TAU;
use throng_bundle::{Bundle, CellRun, GroupId, RADIUS_RANGE, Spawn, SpawnArea, SpawnId, Timing};
use throng_layers::{Rect, Terrain, Vec2};

/// Random places tried for one person before the lattice is searched.
const TRIES: u32 = 60;
/// Slots searched in one step by a spawn that has started. A blocked inflow must stay cheap.
const LATER_SLOTS: usize = 64;
/// People at given points who are tried in one step, beyond the first who finds their place taken.
const LOOK_AHEAD: usize = 256;
/// How far anyone is taken to have moved since the last sort, in metres.
const DRIFT: f32 = 0.6;
/// The share of their contact distance that people keep at given starts. Measured starts are those
/// of heads, which come closer than bodies do.
const MEASURED_SPACING: f32 = 0.4;

/// Why someone cannot be added at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// No body fits there, or their goal cannot be reached from there.
    Unusable,
    Taken,
}

/// Places one spawn's people for one step.
pub(super) struct Placer<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    state: &'a mut State,
    newcomers: &'a mut Newcomers,
    id: SpawnId,
    spawn: &'a Spawn,
    /// That of the arrival at hand, and the terrain of its map.
    role: Role,
    terrain: &'a Terrain,
    /// Those of the arrival at hand who have their places. A group enters whole or not at all.
    entrants: Vec<Entrant>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(
        bundle: &'a Bundle,
        cells: &'a Cells,
        state: &'a mut State,
        newcomers: &'a mut Newcomers,
        id: SpawnId,
    ) -> Self {
        let spawn = &bundle.scenario.spawns[id];
        let terrain = &bundle.terrains[spawn.map];
        Placer {
            bundle,
            cells,
            state,
            newcomers,
            id,
            spawn,
            role: Role::usual(spawn),
            terrain,
            entrants: Vec::new(),
        }
    }

    fn footing(&self) -> Footing<'_> {
        self.state.movement.model().footing(self.bundle)
    }

    /// Makes an arrival the one at hand.
    fn turn_to(&mut self, arrival: Arrival) {
        self.role = Role::of(self.spawn, arrival);
        self.terrain = &self.bundle.terrains[self.role.map];
    }

    /// Whether the arrival at hand is of a wider type than the spawn's lattice was laid for.
    fn is_oversize(&self) -> bool {
        let agents = &self.bundle.scenario.agents;
        agents[self.role.agent].largest_radius > agents[self.spawn.agent].largest_radius
    }

    /// One member of an arrival, with no place yet.
    fn entrant(&self, arrival: Arrival, member: usize) -> Entrant {
        let scenario = &self.bundle.scenario;
        let key = arrival.key_of(member);
        let in_group = |group: GroupId| scenario.groups[group].members[member];
        let agent = self.spawn.group.map_or(self.role.agent, in_group);
        let drawn = draw(&scenario.agents[agent].radius, key, Purpose::Radius);
        let radius = (drawn.max(RADIUS_RANGE.0) as f32).min(scenario.agents[agent].largest_radius);
        Entrant {
            key,
            agent,
            radius,
            position: Vec2::ZERO,
        }
    }

    /// The random numbers with which an entrant looks for a place in this step.
    fn place_stream(&self, entrant: Entrant) -> Stream {
        Stream::new(entrant.key, Purpose::Place).occasion(self.state.clock.steps)
    }

    /// Whether nobody is nearer to `p` than `share` of the distance at which two bodies touch.
    fn is_free(&self, p: Vec2, radius: f32, share: f32) -> bool {
        let map = self.role.map;
        let footing = self.footing();
        let is_too_near = |there: Vec2, their_radius: f32| {
            there.distance(p) < footing.spacing(share * (radius + their_radius))
        };
        let is_clear_of_bodies = || {
            let rect = Rect::around(p, radius + self.newcomers.widest);
            let near = self
                .newcomers
                .within(rect)
                .chain(self.cells.within(map, rect.grown(DRIFT)));
            !near.map(|row| &self.state.people.bodies[row]).any(|other| {
                is_too_near(other.position, other.radius)
                    && other.map == map
                    && other.is_here()
                    && self.terrain.in_sight(p, other.position)
            })
        };
        !self
            .entrants
            .iter()
            .any(|other| is_too_near(other.position, other.radius))
            && footing.is_vacant(map, p, is_clear_of_bodies)
    }

    pub(super) fn at_points(&mut self, source: &mut Source, points: &[Vec2]) {
        let is_measured = matches!(self.spawn.timing, Timing::Listed(_))
            || self.spawn.count as usize <= points.len();
        let share = if is_measured { MEASURED_SPACING } else { 1.0 };
        let most_held = LOOK_AHEAD.max(points.len().min(4096));
        let mut held = 0;
        while let Some(&number) = source.waiting.get(held).filter(|_| held < most_held) {
            let arrival = source.arrival(number);
            self.turn_to(arrival);
            let first = self.entrant(arrival, 0);
            let p = points[number as usize % points.len()];
            let place = if self.is_free(p, first.radius, share) {
                Some(p)
            } else {
                is_measured
                    .then(|| self.footing().substitute_for(self.role.map, p))
                    .flatten()
            };
            if place
                .is_some_and(|position| self.enter_at(arrival, Entrant { position, ..first }, None))
            {
                source.waiting.remove(held);
            } else {
                held += 1;
            }
        }
    }

    pub(super) fn at(&mut self, arrival: Arrival, p: Vec2) -> Result<(), Refusal> {
        self.turn_to(arrival);
        if !self.terrain.outline.contains(p) {
            return Err(Refusal::Unusable);
        }
        let first = self.entrant(arrival, 0);
        let position = self.footing().standing_place(self.role.map, p);
        if !self.is_open(position, first.radius) {
            return Err(Refusal::Unusable);
        }
        let enters = self.is_free(position, first.radius, 1.0)
            && self.enter_at(arrival, Entrant { position, ..first }, None);
        if enters { Ok(()) } else { Err(Refusal::Taken) }
    }

    pub(super) fn in_area(&mut self, source: &mut Source, area: &SpawnArea) {
        if !source.started && self.spawn.variety.agents.is_some() && area.wide_from.is_none() {
            self.oversize_first(source, area);
        }
        let slots = source.slots.len();
        let last_slot = source.tried
            + if source.started {
                LATER_SLOTS.min(slots)
            } else {
                slots
            };
        let tries = match source.started {
            false if area.packed => 0,
            false if slots == 0 => 100 * TRIES,
            _ => TRIES,
        };
        while let Some(&number) = source.waiting.front() {
            let arrival = source.arrival(number);
            self.turn_to(arrival);
            if !self.enter_at_random(arrival, area, tries)
                && !self.enter_at_slots(arrival, source, last_slot)
            {
                return;
            }
            source.waiting.pop_front();
        }
    }

    /// The wide bodies of a mix go first, since the others would leave no gap for them. Any that
    /// finds no room goes last, so as to hold nobody up.
    fn oversize_first(&mut self, source: &mut Source, area: &SpawnArea) {
        let mut held = Vec::new();
        for number in std::mem::take(&mut source.waiting) {
            let arrival = source.arrival(number);
            self.turn_to(arrival);
            if !self.is_oversize() {
                source.waiting.push_back(number);
            } else if !held.is_empty() || !self.enter_at_random(arrival, area, 100 * TRIES) {
                held.push(number);
            }
        }
        source.waiting.extend(held);
    }

    /// The radius of an arrival's widest member.
    pub(super) fn radius_of(&mut self, arrival: Arrival) -> f32 {
        self.turn_to(arrival);
        let members = 0..self.bundle.scenario.members_of(self.spawn).len();
        let radii = members.map(|member| self.entrant(arrival, member).radius);
        radii.fold(0.0, f32::max)
    }

    /// Tries hard to find a random place for an arrival, and says whether it did.
    pub(super) fn scatter(&mut self, arrival: Arrival, area: &SpawnArea) -> bool {
        self.turn_to(arrival);
        self.enter_at_random(arrival, area, 100 * TRIES)
    }

    fn enter_at_random(&mut self, arrival: Arrival, area: &SpawnArea, tries: u32) -> bool {
        let first = self.entrant(arrival, 0);
        let mut random = self.place_stream(first);
        (0..tries).any(|_| {
            self.random_place(area, &mut random)
                .is_some_and(|position| {
                    self.is_usable(Some(area), position, first.radius)
                        && self.enter_at(arrival, Entrant { position, ..first }, Some(area))
                })
        })
    }

    /// Tries the lattice's slots in turn, until the source has tried `last_slot` in all.
    fn enter_at_slots(&mut self, arrival: Arrival, source: &mut Source, last_slot: usize) -> bool {
        while self.entrants.len() < source.size {
            if source.tried >= last_slot {
                return false;
            }
            let next = self.entrant(arrival, self.entrants.len());
            let position = source.slots[source.tried % source.slots.len()];
            let is_open =
                self.role.agent == self.spawn.agent || self.is_open(position, next.radius);
            if is_open && self.is_free(position, next.radius, 1.0) {
                self.entrants.push(Entrant { position, ..next });
            }
            source.tried += 1;
        }
        self.admit();
        true
    }

    fn random_place(&self, area: &SpawnArea, random: &mut Stream) -> Option<Vec2> {
        let cell = CellRun::cell(
            &area.runs,
            random.below(area.runs.last()?.total as usize) as u32,
        );
        let offset = Vec2::new(random.unit() as f32 - 0.5, random.unit() as f32 - 0.5);
        Some(self.footing().place_in_cell(self.role.map, cell, offset))
    }

    fn is_usable(&self, area: Option<&SpawnArea>, p: Vec2, radius: f32) -> bool {
        area.is_none_or(|area| area.outline.contains(p))
            && self.is_open(p, radius)
            && self.is_free(p, radius, 1.0)
    }

    /// Whether a body fits between the walls there, and can reach its goal.
    fn is_open(&self, p: Vec2, radius: f32) -> bool {
        let reaches = |goal| {
            let field = self.bundle.field_for(goal, self.role.agent, self.role.map);
            field.is_some_and(|field| field.heading_at(self.terrain, p).reaches_goal())
        };
        self.terrain
            .fits(p, self.bundle.scenario.movement.girth(radius))
            && self
                .spawn
                .target
                .as_ref()
                .is_none_or(|target| target.is_reachable(&reaches))
    }

    /// Lets in a whole arrival, if there is room for the rest of its group round the first.
    fn enter_at(&mut self, arrival: Arrival, first: Entrant, area: Option<&SpawnArea>) -> bool {
        self.entrants.push(first);
        for member in 1..self.bundle.scenario.members_of(self.spawn).len() {
            let next = self.entrant(arrival, member);
            let Some(position) = self.place_beside_group(next, area) else {
                self.entrants.clear();
                return false;
            };
            self.entrants.push(Entrant { position, ..next });
        }
        self.admit();
        true
    }

    /// A place near one of the entrants so far. Later tries look further off.
    fn place_beside_group(&self, next: Entrant, area: Option<&SpawnArea>) -> Option<Vec2> {
        let mut random = self.place_stream(next);
        (0..TRIES).find_map(|attempt| {
            let beside = self.entrants[random.below(self.entrants.len())];
            let nearest = (beside.radius + next.radius + 0.1).max(self.terrain.grid.cell());
            let distance = nearest * (1.0 + 2.0 * attempt as f32 / TRIES as f32);
            let p = beside.position + Vec2::from_angle(random.unit() as f32 * TAU) * distance;
            let p = self.footing().standing_place(self.role.map, p);
            let will_do =
                self.terrain.in_sight(beside.position, p) && self.is_usable(area, p, next.radius);
            will_do.then_some(p)
        })
    }

    fn admit(&mut self) {
        entry::enter(self.bundle, self.id, self.role, &self.entrants, self.state);
        self.entrants
            .drain(..)
            .for_each(|entrant| self.newcomers.add(entrant.position));
    }
}
