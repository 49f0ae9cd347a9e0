//! The part of a mind that a plain walker does without.

use super::{Act, Watch};
use crate::queues::Ticket;
use std::ops::{Deref, DerefMut};
use throng_layers::Vec2;

#[derive(Clone, Debug)]
pub(crate) struct Extras {
    pub party: Option<u32>,
    /// The callbacks in force, apart from `on`.
    pub watches: Vec<Watch>,
    pub memory: Vec<f64>,
    pub ticket: Option<Box<Ticket>>,
    pub state: Option<u32>,
    pub act: Option<Act>,
    /// The place that it has picked to wait at, and the step at which it stops making for it.
    pub seat: Option<(Vec2, u32)>,
}

static NONE: Extras = Extras {
    party: None,
    watches: Vec::new(),
    memory: Vec::new(),
    ticket: None,
    state: None,
    act: None,
    seat: None,
};

/// It reads as empty until it is first written to, and takes no memory until then.
#[derive(Clone, Debug, Default)]
pub(crate) struct LazyExtras(Option<Box<Extras>>);

impl LazyExtras {
    /// For taking something away, which must not allocate.
    pub(crate) fn if_any(&mut self) -> Option<&mut Extras> {
        self.0.as_deref_mut()
    }
}

impl Deref for LazyExtras {
    type Target = Extras;

    fn deref(&self) -> &Extras {
        self.0.as_deref().unwrap_or(&NONE)
    }
}

impl DerefMut for LazyExtras {
    fn deref_mut(&mut self) -> &mut Extras {
        self.0.get_or_insert_with(|| NONE.clone().into())
    }
}
