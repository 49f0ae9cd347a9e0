//! The quantities of FDS that bear on people, and their units.

use super::smv::Slice;
use serde::Serialize;
use throng_bundle::{AirQuantity, Tenability};

/// In grams per mole.
const MOLAR_MASS_OF_AIR: f32 = 28.97;

/// What a slice gives, and how its numbers become those of [`throng_bundle::Air`].
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Meaning {
    pub quantity: AirQuantity,
    pub conversion: Conversion,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
pub(crate) enum Conversion {
    Times(f32),
    FromKelvin,
    /// With the factor that FDS divided by the extinction.
    FromVisibility(f32),
}

impl Conversion {
    pub(crate) fn apply(self, value: f32) -> f32 {
        match self {
            Conversion::Times(factor) => value * factor,
            Conversion::FromKelvin => value - 273.15,
            // FDS gives 0 in an obstacle, and its cap in clear air.
            Conversion::FromVisibility(_)
                if value <= 0.0 || (value - Tenability::MAX_VISIBILITY).abs() < 1e-3 =>
            {
                0.0
            }
            Conversion::FromVisibility(factor) => factor / value,
        }
    }
}

/// None for a quantity that has no bearing, or a unit that is not known.
pub(crate) fn meaning_of(slice: &Slice, visibility_factor: f32) -> Option<Meaning> {
    let name = slice.quantity.as_str();
    let unit = slice.unit.to_lowercase();
    let meaning = |quantity, conversion| {
        Some(Meaning {
            quantity,
            conversion,
        })
    };
    // `whole` is the value of the pure gas in the unit that is wanted.
    let gas = |quantity, whole: f32, molar_mass: f32| {
        let share = match unit.as_str() {
            "mol/mol" => 1.0,
            "%" => 1e-2,
            "ppm" => 1e-6,
            "kg/kg" => MOLAR_MASS_OF_AIR / molar_mass,
            _ => return None,
        };
        meaning(quantity, Conversion::Times(share * whole))
    };
    let species = name
        .trim_end_matches(" VOLUME FRACTION")
        .trim_end_matches(" MASS FRACTION");
    match (species, unit.as_str()) {
        (_, "1/m") if name.ends_with("EXTINCTION COEFFICIENT") => {
            meaning(AirQuantity::Extinction, Conversion::Times(1.0))
        }
        (_, "m") if name.ends_with("VISIBILITY") => meaning(
            AirQuantity::Extinction,
            Conversion::FromVisibility(visibility_factor),
        ),
        ("TEMPERATURE", "c") => meaning(AirQuantity::Temperature, Conversion::Times(1.0)),
        ("TEMPERATURE", "k") => meaning(AirQuantity::Temperature, Conversion::FromKelvin),
        ("CARBON MONOXIDE", _) => gas(AirQuantity::Co, 1e6, 28.01),
        ("CARBON DIOXIDE", _) => gas(AirQuantity::Co2, 100.0, 44.01),
        ("OXYGEN", _) => gas(AirQuantity::O2, 100.0, 32.0),
        _ => None,
    }
}
