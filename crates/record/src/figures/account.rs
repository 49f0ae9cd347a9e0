//! What is kept about each person: where they were last seen, and what their way has cost so far.

use super::origins::Origin;
use throng_bundle::{Bundle, CLIMB, GoalId, MapId, RoomId, SpawnId};
use throng_layers::Vec2;

/// In a queue, steps to and fro within so many metres make no headway.
const SHUFFLE: f32 = 1.0;
/// Someone who walks at this share of their speed is in no queue.
const BRISK: f32 = 0.8;

#[derive(Clone, Copy)]
pub(super) struct Account {
    pub map: MapId,
    pub position: Vec2,
    /// Where their headway is measured from.
    pub anchor: Vec2,
    /// The step at which they were seen there.
    pub seen: u32,
    /// The speed that they then wished for on the level, or 0 unless they made for a goal.
    pub speed: f32,
    /// The found room that they were in, on a map that tells those.
    pub room: Option<RoomId>,
    /// They are on the line of a gate or just past it. See [`super::gates`].
    pub is_at_gate: bool,
    pub whereabouts: Whereabouts,

    /// In metres, along the slope of a flight.
    pub distance: f32,
    /// The seconds lost against walking the same path alone: in all, and since the last passage.
    pub lost: f32,
    pub wait: f32,

    pub spawn: SpawnId,
    pub origin: Origin,
    pub appeared: u32,
    /// The last one that they reached.
    pub goal: Option<GoalId>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Whereabouts {
    /// They have not yet left the map on which they began.
    FirstMap,
    Elsewhere,
    /// They have left, or are a casualty.
    Gone,
}

/// What the recording keeps of an account.
#[derive(Clone, Copy)]
pub(crate) struct Totals {
    pub origin: Origin,
    pub distance: f32,
    pub queued: f32,
}

impl Account {
    /// Books the straight way to a point of the same map, which took so many seconds.
    #[inline]
    pub(super) fn walk(&mut self, bundle: &Bundle, to: Vec2, seconds: f32, speed: f32) {
        let way = to - self.position;
        let map = &bundle.scenario.maps[self.map];
        let length = way.length();
        let mut metres = length;
        let mut free_speed = speed;
        if let Some(stairs) = map.flight {
            let stairs = &bundle.scenario.stairs[stairs];
            let along = way.dot(stairs.axis()) * stairs.stretch;
            metres = Vec2::new(along, way.cross(stairs.axis())).length();
            free_speed = stairs.speed(speed, to - self.anchor);
        } else if map.relief.is_some() && length > 0.0 {
            let rise = bundle.height_at(self.map, to) - bundle.height_at(self.map, self.position);
            free_speed /= 1.0 + CLIMB * rise.max(0.0) / length;
        }
        self.distance += metres;

        let from_anchor = to.distance(self.anchor);
        let headway = from_anchor - self.position.distance(self.anchor);
        // Someone who set out, stopped or sped up on the way has lost no time by that.
        let is_steady = speed > 0.0 && speed < 1.2 * self.speed;
        if is_steady {
            self.lose(seconds - headway / free_speed);
        }
        if !is_steady || from_anchor > SHUFFLE || length > BRISK * free_speed * seconds {
            self.anchor = to;
        }
        self.position = to;
    }

    #[inline]
    fn lose(&mut self, seconds: f32) {
        self.lost += seconds;
        self.wait += seconds;
    }

    /// Books a wait for a lift or a server. Some of it may be booked already, as a slow walk.
    pub(super) fn waited(&mut self, seconds: f32) {
        self.lost += (seconds - self.wait).max(0.0);
        self.wait = 0.0;
    }

    pub(super) fn totals(&self) -> Totals {
        Totals {
            origin: self.origin,
            distance: self.distance,
            queued: self.lost.max(0.0),
        }
    }
}
