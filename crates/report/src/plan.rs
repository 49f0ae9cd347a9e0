//! A map's outlines as SVG paths in its local frame, for the figures and the replay.

use crate::answer::MOST_LISTED;
use crate::words::{clipped, number, round_up};
use serde_json::{Value, json};
use std::fmt::Write;
use throng_bundle::{Bundle, MapId, MeasureShape, Stairs};
use throng_layers::{Outline, Rect, Vec2};

/// Corners drawn of all floors together, and of all goals and measures together.
const MOST_CORNERS: usize = 80_000;
/// An area in more parts than this is labelled once.
const MOST_LABELS: usize = 4;

/// Leaves out corners nearer to each other than some tolerance, as few as keeps it within `most`.
pub(crate) fn path(outline: &Outline, most: usize) -> String {
    let mut rings: Vec<Vec<Vec2>> = outline.rings().to_vec();
    let mut tolerance = 0.05;
    while rings.iter().map(Vec::len).sum::<usize>() > most {
        rings
            .iter_mut()
            .for_each(|ring| ring.dedup_by(|next, kept| next.distance(*kept) < tolerance));
        rings.retain(|ring| ring.len() >= 3);
        tolerance *= 1.5;
    }
    let mut text = String::new();
    for ring in &rings {
        for (index, p) in ring.iter().enumerate() {
            let [x, y] = [p.x, p.y].map(|value| (f64::from(value) * 1e3).round() / 1e3);
            let _ = write!(text, "{}{x} {y}", if index == 0 { 'M' } else { ' ' });
        }
        text.push('Z');
    }
    text
}

/// A point well inside each of the area's parts, the largest part first.
fn label_points(outline: &Outline) -> impl Iterator<Item = Vec2> {
    let twice_area = |ring: &[Vec2]| -> f32 {
        let fan = ring.windows(2);
        fan.map(|edge| (edge[0] - ring[0]).cross(edge[1] - ring[0]))
            .sum()
    };
    let mut parts: Vec<&Vec<Vec2>> = outline.rings().iter().collect();
    parts.retain(|ring| twice_area(ring) > 0.0);
    parts.sort_by(|a, b| twice_area(b).total_cmp(&twice_area(a)));
    parts.into_iter().filter_map(|ring| {
        let Rect { min, max } = Rect::holding(ring.iter().copied());
        let y = (min.y + max.y) / 2.0;
        let spans = outline.spans(y).into_iter();
        let (from, to) = spans
            .filter(|&(from, to)| (min.x..=max.x).contains(&((from + to) / 2.0)))
            .max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))?;
        Some(Vec2::new((from + to) / 2.0, y))
    })
}

/// A point well inside the area's largest part.
pub(crate) fn label_point(outline: &Outline) -> Vec2 {
    let middle = (outline.bounds().min + outline.bounds().max) * 0.5;
    label_points(outline).next().unwrap_or(middle)
}

/// The floors that a flight joins, its steps, and an arrow that points up it or the way that it
/// moves.
fn treads(stairs: &Stairs) -> Value {
    let bottom = stairs.portals[1].line();
    let axis = stairs.axis();
    let run = -stairs.portals[3].offsets(bottom.middle()).x;
    let piece = |points: &[Vec2]| {
        format!(
            "M{}",
            points
                .iter()
                .map(|p| format!("{:.2} {:.2} ", p.x, p.y))
                .collect::<String>()
        )
    };
    let count = (run / 0.3).round().clamp(2.0, 200.0);
    let steps: String = (1..count as u32)
        .map(|step| {
            piece(&[bottom.a, bottom.b].map(|end| end + axis * (run * step as f32 / count)))
        })
        .collect();
    let middle = bottom.middle() + axis * (run / 2.0);
    let way = stairs.ride().unwrap_or(axis) * 0.3;
    let arrow = piece(&[
        middle - way + way.left(),
        middle + way,
        middle - way - way.left(),
    ]);
    json!({
        "floors": [stairs.portals[0].from.map, stairs.portals[2].from.map],
        "steps": steps,
        "arrow": arrow,
    })
}

pub(crate) fn plans(bundle: &Bundle) -> Vec<Value> {
    let scenario = &bundle.scenario;
    let for_marks = MOST_CORNERS / (scenario.goals.len() + scenario.measures.len()).max(1);
    let mark = |name: &str, path: String, labels: &[Vec2]| {
        json!({
            "name": clipped(name, 40),
            "path": path,
            "labels": labels.iter().map(|at| [at.x, at.y]).collect::<Vec<_>>(),
        })
    };
    let area = |name: &str, area: &Outline| {
        let mut labels: Vec<Vec2> = label_points(area).take(MOST_LABELS + 1).collect();
        if labels.len() > MOST_LABELS {
            labels.truncate(1);
        }
        mark(name, path(area, for_marks), &labels)
    };
    let plan = |id: MapId| {
        let map = &scenario.maps[id];
        let terrain = &bundle.terrains[id];
        let goals = scenario
            .goals
            .iter()
            .filter(|goal| goal.map == id)
            .take(MOST_LISTED);
        let measures = scenario
            .measures
            .iter()
            .take(MOST_LISTED)
            .filter(|measure| measure.map == id);
        let measures = measures.map(|measure| match &measure.shape {
            MeasureShape::Area(outline) => area(&measure.name, outline),
            MeasureShape::Line(line) => {
                let a = line.a;
                let b = line.b;
                mark(
                    &measure.name,
                    format!("M{} {} {} {}", a.x, a.y, b.x, b.y),
                    &[a + (b - a) * 0.85],
                )
            }
        });
        let lines = scenario
            .goals
            .iter()
            .filter(|goal| goal.map == id)
            .take(MOST_LISTED)
            .filter_map(|goal| {
                let service = goal.service.as_ref().filter(|service| service.drawn > 1)?;
                let corners: String = service
                    .places
                    .iter()
                    .take(service.drawn.min(300) as usize)
                    .map(|p| format!("{:.2} {:.2} ", p.x, p.y))
                    .collect();
                Some(format!("M{corners}"))
            });
        let size = terrain.outline.bounds().max;
        let flight = scenario.flight(id);
        let floor = flight.map_or(&terrain.outline, |stairs| &stairs.footprint);
        let bar = round_up(f64::from(size.x) / 10.0);
        json!({
            "name": clipped(&map.name, 40),
            "origin": map.origin,
            "size": [size.x, size.y],
            "floor": path(floor, MOST_CORNERS / scenario.maps.len()),
            "flight": flight.map(treads),
            "goals": goals.map(|goal| area(&goal.name, &goal.area)).collect::<Vec<_>>(),
            "measures": measures.collect::<Vec<_>>(),
            "lines": lines.collect::<String>(),
            "bar": {
                "label": format!("{} m", number(bar)),
                "percent": 100.0 * bar / f64::from(size.x),
            },
        })
    };
    scenario.maps.keys().map(plan).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_of_an_area_gets_a_label_inside_it() {
        let square = |x: f32, y: f32, side: f32| {
            let corners = [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)];
            corners.map(|(dx, dy)| Vec2::new(x + dx, y + dy)).to_vec()
        };
        let area = Outline::new(vec![square(0.0, 0.0, 1.0), square(10.0, 10.0, 2.0)]);
        let labels: Vec<Vec2> = label_points(&area).collect();
        assert_eq!(labels, [Vec2::new(11.0, 11.0), Vec2::new(0.5, 0.5)]);
    }
}
