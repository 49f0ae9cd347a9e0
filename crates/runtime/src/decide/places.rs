//! Finding a place in a goal: to be put at by `place`, or to wait at.

use super::statements::Flow;
use super::thinker::Thinker;
use crate::Event;
use crate::body::Intent;
use crate::mind::Pending;
use throng_bundle::{Environment, Goal, Target};
use throng_layers::{Rect, Vec2};

/// Random places tried in one step by one who is being placed, and by one who looks for a place to wait.
const PLACE_TRIES: usize = 100;
const SEAT_TRIES: usize = 12;
/// With nobody nearer than this, in metres, a place is as good as any.
const ELBOW_ROOM: f32 = 1.5;
/// How far someone goes for a better place to wait, in metres.
const SEAT_RANGE: f32 = 15.0;

impl Thinker<'_> {
    fn random_point(&mut self, goal: &Goal) -> Option<Vec2> {
        let bounds = goal.area.bounds();
        let p = bounds.min
            + Vec2::new(
                bounds.size().x * self.random() as f32,
                bounds.size().y * self.random() as f32,
            );
        Some(p)
            .filter(|&p| goal.area.contains(p))
            .and_then(|p| self.standing_place(goal.map.0, p))
    }

    /// Where a body stands that is to be at `p`: there if it fits, or on the grid at the centre of that cell.
    fn standing_place(&self, map: u32, p: Vec2) -> Option<Vec2> {
        let terrain = &self.world.bundle.terrains.raw[map as usize];
        let place = if self.world.occupancy.is_used() {
            terrain.grid.centre(terrain.grid.cell_at(p))
        } else {
            p
        };
        (terrain.fits(place, self.girth()) && !terrain.walls().block(p, place)).then_some(place)
    }

    pub(super) fn place(&mut self, target: &Target, pending: Pending) -> Flow {
        if matches!(pending, Pending::Until(step) if step <= self.now()) {
            return Flow::Done;
        }
        self.intent = Intent::Hold;
        self.wake_at(0);
        if matches!(pending, Pending::Until(_)) {
            return Flow::Waits;
        }
        let index = self.settle_on(target, pending);
        let goal = &self.scenario.goals.raw[index as usize];
        let found = (0..PLACE_TRIES).find_map(|_| {
            self.random_point(goal)
                .filter(|&p| self.has_room(goal.map.0, p))
        });
        if let Some(p) = found.or(self
            .standing_place(goal.map.0, goal.spots[0])
            .filter(|&p| self.has_room(goal.map.0, p)))
        {
            let id = self.body.id;
            self.shared_mut()
                .into_iter()
                .for_each(|shared| shared.placements.push((id, goal.map.0, p)));
            self.top().pending = Pending::Until(self.now() + 1);
            // A service point's arrivals are those whom it has served.
            self.output
                .events
                .extend(goal.service.is_none().then_some(Event::Arrived {
                    id: crate::PersonId(id),
                    goal: throng_bundle::GoalId(index),
                }));
        }
        Flow::Waits
    }

    fn has_room(&self, map: u32, p: Vec2) -> bool {
        let (world, radius) = (self.world, self.body.radius);
        let terrain = &world.bundle.terrains.raw[map as usize];
        if world.occupancy.is_used() {
            let is_coming = self
                .shared()
                .placements
                .iter()
                .any(|placement| (placement.1, placement.2) == (map, p));
            return !is_coming
                && world
                    .occupancy
                    .holder(map, terrain.grid.index_at(p))
                    .is_none();
        }
        let near = world
            .cells
            .within(map, Rect::around(p, 2.0))
            .map(|index| &world.bodies[index]);
        let present = near
            .filter(|other| other.is_here() && other.id != self.body.id)
            .map(|other| (other.position, other.radius));
        let coming = self
            .shared()
            .placements
            .iter()
            .filter(|placement| placement.1 == map)
            .map(|placement| (placement.2, radius));
        present.chain(coming).all(|(there, other)| {
            there.distance(p) >= radius + other || !terrain.in_sight(p, there)
        })
    }

    /// One who is to wait in a goal, and finds others where they came in, moves on to a freer place in it. Without
    /// this a waiting crowd would pile up along the goal's edge.
    pub(super) fn take_a_seat(&mut self) {
        let (here, now) = (self.body.position, self.now());
        if self.intent != Intent::Stand {
            self.mind
                .extras
                .if_any()
                .into_iter()
                .for_each(|extras| extras.seat = None);
            return;
        }
        let waits = |_: &u32| !self.mind.frames.is_empty() || !self.world.occupancy.is_used();
        if let Some(goal) = self
            .entered
            .filter(waits)
            .map(|goal| &self.scenario.goals.raw[goal as usize])
        {
            let terrain = &self.world.bundle.terrains.raw[self.body.map as usize];
            let mut best = (self.nearest(here, None, ELBOW_ROOM), None);
            for _ in 0..SEAT_TRIES {
                let point = if best.0 < ELBOW_ROOM {
                    self.random_point(goal)
                } else {
                    break;
                };
                if let Some(p) = point.filter(|p| {
                    p.distance(here) < SEAT_RANGE && terrain.has_clear_way(here, *p, self.girth())
                }) {
                    let room = self.nearest(p, None, ELBOW_ROOM);
                    best = if room > best.0 { (room, Some(p)) } else { best };
                }
            }
            let time = |p: Vec2| f64::from(1.0 + 1.5 * p.distance(here) / self.mind.speed);
            let seat = best.1.map(|p| (p, self.world.clock.after(time(p))));
            if seat != self.mind.extras.seat {
                self.mind.extras.seat = seat;
            }
        }
        if let Some((seat, until)) = self.mind.extras.seat.filter(|&(_, until)| until > now) {
            self.intent = Intent::Toward(seat);
            self.wake_at(until);
        }
    }
}
