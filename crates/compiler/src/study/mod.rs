//! A study's file: a scenario, its seeds, and the settings to vary.

mod cluster;
mod keys;
mod values;

pub use cluster::Cluster;
pub use values::Varied;

use crate::cache::Cache;
use crate::check::Checker;
use crate::context::{Checked, Context, all};
use crate::files::{self, Disk};
use crate::read::Fault;
use crate::read::yaml::{self, Content, Node};
use crate::scope::{Program, Scope};
use crate::settings::{self, Origin, Override};
use crate::{expand, limits, lower};
use keys::by_key;
use std::path::{Path, PathBuf};
use throng_bundle::Setting;
use throng_syntax::{Diagnostic, Sources, Span};

const FORM: &str = "a study has `scenario: FILE`, `seeds: 30`, \
    and under `vary:` lines like `door: [0.8 m, 1.2 m]`";
const USUAL_SEEDS: u64 = 30;

pub struct Study {
    pub scenario: PathBuf,
    pub seeds: Vec<u64>,
    pub varied: Vec<Varied>,
    /// What the command line sets in every design.
    pub fixed: Vec<Setting>,
    pub cluster: Cluster,
}

/// Reads a study, and checks its names and values against the scenario. An override wins over a
/// varied `param`.
pub fn read_study(
    path: &Path,
    overrides: &[Override],
) -> (Option<Study>, Vec<Diagnostic>, Sources) {
    let disk = Disk(path.parent().unwrap_or(path).to_owned());
    let cache = Cache::default();
    let mut context = Context::new(&disk, &cache);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let read = read(&mut context, &name).and_then(|(study, main, span)| {
        let mut program = Program::load(&mut context, &main, Some(span))?;
        let fixed = settings::gather(&mut context, overrides);
        expand::expand(&mut context, &mut program, &fixed, lower::schema_of)?;
        Ok((study, program, fixed))
    });
    let Ok((mut study, program, fixed)) = read else {
        return (None, context.diagnostics, context.sources);
    };
    study.scenario = disk.0.join(study.scenario);

    let scope = Scope::new(&mut context, &program, lower::schema_of);
    let mut checker = Checker::new(context, &scope);
    study.fixed = settings::apply(&mut checker, &fixed);
    study
        .varied
        .retain(|varied| study.fixed.iter().all(|fixed| fixed.name != varied.name));
    for varied in &study.varied {
        // One mistake in a list is enough to tell.
        let _ = varied
            .values
            .iter()
            .zip(&varied.lines)
            .try_for_each(|(value, &line)| {
                let setting = Setting {
                    name: varied.name.clone(),
                    value: value.clone(),
                };
                settings::take(
                    &mut checker,
                    &setting,
                    Some(Origin {
                        file: &path.display().to_string(),
                        line,
                    }),
                )?;
                checker.check_setting(&varied.name)
            });
    }
    let _ = all(study
        .fixed
        .iter()
        .map(|fixed| checker.check_setting(&fixed.name)));
    let mut context = checker.context;
    // The script's warnings come when its designs are compiled.
    context.diagnostics.retain(Diagnostic::is_error);
    (
        context.diagnostics.is_empty().then_some(study),
        context.diagnostics,
        context.sources,
    )
}

/// Also gives the scenario's path, and where it is named.
fn read(context: &mut Context, name: &str) -> Checked<(Study, String, Span)> {
    let file = context.text(name, None)?;
    match parse(context.sources.text(file)) {
        Ok((study, main, at)) => Ok((study, main, Span::new(file, at))),
        Err(fault) => context.fail(context.fault(name, Some(file), None, fault)),
    }
}

fn parse(text: &str) -> Result<(Study, String, std::ops::Range<usize>), Fault> {
    let nodes = yaml::entries(text, FORM)?;
    let [scenario, seeds, vary, slurm] =
        by_key(&nodes, "a study", ["scenario", "seeds", "vary", "slurm"])?;
    let scenario =
        scenario.ok_or_else(|| Fault::new("the study has no `scenario`", FORM).at(0..0))?;
    let main = match &scenario.content {
        Content::Text(main) if !main.ends_with(".bundle") => files::resolve("", main),
        _ => {
            return Err(scenario.fault(
                "`scenario` needs the path of a script",
                "write `scenario: hall.throng`",
            ));
        }
    };
    let study = Study {
        scenario: main.clone().into(),
        seeds: seeds.map_or(Ok((1..=USUAL_SEEDS).collect()), values::seeds)?,
        varied: entries_of(vary)?
            .iter()
            .map(|node| values::varied(node, text))
            .collect::<Result<_, _>>()?,
        fixed: Vec::new(),
        cluster: Cluster::read(entries_of(slurm)?)?,
    };
    let designs: f64 = study
        .varied
        .iter()
        .map(|varied| varied.values.len() as f64)
        .product();
    let runs = designs * study.seeds.len() as f64;
    if designs > limits::DESIGNS as f64 || runs > limits::RUNS as f64 {
        let message = format!(
            "`vary` and `seeds` make {designs} designs and {runs} runs; the limits are {} and {}",
            limits::DESIGNS,
            limits::RUNS
        );
        return Err(vary.unwrap_or(scenario).fault(
            message,
            "every combination of the values is run with every seed",
        ));
    }
    Ok((study, main, scenario.at.clone()))
}

fn entries_of(node: Option<&Node>) -> Result<&[Node], Fault> {
    match node.map(|node| (node, &node.content)) {
        None | Some((_, Content::Nothing)) => Ok(&[]),
        Some((_, Content::Entries(entries))) => Ok(entries),
        Some((node, _)) => Err(node.fault(
            format!("`{}` needs `key: value` lines under it", node.key),
            "indent them, with a space after each colon and no dash before them",
        )),
    }
}
