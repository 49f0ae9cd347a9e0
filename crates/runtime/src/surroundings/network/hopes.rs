//! Where the ways of someone who knows only what they have seen can end: at the exits that they
//! know, or while they explore at whatever they have not tried yet.

use super::atlas::{DestinationId, PartEnd};
use super::exits::ExitId;
use super::facts::{Fact, Facts, Mark};
use super::graph::{Graph, ToGo};
use throng_bundle::{MapId, OpeningKind, RoomId};

/// The seconds that an explorer guesses are left beyond an opening that they have seen. Beyond one
/// that they saw someone make for, they guess none.
const UNTRIED: f32 = 30.0;
/// The same for whatever lies in a part of a room that they have not seen.
const UNSEEN: f32 = 45.0;
/// They guess so many more for each metre that it leaves them above or below the exits.
const PER_METRE_OF_HEIGHT: f32 = 20.0;
/// And so many more for a lift.
const BY_LIFT: f32 = 60.0;

/// What someone makes for.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) enum Quest {
    /// A goal that they know the way to.
    #[default]
    Known,
    /// The best place to look for one, by way of the rooms that they have explored.
    Explore,
}

impl Quest {
    /// The doubt about a part of an exit, unless no way of this quest ends there.
    pub(super) fn doubt_at(self, facts: &Facts, end: &PartEnd) -> Option<f32> {
        let known = facts.doubt_of(Mark::Part(end.part));
        match self {
            Quest::Known => known,
            Quest::Explore => facts
                .holds(Fact::Explored(end.room))
                .then(|| known.unwrap_or(UNSEEN)),
        }
    }
}

impl Graph<'_> {
    /// The exits that lead from what someone has explored to what they have not, each with their
    /// guess at the rest of the way.
    pub(super) fn frontier(
        &self,
        destination: DestinationId,
        facts: &Facts,
    ) -> Vec<(ExitId, ToGo)> {
        let scenario = self.scenario();
        let explored = facts.iter().filter_map(|fact| match fact {
            Fact::Explored(room) => Some(room),
            _ => None,
        });
        let is_new = |room: RoomId| !facts.holds(Fact::Explored(room));
        let mut frontier = Vec::new();
        for &exit in explored.flat_map(|room| &self.atlas.exits[room]) {
            let guess = if facts.holds(Fact::Lead(exit)) {
                0.0
            } else if facts.holds(Fact::Saw(exit.opening_id())) {
                UNTRIED
            } else {
                UNSEEN
            };
            let mut add = |last: ExitId, guess: f32| {
                if is_new(last.room_after(scenario)) {
                    let height = self.height_from(destination, self.floor_beyond(last));
                    frontier.push((last, ToGo::doubted(guess + PER_METRE_OF_HEIGHT * height)));
                }
            };
            match exit.opening(scenario).kind {
                OpeningKind::Lift { lift, .. } => {
                    for &landing in self.atlas.landings[lift].iter().flatten() {
                        add(
                            ExitId::out_of_first_room(landing).reversed(),
                            guess + BY_LIFT,
                        );
                    }
                }
                _ => add(exit, guess),
            }
        }
        frontier
    }

    /// The floor that an exit leads to. For the way onto a flight it is the one at its other end.
    fn floor_beyond(&self, exit: ExitId) -> MapId {
        let scenario = self.scenario();
        match exit.opening(scenario).kind {
            OpeningKind::Stairs { stairs, is_top } if exit.leaves_first_room() => {
                scenario.stairs[stairs].portals[2 * usize::from(!is_top)]
                    .from
                    .map
            }
            _ => scenario.network.rooms[exit.room_after(scenario)].map,
        }
    }

    /// The metres by which a floor lies above or below a goal.
    fn height_from(&self, destination: DestinationId, floor: MapId) -> f32 {
        let scenario = self.scenario();
        let goals = scenario.routes[self.atlas.destinations[destination].route].map;
        (scenario.maps[floor].elevation - scenario.maps[goals].elevation).abs() as f32
    }
}
