//! The `inclination` and `effect` declarations.

use super::code::Coder;
use super::graph::Output;
use super::usage::Usage;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{SENSOR, factor, one_of, spanned_names};
use crate::fields::{declaration, words};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::scope::nested;
use crate::tables::intern;
use crate::value::{Sensing, Spanned};
use throng_bundle::{ActionNameId, Effect, Expr, Inclination, InclinationNote, Sensor, Unary};
use throng_syntax::tree::Declaration;

declaration! {
    /// One tendency, made of `effect`s. It gives each action a factor between 0 and 1.
    struct InclinationDecl for Kind::Inclination;

    /// The steepness of its sigmoid.
    alpha: f64 = factor(1e-6, 1e6).or("1"),
}

declaration! {
    /// What one sensor does to some actions.
    struct EffectDecl for Kind::Effect;

    /// What is read.
    sensor: Sensing = SENSOR.allowing(Needs::LIVE),
    /// The actions that it bears on; all by default.
    actions: Option<Vec<Spanned<ActionNameId>>> = spanned_names().optional(),
    /// Direct favours and inverse disfavours, by the numeric reading or when the Boolean one holds.
    kind: EffectKind = one_of(),
    /// Its strength.
    magnitude: Expr = factor(-1e9, 1e9).allowing(Needs::LIVE).or("1"),
}

words! {
    enum EffectKind {
        DirectNumeric = "direct_numeric",
        InverseNumeric = "inverse_numeric",
        DirectBoolean = "direct_boolean",
        InverseBoolean = "inverse_boolean",
    }
}

/// What an inclination's effects refer to.
pub(super) struct References {
    pub actions: Vec<Spanned<ActionNameId>>,
    pub usage: Usage,
}

/// Adds the inclination to the mixer.
pub(super) fn lower(
    checker: &mut Checker,
    output: &mut Output,
    declaration: &Declaration,
) -> Checked<References> {
    let inclination = checker.read::<InclinationDecl>(declaration);
    let effects: Vec<EffectDecl> =
        all(nested(declaration, Kind::Effect).map(|effect| checker.read(effect)))?;
    let inclination = inclination?;
    let context = &checker.context;
    output.notes.inclinations.push(InclinationNote {
        site: context.site(inclination.span),
        sensors: effects
            .iter()
            .map(|effect| context.quote(effect.sensor.span))
            .collect(),
    });
    let actions = effects
        .iter()
        .flat_map(|effect| effect.actions.value.iter().flatten())
        .copied()
        .collect();
    let effects = effects
        .into_iter()
        .map(|effect| effect.lower(checker, &mut output.coder));
    output.mixer.inclinations.push(Inclination {
        name: inclination.name,
        alpha: inclination.alpha.value,
        effects: effects.collect(),
    });
    Ok(References {
        actions,
        usage: output.coder.take_usage(),
    })
}

impl EffectDecl {
    fn lower(self, checker: &mut Checker, coder: &mut Coder) -> Effect {
        use EffectKind::*;
        let sensor = match self.sensor.value {
            Sensing::Sensor(sensor) => sensor,
            Sensing::Expression(expr) => {
                let sensor = Sensor::Value(coder.noted(expr, self.sensor.span));
                intern(&mut checker.sensors, sensor)
            }
        };
        let magnitude = coder.noted(self.magnitude.value, self.magnitude.span);
        Effect {
            sensor,
            actions: self.actions.value.map(Spanned::values),
            boolean: matches!(self.kind.value, DirectBoolean | InverseBoolean),
            magnitude: match self.kind.value {
                DirectNumeric | DirectBoolean => magnitude,
                InverseNumeric | InverseBoolean => Expr::unary(Unary::Negate, magnitude),
            },
        }
    }
}
