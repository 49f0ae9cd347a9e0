//! The building as a reader thinks of it: floors, and the stairways between them.
//!
//! A scenario has a map for every flight and half landing. Here those belong to their stairway,
//! whether a `stairwell` made them or the author wrote each one out.

use std::collections::HashSet;
use throng_bundle::{Bundle, MapId, Scenario, StairsId, Table};
use throng_layers::Mouth;

/// A map between flights is a landing up to this area, in square metres.
const LARGEST_LANDING: f64 = 40.0;
/// A flight continues another across a floor if their ends are this near, in metres.
const SAME_WELL: f32 = 4.0;

#[derive(Clone, Debug)]
pub struct Places {
    /// Building by building, from the lowest to the highest.
    pub floors: Vec<MapId>,
    /// Every flight is in exactly one.
    pub stairways: Vec<Stairway>,
    owners: Table<MapId, Place>,
}

/// What a map is a part of, as an index into the lists of [`Places`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Floor(usize),
    Stairway(usize),
}

/// A stairwell, a run of flights and landings, or one flight alone.
#[derive(Clone, Debug)]
pub struct Stairway {
    pub name: String,
    /// From the lowest to the highest, as are the two lists below.
    pub flights: Vec<StairsId>,
    /// The maps between its flights that are no floors.
    pub landings: Vec<MapId>,
    /// The floors that it serves.
    pub floors: Vec<MapId>,
}

impl Places {
    pub fn of(bundle: &Bundle) -> Places {
        let scenario = &bundle.scenario;
        let is_landing = landings(bundle);
        let is_floor = |&map: &MapId| scenario.maps[map].flight.is_none() && !is_landing[map];
        let mut floors: Vec<MapId> = scenario.maps.keys().filter(is_floor).collect();
        sort_upward(scenario, &mut floors);

        let mut taken: HashSet<String> = (scenario.stairs.iter())
            .map(|stairs| scenario.maps[stairs.map].name.clone())
            .chain(scenario.stairwells.iter().map(|well| well.name.clone()))
            .collect();
        let stairways: Vec<Stairway> = runs_of_flights(scenario, &is_landing)
            .into_iter()
            .map(|run| Stairway::new(scenario, run, &is_landing, &mut taken))
            .collect();

        let mut owners: Table<MapId, Place> = vec![Place::Floor(0); scenario.maps.len()].into();
        for (number, &map) in floors.iter().enumerate() {
            owners[map] = Place::Floor(number);
        }
        for (number, stairway) in stairways.iter().enumerate() {
            let flights = stairway.flights.iter().map(|&id| scenario.stairs[id].map);
            for map in flights.chain(stairway.landings.iter().copied()) {
                owners[map] = Place::Stairway(number);
            }
        }
        Places {
            floors,
            stairways,
            owners,
        }
    }

    pub fn owner(&self, map: MapId) -> Place {
        self.owners[map]
    }

    /// The name of the floor that a map is, or of the stairway that it is part of.
    pub fn name<'a>(&'a self, scenario: &'a Scenario, map: MapId) -> &'a str {
        match self.owner(map) {
            Place::Floor(_) => &scenario.maps[map].name,
            Place::Stairway(number) => &self.stairways[number].name,
        }
    }
}

/// Flights that belong together, and the name of their `stairwell` if they have one.
struct Run {
    declared: Option<String>,
    flights: Vec<StairsId>,
}

impl Stairway {
    fn new(
        scenario: &Scenario,
        run: Run,
        is_landing: &Table<MapId, bool>,
        taken: &mut HashSet<String>,
    ) -> Stairway {
        let mut flights = run.flights;
        let foot = |id: StairsId| scenario.maps[ends(scenario, id)[0].map].elevation;
        flights.sort_by(|&a, &b| foot(a).total_cmp(&foot(b)));
        let mut maps: Vec<MapId> = (flights.iter())
            .flat_map(|&id| ends(scenario, id).map(|end| end.map))
            .collect();
        sort_upward(scenario, &mut maps);
        maps.dedup();
        let (landings, floors) = maps.into_iter().partition(|&map| is_landing[map]);
        let names: Vec<&str> = (flights.iter())
            .map(|&id| scenario.maps[scenario.stairs[id].map].name.as_str())
            .collect();
        Stairway {
            name: run.declared.unwrap_or_else(|| shared_name(&names, taken)),
            flights,
            landings,
            floors,
        }
    }
}

fn sort_upward(scenario: &Scenario, maps: &mut [MapId]) {
    maps.sort_by(|&a, &b| {
        let [one, other] = [a, b].map(|map| &scenario.maps[map]);
        (one.building.cmp(&other.building))
            .then(one.elevation.total_cmp(&other.elevation))
            .then(a.cmp(&b))
    });
}

/// Where a flight meets its two maps, the lower first.
fn ends(scenario: &Scenario, id: StairsId) -> [Mouth; 2] {
    let stairs = &scenario.stairs[id];
    let [bottom, top] = [0, 2].map(|portal| stairs.portals[portal].from);
    if stairs.rise < 0.0 {
        [top, bottom]
    } else {
        [bottom, top]
    }
}

/// For each map, whether it is small and does nothing but join flights.
fn landings(bundle: &Bundle) -> Table<MapId, bool> {
    let scenario = &bundle.scenario;
    let mut flights: Table<MapId, u32> = vec![0; scenario.maps.len()].into();
    for end in scenario.stairs.keys().flat_map(|id| ends(scenario, id)) {
        flights[end.map] += 1;
    }
    let stops = scenario.lifts.iter().flat_map(|lift| &lift.landings);
    let in_use = (scenario.spawns.iter().map(|spawn| spawn.map))
        .chain(scenario.goals.iter().map(|goal| goal.map))
        .chain(stops.map(|landing| landing.map));
    for map in in_use {
        flights[map] = 0;
    }
    let is_small = |map: MapId| bundle.terrains[map].outline.area() <= LARGEST_LANDING;
    let mut landings: Table<MapId, bool> = (flights.iter_enumerated())
        .map(|(map, &count)| count >= 2 && is_small(map))
        .collect();
    for storey in scenario.stairwells.iter().flat_map(|well| &well.storeys) {
        landings[storey.half_landing] = true;
    }
    landings
}

/// The declared stairwells, and then the other flights, grouped by what they continue.
fn runs_of_flights(scenario: &Scenario, is_landing: &Table<MapId, bool>) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut is_placed: Table<StairsId, bool> = vec![false; scenario.stairs.len()].into();
    for well in &scenario.stairwells {
        let storeys = well.storeys.iter();
        let flights: Vec<StairsId> = storeys.flat_map(|each| [each.lower, each.upper]).collect();
        flights.iter().for_each(|&id| is_placed[id] = true);
        let declared = Some(well.name.clone());
        runs.push(Run { declared, flights });
    }
    let mut meeting: Table<MapId, Vec<StairsId>> = vec![Vec::new(); scenario.maps.len()].into();
    for id in scenario.stairs.keys() {
        for end in ends(scenario, id) {
            meeting[end.map].push(id);
        }
    }
    for first in scenario.stairs.keys() {
        if std::mem::replace(&mut is_placed[first], true) {
            continue;
        }
        let mut flights = vec![first];
        let mut visited = 0;
        while let Some(&flight) = flights.get(visited) {
            visited += 1;
            for end in ends(scenario, flight) {
                for &other in &meeting[end.map] {
                    let is_joined = is_landing[end.map]
                        || continues(scenario, flight, other)
                        || continues(scenario, other, flight);
                    if is_joined && !std::mem::replace(&mut is_placed[other], true) {
                        flights.push(other);
                    }
                }
            }
        }
        let declared = None;
        runs.push(Run { declared, flights });
    }
    runs
}

/// Whether one flight of steps goes on upward from about where another ends.
fn continues(scenario: &Scenario, lower: StairsId, upper: StairsId) -> bool {
    let [_, head] = ends(scenario, lower);
    let [foot, _] = ends(scenario, upper);
    let have_steps = [lower, upper].map(|id| scenario.stairs[id].has_fixed_steps());
    head.map == foot.map
        && have_steps == [true; 2]
        && (head.middle - foot.middle).length() <= SAME_WELL
}

/// `west` for `west1a` and `west1b`, or `a to c` for names with nothing in common.
fn shared_name(names: &[&str], taken: &mut HashSet<String>) -> String {
    let [first, .., last] = names else {
        return names.concat();
    };
    let mut stem = *first;
    while !names.iter().all(|name| name.starts_with(stem)) {
        stem = &stem[..stem.floor_char_boundary(stem.len() - 1)];
    }
    let before_index = stem.split('[').next().unwrap_or_default();
    let stem = before_index.trim_end_matches(|c: char| !c.is_alphabetic());
    if stem.len() > 1 && taken.insert(stem.to_owned()) {
        stem.to_owned()
    } else {
        format!("{first} to {last}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_flights_is_named_by_what_their_names_share() {
        let mut taken = HashSet::new();
        let mut name = |names: &[&str]| shared_name(names, &mut taken);
        assert_eq!(name(&["steps"]), "steps");
        assert_eq!(name(&["west1a", "west1b", "west12a"]), "west");
        assert_eq!(name(&["core[1, a]", "core[1, b]"]), "core");
        assert_eq!(name(&["lower", "upper"]), "lower to upper");
        assert_eq!(name(&["west_3", "west_4"]), "west_3 to west_4");
    }
}
