//! Maps of the margin, of ASET and of RSET. Each kind has one scale for all floors and designs.

use crate::canvas::{Canvas, data_url};
use crate::colour::{COOL, HEAT, Rgb, Scale, hex};
use crate::heat::{Overlay, Picture};
use crate::words::{number, round_up};
use serde_json::{Value, json};
use throng_record::{MarginCell, MarginMap, Margins};

/// Three steps below zero and five above it.
const MARGIN_COLOURS: [Rgb; 8] = [
    [122, 16, 48],
    [196, 42, 52],
    [240, 128, 96],
    [253, 232, 160],
    [200, 228, 190],
    [138, 200, 196],
    [84, 160, 196],
    [56, 110, 176],
];
const STEPS_BELOW_ZERO: f64 = 3.0;
/// Floor without a value, where the page draws no floor beneath the picture.
const BARE_FLOOR: Rgb = [228, 230, 235];

/// One of the three kinds of map.
pub(crate) struct Kind {
    pub title: &'static str,
    pub caption: fn(f64) -> String,
    value: fn(MarginCell) -> Option<f64>,
    scale: Scale,
    /// The value at which the first step starts.
    lowest: f64,
}

fn cells(map: &MarginMap) -> impl Iterator<Item = Option<MarginCell>> {
    (0..map.rows).flat_map(move |row| (0..map.columns).map(move |column| map.get(column, row)))
}

/// With scales that hold all of these maps.
pub(crate) fn kinds<'a>(maps: impl Iterator<Item = &'a MarginMap> + Clone) -> [Kind; 3] {
    let greatest = |value: fn(MarginCell) -> Option<f64>| {
        let all = maps.clone().flat_map(cells).flatten();
        all.filter_map(value).fold(1.0, f64::max)
    };
    let shortfall = greatest(|cell| Some(-cell.margin?));
    let spare = greatest(|cell| cell.margin);
    let step = round_up((shortfall / STEPS_BELOW_ZERO).max(spare / 10.0));
    let latest = greatest(|cell| cell.rset);
    // What happens long after everyone has gone needs no colours of its own.
    let span = greatest(|cell| cell.aset).min(3.0 * latest);
    let mut early_is_dark = Scale::up_to(HEAT, 8, span, "s");
    early_is_dark.colours.reverse();
    [
        Kind {
            title: "Safety margin",
            caption: |_| "ASET less RSET. Red is where someone was too late.".to_owned(),
            value: |cell| cell.margin,
            scale: Scale {
                colours: MARGIN_COLOURS.to_vec(),
                step,
                unit: "s",
            },
            lowest: -STEPS_BELOW_ZERO * step,
        },
        Kind {
            title: "ASET",
            caption: |_| "When it becomes untenable.".to_owned(),
            value: |cell| cell.aset,
            scale: early_is_dark,
            lowest: 0.0,
        },
        Kind {
            title: "RSET",
            caption: |_| "When someone was last there.".to_owned(),
            value: |cell| cell.rset,
            scale: Scale::up_to(COOL, 8, latest, "s"),
            lowest: 0.0,
        },
    ]
}

impl Kind {
    pub(crate) fn legend(&self) -> Value {
        let step = |(index, &colour): (usize, &Rgb)| {
            let label = number(self.lowest + index as f64 * self.scale.step);
            json!({ "colour": hex(colour), "label": label })
        };
        let steps: Value = self.scale.colours.iter().enumerate().map(step).collect();
        json!({ "steps": steps, "unit": self.scale.unit })
    }

    fn step_of(&self, cell: MarginCell) -> Option<usize> {
        let steps = ((self.value)(cell)? - self.lowest) / self.scale.step;
        Some((steps as usize).min(self.scale.colours.len() - 1))
    }

    /// With `shows_floor`, floor that has no value is grey. Without it, a map with no value at all
    /// has no picture.
    pub(crate) fn picture(&self, map: &MarginMap, shows_floor: bool) -> Option<Picture> {
        let colours = [&self.scale.colours[..], &[BARE_FLOOR]].concat();
        let bare = shows_floor.then_some(colours.len() - 1);
        let step = |cell: Option<MarginCell>| Some(self.step_of(cell?).or(bare)? as u8 + 1);
        let steps: Vec<u8> = cells(map).map(|cell| step(cell).unwrap_or(0)).collect();
        let canvas = Canvas {
            columns: map.columns as usize,
            rows: map.rows as usize,
            pixel: map.square,
        };
        steps.iter().any(|&step| step > 0).then(|| Picture {
            size: canvas.size(),
            src: data_url("image/png", &canvas.png_in_steps(&colours, &steps)),
            intervals: Vec::new(),
            greatest: 0.0,
        })
    }
}

/// For the sheets of a run's floors.
pub(crate) fn overlays(margins: &Margins) -> [Overlay; 3] {
    kinds(margins.maps.iter()).map(|kind| Overlay {
        title: kind.title,
        legend: kind.legend(),
        caption: kind.caption,
        pictures: (margins.maps.iter().map(|map| kind.picture(map, false))).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_shortfall_is_red_and_no_margin_to_spare_is_not() {
        let [margin, ..] = kinds([].into_iter());
        let is_red = |seconds: f64| {
            let cell = MarginCell {
                aset: Some(10.0),
                rset: Some(10.0 - seconds),
                margin: Some(seconds),
            };
            (margin.step_of(cell).unwrap() as f64) < STEPS_BELOW_ZERO
        };
        assert_eq!(
            [-500.0, -0.1, 0.0, 500.0].map(is_red),
            [true, true, false, false]
        );
    }
}
