//! What comes between people and their goals: doors, hazards and bottlenecks.

use crate::access::Users;
use crate::expr::Expr;
use crate::ids::{BottleneckId, DoorId, HazardId, MapId, Table};
use crate::validate::{Scope, Validate, Verdict, between, require, within_extent};
use serde::{Deserialize, Serialize};
use throng_layers::{Outline, Segment, Vec2, bulk};

/// The most bottlenecks that a scenario keeps; the narrowest are kept.
pub const MAX_BOTTLENECKS: usize = 5000;
/// The greatest radius of a hazard, in metres.
pub const MAX_HAZARD_RADIUS: f64 = 500.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Obstacles {
    pub doors: Table<DoorId, Door>,
    pub hazards: Table<HazardId, Hazard>,
    pub bottlenecks: Table<BottleneckId, Bottleneck>,
    pub congestion: Option<Congestion>,
    /// Some target is a `quickest`.
    pub counts_crowds: bool,
}

impl Obstacles {
    /// Whether a way can be cut during the run.
    pub fn can_block(&self) -> bool {
        !self.doors.is_empty() || !self.hazards.is_empty()
    }
}

impl Validate for Obstacles {
    fn validate(&self, scope: &Scope) -> Verdict {
        require(
            self.bottlenecks.len() <= MAX_BOTTLENECKS,
            "it has too many bottlenecks",
        )?;
        self.doors.validate(scope)?;
        self.hazards.validate(scope)?;
        self.bottlenecks.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Door {
    pub name: String,
    pub map: MapId,
    pub area: Outline,
    /// Lines across any gap too narrow for a body that is left beside it when it is closed.
    #[serde(with = "bulk")]
    pub seals: Vec<Segment>,
    pub open: Expr,
    /// In people per second.
    pub max_flow: Option<f64>,
    /// The unit vector along which alone it can be passed.
    #[serde(default)]
    pub one_way: Option<Vec2>,
    #[serde(default)]
    pub users: Users,
}

impl Door {
    pub fn is_always_shut(&self) -> bool {
        self.open.range() == (0.0, 0.0)
    }

    /// The edges of a one-way door, each directed so that it can be crossed only toward its left.
    pub fn one_way_lines(&self) -> impl Iterator<Item = Segment> {
        self.area.edges().all().iter().filter_map(|&edge| {
            let across = edge.along().unit_or(Vec2::ZERO).left().dot(self.one_way?);
            let reversed = Segment::new(edge.b, edge.a);
            (across.abs() > 0.1).then_some(if across > 0.0 { edge } else { reversed })
        })
    }
}

impl Validate for Door {
    fn validate(&self, scope: &Scope) -> Verdict {
        for seal in &self.seals {
            within_extent(seal.a)?;
            within_extent(seal.b)?;
        }
        between(self.max_flow.unwrap_or(0.0), (0.0, 1e4))?;
        self.map.validate(scope)?;
        within_extent(self.one_way.unwrap_or_default())?;
        self.users.validate(scope)?;
        self.open.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hazard {
    pub name: String,
    pub map: MapId,
    pub at: Vec2,
    pub active: Expr,
    pub inner: Expr,
    pub outer: Expr,
    pub avoidance: f32,
    pub lethal: bool,
    pub reroute: bool,
}

impl Validate for Hazard {
    fn validate(&self, scope: &Scope) -> Verdict {
        within_extent(self.at)?;
        self.map.validate(scope)?;
        self.active.validate(scope)?;
        self.inner.validate(scope)?;
        self.outer.validate(scope)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bottleneck {
    pub map: MapId,
    pub across: Segment,
    /// In people per second.
    pub capacity: f32,
    /// The flight that it is the end of.
    pub flight: Option<MapId>,
}

impl Bottleneck {
    pub fn width(&self) -> f32 {
        self.across.along().length()
    }

    /// The radius within which its crowd is counted. A wider one holds more people before it is
    /// congested.
    pub fn reach(&self) -> f32 {
        1.5 + self.width()
    }
}

impl Validate for Bottleneck {
    fn validate(&self, scope: &Scope) -> Verdict {
        within_extent(self.across.a)?;
        within_extent(self.across.b)?;
        self.map.validate(scope)?;
        self.flight.validate(scope)
    }
}

/// In people per square metre.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Congestion {
    pub high: f32,
    pub low: f32,
}
