//! The interface of a movement model.

use super::footing::Footing;
use crate::column::{Column, HasColumns, Row};
use crate::people::{Body, Identity, Intent, PersonRef};
use crate::surroundings::World;
use throng_bundle::{AgentType, Bundle};
use throng_layers::Vec2;

/// What other systems may ask of a movement model. Its state is its own columns.
pub(crate) trait Model: HasColumns {
    /// Where people can stand.
    fn footing<'a>(&'a self, bundle: &'a Bundle) -> Footing<'a>;

    /// The unit vector along which a person wants to walk, or zero.
    fn desired_direction(&self, world: World, person: PersonRef) -> Vec2;

    /// Fills in the row of someone who has just been spawned.
    fn welcome(&mut self, _newcomer: Newcomer) {}

    /// Someone has been carried over the end of a flight, into another map's frame.
    fn note_change_of_map(&mut self, _row: Row) {}

    /// The radial forces on a body over its circumference, in newtons per metre.
    fn pressure(&self, _row: Row) -> f32 {
        0.0
    }
}

/// A model's step, with the buffers that it keeps between steps.
pub(super) trait Advance: Model {
    type Scratch;

    fn advance(&mut self, world: World, crowd: Crowd, scratch: &mut Self::Scratch);
}

#[derive(Clone, Copy)]
pub(crate) struct Newcomer<'a> {
    pub row: Row,
    pub agent: &'a AgentType,
    /// Keys their random numbers.
    pub key: u64,
}

/// The shared columns as a model gets them. It may change only the bodies.
pub(crate) struct Crowd<'a> {
    pub bodies: &'a mut Column<Body>,
    pub identities: &'a Column<Identity>,
    pub intents: &'a Column<Intent>,
    /// The pull of each person's group, if there are groups.
    pub pulls: Option<&'a Column<Vec2>>,
}

/// The columns that stay as they are during a step.
#[derive(Clone, Copy)]
pub(crate) struct Wants<'a> {
    pub identities: &'a Column<Identity>,
    pub intents: &'a Column<Intent>,
    pulls: Option<&'a Column<Vec2>>,
}

impl<'a> Crowd<'a> {
    pub(super) fn split(self) -> (&'a mut Column<Body>, Wants<'a>) {
        let Crowd {
            bodies,
            identities,
            intents,
            pulls,
        } = self;
        (
            bodies,
            Wants {
                identities,
                intents,
                pulls,
            },
        )
    }
}

impl<'a> Wants<'a> {
    #[inline(always)]
    pub(super) fn person(&self, row: Row, body: &'a Body) -> PersonRef<'a> {
        PersonRef {
            row,
            identity: &self.identities[row],
            body,
            intent: &self.intents[row],
        }
    }

    #[inline]
    pub(super) fn pull(&self, row: Row) -> Vec2 {
        self.pulls.map_or(Vec2::ZERO, |pulls| pulls[row])
    }
}
