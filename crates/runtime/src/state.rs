//! Everything that a run must remember, and apart from it everything that can be made again.

use crate::behaviour::{Behaviour, BehaviourScratch};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::column::{HasColumns, Row, Visitor};
use crate::event::Event;
use crate::groups::Groups;
use crate::lifts::Lifts;
use crate::movement::{MovementScratch, MovementState};
use crate::people::People;
use crate::schedule::Schedule;
use crate::surroundings::{Surroundings, SurroundingsScratch, World};
use serde::{Deserialize, Serialize};
use throng_bundle::Bundle;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Headcount {
    pub spawned: u32,
    pub left: u32,
    pub casualties: u32,
    /// When the last person left, in seconds.
    pub last_left: f64,
    /// Those who left at this instant.
    pub leavers: Vec<Row>,
    /// Those who became casualties at this instant.
    pub fallen: Vec<Row>,
}

/// Plain data. With the bundle, it decides all that happens from here on.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct State {
    pub seed: u64,
    pub clock: Clock,
    pub people: People,
    pub headcount: Headcount,
    pub schedule: Schedule,
    pub surroundings: Surroundings,
    pub movement: MovementState,
    pub behaviour: Behaviour,
    pub groups: Groups,
    pub lifts: Lifts,
    /// What happened in the last step.
    pub events: Vec<Event>,
}

impl State {
    /// The empty building at time zero.
    pub(crate) fn new(bundle: &Bundle, seed: u64) -> State {
        let scenario = &bundle.scenario;
        State {
            seed,
            clock: Clock::new(scenario.step),
            people: People::default(),
            headcount: Headcount::default(),
            schedule: Schedule::new(scenario, seed),
            surroundings: Surroundings::new(bundle),
            movement: MovementState::new(bundle),
            behaviour: Behaviour::new(scenario, seed),
            groups: Groups::new(scenario),
            lifts: Lifts::new(scenario),
            events: Vec::new(),
        }
    }

    pub(crate) fn world<'a>(&'a self, bundle: &'a Bundle, cells: &'a Cells) -> World<'a> {
        World {
            bundle,
            clock: self.clock,
            cells,
            surroundings: &self.surroundings,
        }
    }

    /// Adds a row of default values to every column.
    pub(crate) fn add_row(&mut self) -> Row {
        let row = self.people.bodies.next_key();
        self.visit_columns(&mut |column| column.push_default());
        row
    }

    /// Adds a copy of a row to every column.
    pub(crate) fn copy_row(&mut self, original: Row) -> Row {
        let row = self.people.bodies.next_key();
        self.visit_columns(&mut |column| column.push_copy(original));
        row
    }
}

impl HasColumns for State {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        self.people.visit_columns(visit);
        self.surroundings.visit_columns(visit);
        self.movement.visit_columns(visit);
        self.behaviour.visit_columns(visit);
        self.groups.visit_columns(visit);
    }
}

/// Buffers and indexes. They are made from the bundle and the state, and no result depends on them.
pub(crate) struct Scratch {
    pub cells: Cells,
    pub surroundings: SurroundingsScratch,
    pub movement: MovementScratch,
    pub behaviour: BehaviourScratch,
}

impl Scratch {
    /// If `scalar`, no vector instructions are used.
    pub(crate) fn new(bundle: &Bundle, state: &State, scalar: bool) -> Scratch {
        Scratch {
            cells: Cells::new(bundle, &state.people.bodies),
            surroundings: SurroundingsScratch::new(bundle, &state.surroundings),
            movement: MovementScratch::new(scalar),
            behaviour: BehaviourScratch::new(&bundle.scenario),
        }
    }
}
