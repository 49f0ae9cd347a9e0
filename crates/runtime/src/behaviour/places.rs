//! Finding a place in a goal for `place` to put someone at.

use super::mind::Waiting;
use super::stack::Pending;
use super::state::Placement;
use super::thinker::{Flow, Thinker};
use crate::event::Event;
use crate::people::Aim;
use throng_bundle::{Environment, Goal, MapId, Target};
use throng_layers::{Rect, Vec2};

/// Random places tried in one step by someone who is being placed.
const PLACE_TRIES: usize = 100;

impl Thinker<'_> {
    fn random_point(&mut self, goal: &Goal) -> Option<Vec2> {
        let bounds = goal.area.bounds();
        let x = bounds.size().x * self.random() as f32;
        let y = bounds.size().y * self.random() as f32;
        let p = bounds.min + Vec2::new(x, y);
        goal.area
            .contains(p)
            .then(|| self.standing_place(goal.map, p))?
    }

    /// Where they would stand to be at `p`, if they fit there.
    pub(super) fn standing_place(&self, map: MapId, p: Vec2) -> Option<Vec2> {
        let terrain = self.world.terrain(map);
        let place = self.context.around.footing.standing_place(map, p);
        (terrain.fits(place, self.girth()) && !terrain.walls().block(p, place)).then_some(place)
    }

    pub(super) fn place(&mut self, target: &Target, pending: Pending) -> Flow {
        if matches!(pending, Pending::Until(step) if step <= self.now()) {
            return Flow::Done;
        }
        self.aim = Aim::Hold;
        self.wake_next_step();
        if matches!(pending, Pending::Until(_)) {
            return Flow::Waits;
        }
        let picked = self.settle_on(target, pending);
        let goal = &self.scenario.goals[picked];
        let map = goal.map;
        let found = (0..PLACE_TRIES)
            .find_map(|_| self.random_point(goal).filter(|&p| self.has_room(map, p)))
            .or_else(|| {
                self.standing_place(map, goal.spots[0])
                    .filter(|&p| self.has_room(map, p))
            });
        if let Some(position) = found {
            let id = self.id();
            if let Some(shared) = self.shared_mut() {
                shared.placements.push(Placement { id, map, position });
            }
            self.top().pending = Pending::Until(self.now() + 1);
            self.mind.stop_waiting();
            // A service point's arrivals are those whom it has served.
            if goal.service.is_none() {
                self.emit(Event::Arrived { id, goal: picked });
                self.mind.extras.waiting = Some(Waiting::new(picked));
            }
        }
        Flow::Waits
    }

    /// Whether nobody is at `p`, or is about to be put there.
    fn has_room(&self, map: MapId, p: Vec2) -> bool {
        let footing = self.context.around.footing;
        let radius = self.me.body.radius;
        let is_clear_of = |there: Vec2, their_radius: f32| {
            there.distance(p) >= footing.spacing(radius + their_radius)
                || !self.world.terrain(map).in_sight(p, there)
        };
        let is_clear_of_bodies = || {
            let near = self.world.cells.within(map, Rect::around(p, 2.0));
            near.filter(|&row| row != self.me.row)
                .map(|row| &self.context.bodies[row])
                .all(|other| !other.is_here() || is_clear_of(other.position, other.radius))
        };
        let mut coming = self
            .shared()
            .placements
            .iter()
            .filter(|placement| placement.map == map);
        footing.is_vacant(map, p, is_clear_of_bodies)
            && coming.all(|placement| is_clear_of(placement.position, radius))
    }
}
