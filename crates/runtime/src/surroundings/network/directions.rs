//! What someone learns from being told of a way out, by a sign or by their own past.

use super::atlas::DestinationId;
use super::exits::{ExitId, Leg, PartId};
use super::facts::Mark;
use super::graph::{Regard, USUAL_SPEED};
use super::landmarks::{Approach, Landmarks};
use super::view::{Standpoint, View};
use throng_bundle::{AgentTypeId, DoorId, GoalId, MapId, OpeningKind, RoomId, RouteId, WayOut};
use throng_layers::Vec2;

/// Tells people of one type the shortest ways out, as they are with nothing in them.
pub(super) struct Directions<'a> {
    /// That of someone who knows all.
    pub view: View<'a>,
    pub landmarks: &'a Landmarks,
    pub agent: AgentTypeId,
}

/// A way out, and its length in metres.
struct Measured {
    approach: Approach,
    metres: f32,
}

fn shortest(ways: impl Iterator<Item = Measured>) -> Option<Approach> {
    Some(ways.min_by(|a, b| a.metres.total_cmp(&b.metres))?.approach)
}

impl Directions<'_> {
    /// All that someone knows who is familiar with a way out.
    pub(super) fn all_about(&self, way_out: WayOut) -> Vec<Mark> {
        match way_out {
            WayOut::Door(door) => self.through(door),
            WayOut::Goal(goal) => {
                let parts = &self.view.graph.atlas.parts;
                let own = parts.keys().filter(|&part| parts[part].goal == goal);
                own.flat_map(|part| self.with_all_entries(part)).collect()
            }
        }
    }

    /// The nearest way out from a point: to one goal, or to any.
    pub(super) fn nearest(&self, goal: Option<GoalId>, map: MapId, p: Vec2) -> Option<Approach> {
        let routes = self.routes_on(map).filter(|&route| {
            goal.is_none_or(|goal| self.view.graph.scenario().routes[route].goal == goal)
        });
        shortest(routes.filter_map(|route| {
            let from = self.view.standpoint(route, p, USUAL_SPEED)?;
            let way = self.view.best(from, Regard::AsBaked)?;
            let approach = match way.leg {
                Leg::Through(exit) => self.approach_by(from.destination, exit)?,
                Leg::ToGoal | Leg::ToPart(_) => Approach {
                    part: self.nearest_part(from)?,
                    entry: None,
                },
            };
            let metres = way.walk + way.beyond;
            Some(Measured { approach, metres })
        }))
    }

    /// The nearest way out through a door.
    pub(super) fn through(&self, id: DoorId) -> Vec<Mark> {
        let graph = &self.view.graph;
        let scenario = graph.scenario();
        let door = &scenario.obstacles.doors[id];
        let is_own = |exit: &ExitId| exit.opening(scenario).kind == OpeningKind::Door(id);
        let exits: Vec<ExitId> = ExitId::all(scenario).filter(is_own).collect();
        let ways = self.routes_on(door.map).flat_map(|route| {
            let destination = graph.atlas.destination_of[route];
            exits.iter().filter_map(move |&exit| {
                Some(Measured {
                    metres: self.view.beyond(destination, exit, Regard::AsBaked)?.metres,
                    approach: self.approach_by(destination, exit)?,
                })
            })
        });
        let bounds = door.area.bounds();
        let middle = (bounds.min + bounds.max) * 0.5;
        let Some(approach) = shortest(ways).or_else(|| self.nearest(None, door.map, middle)) else {
            return Vec::new();
        };
        // A door that stands in its goal's own room is reached by any way into that room.
        let is_dead_end = |entry: ExitId| graph.atlas.exits[entry.room_before(scenario)].len() == 1;
        if approach.entry.is_none_or(is_dead_end) {
            return self.with_all_entries(approach.part).collect();
        }
        approach.marks().collect()
    }

    fn with_all_entries(&self, part: PartId) -> impl Iterator<Item = Mark> {
        let rooms = self.landmarks.parts_in.iter_enumerated();
        let own = rooms.filter(move |(_, parts)| parts.contains(&part));
        let exits = own.flat_map(|(room, _)| &self.view.graph.atlas.exits[room]);
        let entries = exits.map(|exit| Mark::Entry(exit.reversed()));
        entries.chain([Mark::Part(part)])
    }

    /// The type's routes on a map to the goals that are exits.
    fn routes_on(&self, map: MapId) -> impl Iterator<Item = RouteId> {
        let scenario = self.view.graph.scenario();
        let parts = self
            .view
            .graph
            .atlas
            .parts
            .raw
            .chunk_by(|a, b| a.goal == b.goal);
        parts.filter_map(move |parts| {
            scenario.route_on(scenario.goals[parts[0].goal].routes[self.agent], map)
        })
    }

    /// Where the shortest way through an exit ends.
    fn approach_by(&self, destination: DestinationId, exit: ExitId) -> Option<Approach> {
        let next = |&exit: &ExitId| self.view.beyond(destination, exit, Regard::AsBaked)?.next;
        let entry = std::iter::successors(Some(exit), next).last()?;
        let graph = &self.view.graph;
        let room: RoomId = entry.room_after(graph.scenario());
        let way_back = graph
            .atlas
            .class_of(destination)
            .way(graph.bundle, entry.reversed());
        let way_in = graph.atlas.class_of(destination).way(graph.bundle, entry);
        let beyond_line = way_in.threshold.steps.first().map(|step| step.to);
        let from = Standpoint {
            destination,
            room,
            cell: way_back.last_cells().next().or(beyond_line)?,
            speed: USUAL_SPEED,
        };
        Some(Approach {
            part: self.nearest_part(from)?,
            entry: Some(entry),
        })
    }

    /// Of the parts in a room, the one that is the shortest walk away.
    fn nearest_part(&self, from: Standpoint) -> Option<PartId> {
        let graph = &self.view.graph;
        let ends = graph.atlas.part_ends(graph.bundle, from.destination).iter();
        let parts = ends.filter(|end| end.room == from.room).map(|end| end.part);
        let walk = |&part: &PartId| self.view.walk(from, Leg::ToPart(part), Regard::AsBaked);
        parts.min_by(|a, b| walk(a).total_cmp(&walk(b)))
    }
}
