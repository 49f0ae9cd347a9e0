//! What is kept of each person's way.

use super::exits::{ExitId, Leg};
use super::hopes::Quest;
use crate::column::Row;
use serde::{Deserialize, Serialize};
use throng_bundle::{LiftId, RoomId, RouteId};
use throng_layers::Vec2;

throng_layers::ids! {
    /// A local field in use.
    pub(crate) struct GuideId(u32);
}

/// How someone is led in this step. The movement model reads it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Steering {
    /// The route that the rest holds for.
    pub(super) route: Option<RouteId>,
    /// Without one, they follow the route's own field.
    pub(super) guide: Option<GuideId>,
    /// The degrees by which they bear left of their field, to get round a crowd.
    pub(super) veer: i8,
    /// They wait for a lift or a stopped escalator, or have no way at all.
    pub(super) stands: bool,
}

impl Steering {
    #[inline]
    pub(crate) fn stands(self) -> bool {
        self.stands
    }

    #[inline]
    pub(crate) fn guide(self) -> Option<GuideId> {
        self.guide
    }

    #[inline]
    pub(crate) fn veer(self) -> i8 {
        self.veer
    }
}

/// A unit vector turned left by so many degrees, up to 90. The series are right to a degree.
#[inline]
pub(crate) fn turned(direction: Vec2, degrees: i8) -> Vec2 {
    if degrees == 0 {
        return direction;
    }
    let angle = f32::from(degrees).to_radians();
    let squared = angle * angle;
    let cosine = 1.0 - squared * (1.0 / 2.0 - squared * (1.0 / 24.0));
    let sine = angle * (1.0 - squared * (1.0 / 6.0 - squared * (1.0 / 120.0)));
    (direction * cosine + direction.left() * sine).unit_or(direction)
}

/// How far someone has come on their route, and what they have chosen.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Journey {
    pub room: Option<RoomId>,
    /// None if they have no way.
    pub leg: Option<Leg>,
    /// The exit that the way goes on by.
    pub next: Option<ExitId>,
    /// That is not the shortest way on, but one round a queue.
    pub goes_round: bool,
    /// The exit of this room that they had in mind for that, until they have chosen here.
    pub planned: Option<ExitId>,
    /// The exit that they chose to come into this room by.
    pub came_by: Option<ExitId>,
    /// The metres to the end of the leg when they were last counted, and from there to the goal.
    pub walk: f32,
    pub beyond: f32,
    /// The metres that they have gained on their legs in this room.
    pub walked: f32,
    /// The step at which they next weigh their ways.
    pub review: u32,
    /// The step at which they came to a lift's queue.
    pub joined: Option<u32>,
    /// What they count for in the leg's queue. It is 0 while they are not counted.
    pub weight: u8,
    /// How often they have turned back since they set out, or since the building or what they
    /// know of it changed.
    pub turns: u8,
    pub trust: Trust,
    pub quest: Quest,
    /// What is closed or a hazard leaves them no way.
    pub is_cut_off: bool,
    /// They take the ways that their group's leader takes.
    pub follows: bool,
}

/// How far a goal's own field is trusted to lead someone where the network says that it does.
/// The two can differ where ways are nearly equal, and must not send anyone to and fro.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(super) enum Trust {
    /// They have followed nothing else, so it is right even where the network is wrong.
    #[default]
    Fully,
    /// They have had a guide.
    WhereClear,
    /// After that they came back through an opening.
    Never,
}

/// Someone at a lift's door.
#[derive(Clone, Copy)]
pub(crate) struct LiftWaiter {
    pub row: Row,
    pub lift: LiftId,
    pub room: RoomId,
    /// The landing that they are at and the one that they want, as places among the lift's.
    pub from: usize,
    pub to: usize,
    /// The metres to the door.
    pub walk: f32,
    /// The step at which they came.
    pub joined: u32,
}
