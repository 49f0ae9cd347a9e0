//! The crowd as it stood before a step, laid out for the vector kernels.

use super::posture::Posture;
use super::turns::Claim;
use crate::column::{CHUNK, Column, Row};
use crate::movement::model::Wants;
use crate::movement::walking::{self, Ground};
use crate::people::{Aim, Body, PersonRef, Presence};
use crate::surroundings::{GuideId, World, turned};
use fearless_simd::Level;
use rayon::prelude::*;
use throng_bundle::{MapId, RouteId};
use throng_layers::{Field, Heading, Rect, Terrain, Vec2};

/// Where those who have left are put, out of everyone's reach.
pub(super) const NOWHERE: f32 = -1e6;

/// The stance of someone who holds a claim to the way, or gives way to one.
pub(super) const CLAIMING: f32 = 2.0;

/// All that neighbours know of a person, in half a cache line: position, velocity, desired
/// direction, radius and *stance*.
///
/// The stance is how far they squeeze, or else [`CLAIMING`]. For a ghost it is negative: minus the
/// way walked on.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Appearance(pub [f32; 8]);

impl Appearance {
    const NOBODY: Appearance = Appearance([NOWHERE, NOWHERE, 0.0, 0.0, 0.0, 0.0, 0.1, 0.0]);

    #[inline]
    pub(super) fn velocity(&self) -> Vec2 {
        Vec2::new(self.0[2], self.0[3])
    }

    #[inline]
    pub(super) fn desired(&self) -> Vec2 {
        Vec2::new(self.0[4], self.0[5])
    }

    #[inline]
    pub(super) fn radius(&self) -> f32 {
        self.0[6]
    }

    #[inline]
    pub(super) fn stance(&self) -> f32 {
        self.0[7]
    }

    /// Where others take them to be.
    #[inline]
    pub(super) fn place(&self) -> Vec2 {
        Vec2::new(self.0[0], self.0[1]) - self.desired() * self.stance().min(0.0)
    }
}

#[derive(Default)]
pub(crate) struct CrowdView {
    /// One for each row, and then one that stands for nobody.
    pub appearances: Column<Appearance>,
    pub grounds: Column<Ground>,
    pub claims: Column<Option<Claim>>,
    /// The positions in the order of the cells.
    pub x: Vec<f32>,
    pub y: Vec<f32>,
}

/// What a model reads during a step.
pub(crate) struct Scene<'a> {
    pub world: World<'a>,
    pub wants: Wants<'a>,
    pub view: &'a CrowdView,
    /// The vector instructions to use.
    pub level: Level,
}

impl Scene<'_> {
    /// The speed that a person wants in this step. It is less for a climb and while they pick
    /// their way, and does not take them past a point that they make for.
    #[inline(always)]
    pub(super) fn desired_speed(&self, row: Row, body: &Body, posture: &Posture) -> f32 {
        let intent = &self.wants.intents[row];
        let desired = self.view.appearances[row].desired();
        let step = self.world.step();
        let mut speed =
            walking::climbing_speed(self.world.bundle, body, intent, desired, 0.7 * body.radius);
        if posture.picks_way() {
            speed = speed.min(0.8 * body.radius / step);
        }
        if posture.turn.retreat().is_some() {
            return speed;
        }
        if let Aim::Toward(point) = intent.aim {
            speed = speed.min(point.distance(body.position) / step);
        }
        speed
    }

    /// Everyone in `rect` once, among others.
    pub(super) fn rows_within(&self, map: MapId, rect: Rect) -> impl Iterator<Item = Row> {
        let place = |row: Row| self.view.appearances[row].0[1];
        self.world.cells.once_by(map, rect, place)
    }
}

impl CrowdView {
    /// The row that stands for nobody.
    pub(super) fn nobody(&self) -> Row {
        Row::from(self.appearances.len() - 1)
    }

    pub(super) fn take(
        &mut self,
        world: World,
        wants: Wants,
        bodies: &Column<Body>,
        postures: &Column<Posture>,
    ) {
        let CrowdView {
            appearances,
            grounds,
            claims,
            x,
            y,
        } = self;
        appearances.resize(bodies.len() + 1, Appearance::NOBODY);
        appearances.raw[bodies.len()] = Appearance::NOBODY;
        grounds.resize(bodies.len(), Ground::default());
        claims.resize(bodies.len(), None);
        let chunks = (
            bodies.raw.par_chunks(CHUNK),
            postures.raw.par_chunks(CHUNK),
            appearances.raw.par_chunks_mut(CHUNK),
            grounds.raw.par_chunks_mut(CHUNK),
            claims.raw.par_chunks_mut(CHUNK),
        );
        chunks.into_par_iter().enumerate().with_min_len(2).for_each(
            |(chunk, (bodies, postures, appearances, grounds, claims))| {
                let people = Row::from_chunk(chunk)
                    .zip(bodies)
                    .map(|(row, body)| wants.person(row, body));
                let headings = plain_headings(world, people.clone().zip(postures));
                for (place, person) in people.enumerate() {
                    (appearances[place], grounds[place]) =
                        appearance_of(world, wants, person, &postures[place], headings[place]);
                    claims[place] = postures[place].turn.shown();
                }
            },
        );

        let order = world.cells.order();
        x.resize(order.len(), 0.0);
        y.resize(order.len(), 0.0);
        let size = 8 * CHUNK;
        let chunks = (
            order.par_chunks(size),
            x.par_chunks_mut(size),
            y.par_chunks_mut(size),
        );
        chunks.into_par_iter().for_each(|(order, x, y)| {
            for ((&row, x), y) in order.iter().zip(x).zip(y) {
                [*x, *y, ..] = appearances[Row(row)].0;
            }
        });
    }
}

#[inline(always)]
fn appearance_of(
    world: World,
    wants: Wants,
    person: PersonRef,
    posture: &Posture,
    PlainHeading { heading, veer }: PlainHeading,
) -> (Appearance, Ground) {
    let PersonRef { body, intent, .. } = person;
    let is_ghost =
        matches!(body.presence, Presence::Leaving | Presence::Ghost) && intent.aim == Aim::Ahead;
    if !is_ghost && !matches!(body.presence, Presence::Here | Presence::Shadow) {
        return (Appearance::NOBODY, Ground::default());
    }
    let (mut desired, ground) = match heading.plain_direction() {
        Some(direction) => (turned(direction, veer), Ground::of(heading)),
        None => walking::desired_direction(world, person, posture.picks_way()),
    };
    let pull = wants.pull(person.row);
    if pull != Vec2::ZERO && desired != Vec2::ZERO && body.is_here() && !posture.picks_way() {
        desired = (desired + pull).unit_or(desired);
    }
    let mut desired = world.away_from_hazards(person, desired);
    let mut stance = posture.squeeze;
    if posture.turn.shown().is_some() && !is_ghost {
        stance = CLAIMING;
        let retreat = posture.turn.retreat().filter(|_| body.is_here());
        desired = retreat.unwrap_or(desired);
    }
    let (velocity, stance) = if is_ghost {
        (desired * intent.speed, 0.0 - posture.walked_on)
    } else {
        (
            (body.position - body.previous) * (1.0 / world.step()),
            stance,
        )
    };
    let Vec2 { x, y } = body.position;
    let values = [
        x,
        y,
        velocity.x,
        velocity.y,
        desired.x,
        desired.y,
        body.radius,
        stance,
    ];
    (Appearance(values), ground)
}

/// The heading under someone, and the degrees by which they bear left of it.
#[derive(Clone, Copy, Default)]
struct PlainHeading {
    heading: Heading,
    veer: i8,
}

/// The field that the last person looked at walks by. The next nearly always has the same.
#[derive(Clone, Copy)]
struct LastField<'a> {
    key: (RouteId, MapId, Option<GuideId>, bool),
    terrain: &'a Terrain,
    field: &'a Field,
}

/// The heading of the cell under each person of a chunk who simply follows a field on a floor.
/// Nearly every one misses the cache. In a loop of their own, many loads are under way at once.
#[inline(always)]
fn plain_headings<'a>(
    world: World,
    people: impl Iterator<Item = (PersonRef<'a>, &'a Posture)>,
) -> [PlainHeading; CHUNK] {
    let scenario = &world.bundle.scenario;
    let mut cells: [&u16; CHUNK] = [&0; CHUNK];
    let mut count = 0;
    let mut last: Option<LastField> = None;
    let mut headings = [PlainHeading::default(); CHUNK];
    for (((person, posture), cell), plain) in people.zip(&mut cells).zip(&mut headings) {
        count += 1;
        let Aim::Follow(route) = person.intent.aim else {
            continue;
        };
        let map = person.body.map;
        let in_jam = world.surroundings.traffic.of(person.row).in_jam;
        let steering = world.steering(route, person.row);
        let key = (route, map, steering.guide(), in_jam);
        if last.is_none_or(|last| last.key != key) {
            let is_plain = scenario.routes[route].map == map && scenario.flight(map).is_none();
            last = is_plain.then(|| LastField {
                key,
                terrain: world.terrain(map),
                field: world.usual_field(route, person.row),
            });
        }
        if let Some(LastField { terrain, field, .. }) = last
            && !posture.picks_way()
            && person.intent.speed != 0.0
            && !steering.stands()
        {
            *cell = &field.heading[field.place_of(terrain.grid.index_at(person.body.position))];
            plain.veer = steering.veer();
        }
    }
    for (plain, &&code) in headings.iter_mut().zip(&cells[..count]) {
        plain.heading = Heading::from(code);
    }
    headings
}
