//! One person's look round: what they can see from where they stand, and what they know so far.

use super::directions::Directions;
use super::exits::ExitId;
use super::facts::{Fact, Facts, Mark, Source};
use super::knowledge::Knowledge;
use super::landmarks::Landmarks;
use super::leads::Leads;
use super::thickness::Thickness;
use super::view::View;
use crate::cells::Cells;
use crate::clock::Clock;
use crate::people::{People, PersonRef};
use crate::random::mix;
use crate::surroundings::hazards::HazardState;
use std::borrow::Cow;
use throng_bundle::{DoorId, HazardId, MapId, OpeningKind, RoomId, Table};
use throng_layers::Vec2;

/// A line of sight ends this far before what is looked at, which may lie in a wall. In metres.
const SHORT: f32 = 0.15;

/// How well something shows through smoke.
#[derive(Clone, Copy)]
pub(crate) enum Contrast {
    /// As the scenario's visibility has it.
    Usual,
    /// Its visibility times the extinction coefficient.
    Factor(f32),
    /// Smoke itself.
    Unfailing,
}

/// Says whether neither a wall, a closed door nor smoke hides the second point from the first.
pub(crate) type Sight<'a> = &'a (dyn Fn(MapId, Vec2, Vec2, Contrast) -> bool + Sync);

/// What people look at, apart from the network.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub clock: Clock,
    pub cells: &'a Cells,
    pub people: &'a People,
    pub hazards: &'a Table<HazardId, HazardState>,
    pub sight: Sight<'a>,
}

/// What is the same for everyone who looks round.
#[derive(Clone, Copy)]
pub(super) struct Sights<'a> {
    pub scene: Scene<'a>,
    /// That of someone who knows all.
    pub view: View<'a>,
    pub landmarks: &'a Landmarks,
    pub knowledge: &'a Knowledge,
    pub thickness: &'a Thickness,
    pub leads: &'a Leads,
}

pub(super) struct Glance<'a> {
    pub sights: &'a Sights<'a>,
    pub person: PersonRef<'a>,
    pub room: RoomId,
    /// What they know. It is copied when they first learn something.
    pub facts: Cow<'a, Facts>,
}

impl Glance<'_> {
    pub(super) fn learn(&mut self, fact: Fact) {
        if !self.facts.holds(fact) {
            self.facts.to_mut().insert(fact);
        }
    }

    pub(super) fn learn_marks(&mut self, marks: impl IntoIterator<Item = Mark>, source: Source) {
        for mark in marks {
            self.learn(Fact::Knows(mark, source));
        }
    }

    pub(super) fn directions(&self) -> Directions<'_> {
        Directions {
            view: self.sights.view,
            landmarks: self.sights.landmarks,
            agent: self.person.identity.agent,
        }
    }

    /// The point just before `target`, as seen from where they stand.
    pub(super) fn short_of(&self, target: Vec2) -> Vec2 {
        let back = self.person.body.position - target;
        target + back.unit_or(Vec2::ZERO) * SHORT.min(back.length())
    }

    pub(super) fn sees(&self, target: Vec2, contrast: Contrast) -> bool {
        let body = self.person.body;
        (self.sights.scene.sight)(body.map, body.position, self.short_of(target), contrast)
    }

    /// A number that differs from one look to the next.
    pub(super) fn lot(&self) -> usize {
        let steps = self.sights.scene.clock.steps;
        mix(self.person.identity.sway_key.into(), steps.into()) as u32 as usize
    }

    /// Whether they see a point, or the face of a door that it lies in or behind.
    pub(super) fn sees_up_to(&self, door: Option<DoorId>, target: Vec2) -> bool {
        let p = self.person.body.position;
        let face = door.map_or(target, |door| {
            let toward = (target - p).unit_or(Vec2::ZERO);
            let area = &self.sights.view.graph.scenario().obstacles.doors[door].area;
            p + toward * area.edges().free_run(p, toward, p.distance(target))
        });
        self.sees(face, Contrast::Usual)
    }

    pub(super) fn sees_exit(&self, exit: ExitId) -> bool {
        let graph = &self.sights.view.graph;
        let door = match exit.opening(graph.scenario()).kind {
            OpeningKind::Door(door) => Some(door),
            _ => None,
        };
        let line = exit.line(graph.bundle);
        let points = [0.5, 0.1, 0.9].map(|share| line.a + line.along() * share);
        points.into_iter().any(|point| self.sees_up_to(door, point))
    }
}
