//! What a simulation shows of itself between steps.

use crate::behaviour::{Explanation, Fault};
use crate::column::{CHUNK, Row};
use crate::event::Event;
use crate::people::{Aim, Body, Identity, PersonId, Presence};
use crate::simulation::Simulation;
use crate::stuck;
use crate::surroundings::Known;
use rayon::prelude::*;
use std::sync::Arc;
use throng_bundle::{
    AgentTypeId, Atmosphere, BottleneckId, Bundle, EmotionId, GlobalId, MapId, StairsId, TableSlice,
};
use throng_layers::{Field, Rect, Vec2};

/// One person, in their map's local frame.
#[derive(Clone, Copy)]
pub struct Person<'a> {
    row: Row,
    body: &'a Body,
    simulation: &'a Simulation,
}

impl<'a> Person<'a> {
    #[inline]
    fn identity(self) -> &'a Identity {
        &self.simulation.state.people.identities[self.row]
    }

    #[inline]
    pub fn id(self) -> PersonId {
        self.identity().id
    }

    pub fn agent_type(self) -> AgentTypeId {
        self.identity().agent
    }

    #[inline]
    pub fn map(self) -> MapId {
        self.body.map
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

    /// The speed on the level that they want to walk at.
    pub fn intended_speed(self) -> f32 {
        self.simulation.state.people.intents[self.row].speed
    }

    pub fn radius(self) -> f32 {
        self.body.radius
    }

    /// The speed that they wish for on the level while they make for a goal. Otherwise 0.
    #[inline]
    pub fn speed_to_goal(self) -> f32 {
        let intent = self.simulation.state.people.intents[self.row];
        match intent.aim {
            Aim::Follow(_) if self.body.is_here() => intent.speed,
            _ => 0.0,
        }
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

    /// Their fractional effective dose of smoke.
    #[inline]
    pub fn dose(self) -> f64 {
        let smoke = self.simulation.state.surroundings.smoke.as_ref();
        smoke.map_or(0.0, |smoke| smoke.exposures[self.row].dose)
    }

    /// They are a casualty who has had the dose that incapacitates.
    pub fn is_incapacitated(self) -> bool {
        let smoke = self.simulation.state.surroundings.smoke.as_ref();
        self.is_casualty()
            && smoke.is_some_and(|smoke| smoke.has_overcome(&smoke.exposures[self.row]))
    }

    /// From 0 to 1.
    pub fn emotion(self, emotion: EmotionId) -> f64 {
        // The mind of a casualty may be someone else's by now.
        if self.is_casualty() {
            return 0.0;
        }
        let variable = self.simulation.bundle().scenario.emotions[emotion].variable;
        self.simulation
            .state
            .behaviour
            .minds
            .lock(self.identity().mind)
            .recall(variable)
    }

    /// The leader of their group, who may be they themselves.
    pub fn leader(self) -> Option<PersonId> {
        let state = &self.simulation.state;
        let group = state.behaviour.minds.lock(self.identity().mind).group();
        state.groups.all[group.filter(|_| self.body.is_under_way())?].leader()
    }

    /// The radial forces on them over their circumference, in newtons per metre.
    /// It is 0 under a model that gives no pressure.
    #[inline]
    pub fn pressure(self) -> f32 {
        let state = &self.simulation.state;
        let is_moved = self.body.is_here() && state.people.intents[self.row].aim != Aim::Hold;
        if is_moved {
            state.movement.model().pressure(self.row)
        } else {
            0.0
        }
    }

    /// Doors or hazards leave them no way to their goal.
    pub fn is_cut_off(self) -> bool {
        self.simulation
            .state
            .surroundings
            .traffic
            .of(self.row)
            .cut_off
            && self.body.is_here()
    }
}

/// What the crowd on an escalator's landing has cost so far, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Holdups {
    /// Someone was kept from stepping on.
    pub held: f64,
    /// The belt was stopped.
    pub stopped: f64,
}

impl Simulation {
    pub fn bundle(&self) -> &Arc<Bundle> {
        &self.setup.bundle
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
        self.state.headcount.spawned
    }

    pub fn left(&self) -> u32 {
        self.state.headcount.left
    }

    pub fn casualties(&self) -> u32 {
        self.state.headcount.casualties
    }

    pub fn remaining(&self) -> u32 {
        self.spawned() - self.left() - self.casualties()
    }

    /// People whose time has come but who have found no room yet.
    pub fn held_back(&self) -> u32 {
        self.state.schedule.held_back()
    }

    /// The person-seconds lost before each bottleneck.
    pub fn delays(&self) -> &TableSlice<BottleneckId, f64> {
        &self.state.surroundings.traffic.delays
    }

    /// None unless the flight is an escalator.
    pub fn holdups(&self, stairs: StairsId) -> Option<Holdups> {
        let belt = &self.state.surroundings.belts[stairs];
        let seconds = |steps: u32| f64::from(steps) * self.state.clock.step;
        self.bundle().scenario.stairs[stairs].ride()?;
        Some(Holdups {
            held: seconds(belt.held_steps),
            stopped: seconds(belt.stopped_steps),
        })
    }

    /// Nobody remains and nobody is due.
    pub fn is_complete(&self) -> bool {
        self.remaining() == 0 && self.state.schedule.is_done()
    }

    /// When the last person left, once it is complete.
    pub fn evacuation_time(&self) -> Option<f64> {
        self.is_complete().then_some(self.state.headcount.last_left)
    }

    pub fn fault(&self) -> Option<Fault> {
        self.state.behaviour.fault
    }

    pub fn globals(&self) -> &TableSlice<GlobalId, f64> {
        &self.state.behaviour.shared.globals
    }

    /// It is complete or has met a fault, or the time limit is reached.
    pub fn is_finished(&self) -> bool {
        self.is_complete()
            || self.fault().is_some()
            || self
                .state
                .clock
                .has_reached(self.bundle().scenario.duration)
    }

    pub fn events(&self) -> &[Event] {
        &self.state.events
    }

    #[inline]
    fn person(&self, row: Row) -> Person<'_> {
        Person {
            row,
            body: &self.state.people.bodies[row],
            simulation: self,
        }
    }

    /// Everyone present, casualties too, and those who have only just left, in no particular order.
    pub fn people(&self) -> impl Iterator<Item = Person<'_>> {
        let rows = self.state.people.bodies.keys();
        rows.map(|row| self.person(row))
            .filter(|person| person.body.is_shown())
    }

    /// The same people, for work on all threads.
    pub fn par_people(&self) -> impl ParallelIterator<Item = Person<'_>> {
        let rows = (0..self.state.people.len())
            .into_par_iter()
            .with_min_len(8 * CHUNK);
        rows.map(|row| self.person(row.into()))
            .filter(|person| person.body.is_shown())
    }

    /// Those who have only just left.
    pub fn leavers(&self) -> impl Iterator<Item = Person<'_>> {
        self.state
            .headcount
            .leavers
            .iter()
            .map(|&row| self.person(row))
    }

    /// Those who have only just become casualties.
    pub fn fallen(&self) -> impl Iterator<Item = Person<'_>> {
        let rows = self.state.headcount.fallen.iter();
        rows.map(|&row| self.person(row))
    }

    /// The smoke now, if the scenario has any.
    pub fn atmosphere(&self) -> Option<&Atmosphere> {
        Some(&self.state.surroundings.smoke.as_ref()?.atmosphere)
    }

    /// The people on a map among `indexed`, or among all rows if the cells are not kept sorted.
    fn people_on(
        &self,
        map: MapId,
        indexed: impl Iterator<Item = Row>,
    ) -> impl Iterator<Item = Person<'_>> {
        let is_sorted = self.setup.keeps_cells;
        let all = self
            .state
            .people
            .bodies
            .keys()
            .take_while(move |_| !is_sorted);
        let rows = indexed.take_while(move |_| is_sorted).chain(all);
        rows.map(|row| self.person(row))
            .filter(move |person| person.body.map == map)
    }

    /// Everyone whose last step may have crossed a line in `rect`, among others.
    /// Someone at the end of a flight is on both maps, and anyone may come twice.
    pub fn people_near(&self, map: MapId, rect: Rect) -> impl Iterator<Item = Person<'_>> {
        let near = self.scratch.cells.within(map, rect.grown(Field::NEAR));
        self.people_on(map, near).filter(|person| {
            matches!(
                person.body.presence,
                Presence::Here | Presence::Leaving | Presence::Shadow | Presence::Riding
            )
        })
    }

    /// Everyone in `rect` once, among others, apart from casualties.
    pub fn people_in(&self, map: MapId, rect: Rect) -> impl Iterator<Item = Person<'_>> {
        let near = self
            .scratch
            .cells
            .once_within(map, rect, &self.state.people.bodies);
        self.people_on(map, near).filter(|person| {
            matches!(
                person.body.presence,
                Presence::Here | Presence::Leaving | Presence::Riding
            )
        })
    }

    /// Those who have made no progress for half a minute, and neither wait nor queue.
    /// They are in the order of their ids.
    pub fn stuck(&self) -> Vec<Person<'_>> {
        stuck::find(self.bundle(), &self.state)
            .into_iter()
            .map(|row| self.person(row))
            .collect()
    }

    /// The row of the person named in [`crate::Options::trace`], if they are here.
    fn traced_row(&self) -> Option<Row> {
        let people = &self.state.people;
        let is_traced = |&row: &Row| {
            people.bodies[row].is_under_way()
                && Some(people.identities[row].id) == self.setup.traced
        };
        people.bodies.keys().find(is_traced)
    }

    /// What the person named in [`crate::Options::trace`] knows, if they are here and it is not all.
    pub fn known(&self) -> Option<Known> {
        let wayfinding = self.state.surroundings.wayfinding.as_ref()?;
        let finder = self.scratch.surroundings.finder.as_ref()?;
        wayfinding.known_to(&self.bundle().scenario, finder, self.traced_row()?)
    }

    /// The mind of the person named in [`crate::Options::trace`], if they are here.
    pub fn explain(&self) -> Option<Explanation> {
        let people = &self.state.people;
        let row = self.traced_row()?;
        let world = self.state.world(self.bundle(), &self.scratch.cells);
        Some(self.state.behaviour.explain(world, people.get(row)))
    }
}
