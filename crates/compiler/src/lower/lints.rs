//! Warnings of behaviour that can never take effect.

use super::behaviour::Behaviour;
use super::graph::Subgraph;
use crate::check::Checker;
use crate::check::names::UNDECLARED_ACTION;
use crate::schema::kinds::Kind;
use crate::scope::name_of;
use std::collections::BTreeSet;
use throng_bundle::{
    Action, ActionId, AgentTypeId, Bundle, CallbackId, Edge, Expr, InclinationId, Mix, Motion, Op,
    Scenario, SpawnId, StateId, Table, Trigger,
};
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

/// Whether an action can be drawn whatever happens in the run.
fn has_fixed_weight(action: &Action) -> bool {
    matches!(action.weight.expr, Expr::Const(weight) if weight > 0.0)
}

/// A situation that holds people for good: it always applies, and all that they can do in it is
/// stand.
fn trap_in<'a>(bundle: &'a Bundle, mix: &Mix) -> Option<&'a str> {
    let mixer = &bundle.scenario.mixer;
    let situations = || mix.situations.iter().map(|&index| &mixer.situations[index]);
    let stands = |edge: &Edge| {
        let action = &mixer.actions[edge.action];
        let stays = matches!(action.motion, Motion::Stand | Motion::Turn(_));
        stays && has_fixed_weight(action)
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
    let scenario = &bundle.scenario;
    let mixes_of = |agent: AgentTypeId| {
        let from_first = scenario.mixer.mixes.iter().skip(agent.into());
        from_first.step_by(scenario.agents.len()).collect()
    };
    let mixes: Table<AgentTypeId, Vec<&Mix>> = scenario.agents.keys().map(mixes_of).collect();
    let reached = mixes.iter().map(|mixes| reachable(bundle, mixes)).collect();
    let graphs = Graphs {
        behaviour,
        bundle,
        mixes,
        reached,
    };
    graphs.unreachable_states(checker);
    graphs.idle_inclinations(checker);
    graphs.blocked_plans(checker);
    graphs.idle_spawns(checker);
    late_callbacks(checker, scenario);
    unused_layers(checker, scenario);
}

/// The transition graphs of the whole scenario, by agent type.
struct Graphs<'a> {
    behaviour: &'a Behaviour,
    bundle: &'a Bundle,
    /// The type's graph in each zone.
    mixes: Table<AgentTypeId, Vec<&'a Mix>>,
    /// The states that the type can come to.
    reached: Table<AgentTypeId, BTreeSet<StateId>>,
}

impl Graphs<'_> {
    fn unreachable_states(&self, checker: &mut Checker) {
        let names = &self.bundle.scenario.mixer.state_names;
        let mut check = |graph: &Subgraph, agents: &[AgentTypeId]| {
            for state in &graph.states {
                if agents
                    .iter()
                    .any(|&agent| self.reached[agent].contains(&state.id))
                {
                    continue;
                }
                let name = &names[state.id];
                let near = did_you_mean(name, names.iter().map(String::as_str));
                let hint = near.unwrap_or_else(|| {
                    format!("a person starts in their first state; give some action `to: {name}`")
                });
                checker.warn(
                    state.span,
                    format!("state `{name}` can never be reached"),
                    hint,
                );
            }
        };
        for (agent, graph) in self.behaviour.agent_graphs.iter_enumerated() {
            check(graph, &[agent]);
        }
        for reach in &self.behaviour.situations {
            let agents: Vec<_> = self
                .mixes
                .keys()
                .filter(|&agent| reach.includes(agent))
                .collect();
            check(&reach.graph, &agents);
        }
    }

    /// Warns of inclinations that never apply, and of actions that they name and never meet.
    fn idle_inclinations(&self, checker: &mut Checker) {
        let scope = checker.scope;
        let actions = &self.bundle.scenario.mixer.actions;
        let mut applied = BTreeSet::new();
        // Each inclination with each action that can be drawn while it applies.
        let mut met = BTreeSet::new();
        for (mixes, reached) in self.mixes.iter().zip(&self.reached) {
            for mix in mixes {
                for inclination in &mix.inclinations {
                    applied.insert(inclination.id);
                    let edges = mix
                        .edges
                        .iter()
                        .filter(|edge| reached.contains(&edge.state));
                    met.extend(edges.map(|edge| (inclination.id, actions[edge.action].name)));
                }
            }
        }
        for (id, declaration) in scope.with_ids::<InclinationId>() {
            let applies = applied.contains(&id);
            if !applies {
                let name = name_of(declaration);
                let message = format!("inclination `{name}` never applies");
                let hint = format!("add `inclinations: [{name}]` to a situation or an agent");
                checker.warn(declaration.head(), message, hint);
            }
            for action in &self.behaviour.inclinations[id].actions {
                let is_declared = usize::from(action.value) != UNDECLARED_ACTION;
                if is_declared && (!applies || met.contains(&(id, action.value))) {
                    continue;
                }
                let name = checker.context.written_out(action.span);
                let message =
                    format!("action `{name}` is never available where this inclination applies");
                let near = did_you_mean(&name, scope.names(Kind::Action))
                    .filter(|_| !scope.has(Kind::Action, &name));
                let hint = near.as_deref().unwrap_or(
                    "declare it in a state that those people reach there, \
                     or remove it from the effect",
                );
                checker.warn(action.span, message, hint);
            }
        }
    }

    /// Warns of people whose graph keeps them from their plan.
    fn blocked_plans(&self, checker: &mut Checker) {
        let scope = checker.scope;
        for (id, declaration) in scope.with_ids::<SpawnId>() {
            let spawn = &self.bundle.scenario.spawns[id];
            let has_goal = spawn.target.is_some() || spawn.variety.plans.is_some();
            let mut agents = spawn.agents();
            agents.retain(|&agent| has_goal || self.switches_to_a_plan(agent));
            let mut mixes = agents.iter().flat_map(|&agent| &self.mixes[agent]);
            if agents.iter().any(|&agent| self.is_always_busy(agent)) {
                let message =
                    "these people always have an action to draw, so they never follow their plan";
                let hint = "add `action go_on { proceed: true }` to one of their states";
                checker.warn(declaration.head(), message, hint);
            } else if let Some(situation) = mixes.find_map(|mix| trap_in(self.bundle, mix)) {
                let message = format!(
                    "those who enter situation `{situation}` can only stand, so they never go on"
                );
                let hint = "add `action go_on { proceed: true }` to one of its states";
                checker.warn(declaration.head(), message, hint);
            }
        }
    }

    /// Whether a callback of the type, or of a situation that it meets, has a `switch`.
    fn switches_to_a_plan(&self, agent: AgentTypeId) -> bool {
        let Scenario {
            program,
            mixer,
            agents,
            ..
        } = &self.bundle.scenario;
        let switches = |callback: &CallbackId| {
            let routine = &program.routines[program.callbacks[*callback].routine];
            routine.ops.iter().any(|op| matches!(op, Op::Switch(_)))
        };
        let situations = self.mixes[agent].iter().flat_map(|mix| &mix.situations);
        let callbacks = situations.flat_map(|&situation| &mixer.situations[situation].callbacks);
        callbacks.chain(&agents[agent].callbacks).any(switches)
    }

    /// Whether each of the type's own states that it can reach has an action of fixed weight, and
    /// no action anywhere lets it proceed.
    fn is_always_busy(&self, agent: AgentTypeId) -> bool {
        let actions = &self.bundle.scenario.mixer.actions;
        let is_fixed = |&action: &ActionId| has_fixed_weight(&actions[action]);
        let states = &self.behaviour.agent_graphs[agent].states;
        let mut reached = states
            .iter()
            .filter(|state| self.reached[agent].contains(&state.id));
        let mut edges = self.mixes[agent].iter().flat_map(|mix| &mix.edges);
        !states.is_empty()
            && reached.all(|state| state.actions.iter().any(is_fixed))
            && !edges.any(|edge| matches!(actions[edge.action].motion, Motion::Proceed))
    }

    /// Warns of people with no plan, callback or action, if there is a goal that they could have.
    fn idle_spawns(&self, checker: &mut Checker) {
        let scope = checker.scope;
        let scenario = &self.bundle.scenario;
        let Some(goal) = scenario.goals.first() else {
            return;
        };
        let is_bare = |mix: &&Mix| mix.edges.is_empty() && mix.situations.is_empty();
        for (id, declaration) in scope.with_ids::<SpawnId>() {
            let spawn = &scenario.spawns[id];
            let is_idle = |agent: AgentTypeId| {
                scenario.agents[agent].callbacks.is_empty() && self.mixes[agent].iter().all(is_bare)
            };
            if spawn.plan.is_none()
                && spawn.variety.plans.is_none()
                && spawn.agents().into_iter().any(is_idle)
            {
                let message = "these people have nothing to do, so they will only stand";
                let hint = format!("add `goal: {}`, or a `plan`", goal.name);
                checker.warn(declaration.head(), message, hint);
            }
        }
    }
}

fn late_callbacks(checker: &mut Checker, scenario: &Scenario) {
    let scope = checker.scope;
    let program = &scenario.program;
    for (&callback, item) in program.top_level.iter().zip(&scope.callbacks) {
        if let Trigger::At(Expr::Const(time)) = program.callbacks[callback].trigger
            && let ItemKind::Callback(tree::Trigger::At(written), _) = &item.kind
            && time > scenario.duration
        {
            let message = "this comes after the run has ended";
            checker.warn(written.span, message, "raise the scenario's `duration`");
        }
    }
}

fn unused_layers(checker: &mut Checker, scenario: &Scenario) {
    let scope = checker.scope;
    for (id, layer) in scope.with_ids() {
        if scenario
            .agents
            .iter()
            .all(|agent| !agent.attractions.contains(&id))
        {
            let name = name_of(layer);
            let hint = format!("add `layers: [{name}]` to an agent");
            checker.warn(layer.head(), format!("layer `{name}` draws nobody"), hint);
        }
    }
}
