//! Turns a bitmap into the exact outline of its set pixels.

use super::Fault;
use crate::limits;
use crate::region::{Point, Region};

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

    /// Whether an edge leaves the corner this way with a set pixel on its left and a clear one on its right.
    fn has_edge(&self, (x, y): (i64, i64), way: usize) -> bool {
        let (left, right) = (LEFT[way], LEFT[(way + 3) % 4]);
        self.get(x + left.0, y + left.1) && !self.get(x + right.0, y + right.1)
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
            let (mut at, mut way) = (start, 0);
            while ring.is_empty() || (at, way) != (start, 0) {
                if way == 0 {
                    traced[at.1 as usize * self.width + at.0 as usize] = true;
                }
                at = (at.0 + WAYS[way].0, at.1 + WAYS[way].1);
                // Turning left first keeps apart pixels that touch only at a corner.
                let next = [1, 0].map(|turn| (way + turn) % 4).into_iter().find(|&next| self.has_edge(at, next));
                let next = next.unwrap_or((way + 3) % 4);
                if next != way {
                    ring.push([origin[0] + at.0 as f64 * pixel, origin[1] + at.1 as f64 * pixel]);
                }
                way = next;
            }
            vertices += ring.len();
            if vertices > limits::VERTICES {
                let message = format!("its outline has more than {} corners", limits::VERTICES);
                return Err(Fault::new(message, "it looks like a photograph or a dithered scan; use a plain drawing"));
            }
            rings.push(ring);
        }
        Ok(Region::from_clean_rings(rings))
    }
}
