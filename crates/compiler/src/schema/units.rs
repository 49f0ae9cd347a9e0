//! Dimensions and units.

use std::f64::consts::PI;

/// The powers of metres, seconds, kilograms, radians and degrees Celsius.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimension([i8; 5]);

impl Dimension {
    pub(crate) const NONE: Dimension = Dimension([0, 0, 0, 0, 0]);
    pub(crate) const LENGTH: Dimension = Dimension([1, 0, 0, 0, 0]);
    pub(crate) const AREA: Dimension = Dimension([2, 0, 0, 0, 0]);
    pub(crate) const TIME: Dimension = Dimension([0, 1, 0, 0, 0]);
    pub(crate) const MASS: Dimension = Dimension([0, 0, 1, 0, 0]);
    pub(crate) const ANGLE: Dimension = Dimension([0, 0, 0, 1, 0]);
    pub(crate) const SPEED: Dimension = Dimension([1, -1, 0, 0, 0]);
    pub(crate) const ACCELERATION: Dimension = Dimension([1, -2, 0, 0, 0]);
    pub(crate) const FORCE: Dimension = Dimension([1, -2, 1, 0, 0]);
    /// Force for each metre, which is also how crowd pressure is given.
    pub(crate) const STIFFNESS: Dimension = Dimension([0, -2, 1, 0, 0]);
    pub(crate) const FRICTION: Dimension = Dimension([-1, -1, 1, 0, 0]);
    pub(crate) const RATE: Dimension = Dimension([0, -1, 0, 0, 0]);
    pub(crate) const DENSITY: Dimension = Dimension([-2, 0, 0, 0, 0]);
    pub(crate) const EXTINCTION: Dimension = Dimension([-1, 0, 0, 0, 0]);
    pub(crate) const TEMPERATURE: Dimension = Dimension([0, 0, 0, 0, 1]);

    /// This dimension times `other` to the given power.
    pub(crate) fn times(self, other: Dimension, power: i8) -> Dimension {
        Dimension(std::array::from_fn(|i| {
            self.0[i].saturating_add(other.0[i].saturating_mul(power))
        }))
    }

    pub(crate) fn square_root(self) -> Option<Dimension> {
        self.0
            .iter()
            .all(|power| power % 2 == 0)
            .then(|| Dimension(self.0.map(|power| power / 2)))
    }

    /// None unless every unit gets a whole power.
    pub(crate) fn power(self, exponent: f64) -> Option<Dimension> {
        let powers = self.0.map(|power| f64::from(power) * exponent);
        let is_whole = |power: &f64| (power - power.round()).abs() < 1e-9 && power.abs() < 100.0;
        powers
            .iter()
            .all(is_whole)
            .then(|| Dimension(powers.map(|power| power.round() as i8)))
    }

    /// The SI unit, as the language writes it.
    pub(crate) fn symbol(self) -> String {
        if let Some(unit) = UNITS
            .iter()
            .find(|unit| unit.dimension == self && unit.symbol.starts_with('N'))
        {
            return unit.symbol.to_owned();
        }
        let part = |sign: i8| {
            let powers = ["m", "s", "kg", "rad", "C"]
                .into_iter()
                .zip(self.0)
                .filter(move |(_, power)| power.signum() == sign);
            powers.map(|(unit, power)| match power.unsigned_abs() {
                1 => unit.to_owned(),
                power => format!("{unit}{power}"),
            })
        };
        part(1).collect::<Vec<_>>().join(" ")
            + &part(-1).map(|unit| format!("/{unit}")).collect::<String>()
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Dimension::NONE => "a plain number",
            Dimension::LENGTH => "a length",
            Dimension::AREA => "an area",
            Dimension::TIME => "a time",
            Dimension::MASS => "a mass",
            Dimension::ANGLE => "an angle",
            Dimension::SPEED => "a speed",
            Dimension::RATE => "a rate",
            Dimension::ACCELERATION => "an acceleration",
            Dimension::FORCE => "a force",
            Dimension::DENSITY => "a density",
            Dimension::TEMPERATURE => "a temperature",
            other => return format!("a quantity in {}", other.symbol()),
        }
        .to_owned()
    }

    pub(crate) fn format(self, value: f64) -> String {
        let (value, symbol) = if self == Dimension::ANGLE {
            (value.to_degrees(), "deg".to_owned())
        } else {
            (value, self.symbol())
        };
        let number = match value.abs() {
            0.0 | 1e-6..1e16 => (format!("{value:.7}").parse().unwrap_or(value) + 0.0).to_string(),
            _ => format!("{value:e}"),
        };
        format!("{number} {symbol}").trim_end().to_owned()
    }
}

/// One of this unit is `times / per` in SI. Dividing keeps `70 cm` equal to `0.7 m`.
pub(crate) struct Unit {
    pub symbol: &'static str,
    pub dimension: Dimension,
    times: f64,
    per: f64,
    /// Other spellings that the checker points here.
    pub confused_with: &'static [&'static str],
}

const fn unit(
    symbol: &'static str,
    dimension: Dimension,
    times: f64,
    per: f64,
    confused_with: &'static [&'static str],
) -> Unit {
    Unit {
        symbol,
        dimension,
        times,
        per,
        confused_with,
    }
}

pub(crate) const UNITS: &[Unit] = &[
    unit(
        "m",
        Dimension::LENGTH,
        1.0,
        1.0,
        &["meter", "meters", "metre", "metres"],
    ),
    unit("cm", Dimension::LENGTH, 1.0, 100.0, &[]),
    unit("mm", Dimension::LENGTH, 1.0, 1000.0, &[]),
    unit("km", Dimension::LENGTH, 1000.0, 1.0, &[]),
    unit("ft", Dimension::LENGTH, 3048.0, 10_000.0, &["foot", "feet"]),
    unit("m2", Dimension::AREA, 1.0, 1.0, &["sqm"]),
    unit("ms", Dimension::TIME, 1.0, 1000.0, &["msec"]),
    unit(
        "s",
        Dimension::TIME,
        1.0,
        1.0,
        &["sec", "secs", "second", "seconds"],
    ),
    unit(
        "min",
        Dimension::TIME,
        60.0,
        1.0,
        &["mins", "minute", "minutes"],
    ),
    unit(
        "h",
        Dimension::TIME,
        3600.0,
        1.0,
        &["hr", "hrs", "hour", "hours"],
    ),
    unit("m/s", Dimension::SPEED, 1.0, 1.0, &["mps", "m/sec"]),
    unit(
        "km/h",
        Dimension::SPEED,
        1000.0,
        3600.0,
        &["kmh", "kph", "km/hr"],
    ),
    unit("m/s2", Dimension::ACCELERATION, 1.0, 1.0, &[]),
    unit(
        "deg",
        Dimension::ANGLE,
        PI,
        180.0,
        &["°", "degree", "degrees"],
    ),
    unit("rad", Dimension::ANGLE, 1.0, 1.0, &["radian", "radians"]),
    unit("kg", Dimension::MASS, 1.0, 1.0, &[]),
    unit("N", Dimension::FORCE, 1.0, 1.0, &["n", "newton", "newtons"]),
    unit("N/m", Dimension::STIFFNESS, 1.0, 1.0, &["n/m"]),
    unit("%", Dimension::NONE, 1.0, 100.0, &["percent"]),
    unit("ppm", Dimension::NONE, 1.0, 1e6, &[]),
    unit("/s", Dimension::RATE, 1.0, 1.0, &["/sec", "hz"]),
    unit("/min", Dimension::RATE, 1.0, 60.0, &[]),
    unit("/h", Dimension::RATE, 1.0, 3600.0, &["/hr", "/hour"]),
    unit("/m2", Dimension::DENSITY, 1.0, 1.0, &["p/m2"]),
    unit("/m", Dimension::EXTINCTION, 1.0, 1.0, &[]),
    unit(
        "C",
        Dimension::TEMPERATURE,
        1.0,
        1.0,
        &["c", "degc", "celsius"],
    ),
];

impl Unit {
    pub(crate) fn in_si(&self, number: f64) -> f64 {
        number * self.times / self.per
    }
}

/// A finite number with or without a unit, as a script would write it.
pub(crate) fn quantity(text: &str) -> Option<(f64, Option<&'static Unit>)> {
    let number = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
    };
    let text = text.trim().replace('²', "2");
    let with_unit =
        |unit: &'static Unit| Some((number(text.strip_suffix(unit.symbol)?)?, Some(unit)));
    number(&text)
        .map(|number| (number, None))
        .or_else(|| UNITS.iter().find_map(with_unit))
}

/// A time such as `90` or `1.5 min`, in seconds.
pub fn seconds(text: &str) -> Option<f64> {
    let (number, unit) = quantity(text)
        .filter(|(_, unit)| unit.is_none_or(|unit| unit.dimension == Dimension::TIME))?;
    Some(unit.map_or(number, |unit| unit.in_si(number)))
        .filter(|time| time.is_finite() && *time >= 0.0)
}
