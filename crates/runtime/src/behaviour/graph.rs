//! Situations and the transition graph: Blyth and Hamilton's OneTimeStep (their Figures 3 and 4).

use super::draw::{Draw, Leaning, Odds};
use super::mind::ActiveAction;
use super::thinker::{Candidate, Prospect, Thinker};
use crate::event::Event;
use crate::people::{Aim, Intent};
use crate::random::{Purpose, Stream};
use throng_bundle::{Environment, Inclination, Motion, StateId, Trigger, holds};
use throng_layers::Vec2;

/// The fastest that an action moves anyone, in metres per second.
const TOP_SPEED: f32 = 10.0;

/// For each effect of an inclination and each candidate, the sensor's reading.
type Readings = Vec<Vec<Option<f64>>>;

/// The sigmoid of `x`, as a factor near enough to 1 and an exponent of e.
fn sigmoid(x: f64) -> (f64, f64) {
    if x > -8.0 {
        (1.0 / (1.0 + libm::exp(-x)), 0.0)
    } else {
        (1.0 / (1.0 + libm::exp(x)), x)
    }
}

impl Thinker<'_> {
    pub(super) fn update_situations(&mut self) {
        let id = self.id();
        let scenario = self.scenario;
        let before = self.mix().situations_in(self.mind.parts);
        self.mind.zone = self.me.alarm.zone;
        self.mind.parts = 1;
        for (bit, &situation) in self.mix().situations.iter().enumerate() {
            let condition = scenario.mixer.situations[situation].condition.as_ref();
            if condition.is_none_or(|condition| holds(self.watch(condition))) {
                self.mind.parts |= 2 << bit;
            } else if self
                .mind
                .extras
                .action
                .is_some_and(|act| act.situation == Some(situation))
            {
                // Walking out of a situation lets its action finish. A failing `while` does not.
                self.mind.end_action();
            }
        }
        let after = self.mix().situations_in(self.mind.parts);
        for situation in before
            .clone()
            .filter(|&old| after.clone().all(|new| new != old))
        {
            self.emit(Event::Situation {
                id,
                situation,
                now: false,
            });
            self.exit_from(situation);
        }
        for situation in after {
            if before.clone().any(|old| old == situation) {
                self.fire_on(situation, |trigger| matches!(trigger, Trigger::Stay));
            } else {
                self.emit(Event::Situation {
                    id,
                    situation,
                    now: true,
                });
                self.enter(situation);
            }
        }
    }

    pub(super) fn set_state(&mut self, to: Option<StateId>) {
        let from = self.mind.extras.state;
        if from != to {
            self.mind.extras.state = to;
            self.emit(Event::State {
                id: self.id(),
                agent: self.me.identity.agent,
                from,
                to,
            });
        }
    }

    /// Ends the action under way if its time is up, and draws the next.
    pub(super) fn advance_graph(&mut self) {
        if let Some(act) = self.mind.extras.action.filter(|act| act.until > self.now()) {
            return self.wake_at(act.until);
        }
        let finished = self.mind.end_action();
        let next = finished.map(|finished| self.scenario.mixer.actions[finished.action].to);
        let wanted = next.or(self.mind.extras.state);
        let parts = self.mind.parts;
        let in_force = self
            .mix()
            .states
            .iter()
            .filter(|state| parts & state.by != 0);
        let mut states = in_force.map(|state| state.id);
        // A state that the merged graph no longer has gives way to its first.
        let state = states
            .clone()
            .find(|&state| Some(state) == wanted)
            .or(states.next());
        self.set_state(state);

        // Nobody wanders off from a line.
        let Some(state) = state.filter(|_| !self.mind.is_queueing()) else {
            return;
        };
        let stream = Stream::new(self.mind.key, Purpose::Action).occasion(self.mind.draws.actions);
        let of_the_step = std::mem::replace(&mut self.random, stream);
        let mut candidates = std::mem::take(&mut self.output.candidates);
        self.gather(state, &mut candidates);
        if !candidates.is_empty() {
            self.mind.draws.actions = self.mind.draws.actions.wrapping_add(1);
            let chosen = self.draw(&mut candidates);
            self.begin(chosen);
        }
        self.output.candidates = candidates;
        self.random = of_the_step;
    }

    /// Lists the actions that may be drawn in a state.
    fn gather(&mut self, state: StateId, candidates: &mut Vec<Candidate>) {
        let edges = &self.mix().edges;
        let parts = self.mind.parts;
        let facing = self.me.body.facing;
        let wake = self.me.alarm.step;
        let from_state = edges[edges.partition_point(|edge| edge.state < state)..]
            .iter()
            .take_while(|edge| edge.state == state);
        candidates.clear();
        for &edge in
            from_state.filter(|edge| parts & edge.part != 0 && parts & edge.replaced_by == 0)
        {
            let action = &self.scenario.mixer.actions[edge.action];
            let weight = self.watch(&action.weight);
            let (displacement, direction) = match &action.motion {
                Motion::Stand => (Vec2::ZERO, Vec2::ZERO),
                Motion::Move(offset) => (*offset, offset.unit_or(Vec2::ZERO)),
                Motion::Forward(length) => (facing * self.value_of(length) as f32, facing),
                Motion::Turn(angle) => (Vec2::ZERO, facing.turned(self.value_of(angle) as f32)),
                Motion::Proceed => (
                    self.plan_direction() * self.mind.free_speed,
                    self.plan_direction(),
                ),
            };
            if weight > 0.0 && displacement.is_finite() && direction.is_finite() {
                let prospect = Prospect {
                    displacement,
                    direction,
                };
                candidates.push(Candidate {
                    edge,
                    name: action.name,
                    weight,
                    prospect,
                    value: 0.0,
                    product: 1.0,
                    exponent: 0.0,
                });
            }
        }
        // Weights need watching only while none of them allows anything.
        if !candidates.is_empty() {
            self.me.alarm.step = wake;
        }
    }

    /// The way that carrying on with the plan would lead.
    fn plan_direction(&self) -> Vec2 {
        let body = &self.me.body;
        let agent = self.me.identity.agent;
        let goal = self.mind.making_for();
        let field = goal.and_then(|goal| self.world.bundle.field_for(goal, agent, body.map));
        field
            .and_then(|field| field.heading_at(self.terrain(), body.position).direction())
            .unwrap_or(body.facing)
    }

    fn draw(&mut self, candidates: &mut [Candidate]) -> Candidate {
        let parts = self.mind.parts;
        let time = self.world.clock.time();
        let mut trace = (self.context.around.traced == Some(self.id())).then(|| Draw {
            time,
            ..Draw::default()
        });
        for brought in self
            .mix()
            .inclinations
            .iter()
            .filter(|each| parts & each.by != 0)
        {
            let inclination = &self.scenario.mixer.inclinations[brought.id];
            let mut readings = trace.is_some().then(Vec::new);
            self.weigh(inclination, candidates, readings.as_mut());
            if let Some((trace, readings)) = trace.as_mut().zip(readings) {
                let factors = candidates
                    .iter()
                    .map(|each| 1.0 / (1.0 + libm::exp(-inclination.alpha * each.value)))
                    .collect();
                trace.inclinations.push(Leaning {
                    inclination: brought.id,
                    readings,
                    factors,
                });
            }
        }

        // From here on `value` is the candidate's share, not yet normalised.
        let best = candidates
            .iter()
            .map(|each| each.exponent)
            .fold(f64::MIN, f64::max);
        for each in candidates.iter_mut() {
            each.value = each.weight
                * each.product
                * if each.exponent == best {
                    1.0
                } else {
                    libm::exp(each.exponent - best)
                };
        }
        let total: f64 = candidates.iter().map(|each| each.value).sum();
        let mut left = self.random() * total;
        let chosen = candidates.iter().position(|each| {
            left -= each.value;
            left < 0.0
        });
        let chosen = chosen.unwrap_or(candidates.len() - 1);
        if let Some(trace) = trace {
            let odds = |each: &Candidate| Odds {
                action: each.edge.action,
                weight: each.weight,
                probability: each.value / total,
            };
            self.output.draw = Some(Draw {
                options: candidates.iter().map(odds).collect(),
                chosen,
                ..trace
            });
        }
        candidates[chosen]
    }

    /// Figure 4. A candidate's v starts at -1 / alpha, and each effect adds to it.
    /// Its factor is the sigmoid of alpha v.
    fn weigh(
        &mut self,
        inclination: &Inclination,
        candidates: &mut [Candidate],
        mut readings: Option<&mut Readings>,
    ) {
        candidates
            .iter_mut()
            .for_each(|each| each.value = -1.0 / inclination.alpha);
        for effect in &inclination.effects {
            let magnitude = self.value_of(&effect.magnitude);
            // The reading of a sensor that is the same for every action.
            let mut fixed = None;
            let mut row = readings
                .as_mut()
                .map(|rows| rows.push_mut(vec![None; candidates.len()]));
            for (position, each) in candidates.iter_mut().enumerate() {
                if effect
                    .actions
                    .as_ref()
                    .is_some_and(|names| !names.contains(&each.name))
                {
                    continue;
                }
                let reading = fixed.unwrap_or_else(|| {
                    self.sense(effect.sensor, Some(each.prospect), effect.boolean)
                });
                fixed = Some(reading).filter(|_| !self.reads_prospect(effect.sensor));
                let change = magnitude * reading;
                each.value += if change.is_finite() { change } else { 0.0 };
                if let Some(row) = &mut row {
                    row[position] = Some(reading);
                }
            }
        }
        let mut last_value = f64::NAN;
        let mut factor = 1.0;
        let mut exponent = 0.0;
        for each in candidates {
            // Actions that no effect tells apart often stand side by side.
            if each.value != last_value {
                last_value = each.value;
                (factor, exponent) = sigmoid(inclination.alpha * each.value);
            }
            each.product *= factor;
            each.exponent += exponent;
            if each.product < 1e-200 {
                each.exponent += libm::log(each.product);
                each.product = 1.0;
            }
        }
    }

    fn begin(&mut self, chosen: Candidate) {
        let Candidate {
            edge,
            name,
            prospect,
            ..
        } = chosen;
        let action = &self.scenario.mixer.actions[edge.action];
        let clock = self.world.clock;
        let steps = clock.steps_in(self.value_of(&action.takes)).max(1);
        let speed = (prospect.displacement.length() / (f64::from(steps) * clock.step) as f32)
            .min(TOP_SPEED);
        let motion = match action.motion {
            Motion::Proceed => None,
            _ => {
                self.me.body.facing = prospect.direction.unit_or(self.me.body.facing);
                Some(Intent {
                    aim: Aim::Ahead,
                    speed,
                })
            }
        };
        let situation = (edge.part.trailing_zeros() as usize)
            .checked_sub(1)
            .and_then(|bit| self.mix().situations.get(bit).copied());
        let until = clock.steps.saturating_add(steps);
        self.mind.extras.action = Some(ActiveAction {
            action: edge.action,
            situation,
            until,
            motion,
        });
        self.wake_at(until);
        self.emit(Event::Began {
            id: self.id(),
            agent: self.me.identity.agent,
            action: name,
        });
    }
}
