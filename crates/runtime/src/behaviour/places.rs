//! Finding a place in a goal: to be put at by `place`, or to wait at.

use super::mind::WaitingPlace;
use super::stack::Pending;
use super::state::Placement;
use super::thinker::{Flow, Thinker};
use crate::event::Event;
use crate::people::Aim;
use throng_bundle::{Environment, Goal, MapId, Target};
use throng_layers::{Rect, Vec2};

/// Random places tried in one step by someone who is being placed.
const PLACE_TRIES: usize = 100;
/// Random places tried by someone who looks for a place to wait.
const WAITING_TRIES: usize = 12;
/// With nobody nearer than this, in metres, a place is as good as any.
const ELBOW_ROOM: f32 = 1.5;
/// How far someone goes for a better place to wait, in metres.
const WAITING_RANGE: f32 = 15.0;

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
    fn standing_place(&self, map: MapId, p: Vec2) -> Option<Vec2> {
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
            // A service point's arrivals are those whom it has served.
            if goal.service.is_none() {
                self.emit(Event::Arrived { id, goal: picked });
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

    /// Someone who is to wait in a goal, and finds others where they came in, moves on to a freer
    /// place in it. Without this a waiting crowd would pile up along the goal's edge.
    pub(super) fn find_waiting_place(&mut self) {
        if self.aim != Aim::Stand {
            if let Some(extras) = self.mind.extras.if_any() {
                extras.waiting_place = None;
            }
            return;
        }
        // People who stand on cells are not indexed unless some plan can wait.
        let looks_round = !self.mind.stack.is_empty() || !self.scenario.movement.snaps_to_cells();
        if let Some(goal) = self.entered.filter(|_| looks_round) {
            let place = self.freer_place(&self.scenario.goals[goal]);
            // Writing would give a plain walker's mind its extras.
            if place != self.mind.extras.waiting_place {
                self.mind.extras.waiting_place = place;
            }
        }
        if let Some(place) = self.mind.extras.waiting_place
            && place.until > self.now()
        {
            self.aim = Aim::Toward(place.at);
            self.wake_at(place.until);
        }
    }

    fn freer_place(&mut self, goal: &Goal) -> Option<WaitingPlace> {
        let here = self.me.body.position;
        let mut most_room = self.nearest(here, None, ELBOW_ROOM);
        let mut best = None;
        for _ in 0..WAITING_TRIES {
            if most_room >= ELBOW_ROOM {
                break;
            }
            let Some(p) = self.random_point(goal) else {
                continue;
            };
            if p.distance(here) < WAITING_RANGE
                && self.terrain().has_clear_way(here, p, self.girth())
            {
                let room = self.nearest(p, None, ELBOW_ROOM);
                if room > most_room {
                    most_room = room;
                    best = Some(p);
                }
            }
        }
        let at = best?;
        let seconds = 1.0 + 1.5 * at.distance(here) / self.mind.free_speed;
        Some(WaitingPlace {
            at,
            until: self.world.clock.after(seconds.into()),
        })
    }
}
