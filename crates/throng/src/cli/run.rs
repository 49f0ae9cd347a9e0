//! `throng run`.

use super::arguments::Run;
use super::terminal::{note, printable, say};
use super::{Failure, Outcome, announce, check_fault, compiled, interrupt, publish, start};
use indicatif::ProgressBar;
use std::sync::Arc;
use std::time::{Duration, Instant};
use throng_record::{Export, PassageFigures, RunWriter, Status, Summary, Tally, Timing};
use throng_report::{counted, duration};
use throng_runtime::{Options, Simulation};

/// Splits the wall time among the phases of a run.
struct Stopwatch(Instant);

impl Stopwatch {
    /// The seconds since the last lap.
    fn lap(&mut self) -> f64 {
        let before = std::mem::replace(&mut self.0, Instant::now());
        (self.0 - before).as_secs_f64()
    }
}

pub(super) fn run(arguments: &Run) -> Outcome {
    let mut watch = Stopwatch(Instant::now());
    let bundle = Arc::new(compiled(&arguments.input)?);
    let mut timing = Timing {
        compile_seconds: watch.lap(),
        step: bundle.scenario.step,
        threads: rayon::current_num_threads(),
        ..Timing::default()
    };

    let mut simulation = start(
        bundle.clone(),
        Options {
            seed: arguments.seed,
            ..super::options()
        },
    )?;
    timing.setup_seconds = watch.lap();

    interrupt::catch();
    let mut writer = RunWriter::create(
        &arguments.output,
        (!arguments.no_record).then_some(&arguments.outputs.export),
    )?;
    if !arguments.no_record {
        let exports = &arguments.outputs.export;
        let wants_trajectories = exports.iter().any(|&export| export != Export::People);
        writer.record(&bundle, wants_trajectories)?;
    }
    timing.record_seconds += watch.lap();

    let mut tally = Tally::new(&simulation);
    let mut progress = Progress::new();
    loop {
        writer.observe(&simulation, &tally)?;
        progress.show(&simulation, watch.0);
        timing.record_seconds += watch.lap();
        if simulation.is_finished() || interrupt::has_come() {
            break;
        }
        simulation.step();
        timing.simulate_seconds += watch.lap();
        tally.observe(&simulation);
    }

    progress.bar.set_message("writing the report");
    let recorded = writer.close_recording(&simulation, &tally)?;
    timing.record_seconds += watch.lap();
    if let Some(run) = recorded {
        publish(&run, &arguments.outputs)?;
    }
    timing.report_seconds = watch.lap();
    timing.agent_steps = tally.agent_steps();
    let summary = tally.summary(&simulation);
    let report = writer.commit(&summary, timing)?;
    drop(progress);

    print_summary(&simulation, &summary);
    match report {
        Some(report) => announce(&report, arguments.outputs.open),
        None => say(format!(
            "Summary: {}",
            arguments.output.join("summary.json").display()
        )),
    }
    check_fault(&simulation)?;
    match summary.status {
        Status::Interrupted => {
            note("Interrupted; the run so far has been kept.");
            Err(Failure::Other)
        }
        _ if summary.meets_expectations() => Ok(()),
        _ => Err(Failure::Expectation),
    }
}

fn print_summary(simulation: &Simulation, summary: &Summary) {
    let scenario = &simulation.bundle().scenario;
    say(format!(
        "{}: {}.",
        printable(&scenario.title),
        throng_report::headline(summary, scenario)
    ));
    if summary.agents.stuck > 0 {
        say(format!(
            "  {} stuck",
            counted(summary.agents.stuck.into(), "person is", "people are")
        ));
    }
    if let Some(count @ 1..) = summary.agents.cut_off {
        say(format!(
            "  {} cut off",
            counted(count.into(), "person is", "people are")
        ));
    }
    if simulation.held_back() > 0 {
        say(format!(
            "  {} found no room to enter",
            counted(simulation.held_back().into(), "person", "people")
        ));
    }
    if let Some(line) = throng_report::hydraulic_line(summary) {
        say(format!("  {}", printable(&line)));
    }
    let tell_figures = |name: &str, figures: &[(&str, String)]| {
        let figures: Vec<String> = figures
            .iter()
            .map(|(label, value)| format!("{} {value}", label.to_lowercase()))
            .collect();
        say(format!("  {name}: {}", figures.join(", ")));
    };
    for (name, figures) in &summary.measures {
        tell_figures(
            name,
            &throng_report::measure_figures(figures, scenario.starts),
        );
    }
    for stairway in throng_record::Places::of(simulation.bundle()).stairways {
        let name = &stairway.name;
        let used = &summary.stairs[name];
        say(format!("  {name}: {} up, {} down", used.up, used.down));
        if let Some(holdups) = throng_report::holdups(used) {
            say(format!("  {name}: {holdups}"));
        }
    }
    if let Some(queue) = longest_wait(summary) {
        say(format!("  {}", printable(&queue)));
    }
    for (name, figures) in &summary.lifts {
        tell_figures(name, &throng_report::lift_figures(figures));
    }
    for (name, goal) in &summary.goals {
        if let Some(figures) = &goal.service {
            tell_figures(
                name,
                &throng_report::service_figures(goal.arrivals, figures),
            );
        }
    }
    super::smoke::tell_of_run(scenario, summary);
    for (index, verdict) in summary.expectations.iter().enumerate() {
        let mark = if verdict.holds { "met" } else { "NOT MET" };
        say(format!(
            "  {mark}: {} ({})",
            printable(&verdict.text),
            throng_report::evidence(summary, scenario, index)
        ));
    }
}

/// The door at which people lost the most time, if that is a second each or more.
fn longest_wait(summary: &Summary) -> Option<String> {
    let doors = summary
        .doors
        .iter()
        .map(|(name, door)| (name, &door.passage));
    let lost = |door: &PassageFigures| door.mean_wait.unwrap_or(0.0) * f64::from(door.crossings);
    let (name, door) = doors.max_by(|a, b| lost(a.1).total_cmp(&lost(b.1)))?;
    let wait = door.mean_wait.filter(|&wait| wait >= 1.0)?;
    let people = counted(door.crossings.into(), "person", "people");
    Some(format!(
        "{name}: {people} passed, after a mean wait of {}",
        duration(wait)
    ))
}

/// A bar on standard error, if that is a terminal.
struct Progress {
    bar: ProgressBar,
    next_update: Instant,
}

impl Progress {
    fn new() -> Progress {
        let bar = super::terminal::bar(1000, "{bar:30} {percent:>3}% {msg}");
        Progress {
            bar,
            next_update: Instant::now(),
        }
    }

    fn show(&mut self, simulation: &Simulation, now: Instant) {
        if now < self.next_update {
            return;
        }
        self.next_update = now + Duration::from_millis(100);
        // The run ends at the time limit or when all have left, whichever comes first.
        let scenario = &simulation.bundle().scenario;
        let people = scenario.people() as f64;
        let share = (simulation.time() / scenario.duration)
            .max(f64::from(simulation.left() + simulation.casualties()) / people.max(1.0));
        self.bar.set_position((share * 1000.0) as u64);
        let present = counted(simulation.remaining().into(), "person", "people");
        self.bar.set_message(format!(
            "{} simulated, {present} present",
            duration(simulation.time().floor())
        ));
    }
}
