//! The network as it stands: who may take which exit, and what a walk or a queue costs.

use super::atlas::{Atlas, Class, DestinationId, LocalWay, WayKey};
use super::closures::Closures;
use super::detours::{Detours, ObstructedRoom};
use super::exits::{ExitId, Leg};
use super::facts::{Fact, Facts};
use super::queues::{Queue, Queues};
use super::smoky::{SmokyRoom, SmokyRooms};
use throng_bundle::{Bundle, LiftId, OpeningKind, RoomId, Scenario, Stairs};
use throng_layers::Vec2;

/// The speed on the level that times to go are worked out for, in metres per second.
pub(super) const USUAL_SPEED: f32 = Stairs::USUAL_SPEED;
/// People would rather wait than walk: a second under way counts for this much more.
pub(super) const TOIL: f32 = 0.2;
/// What a search takes notice of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Regard {
    /// Nothing, and it weighs flights as the goals' own fields do. So it tells where those lead.
    AsBaked,
    /// Hazards and smoke.
    Hazards,
    /// Those, and all that is closed.
    Closures,
    /// All that, and the queues.
    Queues,
}

/// The rest of a way.
#[derive(Clone, Copy, Debug)]
pub(super) struct ToGo {
    pub metres: f32,
    /// What is walked, as so many metres on the level.
    pub effort: f32,
    /// The seconds on escalators and in lifts.
    pub ride: f32,
    /// The seconds from now at which the last who queues on this way will reach the goal.
    pub queued_until: f32,
    /// The seconds that each person in that queue adds.
    pub per_person: f32,
    /// The people per second that the way can take.
    pub capacity: f32,
    /// The seconds that it counts for more because of smoke that is too thick.
    pub aversion: f32,
    /// The same because its end is strange to them, or is only guessed at.
    pub doubt: f32,
    /// The exit that comes next. After the way into a lift, it is the way out of it.
    pub next: Option<ExitId>,
}

impl ToGo {
    pub(super) const ARRIVED: ToGo = ToGo {
        metres: 0.0,
        effort: 0.0,
        ride: 0.0,
        queued_until: 0.0,
        per_person: 0.0,
        capacity: f32::INFINITY,
        aversion: 0.0,
        doubt: 0.0,
        next: None,
    };

    /// The end of a way that counts for so many seconds more than it takes.
    pub(super) fn doubted(doubt: f32) -> ToGo {
        ToGo {
            doubt,
            ..ToGo::ARRIVED
        }
    }

    /// The seconds that it takes with nobody in the way.
    #[inline]
    pub(super) fn free_time(&self, speed: f32) -> f32 {
        self.effort / speed + self.ride
    }

    pub(super) fn cost(&self) -> f32 {
        let free = self.free_time(USUAL_SPEED);
        free.max(self.queued_until) + TOIL * free + self.aversion + self.doubt
    }
}

/// The network as it stands.
#[derive(Clone, Copy)]
pub(super) struct Graph<'a> {
    pub bundle: &'a Bundle,
    pub atlas: &'a Atlas,
    pub closures: &'a Closures,
    pub detours: &'a Detours,
    pub queues: &'a Queues,
    pub smoke: &'a SmokyRooms,
    /// All that is known of it, unless all is. `closures` and `detours` are then the believed ones.
    pub facts: Option<&'a Facts>,
}

impl<'a> Graph<'a> {
    #[inline]
    pub(super) fn scenario(&self) -> &'a Scenario {
        &self.bundle.scenario
    }

    #[inline]
    pub(super) fn obstructed(&self, room: RoomId, regard: Regard) -> Option<&'a ObstructedRoom> {
        self.detours.in_room(room).filter(|room| match regard {
            Regard::AsBaked => false,
            Regard::Hazards => room.has_hazards_near(),
            Regard::Closures | Regard::Queues => true,
        })
    }

    /// Whether the goals' own fields may mislead.
    #[inline]
    pub(super) fn is_changed(&self) -> bool {
        self.closures.is_changed || !self.smoke.is_empty()
    }

    /// Whether a fact is known.
    #[inline]
    pub(super) fn knows(&self, fact: Fact) -> bool {
        self.facts.is_none_or(|facts| facts.holds(fact))
    }

    /// The smoke in a room, if it is known.
    #[inline]
    pub(super) fn smoke_in(&self, room: RoomId, regard: Regard) -> Option<&'a SmokyRoom> {
        let is_minded = |_: &_| regard != Regard::AsBaked && self.knows(Fact::Smoke(room));
        self.smoke.get(room).filter(is_minded)
    }

    /// The same if it changes how the room is best crossed.
    pub(super) fn uneven_smoke_in(&self, room: RoomId) -> Option<&'a SmokyRoom> {
        let smoke = self.smoke_in(room, Regard::Closures);
        smoke.filter(|smoke| smoke.is_uneven())
    }

    /// `whole` with what smoke adds to the walk from a cell to the end of its first leg.
    #[inline]
    pub(super) fn through_smoke(
        &self,
        key: WayKey,
        way: &LocalWay,
        cell: usize,
        whole: ToGo,
        regard: Regard,
    ) -> ToGo {
        let smoke = self.smoke_in(key.room, regard);
        let toll = smoke.and_then(|smoke| smoke.surcharge(self.bundle, self.atlas, key, way, cell));
        toll.map_or(whole, |toll| ToGo {
            metres: whole.metres,
            aversion: whole.aversion + toll.aversion / USUAL_SPEED,
            ..self.after_walk(key.room, way.threshold.through, toll.effort, whole, regard)
        })
    }

    /// The metres from a cell of a room to the end of a leg, or infinity.
    #[inline]
    pub(super) fn walk(&self, key: WayKey, way: &LocalWay, cell: usize, regard: Regard) -> f32 {
        match self.obstructed(key.room, regard) {
            None => self.atlas.walk(self.bundle, key, way, cell),
            Some(room) => room
                .field(self.bundle, self.atlas, key, way)
                .and_then(|field| field.distance_of(cell))
                .unwrap_or(f32::INFINITY),
        }
    }

    /// `rest` with a walk of so many metres through a room before it.
    #[inline]
    pub(super) fn after_walk(
        &self,
        room: RoomId,
        through: Vec2,
        metres: f32,
        rest: ToGo,
        regard: Regard,
    ) -> ToGo {
        let scenario = self.scenario();
        let mut whole = rest;
        let Some(stairs) = scenario.flight(scenario.network.rooms[room].map) else {
            whole.metres += metres;
            whole.effort += metres;
            return whole;
        };
        whole.metres += metres * stairs.stretch;
        let seconds = metres / stairs.speed(USUAL_SPEED, through);
        match regard {
            Regard::AsBaked => whole.effort += metres * stairs.effort(),
            _ if stairs.belt == 0.0 => whole.effort += seconds * USUAL_SPEED,
            _ => whole.ride += seconds,
        }
        whole
    }

    /// The exit whose queue counts for this one. A bank of lifts has one queue on each floor.
    #[inline]
    pub(super) fn queue_for(&self, exit: ExitId) -> ExitId {
        let scenario = self.scenario();
        let OpeningKind::Lift { lift, landing } = exit.opening(scenario).kind else {
            return exit;
        };
        let first = self.atlas.landings[scenario.lifts[lift].bank][landing as usize];
        first.map_or(exit, ExitId::out_of_first_room)
    }

    #[inline]
    pub(super) fn queue(&self, destination: DestinationId, leg: Leg) -> &'a Queue {
        match leg {
            Leg::Through(exit) => &self.queues.exits[self.queue_for(exit)],
            Leg::ToGoal | Leg::ToPart(_) => {
                let route = self.atlas.destinations[destination].route;
                &self.queues.goals[self.scenario().routes[route].goal]
            }
        }
    }

    /// The people per second that an exit can pass on paper. For a lift, it is its bank's places.
    #[inline]
    pub(super) fn capacity(&self, exit: ExitId) -> f32 {
        let opening = exit.opening(self.scenario());
        let OpeningKind::Lift { lift, landing } = opening.kind else {
            return opening.capacity;
        };
        let openings = &self.scenario().network.openings;
        let open = self
            .bank_of(lift)
            .filter(|&car| car == lift || self.closures.openness.lifts[car]);
        open.filter_map(|car| Some(openings[self.atlas.landings[car][landing as usize]?].capacity))
            .sum()
    }

    fn bank_of(&self, lift: LiftId) -> impl Iterator<Item = LiftId> + use<'a> {
        let lifts = &self.scenario().lifts;
        lifts
            .keys()
            .filter(move |&other| lifts[other].bank == lifts[lift].bank)
    }

    /// The seconds until the end of a leg has let so many of its queue through.
    #[inline]
    pub(super) fn time_to_serve(&self, destination: DestinationId, leg: Leg, ahead: f32) -> f32 {
        let Leg::Through(exit) = leg else {
            return ahead / self.atlas.destinations[destination].capacity;
        };
        let OpeningKind::Lift { lift, landing } = exit.opening(self.scenario()).kind else {
            return ahead / self.queues.exits[exit].rate(self.capacity(exit));
        };
        // The cars also fetch those who wait on other floors.
        let landings = self.atlas.landings[lift].iter().zip(0..);
        let others = landings.filter_map(|(opening, place)| opening.filter(|_| place != landing));
        let elsewhere = others.map(ExitId::out_of_first_room).map(|other| {
            let waiting = self.queues.exits[self.queue_for(other)].counted;
            if waiting == 0 {
                0.0
            } else {
                waiting as f32 / self.capacity(other)
            }
        });
        ahead / self.capacity(exit) + elsewhere.sum::<f32>()
    }

    /// Whether a class may take an exit.
    #[inline]
    pub(super) fn admits(&self, class: &Class, exit: ExitId, regard: Regard) -> bool {
        let scenario = self.scenario();
        let opening = exit.opening(scenario);
        let is_open = matches!(regard, Regard::AsBaked | Regard::Hazards)
            || self.closures.openness.admits(opening.kind);
        let enters = exit.leaves_first_room();
        match opening.kind {
            // The links of a class lead through no gap and no door that stops it.
            OpeningKind::Gap | OpeningKind::Door(_) => is_open,
            OpeningKind::Stairs { stairs, is_top } => {
                let stairs = &scenario.stairs[stairs];
                let is_open = is_open || scenario.is_half_landing(scenario.network.map_of(opening));
                stairs.portals[2 * usize::from(is_top) + usize::from(!enters)].is_open
                    && (!enters || (is_open && scenario.may_use(class.agent, stairs)))
            }
            OpeningKind::Lift { lift, .. } => {
                is_open && scenario.lifts[lift].takes(class.agent, class.radius)
            }
        }
    }
}
