//! Colour scales in steps. Each runs from light to dark, so it also reads in grey and without
//! colour vision.

use crate::words::{number, round_up};
use serde_json::{Value, json};

pub(crate) type Rgb = [u8; 3];

pub(crate) const HEAT: &[Rgb] = &[
    [255, 241, 186],
    [253, 200, 110],
    [246, 139, 66],
    [218, 70, 62],
    [152, 28, 86],
    [74, 16, 92],
];
pub(crate) const COOL: &[Rgb] = &[
    [236, 248, 222],
    [170, 222, 190],
    [96, 184, 192],
    [54, 130, 184],
    [48, 72, 146],
];
/// For people, from calm to stirred. Mid tones, which show on a light floor and on a dark one.
pub(crate) const STIRRED: &[Rgb] = &[
    [112, 152, 200],
    [226, 190, 60],
    [238, 122, 34],
    [200, 24, 56],
];
/// For things in no order, light enough for people to show on them.
pub(crate) const PASTELS: &[Rgb] = &[
    [200, 200, 210],
    [160, 200, 240],
    [250, 205, 150],
    [170, 222, 175],
    [240, 175, 200],
    [205, 185, 240],
    [238, 228, 140],
    [150, 222, 222],
    [215, 185, 160],
    [200, 220, 130],
    [245, 165, 155],
    [170, 180, 235],
];
/// Walkable, but without a value.
pub(crate) const VOID: Rgb = [226, 110, 150];

pub(crate) fn hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// Steps of equal width from zero. The last takes in all greater values.
pub(crate) struct Scale {
    pub colours: Vec<Rgb>,
    pub step: f64,
    pub unit: &'static str,
}

impl Scale {
    pub(crate) fn new(ramp: &[Rgb], steps: usize, step: f64, unit: &'static str) -> Scale {
        let colour = |index: usize| {
            let along = index as f32 / (steps - 1).max(1) as f32 * (ramp.len() - 1) as f32;
            let below = (along as usize).min(ramp.len() - 2);
            let mix = |a: u8, b: u8| {
                (f32::from(a) + (f32::from(b) - f32::from(a)) * (along - below as f32)) as u8
            };
            [0, 1, 2].map(|channel| mix(ramp[below][channel], ramp[below + 1][channel]))
        };
        Scale {
            colours: (0..steps).map(colour).collect(),
            step,
            unit,
        }
    }

    /// With round steps, at most `steps` of them, that reach `greatest`.
    pub(crate) fn up_to(ramp: &[Rgb], steps: usize, greatest: f64, unit: &'static str) -> Scale {
        let step = round_up(greatest / steps as f64);
        Scale::new(
            ramp,
            ((greatest / step).ceil() as usize).clamp(2, steps),
            step,
            unit,
        )
    }

    pub(crate) fn index(&self, value: f32) -> usize {
        ((f64::from(value) / self.step) as usize).min(self.colours.len() - 1)
    }

    pub(crate) fn colour(&self, value: f32) -> Rgb {
        self.colours[self.index(value)]
    }

    /// Each step with the value at which it starts; of many steps only some are labelled.
    pub(crate) fn legend(&self) -> Value {
        let every = self.colours.len().div_ceil(8);
        let steps = self.colours.iter().enumerate().map(|(index, &colour)| {
            let label = (index % every == 0).then(|| number(index as f64 * self.step));
            json!({
                "colour": hex(colour),
                "label": label.unwrap_or_default(),
            })
        });
        json!({ "steps": steps.collect::<Vec<_>>(), "unit": self.unit })
    }
}
