//! Levels of service by place: a chart over the intervals, and the time spent at each level.

use crate::answer::MOST_LISTED;
use crate::charts::chart;
use crate::crowd::{Crowd, Exposure, Grade, Intervals, REACH, STANDING, Site, SiteKind, Yardstick};
use crate::table::{Column, Row, Table, row};
use crate::words::{clipped, duration, fixed, number, time_into_run};
use serde_json::{Value, json};

/// The places that stay in view for each yardstick.
const MOST_SHOWN: usize = 5;
/// A place is folded away if less than this share of the time spent in it falls under the yardstick.
const LEAST_SHARE: f64 = 0.01;

/// One place under one yardstick.
#[derive(Clone, Copy)]
struct Line<'a> {
    site: &'a Site<'a>,
    yardstick: Yardstick,
    exposure: &'a Exposure,
}

impl Line<'_> {
    fn name(&self) -> String {
        let name = clipped(self.site.name, 60);
        match self.site.kind {
            SiteKind::Measure => format!("{name} (measure)"),
            SiteKind::Floor | SiteKind::Stairway | SiteKind::Room => name,
        }
    }

    fn weight(&self) -> f64 {
        self.exposure.poor_time() + 1e-3 * self.exposure.run.time
    }

    fn context(&self, spans: &[String], is_folded: bool) -> Value {
        let run = self.exposure.run;
        let intervals = self
            .exposure
            .intervals
            .iter()
            .zip(spans)
            .map(|(densities, span)| {
                densities.mean().map(|mean| {
                    let letter = self.yardstick.grade(mean).letter();
                    json!({ "letter": letter, "text": format!("{span}: {mean:.2} /m²") })
                })
            });
        let shares = self.exposure.grades.iter().zip(Grade::LETTERS);
        let shares = shares.filter(|(seconds, _)| **seconds > 0.0).map(|(seconds, letter)| {
            json!({ "letter": letter, "percent": (1e3 * seconds / run.time).round() / 10.0 })
        });
        json!({
            "name": self.name(),
            "is_folded": is_folded,
            "intervals": intervals.collect::<Value>(),
            "shares": shares.collect::<Value>(),
            "time": fixed(run.time / 60.0, usize::from(run.time < 600.0)),
            "mean": run.mean().map(|mean| fixed(mean, 1)),
            "peak": fixed(run.peak, 1),
        })
    }
}

fn lines<'a>(crowd: &'a Crowd<'a>, yardstick: Yardstick) -> Vec<Line<'a>> {
    let line = |site: &'a Site| Line {
        site,
        yardstick,
        exposure: &site.exposures[yardstick as usize],
    };
    let lines = crowd.sites.all.iter().map(line);
    lines.filter(|line| line.exposure.run.time > 0.0).collect()
}

fn block(yardstick: Yardstick, lines: &[Line], spans: &[String]) -> Value {
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by(|&a, &b| lines[b].weight().total_cmp(&lines[a].weight()));
    order.truncate(MOST_LISTED / 2);
    let is_slight = |line: &Line| line.exposure.run.time < LEAST_SHARE * line.site.densities.time;
    let weighty = order
        .iter()
        .copied()
        .filter(|&index| !is_slight(&lines[index]));
    let shown: Vec<usize> = weighty.take(MOST_SHOWN).collect();
    order.sort_unstable();
    let rows = order
        .iter()
        .map(|index| lines[*index].context(spans, !shown.contains(index)));
    json!({
        "name": yardstick.name(),
        "rows": rows.collect::<Value>(),
        "folded": order.len() - shown.len(),
        "is_folded": shown.is_empty(),
    })
}

/// Such as "1 min to 2 min", for each interval.
pub(crate) fn spans(intervals: Intervals, end: f64, starts: Option<f64>) -> Vec<String> {
    let edge = |number: usize| time_into_run(starts, (number as f64 * intervals.length).min(end));
    let span = |number: usize| format!("{} to {}", edge(number), edge(number + 1));
    (0..intervals.count).map(span).collect()
}

fn time_at_each(lines: &[Line]) -> Table {
    let mut columns = vec![
        Column::text("Scale"),
        Column::text("Place"),
        Column::number("Mean density", "/m2", 2),
        Column::number("Peak density", "/m2", 2),
    ];
    columns.extend(Grade::LETTERS.map(|letter| Column::number(letter, "person-s", 0)));
    let row = |line: &Line| {
        let run = line.exposure.run;
        let mut row = row![line.yardstick.name(), line.name(), run.mean(), run.peak];
        row.cells.extend(line.exposure.grades.map(Into::into));
        row
    };
    Table::new(
        "Time at each level of service",
        columns,
        lines.iter().map(row),
    )
}

fn by_interval(lines: &[Line], intervals: Intervals) -> Table {
    let columns = [
        Column::text("Scale"),
        Column::text("Place"),
        Column::moment("Start"),
        Column::number("Time spent", "person-s", 0),
        Column::number("Mean density", "/m2", 2),
        Column::number("Peak density", "/m2", 2),
        Column::text("Level"),
    ];
    let mut rows: Vec<Row> = Vec::new();
    for line in lines {
        for (number, densities) in line.exposure.intervals.iter().enumerate() {
            rows.extend(densities.mean().map(|mean| {
                row![
                    line.yardstick.name(),
                    line.name(),
                    number as f64 * intervals.length,
                    densities.time,
                    mean,
                    densities.peak,
                    line.yardstick.grade(mean).letter(),
                ]
            }));
        }
    }
    Table::new("Level of service by interval", columns, rows)
}

/// Null if nobody ever started.
pub(crate) fn context(crowd: &Crowd, end: f64, starts: Option<f64>) -> Value {
    let intervals = crowd.sites.intervals;
    let spans = spans(intervals, end, starts);
    let by_yardstick = Yardstick::ALL.map(|yardstick| lines(crowd, yardstick));
    let all = by_yardstick.concat();
    if all.is_empty() {
        return Value::Null;
    }
    let used = Yardstick::ALL.into_iter().zip(&by_yardstick);
    let used = used.filter(|(_, lines)| !lines.is_empty());
    let scales = used.clone().map(|(yardstick, _)| {
        json!({ "name": yardstick.name(), "bounds": yardstick.bounds().map(|each| fixed(each, 2)) })
    });
    let length = intervals.length * intervals.count as f64;
    json!({
        "interval": duration(intervals.length),
        "spans": spans,
        "axis": chart("", &[(0.0, 0.0), (length, 0.0)], 1.0, starts),
        "blocks": used.map(|(yardstick, lines)| block(yardstick, lines, &spans)).collect::<Value>(),
        "scales": scales.collect::<Value>(),
        "standing": number(STANDING.into()),
        "reach": number(REACH.into()),
        "shares_csv": time_at_each(&all).download(),
        "intervals_csv": by_interval(&all, intervals).download(),
    })
}
