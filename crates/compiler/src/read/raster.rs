//! Turns a bitmap into the exact outline of its set pixels.

use super::Fault;
use crate::limits;
use crate::region::{Point, Region};
use rayon::prelude::*;

/// Pixels that are in or out, with the first row on top.
pub(crate) struct Bitmap {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<bool>,
}

/// East, north, west, south.
const WAYS: [(i64, i64); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
/// For each way, the pixel on the left of the edge that leaves a corner that way.
const LEFT: [(i64, i64); 4] = [(0, 0), (-1, 0), (-1, -1), (0, -1)];

impl Bitmap {
    /// With y up.
    fn get(&self, x: i64, y: i64) -> bool {
        (0..self.width as i64).contains(&x)
            && (0..self.height as i64).contains(&y)
            && self.pixels[(self.height - 1 - y as usize) * self.width + x as usize]
    }

    /// Whether an edge leaves the corner this way with a set pixel on its left and a clear one on
    /// its right.
    fn has_edge(&self, (x, y): (i64, i64), way: usize) -> bool {
        let left = LEFT[way];
        let right = LEFT[(way + 3) % 4];
        self.get(x + left.0, y + left.1) && !self.get(x + right.0, y + right.1)
    }

    /// Sets the clear pixels that no clear disc this many pixels wide covers: a morphological
    /// opening.
    pub(crate) fn without_strokes_under(self, size: usize) -> Bitmap {
        if size < 2 {
            return self;
        }
        // For each of the disc's rows, its offset and the offsets of its first and last pixel.
        let middle = (size - 1) as f64 / 2.0;
        let shift = size as i64 / 2;
        let row = |row: usize| {
            let half = ((size * size) as f64 / 4.0 - (row as f64 - middle).powi(2)).sqrt();
            [
                row as i64,
                (middle - half).ceil() as i64,
                (middle + half).floor() as i64,
            ]
            .map(|offset| offset - shift)
        };
        let disc: Vec<[i64; 3]> = (0..size).map(row).collect();
        let fits = self.any_under(&disc).inverted();
        fits.any_under(
            &disc
                .iter()
                .map(|&[row, first, last]| [-row, -last, -first])
                .collect::<Vec<_>>(),
        )
        .inverted()
    }

    fn inverted(mut self) -> Bitmap {
        self.pixels.iter_mut().for_each(|pixel| *pixel = !*pixel);
        self
    }

    /// For each pixel, whether a shape placed on it covers a set one.
    fn any_under(&self, shape: &[[i64; 3]]) -> Bitmap {
        // How far it is to the next set pixel on the right, up to more than any shape's width.
        let mut runs = vec![u8::MAX; self.pixels.len()];
        for (runs, pixels) in runs
            .chunks_mut(self.width)
            .zip(self.pixels.chunks(self.width))
        {
            runs.iter_mut()
                .zip(pixels)
                .rev()
                .fold(u8::MAX, |run, (own, &is_set)| {
                    *own = if is_set { 0 } else { run.saturating_add(1) };
                    *own
                });
        }
        let covers = |index: usize| {
            let x = (index % self.width) as i64;
            let y = (index / self.width) as i64;
            shape.iter().any(|&[row, first, last]| {
                let start = (x + first).max(0);
                let is_inside =
                    (0..self.height as i64).contains(&(y + row)) && start < self.width as i64;
                is_inside
                    && i64::from(runs[(y + row) as usize * self.width + start as usize])
                        <= x + last - start
            })
        };
        Bitmap {
            pixels: (0..self.pixels.len()).into_par_iter().map(covers).collect(),
            ..*self
        }
    }

    /// The set pixels as a region, with the bitmap's lower left corner at `origin`.
    pub(crate) fn trace(&self, pixel: f64, origin: Point) -> Result<Region, Fault> {
        // Every ring has an edge that runs east, so only those need marking.
        let mut traced = vec![false; self.width * self.height];
        let mut rings = Vec::new();
        let mut vertices = 0;
        for index in 0..traced.len() {
            let start = ((index % self.width) as i64, (index / self.width) as i64);
            if traced[index] || !self.has_edge(start, 0) {
                continue;
            }
            let mut ring = Vec::new();
            let mut at = start;
            let mut way = 0;
            while ring.is_empty() || (at, way) != (start, 0) {
                if way == 0 {
                    traced[at.1 as usize * self.width + at.0 as usize] = true;
                }
                at = (at.0 + WAYS[way].0, at.1 + WAYS[way].1);
                // Turning left first keeps apart pixels that touch only at a corner.
                let next = [1, 0]
                    .map(|turn| (way + turn) % 4)
                    .into_iter()
                    .find(|&next| self.has_edge(at, next));
                let next = next.unwrap_or((way + 3) % 4);
                if next != way {
                    ring.push([
                        origin[0] + at.0 as f64 * pixel,
                        origin[1] + at.1 as f64 * pixel,
                    ]);
                }
                way = next;
            }
            vertices += ring.len();
            if vertices > limits::VERTICES {
                let message = format!("its outline has more than {} corners", limits::VERTICES);
                return Err(Fault::new(
                    message,
                    "it looks like a photograph or a dithered scan; use a plain drawing",
                ));
            }
            rings.push(ring);
        }
        Ok(Region::from_clean_rings(rings))
    }
}
