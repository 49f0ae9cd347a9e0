//! The part of `throng explain` that tells why someone takes the way that they do.

use serde_json::{Value, json};
use throng_bundle::{LiftId, OpeningId, Scenario};
use throng_runtime::{Event, PersonId, Simulation};

/// One of the ways of a choice. The times are in seconds.
struct Way {
    /// None for the walk to a goal in their room.
    opening: Option<OpeningId>,
    is_chosen: bool,
    walk: f32,
    queue: f32,
    to_go: f32,
}

struct Ride {
    lift: LiftId,
    boarded_at: f64,
    waited: f64,
}

/// Follows one person's events. It must see the simulation after every step.
pub(super) struct Journey {
    person: PersonId,
    /// Their last choice, and its time.
    ways: Vec<Way>,
    chosen_at: f64,
    ride: Option<Ride>,
}

impl Journey {
    /// Takes in time zero.
    pub(super) fn new(person: PersonId, simulation: &Simulation) -> Journey {
        let mut journey = Journey {
            person,
            ways: Vec::new(),
            chosen_at: 0.0,
            ride: None,
        };
        journey.observe(simulation);
        journey
    }

    pub(super) fn observe(&mut self, simulation: &Simulation) {
        for &event in simulation.events() {
            match event {
                Event::Weighed {
                    id,
                    opening,
                    is_chosen,
                    walk,
                    queue,
                    to_go,
                } if id == self.person => {
                    if is_chosen {
                        self.ways.clear();
                        self.chosen_at = simulation.time();
                    }
                    self.ways.push(Way {
                        opening,
                        is_chosen,
                        walk,
                        queue,
                        to_go,
                    });
                }
                Event::Boarded { id, lift, steps } if id == self.person => {
                    self.ride = Some(Ride {
                        lift,
                        boarded_at: simulation.time(),
                        waited: f64::from(steps) * simulation.bundle().scenario.step,
                    });
                }
                Event::Alighted { id, .. } if id == self.person => self.ride = None,
                _ => {}
            }
        }
    }

    /// Null if they have weighed no way.
    pub(super) fn choice(&self, scenario: &Scenario) -> Value {
        if self.ways.is_empty() {
            return Value::Null;
        }
        let describe = |way: &Way| {
            json!({
                "opening": way.opening.map(|id| &scenario.network.openings[id].name),
                "chosen": way.is_chosen,
                "walk": tenths(way.walk),
                "queue": tenths(way.queue),
                "to_go": tenths(way.to_go),
                "total": tenths(way.walk + way.queue + way.to_go),
            })
        };
        let ways: Value = self.ways.iter().map(describe).collect();
        json!({ "chosen_at": self.chosen_at, "ways": ways })
    }

    /// Null unless they are in a lift.
    pub(super) fn ride(&self, scenario: &Scenario) -> Value {
        self.ride.as_ref().map_or(Value::Null, |ride| {
            json!({
                "name": scenario.lifts[ride.lift].name,
                "boarded_at": ride.boarded_at,
                "waited": tenths(ride.waited),
            })
        })
    }
}

/// What the traced person knows. Null if it is all.
pub(super) fn knowledge(simulation: &Simulation) -> Value {
    let Some(known) = simulation.known() else {
        return Value::Null;
    };
    let goals = &simulation.bundle().scenario.goals;
    let exits = known.exits.iter().map(|exit| {
        json!({ "goal": goals[exit.goal].name, "at": exit.at.map(tenths), "source": exit.source })
    });
    json!({
        "exits": exits.collect::<Value>(),
        "shut": known.shut,
        "hazards": known.hazards,
        "smoke": known.smoky_rooms,
        "signs_read": known.signs_read,
        "rooms_explored": known.rooms_explored,
        "explores": known.explores,
    })
}

fn tenths(seconds: impl Into<f64>) -> f64 {
    (seconds.into() * 10.0).round() / 10.0
}
