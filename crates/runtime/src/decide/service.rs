//! `go` at a service point: finding the end of the line, moving up in it, and being served.

use super::statements::Flow;
use super::thinker::Thinker;
use crate::body::Intent;
use crate::mind::Frame;
use crate::queues::{Request, Standing, Ticket};
use throng_bundle::Service;
use throng_layers::{Field, Vec2};

/// From this far off, in metres, a person heads straight for the end of the line if the way is clear.
const SIGHT: f32 = 15.0;
/// This near to the end, they join.
const JOINING: f32 = 1.2;
/// This near to a place of the line or to a server's spot, they have reached it.
const THERE: f32 = 0.3;
/// Seconds between two looks at the line. It is also about the time that people take to move up.
const GLANCE: f64 = 0.4;
/// Seconds after being called from which anywhere within [`JOINING`] of the spot will do, in case it is blocked.
const PATIENCE: f64 = 6.0;

impl Thinker<'_> {
    fn can_walk_to(&self, p: Vec2) -> bool {
        let (body, world) = (&self.body, self.world);
        body.position.distance(p) < SIGHT
            && world.bundle.terrains.raw[body.map as usize].has_clear_way(
                body.position,
                p,
                self.girth(),
            )
            && !world.surroundings.obstructs(world.bundle, body, p)
    }

    fn is_within(&self, range: f32, p: Vec2) -> bool {
        self.body.position.distance(p) < range && self.can_walk_to(p)
    }

    /// Whether doors or hazards have cut a route that could be walked from here.
    fn has_lost_way(&self, route: u32) -> bool {
        let (bundle, routes) = (self.world.bundle, &self.world.surroundings.routes);
        let leads = |field: &Field| {
            field
                .distance_at(
                    &bundle.terrains.raw[self.body.map as usize],
                    self.body.position,
                )
                .is_some()
        };
        routes.epoch > 0 && !leads(routes.clear(route)) && leads(&bundle.fields.raw[route as usize])
    }

    /// None if the service time is not a finite number.
    pub(super) fn visit(&mut self, goal: u32, service: &Service) -> Option<Flow> {
        self.wake_at(self.world.clock.after(GLANCE));
        if self
            .mind
            .extras
            .ticket
            .as_ref()
            .is_some_and(|ticket| ticket.goal != goal)
        {
            self.quit(false);
        }
        let route = self.scenario.goals.raw[goal as usize].routes.raw[self.body.agent as usize];
        let is_served = self
            .mind
            .extras
            .ticket
            .as_ref()
            .is_some_and(|ticket| ticket.served_until.is_some());
        if !is_served && self.has_lost_way(route.0) {
            self.quit(false);
            self.intent = Intent::Follow(route.0);
            return Some(Flow::Waits);
        }
        let Some(mut ticket) = self
            .mind
            .extras
            .ticket
            .as_deref()
            .copied()
            .or_else(|| self.approach(goal, service))
        else {
            return Some(Flow::Waits);
        };
        let servers = self.scenario.goals.raw[goal as usize].spots.len();
        match self.world.queues[goal as usize].find(ticket.number) {
            Standing::Line(position) => {
                self.walk_along(&service.places, &mut ticket, position);
                if position < servers || ticket.number.0 == self.now() {
                    self.wake_at(0);
                }
            }
            Standing::Server(server) => self.be_served(service, &mut ticket, server)?,
        }
        **self.mind.extras.ticket.get_or_insert_with(|| ticket.into()) = ticket;
        if ticket.served_until.is_some_and(|until| until <= self.now()) {
            self.quit(true);
            return Some(Flow::Done);
        }
        Some(Flow::Waits)
    }

    /// Makes for the end of the line, and gives a ticket on joining it.
    fn approach(&mut self, index: u32, service: &Service) -> Option<Ticket> {
        let (goal, places) = (&self.scenario.goals.raw[index as usize], &service.places);
        let end = self.world.queues[index as usize]
            .length()
            .min(places.len() - 1);
        let place = if self.can_walk_to(places[end]) {
            self.intent = Intent::Toward(places[end]);
            self.is_within(JOINING, places[end]).then_some(end)?
        } else {
            // The end is out of sight: go to where the line can be entered, or join on coming across it.
            let routes = service
                .entrance
                .as_ref()
                .map_or(&goal.routes, |entrance| &entrance.routes);
            let entry = (service.drawn as usize).clamp(1, places.len()) - 1;
            let met = (entry..=end)
                .rev()
                .find(|&place| self.is_within(JOINING, places[place]));
            met.or(self
                .has_come_by(routes.raw[self.body.agent as usize].0)
                .then_some(entry))?
        };
        let number = (self.now(), self.body.id);
        self.output.requests.push((number, index, Request::Join));
        Some(Ticket {
            goal: index,
            number,
            place,
            called: None,
            served_until: None,
        })
    }

    /// Goes straight to its place if it can, and else from place to place.
    fn walk_along(&mut self, places: &[Vec2], ticket: &mut Ticket, position: usize) {
        let own = position.min(places.len() - 1);
        if ticket.place != own {
            // Cutting across would go through the people in a winding line.
            let is_short_cut = own.abs_diff(ticket.place) as f32 * 0.3
                > self.body.position.distance(places[own]) + 1.0;
            let next = if own < ticket.place {
                ticket.place - 1
            } else {
                ticket.place + 1
            };
            if self.can_walk_to(places[own]) && !is_short_cut {
                ticket.place = own;
            } else if self.is_within(JOINING, places[next])
                || self.is_within(THERE, places[ticket.place])
            {
                ticket.place = next;
            }
            self.wake_at(0);
        }
        self.intent = Intent::Toward(places[ticket.place]);
        if !self.can_walk_to(places[ticket.place]) {
            // Pushed round a corner: find the line again.
            let found = (0..places.len())
                .filter(|&place| self.is_within(3.0, places[place]))
                .min_by_key(|place| place.abs_diff(own));
            match found {
                Some(place) => (ticket.place, self.intent) = (place, Intent::Toward(places[place])),
                None => {
                    self.intent = Intent::Follow(
                        self.scenario.goals.raw[ticket.goal as usize].routes.raw
                            [self.body.agent as usize]
                            .0,
                    )
                }
            }
        }
    }

    fn be_served(&mut self, service: &Service, ticket: &mut Ticket, server: usize) -> Option<()> {
        let (goal, clock) = (
            &self.scenario.goals.raw[ticket.goal as usize],
            self.world.clock,
        );
        let (spot, called) = (
            goal.spots[server],
            *ticket.called.get_or_insert(clock.steps),
        );
        let range = if clock.steps - called > clock.steps_in(PATIENCE) {
            JOINING
        } else {
            THERE
        };
        if ticket.served_until.is_none() {
            self.wake_at(0);
            let is_there = match (self.can_walk_to(spot), ticket.place) {
                (true, _) => {
                    self.intent = Intent::Toward(spot);
                    self.is_within(range, spot)
                }
                (false, 0) => self.has_come_by(goal.routes.raw[self.body.agent as usize].0),
                (false, _) => {
                    self.walk_along(&service.places, ticket, 0);
                    false
                }
            };
            if is_there {
                // Each member of a group takes a time of their own.
                let was_planning = std::mem::take(&mut self.is_planning);
                let time = self.finite(&service.duration);
                self.is_planning = was_planning;
                ticket.served_until = Some(clock.after(time?));
            }
        }
        if let Some(until) = ticket.served_until {
            self.intent = Intent::Hold;
            self.wake_at(until);
        }
        Some(())
    }

    fn quit(&mut self, served: bool) {
        if let Some(ticket) = self
            .mind
            .extras
            .if_any()
            .and_then(|extras| extras.ticket.take())
        {
            self.output
                .requests
                .push((ticket.number, ticket.goal, Request::Quit(served)));
        }
    }

    /// One who has gone off elsewhere loses their place. One whom a callback only makes wait keeps it.
    pub(super) fn give_up_stale_ticket(&mut self) {
        let depth = if self.intent == Intent::Stand {
            usize::MAX
        } else {
            1
        };
        let goal = || {
            self.mind
                .frames
                .iter()
                .rev()
                .take(depth)
                .find_map(Frame::goal)
        };
        if self
            .mind
            .extras
            .ticket
            .as_ref()
            .is_some_and(|ticket| goal() != Some(ticket.goal))
        {
            self.quit(false);
        }
    }
}
