//! Functions that look at the world during the run.

use super::call::Call;
use crate::check::{Checker, RegionOnMap};
use crate::context::Checked;
use crate::fields::parameters;
use crate::fields::spec::{OWN_MAP, REGION, angle, coordinate, length, name, quantity};
use crate::region::Region;
use crate::schema::Needs;
use crate::schema::kinds::SignalId;
use crate::schema::units::Dimension;
use crate::tables::intern;
use crate::value::{Quantity, Scalar, Sort, Value};
use std::f64::consts::PI;
use std::rc::Rc;
use throng_bundle::{AgentTypeId, AreaId, Binary, Expr, Input, MapId, Sensor, SensorId};

parameters! {
    /// A region on a map.
    struct Area {
        region: Rc<Region> = REGION,
        map: Option<MapId> = OWN_MAP,
    }

    struct Clearance {
        angle: Scalar = angle().allowing(Needs::ANYTHING),
    }

    struct Proximity {
        x: f64 = coordinate(),
        y: f64 = coordinate(),
    }

    struct Orientation {
        x: f64 = coordinate(),
        y: f64 = coordinate(),
        within: Quantity = quantity().or("45 deg"),
    }

    struct Sees {
        x: f64 = coordinate(),
        y: f64 = coordinate(),
        within: f64 = length(0.0, 1e4).or("100 m"),
    }

    struct Signal {
        name: SignalId = name(),
    }

    struct Nearest {
        agent as "type": Option<AgentTypeId> = name().optional(),
        within: f64 = length(0.0, 1000.0),
    }
}

impl Area {
    fn id(self, checker: &mut Checker) -> AreaId {
        let area = RegionOnMap {
            map: self.map.or_first(),
            region: self.region.value,
        };
        intern(&mut checker.areas, area)
    }
}

pub(super) fn count(checker: &mut Checker, _: &Call, area: Area) -> Checked<Value> {
    Ok(Scalar::input(Input::Count(area.id(checker)), Sort::Bare, Needs::WORLD).into())
}

pub(super) fn inside(checker: &mut Checker, _: &Call, area: Area) -> Checked<Value> {
    Ok(Scalar::input(
        Input::Inside(area.id(checker)),
        Sort::Condition,
        Needs::BODY,
    )
    .into())
}

pub(super) fn occupied(checker: &mut Checker, _: &Call, area: Area) -> Checked<Value> {
    let people = Expr::Input(Input::Count(area.id(checker)));
    let expr = Expr::binary(Binary::Less, Expr::Const(0.0), people);
    Ok(Scalar {
        expr,
        sort: Sort::Condition,
        needs: Needs::WORLD,
    }
    .into())
}

pub(super) fn clearance(_: &mut Checker, _: &Call, given: Clearance) -> Checked<Value> {
    let angle = given.angle.value;
    Ok(Value::Scalar(Scalar {
        expr: Expr::Clearance(angle.expr.into()),
        sort: Sort::Number(Dimension::LENGTH),
        needs: angle.needs | Needs::BODY,
    }))
}

pub(super) fn signal(checker: &mut Checker, _: &Call, given: Signal) -> Checked<Value> {
    Ok(checker.signal(given.name.value).into())
}

pub(super) fn proximity(checker: &mut Checker, _: &Call, given: Proximity) -> Checked<Value> {
    added(checker, Sensor::Proximity([given.x.value, given.y.value]))
}

pub(super) fn orientation(checker: &mut Checker, _: &Call, given: Orientation) -> Checked<Value> {
    let Quantity { value, sort } = given.within.value;
    // The sensor measures the distance between two unit vectors, so an angle becomes its chord.
    let within = match sort.dimension() {
        Dimension::ANGLE if value >= 0.0 => 2.0 * libm::sin(value.min(PI) / 2.0),
        Dimension::NONE if (0.0..=2.0).contains(&value) => value,
        _ => {
            let message = "`within` needs a number from 0 to 2, or an angle";
            return checker.fail(given.within.span, message, "for example `30 deg`");
        }
    };
    let point = [given.x.value, given.y.value];
    added(checker, Sensor::Orientation { point, within })
}

pub(super) fn sees(checker: &mut Checker, _: &Call, given: Sees) -> Checked<Value> {
    let point = [given.x.value, given.y.value];
    let within = given.within.value;
    added(checker, Sensor::Sight { point, within })
}

pub(super) fn nearest(checker: &mut Checker, _: &Call, given: Nearest) -> Checked<Value> {
    let agent = given.agent.value;
    let within = given.within.value;
    added(checker, Sensor::Nearest { agent, within })
}

/// Adds a sensor to the scenario, unless it has an equal one.
fn added(checker: &mut Checker, sensor: Sensor) -> Checked<Value> {
    Ok(Value::Sensor(intern(&mut checker.sensors, sensor)))
}

impl Checker<'_> {
    /// A sensor as it stands in an expression: its Boolean reading, or its numeric one.
    pub(in crate::check) fn reading(&self, sensor: SensorId, as_condition: bool) -> Scalar {
        if as_condition {
            return Scalar::input(Input::Senses(sensor), Sort::Condition, Needs::BODY);
        }
        let dimension = match self.sensors[sensor] {
            Sensor::Orientation { .. } | Sensor::Sight { .. } => Dimension::NONE,
            Sensor::Proximity(_) | Sensor::Nearest { .. } | Sensor::Value(_) => Dimension::LENGTH,
        };
        Scalar::input(Input::Reading(sensor), Sort::Number(dimension), Needs::BODY)
    }
}
