//! Lowers all the declarations of behaviour in turn, and works out what code each agent type can
//! come to run. None of this needs a layer.

use super::code::{Coder, Holder};
use super::goal::GoalDecl;
use super::graph::{Output, Subgraph};
use super::inclination::{self, References};
use super::situation::{self, Reach};
use super::usage::{self, Usage};
use super::{agent, variables};
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::schema::kinds::{DeclaredId, Kind};
use crate::scope::{Scope, name_of};
use throng_bundle::{
    AgentType, AgentTypeId, GoalId, InclinationId, Op, RoutineId, SituationId, Table, Target,
};
use throng_syntax::Span;

pub(super) struct Behaviour {
    pub output: Output,
    pub agents: Table<AgentTypeId, AgentType>,
    pub agent_graphs: Table<AgentTypeId, Subgraph>,
    pub situations: Table<SituationId, Reach>,
    pub inclinations: Table<InclinationId, References>,
    plans: Table<RoutineId, Usage>,
}

/// What a spawn sets people of one type to do: a plan, a goal, or neither.
pub(super) struct Start {
    pub agent: AgentTypeId,
    pub plan: Option<RoutineId>,
    pub goal: Option<Target>,
}

fn names<Id: DeclaredId>(scope: &Scope) -> Table<Id, String> {
    let declarations = scope.all(Id::KIND).iter();
    declarations
        .map(|declaration| name_of(declaration).to_owned())
        .collect()
}

impl Behaviour {
    /// `top` is the start of the main script.
    pub(super) fn lower(checker: &mut Checker, top: Span) -> Checked<Behaviour> {
        let scope = checker.scope;
        let mut output = Output {
            coder: Coder::new(scope.all(Kind::Plan).len()),
            ..Output::default()
        };
        output.mixer.state_names = names(scope);
        output.mixer.action_names = names(scope);
        output.coder.program.memory = names(scope);

        // Each kind is lowered even if one before it has failed, so that all errors come at once.
        let each = |kind| scope.all(kind).iter().copied();
        let globals = variables::globals(checker);
        let sensors = all(each(Kind::Sensor).map(|sensor| checker.sensor(sensor, sensor.head())));
        let inclinations = all(each(Kind::Inclination)
            .map(|declared| inclination::lower(checker, &mut output, declared)));
        let situations =
            all(each(Kind::Situation)
                .map(|declared| situation::lower(checker, &mut output, declared)));
        let built_in = scope.all(Kind::Agent).is_empty().then_some(None);
        let agents = each(Kind::Agent).map(Some).chain(built_in);
        let agents = all(agents.map(|declared| agent::lower(checker, &mut output, declared, top)));
        let plans = output.coder.plans(checker);
        let callbacks = scope.callbacks.iter().copied();
        output.coder.program.top_level =
            output
                .coder
                .callbacks(checker, callbacks, Holder::TopLevel)?;

        sensors?;
        output.coder.program.globals = globals?;
        let (agents, agent_graphs): (Vec<_>, Vec<_>) = agents?.into_iter().unzip();
        Ok(Behaviour {
            output,
            agents: agents.into(),
            agent_graphs: agent_graphs.into(),
            situations: situations?.into(),
            inclinations: inclinations?.into(),
            plans: plans?,
        })
    }

    /// What the code of a type and of its situations touches, without the plans that it names.
    fn usage_of(&self, agent: AgentTypeId) -> Usage {
        let mut usage = Usage::default();
        let situations = self.situations.iter().filter(|reach| reach.includes(agent));
        for graph in situations
            .map(|reach| &reach.graph)
            .chain([&self.agent_graphs[agent]])
        {
            usage.add(&graph.usage);
            for &inclination in &graph.inclinations {
                usage.add(&self.inclinations[inclination].usage);
            }
        }
        usage
    }

    /// The goals that someone who starts on this plan must be able to walk to.
    pub(super) fn goals_of(&self, agent: AgentTypeId, plan: RoutineId) -> Option<Target> {
        let usage = self.plans[plan].clone().with_plans(&self.plans);
        if usage.is_placed || self.usage_of(agent).with_plans(&self.plans).is_placed {
            // Later goals may be reached by `place`, so only the first is certain.
            return match self.output.coder.program.routines[plan].ops.first() {
                Some(Op::Go(target)) => Some(target.clone()),
                _ => None,
            };
        }
        (!usage.goals.is_empty())
            .then(|| Target::Choice(usage.goals.into_iter().map(|goal| (goal, 1.0)).collect()))
    }

    /// Checks that each type has the variables for all that it can come to run, and finds the types
    /// that must take turns.
    pub(super) fn settle(
        &mut self,
        checker: &mut Checker,
        starts: &[Start],
        goals: &Table<GoalId, GoalDecl>,
    ) -> Checked<()> {
        let usages: Vec<Usage> = self
            .agents
            .keys()
            .map(|agent| self.full_usage(agent, starts, goals))
            .collect();
        usage::settle(checker, &mut self.agents, &usages)
    }

    /// What all the code touches that a type can come to run, its service times included.
    fn full_usage(
        &self,
        agent: AgentTypeId,
        starts: &[Start],
        goals: &Table<GoalId, GoalDecl>,
    ) -> Usage {
        let own: Vec<&Start> = starts.iter().filter(|start| start.agent == agent).collect();
        if own.is_empty() {
            return Usage::default();
        }
        let mut usage = self.usage_of(agent);
        usage
            .plans
            .extend(own.iter().filter_map(|start| start.plan));
        usage
            .goals
            .extend(own.iter().filter_map(|start| start.goal.clone()));
        let mut usage = usage.with_plans(&self.plans);
        let visited: Vec<GoalId> = usage.goals.iter().flat_map(Target::goals).collect();
        for service in visited.into_iter().map(|goal| &goals[goal].service) {
            if let Some(time) = &service.value {
                usage.note(time, service.span);
            }
        }
        usage
    }
}
