//! Whether and how soon someone can reach a goal, and whether they must look for it.

use super::facts::Mark;
use super::graph::{Regard, USUAL_SPEED};
use super::hopes::Quest;
use super::view::{Standpoint, View, Way};

/// Smoke makes no goal count for more than so many metres or seconds more.
const MOST_AVERSION: f32 = 4e5;
/// The smoke on the way to someone's present goal counts for only this share.
const LOYALTY: f32 = 0.6;

/// Whether and how soon a goal can be reached.
#[derive(Clone, Copy)]
pub(crate) enum Reach {
    /// Both figures count for more if the way is strange or leads through smoke that is too thick.
    Open { metres: f32, seconds: f32 },
    /// They know no way to it, but have somewhere left to look. The seconds are a guess.
    Unknown { seconds: f32 },
    /// Only once something has opened.
    BehindDoors { metres: f32 },
    /// Hazards leave no way.
    Cut,
}

/// What someone wants to know of a goal.
#[derive(Clone, Copy)]
pub(crate) struct Enquiry {
    /// The seconds are worked out only for a speed.
    pub speed: Option<f32>,
    /// They make for it now.
    pub is_current: bool,
}

impl<'a> View<'a> {
    pub(super) fn reach(&self, from: Standpoint, enquiry: Enquiry) -> Reach {
        let metres = |way: &Way| way.walk + way.beyond;
        let share = if enquiry.is_current { LOYALTY } else { 1.0 };
        let mut shortest = f32::INFINITY;
        let mut seconds = f32::INFINITY;
        for way in self.ways(from, Regard::Closures) {
            let aversion = share * way.aversion;
            let aversion = aversion / (1.0 + aversion / MOST_AVERSION);
            shortest = shortest.min(metres(&way) + way.doubt * USUAL_SPEED + aversion);
            let more = way.doubt + aversion;
            if enquiry.speed.is_some() && way.free_time + more < seconds {
                seconds = seconds.min(self.with_queues(from, way, 0).time + more);
            }
        }
        if shortest.is_finite() {
            return Reach::Open {
                metres: shortest,
                seconds,
            };
        }
        let exploring = self.exploring(from.destination);
        let hope = exploring.filter(|view| view.has_unknown_part(from));
        if let Some(way) = hope.and_then(|view| view.best(from, Regard::Closures)) {
            return Reach::Unknown {
                seconds: way.free_time + way.doubt,
            };
        }
        let through_doors = |view: View| {
            let ways = view.ways(from, Regard::Hazards);
            ways.map(|way| metres(&way)).reduce(f32::min)
        };
        let behind = through_doors(*self).or_else(|| through_doors(exploring?));
        behind.map_or(Reach::Cut, |metres| Reach::BehindDoors { metres })
    }

    fn has_unknown_part(&self, from: Standpoint) -> bool {
        let is_unknown = |part| {
            self.graph
                .facts
                .is_some_and(|facts| facts.source_of(part).is_none())
        };
        let mut ends = self.part_ends(from.destination).iter();
        ends.any(|end| is_unknown(Mark::Part(end.part)))
    }

    /// The way that is best with nobody in it.
    pub(super) fn best(&self, from: Standpoint, regard: Regard) -> Option<Way> {
        self.ways(from, regard)
            .min_by(|a, b| a.free_cost().total_cmp(&b.free_cost()))
    }

    /// The view by which someone chooses who was on this quest until now.
    ///
    /// They explore if they know no open way, or only one through smoke that is too thick while
    /// there is clear air left to search.
    #[inline]
    pub(super) fn for_choosing(self, from: Standpoint, quest: Quest) -> View<'a> {
        let Some(exploring) = self.exploring(from.destination) else {
            return self;
        };
        let known = self.best(from, Regard::Closures);
        if known.is_some_and(|way| way.aversion == 0.0) {
            return self;
        }
        let explores = match (known, exploring.best(from, Regard::Closures)) {
            // An explorer does not give up because they have brushed the smoke.
            (Some(known), Some(new)) if quest == Quest::Explore => {
                new.aversion < 0.5 * known.aversion
            }
            (Some(_), Some(new)) => new.aversion == 0.0,
            (Some(_), None) => false,
            (None, Some(_)) => true,
            (None, None) => self.best(from, Regard::Hazards).is_none(),
        };
        if explores { exploring } else { self }
    }
}
