//! What a bundle keeps for its readers, and the run does not need: sources, places and warnings.

use super::graph::Output;
use crate::check::Checker;
use crate::schema::kinds::Kind;
use crate::scope::{Program, name_of};
use throng_bundle::{Notes, Warning};

pub(super) fn gather(checker: &mut Checker, program: &Program, behaviour: Output) -> Notes {
    let ranges = checker.scope.all(Kind::Param).iter().filter_map(|param| {
        let value = checker.bound_value(param, param.head()).ok()?;
        checker.check_range(param, &value, param.head()).ok()?
    });
    let ranges = ranges.collect();
    let context = &checker.context;
    let scripts = program.scripts.iter().map(|&file| {
        let path = context.path_of(file).to_owned();
        (path, context.sources.text(file).to_owned())
    });
    let params = checker.scope.all(Kind::Param).iter().filter_map(|param| {
        let name = name_of(param);
        let value = checker.settings.get(name).or(param.value.as_ref())?;
        Some((name.to_owned(), context.one_line(value.span)))
    });
    let warnings = context.diagnostics.iter().map(|warning| Warning {
        message: warning.message.clone(),
        hints: warning.hints.clone(),
        site: warning
            .span
            .map(|span| context.site(span))
            .unwrap_or_default(),
    });
    Notes {
        scripts: scripts.collect(),
        params: params.collect(),
        ranges,
        warnings: warnings.collect(),
        cuts: checker.cuts.clone(),
        guards: checker.guards.clone(),
        routines: behaviour.coder.notes,
        ..behaviour.notes
    }
}
