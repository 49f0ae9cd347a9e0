//! The `agent` declaration, which makes an agent type.

use super::code::Holder;
use super::graph::{self, INCLINATIONS, Output, PACE, Subgraph};
use super::variables;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{COLOR, WAYS_OUT, condition, length, names, number, one_of, speed};
use crate::fields::{declaration, words};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::scope::{name_of, nested};
use crate::value::{Scalar, Spanned};
use throng_bundle::{AgentType, AttractionId, Expr, InclinationId, Knows, RADIUS_RANGE, WayOut};
use throng_syntax::Span;
use throng_syntax::tree::Declaration;

words! {
    enum Knowing {
        All = "all",
        Seen = "seen",
    }
}

declaration! {
    /// A type of person. If none is declared there is one, `person`, with the defaults. It may hold
    /// `var`s, `state`s and callbacks.
    struct AgentDecl for Kind::Agent;

    /// The speed when nobody is in the way.
    speed: Expr = speed(0.01, 10.0).allowing(Needs::CHANCE).or("normal(1.34 m/s, 0.26 m/s)"),
    /// Half the body's width.
    radius: Expr = number(Dimension::LENGTH, RADIUS_RANGE).allowing(Needs::CHANCE).or("0.18 m"),
    /// It counts under `social_force`.
    mass: Expr = number(Dimension::MASS, (1.0, 1000.0)).allowing(Needs::CHANCE).or("75 kg"),
    /// The top speed, which no `pace` exceeds. Under `social_force` no push does either; there it
    /// is by default 1.3 times the speed wanted, and at least 1.5 m/s.
    max_speed: Option<Expr> = speed(0.01, 20.0).allowing(Needs::CHANCE).optional(),
    /// Under `social_force`, the most that its own legs give. By default only `relaxation` limits
    /// that.
    acceleration: Option<Expr> =
        number(Dimension::ACCELERATION, (0.01, 100.0)).allowing(Needs::CHANCE).optional(),
    /// Whether it can use stairs and escalators. If not, it needs ramps and lifts.
    steps: bool = condition().or("true"),
    /// Whether it knows all the exits, closed doors, hazards, smoke and queues, or only those that
    /// it has seen.
    knows: Knowing = one_of().or("all"),
    /// With `knows: seen`, the exits that it knows at the start. By default it is the nearest one.
    familiar: Option<Vec<Spanned<WayOut>>> = WAYS_OUT.optional(),
    /// Its colour in the report.
    color: Option<[u8; 3]> = COLOR.optional(),
    pace: Option<Scalar> = PACE,
    inclinations: Option<Vec<InclinationId>> = INCLINATIONS,
    /// The layers that draw it.
    layers: Option<Vec<AttractionId>> = names().optional(),
    /// How far ahead it probes when it wanders.
    look_ahead: f32 = length(0.1, 50.0).or("1 m"),
}

/// `declaration` is None for the built-in type, whose messages point at `top`.
pub(super) fn lower(
    checker: &mut Checker,
    output: &mut Output,
    declaration: Option<&Declaration>,
    top: Span,
) -> Checked<(AgentType, Subgraph)> {
    let vars = declaration
        .into_iter()
        .flat_map(|agent| nested(agent, Kind::Var));
    let memory = all(vars.map(|var| variables::own(checker, var)));
    let items = declaration.map_or(&[][..], Declaration::items);
    let callbacks = output.coder.callbacks(checker, items, Holder::Person);
    let agent: AgentDecl = match declaration {
        Some(declaration) => checker.read(declaration)?,
        None => checker.read_defaults(top)?,
    };
    checker.only_with(&agent.knows, &[agent.familiar.written()])?;
    let pace = output.coder.optional_live(agent.pace);
    let graph = graph::lower(checker, output, declaration, agent.inclinations.value)?;
    let (_, largest_radius) = agent.radius.value.range();
    let agent_type = AgentType {
        name: declaration.map_or("person", name_of).to_owned(),
        color: agent.color.value,
        speed: agent.speed.value,
        radius: agent.radius.value,
        largest_radius: largest_radius.min(RADIUS_RANGE.1) as f32,
        mass: agent.mass.value,
        max_speed: agent.max_speed.value,
        acceleration: agent.acceleration.value,
        avoids_steps: !agent.steps.value,
        knows: match agent.knows.value {
            Knowing::All => Knows::All,
            Knowing::Seen => Knows::Seen {
                familiar: agent.familiar.value.map(Spanned::values),
            },
        },
        pace,
        look_ahead: agent.look_ahead.value,
        attractions: agent.layers.value.unwrap_or_default(),
        memory: variables::with_emotions(checker, memory?),
        callbacks: callbacks?,
        // This is settled once the spawns have told which plans the type follows.
        takes_turns: false,
    };
    Ok((agent_type, graph))
}
