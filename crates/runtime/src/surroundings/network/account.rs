//! What one person knows, in the terms of the scenario, for `throng explain`.

use super::closures::Closable;
use super::facts::{Fact, Mark, Source};
use super::finder::Finder;
use super::hopes::Quest;
use super::state::Wayfinding;
use crate::column::Row;
use throng_bundle::{GoalId, Scenario};

/// One part of an exit that someone knows.
#[derive(Clone, Debug)]
pub struct KnownExit {
    pub goal: GoalId,
    /// The middle of the part's bounds, in the script's coordinates.
    pub at: [f64; 2],
    /// "familiar", "shown" or "seen".
    pub source: &'static str,
}

/// What someone with `knows: seen` knows. The texts are names.
#[derive(Clone, Debug, Default)]
pub struct Known {
    pub exits: Vec<KnownExit>,
    /// The doors, flights and lifts that they take to be shut.
    pub shut: Vec<String>,
    pub hazards: Vec<String>,
    pub smoky_rooms: Vec<String>,
    pub signs_read: usize,
    pub rooms_explored: usize,
    /// They are looking for a way out.
    pub explores: bool,
}

impl Wayfinding {
    /// None if they know all.
    pub(crate) fn known_to(&self, scenario: &Scenario, finder: &Finder, row: Row) -> Option<Known> {
        let mut known = Known {
            explores: self.journeys.as_ref()?[row].quest == Quest::Explore,
            ..Known::default()
        };
        for fact in self.knowledge.as_ref()?.facts_of(row)?.iter() {
            match fact {
                Fact::Knows(Mark::Part(part), source) => {
                    let part = &finder.atlas.parts[part];
                    let bounds = part.area.bounds();
                    known.exits.push(KnownExit {
                        goal: part.goal,
                        at: scenario.maps[part.map].to_world((bounds.min + bounds.max) * 0.5),
                        source: match source {
                            Source::Familiar => "familiar",
                            Source::Shown => "shown",
                            Source::Seen => "seen",
                        },
                    });
                }
                Fact::Shut(closable) => known.shut.push(name_of(scenario, closable).to_owned()),
                Fact::Hazard(id) => known
                    .hazards
                    .push(scenario.obstacles.hazards[id].name.clone()),
                Fact::Smoke(room) => known
                    .smoky_rooms
                    .push(scenario.network.rooms[room].name.clone()),
                Fact::Read(_) => known.signs_read += 1,
                Fact::Explored(_) => known.rooms_explored += 1,
                Fact::Knows(Mark::Entry(_), _)
                | Fact::Attachment(_)
                | Fact::Saw(_)
                | Fact::Lead(_) => {}
            }
        }
        Some(known)
    }
}

fn name_of(scenario: &Scenario, closable: Closable) -> &str {
    match closable {
        Closable::Door(door) => &scenario.obstacles.doors[door].name,
        Closable::Stairs(stairs) => &scenario.maps[scenario.stairs[stairs].map].name,
        Closable::Lift(lift) => &scenario.lifts[lift].name,
    }
}
