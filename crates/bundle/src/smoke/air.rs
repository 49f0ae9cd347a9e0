//! The air at one place, and the laws by which it acts on people.

use crate::validate::{Scope, Validate, Verdict, between};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Air {
    /// The extinction coefficient, per metre.
    pub extinction: f32,
    /// In degrees Celsius.
    pub temperature: f32,
    /// In parts per million.
    pub co: f32,
    /// In per cent.
    pub co2: f32,
    /// In per cent.
    pub o2: f32,
}

/// One of the fields of [`Air`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AirQuantity {
    Extinction,
    Temperature,
    Co,
    Co2,
    O2,
}

impl AirQuantity {
    pub const ALL: [AirQuantity; 5] = [
        AirQuantity::Extinction,
        AirQuantity::Temperature,
        AirQuantity::Co,
        AirQuantity::Co2,
        AirQuantity::O2,
    ];
    pub const GASES: [AirQuantity; 3] = [AirQuantity::Co, AirQuantity::Co2, AirQuantity::O2];

    /// Of two values, the one that is worse for people.
    #[inline]
    pub fn worse(self, a: f32, b: f32) -> f32 {
        match self {
            AirQuantity::O2 => a.min(b),
            _ => a.max(b),
        }
    }
}

impl Air {
    pub const FRESH: Air = Air {
        extinction: 0.0,
        temperature: 20.0,
        co: 0.0,
        co2: 0.0,
        o2: 20.9,
    };

    #[inline]
    pub fn get(mut self, quantity: AirQuantity) -> f32 {
        *self.get_mut(quantity)
    }

    #[inline]
    pub(super) fn get_mut(&mut self, quantity: AirQuantity) -> &mut f32 {
        match quantity {
            AirQuantity::Extinction => &mut self.extinction,
            AirQuantity::Temperature => &mut self.temperature,
            AirQuantity::Co => &mut self.co,
            AirQuantity::Co2 => &mut self.co2,
            AirQuantity::O2 => &mut self.o2,
        }
    }

    /// The worse of the two in each quantity.
    pub(super) fn worse(mut self, other: Air) -> Air {
        for quantity in AirQuantity::ALL {
            let own = self.get_mut(quantity);
            *own = quantity.worse(*own, other.get(quantity));
        }
        self
    }

    /// The fractional effective dose of one second in this air, by Purser as FDS computes it.
    pub fn dose_rate(&self) -> f32 {
        let mut per_minute = 0.0;
        if self.co > 0.0 {
            let hyperventilation = match self.co2 > 0.0 {
                true => libm::expf(0.1903 * self.co2 + 2.0004) / 7.1,
                false => 1.0,
            };
            // This is CO to the power of 1.036. `powf` is slower.
            let uptake = libm::expf(1.036 * libm::logf(self.co));
            per_minute += 2.764_166_7e-5 * uptake * hyperventilation;
        }
        if self.o2 < 20.0 {
            per_minute += libm::expf(0.54 * (20.9 - self.o2) - 8.13);
        }
        per_minute / 60.0
    }
}

/// How smoke slows a walker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SpeedLaw {
    /// Frantzich and Nilsson 2003, as FDS+Evac scales it.
    Frantzich,
    /// Fridolf and others 2019.
    Fridolf,
    Unslowed,
}

impl SpeedLaw {
    /// The speed in smoke of someone who walks at `clear` without it.
    #[inline]
    pub fn speed(self, clear: f32, extinction: f32) -> f32 {
        match self {
            SpeedLaw::Frantzich => clear * (1.0 - 0.057 / 0.706 * extinction).max(0.1),
            SpeedLaw::Fridolf if extinction > 0.0 => {
                let visibility = 2.0 / extinction;
                clear.min((clear - 0.34 * (3.0 - visibility)).max(0.2))
            }
            SpeedLaw::Fridolf | SpeedLaw::Unslowed => clear,
        }
    }
}

/// What people can bear, and how smoke acts on them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tenability {
    /// A place is untenable once its extinction or its temperature is above these.
    pub extinction: f32,
    pub temperature: f32,
    /// The dose that incapacitates.
    pub dose: f32,
    /// Smoke of this extinction or more is too thick to walk into willingly.
    pub avoid: f32,
    pub speed_law: SpeedLaw,
    /// Visibility times extinction.
    pub visibility_factor: f32,
}

impl Tenability {
    /// The greatest visibility that is told, in metres, as in FDS.
    pub const MAX_VISIBILITY: f32 = 30.0;

    /// In metres.
    #[inline]
    pub fn visibility(&self, extinction: f32) -> f32 {
        (self.visibility_factor / extinction.abs()).min(Tenability::MAX_VISIBILITY)
    }

    /// The value above which a quantity makes a place untenable, if there is one.
    pub fn limit(&self, quantity: AirQuantity) -> Option<f32> {
        match quantity {
            AirQuantity::Extinction => Some(self.extinction),
            AirQuantity::Temperature => Some(self.temperature),
            AirQuantity::Co | AirQuantity::Co2 | AirQuantity::O2 => None,
        }
    }

    pub fn is_passed_by(&self, air: &Air) -> bool {
        air.extinction > self.extinction || air.temperature > self.temperature
    }
}

impl Validate for Tenability {
    fn validate(&self, _: &Scope) -> Verdict {
        let positive = [
            self.extinction,
            self.dose,
            self.avoid,
            self.visibility_factor,
        ];
        positive
            .into_iter()
            .try_for_each(|value| between(value, (1e-4, 1e7)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dose_is_that_of_the_check_that_fds_publishes() {
        let air = Air {
            co: 3241.86,
            co2: 3.430_594,
            o2: 9.772_709,
            ..Air::FRESH
        };
        assert!((100.0 * air.dose_rate() - 0.5994).abs() < 2e-4);
        assert_eq!(Air::FRESH.dose_rate(), 0.0);
    }

    #[test]
    fn the_default_law_gives_the_factors_of_fds_evac() {
        let factors = [(1.0, 0.9193), (3.0, 0.7578), (7.5, 0.3945), (10.0, 0.1926)];
        for (extinction, factor) in factors {
            assert!((SpeedLaw::Frantzich.speed(1.0, extinction) - factor).abs() < 1e-4);
        }
        assert_eq!(SpeedLaw::Frantzich.speed(1.0, 50.0), 0.1);
    }
}
