//! The exact outline of an area.

use crate::segments::is_sane;
use crate::{Rect, Segment, Segments, Vec2};
use serde::{Deserialize, Serialize};

/// Rings that do not cross, with the inside on their left: outer rings run anticlockwise and holes
/// clockwise.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<StoredRing>", into = "Vec<StoredRing>")]
pub struct Outline {
    rings: Vec<Vec<Vec2>>,
    edges: Segments,
    /// The edges that reach into each horizontal band, for point-in-polygon tests.
    bands: Vec<Vec<u32>>,
    bands_per_metre: f32,
}

impl Outline {
    pub fn new(mut rings: Vec<Vec<Vec2>>) -> Self {
        // Rounding to f32 can make neighbouring points equal.
        for ring in &mut rings {
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
        }
        rings.retain(|ring| ring.len() >= 3);
        let edges = Segments::new(rings.iter().flat_map(|ring| ring_edges(ring)).collect());
        let count = (edges.all().len() / 4).clamp(1, 1024);
        let bands_per_metre = count as f32 / edges.bounds().size().y.max(1e-3);
        let mut outline = Outline {
            rings,
            edges,
            bands: vec![Vec::new(); count],
            bands_per_metre,
        };
        for (number, edge) in outline
            .edges
            .all()
            .iter()
            .enumerate()
            .filter(|(_, edge)| edge.a.y != edge.b.y)
        {
            for band in outline.band(edge.bounds().min.y)..=outline.band(edge.bounds().max.y) {
                outline.bands[band].push(number as u32);
            }
        }
        outline
    }

    pub fn rings(&self) -> &[Vec<Vec2>] {
        &self.rings
    }

    #[inline]
    pub fn edges(&self) -> &Segments {
        &self.edges
    }

    #[inline]
    pub fn bounds(&self) -> Rect {
        self.edges.bounds()
    }

    pub fn is_empty(&self) -> bool {
        self.rings.is_empty()
    }

    /// In square metres.
    pub fn area(&self) -> f64 {
        self.edges
            .all()
            .iter()
            .map(|edge| edge.side(Vec2::ZERO))
            .sum::<f64>()
            / 2.0
    }

    #[inline]
    fn band(&self, y: f32) -> usize {
        (((y - self.bounds().min.y) * self.bands_per_metre) as usize).min(self.bands.len() - 1)
    }

    #[inline]
    fn crossings(&self, y: f32) -> impl Iterator<Item = f32> {
        self.bands[self.band(y)]
            .iter()
            .filter_map(move |&number| self.edges.all()[number as usize].x_at(y))
    }

    #[inline]
    pub fn contains(&self, p: Vec2) -> bool {
        self.bounds().contains(p) && self.crossings(p.y).filter(|&x| x > p.x).count() % 2 == 1
    }

    /// The stretches `(from, to)` of the horizontal line at `y` that lie inside, from left to
    /// right.
    pub fn spans(&self, y: f32) -> Vec<(f32, f32)> {
        let mut xs: Vec<f32> = self.crossings(y).collect();
        xs.sort_unstable_by(f32::total_cmp);
        xs.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
    }

    /// The corners that jut into the area, which shortest paths bend round.
    pub(crate) fn jutting_corners(&self) -> impl Iterator<Item = Corner> {
        self.rings.iter().flat_map(|ring| {
            (0..ring.len()).filter_map(move |i| {
                let before = ring[(i + ring.len() - 1) % ring.len()];
                let at = ring[i];
                let after = ring[(i + 1) % ring.len()];
                let corner = Corner {
                    at,
                    inward: (at - before).unit_or(Vec2::ZERO),
                    onward: (after - at).unit_or(Vec2::ZERO),
                };
                (corner.inward.cross(corner.onward) < 0.0).then_some(corner)
            })
        })
    }
}

/// A vertex with the directions of the edges that lead to it and from it.
pub(crate) struct Corner {
    pub at: Vec2,
    pub inward: Vec2,
    pub onward: Vec2,
}

fn ring_edges(ring: &[Vec2]) -> impl Iterator<Item = Segment> {
    ring.iter()
        .zip(ring.iter().cycle().skip(1))
        .map(|(&a, &b)| Segment::new(a, b))
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct StoredRing(#[serde(with = "crate::bulk")] Vec<Vec2>);

impl TryFrom<Vec<StoredRing>> for Outline {
    type Error = &'static str;

    fn try_from(stored: Vec<StoredRing>) -> Result<Self, Self::Error> {
        let rings: Vec<Vec<Vec2>> = stored.into_iter().map(|ring| ring.0).collect();
        if rings.iter().flatten().all(|&p| is_sane(p)) {
            Ok(Outline::new(rings))
        } else {
            Err("bad coordinate")
        }
    }
}

impl From<Outline> for Vec<StoredRing> {
    fn from(outline: Outline) -> Self {
        outline.rings.into_iter().map(StoredRing).collect()
    }
}
