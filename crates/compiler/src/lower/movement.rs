//! The blocks that hold the parameters of the movement models. Each counts only under its own
//! model.

use crate::check::Checker;
use crate::context::Checked;
use crate::fields::spec::{condition, factor, length, number, share, time, whole};
use crate::fields::{Declared, declaration};
use crate::schema::Schema;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use throng_bundle::{GridModel, Models, Movement, PriorityModel, SocialForceModel, VelocityModel};
use throng_syntax::Span;

declaration! {
    /// The parameters of `movement: velocity`. The validation holds for the defaults only.
    struct VelocityDecl for Kind::Model(Movement::Velocity);

    /// Kept to the person ahead. A longer one lowers every flow. Fitted.
    time_gap: f32 = time(0.3, 5.0).or("0.939 s"),
    /// How far people close up in a packed crowd: there the time gap is divided by 1 plus this. With
    /// 0 they keep it however many press round them. Fitted.
    urgency: f32 = factor(0.0, 5.0).or("1.01"),
    /// Behind someone who crosses at a right angle, the time gap is longer by so many times itself.
    /// Fitted.
    crossing: f32 = factor(0.0, 20.0).or("2.46"),
    /// How strongly a neighbour turns a walker aside. Fitted.
    repulsion: f32 = factor(0.0, 50.0).or("13.1"),
    /// The gap at which that fades. Fitted.
    range: f32 = length(0.05, 1.0).or("0.322 m"),
    /// What is left of it for anyone in sight. It spreads a stream over its width. Fitted.
    spread: f32 = factor(0.0, 5.0).or("0.226"),
    /// How strongly a walker turns from someone whom they would meet. Fitted.
    dodge: f32 = factor(0.0, 50.0).or("1.49"),
    /// How wide of them they seek to pass, against 1 for brushing shoulders. Fitted.
    berth: f32 = factor(1.0, 10.0).or("1.72"),
    /// How long before a meeting people start to dodge.
    horizon: f32 = time(0.1, 10.0).or("8 s"),
}

declaration! {
    /// The parameters of `movement: grid`. The size of a cell belongs to the map.
    struct GridDecl for Kind::Model(Movement::Grid);

    /// How long a cell stays shut after someone has left it.
    time_gap: f64 = time(0.0, 5.0).or("0.7 s"),
    /// What a cell of progress is worth against crowding: -ln gamma.
    progress: f32 = factor(0.1, 20.0).or("2.2"),
    /// After this, someone held up asks to change places.
    patience: f32 = time(0.1, 60.0).or("1.5 s"),
}

declaration! {
    /// The parameters of `movement: social_force`. Mass, top speed and acceleration belong to the
    /// `agent`.
    struct SocialForceDecl for Kind::Model(Movement::SocialForce);

    /// The time in which people take up the velocity they want.
    relaxation: f32 = time(0.05, 10.0).or("0.5 s"),
    /// Between two who just touch.
    repulsion: f32 = number(Dimension::FORCE, (0.0, 1e5)).or("400 N"),
    /// The gap over which it falls by a factor of e.
    range: f32 = length(0.02, 0.5).or("0.2 m"),
    /// The share of it that comes from someone straight behind.
    rear: f32 = share().or("30%"),
    /// The body force for each metre of compression.
    stiffness: f32 = number(Dimension::STIFFNESS, (0.0, 1e7)).or("120000 N/m"),
    /// The sliding friction for each metre of compression and m/s of sliding.
    friction: f32 = number(Dimension::FRICTION, (0.0, 1e7)).or("240000 kg / 1 m / 1 s"),
    /// The pull toward a dense crowd's velocity, against 1 for the goal.
    aggregate: f32 = factor(0.0, 20.0).or("1"),
}

declaration! {
    /// The parameters of `movement: priority`.
    struct PriorityDecl for Kind::Model(Movement::Priority);

    /// If false, nobody avoids anybody.
    optimise: bool = condition().or("true"),
    /// The time in which people take up the velocity they want.
    relaxation: f32 = time(0.05, 10.0).or("0.5 s"),
    /// Two are critical who will pass within so many radii.
    comfort: f32 = factor(2.0, 10.0).or("3"),
    /// A meeting that is further off is not critical.
    horizon: f32 = time(0.1, PriorityModel::MAX_FORESIGHT as f64).or("2 s"),
    /// How far ahead an alteration is scored, in steps of 0.1 s.
    look_ahead: f32 = time(0.1, PriorityModel::MAX_FORESIGHT as f64).or("1 s"),
    /// What the greatest turn costs, against the paper's 100 for a critical pair.
    effort: f32 = factor(0.0, 1e6).or("1500"),
    /// The size of the swarm, rounded up to a multiple of eight.
    particles: u64 = whole(1, PriorityModel::MAX_PARTICLES as u64).or("16"),
    /// Of the swarm.
    iterations: u64 = whole(1, PriorityModel::MAX_ITERATIONS as u64).or("6"),
}

pub(super) fn schema_of(movement: Movement) -> Schema {
    match movement {
        Movement::Velocity => VelocityDecl::SCHEMA,
        Movement::Grid => GridDecl::SCHEMA,
        Movement::SocialForce => SocialForceDecl::SCHEMA,
        Movement::Priority => PriorityDecl::SCHEMA,
    }
}

/// `top` is the start of the main script.
pub(super) fn lower(checker: &mut Checker, top: Span) -> Checked<Models> {
    let velocity = checker.read_or_defaults(top).map(VelocityDecl::lower);
    let grid = checker.read_or_defaults(top).map(GridDecl::lower);
    let social_force = checker.read_or_defaults(top).map(SocialForceDecl::lower);
    let priority = checker.read_or_defaults(top).map(PriorityDecl::lower);
    Ok(Models {
        velocity: velocity?,
        grid: grid?,
        social_force: social_force?,
        priority: priority?,
    })
}

impl VelocityDecl {
    fn lower(self) -> VelocityModel {
        VelocityModel {
            time_gap: self.time_gap.value,
            repulsion: self.repulsion.value,
            range: self.range.value,
            horizon: self.horizon.value,
            spread: self.spread.value,
            dodge: self.dodge.value,
            berth: self.berth.value,
            crossing: self.crossing.value,
            urgency: self.urgency.value,
        }
    }
}

impl GridDecl {
    fn lower(self) -> GridModel {
        GridModel {
            time_gap: self.time_gap.value,
            progress: self.progress.value,
            patience: self.patience.value,
        }
    }
}

impl SocialForceDecl {
    fn lower(self) -> SocialForceModel {
        SocialForceModel {
            relaxation: self.relaxation.value,
            repulsion: self.repulsion.value,
            range: self.range.value,
            rear: self.rear.value,
            stiffness: self.stiffness.value,
            friction: self.friction.value,
            aggregate: self.aggregate.value,
        }
    }
}

impl PriorityDecl {
    fn lower(self) -> PriorityModel {
        PriorityModel {
            optimise: self.optimise.value,
            relaxation: self.relaxation.value,
            comfort: self.comfort.value,
            horizon: self.horizon.value,
            look_ahead: self.look_ahead.value,
            effort: self.effort.value,
            particles: self.particles.value as u32,
            iterations: self.iterations.value as u32,
        }
    }
}
