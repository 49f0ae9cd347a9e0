//! `go` at a service point: finding the end of the line, moving up in it, and being served.

use super::queues::{Change, Number, Request, Standing, Ticket};
use super::stack::Frame;
use super::thinker::{Flow, Thinker};
use crate::people::Aim;
use crate::surroundings::Reach;
use throng_bundle::{GoalId, RouteId, Service};
use throng_layers::{Field, Vec2};

/// From this far off, in metres, a person heads straight for the end of the line if the way is
/// clear.
const SIGHT: f32 = 15.0;
/// This near to the end, they join.
const JOINING: f32 = 1.2;
/// This near to a place of the line or to a server's spot, they have reached it.
const THERE: f32 = 0.3;
/// Seconds between two looks at the line. It is also about the time that people take to move up.
const LOOK_INTERVAL: f64 = 0.4;
/// So many seconds after being called, anywhere within [`JOINING`] of a blocked spot will do.
const PATIENCE: f64 = 6.0;

impl Thinker<'_> {
    fn can_walk_to(&self, p: Vec2) -> bool {
        let here = self.me.body.position;
        here.distance(p) < SIGHT && self.has_clear_way_to(p)
    }

    fn is_within(&self, range: f32, p: Vec2) -> bool {
        self.me.body.position.distance(p) < range && self.can_walk_to(p)
    }

    /// Whether doors or hazards have cut a route that could be walked from here.
    fn has_lost_way(&self, route: RouteId) -> bool {
        let bundle = self.world.bundle;
        let routes = &self.world.surroundings.routes;
        let leads = |field: &Field| {
            field
                .distance_at(self.terrain(), self.me.body.position)
                .is_some()
        };
        let has_way = || match self.reach(route, false, false) {
            Some(reach) => matches!(reach, Reach::Open { .. }),
            None => leads(routes.clear(route)),
        };
        routes.epoch > 0 && !has_way() && leads(&bundle.fields[route])
    }

    /// None if the service time is not a finite number.
    pub(super) fn visit(&mut self, goal: GoalId, service: &Service) -> Option<Flow> {
        self.wake_at(self.world.clock.after(LOOK_INTERVAL));
        if self
            .mind
            .extras
            .ticket
            .as_ref()
            .is_some_and(|ticket| ticket.goal != goal)
        {
            self.quit(Change::GiveUp);
        }
        let route = self.scenario.goals[goal].routes[self.me.identity.agent];
        let is_served = self
            .mind
            .extras
            .ticket
            .as_ref()
            .is_some_and(|ticket| ticket.served_until.is_some());
        if !is_served && self.has_lost_way(route) {
            self.quit(Change::GiveUp);
            self.aim = Aim::Follow(route);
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
        let servers = self.scenario.goals[goal].spots.len();
        match self.context.queues[goal].find(ticket.number) {
            Standing::Line(position) => {
                self.walk_along(&service.places, &mut ticket, position);
                if position < servers || ticket.number.joined == self.now() {
                    self.wake_next_step();
                }
            }
            Standing::Server(server) => self.be_served(service, &mut ticket, server)?,
        }
        **self.mind.extras.ticket.get_or_insert_with(|| ticket.into()) = ticket;
        if ticket.served_until.is_some_and(|until| until <= self.now()) {
            self.quit(Change::Finish);
            return Some(Flow::Done);
        }
        Some(Flow::Waits)
    }

    /// Makes for the end of the line, and gives a ticket on joining it.
    fn approach(&mut self, id: GoalId, service: &Service) -> Option<Ticket> {
        let goal = &self.scenario.goals[id];
        let places = &service.places;
        let end = self.context.queues[id].length().min(places.len() - 1);
        let place = if self.can_walk_to(places[end]) {
            self.aim = Aim::Toward(places[end]);
            self.is_within(JOINING, places[end]).then_some(end)?
        } else {
            // The end is out of sight. They go to the line's entrance, or join on coming across it.
            let routes = service
                .entrance
                .as_ref()
                .map_or(&goal.routes, |entrance| &entrance.routes);
            let entry = (service.drawn as usize).clamp(1, places.len()) - 1;
            let met = (entry..=end)
                .rev()
                .find(|&place| self.is_within(JOINING, places[place]));
            met.or(self
                .has_come_by(routes[self.me.identity.agent])
                .then_some(entry))?
        };
        let number = Number {
            joined: self.now(),
            id: self.id(),
        };
        self.output.requests.push(Request {
            goal: id,
            number,
            change: Change::Join,
        });
        Some(Ticket {
            goal: id,
            number,
            place,
            called: None,
            served_until: None,
        })
    }

    /// Goes straight to their place if they can, and else from place to place.
    fn walk_along(&mut self, places: &[Vec2], ticket: &mut Ticket, position: usize) {
        let own = position.min(places.len() - 1);
        if ticket.place != own {
            // Cutting across would go through the people in a winding line.
            let is_short_cut = own.abs_diff(ticket.place) as f32 * 0.3
                > self.me.body.position.distance(places[own]) + 1.0;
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
            self.wake_next_step();
        }
        self.aim = Aim::Toward(places[ticket.place]);
        if !self.can_walk_to(places[ticket.place]) {
            // Pushed round a corner: find the line again.
            let found = (0..places.len())
                .filter(|&place| self.is_within(3.0, places[place]))
                .min_by_key(|place| place.abs_diff(own));
            match found {
                Some(place) => {
                    ticket.place = place;
                    self.aim = Aim::Toward(places[place]);
                }
                None => {
                    self.aim =
                        Aim::Follow(self.scenario.goals[ticket.goal].routes[self.me.identity.agent])
                }
            }
        }
    }

    fn be_served(&mut self, service: &Service, ticket: &mut Ticket, server: usize) -> Option<()> {
        let goal = &self.scenario.goals[ticket.goal];
        let clock = self.world.clock;
        let spot = goal.spots[server];
        let called = *ticket.called.get_or_insert(clock.steps);
        let range = if clock.steps - called > clock.steps_in(PATIENCE) {
            JOINING
        } else {
            THERE
        };
        if ticket.served_until.is_none() {
            self.wake_next_step();
            let is_there = match (self.can_walk_to(spot), ticket.place) {
                (true, _) => {
                    self.aim = Aim::Toward(spot);
                    self.is_within(range, spot)
                }
                (false, 0) => self.has_come_by(goal.routes[self.me.identity.agent]),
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
            self.aim = Aim::Hold;
            self.wake_at(until);
        }
        Some(())
    }

    fn quit(&mut self, change: Change) {
        if let Some(ticket) = self
            .mind
            .extras
            .if_any()
            .and_then(|extras| extras.ticket.take())
        {
            self.output.requests.push(Request {
                goal: ticket.goal,
                number: ticket.number,
                change,
            });
        }
    }

    /// One who has gone off elsewhere loses their place. One whom a callback makes wait keeps it.
    pub(super) fn give_up_stale_ticket(&mut self) {
        let depth = if self.aim == Aim::Stand {
            usize::MAX
        } else {
            1
        };
        let goal = || {
            self.mind
                .stack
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
            self.quit(Change::GiveUp);
        }
    }
}
