//! What each person's time went on, from appearing to leaving.

use throng_bundle::{AgentTypeId, LiftId, MapId, Scenario};
use throng_layers::Vec2;
use throng_record::{Event, EventKind, PersonId};

/// Someone slower than this stands or shuffles, in metres per second.
pub(crate) const STANDING: f32 = 0.3;
/// Someone is in a queue if they are slower than this, among at least so many per square metre.
const QUEUE_SPEED: f32 = 0.7;
const QUEUE_DENSITY: f32 = 1.0;
/// A spell in a queue goes on over a gap of so many seconds.
const LONGEST_GAP: f32 = 5.0;

/// An unbroken time in a queue. Times are in seconds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spell {
    pub seconds: f32,
    pub until: f32,
    /// Where it ended, which is at what the queue was for.
    pub map: MapId,
    pub position: Vec2,
    /// The last map of a stairway that it passed, and how much of it was spent on stairways.
    pub stairway: MapId,
    pub on_stairs: f32,
}

/// Times are in seconds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trip {
    pub agent: AgentTypeId,
    pub origin: MapId,
    pub entered: f32,
    pub started: Option<f32>,
    pub left: f32,
    has_left: bool,
    pub queued: f32,
    /// Standing of their own accord.
    pub stood: f32,
    pub lift: Option<LiftId>,
    pub lift_wait: f32,
    pub longest_spell: Spell,
    spell: Spell,
    pub(super) is_in_lift: bool,
    /// They make for a goal, so if they stand it is because they must.
    is_under_way: bool,
    /// Where they were at the last moment, if it was on the map that they are on now.
    last_seen: Option<Vec2>,
    speed: f32,
}

/// One person at one moment.
pub(super) struct Seen {
    pub time: f32,
    pub seconds: f32,
    pub map: MapId,
    pub is_on_stairway: bool,
    pub position: Vec2,
    pub density: f32,
}

impl Trip {
    /// Takes their place so many seconds after the last, and says whether they stand.
    pub(super) fn move_to(&mut self, position: Vec2, seconds: f32) -> bool {
        if let Some(before) = self.last_seen.replace(position) {
            self.speed = before.distance(position) / seconds;
        }
        self.speed < STANDING
    }

    pub(super) fn add(&mut self, seen: &Seen) {
        // Their speed is that since the last moment, so it must not reach back before their start.
        if self
            .started
            .is_none_or(|started| seen.time - seen.seconds < started)
        {
            return;
        }
        let is_held_up = self.is_under_way && self.speed < STANDING;
        let is_in_crowd = self.speed < QUEUE_SPEED && seen.density >= QUEUE_DENSITY;
        if !is_held_up && !is_in_crowd {
            self.stood += f32::from(self.speed < STANDING) * seen.seconds;
            return;
        }
        let spell = &mut self.spell;
        if seen.time - spell.until > LONGEST_GAP + seen.seconds {
            *spell = Spell::default();
        }
        self.queued += seen.seconds;
        spell.seconds += seen.seconds;
        spell.until = seen.time;
        spell.map = seen.map;
        spell.position = seen.position;
        if seen.is_on_stairway {
            spell.stairway = seen.map;
            spell.on_stairs += seen.seconds;
        }
        if spell.seconds >= self.longest_spell.seconds {
            self.longest_spell = *spell;
        }
    }
}

pub(crate) struct Trips {
    /// By id, from 1.
    all: Vec<Trip>,
    /// The seconds of one step.
    step: f64,
    /// Some people stand for a while before they react.
    has_delays: bool,
    /// For each who has left, the seconds since they appeared.
    pub durations: Vec<f32>,
    /// For each who has reacted after a delay, the seconds since they appeared.
    pub delays: Vec<f32>,
    pub last_out: Option<Trip>,
    /// Of those who took no lift.
    pub last_on_foot: Option<Trip>,
}

impl Trips {
    pub(super) fn new(scenario: &Scenario) -> Trips {
        let mut spawns = scenario.spawns.iter();
        Trips {
            all: Vec::new(),
            step: scenario.step,
            has_delays: spawns.any(|spawn| {
                spawn.delay.range().1 > 0.0 || spawn.variety.delays.iter().any(|&each| each > 0.0)
            }),
            durations: Vec::new(),
            delays: Vec::new(),
            last_out: None,
            last_on_foot: None,
        }
    }

    pub(super) fn of(&mut self, person: PersonId) -> &mut Trip {
        &mut self.all[usize::from(person) - 1]
    }

    pub(super) fn add(&mut self, &Event { step, person, kind }: &Event) {
        let time = (f64::from(step) * self.step) as f32;
        if let EventKind::Entered { agent, map, .. } = kind {
            self.all.push(Trip {
                agent,
                origin: map,
                entered: time,
                started: (!self.has_delays).then_some(time),
                // Until they have been seen twice, they are taken to walk.
                speed: QUEUE_SPEED,
                ..Trip::default()
            });
            return;
        }
        let index = usize::from(person).checked_sub(1);
        let Some(trip) = index.and_then(|index| self.all.get_mut(index)) else {
            return;
        };
        match kind {
            EventKind::SetOut { goal } => trip.is_under_way = goal.is_some(),
            EventKind::Arrived { .. } => trip.is_under_way = false,
            _ => {}
        }
        match kind {
            EventKind::SetOut { goal: Some(_) }
            | EventKind::Wanders { now: true }
            | EventKind::Began { .. }
                if trip.started.is_none() =>
            {
                trip.started = Some(time);
                self.delays.push(time - trip.entered);
            }
            EventKind::Placed { .. } => trip.last_seen = None,
            EventKind::Boarded { lift, steps } => {
                trip.lift = Some(lift);
                trip.lift_wait += (f64::from(steps) * self.step) as f32;
                trip.is_in_lift = true;
            }
            EventKind::Alighted { .. } => trip.is_in_lift = false,
            EventKind::Left => {
                trip.left = time;
                trip.has_left = true;
                self.durations.push(time - trip.entered);
            }
            // The run's own count sees every slowing, and people.csv has that figure.
            EventKind::Totals { queued, .. } => {
                let missed = (queued - trip.queued).max(0.0);
                trip.queued += missed;
                trip.stood = (trip.stood - missed).max(0.0);
            }
            _ => {}
        }
        if matches!(kind, EventKind::Left | EventKind::Totals { .. }) && trip.has_left {
            self.last_out = Some(*trip);
            if trip.lift.is_none() {
                self.last_on_foot = Some(*trip);
            }
        }
    }
}

/// The least of the values that so great a share of them do not exceed.
pub(crate) fn percentile(values: &[f32], share: f64) -> Option<f64> {
    let last = values.len().checked_sub(1)?;
    let rank = ((share * values.len() as f64).ceil() as usize).saturating_sub(1);
    let mut values = values.to_vec();
    let (_, value, _) = values.select_nth_unstable_by(rank.min(last), f32::total_cmp);
    Some((*value).into())
}
