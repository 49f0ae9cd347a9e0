//! The lines and servers of the service points. Agents only read them; their requests are granted in agent order.

use crate::Event;
use crate::clock::Clock;
use std::collections::VecDeque;

/// The step at which someone joined, and their id: their order in the line.
pub(crate) type Number = (u32, u32);

/// An agent's own notes while it is in a line or being served.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ticket {
    pub goal: u32,
    pub number: Number,
    /// The place of the line that it is walking to or standing on.
    pub place: usize,
    /// The step at which it began to walk to a server, and that at which its service ends.
    pub called: Option<u32>,
    pub served_until: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Request {
    Join,
    /// Out of the line or away from the server, and whether after being served.
    Quit(bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    Line(usize),
    Server(usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Queue {
    /// Sorted.
    line: VecDeque<Number>,
    /// Who is at each, and since which step.
    servers: Vec<Option<(Number, u32)>>,
}

impl Queue {
    pub(crate) fn new(servers: usize) -> Queue {
        Queue {
            line: VecDeque::new(),
            servers: vec![None; servers],
        }
    }

    pub(crate) fn length(&self) -> usize {
        self.line.len()
    }

    /// How many services a newcomer would have to wait out.
    pub(crate) fn rounds_ahead(&self) -> f32 {
        let busy = self.servers.iter().all(Option::is_some);
        (self.line.len() as f32 + if busy { 0.5 } else { 0.0 }) / self.servers.len() as f32
    }

    /// Someone whose request to join has not been granted yet is at the end.
    pub(crate) fn find(&self, number: Number) -> Standing {
        match self.line.binary_search(&number) {
            Ok(position) => Standing::Line(position),
            Err(_) => self
                .server_of(number)
                .map_or(Standing::Line(self.line.len()), Standing::Server),
        }
    }

    fn server_of(&self, number: Number) -> Option<usize> {
        self.servers
            .iter()
            .position(|server| server.is_some_and(|(served, _)| served == number))
    }

    pub(crate) fn grant(
        &mut self,
        goal: u32,
        number: Number,
        request: Request,
        clock: Clock,
        events: &mut Vec<Event>,
    ) {
        let id = number.1;
        match (
            request,
            self.server_of(number),
            self.line.binary_search(&number),
        ) {
            (Request::Join, ..) => {
                self.line.push_back(number);
                events.push(Event::Joined {
                    id: crate::PersonId(id),
                    goal: throng_bundle::GoalId(goal),
                });
            }
            (Request::Quit(done), Some(server), _) => {
                let since = self.servers[server]
                    .take()
                    .map_or(clock.steps, |(_, since)| since);
                events.extend(done.then_some(Event::Served {
                    id: crate::PersonId(id),
                    goal: throng_bundle::GoalId(goal),
                    steps: clock.steps - since,
                }));
            }
            (Request::Quit(_), None, Ok(position)) => {
                self.line.remove(position);
                events.push(Event::Reneged {
                    id: crate::PersonId(id),
                    goal: throng_bundle::GoalId(goal),
                });
            }
            (Request::Quit(_), None, Err(_)) => {}
        }
    }

    pub(crate) fn call_next(&mut self, goal: u32, clock: Clock, events: &mut Vec<Event>) {
        for server in self.servers.iter_mut().filter(|server| server.is_none()) {
            let Some(number) = self.line.pop_front() else {
                return;
            };
            *server = Some((number, clock.steps));
            events.push(Event::Called {
                id: crate::PersonId(number.1),
                goal: throng_bundle::GoalId(goal),
                steps: clock.steps - number.0,
            });
        }
    }
}
