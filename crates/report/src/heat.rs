//! Heat maps: the peak density at each place, how long it was crowded, and the peak pressure.
//!
//! Each person is spread over the floor that they can see within a metre, more thickly near the middle. So a person
//! counts as one beside a wall too, and nobody counts in the next room.

use crate::colour::{HEAT, Scale};
use crate::raster::{Raster, data_url};
use crate::words::{duration, number};
use serde_json::{Value, json};
use throng_layers::{Terrain, Vec2};

/// In metres.
const REACH: f32 = 1.0;
const FINEST: f32 = 0.25;
/// People per square metre from which a place counts as crowded.
pub(crate) const CROWDED: f32 = 3.0;

/// Which of the kernel's pixels a pixel sees, and the factor that makes their weights add up to one person.
#[derive(Clone, Copy, Default)]
struct View {
    seen: u64,
    factor: f32,
}

pub(crate) struct Heat<'a> {
    terrain: &'a Terrain,
    raster: Raster,
    /// Offsets in pixels with their weights; fewer than 64.
    kernel: Vec<(isize, isize, f32)>,
    /// Worked out when someone first stands there.
    views: Vec<View>,
    now: Vec<f32>,
    touched: Vec<u32>,
    peak: Vec<f32>,
    crowded: Vec<f32>,
    /// Pressure times density now, and the peak pressure in kN/m; both empty unless the model has forces.
    pressing: Vec<f32>,
    peak_pressure: Vec<f32>,
}

impl<'a> Heat<'a> {
    pub(crate) fn new(terrain: &'a Terrain, pixels: usize) -> Self {
        let raster = Raster::over(terrain, FINEST, pixels);
        let reach = (REACH / raster.pixel).max(1.3);
        let offsets = (-4..=4).flat_map(|y| (-4..=4).map(move |x| (x, y)));
        let kernel =
            offsets.map(|(x, y)| (x, y, 1.0 - (x * x + y * y) as f32 / (reach * reach))).filter(|part| part.2 > 0.0);
        let zeros = || vec![0.0; raster.columns * raster.rows];
        let views = vec![View::default(); raster.columns * raster.rows];
        Heat {
            terrain,
            raster,
            kernel: kernel.collect(),
            views,
            now: zeros(),
            touched: Vec::new(),
            peak: zeros(),
            crowded: zeros(),
            pressing: Vec::new(),
            peak_pressure: Vec::new(),
        }
    }

    fn view_from(&self, column: usize, row: usize, p: Vec2) -> View {
        let raster = self.raster;
        let (mut seen, mut total) = (0, 0.0);
        for (bit, &(x, y, weight)) in self.kernel.iter().enumerate() {
            let (column, row) = (column.wrapping_add_signed(x), row.wrapping_add_signed(y));
            if (x, y) == (0, 0)
                || (column < raster.columns
                    && row < raster.rows
                    && self.terrain.in_sight(p, raster.centre(column, row)))
            {
                seen |= 1 << bit;
                total += weight;
            }
        }
        View { seen, factor: 1.0 / (total * raster.pixel * raster.pixel) }
    }

    pub(crate) fn add(&mut self, p: Vec2, pressure: Option<f32>) {
        if pressure.is_some() && self.pressing.is_empty() {
            (self.pressing, self.peak_pressure) = (vec![0.0; self.now.len()], vec![0.0; self.now.len()]);
        }
        let Raster { columns, rows, pixel } = self.raster;
        let (column, row) = (((p.x / pixel) as usize).min(columns - 1), ((p.y / pixel) as usize).min(rows - 1));
        let own = row * columns + column;
        if self.views[own].seen == 0 {
            self.views[own] = self.view_from(column, row, p);
        }
        let View { seen, factor } = self.views[own];
        for (_, &(x, y, weight)) in self.kernel.iter().enumerate().filter(|(bit, _)| seen >> bit & 1 == 1) {
            let index = own.wrapping_add_signed(y * columns as isize + x);
            if self.now[index] == 0.0 {
                self.touched.push(index as u32);
            }
            self.now[index] += weight * factor;
            pressure.into_iter().for_each(|pressure| self.pressing[index] += weight * factor * pressure * 1e-3);
        }
    }

    /// Everyone has been added for a moment that stands for so many seconds.
    pub(crate) fn end_moment(&mut self, seconds: f32) {
        for index in self.touched.drain(..).map(|index| index as usize) {
            let density = std::mem::take(&mut self.now[index]);
            self.peak[index] = self.peak[index].max(density);
            if let Some(peak) = self.peak_pressure.get_mut(index) {
                // One person's rim should not speak for an empty place.
                *peak = peak.max(std::mem::take(&mut self.pressing[index]) / density.max(1.0));
            }
            self.crowded[index] += if density >= CROWDED { seconds } else { 0.0 };
        }
    }

    pub(crate) fn figures(&self, map: usize) -> Vec<Value> {
        let greatest = |values: &[f32]| f64::from(values.iter().copied().fold(0.0, f32::max));
        let (densest, longest) = (greatest(&self.peak), greatest(&self.crowded));
        let crowding = match longest {
            0.0 => "Nowhere was it that dense.".to_owned(),
            _ => format!("The longest was {}.", duration(longest.round().max(1.0))),
        };
        let pressure = (!self.peak_pressure.is_empty()).then(|| {
            let highest = greatest(&self.peak_pressure);
            let caption = format!(
                "The most on those at each place; the highest was {} kN/m. From 1.6 kN/m it can injure.",
                number(highest)
            );
            self.figure(
                map,
                "Crowd pressure",
                caption,
                &self.peak_pressure,
                &Scale::up_to(HEAT, 8, highest.max(1.6), "kN/m"),
            )
        });
        [
            self.figure(
                map,
                "Peak density",
                format!("The most people per square metre at each place. The highest was {:.1}.", densest),
                &self.peak,
                &Scale::new(HEAT, 7, 1.0, "people/m²"),
            ),
            self.figure(
                map,
                "Time in crowding",
                format!(
                    "How long each place held {} or more people per square metre. {crowding}",
                    number(CROWDED.into())
                ),
                &self.crowded,
                &Scale::up_to(HEAT, 8, longest.max(5.0), "s"),
            ),
        ]
        .into_iter()
        .chain(pressure)
        .collect()
    }

    fn figure(&self, map: usize, title: &str, caption: String, values: &[f32], scale: &Scale) -> Value {
        let png = self.raster.png(|column, row| {
            Some(values[row * self.raster.columns + column])
                .filter(|&value| value > 0.0)
                .map(|value| scale.colour(value))
        });
        let (size, src) = (self.raster.size(), data_url("image/png", &png));
        json!({ "title": title, "caption": caption, "map": map, "size": size, "src": src, "legend": scale.legend() })
    }
}
