//! Turns intents into positions, by the scenario's movement model.

mod batch;
mod careful;
mod continuous;
mod grid;
mod neighbours;
mod priority;
mod snapshot;
mod social_force;
mod squeezing;
mod velocity;
mod walls;

pub(crate) use snapshot::{LANES, wish};

use crate::State;
use crate::body::{Body, Intent};
use crate::cells::Cells;
use crate::surroundings::Surroundings;
use continuous::ContinuousMover;
use grid::GridMover;
use throng_bundle::{Bundle, Movement};
use throng_layers::Vec2;

/// Up a slope s, speed is divided by 1 + CLIMB s.
const CLIMB: f32 = 2.0;

enum Model {
    Continuous(Box<ContinuousMover>),
    Grid(GridMover),
}

pub(crate) struct Mover(Model);

impl Mover {
    pub(crate) fn new(bundle: &Bundle, scalar: bool) -> Mover {
        Mover(match bundle.scenario.movement {
            Movement::Grid => Model::Grid(GridMover::new(bundle)),
            _ => Model::Continuous(ContinuousMover::new(scalar).into()),
        })
    }

    pub(crate) fn advance(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        surroundings: &Surroundings,
        state: &mut State,
    ) {
        match &mut self.0 {
            Model::Continuous(mover) => mover.advance(bundle, cells, surroundings, state),
            Model::Grid(mover) => mover.advance(bundle, surroundings, state),
        }
    }
}

/// The way that an escalator carries a body, whatever its intent.
#[inline]
fn ride(bundle: &Bundle, body: &Body) -> Option<Vec2> {
    bundle
        .scenario
        .flight(throng_bundle::MapId(body.map))
        .filter(|_| body.is_here())?
        .ride()
}

/// The intent's speed, less for a climb. The slope is taken over `span` metres along `direction`.
#[inline(always)]
fn climbing_speed(bundle: &Bundle, body: &Body, direction: Vec2, span: f32) -> f32 {
    let is_level = bundle
        .scenario
        .flight(throng_bundle::MapId(body.map))
        .is_none()
        && bundle.scenario.maps.raw[body.map as usize].relief.is_none();
    if is_level {
        body.speed
    } else {
        speed_on_slope(bundle, body, direction, span)
    }
}

fn speed_on_slope(bundle: &Bundle, body: &Body, direction: Vec2, span: f32) -> f32 {
    if let Some(stairs) = bundle.scenario.flight(throng_bundle::MapId(body.map)) {
        return stairs.speed(
            if matches!(body.intent, Intent::Hold | Intent::Stand) {
                0.0
            } else {
                body.speed
            },
            direction,
        );
    }

    let terrain = &bundle.terrains.raw[body.map as usize];
    let height = |side: f32| {
        let probe = Some(body.position + direction * (side * span))
            .filter(|&probe| terrain.in_sight(body.position, probe));
        bundle.height_at(
            throng_bundle::MapId(body.map),
            probe.unwrap_or(body.position),
        )
    };
    body.speed / (1.0 + CLIMB * ((height(1.0) - height(-1.0)) / (2.0 * span)).max(0.0))
}
