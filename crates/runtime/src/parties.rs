//! Groups under way. Each member has a mind of its own and runs the same plan; what keeps them together is laid over
//! their intents, as a speed and a pull to the side, and so works under every movement model.

use crate::body::{Body, Intent};
use crate::cells::Cells;
use crate::mind::Minds;
use crate::surroundings::Surroundings;
use crate::{CHUNK, Event, State, stuck};
use rayon::prelude::*;
use throng_bundle::Bundle;
use throng_layers::{Rect, Vec2};

/// Seconds for which someone waits for a member who comes no nearer and is not in a line.
const PATIENCE: f32 = 60.0;
/// One who lags behind walks up to this much faster than usual.
const HURRY: f32 = 1.2;
/// The strongest pull to the side, as the tangent of an angle. It begins at an offset of so many metres times the root
/// of the group's size, and leads toward so many of its members.
const MOST_PULL: f32 = 0.6;
const ABREAST: f32 = 0.36;
const MOST_WATCHED: usize = 8;
/// Nobody stops with so many walkers within so many metres, or with one of them held up.
const CROWD: (usize, f32) = (3, 1.2);
/// Metres that wanderers keep behind their leader, and the rate at which they turn to follow.
const TRAILING: f32 = 0.5;
const TURN_RATE: f32 = 3.0;

#[derive(Clone, Copy, Default)]
struct Member {
    id: u32,
    slot: u32,
    /// Seconds of waiting in vain, and the least lead meanwhile.
    waited: f32,
    least_lead: f32,
    /// What has been worked out for this step.
    speed: f32,
    pull: Vec2,
    facing: Vec2,
}

#[derive(Default)]
pub(crate) struct Party {
    /// Keys the random numbers of its plan.
    pub key: u64,
    /// The goal that its leader makes for.
    pub goal: Option<u32>,
    cohesion: f32,
    /// The leader first.
    members: Vec<Member>,
    /// In this step.
    has_new_goal: bool,
    has_new_leader: bool,
}

impl Party {
    pub(crate) fn leader(&self) -> Option<u32> {
        self.members.first().map(|member| member.id)
    }
}

#[derive(Default)]
pub(crate) struct Parties {
    pub all: Vec<Party>,
    free: Vec<u32>,
    /// Both by slot: where each body is in this step, and its pull.
    indices: Vec<u32>,
    pulls: Vec<Vec2>,
}

/// What all parties read.
struct Around<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    surroundings: &'a Surroundings,
    bodies: &'a [Body],
    indices: &'a [u32],
    minds: &'a Minds,
    now: u32,
}

impl Parties {
    pub(crate) fn found(&mut self, key: u64, cohesion: f32) -> u32 {
        let index = self.free.pop().unwrap_or(self.all.len() as u32);
        self.all
            .resize_with(self.all.len().max(index as usize + 1), Party::default);
        self.all[index as usize] = Party {
            key,
            cohesion,
            ..Party::default()
        };
        index
    }

    /// Gives the id of the leader, who is the first to join.
    pub(crate) fn join(&mut self, party: u32, id: u32, slot: u32) -> u32 {
        let members = &mut self.all[party as usize].members;
        members.push(Member {
            id,
            slot,
            ..Member::default()
        });
        members[0].id
    }

    /// What is added to a body's wish.
    #[inline]
    pub(crate) fn pull(&self, body: &Body) -> Vec2 {
        self.pulls
            .get(body.slot as usize)
            .copied()
            .filter(|_| body.is_here() && body.careful == 0)
            .unwrap_or(Vec2::ZERO)
    }
}

/// To be called when everyone has decided.
pub(crate) fn keep_together(
    bundle: &Bundle,
    cells: &Cells,
    surroundings: &Surroundings,
    state: &mut State,
) {
    let State {
        parties:
            Parties {
                all,
                free,
                indices,
                pulls,
            },
        bodies,
        minds,
        events,
        clock,
        ..
    } = state;
    if all.len() == free.len() {
        return pulls.clear();
    }
    indices.resize(minds.len(), 0);
    bodies
        .iter()
        .zip(0..)
        .filter(|(body, _)| body.is_here())
        .for_each(|(body, index)| indices[body.slot as usize] = index);
    for (party, index) in all
        .iter_mut()
        .zip(0..)
        .filter(|(party, _)| !party.members.is_empty())
    {
        let before = party.leader();
        let body = |member: &Member| {
            bodies
                .get(indices[member.slot as usize] as usize)
                .filter(|body| body.id == member.id && body.is_here())
        };
        party.members.retain(|member| body(member).is_some());
        // A leader who is cut off hands over to the first who is not.
        if let Some(first) = party
            .members
            .iter()
            .position(|member| body(member).is_some_and(|body| !body.cut_off))
        {
            party.members[..=first].rotate_right(1);
        }
        party.has_new_leader = party.leader() != before;
        free.extend(party.members.is_empty().then_some(index));
    }
    let around = Around {
        bundle,
        cells,
        surroundings,
        bodies,
        indices,
        minds,
        now: clock.steps,
    };
    all.par_iter_mut()
        .with_min_len(CHUNK / 4)
        .filter(|party| !party.members.is_empty())
        .for_each(|party| around.settle(party));
    pulls.clear();
    pulls.resize(minds.len(), Vec2::ZERO);
    for party in &*all {
        for member in &party.members {
            let body = &mut bodies[indices[member.slot as usize] as usize];
            (body.speed, body.facing, pulls[member.slot as usize]) =
                (member.speed, member.facing, member.pull);
            body.wake = if party.has_new_goal { 0 } else { body.wake };
            events.extend(party.has_new_leader.then_some(Event::Follows {
                id: crate::PersonId(member.id),
                leader: crate::PersonId(party.members[0].id),
            }));
        }
    }
}

impl Around<'_> {
    fn body(&self, member: &Member) -> &Body {
        &self.bodies[self.indices[member.slot as usize] as usize]
    }

    /// How far `walker` is ahead of `other` on the walker's own way, if the other could go that way.
    fn lead(&self, walker: &Body, other: &Body, walker_leads: bool) -> Option<f32> {
        if walker.intent == Intent::Wander {
            let apart = walker.position.distance(other.position);
            return (walker.map == other.map).then_some(if walker_leads {
                apart
            } else {
                TRAILING - apart
            });
        }
        // If both waited for each other on their different ways, neither would ever move.
        let is_elsewhere = !walker_leads
            && matches!(other.intent, Intent::Follow(_))
            && !self.share_goal(walker, other);
        let left = |body: &Body| {
            stuck::distance_left(
                self.bundle,
                &self.surroundings.routes,
                &Body {
                    intent: walker.intent,
                    ..*body
                },
            )
        };
        Some(left(other)?.1 - left(walker)?.1).filter(|lead| lead.is_finite() && !is_elsewhere)
    }

    fn share_goal(&self, a: &Body, b: &Body) -> bool {
        let goal = |route: u32| self.bundle.scenario.routes.raw[route as usize].goal;
        matches!((a.intent, b.intent), (Intent::Follow(a), Intent::Follow(b)) if goal(a) == goal(b))
    }

    fn is_in_the_way(&self, body: &Body, members: &[Member]) -> bool {
        let near = self
            .cells
            .within(body.map, Rect::around(body.position, CROWD.1))
            .map(|index| &self.bodies[index]);
        let mut strangers = near.filter(|other| {
            other.is_here()
                && other.speed > 0.0
                && !matches!(other.intent, Intent::Hold | Intent::Stand)
                && other.position.distance(body.position) < CROWD.1
                && members.iter().all(|member| member.id != other.id)
        });
        strangers
            .by_ref()
            .take(CROWD.0 - 1)
            .any(|other| other.hindered)
            || strangers.next().is_some()
    }

    fn settle(&self, party: &mut Party) {
        let goal = self.minds.lock(party.members[0].slot).goal;
        party.has_new_goal = std::mem::replace(&mut party.goal, goal) != goal;
        for member in &mut party.members {
            (member.speed, member.facing, member.pull) = (
                self.minds.lock(member.slot).pace,
                self.body(member).facing,
                Vec2::ZERO,
            );
        }
        let walks = |member: &Member| {
            matches!(self.body(member).intent, Intent::Follow(_) | Intent::Wander)
        };
        let slowest = party
            .members
            .iter()
            .filter(|member| walks(member))
            .map(|member| member.speed)
            .fold(f32::MAX, f32::min);
        for place in 0..party.members.len() {
            if party.cohesion > 0.0 && walks(&party.members[place]) {
                party.members[place] = self.adjusted(party, place, slowest);
            }
        }
    }

    /// A leader keeps the pace of the slowest and waits for the last. The others keep level with the leader.
    fn adjusted(
        &self,
        Party {
            members, cohesion, ..
        }: &Party,
        place: usize,
        slowest: f32,
    ) -> Member {
        let (mut member, leads) = (members[place], place == 0);
        let (body, step) = (self.body(&member), self.bundle.scenario.step as f32);
        let others = if leads { &members[1..] } else { &members[..1] };
        let leads_over = others
            .iter()
            .filter_map(|other| Some((self.lead(body, self.body(other), leads)?, other)));
        let Some((lead, last)) = leads_over.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return member;
        };
        let slack = 1.0 / cohesion + 0.3 * (members.len() as f32).sqrt();
        let factor = if leads {
            (2.0 - lead / slack).min(1.0)
        } else {
            1.0 - lead / slack
        };

        if factor > 0.5
            || lead < member.least_lead - 0.5
            || self.minds.lock(last.slot).extras.ticket.is_some()
        {
            (member.waited, member.least_lead) = (0.0, lead);
        }
        (member.waited, member.least_lead) = (
            member.waited + step,
            if member.waited < 1.0 {
                lead
            } else {
                member.least_lead
            },
        );
        if member.waited > PATIENCE {
            return member;
        }
        let factor = if factor < 1.0 && self.is_in_the_way(body, members) {
            1.0
        } else {
            factor
        };
        let easy = member.speed + (slowest - member.speed) * cohesion.min(1.0);
        member.speed = if factor < 0.1 {
            0.0
        } else {
            (easy * factor).min(HURRY * member.speed)
        };
        if member.speed == 0.0 {
            // To wait is not to be stuck.
            self.minds.lock(member.slot).progress.since = self.now;
        }

        let leader = self.body(&members[0]);
        let offset_of = |other: &Body| {
            let sees = other.map == body.map
                && self
                    .surroundings
                    .in_sight(self.bundle, body.map, body.position, other.position);
            sees.then(|| other.position - body.position)
        };
        if body.intent != Intent::Wander {
            // Toward the middle of those in sight, so that the pulls cancel and the group as a whole keeps its way.
            let (left, seen) = (
                leader.facing.left(),
                members
                    .iter()
                    .take(MOST_WATCHED)
                    .filter_map(|other| offset_of(self.body(other))),
            );
            let (sum, count) = seen.fold((0.0, 0.0), |(sum, count), offset| {
                (sum + offset.dot(left), count + 1.0)
            });
            let aside = sum / f32::max(count, 1.0);
            let excess = (aside.abs() - ABREAST * (members.len() as f32).sqrt()).max(0.0);
            member.pull = left * (cohesion * excess).min(MOST_PULL).copysign(aside);
        } else if let Some(offset) = offset_of(leader).filter(|_| !leads && body.turning == 0) {
            let aim = (offset + leader.facing * slack).unit_or(leader.facing);
            let turn = if body.facing.dot(aim) < 0.0 {
                body.facing.cross(aim).signum()
            } else {
                body.facing.cross(aim)
            };
            member.facing = body.facing.turned(TURN_RATE * turn * step).unit_or(aim);
        }
        member
    }
}
