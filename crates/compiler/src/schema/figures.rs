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
        "People caught by a lethal hazard.",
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
];

/// The figures of a scenario's summary that have a unit: their keys with dots between, where `*` is
/// any name.
pub fn units(scenario: &throng_bundle::Scenario) -> Vec<(String, String)> {
    let own = FIGURES.iter().map(|figure| {
        let group = match figure.owner {
            Owner::Run => "",
            Owner::Agents => "agents.",
            Owner::Goal | Owner::Service => "goals.*.",
            Owner::Stairs => "stairs.*.",
            Owner::Lift => "lifts.*.",
            Owner::Line | Owner::Area => "measures.*.",
        };
        (format!("{group}{}", figure.name), figure.dimension.symbol())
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
