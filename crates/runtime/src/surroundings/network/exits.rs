//! An *exit* is an opening passed in one direction. It leads out of one room and into another.

use serde::{Deserialize, Serialize};
use throng_bundle::{Bundle, Opening, OpeningId, OpeningKind, RoomId, Scenario};
use throng_layers::{Segment, Vec2};

throng_layers::ids! {
    /// Twice its opening's id, plus one if it leaves the opening's second room.
    /// At a lift the first exit leads into the car, and the second out of it.
    pub(crate) struct ExitId(u32);
    /// One piece of a goal that people leave by.
    pub(crate) struct PartId(u32);
}

/// How far before a lift's door the walk to it ends, in metres.
const BEFORE_LIFT: f32 = 0.3;
/// A line is moved this far off the centres of cells, in metres.
const HAIR: f32 = 0.0013;

/// The part of a way that lies in one room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Leg {
    Through(ExitId),
    /// The goal is in this room.
    ToGoal,
    /// So is this part of it. Those who may not know the other parts take such a leg.
    ToPart(PartId),
}

impl Leg {
    #[inline]
    pub(crate) fn exit(self) -> Option<ExitId> {
        match self {
            Leg::Through(exit) => Some(exit),
            Leg::ToGoal | Leg::ToPart(_) => None,
        }
    }

    #[inline]
    pub(crate) fn is_lift(self, scenario: &Scenario) -> bool {
        self.exit().is_some_and(|exit| exit.is_lift(scenario))
    }
}

impl ExitId {
    pub(crate) fn out_of_first_room(opening: OpeningId) -> ExitId {
        ExitId(2 * opening.0)
    }

    pub(crate) fn all(scenario: &Scenario) -> impl Iterator<Item = ExitId> + use<> {
        (0..2 * scenario.network.openings.len()).map(ExitId::from)
    }

    #[inline]
    pub(crate) fn opening_id(self) -> OpeningId {
        OpeningId(self.0 / 2)
    }

    #[inline]
    pub(crate) fn opening(self, scenario: &Scenario) -> &Opening {
        &scenario.network.openings[self.opening_id()]
    }

    #[inline]
    pub(crate) fn leaves_first_room(self) -> bool {
        self.0.is_multiple_of(2)
    }

    #[inline]
    pub(crate) fn reversed(self) -> ExitId {
        ExitId(self.0 ^ 1)
    }

    #[inline]
    pub(crate) fn room_before(self, scenario: &Scenario) -> RoomId {
        self.opening(scenario).rooms[self.0 as usize % 2]
    }

    #[inline]
    pub(crate) fn room_after(self, scenario: &Scenario) -> RoomId {
        self.reversed().room_before(scenario)
    }

    pub(crate) fn is_lift(self, scenario: &Scenario) -> bool {
        matches!(self.opening(scenario).kind, OpeningKind::Lift { .. })
    }

    /// The line that is crossed, on the map of the room before it and with that room on its left.
    pub(crate) fn line(self, bundle: &Bundle) -> Segment {
        let scenario = &bundle.scenario;
        let opening = self.opening(scenario);
        match opening.kind {
            OpeningKind::Lift { lift, landing } => {
                let landing = &scenario.lifts[lift].landings[landing as usize];
                let cell = bundle.terrains[landing.map].grid.cell();
                moved(
                    opening.line,
                    landing.outward() * (BEFORE_LIFT.max(cell) + HAIR),
                )
            }
            OpeningKind::Stairs { stairs, is_top } => {
                let side = 2 * usize::from(is_top) + usize::from(!self.leaves_first_room());
                let portal = &scenario.stairs[stairs].portals[side];
                // A cell whose centre lies on the line itself is not yet beyond it.
                moved(portal.line(), portal.from.beyond * HAIR)
            }
            _ if self.leaves_first_room() => opening.line,
            OpeningKind::Gap | OpeningKind::Door(_) => Segment::new(opening.line.b, opening.line.a),
        }
    }
}

fn moved(line: Segment, offset: Vec2) -> Segment {
    Segment::new(line.a + offset, line.b + offset)
}
