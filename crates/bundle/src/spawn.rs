//! Spawns: who enters, when and where.

use crate::expr::Expr;
use crate::ids::{AgentTypeId, GroupId, MapId, RoutineId};
use crate::target::Target;
use crate::validate::{Scope, Validate, Verdict, require};
use crate::variety::Variety;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use throng_layers::{Cell, Outline, Vec2, bulk};

/// A `spawn` declaration.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spawn {
    /// Empty if it has none.
    pub name: String,
    /// Keys the random numbers of this spawn's people. It does not depend on the other
    /// declarations.
    pub key: u64,
    pub map: MapId,
    /// For a group, the type of its widest member. For a mix, the type that its lattice is laid for.
    pub agent: AgentTypeId,
    pub group: Option<GroupId>,
    /// How many people or groups come at most.
    pub count: u32,
    /// It is a rate with no end, and `count` is only what the time limit allows.
    pub endless: bool,
    pub start: f64,
    pub timing: Timing,
    pub placement: Placement,
    pub delay: Expr,
    pub heading: Option<Expr>,
    pub plan: Option<RoutineId>,
    /// The goals that its people must be able to reach from their places.
    pub target: Option<Target>,
    #[serde(default)]
    pub variety: Variety,
}

impl Spawn {
    /// The types that it brings; of a group, only the widest.
    pub fn agents(&self) -> BTreeSet<AgentTypeId> {
        match &self.variety.agents {
            Some(pick) => pick.options().into_iter().collect(),
            None => [self.agent].into(),
        }
    }
}

impl Validate for Spawn {
    fn validate(&self, scope: &Scope) -> Verdict {
        if let Timing::Listed(times) = &self.timing {
            require(times.len() >= self.count as usize, "a spawn lacks times")?;
        }
        require(self.placement.is_usable(), "a spawn has no place")?;
        self.map.validate(scope)?;
        self.agent.validate(scope)?;
        self.group.validate(scope)?;
        self.delay.validate(scope)?;
        self.heading.validate(scope)?;
        self.plan.validate(scope)?;
        self.variety.validate(scope)?;
        self.target.validate(scope)
    }
}

/// When a spawn's people are due, counted from its start.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Timing {
    /// Evenly, with this many seconds between two; 0 for all at once.
    Every(f64),
    Poisson {
        rate: f64,
        length: f64,
    },
    /// At these times, which ascend. There is one for each point of the placement.
    Listed(#[serde(with = "bulk")] Vec<f64>),
}

/// Where a spawn's people enter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Placement {
    /// These points in turn.
    Points(#[serde(with = "bulk")] Vec<Vec2>),
    Area(Box<SpawnArea>),
}

impl Placement {
    fn is_usable(&self) -> bool {
        let are_finite = |points: &[Vec2]| points.iter().all(|p| p.is_finite());
        match self {
            Placement::Points(points) => !points.is_empty() && are_finite(points),
            Placement::Area(area) => {
                area.runs.is_sorted_by(|a, b| a.total < b.total)
                    && area.runs.iter().all(|run| run.total > 0)
                    && are_finite(&area.slots)
            }
        }
    }
}

/// The part of a spawn's area where a body fits and from which its goal can be reached.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpawnArea {
    pub outline: Outline,
    /// Its cells, for drawing random places.
    #[serde(with = "bulk")]
    pub runs: Vec<CellRun>,
    /// Places on a close lattice, for when random ones do not fit. Left empty for a large, sparse
    /// crowd.
    #[serde(with = "bulk")]
    pub slots: Vec<Vec2>,
    /// The crowd is too dense for random places, and takes slots from the start.
    pub packed: bool,
    /// In a tight crowd of mixed sizes, bodies of more than this radius are placed before anyone
    /// else, at random.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wide_from: Option<f32>,
}

/// Cells side by side in one row.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CellRun {
    pub column: i32,
    pub row: i32,
    /// The number of cells in this run and all before it.
    pub total: u32,
}

impl CellRun {
    /// The cell with this number, counting from 0 through all the runs.
    pub fn cell(runs: &[CellRun], number: u32) -> Cell {
        let run = runs.partition_point(|run| run.total <= number);
        let before = run
            .checked_sub(1)
            .map_or(0, |previous| runs[previous].total);
        (
            runs[run].column.wrapping_add_unsigned(number - before),
            runs[run].row,
        )
    }
}

impl bulk::Item for CellRun {
    const SIZE: usize = 12;

    fn write(self, bytes: &mut Vec<u8>) {
        self.column.write(bytes);
        self.row.write(bytes);
        self.total.write(bytes);
    }

    fn read(bytes: &[u8]) -> CellRun {
        CellRun {
            column: i32::read(bytes),
            row: i32::read(&bytes[4..]),
            total: u32::read(&bytes[8..]),
        }
    }
}
