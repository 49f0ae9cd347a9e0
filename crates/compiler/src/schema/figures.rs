//! The figures of a run's summary that `expect` can read.

use super::units::Dimension;

/// What a figure belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Owner {
    Run,
    Agents,
    Goal,
    Service,
    Stairs,
    Lift,
    Line,
    Area,
    /// A map or a room.
    Place,
    Map,
    /// A door, a flight or a stairwell.
    Passage,
    Type,
    Journey,
    Hydraulic,
}

impl Owner {
    /// What stands before its figures' names in the summary, where `*` is any name.
    fn prefixes(self) -> &'static [&'static str] {
        match self {
            Owner::Run => &[""],
            Owner::Agents => &["agents."],
            Owner::Goal | Owner::Service => &["goals.*."],
            Owner::Stairs => &["stairs.*."],
            Owner::Lift => &["lifts.*."],
            Owner::Line | Owner::Area => &["measures.*."],
            Owner::Place => &["maps.*.", "rooms.*."],
            Owner::Map => &["maps.*."],
            Owner::Passage => &["doors.*.", "stairs.*."],
            Owner::Type => &["types.*."],
            Owner::Journey => &["journeys.*."],
            Owner::Hydraulic => &["hydraulic."],
        }
    }
}

pub(crate) struct FigureKind {
    pub owner: Owner,
    pub name: &'static str,
    pub dimension: Dimension,
    pub help: &'static str,
}

const fn figure(
    owner: Owner,
    name: &'static str,
    dimension: Dimension,
    help: &'static str,
) -> FigureKind {
    FigureKind {
        owner,
        name,
        dimension,
        help,
    }
}

/// Where two things of one name have the same figure, the one that stands first here is meant.
pub(crate) const FIGURES: &[FigureKind] = &[
    figure(
        Owner::Run,
        "evacuation_time",
        Dimension::TIME,
        "When the last person left; unknown while anyone remains or is due.",
    ),
    figure(
        Owner::Run,
        "simulated_time",
        Dimension::TIME,
        "When the run ended.",
    ),
    figure(
        Owner::Run,
        "max_pressure",
        Dimension::STIFFNESS,
        "Under `social_force`: the greatest crowd pressure on anyone.",
    ),
    figure(
        Owner::Run,
        "max_dose",
        Dimension::NONE,
        "The greatest fractional effective dose of smoke that anyone had.",
    ),
    figure(
        Owner::Run,
        "min_margin",
        Dimension::TIME,
        "With smoke: the least time between the last person in a place and its becoming untenable.",
    ),
    figure(
        Owner::Agents,
        "spawned",
        Dimension::NONE,
        "People who entered.",
    ),
    figure(Owner::Agents, "left", Dimension::NONE, "People who left."),
    figure(
        Owner::Agents,
        "remaining",
        Dimension::NONE,
        "People still there at the end, apart from casualties.",
    ),
    figure(
        Owner::Agents,
        "casualties",
        Dimension::NONE,
        "People caught by a lethal hazard, or incapacitated by smoke.",
    ),
    figure(
        Owner::Agents,
        "incapacitated",
        Dimension::NONE,
        "The casualties who had the dose of smoke that incapacitates.",
    ),
    figure(
        Owner::Agents,
        "stuck",
        Dimension::NONE,
        "Those remaining who make no progress, and neither wait nor queue.",
    ),
    figure(
        Owner::Agents,
        "cut_off",
        Dimension::NONE,
        "Those remaining whom a door or a hazard leaves no way.",
    ),
    figure(
        Owner::Goal,
        "arrivals",
        Dimension::NONE,
        "Arrivals at the goal; at a service point, people served.",
    ),
    figure(
        Owner::Service,
        "mean_wait",
        Dimension::TIME,
        "From joining the line to being called, over those who were called.",
    ),
    figure(
        Owner::Service,
        "max_wait",
        Dimension::TIME,
        "The longest such wait.",
    ),
    figure(
        Owner::Service,
        "mean_service",
        Dimension::TIME,
        "From being called to being done, with the walk to the server.",
    ),
    figure(
        Owner::Service,
        "max_queue",
        Dimension::NONE,
        "The most people in line.",
    ),
    figure(
        Owner::Stairs,
        "up",
        Dimension::NONE,
        "People who went all the way from its `bottom` to its `top`.",
    ),
    figure(
        Owner::Stairs,
        "down",
        Dimension::NONE,
        "The same the other way.",
    ),
    figure(
        Owner::Stairs,
        "held",
        Dimension::TIME,
        "Of an escalator: how long people were kept from stepping on, for want of room on its landing.",
    ),
    figure(
        Owner::Stairs,
        "stopped",
        Dimension::TIME,
        "Of an escalator: how long its belt was stopped, because riders could not step off.",
    ),
    figure(
        Owner::Lift,
        "trips",
        Dimension::NONE,
        "Departures with someone aboard.",
    ),
    figure(
        Owner::Lift,
        "carried",
        Dimension::NONE,
        "People who rode it and got out.",
    ),
    figure(
        Owner::Lift,
        "mean_wait",
        Dimension::TIME,
        "From joining the queue to stepping in, over those who got in.",
    ),
    figure(
        Owner::Lift,
        "max_wait",
        Dimension::TIME,
        "The longest such wait.",
    ),
    figure(
        Owner::Line,
        "crossings",
        Dimension::NONE,
        "People who crossed the line.",
    ),
    figure(
        Owner::Line,
        "first",
        Dimension::TIME,
        "The time of the first crossing.",
    ),
    figure(
        Owner::Line,
        "last",
        Dimension::TIME,
        "The time of the last crossing.",
    ),
    figure(
        Owner::Line,
        "flow",
        Dimension::RATE,
        "(crossings - 1) / (last - first).",
    ),
    figure(
        Owner::Area,
        "mean_density",
        Dimension::DENSITY,
        "People per square metre, averaged over time.",
    ),
    figure(
        Owner::Area,
        "max_density",
        Dimension::DENSITY,
        "The highest density at any step.",
    ),
    figure(
        Owner::Area,
        "mean_speed",
        Dimension::SPEED,
        "The speed of those inside, averaged over people and time.",
    ),
    figure(
        Owner::Place,
        "area",
        Dimension::AREA,
        "Of a map or a room: its walkable area.",
    ),
    figure(
        Owner::Place,
        "people",
        Dimension::NONE,
        "People who began there.",
    ),
    figure(
        Owner::Place,
        "cleared",
        Dimension::TIME,
        "When the last person left it; unknown if someone is still there, casualties too, or nobody ever was.",
    ),
    figure(
        Owner::Place,
        "max_density",
        Dimension::DENSITY,
        "The most people there at once, over its area.",
    ),
    figure(
        Owner::Map,
        "vacated",
        Dimension::TIME,
        "When the last of those who began on it had left it. Others may pass over its landings later.",
    ),
    figure(
        Owner::Map,
        "max_clearing",
        Dimension::TIME,
        "The longest that a crowd which came together, as off a train, took to leave it.",
    ),
    figure(
        Owner::Passage,
        "width",
        Dimension::LENGTH,
        "Of a door, a flight or a stairwell: its clear width.",
    ),
    figure(
        Owner::Passage,
        "crossings",
        Dimension::NONE,
        "How often someone passed it.",
    ),
    figure(
        Owner::Passage,
        "first",
        Dimension::TIME,
        "When the first was through.",
    ),
    figure(
        Owner::Passage,
        "last",
        Dimension::TIME,
        "When the last was through.",
    ),
    figure(
        Owner::Passage,
        "flow",
        Dimension::RATE,
        "(crossings - 1) / (last - first).",
    ),
    figure(
        Owner::Passage,
        "mean_wait",
        Dimension::TIME,
        "The time lost to other people since the door or flight before it.",
    ),
    figure(
        Owner::Passage,
        "max_wait",
        Dimension::TIME,
        "The longest such wait.",
    ),
    figure(
        Owner::Passage,
        "max_queue",
        Dimension::NONE,
        "The most people at once who would have been through, had they lost no time.",
    ),
    figure(
        Owner::Type,
        "spawned",
        Dimension::NONE,
        "People of the type who entered.",
    ),
    figure(Owner::Type, "left", Dimension::NONE, "Those who left."),
    figure(
        Owner::Type,
        "last_left",
        Dimension::TIME,
        "When the last of those left.",
    ),
    figure(
        Owner::Type,
        "mean_time",
        Dimension::TIME,
        "From appearing to leaving.",
    ),
    figure(
        Owner::Journey,
        "people",
        Dimension::NONE,
        "People who began at one place and left at the other.",
    ),
    figure(
        Owner::Journey,
        "mean_time",
        Dimension::TIME,
        "From appearing to leaving.",
    ),
    figure(
        Owner::Journey,
        "p95_time",
        Dimension::TIME,
        "The time within which 95% of them did so.",
    ),
    figure(
        Owner::Journey,
        "mean_delay",
        Dimension::TIME,
        "The time that they lost to other people, and in waits for lifts and servers.",
    ),
    figure(
        Owner::Hydraulic,
        "evacuation_time",
        Dimension::TIME,
        "The evacuation time by the SFPE hydraulic method.",
    ),
];

/// The figures of a scenario's summary that have a unit: their keys with dots between, where `*` is
/// any name.
pub fn units(scenario: &throng_bundle::Scenario) -> Vec<(String, String)> {
    let own = FIGURES.iter().flat_map(|figure| {
        let prefixes = figure.owner.prefixes().iter();
        prefixes.map(|prefix| {
            (
                format!("{prefix}{}", figure.name),
                figure.dimension.symbol(),
            )
        })
    });
    let variables = scenario
        .program
        .globals
        .iter()
        .map(|global| (format!("vars.{}", global.name), global.unit.clone()));
    own.chain(variables)
        .chain([("states.*".to_owned(), "s".to_owned())])
        .filter(|(_, unit)| !unit.is_empty())
        .collect()
}
