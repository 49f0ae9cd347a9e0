//! A study as one page. It needs no script.

mod comparison;
mod curves;
mod figure;
mod margins;
mod plots;
mod statistics;
mod tables;

use crate::page::fill;
use crate::provenance::title_block;
use crate::words::{clipped, counted, unbroken};
use figure::{Figure, MOST_DESIGNS, command, figures};
use serde_json::json;
use statistics::Estimate;
use throng_record::Status;
use throng_record::study::Results;

/// What a study came to, in a sentence without its full stop.
pub fn study_headline(results: &Results) -> String {
    let runs = results.runs().count() as u64;
    let designs = results.designs.len();
    let size = format!(
        "{} of {}",
        counted(runs, "run", "runs"),
        counted(designs as u64, "design", "designs")
    );
    let Some(&main) = figures(results).first() else {
        return size;
    };
    let mut tails: Vec<Estimate> = (0..designs)
        .filter_map(|design| Some(main.sample([design])?.percentile_95()))
        .collect();
    tails.sort_by(|a, b| {
        a.is_floor
            .cmp(&b.is_floor)
            .then(a.value.total_cmp(&b.value))
    });
    let title = main.title();
    let subject = match title.strip_prefix("Journey") {
        _ if main.is_evacuation_time() => "the evacuation time".to_owned(),
        Some(ends) => format!("the mean journey{ends}"),
        None => title,
    };
    let text = |estimate: &Estimate| main.text(estimate.value, estimate.is_floor);
    match &tails[..] {
        [] => size,
        [only] => format!("{size}: the 95th percentile of {subject} is {}", text(only)),
        [least, .., most] => {
            format!(
                "{size}: the 95th percentile of {subject} ranges from {} to {}",
                text(least),
                text(most)
            )
        }
    }
}

pub fn render_study(results: &Results) -> String {
    let manifest = &results.manifest;
    let figures = figures(results);
    let first = results
        .designs
        .iter()
        .filter_map(|design| design.compiled.as_ref())
        .find(|compiled| compiled.error.is_none());
    let title = first.map_or_else(|| manifest.main(), |compiled| compiled.title.clone());
    let block = first.map(|compiled| compiled.title_block.clone());
    let commands =
        (0..results.designs.len().min(MOST_DESIGNS)).map(|design| command(results, design, "SEED"));
    let main = figures.first().copied();
    let card = |&figure: &Figure| {
        json!({
            "title": figure.title(),
            "designs": tables::designs(figure),
            "plots": plots::against_each_axis(figure),
        })
    };
    let context = json!({
        "title": clipped(&title, 300),
        "block": title_block(&block.unwrap_or_default()),
        "headline": unbroken(&study_headline(results)),
        "runs": results.runs().count(),
        "pending": results.pending(),
        "limited": results.count(Status::TimeLimit),
        "failed": results.count(Status::Failed),
        "has_exit": main.is_some_and(Figure::is_evacuation_time),
        "seeds": manifest.seeds.len(),
        "designs": results.designs.len(),
        "left_out": results.designs.len().saturating_sub(MOST_DESIGNS),
        "enough": main.and_then(tables::enough_seeds),
        "comparison": comparison::context(results, main),
        "curves": main.filter(|main| main.is_evacuation_time()).and_then(|_| curves::context(results)),
        "margins": margins::context(results),
        "figures": figures.iter().map(card).collect::<Vec<_>>(),
        "expectations": tables::expectations(results),
        "errors": tables::errors(results),
        "worst": tables::worst_runs(results, main),
        "commands": commands.collect::<Vec<_>>(),
        "versions": results.versions,
    });
    fill("study.html", &context)
}
