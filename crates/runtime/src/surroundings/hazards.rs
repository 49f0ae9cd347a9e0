//! The state of a hazard, and its effect on the floor round it: equation 4 of Banerjee, Abukmail
//! and Kraemer, clipped by walls as in their section 5.2.

use serde::{Deserialize, Serialize};
use std::sync::Arc;
use throng_bundle::{Bundle, Hazard, MAX_HAZARD_RADIUS, MapId};
use throng_layers::{Cell, Terrain, Vec2};

/// The length over which the logarithm of equation 4 weighs as much as a desired direction.
const SHYNESS: f32 = 0.7;
/// Those who stand move off while the value of equation 4 under them is less than this.
const TOO_CLOSE: f32 = 0.5;
/// Routes see the radii rounded up to this many metres, so a growing hazard is seldom baked for.
const GRAIN: f32 = 0.25;

/// In metres. Nobody enters the core within `inner`, and beyond `outer` the hazard has no effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Radii {
    pub inner: f32,
    pub outer: f32,
}

impl Radii {
    /// The radii that a script's values come to.
    pub(super) fn limited(inner: f64, outer: f64) -> Radii {
        let limit = |radius: f64| {
            if radius > 0.0 {
                radius.min(MAX_HAZARD_RADIUS) as f32
            } else {
                0.0
            }
        };
        Radii {
            inner: limit(inner),
            outer: limit(outer).max(limit(inner)),
        }
    }

    pub(super) fn rounded(self) -> Radii {
        let round = |radius: f32| (radius / GRAIN - 1e-3).ceil() * GRAIN;
        Radii {
            inner: round(self.inner),
            outer: round(self.outer),
        }
    }

    /// The logarithm of equation 4 at this distance. In the core it goes on falling toward the
    /// middle, which shows the way out.
    pub(crate) fn log_value(self, distance: f32, avoidance: f32) -> f32 {
        let Radii { inner, outer } = self;
        match distance {
            _ if distance <= inner => -1e3 * (1.0 + inner - distance),
            _ if distance >= outer => 0.0,
            _ => avoidance * libm::logf((distance - inner) / (outer - inner)),
        }
    }
}

/// Which cells can be seen from a point, in the square that reaches `reach` cells from `centre`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Visibility {
    centre: Cell,
    reach: i32,
    seen: Vec<bool>,
}

impl Visibility {
    /// Follows a Bresenham line from the point to each cell of the rim, as far as the first wall.
    fn new(terrain: &Terrain, point: Vec2, reach: i32) -> Visibility {
        let grid = &terrain.grid;
        let centre = grid.cell_at(point);
        let seen = vec![false; ((2 * reach + 1) * (2 * reach + 1)) as usize];
        let mut visibility = Visibility {
            centre,
            reach,
            seen,
        };
        let rim = (-reach..=reach).flat_map(|along| {
            [
                (along, reach),
                (along, -reach),
                (reach, along),
                (-reach, along),
            ]
        });
        for (x, y) in rim {
            let mut from = point;
            for step in 0..=reach {
                let nearest = |end: i32| (2 * end * step + reach).div_euclid(2 * reach);
                let cell = (centre.0 + nearest(x), centre.1 + nearest(y));
                if terrain.in_sight(from, grid.centre(cell)) {
                    from = grid.centre(cell);
                } else if step > 0 {
                    break;
                }
                if let Some(place) = visibility.place_of(cell) {
                    visibility.seen[place] = true;
                }
            }
        }
        visibility
    }

    fn place_of(&self, cell: Cell) -> Option<usize> {
        let x = cell.0 - self.centre.0;
        let y = cell.1 - self.centre.1;
        let is_inside = x.abs().max(y.abs()) <= self.reach;
        is_inside.then(|| ((y + self.reach) * (2 * self.reach + 1) + x + self.reach) as usize)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HazardState {
    pub map: MapId,
    pub at: Vec2,
    pub avoidance: f32,
    pub lethal: bool,
    pub reroute: bool,
    /// Both are 0 while it is not there.
    pub radii: Radii,
    /// The radii when they were last reported.
    reported: Radii,
    /// It is made anew, and larger, as the hazard outgrows it. Snapshots share it.
    visibility: Arc<Visibility>,
}

impl HazardState {
    pub(super) fn new(hazard: &Hazard) -> HazardState {
        HazardState {
            map: hazard.map,
            at: hazard.at,
            avoidance: hazard.avoidance,
            lethal: hazard.lethal,
            reroute: hazard.reroute,
            radii: Radii::default(),
            reported: Radii::default(),
            visibility: Arc::new(Visibility {
                reach: -1,
                ..Visibility::default()
            }),
        }
    }

    /// Takes on new radii, and says whether they have changed enough to report.
    pub(super) fn resize(&mut self, terrain: &Terrain, radii: Radii) -> bool {
        self.radii = radii;
        let range = radii.outer.min(terrain.outline.bounds().max.length());
        let needed = (range + 1.0) / terrain.grid.cell();
        if self.is_there() && needed > self.visibility.reach as f32 {
            let reach = (1.3 * needed).min(6000.0) as i32 + 1;
            self.visibility = Arc::new(Visibility::new(terrain, self.at, reach));
        }
        let is_news = (radii.inner - self.reported.inner).abs() > 0.02
            || (radii.outer - self.reported.outer).abs() > 0.02
            || (radii.outer == 0.0) != (self.reported.outer == 0.0);
        if is_news {
            self.reported = radii;
        }
        is_news
    }

    #[inline]
    pub(super) fn is_there(&self) -> bool {
        self.radii.outer > 0.0
    }

    pub(super) fn kills(&self) -> bool {
        self.lethal && self.radii.inner > 0.0
    }

    /// Whether no wall lies between its middle and a cell.
    pub(super) fn sees(&self, cell: Cell) -> bool {
        self.visibility
            .place_of(cell)
            .is_some_and(|place| self.visibility.seen[place])
    }

    /// The distance from the middle, if `p` is within `range` of it and in sight.
    #[inline]
    fn distance_within(&self, bundle: &Bundle, p: Vec2, range: f32) -> Option<f32> {
        let distance = p.distance(self.at);
        let is_reached = distance <= range && self.sees(bundle.terrains[self.map].grid.cell_at(p));
        is_reached.then_some(distance)
    }

    #[inline]
    pub(super) fn core_holds(&self, bundle: &Bundle, map: MapId, p: Vec2) -> bool {
        let inner = self.radii.inner;
        map == self.map && inner > 0.0 && self.distance_within(bundle, p, inner).is_some()
    }

    /// The logarithm of equation 4 at a point of its map.
    #[inline]
    pub(crate) fn log_value_at(&self, bundle: &Bundle, p: Vec2) -> f32 {
        self.distance_within(bundle, p, self.radii.outer)
            .map_or(0.0, |distance| {
                self.radii.log_value(distance, self.avoidance)
            })
    }

    /// What it adds to a desired direction at `p`: the gradient of that logarithm.
    pub(crate) fn push(&self, bundle: &Bundle, p: Vec2, desired: Vec2) -> Option<Vec2> {
        let Radii { inner, outer } = self.radii;
        let distance = self.distance_within(bundle, p, outer.max(inner + 0.5))?;
        let away = (p - self.at).unit_or(Vec2::new(1.0, 0.0));
        let margin = distance - inner;
        if margin <= 0.0 {
            Some(away * 1e3)
        } else if desired == Vec2::ZERO {
            let log_value = self.radii.log_value(distance, self.avoidance);
            (margin < 0.5 || log_value < libm::logf(TOO_CLOSE)).then_some(away)
        } else {
            (distance < outer).then(|| away * (SHYNESS * self.avoidance / margin))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_rises_from_the_core_to_the_rim_by_the_power_of_avoidance() {
        let radii = Radii {
            inner: 2.0,
            outer: 6.0,
        };
        assert!((radii.log_value(4.0, 3.0).exp() - 0.125).abs() < 1e-6);
        assert_eq!(radii.log_value(6.5, 3.0), 0.0);
        assert!(radii.log_value(0.5, 3.0) < radii.log_value(1.5, 3.0));
    }

    #[test]
    fn radii_from_a_script_are_put_in_order_and_within_bounds() {
        assert_eq!(
            Radii::limited(3.0, 1.0),
            Radii {
                inner: 3.0,
                outer: 3.0
            }
        );
        assert_eq!(Radii::limited(f64::NAN, -1.0), Radii::default());
        assert_eq!(Radii::limited(0.0, 1e9).outer, MAX_HAZARD_RADIUS as f32);
        assert_eq!(
            Radii::limited(1.0, 1.1).rounded(),
            Radii {
                inner: 1.0,
                outer: 1.25
            }
        );
    }
}
