//! The checks on plans, callbacks and situations.

use super::{Verdict, expression, refers, require, target};
use crate::*;

pub(super) fn check(s: &Scenario) -> Verdict {
    program(s)?;
    mixer(s)?;
    for agent in &s.agents {
        agent.pace.iter().try_for_each(|pace| live(s, pace))?;
        all_refer(&agent.attractions, &s.attractions)?;
        all_refer(&agent.callbacks, &s.program.callbacks)?;
        agent.memory.iter().try_for_each(|variable| {
            refers(variable.id, &s.program.memory).and(expression(s, &variable.initial))
        })?;
    }
    let (notes, mixer) = (&s.notes, &s.mixer);
    require(
        notes.routines.iter().map(|note| note.ops.len()).eq(s
            .program
            .routines
            .iter()
            .map(|routine| routine.ops.len()))
            && notes
                .inclinations
                .iter()
                .map(|note| note.sensors.len())
                .eq(mixer.inclinations.iter().map(|each| each.effects.len()))
            && (notes.situations.len(), notes.actions.len())
                == (mixer.situations.len(), mixer.actions.len()),
        "a note is missing",
    )
}

fn all_refer<Id: Copy + Into<usize>, T>(indices: &[Id], list: &Table<Id, T>) -> Verdict {
    indices.iter().try_for_each(|&index| refers(index, list))
}

fn live(s: &Scenario, live: &Live) -> Verdict {
    if let Changes::With(watched) = live.changes {
        refers(watched, &s.program.watched)?;
    }
    expression(s, &live.expr)
}

fn program(s: &Scenario) -> Verdict {
    let p = &s.program;
    all_refer(&p.top_level, &p.callbacks)?;
    p.watched
        .iter()
        .chain(p.globals.iter().map(|global| &global.initial))
        .try_for_each(|expr| expression(s, expr))?;
    p.areas
        .iter()
        .try_for_each(|area| refers(area.map, &s.maps))?;
    for callback in &p.callbacks {
        refers(callback.routine, &p.routines)?;
        match &callback.trigger {
            Trigger::At(expr) | Trigger::Every(expr) => expression(s, expr)?,
            Trigger::When(condition) => live(s, condition)?,
            Trigger::Enter | Trigger::Exit | Trigger::Stay => {}
        }
    }
    p.routines.iter().try_for_each(|routine| {
        all_refer(&routine.callbacks, &p.callbacks)?;
        routine.ops.iter().try_for_each(|each| op(s, each))
    })
}

/// Jumps need no check: one past the end ends the routine, and the runtime bounds the work of a step.
fn op(s: &Scenario, op: &Op) -> Verdict {
    let p = &s.program;
    match op {
        Op::Leave | Op::Jump(_) | Op::Wander(None) => Ok(()),
        Op::Go(goal) | Op::Place(goal) => target(s, goal),
        Op::Wait(expr) | Op::Wander(Some(expr)) | Op::Turn(expr) | Op::JumpUnless(expr, _) => {
            expression(s, expr)
        }
        Op::WaitUntil(condition) => live(s, condition),
        Op::SetGlobal(global, expr) => refers(*global, &p.globals).and(expression(s, expr)),
        Op::SetMemory(slot, expr) => refers(*slot, &p.memory).and(expression(s, expr)),
        Op::Repeat(Some(count), routine) => refers(*routine, &p.routines).and(expression(s, count)),
        Op::Repeat(None, routine) | Op::Do(routine) | Op::Switch(routine) => {
            refers(*routine, &p.routines)
        }
        Op::Log(message) => refers(*message, &p.messages),
        Op::Call(function, arguments) => refers(*function, &p.functions)
            .and(arguments.iter().try_for_each(|expr| expression(s, expr))),
    }
}

fn mixer(s: &Scenario) -> Verdict {
    let m = &s.mixer;
    require(
        m.mixes.len() == m.zones.len() * s.agents.len(),
        "a zone is missing",
    )?;
    m.zones
        .iter()
        .try_for_each(|zone| all_refer(zone, &m.situations))?;
    for situation in &m.situations {
        situation
            .condition
            .iter()
            .chain(&situation.pace)
            .try_for_each(|each| live(s, each))?;
        all_refer(&situation.callbacks, &s.program.callbacks)?;
    }
    for mix in &m.mixes {
        require(
            mix.situations.len() <= MAX_OVERLAP,
            "too many situations overlap",
        )?;
        all_refer(&mix.situations, &m.situations)?;
        mix.states
            .iter()
            .try_for_each(|state| refers(state.id, &m.state_names))?;
        mix.edges
            .iter()
            .try_for_each(|edge| refers(edge.action, &m.actions))?;
        mix.inclinations
            .iter()
            .try_for_each(|inclination| refers(inclination.id, &m.inclinations))?;
    }
    for action in &m.actions {
        refers(action.name, &m.action_names).and(refers(action.to, &m.state_names))?;
        live(s, &action.weight).and(expression(s, &action.takes))?;
        if let Motion::Forward(expr) | Motion::Turn(expr) = &action.motion {
            expression(s, expr)?;
        }
    }
    for effect in m
        .inclinations
        .iter()
        .flat_map(|inclination| &inclination.effects)
    {
        refers(effect.sensor, &m.sensors).and(expression(s, &effect.magnitude))?;
    }
    m.sensors.iter().try_for_each(|sensor| {
        if let Sensor::Value(expr) = sensor {
            expression(s, expr)
        } else {
            Ok(())
        }
    })
}
