//! The building as a network: rooms, and the openings that join them.

use crate::ids::*;
use crate::validate::{Scope, Validate, Verdict, between, require, within_extent};
use serde::{Deserialize, Serialize};
use throng_layers::{Segment, Vec2};

/// What a map's raster of rooms holds where there is no floor.
pub const NO_ROOM: u16 = u16::MAX;

/// How people find their way to a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Routing {
    /// By the time that they expect a way to take, queues included.
    Quickest,
    /// With no regard for other people. A bundle without a network means this.
    #[default]
    Shortest,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Network {
    pub routing: Routing,
    /// For each map, the raster that holds the room of each cell, or [`NO_ROOM`].
    pub rasters: Table<MapId, RasterId>,
    pub rooms: Table<RoomId, Room>,
    pub openings: Table<OpeningId, Opening>,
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

impl Opening {
    pub fn width(&self) -> f32 {
        self.line.along().length()
    }
}

impl Validate for Network {
    fn validate(&self, scope: &Scope) -> Verdict {
        let is_whole = self.rasters.len() == scope.count::<MapId>();
        let is_absent = self.rasters.is_empty() && self.rooms.is_empty();
        let is_needed = self.routing == Routing::Quickest;
        require(is_whole || (is_absent && !is_needed), "a layer is missing")?;
        self.rasters.validate(scope)?;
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
