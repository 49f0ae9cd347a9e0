//! Turns declarations into a bundle.
//!
//! Each kind of declaration has a file named after it, with the struct that it is read into and
//! its lowering. This file lists the kinds, and gives the order of the work.

mod agent;
mod behaviour;
mod bottlenecks;
mod car;
mod cast;
mod classes;
mod code;
mod congestion;
mod crowd;
mod cuts;
mod door;
mod emotion;
mod exits;
mod floor;
mod goal;
mod graph;
mod group;
mod hazard;
mod hindrances;
mod inclination;
mod layer;
mod lift;
mod lints;
mod map;
mod measure;
mod movement;
mod names;
mod network;
mod notes;
mod packing;
mod rasters;
mod relief;
mod report;
mod room;
mod roster;
mod routes;
mod scenario;
mod service;
mod sign;
mod situation;
mod sizes;
mod smoke;
mod spawn;
mod spread;
mod stairs;
mod stairwell;
mod survey;
mod tenability;
mod usage;
mod variables;
mod window;
mod zones;

use crate::check::{Checker, RegionOnMap};
use crate::context::{Checked, Reported, all};
use crate::fields::Declared;
use crate::fields::spec::condition;
use crate::schema::kinds::Kind;
use crate::schema::{Needs, Schema};
use crate::scope::Program;
use behaviour::Behaviour;
use floor::Floors;
use goal::GoalDecl;
use measure::MeasureDecl;
use throng_bundle::{
    AgentType, Area, Bundle, Expectation, GoalId, Network, Notes, Obstacles, Scenario, Setting,
    SourceSet, Table,
};
use throng_syntax::Span;
use throng_syntax::tree::Expr;

/// The help and the keys of each kind.
pub(crate) fn schema_of(kind: Kind) -> Schema {
    match kind {
        Kind::Scenario => scenario::ScenarioDecl::SCHEMA,
        Kind::Param => Schema::without_keys(
            "A named value that `--set` and `--params` can override, geometry included.",
        ),
        Kind::Let => {
            Schema::without_keys("A named value. A distribution is drawn anew at each use.")
        }
        Kind::Map => map::MapDecl::SCHEMA,
        Kind::Room => room::RoomDecl::SCHEMA,
        Kind::Stairs => stairs::StairsDecl::SCHEMA,
        Kind::Stairwell => stairwell::StairwellDecl::SCHEMA,
        Kind::Lift => lift::LiftDecl::SCHEMA,
        Kind::Goal => goal::GoalDecl::SCHEMA,
        Kind::Agent => agent::AgentDecl::SCHEMA,
        Kind::Spawn => spawn::SpawnDecl::SCHEMA,
        Kind::Measure => measure::MeasureDecl::SCHEMA,
        Kind::Layer => layer::LayerDecl::SCHEMA,
        Kind::Door => door::DoorDecl::SCHEMA,
        Kind::Hazard => hazard::HazardDecl::SCHEMA,
        Kind::Smoke => smoke::SmokeDecl::SCHEMA,
        Kind::Tenability => tenability::TenabilityDecl::SCHEMA,
        Kind::Sign => sign::SignDecl::SCHEMA,
        Kind::Congestion => congestion::CongestionDecl::SCHEMA,
        Kind::Plan => code::PLAN,
        Kind::Signal => variables::SIGNAL,
        Kind::Var | Kind::OwnVar => variables::VAR,
        Kind::Situation => situation::SituationDecl::SCHEMA,
        Kind::State => graph::StateDecl::SCHEMA,
        Kind::Action => graph::ActionDecl::SCHEMA,
        Kind::Sensor => Schema::without_keys(
            "A reading for effects and expressions: `proximity`, `orientation`, `occupied`, \
             `signal`, `nearest`, or any expression.",
        ),
        Kind::Inclination => inclination::InclinationDecl::SCHEMA,
        Kind::Effect => inclination::EffectDecl::SCHEMA,
        Kind::Emotion => emotion::EmotionDecl::SCHEMA,
        Kind::Group => group::GroupDecl::SCHEMA,
        Kind::Report => report::ReportDecl::SCHEMA,
        Kind::Model(model) => movement::schema_of(model),
    }
}

/// A scenario that has passed every check that needs no layer, with what its baking needs.
struct Draft {
    scenario: Scenario,
    floors: Floors,
    behaviour: Behaviour,
    goals: Table<GoalId, GoalDecl>,
    layers: Vec<layer::Layer>,
    smoke: smoke::Request,
    spawns: Vec<spawn::Request>,
    /// The width of the largest body that any spawn brings. None if there is no spawn.
    widest_spawned: Option<f32>,
}

/// If only the spawns have errors, the bundle is given without them, so that its layers can be
/// looked at.
pub(crate) fn bundle(
    checker: &mut Checker,
    program: &Program,
    settings: Vec<Setting>,
) -> Checked<Bundle> {
    let top = Span::new(program.scripts[0], 0..0);
    let Draft {
        scenario,
        mut floors,
        behaviour,
        goals,
        layers,
        smoke,
        spawns,
        widest_spawned,
    } = draft(checker, top)?;

    let narrowest = scenario
        .agents
        .iter()
        .map(body_width)
        .fold(f32::MAX, f32::min);
    let mut bundle = Bundle {
        terrains: floor::bake(checker, &mut floors, narrowest)?,
        sources: SourceSet {
            files: checker.context.files_read(),
            settings,
        },
        scenario,
        fields: Table::new(),
        rasters: Table::new(),
        derived: Default::default(),
    };
    routes::check_goals(checker, &floors, &bundle)?;
    all(goals
        .iter_enumerated()
        .map(|(id, goal)| service::lay_out(checker, goal, id, &mut bundle)))?;
    zones::bake(checker, &floors, &behaviour, &mut bundle)?;
    layer::check_size(checker, &layers, &bundle)?;
    for (map, floor) in floors.iter_enumerated() {
        if let Some(heights) = &floor.heights {
            heights.bake(map, &mut bundle);
        }
    }
    layer::bake(&floors, &layers, &mut bundle);
    smoke.bake(checker, &mut bundle)?;
    routes::bake(checker, &floors, widest_spawned, &mut bundle)?;
    let lowered = spawn::lower(checker, &floors, &bundle, &spawns);
    let has_spawns = lowered.is_ok();
    bundle.scenario.spawns = lowered.unwrap_or_default().into();
    bundle.scenario.obstacles.bottlenecks =
        bottlenecks::find(checker.context.cache, &bundle).into();
    network::find(checker.context.cache, &mut bundle);
    names::give(&mut bundle);
    service::extend_lines(&mut bundle);
    if has_spawns {
        lints::check(checker, &behaviour, &bundle);
        exits::check(checker, &bundle, &spawn::parties(&bundle, &spawns));
    }
    bundle.scenario.notes = Notes {
        title_block: bundle.scenario.notes.title_block,
        ..notes::gather(checker, program, behaviour.output)
    };
    Ok(bundle)
}

/// Checks all that needs no layer. Each kind is read even if one before it has failed, so that the
/// errors come together, and before anything slow. `top` is the start of the main script.
fn draft(checker: &mut Checker, top: Span) -> Checked<Draft> {
    let scope = checker.scope;
    let bindings = scope.all(Kind::Param).iter().chain(scope.all(Kind::Let));
    let values = all(bindings.map(|binding| match binding.parameters {
        Some(_) => checker.check_parameters(binding),
        None => checker.bound_value(binding, binding.head()).map(drop),
    }));
    let run = checker.read_or_defaults::<scenario::ScenarioDecl>(top);
    let behaviour = Behaviour::lower(checker, top);
    let movement = scenario::movement(checker, run.as_ref().ok());
    let models = movement::lower(checker, top);
    let emotions = emotion::lower(checker);
    let groups = group::lower(checker);
    let floors = map::lower(checker, top, movement);
    let goals = checker.read_all::<GoalDecl>();
    let measures = checker.read_all::<MeasureDecl>();
    let layers = layer::read(checker);
    let spawns = spawn::read(checker);
    let expectations = all(scope
        .expectations
        .iter()
        .map(|expr| expectation(checker, expr)));

    // These lie on maps.
    let mut floors = floors?;
    let wells = stairwell::make_room(checker, &mut floors)?;
    let mut flights = stairs::Flights::declared(checker, &mut floors)?;
    let stairwells = all(wells
        .iter()
        .map(|well| well.build(checker, &mut floors, &mut flights)))?;
    let mut stairs = flights.join(checker, &mut floors)?;
    let no_agents = Table::new();
    let others = lift::Others {
        stairwells: &stairwells,
        goals: goals.as_deref().unwrap_or_default(),
        agents: behaviour.as_ref().map_or(&no_agents, |sound| &sound.agents),
    };
    let lifts = lift::lay_out(checker, &mut floors, &mut stairs, &others)?;
    floor::join(&mut floors, &stairs, &lifts);
    let placed_goals = match &goals {
        Ok(goals) => all(goals.iter().map(|goal| goal.lower(checker, &floors))),
        Err(reported) => Err(*reported),
    };
    let measures = measures.and_then(|measures| {
        all(measures
            .into_iter()
            .map(|measure| measure.lower(checker, &floors)))
    });
    let agents = behaviour.iter().flat_map(|behaviour| &behaviour.agents);
    let widest = agents.map(body_width).fold(0.0, f32::max);
    let doors = door::lower(checker, &floors, widest);
    let rooms = room::lower(checker, &floors);
    let hazards = hazard::lower(checker, &floors);
    let signs = sign::lower(checker, &floors);
    let congestion = congestion::lower(checker);
    let smoke = smoke::read(checker, &floors, top);
    let title_block = report::lower(checker);

    // The spawns tell which code each agent type runs.
    values?;
    let run = run?;
    let mut behaviour = behaviour?;
    let goals = Table::from(goals?);
    let layers = layers?;
    let mut spawns = spawns?;
    let groups = groups?;
    let signs = signs?;
    let starts: Vec<_> = spawns
        .iter_mut()
        .flat_map(|spawn| spawn.start_on(checker, &mut behaviour, &groups))
        .collect();
    behaviour.settle(checker, &starts, &goals)?;
    let spawned = starts.iter().map(|start| &behaviour.agents[start.agent]);
    let widest_spawned = spawned.map(body_width).reduce(f32::max);
    if checker.context.has_errors() {
        return Err(Reported);
    }

    let mut scenario = Scenario {
        title: scenario::title(checker, top),
        duration: run.duration.value,
        starts: checker.starts(run.starts.span)?,
        seed: run.seed.value,
        step: run.step.value.unwrap_or(movement.usual_step()),
        movement,
        models: models?,
        maps: floors.iter().map(|floor| floor.map.clone()).collect(),
        stairs: stairs.into(),
        stairwells,
        declared_rooms: rooms?,
        lifts,
        network: Network {
            routing: run.routing.value,
            flows: run.flows.value,
            ..Network::default()
        },
        goals: placed_goals?.into(),
        signs: signs.iter().map(|sign| sign.value.clone()).collect(),
        routes: Table::new(),
        agents: behaviour.agents.clone(),
        emotions: emotions?,
        groups,
        spawns: Table::new(),
        measures: measures?.into(),
        attractions: Table::new(),
        obstacles: Obstacles {
            doors: doors?,
            hazards: hazards?,
            congestion: congestion?,
            bottlenecks: Table::new(),
            counts_crowds: checker.counts_crowds,
        },
        smoke: None,
        program: behaviour.output.coder.program.clone(),
        mixer: behaviour.output.mixer.clone(),
        figures: checker.figures.clone(),
        expectations: expectations?,
        notes: Notes {
            title_block: title_block?,
            ..Notes::default()
        },
    };
    sign::check(checker, &scenario, &signs);
    scenario.mixer.sensors = checker.sensors.clone();
    for RegionOnMap { map, region } in &checker.areas {
        let outline = region.outline(&floors[*map].map);
        scenario.program.areas.push(Area { map: *map, outline });
    }
    Ok(Draft {
        scenario,
        floors,
        behaviour,
        goals,
        layers,
        smoke: smoke?,
        spawns,
        widest_spawned,
    })
}

/// The width of the largest body that a type can have.
fn body_width(agent: &AgentType) -> f32 {
    2.0 * agent.largest_radius
}

fn expectation(checker: &mut Checker, expr: &Expr) -> Checked<Expectation> {
    let spec = condition().allowing(Needs::RESULTS | Needs::GLOBALS);
    Ok(Expectation {
        condition: checker.read_value(expr, "expect", spec)?,
        text: checker.context.one_line(expr.span),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cache::Cache;
    use crate::check::functions::FUNCTIONS;
    use crate::context::Context;
    use crate::schema::Presence;
    use crate::scope::Scope;

    /// A default is source text, which the Rust compiler cannot check.
    #[test]
    fn every_default_fits_its_key() {
        let files = SourceSet {
            files: Vec::new(),
            settings: Vec::new(),
        };
        let cache = Cache::default();
        let program = Program::default();
        let mut context = Context::new(&files, &cache);
        let scope = Scope::new(&mut context, &program, schema_of);
        let mut checker = Checker::new(context, &scope);
        let keys = Kind::all().flat_map(|kind| schema_of(kind).keys);
        for key in keys.chain(FUNCTIONS.iter().flat_map(|function| function.parameters)) {
            if let Presence::Default(text) = key.presence {
                let value = checker.default_value(text, key);
                assert!(value.is_ok(), "`{}: {text}`", key.name);
            }
        }
    }

    #[test]
    fn every_key_of_a_declaration_has_help() {
        for kind in Kind::all() {
            for key in schema_of(kind).keys {
                assert!(!key.help.is_empty(), "`{}` of `{}`", key.name, kind.name());
            }
        }
    }
}
