//! Fruin's levels of service, from Pedestrian Planning and Design (1971).

use crate::colour::Rgb;

/// One of Fruin's three scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yardstick {
    Walkway,
    Stairs,
    Queue,
}

/// A level of service, from 0 for A to 5 for F.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Grade(pub u8);

impl Yardstick {
    pub(crate) const ALL: [Yardstick; 3] =
        [Yardstick::Walkway, Yardstick::Stairs, Yardstick::Queue];

    /// The densities at which B to F begin, in people per square metre. Fruin gives them in square
    /// feet for each person.
    pub(crate) fn bounds(self) -> [f64; 5] {
        let square_feet = match self {
            Yardstick::Walkway => [35.0, 25.0, 15.0, 10.0, 5.0],
            Yardstick::Stairs => [20.0, 15.0, 10.0, 7.0, 4.0],
            Yardstick::Queue => [13.0, 10.0, 7.0, 3.0, 2.0],
        };
        square_feet.map(|feet: f64| 1.0 / (feet * 0.3048 * 0.3048))
    }

    pub(crate) fn grade(self, density: f64) -> Grade {
        let passed = self.bounds().into_iter().filter(|&bound| density >= bound);
        Grade(passed.count() as u8)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Yardstick::Walkway => "Walkways",
            Yardstick::Stairs => "Stairs",
            Yardstick::Queue => "Queues",
        }
    }
}

impl Grade {
    pub(crate) const E: Grade = Grade(4);
    pub(crate) const LETTERS: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
    /// From blue to red, as is the custom.
    pub(crate) const COLOURS: [Rgb; 6] = [
        [205, 224, 245],
        [150, 212, 220],
        [140, 200, 120],
        [246, 218, 84],
        [240, 144, 58],
        [196, 42, 52],
    ];

    pub(crate) fn letter(self) -> &'static str {
        Grade::LETTERS[usize::from(self.0)]
    }
}
