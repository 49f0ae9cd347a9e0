//! What a simulation shows of itself between steps.

use crate::body::{Body, Intent, Presence};
use crate::{CHUNK, Event, Fault, PersonId, Simulation, stuck};
use rayon::prelude::*;
use std::sync::Arc;
use throng_bundle::{AgentTypeId, BottleneckId, Bundle, EmotionId, GlobalId, MapId, TableSlice};
use throng_layers::{Field, Rect, Vec2};

/// One person, in their map's local frame.
#[derive(Clone, Copy)]
pub struct Agent<'a> {
    body: &'a Body,
    simulation: &'a Simulation,
}

impl Agent<'_> {
    #[inline]
    pub fn id(self) -> PersonId {
        crate::PersonId(self.body.id)
    }

    #[inline]
    pub fn map(self) -> MapId {
        throng_bundle::MapId(self.body.map)
    }

    #[inline]
    pub fn position(self) -> Vec2 {
        self.body.position
    }

    /// Where the last step began.
    #[inline]
    pub fn previous(self) -> Vec2 {
        self.body.previous
    }

    #[inline]
    pub fn facing(self) -> Vec2 {
        self.body.facing
    }

    pub fn radius(self) -> f32 {
        self.body.radius
    }

    /// An index into the scenario's agent types.
    pub fn kind(self) -> AgentTypeId {
        throng_bundle::AgentTypeId(self.body.agent)
    }

    /// They left at the end of the last step, and will not be seen again.
    #[inline]
    pub fn has_left(self) -> bool {
        self.body.presence == Presence::Leaving
    }

    #[inline]
    pub fn is_casualty(self) -> bool {
        matches!(self.body.presence, Presence::Falling | Presence::Casualty)
    }

    /// From 0 to 1, by an index into the scenario's emotions.
    pub fn emotion(self, emotion: EmotionId) -> f64 {
        let slot = self.simulation.bundle.scenario.emotions[emotion].variable.0 as usize;
        // The mind of a casualty may be someone else's by now.
        if self.is_casualty() {
            0.0
        } else {
            self.simulation
                .state
                .minds
                .lock(self.body.slot)
                .recall(slot)
        }
    }

    /// The id of their group's leader, which may be their own.
    pub fn leader(self) -> Option<PersonId> {
        let state = &self.simulation.state;
        state.parties.all[state
            .minds
            .lock(self.body.slot)
            .extras
            .party
            .filter(|_| self.body.is_here())? as usize]
            .leader()
            .map(crate::PersonId)
    }

    /// Under social force, the radial forces on them over their circumference, in newtons per metre.
    #[inline]
    pub fn pressure(self) -> f32 {
        let is_moved = self.body.is_here() && self.body.intent != Intent::Hold;
        if is_moved && self.simulation.bundle.scenario.movement.gives_pressure() {
            self.body.gait[1]
        } else {
            0.0
        }
    }

    /// Doors or hazards leave them no way to their goal.
    pub fn is_cut_off(self) -> bool {
        self.body.cut_off && self.body.is_here()
    }
}

impl Simulation {
    pub fn bundle(&self) -> &Arc<Bundle> {
        &self.bundle
    }

    pub fn seed(&self) -> u64 {
        self.state.seed
    }

    pub fn steps(&self) -> u32 {
        self.state.clock.steps
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.state.clock.time()
    }

    pub fn spawned(&self) -> u32 {
        self.state.spawned
    }

    pub fn left(&self) -> u32 {
        self.state.left
    }

    pub fn casualties(&self) -> u32 {
        self.state.casualties
    }

    /// For each bottleneck, the person-seconds lost before it.
    pub fn delays(&self) -> &TableSlice<BottleneckId, f64> {
        TableSlice::from_ref(&self.surroundings.traffic.delays)
    }

    pub fn remaining(&self) -> u32 {
        self.spawned() - self.left() - self.casualties()
    }

    /// People whose time has come but who have found no room yet.
    pub fn held_back(&self) -> u32 {
        self.spawner.held_back()
    }

    /// Nobody remains and nobody is due.
    pub fn is_complete(&self) -> bool {
        self.remaining() == 0 && self.spawner.is_done()
    }

    /// When the last person left, once it is complete.
    pub fn evacuation_time(&self) -> Option<f64> {
        self.is_complete().then_some(self.state.last_leaving)
    }

    pub fn fault(&self) -> Option<Fault> {
        self.state.fault
    }

    /// In the order of the program's globals.
    pub fn globals(&self) -> &TableSlice<GlobalId, f64> {
        TableSlice::from_ref(&self.decider.shared.globals)
    }

    /// It is complete or has met a fault, or the time limit is reached.
    pub fn is_finished(&self) -> bool {
        self.is_complete()
            || self.fault().is_some()
            || self.state.clock.has_reached(self.bundle.scenario.duration)
    }

    pub fn events(&self) -> &[Event] {
        &self.state.events
    }

    /// Everyone present, casualties too, and those who have only just left, in no particular order.
    pub fn agents(&self) -> impl Iterator<Item = Agent<'_>> {
        self.state
            .bodies
            .iter()
            .filter(|body| body.is_shown())
            .map(|body| Agent {
                body,
                simulation: self,
            })
    }

    /// The same people, for work on all threads.
    pub fn par_agents(&self) -> impl ParallelIterator<Item = Agent<'_>> {
        let bodies = self.state.bodies.par_iter().with_min_len(8 * CHUNK);
        bodies.filter(|body| body.is_shown()).map(|body| Agent {
            body,
            simulation: self,
        })
    }

    /// Those who have only just left.
    pub fn leavers(&self) -> impl Iterator<Item = Agent<'_>> {
        self.state.leavers.iter().map(|&index| Agent {
            body: &self.state.bodies[index],
            simulation: self,
        })
    }

    /// Everyone whose last step may have crossed a line in `rect`, among others. One at the end of a flight is on both
    /// maps, and anyone may come twice.
    pub fn agents_near(&self, map: MapId, rect: Rect) -> impl Iterator<Item = Agent<'_>> {
        let map = map.0;
        let (sorted, bodies) = (self.keeps_cells, &self.state.bodies);
        let near = self
            .cells
            .within(map, rect.grown(Field::NEAR))
            .take_while(move |_| sorted)
            .chain(0..if sorted { 0 } else { bodies.len() });
        let counts = move |body: &&Body| {
            body.map == map
                && matches!(
                    body.presence,
                    Presence::Here | Presence::Leaving | Presence::Shadow
                )
        };
        near.map(|index| &bodies[index])
            .filter(counts)
            .map(|body| Agent {
                body,
                simulation: self,
            })
    }

    /// Everyone in `rect` once, among others, apart from casualties.
    pub fn agents_in(&self, map: MapId, rect: Rect) -> impl Iterator<Item = Agent<'_>> {
        let map = map.0;
        let (sorted, bodies) = (self.keeps_cells, &self.state.bodies);
        let near = self
            .cells
            .exactly_within(map, rect, bodies)
            .take_while(move |_| sorted)
            .chain(&bodies[..if sorted { 0 } else { bodies.len() }]);
        let counts = move |body: &&Body| {
            body.map == map && matches!(body.presence, Presence::Here | Presence::Leaving)
        };
        near.filter(counts).map(|body| Agent {
            body,
            simulation: self,
        })
    }

    /// Those who have made no progress for half a minute, and neither wait nor queue, in the order of their ids.
    pub fn stuck(&self) -> Vec<Agent<'_>> {
        let bodies = stuck::find(&self.bundle, &self.surroundings.routes, &self.state);
        bodies
            .into_iter()
            .map(|body| Agent {
                body,
                simulation: self,
            })
            .collect()
    }
}
