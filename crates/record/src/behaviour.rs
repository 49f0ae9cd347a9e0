//! Running totals of behaviour: actions, time in each state, and the service points.

use crate::summary::{ByType, ServiceFigures};
use std::collections::BTreeSet;
use throng_bundle::{ActionNameId, AgentTypeId, GoalId, Mix, Scenario, StateId, Table};
use throng_runtime::Event;

/// The totals of one service point. Times are in steps.
#[derive(Clone, Default)]
struct ServiceCounts {
    in_line: u32,
    longest_line: u32,
    called: u64,
    served: u64,
    waited: u64,
    longest_wait: u32,
    serving: u64,
}

/// The totals of one state among the people of one agent type.
#[derive(Clone, Default)]
struct StateCounts {
    /// How many are in it now.
    present: u64,
    /// The steps that they have all spent in it.
    steps: u64,
}

#[derive(Clone)]
pub(crate) struct BehaviourCounts {
    /// How often each action was begun.
    begun: Table<AgentTypeId, Table<ActionNameId, u64>>,
    states: Table<AgentTypeId, Table<StateId, StateCounts>>,
    services: Table<GoalId, ServiceCounts>,
}

impl BehaviourCounts {
    pub(crate) fn new(scenario: &Scenario) -> BehaviourCounts {
        let actions = vec![0; scenario.mixer.action_names.len()];
        let states = vec![StateCounts::default(); scenario.mixer.state_names.len()];
        BehaviourCounts {
            begun: vec![actions.into(); scenario.agents.len()].into(),
            states: vec![states.into(); scenario.agents.len()].into(),
            services: vec![ServiceCounts::default(); scenario.goals.len()].into(),
        }
    }

    /// Takes in one step, which ended with these events.
    pub(crate) fn observe(&mut self, events: &[Event]) {
        for state in self.states.iter_mut().flatten() {
            state.steps += state.present;
        }
        for &event in events {
            self.count(event);
        }
        for service in &mut self.services {
            service.longest_line = service.longest_line.max(service.in_line);
        }
    }

    fn count(&mut self, event: Event) {
        match event {
            Event::Began { agent, action, .. } => self.begun[agent][action] += 1,
            Event::State {
                agent, from, to, ..
            } => {
                if let Some(state) = from {
                    self.states[agent][state].present -= 1;
                }
                if let Some(state) = to {
                    self.states[agent][state].present += 1;
                }
            }
            Event::Joined { goal, .. } => self.services[goal].in_line += 1,
            Event::Reneged { goal, .. } => self.services[goal].in_line -= 1,
            Event::Called { goal, steps, .. } => {
                let service = &mut self.services[goal];
                service.in_line -= 1;
                service.called += 1;
                service.waited += u64::from(steps);
                service.longest_wait = service.longest_wait.max(steps);
            }
            Event::Served { goal, steps, .. } => {
                self.services[goal].served += 1;
                self.services[goal].serving += u64::from(steps);
            }
            _ => {}
        }
    }

    pub(crate) fn service(&self, goal: GoalId, step: f64) -> ServiceFigures {
        let counts = &self.services[goal];
        let mean = |steps: u64, count: u64| {
            (count > 0).then(|| crate::tidy(steps as f64 * step / count as f64))
        };
        ServiceFigures {
            mean_wait: mean(counts.waited, counts.called),
            max_wait: mean(counts.longest_wait.into(), counts.called.min(1)),
            mean_service: mean(counts.serving, counts.served),
            max_queue: counts.longest_line,
        }
    }

    pub(crate) fn actions(&self, scenario: &Scenario) -> ByType<u64> {
        let mixer = &scenario.mixer;
        let in_mix = |mix: &Mix| {
            mix.edges
                .iter()
                .map(|edge| mixer.actions[edge.action].name)
                .collect()
        };
        by_type(scenario, in_mix, |agent, action| {
            (
                mixer.action_names[action].clone(),
                self.begun[agent][action],
            )
        })
    }

    /// In seconds.
    pub(crate) fn states(&self, scenario: &Scenario) -> ByType<f64> {
        let in_mix = |mix: &Mix| mix.states.iter().map(|state| state.id).collect();
        by_type(scenario, in_mix, |agent, state| {
            let seconds = self.states[agent][state].steps as f64 * scenario.step;
            (
                scenario.mixer.state_names[state].clone(),
                crate::tidy(seconds),
            )
        })
    }
}

/// A row for each agent type, with an entry for each id that one of its mixes has, used or not.
fn by_type<Id: Ord, T>(
    scenario: &Scenario,
    in_mix: impl Fn(&Mix) -> Vec<Id>,
    entry: impl Fn(AgentTypeId, Id) -> (String, T),
) -> ByType<T> {
    let mut rows = ByType::new();
    for (agent, agent_type) in scenario.agents.iter_enumerated() {
        let mixes = scenario.mixer.mixes.iter().skip(agent.into());
        let ids: BTreeSet<Id> = mixes
            .step_by(scenario.agents.len())
            .flat_map(&in_mix)
            .collect();
        if !ids.is_empty() {
            let row = ids.into_iter().map(|id| entry(agent, id)).collect();
            rows.insert(agent_type.name.clone(), row);
        }
    }
    rows
}
