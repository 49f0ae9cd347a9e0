//! People who wait in a goal spread over it, stay in it, and come back if they are displaced.
//!
//! They sleep between *looks*, which are cheap. A *search* for a better spot is not, so searches
//! become rarer for as long as they find none.

use super::mind::{Stage, Waiting};
use super::thinker::Thinker;
use crate::people::Aim;
use throng_bundle::{Environment, Goal};
use throng_layers::{Rect, Vec2};

/// The mean seconds between two looks.
const LOOK: f64 = 1.0;
/// The mean seconds between two searches. Each that fails doubles it, up to so many times.
const SEARCH: f64 = 2.0;
const MOST_DOUBLINGS: u8 = 5;
/// By how many people per square metre a spot must be better for a newcomer to walk on to it.
const FIRST_GAIN: f32 = 0.05;
/// The same for someone who has settled.
const LATER_GAIN: f32 = 0.3;
/// The share of their speed at which someone who has settled changes places.
const STROLL: f32 = 0.5;
/// Within so many metres of their spot, someone is at it.
const AT_SPOT: f32 = 0.3;
/// Someone who is nudged so many metres toward an open edge steps back.
const NUDGE: f32 = 0.1;
/// Further than so many metres from the goal, someone goes back by its route.
const ASTRAY: f32 = 8.0;

impl Thinker<'_> {
    /// Turns standing about into waiting in the goal that they last came to.
    /// Gives the share of their speed that they use for it.
    pub(super) fn wait_in_goal(&mut self) -> f32 {
        if !self.aim.is_still() {
            self.mind.stop_waiting();
            return 1.0;
        }
        let waiting = self.entered.map(Waiting::new).or(self.mind.extras.waiting);
        let Some(mut waiting) = waiting.filter(|_| self.aim == Aim::Stand) else {
            return 1.0;
        };
        let goal = &self.scenario.goals[waiting.goal];
        if waiting.looks <= self.now() || self.me.body.arrived {
            waiting.stage = self.look(goal, &mut waiting);
            waiting.looks = self.in_about(LOOK);
        }
        self.aim = match waiting.stage {
            _ if goal.map != self.me.body.map => self.way_back(goal),
            Stage::Returning => self.way_back(goal),
            Stage::Walking { to, .. } | Stage::Holding(to) => Aim::Toward(to),
            Stage::Arriving | Stage::Standing(_) => Aim::Stand,
        };
        self.wake_at(waiting.looks);
        self.mind.extras.waiting = Some(waiting);
        let strolls = matches!(waiting.stage, Stage::Walking { .. }) && waiting.moves > 0;
        if strolls { STROLL } else { 1.0 }
    }

    /// A step about so many seconds from now. If all acted at once, they would all pick one spot.
    fn in_about(&mut self, seconds: f64) -> u32 {
        self.world.clock.after(seconds * (0.5 + self.random()))
    }

    fn way_back(&self, goal: &Goal) -> Aim {
        let route = goal.routes[self.me.identity.agent];
        let on_this_map = self.scenario.route_on(route, self.me.body.map);
        on_this_map.map_or(Aim::Stand, Aim::Follow)
    }

    /// What they do until their next look.
    fn look(&mut self, goal: &Goal, waiting: &mut Waiting) -> Stage {
        let here = self.me.body.position;
        if goal.map != self.me.body.map {
            return Stage::Returning;
        }
        let is_inside = goal.area.contains(here);
        let spot = match waiting.stage {
            Stage::Walking { to, .. } if here.distance(to) < AT_SPOT && is_inside => here,
            Stage::Walking { to, until } if self.now() < until && self.has_clear_way_to(to) => {
                return waiting.stage;
            }
            Stage::Standing(spot) | Stage::Holding(spot) => spot,
            Stage::Arriving | Stage::Returning => {
                let spot = self.search(goal, waiting, FIRST_GAIN);
                return spot.map_or_else(|| self.stay_near(goal), |to| self.walk_to(to));
            }
            Stage::Walking { .. } => here,
        };
        let is_displaced = here.distance(spot) > AT_SPOT;
        if self.apartness_at(goal, here) > AT_SPOT {
            waiting.searches = waiting.searches.min(self.in_about(SEARCH));
        }
        let is_put_out = !is_inside && goal.area.contains(spot);
        if is_put_out || waiting.searches <= self.now() {
            if let Some(to) = self.search(goal, waiting, LATER_GAIN) {
                waiting.moves = waiting.moves.saturating_add(1);
                return self.walk_to(to);
            }
            if waiting.failures == MOST_DOUBLINGS {
                waiting.moves /= 2;
            }
        }
        if !is_inside {
            self.stay_near(goal)
        } else if self.should_hold(goal, spot, waiting.stage) {
            Stage::Holding(spot)
        } else {
            Stage::Standing(if is_displaced { here } else { spot })
        }
    }

    fn search(&mut self, goal: &Goal, waiting: &mut Waiting, gain: f32) -> Option<Vec2> {
        let spot = self.better_spot(goal, gain, waiting.moves);
        waiting.failures = match spot {
            Some(_) => 0,
            None => (waiting.failures + 1).min(MOST_DOUBLINGS),
        };
        waiting.searches = self.in_about(SEARCH * f64::from(1u8 << waiting.failures));
        spot
    }

    fn walk_to(&self, to: Vec2) -> Stage {
        let walk = to.distance(self.me.body.position) / (STROLL * self.mind.free_speed).max(0.1);
        let until = self.world.clock.after((2.0 + walk).into());
        Stage::Walking { to, until }
    }

    /// Whether they are being nudged from their spot toward an open edge, and can resist without
    /// keeping anyone from their way.
    fn should_hold(&self, goal: &Goal, spot: Vec2, stage: Stage) -> bool {
        let here = self.me.body.position;
        let is_nudged = || {
            here.distance(spot) > NUDGE
                && self.exposure_at(goal, here) > self.exposure_at(goal, spot)
        };
        if !(stage == Stage::Holding(spot) || is_nudged()) {
            return false;
        }
        let company = self.company_at(spot);
        company.leaves_room()
            && !company.is_anyone_held_up
            && goal.area.contains(spot)
            && !self.is_unsafe(spot)
            && self.has_clear_way_to(spot)
    }

    /// Someone who has found no spot comes as near to the goal as they can without pushing.
    fn stay_near(&self, goal: &Goal) -> Stage {
        let body = &self.me.body;
        let here = body.position;
        if goal.area.contains(here) || self.is_unsafe(here) {
            return Stage::Standing(here);
        }
        let edges = goal.area.edges().near(Rect::around(here, ASTRAY));
        let nearest = edges
            .map(|edge| edge.nearest(here))
            .min_by(|a, b| a.distance(here).total_cmp(&b.distance(here)));
        let Some(nearest) = nearest else {
            return Stage::Returning;
        };
        let toward = (nearest - here).unit_or(Vec2::ZERO);
        let gap = nearest.distance(here) - body.radius;
        if gap > 0.0 && !self.has_clear_way_to(here + toward * gap) {
            return Stage::Returning;
        }
        let within = nearest + toward * (2.0 * NUDGE);
        if goal.area.contains(within)
            && self.company_at(within).has_room_to_spare()
            && self.has_clear_way_to(within)
            && !self.is_unsafe(within)
        {
            return self.walk_to(within);
        }
        let next = here + toward * gap.min(2.0 * AT_SPOT);
        if gap > AT_SPOT && self.company_at(next).leaves_room() && !self.is_unsafe(next) {
            self.walk_to(next)
        } else {
            Stage::Standing(here)
        }
    }
}
