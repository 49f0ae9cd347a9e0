//! What a run assumes of smoke.

use crate::smoke::section::limits;
use crate::words::{clipped, duration, listed, number};
use throng_bundle::{Scenario, SpeedLaw};

/// So many names are listed.
const MOST_NAMES: usize = 6;

fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMES);
    let mut names: Vec<String> = names
        .take(MOST_NAMES)
        .map(|name| clipped(name, 40))
        .collect();
    names.extend((more > 0).then(|| format!("{more} more")));
    listed(&names)
}

pub(super) fn smoke(scenario: &Scenario) -> Vec<String> {
    let Some(smoke) = &scenario.smoke else {
        return Vec::new();
    };
    let mut lines = Vec::new();
    for fire in smoke.fires.iter().take(MOST_NAMES) {
        let name = clipped(&fire.name, 40);
        let end = duration(fire.end.max(0.0));
        lines.push(format!(
            "{name} is read from FDS at head height, until {end} into the run."
        ));
    }
    if !smoke.hazes.is_empty() {
        let names = some_of(smoke.hazes.iter().map(|haze| &haze.name));
        lines.push(format!(
            "Written by hand, and not computed from a fire: {names}."
        ));
    }
    let tenability = &smoke.tenability;
    let slowing = match tenability.speed_law {
        SpeedLaw::Frantzich => "Smoke slows people as Frantzich and Nilsson found.",
        SpeedLaw::Fridolf => "Smoke slows people as Fridolf and others found.",
        SpeedLaw::Unslowed => "Smoke slows nobody.",
    };
    lines.push(limits(tenability));
    let avoid = number(tenability.avoid.into());
    lines.push(format!(
        "{slowing} From {avoid} /m they go through it only if no other way is left."
    ));
    lines.push(format!(
        "A dose of {} incapacitates. It counts CO, CO₂ and want of oxygen, and not heat, HCN or irritants.",
        number(tenability.dose.into())
    ));
    lines
}
