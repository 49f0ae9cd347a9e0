//! Picks the elements that are worth writing down, and names them.
//!
//! A stairway is listed by one of its flights. An element that controls someone's way has a row of
//! its own, and of the others each kind and width has one.

use super::closures::Standing;
use super::figures::{Element, rounded};
use super::network::{ComponentId, Network};
use super::parties::Party;
use super::queues::Use;
use crate::places::{Place, Places, Stairway};
use indexmap::{IndexMap, IndexSet};
use std::cmp::Ordering;
use std::collections::HashSet;
use throng_bundle::{Location, Table};

/// The most rows of elements that control, and the most rows in all.
const MOST_CONTROLLING: usize = 8;
const MOST_ROWS: usize = 12;
/// An opening comes before the edge of a goal that clears no more than this later, in seconds.
const SAME_TIME: f64 = 0.1;

pub(super) struct Listing<'a> {
    pub network: &'a Network<'a>,
    pub uses: &'a Table<ComponentId, Use>,
    pub places: Places,
}

impl Listing<'_> {
    /// The components that anyone uses, the one that clears last first.
    pub(super) fn ranking(&self) -> Vec<ComponentId> {
        let mut used: Vec<ComponentId> = self.uses.keys().collect();
        used.retain(|&id| self.uses[id].people > 0);
        used.sort_by(|&a, &b| self.compare(b, a));
        used
    }

    /// By when their queues end, and without a queue by their times of passage.
    fn compare(&self, a: ComponentId, b: ComponentId) -> Ordering {
        let merit = |id: ComponentId| {
            let handicap = if self.is_edge(id) { SAME_TIME } else { 0.0 };
            let queue = self.uses[id].queue.as_ref();
            let time = queue.map_or_else(|| self.passage_time(id), |queue| queue.time);
            (queue.is_some(), time - handicap)
        };
        let [a, b] = [a, b].map(merit);
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    }

    fn is_edge(&self, id: ComponentId) -> bool {
        matches!(self.network.components[id].location, Location::Edge(_))
    }

    fn passage_time(&self, id: ComponentId) -> f64 {
        f64::from(self.uses[id].people) / self.network.components[id].flow()
    }

    pub(super) fn elements(&self, ranking: &[ComponentId], parties: &[Party]) -> Vec<Element> {
        let controlling = self.controlling(ranking, parties);
        let mut stairways = HashSet::new();
        let mut rows = Vec::new();
        let mut others: IndexMap<_, Vec<ComponentId>> = IndexMap::new();
        for &id in ranking {
            let component = &self.network.components[id];
            if self
                .stairway(id)
                .is_some_and(|own| !stairways.insert(&own.name))
            {
                continue;
            }
            if controlling.contains(&id) && rows.len() < MOST_CONTROLLING {
                rows.push(self.element(id, true, 0));
            } else if controlling.contains(&id) || !self.is_edge(id) {
                let widths = [component.clear_width, component.flow()].map(f64::to_bits);
                others.entry((component.kind, widths)).or_default().push(id);
            }
        }
        let busiest = |alike: Vec<ComponentId>| {
            let id = *alike.iter().rev().max_by_key(|&&id| self.uses[id].people)?;
            Some(self.element(id, controlling.contains(&id), alike.len() as u32 - 1))
        };
        let mut others: Vec<Element> = others.into_values().filter_map(busiest).collect();
        others.sort_by(|a, b| b.passage_time.total_cmp(&a.passage_time));
        rows.extend(others);
        rows.truncate(MOST_ROWS);
        rows
    }

    /// The components that rank first on someone's way.
    fn controlling(&self, ranking: &[ComponentId], parties: &[Party]) -> HashSet<ComponentId> {
        let mut ranks: Table<ComponentId, usize> = vec![0; self.uses.len()].into();
        for (rank, &id) in ranking.iter().enumerate() {
            ranks[id] = rank;
        }
        let first_on_way = |party: &Party| {
            let passes = party.way.iter().map(|leg| &self.network.passes[leg.to]);
            passes
                .filter_map(|pass| pass.component)
                .min_by_key(|&id| ranks[id])
        };
        parties.iter().filter_map(first_on_way).collect()
    }

    fn element(&self, id: ComponentId, controls: bool, alike: u32) -> Element {
        let component = &self.network.components[id];
        let is_part = self.stairway(id).is_some_and(|own| own.flights.len() > 1);
        Element {
            name: self.name(id),
            kind: component.kind,
            flight: is_part.then(|| self.own_name(id)),
            controls,
            alike,
            people: self.uses[id].people,
            clear_width: component.clear_width,
            boundary_layer: rounded(component.boundary_layers),
            effective_width: rounded(component.effective_width()),
            specific_flow: component.going.specific_flow,
            calculated_flow: crate::tidy(component.flow()),
            passage_time: rounded(self.passage_time(id)),
        }
    }

    /// The names of the components whose standing is wanted.
    pub(super) fn named(&self, is_wanted: impl Fn(Standing) -> bool) -> Vec<String> {
        let standings = self.network.standings.iter_enumerated();
        let wanted = standings.filter(|&(_, &standing)| is_wanted(standing));
        let names: IndexSet<String> = wanted.map(|(id, _)| self.name(id)).collect();
        names.into_iter().collect()
    }

    fn stairway(&self, id: ComponentId) -> Option<&Stairway> {
        let Location::Flight(stairs) = self.network.components[id].location else {
            return None;
        };
        match self
            .places
            .owner(self.network.bundle.scenario.stairs[stairs].map)
        {
            Place::Stairway(number) => Some(&self.places.stairways[number]),
            Place::Floor(_) => None,
        }
    }

    /// A flight goes by the name of its stairway.
    fn name(&self, id: ComponentId) -> String {
        let stairway = self.stairway(id);
        stairway.map_or_else(|| self.own_name(id), |stairway| stairway.name.clone())
    }

    fn own_name(&self, id: ComponentId) -> String {
        let scenario = &self.network.bundle.scenario;
        let components = &self.network.components;
        let location = components[id].location;
        match (location, components[id].door) {
            (Location::Opening(opening), _) => scenario.network.openings[opening].name.clone(),
            (Location::Flight(stairs), _) => {
                scenario.maps[scenario.stairs[stairs].map].name.clone()
            }
            (Location::Edge(_), Some(door)) => scenario.obstacles.doors[door].name.clone(),
            (Location::Edge(goal), None) => {
                let goal = &scenario.goals[goal].name;
                let edges = components
                    .keys()
                    .filter(|&other| components[other].location == location);
                let edges: Vec<ComponentId> = edges.collect();
                match edges.len() {
                    1 => format!("edge of {goal}"),
                    _ => format!(
                        "edge {} of {goal}",
                        edges.partition_point(|&other| other <= id)
                    ),
                }
            }
        }
    }
}
