//! The `state` and `action` declarations, which make the transition graphs of agent types and
//! situations.

use super::code::Coder;
use super::usage::Usage;
use crate::check::Checker;
use crate::context::{Checked, Reported, all};
use crate::fields::spec::{POINT, angle, condition, duration, factor, length, name, names};
use crate::fields::{Spec, declaration};
use crate::region::Point;
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::scope::{name_of, nested};
use crate::value::Scalar;
use throng_bundle::{Action, ActionId, Expr, InclinationId, Mixer, Motion, Notes, StateId};
use throng_layers::Vec2;
use throng_syntax::Span;
use throng_syntax::tree::Declaration;

/// The `pace` key of agent types and situations.
pub(super) const PACE: Spec<Option<Scalar>> = factor(0.0, 100.0)
    .allowing(Needs::LIVE)
    .optional()
    .help("A factor on speed. All that apply are multiplied.");

/// The `inclinations` key of agent types and situations.
pub(super) const INCLINATIONS: Spec<Option<Vec<InclinationId>>> = names()
    .optional()
    .help("They weigh on each draw of an action.");

declaration! {
    /// A node of the transition graph, which holds `action`s. States of one name are merged.
    struct StateDecl for Kind::State;
}

declaration! {
    /// An edge of the graph. It has at most one of `move`, `forward`, `turn` and `proceed`; with
    /// none, the person stands.
    struct ActionDecl for Kind::Action;

    /// Its odds before the inclinations.
    weight: Scalar = factor(0.0, 1e15).allowing(Needs::LIVE).or("1"),
    /// How long it lasts; at least a step.
    takes: Expr = duration().allowing(Needs::LIVE_OR_RANDOM).or("1 s"),
    /// The state after it; the same by default.
    to: Option<StateId> = name().optional(),
    /// Walk this far in x and y, in the time that it `takes`, whatever the type's speed.
    offset as "move": Option<Point> = POINT.optional(),
    /// The same along the heading.
    forward: Option<Expr> = length(0.0, 1e4).allowing(Needs::LIVE_OR_RANDOM).optional(),
    /// Turn anticlockwise on the spot.
    turn: Option<Expr> = angle().allowing(Needs::LIVE_OR_RANDOM).optional(),
    /// If true, carry on with the plan.
    proceed: Option<bool> = condition().optional(),
}

/// The parts of the bundle that the declarations of behaviour add to.
#[derive(Default)]
pub(super) struct Output {
    pub coder: Coder,
    pub mixer: Mixer,
    pub notes: Notes,
}

/// What an agent type or a situation adds to a transition graph.
pub(super) struct Subgraph {
    pub states: Vec<State>,
    pub inclinations: Vec<InclinationId>,
    /// What all the code of the agent type or the situation touches.
    pub usage: Usage,
}

/// A state as one agent type or situation declares it.
pub(super) struct State {
    pub id: StateId,
    pub actions: Vec<ActionId>,
    /// The head of its declaration.
    pub span: Span,
}

/// Lowers the states in `holder`. This comes last of all that is in the holder, since it takes the
/// usage that the coder has gathered so far.
pub(super) fn lower(
    checker: &mut Checker,
    output: &mut Output,
    holder: Option<&Declaration>,
    inclinations: Option<Vec<InclinationId>>,
) -> Checked<Subgraph> {
    let declared = holder
        .into_iter()
        .flat_map(|holder| nested(holder, Kind::State));
    let states = all(declared.map(|state| lower_state(checker, output, state)));
    let usage = output.coder.take_usage();
    Ok(Subgraph {
        states: states?,
        inclinations: inclinations.unwrap_or_default(),
        usage,
    })
}

fn lower_state(checker: &mut Checker, output: &mut Output, state: &Declaration) -> Checked<State> {
    let id = checker.scope.id(name_of(state)).ok_or(Reported)?;
    let declared = checker.read::<StateDecl>(state);
    let actions = all(nested(state, Kind::Action).map(|action| {
        checker
            .read::<ActionDecl>(action)?
            .lower(checker, output, id)
    }))?;
    Ok(State {
        id,
        actions,
        span: declared?.span,
    })
}

impl ActionDecl {
    fn lower(
        self,
        checker: &mut Checker,
        output: &mut Output,
        state: StateId,
    ) -> Checked<ActionId> {
        checker.at_most_one(&[
            self.offset.written(),
            self.forward.written(),
            self.turn.written(),
            self.proceed.written(),
        ])?;
        let coder = &mut output.coder;
        let motion = if let Some([x, y]) = self.offset.value {
            Motion::Move(Vec2::new(x as f32, y as f32))
        } else if let Some(distance) = self.forward.value {
            Motion::Forward(coder.noted(distance, self.forward.span))
        } else if let Some(angle) = self.turn.value {
            Motion::Turn(coder.noted(angle, self.turn.span))
        } else if self.proceed.value == Some(true) {
            Motion::Proceed
        } else {
            Motion::Stand
        };
        let action = Action {
            name: checker.scope.id(&self.name).ok_or(Reported)?,
            weight: coder.live(self.weight.value, self.weight.span),
            takes: coder.noted(self.takes.value, self.takes.span),
            to: self.to.value.unwrap_or(state),
            motion,
        };
        output.notes.actions.push(checker.context.site(self.span));
        Ok(output.mixer.actions.push_and_get_key(action))
    }
}
