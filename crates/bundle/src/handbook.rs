//! The constants of the SFPE Handbook's hydraulic model, all known to us second hand.

use crate::stairs::Stairs;

/// The `a` of the speed law S = k (1 - a D), in square metres.
const AREA_FACTOR: f64 = 0.266;
/// Up to this density people walk freely, in people per square metre.
const FREE_DENSITY: f64 = 0.54;
/// The handbook's stairs, the steepest first.
const STAIRS: [TabledStair; 4] = [
    TabledStair::new(0.191, 0.254, Going::new(1.00, 0.85, 0.94)),
    TabledStair::new(0.178, 0.279, Going::new(1.08, 0.95, 1.01)),
    TabledStair::new(0.165, 0.305, Going::new(1.16, 1.00, 1.09)),
    TabledStair::new(0.165, 0.330, Going::new(1.23, 1.05, 1.16)),
];
/// The stair that is assumed where the script gives no riser and tread.
const USUAL_STAIR: TabledStair = STAIRS[1];

/// The width that people leave unused at each side, in metres.
pub(crate) mod boundary_layer {
    pub(crate) const DOOR: f64 = 0.15;
    pub(crate) const STAIR: f64 = 0.15;
    pub(crate) const CORRIDOR: f64 = 0.20;
    pub(crate) const SEATS: f64 = 0.0;
}

/// What the boundary layers of both sides leave of a clear width, in metres. It is at least 0.1 m,
/// since a gap that a body fits through passes someone.
pub(crate) fn effective_width(clear_width: f64, boundary_layers: f64) -> f64 {
    (clear_width - boundary_layers).max(0.1)
}

/// How people move over one kind of ground. On stairs, speeds are along the slope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Going {
    /// The `k` of the speed law, in metres per second.
    pub k: f64,
    pub free_speed: f64,
    /// The most people per second through each metre of effective width.
    pub specific_flow: f64,
}

#[derive(Clone, Copy)]
struct TabledStair {
    /// Tread over riser.
    ratio: f64,
    going: Going,
}

impl TabledStair {
    const fn new(riser: f64, tread: f64, going: Going) -> TabledStair {
        TabledStair {
            ratio: tread / riser,
            going,
        }
    }
}

impl Going {
    /// Corridors, aisles, ramps and doorways.
    pub const LEVEL: Going = Going::new(1.40, 1.19, 1.3);
    /// The density of the greatest flow, in people per square metre.
    pub const BEST_DENSITY: f64 = 0.5 / AREA_FACTOR;

    const fn new(k: f64, free_speed: f64, specific_flow: f64) -> Going {
        Going {
            k,
            free_speed,
            specific_flow,
        }
    }

    pub fn on(stairs: &Stairs) -> Going {
        match stairs.riser {
            _ if stairs.is_ramp => Going::LEVEL,
            Some(riser) => Going::on_steps(f64::from(stairs.tread / riser)),
            None => USUAL_STAIR.going,
        }
    }

    /// Between the handbook's stairs the values are interpolated by tread over riser. Gentler steps
    /// count as its gentlest. On steeper ones all three fall with the root of that ratio.
    fn on_steps(ratio: f64) -> Going {
        let [steepest, .., gentlest] = STAIRS;
        if ratio < steepest.ratio {
            let share = (ratio / steepest.ratio).sqrt();
            return Going::new(0.0, 0.0, 0.0).toward(steepest.going, share);
        }
        let Some(&[low, high]) = STAIRS.windows(2).find(|pair| ratio <= pair[1].ratio) else {
            return gentlest.going;
        };
        let share = (ratio - low.ratio) / (high.ratio - low.ratio);
        low.going.toward(high.going, share)
    }

    fn toward(self, other: Going, share: f64) -> Going {
        let between = |own: f64, others: f64| ((own + (others - own) * share) * 1e3).round() / 1e3;
        Going {
            k: between(self.k, other.k),
            free_speed: between(self.free_speed, other.free_speed),
            specific_flow: between(self.specific_flow, other.specific_flow),
        }
    }

    /// In metres per second. A denser crowd than that of the greatest flow is taken to queue, and to
    /// move off at that density.
    pub fn speed_at(self, density: f64) -> f64 {
        if density <= FREE_DENSITY {
            return self.free_speed;
        }
        let speed = self.k * (1.0 - AREA_FACTOR * density.min(Going::BEST_DENSITY));
        speed.min(self.free_speed)
    }

    /// The lower of the two densities that give a specific flow.
    pub fn density_for(self, specific_flow: f64) -> f64 {
        let spare = (1.0 - specific_flow / self.specific_flow).max(0.0);
        Going::BEST_DENSITY * (1.0 - spare.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_steps_agree_with_the_root_of_tread_over_riser() {
        // EvacuatioNZ takes k = 51.8 sqrt(tread / riser) metres a minute.
        for ratio in [0.8, 1.1, 1.4, 1.6, 1.732, 1.9, 2.0_f64] {
            let k = 51.8 / 60.0 * ratio.sqrt();
            assert!(
                (Going::on_steps(ratio).k / k - 1.0).abs() < 0.015,
                "{ratio}"
            );
        }
        assert_eq!(Going::on_steps(0.279 / 0.178), Going::new(1.08, 0.95, 1.01));
        assert_eq!(Going::on_steps(5.0).k, 1.23);
    }

    #[test]
    fn the_density_for_a_flow_gives_that_flow() {
        for flow in [0.7, 1.0, 1.3] {
            let density = Going::LEVEL.density_for(flow);
            let given = density * Going::LEVEL.speed_at(density);
            assert!((given / flow - 1.0).abs() < 0.015, "{given} for {flow}");
        }
    }
}
