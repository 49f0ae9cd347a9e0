//! Brings people in when they are due and there is room. Nobody is dropped: without room, they wait.

use crate::body::Body;
use crate::cells::Cells;
use crate::clock::Clock;
use crate::mind::{Birth, Mind};
use crate::random::{Purpose, Stream, mix};
use crate::{Event, State};
use std::collections::VecDeque;
use std::f64::consts::TAU;
use throng_bundle::{Bundle, CellRun, Expr, Placement, RADIUS_RANGE, Spawn, SpawnArea, Timing};
use throng_layers::{Rect, Vec2};

/// Random places tried for one person before the lattice is searched.
const TRIES: u32 = 60;
/// Slots searched in one step by a spawn that has started. A blocked inflow must stay cheap.
const LATER_SLOTS: usize = 64;
/// People at given points who are tried in one step, beyond the first who finds their place taken.
const LOOK_AHEAD: usize = 256;
/// How far anyone is taken to have moved since the last sort, in metres.
const DRIFT: f32 = 0.6;

/// One spawn's progress.
struct Source {
    key: u64,
    /// How many have become due.
    due: u32,
    /// The time of the next, if there is one.
    next: Option<f64>,
    /// The numbers of those who are due but not placed.
    waiting: VecDeque<u32>,
    /// The lattice's slots in a random order, and how many have been tried.
    slots: Vec<Vec2>,
    tried: usize,
    started: bool,
}

impl Source {
    /// The time of person number `due`, given that of the one before.
    fn time_of_next(&self, spawn: &Spawn, before: f64) -> Option<f64> {
        let time = match &spawn.timing {
            _ if self.due >= spawn.count => return None,
            Timing::Every(interval) => spawn.start + f64::from(self.due) * interval,
            Timing::Listed(times) => spawn.start + times[self.due as usize],
            Timing::Poisson { rate, length } => {
                let gap = -libm::log(1.0 - Stream::new(self.key, Purpose::Arrival).occasion(self.due).unit()) / rate;
                Some(before + gap).filter(|&time| time < spawn.start + length)?
            }
        };
        Some(time)
    }

    fn collect_due(&mut self, spawn: &Spawn, clock: Clock) {
        while let Some(time) = self.next.filter(|&time| clock.has_reached(time)) {
            self.waiting.push_back(self.due);
            self.due += 1;
            self.next = self.time_of_next(spawn, time);
        }
    }
}

pub(crate) struct Spawner {
    sources: Vec<Source>,
    newcomers: Newcomers,
    /// The largest radius of any body.
    widest: f32,
    /// Some spawn has more due, however long the run.
    endless: bool,
}

impl Spawner {
    pub(crate) fn new(bundle: &Bundle, seed: u64) -> Spawner {
        let source = |spawn: &Spawn| {
            let key = mix(mix(seed, 0), spawn.key);
            let mut slots = if let Placement::Area(area) = &spawn.placement { area.slots.clone() } else { Vec::new() };
            let mut random = Stream::new(key, Purpose::Place);
            (1..slots.len()).rev().for_each(|last| slots.swap(last, random.below(last + 1)));
            let mut source =
                Source { key, due: 0, next: None, waiting: VecDeque::new(), slots, tried: 0, started: false };
            source.next = source.time_of_next(spawn, spawn.start);
            source
        };
        let widest = bundle.scenario.agents.iter().map(|agent| agent.largest_radius).fold(0.1, f32::max);
        Spawner {
            sources: bundle.scenario.spawns.iter().map(source).collect(),
            newcomers: Newcomers::default(),
            widest,
            endless: bundle.scenario.spawns.iter().any(|spawn| spawn.endless),
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        !self.endless && self.sources.iter().all(|source| source.next.is_none() && source.waiting.is_empty())
    }

    pub(crate) fn held_back(&self) -> u32 {
        self.sources.iter().map(|source| source.waiting.len() as u32).sum()
    }

    pub(crate) fn spawn(&mut self, bundle: &Bundle, cells: &Cells, state: &mut State) {
        let spawns = &bundle.scenario.spawns;
        self.sources.iter_mut().zip(spawns).for_each(|(source, spawn)| source.collect_due(spawn, state.clock));
        // A backlog is placed a few at a time, however long it is.
        let expected =
            |source: &Source| if source.started { source.waiting.len().min(1024) } else { source.waiting.len() };
        match self.sources.iter().map(expected).sum() {
            0 => return,
            expected => self.newcomers.reset(state.bodies.len(), expected, 4.0 * self.widest),
        }
        for (source, spawn) in self.sources.iter_mut().zip(spawns).filter(|(source, _)| !source.waiting.is_empty()) {
            let mut placer =
                Placer { bundle, cells, state, newcomers: &mut self.newcomers, widest: self.widest, spawn };
            match &spawn.placement {
                Placement::Points(points) => placer.at_points(source, points),
                Placement::Area(area) => placer.in_area(source, area),
            }
            source.started = true;
        }
    }
}

/// A hash grid of the bodies added in this step, which the sorted cells do not hold yet.
#[derive(Default)]
struct Newcomers {
    /// The index of the first of them.
    first: usize,
    per_metre: f32,
    /// Linked lists; an entry is a newcomer's number plus one.
    heads: Vec<u32>,
    links: Vec<u32>,
}

impl Newcomers {
    fn reset(&mut self, first: usize, expected: usize, cell: f32) {
        (self.first, self.per_metre) = (first, 1.0 / cell);
        self.heads.clear();
        self.heads.resize((2 * expected).next_power_of_two(), 0);
        self.links.clear();
    }

    fn cell(&self, p: Vec2) -> (usize, usize) {
        ((p.x * self.per_metre) as usize, (p.y * self.per_metre) as usize)
    }

    fn bucket(&self, (column, row): (usize, usize)) -> usize {
        (mix(0, row as u64) as usize).wrapping_add(column) & (self.heads.len() - 1)
    }

    fn add(&mut self, p: Vec2) {
        let bucket = self.bucket(self.cell(p));
        self.links.push(self.heads[bucket]);
        self.heads[bucket] = self.links.len() as u32;
    }

    fn within(&self, rect: Rect) -> impl Iterator<Item = usize> {
        let (low, high) = (self.cell(rect.min), self.cell(rect.max));
        let cells = (low.1..=high.1).flat_map(move |row| (low.0..=high.0).map(move |column| (column, row)));
        let entry = |entry: u32| (entry as usize).checked_sub(1);
        cells
            .flat_map(move |cell| {
                std::iter::successors(entry(self.heads[self.bucket(cell)]), move |&n| entry(self.links[n]))
            })
            .map(|number| self.first + number)
    }
}

/// Places one spawn's people for one step.
struct Placer<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    state: &'a mut State,
    newcomers: &'a mut Newcomers,
    widest: f32,
    spawn: &'a Spawn,
}

impl Placer<'_> {
    fn radius_of(&self, key: u64) -> f32 {
        let kind = &self.bundle.scenario.agents[self.spawn.agent as usize];
        (draw(&kind.radius, key, Purpose::Radius).max(RADIUS_RANGE.0) as f32).min(kind.largest_radius)
    }

    /// Whether nobody is nearer to `p` than `share` of the distance at which two bodies touch.
    fn is_free(&self, p: Vec2, radius: f32, share: f32) -> bool {
        if self.state.occupancy.is_used() {
            let terrain = &self.bundle.terrains[self.spawn.map as usize];
            let index = terrain.grid.index_at(p);
            return terrain.clearance[index] > 0 && self.state.occupancy.holder(self.spawn.map, index).is_none();
        }
        let (map, rect) = (self.spawn.map, Rect::around(p, radius + self.widest));
        !self.newcomers.within(rect).chain(self.cells.within(map, rect.grown(DRIFT))).any(|index| {
            let other = &self.state.bodies[index];
            other.position.distance(p) < share * (radius + other.radius)
                && other.map == map
                && other.is_here()
                && self.bundle.terrains[map as usize].in_sight(p, other.position)
        })
    }

    fn at_points(&mut self, source: &mut Source, points: &[Vec2]) {
        // Measured starts are heads, which come closer than bodies do; keep those as they were measured.
        let measured = matches!(self.spawn.timing, Timing::Listed(_)) || self.spawn.count as usize <= points.len();
        let mut held = 0;
        while let Some(&number) = source.waiting.get(held).filter(|_| held < LOOK_AHEAD.max(points.len().min(4096))) {
            let (key, p) = (mix(source.key, u64::from(number) << 8), points[number as usize % points.len()]);
            let radius = self.radius_of(key);
            let own = Some(p).filter(|&p| self.is_free(p, radius, if measured { 0.4 } else { 1.0 }));
            if let Some(p) = own.or_else(|| self.cell_beside(p).filter(|_| measured)) {
                source.waiting.remove(held);
                self.add(key, p, radius);
            } else {
                held += 1;
            }
        }
    }

    /// On the grid, the nearest free cell in sight of a given start whose own is taken.
    fn cell_beside(&self, p: Vec2) -> Option<Vec2> {
        let terrain =
            Some(&self.bundle.terrains[self.spawn.map as usize]).filter(|_| self.state.occupancy.is_used())?;
        let centres =
            terrain.grid.cells_in(Rect::around(p, 2.5 * terrain.grid.cell())).map(|cell| terrain.grid.centre(cell));
        centres
            .filter(|&other| self.is_free(other, 0.0, 1.0) && terrain.in_sight(p, other))
            .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
    }

    fn in_area(&mut self, source: &mut Source, area: &SpawnArea) {
        let searched = if source.started { LATER_SLOTS.min(source.slots.len()) } else { source.slots.len() };
        let last_slot = source.tried + searched;
        while let Some(&number) = source.waiting.front() {
            let key = mix(source.key, u64::from(number) << 8);
            let radius = self.radius_of(key);
            let mut random = Stream::new(key, Purpose::Place).occasion(self.state.clock.steps);
            let tries = match (source.started, area.packed, source.slots.is_empty()) {
                (false, true, _) => 0,
                (false, _, true) => 100 * TRIES,
                _ => TRIES,
            };
            let mut place = (0..tries).find_map(|_| self.try_place(area, radius, &mut random));
            while place.is_none() && source.tried < last_slot {
                place = Some(source.slots[source.tried % source.slots.len()]).filter(|&p| self.is_free(p, radius, 1.0));
                source.tried += 1;
            }
            let Some(p) = place else { return };
            source.waiting.pop_front();
            self.add(key, p, radius);
        }
    }

    fn try_place(&self, area: &SpawnArea, radius: f32, random: &mut Stream) -> Option<Vec2> {
        let Spawn { map, agent, .. } = *self.spawn;
        let terrain = &self.bundle.terrains[map as usize];
        let cell = CellRun::cell(&area.runs, random.below(area.runs.last()?.total as usize) as u32);
        let offset = Vec2::new(random.unit() as f32 - 0.5, random.unit() as f32 - 0.5);
        let p =
            terrain.grid.centre(cell) + offset * if self.state.occupancy.is_used() { 0.0 } else { terrain.grid.cell() };
        let reaches = |goal| {
            self.bundle.field_for(goal, agent, map).is_some_and(|field| field.heading_at(terrain, p).reaches_goal())
        };
        let usable = area.outline.contains(p)
            && terrain.fits(p, self.bundle.scenario.movement.girth(radius))
            && self.is_free(p, radius, 1.0)
            && self.spawn.target.as_ref().is_none_or(|target| target.is_reachable(&reaches));
        usable.then_some(p)
    }

    fn add(&mut self, key: u64, position: Vec2, radius: f32) {
        let (&Spawn { map, agent, .. }, state) = (self.spawn, &mut *self.state);
        let (kind, clock) = (&self.bundle.scenario.agents[agent as usize], state.clock);
        let slots = if kind.memory.is_empty() { 0 } else { self.bundle.scenario.program.memory.len() };
        let mut memory = vec![0.0; slots].into_boxed_slice();
        for ((slot, first), count) in kind.memory.iter().zip(0..) {
            memory[*slot as usize] = first.evaluate(&mut Stream::new(key, Purpose::Memory).occasion(count));
        }
        let reacts_at = clock.after(draw(&self.spawn.delay, key, Purpose::Delay));
        let birth = Some(Birth { plan: self.spawn.plan, step: clock.steps, reacts_at });
        let speed = draw(&kind.speed, key, Purpose::Speed).max(0.0) as f32;
        let anywhere = || Stream::new(key, Purpose::Facing).unit() * TAU;
        let heading = self.spawn.heading.as_ref().map_or_else(anywhere, |heading| draw(heading, key, Purpose::Facing));
        state.spawned += 1;
        state.bodies.push(Body {
            id: state.spawned,
            slot: state.minds.add(Mind { key, speed, birth, memory, ..Mind::default() }),
            agent,
            map,
            position,
            previous: position,
            facing: Vec2::from_angle(heading as f32).unit_or(Vec2::new(1.0, 0.0)),
            radius,
            salt: Stream::new(key, Purpose::Sway).bits() as u32,
            ..Body::default()
        });
        state.events.push(Event::Spawned { id: state.spawned, agent, map, radius });
        state.occupancy.hold(map, self.bundle.terrains[map as usize].grid.index_at(position), crate::occupancy::FIXED);
        self.newcomers.add(position);
    }
}

fn draw(expr: &Expr, key: u64, purpose: Purpose) -> f64 {
    expr.evaluate(&mut Stream::new(key, purpose))
}
