//! The `measure` declaration.

use super::floor::Floors;
use super::window::check_window;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::declaration;
use crate::fields::spec::{LINE, OWN_MAP, REGION, duration};
use crate::region::{Point, Region};
use crate::schema::figures::Owner;
use crate::schema::kinds::Kind;
use std::rc::Rc;
use throng_bundle::{MapId, Measure, MeasureShape};
use throng_layers::Segment;

declaration! {
    /// Figures for the summary and a curve for the report. It needs one of `line` and `area`.
    struct MeasureDecl for Kind::Measure;

    /// Counts each person once, at their first crossing in either direction.
    line: Option<[Point; 2]> = LINE.optional().bringing(Owner::Line),
    /// Density and speed over its walkable part.
    area: Option<Rc<Region>> = REGION.optional(),
    /// When measuring starts.
    start: f64 = duration().or("0 s"),
    /// When it ends.
    until: Option<f64> = duration().optional(),
    map: Option<MapId> = OWN_MAP,
}

impl MeasureDecl {
    pub(super) fn lower(self, checker: &mut Checker, floors: &Floors) -> Checked<Measure> {
        checker.at_most_one(&[self.line.written(), self.area.written()])?;
        let map = self.map.or_first();
        let floor = &floors[map];
        let what = format!("measure `{}`", self.name);
        let shape = if let Some(ends) = self.line.value {
            if Region::path(&ends, 0.01)
                .intersection(&floor.ground)
                .is_empty()
            {
                let message =
                    format!("{what} lies outside the walkable area, so nobody will cross it");
                let hint = format!("the map spans {}", floor.walkable.extent());
                checker.warn(self.line.span, message, hint);
            }
            let [a, b] = ends.map(|end| floor.map.to_local(end));
            MeasureShape::Line(Segment::new(a, b))
        } else if let Some(area) = &self.area.value {
            MeasureShape::Area(
                floor
                    .walkable_part(checker, area, self.area.span, &what)?
                    .into(),
            )
        } else {
            let hint = "add `line: line((0, 0), (0, 2))` for a flow, \
                        or `area: rect(0, 0, 2, 2)` for a density";
            return checker.fail(self.span, "a measure needs `line` or `area`", hint);
        };
        check_window(checker, &self.start, &self.until)?;
        Ok(Measure {
            name: self.name,
            map,
            shape,
            start: self.start.value,
            until: self.until.value.unwrap_or(f64::INFINITY),
        })
    }
}
