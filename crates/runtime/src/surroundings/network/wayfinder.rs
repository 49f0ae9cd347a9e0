//! What wayfinding reads and writes at one instant. The modules after this one add its work to
//! [`Wayfinder`].

use super::atlas::DestinationId;
use super::census::Findings;
use super::exits::ExitId;
use super::finder::Finder;
use super::looking::LookScratch;
use super::state::Wayfinding;
use super::veer::Hindrance;
use super::view::{Flow, Way};
use crate::clock::Clock;
use crate::column::Row;
use crate::event::Event;
use crate::people::People;
use crate::surroundings::smoke::SmokeState;
use throng_bundle::{Bundle, Table};

#[derive(Default)]
pub(crate) struct WayfindingScratch {
    pub(super) findings: Vec<Findings>,
    /// Those who must choose, each with their millimetres to go.
    pub(super) due: Vec<(u32, Row)>,
    pub(super) ways: Vec<Way>,
    /// Empty between censuses.
    pub(super) flows: Table<DestinationId, Table<ExitId, Flow>>,
    pub(super) hindrance: Hindrance,
    pub looks: LookScratch,
}

/// Wayfinding at one instant.
pub(crate) struct Wayfinder<'a> {
    pub bundle: &'a Bundle,
    pub clock: Clock,
    pub state: &'a mut Wayfinding,
    pub finder: Option<&'a mut Finder>,
    pub scratch: &'a mut WayfindingScratch,
    pub smoke: Option<&'a SmokeState>,
    pub people: &'a mut People,
    pub events: &'a mut Vec<Event>,
}
