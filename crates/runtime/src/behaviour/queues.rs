//! The lines and servers of the service points.
//! People only read them while they think. Their requests are granted afterwards, in order.

use crate::event::Event;
use crate::people::PersonId;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use throng_bundle::GoalId;

/// Someone's number in a line. Those who joined in the same step are in the order of their ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Number {
    pub joined: u32,
    pub id: PersonId,
}

/// A person's own notes while they are in a line or being served.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Ticket {
    pub goal: GoalId,
    pub number: Number,
    /// The place of the line that they walk to or stand on.
    pub place: usize,
    /// The step at which they began to walk to a server.
    pub called: Option<u32>,
    /// The step at which their service ends.
    pub served_until: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub goal: GoalId,
    pub number: Number,
    pub change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    Join,
    /// They leave the line or the server without having been served.
    GiveUp,
    /// They leave the server, having been served.
    Finish,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    /// With so many ahead.
    Line(usize),
    Server(usize),
}

/// Someone at a server.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Customer {
    number: Number,
    /// The step at which they were called.
    since: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Queue {
    /// Sorted.
    line: VecDeque<Number>,
    servers: Vec<Option<Customer>>,
}

impl Queue {
    pub(super) fn new(servers: usize) -> Queue {
        Queue {
            line: VecDeque::new(),
            servers: vec![None; servers],
        }
    }

    pub(super) fn length(&self) -> usize {
        self.line.len()
    }

    /// How many services a newcomer would have to wait out.
    pub(super) fn rounds_ahead(&self) -> f32 {
        let under_way = if self.servers.iter().all(Option::is_some) {
            0.5
        } else {
            0.0
        };
        (self.line.len() as f32 + under_way) / self.servers.len() as f32
    }

    /// Someone whose request to join has not been granted yet is at the end.
    pub(super) fn find(&self, number: Number) -> Standing {
        match self.line.binary_search(&number) {
            Ok(position) => Standing::Line(position),
            Err(_) => self
                .server_of(number)
                .map_or(Standing::Line(self.length()), Standing::Server),
        }
    }

    fn server_of(&self, number: Number) -> Option<usize> {
        self.servers
            .iter()
            .position(|server| server.is_some_and(|at| at.number == number))
    }

    pub(super) fn grant(&mut self, request: Request, now: u32, events: &mut Vec<Event>) {
        let Request {
            goal,
            number,
            change,
        } = request;
        let id = number.id;
        if change == Change::Join {
            self.line.push_back(number);
            events.push(Event::Joined { id, goal });
        } else if let Some(server) = self.server_of(number) {
            let customer = self.servers[server]
                .take()
                .filter(|_| change == Change::Finish);
            events.extend(customer.map(|at| Event::Served {
                id,
                goal,
                steps: now - at.since,
            }));
        } else if let Ok(position) = self.line.binary_search(&number) {
            self.line.remove(position);
            events.push(Event::Reneged { id, goal });
        }
    }

    pub(super) fn call_next(&mut self, goal: GoalId, now: u32, events: &mut Vec<Event>) {
        for server in self.servers.iter_mut().filter(|server| server.is_none()) {
            let Some(number) = self.line.pop_front() else {
                return;
            };
            *server = Some(Customer { number, since: now });
            events.push(Event::Called {
                id: number.id,
                goal,
                steps: now - number.joined,
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_are_served_in_the_order_of_joining_and_the_rest_move_up() {
        let goal = GoalId(0);
        let numbers = [7, 3, 5].map(|id| Number {
            joined: 10 + u32::from(id != 7),
            id: PersonId(id),
        });
        let request = |who: usize, change| Request {
            goal,
            number: numbers[who],
            change,
        };
        let mut queue = Queue::new(1);
        let mut events = Vec::new();
        (0..3).for_each(|who| queue.grant(request(who, Change::Join), 11, &mut events));
        queue.call_next(goal, 12, &mut events);
        let standings = numbers.map(|number| queue.find(number));
        assert_eq!(
            standings,
            [Standing::Server(0), Standing::Line(0), Standing::Line(1)]
        );
        assert_eq!(queue.rounds_ahead(), 2.5);

        events.clear();
        queue.grant(request(1, Change::GiveUp), 20, &mut events);
        queue.grant(request(0, Change::Finish), 30, &mut events);
        queue.call_next(goal, 30, &mut events);
        let expected = [
            Event::Reneged {
                id: PersonId(3),
                goal,
            },
            Event::Served {
                id: PersonId(7),
                goal,
                steps: 18,
            },
            Event::Called {
                id: PersonId(5),
                goal,
                steps: 19,
            },
        ];
        assert_eq!(events, expected);
    }
}
