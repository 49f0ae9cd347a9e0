//! Keeps groups together.
//!
//! Each member has a mind of their own and runs the same plan. What holds them together is laid
//! over their intents, as a speed and a pull to the side, and so works under every movement model.

use crate::behaviour::Behaviour;
use crate::cells::Cells;
use crate::column::{CHUNK, Row};
use crate::event::Event;
use crate::groups::{ActiveGroup, ActiveGroupId, MeetingPoint, Member};
use crate::people::{Aim, MindId, People, PersonRef};
use crate::state::State;
use crate::surroundings::World;
use rayon::prelude::*;
use throng_bundle::{Bundle, Table};
use throng_layers::{Rect, Vec2};

/// Seconds for which someone waits for a member who comes no nearer and is not in a line.
const PATIENCE: f32 = 60.0;
/// One who lags behind walks up to this much faster than usual.
const HURRY: f32 = 1.2;
/// The strongest pull to the side, as the tangent of an angle.
const MOST_PULL: f32 = 0.6;
/// The pull begins at an offset of so many metres times the root of the group's size.
const ABREAST: f32 = 0.36;
/// It leads toward so many of the members.
const MOST_WATCHED: usize = 8;
/// Nobody stops with so many strangers walking within so many metres, or with one of them held up.
const CROWD: usize = 3;
const CROWD_RANGE: f32 = 1.2;
/// Metres that wanderers keep behind their leader.
const TRAILING: f32 = 0.5;
/// The rate at which they turn to follow, in radians per second.
const TURN_RATE: f32 = 3.0;

/// What one member does in the next step.
#[derive(Clone, Copy)]
struct Adjustment {
    row: Row,
    speed: f32,
    facing: Vec2,
    pull: Vec2,
    /// They stand still for another member.
    waits: bool,
}

/// What has been worked out for one group at this instant.
#[derive(Default)]
struct Outcome {
    /// One for each member.
    adjustments: Vec<Adjustment>,
    has_new_goal: bool,
    has_new_leader: bool,
}

#[derive(Default)]
pub(crate) struct CohesionScratch {
    /// The row of each mind's owner.
    rows: Table<MindId, Row>,
    outcomes: Table<ActiveGroupId, Outcome>,
}

impl CohesionScratch {
    /// The row of a member, as of the last call of [`keep_together`].
    pub(crate) fn row_of(&self, member: &Member) -> Row {
        self.rows[member.mind]
    }
}

/// To be called when everyone has decided.
pub(crate) fn keep_together(
    bundle: &Bundle,
    cells: &Cells,
    state: &mut State,
    scratch: &mut CohesionScratch,
) {
    let State {
        people,
        groups,
        behaviour,
        surroundings,
        events,
        clock,
        ..
    } = state;
    let Some(pulls) = &mut groups.pulls else {
        return;
    };
    let CohesionScratch { rows, outcomes } = scratch;
    rows.resize(behaviour.minds.len(), Row(0));
    for (row, _) in people
        .bodies
        .iter_enumerated()
        .filter(|(_, body)| body.is_under_way())
    {
        rows[people.identities[row].mind] = row;
    }
    outcomes.resize_with(groups.all.len(), Outcome::default);

    let world = World {
        bundle,
        clock: *clock,
        cells,
        surroundings,
    };
    let crowd = Crowd {
        world,
        people,
        behaviour,
        rows,
    };
    for (id, group) in groups.all.iter_mut_enumerated() {
        if !group.members.is_empty() {
            outcomes[id].has_new_leader = crowd.update_members(group);
            groups.unused.extend(group.members.is_empty().then_some(id));
        }
    }
    let all = (&mut groups.all.raw, &mut outcomes.raw)
        .into_par_iter()
        .with_min_len(CHUNK / 4);
    all.for_each(|(group, outcome)| crowd.settle(group, outcome));

    for (group, outcome) in groups.all.iter().zip(&*outcomes) {
        for (member, adjustment) in group.members.iter().zip(&outcome.adjustments) {
            let row = adjustment.row;
            people.intents[row].speed = adjustment.speed;
            people.bodies[row].facing = adjustment.facing;
            pulls[row] = adjustment.pull;
            // To wait is not to be stuck.
            if adjustment.waits {
                people.progress[row].since = clock.steps;
            }
            if outcome.has_new_goal {
                behaviour.wake(row);
            }
            if outcome.has_new_leader {
                events.push(Event::Follows {
                    id: member.id,
                    leader: group.members[0].id,
                });
            }
        }
    }
}

/// What all groups read.
struct Crowd<'a> {
    world: World<'a>,
    people: &'a People,
    behaviour: &'a Behaviour,
    rows: &'a Table<MindId, Row>,
}

impl Crowd<'_> {
    fn person(&self, member: &Member) -> PersonRef<'_> {
        self.people.get(self.rows[member.mind])
    }

    /// Drops those who have left, and says whether the group has a new leader.
    fn update_members(&self, group: &mut ActiveGroup) -> bool {
        let before = group.leader();
        group.members.retain(|member| {
            let row = self.rows[member.mind];
            let is_own = self
                .people
                .identities
                .get(row)
                .is_some_and(|at| at.id == member.id);
            is_own && self.people.bodies[row].is_under_way()
        });
        // A leader who is cut off hands over to the first who is not.
        let traffic = &self.world.surroundings.traffic;
        let has_a_way = |member: &Member| !traffic.of(self.rows[member.mind]).cut_off;
        if let Some(first) = group.members.iter().position(has_a_way) {
            group.members[..=first].rotate_right(1);
        }
        group.leader() != before
    }

    fn settle(&self, group: &mut ActiveGroup, outcome: &mut Outcome) {
        let minds = &self.behaviour.minds;
        let Some(leader) = group.members.first() else {
            return;
        };
        let goal = minds.lock(leader.mind).goal;
        outcome.has_new_goal = std::mem::replace(&mut group.goal, goal) != goal;
        let leader = self.person(leader);
        group.meeting_point = Some(MeetingPoint {
            map: leader.body.map,
            at: match leader.intent.aim {
                Aim::Toward(point) => point,
                _ => leader.body.position,
            },
        });

        let adjustments = &mut outcome.adjustments;
        adjustments.clear();
        adjustments.extend(group.members.iter().map(|member| Adjustment {
            row: self.rows[member.mind],
            speed: minds.lock(member.mind).own_speed,
            facing: self.person(member).body.facing,
            pull: Vec2::ZERO,
            waits: false,
        }));
        let walks = |row: Row| matches!(self.people.intents[row].aim, Aim::Follow(_) | Aim::Wander);
        let walkers = adjustments.iter().filter(|each| walks(each.row));
        let slowest = walkers.map(|each| each.speed).fold(f32::MAX, f32::min);
        for (place, adjustment) in adjustments.iter_mut().enumerate() {
            if group.cohesion > 0.0
                && walks(adjustment.row)
                && self.people.bodies[adjustment.row].is_here()
            {
                self.adjust(group, place, slowest, adjustment);
            }
        }
    }

    /// A leader keeps the pace of the slowest and waits for the last. The others keep level with
    /// the leader.
    fn adjust(&self, group: &mut ActiveGroup, place: usize, slowest: f32, own: &mut Adjustment) {
        let person = self.people.get(own.row);
        let is_leader = place == 0;
        let others = if is_leader {
            &group.members[1..]
        } else {
            &group.members[..1]
        };
        let leads = others.iter().filter_map(|other| {
            Some((
                self.lead(person, self.person(other), is_leader)?,
                other.mind,
            ))
        });
        let Some((lead, last)) = leads.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return;
        };
        let slack = 1.0 / group.cohesion + 0.3 * (group.members.len() as f32).sqrt();
        let factor = if is_leader {
            (2.0 - lead / slack).min(1.0)
        } else {
            1.0 - lead / slack
        };

        let member = &mut group.members[place];
        let is_closing = lead < member.first_lead - 0.5;
        if factor > 0.5 || is_closing || self.behaviour.minds.lock(last).is_queueing() {
            member.waited = 0.0;
        }
        if member.waited < 1.0 {
            member.first_lead = lead;
        }
        member.waited += self.world.step();
        if member.waited > PATIENCE {
            return;
        }

        let factor = if factor < 1.0 && self.is_in_the_way(person, group) {
            1.0
        } else {
            factor
        };
        let easy = own.speed + (slowest - own.speed) * group.cohesion.min(1.0);
        own.speed = if factor < 0.1 {
            0.0
        } else {
            (easy * factor).min(HURRY * own.speed)
        };
        own.waits = own.speed == 0.0;
        if person.intent.aim != Aim::Wander {
            own.pull = self.pull(person, group);
        } else if !is_leader && !self.behaviour.is_turning(own.row) {
            own.facing = self
                .turned_after_leader(person, group, slack)
                .unwrap_or(own.facing);
        }
    }

    /// How far `walker` is ahead of `other` on the walker's own way, if the other could go that
    /// way.
    fn lead(&self, walker: PersonRef, other: PersonRef, walker_leads: bool) -> Option<f32> {
        let World {
            bundle,
            surroundings,
            ..
        } = self.world;
        if walker.intent.aim == Aim::Wander {
            let apart = walker.body.position.distance(other.body.position);
            let lead = if walker_leads {
                apart
            } else {
                TRAILING - apart
            };
            return (walker.body.map == other.body.map).then_some(lead);
        }
        // If both waited for each other on their different ways, neither would ever move.
        let goal_of = |aim: Aim| aim.route().map(|route| bundle.scenario.routes[route].goal);
        let goes_elsewhere =
            goal_of(other.intent.aim).is_some_and(|goal| Some(goal) != goal_of(walker.intent.aim));
        if goes_elsewhere && !walker_leads {
            return None;
        }
        if !other.body.is_here() {
            return None;
        }
        let way_left = |body| surroundings.way_left(bundle, walker, body);
        let lead = way_left(other.body)?.distance - way_left(walker.body)?.distance;
        lead.is_finite().then_some(lead)
    }

    /// Whether someone would hold up strangers by slowing down.
    fn is_in_the_way(&self, person: PersonRef, group: &ActiveGroup) -> bool {
        let here = person.body.position;
        let near = self
            .world
            .cells
            .within(person.body.map, Rect::around(here, CROWD_RANGE));
        let mut strangers = near.map(|row| self.people.get(row)).filter(|other| {
            other.body.is_here()
                && other.intent.speed > 0.0
                && !other.intent.aim.is_still()
                && other.body.position.distance(here) < CROWD_RANGE
                && group
                    .members
                    .iter()
                    .all(|member| member.id != other.identity.id)
        });
        let is_anyone_held_up = strangers
            .by_ref()
            .take(CROWD - 1)
            .any(|other| other.body.hindered);
        is_anyone_held_up || strangers.next().is_some()
    }

    /// Where a member is as seen by a person, if they are in sight.
    fn offset_to(&self, person: PersonRef, member: &Member) -> Option<Vec2> {
        let own = person.body;
        let other = self.person(member).body;
        let is_seen =
            other.map == own.map && self.world.in_sight(own.map, own.position, other.position);
        is_seen.then(|| other.position - own.position)
    }

    /// Toward the middle of the members in sight. The pulls cancel, so the group keeps its way.
    fn pull(&self, person: PersonRef, group: &ActiveGroup) -> Vec2 {
        let left = self.person(&group.members[0]).body.facing.left();
        let mut sum = 0.0;
        let mut count = 0.0;
        for member in group.members.iter().take(MOST_WATCHED) {
            if let Some(offset) = self.offset_to(person, member) {
                sum += offset.dot(left);
                count += 1.0;
            }
        }
        let aside = sum / f32::max(count, 1.0);
        let excess = (aside.abs() - ABREAST * (group.members.len() as f32).sqrt()).max(0.0);
        left * (group.cohesion * excess).min(MOST_PULL).copysign(aside)
    }

    /// The facing of a wanderer who turns toward a point `slack` metres before their leader.
    fn turned_after_leader(
        &self,
        person: PersonRef,
        group: &ActiveGroup,
        slack: f32,
    ) -> Option<Vec2> {
        let leader = &group.members[0];
        let leaders_facing = self.person(leader).body.facing;
        let aim =
            (self.offset_to(person, leader)? + leaders_facing * slack).unit_or(leaders_facing);
        let facing = person.body.facing;
        let turn = if facing.dot(aim) < 0.0 {
            facing.cross(aim).signum()
        } else {
            facing.cross(aim)
        };
        Some(
            facing
                .turned(TURN_RATE * turn * self.world.step())
                .unit_or(aim),
        )
    }
}
