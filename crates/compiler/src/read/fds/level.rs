//! One horizontal level of a slice: where its samples lie.

use super::smv::{Mesh, Slice};
use std::ops::RangeInclusive;

/// A sample in an obstacle takes the value of open air up to this many samples away.
const OBSTACLE_DEPTH: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Level<'a> {
    pub mesh: &'a Mesh,
    pub slice: &'a Slice,
    /// Its index along z in the mesh.
    pub index: usize,
}

impl<'a> Level<'a> {
    /// The level of a slice that is nearest to a height. An upright slice has none.
    pub(crate) fn nearest(mesh: &'a Mesh, slice: &'a Slice, height: f64) -> Option<Level<'a>> {
        if slice.bounds[..2].iter().any(|[first, last]| first == last) {
            return None;
        }
        let level = |index| Level { mesh, slice, index };
        let distance = |level: &Level| (level.height() - height).abs();
        // Of two that are as near, the upper has the thicker smoke.
        let levels = level(0).indices(2).rev().map(level);
        levels.min_by_key(|level| (distance(level) * 1e4).round() as i64)
    }

    /// The indices along an axis that hold values of their own. The first of a cell-centred slice
    /// repeats what lies before it.
    pub(crate) fn indices(&self, axis: usize) -> RangeInclusive<usize> {
        let [first, last] = self.slice.bounds[axis];
        first + usize::from(self.slice.is_cell_centred && first < last)..=last
    }

    pub(crate) fn count(&self, axis: usize) -> usize {
        let indices = self.indices(axis);
        indices.end() - indices.start() + 1
    }

    pub(crate) fn samples(&self) -> usize {
        self.count(0) * self.count(1)
    }

    /// The bottom and the top of its cell, or of the cell under its node.
    fn cell(&self) -> [f64; 2] {
        let top = self.index.max(1);
        [self.mesh.nodes[2][top - 1], self.mesh.nodes[2][top]]
    }

    pub(crate) fn height(&self) -> f64 {
        let [bottom, top] = self.cell();
        match self.slice.is_cell_centred {
            true => bottom.midpoint(top),
            false => self.mesh.nodes[2][self.index],
        }
    }

    pub(crate) fn thickness(&self) -> f64 {
        let [bottom, top] = self.cell();
        top - bottom
    }

    /// Where it begins and ends along x or y.
    pub(crate) fn extent(&self, axis: usize) -> [f64; 2] {
        self.slice.bounds[axis].map(|node| self.mesh.nodes[axis][node])
    }

    /// The mean area of a sample.
    pub(crate) fn coarseness(&self) -> f64 {
        let side = |axis: usize| {
            let [from, to] = self.extent(axis);
            let [first, last] = self.slice.bounds[axis];
            (to - from) / (last - first) as f64
        };
        side(0) * side(1)
    }

    /// The edges between its samples along x or y, from the start of its extent. A node's value
    /// holds half way to the next.
    pub(crate) fn edges(&self, axis: usize) -> Vec<f32> {
        let [first, last] = self.slice.bounds[axis];
        let nodes = &self.mesh.nodes[axis][first..=last];
        let mut edges = nodes.to_vec();
        if !self.slice.is_cell_centred {
            let middles = nodes.windows(2).map(|pair| pair[0].midpoint(pair[1]));
            edges.splice(1..nodes.len() - 1, middles);
        }
        edges.iter().map(|edge| (edge - nodes[0]) as f32).collect()
    }

    fn solid_samples(&self) -> Vec<bool> {
        // A node on an obstacle's face is still in the air.
        let inner = |[first, last]: [usize; 2]| {
            first.saturating_add(1)..last.saturating_add(self.slice.is_cell_centred.into())
        };
        let columns = self.count(0);
        let mut solid = vec![false; self.samples()];
        for obstacle in &self.mesh.obstacles {
            if !inner(obstacle[2]).contains(&self.index) {
                continue;
            }
            let [across, along] = [0, 1].map(|axis| {
                let start = *self.indices(axis).start();
                let place = |index: usize| index.saturating_sub(start).min(self.count(axis));
                let inner = inner(obstacle[axis]);
                place(inner.start)..place(inner.end.max(inner.start))
            });
            for row in along {
                solid[row * columns..][across.clone()].fill(true);
            }
        }
        solid
    }

    /// For each sample, where its value stands among the level's values in the file.
    ///
    /// FDS moves walls onto its grid, so a wall of its own may lie on the plan's floor. A sample in
    /// an obstacle therefore takes the value of the air beside it.
    pub(crate) fn sources(&self) -> Vec<usize> {
        let columns = self.count(0);
        let skipped = usize::from(self.slice.is_cell_centred);
        let own = |sample: usize| {
            (sample / columns + skipped) * (columns + skipped) + sample % columns + skipped
        };
        let mut sources: Vec<usize> = (0..self.samples()).map(own).collect();
        let mut solid = self.solid_samples();
        for _ in 0..OBSTACLE_DEPTH {
            let was_solid = solid.clone();
            for sample in (0..solid.len()).filter(|&sample| was_solid[sample]) {
                let column = sample % columns;
                let beside = [
                    (column > 0).then(|| sample - 1),
                    (column + 1 < columns).then_some(sample + 1),
                    sample.checked_sub(columns),
                    Some(sample + columns),
                ];
                let is_open = |&other: &usize| was_solid.get(other) == Some(&false);
                if let Some(open) = beside.into_iter().flatten().find(is_open) {
                    sources[sample] = sources[open];
                    solid[sample] = false;
                }
            }
        }
        sources
    }
}
