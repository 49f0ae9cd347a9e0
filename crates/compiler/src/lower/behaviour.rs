//! Agent types, situations, inclinations, plans and variables: everything about behaviour that needs no layer.

use super::code::{Coder, Holder, as_intensity};
use super::usage::{self, Usage};
use crate::check::{Checker, Entries, Scalar, Sort, Value, intern};
use crate::context::{Checked, Reported, all};
use crate::region::{Point, Region};
use crate::scope::{MEMORY, name_of, nested};
use std::rc::Rc;
use throng_bundle::{
    Action, AgentType, Effect, Expr, Global, Inclination, Live, Mixer, Motion, Notes, Op,
    RADIUS_RANGE, Sensor, Situation, Target, Unary,
};
use throng_bundle::{
    ActionId, ActionNameId, AgentTypeId, InclinationId, InclinationNote, MapId, RoutineId,
    SituationId, StateId, Table, Variable, VariableId,
};
use throng_layers::Vec2;
use throng_syntax::tree::Declaration;
use throng_syntax::{Diagnostic, Span};

/// What an agent type or a situation adds to a transition graph.
#[derive(Default)]
pub(super) struct Subgraph {
    /// Each state with its actions and the span of its head.
    pub states: Vec<(StateId, Vec<ActionId>, Span)>,
    pub inclinations: Vec<InclinationId>,
    usage: Usage,
}

/// Where and to whom a situation applies.
pub(super) struct Reach {
    pub area: Option<Rc<Region>>,
    /// None for every map.
    pub map: Option<MapId>,
    agents: Option<Vec<AgentTypeId>>,
    pub span: Span,
}

impl Reach {
    pub(super) fn includes(&self, agent: AgentTypeId) -> bool {
        self.agents
            .as_ref()
            .is_none_or(|agents| agents.contains(&agent))
    }
}

#[derive(Default)]
pub(super) struct Behaviour {
    pub coder: Coder,
    pub mixer: Mixer,
    pub notes: Notes,
    pub agents: Table<AgentTypeId, AgentType>,
    pub agent_graphs: Table<AgentTypeId, Subgraph>,
    pub situations: Table<SituationId, (Reach, Subgraph)>,
    /// For each inclination, the actions that its effects name, and where.
    pub named_actions: Vec<Vec<(ActionNameId, Span)>>,
    inclination_usage: Table<InclinationId, Usage>,
    plan_usage: Table<RoutineId, Usage>,
}

impl Behaviour {
    pub(super) fn new(checker: &mut Checker, top: Span) -> Checked<Behaviour> {
        let scope = checker.scope;
        let mut this = Behaviour {
            coder: Coder::new(scope.all("plan").len()),
            ..Behaviour::default()
        };
        let names = |kind| {
            scope
                .all(kind)
                .iter()
                .map(|declaration| name_of(declaration).to_owned())
                .collect::<Vec<_>>()
        };
        (
            this.mixer.state_names,
            this.mixer.action_names,
            this.coder.program.memory,
        ) = (
            names("state").into(),
            names("action").into(),
            names(MEMORY).into(),
        );

        let mut results = vec![this.globals(checker)];
        results.extend(
            scope
                .all("sensor")
                .iter()
                .map(|sensor| checker.sensor(sensor, sensor.head()).map(drop)),
        );
        results.extend(
            scope
                .all("inclination")
                .iter()
                .map(|inclination| this.inclination(checker, inclination)),
        );
        results.extend(
            scope
                .all("situation")
                .iter()
                .map(|situation| this.situation(checker, situation)),
        );
        let agents = scope
            .all("agent")
            .iter()
            .copied()
            .map(Some)
            .chain(scope.all("agent").is_empty().then_some(None));
        results.extend(agents.map(|agent| this.agent(checker, agent, top)));
        for (index, plan) in scope.all("plan").iter().enumerate() {
            results.push(this.coder.plan(checker, index.into(), plan));
            this.plan_usage.push(std::mem::take(&mut this.coder.usage));
        }
        results.push(usage::check_nesting(checker, &this.plan_usage));
        let top_level =
            this.coder
                .callbacks(checker, scope.callbacks.iter().copied(), Holder::TopLevel);
        this.coder.program.top_level = top_level?;
        all(results).map(|_| this)
    }

    fn globals(&mut self, checker: &mut Checker) -> Checked<()> {
        let scope = checker.scope;
        let globals = scope
            .all("var")
            .iter()
            .chain(scope.all("signal"))
            .map(|global| {
                let is_signal = global.kind.text == "signal";
                let first = if is_signal {
                    Scalar::constant(0.0, Sort::Condition)
                } else {
                    checker.initial(global, global.head())?
                };
                let (is_condition, unit) = (
                    first.sort == Sort::Condition,
                    first.sort.dimension().symbol(),
                );
                Ok(Global {
                    name: name_of(global).to_owned(),
                    initial: first.expr,
                    is_signal,
                    is_condition,
                    unit,
                })
            });
        self.coder.program.globals = all(globals)?.into();
        Ok(())
    }

    fn live(&mut self, entries: &Entries, key: &str) -> Option<Live> {
        entries
            .optional(key)
            .map(|scalar| self.coder.live(scalar, entries.span_of(key)))
    }

    fn expr(&mut self, entries: &Entries, key: &str) -> Expr {
        let expr = entries.get(key);
        self.coder.usage.note(&expr, entries.span_of(key));
        expr
    }

    /// `holder` is None for the built-in type.
    fn agent(
        &mut self,
        checker: &mut Checker,
        holder: Option<&Declaration>,
        top: Span,
    ) -> Checked<()> {
        let memory = all(holder
            .into_iter()
            .flat_map(|holder| nested(holder, "var"))
            .map(|var| own_variable(checker, var)));
        let callbacks = self.coder.callbacks(
            checker,
            holder.map_or(&[][..], Declaration::items),
            Holder::Person,
        );
        let entries = &match holder {
            Some(holder) => checker.entries(holder)?,
            None => checker.default_entries("agent", top)?,
        };
        let pace = self.live(entries, "pace");
        let graph = self.subgraph(checker, entries, holder)?;
        let radius: Expr = entries.get("radius");
        self.agent_graphs.push(graph);
        self.agents.push(AgentType {
            name: holder.map_or("person", name_of).to_owned(),
            color: entries.optional("color"),
            speed: entries.get("speed"),
            largest_radius: radius.range().1.min(RADIUS_RANGE.1) as f32,
            radius,
            pace,
            look_ahead: entries.get::<f64>("look_ahead") as f32,
            attractions: entries.names("layers"),
            memory: with_emotions(checker, memory?),
            mass: entries.get("mass"),
            max_speed: entries.optional("max_speed"),
            acceleration: entries.optional("acceleration"),
            callbacks: callbacks?,
            takes_turns: false,
        });
        Ok(())
    }

    fn situation(&mut self, checker: &mut Checker, situation: &Declaration) -> Checked<()> {
        let callbacks = self
            .coder
            .callbacks(checker, situation.items(), Holder::Situation);
        let entries = checker.entries(situation)?;
        let (condition, pace) = (self.live(&entries, "while"), self.live(&entries, "pace"));
        let graph = self.subgraph(checker, &entries, Some(situation))?;
        let area = entries.optional("area");
        let map = entries.optional("map").or(area.as_ref().map(|_| MapId(0)));
        let agents = entries.written("for").map(|_| entries.names("for"));
        self.situations.push((
            Reach {
                area,
                map,
                agents,
                span: entries.span_of("area"),
            },
            graph,
        ));
        self.mixer.situations.push(Situation {
            name: name_of(situation).to_owned(),
            condition,
            pace,
            callbacks: callbacks?,
        });
        self.notes
            .situations
            .push(checker.context.site(situation.head()));
        Ok(())
    }

    /// Also takes the usage gathered so far, which is the holder's.
    fn subgraph(
        &mut self,
        checker: &mut Checker,
        entries: &Entries,
        holder: Option<&Declaration>,
    ) -> Checked<Subgraph> {
        let states = all(holder
            .into_iter()
            .flat_map(|holder| nested(holder, "state"))
            .map(|state| {
                let index = checker
                    .scope
                    .find("state", name_of(state))
                    .map(StateId)
                    .ok_or(Reported)?;
                let shape = checker.entries(state);
                let actions =
                    all(nested(state, "action").map(|action| self.action(checker, action, index)))?;
                shape.map(|_| (index, actions, state.head()))
            }));
        let usage = std::mem::take(&mut self.coder.usage);
        Ok(Subgraph {
            states: states?,
            inclinations: entries.names("inclinations"),
            usage,
        })
    }

    fn action(
        &mut self,
        checker: &mut Checker,
        action: &Declaration,
        state: StateId,
    ) -> Checked<ActionId> {
        let entries = checker.entries(action)?;
        let motion = match checker.one_of(&entries, &["move", "forward", "turn", "proceed"])? {
            Some("move") => Motion::Move(Vec2::new(
                entries.get::<Point>("move")[0] as f32,
                entries.get::<Point>("move")[1] as f32,
            )),
            Some("forward") => Motion::Forward(self.expr(&entries, "forward")),
            Some("turn") => Motion::Turn(self.expr(&entries, "turn")),
            Some(_) if entries.get::<f64>("proceed") > 0.0 => Motion::Proceed,
            _ => Motion::Stand,
        };
        let name = checker
            .scope
            .find("action", name_of(action))
            .map(ActionNameId)
            .ok_or(Reported)?;
        let (weight, takes) = (
            self.live(&entries, "weight").ok_or(Reported)?,
            self.expr(&entries, "takes"),
        );
        self.mixer.actions.push(Action {
            name,
            weight,
            takes,
            to: entries.optional("to").unwrap_or(state),
            motion,
        });
        self.notes.actions.push(checker.context.site(action.head()));
        Ok(ActionId::from(self.mixer.actions.len() - 1))
    }

    fn inclination(&mut self, checker: &mut Checker, inclination: &Declaration) -> Checked<()> {
        let entries = checker.entries(inclination);
        let effects = all(nested(inclination, "effect").map(|effect| checker.entries(effect)))?;
        let lowered = effects
            .iter()
            .map(|effect| self.effect(checker, effect))
            .collect();
        let sensors = effects
            .iter()
            .map(|effect| checker.context.quote(effect.span_of("sensor")))
            .collect();
        let named = effects.iter().flat_map(|effect| {
            effect
                .optional::<Vec<(ActionNameId, Span)>>("actions")
                .unwrap_or_default()
        });
        self.named_actions.push(named.collect());
        self.inclination_usage
            .push(std::mem::take(&mut self.coder.usage));
        self.notes.inclinations.push(InclinationNote {
            site: checker.context.site(inclination.head()),
            sensors,
        });
        let name = name_of(inclination).to_owned();
        self.mixer.inclinations.push(Inclination {
            name,
            alpha: entries?.get("alpha"),
            effects: lowered,
        });
        Ok(())
    }

    fn effect(&mut self, checker: &mut Checker, entries: &Entries) -> Effect {
        let sensor = match entries.value("sensor") {
            Some(Value::Scalar(_)) => intern(
                &mut checker.sensors,
                Sensor::Value(self.expr(entries, "sensor")),
            ),
            _ => entries.get("sensor"),
        };
        let (kind, magnitude): (&str, _) = (entries.get("kind"), self.expr(entries, "magnitude"));
        Effect {
            sensor,
            actions: entries.written("actions").map(|_| entries.names("actions")),
            boolean: kind.ends_with("boolean"),
            magnitude: if kind.starts_with("inverse") {
                Expr::unary(Unary::Negate, magnitude)
            } else {
                magnitude
            },
        }
    }

    /// All that a type can come to run, apart from its spawns' plans.
    fn usage_of(&self, agent: AgentTypeId) -> Usage {
        let mut usage = Usage::default();
        let situations = self
            .situations
            .iter()
            .filter(|(reach, _)| reach.includes(agent))
            .map(|(_, graph)| graph);
        for graph in situations.chain([&self.agent_graphs[agent]]) {
            usage.add(&graph.usage);
            graph
                .inclinations
                .iter()
                .for_each(|&inclination| usage.add(&self.inclination_usage[inclination]));
        }
        usage
    }

    /// The goals that someone who starts on this plan must be able to walk to.
    pub(super) fn goals_of(&self, agent: AgentTypeId, plan: RoutineId) -> Option<Target> {
        let usage = self.plan_usage[plan].clone().closed(&self.plan_usage);
        if usage.is_placed || self.usage_of(agent).closed(&self.plan_usage).is_placed {
            // Later goals may be reached by a lift, so only the first is certain.
            return match self.coder.program.routines[plan].ops.first() {
                Some(Op::Go(target)) => Some(target.clone()),
                _ => None,
            };
        }
        (!usage.goals.is_empty())
            .then(|| Target::Choice(usage.goals.into_iter().map(|goal| (goal, 1.0)).collect()))
    }

    /// `starts` holds each spawn's type and its plan or goal, and `services` each service point's time.
    pub(super) fn settle(
        &mut self,
        checker: &mut Checker,
        starts: &[(AgentTypeId, Option<RoutineId>, Option<Target>)],
        services: &[Option<(Expr, Span)>],
    ) -> Checked<()> {
        let usage_of = |agent: AgentTypeId| {
            let own = starts.iter().filter(|start| start.0 == agent);
            if own.clone().next().is_none() {
                return Usage::default();
            }
            let mut usage = self.usage_of(agent);
            usage.plans.extend(
                own.clone()
                    .filter_map(|start| Some((start.1?, false, Span::default()))),
            );
            usage.goals.extend(own.filter_map(|start| start.2.clone()));
            let mut usage = usage.closed(&self.plan_usage);
            let visited: Vec<_> = usage.goals.iter().flat_map(Target::goals).collect();
            visited
                .iter()
                .filter_map(|&goal| services[usize::from(goal)].as_ref())
                .for_each(|(time, span)| usage.note(time, *span));
            usage
        };
        let usages: Vec<Usage> = self.agents.keys().map(usage_of).collect();
        usage::settle(checker, &mut self.agents, &usages)
    }
}

/// Adds the emotions, which start at 0 unless a `var` of their name says otherwise.
fn with_emotions(checker: &Checker, mut memory: Vec<Variable>) -> Vec<Variable> {
    for slot in checker
        .scope
        .names("emotion")
        .filter_map(|name| checker.scope.find(MEMORY, name))
        .map(VariableId)
    {
        match memory.iter_mut().find(|own| own.id == slot) {
            Some(own) => own.initial = as_intensity(own.initial.clone()),
            None => memory.push(Variable {
                id: slot,
                initial: Expr::Const(0.0),
            }),
        }
    }
    memory
}

/// A `var` in an agent, as its slot and first value.
fn own_variable(checker: &mut Checker, var: &Declaration) -> Checked<Variable> {
    let (scope, name) = (checker.scope, name_of(var));
    if let Some(rival) = ["let", "param", "var", "signal"]
        .into_iter()
        .find_map(|kind| Some(scope.all(kind)[scope.find(kind, name)? as usize]))
    {
        let error = Diagnostic::error(
            var.head(),
            format!(
                "var `{name}` has the name of a global `{}`",
                rival.kind.text
            ),
        );
        return checker.context.fail(
            error
                .related(rival.head(), "declared here")
                .hint("rename one of them"),
        );
    }
    let slot = scope.find(MEMORY, name).ok_or(Reported)?;
    let (own, first) = (
        checker.initial(var, var.head())?,
        scope.all(MEMORY)[slot as usize],
    );
    let shared = checker.initial(first, var.head())?.sort;
    if own.sort != shared
        && (own.sort == Sort::Condition
            || shared == Sort::Condition
            || (own.sort != Sort::Bare && shared != Sort::Bare))
    {
        let message = format!(
            "var `{name}` is {} here, and {} in another agent",
            own.sort.describe(),
            shared.describe()
        );
        let error =
            Diagnostic::error(var.head(), message).related(first.head(), "first declared here");
        return checker
            .context
            .fail(error.hint("plans are shared between types, so one name needs one type"));
    }
    Ok(Variable {
        id: VariableId(slot),
        initial: own.expr,
    })
}
