//! Picks among goals, and picks again when the ways or the crowds have changed.

use super::stack::{Pending, Pick};
use super::thinker::Thinker;
use crate::clock::Clock;
use crate::surroundings::{Reach, WayLeft};
use std::ops::Range;
use throng_bundle::{Environment, GoalId, Target};

/// The seconds between two looks at the crowds.
/// Not all look at once, or they would all turn to the same exit.
const REVIEW: Range<f64> = 2.0..8.0;
/// Another goal must be quicker by this factor and these seconds before anyone changes to it.
const LOYALTY_FACTOR: f32 = 1.25;
const LOYALTY_SECONDS: f32 = 3.0;
/// The seconds by which people prefer the goal that they set out for.
const FIRST_CHOICE: f32 = 8.0;
/// Where jams come and go, the distance to one's present goal counts for only this share while its
/// way is clear. Otherwise all who had avoided a jam would turn back the moment that it cleared.
const HABIT: f32 = 0.4;
/// Added to the cost of a goal that must be looked for. Even with loyalty it comes after any goal
/// with a known way, and before any behind doors.
const UNKNOWN: f32 = 7e5;
/// Added to the distance of a goal that can be reached only once a door opens.
const BEHIND_DOORS: f32 = 1e6;

/// What the cost of a goal is counted in.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Metres,
    Seconds,
}

#[derive(Clone, Copy)]
struct Priced {
    goal: GoalId,
    cost: f32,
}

impl Priced {
    fn is_within_reach(&self) -> bool {
        self.cost < BEHIND_DOORS
    }

    /// The cost as someone sees it who has picked before. If `may_regret`, the goal that they
    /// set out for still draws them after they have given it up.
    fn with_loyalty(mut self, earlier: Pick, may_regret: bool) -> Priced {
        if self.goal == earlier.first && (may_regret || earlier.goal == earlier.first) {
            self.cost -= FIRST_CHOICE;
        }
        if self.goal == earlier.goal {
            self.cost = (self.cost - LOYALTY_SECONDS) / LOYALTY_FACTOR;
        }
        self
    }
}

fn cheapest(options: impl Iterator<Item = Priced>) -> Option<Priced> {
    options.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

impl Thinker<'_> {
    /// The goal that the current op has picked, or picks now.
    pub(super) fn settle_on(&mut self, target: &Target, pending: Pending) -> GoalId {
        let now = self.now();
        let surroundings = self.world.surroundings;
        let wayfinding = surroundings.wayfinding.as_ref();
        let learnt = wayfinding.map_or(0, |wayfinding| wayfinding.revision(self.me.row));
        let epoch = surroundings.routes.epoch + learnt;
        let leaders = self.leaders_goal(target);
        let earlier = if let Pending::Goal(pick) = pending {
            Some(pick)
        } else {
            None
        };
        if let Some(pick) = earlier {
            let still_holds = pick.epoch == epoch
                && now < pick.review
                && leaders.is_none_or(|goal| goal == pick.goal);
            if still_holds || self.mind.is_queueing() {
                self.wake_at(if pick.review > now {
                    pick.review
                } else {
                    Clock::NEVER
                });
                return pick.goal;
            }
        }

        // It picks with the same random numbers each time, so that a `choice` stays as it fell.
        let occasion = earlier.map_or(*self.statement_draws(), |pick| pick.occasion);
        let (own, has_drawn) =
            self.with_draw(occasion, |this| this.pick(target, earlier, Unit::Metres));
        if has_drawn && earlier.is_none() {
            self.count_draw();
        }
        let Priced { goal, cost } = leaders.map_or(own, |goal| Priced { goal, cost: 0.0 });

        let review = if cost >= BEHIND_DOORS && !matches!(target, Target::Goal(_)) {
            // At the very rim of a hazard no goal has a way, until the person has stepped back.
            self.world.clock.after(0.5)
        } else if target.counts_crowds()
            || (self.may_avoid_jams() && !matches!(target, Target::Goal(_)))
        {
            self.world
                .clock
                .after(REVIEW.start + (REVIEW.end - REVIEW.start) * self.random())
        } else {
            Clock::NEVER
        };
        self.wake_at(review);
        let first = earlier.map_or(goal, |pick| pick.first);
        self.top().pending = Pending::Goal(Pick {
            goal,
            first,
            occasion,
            epoch,
            review,
        });
        goal
    }

    /// The goal of their group's leader, if this target could come to it and there is a way.
    fn leaders_goal(&self, target: &Target) -> Option<GoalId> {
        let group = &self.context.around.groups.all[self.mind.group()?];
        let goal = group.goal?;
        let follows = group.leader() != Some(self.id())
            && !matches!(target, Target::Goal(_))
            && target.goals().contains(&goal)
            && self.price(goal, None, Unit::Metres).is_within_reach();
        follows.then_some(goal)
    }

    /// With `congestion`, `nearest` is `quickest` while there is a jam, and for those who have
    /// turned from one.
    fn avoids_jams(&self, earlier: Option<Pick>) -> bool {
        let has_turned = earlier.is_some_and(|pick| pick.goal != pick.first);
        self.may_avoid_jams() && (has_turned || self.world.surroundings.traffic.has_jam())
    }

    fn may_avoid_jams(&self) -> bool {
        self.scenario.obstacles.congestion.is_some() && self.context.around.finder.is_some()
    }

    /// The goal that a target comes to.
    fn pick(&mut self, target: &Target, earlier: Option<Pick>, unit: Unit) -> Priced {
        let best = match target {
            Target::Goal(goal) => return self.price(*goal, earlier, unit),
            Target::Choice(options) => return self.pick_by_lot(options, earlier, unit),
            Target::Nearest(options) if !self.avoids_jams(earlier) => cheapest(
                options
                    .iter()
                    .map(|option| self.pick(option, earlier, Unit::Metres)),
            ),
            Target::Nearest(options) | Target::Quickest(options) => {
                cheapest(options.iter().map(|option| {
                    let priced = self.pick(option, earlier, Unit::Seconds);
                    earlier.map_or(priced, |earlier| {
                        priced.with_loyalty(earlier, self.context.around.finder.is_none())
                    })
                }))
            }
        };
        self.price(
            best.expect("a bundle's targets have options").goal,
            earlier,
            unit,
        )
    }

    fn pick_by_lot(
        &mut self,
        options: &[(Target, f64)],
        earlier: Option<Pick>,
        unit: Unit,
    ) -> Priced {
        let mut left = self.random();
        let drawn = options.iter().position(|(_, weight)| {
            left -= weight;
            left < 0.0
        });
        let own = self.pick(
            &options[drawn.unwrap_or(options.len() - 1)].0,
            earlier,
            unit,
        );
        if own.is_within_reach() || !self.scenario.can_cut_ways() {
            return own;
        }
        // They are cut off from it, and take the nearest of the others that they can reach.
        let others = options
            .iter()
            .map(|(option, _)| self.pick(option, earlier, unit));
        cheapest(others.filter(Priced::is_within_reach)).unwrap_or(own)
    }

    fn price(&self, goal: GoalId, earlier: Option<Pick>, unit: Unit) -> Priced {
        let is_current = earlier.is_some_and(|pick| pick.goal == goal);
        Priced {
            goal,
            cost: self
                .cost_of(goal, is_current, unit)
                .unwrap_or(f32::INFINITY),
        }
    }

    /// None if there never was a way to the goal.
    fn cost_of(&self, id: GoalId, is_current: bool, unit: Unit) -> Option<f32> {
        let goal = &self.scenario.goals[id];
        let routes = &self.world.surroundings.routes;
        let ways = self.context.around.ways;
        let here = self.me.body.position;
        let terrain = self.terrain();
        let route = self
            .scenario
            .route_on(goal.routes[self.me.identity.agent], self.me.body.map)?;
        let in_line = || {
            let service = goal.service.as_ref();
            service.map_or(0.0, |service| {
                self.context.queues[id].rounds_ahead() * service.typical
            })
        };
        let as_baked = || self.world.bundle.fields[route].distance_at(terrain, here);
        match self.reach(route, unit == Unit::Seconds, is_current) {
            Some(Reach::Open { metres, .. }) if unit == Unit::Metres => return Some(metres),
            Some(Reach::Open { seconds, .. }) => return Some(seconds.max(in_line())),
            Some(Reach::Unknown { seconds }) => return Some(UNKNOWN + seconds),
            Some(Reach::BehindDoors { metres }) => return Some(BEHIND_DOORS + metres),
            Some(Reach::Cut) => return Some(2.0 * BEHIND_DOORS + as_baked()?),
            None => {}
        }
        let Some(distance) = routes.clear(route).distance_at(terrain, here) else {
            // A goal that only doors shut off comes before one that a hazard does.
            let through_doors = routes
                .through_doors(route)
                .and_then(|field| field.distance_at(terrain, here));
            return match through_doors {
                Some(distance) => Some(BEHIND_DOORS + distance),
                None => Some(2.0 * BEHIND_DOORS + as_baked()?),
            };
        };
        let way = WayLeft { route, distance };
        if unit == Unit::Metres {
            let detour = self.world.detour_for(ways, way, self.person());
            let is_habit =
                is_current && detour == 0.0 && self.scenario.obstacles.congestion.is_some();
            return Some(if is_habit {
                HABIT * distance
            } else {
                distance + detour
            });
        }
        Some(
            self.world
                .time_for(ways, way, here, self.mind.free_speed.max(0.01))
                .max(in_line()),
        )
    }
}
