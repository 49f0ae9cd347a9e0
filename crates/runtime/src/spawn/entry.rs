//! Gives those who have found their places a row and a mind.

use super::role::Role;
use crate::behaviour::{Mind, Stack, Start};
use crate::event::Event;
use crate::movement::Newcomer;
use crate::people::{Aim, Body, Identity, PersonId};
use crate::random::{Purpose, Stream, draw, mix};
use crate::state::State;
use std::f64::consts::TAU;
use throng_bundle::{AgentTypeId, Bundle, Scenario, SpawnId};
use throng_layers::Vec2;

/// Someone for whom a place has been found.
#[derive(Clone, Copy)]
pub(super) struct Entrant {
    /// Keys their random numbers.
    pub key: u64,
    pub agent: AgentTypeId,
    pub radius: f32,
    pub position: Vec2,
}

/// `entrants` are one person, or a group with its leader first.
/// A group reacts together and faces one way.
pub(super) fn enter(
    bundle: &Bundle,
    spawn_id: SpawnId,
    role: Role,
    entrants: &[Entrant],
    state: &mut State,
) {
    let scenario = &bundle.scenario;
    let spawn = &scenario.spawns[spawn_id];
    let map = role.map;
    let Some(first_key) = entrants.first().map(|first| first.key) else {
        return;
    };
    let group = spawn.group.map(|group| {
        state.groups.start(
            mix(first_key, Purpose::Group as u64),
            scenario.groups[group].cohesion,
        )
    });
    let delay = role
        .delay
        .unwrap_or_else(|| draw(&spawn.delay, first_key, Purpose::Delay));
    let start = Start {
        plan: role.plan,
        spawned: state.clock.steps,
        reacts: state.clock.after(delay),
    };
    let heading = match &spawn.heading {
        Some(heading) => draw(heading, first_key, Purpose::Facing),
        None => Stream::new(first_key, Purpose::Facing).unit() * TAU,
    };
    let facing = Vec2::from_angle(heading as f32).unit_or(Vec2::new(1.0, 0.0));

    for &Entrant {
        key,
        agent,
        radius,
        position,
    } in entrants
    {
        let speeds = spawn
            .variety
            .speed
            .as_ref()
            .unwrap_or(&scenario.agents[agent].speed);
        let speed = role
            .speed
            .unwrap_or_else(|| draw(speeds, key, Purpose::Speed));
        let mut mind = new_mind(scenario, agent, key, speed.max(0.0) as f32, start);
        if let Some(group) = group {
            mind.join(group);
        }
        let mind = state.behaviour.minds.add(mind);
        state.headcount.spawned += 1;
        let id = PersonId(state.headcount.spawned);
        let sway_key = Stream::new(key, Purpose::Sway).bits() as u32;
        let body = Body {
            map,
            position,
            previous: position,
            facing,
            radius,
            ..Body::default()
        };

        let row = state.add_row();
        state.people.identities[row] = Identity {
            id,
            mind,
            agent,
            sway_key,
        };
        state.people.bodies[row] = body;
        let model = state.movement.model_mut();
        model.welcome(Newcomer {
            row,
            agent: &scenario.agents[agent],
            key,
        });
        model.footing(bundle).occupy(&body, Aim::Hold);

        state.events.push(Event::Spawned {
            id,
            agent,
            spawn: spawn_id,
            map,
            position,
            radius,
        });
        if let Some(group) = group {
            state.events.push(Event::Follows {
                id,
                leader: state.groups.join(group, id, mind),
            });
        }
    }
}

fn new_mind(scenario: &Scenario, agent: AgentTypeId, key: u64, speed: f32, start: Start) -> Mind {
    let agent = &scenario.agents[agent];
    let mut mind = Mind::new(key, speed, Stack::Awaiting(start));
    for (variable, occasion) in agent.memory.iter().zip(0..) {
        mind.make_memory(scenario.program.memory.len());
        let mut random = Stream::new(key, Purpose::Memory).occasion(occasion);
        mind.remember(variable.id, variable.initial.evaluate(&mut random));
    }
    mind
}
