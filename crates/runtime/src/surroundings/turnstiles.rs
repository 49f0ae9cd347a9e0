//! Doors with a `max_flow` let in the nearest of those who want to enter, as fast as they may.

use super::doors::{DoorState, Pass};
use super::world::World;
use crate::people::{Aim, People, PersonId, PersonRef};
use crate::random::{mix, share_from};
use throng_bundle::Door;
use throng_layers::Vec2;

/// From how far off someone can be let in, in metres.
const APPROACH: f32 = 0.7;
/// Seconds after which a pass that has not been used is void.
const PASS_TIME: f64 = 4.0;

pub(super) struct Turnstile<'a> {
    pub world: World<'a>,
    pub people: &'a People,
    pub door: &'a Door,
    /// In people per second.
    pub flow: f64,
}

impl<'a> Turnstile<'a> {
    pub(super) fn admit(&self, state: &mut DoorState) {
        let clock = self.world.clock;
        state.passes.retain_mut(|pass| self.is_still_valid(pass));
        // Credit is not saved up, or a pause would be followed by a burst.
        let earned = self.flow * clock.step;
        state.credit = if clock.steps == 0 {
            1.0
        } else {
            (state.credit + earned).min(1.0 + earned)
        };
        while state.credit >= 1.0 - 1e-9 && !state.closed {
            let Some(holder) = self.next_in_line(state) else {
                state.credit = 1.0 - earned;
                break;
            };
            state.passes.push(Pass {
                holder,
                lapses: clock.after(PASS_TIME),
                has_entered: false,
            });
            state.credit -= 1.0;
        }
    }

    fn cell_size(&self) -> f32 {
        self.world.terrain(self.door.map).grid.cell()
    }

    fn reach(&self) -> f32 {
        APPROACH.max(1.5 * self.cell_size())
    }

    fn people_near(&self) -> impl Iterator<Item = PersonRef<'a>> {
        let people = self.people;
        let rect = self.door.area.bounds().grown(2.0 * self.reach() + 1.0);
        let rows = self
            .world
            .cells
            .once_within(self.door.map, rect, &people.bodies);
        rows.map(|row| people.get(row))
            .filter(|person| person.body.is_here())
    }

    fn is_still_valid(&self, pass: &mut Pass) -> bool {
        let holder = self
            .people_near()
            .find(|person| person.identity.id == pass.holder);
        let Some(PersonRef { body, .. }) = holder else {
            return false;
        };
        let area = &self.door.area;
        let is_inside = area.contains(body.position);
        pass.has_entered |= is_inside || area.edges().block(body.previous, body.position);
        if pass.has_entered {
            is_inside
        } else {
            self.world.clock.steps < pass.lapses
        }
    }

    fn next_in_line(&self, state: &DoorState) -> Option<PersonId> {
        let is_waiting = |person: &PersonRef| {
            !state.has_let_in(person.identity.id) && !self.door.area.contains(person.body.position)
        };
        self.people_near()
            .filter(is_waiting)
            .filter_map(|person| Some((self.distance_of(person)?, person.identity.id)))
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map(|(_, id)| id)
    }

    /// How far someone has to walk to the door, if they are within reach and heading into it.
    fn distance_of(&self, person: PersonRef) -> Option<f32> {
        let range = self.reach() + person.body.radius;
        let edges = self.door.area.edges();
        let distance = edges.free_run(person.body.position, self.direction_of(person)?, range);
        if distance >= range {
            return None;
        }
        if !self.world.bundle.scenario.movement.snaps_to_cells() {
            return Some(distance);
        }
        // Whole rows of cells are equally near, and one side must not always win.
        let bits = mix(
            person.identity.sway_key.into(),
            self.world.clock.steps.into(),
        );
        Some(distance + share_from(bits) * self.cell_size())
    }

    /// Which way someone wants to go, whatever is in the way.
    fn direction_of(&self, person: PersonRef) -> Option<Vec2> {
        let body = person.body;
        if let Some(route) = self.world.route_of(person) {
            let field = self.world.field_for(route, person);
            let heading = field.heading_at(self.world.terrain(body.map), body.position);
            return heading
                .reaches_goal()
                .then(|| heading.direction().unwrap_or(body.facing));
        }
        match person.intent.aim {
            Aim::Hold | Aim::Stand => None,
            Aim::Toward(point) => Some((point - body.position).unit_or(Vec2::ZERO)),
            Aim::Follow(_) | Aim::Ahead | Aim::Wander => Some(body.facing),
        }
    }
}
