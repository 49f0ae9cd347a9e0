//! The parameters of the movement models.

use super::single;
use crate::check::{Checker, Entries};
use crate::context::{Checked, all};
use throng_bundle::{GridModel, Models, Movement, PriorityModel, SocialForceModel, VelocityModel};
use throng_syntax::Span;

pub(super) fn lower(checker: &mut Checker, top: Span) -> Checked<Models> {
    let entries = all(Movement::NAMES.map(|kind| match single(checker, kind)? {
        Some(entries) => Ok(entries),
        None => checker.default_entries(kind, top),
    }))?;
    let [velocity, grid, force, priority] =
        Movement::ALL.map(|movement| &entries[movement as usize]);
    let number = |entries: &Entries, key| entries.get::<f64>(key) as f32;
    Ok(Models {
        velocity: VelocityModel {
            time_gap: number(velocity, "time_gap"),
            repulsion: number(velocity, "repulsion"),
            range: number(velocity, "range"),
            horizon: number(velocity, "horizon"),
        },
        grid: GridModel {
            time_gap: grid.get("time_gap"),
            progress: number(grid, "progress"),
            patience: number(grid, "patience"),
        },
        social_force: SocialForceModel {
            relaxation: number(force, "relaxation"),
            repulsion: number(force, "repulsion"),
            range: number(force, "range"),
            rear: number(force, "rear"),
            stiffness: number(force, "stiffness"),
            friction: number(force, "friction"),
            aggregate: number(force, "aggregate"),
        },
        priority: PriorityModel {
            optimise: number(priority, "optimise") > 0.0,
            relaxation: number(priority, "relaxation"),
            comfort: number(priority, "comfort"),
            horizon: number(priority, "horizon"),
            look_ahead: number(priority, "look_ahead"),
            effort: number(priority, "effort"),
            particles: number(priority, "particles") as u32,
            iterations: number(priority, "iterations") as u32,
        },
    })
}
