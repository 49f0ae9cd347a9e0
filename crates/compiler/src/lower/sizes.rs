//! How a crowd of mixed sizes stands where there is no room to give everyone the largest body's.

use super::crowd::{Access, Alignment};
use std::f64::consts::PI;
use throng_bundle::{AgentTypeId, Environment, Input, Pick, RADIUS_RANGE, Scenario, Spawn};
use throng_layers::Outline;

/// The share of the floor that bodies of very different sizes can cover at random places, if the
/// widest go first.
const RANDOM_COVER: f64 = 0.55;
/// A distribution of radii is stood for by so many sizes, each from so many draws.
const CLASSES: usize = 16;
const DRAWS: usize = 32;

/// So many people with one radius.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub radius: f32,
    pub people: f64,
}

/// The sizes among so many of a spawn's people.
pub(super) fn of(scenario: &Scenario, spawn: &Spawn, people: f64) -> Vec<Size> {
    let evenly = |agents: &[AgentTypeId]| {
        let share = 1.0 / agents.len() as f64;
        agents.iter().map(|&agent| (agent, share)).collect()
    };
    let shares: Vec<(AgentTypeId, f64)> = match &spawn.variety.agents {
        Some(Pick::Shares(shares)) => shares.iter().map(|one| (one.option, one.chance)).collect(),
        Some(Pick::Listed(agents)) => evenly(agents),
        None => evenly(scenario.members_of(spawn)),
    };
    let mut sizes = Vec::new();
    for (agent, share) in shares {
        let radii = radii(scenario, agent);
        sizes.extend(radii.chunk_by(|a, b| a == b).map(|alike| Size {
            radius: alike[0],
            people: people * share * alike.len() as f64 / CLASSES as f64,
        }));
    }
    sizes
}

/// The largest radius in each of a type's classes, which are equally likely.
fn radii(scenario: &Scenario, agent: AgentTypeId) -> Vec<f32> {
    struct Chances(f64);
    impl Environment for Chances {
        fn read(&mut self, _: Input) -> f64 {
            1.0
        }

        fn random(&mut self) -> f64 {
            self.0 = (self.0 * 997.0 + std::f64::consts::FRAC_1_SQRT_2).fract();
            self.0
        }
    }
    let agent = &scenario.agents[agent];
    let mut chances = Chances(0.5);
    let draw = |_| {
        let radius = agent.radius.evaluate(&mut chances).max(RADIUS_RANGE.0);
        (radius as f32).min(agent.largest_radius)
    };
    let mut drawn: Vec<f32> = (0..CLASSES * DRAWS).map(draw).collect();
    drawn.sort_by(f32::total_cmp);
    drawn.chunks(DRAWS).map(|class| class[DRAWS - 1]).collect()
}

/// How many places of a lattice for bodies of radius `own` one of this radius takes.
/// A wider body spoils all those that it would touch.
pub(super) fn slots_taken(radius: f64, own: f64) -> f64 {
    if radius <= own {
        1.0
    } else {
        PI * (radius / own + 1.0).powi(2) / 12f64.sqrt()
    }
}

/// Bodies that are wider than `wide_from` go first, to random places. The rest take the places of
/// a lattice.
#[derive(Clone, Copy)]
pub(super) struct Arrangement {
    pub wide_from: f32,
    /// That of the lattice.
    pub spacing: f32,
    /// How many of the lattice's places the crowd needs.
    slots: f64,
}

impl Arrangement {
    /// The one that takes the least floor. None if all have one size.
    pub(super) fn best(sizes: &[Size]) -> Option<Arrangement> {
        let mut radii: Vec<f32> = sizes.iter().map(|size| size.radius).collect();
        radii.sort_by(f32::total_cmp);
        radii.dedup();
        if radii.len() < 2 {
            return None;
        }
        let sum = |each: &dyn Fn(f64) -> f64| -> f64 {
            let terms = sizes.iter();
            terms
                .map(|size| size.people * each(size.radius.into()))
                .sum()
        };
        let on_lattice = |&own: &f32| Arrangement {
            wide_from: own,
            spacing: 2.0 * own + 1e-3,
            slots: sum(&|radius| slots_taken(radius, own.into())),
        };
        let people = sum(&|_| 1.0);
        let all_at_random = Arrangement {
            wide_from: 0.0,
            spacing: 2.0 * (sum(&|radius| radius * radius) / people).sqrt() as f32,
            slots: people * PI / 12f64.sqrt() / RANDOM_COVER,
        };
        let floor = |one: &Arrangement| one.slots * f64::from(one.spacing).powi(2);
        let all = radii.iter().map(on_lattice).chain([all_at_random]);
        all.min_by(|a, b| floor(a).total_cmp(&floor(b)))
    }

    /// The share of the crowd that an area holds.
    pub(super) fn share_held(&self, access: &Access, outline: &Outline) -> f64 {
        let lattice = access.lattice(outline, self.spacing, Alignment::default());
        lattice.len() as f64 / self.slots
    }
}
