//! The columns that every system shares: who people are, where they are, and what they want.

use crate::column::{Column, HasColumns, Row, Visitor};
use serde::{Deserialize, Serialize};
use throng_bundle::{AgentTypeId, MapId, RouteId, Scenario};
use throng_layers::Vec2;

throng_layers::ids! {
    /// A person, counted from 1 in the order of spawning. 0 stands for a top-level callback.
    pub struct PersonId(u32);
    /// Where a person's mind is kept. Unlike their row, it stays the same until they leave.
    pub(crate) struct MindId(u32);
}

/// What never changes about a person.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub id: PersonId,
    pub mind: MindId,
    pub agent: AgentTypeId,
    /// Keys the random numbers that break ties as they walk.
    pub sway_key: u32,
}

/// Where a person is, and how their last step went. The movement model writes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Body {
    pub map: MapId,
    pub position: Vec2,
    /// Where the last step began.
    pub previous: Vec2,
    /// A unit vector.
    pub facing: Vec2,
    pub radius: f32,
    pub presence: Presence,
    /// The last step reached the end of their route.
    pub arrived: bool,
    /// The last step made little headway.
    pub hindered: bool,
}

impl Body {
    #[inline]
    pub(crate) fn is_here(&self) -> bool {
        self.presence == Presence::Here
    }

    /// Whether they are on a floor or in a lift.
    #[inline]
    pub(crate) fn is_under_way(&self) -> bool {
        matches!(self.presence, Presence::Here | Presence::Riding)
    }

    /// Whether observers see it.
    #[inline]
    pub(crate) fn is_shown(&self) -> bool {
        !matches!(
            self.presence,
            Presence::Ghost | Presence::Shadow | Presence::Gone
        )
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Presence {
    #[default]
    Here,
    /// They left at this instant, and are still shown to observers.
    Leaving,
    /// They left by walking into a goal. For a moment those behind still keep their distance, as
    /// if they walked on. Otherwise a goal in a doorway would take people faster than a door does.
    Ghost,
    /// A lethal hazard or smoke struck them down at this instant.
    Falling,
    /// They lie where they fell for the rest of the run, and are in nobody's way.
    Casualty,
    /// They are in a lift or in its door. The lift moves them, and they neither walk nor think.
    Riding,
    /// The copy of someone just beyond the end of a flight. It lasts for one step.
    Shadow,
    /// The row is dropped when the rows are next put in order.
    Gone,
}

/// What a person wants to do in the next step. Behaviour sets it, and the movement model obeys it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Intent {
    pub aim: Aim,
    /// In metres per second, on the level.
    pub speed: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Aim {
    /// Stay exactly here.
    #[default]
    Hold,
    /// Stay about here, but make room for others.
    Stand,
    /// Follow this route's field.
    Follow(RouteId),
    /// Walk straight to this point, and stay on it.
    Toward(Vec2),
    /// Walk the way that the body faces.
    Ahead,
    /// The same, with the facing turned from obstacles at every step.
    Wander,
}

impl Aim {
    #[inline]
    pub(crate) fn route(self) -> Option<RouteId> {
        if let Aim::Follow(route) = self {
            Some(route)
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn is_still(self) -> bool {
        matches!(self, Aim::Hold | Aim::Stand)
    }

    /// Whether the body's facing gives the direction. The movement model must then not turn it.
    #[inline]
    pub(crate) fn goes_by_facing(self) -> bool {
        matches!(self, Aim::Ahead | Aim::Wander)
    }
}

/// How near a walker has come to their goal. It tells those who are stuck from the rest.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Progress {
    /// The least distance to the goal so far, in metres.
    best: f32,
    /// The distance at the last survey.
    last: f32,
    /// The step at which they last came nearer.
    pub since: u32,
    /// The epoch of the fields that the distances were read from.
    epoch: u32,
}

impl Progress {
    /// Metres nearer to the goal that count as progress.
    const GAIN: f32 = 0.2;

    pub(crate) fn starting(now: u32) -> Progress {
        Progress {
            best: f32::INFINITY,
            last: f32::INFINITY,
            since: now,
            epoch: 0,
        }
    }

    /// Takes in a survey, and gives the metres gained since the one before.
    pub(crate) fn note(&mut self, distance: f32, now: u32, epoch: u32) -> Option<f32> {
        if epoch != self.epoch {
            *self = Progress {
                epoch,
                ..Progress::starting(now)
            };
        }
        if distance < self.best - Progress::GAIN {
            self.best = distance;
            self.since = now;
        }
        let gained = std::mem::replace(&mut self.last, distance) - distance;
        gained.is_finite().then_some(gained)
    }
}

/// One row of the shared columns.
#[derive(Clone, Copy)]
pub(crate) struct PersonRef<'a> {
    pub row: Row,
    pub identity: &'a Identity,
    pub body: &'a Body,
    pub intent: &'a Intent,
}

impl PersonRef<'_> {
    /// The route that they follow, unless it lies on another map.
    #[inline]
    pub(crate) fn route(self, scenario: &Scenario) -> Option<RouteId> {
        let route = self.intent.aim.route()?;
        (scenario.routes[route].map == self.body.map).then_some(route)
    }

    /// The same, unless they have left, fallen or stepped into a lift.
    #[inline]
    pub(crate) fn route_walked(self, scenario: &Scenario) -> Option<RouteId> {
        self.route(scenario).filter(|_| self.body.is_here())
    }
}

/// The rows are roughly in the order of their cells, so neighbours are near in memory.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct People {
    pub identities: Column<Identity>,
    pub bodies: Column<Body>,
    pub intents: Column<Intent>,
    pub progress: Column<Progress>,
}

impl People {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.bodies.len()
    }

    #[inline]
    pub(crate) fn get(&self, row: Row) -> PersonRef<'_> {
        PersonRef {
            row,
            identity: &self.identities[row],
            body: &self.bodies[row],
            intent: &self.intents[row],
        }
    }

    /// The rows of those who are here.
    pub(crate) fn present(&self) -> impl Iterator<Item = Row> {
        self.bodies
            .iter_enumerated()
            .filter(|(_, body)| body.is_here())
            .map(|(row, _)| row)
    }
}

impl HasColumns for People {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.bodies);
        visit(&mut self.identities);
        visit(&mut self.intents);
        visit(&mut self.progress);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shuffling_to_and_fro_is_no_progress() {
        let mut progress = Progress::starting(0);
        assert_eq!(progress.note(10.0, 10, 0), None);
        assert_eq!(progress.note(10.5, 20, 0), Some(-0.5));
        assert_eq!(progress.note(9.875, 30, 0), Some(0.625));
        assert_eq!(progress.since, 10);
        progress.note(9.5, 40, 0);
        assert_eq!(progress.since, 40);
    }

    #[test]
    fn distances_on_new_fields_are_not_compared_with_old_ones() {
        let mut progress = Progress::starting(0);
        progress.note(10.0, 10, 0);
        assert_eq!(progress.note(50.0, 20, 1), None);
        assert_eq!(progress.since, 20);
    }
}
