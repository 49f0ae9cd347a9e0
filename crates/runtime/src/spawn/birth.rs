//! Gives those who have found their places a body and a mind.

use super::placer::Entrant;
use crate::body::{Body, Build};
use crate::mind::{Agenda, Birth, Mind};
use crate::random::{Purpose, Stream, draw, mix};
use crate::{Event, State, occupancy};
use std::f64::consts::TAU;
use throng_bundle::{AgentType, Bundle, Spawn};
use throng_layers::Vec2;

/// `entrants` are one person, or a group with its leader first. A group reacts together and faces one way.
pub(super) fn enter(bundle: &Bundle, spawn: &Spawn, entrants: &[Entrant], state: &mut State) {
    let (scenario, map, clock) = (&bundle.scenario, spawn.map, state.clock);
    let Some(&Entrant { key: first, .. }) = entrants.first() else {
        return;
    };
    let party = spawn.group.map(|group| {
        state.parties.found(
            mix(first, Purpose::Party as u64),
            scenario.groups.raw[group.0 as usize].cohesion,
        )
    });
    let birth = Birth {
        plan: spawn.plan.map(|id| id.0),
        step: clock.steps,
        reacts_at: clock.after(draw(&spawn.delay, first, Purpose::Delay)),
    };
    let anywhere = || Stream::new(first, Purpose::Facing).unit() * TAU;
    let heading = spawn
        .heading
        .as_ref()
        .map_or_else(anywhere, |heading| draw(heading, first, Purpose::Facing));
    for &Entrant {
        key,
        agent,
        radius,
        position,
    } in entrants
    {
        let kind = &scenario.agents.raw[agent as usize];
        let speed = draw(&kind.speed, key, Purpose::Speed).max(0.0) as f32;
        let mut mind = Mind {
            key,
            speed,
            frames: Agenda::Awaits(birth),
            ..Mind::default()
        };
        for (
            throng_bundle::Variable {
                id: slot,
                initial: first,
            },
            count,
        ) in kind.memory.iter().zip(0..)
        {
            mind.extras
                .memory
                .resize(scenario.program.memory.len(), 0.0);
            mind.extras.memory[(*slot).0 as usize] =
                first.evaluate(&mut Stream::new(key, Purpose::Memory).occasion(count));
        }
        if party.is_some() {
            mind.extras.party = party;
        }
        state.spawned += 1;
        let (id, slot) = (state.spawned, state.minds.add(mind));
        state.bodies.push(Body {
            id,
            slot,
            agent,
            map: map.0,
            position,
            previous: position,
            facing: Vec2::from_angle(heading as f32).unit_or(Vec2::new(1.0, 0.0)),
            radius,
            salt: Stream::new(key, Purpose::Sway).bits() as u32,
            ..Body::default()
        });
        if scenario.movement.gives_pressure() {
            state.builds.resize(state.minds.len(), Build::default());
            state.builds[slot as usize] = build(kind, key);
        }
        state.events.push(Event::Spawned {
            id: crate::PersonId(id),
            agent: throng_bundle::AgentTypeId(agent),
            map,
            radius,
        });
        state.events.extend(party.map(|party| Event::Follows {
            id: crate::PersonId(id),
            leader: crate::PersonId(state.parties.join(party, id, slot)),
        }));
        state.occupancy.hold(
            map.0,
            bundle.terrains.raw[map.0 as usize].grid.index_at(position),
            occupancy::FIXED,
        );
    }
}

fn build(kind: &AgentType, key: u64) -> Build {
    Build {
        mass: draw(&kind.mass, key, Purpose::Mass) as f32,
        max_speed: kind
            .max_speed
            .as_ref()
            .map(|top| draw(top, key, Purpose::MaxSpeed) as f32),
        acceleration: kind.acceleration.as_ref().map_or(f32::MAX, |most| {
            draw(most, key, Purpose::Acceleration) as f32
        }),
    }
}
