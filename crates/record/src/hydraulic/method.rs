//! The order of the work, and the observer that gathers what it needs.

use super::closures::{Closures, Standing};
use super::figures::{Hydraulic, LeftOut, Stretch, rounded};
use super::listing::Listing;
use super::network::Network;
use super::parties::{Crowd, Party, Wish};
use super::queues;
use super::roll::Roll;
use super::sharing::Sharing;
use crate::places::Places;
use std::collections::BTreeSet;
use std::sync::OnceLock;
use throng_bundle::{GoalId, Scenario};
use throng_runtime::Simulation;

/// It must see the simulation after every step.
#[derive(Clone)]
pub(crate) struct HandCalculation {
    /// None if the scenario is no evacuation.
    roll: Option<Roll>,
    closures: Closures,
    /// A finished run is summed up several times.
    result: OnceLock<Option<Hydraulic>>,
}

impl HandCalculation {
    pub(crate) fn new(scenario: &Scenario) -> HandCalculation {
        HandCalculation {
            roll: Roll::of(scenario),
            closures: Closures::new(scenario),
            result: OnceLock::new(),
        }
    }

    pub(crate) fn observe(&mut self, simulation: &Simulation) {
        let Some(roll) = &mut self.roll else { return };
        roll.observe(simulation);
        let time = simulation.time();
        for event in simulation.events() {
            self.closures.note(event, time);
        }
        self.result.take();
    }

    /// None until the run has finished, and if nobody walks to an exit.
    pub(crate) fn result(&self, simulation: &Simulation) -> Option<Hydraulic> {
        let roll = self.roll.as_ref().filter(|_| simulation.is_finished())?;
        // The work uses the thread pool, so no thread may wait here for another.
        if let Some(known) = self.result.get() {
            return known.clone();
        }
        let result = self.work_out(roll, simulation);
        self.result.get_or_init(|| result).clone()
    }

    fn work_out(&self, roll: &Roll, simulation: &Simulation) -> Option<Hydraulic> {
        let bundle = simulation.bundle();
        let scenario = &bundle.scenario;
        let Crowd {
            wishes,
            mut parties,
            no_exit,
            no_room,
        } = Crowd::of(bundle, roll);
        let goals: BTreeSet<GoalId> = wishes.iter().flat_map(|wish| wish.goals.clone()).collect();
        let network = Network::new(bundle, goals.into_iter(), &self.closures, simulation.time());
        let stranded = Sharing::new(&network, &wishes).assign(&mut parties);
        let last_walker = queues::last_walker(&network, &parties)?;
        let uses = queues::uses(&network, &parties);

        let listing = Listing {
            network: &network,
            uses: &uses,
            places: Places::of(bundle),
        };
        let ranking = listing.ranking();
        let (by_lift, no_way): (Vec<&Party>, Vec<&Party>) =
            (stranded.iter()).partition(|party| has_lift(&network, party, &wishes[party.wish]));
        let mut result = Hydraulic {
            people: headcount(&parties),
            left_out: LeftOut {
                by_lift: headcount(by_lift),
                no_way: headcount(no_way) + no_room,
                no_exit,
            },
            elements: listing.elements(&ranking, &parties),
            queue: ranking.first().and_then(|&id| uses[id].queue.clone()),
            last_walker,
            shut: listing.named(|standing| matches!(standing, Standing::Shut | Standing::Lost)),
            taken_as_open: listing.named(|standing| matches!(standing, Standing::OpenFrom(_))),
            last_out: roll.last_out(scenario),
            ..Hydraulic::default()
        };
        add_up(&mut result);
        Some(result)
    }
}

fn headcount<'a>(parties: impl IntoIterator<Item = &'a Party>) -> u32 {
    parties.into_iter().map(|party| party.people).sum()
}

/// Whether a lift that takes a party stops on their floor.
fn has_lift(network: &Network, party: &Party, wish: &Wish) -> bool {
    let scenario = &network.bundle.scenario;
    let radius = scenario.agents[wish.agent].largest_radius;
    let map = network.map_of(party.start.room);
    let mut lifts = scenario.lifts.iter();
    lifts.any(|lift| lift.takes(wish.agent, radius) && lift.landing_on(map).is_some())
}

/// Fills in the time and its parts from the later of the two cases.
fn add_up(result: &mut Hydraulic) {
    let walker = &result.last_walker;
    match result
        .queue
        .as_ref()
        .filter(|queue| queue.time >= walker.time)
    {
        Some(queue) => {
            let travel = Stretch::time_of(&queue.approach) + Stretch::time_of(&queue.onward);
            result.evacuation_time = queue.time;
            result.governs = result.elements.first().map(|first| first.name.clone());
            result.pre_movement = queue.pre_movement;
            result.travel = rounded(travel);
            result.flow = rounded(queue.shut + queue.passage_time);
        }
        None => {
            result.evacuation_time = walker.time;
            result.pre_movement = walker.pre_movement;
            result.travel = rounded(Stretch::time_of(&walker.way));
        }
    }
}
