//! Gives each agent its intent. One who is just walking or waiting is not looked at.

use crate::body::{Body, Intent};
use crate::clock::Clock;
use crate::random::{Purpose, Stream};
use crate::stuck::Progress;
use crate::{Event, State};
use throng_bundle::{Bundle, Target};

pub(crate) fn decide(bundle: &Bundle, state: &mut State, woken: &mut Vec<(u32, u32)>) {
    let now = state.clock.steps;
    woken.clear();
    let due = state.bodies.iter().zip(0..).filter(|(body, _)| body.arrived || body.wake <= now);
    woken.extend(due.map(|(body, index)| (body.id, index)));
    woken.sort_unstable();

    for &(id, index) in woken.iter() {
        let body = &mut state.bodies[index as usize];
        let mind = state.minds.get_mut(body.slot);
        body.wake = Clock::NEVER;
        if let Some(goal) = mind.goal {
            state.events.extend([Event::Arrived { id, goal }, Event::Left { id }]);
            (body.gone, body.intent) = (true, Intent::Hold);
            state.left += 1;
            state.last_leaving = state.clock.time();
            state.minds.release(body.slot);
        } else if let Some(target) = &bundle.scenario.spawns[mind.spawn as usize].target {
            let (goal, _) = pick(bundle, target, body, mind.agent, &mut Stream::new(mind.key, Purpose::Goal));
            (mind.goal, mind.progress) = (Some(goal), Progress::starting(now));
            body.intent = Intent::Follow(bundle.scenario.goals[goal as usize].routes[mind.agent as usize]);
            body.speed = mind.speed;
            state.events.push(Event::SetOut { id, goal });
        }
    }
}

/// The goal that a target comes to for this agent, and the walking distance to it.
fn pick(bundle: &Bundle, target: &Target, body: &Body, agent: u32, random: &mut Stream) -> (u32, f32) {
    match target {
        Target::Goal(goal) => {
            let field = bundle.field_for(*goal, agent, body.map);
            let distance =
                field.and_then(|field| field.distance_at(&bundle.terrains[body.map as usize], body.position));
            (*goal, distance.unwrap_or(f32::INFINITY))
        }
        Target::Nearest(targets) => (targets.iter().map(|target| pick(bundle, target, body, agent, random)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .expect("a bundle's targets have options"),
        Target::Choice(options) => {
            let mut left = random.unit();
            let chosen = options.iter().position(|(_, weight)| {
                left -= weight;
                left < 0.0
            });
            pick(bundle, &options[chosen.unwrap_or(options.len() - 1)].0, body, agent, random)
        }
    }
}
