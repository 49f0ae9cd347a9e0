//! How good a spot in a goal is to wait at, and the search for a better one.
//!
//! A spot's *cost* is in people per square metre: the density round it, and what counts as such.

use super::thinker::Thinker;
use crate::groups::ActiveGroup;
use std::f32::consts::PI;
use throng_bundle::{Environment, Goal};
use throng_layers::{Rect, Vec2};

/// Density is felt within so many metres.
const FELT: f32 = 1.5;
/// Nobody comes back to a spot with so many people to a square metre round it.
const FULL: f32 = 3.0;
/// The cost of standing on someone else's very spot.
const TAKEN: f32 = 2.0;
/// The cost of standing on an open edge of the goal, where others come in and pass by.
const ON_EDGE: f32 = 2.0;
/// It fades out where the body is so many metres clear of the edge.
const MARGIN: f32 = 0.6;
/// Each recent move makes the density at another spot count for this share more. Moving disturbs
/// others, who move in their turn, so without this a dense crowd would never come to rest.
const RELUCTANCE: f32 = 0.15;
/// The cost of each metre's walk.
const WALK: f32 = 0.02;
/// The cost of each metre by which someone is apart from their group.
const APART: f32 = 2.0;
/// A group stands within so many metres of its leader, times the root of its size.
const HUDDLE: f32 = 0.5;
/// Spots are drawn within each of these distances in turn, in metres.
const RANGES: [f32; 4] = [1.2, 4.0, 15.0, 60.0];
/// A search weighs so many spots.
const WEIGHED: usize = 16;
/// It draws at most so many, since a goal may fill little of its bounds.
const DRAWN: usize = 96;
/// Nobody waits within so many metres of the end of a flight.
const CLEAR_OF_STAIRS: f32 = 1.0;

/// The people round a point.
#[derive(Default)]
pub(super) struct Company {
    /// Of strangers, in people per square metre.
    density: f32,
    /// The most that a body there would overlap another, as a share of their contact distance.
    overlap: f32,
    /// Someone within a metre is held up on their way.
    pub is_anyone_held_up: bool,
}

impl Company {
    pub(super) fn leaves_room(&self) -> bool {
        self.overlap == 0.0
    }

    pub(super) fn has_room_to_spare(&self) -> bool {
        self.leaves_room() && self.density < FULL
    }
}

impl<'a> Thinker<'a> {
    fn own_group(&self) -> Option<&'a ActiveGroup> {
        Some(&self.context.around.groups.all[self.mind.group()?])
    }

    pub(super) fn company_at(&self, p: Vec2) -> Company {
        let own = &self.me.body;
        let bodies = self.context.bodies;
        let members = self.own_group().map_or(&[][..], |group| &group.members);
        let mut company = Company::default();
        let cells = self.world.cells;
        for row in cells.once_within(own.map, Rect::around(p, FELT), bodies) {
            let other = &bodies[row];
            let distance = other.position.distance(p);
            let is_felt = distance < FELT
                && row != self.me.row
                && other.is_here()
                && self.terrain().in_sight(p, other.position);
            if !is_felt {
                continue;
            }
            let overlap = 1.0 - distance / (own.radius + other.radius);
            company.overlap = company.overlap.max(overlap);
            company.is_anyone_held_up |= other.hindered && distance < 1.0;
            let id = self.context.identities[row].id;
            if members.iter().all(|member| member.id != id) {
                let nearness = 1.0 - (distance / FELT).powi(2);
                company.density += nearness * nearness * (3.0 / (PI * FELT * FELT));
            }
        }
        company
    }

    /// From 1 on an open edge of the goal to 0 well inside it. An edge along a wall is not open.
    pub(super) fn exposure_at(&self, goal: &Goal, p: Vec2) -> f32 {
        let reach = self.me.body.radius + MARGIN;
        let walls = self.terrain().walls();
        let edges = goal.area.edges().near(Rect::around(p, reach));
        let depth = edges
            .map(|edge| edge.nearest(p))
            .filter(|&on_edge| on_edge.distance(p) < reach)
            .filter(|&on_edge| walls.distance_within(on_edge, 0.01) >= 0.01)
            .fold(reach, |least, on_edge| least.min(on_edge.distance(p)));
        1.0 - depth / reach
    }

    /// Where their group's leader waits in this goal, or is about to. None for the leader.
    fn meeting_point(&self, goal: &Goal) -> Option<Vec2> {
        let group = self.own_group()?;
        let point = group.meeting_point?;
        let follows = group.cohesion > 0.0 && group.leader() != Some(self.id());
        (follows && point.map == goal.map && goal.area.contains(point.at)).then_some(point.at)
    }

    /// The metres by which a spot is too far from the rest of their group.
    pub(super) fn apartness_at(&self, goal: &Goal, p: Vec2) -> f32 {
        let Some((group, point)) = self.own_group().zip(self.meeting_point(goal)) else {
            return 0.0;
        };
        let huddle = self.me.body.radius + HUDDLE * (group.members.len() as f32).sqrt();
        (point.distance(p) - huddle).max(0.0)
    }

    fn cost_at(&self, goal: &Goal, p: Vec2, company: &Company) -> f32 {
        company.density
            + TAKEN * company.overlap
            + ON_EDGE * self.exposure_at(goal, p)
            + APART * self.apartness_at(goal, p)
            + WALK * p.distance(self.me.body.position)
    }

    /// Whether a hazard drives people from a point.
    pub(super) fn is_unsafe(&self, p: Vec2) -> bool {
        let mut hazards = self.world.hazards_on(self.me.body.map);
        hazards.any(|hazard| hazard.push(self.world.bundle, p, Vec2::ZERO).is_some())
    }

    fn is_before_stairs(&self, p: Vec2) -> bool {
        let mut portals = self.scenario.portals();
        portals
            .any(|portal| portal.from.map == self.me.body.map && portal.holds(p, CLEAR_OF_STAIRS))
    }

    /// A random spot in the goal, within `range` of a point, if they fit there.
    fn draw_spot(&mut self, goal: &Goal, centre: Vec2, range: f32) -> Option<Vec2> {
        let bounds = goal.area.bounds();
        let mut between = |middle: f32, least: f32, most: f32| {
            let from = least.max(middle - range);
            let to = most.min(middle + range);
            from + (to - from) * self.random() as f32
        };
        let x = between(centre.x, bounds.min.x, bounds.max.x);
        let y = between(centre.y, bounds.min.y, bounds.max.y);
        Some(Vec2::new(x, y))
            .filter(|&p| goal.area.contains(p))
            .and_then(|p| self.standing_place(goal.map, p))
            .filter(|&p| goal.area.contains(p))
    }

    /// The best of some random spots that they can walk straight to.
    ///
    /// For someone in the goal it must cost less than their own by `gain`, and the way must stay
    /// in the goal. For someone outside it must have room to spare.
    /// `moves` is how often they have moved of late.
    pub(super) fn better_spot(&mut self, goal: &Goal, gain: f32, moves: u8) -> Option<Vec2> {
        let here = self.me.body.position;
        let is_inside = goal.area.contains(here);
        let mut least = match is_inside {
            true => self.cost_at(goal, here, &self.company_at(here)) - gain,
            false => f32::INFINITY,
        };
        let meeting_point = self.meeting_point(goal);
        let mut best = None;
        let mut weighed = 0;
        for (turn, &range) in RANGES.iter().cycle().take(DRAWN).enumerate() {
            if least <= 0.0 || weighed == WEIGHED {
                break;
            }
            let spot = match meeting_point {
                Some(point) if turn % 3 != 0 => self.draw_spot(goal, point, RANGES[0]),
                _ => self.draw_spot(goal, here, range),
            };
            let Some(p) = spot else {
                continue;
            };
            // Someone who has just come in may stand on the very edge.
            let start = here + (p - here).unit_or(Vec2::ZERO) * 0.01;
            if (is_inside && goal.area.edges().block(start, p)) || !self.has_clear_way_to(p) {
                continue;
            }
            weighed += 1;
            let company = self.company_at(p);
            let reluctance = RELUCTANCE * f32::from(moves) * company.density;
            let cost = self.cost_at(goal, p, &company) + reluctance;
            if cost < least
                && (is_inside || company.has_room_to_spare())
                && !self.is_unsafe(p)
                && !self.is_before_stairs(p)
            {
                least = cost;
                best = Some(p);
            }
        }
        best
    }
}
