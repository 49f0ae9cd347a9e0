//! What the grid model keeps of each person, and what all read during a step.

use crate::column::Row;
use crate::movement::model::Wants;
use crate::movement::occupancy::Occupancy;
use crate::movement::walking;
use crate::people::{Aim, Body, Identity, Intent, PersonRef};
use crate::surroundings::{GuideId, World};
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicU8;
use throng_bundle::{MapId, Table};
use throng_layers::{Grid, Links, Vec2};

/// Seconds between two tries of someone who is held up.
const RETRY: f64 = 0.3;

/// How one person's walk from cell to cell stands.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Stride {
    /// The metres that they may go. They move once it is enough for a cell.
    pub credit: f32,
    /// For how many seconds they have been held up.
    pub held_for: f32,
    /// How far from their cell's centre they would be, when they walk by their facing.
    pub drift: Vec2,
    /// The cell that they last left.
    pub left_cell: u32,
}

impl Stride {
    #[inline]
    pub(super) fn has_drifted_off(&self, cell_size: f32) -> bool {
        self.drift.x.abs().max(self.drift.y.abs()) > 0.5 * cell_size
    }
}

/// One person while they are being moved.
pub(super) struct Pawn<'a> {
    pub row: Row,
    pub identity: &'a Identity,
    pub intent: &'a Intent,
    pub body: &'a mut Body,
    pub stride: &'a mut Stride,
}

impl<'a> Pawn<'a> {
    #[inline(always)]
    pub(super) fn new(
        wants: Wants<'a>,
        row: Row,
        body: &'a mut Body,
        stride: &'a mut Stride,
    ) -> Self {
        Pawn {
            row,
            identity: &wants.identities[row],
            intent: &wants.intents[row],
            body,
            stride,
        }
    }

    #[inline(always)]
    pub(super) fn person(&self) -> PersonRef<'_> {
        PersonRef {
            row: self.row,
            identity: self.identity,
            body: self.body,
            intent: self.intent,
        }
    }
}

/// The layers that can be made again from the bundle.
pub(super) struct Layers {
    pub links: Table<MapId, Links>,
    /// How many want each cell. All are 0 between steps.
    pub claims: Table<MapId, Vec<AtomicU8>>,
}

pub(super) struct Board<'a> {
    pub world: World<'a>,
    pub wants: Wants<'a>,
    pub occupancy: &'a Occupancy,
    pub layers: &'a Layers,
    /// Those who are held up try again in this step.
    pub retries: bool,
}

impl<'a> Board<'a> {
    pub(super) fn new(
        world: World<'a>,
        wants: Wants<'a>,
        occupancy: &'a Occupancy,
        layers: &'a Layers,
    ) -> Self {
        Board {
            world,
            wants,
            occupancy,
            layers,
            retries: world.clock.is_due_every(RETRY),
        }
    }

    #[inline]
    pub(super) fn grid(&self, body: &Body) -> &'a Grid {
        &self.world.terrain(body.map).grid
    }

    #[inline]
    pub(super) fn cell_of(&self, body: &Body) -> usize {
        self.grid(body).index_at(body.position)
    }

    /// On an escalator everyone makes for its end, whatever their own aim.
    #[inline]
    pub(super) fn aim_of(&self, person: PersonRef) -> Aim {
        let body = person.body;
        let own = match person.intent.aim {
            Aim::Follow(route) if self.world.is_halted(route, person.row) => Aim::Stand,
            aim => aim,
        };
        walking::ride(self.world.bundle, body).map_or(own, |ride| {
            Aim::Toward(body.position + ride * (8.0 * self.grid(body).cell()))
        })
    }

    /// Whether a cell lies in the goal of a person's route.
    #[inline]
    pub(super) fn is_in_goal(&self, person: PersonRef, cell: usize) -> bool {
        let fields = &self.world.bundle.fields;
        self.world
            .route_of(person)
            .is_some_and(|route| fields[route].distance[cell] == 0)
    }

    pub(super) fn guide_of(&self, person: PersonRef) -> Option<GuideId> {
        self.world
            .steering(person.intent.aim.route()?, person.row)
            .guide()
    }

    /// Whether the scenario has any door, hazard or lift.
    #[inline]
    pub(super) fn may_be_blocked(&self) -> bool {
        self.world.bundle.scenario.obstacles.can_block() || self.world.has_shut_areas()
    }

    /// Whether doors and hazards allow a step to a neighbouring cell.
    #[inline]
    pub(super) fn may_step(&self, person: PersonRef, to: Vec2) -> bool {
        let world = self.world;
        !self.may_be_blocked()
            || (world
                .core_entered(person.body.map, person.body.position, to)
                .is_none()
                && !world.door_blocks(person, to))
    }

    #[inline]
    pub(super) fn is_free(&self, pawn: &Pawn, cell: usize) -> bool {
        self.occupancy.admits(
            pawn.body.map,
            cell,
            pawn.stride.left_cell,
            self.world.clock.steps,
        )
    }
}
