//! The systems that [`Simulation::step`] calls. Each hands its module the state that it needs.

use crate::behaviour::{Around, Decider};
use crate::column::CHUNK;
use crate::event::Event;
use crate::movement::Crowd;
use crate::people::Presence;
use crate::simulation::{Setup, Simulation};
use crate::state::{Scratch, State};
use crate::surroundings::{Wayfinder, World};
use crate::{cohesion, emotions, escalators, metering, riding, spawn, stairs};

/// Seconds after which the rows are put in the order of their cells again.
const REORDER_INTERVAL: f64 = 3.2;

impl Simulation {
    pub(crate) fn forget_events(&mut self) {
        self.state.events.clear();
        // A whole crowd may have entered at once.
        self.state
            .events
            .shrink_to(self.state.people.len() / 8 + CHUNK);
    }

    /// `place` takes effect only now, so that observers have seen the step that led up to it.
    pub(crate) fn carry_out_placements(&mut self) {
        let State {
            people,
            behaviour,
            movement,
            events,
            ..
        } = &mut self.state;
        let placements = &mut behaviour.shared.placements;
        let must_sort = self.buffers.spawn.take_added() || !placements.is_empty();
        if !placements.is_empty() {
            let footing = movement.model().footing(&self.setup.bundle);
            placements.sort_unstable_by_key(|placement| placement.id);
            for (row, body) in people
                .bodies
                .iter_mut_enumerated()
                .filter(|(_, body)| body.is_here())
            {
                let id = people.identities[row].id;
                let Ok(found) = placements.binary_search_by_key(&id, |each| each.id) else {
                    continue;
                };
                footing.vacate(body);
                body.map = placements[found].map;
                body.position = placements[found].position;
                body.previous = body.position;
                footing.occupy(body, people.intents[row].aim);
                events.push(Event::Placed {
                    id,
                    map: body.map,
                    position: body.position,
                });
            }
            placements.clear();
        }
        if must_sort {
            self.scratch.cells.sort(&people.bodies);
        }
    }

    pub(crate) fn move_people(&mut self) {
        let state = &mut self.state;
        let world = World {
            bundle: &self.setup.bundle,
            clock: state.clock,
            cells: &self.scratch.cells,
            surroundings: &state.surroundings,
        };
        let crowd = Crowd {
            bodies: &mut state.people.bodies,
            identities: &state.people.identities,
            intents: &state.people.intents,
            pulls: state.groups.pulls.as_ref(),
        };
        state
            .movement
            .advance(world, crowd, &mut self.scratch.movement);
    }

    pub(crate) fn meter_flows(&mut self) {
        let Setup {
            bundle, metered, ..
        } = &self.setup;
        metering::run(bundle, metered, &self.scratch.cells, &mut self.state);
    }

    pub(crate) fn cross_stairs(&mut self) {
        escalators::run(&self.setup.bundle, &self.scratch.cells, &mut self.state);
        stairs::carry(&self.setup.bundle, &self.scratch.cells, &mut self.state);
    }

    pub(crate) fn run_lifts(&mut self) {
        let riding = &mut self.buffers.riding;
        riding::run(
            &self.setup.bundle,
            &self.scratch.cells,
            &mut self.state,
            riding,
        );
        if let Some(mut wayfinder) = wayfinder(&self.setup, &mut self.state, &mut self.scratch) {
            for sent in riding.redirections.drain(..) {
                wayfinder.send_to_lift(sent.row, sent.lift, sent.landing);
            }
        }
    }

    pub(crate) fn look_round(&mut self) {
        let world = self.state.world(&self.setup.bundle, &self.scratch.cells);
        world.look_round(&self.state.people, &mut self.scratch.surroundings);
        let woken = &mut self.buffers.woken;
        if let Some(mut wayfinder) = wayfinder(&self.setup, &mut self.state, &mut self.scratch) {
            wayfinder.learn(|row| woken.push(row));
        }
        woken
            .drain(..)
            .for_each(|row| self.state.behaviour.wake(row));
    }

    pub(crate) fn find_ways(&mut self) {
        let groups = std::mem::take(&mut self.state.groups.all);
        let belts = std::mem::take(&mut self.state.surroundings.belts);
        let cohesion = &self.buffers.cohesion;
        let woken = &mut self.buffers.woken;
        if let Some(mut wayfinder) = wayfinder(&self.setup, &mut self.state, &mut self.scratch) {
            let row_of = |member| cohesion.row_of(member);
            for group in &groups {
                wayfinder.share(group.members.iter().map(row_of), |row| woken.push(row));
            }
            wayfinder.update();
            wayfinder.stand_before(|stairs| belts[stairs].is_stopped);
            for group in &groups {
                let mut rows = group.members.iter().map(row_of);
                if let Some(leader) = rows.next() {
                    rows.for_each(|member| wayfinder.follow(member, leader));
                }
            }
        }
        woken
            .drain(..)
            .for_each(|row| self.state.behaviour.wake(row));
        self.state.groups.all = groups;
        self.state.surroundings.belts = belts;
    }

    pub(crate) fn spawn_people(&mut self) {
        spawn::spawn_due(
            &self.setup.bundle,
            &self.scratch.cells,
            &mut self.state,
            &mut self.buffers.spawn,
        );
    }

    /// Indexes everyone by cell. Now and then the rows are put in that order too, which keeps
    /// neighbours near each other in memory.
    pub(crate) fn sort_people(&mut self) {
        let cells = &mut self.scratch.cells;
        let reorders = self.state.clock.is_due_every(REORDER_INTERVAL);
        if reorders || self.setup.keeps_cells {
            cells.sort(&self.state.people.bodies);
        }
        if reorders {
            cells.reordering().apply_to(&mut self.state);
        }
    }

    pub(crate) fn run_top_level(&mut self) {
        decider(&self.setup, &mut self.state, &mut self.scratch)
            .run_top_level(&mut self.buffers.settings);
    }

    pub(crate) fn update_surroundings(&mut self) {
        let bundle = &*self.setup.bundle;
        let clock = self.state.clock;
        let people = &mut self.state.people;
        let events = &mut self.state.events;
        let scratch = &mut self.scratch.surroundings;
        let surroundings = &mut self.state.surroundings;
        surroundings.apply(bundle, &self.buffers.settings, events);
        if let Some(smoke) = &mut surroundings.smoke {
            smoke.advance(bundle, clock, &self.buffers.settings.hazes);
        }
        surroundings.update_routes(bundle, clock, people, scratch, events);
        surroundings.admit(bundle, clock, &self.scratch.cells, people);
    }

    pub(crate) fn expose_to_smoke(&mut self) {
        let state = &mut self.state;
        if let Some(smoke) = &mut state.surroundings.smoke {
            smoke.expose(&self.setup.bundle, state.clock, &mut state.people);
        }
    }

    pub(crate) fn slow_in_smoke(&mut self) {
        if let Some(smoke) = &mut self.state.surroundings.smoke {
            smoke.slow(&self.setup.bundle, &mut self.state.people);
        }
    }

    pub(crate) fn spread_emotions(&mut self) {
        emotions::spread(
            &self.setup.bundle,
            &self.scratch.cells,
            &mut self.state,
            &mut self.buffers.emotion_levels,
        );
    }

    pub(crate) fn decide(&mut self) {
        let time = self.state.clock.time();
        let mut headcount = std::mem::take(&mut self.state.headcount);
        headcount.leavers.clear();
        headcount.fallen.clear();
        decider(&self.setup, &mut self.state, &mut self.scratch).decide(|row, people| {
            if people.bodies[row].presence == Presence::Leaving {
                headcount.left += 1;
                headcount.last_left = time;
                headcount.leavers.push(row);
            } else {
                headcount.casualties += 1;
                headcount.fallen.push(row);
            }
        });
        self.state.headcount = headcount;
    }

    pub(crate) fn keep_groups_together(&mut self) {
        cohesion::keep_together(
            &self.setup.bundle,
            &self.scratch.cells,
            &mut self.state,
            &mut self.buffers.cohesion,
        );
    }
}

fn wayfinder<'a>(
    setup: &'a Setup,
    state: &'a mut State,
    scratch: &'a mut Scratch,
) -> Option<Wayfinder<'a>> {
    Some(Wayfinder {
        bundle: &setup.bundle,
        clock: state.clock,
        state: state.surroundings.wayfinding.as_mut()?,
        finder: scratch.surroundings.finder.as_mut(),
        scratch: &mut scratch.surroundings.wayfinding,
        smoke: state.surroundings.smoke.as_ref(),
        people: &mut state.people,
        events: &mut state.events,
    })
}

fn decider<'a>(setup: &'a Setup, state: &'a mut State, scratch: &'a mut Scratch) -> Decider<'a> {
    let around = Around {
        world: World {
            bundle: &setup.bundle,
            clock: state.clock,
            cells: &scratch.cells,
            surroundings: &state.surroundings,
        },
        ways: &scratch.surroundings.ways,
        finder: scratch.surroundings.finder.as_ref(),
        footing: state.movement.model().footing(&setup.bundle),
        groups: &state.groups,
        functions: &setup.functions,
        traced: setup.traced,
    };
    Decider {
        around,
        behaviour: &mut state.behaviour,
        people: &mut state.people,
        scratch: &mut scratch.behaviour,
        events: &mut state.events,
    }
}
