//! Tells an author what an FDS run leaves out: floor, quantities and time.

use super::cover::{Choice, FLOOR_REACH, is_floor};
use super::fires::WrittenFire;
use crate::check::Checker;
use crate::context::Checked;
use crate::read::fds::digest::Contents;
use crate::read::fds::level::Level;
use crate::read::fds::quantity::meaning_of;
use crate::region::describe;
use std::collections::BTreeSet;
use throng_bundle::{AirQuantity, Bundle, MapId};
use throng_syntax::listed;

/// A map with less than this share covered gets a warning.
const WELL_COVERED: f64 = 0.98;
/// A floor whose slice is further than this from head height gets a warning, in metres.
const NEAR_HEAD: f64 = 0.75;
const MOST_NAMED: usize = 5;

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

/// The first few, with commas between.
fn some_of(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED {
        let more = format!("and {} more", items.len() - MOST_NAMED);
        items.truncate(MOST_NAMED);
        items.push(more);
    }
    items.join(", ")
}

/// The error for a run that gives no map anything.
fn refuse(checker: &mut Checker, fire: &WrittenFire, bundle: &Bundle) -> Checked<()> {
    let case = &fire.case;
    let [east, north, up] = fire.placing.offset;
    let first = &bundle.scenario.maps[MapId::default()];
    let head = first.elevation + fire.placing.head_height;
    let useful = case
        .slices
        .iter()
        .filter(|slice| meaning_of(slice, 1.0).is_some());
    let levels: Vec<Level> = useful
        .filter_map(|slice| Level::nearest(&case.meshes[slice.mesh], slice, head - up))
        .collect();
    if levels.is_empty() {
        let names: BTreeSet<&str> = case
            .slices
            .iter()
            .map(|slice| slice.quantity.as_str())
            .collect();
        let found = match names.is_empty() {
            true => String::new(),
            false => format!(
                "its slices are upright or of other quantities: {}; ",
                listed(names, "and")
            ),
        };
        let message = format!(
            "`{}` has no level slice of smoke, temperature, CO, CO2 or O2",
            fire.path
        );
        let hint = format!("{found}give FDS `&SLCF PBZ=2.0, QUANTITY='EXTINCTION COEFFICIENT' /`");
        return checker.fail(fire.span, message, hint);
    }
    let corner = |end: usize, furthest: fn(f64, f64) -> f64| {
        let along = |axis: usize| {
            levels
                .iter()
                .map(|level| level.extent(axis)[end])
                .fold(f64::NAN, furthest)
        };
        describe([along(0) + east, along(1) + north])
    };
    let mut heights: Vec<f64> = levels
        .iter()
        .map(|level| rounded(level.height() + up))
        .collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let plan = bundle.terrains[MapId::default()].outline.bounds();
    let hint = format!(
        "they span {} to {} at z = {}, and map `{}` spans {} to {} with heads at z = {}; \
         a slice must be within {FLOOR_REACH} m of that, and `offset: (x, y, z)` moves them",
        corner(0, f64::min),
        corner(1, f64::max),
        some_of(heights.iter().map(f64::to_string).collect()),
        first.name,
        first.describe(plan.min),
        first.describe(plan.max),
        rounded(head),
    );
    let message = format!("the slices of `{}` cover no part of the plan", fire.path);
    checker.fail(fire.span, message, hint)
}

pub(super) fn check_cover(
    checker: &mut Checker,
    fire: &WrittenFire,
    bundle: &Bundle,
    choices: &[Choice],
) -> Checked<()> {
    let Some(leading) = AirQuantity::ALL
        .into_iter()
        .find(|&quantity| has(choices, quantity))
    else {
        return refuse(checker, fire, bundle);
    };
    let mut bare = Vec::new();
    let mut far = Vec::new();
    for (id, map) in bundle.scenario.maps.iter_enumerated() {
        let own = || choices.iter().filter(move |choice| choice.map == id);
        let choice = own().find(|choice| choice.quantity == leading);
        let share = choice.map_or(0.0, |choice| choice.covered_share);
        if share < WELL_COVERED {
            bare.push(format!("{:.0}% of `{}`", 100.0 * (1.0 - share), map.name));
        }
        let distances = own()
            .flat_map(|choice| &choice.picks)
            .map(|pick| pick.distance);
        let distance = distances.fold(0.0, f64::max);
        if distance > NEAR_HEAD && is_floor(bundle, id) {
            far.push(format!("{} m on `{}`", rounded(distance), map.name));
        }
    }
    if !bare.is_empty() {
        let message = format!(
            "the slices of `{}` do not cover {}",
            fire.path,
            some_of(bare)
        );
        let hint = "the air there is taken to be clear; if the coordinates differ, give `offset: (x, y, z)`";
        checker.warn(fire.span, message, hint);
    }
    if !far.is_empty() {
        let message = format!(
            "the nearest slices of `{}` miss head height by {}",
            fire.path,
            some_of(far)
        );
        let hint = format!(
            "heads are {} m above a map's `elevation`; `height` sets that",
            fire.placing.head_height
        );
        checker.warn(fire.span, message, hint);
    }
    check_quantities(checker, fire, bundle, choices);
    Ok(())
}

fn has(choices: &[Choice], quantity: AirQuantity) -> bool {
    choices.iter().any(|choice| choice.quantity == quantity)
}

fn check_quantities(
    checker: &mut Checker,
    fire: &WrittenFire,
    bundle: &Bundle,
    choices: &[Choice],
) {
    let mut warn = |lacking: &str, effect: &str, line: &str| {
        let message = format!(
            "`{}` has no slice of {lacking} at head height, so {effect}",
            fire.path
        );
        checker.warn(
            fire.span,
            message,
            format!("give FDS `&SLCF PBZ=2.0, {line} /`"),
        );
    };
    if !has(choices, AirQuantity::Extinction) {
        warn(
            "extinction or visibility",
            "it slows nobody",
            "QUANTITY='EXTINCTION COEFFICIENT'",
        );
    }
    let mut names = bundle
        .scenario
        .figures
        .iter()
        .filter_map(|figure| figure.path.last());
    let wants_dose = names.any(|name| name == "max_dose" || name == "incapacitated")
        || AirQuantity::GASES.into_iter().any(|gas| has(choices, gas));
    let species = ["CARBON MONOXIDE", "CARBON DIOXIDE", "OXYGEN"];
    let gases = AirQuantity::GASES.into_iter().zip(species);
    let lacking: Vec<&str> = gases
        .filter(|&(gas, _)| !has(choices, gas))
        .map(|(_, name)| name)
        .collect();
    if let Some(first) = lacking.first().filter(|_| wants_dose) {
        let line = format!("QUANTITY='VOLUME FRACTION', SPEC_ID='{first}'");
        warn(
            &lacking.join(" or ").to_lowercase(),
            "doses come out too low",
            &line,
        );
    }
}

/// `contents` are those of the slice file, called `file`, that ends first.
pub(super) fn check_end(
    checker: &mut Checker,
    fire: &WrittenFire,
    file: &str,
    contents: &Contents,
) {
    let end = contents.times.last().copied().map_or(0.0, f64::from);
    let planned = fire
        .case
        .planned_end
        .filter(|planned| planned - end > 0.01 * planned.abs());
    let state = match (contents.is_cut, planned) {
        (true, _) => format!("is cut off within a frame, after {} s", rounded(end)),
        (false, Some(planned)) => format!(
            "ends at {} s of the {planned} s that were planned",
            rounded(end)
        ),
        (false, None) => return,
    };
    let hint = "FDS may still be running, or was stopped; the last whole frame holds from then on";
    checker.warn(fire.span, format!("`{file}` {state}"), hint);
}

pub(super) fn check_thinning(checker: &mut Checker, fire: &WrittenFire, contents: &Contents) {
    if contents.stride > 1 {
        let gaps = contents
            .times
            .windows(2)
            .map(|pair| f64::from(pair[1] - pair[0]));
        let message = format!(
            "`{}` is too long to keep whole, so one frame in {} is kept, up to {} s apart",
            fire.path,
            contents.stride,
            rounded(gaps.fold(0.0, f64::max))
        );
        let hint =
            "ASET can be off by that much; a larger `DT_SLCF` in FDS lets you choose the frames";
        checker.warn(fire.span, message, hint);
    }
}
