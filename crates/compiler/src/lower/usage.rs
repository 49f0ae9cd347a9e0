//! What each declaration's code touches, and what follows from that for the agent types that run
//! it.

use crate::check::Checker;
use crate::context::{Checked, all};
use crate::scope::name_of;
use crate::value::Spanned;
use std::collections::BTreeSet;
use throng_bundle::{AgentType, Expr, Input, Target};
use throng_bundle::{AgentTypeId, GlobalId, RoutineId, Table, VariableId};
use throng_syntax::Span;

/// How deep `do` may nest.
const MAX_NESTING: usize = 100;

/// What a piece of code touches.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The person's own variables that it reads or writes.
    pub variables: Vec<Spanned<VariableId>>,
    pub reads: BTreeSet<GlobalId>,
    pub writes: BTreeSet<GlobalId>,
    /// The plans that it names, by `do` or by `switch`.
    pub plans: Vec<RoutineId>,
    /// Those that it names by `do`.
    pub nested_plans: Vec<Spanned<RoutineId>>,
    /// Where it goes by `go`.
    pub goals: Vec<Target>,
    /// Whether it has a `call`.
    pub calls: bool,
    /// Whether it has a `place`.
    pub is_placed: bool,
}

impl Usage {
    /// Notes the variables that an expression reads.
    pub(super) fn note(&mut self, expr: &Expr, span: Span) {
        expr.walk(&mut |part| match part {
            Expr::Input(Input::Memory(id)) => self.variables.push(Spanned { value: *id, span }),
            Expr::Input(Input::Global(global)) => self.reads.extend([*global]),
            _ => {}
        });
    }

    pub(super) fn add(&mut self, other: &Usage) {
        self.variables.extend(&other.variables);
        self.nested_plans.extend(&other.nested_plans);
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.plans.extend(&other.plans);
        self.goals.extend(other.goals.iter().cloned());
        self.calls |= other.calls;
        self.is_placed |= other.is_placed;
    }

    /// Adds the usage of every plan that it leads to.
    pub(super) fn with_plans(mut self, plans: &Table<RoutineId, Usage>) -> Usage {
        let mut seen = BTreeSet::new();
        while let Some(plan) = self.plans.pop() {
            if seen.insert(plan) {
                self.add(&plans[plan]);
            }
        }
        self
    }
}

/// Refuses a plan that does itself, which could go on for ever within one step.
pub(super) fn check_nesting(checker: &mut Checker, plans: &Table<RoutineId, Usage>) -> Checked<()> {
    fn visit(
        checker: &mut Checker,
        plans: &Table<RoutineId, Usage>,
        chain: &mut Vec<RoutineId>,
        done: &mut BTreeSet<RoutineId>,
    ) -> Checked<()> {
        let current = chain[chain.len() - 1];
        for &Spanned { value: plan, span } in &plans[current].nested_plans {
            chain.push(plan);
            if let Some(first) = chain[..chain.len() - 1]
                .iter()
                .position(|&earlier| earlier == plan)
            {
                let names: Vec<&str> = chain[first..]
                    .iter()
                    .map(|&plan| name_of(checker.scope.declaration(plan)))
                    .collect();
                let message = format!("plan `{}` does itself: {}", names[0], names.join(" -> "));
                return checker.fail(
                    span,
                    message,
                    "use `repeat` to go round, or `switch` to start again",
                );
            }
            if chain.len() > MAX_NESTING {
                return checker.fail(
                    span,
                    format!("plans nest more than {MAX_NESTING} deep"),
                    "use `switch` for the last statement",
                );
            }
            if !done.contains(&plan) {
                visit(checker, plans, chain, done)?;
            }
            chain.pop();
        }
        done.insert(current);
        Ok(())
    }
    let mut done = BTreeSet::new();
    plans
        .keys()
        .try_for_each(|plan| visit(checker, plans, &mut vec![plan], &mut done))
}

/// `usages` holds all that each type can come to run. Checks that it has the variables for that,
/// and finds the types that must take turns.
pub(super) fn settle(
    checker: &mut Checker,
    agents: &mut Table<AgentTypeId, AgentType>,
    usages: &[Usage],
) -> Checked<()> {
    let written: BTreeSet<GlobalId> = usages
        .iter()
        .flat_map(|usage| usage.writes.iter().copied())
        .collect();
    // An embedding program's function may write any global.
    let any_call = usages.iter().any(|usage| usage.calls);
    all(agents.iter_mut().zip(usages).map(|(agent, usage)| {
        let contested = usage
            .reads
            .iter()
            .any(|global| any_call || written.contains(global));
        agent.takes_turns = contested || usage.calls || usage.is_placed;
        let is_missing =
            |used: &&Spanned<VariableId>| agent.memory.iter().all(|own| own.id != used.value);
        let Some(&Spanned {
            value: missing,
            span,
        }) = usage.variables.iter().find(is_missing)
        else {
            return Ok(());
        };
        let name = name_of(checker.scope.declaration(missing));
        let hint = format!(
            "add `var {name} = ...` to it, or keep this from it, as a situation's `for` does"
        );
        checker.fail(
            span,
            format!(
                "agent `{}` can come to this, and has no var `{name}`",
                agent.name
            ),
            hint,
        )
    }))
    .map(drop)
}
