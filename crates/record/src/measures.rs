//! Counts at lines, and density and speed in areas.

use crate::MeasureFigures;
use throng_bundle::{Measure, MeasureShape};
use throng_layers::{Outline, Segment};
use throng_runtime::{Agent, PersonId, Simulation};

/// The running totals of one measure. A line uses the first group and an area the second.
#[derive(Clone, Default)]
pub(crate) struct Gauge {
    /// A bit for each id that has crossed: one who sways on the line counts once.
    crossed: Vec<u64>,
    crossings: u32,
    first_and_last: Option<(f64, f64)>,

    steps: u64,
    /// People inside, summed over the steps.
    presence: u64,
    most: u32,
    /// Of those who had a step behind them: how many, and the metres that they covered in it.
    walkers: u64,
    metres: f64,

    /// For the report's curves. A line: the crossings so far. An area: the density and the mean speed now.
    pub sample: [f32; 2],
}

impl Gauge {
    /// Ids above `earlier` have only just entered.
    pub(crate) fn observe(&mut self, measure: &Measure, simulation: &Simulation, earlier: u32) {
        let (time, step) = (simulation.time(), simulation.bundle().scenario.step);
        match &measure.shape {
            MeasureShape::Line(line) => {
                let bounds = line.bounds().grown(throng_layers::Field::NEAR);
                for agent in simulation
                    .agents_near(measure.map, line.bounds())
                    .filter(|agent| bounds.contains(agent.position()))
                {
                    let moment = crossing(*line, agent).map(|share| time - (1.0 - share) * step);
                    if let Some(moment) =
                        moment.filter(|moment| (measure.start..=measure.until).contains(moment))
                    {
                        self.count(agent.id(), moment);
                    }
                }
                self.sample = [self.crossings as f32, 0.0];
            }
            MeasureShape::Area(area) if (measure.start..=measure.until).contains(&time) => {
                self.survey(
                    area,
                    simulation.agents_in(measure.map, area.bounds()),
                    earlier,
                    step,
                );
            }
            MeasureShape::Area(_) => self.sample = [f32::NAN; 2],
        }
    }

    fn count(&mut self, id: PersonId, moment: f64) {
        let (word, bit) = (usize::from(id) / 64, 1 << (id.0 % 64));
        self.crossed.resize(self.crossed.len().max(word + 1), 0);
        if self.crossed[word] & bit == 0 {
            self.crossed[word] |= bit;
            self.crossings += 1;
            let (first, last) = self.first_and_last.unwrap_or((moment, moment));
            self.first_and_last = Some((first.min(moment), last.max(moment)));
        }
    }

    fn survey<'a>(
        &mut self,
        area: &Outline,
        agents: impl Iterator<Item = Agent<'a>>,
        earlier: u32,
        step: f64,
    ) {
        let (mut inside, mut walkers, mut metres) = (0, 0, 0.0);
        for agent in agents.filter(|agent| area.contains(agent.position())) {
            inside += 1;
            walkers += u32::from(agent.id().0 <= earlier);
            metres += f64::from(agent.position().distance(agent.previous()));
        }
        self.steps += 1;
        self.presence += u64::from(inside);
        self.most = self.most.max(inside);
        self.walkers += u64::from(walkers);
        self.metres += metres;
        self.sample = [
            (f64::from(inside) / area.area()) as f32,
            (metres / f64::from(walkers) / step) as f32,
        ];
    }

    pub(crate) fn figures(&self, measure: &Measure, step: f64) -> MeasureFigures {
        let known = |value: f64| value.is_finite().then(|| crate::tidy(value));
        match &measure.shape {
            MeasureShape::Line(_) => {
                let (first, last) = self
                    .first_and_last
                    .map_or((None, None), |(first, last)| (known(first), known(last)));
                let flow = first.zip(last).and_then(|(first, last)| {
                    known(f64::from(self.crossings - 1) / (last - first))
                });
                MeasureFigures::Line {
                    crossings: self.crossings,
                    first,
                    last,
                    flow,
                }
            }
            MeasureShape::Area(area) => MeasureFigures::Area {
                mean_density: known(self.presence as f64 / self.steps as f64 / area.area()),
                max_density: known(f64::from(self.most) / area.area()).filter(|_| self.steps > 0),
                mean_speed: known(self.metres / self.walkers as f64 / step),
            },
        }
    }
}

/// How far into its last step the agent crossed the line, if it did.
fn crossing(line: Segment, agent: Agent) -> Option<f64> {
    let (before, after) = (line.side(agent.previous()), line.side(agent.position()));
    (before != after && line.meets(Segment::new(agent.previous(), agent.position())))
        .then(|| before / (before - after))
}
