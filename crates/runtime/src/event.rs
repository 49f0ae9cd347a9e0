//! What a step tells its observers.

/// Something that happened at the end of the last step. Indices refer to the scenario's lists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Spawned {
        id: u32,
        agent: u32,
        map: u32,
        radius: f32,
    },
    /// It makes for this goal now, or for none.
    SetOut {
        id: u32,
        goal: Option<u32>,
    },
    Arrived {
        id: u32,
        goal: u32,
    },
    Left {
        id: u32,
    },
    /// It has become a casualty.
    Fell {
        id: u32,
    },
    /// Doors or hazards leave it no way, or do so no longer.
    CutOff {
        id: u32,
        now: bool,
    },
    Door {
        door: u32,
        open: bool,
    },
    /// Both radii are 0 when it is gone.
    Hazard {
        hazard: u32,
        inner: f32,
        outer: f32,
    },
    Congestion {
        bottleneck: u32,
        now: bool,
    },
    /// In a group, from the start and whenever its leader changes. A leader follows themselves.
    Follows {
        id: u32,
        leader: u32,
    },
    /// Onto a flight or off it, at one of its ends.
    Stepped {
        id: u32,
        stairs: u32,
        is_top: bool,
        onto: bool,
    },
    /// By `place`, or by stairs.
    Placed {
        id: u32,
        map: u32,
    },
    Wanders {
        id: u32,
        now: bool,
    },
    Situation {
        id: u32,
        situation: u32,
        now: bool,
    },
    State {
        id: u32,
        agent: u32,
        from: Option<u32>,
        to: Option<u32>,
    },
    /// An action, by its name.
    Began {
        id: u32,
        agent: u32,
        action: u32,
    },
    /// The id is 0 at top level.
    Logged {
        id: u32,
        message: u32,
    },
    /// A line at a service point.
    Joined {
        id: u32,
        goal: u32,
    },
    Reneged {
        id: u32,
        goal: u32,
    },
    /// To a server, after waiting so many steps.
    Called {
        id: u32,
        goal: u32,
        steps: u32,
    },
    /// So many steps after being called.
    Served {
        id: u32,
        goal: u32,
        steps: u32,
    },
}
