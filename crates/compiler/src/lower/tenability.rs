//! The `tenability` declaration.

use crate::check::Checker;
use crate::context::Checked;
use crate::fields::spec::{factor, number, one_of};
use crate::fields::{Spec, declaration, words};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use throng_bundle::{SpeedLaw, Tenability};
use throng_syntax::Span;

const EXTINCTION: Spec<f32> = number(Dimension::EXTINCTION, (0.001, 1e4));

words! {
    enum Slowing {
        Frantzich = "frantzich",
        Fridolf = "fridolf",
        Unslowed = "none",
    }
}

declaration! {
    /// What people can bear of smoke, and how it acts on them.
    struct TenabilityDecl for Kind::Tenability;

    /// A place is untenable once its extinction coefficient is above this.
    extinction: f32 = EXTINCTION.or("0.23 /m"),
    /// It is also untenable once its temperature is above this.
    temperature: f32 = number(Dimension::TEMPERATURE, (20.0, 1e4)).or("45 C"),
    /// The fractional effective dose that incapacitates.
    dose: f32 = factor(0.001, 1e6).or("1"),
    /// People walk into smoke this thick only if no other way is left.
    avoid: f32 = EXTINCTION.or("1 /m"),
    /// The law by which smoke slows people: that of Frantzich and Nilsson, or that of Fridolf.
    slowing: Slowing = one_of().or("frantzich"),
    /// Visibility times extinction: 3 for signs that reflect light, and 8 for lit ones.
    visibility_factor: f32 = factor(0.1, 100.0).or("3"),
}

/// Messages about the defaults point at `span`.
pub(super) fn lower(checker: &mut Checker, span: Span) -> Checked<Tenability> {
    let limits: TenabilityDecl = checker.read_or_defaults(span)?;
    Ok(Tenability {
        extinction: limits.extinction.value,
        temperature: limits.temperature.value,
        dose: limits.dose.value,
        avoid: limits.avoid.value,
        speed_law: match limits.slowing.value {
            Slowing::Frantzich => SpeedLaw::Frantzich,
            Slowing::Fridolf => SpeedLaw::Fridolf,
            Slowing::Unslowed => SpeedLaw::Unslowed,
        },
        visibility_factor: limits.visibility_factor.value,
    })
}
