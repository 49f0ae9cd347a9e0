//! Small floors for the unit tests.

use crate::{Grid, Outline, Terrain, Vec2};

pub(crate) fn terrain(rings: &[&[(f32, f32)]]) -> Terrain {
    let ring = |corners: &&[(f32, f32)]| corners.iter().map(|&(x, y)| Vec2::new(x, y)).collect();
    let outline = Outline::new(rings.iter().map(ring).collect());
    let grid = Grid::covering(&outline, 0.1);
    Terrain::bake(outline, grid)
}

/// Two rooms of 5 by 5 m. A doorway from y = 2 to 3 leads through the wall from x = 5 to 5.4.
#[rustfmt::skip]
pub(crate) fn two_rooms() -> Terrain {
    terrain(&[&[
        (0.0, 0.0), (5.0, 0.0), (5.0, 2.0), (5.4, 2.0), (5.4, 0.0), (10.4, 0.0),
        (10.4, 5.0), (5.4, 5.0), (5.4, 3.0), (5.0, 3.0), (5.0, 5.0), (0.0, 5.0),
    ]])
}
