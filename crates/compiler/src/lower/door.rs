//! The `door` declaration.

use super::floor::Floors;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::declaration;
use crate::fields::spec::{OWN_MAP, OWN_REGION, angle, condition, names, number};
use crate::region::Region;
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use std::rc::Rc;
use throng_bundle::{AgentTypeId, Door, DoorId, Expr, Map, MapId, Table, Users};
use throng_layers::{Outline, Segment, Vec2, find_gaps};

declaration! {
    /// An area that is a wall while it is closed. People then take another way, or wait before it
    /// if there is none.
    struct DoorDecl for Kind::Door;

    /// It should reach from wall to wall.
    area: Rc<Region> = OWN_REGION,
    /// When it is open.
    open: Expr = condition().allowing(Needs::SHARED).or("true"),
    /// The most people that it lets in, both ways together.
    max_flow: Option<f64> = number(Dimension::RATE, (1e-4, 1000.0)).optional(),
    /// The only direction in which it can be passed, anticlockwise from east.
    one_way: Option<f64> = angle().optional(),
    /// Who may pass; everyone by default. To the others it is a wall.
    agents as "for": Option<Vec<AgentTypeId>> = names().optional(),
    map: Option<MapId> = OWN_MAP,
}

/// `body_width` is that of the widest body.
pub(super) fn lower(
    checker: &mut Checker,
    floors: &Floors,
    body_width: f32,
) -> Checked<Table<DoorId, Door>> {
    let doors: Vec<DoorDecl> = checker.read_all()?;
    all(doors
        .into_iter()
        .map(|door| door.lower(checker, floors, body_width)))
    .map(Table::from)
}

impl DoorDecl {
    fn lower(self, checker: &mut Checker, floors: &Floors, body_width: f32) -> Checked<Door> {
        let map = self.map.or_first();
        let floor = &floors[map];
        let region = &*self.area.value;
        let what = format!("door `{}`", self.name);
        let bounds = floor
            .walkable_part(checker, region, self.area.span, &what)?
            .bounds();
        let surroundings = |margin: f32| {
            let grown = bounds.grown(margin);
            Region::rect(floor.map.to_world(grown.min), floor.map.to_world(grown.max))
        };
        let floor_when_closed = |margin: f32| {
            floor
                .ground
                .intersection(&surroundings(margin))
                .minus(&[region])
                .outline(&floor.map)
        };
        // The area reaches a little into the walls, so that no rounding leaves a way between the
        // two.
        let clipped = region.intersection(&surroundings(0.05));
        let mut area = clipped.outline(&floor.map);
        let seals = find_gaps(&floor_when_closed(2.0 * body_width + 1.0), body_width)
            .into_iter()
            .map(|gap| gap.across)
            .filter(|line| is_on_edge(&area, line.a) || is_on_edge(&area, line.b))
            .collect();
        if let Some(way) = way_past(&floor_when_closed(2.0 + body_width), &area, body_width) {
            let width = way.along().length();
            let at = floor.map.describe(way.middle());
            let message = format!("people can walk past {what}, through {width:.2} m at {at}");
            checker.warn(
                self.area.span,
                message,
                "let its area reach from wall to wall",
            );
        }
        if floor.snaps_to_cells {
            // The area is nudged, or those on cell centres along its edge would be on neither side.
            let origin = [floor.map.origin[0] - 0.003, floor.map.origin[1] - 0.0017];
            area = clipped.outline(&Map {
                origin,
                ..floor.map.clone()
            });
        }
        Ok(Door {
            name: self.name,
            map,
            area,
            seals,
            open: self.open.value,
            max_flow: self.max_flow.value,
            one_way: self.one_way.value.map(direction),
            users: Users(self.agents.value),
        })
    }
}

/// The unit vector at an angle from east.
pub(super) fn direction(angle: f64) -> Vec2 {
    Vec2::new(libm::cos(angle) as f32, libm::sin(angle) as f32)
}

fn is_on_edge(area: &Outline, p: Vec2) -> bool {
    area.edges().distance_within(p, 2e-3) < 2e-3
}

/// A passage between the end of a thin door and a wall. `closed` is the floor without the door.
fn way_past(closed: &Outline, door: &Outline, body_width: f32) -> Option<Segment> {
    let size = door.bounds().size();
    let (thickness, along) = if size.x < size.y {
        (size.x, Vec2::new(0.0, 1.0))
    } else {
        (size.y, Vec2::new(1.0, 0.0))
    };
    let is_on_door = |end: Vec2| is_on_edge(door, end);
    let mut ways = find_gaps(closed, 2.0)
        .into_iter()
        .filter(|gap| thickness <= 0.5 && !gap.stops(body_width))
        .map(|gap| gap.across);
    let is_beyond_end = |way: &Segment| {
        !door.bounds().grown(0.1).contains(way.middle())
            && way.along().unit_or(Vec2::ZERO).dot(along).abs() > 0.9
    };
    ways.find(|way| is_on_door(way.a) != is_on_door(way.b) && is_beyond_end(way))
}
