//! Warnings of behaviour that can never take effect.

use super::behaviour::Behaviour;
use crate::check::Checker;
use crate::scope::name_of;
use std::collections::BTreeSet;
use throng_bundle::{
    ActionId, AgentTypeId, AttractionId, CallbackId, InclinationId, StateId, Table,
};
use throng_bundle::{Bundle, Edge, Expr, Mix, Motion, Op, Trigger};
use throng_syntax::did_you_mean;
use throng_syntax::tree::{self, ItemKind};

/// The states that one type can come to, if it can walk between any two zones.
fn reachable(bundle: &Bundle, mixes: &[&Mix]) -> BTreeSet<StateId> {
    let mixer = &bundle.scenario.mixer;
    let mut reached = BTreeSet::new();
    for mix in mixes {
        // A graph starts at the first state of its first part that is on.
        for states in mix.states.chunk_by(|a, b| a.by == b.by) {
            reached.insert(states[0].id);
            let situation = (states[0].by.trailing_zeros() as usize)
                .checked_sub(1)
                .map(|bit| mix.situations[bit]);
            if situation.is_none_or(|situation| mixer.situations[situation].condition.is_none()) {
                break;
            }
        }
    }
    let edges: BTreeSet<(StateId, StateId)> = mixes
        .iter()
        .flat_map(|mix| &mix.edges)
        .map(|edge| (edge.state, mixer.actions[edge.action].to))
        .collect();
    let mut pending: Vec<StateId> = reached.iter().copied().collect();
    while let Some(state) = pending.pop() {
        pending.extend(
            edges
                .range((state, StateId(0))..=(state, StateId(u32::MAX)))
                .map(|edge| edge.1)
                .filter(|&to| reached.insert(to)),
        );
    }
    reached
}

/// A situation that holds people for good: it always applies, and all that they can do in it is stand.
fn trap_in<'a>(bundle: &'a Bundle, mix: &Mix) -> Option<&'a str> {
    let mixer = &bundle.scenario.mixer;
    let situations = || mix.situations.iter().map(|&index| &mixer.situations[index]);
    let stands = |edge: &Edge| {
        let action = &mixer.actions[edge.action];
        matches!((&action.motion, &action.weight.expr), (Motion::Stand | Motion::Turn(_), Expr::Const(weight)) if *weight > 0.0)
    };
    let holds = mix.edges.iter().all(stands)
        && mix
            .states
            .iter()
            .all(|state| mix.edges.iter().any(|edge| edge.state == state.id))
        && situations()
            .all(|situation| situation.condition.is_none() && situation.callbacks.is_empty());
    let bit =
        (mix.edges.first().filter(|_| holds)?.part.trailing_zeros() as usize).checked_sub(1)?;
    situations()
        .nth(bit)
        .map(|situation| situation.name.as_str())
}

pub(super) fn check(checker: &mut Checker, behaviour: &Behaviour, bundle: &Bundle) {
    let (scope, mixer) = (checker.scope, &bundle.scenario.mixer);
    let types = bundle.scenario.agents.len();
    let mixes: Table<AgentTypeId, Vec<&Mix>> = (0..types)
        .map(|agent| mixer.mixes.iter().skip(agent).step_by(types).collect())
        .collect();
    let reached: Table<AgentTypeId, BTreeSet<StateId>> =
        mixes.iter().map(|mixes| reachable(bundle, mixes)).collect();

    let own = behaviour
        .agent_graphs
        .iter_enumerated()
        .map(|(agent, graph)| (graph, vec![agent]));
    let added = behaviour.situations.iter().map(|(reach, graph)| {
        (
            graph,
            mixes
                .keys()
                .filter(|&agent| reach.includes(agent))
                .collect(),
        )
    });
    for (graph, agents) in own.chain(added) {
        for (state, _, span) in graph.states.iter().filter(|state| {
            !agents
                .iter()
                .any(|&agent| reached[agent].contains(&state.0))
        }) {
            let name = &mixer.state_names[*state];
            let near = did_you_mean(name, mixer.state_names.iter().map(String::as_str));
            let hint = near.unwrap_or_else(|| {
                format!("a person starts in their first state; give some action `to: {name}`")
            });
            checker.warn(*span, format!("state `{name}` can never be reached"), hint);
        }
    }

    // Each inclination with each action that can be drawn while it applies.
    let (mut applied, mut met) = (BTreeSet::new(), BTreeSet::new());
    for (mix, reached) in mixes
        .iter()
        .zip(&reached)
        .flat_map(|(mixes, reached)| mixes.iter().map(move |mix| (mix, reached)))
    {
        for inclination in mix.inclinations.iter().map(|brought| brought.id) {
            applied.insert(inclination);
            let edges = mix
                .edges
                .iter()
                .filter(|edge| reached.contains(&edge.state));
            met.extend(edges.map(|edge| (inclination, mixer.actions[edge.action].name)));
        }
    }
    for ((named, declaration), index) in behaviour
        .named_actions
        .iter()
        .zip(scope.all("inclination"))
        .zip((0..).map(InclinationId))
    {
        if !applied.contains(&index) {
            let hint = format!(
                "add `inclinations: [{}]` to a situation or an agent",
                name_of(declaration)
            );
            checker.warn(
                declaration.head(),
                format!("inclination `{}` never applies", name_of(declaration)),
                hint,
            );
        }
        for &(_, span) in named.iter().filter(|&&(action, _)| {
            action.0 == u32::MAX || (applied.contains(&index) && !met.contains(&(index, action)))
        }) {
            let name = checker.context.sources.slice(span).to_owned();
            let near = did_you_mean(&name, scope.names("action"))
                .filter(|_| scope.find("action", &name).is_none());
            let hint = near.unwrap_or(
                "declare it in a state that those people reach there, or remove it from the effect"
                    .to_owned(),
            );
            checker.warn(
                span,
                format!("action `{name}` is never available where this inclination applies"),
                hint,
            );
        }
    }

    let switches = |callback: &CallbackId| {
        let program = &bundle.scenario.program;
        program.routines[program.callbacks[*callback].routine]
            .ops
            .iter()
            .any(|op| matches!(op, Op::Switch(_)))
    };
    let gets_a_plan = |agent: AgentTypeId| {
        let situations = mixes[agent].iter().flat_map(|mix| &mix.situations);
        let callbacks = situations.flat_map(|&situation| &mixer.situations[situation].callbacks);
        callbacks
            .chain(&bundle.scenario.agents[agent].callbacks)
            .any(switches)
    };
    let spawns = bundle.scenario.spawns.iter().zip(scope.all("spawn"));
    for (spawn, declaration) in
        spawns.filter(|(spawn, _)| spawn.target.is_some() || gets_a_plan(spawn.agent))
    {
        let (agent, graph) = (spawn.agent, &behaviour.agent_graphs[spawn.agent]);
        let is_fixed = |action: &ActionId| matches!(mixer.actions[*action].weight.expr, Expr::Const(weight) if weight > 0.0);
        let busy = |state: &StateId| {
            graph
                .states
                .iter()
                .any(|own| own.0 == *state && own.1.iter().any(is_fixed))
        };
        let mut edges = mixes[agent].iter().flat_map(|mix| &mix.edges);
        if !graph.states.is_empty()
            && reached[agent]
                .iter()
                .all(|state| busy(state) || graph.states.iter().all(|own| own.0 != *state))
            && !edges.any(|edge| matches!(mixer.actions[edge.action].motion, Motion::Proceed))
        {
            let message =
                "these people always have an action to draw, so they never follow their plan";
            checker.warn(
                declaration.head(),
                message,
                "add `action go_on { proceed: true }` to one of their states",
            );
        } else if let Some(situation) = mixes[agent].iter().find_map(|mix| trap_in(bundle, mix)) {
            let message = format!(
                "those who enter situation `{situation}` can only stand, so they never go on"
            );
            checker.warn(
                declaration.head(),
                message,
                "add `action go_on { proceed: true }` to one of its states",
            );
        }
    }

    for (spawn, declaration) in bundle
        .scenario
        .spawns
        .iter()
        .zip(scope.all("spawn"))
        .filter(|(spawn, _)| spawn.plan.is_none())
    {
        let agent = spawn.agent;
        let is_bare = |mix: &&Mix| mix.edges.is_empty() && mix.situations.is_empty();
        if !scope.all("goal").is_empty()
            && bundle.scenario.agents[agent].callbacks.is_empty()
            && mixes[agent].iter().all(is_bare)
        {
            let hint = format!("add `goal: {}`, or a `plan`", name_of(scope.all("goal")[0]));
            checker.warn(
                declaration.head(),
                "these people have nothing to do, so they will only stand",
                hint,
            );
        }
    }

    let program = &bundle.scenario.program;
    for (callback, item) in program.top_level.iter().zip(&scope.callbacks) {
        if let (Trigger::At(Expr::Const(time)), ItemKind::Callback(tree::Trigger::At(written), _)) =
            (&program.callbacks[*callback].trigger, &item.kind)
            && *time > bundle.scenario.duration
        {
            checker.warn(
                written.span,
                "this comes after the run has ended",
                "raise the scenario's `duration`",
            );
        }
    }
    for (layer, index) in scope.all("layer").iter().zip((0..).map(AttractionId)) {
        if bundle
            .scenario
            .agents
            .iter()
            .all(|agent| !agent.attractions.contains(&index))
        {
            let hint = format!("add `layers: [{}]` to an agent", name_of(layer));
            checker.warn(
                layer.head(),
                format!("layer `{}` draws nobody", name_of(layer)),
                hint,
            );
        }
    }
}
