//! The building as a network: rooms, and the openings that join them.

use crate::handbook::{Going, boundary_layer, effective_width};
use crate::ids::*;
use crate::validate::{Scope, Validate, Verdict, between, require, within_extent};
use serde::{Deserialize, Serialize};
use throng_layers::{Segment, Vec2};

/// The most rooms that a scenario keeps.
pub const MAX_ROOMS: usize = 60_000;

/// How people find their way to a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Routing {
    /// By the time that they expect a way to take, queues included.
    Quickest,
    /// With no regard for other people. A bundle without a network means this.
    #[default]
    Shortest,
}

/// How many people the openings and flights pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flows {
    /// As many as the movement model brings through.
    #[default]
    Measured,
    /// No more than the SFPE Handbook gives for their effective widths.
    Sfpe,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Network {
    pub routing: Routing,
    #[serde(skip_serializing_if = "Flows::are_measured")]
    pub flows: Flows,
    pub maps: Table<MapId, MapRooms>,
    /// Those of one map stand together.
    pub rooms: Table<RoomId, Room>,
    pub openings: Table<OpeningId, Opening>,
}

/// Where the rooms of one map lie.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MapRooms {
    /// It holds the room of each cell, counted from the map's first, or `NO_ROOM`.
    pub raster: RasterId,
    pub first: RoomId,
}

/// A part of a map that can be left only through openings. A flight is one room.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Room {
    pub name: String,
    pub map: MapId,
    /// In square metres.
    pub area: f32,
    /// A point well inside it.
    pub centre: Vec2,
}

/// A line that leads from one room to another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Opening {
    pub name: String,
    pub kind: OpeningKind,
    /// It lies on the map of the first room, and has that room on its left.
    pub line: Segment,
    /// At the end of a flight the floor comes first. At a lift's door both are the floor.
    pub rooms: [RoomId; 2],
    /// In people per second.
    pub capacity: f32,
    /// The bottleneck that the time lost before it is put down to.
    pub bottleneck: Option<BottleneckId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum OpeningKind {
    /// A narrow place that the compiler found.
    Gap,
    Door(DoorId),
    Stairs {
        stairs: StairsId,
        is_top: bool,
    },
    /// `landing` is a place among the lift's landings.
    Lift {
        lift: LiftId,
        landing: u32,
    },
}

impl Routing {
    pub const NAMES: [&str; 2] = ["quickest", "shortest"];

    pub fn named(name: &str) -> Option<Routing> {
        [Routing::Quickest, Routing::Shortest]
            .into_iter()
            .find(|&routing| Routing::NAMES[routing as usize] == name)
    }
}

impl Flows {
    pub const NAMES: [&str; 2] = ["measured", "sfpe"];
    /// People per second through each metre of clear width, as measured at bottlenecks.
    const MEASURED_FLOW: f32 = 1.9;

    pub fn named(name: &str) -> Option<Flows> {
        [Flows::Measured, Flows::Sfpe]
            .into_iter()
            .find(|&flows| Flows::NAMES[flows as usize] == name)
    }

    pub fn are_measured(&self) -> bool {
        *self == Flows::Measured
    }

    /// The people per second that a doorway of this clear width is expected to pass.
    pub fn through(self, width: f32) -> f32 {
        match self {
            Flows::Measured => Flows::MEASURED_FLOW * width,
            Flows::Sfpe => {
                let effective = effective_width(width.into(), 2.0 * boundary_layer::DOOR);
                (Going::LEVEL.specific_flow * effective) as f32
            }
        }
    }
}

impl Network {
    /// The map that an opening's line lies on.
    pub fn map_of(&self, opening: &Opening) -> MapId {
        self.rooms[opening.rooms[0]].map
    }

    /// A room's number in its map's raster.
    #[inline]
    pub fn number_of(&self, room: RoomId) -> u16 {
        room.0.wrapping_sub(self.maps[self.rooms[room].map].first.0)
    }
}

impl Opening {
    pub fn width(&self) -> f32 {
        self.line.along().length()
    }
}

impl Validate for Network {
    fn validate(&self, scope: &Scope) -> Verdict {
        let is_whole = self.maps.len() == scope.count::<MapId>();
        let is_absent = self.maps.is_empty() && self.rooms.is_empty();
        let is_needed = self.routing == Routing::Quickest;
        require(is_whole || (is_absent && !is_needed), "a layer is missing")?;
        for map in &self.maps {
            map.raster.validate(scope)?;
        }
        for room in &self.rooms {
            within_extent(room.centre)?;
            room.map.validate(scope)?;
        }
        self.openings.validate(scope)
    }
}

impl Validate for Opening {
    fn validate(&self, scope: &Scope) -> Verdict {
        within_extent(self.line.a)?;
        within_extent(self.line.b)?;
        between(self.capacity, (1e-5, 1e6))?;
        self.rooms.validate(scope)?;
        self.bottleneck.validate(scope)?;
        match self.kind {
            OpeningKind::Gap => Ok(()),
            OpeningKind::Door(door) => door.validate(scope),
            OpeningKind::Stairs { stairs, .. } => stairs.validate(scope),
            OpeningKind::Lift { lift, .. } => lift.validate(scope),
        }
    }
}
