//! Crowds use the width of a bend or a wide opening.
//!
//! A field leads everyone past the inner corner. But the quickest way through a crowd is refracted
//! as light is: it starts out toward the side on which one moves faster. So whoever has slow people
//! ahead bears off their field, by the difference in slowness between their left and their right.
//! This stands in for a field of travel time (Kretz et al. 2011), at a cost that does not grow with
//! the room. No bearing is so wide that it stops leading toward the goal.
//!
//! The constants were chosen to keep a stream moving round a bend 8 m wide. No measured crowd
//! went into them.

use super::exits::{ExitId, Leg};
use super::journey::{Journey, turned};
use super::state::Wayfinding;
use crate::clock::Clock;
use crate::column::{CHUNK, Row};
use crate::people::{Body, Intent, People};
use rayon::prelude::*;
use throng_bundle::{Bundle, MapId, Table};
use throng_layers::{Field, Terrain, Vec2};

/// People look this many metres ahead, and as far at this many degrees to each side.
const SIGHT: u32 = 4;
const ASIDE: i8 = 60;
/// A look ends this near to a wall, in metres.
const OFF_WALLS: f32 = 0.2;
/// Someone who keeps more than this share of their speed is not held up.
const UNHINDERED: f32 = 0.9;
/// A walker minds only those who go at less than this share of the walker's own speed.
const SLOWER: f32 = 0.8;
/// Where this many stand to the square metre, a metre counts double.
const DOUBLING_DENSITY: f32 = 0.1;
/// Two sides that differ by less than this share are alike.
const ALIKE: f32 = 0.1;
/// The degrees by which people bear off when the sides differ by their mean, and at the most.
const GAIN: f32 = 70.0;
const WIDEST: f32 = 45.0;
/// The share of their last bearing that people keep. Without it they weave, and get in each
/// other's way.
const STEADINESS: f32 = 0.6;
/// Nobody bears off within the first of these metres of an exit that is narrower than the second.
const BEFORE_EXIT: f32 = 6.0;
const NARROW: f32 = 3.0;

/// The share of their speed that someone kept in the last step. Whoever stands keeps none.
#[inline]
pub(super) fn headway(bundle: &Bundle, body: &Body, intent: &Intent, step: f32) -> f32 {
    if intent.aim.is_still() || intent.speed == 0.0 {
        return 0.0;
    }
    if bundle.scenario.movement.snaps_to_cells() {
        return f32::from(!body.hindered);
    }
    let wanted = match bundle.scenario.flight(body.map) {
        Some(stairs) => stairs.speed(intent.speed, body.facing),
        None => intent.speed,
    };
    body.position.distance(body.previous) / (step * wanted)
}

/// Those who are held up in one block.
#[derive(Clone, Copy, Default)]
struct Block {
    count: u16,
    /// The sum of their speeds, in centimetres per second.
    speeds: u16,
}

/// One person who is held up.
struct Held {
    map: MapId,
    block: u32,
    /// In centimetres per second.
    speed: u16,
}

/// Where people are held up. It is made anew each time that it is used.
#[derive(Default)]
pub(super) struct Hindrance {
    blocks: Table<MapId, Vec<Block>>,
    /// By chunk.
    held: Vec<Vec<Held>>,
}

impl Hindrance {
    /// Says whether anyone is held up.
    fn count(&mut self, bundle: &Bundle, people: &People, step: f32) -> bool {
        for held in self.held.iter_mut().flat_map(|chunk| chunk.drain(..)) {
            self.blocks[held.map][held.block as usize] = Block::default();
        }
        self.held
            .resize_with(people.len().div_ceil(CHUNK), Vec::new);
        let chunks = (
            people.bodies.raw.par_chunks(CHUNK),
            people.intents.raw.par_chunks(CHUNK),
            &mut self.held,
        );
        chunks
            .into_par_iter()
            .with_min_len(8)
            .for_each(|(bodies, intents, held)| {
                for (body, intent) in bodies
                    .iter()
                    .zip(intents)
                    .filter(|(body, _)| body.is_here())
                {
                    let share = headway(bundle, body, intent, step);
                    if share < UNHINDERED {
                        let grid = &bundle.terrains[body.map].grid;
                        held.push(Held {
                            map: body.map,
                            block: grid.block_of(grid.index_at(body.position)) as u32,
                            speed: (100.0 * share * intent.speed) as u16,
                        });
                    }
                }
            });
        if self.held.iter().all(Vec::is_empty) {
            return false;
        }
        if self.blocks.is_empty() {
            let counts = bundle
                .terrains
                .iter()
                .map(|terrain| terrain.grid.block_count());
            self.blocks = counts.map(|count| vec![Block::default(); count]).collect();
        }
        for held in self.held.iter().flatten() {
            let block = &mut self.blocks[held.map][held.block as usize];
            block.count = block.count.saturating_add(1);
            block.speeds = block.speeds.saturating_add(held.speed);
        }
        true
    }

    /// Lets half of the walkers pick their bearing: those of even `round`s, or those of odd ones.
    pub(super) fn bear_round_crowds(
        &mut self,
        bundle: &Bundle,
        clock: Clock,
        round: u32,
        people: &People,
        state: &mut Wayfinding,
    ) {
        let Wayfinding {
            steering,
            journeys,
            guides,
            ..
        } = state;
        let anyone_is_held = self.count(bundle, people, clock.step as f32);
        let chunks = steering.raw.par_chunks_mut(CHUNK).enumerate();
        chunks.with_min_len(4).for_each(|(chunk, steering)| {
            for (steering, row) in steering.iter_mut().zip(Row::from_chunk(chunk)) {
                let person = people.get(row);
                if (person.identity.sway_key ^ round) & 1 == 1 {
                    continue;
                }
                let before = f32::from(std::mem::take(&mut steering.veer));
                let Some(route) = person
                    .route_walked(&bundle.scenario)
                    .filter(|_| anyone_is_held)
                else {
                    continue;
                };
                // Where there are no journeys, nothing else has noted their route.
                steering.route = Some(route);
                if journeys
                    .as_ref()
                    .is_some_and(|all| is_before_narrow_exit(bundle, &all[row]))
                {
                    continue;
                }
                let lookout = Lookout {
                    terrain: &bundle.terrains[person.body.map],
                    blocks: &self.blocks[person.body.map],
                    position: person.body.position,
                    speed: person.intent.speed,
                };
                let field = steering
                    .guide
                    .map_or(&bundle.fields[route], |guide| &guides.all[guide].field);
                let best = f32::from(lookout.bearing(field).unwrap_or(0));
                steering.veer = (STEADINESS * before + (1.0 - STEADINESS) * best) as i8;
            }
        });
    }
}

/// There is no way round the queue before a door.
#[inline]
fn is_before_narrow_exit(bundle: &Bundle, journey: &Journey) -> bool {
    let is_narrow = |exit: ExitId| exit.opening(&bundle.scenario).width() < NARROW;
    journey.walk < BEFORE_EXIT && journey.leg.and_then(Leg::exit).is_some_and(is_narrow)
}

/// One walker who looks at the crowd ahead.
struct Lookout<'a> {
    terrain: &'a Terrain,
    blocks: &'a [Block],
    position: Vec2,
    speed: f32,
}

impl Lookout<'_> {
    /// The people in a cell's block, each by the share of their own speed that the walker would
    /// lose behind them. So a slow walker minds only those who are slower still.
    #[inline]
    fn obstacles_in(&self, cell: usize) -> f32 {
        let block = self.blocks[self.terrain.grid.block_of(cell)];
        (f32::from(block.count) - f32::from(block.speeds) * (0.01 / (self.speed * SLOWER))).max(0.0)
    }

    /// The mean of that along a direction. None if a wall comes within two metres.
    #[inline]
    fn obstacles_along(&self, direction: Vec2) -> Option<f32> {
        let mut sum = 0.0;
        let mut seen = 0;
        while seen < SIGHT {
            let cell = self
                .terrain
                .grid
                .index_at(self.position + direction * (seen + 1) as f32);
            if self.terrain.clearance_of(cell) < OFF_WALLS {
                break;
            }
            sum += self.obstacles_in(cell);
            seen += 1;
        }
        (seen >= 2).then(|| sum / seen as f32)
    }

    /// The degrees by which they bear left of their field, if at all.
    #[inline]
    fn bearing(&self, field: &Field) -> Option<i8> {
        let grid = &self.terrain.grid;
        let cell = grid.index_at(self.position);
        let direction = field.heading_of(cell).plain_direction()?;
        let ahead = self
            .obstacles_along(direction)
            .unwrap_or_else(|| self.obstacles_in(cell));
        if ahead == 0.0 {
            return None;
        }
        let [left, right] = [ASIDE, -ASIDE].map(|degrees| {
            self.obstacles_along(turned(direction, degrees))
                .unwrap_or(ahead)
        });
        // Slowness is this plus the obstacles, in any unit.
        let free = DOUBLING_DENSITY * grid.block() * grid.block();
        let difference = (right - left) / (free + (left + right) / 2.0);
        let is_worth_it = difference.abs() >= ALIKE && left.min(right) < ahead;
        is_worth_it.then(|| (GAIN * difference).clamp(-WIDEST, WIDEST) as i8)
    }
}
