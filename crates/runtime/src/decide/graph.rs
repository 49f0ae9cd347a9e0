//! Situations and the transition graph: Blyth and Hamilton's OneTimeStep (their Figures 3 and 4).

use super::thinker::Thinker;
use crate::Event;
use crate::body::Intent;
use crate::mind::Act;
use crate::random::{Purpose, Stream};
use crate::trace::{Draw, Leaning, Odds};
use throng_bundle::{Edge, Environment, Inclination, Mix, Motion, Parts, Trigger, holds};
use throng_layers::Vec2;

/// The fastest that an action moves anyone, in metres per second.
const TOP_SPEED: f32 = 10.0;

/// What doing something would change, as the sensors see it.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    pub displacement: Vec2,
    /// A unit vector, or zero for standing still.
    pub direction: Vec2,
}

/// An action that may be drawn.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    edge: Edge,
    name: u32,
    weight: f64,
    prospect: Prospect,
    /// The paper's v for the inclination at hand.
    value: f64,
    /// The product of the factors so far is `product` times e to the `exponent`. A plain product would underflow.
    product: f64,
    exponent: f64,
}

/// The situations that are on.
pub(crate) fn situations_of(mix: &Mix, parts: Parts) -> impl Iterator<Item = u32> + Clone {
    mix.situations
        .iter()
        .enumerate()
        .filter(move |(bit, _)| parts >> (bit + 1) & 1 == 1)
        .map(|(_, &situation)| situation.0)
}

/// The sigmoid of `x`, as a factor near enough to 1 and an exponent of e.
fn sigmoid(x: f64) -> (f64, f64) {
    if x > -8.0 {
        (1.0 / (1.0 + libm::exp(-x)), 0.0)
    } else {
        (1.0 / (1.0 + libm::exp(x)), x)
    }
}

impl<'a> Thinker<'a> {
    pub(super) fn mix(&self) -> &'a Mix {
        self.world.bundle.mix(
            throng_bundle::ZoneId(self.mind.zone),
            throng_bundle::AgentTypeId(self.body.agent),
        )
    }

    pub(super) fn update_situations(&mut self) {
        let (id, scenario) = (self.body.id, self.scenario);
        let before = situations_of(self.mix(), self.mind.parts);
        self.mind.zone = self.body.zone;
        self.mind.parts = 1;
        for (bit, &situation) in self.mix().situations.iter().enumerate() {
            if scenario.mixer.situations.raw[situation.0 as usize]
                .condition
                .as_ref()
                .is_none_or(|condition| holds(self.watch(condition)))
            {
                self.mind.parts |= 2 << bit;
            } else if self
                .mind
                .extras
                .act
                .is_some_and(|act| act.situation == Some(situation.0))
            {
                // Walking out of a situation lets its action finish; its `while` failing does not.
                self.mind.end_act();
            }
        }
        let after = situations_of(self.mix(), self.mind.parts);
        for situation in before
            .clone()
            .filter(|&old| after.clone().all(|new| new != old))
        {
            self.emit(Event::Situation {
                id: crate::PersonId(id),
                situation: throng_bundle::SituationId(situation),
                now: false,
            });
            self.exit_from(situation);
        }
        for situation in after {
            if before.clone().any(|old| old == situation) {
                self.fire_on(situation, |trigger| matches!(trigger, Trigger::Stay));
            } else {
                self.emit(Event::Situation {
                    id: crate::PersonId(id),
                    situation: throng_bundle::SituationId(situation),
                    now: true,
                });
                self.enter(situation);
            }
        }
    }

    pub(super) fn set_state(&mut self, to: Option<u32>) {
        let from = self.mind.extras.state;
        if from != to {
            self.mind.extras.state = to;
            self.emit(Event::State {
                id: crate::PersonId(self.body.id),
                agent: throng_bundle::AgentTypeId(self.body.agent),
                from: from.map(throng_bundle::StateId),
                to: to.map(throng_bundle::StateId),
            });
        }
    }

    /// Ends the action under way if its time is up, and draws the next.
    pub(super) fn advance_graph(&mut self) {
        if let Some(act) = self.mind.extras.act.filter(|act| act.until > self.now()) {
            return self.wake_at(act.until);
        }
        // A state that the merged graph no longer has gives way to its first.
        let wanted = self
            .mind
            .end_act()
            .map(|act| self.scenario.mixer.actions.raw[act.action as usize].to)
            .or(self.mind.extras.state.map(throng_bundle::StateId));
        let parts = self.mind.parts;
        let mut states = self
            .mix()
            .states
            .iter()
            .filter(|state| parts & state.by != 0)
            .map(|state| state.id.0);
        let state = states
            .clone()
            .find(|&state| Some(state) == wanted.map(|id| id.0))
            .or(states.next());
        self.set_state(state);

        // Nobody wanders off from a line.
        if let Some(state) = state.filter(|_| self.mind.extras.ticket.is_none()) {
            let stream = Stream::new(self.mind.key, Purpose::Action).occasion(self.mind.draws[1]);
            let stepwise = std::mem::replace(&mut self.random, stream);
            let mut candidates = std::mem::take(&mut self.output.candidates);
            self.gather(state, &mut candidates);
            if !candidates.is_empty() {
                self.mind.draws[1] = self.mind.draws[1].wrapping_add(1);
                let chosen = self.draw(&mut candidates);
                self.begin(chosen);
            }
            (self.output.candidates, self.random) = (candidates, stepwise);
        }
    }

    fn gather(&mut self, state: u32, candidates: &mut Vec<Candidate>) {
        let (edges, parts, facing, wake) = (
            &self.mix().edges,
            self.mind.parts,
            self.body.facing,
            self.body.wake,
        );
        let from_state = edges
            [edges.partition_point(|edge| edge.state < throng_bundle::StateId(state))..]
            .iter()
            .take_while(|edge| edge.state == throng_bundle::StateId(state));
        candidates.clear();
        for &edge in
            from_state.filter(|edge| parts & edge.part != 0 && parts & edge.replaced_by == 0)
        {
            let action = &self.scenario.mixer.actions.raw[edge.action.0 as usize];
            let weight = self.watch(&action.weight);
            let (displacement, direction) = match &action.motion {
                Motion::Stand => (Vec2::ZERO, Vec2::ZERO),
                Motion::Move(offset) => (*offset, offset.unit_or(Vec2::ZERO)),
                Motion::Forward(length) => (facing * self.value_of(length) as f32, facing),
                Motion::Turn(angle) => (Vec2::ZERO, facing.turned(self.value_of(angle) as f32)),
                Motion::Proceed => (
                    self.plan_direction() * self.mind.speed,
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
                    name: action.name.0,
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
            self.body.wake = wake;
        }
    }

    /// The way that carrying on with the plan would lead.
    fn plan_direction(&self) -> Vec2 {
        let (bundle, body) = (self.world.bundle, &self.body);
        let Some(goal) = self.mind.making_for() else {
            return body.facing;
        };
        let field = bundle.field_for(
            throng_bundle::GoalId(goal),
            throng_bundle::AgentTypeId(body.agent),
            throng_bundle::MapId(body.map),
        );
        field
            .and_then(|field| {
                field
                    .heading_at(&bundle.terrains.raw[body.map as usize], body.position)
                    .direction()
            })
            .unwrap_or(body.facing)
    }

    fn draw(&mut self, candidates: &mut [Candidate]) -> Candidate {
        let (parts, time) = (self.mind.parts, self.world.clock.time());
        let mut trace = (self.world.traced == Some(self.body.id)).then(|| Draw {
            time,
            ..Draw::default()
        });
        for &throng_bundle::Brought {
            id: throng_bundle::InclinationId(index),
            ..
        } in self
            .mix()
            .inclinations
            .iter()
            .filter(|each| parts & each.by != 0)
        {
            let inclination = &self.scenario.mixer.inclinations.raw[index as usize];
            let mut readings = trace.is_some().then(Vec::new);
            self.weigh(inclination, candidates, readings.as_mut());
            if let Some((trace, readings)) = trace.as_mut().zip(readings) {
                let factors = candidates
                    .iter()
                    .map(|each| 1.0 / (1.0 + libm::exp(-inclination.alpha * each.value)))
                    .collect();
                trace.inclinations.push(Leaning {
                    inclination: throng_bundle::InclinationId(index),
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

    /// Figure 4: v starts at -1 / alpha, each effect adds to it, and the factor is the sigmoid of alpha v.
    fn weigh(
        &mut self,
        inclination: &Inclination,
        candidates: &mut [Candidate],
        mut readings: Option<&mut Vec<Vec<Option<f64>>>>,
    ) {
        candidates
            .iter_mut()
            .for_each(|each| each.value = -1.0 / inclination.alpha);
        for effect in &inclination.effects {
            let magnitude = self.value_of(&effect.magnitude);
            let mut fixed = None;
            readings
                .iter_mut()
                .for_each(|readings| readings.push(vec![None; candidates.len()]));
            for (position, each) in candidates.iter_mut().enumerate() {
                if effect
                    .actions
                    .as_ref()
                    .is_none_or(|names| names.contains(&throng_bundle::ActionNameId(each.name)))
                {
                    let reading = fixed.unwrap_or_else(|| {
                        self.sense(effect.sensor.0, Some(each.prospect), effect.boolean)
                    });
                    fixed = Some(reading).filter(|_| !self.reads_prospect(effect.sensor.0));
                    each.value += Some(magnitude * reading)
                        .filter(|change| change.is_finite())
                        .unwrap_or(0.0);
                    readings
                        .iter_mut()
                        .filter_map(|readings| readings.last_mut())
                        .for_each(|row| row[position] = Some(reading));
                }
            }
        }
        let mut last = (f64::NAN, (1.0, 0.0));
        for each in candidates {
            // Actions that no effect tells apart often stand side by side.
            if each.value != last.0 {
                last = (each.value, sigmoid(inclination.alpha * each.value));
            }
            (each.product, each.exponent) = (each.product * last.1.0, each.exponent + last.1.1);
            if each.product < 1e-200 {
                (each.product, each.exponent) = (1.0, each.exponent + libm::log(each.product));
            }
        }
    }

    fn begin(
        &mut self,
        Candidate {
            edge,
            name,
            prospect,
            ..
        }: Candidate,
    ) {
        let (action, clock) = (
            &self.scenario.mixer.actions.raw[edge.action.0 as usize],
            self.world.clock,
        );
        let steps = clock.steps_in(self.value_of(&action.takes)).max(1);
        let speed = (prospect.displacement.length() / (f64::from(steps) * clock.step) as f32)
            .min(TOP_SPEED);
        let motion = match action.motion {
            Motion::Proceed => None,
            _ => {
                self.body.facing = prospect.direction.unit_or(self.body.facing);
                Some((Intent::Ahead, speed))
            }
        };
        let situation = (edge.part.trailing_zeros() as usize)
            .checked_sub(1)
            .and_then(|bit| self.mix().situations.get(bit).copied());
        let until = clock.steps.saturating_add(steps);
        self.mind.extras.act = Some(Act {
            action: edge.action.0,
            situation: situation.map(|id| id.0),
            until,
            motion,
        });
        self.wake_at(until);
        self.emit(Event::Began {
            id: crate::PersonId(self.body.id),
            agent: throng_bundle::AgentTypeId(self.body.agent),
            action: throng_bundle::ActionNameId(name),
        });
    }
}
