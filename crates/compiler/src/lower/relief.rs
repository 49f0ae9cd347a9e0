//! The heights of a map's ground, which come from the grey levels of an image.

use super::rasters;
use crate::images::Image;
use crate::limits;
use crate::region::Region;
use std::rc::Rc;
use throng_bundle::{Bundle, MapId, Relief};

/// Half the thickness of the wall that a cliff becomes, in metres.
const CLIFF: f64 = 0.001;

/// A relief before it is baked.
pub(super) struct Heights {
    pub image: Rc<Image>,
    /// The height of white in metres. Black, and all beyond the image, is at 0.
    pub max_height: f64,
}

impl Heights {
    /// A thin wall along every edge between two pixels that differ by more than `max_step`. None
    /// if that would have more corners than a region may.
    pub(super) fn cliffs(&self, max_step: f64) -> Option<Region> {
        let Image {
            picture,
            pixel,
            origin,
        } = &*self.image;
        let limit = (max_step / self.max_height) as f32 + 1e-6;
        let (width, height) = picture.size();
        let mut rings = Vec::new();
        // First the lines between columns, and then those between rows.
        for (is_upright, lines, length) in [(true, width, height), (false, height, width)] {
            let oriented = |line: u32, along: u32| {
                if is_upright {
                    [line, along]
                } else {
                    [along, line]
                }
            };
            let grey = |[column, row]: [u32; 2]| picture.grey(column, row).unwrap_or(0.0);
            for line in 0..=lines {
                let is_cliff = |along| {
                    let before = grey(oriented(line.wrapping_sub(1), along));
                    (before - grey(oriented(line, along))).abs() > limit
                };
                let corner = |along: u32, margin: f64| {
                    let p = oriented(line, along);
                    [0, 1].map(|axis| origin[axis] + f64::from(p[axis]) * pixel + margin)
                };
                let mut start = None;
                for along in 0..=length {
                    match (start, along < length && is_cliff(along)) {
                        (None, true) => start = Some(along),
                        (Some(first), false) => {
                            let [x0, y0] = corner(first, -CLIFF);
                            let [x1, y1] = corner(along, CLIFF);
                            rings.push(vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
                            start = None;
                        }
                        _ => {}
                    }
                }
                if 4 * rings.len() > limits::VERTICES {
                    return None;
                }
            }
        }
        Some(Region::from_clean_rings(rings))
    }

    pub(super) fn bake(&self, map: MapId, bundle: &mut Bundle) {
        let frame = bundle.scenario.maps[map].clone();
        let image = &*self.image;
        bundle.scenario.maps[map].relief = Some(Relief {
            raster: rasters::sample(bundle, map, 0.0, |p| image.grey_at(frame.to_world(p))),
            unit: self.max_height as f32 / f32::from(u16::MAX),
        });
    }
}
