//! The `sign` declaration.

use super::door::direction;
use super::floor::Floors;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::declaration;
use crate::fields::spec::{OWN_MAP, POINT, WAY_OUT, angle, condition, length, share};
use crate::region::{Point, Region, describe};
use crate::schema::kinds::Kind;
use crate::value::Spanned;
use throng_bundle::{MapId, Scenario, Sign, WayOut};

/// A sign may lie this far inside the wall that it hangs on, in metres.
const IN_WALL: f64 = 0.05;

declaration! {
    /// It shows the way to an exit to those with `knows: seen` who can see it.
    struct SignDecl for Kind::Sign;

    /// Where it hangs: over the floor, or on a wall.
    at: Point = POINT,
    /// The exit that it points to. A goal of several parts means the part nearest to the sign.
    to: WayOut = WAY_OUT,
    /// A lit sign is seen through smoke from 8 / extinction, and another from 3 / extinction.
    lit: bool = condition().or("false"),
    /// The side from which it can be read, anticlockwise from east. By default it is every side.
    facing: Option<f64> = angle().optional(),
    /// From how far it can be read in clear air.
    range: f32 = length(0.5, 1000.0).or("30 m"),
    /// The share of people who heed it.
    noticed: f32 = share().or("100%"),
    map: Option<MapId> = OWN_MAP,
}

/// Each sign, with the span of its `to`.
pub(super) fn lower(checker: &mut Checker, floors: &Floors) -> Checked<Vec<Spanned<Sign>>> {
    let signs: Vec<SignDecl> = checker.read_all()?;
    all(signs.into_iter().map(|sign| sign.lower(checker, floors)))
}

/// Warns of signs that point to a goal which everyone knows.
pub(super) fn check(checker: &mut Checker, scenario: &Scenario, signs: &[Spanned<Sign>]) {
    const HINT: &str = "everyone knows the way to a goal unless people `leave` from it";
    if signs.is_empty() {
        return;
    }
    let exits = scenario.exits();
    for sign in signs {
        if let WayOut::Goal(goal) = sign.value.to
            && !exits[goal]
        {
            let name = &scenario.goals[goal].name;
            checker.warn(sign.span, format!("goal `{name}` is no exit"), HINT);
        }
    }
}

impl SignDecl {
    fn lower(self, checker: &mut Checker, floors: &Floors) -> Checked<Spanned<Sign>> {
        let map = self.map.or_first();
        let floor = &floors[map];
        let near = Region::circle(self.at.value, IN_WALL).intersection(&floor.walkable);
        if near.area() <= 0.0 {
            let message = format!(
                "this sign hangs at {}, which is not on the walkable area",
                describe(self.at.value)
            );
            let hint = "put it over the floor or on the face of a wall, and name its `map`";
            return checker.fail(self.at.span, message, hint);
        }
        let sign = Sign {
            name: self.name,
            map,
            at: floor.map.to_local(self.at.value),
            to: self.to.value,
            is_lit: self.lit.value,
            facing: self.facing.value.map(direction),
            range: self.range.value,
            noticed: self.noticed.value,
        };
        Ok(Spanned {
            value: sign,
            span: self.to.span,
        })
    }
}
