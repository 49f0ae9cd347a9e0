//! The kinds of map that each floor has: level of service, density, crowding and pressure.
//!
//! A kind has one scale for all floors, so that they can be compared. To add one, make an
//! [`Overlay`] and put it in the list that the page gives to [`crate::sheets`].

use crate::canvas::{Canvas, data_url};
use crate::colour::{HEAT, Rgb, Scale, hex};
use crate::crowd::{CROWDED, Crowd, Field, Grade, Graded, Pixel};
use crate::words::{duration, number};
use rayon::prelude::*;
use serde_json::{Value, json};
use throng_bundle::{MapId, Table};

/// One map's part of an overlay.
pub(crate) struct Picture {
    /// In metres, from the map's origin.
    pub size: [f32; 2],
    pub src: String,
    /// A picture for each interval, if it has those. An interval with nobody has an empty text.
    pub intervals: Vec<String>,
    pub greatest: f64,
}

/// One kind of map.
pub(crate) struct Overlay {
    pub title: &'static str,
    pub legend: Value,
    /// For a floor, from the greatest value on it.
    pub caption: fn(f64) -> String,
    /// None where there is nothing to show.
    pub pictures: Table<MapId, Option<Picture>>,
}

/// A pixel in a wall, and one beside it whose colour it takes. Part of it may be floor, and the
/// page cuts the rest away.
struct Fringe {
    pixel: usize,
    from: usize,
}

struct Painter<'a> {
    field: &'a Field<'a>,
    fringes: Vec<Fringe>,
}

impl<'a> Painter<'a> {
    fn new(field: &'a Field<'a>) -> Self {
        let Canvas { columns, rows, .. } = field.canvas;
        let was_used = |pixel: usize| field.pixels[pixel].peak > 0.0;
        let mut fringes = Vec::new();
        for from in (0..field.pixels.len()).filter(|&pixel| was_used(pixel)) {
            for (x, y) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
                let column = (from % columns).wrapping_add_signed(x);
                let row = (from / columns).wrapping_add_signed(y);
                if column >= columns || row >= rows || was_used(row * columns + column) {
                    continue;
                }
                if !field
                    .terrain
                    .outline
                    .contains(field.canvas.centre(column, row))
                {
                    let pixel = row * columns + column;
                    fringes.push(Fringe { pixel, from });
                }
            }
        }
        Painter { field, fringes }
    }

    fn paint(&self, colours: &[Rgb], mut steps: Vec<u8>) -> String {
        for &Fringe { pixel, from } in &self.fringes {
            steps[pixel] = steps[pixel].max(steps[from]);
        }
        data_url(
            "image/png",
            &self.field.canvas.png_in_steps(colours, &steps),
        )
    }

    fn greatest(&self, value: fn(&Pixel) -> f32) -> f64 {
        self.field
            .pixels
            .iter()
            .map(value)
            .fold(0.0, f32::max)
            .into()
    }

    fn values(&self, scale: &Scale, value: fn(&Pixel) -> f32) -> Option<Picture> {
        let greatest = Some(self.greatest(value)).filter(|&greatest| greatest > 0.0)?;
        let step = |value: f32| {
            if value > 0.0 {
                scale.index(value) as u8 + 1
            } else {
                0
            }
        };
        let steps = self.field.pixels.iter().map(value).map(step).collect();
        Some(Picture {
            size: self.field.canvas.size(),
            src: self.paint(&scale.colours, steps),
            intervals: Vec::new(),
            greatest,
        })
    }

    /// The worst that each pixel is given.
    fn worst<'g>(&self, grades: impl IntoIterator<Item = &'g Graded>) -> String {
        let mut steps = vec![0; self.field.canvas.len()];
        for &Graded { pixel, grade } in grades {
            let step = &mut steps[pixel as usize];
            *step = (*step).max(grade.0 + 1);
        }
        self.paint(&Grade::COLOURS, steps)
    }

    fn grades(&self) -> Option<Picture> {
        let all = self.field.grades.iter().flatten();
        let greatest = all.clone().map(|each| each.grade).max()?;
        let interval = |grades: &Vec<Graded>| match grades[..] {
            [] => String::new(),
            _ => self.worst(grades),
        };
        Some(Picture {
            size: self.field.canvas.size(),
            src: self.worst(all),
            intervals: self.field.grades.par_iter().map(interval).collect(),
            greatest: greatest.0.into(),
        })
    }
}

pub(crate) fn grade_legend() -> Value {
    let steps = Grade::COLOURS.into_iter().zip(Grade::LETTERS);
    let steps = steps.map(|(colour, label)| json!({ "colour": hex(colour), "label": label }));
    json!({ "steps": steps.collect::<Value>(), "unit": "", "is_graded": true })
}

pub(crate) fn overlays(crowd: &Crowd) -> Vec<Overlay> {
    let painters: Vec<Painter> = crowd.fields.raw.par_iter().map(Painter::new).collect();
    let pictures = |paint: &(dyn Fn(&Painter) -> Option<Picture> + Sync)| {
        Table::from(painters.par_iter().map(paint).collect::<Vec<_>>())
    };
    let greatest = |value| {
        let each = painters.iter().map(|painter| painter.greatest(value));
        each.fold(0.0, f64::max)
    };
    let overlay = |title, scale: Scale, value: fn(&Pixel) -> f32, caption| Overlay {
        title,
        legend: scale.legend(),
        caption,
        pictures: pictures(&|painter| painter.values(&scale, value)),
    };
    let densities = || Scale::new(HEAT, 7, 1.0, "people/m²");
    let mut peak = overlay(
        "Peak density",
        densities(),
        |pixel| pixel.peak,
        |most| format!("The highest was {most:.1}."),
    );
    // The tables give what people stood in, so the caption does too.
    for (picture, field) in peak.pictures.iter_mut().zip(&crowd.fields) {
        if let Some(picture) = picture {
            picture.greatest = field.densest.into();
        }
    }
    let mut overlays = vec![
        Overlay {
            title: "Level of service",
            legend: grade_legend(),
            caption: |_| "Each place in its worst interval.".to_owned(),
            pictures: pictures(&|painter| painter.grades()),
        },
        overlay("Mean density", densities(), Pixel::mean, |_| {
            "As people met it.".to_owned()
        }),
        peak,
        overlay(
            "Time in crowding",
            Scale::up_to(HEAT, 8, greatest(|pixel| pixel.crowded).max(5.0), "s"),
            |pixel| pixel.crowded,
            |most| format!("From {CROWDED} /m²; up to {}.", duration(most.round())),
        ),
    ];
    if crowd.has_pressure() {
        let highest = greatest(|pixel| pixel.peak_pressure);
        let scale = Scale::up_to(HEAT, 8, highest.max(1.6), "kN/m");
        overlays.push(overlay(
            "Crowd pressure",
            scale,
            |pixel| pixel.peak_pressure,
            |most| {
                format!(
                    "The highest was {} kN/m. From 1.6 kN/m it can injure.",
                    number(most)
                )
            },
        ));
    }
    overlays
}
