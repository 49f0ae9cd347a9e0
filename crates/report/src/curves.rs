//! Gathers the curves over time from the frames: people remaining, and each measure.

use crate::answer::MOST_LISTED;
use crate::charts::chart;
use crate::table::{Column, Table as Figures, row};
use crate::words::{clipped, duration, number, time_into_run};
use serde_json::{Value, json};
use throng_bundle::{EmotionId, GoalId, Scenario, Table};
use throng_record::{Event, EventKind, Frame, Level, MeasureFigures, Reader, Summary};

const MOST_POINTS: u32 = 300;

/// The mean of the values that are known.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f32) {
        if value.is_finite() {
            *self = Mean {
                sum: self.sum + f64::from(value),
                count: self.count + 1,
            };
        }
    }

    fn take(&mut self) -> f64 {
        let Mean { sum, count } = std::mem::take(self);
        sum / f64::from(count)
    }
}

/// One measure's samples: the last of each point's frames, and the means over them.
#[derive(Clone, Default)]
struct Samples {
    last: Vec<f64>,
    means: [Vec<f64>; 2],
    running: [Mean; 2],
}

/// The line at one service point.
struct Line {
    goal: GoalId,
    /// How many are in it now.
    length: u32,
    /// Its length, and the mean wait of those who were called.
    samples: Samples,
}

/// The moment when a share of all who entered had left.
struct Milestone {
    share: f64,
    step: Option<u32>,
}

pub(crate) struct Curves<'a> {
    recording: &'a Reader,
    /// Frames to a point.
    every: u32,
    present: i64,
    times: Vec<f64>,
    remaining: Vec<f64>,
    measures: Vec<Samples>,
    lines: Vec<Line>,
    /// For each emotion, its mean and the number who feel it by more than half.
    emotions: Table<EmotionId, Samples>,
    step: f64,
    starts: Option<f64>,
    milestones: [Milestone; 3],
    left: u32,
}

impl<'a> Curves<'a> {
    pub(crate) fn new(recording: &'a Reader, scenario: &Scenario) -> Self {
        let services = scenario
            .goals
            .iter_enumerated()
            .filter(|(_, goal)| goal.service.is_some())
            .take(MOST_LISTED);
        Curves {
            starts: scenario.starts,
            recording,
            every: recording.outcome.frames.div_ceil(MOST_POINTS).max(1),
            present: 0,
            times: Vec::new(),
            remaining: Vec::new(),
            measures: vec![
                Samples::default();
                recording.outcome.summary.measures.len().min(MOST_LISTED)
            ],
            lines: services
                .map(|(goal, _)| Line {
                    goal,
                    length: 0,
                    samples: Samples::default(),
                })
                .collect(),
            emotions: vec![Samples::default(); scenario.emotions.len()].into(),
            step: scenario.step,
            milestones: [0.5, 0.9, 0.99].map(|share| Milestone { share, step: None }),
            left: 0,
        }
    }

    pub(crate) fn add(&mut self, frame: &Frame) {
        let outcome = &self.recording.outcome;
        for &Event { step, kind, .. } in frame.events {
            self.present += i64::from(matches!(kind, EventKind::Entered { .. }));
            self.present -= i64::from(kind == EventKind::Fell);
            self.note_line(kind);
            if kind == EventKind::Left {
                self.present -= 1;
                self.left += 1;
                let reached = f64::from(self.left) / f64::from(outcome.summary.agents.spawned);
                for milestone in &mut self.milestones {
                    if reached >= milestone.share {
                        milestone.step.get_or_insert(step);
                    }
                }
            }
        }
        let ends_point =
            frame.number.is_multiple_of(self.every) || frame.number + 1 == outcome.frames;
        for (measure, sample) in self.measures.iter_mut().zip(frame.samples) {
            (0..2).for_each(|part| measure.running[part].add(sample[part]));
            if ends_point {
                measure.last.push(sample[0].into());
                (0..2).for_each(|part| measure.means[part].push(measure.running[part].take()));
            }
        }
        if ends_point {
            for (emotion, samples) in self.emotions.iter_mut_enumerated() {
                let level = Level::Emotion(emotion);
                let Some(place) = self.recording.place_of(level) else {
                    continue;
                };
                let bytes = frame.levels[place];
                let sum: f64 = bytes.iter().map(|&byte| f64::from(level.value(byte))).sum();
                samples.means[0].push(sum / self.present.max(1) as f64);
                samples.last.push(
                    bytes
                        .iter()
                        .filter(|&&byte| level.value(byte) > 0.5)
                        .count() as f64,
                );
            }
            for Line {
                length, samples, ..
            } in &mut self.lines
            {
                samples.last.push(f64::from(*length));
                // With nobody called, the last wait stands for as long as there is a line.
                let wait = Some(samples.running[0].take()).filter(|wait| wait.is_finite());
                samples.means[0].push(
                    wait.or(samples.means[0].last().copied().filter(|_| *length > 0))
                        .unwrap_or(0.0),
                );
            }
            self.times.push(
                (f64::from(frame.number) * self.recording.header.interval)
                    .min(outcome.summary.simulated_time),
            );
            self.remaining.push(self.present as f64);
        }
    }

    fn note_line(&mut self, kind: EventKind) {
        let (EventKind::Joined { goal }
        | EventKind::Reneged { goal }
        | EventKind::Called { goal, .. }) = kind
        else {
            return;
        };
        let Some(Line {
            length, samples, ..
        }) = self.lines.iter_mut().find(|line| line.goal == goal)
        else {
            return;
        };
        *length = length.saturating_add_signed(if matches!(kind, EventKind::Joined { .. }) {
            1
        } else {
            -1
        });
        if let EventKind::Called { steps, .. } = kind {
            samples.running[0].add((f64::from(steps) * self.step) as f32);
        }
    }

    /// Null if nobody came to any.
    pub(crate) fn services(&self, summary: &Summary) -> Value {
        let columns = [
            Column::text("Service point"),
            Column::count("Served"),
            Column::seconds("Mean wait"),
            Column::seconds("Longest wait"),
            Column::count("Longest line"),
            Column::seconds("Mean service"),
        ];
        let rows = summary.goals.iter().filter_map(|(name, goal)| {
            let each = goal.service.as_ref()?;
            let was_used = goal.arrivals > 0 || each.max_queue > 0;
            let row = row![
                name,
                goal.arrivals,
                each.mean_wait,
                each.max_wait,
                each.max_queue,
                each.mean_service
            ];
            was_used.then(|| row.weighing(each.max_wait.unwrap_or(0.0)))
        });
        let curves = |Line { goal, samples, .. }: &Line| {
            let (name, _) = summary.goals.get_index(usize::from(*goal))?;
            let charts = [
                self.chart("People in line", &samples.last, 1.0),
                self.chart("Wait of those just called (s)", &samples.means[0], 1.0),
            ];
            Some(json!({ "name": clipped(name, 80), "charts": charts }))
        };
        match Figures::new("Waits and service", columns, rows).context() {
            Value::Null => Value::Null,
            table => {
                json!({ "table": table, "curves": self.lines.iter().filter_map(curves).collect::<Value>() })
            }
        }
    }

    pub(crate) fn emotions(&self, scenario: &Scenario) -> Vec<Value> {
        let card = |(emotion, samples): (&throng_bundle::Emotion, &Samples)| {
            let charts = [
                self.chart("Mean intensity", &samples.means[0], 0.01),
                self.chart("People above 0.5", &samples.last, 1.0),
            ];
            json!({ "name": clipped(&emotion.name, 80), "charts": charts })
        };
        scenario
            .emotions
            .iter()
            .zip(&self.emotions)
            .map(card)
            .collect()
    }

    fn chart(&self, label: &str, values: &[f64], least_step: f64) -> Value {
        chart(
            label,
            &self
                .times
                .iter()
                .copied()
                .zip(values.iter().copied())
                .collect::<Vec<_>>(),
            least_step,
            self.starts,
        )
    }

    pub(crate) fn remaining(&self) -> Value {
        let milestones = self.milestones.iter().filter_map(|milestone| {
            Some((
                format!("{}% had left by", number(milestone.share * 100.0)),
                time_into_run(self.starts, f64::from(milestone.step?) * self.step),
            ))
        });
        json!({
            "chart": self.chart("People present", &self.remaining, 1.0),
            "figures": milestones.collect::<Vec<_>>(),
        })
    }

    /// The slope of the count, over a window long enough to hold several people.
    fn flow(&self, counts: &[f64]) -> (f64, Vec<f64>) {
        let spacing = f64::from(self.every) * self.recording.header.interval;
        let half = ((5.0 / spacing).round() as usize).max(5);
        let slope = |index: usize| {
            let from = index.saturating_sub(half);
            let to = (index + half).min(counts.len() - 1);
            (counts[to] - counts[from]) / (self.times[to] - self.times[from])
        };
        (
            2.0 * half as f64 * spacing,
            (0..counts.len()).map(slope).collect(),
        )
    }

    /// Null if there are none.
    pub(crate) fn measures(&self, summary: &Summary) -> Value {
        if summary.measures.is_empty() {
            return Value::Null;
        }
        let measure = |((name, figures), samples): ((&String, &MeasureFigures), &Samples)| {
            let charts = match figures {
                MeasureFigures::Line { .. } => {
                    let (window, flow) = self.flow(&samples.last);
                    let label = format!("Flow (people/s, mean over {})", duration(window.round()));
                    [
                        self.chart("People who have crossed", &samples.last, 1.0),
                        self.chart(&label, &flow, 0.01),
                    ]
                }
                MeasureFigures::Area { .. } => [
                    self.chart("Density (people/m²)", &samples.means[0], 0.01),
                    self.chart("Mean speed (m/s)", &samples.means[1], 0.1),
                ],
            };
            json!({ "name": clipped(name, 80), "charts": charts })
        };
        let curves = summary.measures.iter().zip(&self.measures).map(measure);
        json!({
            "table": measure_table(summary).by_the_clock(self.starts).context(),
            "curves": curves.collect::<Value>(),
        })
    }
}

fn measure_table(summary: &Summary) -> Figures {
    let columns = [
        Column::text("Measure"),
        Column::count("Crossings"),
        Column::moment("First"),
        Column::moment("Last"),
        Column::number("Flow", "/s", 2),
        Column::number("Mean density", "/m2", 2),
        Column::number("Peak density", "/m2", 2),
        Column::number("Mean speed", "m/s", 2),
    ];
    let none = None::<f64>;
    let rows = summary
        .measures
        .iter()
        .map(|(name, figures)| match *figures {
            MeasureFigures::Line {
                crossings,
                first,
                last,
                flow,
            } => row![name, crossings, first, last, flow].weighing(crossings.into()),
            MeasureFigures::Area {
                mean_density,
                max_density,
                mean_speed,
            } => {
                let row = row![
                    name,
                    none,
                    none,
                    none,
                    none,
                    mean_density,
                    max_density,
                    mean_speed
                ];
                row.weighing(f64::INFINITY)
            }
        });
    Figures::new("Lines and areas", columns, rows)
}
