//! Where people queue: the doors, stairs, lifts and service points that cost most, and the ranking
//! of the bottlenecks.

use crate::names::Names;
use crate::table::{Column, Table, row};
use crate::words::{clipped, counted, grouped, rounded_duration};
use throng_record::{Outcome, PassageFigures, ranking};

/// The bottlenecks that stay in view, and that the plans show.
pub(crate) const MOST_PINNED: usize = 8;
/// A queue that costs less than this share of the worst is not worth a mention.
const LEAST_SHARE: f64 = 0.01;
/// A place is a queue if someone waited there for so many seconds.
const LEAST_WAIT: f64 = 3.0;

pub(crate) struct Queue {
    pub name: String,
    /// In person-seconds.
    pub lost: f64,
    /// Its figures in words.
    pub text: String,
}

/// The waits at one place, in seconds.
struct Waits {
    people: u64,
    mean: Option<f64>,
    longest: Option<f64>,
    most_queueing: Option<u32>,
}

impl Waits {
    fn at(passage: &PassageFigures) -> Waits {
        Waits {
            people: passage.crossings.into(),
            mean: passage.mean_wait,
            longest: passage.max_wait,
            most_queueing: Some(passage.max_queue),
        }
    }

    fn queue(self, name: String) -> Option<Queue> {
        let mean = self.mean?;
        let longest = self.longest.filter(|&longest| longest >= LEAST_WAIT)?;
        let length = self.most_queueing.filter(|&most| most > 1);
        let length = length.map(|most| format!("; up to {} in the queue", grouped(most.into())));
        Some(Queue {
            name,
            lost: mean * self.people as f64,
            text: format!(
                "{} waited {} on average and {} at most{}",
                counted(self.people, "person", "people"),
                rounded_duration(mean),
                rounded_duration(longest),
                length.unwrap_or_default()
            ),
        })
    }
}

/// The costliest first. A run of the first release knows no waits at doors and stairs, so its
/// bottlenecks stand in for those.
pub(crate) fn queues(names: Names, outcome: &Outcome) -> Vec<Queue> {
    let summary = &outcome.summary;
    let mut all = Vec::new();
    for (name, door) in &summary.doors {
        let kind = if door.found { "" } else { "door " };
        all.extend(Waits::at(&door.passage).queue(format!("{kind}{}", clipped(name, 80))));
    }
    for stairway in &names.places.stairways {
        let figures = summary.stairs.get(&stairway.name);
        let waits = figures.and_then(|figures| figures.passage.as_ref().map(Waits::at));
        all.extend(waits.and_then(|waits| waits.queue(names.stairway(stairway))));
    }
    if all.is_empty() && summary.types.is_empty() {
        all.extend(ranking(&outcome.delays).into_iter().map(|id| Queue {
            name: names.bottleneck_on_floor(id),
            lost: outcome.delays[id],
            text: format!(
                "{} person-seconds lost",
                grouped(outcome.delays[id].round() as u64)
            ),
        }));
    }
    for (name, lift) in &summary.lifts {
        let waits = Waits {
            people: lift.carried,
            mean: lift.mean_wait,
            longest: lift.max_wait,
            most_queueing: None,
        };
        all.extend(waits.queue(format!("lift {}", clipped(name, 60))));
    }
    for (name, goal) in &summary.goals {
        let waits = goal.service.as_ref().map(|service| Waits {
            people: goal.arrivals,
            mean: service.mean_wait,
            longest: service.max_wait,
            most_queueing: Some(service.max_queue),
        });
        all.extend(waits.and_then(|waits| waits.queue(clipped(name, 60))));
    }
    all.sort_by(|a, b| b.lost.total_cmp(&a.lost));
    let most = all.first().map_or(0.0, |queue| queue.lost);
    all.retain(|queue| queue.lost >= LEAST_SHARE * most);
    all
}

pub(crate) fn bottlenecks(names: Names, outcome: &Outcome) -> Table {
    let scenario = &names.bundle.scenario;
    let columns = [
        Column::text("No."),
        Column::text("Place"),
        Column::text("Floor"),
        Column::number("Width", "m", 2),
        Column::number("Time lost", "person-s", 0).with_bar(),
    ];
    let ranked = ranking(&outcome.delays).into_iter().zip(1u32..);
    let rows = ranked.map(|(id, rank)| {
        let bottleneck = &scenario.obstacles.bottlenecks[id];
        row![
            rank,
            names.bottleneck(id),
            (scenario.maps.len() > 1).then(|| names.level(bottleneck.map)),
            f64::from(bottleneck.width()),
            outcome.delays[id],
        ]
    });
    Table::new("Bottlenecks", columns, rows).showing(MOST_PINNED)
}
