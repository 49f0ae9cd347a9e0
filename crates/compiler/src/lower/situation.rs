//! The `situation` declaration.

use super::code::Holder;
use super::graph::{self, INCLINATIONS, Output, PACE, Subgraph};
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::declaration;
use crate::fields::spec::{OWN_MAP, REGION, condition, names};
use crate::region::Region;
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::value::Scalar;
use std::rc::Rc;
use throng_bundle::{AgentTypeId, InclinationId, MapId, Situation};
use throng_syntax::Span;
use throng_syntax::tree::Declaration;

declaration! {
    /// Behaviour that belongs to a place or a time. It may hold `state`s and callbacks.
    struct SituationDecl for Kind::Situation;

    /// Where it applies; everywhere by default.
    area: Option<Rc<Region>> = REGION.optional(),
    /// When it applies; always by default.
    condition as "while": Option<Scalar> = condition().allowing(Needs::LIVE).optional(),
    /// Whom it applies to; everyone by default.
    agents as "for": Option<Vec<AgentTypeId>> = names().optional(),
    inclinations: Option<Vec<InclinationId>> = INCLINATIONS,
    pace: Option<Scalar> = PACE,
    map: Option<MapId> = OWN_MAP,
}

/// Where and to whom a situation applies, and what it adds to their graphs.
pub(super) struct Reach {
    /// None for all of the map.
    pub area: Option<Rc<Region>>,
    /// None for every map.
    pub map: Option<MapId>,
    /// None for every type.
    agents: Option<Vec<AgentTypeId>>,
    pub graph: Subgraph,
    /// Of the area, or else of the declaration's head.
    pub span: Span,
}

impl Reach {
    pub(super) fn includes(&self, agent: AgentTypeId) -> bool {
        self.agents
            .as_ref()
            .is_none_or(|agents| agents.contains(&agent))
    }
}

/// Adds the situation to the mixer.
pub(super) fn lower(
    checker: &mut Checker,
    output: &mut Output,
    declaration: &Declaration,
) -> Checked<Reach> {
    let callbacks = output
        .coder
        .callbacks(checker, declaration.items(), Holder::Situation);
    let situation: SituationDecl = checker.read(declaration)?;
    let condition = output.coder.optional_live(situation.condition);
    let pace = output.coder.optional_live(situation.pace);
    let graph = graph::lower(
        checker,
        output,
        Some(declaration),
        situation.inclinations.value,
    )?;
    output.mixer.situations.push(Situation {
        name: situation.name,
        condition,
        pace,
        callbacks: callbacks?,
    });
    output
        .notes
        .situations
        .push(checker.context.site(situation.span));
    Ok(Reach {
        map: match situation.area.value {
            Some(_) => Some(situation.map.or_first()),
            None => situation.map.value,
        },
        area: situation.area.value,
        agents: situation.agents.value,
        graph,
        span: situation.area.span,
    })
}
