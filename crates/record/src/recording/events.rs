//! Events as a recording holds them.
//!
//! They are a stream of LEB128 numbers. Each frame has the count of its events, and then for each
//! event: its kind, the steps since the event before it in the block, the person, and one number
//! for each field. The header's [`Layout`]s say which kinds and fields the numbers stand for.

use crate::figures::Origin;
use serde::{Deserialize, Serialize};
use throng_bundle::{
    ActionNameId, AgentTypeId, BottleneckId, DoorId, GoalId, HazardId, LiftId, MapId, MessageId,
    OpeningId, Scenario, SituationId, SpawnId, StairsId, StateId,
};
use throng_runtime::PersonId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub step: u32,
    /// 0 for what happens at top level, or to a door, a hazard or a bottleneck.
    pub person: PersonId,
    pub kind: EventKind,
}

/// Declares [`EventKind`], and from the same list how each kind is written and read.
macro_rules! event_kinds {
    ($($(#[$doc:meta])* $kind:ident $({ $($field:ident: $type:ty),* })?,)*) => {
        /// What happened. Kinds and fields are stored by their names, so their order is free and
        /// their names are not. A field that a file lacks is read as 0, false or None.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum EventKind {
            $($(#[$doc])* $kind $({ $($field: $type),* })?,)*
        }

        const KINDS: &[Kind] = &[$(Kind {
            name: stringify!($kind),
            fields: &[$($(stringify!($field)),*)?],
            read: |_next, _scenario| {
                Some(EventKind::$kind $({ $($field: Field::read(_next(), _scenario)?),* })?)
            },
        }),*];

        impl EventKind {
            /// Its place in [`KINDS`].
            fn number(self) -> u64 {
                enum Number { $($kind),* }
                match self {
                    $(EventKind::$kind { .. } => Number::$kind as u64,)*
                }
            }

            fn write_fields(self, bytes: &mut Vec<u8>) {
                match self {
                    $(EventKind::$kind $({ $($field),* })? => {
                        $($(write_number($field.number(), bytes);)*)?
                    })*
                }
            }
        }
    };
}

event_kinds! {
    Entered { agent: AgentTypeId, map: MapId, radius: f32 },
    /// They make for this goal now, or for none.
    SetOut { goal: Option<GoalId> },
    Arrived { goal: GoalId },
    Left,
    /// By `place`, or by stairs.
    Placed { map: MapId },
    Wanders { now: bool },
    Situation { situation: SituationId, now: bool },
    State { state: Option<StateId> },
    Began { action: ActionNameId },
    Logged { message: MessageId },
    /// They joined the line at a service point.
    Joined { goal: GoalId },
    /// They left the line unserved.
    Reneged { goal: GoalId },
    /// They were called to a server, after waiting so many steps.
    Called { goal: GoalId, steps: u32 },
    Served { goal: GoalId },
    /// They are a casualty, and stay in the frames.
    Fell,
    /// Doors or hazards leave them no way, or do so no longer.
    CutOff { now: bool },
    Door { door: DoorId, open: bool },
    /// Both radii are 0 when it is gone.
    Hazard { hazard: HazardId, inner: f32, outer: f32 },
    Congestion { bottleneck: BottleneckId, now: bool },
    /// Their group has this leader now.
    Follows { leader: PersonId },
    /// They weighed the way through an opening, or with None the walk to a goal in their room.
    /// The ways of one choice come together, the chosen one first. All three times are in seconds.
    Weighed { opening: Option<OpeningId>, is_chosen: bool, walk: f32, queue: f32, to_go: f32 },
    /// A flight can be entered now, or no longer.
    Stairs { stairs: StairsId, open: bool },
    /// A lift's doors begin to open at a floor, or have shut.
    LiftDoors { lift: LiftId, map: MapId, open: bool },
    /// They step into a car, so many steps after they joined its queue.
    Boarded { lift: LiftId, steps: u32 },
    Alighted { lift: LiftId },
    /// Their metres walked and their seconds lost, as they leave or the run ends.
    Totals { origin: Origin, distance: f32, queued: f32 },
}

/// One of the kinds that this release knows.
struct Kind {
    name: &'static str,
    fields: &'static [&'static str],
    /// Takes the number of each field in turn. None if one is not valid in the scenario.
    read: fn(&mut dyn FnMut() -> u64, &Scenario) -> Option<EventKind>,
}

/// One of the kinds that a file holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Layout {
    kind: String,
    fields: Vec<String>,
}

impl Layout {
    /// Those that [`write_frame`] uses.
    pub(super) fn all() -> Vec<Layout> {
        let layout = |kind: &Kind| Layout {
            kind: kind.name.to_owned(),
            fields: kind.fields.iter().map(|&field| field.to_owned()).collect(),
        };
        KINDS.iter().map(layout).collect()
    }
}

/// A value that an event can hold, stored as one number.
trait Field: Sized {
    fn number(self) -> u64;
    /// None if the number is no such value, or is an id that the scenario lacks.
    fn read(number: u64, scenario: &Scenario) -> Option<Self>;
}

impl Field for u32 {
    fn number(self) -> u64 {
        self.into()
    }

    fn read(number: u64, _: &Scenario) -> Option<u32> {
        number.try_into().ok()
    }
}

impl Field for bool {
    fn number(self) -> u64 {
        self.into()
    }

    fn read(number: u64, _: &Scenario) -> Option<bool> {
        (number <= 1).then_some(number == 1)
    }
}

impl Field for f32 {
    fn number(self) -> u64 {
        self.to_bits().into()
    }

    fn read(number: u64, scenario: &Scenario) -> Option<f32> {
        u32::read(number, scenario).map(f32::from_bits)
    }
}

impl Field for PersonId {
    fn number(self) -> u64 {
        self.0.into()
    }

    fn read(number: u64, scenario: &Scenario) -> Option<PersonId> {
        u32::read(number, scenario).map(PersonId)
    }
}

/// The two lowest bits tell its kind.
impl Field for Origin {
    fn number(self) -> u64 {
        match self {
            Origin::Map(map) => map.number() << 2,
            Origin::Goal(goal) => goal.number() << 2 | 1,
            Origin::Room(room) => room.number() << 2 | 2,
            Origin::Spawn(spawn) => spawn.number() << 2 | 3,
        }
    }

    fn read(number: u64, scenario: &Scenario) -> Option<Origin> {
        let id = number >> 2;
        match number & 3 {
            0 => Field::read(id, scenario).map(Origin::Map),
            1 => Field::read(id, scenario).map(Origin::Goal),
            2 => (id < scenario.declared_rooms.len() as u64).then_some(Origin::Room(id as u32)),
            _ => Field::read(id, scenario).map(Origin::Spawn),
        }
    }
}

impl<T: Field> Field for Option<T> {
    fn number(self) -> u64 {
        self.map_or(0, |value| value.number() + 1)
    }

    fn read(number: u64, scenario: &Scenario) -> Option<Option<T>> {
        match number {
            0 => Some(None),
            _ => T::read(number - 1, scenario).map(Some),
        }
    }
}

macro_rules! id_fields {
    ($($id:ident in $($table:ident).+;)*) => {$(
        impl Field for $id {
            fn number(self) -> u64 {
                self.0.into()
            }

            fn read(number: u64, scenario: &Scenario) -> Option<$id> {
                (number < scenario.$($table).+.len() as u64).then(|| $id::from(number as usize))
            }
        }
    )*};
}

id_fields! {
    ActionNameId in mixer.action_names;
    AgentTypeId in agents;
    BottleneckId in obstacles.bottlenecks;
    DoorId in obstacles.doors;
    GoalId in goals;
    HazardId in obstacles.hazards;
    LiftId in lifts;
    MapId in maps;
    OpeningId in network.openings;
    StairsId in stairs;
    MessageId in program.messages;
    SituationId in mixer.situations;
    SpawnId in spawns;
    StateId in mixer.state_names;
}

fn write_number(number: u64, bytes: &mut Vec<u8>) {
    postcard::to_io(&number, bytes).expect("writing to memory cannot fail");
}

fn read_number(bytes: &mut &[u8]) -> Option<u64> {
    let (number, rest) = postcard::take_from_bytes(bytes).ok()?;
    *bytes = rest;
    Some(number)
}

/// Appends one frame's events. `step` is that of the block's last event, or 0.
pub(super) fn write_frame(events: &[Event], step: &mut u32, bytes: &mut Vec<u8>) {
    write_number(events.len() as u64, bytes);
    for event in events {
        write_number(event.kind.number(), bytes);
        write_number(event.step.wrapping_sub(*step).into(), bytes);
        write_number(event.person.number(), bytes);
        event.kind.write_fields(bytes);
        *step = event.step;
    }
}

/// How to read one of a file's kinds.
struct Translation {
    /// None if this release does not know it.
    kind: Option<&'static Kind>,
    /// The count of its fields in the file.
    width: usize,
    /// For each field that this release knows, its place among those of the file.
    places: Vec<Option<usize>>,
}

/// Reads the events of a file, whichever release wrote it.
pub(super) struct EventReader<'a> {
    translations: Vec<Translation>,
    scenario: &'a Scenario,
}

impl<'a> EventReader<'a> {
    pub(super) fn new(layouts: &[Layout], scenario: &'a Scenario) -> Self {
        let translate = |layout: &Layout| {
            let kind = KINDS.iter().find(|kind| kind.name == layout.kind);
            let known = kind.map_or(&[][..], |kind| kind.fields);
            let place = |name: &&str| layout.fields.iter().position(|field| field == name);
            Translation {
                kind,
                width: layout.fields.len(),
                places: known.iter().map(place).collect(),
            }
        };
        EventReader {
            translations: layouts.iter().map(translate).collect(),
            scenario,
        }
    }

    /// The inverse of [`write_frame`], which leaves out unknown kinds. None if the bytes are
    /// damaged.
    pub(super) fn read_frame(&self, step: &mut u32, bytes: &mut &[u8]) -> Option<Vec<Event>> {
        let mut events = Vec::new();
        let mut numbers = Vec::new();
        for _ in 0..read_number(bytes)? {
            let translation = self
                .translations
                .get(usize::try_from(read_number(bytes)?).ok()?)?;
            *step = step.wrapping_add(read_number(bytes)?.try_into().ok()?);
            let person = PersonId::read(read_number(bytes)?, self.scenario)?;
            numbers.clear();
            for _ in 0..translation.width {
                numbers.push(read_number(bytes)?);
            }
            if let Some(kind) = translation.kind {
                let mut places = translation.places.iter().copied();
                let mut next = || places.next().flatten().map_or(0, |place| numbers[place]);
                events.push(Event {
                    step: *step,
                    person,
                    kind: (kind.read)(&mut next, self.scenario)?,
                });
            }
        }
        Some(events)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It has three goals and three maps.
    fn scenario() -> Scenario {
        let path = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../../tests/stored/v2/grid.bundle"
        );
        throng_bundle::Bundle::from_bytes(&std::fs::read(path).unwrap())
            .unwrap()
            .scenario
    }

    fn layout(kind: &str, fields: &[&str]) -> Layout {
        Layout {
            kind: kind.to_owned(),
            fields: fields.iter().map(|&field| field.to_owned()).collect(),
        }
    }

    fn read(layouts: &[Layout], mut bytes: &[u8]) -> Option<Vec<Event>> {
        EventReader::new(layouts, &scenario()).read_frame(&mut 0, &mut bytes)
    }

    fn event(step: u32, person: u32, kind: EventKind) -> Event {
        Event {
            step,
            person: PersonId(person),
            kind,
        }
    }

    #[test]
    fn events_come_back_as_they_were_written() {
        let events = [
            event(
                0,
                1,
                EventKind::Entered {
                    agent: AgentTypeId(1),
                    map: MapId(1),
                    radius: 0.21,
                },
            ),
            event(
                0,
                1,
                EventKind::SetOut {
                    goal: Some(GoalId(0)),
                },
            ),
            event(7, 300, EventKind::SetOut { goal: None }),
            event(
                u32::MAX,
                0,
                EventKind::Door {
                    door: DoorId(0),
                    open: true,
                },
            ),
        ];
        let mut bytes = Vec::new();
        write_frame(&events, &mut 0, &mut bytes);
        assert_eq!(read(&Layout::all(), &bytes).unwrap(), events);
    }

    #[test]
    fn an_unknown_kind_is_skipped_and_its_steps_still_count() {
        let layouts = [layout("Sneezed", &["volume", "count"]), layout("Left", &[])];
        let events = read(&layouts, &[2, 0, 10, 4, 99, 99, 1, 5, 4]);
        assert_eq!(events.unwrap(), [event(15, 4, EventKind::Left)]);
    }

    #[test]
    fn fields_are_found_by_name_and_a_missing_one_is_zero() {
        let events = read(
            &[layout("Called", &["server", "goal"])],
            &[1, 0, 3, 4, 99, 2],
        );
        assert_eq!(
            events.unwrap(),
            [event(
                3,
                4,
                EventKind::Called {
                    goal: GoalId(2),
                    steps: 0
                }
            )]
        );
    }

    #[test]
    fn an_id_that_the_scenario_lacks_and_a_cut_event_are_damage() {
        let layouts = [layout("Arrived", &["goal"])];
        assert!(read(&layouts, &[1, 0, 3, 4, 2]).is_some());
        assert!(read(&layouts, &[1, 0, 3, 4, 3]).is_none());
        assert!(read(&layouts, &[1, 0, 3, 4]).is_none());
    }
}
