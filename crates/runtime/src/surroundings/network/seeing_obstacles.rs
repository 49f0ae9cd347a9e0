//! What a look round shows of what is in the way: closed doors, hazards and smoke.

use super::closures::Closable;
use super::exits::ExitId;
use super::facts::Fact;
use super::glance::{Contrast, Glance, Sights};
use throng_bundle::Door;
use throng_layers::{Rect, Vec2};

/// A door or a flight is found to be shut from this near, in metres. From further off a locked
/// door looks like any other.
const TRYING: f32 = 2.0;
/// The same for a lift, whose queue stands further back.
const TRYING_LIFT: f32 = 6.0;
/// Someone who is held up hears of obstacles from those within so many metres.
const EARSHOT: f32 = 1.5;
/// So many points of a room's smoke are looked for at a time.
const SMOKE_POINTS: usize = 8;

impl Glance<'_> {
    /// Someone who `is_cut_off` also hears of whatever has opened again.
    pub(super) fn look_for_obstacles(&mut self, is_cut_off: bool) {
        self.try_doors();
        self.look_for_hazards();
        self.look_for_smoke();
        if self.person.body.hindered {
            self.listen();
        }
        self.notice_openings(is_cut_off);
    }

    /// Whether they are near enough to a door to tell if it is shut. That needs no clear air.
    fn is_at(&self, door: &Door) -> bool {
        let body = self.person.body;
        let p = body.position;
        let terrain = &self.sights.view.graph.bundle.terrains[door.map];
        let is_in_reach = |q: Vec2| q.distance(p) < TRYING && terrain.in_sight(p, self.short_of(q));
        door.map == body.map
            && door.area.bounds().grown(TRYING).contains(p)
            && (door.area.contains(p)
                || door
                    .area
                    .edges()
                    .all()
                    .iter()
                    .any(|edge| is_in_reach(edge.nearest(p))))
    }

    fn try_doors(&mut self) {
        let graph = &self.sights.view.graph;
        let openness = &graph.closures.openness;
        let body = self.person.body;
        for &door in &self.sights.landmarks.maps[body.map].doors {
            if !openness.doors[door] && self.is_at(&graph.scenario().obstacles.doors[door]) {
                self.learn(Fact::Shut(Closable::Door(door)));
            }
        }
        for &exit in &graph.atlas.exits[self.room] {
            let (closable, range) = match Closable::of(exit.opening(graph.scenario()).kind) {
                Some(flight @ Closable::Stairs(_)) => (flight, TRYING),
                Some(lift @ Closable::Lift(_)) => (lift, TRYING_LIFT),
                _ => continue,
            };
            let distance = || {
                exit.line(graph.bundle)
                    .nearest(body.position)
                    .distance(body.position)
            };
            if !openness.is_open(closable) && distance() < range {
                self.learn(Fact::Shut(closable));
            }
        }
    }

    fn notice_openings(&mut self, is_cut_off: bool) {
        let graph = &self.sights.view.graph;
        let scenario = graph.scenario();
        let is_in_sight = |closable: Closable| {
            let is_own = |exit: ExitId| Closable::of(exit.opening(scenario).kind) == Some(closable);
            let mut exits = graph.atlas.exits[self.room].iter();
            exits.any(|&exit| is_own(exit) && self.sees_exit(exit))
                || matches!(closable, Closable::Door(id) if self.is_at(&scenario.obstacles.doors[id]))
        };
        let is_seen_open = |fact: &Fact| match *fact {
            Fact::Shut(closable) => {
                graph.closures.openness.is_open(closable) && (is_cut_off || is_in_sight(closable))
            }
            _ => false,
        };
        let outdated: Vec<Fact> = self.facts.obstacles().filter(is_seen_open).collect();
        for fact in outdated {
            self.facts.to_mut().remove(fact);
        }
    }

    fn look_for_hazards(&mut self) {
        let body = self.person.body;
        let grid = &self.sights.view.graph.bundle.terrains[body.map].grid;
        for (id, hazard) in self.sights.scene.hazards.iter_enumerated() {
            let is_there = hazard.map == body.map && hazard.is_there() && hazard.reroute;
            if !is_there || self.facts.holds(Fact::Hazard(id)) {
                continue;
            }
            let offset = body.position - hazard.at;
            let rim =
                hazard.at + offset.unit_or(Vec2::ZERO) * hazard.radii.inner.min(offset.length());
            let is_felt = offset.length() < hazard.radii.outer.max(hazard.radii.inner + 1.0)
                && hazard.sees(grid.cell_at(body.position));
            let is_seen =
                || self.sees(hazard.at, Contrast::Unfailing) && self.sees(rim, Contrast::Usual);
            if is_felt || is_seen() {
                self.learn(Fact::Hazard(id));
            }
        }
    }

    /// Looks for smoke in their own room and in those next to it.
    fn look_for_smoke(&mut self) {
        let graph = &self.sights.view.graph;
        if graph.smoke.is_empty() {
            return;
        }
        let scenario = graph.scenario();
        let p = self.person.body.position;
        let exits = graph.atlas.exits[self.room].iter();
        let next = exits.map(|&exit| (exit.room_after(scenario), Some(exit)));
        for (room, exit) in next.chain([(self.room, None)]) {
            let levels = self.sights.thickness.rooms.get(&room);
            let Some(levels) = levels.filter(|_| !self.facts.holds(Fact::Smoke(room))) else {
                continue;
            };
            let squares = graph.atlas.squares[room].iter().zip(levels);
            let smoky = squares
                .filter(|(_, level)| !level.is_clear())
                .map(|(square, _)| square.middle);
            let is_seen = if scenario.network.rooms[room].map == self.person.body.map {
                // The smoke nearest to them or to the doorway, and some of the rest.
                let near = exit.map_or(p, |exit| exit.line(graph.bundle).middle());
                let nearest = smoky
                    .clone()
                    .min_by(|a, b| a.distance(near).total_cmp(&b.distance(near)));
                let stride = smoky.clone().count().div_ceil(SMOKE_POINTS).max(1);
                let some = smoky.skip(self.lot() % stride).step_by(stride);
                nearest
                    .into_iter()
                    .chain(some)
                    .any(|at| self.sees(at, Contrast::Unfailing))
            } else {
                exit.is_some_and(|exit| self.sees_exit(exit))
            };
            if is_seen {
                self.learn(Fact::Smoke(room));
            }
        }
    }

    /// Hears of obstacles from their neighbours. Otherwise those at the back of a crowd would press
    /// those who have turned against the door for ever.
    fn listen(&mut self) {
        let Sights {
            scene,
            knowledge,
            view,
            ..
        } = self.sights;
        let body = self.person.body;
        for row in scene
            .cells
            .within(body.map, Rect::around(body.position, EARSHOT))
        {
            let other = &scene.people.bodies[row];
            let is_near = other.is_here() && other.position.distance(body.position) < EARSHOT;
            let Some(theirs) = knowledge.facts_of(row).filter(|_| is_near) else {
                continue;
            };
            for fact in theirs
                .obstacles()
                .filter(|&fact| fact.still_holds(&view.graph.closures.openness))
            {
                if !self.facts.holds(fact) && self.sees(other.position, Contrast::Unfailing) {
                    self.learn(fact);
                }
            }
        }
    }
}
