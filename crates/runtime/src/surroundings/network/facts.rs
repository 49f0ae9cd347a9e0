//! What one person knows, as a sorted set of facts.

use super::closures::{Closable, Openness};
use super::exits::{ExitId, PartId};
use serde::{Deserialize, Serialize};
use throng_bundle::{HazardId, OpeningId, RoomId, SignId};

/// The seconds that a way out counts for more if it has only been seen, by how attached someone is
/// to what they know. People are spread evenly over these.
pub(super) const DOUBTS: [f32; 4] = [0.0, 8.0, 16.0, 32.0];

/// A piece of a way out. Both the part and the entry that leads to it must be known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) enum Mark {
    Part(PartId),
    /// The way into a room that holds a part.
    Entry(ExitId),
}

/// How someone came to know a way out. What they trust most comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) enum Source {
    Familiar,
    /// By a sign, or by others who made for it.
    Shown,
    Seen,
}

/// They sort in this order: obstacles, the rest of the beliefs, and then what was met on the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) enum Fact {
    Hazard(HazardId),
    /// It may have opened since.
    Shut(Closable),
    Smoke(RoomId),
    /// A place in [`DOUBTS`].
    Attachment(u8),
    Knows(Mark, Source),
    /// They have been in it, or have seen that it leads nowhere.
    Explored(RoomId),
    Saw(OpeningId),
    /// They saw someone make for it who knew the way.
    Lead(ExitId),
    Read(SignId),
}

impl Fact {
    pub(super) fn is_obstacle(self) -> bool {
        self < Fact::Attachment(0)
    }

    /// Only what still holds is passed on, so that old news does not go round.
    pub(super) fn still_holds(self, openness: &Openness) -> bool {
        !matches!(self, Fact::Shut(closable) if openness.is_open(closable))
    }

    /// Whether the ways to known goals depend on it.
    pub(super) fn is_belief(self) -> bool {
        self < Fact::Explored(RoomId(0))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Facts(Vec<Fact>);

impl Facts {
    pub(super) fn iter(&self) -> impl Iterator<Item = Fact> {
        self.0.iter().copied()
    }

    pub(super) fn obstacles(&self) -> impl Iterator<Item = Fact> {
        self.iter().take_while(|fact| fact.is_obstacle())
    }

    pub(super) fn beliefs(&self) -> impl Iterator<Item = Fact> {
        self.iter().take_while(|fact| fact.is_belief())
    }

    pub(super) fn only(&self, is_kept: impl Fn(Fact) -> bool) -> Facts {
        Facts(self.iter().filter(|&fact| is_kept(fact)).collect())
    }

    /// The first fact that does not sort before this one.
    #[inline]
    fn first_from(&self, least: Fact) -> Option<Fact> {
        let place = self.0.partition_point(|&fact| fact < least);
        self.0.get(place).copied()
    }

    #[inline]
    pub(super) fn source_of(&self, mark: Mark) -> Option<Source> {
        match self.first_from(Fact::Knows(mark, Source::Familiar))? {
            Fact::Knows(found, source) if found == mark => Some(source),
            _ => None,
        }
    }

    /// Whether a fact would be no news.
    #[inline]
    pub(super) fn holds(&self, fact: Fact) -> bool {
        match fact {
            Fact::Knows(mark, source) => self.source_of(mark).is_some_and(|known| known <= source),
            _ => self.0.binary_search(&fact).is_ok(),
        }
    }

    pub(super) fn insert(&mut self, fact: Fact) {
        if self.holds(fact) {
            return;
        }
        if let Fact::Knows(mark, _) = fact
            && let Some(lesser) = self.source_of(mark)
        {
            self.remove(Fact::Knows(mark, lesser));
        }
        let place = self.0.partition_point(|&other| other < fact);
        self.0.insert(place, fact);
    }

    pub(super) fn remove(&mut self, fact: Fact) {
        self.0.retain(|&other| other != fact);
    }

    /// The seconds that a way out counts for more than it takes. None if it is not known.
    pub(super) fn doubt_of(&self, mark: Mark) -> Option<f32> {
        let most = match self.first_from(Fact::Attachment(0)) {
            Some(Fact::Attachment(place)) => DOUBTS[usize::from(place)],
            _ => 0.0,
        };
        Some(match self.source_of(mark)? {
            Source::Familiar => 0.0,
            Source::Shown => 0.5 * most,
            Source::Seen => most,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_most_trusted_source_of_a_way_out_is_kept() {
        let [first, second] = [0, 1].map(|part| Mark::Part(PartId(part)));
        let mut facts = Facts::default();
        facts.insert(Fact::Attachment(2));
        for source in [Source::Seen, Source::Shown, Source::Seen] {
            facts.insert(Fact::Knows(second, source));
        }
        assert_eq!(facts.iter().count(), 2);
        assert_eq!(facts.doubt_of(second), Some(DOUBTS[2] / 2.0));
        assert_eq!(facts.doubt_of(first), None);
    }
}
