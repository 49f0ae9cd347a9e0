//! What one agent was thinking, for `throng explain`. Indices refer to the scenario's lists.

use crate::Simulation;
use crate::mind::{Pending, Role};
use crate::queues::Standing;
use throng_bundle::{
    ActionId, GoalId, InclinationId, RoutineId, SituationId, StateId, Table, VariableId,
};

/// One draw of an action.
#[derive(Clone, Debug, Default)]
pub struct Draw {
    pub time: f64,
    /// Each action that was available.
    pub options: Vec<Odds>,
    /// Each inclination that applied.
    pub inclinations: Vec<Leaning>,
    /// A position in `options`.
    pub chosen: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Odds {
    pub action: ActionId,
    pub weight: f64,
    pub probability: f64,
}

/// One inclination's part in a draw.
#[derive(Clone, Debug)]
pub struct Leaning {
    pub inclination: InclinationId,
    /// For each effect and each option, the sensor's reading if the effect bears on it.
    pub readings: Vec<Vec<Option<f64>>>,
    /// For each option.
    pub factors: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Explanation {
    /// When it will react, if it has not yet.
    pub reacts_at: Option<f64>,
    /// From the outermost: the routine, the op in it, and whether it is a callback.
    pub frames: Vec<(RoutineId, u32, bool)>,
    /// When the innermost op ends, or which goal it makes for, if that is settled.
    pub until: Option<f64>,
    pub goal: Option<GoalId>,
    pub is_cut_off: bool,
    /// How many are ahead of it in a line; None in the inner option while it is served.
    pub in_line: Option<Option<usize>>,
    pub situations: Vec<SituationId>,
    pub state: Option<StateId>,
    pub memory: Table<VariableId, f64>,
    /// The speed of its intent.
    pub speed: f32,
    /// The draw whose action is under way.
    pub draw: Option<Draw>,
}

impl Simulation {
    /// The mind of the agent named in [`crate::Options::trace`], if it is here.
    pub fn explain(&self) -> Option<Explanation> {
        let body = self
            .state
            .bodies
            .iter()
            .find(|body| Some(body.id) == self.decider.traced && body.is_here())?;
        let mind = self.state.minds.lock(body.slot);
        let seconds = |step: u32| {
            crate::clock::Clock {
                steps: step,
                ..self.state.clock
            }
            .time()
        };
        let pending = mind.frames.last().map(|frame| frame.pending);
        let in_line = mind.extras.ticket.as_ref().map(|ticket| {
            match self.state.queues[ticket.goal as usize].find(ticket.number) {
                Standing::Line(position) => Some(position),
                Standing::Server(_) => None,
            }
        });
        Some(Explanation {
            reacts_at: mind.frames.birth().map(|birth| seconds(birth.reacts_at)),
            frames: mind
                .frames
                .iter()
                .map(|frame| {
                    (
                        RoutineId(frame.routine),
                        frame.op,
                        frame.role == Role::Callback,
                    )
                })
                .collect(),
            until: if let Some(Pending::Until(step)) = pending {
                Some(seconds(step))
            } else {
                None
            },
            goal: mind.making_for().map(throng_bundle::GoalId),
            is_cut_off: body.cut_off,
            in_line,
            situations: self
                .bundle
                .mix(
                    throng_bundle::ZoneId(mind.zone),
                    throng_bundle::AgentTypeId(body.agent),
                )
                .situations_in(mind.parts)
                .collect(),
            state: mind.extras.state.map(throng_bundle::StateId),
            memory: mind.extras.memory.to_vec().into(),
            speed: body.speed,
            draw: self
                .decider
                .last_draw
                .clone()
                .filter(|_| mind.extras.act.is_some()),
        })
    }
}
