//! Heat maps: the peak density at each place, how long it was crowded, and the peak pressure.

use crate::canvas::data_url;
use crate::colour::{HEAT, Scale};
use crate::density::{CROWDED, Density, Pixel};
use crate::words::{duration, number};
use rayon::prelude::*;
use serde_json::{Value, json};

struct Figure {
    title: &'static str,
    caption: String,
    value: fn(Pixel) -> f32,
    scale: Scale,
}

pub(crate) fn figures(density: &Density, map: usize, has_pressure: bool) -> Vec<Value> {
    let canvas = density.canvas();
    let pixels = (0..canvas.rows)
        .flat_map(|row| (0..canvas.columns).map(move |column| density.at(column, row)));
    let [densest, longest, highest] = pixels
        .fold([0.0f32; 3], |most, pixel| {
            [
                most[0].max(pixel.peak),
                most[1].max(pixel.crowded),
                most[2].max(pixel.peak_pressure),
            ]
        })
        .map(f64::from);
    let crowding = match longest {
        0.0 => "Nowhere was it that dense.".to_owned(),
        _ => format!("The longest was {}.", duration(longest.round().max(1.0))),
    };
    let figures = [
        Figure {
            title: "Peak density",
            caption: format!(
                "The most people per square metre at each place. The highest was {densest:.1}."
            ),
            value: |pixel| pixel.peak,
            scale: Scale::new(HEAT, 7, 1.0, "people/m²"),
        },
        Figure {
            title: "Time in crowding",
            caption: format!(
                "How long each place held {CROWDED} or more people per square metre. {crowding}"
            ),
            value: |pixel| pixel.crowded,
            scale: Scale::up_to(HEAT, 8, longest.max(5.0), "s"),
        },
        Figure {
            title: "Crowd pressure",
            caption: format!(
                "The most on those at each place; the highest was {} kN/m. \
                 From 1.6 kN/m it can injure.",
                number(highest)
            ),
            value: |pixel| pixel.peak_pressure,
            scale: Scale::up_to(HEAT, 8, highest.max(1.6), "kN/m"),
        },
    ];
    let draw = |Figure {
                    title,
                    caption,
                    value,
                    scale,
                }: &Figure| {
        let png = canvas.png(|column, row| {
            Some(value(density.at(column, row)))
                .filter(|&value| value > 0.0)
                .map(|value| scale.colour(value))
        });
        let size = canvas.size();
        let src = data_url("image/png", &png);
        json!({
            "title": title,
            "caption": caption,
            "map": map,
            "size": size,
            "src": src,
            "legend": scale.legend(),
        })
    };
    figures[..2 + usize::from(has_pressure)]
        .par_iter()
        .map(draw)
        .collect()
}
