//! The local fields that people are led by. They count as state, and copies of it share them.

use super::atlas::Ground;
use super::exits::Leg;
use super::graph::Regard;
use super::journey::GuideId;
use super::view::{Standpoint, View};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;
use throng_bundle::{RoomId, RouteId, Table};
use throng_layers::Field;

/// What a guide was made for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct GuideKey {
    route: RouteId,
    room: RoomId,
    leg: Leg,
    leads_to_closed_door: bool,
    /// The mark of the layout that it leads through, unless that is the real one.
    layout: Option<u64>,
    leads_round_smoke: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Guide {
    pub field: Arc<Field>,
    /// The same in clear air, if the field leads round smoke and so gives no true distances.
    clear: Option<Arc<Field>>,
    /// The smoke has changed since it was baked.
    is_stale: bool,
}

impl Guide {
    /// The field that distances are read from.
    pub(super) fn gauge(&self) -> &Field {
        self.clear.as_ref().unwrap_or(&self.field)
    }

    fn new(view: &View, from: Standpoint, leg: Leg, regard: Regard) -> Option<Guide> {
        let graph = &view.graph;
        let atlas = graph.atlas;
        let bundle = graph.bundle;
        let key = from.key(leg);
        let way = atlas.way(bundle, key)?;
        let obstructed = graph.obstructed(from.room, regard);
        let field = match obstructed {
            Some(room) => room.field(bundle, atlas, key, way)?,
            None => atlas.field(bundle, key, way),
        };
        let mut guide = Guide {
            field: field.clone(),
            clear: None,
            is_stale: false,
        };
        if let Some(smoke) = graph.uneven_smoke_in(from.room) {
            let map = bundle.scenario.network.rooms[from.room].map;
            let factors = &smoke.factors(bundle.terrains[map].grid.block_count());
            let ground = match obstructed {
                Some(room) => room.ground(atlas, key)?,
                None => atlas.clear_ground(bundle, key),
            };
            guide.field = atlas.bake(bundle, key, way, Ground { factors, ..ground });
            guide.clear = Some(field.clone());
        }
        Some(guide)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Guides {
    pub all: Table<GuideId, Guide>,
    ids: BTreeMap<GuideKey, GuideId>,
}

impl Guides {
    /// The guide along a leg of a route, as someone with this view would walk it.
    pub(super) fn along(
        &mut self,
        view: &View,
        route: RouteId,
        from: Standpoint,
        leg: Leg,
        regard: Regard,
    ) -> Option<GuideId> {
        let key = GuideKey {
            route,
            room: from.room,
            leg,
            leads_to_closed_door: regard == Regard::Hazards,
            layout: view.viewpoint.map(|viewpoint| viewpoint.layout.mark),
            leads_round_smoke: view.graph.uneven_smoke_in(from.room).is_some(),
        };
        let Some(&id) = self.ids.get(&key) else {
            let id = self
                .all
                .push_and_get_key(Guide::new(view, from, leg, regard)?);
            self.ids.insert(key, id);
            return Some(id);
        };
        if self.all[id].is_stale {
            self.all[id] = Guide::new(view, from, leg, regard)?;
        }
        Some(id)
    }

    /// `rooms` are those whose smoke has changed, in order.
    pub(super) fn outdate(&mut self, rooms: &[RoomId]) {
        for (key, &id) in &self.ids {
            if key.leads_round_smoke && rooms.binary_search(&key.room).is_ok() {
                self.all[id].is_stale = true;
            }
        }
    }
}
