//! Running totals of behaviour: actions, time in each state, the service points and the stairs.

use crate::summary::{ServiceFigures, StairsFigures, Table};
use std::collections::HashMap;
use throng_bundle::Scenario;
use throng_runtime::Event;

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
    begun: Vec<Vec<u64>>,
    /// For each type and state: how many are in it, and the steps spent in it.
    states: Vec<Vec<(u64, u64)>>,
    /// For each goal.
    counters: Vec<Counter>,
    pub stairs: Vec<StairsFigures>,
    /// For each flight, whether its `top` is the lower end.
    descends: Vec<bool>,
    /// Whether each person on a flight came onto it at the top.
    climbers: HashMap<u32, bool>,
}

impl Conduct {
    pub(crate) fn new(scenario: &Scenario) -> Conduct {
        let (mixer, types) = (&scenario.mixer, scenario.agents.len());
        Conduct {
            begun: vec![vec![0; mixer.action_names.len()]; types],
            states: vec![vec![(0, 0); mixer.state_names.len()]; types],
            stairs: vec![StairsFigures::default(); scenario.stairs.len()],
            descends: scenario
                .stairs
                .iter()
                .map(|stairs| stairs.rise < 0.0)
                .collect(),
            climbers: HashMap::new(),
            counters: vec![Counter::default(); scenario.goals.len()],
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
                Event::Began { agent, action, .. } => {
                    self.begun[agent as usize][action as usize] += 1
                }
                Event::State {
                    agent, from, to, ..
                } => {
                    let states = &mut self.states[agent as usize];
                    from.into_iter()
                        .for_each(|state| states[state as usize].0 -= 1);
                    to.into_iter()
                        .for_each(|state| states[state as usize].0 += 1);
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
                    let figures = &mut self.stairs[stairs as usize];
                    *if is_top != self.descends[stairs as usize] {
                        &mut figures.up
                    } else {
                        &mut figures.down
                    } += u64::from(self.climbers.remove(&id) != Some(is_top));
                }
                Event::Joined { goal, .. } => self.counters[goal as usize].in_line += 1,
                Event::Reneged { goal, .. } => self.counters[goal as usize].in_line -= 1,
                Event::Called { goal, steps, .. } => {
                    let counter = &mut self.counters[goal as usize];
                    (counter.in_line, counter.called) = (counter.in_line - 1, counter.called + 1);
                    (counter.waited, counter.longest_wait) = (
                        counter.waited + u64::from(steps),
                        counter.longest_wait.max(steps),
                    );
                }
                Event::Served { goal, steps, .. } => {
                    let counter = &mut self.counters[goal as usize];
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

    pub(crate) fn service(&self, goal: usize, step: f64) -> ServiceFigures {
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

    pub(crate) fn actions(&self, scenario: &Scenario) -> Table<u64> {
        let mixer = &scenario.mixer;
        let names = |mix: &throng_bundle::Mix| {
            mix.edges
                .iter()
                .map(|edge| mixer.actions[edge.action as usize].name)
                .collect()
        };
        table(scenario, &mixer.action_names, names, |agent, action| {
            self.begun[agent][action]
        })
    }

    pub(crate) fn states(&self, scenario: &Scenario) -> Table<f64> {
        let names = |mix: &throng_bundle::Mix| mix.states.iter().map(|state| state.0).collect();
        table(
            scenario,
            &scenario.mixer.state_names,
            names,
            |agent, state| crate::tidy(self.states[agent][state].1 as f64 * scenario.step),
        )
    }
}

/// A row for each type with an entry for each name that some mix gives it, used or not.
fn table<T>(
    scenario: &Scenario,
    names: &[String],
    given: impl Fn(&throng_bundle::Mix) -> Vec<u32>,
    value: impl Fn(usize, usize) -> T,
) -> Table<T> {
    let rows = scenario
        .agents
        .iter()
        .enumerate()
        .filter_map(|(agent, kind)| {
            let own: std::collections::BTreeSet<u32> = scenario
                .mixer
                .mixes
                .iter()
                .skip(agent)
                .step_by(scenario.agents.len())
                .flat_map(&given)
                .collect();
            let entries = own
                .iter()
                .map(|&index| (names[index as usize].clone(), value(agent, index as usize)));
            (!own.is_empty()).then(|| (kind.name.clone(), entries.collect()))
        });
    rows.collect()
}
