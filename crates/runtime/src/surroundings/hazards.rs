//! A hazard as a local patch: equation 4 of Banerjee, Abukmail and Kraemer, clipped by walls as in their section 5.2.

use throng_bundle::{Bundle, Hazard, MAX_HAZARD_RADIUS};
use throng_layers::{Cell, Terrain, Vec2};

/// The length over which the logarithm of equation 4 weighs as much as a wish, in metres.
const SHYNESS: f32 = 0.7;
/// Those who stand move off while the patch's value under them is less than this.
const TOO_CLOSE: f32 = 0.5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Patch {
    pub map: u32,
    pub at: Vec2,
    /// Both 0 while it is not there.
    pub inner: f32,
    pub outer: f32,
    pub avoidance: f32,
    pub lethal: bool,
    pub reroute: bool,
    /// The radii when they were last reported.
    reported: [f32; 2],
    /// Which cells can be seen from the middle, in the square that reaches `reach` cells from `centre`.
    centre: Cell,
    reach: i32,
    seen: Vec<bool>,
}

impl Patch {
    pub(crate) fn new(hazard: &Hazard) -> Patch {
        let &Hazard {
            map,
            at,
            avoidance,
            lethal,
            reroute,
            ..
        } = hazard;
        Patch {
            map: map.0,
            at,
            avoidance,
            lethal,
            reroute,
            reach: -1,
            ..Patch::default()
        }
    }

    /// Takes the radii, or None while it is not there. Says whether they have changed enough to report.
    pub(super) fn update(&mut self, terrain: &Terrain, radii: Option<[f64; 2]>) -> bool {
        let limited = |radius: f64| {
            if radius > 0.0 {
                radius.min(MAX_HAZARD_RADIUS) as f32
            } else {
                0.0
            }
        };
        let [inner, outer] = radii.unwrap_or_default().map(limited);
        (self.inner, self.outer) = (inner, outer.max(inner));
        let needed =
            (self.outer.min(terrain.outline.bounds().max.length()) + 1.0) / terrain.grid.cell();
        if self.outer > 0.0 && needed > self.reach as f32 {
            self.look_round(terrain, (1.3 * needed).min(6000.0) as i32 + 1);
        }
        let now = [self.inner, self.outer];
        let is_news = (0..2).any(|i| (now[i] - self.reported[i]).abs() > 0.02)
            || (now[1] == 0.0) != (self.reported[1] == 0.0);
        self.reported = if is_news { now } else { self.reported };
        is_news
    }

    /// Follows a Bresenham line from the middle to each cell of the rim, as far as the first wall.
    fn look_round(&mut self, terrain: &Terrain, reach: i32) {
        let grid = &terrain.grid;
        (self.centre, self.reach) = (grid.cell_at(self.at), reach);
        self.seen = vec![false; ((2 * reach + 1) * (2 * reach + 1)) as usize];
        for (x, y) in (-reach..=reach).flat_map(|along| {
            [
                (along, reach),
                (along, -reach),
                (reach, along),
                (-reach, along),
            ]
        }) {
            let mut from = self.at;
            for step in 0..=reach {
                let nearest = |end: i32| (2 * end * step + reach).div_euclid(2 * reach);
                let cell = (self.centre.0 + nearest(x), self.centre.1 + nearest(y));
                let is_open = terrain.in_sight(from, grid.centre(cell));
                if !is_open && step > 0 {
                    break;
                }
                from = if is_open { grid.centre(cell) } else { from };
                self.slot(cell)
                    .into_iter()
                    .for_each(|slot| self.seen[slot] = true);
            }
        }
    }

    fn slot(&self, cell: Cell) -> Option<usize> {
        let (x, y) = (cell.0 - self.centre.0, cell.1 - self.centre.1);
        (x.abs().max(y.abs()) <= self.reach)
            .then(|| ((y + self.reach) * (2 * self.reach + 1) + x + self.reach) as usize)
    }

    pub(crate) fn sees(&self, cell: Cell) -> bool {
        self.slot(cell).is_some_and(|slot| self.seen[slot])
    }

    /// The distance from the middle, if `p` is within `range` of it and in sight.
    #[inline]
    pub(crate) fn distance_within(&self, bundle: &Bundle, p: Vec2, range: f32) -> Option<f32> {
        let distance = p.distance(self.at);
        (distance <= range && self.sees(bundle.terrains.raw[self.map as usize].grid.cell_at(p)))
            .then_some(distance)
    }

    pub(super) fn kills(&self) -> bool {
        self.lethal && self.inner > 0.0
    }

    #[inline]
    pub(crate) fn core_holds(&self, bundle: &Bundle, map: u32, p: Vec2) -> bool {
        map == self.map && self.inner > 0.0 && self.distance_within(bundle, p, self.inner).is_some()
    }

    /// The logarithm of equation 4 at this distance, between the two radii given. In the core it goes on falling
    /// toward the middle instead of ending at zero, which shows the way out.
    pub(crate) fn log_value(&self, distance: f32, [inner, outer]: [f32; 2]) -> f32 {
        match distance {
            _ if distance <= inner => -1e3 * (1.0 + inner - distance),
            _ if distance >= outer => 0.0,
            _ => self.avoidance * libm::logf((distance - inner) / (outer - inner)),
        }
    }

    /// What it adds to a wish at `p`: the gradient of that logarithm.
    pub(super) fn push(&self, bundle: &Bundle, p: Vec2, wish: Vec2) -> Option<Vec2> {
        let distance = self.distance_within(bundle, p, self.outer.max(self.inner + 0.5))?;
        let (away, margin) = (
            (p - self.at).unit_or(Vec2::new(1.0, 0.0)),
            distance - self.inner,
        );
        let is_close = margin < 0.5
            || self.log_value(distance, [self.inner, self.outer]) < libm::logf(TOO_CLOSE);
        match (margin > 0.0, wish == Vec2::ZERO) {
            (false, _) => Some(away * 1e3),
            (_, true) => is_close.then_some(away),
            _ => (distance < self.outer).then(|| away * (SHYNESS * self.avoidance / margin)),
        }
    }
}
