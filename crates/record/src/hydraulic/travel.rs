//! How fast each leg of a way is covered, by the handbook's speed law.

use super::figures::{Ground, Stretch, rounded};
use super::network::{Network, PassId};
use super::parties::{Leg, Party};
use throng_bundle::{Component, ComponentKind, Going, Location, OpeningKind};

/// A walk of up to this length from one flight to the next is over a landing, in metres.
const LONGEST_LANDING: f32 = 4.0;

/// What a leg is walked on.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    ground: Ground,
    going: Going,
    /// Metres along the slope for each metre of the plan.
    stretch: f64,
    /// The speed of its belt, and of the people walking on it. None if it has no belt.
    ride: Option<f64>,
    /// None on an open floor.
    effective_width: Option<f64>,
}

impl Surface {
    const OPEN_FLOOR: Surface = Surface {
        ground: Ground::Level,
        going: Going::LEVEL,
        stretch: 1.0,
        ride: None,
        effective_width: None,
    };

    /// Of the leg that comes through `from`, if it is not the first, and ends at `to`.
    pub(super) fn of(network: &Network, from: Option<PassId>, to: PassId, metres: f32) -> Surface {
        let scenario = &network.bundle.scenario;
        let component = |pass: PassId| Some(&network.components[network.passes[pass].component?]);
        let [entered, ahead] = [from.and_then(component), component(to)];
        if let Some(stairs) = scenario.flight(network.map_of(network.passes[to].room)) {
            let walking = if stairs.is_ramp {
                Going::LEVEL.free_speed
            } else {
                0.0
            };
            return Surface {
                ground: match stairs.is_ramp {
                    _ if stairs.belt != 0.0 => Ground::Escalator,
                    true => Ground::Level,
                    false => Ground::Stairs,
                },
                going: Going::on(stairs),
                stretch: stairs.stretch.into(),
                ride: (stairs.belt != 0.0).then(|| f64::from(stairs.belt.abs()) + walking),
                effective_width: entered.map(Component::effective_width),
            };
        }
        let opening = from.and_then(|from| network.passes[from].opening());
        let is_off_flight = opening.is_some_and(|opening| {
            let kind = scenario.network.openings[opening].kind;
            matches!(kind, OpeningKind::Stairs { .. })
        });
        let next_flight = ahead.filter(|ahead| ahead.kind == ComponentKind::Stair);
        if let Some(flight) = next_flight.filter(|_| is_off_flight && metres <= LONGEST_LANDING) {
            return Surface {
                ground: Ground::Stairs,
                going: flight.going,
                effective_width: Some(flight.effective_width()),
                ..Surface::OPEN_FLOOR
            };
        }
        // A corridor's line lies at its mouth, so only a second as wide shows that the leg is in it.
        let is_corridor = |own: &&Component| own.kind == ComponentKind::Corridor;
        let corridor = ahead.filter(is_corridor).filter(|ahead| {
            matches!(ahead.location, Location::Edge(_))
                || entered.is_some_and(|entered| entered.clear_width <= ahead.clear_width)
        });
        Surface {
            effective_width: corridor.map(Component::effective_width),
            ..Surface::OPEN_FLOOR
        }
    }

    fn speed_at(&self, density: f64) -> f64 {
        self.ride.unwrap_or_else(|| self.going.speed_at(density))
    }

    pub(super) fn seconds(&self, metres: f32, density: f64) -> f64 {
        f64::from(metres) * self.stretch / self.speed_at(density)
    }
}

/// The legs of a party's way, each with what it is walked on.
fn surfaces<'a>(network: &'a Network, way: &'a [Leg]) -> impl Iterator<Item = (Leg, Surface)> {
    way.iter().enumerate().map(move |(place, &leg)| {
        let from = place.checked_sub(1).map(|before| way[before].to);
        (leg, Surface::of(network, from, leg.to, leg.metres))
    })
}

/// The first so many legs of a party's way: at the density of their room until they have left it,
/// and then freely.
pub(super) fn approach(network: &Network, party: &Party, legs: usize) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for (place, (leg, surface)) in surfaces(network, &party.way).take(legs).enumerate() {
        let density = if place == 0 { party.density } else { 0.0 };
        add(&mut stretches, leg, surface, density);
    }
    timed(stretches)
}

/// The people who have passed an element in one queue.
#[derive(Clone, Copy)]
pub(super) struct Stream {
    pub people: u32,
    /// In people per second.
    pub flow: f64,
}

/// The legs of a party's way after the first so many, for the last of a stream. On flights and in
/// corridors it has the density that its flow gives, unless it has too few people to fill them.
pub(super) fn onward(
    network: &Network,
    party: &Party,
    legs: usize,
    stream: Stream,
) -> Vec<Stretch> {
    let rest = || surfaces(network, &party.way).skip(legs);
    let areas = rest().filter_map(|(leg, surface)| {
        Some(surface.effective_width? * f64::from(leg.metres) * surface.stretch)
    });
    let spread_out = f64::from(stream.people) / areas.sum::<f64>().max(1e-3);
    let mut stretches = Vec::new();
    for (leg, surface) in rest() {
        let density = surface.effective_width.map_or(0.0, |width| {
            surface
                .going
                .density_for(stream.flow / width)
                .min(spread_out)
        });
        add(&mut stretches, leg, surface, density);
    }
    timed(stretches)
}

fn add(stretches: &mut Vec<Stretch>, leg: Leg, surface: Surface, density: f64) {
    let length = f64::from(leg.metres) * surface.stretch;
    let speed = surface.speed_at(density);
    let is_slowed = surface.ride.is_none() && speed < surface.going.free_speed;
    let speed = rounded(speed).max(1e-3);
    let is_alike = |own: &&mut Stretch| own.ground == surface.ground && own.speed == speed;
    match stretches.iter_mut().find(is_alike) {
        Some(alike) => alike.length += length,
        None => stretches.push(Stretch {
            ground: surface.ground,
            length,
            density: is_slowed.then(|| rounded(density.min(Going::BEST_DENSITY))),
            speed,
            time: 0.0,
        }),
    }
}

fn timed(mut stretches: Vec<Stretch>) -> Vec<Stretch> {
    for stretch in &mut stretches {
        stretch.length = rounded(stretch.length);
        stretch.time = rounded(stretch.length / stretch.speed);
    }
    stretches.retain(|stretch| stretch.length > 0.0);
    stretches
}
