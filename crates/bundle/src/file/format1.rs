//! Converts the compiled part of a format 1 bundle to format 2.
//!
//! Format 1 is postcard, which stores values in order and without names. The table at the end of
//! this file gives that order, with the name that each value has in format 2. The module uses none
//! of the crate's types and is frozen: a field that was added later is absent from what it writes,
//! and gets its default.

use Shape::*;
use minicbor::Encoder;
use serde::Deserialize;

/// Shapes nest at most three deep for each of the 500 levels that an expression may have.
const MAX_DEPTH: u32 = 1600;

/// None if the bytes are not format 1, or would grow to more than `max_length`.
pub(super) fn convert(bytes: &[u8], max_length: u64) -> Option<Vec<u8>> {
    let mut converter = Converter {
        input: bytes,
        output: Encoder::new(Vec::new()),
        max_length,
    };
    converter.convert(&COMPILED, 0)?;
    Some(converter.output.into_writer())
}

/// How a value lies in format 1.
enum Shape {
    Bool,
    Byte,
    Unsigned,
    Signed,
    F32,
    F64,
    Text,
    /// A list of items of so many bytes each, which format 2 holds as one byte string.
    Bulk(usize),
    /// A list of column, row and total, which format 2 holds as a byte string of 32-bit numbers.
    CellRuns,
    Optional(&'static Shape),
    List(&'static Shape),
    Tuple(&'static [&'static Shape]),
    /// A struct's fields in order.
    Record(&'static [(&'static str, &'static Shape)]),
    /// An enum's variants in order, each with its content if it has any.
    Choice(&'static [(&'static str, Option<&'static Shape>)]),
}

struct Converter<'a> {
    /// What is still to be read.
    input: &'a [u8],
    output: Encoder<Vec<u8>>,
    max_length: u64,
}

impl<'a> Converter<'a> {
    fn read<T: Deserialize<'a>>(&mut self) -> Option<T> {
        let (value, rest) = postcard::take_from_bytes(self.input).ok()?;
        self.input = rest;
        Some(value)
    }

    fn copy<T: Deserialize<'a> + minicbor::Encode<()>>(&mut self) -> Option<()> {
        let value: T = self.read()?;
        self.output.encode(value).ok().map(drop)
    }

    fn convert(&mut self, shape: &Shape, depth: u32) -> Option<()> {
        if depth > MAX_DEPTH || self.output.writer().len() as u64 > self.max_length {
            return None;
        }
        match *shape {
            Bool => self.copy::<bool>()?,
            Byte => self.copy::<u8>()?,
            Unsigned => self.copy::<u64>()?,
            Signed => self.copy::<i64>()?,
            F32 => self.copy::<f32>()?,
            F64 => self.copy::<f64>()?,
            Text => self.copy::<&str>()?,
            Bulk(size) => self.convert_bulk(size)?,
            CellRuns => self.convert_cell_runs()?,
            Optional(content) => match self.read()? {
                true => self.convert(content, depth + 1)?,
                false => self.output.null().ok().map(drop)?,
            },
            List(item) => {
                let length = self.read()?;
                self.output.array(length).ok()?;
                for _ in 0..length {
                    self.convert(item, depth + 1)?;
                }
            }
            Tuple(items) => {
                self.output.array(items.len() as u64).ok()?;
                for item in items {
                    self.convert(item, depth + 1)?;
                }
            }
            Record(fields) => {
                self.output.map(fields.len() as u64).ok()?;
                for (name, field) in fields {
                    self.output.str(name).ok()?;
                    self.convert(field, depth + 1)?;
                }
            }
            Choice(variants) => match *variants.get(self.read::<usize>()?)? {
                (name, None) => self.output.str(name).ok().map(drop)?,
                (name, Some(content)) => {
                    self.output.map(1).ok()?.str(name).ok()?;
                    self.convert(content, depth + 1)?;
                }
            },
        }
        Some(())
    }

    fn convert_bulk(&mut self, size: usize) -> Option<()> {
        let length = self.read::<usize>()?.checked_mul(size)?;
        let bytes = self.input.split_off(..length)?;
        self.output.bytes(bytes).ok().map(drop)
    }

    fn convert_cell_runs(&mut self) -> Option<()> {
        let mut bytes = Vec::new();
        for _ in 0..self.read::<usize>()? {
            bytes.extend(self.read::<i32>()?.to_le_bytes());
            bytes.extend(self.read::<i32>()?.to_le_bytes());
            bytes.extend(self.read::<u32>()?.to_le_bytes());
        }
        self.output.bytes(&bytes).ok().map(drop)
    }
}

macro_rules! record {
    ($($name:ident: $shape:expr),* $(,)?) => { Record(&[$((stringify!($name), &$shape)),*]) };
}

macro_rules! choice {
    (@content) => { None };
    (@content $shape:expr) => { Some(&$shape) };
    ($($name:ident $(($shape:expr))?),* $(,)?) => {
        Choice(&[$((stringify!($name), choice!(@content $($shape)?))),*])
    };
}

static COMPILED: Shape = record! {
    scenario: SCENARIO, terrains: List(&TERRAIN), fields: List(&FIELD), rasters: List(&RASTER),
};
static TERRAIN: Shape = record! { outline: OUTLINE, grid: GRID, clearance: PACKED };
static GRID: Shape = record! { cell: F32, tiles: List(&Tuple(&[&Signed, &Signed])) };
static FIELD: Shape = record! {
    barriers: SEGMENTS, distance: PACKED, heading: PACKED, by_touch: Bool,
};
static RASTER: Shape = record! { map: Unsigned, values: PACKED };
static PACKED: Shape = List(&Bulk(1));

static POINT: Shape = record! { x: F32, y: F32 };
static WORLD_POINT: Shape = Tuple(&[&F64, &F64]);
static SEGMENT: Shape = record! { a: POINT, b: POINT };
static POINTS: Shape = Bulk(8);
static SEGMENTS: Shape = Bulk(16);
static OUTLINE: Shape = List(&POINTS);
static IDS: Shape = List(&Unsigned);
static TEXTS: Shape = List(&Text);

static SCENARIO: Shape = record! {
    title: Text, duration: F64, seed: Unsigned, step: F64, movement: MOVEMENT, models: MODELS,
    maps: List(&MAP), stairs: List(&STAIRS), goals: List(&GOAL), routes: List(&ROUTE),
    agents: List(&AGENT_TYPE), emotions: List(&EMOTION), groups: List(&GROUP), spawns: List(&SPAWN),
    measures: List(&MEASURE), attractions: List(&ATTRACTION), obstacles: OBSTACLES,
    program: PROGRAM, mixer: MIXER, figures: List(&FIGURE), expectations: List(&EXPECTATION),
    notes: NOTES,
};

static MOVEMENT: Shape = choice! { Velocity, Grid, SocialForce, Priority };
static MODELS: Shape = record! {
    velocity: VELOCITY_MODEL, grid: GRID_MODEL, social_force: SOCIAL_FORCE_MODEL,
    priority: PRIORITY_MODEL,
};
static VELOCITY_MODEL: Shape = record! { time_gap: F32, repulsion: F32, range: F32, horizon: F32 };
static GRID_MODEL: Shape = record! { time_gap: F64, progress: F32, patience: F32 };
static SOCIAL_FORCE_MODEL: Shape = record! {
    relaxation: F32, repulsion: F32, range: F32, rear: F32, stiffness: F32, friction: F32,
    aggregate: F32,
};
static PRIORITY_MODEL: Shape = record! {
    optimise: Bool, relaxation: F32, comfort: F32, horizon: F32, look_ahead: F32, effort: F32,
    particles: Unsigned, iterations: Unsigned,
};

static MAP: Shape = record! {
    name: Text, origin: WORLD_POINT, elevation: F64, building: Unsigned, rank: Unsigned,
    flight: Optional(&Unsigned), zone: Unsigned, zones: Optional(&Unsigned),
    relief: Optional(&RELIEF),
};
static RELIEF: Shape = record! { raster: Unsigned, unit: F32 };
static ATTRACTION: Shape = record! { name: Text, raster: Unsigned, weight: F32 };
static STAIRS: Shape = record! {
    map: Unsigned, portals: Tuple(&[&PORTAL, &PORTAL, &PORTAL, &PORTAL]), footprint: OUTLINE,
    rise: F32, stretch: F32, speeds: Tuple(&[&STAIR_SPEED, &STAIR_SPEED]), belt: F32,
};
static STAIR_SPEED: Shape = choice! { Share(F32), Fixed(F32) };
static PORTAL: Shape = record! { from: MOUTH, to: MOUTH, width: F32, is_open: Bool };
static MOUTH: Shape = record! { map: Unsigned, middle: POINT, beyond: POINT };

static GOAL: Shape = record! {
    name: Text, map: Unsigned, area: OUTLINE, routes: IDS, spots: POINTS,
    service: Optional(&SERVICE),
};
static SERVICE: Shape = record! {
    duration: EXPR, typical: F32, places: POINTS, drawn: Unsigned, entrance: Optional(&ENTRANCE),
};
static ENTRANCE: Shape = record! { area: OUTLINE, routes: IDS };
static ROUTE: Shape = record! { goal: Unsigned, map: Unsigned, to_entrance: Bool, radius: F32 };
static TARGET: Shape = choice! {
    Goal(Unsigned), Nearest(List(&TARGET)), Quickest(List(&TARGET)),
    Choice(List(&Tuple(&[&TARGET, &F64]))),
};

static AGENT_TYPE: Shape = record! {
    name: Text, color: Optional(&Tuple(&[&Byte, &Byte, &Byte])), speed: EXPR, radius: EXPR,
    mass: EXPR, max_speed: Optional(&EXPR), acceleration: Optional(&EXPR), largest_radius: F32,
    pace: Optional(&LIVE), look_ahead: F32, attractions: IDS, memory: List(&VARIABLE),
    callbacks: IDS, takes_turns: Bool,
};
static VARIABLE: Shape = record! { id: Unsigned, initial: EXPR };
static EMOTION: Shape = record! {
    name: Text, variable: Unsigned, decay: F64, spread: F64, range: F32,
};
static GROUP: Shape = record! { name: Text, members: IDS, cohesion: F32 };

static SPAWN: Shape = record! {
    name: Text, key: Unsigned, map: Unsigned, agent: Unsigned, group: Optional(&Unsigned),
    count: Unsigned, endless: Bool, start: F64, timing: TIMING, placement: PLACEMENT, delay: EXPR,
    heading: Optional(&EXPR), plan: Optional(&Unsigned), target: Optional(&TARGET),
};
static TIMING: Shape = choice! { Every(F64), Poisson(POISSON), Listed(Bulk(8)) };
static POISSON: Shape = record! { rate: F64, length: F64 };
static PLACEMENT: Shape = choice! { Points(POINTS), Area(SPAWN_AREA) };
static SPAWN_AREA: Shape = record! {
    outline: OUTLINE, runs: CellRuns, slots: POINTS, packed: Bool,
};

static MEASURE: Shape = record! {
    name: Text, map: Unsigned, shape: MEASURE_SHAPE, start: F64, until: F64,
};
static MEASURE_SHAPE: Shape = choice! { Line(SEGMENT), Area(OUTLINE) };
static FIGURE: Shape = record! { label: Text, path: TEXTS, unit: Text };
static EXPECTATION: Shape = record! { text: Text, condition: EXPR };

static OBSTACLES: Shape = record! {
    doors: List(&DOOR), hazards: List(&HAZARD), bottlenecks: List(&BOTTLENECK),
    congestion: Optional(&CONGESTION), counts_crowds: Bool,
};
static DOOR: Shape = record! {
    name: Text, map: Unsigned, area: OUTLINE, seals: SEGMENTS, open: EXPR, max_flow: Optional(&F64),
};
static HAZARD: Shape = record! {
    name: Text, map: Unsigned, at: POINT, active: EXPR, inner: EXPR, outer: EXPR, avoidance: F32,
    lethal: Bool, reroute: Bool,
};
static BOTTLENECK: Shape = record! {
    map: Unsigned, across: SEGMENT, capacity: F32, flight: Optional(&Unsigned),
};
static CONGESTION: Shape = record! { high: F32, low: F32 };

static EXPR: Shape = choice! {
    Const(F64), Input(INPUT), Unary(Tuple(&[&UNARY, &EXPR])),
    Binary(Tuple(&[&BINARY, &Tuple(&[&EXPR, &EXPR])])), Draw(Tuple(&[&DRAW, &List(&EXPR)])),
    Clearance(EXPR), Guarded(Tuple(&[&GUARD, &EXPR])),
};
static INPUT: Shape = choice! {
    Figure(Unsigned), Time, Global(Unsigned), Memory(Unsigned), Count(Unsigned), Inside(Unsigned),
    Reading(Unsigned), Senses(Unsigned),
};
static UNARY: Shape = choice! { Negate, Not, Abs, Floor, Round, Sqrt, Sin, Cos };
static BINARY: Shape = choice! {
    Add, Subtract, Multiply, Divide, Min, Max, Less, LessEqual, Equal, And, Or,
};
static DRAW: Shape = choice! { Normal(CUT), LogNormal(CUT), Uniform, Exponential, Chance, Choice };
static CUT: Shape = record! { min: Optional(&F64), max: Optional(&F64) };
static GUARD: Shape = record! { range: Tuple(&[&F64, &F64]), cuts_tails: Bool, note: Unsigned };

static PROGRAM: Shape = record! {
    routines: List(&ROUTINE), callbacks: List(&CALLBACK), top_level: IDS, globals: List(&GLOBAL),
    memory: TEXTS, watched: List(&EXPR), areas: List(&AREA), functions: TEXTS, messages: TEXTS,
};
static AREA: Shape = record! { map: Unsigned, outline: OUTLINE };
static ROUTINE: Shape = record! { ops: List(&OP), callbacks: IDS };
static OP: Shape = choice! {
    Go(TARGET), Wait(EXPR), WaitUntil(LIVE), Wander(Optional(&EXPR)), Turn(EXPR), Place(TARGET),
    Leave, SetGlobal(Tuple(&[&Unsigned, &EXPR])), SetMemory(Tuple(&[&Unsigned, &EXPR])),
    Jump(Unsigned), JumpUnless(Tuple(&[&EXPR, &Unsigned])),
    Repeat(Tuple(&[&Optional(&EXPR), &Unsigned])), Do(Unsigned), Switch(Unsigned), Log(Unsigned),
    Call(Tuple(&[&Unsigned, &List(&EXPR)])),
};
static LIVE: Shape = record! { expr: EXPR, changes: CHANGES };
static CHANGES: Shape = choice! { WhileAwake, With(Unsigned), Always };
static CALLBACK: Shape = record! { trigger: TRIGGER, routine: Unsigned };
static TRIGGER: Shape = choice! { At(EXPR), Every(EXPR), When(LIVE), Enter, Exit, Stay };
static GLOBAL: Shape = record! {
    name: Text, initial: EXPR, is_signal: Bool, is_condition: Bool, unit: Text,
};

static MIXER: Shape = record! {
    situations: List(&SITUATION), zones: List(&IDS), mixes: List(&MIX), state_names: TEXTS,
    action_names: TEXTS, actions: List(&ACTION), inclinations: List(&INCLINATION),
    sensors: List(&SENSOR),
};
static SITUATION: Shape = record! {
    name: Text, condition: Optional(&LIVE), pace: Optional(&LIVE), callbacks: IDS,
};
static MIX: Shape = record! {
    situations: IDS, states: List(&BROUGHT), edges: List(&EDGE), inclinations: List(&BROUGHT),
};
static BROUGHT: Shape = record! { id: Unsigned, by: Unsigned };
static EDGE: Shape = record! {
    state: Unsigned, action: Unsigned, part: Unsigned, replaced_by: Unsigned,
};
static ACTION: Shape = record! {
    name: Unsigned, weight: LIVE, takes: EXPR, to: Unsigned, motion: MOTION,
};
static MOTION: Shape = choice! { Stand, Move(POINT), Forward(EXPR), Turn(EXPR), Proceed };
static INCLINATION: Shape = record! { name: Text, alpha: F64, effects: List(&EFFECT) };
static EFFECT: Shape = record! {
    sensor: Unsigned, actions: Optional(&IDS), boolean: Bool, magnitude: EXPR,
};
static SENSOR: Shape = choice! {
    Proximity(WORLD_POINT), Orientation(POINT_WITHIN), Nearest(AGENT_WITHIN), Sight(POINT_WITHIN),
    Value(EXPR),
};
static POINT_WITHIN: Shape = record! { point: WORLD_POINT, within: F64 };
static AGENT_WITHIN: Shape = record! { agent: Optional(&Unsigned), within: F64 };

static NOTES: Shape = record! {
    scripts: TEXT_PAIRS, params: TEXT_PAIRS, cuts: List(&CUT_NOTE), warnings: List(&WARNING),
    routines: List(&ROUTINE_NOTE), guards: List(&GUARD_NOTE), situations: List(&SITE),
    actions: List(&SITE), inclinations: List(&INCLINATION_NOTE),
};
static TEXT_PAIRS: Shape = List(&Tuple(&[&Text, &Text]));
static CUT_NOTE: Shape = record! { goal: Unsigned, map: Unsigned, at: POINT };
static WARNING: Shape = record! { message: Text, hints: TEXTS, site: SITE };
static ROUTINE_NOTE: Shape = record! { heading: QUOTE, ops: List(&QUOTE) };
static GUARD_NOTE: Shape = record! { quote: QUOTE, rule: Text, unit: Text };
static INCLINATION_NOTE: Shape = record! { site: SITE, sensors: List(&QUOTE) };
static SITE: Shape = record! { file: Text, line: Unsigned };
static QUOTE: Shape = record! { text: Text, site: SITE };
