//! The searches on the network, and what they are made from. They are kept until that changes.

use super::atlas::{Atlas, DestinationId};
use super::closures::Closures;
use super::detours::Detours;
use super::graph::Graph;
use super::hopes::Quest;
use super::knowledge::Knowledge;
use super::outlooks::{Outlooks, Truth};
use super::queues::Queues;
use super::smoky::SmokyRooms;
use super::thickness::Thickness;
use super::view::{Trees, View};
use std::sync::Arc;
use throng_bundle::{Bundle, RoomId, Table};

/// It is scratch: all in it follows from the bundle and from the state of wayfinding.
pub(crate) struct Finder {
    pub(super) atlas: Arc<Atlas>,
    detours: Detours,
    pub(super) smoke: SmokyRooms,
    pub(super) outlooks: Outlooks,
    trees: Table<DestinationId, Trees>,
}

impl Finder {
    pub(super) fn new(bundle: &Bundle, closures: &Closures, thickness: &Thickness) -> Finder {
        let atlas = bundle.derived.get_or_make(|| Atlas::new(bundle));
        let mut finder = Finder {
            trees: atlas
                .destinations
                .iter()
                .map(|_| Trees::default())
                .collect(),
            detours: Detours::default(),
            smoke: SmokyRooms::default(),
            outlooks: Outlooks::default(),
            atlas,
        };
        finder.take_in(bundle, closures);
        let smoky: Vec<RoomId> = thickness.rooms.keys().copied().collect();
        finder.take_in_smoke(bundle, thickness, &smoky);
        finder
    }

    /// To be called when the closures have changed.
    pub(super) fn take_in(&mut self, bundle: &Bundle, closures: &Closures) {
        let atlas = &*self.atlas;
        self.detours.update(bundle, atlas, &closures.obstacles);
        self.outlooks.take_in_hazards(Truth {
            bundle,
            atlas,
            closures,
        });
        self.trees.iter_mut().for_each(Trees::forget_obstacles);
    }

    /// To be called when the smoke of some rooms has changed. They must be in order.
    pub(super) fn take_in_smoke(
        &mut self,
        bundle: &Bundle,
        thickness: &Thickness,
        rooms: &[RoomId],
    ) {
        self.smoke
            .update(bundle, &self.atlas, thickness, rooms.iter().copied());
        self.outlooks.take_in_smoke(rooms);
        self.trees.iter_mut().for_each(Trees::forget_obstacles);
    }

    /// To be called when the sets of facts have been given new ids.
    pub(super) fn take_in_knowledge(
        &mut self,
        bundle: &Bundle,
        closures: &Closures,
        knowledge: &Knowledge,
    ) {
        let atlas = &*self.atlas;
        self.outlooks = Outlooks::new(
            Truth {
                bundle,
                atlas,
                closures,
            },
            knowledge,
        );
    }

    /// To be called after a census.
    pub(super) fn forget_queues(&mut self) {
        self.trees.iter_mut().for_each(Trees::forget_queues);
    }

    /// The view of someone who knows all.
    pub(super) fn view<'a>(
        &'a self,
        bundle: &'a Bundle,
        closures: &'a Closures,
        queues: &'a Queues,
    ) -> View<'a> {
        View {
            graph: Graph {
                bundle,
                atlas: &self.atlas,
                closures,
                detours: &self.detours,
                queues,
                smoke: &self.smoke,
                facts: None,
            },
            trees: &self.trees,
            outlooks: &self.outlooks,
            viewpoint: None,
            quest: Quest::Known,
        }
    }
}
