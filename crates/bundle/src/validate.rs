//! The tools for checking a loaded bundle, so that the runtime may index its tables without checks.
//!
//! Each type's own checks stand beside the type, as its [`Validate`] implementation.

use serde::{Deserialize, Deserializer, de::Error};
use std::any::TypeId;
use std::cell::Cell;
use throng_layers::{Table, Vec2};

/// Deeper than the compiler lets any expression or target grow.
const MAX_DEPTH: u32 = 500;
/// No point of a map is this far from the map's origin, in metres.
pub(crate) const MAX_EXTENT: f32 = 2e4;

/// The least and the greatest value.
pub type Range = (f64, f64);

/// The error is the end of the sentence "it is damaged: ...".
pub(crate) type Verdict = Result<(), &'static str>;

/// A part of a scenario that can be checked by itself, given what it may refer to.
pub(crate) trait Validate {
    fn validate(&self, scope: &Scope) -> Verdict;
}

/// What the parts of a scenario may refer to.
#[derive(Default)]
pub(crate) struct Scope {
    /// The length of each table, by the type of its id.
    lengths: Vec<(TypeId, usize)>,
    /// For each sensor, whether it is itself an expression. No expression may read such a sensor,
    /// which could lead back to itself.
    pub computed_sensors: Vec<bool>,
}

impl Scope {
    /// Makes the ids of this table valid.
    pub(crate) fn add<Id: 'static, T>(&mut self, table: &Table<Id, T>) {
        self.lengths.push((TypeId::of::<Id>(), table.len()));
    }

    /// The length of the table that this type of id indexes.
    pub(crate) fn count<Id: 'static>(&self) -> usize {
        let entry = self
            .lengths
            .iter()
            .find(|(id, _)| *id == TypeId::of::<Id>());
        entry.map_or(0, |&(_, length)| length)
    }

    pub(crate) fn holds<Id: Into<usize> + 'static>(&self, id: Id) -> Verdict {
        require(
            id.into() < self.count::<Id>(),
            "it refers to something that it does not hold",
        )
    }
}

impl<T: Validate> Validate for Option<T> {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.as_slice().validate(scope)
    }
}

impl<T: Validate> Validate for [T] {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.iter().try_for_each(|item| item.validate(scope))
    }
}

impl<Id, T: Validate> Validate for Table<Id, T> {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.raw.validate(scope)
    }
}

pub(crate) fn require(condition: bool, fault: &'static str) -> Verdict {
    if condition { Ok(()) } else { Err(fault) }
}

pub(crate) fn between(value: impl Into<f64>, (low, high): Range) -> Verdict {
    require(
        (low..=high).contains(&value.into()),
        "a number is out of range",
    )
}

/// Requires that a point could lie on a map.
pub(crate) fn within_extent(point: Vec2) -> Verdict {
    require(point.length() < MAX_EXTENT, "a place is out of range")
}

/// Deserialises a recursive part, refusing to go deep enough to exhaust the stack.
pub(crate) fn nested<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
    if DEPTH.get() >= MAX_DEPTH {
        return Err(D::Error::custom("nested too deeply"));
    }
    DEPTH.set(DEPTH.get() + 1);
    let value = T::deserialize(deserializer);
    DEPTH.set(DEPTH.get() - 1);
    value
}
