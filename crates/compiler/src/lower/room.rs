//! The `room` declaration.

use super::floor::Floors;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::declaration;
use crate::fields::spec::{OWN_MAP, OWN_REGION};
use crate::region::Region;
use crate::schema::kinds::Kind;
use std::rc::Rc;
use throng_bundle::{DeclaredRoom, MapId};

declaration! {
    /// Names a part of a floor. It adds no wall and changes no route. Where a region is needed, its
    /// name stands for its area.
    struct RoomDecl for Kind::Room;

    /// It may reach into the walls.
    area: Rc<Region> = OWN_REGION,
    map: Option<MapId> = OWN_MAP,
}

pub(super) fn lower(checker: &mut Checker, floors: &Floors) -> Checked<Vec<DeclaredRoom>> {
    let rooms: Vec<RoomDecl> = checker.read_all()?;
    all(rooms.into_iter().map(|room| {
        let map = room.map.or_first();
        let what = format!("room `{}`", room.name);
        let area = floors[map].walkable_part(checker, &room.area.value, room.area.span, &what)?;
        Ok(DeclaredRoom {
            name: room.name,
            map,
            area,
        })
    }))
}
