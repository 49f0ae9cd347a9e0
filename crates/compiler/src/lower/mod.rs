//! Turns checked declarations into a bundle.

mod behaviour;
mod code;
mod crowd;
mod cuts;
mod lints;
mod models;
mod obstacles;
mod packing;
mod places;
mod routes;
mod service;
mod sheets;
mod social;
mod spawns;
mod stairs;
mod usage;
mod zones;

use crate::check::{Checker, Entries};
use crate::context::{Checked, Reported, all};
use crate::files;
use crate::schema::{Key, Needs, Type};
use crate::scope::{Program, name_of};
use behaviour::Behaviour;
use throng_bundle::{Area, Table};
use throng_bundle::{Bundle, Expectation, Movement, Notes, Scenario, Setting, SourceSet, Warning};
use throng_syntax::Span;
use throng_syntax::tree::Declaration;

/// A declaration with its checked entries.
struct Declared<'a> {
    name: &'a str,
    entries: Entries,
}

fn declared<'a>(checker: &mut Checker<'a>, kind: &str) -> Checked<Vec<Declared<'a>>> {
    let scope = checker.scope;
    let check = |declaration: &&'a Declaration| {
        Ok(Declared {
            name: name_of(declaration),
            entries: checker.entries(declaration)?,
        })
    };
    all(scope.all(kind).iter().map(check))
}

/// The entries of a kind that applies to the whole scenario, if it is declared.
fn single(checker: &mut Checker, kind: &str) -> Checked<Option<Entries>> {
    let mut all = declared(checker, kind)?.into_iter();
    match (all.next(), all.next()) {
        (_, Some(second)) => checker.fail(
            second.entries.span,
            format!("`{kind}` is declared twice"),
            "it applies to the whole scenario; keep one",
        ),
        (only, None) => Ok(only.map(|only| only.entries)),
    }
}

/// If only the spawns have errors, the bundle is given without them, so that its layers can be looked at.
pub(crate) fn bundle(
    checker: &mut Checker,
    program: &Program,
    settings: Vec<Setting>,
) -> Checked<Bundle> {
    let scope = checker.scope;
    let top = Span::new(program.scripts[0], 0..0);

    // Everything that needs no layer is checked before anything is baked, so that errors come at once and together.
    let bindings = scope.all("param").iter().chain(scope.all("let"));
    let values =
        all(bindings.map(|declaration| checker.bound_value(declaration, declaration.head())));
    let run = match scope.all("scenario") {
        [scenario, ..] => checker.entries(scenario),
        [] => checker.default_entries("scenario", top),
    };
    let behaviour = Behaviour::new(checker, top);
    let movement = checker
        .set_movement()
        .unwrap_or_else(|| Ok(run.as_ref().map_err(|&reported| reported)?.get("movement")));
    let movement = movement.ok().and_then(Movement::named).unwrap_or_default();
    let (models, emotions, groups) = (
        models::lower(checker, top),
        social::emotions(checker),
        social::groups(checker),
    );
    let floors = places::maps(checker, top, movement);
    let (goals, measures) = (declared(checker, "goal"), declared(checker, "measure"));
    let layers = declared(checker, "layer").and_then(|layers| {
        all(layers
            .into_iter()
            .map(|layer| sheets::source(checker, &layer).map(|source| (layer, source))))
    });
    let requests = declared(checker, "spawn")
        .and_then(|spawns| all(spawns.into_iter().map(|s| spawns::request(checker, s))));
    let expectations = all(scope
        .expectations
        .iter()
        .map(|condition| expectation(checker, condition)));
    let mut floors = floors?;
    let stairs = stairs::lay_out(checker, &mut floors)?;
    places::join(&mut floors, &stairs);
    let placed_goals = goals.as_ref().map(|goals| {
        all(goals
            .iter()
            .map(|goal| places::goal(checker, &floors, goal)))
    });
    let placed_goals = placed_goals.unwrap_or(Err(Reported));
    let measures = measures.and_then(|measures| {
        all(measures
            .iter()
            .map(|m| places::measure(checker, &floors, m)))
    });
    let widest = behaviour
        .iter()
        .flat_map(|behaviour| &behaviour.agents)
        .map(|agent| 2.0 * agent.largest_radius)
        .fold(0.0, f32::max);
    let obstacles = obstacles::lower(checker, &floors, movement, widest);
    let (_, run, mut behaviour, goals, layers, mut requests) =
        (values?, run?, behaviour?, goals?, layers?, requests?);
    let groups: Table<_, _> = groups?.into();
    let starts: Vec<_> = requests
        .iter_mut()
        .flat_map(|request| request.start_on(checker, &mut behaviour, &groups))
        .collect();
    let service_time = |goal: &Declared| {
        Some((
            goal.entries.optional("service")?,
            goal.entries.span_of("service"),
        ))
    };
    behaviour.settle(
        checker,
        &starts,
        &goals.iter().map(service_time).collect::<Vec<_>>(),
    )?;
    if checker.context.has_errors() {
        return Err(Reported);
    }

    let main = checker.context.path_of(top.file);
    let title = scope
        .all("scenario")
        .first()
        .and_then(|scenario| scenario.title.as_ref());
    let mut scenario = Scenario {
        title: title
            .map_or(files::split(main).1.trim_end_matches(".throng"), |title| {
                &title.text
            })
            .to_owned(),
        duration: run.get("duration"),
        seed: run.get::<f64>("seed") as u64,
        step: run.optional("step").unwrap_or(movement.usual_step()),
        models: models?,
        emotions: emotions?.into(),
        groups,
        movement,
        maps: floors.iter().map(|floor| floor.map.clone()).collect(),
        stairs: stairs.into(),
        goals: placed_goals?.into(),
        routes: Table::new(),
        agents: behaviour.agents.clone(),
        spawns: Table::new(),
        measures: measures?.into(),
        attractions: Table::new(),
        obstacles: obstacles?,
        program: behaviour.coder.program.clone(),
        mixer: behaviour.mixer.clone(),
        figures: checker.figures.clone(),
        expectations: expectations?,
        notes: Notes::default(),
    };
    scenario.mixer.sensors = checker.sensors.clone();
    scenario.program.areas = checker
        .areas
        .iter()
        .map(|(map, area)| Area {
            map: *map,
            outline: area.outline(&floors[*map].map),
        })
        .collect();

    let body = scenario
        .agents
        .iter()
        .map(|agent| 2.0 * agent.largest_radius)
        .fold(f32::MAX, f32::min);
    let terrains = places::bake(checker, &mut floors, body)?;
    let sources = SourceSet {
        files: checker.context.files_read(),
        settings,
    };
    let mut bundle = Bundle {
        sources,
        scenario,
        terrains,
        fields: Table::new(),
        rasters: Table::new(),
    };
    routes::check_goals(checker, &floors, &bundle)?;
    all(goals.iter().enumerate().map(|(index, goal)| {
        service::lay_out(
            checker,
            &floors[places::map_of(&goal.entries)],
            goal,
            &mut bundle,
            index.into(),
        )
    }))?;
    zones::bake(checker, &floors, &behaviour, &mut bundle)?;
    sheets::bake(checker, &floors, &layers, &mut bundle)?;
    routes::bake(checker, &floors, &mut bundle)?;
    let spawns = spawns::lower(checker, &floors, &bundle, &requests);
    bundle.scenario.spawns = spawns.clone().unwrap_or_default().into();
    bundle.scenario.obstacles.bottlenecks =
        obstacles::bottlenecks(checker.context.cache, &bundle).into();
    service::extend_lines(&mut bundle);
    if spawns.is_ok() {
        lints::check(checker, &behaviour, &bundle);
    }
    bundle.scenario.notes = notes(checker, program, behaviour);
    Ok(bundle)
}

fn expectation(
    checker: &mut Checker,
    condition: &throng_syntax::tree::Expr,
) -> Checked<Expectation> {
    let key =
        Key::required("expect", Type::Condition, "").allowing(Needs::RESULTS | Needs::GLOBALS);
    Ok(Expectation {
        text: checker.context.one_line(condition.span),
        condition: checker.checked(condition, &key)?.to(),
    })
}

fn notes(checker: &Checker, program: &Program, behaviour: Behaviour) -> Notes {
    let context = &checker.context;
    let script = |&file: &u32| {
        (
            context.path_of(file).to_owned(),
            context.sources.text(file).to_owned(),
        )
    };
    let param = |declaration: &&Declaration| {
        let value = checker
            .settings
            .get(name_of(declaration))
            .or(declaration.value.as_ref())?;
        Some((
            name_of(declaration).to_owned(),
            checker.context.one_line(value.span),
        ))
    };
    let warnings = context.diagnostics.iter().map(|warning| Warning {
        message: warning.message.clone(),
        hints: warning.hints.clone(),
        site: warning
            .span
            .map(|span| context.site(span))
            .unwrap_or_default(),
    });
    Notes {
        scripts: program.scripts.iter().map(script).collect(),
        params: checker
            .scope
            .all("param")
            .iter()
            .filter_map(param)
            .collect(),
        warnings: warnings.collect(),
        cuts: checker.cuts.clone(),
        guards: checker.guards.clone(),
        routines: behaviour.coder.notes,
        ..behaviour.notes
    }
}
