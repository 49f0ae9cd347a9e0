//! The part of an agent that every step touches.

use throng_layers::Vec2;

/// What an agent wants to do in the next step. Behaviour sets it and the movement model obeys it; neither knows
/// anything else of the other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Intent {
    /// Stay exactly here.
    #[default]
    Hold,
    /// Stay about here, but make room for others.
    Stand,
    /// Follow this route's field.
    Follow(u32),
    /// Walk straight to this point, and stay on it.
    Toward(Vec2),
    /// Walk the way that the body faces.
    Ahead,
    /// The same, with the facing turned from obstacles at every step.
    Wander,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Presence {
    #[default]
    Here,
    /// It left at this instant, and is still shown to observers.
    Leaving,
    /// It left by walking into a goal. For a moment those behind still keep their distance, as if it walked on;
    /// otherwise a goal in a doorway would swallow people faster than any door lets them through.
    Ghost,
    /// A lethal hazard caught it at this instant, and then for the rest of the run. Nobody minds where it lies.
    Falling,
    Casualty,
    /// The copy of someone just beyond the end of a flight, for one step.
    Shadow,
    /// It is dropped when the bodies are next tidied.
    Gone,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Body {
    /// From 1, in spawn order. 0 is the stand-in that top-level callbacks run with.
    pub id: u32,
    /// Where its mind is kept.
    pub slot: u32,
    pub agent: u32,
    pub map: u32,
    pub position: Vec2,
    /// Where the last step began.
    pub previous: Vec2,
    /// A unit vector.
    pub facing: Vec2,
    pub radius: f32,
    pub intent: Intent,
    /// The speed of the intent.
    pub speed: f32,
    /// The step at which its mind next has anything to do.
    pub wake: u32,
    /// Where it was when its mind last looked.
    pub zone: u16,
    pub presence: Presence,
    /// It reached the goal of its intent in the last step.
    pub arrived: bool,
    /// A lethal hazard has caught it, and its mind is yet to learn that.
    pub struck: bool,
    /// At the last survey: doors or hazards left it no way; and it was close before a bottleneck.
    pub cut_off: bool,
    pub in_jam: bool,
    /// It made little headway in the last step.
    pub hindered: bool,
    /// For how many more steps it picks its way by the exact walls, having run into one.
    pub careful: u8,
    /// While it wanders: 1 or -1 if it is turning from an obstacle, else 0.
    pub turning: i8,
    /// Keys the small random sway of its walk.
    pub salt: u32,
    /// What the movement model remembers from step to step. For a ghost, the first is minus the way it has gone.
    /// Under social force the second is the pressure on it.
    /// On the grid they are the metres that it may go, and the seconds for which it has not moved.
    pub gait: [f32; 2],
    /// On the grid: how far from its cell's centre walking by heading has taken it, and the cell that it last left.
    pub drift: Vec2,
    pub left_cell: u32,
}

/// What forces need to know of a body.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Build {
    pub mass: f32,
    pub max_speed: Option<f32>,
    pub acceleration: f32,
}

impl Body {
    #[inline]
    pub(crate) fn is_shown(&self) -> bool {
        !matches!(
            self.presence,
            Presence::Ghost | Presence::Shadow | Presence::Gone
        )
    }

    #[inline]
    pub(crate) fn is_here(&self) -> bool {
        self.presence == Presence::Here
    }
}
