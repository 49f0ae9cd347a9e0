//! What a look round shows of the ways out: openings, exits, people who leave, and signs.

use super::exits::{ExitId, Leg};
use super::facts::{Fact, Mark, Source};
use super::glance::{Contrast, Glance, Sights};
use super::landmarks::{Approach, Spot, entry_toward};
use crate::random::mix;
use throng_bundle::WayOut;
use throng_layers::Vec2;

/// It can be told where someone is going from this far, in metres.
const WATCHING: f32 = 30.0;

impl Glance<'_> {
    pub(super) fn look_for_ways(&mut self) {
        self.learn(Fact::Explored(self.room));
        for &exit in &self.sights.view.graph.atlas.exits[self.room] {
            self.look_at_exit(exit);
        }
        self.look_for_parts();
        self.look_for_leads();
        self.read_signs();
    }

    fn look_at_exit(&mut self, exit: ExitId) {
        let graph = &self.sights.view.graph;
        let scenario = graph.scenario();
        let landmarks = self.sights.landmarks;
        let saw = Fact::Saw(exit.opening_id());
        if !self.facts.holds(saw) && !self.sees_exit(exit) {
            return;
        }
        self.learn(saw);
        self.learn_way_by(exit, Source::Seen);

        let beyond = exit.room_after(scenario);
        let next = &scenario.network.rooms[beyond];
        let is_dead_end = graph.atlas.exits[beyond].len() == 1
            && landmarks.parts_in[beyond].is_empty()
            && next.map == self.person.body.map;
        let explored = Fact::Explored(beyond);
        if is_dead_end && !self.facts.holds(explored) && self.sees(next.centre, Contrast::Usual) {
            self.learn(explored);
        }
    }

    /// Learns what an exit of their room shows of the ways out.
    fn learn_way_by(&mut self, exit: ExitId, source: Source) {
        let landmarks = self.sights.landmarks;
        let beyond = exit.room_after(self.sights.view.graph.scenario());
        if !landmarks.parts_in[beyond].is_empty() {
            self.learn(Fact::Knows(Mark::Entry(exit), source));
        }
        self.learn_marks(
            landmarks.leads_out[exit]
                .into_iter()
                .flat_map(Approach::marks),
            source,
        );
    }

    fn look_for_parts(&mut self) {
        let Sights {
            landmarks, view, ..
        } = self.sights;
        let p = self.person.body.position;
        for &part in &landmarks.maps[self.person.body.map].parts {
            let spots = &landmarks.spots[part];
            if spots.is_empty() || self.facts.source_of(Mark::Part(part)).is_some() {
                continue;
            }
            let by_distance = |a: &&Spot, b: &&Spot| a.at.distance(p).total_cmp(&b.at.distance(p));
            let nearest = spots.iter().min_by(by_distance);
            let mut tried = nearest
                .into_iter()
                .chain([&spots[0], &spots[self.lot() % spots.len()]]);
            if let Some(&spot) = tried.find(|spot| self.sees_up_to(spot.door, spot.at)) {
                let entry = entry_toward(view.graph.bundle, view.graph.atlas, p, spot);
                self.learn_marks(Approach { part, entry }.marks(), Source::Seen);
            }
        }
    }

    fn look_for_leads(&mut self) {
        for lead in self.sights.leads.in_room(self.room) {
            let fact = match lead.leg {
                Leg::Through(exit) => Fact::Lead(exit),
                Leg::ToPart(part) => Fact::Knows(Mark::Part(part), Source::Shown),
                Leg::ToGoal => continue,
            };
            let mut others = lead
                .walkers
                .iter()
                .flatten()
                .filter(|one| one.row != self.person.row);
            let is_seen = |at: Vec2| {
                at.distance(self.person.body.position) < WATCHING && self.sees(at, Contrast::Usual)
            };
            if !self.facts.holds(fact) && others.any(|one| is_seen(one.position)) {
                self.learn(fact);
                if let Leg::Through(exit) = lead.leg {
                    self.learn_way_by(exit, Source::Shown);
                }
            }
        }
    }

    fn read_signs(&mut self) {
        let body = self.person.body;
        for &id in &self.sights.landmarks.maps[body.map].signs {
            let sign = &self.sights.view.graph.scenario().signs[id];
            let offset = body.position - sign.at;
            let lot = mix(
                mix(self.person.identity.sway_key.into(), u64::MAX - 1),
                id.0.into(),
            );
            let is_read = offset.length() <= sign.range
                && sign.facing.is_none_or(|facing| facing.dot(offset) > 0.0)
                && ((lot >> 40) as f32) < sign.noticed * (1 << 24) as f32
                && !self.facts.holds(Fact::Read(id))
                && self.sees(sign.at, Contrast::Factor(sign.visibility_factor()));
            if !is_read {
                continue;
            }
            let directions = self.directions();
            let marks = match sign.to {
                WayOut::Door(door) => directions.through(door),
                WayOut::Goal(goal) => {
                    let from = |p: Vec2| directions.nearest(Some(goal), body.map, p);
                    let nearest = from(self.short_of(sign.at)).or_else(|| from(body.position));
                    nearest.into_iter().flat_map(Approach::marks).collect()
                }
            };
            self.learn(Fact::Read(id));
            self.learn_marks(marks, Source::Shown);
        }
    }
}
