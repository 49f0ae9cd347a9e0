//! The `congestion` declaration.

use crate::check::Checker;
use crate::context::Checked;
use crate::fields::spec::number;
use crate::fields::{Spec, declaration};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use throng_bundle::Congestion;

const DENSITY: Spec<f64> = number(Dimension::DENSITY, (0.01, 20.0));

declaration! {
    /// Marks crowded bottlenecks as jams, and has `nearest` pass over a goal behind one. With
    /// `routing: shortest` it also leads routes round them.
    struct CongestionDecl for Kind::Congestion;

    /// The density before a bottleneck at which it becomes congested.
    high: f64 = DENSITY.or("3 /m2"),
    /// The density at which it ceases to be; half of `high` by default.
    low: Option<f64> = DENSITY.optional(),
}

pub(super) fn lower(checker: &mut Checker) -> Checked<Option<Congestion>> {
    let Some(congestion) = checker.read_single::<CongestionDecl>()? else {
        return Ok(None);
    };
    let high = congestion.high.value;
    let low = congestion.low.value.unwrap_or(high / 2.0);
    if low >= high {
        let hint = "the space between them keeps a jam from flickering";
        return checker.fail(congestion.low.span, "`low` must be less than `high`", hint);
    }
    Ok(Some(Congestion {
        high: high as f32,
        low: low as f32,
    }))
}
