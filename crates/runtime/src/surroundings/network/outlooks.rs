//! The network as those see it who know only what they have seen. All here is scratch.
//!
//! People share as much of it as their facts allow: an *outlook* if all their facts are equal, a
//! *belief* if they know the same exits and obstacles, and a *layout* if they know of the same
//! things lying on the floor.

use super::atlas::{Atlas, DestinationId};
use super::closures::{Closable, Closures, MapObstacles};
use super::detours::Detours;
use super::facts::{Fact, Facts};
use super::graph::Regard;
use super::knowledge::{FactsId, Knowledge};
use super::search::SmallTree;
use crate::random::mix;
use crate::surroundings::obstruction::Conditions;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use throng_bundle::{Bundle, MapId, RoomId, Table};

throng_layers::ids! {
    struct BeliefId(u32);
    struct LayoutId(u32);
}

/// The searches for each destination. Each is made when first asked for.
#[derive(Default)]
pub(super) struct Searches(OnceLock<Table<DestinationId, [OnceLock<SmallTree>; 2]>>);

impl Searches {
    #[inline]
    pub(super) fn slot(
        &self,
        atlas: &Atlas,
        destination: DestinationId,
        regard: Regard,
    ) -> &OnceLock<SmallTree> {
        let empty = || {
            atlas
                .destinations
                .iter()
                .map(|_| Default::default())
                .collect()
        };
        &self.0.get_or_init(empty)[destination][usize::from(regard == Regard::Hazards)]
    }
}

struct Outlook {
    facts: Arc<Facts>,
    belief: BeliefId,
    exploring: Searches,
}

pub(super) struct Belief {
    pub facts: Facts,
    /// Its obstacles are left to the layout.
    pub closures: Closures,
    layout: LayoutId,
    pub searches: Searches,
}

pub(super) struct Layout {
    facts: Facts,
    /// It tells the layout from others, and is the same in a run that was resumed.
    pub mark: u64,
    pub detours: Detours,
}

/// All that follows from one set of facts.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<'a> {
    pub facts: &'a Facts,
    pub exploring: &'a Searches,
    pub belief: &'a Belief,
    pub layout: &'a Layout,
}

/// What outlooks are made from, apart from facts.
#[derive(Clone, Copy)]
pub(super) struct Truth<'a> {
    pub bundle: &'a Bundle,
    pub atlas: &'a Atlas,
    pub closures: &'a Closures,
}

#[derive(Default)]
pub(super) struct Outlooks {
    outlooks: Table<FactsId, Outlook>,
    ids: HashMap<Arc<Facts>, FactsId>,
    beliefs: Table<BeliefId, Belief>,
    belief_ids: HashMap<Facts, BeliefId>,
    layouts: Table<LayoutId, Layout>,
}

impl Outlooks {
    pub(super) fn new(truth: Truth, knowledge: &Knowledge) -> Outlooks {
        let mut outlooks = Outlooks::default();
        for facts in &knowledge.sets {
            outlooks.add(truth, facts.clone());
        }
        outlooks
    }

    #[inline]
    pub(super) fn get(&self, id: FactsId) -> Viewpoint<'_> {
        let outlook = &self.outlooks[id];
        let belief = &self.beliefs[outlook.belief];
        Viewpoint {
            facts: &outlook.facts,
            exploring: &outlook.exploring,
            belief,
            layout: &self.layouts[belief.layout],
        }
    }

    /// The id of a set of facts. It is added to `knowledge` if nobody has known just that.
    pub(super) fn id_of(
        &mut self,
        truth: Truth,
        knowledge: &mut Knowledge,
        facts: Facts,
    ) -> FactsId {
        self.ids.get(&facts).copied().unwrap_or_else(|| {
            let facts = Arc::new(facts);
            knowledge.sets.push(facts.clone());
            self.add(truth, facts)
        })
    }

    fn add(&mut self, truth: Truth, facts: Arc<Facts>) -> FactsId {
        let believed = facts.only(Fact::is_belief);
        let known = self.belief_ids.get(&believed).copied();
        let belief = known.unwrap_or_else(|| self.add_belief(truth, believed));
        let id = self.outlooks.push_and_get_key(Outlook {
            facts: facts.clone(),
            belief,
            exploring: Searches::default(),
        });
        self.ids.insert(facts, id);
        id
    }

    fn add_belief(&mut self, truth: Truth, facts: Facts) -> BeliefId {
        let mut closures = Closures::new(&truth.bundle.scenario);
        closures.is_changed = true;
        for fact in facts.obstacles() {
            if let Fact::Shut(closable) = fact {
                closures.openness.close(closable);
            }
        }
        let on_floor = facts.only(|fact| map_under(truth, fact).is_some());
        let known = self.layouts.position(|layout| layout.facts == on_floor);
        let layout =
            known.unwrap_or_else(|| self.layouts.push_and_get_key(Layout::new(truth, on_floor)));
        let id = self.beliefs.push_and_get_key(Belief {
            facts: facts.clone(),
            closures,
            layout,
            searches: Searches::default(),
        });
        self.belief_ids.insert(facts, id);
        id
    }

    /// To be called when the closures have changed. Whoever knows a hazard knows how it has grown.
    pub(super) fn take_in_hazards(&mut self, truth: Truth) {
        let is_hazard = |fact: Fact| matches!(fact, Fact::Hazard(_));
        for layout in &mut self.layouts {
            if layout.facts.iter().any(is_hazard) {
                layout.update(truth);
            }
        }
        self.forget_searches(is_hazard);
    }

    /// `rooms` are those whose smoke has changed, in order.
    pub(super) fn take_in_smoke(&mut self, rooms: &[RoomId]) {
        self.forget_searches(
            |fact| matches!(fact, Fact::Smoke(room) if rooms.binary_search(&room).is_ok()),
        );
    }

    /// Drops the searches that rest on an obstacle which has changed.
    fn forget_searches(&mut self, has_changed: impl Fn(Fact) -> bool) {
        for belief in &mut self.beliefs {
            if belief.facts.obstacles().any(&has_changed) {
                belief.searches = Searches::default();
            }
        }
        for outlook in &mut self.outlooks {
            if outlook.facts.obstacles().any(&has_changed) {
                outlook.exploring = Searches::default();
            }
        }
    }
}

/// The map on whose floor a fact puts something.
fn map_under(truth: Truth, fact: Fact) -> Option<MapId> {
    let obstacles = &truth.bundle.scenario.obstacles;
    match fact {
        Fact::Hazard(hazard) => Some(obstacles.hazards[hazard].map),
        Fact::Shut(Closable::Door(door)) if !truth.atlas.closes_cleanly[door] => {
            Some(obstacles.doors[door].map)
        }
        _ => None,
    }
}

impl Layout {
    fn new(truth: Truth, facts: Facts) -> Layout {
        let mark = facts.iter().fold(1, |mark, fact| match fact {
            Fact::Hazard(hazard) => mix(mix(mark, 0), hazard.0.into()),
            Fact::Shut(Closable::Door(door)) => mix(mix(mark, 1), door.0.into()),
            _ => mark,
        });
        let mut layout = Layout {
            facts,
            mark,
            detours: Detours::default(),
        };
        layout.update(truth);
        layout
    }

    fn update(&mut self, truth: Truth) {
        let mut maps: Vec<MapId> = self
            .facts
            .iter()
            .filter_map(|fact| map_under(truth, fact))
            .collect();
        maps.sort_unstable();
        maps.dedup();
        let obstacles: Vec<_> = maps
            .into_iter()
            .map(|map| self.obstacles_on(truth, map))
            .collect();
        // None is kept, since a resumed run could not tell when it had been made.
        self.detours = Detours::default();
        self.detours.update(truth.bundle, truth.atlas, &obstacles);
    }

    fn obstacles_on(&self, truth: Truth, map: MapId) -> MapObstacles {
        let mut believed = MapObstacles {
            map,
            conditions: Conditions::clear(map),
            hazards: Table::new(),
        };
        for fact in self
            .facts
            .iter()
            .filter(|&fact| map_under(truth, fact) == Some(map))
        {
            if let Fact::Shut(Closable::Door(door)) = fact {
                believed.conditions.closed.push(door);
            }
        }
        if let Some(real) = truth.closures.obstacles.iter().find(|real| real.map == map) {
            let hazards = real.conditions.hazards.iter();
            let known = hazards.filter(|(id, _)| self.facts.holds(Fact::Hazard(*id)));
            believed.conditions.hazards = known.copied().collect();
            believed.hazards = real.hazards.clone();
        }
        believed
    }
}
