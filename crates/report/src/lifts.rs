//! The lifts: their cars for the replay, and their figures.

use crate::plan::{label_point, path};
use crate::words::{duration, grouped};
use serde_json::{Value, json};
use throng_bundle::{Landing, Lift};
use throng_record::LiftFigures;

/// A lift's figures with their labels.
pub fn lift_figures(figures: &LiftFigures) -> [(&'static str, String); 4] {
    let time = |seconds: Option<f64>| seconds.map_or("none".to_owned(), duration);
    [
        ("Trips", grouped(figures.trips)),
        ("Carried", grouped(figures.carried)),
        ("Mean wait", time(figures.mean_wait)),
        ("Longest wait", time(figures.max_wait)),
    ]
}

/// The car and its door on each floor.
pub(crate) fn landings(lift: &Lift) -> Value {
    let landing = |Landing { map, door, car, .. }: &Landing| {
        let at = label_point(car);
        json!({
            "map": map,
            "at": [at.x, at.y],
            "car": path(car, 20),
            "door": format!("M{:.2} {:.2} {:.2} {:.2}", door.a.x, door.a.y, door.b.x, door.b.y),
        })
    };
    lift.landings.iter().map(landing).collect()
}
