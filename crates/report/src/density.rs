//! The density of a crowd at every pixel of a map, moment by moment.
//!
//! Each person is spread over the floor that they can see within a metre, more thickly near the
//! middle. So a person counts as one beside a wall too, and nobody counts in the next room.

use crate::canvas::Canvas;
use rayon::prelude::*;
use throng_layers::{Terrain, Vec2};

/// In metres.
const REACH: f32 = 1.0;
const FINEST: f32 = 0.25;
/// People per square metre from which a place counts as crowded.
pub(crate) const CROWDED: f32 = 3.0;
/// Rows that one task fills. They stay in its cache.
const BAND: usize = 32;

/// Which of the kernel's pixels a pixel sees, and the factor that makes their weights add up to one
/// person.
#[derive(Clone, Copy, Default)]
struct View {
    seen: u64,
    factor: f32,
}

/// What a pixel has been through.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pixel {
    /// The density now, and that times the pressure.
    now: [f32; 2],
    pub peak: f32,
    /// In seconds.
    pub crowded: f32,
    /// In kN/m.
    pub peak_pressure: f32,
}

/// One pixel of the kernel: its offset from the middle, and its weight.
#[derive(Clone, Copy)]
struct Part {
    x: isize,
    y: isize,
    weight: f32,
}

/// How one person is spread over the pixels round them.
struct Kernel<'a> {
    terrain: &'a Terrain,
    canvas: Canvas,
    /// Fewer than 64.
    parts: Vec<Part>,
    /// The most rows that it reaches over.
    margin: usize,
}

impl Kernel<'_> {
    fn pixel_at(&self, p: Vec2) -> (usize, usize) {
        let Canvas {
            columns,
            rows,
            pixel,
        } = self.canvas;
        (
            ((p.x / pixel) as u32 as usize).min(columns - 1),
            ((p.y / pixel) as u32 as usize).min(rows - 1),
        )
    }

    fn view_from(&self, p: Vec2) -> View {
        let (column, row) = self.pixel_at(p);
        let canvas = self.canvas;
        let mut seen = 0;
        let mut total = 0.0;
        let is_open = self.terrain.clear_for(p) > (self.margin + 2) as f32 * canvas.pixel;
        for (bit, &Part { x, y, weight }) in self.parts.iter().enumerate() {
            let column = column.wrapping_add_signed(x);
            let row = row.wrapping_add_signed(y);
            let is_inside = column < canvas.columns && row < canvas.rows;
            if (x, y) == (0, 0)
                || (is_inside && (is_open || self.terrain.in_sight(p, canvas.centre(column, row))))
            {
                seen |= 1 << bit;
                total += weight;
            }
        }
        View {
            seen,
            factor: 1.0 / (total * canvas.pixel * canvas.pixel),
        }
    }
}

/// One person at one moment.
#[derive(Clone, Copy)]
struct Sighting {
    /// An index into their band.
    pixel: u32,
    position: Vec2,
    pressure: f32,
}

/// [`BAND`] rows, with two margins to either side: for those who reach into them, and for the rest
/// of their reach.
#[derive(Default)]
struct Band {
    people: Vec<Sighting>,
    /// Worked out when someone first stands there.
    views: Vec<View>,
    pixels: Vec<Pixel>,
    touched: Vec<u32>,
}

impl Band {
    fn end_moment(&mut self, kernel: &Kernel, seconds: f32) {
        let columns = kernel.canvas.columns;
        let mut count = 0;
        let length = (BAND + 4 * kernel.margin) * columns;
        self.views.resize(length, View::default());
        self.pixels.resize(length, Pixel::default());
        self.touched.resize(length + 1, 0);
        // Memory is read fastest in order.
        radsort::sort_by_key(&mut self.people, |person| person.pixel);
        for person in self.people.drain(..) {
            let own = person.pixel as usize;
            if self.views[own].seen == 0 {
                self.views[own] = kernel.view_from(person.position);
            }
            let View { seen, factor } = self.views[own];
            for (_, &Part { x, y, weight }) in kernel
                .parts
                .iter()
                .enumerate()
                .filter(|(bit, _)| seen >> bit & 1 == 1)
            {
                let index = own.wrapping_add_signed(y * columns as isize + x);
                let now = &mut self.pixels[index].now;
                // Without a branch, which would often be guessed wrong.
                self.touched[count] = index as u32;
                count += usize::from(now[0].to_bits() == 0);
                *now = [
                    now[0] + weight * factor,
                    now[1] + weight * factor * person.pressure,
                ];
            }
        }
        for &index in &self.touched[..count] {
            let pixel = &mut self.pixels[index as usize];
            let [density, pressing] = std::mem::take(&mut pixel.now);
            pixel.peak = pixel.peak.max(density);
            pixel.crowded += f32::from(density >= CROWDED) * seconds;
            // One person's rim should not speak for an empty place.
            pixel.peak_pressure = pixel.peak_pressure.max(pressing * 1e-3 / density.max(1.0));
        }
    }
}

pub(crate) struct Density<'a> {
    kernel: Kernel<'a>,
    bands: Vec<Band>,
}

impl<'a> Density<'a> {
    /// With no more than about so many pixels.
    pub(crate) fn new(terrain: &'a Terrain, pixels: usize) -> Self {
        let canvas = Canvas::over(terrain, FINEST, pixels);
        let reach = (REACH / canvas.pixel).max(1.3);
        let offsets = (-4..=4).flat_map(|y| (-4..=4).map(move |x| (x, y)));
        let parts = offsets.map(|(x, y)| Part {
            x,
            y,
            weight: 1.0 - (x * x + y * y) as f32 / (reach * reach),
        });
        let kernel = Kernel {
            terrain,
            canvas,
            parts: parts.filter(|part| part.weight > 0.0).collect(),
            margin: reach.ceil() as usize - 1,
        };
        Density {
            kernel,
            bands: (0..canvas.rows.div_ceil(BAND))
                .map(|_| Band::default())
                .collect(),
        }
    }

    pub(crate) fn canvas(&self) -> Canvas {
        self.kernel.canvas
    }

    /// The pressure is in newtons per metre.
    #[inline]
    pub(crate) fn add(&mut self, p: Vec2, pressure: f32) {
        let (column, row) = self.kernel.pixel_at(p);
        let margin = self.kernel.margin;
        let low = row.saturating_sub(margin) / BAND;
        let high = ((row + margin) / BAND).min(self.bands.len() - 1);
        for band in low..high + 1 {
            let own = (row + 2 * margin - band * BAND) * self.kernel.canvas.columns + column;
            self.bands[band].people.push(Sighting {
                pixel: own as u32,
                position: p,
                pressure,
            });
        }
    }

    /// Everyone has been added for a moment that stands for so many seconds.
    pub(crate) fn end_moment(&mut self, seconds: f32) {
        let people: usize = self.bands.iter().map(|band| band.people.len()).sum();
        let bands =
            self.bands
                .par_iter_mut()
                .with_min_len(if people < 1000 { usize::MAX } else { 1 });
        bands
            .filter(|band| !band.people.is_empty())
            .for_each(|band| band.end_moment(&self.kernel, seconds));
    }

    pub(crate) fn at(&self, column: usize, row: usize) -> Pixel {
        let index = (row % BAND + 2 * self.kernel.margin) * self.kernel.canvas.columns + column;
        self.bands[row / BAND]
            .pixels
            .get(index)
            .copied()
            .unwrap_or_default()
    }
}
