//! What is assumed of the building: its stairs, lifts, doors and hazards.

use super::Alike;
use super::draws::constant;
use crate::names::Names;
use crate::words::{clipped, counted, duration, listed, number};
use throng_bundle::{Expr, Scenario, StairSpeed, Stairs, Users};

fn rounded(metres: f32) -> String {
    number((f64::from(metres) * 100.0).round() / 100.0)
}

/// Who may use something, and when.
fn access(scenario: &Scenario, users: &Users, open: Option<&Expr>) -> Vec<String> {
    let mut limits = Vec::new();
    if let Some(types) = &users.0 {
        let names = types
            .iter()
            .map(|&id| clipped(&scenario.agents[id].name, 40));
        limits.push(format!("only for {}", listed(&names.collect::<Vec<_>>())));
    }
    match open.map(constant) {
        Some(None) => limits.push("open when the script says".to_owned()),
        Some(Some(0.0)) => limits.push("closed throughout".to_owned()),
        _ => {}
    }
    limits
}

fn flight(scenario: &Scenario, stairs: &Stairs) -> String {
    let [up, down] = stairs.speeds.map(|speed| match speed {
        StairSpeed::Share(share) => format!("{:.0}% of their level speed", 100.0 * share),
        StairSpeed::Fixed(speed) => format!("{} m/s", rounded(speed)),
    });
    let mut parts = vec![format!("{} m wide", rounded(stairs.portals[0].width))];
    parts.push(if stairs.belt == 0.0 {
        format!("people go down at {down} and up at {up}")
    } else {
        let way = if (stairs.belt > 0.0) == (stairs.rise >= 0.0) {
            "up"
        } else {
            "down"
        };
        format!("it runs {way} at {} m/s", rounded(stairs.belt.abs()))
    });
    parts.extend(access(scenario, &stairs.users, stairs.open.as_ref()));
    parts.join("; ")
}

pub(super) fn floors(names: Names) -> Vec<String> {
    let floors = &names.places.floors;
    let areas = floors
        .iter()
        .map(|&map| names.bundle.terrains[map].outline.area());
    let area = number(areas.sum::<f64>().round());
    vec![format!(
        "{}, with {area} m² to walk on.",
        counted(floors.len() as u64, "floor", "floors")
    )]
}

pub(super) fn stairs(names: Names) -> Vec<String> {
    let scenario = &names.bundle.scenario;
    let mut alike = Alike::default();
    for stairway in &names.places.stairways {
        let mut kinds = Alike::default();
        for &id in &stairway.flights {
            kinds.add(flight(scenario, &scenario.stairs[id]), ());
        }
        let name = names.stairway(stairway);
        let name = if kinds.len() > 1 {
            format!("part of {name}")
        } else {
            name
        };
        for kind in kinds.lines(|kind, _| kind.to_owned()) {
            alike.add(kind, name.clone());
        }
    }
    alike.lines(|kind, names| super::sentence(&format!("{}: {kind}", listed(names))))
}

pub(super) fn lifts(scenario: &Scenario) -> Vec<String> {
    let mut alike = Alike::default();
    for lift in &scenario.lifts {
        let mut parts = vec![
            format!("{} places, at {} m/s", lift.capacity, rounded(lift.speed)),
            format!(
                "doors take {}, and each person {} to get in or out",
                duration(lift.door_time.into()),
                duration(lift.transfer_time.into())
            ),
        ];
        parts.extend(access(scenario, &lift.users, Some(&lift.open)));
        alike.add(parts.join("; "), clipped(&lift.name, 40));
    }
    alike.lines(|kind, names| format!("{}: {kind}.", listed(names)))
}

/// Those that are anything but an open doorway.
pub(super) fn doors(scenario: &Scenario) -> Vec<String> {
    let mut alike = Alike::default();
    for door in &scenario.obstacles.doors {
        let mut limits = access(scenario, &door.users, Some(&door.open));
        let flow = door.max_flow.map(|flow| number(60.0 * flow));
        limits.extend(flow.map(|flow| format!("at most {flow} people a minute")));
        limits.extend(door.one_way.map(|_| "one way only".to_owned()));
        if !limits.is_empty() {
            alike.add(limits.join("; "), clipped(&door.name, 40));
        }
    }
    alike.lines(|limits, names| format!("{}: {limits}.", listed(names)))
}

pub(super) fn hazards(scenario: &Scenario) -> Vec<String> {
    let mut alike = Alike::default();
    for hazard in &scenario.obstacles.hazards {
        let effect = if hazard.lethal {
            "people keep away, and anyone caught in it is a casualty"
        } else {
            "people keep away"
        };
        alike.add(effect.to_owned(), clipped(&hazard.name, 40));
    }
    alike.lines(|effect, names| format!("{}: {effect}.", listed(names)))
}
