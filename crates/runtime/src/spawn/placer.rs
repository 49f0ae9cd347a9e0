//! Finds room for the people who are due.

use super::newcomers::Newcomers;
use super::{Refusal, Source};
use crate::State;
use crate::cells::Cells;
use crate::random::{Purpose, Stream, draw, mix};
use std::f32::consts::TAU;
use throng_bundle::{Bundle, CellRun, RADIUS_RANGE, Spawn, SpawnArea, Timing};
use throng_layers::{Rect, Vec2};

/// Random places tried for one person before the lattice is searched.
const TRIES: u32 = 60;
/// Slots searched in one step by a spawn that has started. A blocked inflow must stay cheap.
const LATER_SLOTS: usize = 64;
/// People at given points who are tried in one step, beyond the first who finds their place taken.
const LOOK_AHEAD: usize = 256;
/// How far anyone is taken to have moved since the last sort, in metres.
const DRIFT: f32 = 0.6;

/// Someone for whom a place has been found.
#[derive(Clone, Copy)]
pub(super) struct Entrant {
    pub key: u64,
    pub agent: u32,
    pub radius: f32,
    pub position: Vec2,
}

/// Places one spawn's people for one step.
pub(super) struct Placer<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    state: &'a mut State,
    newcomers: &'a mut Newcomers,
    widest: f32,
    spawn: &'a Spawn,
    /// Those of the arrival at hand who have their places. A group enters whole or not at all.
    entrants: Vec<Entrant>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(
        bundle: &'a Bundle,
        cells: &'a Cells,
        state: &'a mut State,
        newcomers: &'a mut Newcomers,
        widest: f32,
        spawn: &'a Spawn,
    ) -> Self {
        Placer {
            bundle,
            cells,
            state,
            newcomers,
            widest,
            spawn,
            entrants: Vec::new(),
        }
    }

    /// One member of the spawn's nth arrival, with no place yet.
    fn entrant(&self, source: &Source, number: u32, member: usize) -> Entrant {
        let (key, agent) = (
            mix(source.key, u64::from(number) << 8 | member as u64),
            self.bundle.scenario.members_of(self.spawn)[member],
        );
        let kind = &self.bundle.scenario.agents.raw[agent.0 as usize];
        let radius = (draw(&kind.radius, key, Purpose::Radius).max(RADIUS_RANGE.0) as f32)
            .min(kind.largest_radius);
        Entrant {
            key,
            agent: agent.0,
            radius,
            position: Vec2::ZERO,
        }
    }

    /// Whether nobody is nearer to `p` than `share` of the distance at which two bodies touch.
    fn is_free(&self, p: Vec2, radius: f32, share: f32) -> bool {
        let touch = |other: &Entrant| {
            if self.state.occupancy.is_used() {
                1e-3
            } else {
                share * (radius + other.radius)
            }
        };
        if self
            .entrants
            .iter()
            .any(|other| other.position.distance(p) < touch(other))
        {
            return false;
        }
        if self.state.occupancy.is_used() {
            let terrain = &self.bundle.terrains.raw[self.spawn.map.0 as usize];
            let index = terrain.grid.index_at(p);
            return terrain.clearance[index] > 0
                && self
                    .state
                    .occupancy
                    .holder(self.spawn.map.0, index)
                    .is_none();
        }
        let (map, rect) = (self.spawn.map, Rect::around(p, radius + self.widest));
        !self
            .newcomers
            .within(rect)
            .chain(self.cells.within(map.0, rect.grown(DRIFT)))
            .any(|index| {
                let other = &self.state.bodies[index];
                other.position.distance(p) < share * (radius + other.radius)
                    && other.map == map.0
                    && other.is_here()
                    && self.bundle.terrains.raw[map.0 as usize].in_sight(p, other.position)
            })
    }

    pub(super) fn at_points(&mut self, source: &mut Source, points: &[Vec2]) {
        // Measured starts are heads, which come closer than bodies do; keep those as they were measured.
        let measured = matches!(self.spawn.timing, Timing::Listed(_))
            || self.spawn.count as usize <= points.len();
        let mut held = 0;
        while let Some(&number) = source
            .waiting
            .get(held)
            .filter(|_| held < LOOK_AHEAD.max(points.len().min(4096)))
        {
            let (first, p) = (
                self.entrant(source, number, 0),
                points[number as usize % points.len()],
            );
            let own = Some(p)
                .filter(|&p| self.is_free(p, first.radius, if measured { 0.4 } else { 1.0 }));
            let place = own.or_else(|| self.cell_beside(p).filter(|_| measured));
            if place.is_some_and(|position| {
                self.enter_round(source, number, Entrant { position, ..first }, None)
            }) {
                source.waiting.remove(held);
            } else {
                held += 1;
            }
        }
    }

    pub(super) fn at(&mut self, source: &Source, number: u32, p: Vec2) -> Result<(), Refusal> {
        let (first, terrain) = (
            self.entrant(source, number, 0),
            &self.bundle.terrains.raw[self.spawn.map.0 as usize],
        );
        if !terrain.outline.contains(p) {
            return Err(Refusal::Unusable);
        }
        let position = if self.state.occupancy.is_used() {
            terrain.grid.centre(terrain.grid.cell_at(p))
        } else {
            p
        };
        if !self.is_open(position, first.radius) {
            return Err(Refusal::Unusable);
        }
        let enters = self.is_free(position, first.radius, 1.0)
            && self.enter_round(source, number, Entrant { position, ..first }, None);
        if enters { Ok(()) } else { Err(Refusal::Taken) }
    }

    /// On the grid, the nearest free cell in sight of a given start whose own is taken.
    fn cell_beside(&self, p: Vec2) -> Option<Vec2> {
        let terrain = Some(&self.bundle.terrains.raw[self.spawn.map.0 as usize])
            .filter(|_| self.state.occupancy.is_used())?;
        let centres = terrain
            .grid
            .cells_in(Rect::around(p, 2.5 * terrain.grid.cell()))
            .map(|cell| terrain.grid.centre(cell));
        centres
            .filter(|&other| self.is_free(other, 0.0, 1.0) && terrain.in_sight(p, other))
            .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
    }

    pub(super) fn in_area(&mut self, source: &mut Source, area: &SpawnArea) {
        let searched = if source.started {
            LATER_SLOTS.min(source.slots.len())
        } else {
            source.slots.len()
        };
        let (last_slot, size) = (
            source.tried + searched,
            self.bundle.scenario.members_of(self.spawn).len(),
        );
        while let Some(&number) = source.waiting.front() {
            let first = self.entrant(source, number, 0);
            let mut random =
                Stream::new(first.key, Purpose::Place).occasion(self.state.clock.steps);
            let tries = match (source.started, area.packed, source.slots.is_empty()) {
                (false, true, _) => 0,
                (false, _, true) => 100 * TRIES,
                _ => TRIES,
            };
            let at_random = (0..tries).any(|_| {
                let place = self
                    .random_place(area, &mut random)
                    .filter(|&p| self.is_usable(Some(area), p, first.radius));
                place.is_some_and(|position| {
                    self.enter_round(source, number, Entrant { position, ..first }, Some(area))
                })
            });
            while !at_random && self.entrants.len() < size {
                if source.tried >= last_slot {
                    return;
                }
                let (next, position) = (
                    self.entrant(source, number, self.entrants.len()),
                    source.slots[source.tried % source.slots.len()],
                );
                if self.is_free(position, next.radius, 1.0) {
                    self.entrants.push(Entrant { position, ..next });
                }
                source.tried += 1;
            }
            self.admit();
            source.waiting.pop_front();
        }
    }

    fn random_place(&self, area: &SpawnArea, random: &mut Stream) -> Option<Vec2> {
        let grid = &self.bundle.terrains.raw[self.spawn.map.0 as usize].grid;
        let cell = CellRun::cell(
            &area.runs,
            random.below(area.runs.last()?.total as usize) as u32,
        );
        let offset = Vec2::new(random.unit() as f32 - 0.5, random.unit() as f32 - 0.5);
        Some(
            grid.centre(cell)
                + offset
                    * if self.state.occupancy.is_used() {
                        0.0
                    } else {
                        grid.cell()
                    },
        )
    }

    fn is_usable(&self, area: Option<&SpawnArea>, p: Vec2, radius: f32) -> bool {
        area.is_none_or(|area| area.outline.contains(p))
            && self.is_open(p, radius)
            && self.is_free(p, radius, 1.0)
    }

    /// Whether a body fits between the walls there, and can reach its goal.
    fn is_open(&self, p: Vec2, radius: f32) -> bool {
        let Spawn { map, agent, .. } = *self.spawn;
        let terrain = &self.bundle.terrains.raw[map.0 as usize];
        let reaches = |goal| {
            self.bundle
                .field_for(goal, agent, map)
                .is_some_and(|field| field.heading_at(terrain, p).reaches_goal())
        };
        terrain.fits(p, self.bundle.scenario.movement.girth(radius))
            && self
                .spawn
                .target
                .as_ref()
                .is_none_or(|target| target.is_reachable(&reaches))
    }

    /// Lets in a whole arrival, with the rest of its group round the first, if there is room for them.
    fn enter_round(
        &mut self,
        source: &Source,
        number: u32,
        first: Entrant,
        area: Option<&SpawnArea>,
    ) -> bool {
        let terrain = &self.bundle.terrains.raw[self.spawn.map.0 as usize];
        self.entrants.push(first);
        for member in 1..self.bundle.scenario.members_of(self.spawn).len() {
            let next = self.entrant(source, number, member);
            let mut random = Stream::new(next.key, Purpose::Place).occasion(self.state.clock.steps);
            let place = (0..TRIES).find_map(|attempt| {
                let beside = self.entrants[random.below(member)];
                let distance = (beside.radius + next.radius + 0.1).max(terrain.grid.cell())
                    * (1.0 + 2.0 * attempt as f32 / TRIES as f32);
                let p = beside.position + Vec2::from_angle(random.unit() as f32 * TAU) * distance;
                let p = if self.state.occupancy.is_used() {
                    terrain.grid.centre(terrain.grid.cell_at(p))
                } else {
                    p
                };
                Some(p).filter(|&p| {
                    terrain.in_sight(beside.position, p) && self.is_usable(area, p, next.radius)
                })
            });
            let Some(position) = place else {
                self.entrants.clear();
                return false;
            };
            self.entrants.push(Entrant { position, ..next });
        }
        self.admit();
        true
    }

    fn admit(&mut self) {
        super::birth::enter(self.bundle, self.spawn, &self.entrants, self.state);
        self.entrants
            .drain(..)
            .for_each(|entrant| self.newcomers.add(entrant.position));
    }
}
