//! The `hazard` declaration.

use super::floor::Floors;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{OWN_MAP, POINT, condition, factor, length};
use crate::fields::{Spec, declaration};
use crate::region::{Point, Region, describe};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use throng_bundle::{Binary, Expr, Hazard, HazardId, MAX_HAZARD_RADIUS, MapId, Table};

const RADIUS: Spec<Expr> = length(0.0, MAX_HAZARD_RADIUS).allowing(Needs::SHARED);

declaration! {
    /// A fire, rubble or a threat. It reaches as far as can be seen from its middle.
    struct HazardDecl for Kind::Hazard;

    /// Its middle.
    at: Point = POINT,
    /// Nobody steps within this radius.
    inner: Expr = RADIUS.or("1 m"),
    /// People keep away out to this radius; four times `inner` by default.
    outer: Option<Expr> = RADIUS.optional(),
    /// How strongly they keep away.
    avoidance: f32 = factor(0.0, 100.0).or("1"),
    /// Anyone caught within `inner` is a casualty.
    lethal: bool = condition().or("false"),
    /// When it is there.
    active as "while": Expr = condition().allowing(Needs::SHARED).or("true"),
    /// If false, routes stay as they were, and people only shy from it.
    reroute: bool = condition().or("true"),
    map: Option<MapId> = OWN_MAP,
}

pub(super) fn lower(checker: &mut Checker, floors: &Floors) -> Checked<Table<HazardId, Hazard>> {
    let hazards: Vec<HazardDecl> = checker.read_all()?;
    all(hazards
        .into_iter()
        .map(|hazard| hazard.lower(checker, floors)))
    .map(Table::from)
}

impl HazardDecl {
    fn lower(self, checker: &mut Checker, floors: &Floors) -> Checked<Hazard> {
        let map = self.map.or_first();
        let floor = &floors[map];
        // Nine tenths of a small disc must be on the floor, which rules out a point on a wall.
        let on_floor = Region::circle(self.at.value, 0.005).intersection(&floor.walkable);
        if on_floor.area() < 7e-5 {
            let message = format!(
                "hazard `{}` lies at {}, which is not on the walkable area",
                self.name,
                describe(self.at.value)
            );
            let hint = "it reaches as far as can be seen from there, so put it on the floor";
            return checker.fail(self.at.span, message, hint);
        }
        let inner = self.inner.value;
        let usual_outer = || Expr::binary(Binary::Multiply, inner.clone(), Expr::Const(4.0));
        let outer = self.outer.value.unwrap_or_else(usual_outer);
        if matches!((&inner, &outer), (Expr::Const(inner), Expr::Const(outer)) if outer < inner) {
            let hint = "both are radii from the hazard's middle";
            return checker.fail(self.outer.span, "`outer` is less than `inner`", hint);
        }
        Ok(Hazard {
            name: self.name,
            map,
            at: floor.map.to_local(self.at.value),
            active: self.active.value,
            inner,
            outer,
            avoidance: self.avoidance.value,
            lethal: self.lethal.value,
            reroute: self.reroute.value,
        })
    }
}
