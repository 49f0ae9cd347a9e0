//! The occupants as the calculation takes them: where each starts, when, and for which exit.

use super::figures::{LastOut, rounded};
use throng_bundle::{AgentTypeId, GoalId, MapId, RoutineId, Scenario, Table, Timing};
use throng_layers::Vec2;
use throng_runtime::{Event, PersonId, Simulation};

/// A `go` with a `quickest` in it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Comparison {
    pub routine: RoutineId,
    pub op: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Occupant {
    pub agent: AgentTypeId,
    pub map: MapId,
    pub position: Vec2,
    /// In seconds from the start of the run.
    pub set_out: f32,
    /// The last one that they made for.
    pub goal: Option<GoalId>,
    /// The last one that they began.
    pub comparison: Option<Comparison>,
    /// The step at which they last reached a goal.
    arrived: u32,
    is_placed: bool,
    has_left: bool,
    took_lift: bool,
}

#[derive(Clone)]
pub(super) struct Roll {
    exits: Table<GoalId, bool>,
    /// In the order of their ids.
    pub occupants: Vec<Occupant>,
    /// With their own speed.
    last_out: Option<(PersonId, f32)>,
}

impl Roll {
    /// None unless the scenario is an evacuation: people leave, and none keep arriving.
    pub(super) fn of(scenario: &Scenario) -> Option<Roll> {
        let come_at_once = scenario.spawns.iter().all(|spawn| match &spawn.timing {
            Timing::Every(gap) => *gap == 0.0 || spawn.count <= 1,
            Timing::Poisson { .. } => false,
            Timing::Listed(times) => times.first() == times.last(),
        });
        let has_network = !scenario.network.rooms.is_empty();
        (come_at_once && has_network && scenario.has_exit()).then(|| Roll {
            exits: scenario.exits(),
            occupants: Vec::new(),
            last_out: None,
        })
    }

    pub(super) fn observe(&mut self, simulation: &Simulation) {
        let count = simulation.spawned() as usize;
        let mut must_place = self.occupants.len() < count;
        self.occupants.resize(count, Occupant::default());
        for event in simulation.events() {
            match *event {
                Event::SetOut {
                    id,
                    goal: Some(goal),
                } => must_place |= self.set_out(id, goal, simulation),
                Event::Compares { id, routine, op } => {
                    self.update(id, |own| own.comparison = Some(Comparison { routine, op }));
                }
                Event::Arrived { id, goal } => self.update(id, |own| {
                    own.arrived = simulation.steps();
                    // Whoever starts in their goal is never seen to set out.
                    own.goal.get_or_insert(goal);
                }),
                Event::Boarded { id, .. } => self.update(id, |own| own.took_lift = true),
                Event::Left { id } => self.update(id, |own| own.has_left = true),
                _ => {}
            }
        }
        if must_place {
            self.place(simulation);
        }
        if let Some(last) = simulation.leavers().max_by_key(|person| person.id()) {
            self.last_out = Some((last.id(), last.intended_speed()));
        }
    }

    fn update(&mut self, id: PersonId, change: impl FnOnce(&mut Occupant)) {
        if let Some(occupant) = self.occupants.get_mut(place_of(id)) {
            change(occupant);
        }
    }

    /// A journey begins with the first goal, and anew when someone breaks off or has lingered on the
    /// way to a goal that is no exit. Says whether it began anew, and so at another place.
    fn set_out(&mut self, id: PersonId, goal: GoalId, simulation: &Simulation) -> bool {
        let Some(own) = self.occupants.get_mut(place_of(id)) else {
            return false;
        };
        let before = own.goal.replace(goal);
        let walks_on = own.arrived == simulation.steps();
        let begins_anew = before.is_some_and(|before| !self.exits[before] && !walks_on);
        if before.is_none() || begins_anew {
            own.set_out = simulation.time() as f32;
        }
        own.is_placed &= !begins_anew;
        begins_anew
    }

    fn place(&mut self, simulation: &Simulation) {
        for person in simulation.people() {
            self.update(person.id(), |own| {
                if !std::mem::replace(&mut own.is_placed, true) {
                    own.agent = person.agent_type();
                    own.map = person.map();
                    own.position = person.position();
                }
            });
        }
    }

    /// The goal at which someone left, or meant to.
    pub(super) fn exit_of(&self, occupant: &Occupant) -> Option<GoalId> {
        let is_exit = |&goal: &GoalId| self.exits[goal] || occupant.has_left;
        occupant.goal.filter(is_exit)
    }

    pub(super) fn last_out(&self, scenario: &Scenario) -> Option<LastOut> {
        let (id, speed) = self.last_out?;
        let occupant = self.occupants.get(place_of(id))?;
        Some(LastOut {
            agent: scenario.agents[occupant.agent].name.clone(),
            set_out: rounded(occupant.set_out.into()),
            speed: rounded(speed.into()),
            by_lift: occupant.took_lift,
        })
    }
}

/// Ids count from 1.
fn place_of(id: PersonId) -> usize {
    usize::from(id).wrapping_sub(1)
}
