//! The part of an agent that every step touches.

use throng_layers::Vec2;

/// What an agent wants to do in the next step. Behaviour sets it and the movement model obeys it; neither knows
/// anything else of the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Intent {
    /// Stay exactly here.
    Hold,
    /// Follow this route's field.
    Follow(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// From 1, in spawn order.
    pub id: u32,
    /// Where its mind is kept.
    pub slot: u32,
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
    /// It reached the goal of its intent in the last step.
    pub arrived: bool,
    /// It has left, and is dropped at the next sort.
    pub gone: bool,
    /// Keys the small random sway of its walk.
    pub salt: u32,
    /// What the movement model remembers from step to step.
    pub gait: [f32; 2],
}
