//! Counts at lines, and density and speed in areas.

use crate::summary::MeasureFigures;
use throng_bundle::{Measure, MeasureShape, Stairs};
use throng_layers::{Outline, Segment};
use throng_runtime::{Person, PersonId, Simulation};

/// The running totals of one measure. A line uses the first group of fields and an area the second.
#[derive(Clone, Default)]
pub(crate) struct Gauge {
    /// A bit for each id that has crossed: one who sways on the line counts once.
    crossed: Vec<u64>,
    crossings: u32,
    /// The times of the first and the last crossing.
    first: Option<f64>,
    last: Option<f64>,

    steps: u64,
    /// People inside, summed over the steps.
    presence: u64,
    most: u32,
    /// Of those who had a step behind them: how many, and the metres that they covered in it.
    walkers: u64,
    metres: f64,

    /// For the report's curves. A line: the crossings so far. An area: the density and the mean
    /// speed now.
    pub sample: [f32; 2],
}

impl Gauge {
    /// Takes in one step. `earlier` people had entered before it, so higher ids have not yet moved.
    pub(crate) fn observe(&mut self, measure: &Measure, simulation: &Simulation, earlier: u32) {
        let time = simulation.time();
        let step = simulation.bundle().scenario.step;
        match &measure.shape {
            MeasureShape::Line(line) => {
                let bounds = line.bounds().grown(throng_layers::Field::NEAR);
                for person in simulation
                    .people_near(measure.map, line.bounds())
                    .filter(|person| bounds.contains(person.position()))
                {
                    let moment = crossing(*line, person).map(|share| time - (1.0 - share) * step);
                    if let Some(moment) =
                        moment.filter(|moment| (measure.start..=measure.until).contains(moment))
                    {
                        self.count(person.id(), moment);
                    }
                }
                self.sample = [self.crossings as f32, 0.0];
            }
            MeasureShape::Area(area) if (measure.start..=measure.until).contains(&time) => {
                let flight = simulation.bundle().scenario.flight(measure.map);
                self.survey(
                    area,
                    simulation.people_in(measure.map, area.bounds()),
                    earlier,
                    step,
                    flight,
                );
            }
            MeasureShape::Area(_) => self.sample = [f32::NAN; 2],
        }
    }

    fn count(&mut self, id: PersonId, moment: f64) {
        let word = usize::from(id) / 64;
        let bit = 1 << (id.0 % 64);
        self.crossed.resize(self.crossed.len().max(word + 1), 0);
        if self.crossed[word] & bit == 0 {
            self.crossed[word] |= bit;
            self.crossings += 1;
            self.first = Some(self.first.map_or(moment, |first| first.min(moment)));
            self.last = Some(self.last.map_or(moment, |last| last.max(moment)));
        }
    }

    fn survey<'a>(
        &mut self,
        area: &Outline,
        people: impl Iterator<Item = Person<'a>>,
        earlier: u32,
        step: f64,
        flight: Option<&Stairs>,
    ) {
        let mut inside = 0;
        let mut walkers = 0;
        let mut metres = 0.0;
        for person in people.filter(|person| area.contains(person.position())) {
            inside += 1;
            walkers += u32::from(person.id().0 <= earlier);
            metres += f64::from(way_covered(person, flight));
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
                let first = self.first.and_then(known);
                let last = self.last.and_then(known);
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

/// The length of a person's last step. On a flight it is along the slope.
fn way_covered(person: Person, flight: Option<&Stairs>) -> f32 {
    let step = person.position() - person.previous();
    let Some(flight) = flight else {
        return step.length();
    };
    let along = step.dot(flight.axis()) * flight.stretch;
    let across = step.cross(flight.axis());
    (along * along + across * across).sqrt()
}

/// How far into its last step the person crossed the line, if it did.
fn crossing(line: Segment, person: Person) -> Option<f64> {
    let before = line.side(person.previous());
    let after = line.side(person.position());
    (before != after && line.meets(Segment::new(person.previous(), person.position())))
        .then(|| before / (before - after))
}
