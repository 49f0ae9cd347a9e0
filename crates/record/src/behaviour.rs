//! Running totals of behaviour: actions, time in each state, the service points and the stairs.

use crate::summary::{ByType, ServiceFigures, StairsFigures};
use std::collections::HashMap;
use throng_bundle::{ActionNameId, AgentTypeId, GoalId, Scenario, StairsId, StateId, Table};
use throng_runtime::{Event, PersonId};

#[derive(Clone, Default)]
struct Counter {
    in_line: u32,
    longest_line: u32,
    called: u64,
    served: u64,
    /// In steps.
    waited: u64,
    longest_wait: u32,
    serving: u64,
}

pub(crate) struct Conduct {
    /// For each type and action name.
    begun: Table<AgentTypeId, Table<ActionNameId, u64>>,
    /// For each type and state: how many are in it, and the steps spent in it.
    states: Table<AgentTypeId, Table<StateId, (u64, u64)>>,
    /// For each goal.
    counters: Table<GoalId, Counter>,
    pub stairs: Table<StairsId, StairsFigures>,
    /// For each flight, whether its `top` is the lower end.
    descends: Table<StairsId, bool>,
    /// Whether each person on a flight came onto it at the top.
    climbers: HashMap<PersonId, bool>,
}

impl Conduct {
    pub(crate) fn new(scenario: &Scenario) -> Conduct {
        let (mixer, types) = (&scenario.mixer, scenario.agents.len());
        Conduct {
            begun: vec![vec![0; mixer.action_names.len()].into(); types].into(),
            states: vec![vec![(0, 0); mixer.state_names.len()].into(); types].into(),
            stairs: vec![StairsFigures::default(); scenario.stairs.len()].into(),
            descends: scenario
                .stairs
                .iter()
                .map(|stairs| stairs.rise < 0.0)
                .collect(),
            climbers: HashMap::new(),
            counters: vec![Counter::default(); scenario.goals.len()].into(),
        }
    }

    /// Takes in one step, which ended with these events.
    pub(crate) fn observe(&mut self, events: &[Event]) {
        self.states
            .iter_mut()
            .flatten()
            .for_each(|(present, steps)| *steps += *present);
        for &event in events {
            match event {
                Event::Began { agent, action, .. } => self.begun[agent][action] += 1,
                Event::State {
                    agent, from, to, ..
                } => {
                    let states = &mut self.states[agent];
                    from.into_iter().for_each(|state| states[state].0 -= 1);
                    to.into_iter().for_each(|state| states[state].0 += 1);
                }
                Event::Stepped {
                    id,
                    is_top,
                    onto: true,
                    ..
                } => drop(self.climbers.insert(id, is_top)),
                Event::Stepped {
                    id, stairs, is_top, ..
                } => {
                    let figures = &mut self.stairs[stairs];
                    *if is_top != self.descends[stairs] {
                        &mut figures.up
                    } else {
                        &mut figures.down
                    } += u64::from(self.climbers.remove(&id) != Some(is_top));
                }
                Event::Joined { goal, .. } => self.counters[goal].in_line += 1,
                Event::Reneged { goal, .. } => self.counters[goal].in_line -= 1,
                Event::Called { goal, steps, .. } => {
                    let counter = &mut self.counters[goal];
                    (counter.in_line, counter.called) = (counter.in_line - 1, counter.called + 1);
                    (counter.waited, counter.longest_wait) = (
                        counter.waited + u64::from(steps),
                        counter.longest_wait.max(steps),
                    );
                }
                Event::Served { goal, steps, .. } => {
                    let counter = &mut self.counters[goal];
                    (counter.served, counter.serving) =
                        (counter.served + 1, counter.serving + u64::from(steps));
                }
                _ => {}
            }
        }
        self.counters
            .iter_mut()
            .for_each(|counter| counter.longest_line = counter.longest_line.max(counter.in_line));
    }

    pub(crate) fn service(&self, goal: GoalId, step: f64) -> ServiceFigures {
        let counter = &self.counters[goal];
        let mean = |steps: u64, count: u64| {
            (count > 0).then(|| crate::tidy(steps as f64 * step / count as f64))
        };
        ServiceFigures {
            mean_wait: mean(counter.waited, counter.called),
            max_wait: mean(counter.longest_wait.into(), counter.called.min(1)),
            mean_service: mean(counter.serving, counter.served),
            max_queue: counter.longest_line,
        }
    }

    pub(crate) fn actions(&self, scenario: &Scenario) -> ByType<u64> {
        let mixer = &scenario.mixer;
        let names = |mix: &throng_bundle::Mix| {
            mix.edges
                .iter()
                .map(|edge| mixer.actions[edge.action].name)
                .collect()
        };
        table(scenario, &mixer.action_names, names, |agent, action| {
            self.begun[agent][action]
        })
    }

    pub(crate) fn states(&self, scenario: &Scenario) -> ByType<f64> {
        let names = |mix: &throng_bundle::Mix| mix.states.iter().map(|state| state.id).collect();
        table(
            scenario,
            &scenario.mixer.state_names,
            names,
            |agent, state| crate::tidy(self.states[agent][state].1 as f64 * scenario.step),
        )
    }
}

/// A row for each type with an entry for each name that some mix gives it, used or not.
fn table<Id: Copy + Ord, T>(
    scenario: &Scenario,
    names: &Table<Id, String>,
    given: impl Fn(&throng_bundle::Mix) -> Vec<Id>,
    value: impl Fn(AgentTypeId, Id) -> T,
) -> ByType<T>
where
    usize: From<Id>,
{
    let rows = scenario
        .agents
        .iter_enumerated()
        .filter_map(|(agent, kind)| {
            let own: std::collections::BTreeSet<Id> = scenario
                .mixer
                .mixes
                .iter()
                .skip(agent.into())
                .step_by(scenario.agents.len())
                .flat_map(&given)
                .collect();
            let entries = own
                .iter()
                .map(|&index| (names[index].clone(), value(agent, index)));
            (!own.is_empty()).then(|| (kind.name.clone(), entries.collect()))
        });
    rows.collect()
}
