//! `flows: sfpe`: holds each door, gap, flight and exit to the handbook's flow.
//!
//! A *meter* earns credit at that flow, and spends one on each person. Whoever steps over its line
//! while it has none is put back where the step began. That needs nothing of the movement model,
//! and it closes no way: the credit comes whether or not anyone moves.

use crate::cells::Cells;
use crate::column::Row;
use crate::people::{Body, PersonId};
use crate::state::State;
use crate::surroundings::Meter;
use throng_bundle::{Bundle, Component, Entry, Flows, GoalId, Location};
use throng_layers::{Field, Segment, Vec2};

/// While people keep coming, a meter saves up the credit of so many seconds. Without that, each
/// stumble at the head of a queue would be lost for good.
const SAVED: f64 = 2.0;
/// Someone who has been let through may step to and fro within this distance, in metres.
const AT_THE_LINE: f32 = 1.2;
/// A flight is metered this far before its first step, in metres, so that no cell's centre lies on
/// the line.
const HAIR: f32 = 0.0013;

/// The components that have a meter. A door whose `max_flow` is the lower limit needs none.
pub(crate) fn metered(bundle: &Bundle) -> Vec<Component> {
    if bundle.scenario.network.flows == Flows::Measured {
        return Vec::new();
    }
    let mut components = bundle.components();
    components.retain(|component| component.flow() >= component.flow_by_width());
    components
}

/// To be called after a move and before anyone is carried over the end of a flight, with the cells
/// as they were before the move.
pub(crate) fn run(bundle: &Bundle, components: &[Component], cells: &Cells, state: &mut State) {
    let mut meters = std::mem::take(&mut state.surroundings.meters);
    meters.resize_with(components.len(), Meter::default);
    for (component, meter) in components.iter().zip(&mut meters) {
        let mut gate = Gate {
            bundle,
            components,
            component,
            state,
        };
        gate.admit(meter, cells);
    }
    state.surroundings.meters = meters;
}

/// One component in one step.
struct Gate<'a> {
    bundle: &'a Bundle,
    components: &'a [Component],
    component: &'a Component,
    state: &'a mut State,
}

impl Gate<'_> {
    fn admit(&mut self, meter: &mut Meter, cells: &Cells) {
        let near = self.people_near(cells);
        let flow = self.component.flow();
        let earned = flow * self.state.clock.step;
        // A pause is not followed by a burst.
        let is_in_use = meter.has_been_used && !near.is_empty();
        let most_saved = if is_in_use { flow * SAVED } else { 0.0 };
        meter.has_been_used = is_in_use;
        meter.saved = (meter.saved + earned).min(most_saved + earned);

        let id_of = |row: Row| self.state.people.identities[row].id;
        let is_near = |id: &PersonId| near.iter().any(|&row| id_of(row) == *id);
        meter.passes.retain(is_near);
        meter.waiting.retain(is_near);
        let mut entering: Vec<(PersonId, Row)> = (near.iter())
            .filter(|&&row| self.enters(row))
            .map(|&row| (id_of(row), row))
            .filter(|(id, _)| !meter.passes.contains(id))
            .collect();
        entering.sort_by_key(|&(id, _)| (meter.place_in_line(id), id));
        for (id, row) in entering {
            if meter.saved < -1e-9 && self.put_back(row) {
                meter.hold(id);
            } else {
                meter.let_through(id);
            }
        }
    }

    fn people_near(&self, cells: &Cells) -> Vec<Row> {
        let bodies = &self.state.people.bodies;
        let near_entry = |&Entry { map, line }: &Entry| {
            let rows = cells.within(map, line.bounds().grown(Field::NEAR));
            rows.filter(move |&row| {
                let body = &bodies[row];
                body.is_here() && body.map == map && distance(line, body.position) < AT_THE_LINE
            })
        };
        let mut rows: Vec<Row> = self.component.entries.iter().flat_map(near_entry).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    fn enters(&self, row: Row) -> bool {
        let body = &self.state.people.bodies[row];
        let entries = self.component.entries.iter();
        let mut lines = entries.filter_map(|entry| (entry.map == body.map).then_some(entry.line));
        match self.component.location {
            Location::Opening(_) => {
                lines.any(|line| crosses(body, line) || crosses(body, Segment::new(line.b, line.a)))
            }
            Location::Flight(_) => lines.any(|line| {
                let back = line.along().unit_or(Vec2::ZERO).left() * HAIR;
                crosses(body, Segment::new(line.a + back, line.b + back))
            }),
            Location::Edge(goal) => body.arrived && self.arrives_here(row, goal),
        }
    }

    /// Whether someone who has just arrived did so at this stretch of this goal's edge.
    fn arrives_here(&self, row: Row, goal: GoalId) -> bool {
        let person = self.state.people.get(row);
        let body = person.body;
        let route = person.intent.aim.route();
        let distance_to = |component: &Component| {
            let lines = component.entries.iter().map(|entry| entry.line);
            let distances = lines.map(|line| distance(line, body.position));
            distances.fold(f32::INFINITY, f32::min)
        };
        let own = distance_to(self.component);
        let mut edges =
            (self.components.iter()).filter(|other| other.location == Location::Edge(goal));
        route.is_some_and(|route| self.bundle.scenario.routes[route].goal == goal)
            && body.position != body.previous
            && edges.all(|edge| distance_to(edge) >= own)
    }

    /// Undoes someone's step, unless another has taken the cell that they left.
    fn put_back(&mut self, row: Row) -> bool {
        let footing = self.state.movement.model().footing(self.bundle);
        let people = &mut self.state.people;
        let body = &mut people.bodies[row];
        if !footing.is_vacant(body.map, body.previous, || true) {
            return false;
        }
        footing.vacate(body);
        body.position = body.previous;
        body.hindered = true;
        body.arrived = false;
        footing.occupy(body, people.intents[row].aim);
        true
    }
}

fn distance(line: Segment, p: Vec2) -> f32 {
    line.nearest(p).distance(p)
}

/// Whether a body's last step led from the left of a line to its right.
fn crosses(body: &Body, line: Segment) -> bool {
    line.side(body.previous) >= 0.0
        && line.side(body.position) < 0.0
        && line.meets(Segment::new(body.previous, body.position))
}
