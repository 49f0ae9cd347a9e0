//! Turns checked declarations into a bundle.

mod crowd;
mod places;
mod routes;
mod spawns;

use crate::check::{Checker, Entries};
use crate::context::{Checked, Reported, all};
use crate::files;
use crate::schema::{Key, Needs, Type};
use crate::scope::{Program, name_of};
use std::sync::Arc;
use throng_bundle::{
    AgentType, Bundle, Expectation, Expr, Movement, Notes, RADIUS_RANGE, Scenario, Setting, SourceSet, Warning,
};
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
        Ok(Declared { name: name_of(declaration), entries: checker.entries(declaration)? })
    };
    all(scope.all(kind).iter().map(check))
}

/// Like [`declared`], but with one of all defaults if the script has none.
fn declared_or<'a>(checker: &mut Checker<'a>, kind: &str, name: &'a str, span: Span) -> Checked<Vec<Declared<'a>>> {
    match checker.scope.all(kind) {
        [] => Ok(vec![Declared { name, entries: checker.default_entries(kind, span)? }]),
        _ => declared(checker, kind),
    }
}

pub(crate) fn bundle(checker: &mut Checker, program: &Program, settings: Vec<Setting>) -> Checked<Bundle> {
    let scope = checker.scope;
    let top = Span::new(program.scripts[0], 0..0);

    // Everything that needs no layer is checked before anything is baked, so that errors come at once and together.
    let bindings = scope.all("param").iter().chain(scope.all("let"));
    let values = all(bindings.map(|declaration| checker.bound_value(declaration, declaration.head())));
    let run = declared_or(checker, "scenario", "", top);
    let agents = declared_or(checker, "agent", "person", top);
    let maps = places::maps(checker, top);
    let (goals, measures) = (declared(checker, "goal"), declared(checker, "measure"));
    let spawns =
        declared(checker, "spawn").and_then(|spawns| all(spawns.into_iter().map(|s| spawns::request(checker, s))));
    let expectations = all(scope.expectations.iter().map(|condition| expectation(checker, condition)));
    let maps = maps?;
    let goals = goals.and_then(|goals| all(goals.iter().map(|goal| places::goal(checker, &maps, goal))));
    let measures = measures.and_then(|measures| all(measures.iter().map(|m| places::measure(checker, &maps, m))));
    let (_, run, agents, goals, measures, spawns) = (values?, run?, agents?, goals?, measures?, spawns?);
    if checker.context.has_errors() {
        return Err(Reported);
    }

    let run = &run[0].entries;
    let main = checker.context.path_of(top.file);
    let title = scope.all("scenario").first().and_then(|scenario| scenario.title.as_ref());
    let scenario = Scenario {
        title: title.map_or(files::split(main).1.trim_end_matches(".throng"), |title| &title.text).to_owned(),
        duration: run.get("duration"),
        seed: run.get::<f64>("seed") as u64,
        step: run.get("step"),
        movement: Movement::Velocity,
        maps: maps.iter().map(|site| site.map.clone()).collect(),
        goals,
        routes: Vec::new(),
        agents: agents.iter().map(agent_type).collect(),
        spawns: Vec::new(),
        measures,
        figures: checker.figures.clone(),
        expectations: expectations?,
        notes: Notes::default(),
    };
    let terrains = places::bake(checker, &maps)?.into_iter().map(Arc::new).collect();
    let sources = SourceSet { files: checker.context.files_read(), settings };
    let mut bundle = Bundle { sources, scenario, terrains, fields: Vec::new() };
    routes::bake(checker, &maps, &mut bundle)?;
    bundle.scenario.spawns = spawns::lower(checker, &maps, &bundle, &spawns)?;
    bundle.scenario.notes = notes(checker, program);
    Ok(bundle)
}

fn agent_type(Declared { name, entries }: &Declared) -> AgentType {
    let radius: Expr = entries.get("radius");
    AgentType {
        name: (*name).to_owned(),
        color: entries.optional("color"),
        speed: entries.get("speed"),
        largest_radius: radius.range().1.min(RADIUS_RANGE.1) as f32,
        radius,
    }
}

/// The source text of a span on one line, without comments.
fn one_line(checker: &Checker, span: Span) -> String {
    let lines: Vec<&str> = checker.context.sources.slice(span).lines().collect();
    let code = |line: &'_ str| line.split('#').next().filter(|_| !line.contains('"')).unwrap_or(line).trim().to_owned();
    lines.into_iter().map(code).collect::<Vec<_>>().join(" ")
}

fn expectation(checker: &mut Checker, condition: &throng_syntax::tree::Expr) -> Checked<Expectation> {
    let key = Key::required("expect", Type::Condition, "").allowing(Needs::RESULTS);
    Ok(Expectation { text: one_line(checker, condition.span), condition: checker.checked(condition, &key)?.to() })
}

fn notes(checker: &Checker, program: &Program) -> Notes {
    let context = &checker.context;
    let script = |&file: &u32| (context.path_of(file).to_owned(), context.sources.text(file).to_owned());
    let param = |declaration: &&Declaration| {
        let value = checker.settings.get(name_of(declaration)).or(declaration.value.as_ref())?;
        Some((name_of(declaration).to_owned(), one_line(checker, value.span)))
    };
    let warnings = context.diagnostics.iter().map(|warning| Warning {
        message: warning.message.clone(),
        hints: warning.hints.clone(),
        site: warning.span.map(|span| context.site(span)).unwrap_or_default(),
    });
    Notes {
        scripts: program.scripts.iter().map(script).collect(),
        params: checker.scope.all("param").iter().filter_map(param).collect(),
        warnings: warnings.collect(),
    }
}
