//! All that behaviour remembers from step to step.

use super::draw::Draw;
use super::mind::{Mind, Minds};
use super::queues::Queue;
use super::stack::Stack;
use crate::column::{Column, HasColumns, Row, Visitor};
use crate::people::PersonId;
use crate::random::{Purpose, Stream, mix};
use serde::{Deserialize, Serialize};
use throng_bundle::{
    Global, GlobalId, GoalId, GuardId, MapId, Op, Scenario, Table, WatchedId, ZoneId,
};
use throng_layers::Vec2;

/// An expression gave a number that its place cannot take. That ends the run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Fault {
    pub guard: GuardId,
    pub value: f64,
    pub id: PersonId,
}

impl Fault {
    /// Of two at one instant, that of the lower id.
    pub(super) fn first_of(a: Option<Fault>, b: Option<Fault>) -> Option<Fault> {
        a.into_iter().chain(b).min_by_key(|fault| fault.id)
    }
}

/// When a person must next think.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Alarm {
    /// At this step at the latest.
    pub step: u32,
    /// When they are no longer in this zone.
    pub zone: ZoneId,
    /// A lethal hazard or smoke has struck them, and they are yet to fall.
    pub struck: bool,
}

/// Someone whom `place` puts elsewhere as the next step begins.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Placement {
    pub id: PersonId,
    pub map: MapId,
    pub position: Vec2,
}

/// What only one thinker at a time may change.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Shared {
    pub globals: Table<GlobalId, f64>,
    pub placements: Vec<Placement>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Behaviour {
    pub minds: Minds,
    pub shared: Shared,
    pub fault: Option<Fault>,
    pub(super) alarms: Column<Alarm>,
    /// For a wanderer, 1 or -1 while they turn from an obstacle, and else 0.
    pub(super) turning: Option<Column<i8>>,
    /// One mind for each top-level callback, so that each can wait without holding up the others.
    pub(super) top_level: Vec<Mind>,
    pub(super) queues: Table<GoalId, Queue>,
    /// The values of the program's watched expressions when everyone last looked.
    pub(super) watched: Table<WatchedId, f64>,
    /// The epoch of the fields when everyone last looked.
    pub(super) epoch: u32,
    /// The last draw of the person who is traced.
    pub(super) last_draw: Option<Draw>,
}

impl Behaviour {
    pub(crate) fn new(scenario: &Scenario, seed: u64) -> Behaviour {
        let program = &scenario.program;
        let initial = |global: &Global| {
            let key = global
                .name
                .bytes()
                .fold(mix(seed, 2), |key, byte| mix(key, byte.into()));
            global
                .initial
                .evaluate(&mut Stream::new(key, Purpose::Memory))
        };
        let top_level_mind = |number| Mind::new(mix(mix(seed, 1), number), 0.0, Stack::Empty);
        let mut ops = program.routines.iter().flat_map(|routine| &routine.ops);
        Behaviour {
            minds: Minds::default(),
            shared: Shared {
                globals: program.globals.iter().map(initial).collect(),
                placements: Vec::new(),
            },
            fault: None,
            alarms: Column::new(),
            turning: ops.any(|op| matches!(op, Op::Wander(_))).then(Column::new),
            top_level: (0..program.top_level.len() as u64)
                .map(top_level_mind)
                .collect(),
            queues: scenario
                .goals
                .iter()
                .map(|goal| Queue::new(goal.spots.len()))
                .collect(),
            watched: vec![f64::NAN; program.watched.len()].into(),
            epoch: 0,
            last_draw: None,
        }
    }

    /// Has someone think at the next chance.
    pub(crate) fn wake(&mut self, row: Row) {
        self.alarms[row].step = 0;
    }

    /// Whether a wanderer is turning from an obstacle.
    pub(crate) fn is_turning(&self, row: Row) -> bool {
        self.turning
            .as_ref()
            .is_some_and(|turning| turning[row] != 0)
    }
}

impl HasColumns for Behaviour {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.alarms);
        if let Some(turning) = &mut self.turning {
            visit(turning);
        }
    }
}
