//! Whether the crowds that come at once fit, and the lattice that a dense one stands on.

use super::crowd::{Access, Alignment, LARGE, Usable};
use super::sizes::{self, Arrangement};
use crate::check::Checker;
use crate::context::{Checked, all};
use std::cell::LazyCell;
use std::collections::HashMap;
use throng_bundle::{CellRun, Placement, Spawn, Timing};
use throng_layers::{Outline, Terrain};
use throng_syntax::Span;

/// Above this share of the closest packing, places drawn at random no longer fit reliably.
const RANDOM_LIMIT: f64 = 0.4;

/// The area of a spawn, as far as its people can use it.
pub(super) struct Ground<'a> {
    pub access: Access<'a>,
    pub usable: Usable,
    /// The places of its lattice that a person takes on average. Only in a mix is it over 1.
    pub slots_each: f64,
    /// Where the author says how many come.
    pub span: Span,
}

/// The area of a spawn whose people all come at one moment.
fn at_once(spawn: &Spawn) -> Option<&Outline> {
    match (&spawn.placement, &spawn.timing) {
        (Placement::Area(area), Timing::Every(0.0)) => Some(&area.outline),
        _ => None,
    }
}

/// Gives each area its slots, and checks that crowds that come at once fit, alone and together.
pub(super) fn fit(
    checker: &mut Checker,
    spawns: &mut [Spawn],
    grounds: &[Option<Ground>],
) -> Checked<()> {
    let moment = |spawn: &Spawn| (spawn.map, spawn.start.to_bits());
    let mut together: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, spawn) in spawns.iter().enumerate() {
        together.entry(moment(spawn)).or_default().push(index);
    }
    let mut mixed = Vec::new();
    all((0..spawns.len()).map(|index| {
        let (
            Some(Ground {
                access,
                usable,
                slots_each,
                span,
            }),
            Placement::Area(area),
        ) = (&grounds[index], &spawns[index].placement)
        else {
            return Ok(());
        };
        let spawn = &spawns[index];
        let people = |spawn: &Spawn| {
            f64::from(spawn.count) * access.bundle.scenario.members_of(spawn).len() as f64
        };
        let own = if at_once(spawn).is_some() {
            people(spawn)
        } else {
            0.0
        };
        let is_near = |other: &Spawn| {
            other.map == spawn.map
                && at_once(other)
                    .is_some_and(|outline| outline.bounds().overlaps(area.outline.bounds()))
        };
        let samples = LazyCell::new(|| {
            let near = spawns.iter().filter(|other| is_near(other));
            (40_000 / near.take(5000).count().max(1)).clamp(8, 2000) as u32
        });
        // Other crowds count with the share of their cells that lies in this area.
        let mut others = 0.0;
        let mut radius = access.radius();
        let mut parts = vec![Part { index, people: own }];
        let peers = together[&moment(spawn)].iter().take_while(|_| own > 0.0);
        for (peer, ground) in peers.filter_map(|&peer| Some((peer, grounds[peer].as_ref()?))) {
            let other = &spawns[peer];
            if is_near(other) && other.key != spawn.key {
                let share = share_inside(
                    &ground.usable.runs,
                    access.terrain(),
                    &area.outline,
                    *samples,
                );
                others += people(other) * share * ground.slots_each / slots_each;
                if share > 0.0 {
                    radius = radius.max(ground.access.radius());
                    parts.push(Part {
                        index: peer,
                        people: people(other) * share,
                    });
                }
            }
        }
        let area_per_person = if access.snaps_to_cells() {
            access.terrain().grid.cell().powi(2)
        } else {
            12f32.sqrt() * radius * radius
        };
        let estimate = usable.area / f64::from(area_per_person) / slots_each;
        if estimate > LARGE && own + others < 0.7 * RANDOM_LIMIT * estimate {
            return Ok(());
        }
        let slots = match others > 0.0 {
            // Crowds that share ground share one lattice, or the first would spoil the places of
            // the second.
            true => access.lattice(&area.outline, 2.0 * radius + 1e-3, Alignment::default()),
            false => Vec::new(),
        };
        let slots = if slots.is_empty() {
            access.best_lattice(&area.outline, (own * slots_each).ceil().max(1.0) as usize)
        } else {
            slots
        };
        let mut room = (slots.len() as f64 / slots_each)
            .floor()
            .max(slots.len().min(1) as f64);
        if own + others.floor() > room {
            if let Some(mix) = Mix::of(&parts, spawns, grounds, &area.outline) {
                if mix.share_held >= 1.0 {
                    mixed.extend(parts.iter().map(|part| (part.index, mix.arrangement)));
                    return Ok(());
                }
                others = parts[1..].iter().map(|part| part.people).sum();
                room = room.max(((own + others) * mix.share_held).floor());
            }
            let beside = if own <= room {
                format!(" beside the {others:.0} of other spawns")
            } else {
                String::new()
            };
            let message =
                format!("{own} people do not fit in this spawn's area{beside}: at most {room} fit");
            let hint = format!(
                "it has {:.1} m2 of usable floor; enlarge it, or let them come at a `rate`",
                usable.area
            );
            return checker.fail(*span, message, hint);
        }
        let packed = own + others > RANDOM_LIMIT * room.max(estimate);
        if let Placement::Area(area) = &mut spawns[index].placement {
            area.slots = slots;
            area.packed = packed;
        }
        Ok(())
    }))?;
    // Crowds that share ground share one arrangement, whichever of them needed it.
    let mixed: HashMap<usize, Arrangement> = mixed.into_iter().collect();
    for (index, (spawn, ground)) in spawns.iter_mut().zip(grounds).enumerate() {
        if let Some((arrangement, ground)) = mixed.get(&index).zip(ground.as_ref())
            && let Placement::Area(area) = &mut spawn.placement
        {
            let access = &ground.access;
            area.slots = access.lattice(&area.outline, arrangement.spacing, Alignment::default());
            area.packed = true;
            area.wide_from = Some(arrangement.wide_from);
        }
    }
    Ok(())
}

/// So many people of the spawn with this index stand in the area at hand.
struct Part {
    index: usize,
    people: f64,
}

/// How people of several sizes stand in one area.
struct Mix {
    arrangement: Arrangement,
    /// The share of them that it holds.
    share_held: f64,
}

impl Mix {
    /// None if they have one size, or stand on cells whatever their sizes.
    fn of(
        parts: &[Part],
        spawns: &[Spawn],
        grounds: &[Option<Ground>],
        outline: &Outline,
    ) -> Option<Mix> {
        let narrowest = parts
            .iter()
            .filter_map(|part| Some(&grounds[part.index].as_ref()?.access))
            .min_by(|a, b| a.radius().total_cmp(&b.radius()))
            .filter(|access| !access.snaps_to_cells())?;
        let sizes_of =
            |part: &Part| sizes::of(&narrowest.bundle.scenario, &spawns[part.index], part.people);
        let sizes: Vec<_> = parts.iter().flat_map(sizes_of).collect();
        let arrangement = Arrangement::best(&sizes)?;
        Some(Mix {
            arrangement,
            share_held: arrangement.share_held(narrowest, outline),
        })
    }
}

/// The share of the runs' cells that `outline` holds, from a sample of them.
fn share_inside(runs: &[CellRun], terrain: &Terrain, outline: &Outline, samples: u32) -> f64 {
    let total = runs.last().map_or(0, |run| run.total);
    let samples = total.min(samples);
    let cell = |sample: u32| {
        CellRun::cell(
            runs,
            (u64::from(sample) * u64::from(total) / u64::from(samples)) as u32,
        )
    };
    (0..samples)
        .filter(|&sample| outline.contains(terrain.grid.centre(cell(sample))))
        .count() as f64
        / f64::from(samples.max(1))
}
