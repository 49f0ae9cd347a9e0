//! Pictures laid on the ground, whose grey levels are heights or the values of a layer.

use crate::read::picture::Picture;
use crate::region::Point;

/// A picture with its place and scale on the ground.
#[derive(Debug)]
pub(crate) struct Image {
    pub picture: Picture,
    /// The size of a pixel in metres.
    pub pixel: f64,
    /// The lower left corner.
    pub origin: Point,
}

impl Image {
    /// The grey level of the pixel at a point, from 0 for black to 1. None outside the picture.
    pub(crate) fn grey_at(&self, p: Point) -> Option<f32> {
        let [column, row] = [0, 1].map(|axis| (p[axis] - self.origin[axis]) / self.pixel);
        (column >= 0.0 && row >= 0.0)
            .then(|| self.picture.grey(column as u32, row as u32))
            .flatten()
    }

    /// Interpolates between the pixels' centres, so that a coarse gradient has a slope everywhere.
    pub(crate) fn smooth_grey_at(&self, p: Point) -> Option<f32> {
        let own = self.grey_at(p)?;
        let [x, y] =
            [0, 1].map(|axis| ((p[axis] - self.origin[axis]) / self.pixel + 0.5).fract() as f32);
        let corner = |dx: f64, dy: f64| {
            self.grey_at([p[0] + dx * self.pixel, p[1] + dy * self.pixel])
                .unwrap_or(own)
        };
        let row = |dy| corner(-0.5, dy) * (1.0 - x) + corner(0.5, dy) * x;
        Some(row(-0.5) * (1.0 - y) + row(0.5) * y)
    }
}
