//! What one person is thinking, for `throng explain`.

use super::draw::Draw;
use super::queues::{Standing, Ticket};
use super::stack::{Frame, Pending, Role};
use super::state::Behaviour;
use crate::people::PersonRef;
use crate::surroundings::World;
use throng_bundle::{GoalId, RoutineId, SituationId, StateId, Table, VariableId};

/// The current op of a routine under way.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub routine: RoutineId,
    pub op: u32,
    pub is_callback: bool,
}

#[derive(Clone, Debug)]
pub struct Explanation {
    /// When they will react, if they have not yet.
    pub reacts_at: Option<f64>,
    /// The outermost first.
    pub frames: Vec<Statement>,
    /// When the innermost op ends, if that is settled.
    pub until: Option<f64>,
    pub goal: Option<GoalId>,
    pub is_cut_off: bool,
    /// How many are ahead of them in a line. The inner option is None while they are served.
    pub in_line: Option<Option<usize>>,
    pub situations: Vec<SituationId>,
    pub state: Option<StateId>,
    pub memory: Table<VariableId, f64>,
    /// The speed of their intent.
    pub speed: f32,
    /// The draw whose action is under way.
    pub draw: Option<Draw>,
}

impl Behaviour {
    /// `person` must be the one who is traced.
    pub(crate) fn explain(&self, world: World, person: PersonRef) -> Explanation {
        let mind = self.minds.lock(person.identity.mind);
        let statement = |frame: &Frame| Statement {
            routine: frame.routine,
            op: frame.op,
            is_callback: frame.role == Role::Callback,
        };
        let ahead = |ticket: &Ticket| match self.queues[ticket.goal].find(ticket.number) {
            Standing::Line(position) => Some(position),
            Standing::Server(_) => None,
        };
        let mix = world.bundle.mix(mind.zone, person.identity.agent);
        Explanation {
            reacts_at: mind
                .stack
                .awaited_start()
                .map(|start| world.clock.time_at(start.reacts)),
            frames: mind.stack.iter().map(statement).collect(),
            until: match mind.stack.last().map(|frame| frame.pending) {
                Some(Pending::Until(step)) => Some(world.clock.time_at(step)),
                _ => None,
            },
            goal: mind.making_for(),
            is_cut_off: world.surroundings.traffic.of(person.row).cut_off,
            in_line: mind.extras.ticket.as_deref().map(ahead),
            situations: mix.situations_in(mind.parts).collect(),
            state: mind.extras.state,
            memory: mind.extras.memory.clone().into(),
            speed: person.intent.speed,
            draw: self
                .last_draw
                .clone()
                .filter(|_| mind.extras.action.is_some()),
        }
    }
}
