//! Lifts: a car that carries people between landings on several floors.

use crate::access::Users;
use crate::expr::Expr;
use crate::ids::{AgentTypeId, LiftId, MapId};
use crate::validate::{Scope, Validate, Verdict, between, require, within_extent};
use serde::{Deserialize, Serialize};
use throng_layers::{Outline, Segment, Vec2, bulk};

/// The most floors that one lift may serve.
pub const MAX_LANDINGS: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lift {
    pub name: String,
    /// From the lowest to the highest. The car starts at the first.
    pub landings: Vec<Landing>,
    /// In places. See [`Lift::places_for`].
    pub capacity: u32,
    /// The top speed in metres per second, and the acceleration to it and from it.
    pub speed: f32,
    pub acceleration: f32,
    /// The seconds that the doors take to open, and again to close.
    pub door_time: f32,
    /// The seconds that one person takes to get in or out.
    pub transfer_time: f32,
    pub open: Expr,
    pub users: Users,
    /// The first of the lifts that it shares its calls with, which may be itself.
    /// All of them have the same maps and the same users.
    pub bank: LiftId,
    /// The floors whose calls come first, in that order.
    pub order: Vec<MapId>,
}

/// Where a lift meets one floor.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Landing {
    pub map: MapId,
    /// The floor lies on its left, and the car on its right.
    pub door: Segment,
    /// It is part of the map's ground, but only the lift takes people into it.
    pub car: Outline,
    /// One for each place of the capacity, the furthest from the door first.
    #[serde(with = "bulk")]
    pub places: Vec<Vec2>,
}

impl Landing {
    /// The unit vector that leads out of the car.
    pub fn outward(&self) -> Vec2 {
        self.door.along().unit_or(Vec2::ZERO).left()
    }
}

impl Lift {
    /// A body up to this radius takes one place, in metres.
    const ONE_PLACE: f32 = 0.25;
    /// The radius of the body that a wider one is measured by.
    const USUAL_RADIUS: f32 = 0.18;

    /// How much of the capacity a body takes. A wide one counts by its area, and always fits alone.
    pub fn places_for(&self, radius: f32) -> u32 {
        if radius <= Lift::ONE_PLACE {
            return 1;
        }
        let ratio = radius / Lift::USUAL_RADIUS;
        ((ratio * ratio).round() as u32).min(self.capacity)
    }

    /// Whether a body passes a door so many metres wide. One of exactly that width does.
    pub fn door_admits(width: f32, radius: f32) -> bool {
        2.0 * radius <= width + 5e-4
    }

    /// Whether people of a type may use it, and fit through its door with this radius.
    pub fn takes(&self, agent: AgentTypeId, radius: f32) -> bool {
        let admits = |landing: &Landing| Lift::door_admits(landing.door.along().length(), radius);
        self.users.include(agent) && self.landings.first().is_some_and(admits)
    }

    /// The seconds from rest to rest over so many metres.
    pub fn travel_time(&self, metres: f32) -> f32 {
        if metres * self.acceleration >= self.speed * self.speed {
            metres / self.speed + self.speed / self.acceleration
        } else {
            2.0 * (metres / self.acceleration).sqrt()
        }
    }

    /// The seconds that someone expects a trip over so many metres to take if there is no queue.
    /// The car comes from as far away, and they get in, ride and get out.
    pub fn usual_trip_time(&self, metres: f32) -> f32 {
        2.0 * self.travel_time(metres) + 3.0 * self.door_time + 2.0 * self.transfer_time
    }

    /// The place among its landings of the one on a map.
    pub fn landing_on(&self, map: MapId) -> Option<usize> {
        self.landings.iter().position(|landing| landing.map == map)
    }
}

impl Validate for Lift {
    fn validate(&self, scope: &Scope) -> Verdict {
        between(self.landings.len() as f64, (2.0, MAX_LANDINGS as f64))?;
        between(self.capacity, (1.0, 1000.0))?;
        between(self.speed, (0.01, 100.0))?;
        between(self.acceleration, (0.01, 100.0))?;
        between(self.door_time, (0.0, 3600.0))?;
        between(self.transfer_time, (0.0, 3600.0))?;
        for landing in &self.landings {
            let has_places = landing.places.len() == self.capacity as usize;
            require(has_places, "a lift has no room")?;
            let ends = [landing.door.a, landing.door.b];
            for &point in ends.iter().chain(&landing.places) {
                within_extent(point)?;
            }
            landing.map.validate(scope)?;
        }
        self.open.validate(scope)?;
        self.users.validate(scope)?;
        self.bank.validate(scope)?;
        self.order.validate(scope)
    }
}
