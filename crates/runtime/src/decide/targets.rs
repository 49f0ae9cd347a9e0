//! Picks among goals, and picks again when the ways or the crowds have changed.

use super::thinker::Thinker;
use crate::clock::Clock;
use crate::mind::Pending;
use throng_bundle::{Environment, Target};

/// The least and the greatest number of seconds between two looks at the crowds. Not all look at once, or they
/// would all turn to the same exit.
const REVIEW: (f64, f64) = (2.0, 8.0);
/// Another goal must be quicker by this factor and these seconds before anyone changes to it.
const LOYALTY: (f32, f32) = (1.25, 3.0);
/// The seconds by which people prefer the goal that they set out for.
const FIRST_CHOICE: f32 = 8.0;
/// Where jams come and go, the distance to one's present goal counts for only this share while its way is clear.
/// Otherwise all who had avoided a jam would turn back the moment that it cleared.
const HABIT: f32 = 0.4;
/// Added to the distance of a goal that can be reached only once a door opens.
const BEHIND_DOORS: f32 = 1e6;

impl Thinker<'_> {
    /// The goal that the current op has picked, or picks now.
    pub(super) fn settle_on(&mut self, target: &Target, pending: Pending) -> u32 {
        let (now, epoch) = (self.now(), self.world.surroundings.routes.epoch);
        let (dice, led_to) = (self.dice(), self.leaders_choice(target));
        let (current, occasion) = match pending {
            Pending::Goal {
                goal,
                epoch: seen,
                review,
                ..
            } if self.mind.extras.ticket.is_some()
                || (seen == epoch && now < review && led_to.is_none_or(|other| other == goal)) =>
            {
                self.wake_at(if review > now { review } else { Clock::NEVER });
                return goal;
            }
            Pending::Goal {
                goal,
                first,
                occasion,
                ..
            } => (Some([goal, first]), occasion),
            _ => (None, self.mind.draws[dice]),
        };
        // With the same random numbers each time, so that a `choice` stays as it fell.
        let stream = self.statement_stream(occasion);
        let stepwise = std::mem::replace(&mut self.random, stream);
        let (goal, cost) = self.pick(target, current, false);
        let (goal, cost) = led_to.map_or((goal, cost), |goal| (goal, 0.0));
        self.mind.draws[dice] = self.mind.draws[dice]
            .wrapping_add(u32::from(current.is_none() && self.random != stream));
        self.random = stepwise;

        let review = if cost >= BEHIND_DOORS && !matches!(target, Target::Goal(_)) {
            // At the very rim of a hazard no goal has a way, until the person has stepped back.
            self.world.clock.after(0.5)
        } else if target.counts_crowds() {
            self.world
                .clock
                .after(REVIEW.0 + (REVIEW.1 - REVIEW.0) * self.random())
        } else {
            Clock::NEVER
        };
        self.wake_at(review);
        self.top().pending = Pending::Goal {
            goal,
            first: current.map_or(goal, |[_, first]| first),
            occasion,
            epoch,
            review,
        };
        goal
    }

    /// The goal of its group's leader, if this target could come to that and there is a way to it.
    fn leaders_choice(&self, target: &Target) -> Option<u32> {
        let party = &self.world.parties[self.mind.extras.party? as usize];
        let goal = party.goal.filter(|_| {
            party.leader() != Some(self.body.id) && !matches!(target, Target::Goal(_))
        })?;
        (target.goals().contains(&throng_bundle::GoalId(goal))
            && self.cost_of(goal, None, false) < BEHIND_DOORS)
            .then_some(goal)
    }

    /// The goal that a target comes to, and its cost: in seconds if `timed`, and else in metres. `current` holds the goal
    /// that it makes for, and the one that it set out for.
    fn pick(&mut self, target: &Target, current: Option<[u32; 2]>, timed: bool) -> (u32, f32) {
        match target {
            Target::Goal(goal) => ((*goal).0, self.cost_of((*goal).0, current, timed)),
            Target::Nearest(options) | Target::Quickest(options) => {
                let by_time = matches!(target, Target::Quickest(_));
                let costs = options
                    .iter()
                    .map(|option| self.pick(option, current, by_time));
                let loyal = |(goal, cost): (u32, f32)| {
                    let Some([now, first]) = current.filter(|_| by_time) else {
                        return (goal, cost);
                    };
                    let cost = if goal == first {
                        cost - FIRST_CHOICE
                    } else {
                        cost
                    };
                    (
                        goal,
                        if goal == now {
                            (cost - LOYALTY.1) / LOYALTY.0
                        } else {
                            cost
                        },
                    )
                };
                let (goal, _) = costs
                    .map(loyal)
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .expect("a bundle's targets have options");
                (goal, self.cost_of(goal, current, timed))
            }
            Target::Choice(options) => {
                let mut left = self.random();
                let chosen = options.iter().position(|(_, weight)| {
                    left -= weight;
                    left < 0.0
                });
                let chosen = chosen.unwrap_or(options.len() - 1);
                let own = self.pick(&options[chosen].0, current, timed);
                if own.1 < BEHIND_DOORS || !self.scenario.obstacles.can_block() {
                    return own;
                }
                // Cut off from it: the nearest of the others that is not.
                let others = options
                    .iter()
                    .map(|(option, _)| self.pick(option, current, timed));
                others
                    .filter(|other| other.1 < BEHIND_DOORS)
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .unwrap_or(own)
            }
        }
    }

    fn cost_of(&self, index: u32, current: Option<[u32; 2]>, timed: bool) -> f32 {
        let (bundle, surroundings, body) = (self.world.bundle, self.world.surroundings, &self.body);
        let (goal, terrain) = (
            &self.scenario.goals.raw[index as usize],
            &bundle.terrains.raw[body.map as usize],
        );
        let (routes, traffic) = (&surroundings.routes, &surroundings.traffic);
        let Some(route) = self.scenario.route_on(
            goal.routes.raw[body.agent as usize],
            throng_bundle::MapId(body.map),
        ) else {
            return f32::INFINITY;
        };
        let Some(distance) = routes.clear(route.0).distance_at(terrain, body.position) else {
            let fields = routes
                .through_doors(route.0)
                .into_iter()
                .map(|field| (field, 1.0))
                .chain([(&*bundle.fields.raw[route.0 as usize], 2.0)]);
            let mut behind = fields.filter_map(|(field, rank)| {
                Some(rank * BEHIND_DOORS + field.distance_at(terrain, body.position)?)
            });
            return behind.next().unwrap_or(f32::INFINITY);
        };
        if !timed {
            let detour = traffic.detour_for(bundle, routes, route.0, body, distance);
            let is_habit = current.is_some_and(|[now, _]| now == index)
                && detour == 0.0
                && self.scenario.obstacles.congestion.is_some();
            return if is_habit {
                HABIT * distance
            } else {
                distance + detour
            };
        }
        let line = goal.service.as_ref().map_or(0.0, |service| {
            self.world.queues[index as usize].rounds_ahead() * service.typical
        });
        traffic
            .time_for(
                bundle,
                routes,
                route.0,
                body,
                (distance, self.mind.speed.max(0.01)),
            )
            .max(line)
    }
}
