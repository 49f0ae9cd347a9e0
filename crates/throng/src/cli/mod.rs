//! The `throng` command: a thin layer over the crates.

mod arguments;
mod check;
mod explain;
mod explain_text;
mod fmt;
mod import;
mod inspect;
mod new;
mod run;
mod terminal;
mod watch;

use crate::faults;
use crate::load::{self, Messages};
use arguments::{Command, CommandLine, Input, Outputs};
use clap::Parser;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use terminal::say;
use throng_bundle::Bundle;
use throng_record::StoredRun;
use throng_runtime::{Options, Simulation};
use throng_syntax::Diagnostic;

/// Why a command did not end well. The value is the exit status.
#[derive(Clone, Copy)]
enum Failure {
    Expectation = 1,
    BadInput = 2,
    Other = 3,
}

type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    fn with(self, diagnostic: Diagnostic) -> Failure {
        terminal::show(&Messages::of(diagnostic));
        self
    }
}

/// Shows the error on its way out.
impl From<throng_record::Error> for Failure {
    fn from(error: throng_record::Error) -> Failure {
        let failure =
            if matches!(error, throng_record::Error::Read { .. }) { Failure::BadInput } else { Failure::Other };
        failure.with(Diagnostic::error(None, error.to_string()))
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let CommandLine { command, threads } = CommandLine::parse();
    // The command runs inside the pool, so that a parallel phase starts without a hand-over between threads.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).stack_size(16 << 20).build();
    let outcome = match pool {
        Ok(pool) => pool.install(|| dispatch(command)),
        Err(error) => Err(Failure::Other.with(Diagnostic::error(None, format!("cannot start threads: {error}")))),
    };
    outcome.map_or_else(|failure| ExitCode::from(failure as u8), |()| ExitCode::SUCCESS)
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::New { dir } => new::new(&dir),
        Command::Check { input, json } => check::check(&input, json),
        Command::Compile { input, output } => {
            let bundle = compiled(&input)?;
            let bytes = bundle.to_bytes();
            write_output(&input, &bundle, &output, &bytes)?;
            say(format!("Wrote {} ({})", output.display(), terminal::size(bytes.len())));
            Ok(())
        }
        Command::Run(arguments) => run::run(&arguments),
        Command::Report { dir, outputs } => {
            let report = publish(&StoredRun::open(&dir)?, &outputs)?;
            announce(&report, &outputs);
            Ok(())
        }
        Command::Explain(arguments) => explain::explain(&arguments),
        Command::Import { file, output } => import::import(&file, &output),
        Command::Fmt { files, check } => fmt::fmt(&files, check),
        Command::Lsp { .. } => crate::lsp::serve().map_err(|error| {
            Failure::Other.with(Diagnostic::error(None, format!("the language server stopped: {error}")))
        }),
        Command::Watch { input, port } => watch::watch(&input, port),
        Command::Inspect(arguments) => inspect::inspect(&arguments),
    }
}

/// Loads the input, showing its errors and warnings.
fn compiled(input: &Input) -> Outcome<Bundle> {
    let (bundle, messages) = load::load_with(&load::cache(), &input.file, &input.overrides());
    terminal::show(&messages);
    bundle.ok_or(Failure::BadInput)
}

fn start(bundle: Arc<Bundle>, options: Options) -> Outcome<Simulation> {
    let scalar = std::env::var_os("THRONG_NO_SIMD").is_some_and(|value| !value.is_empty());
    Simulation::new(bundle.clone(), Options { scalar, ..options }).map_err(|missing| {
        terminal::show(&faults::missing_function(&bundle.scenario, missing));
        Failure::BadInput
    })
}

fn check_fault(simulation: &Simulation) -> Outcome {
    faults::fault(simulation).map_or(Ok(()), |messages| {
        terminal::show(&messages);
        Err(Failure::BadInput)
    })
}

/// Writes a file, unless it is one that the scenario was made from.
fn write_output(input: &Input, bundle: &Bundle, path: &Path, bytes: &[u8]) -> Outcome {
    let folder = input.file.parent().unwrap_or(Path::new(""));
    let target = path.canonicalize().ok();
    if target.is_some() && bundle.sources.files.iter().any(|file| folder.join(&file.path).canonicalize().ok() == target)
    {
        let error = Diagnostic::error(None, format!("`{}` is one of the scenario's own files", path.display()));
        return Err(Failure::BadInput.with(error.hint("give another name after -o")));
    }
    Ok(throng_record::write_whole(path, bytes)?)
}

/// Writes a run's report and exports, and gives the report's path.
fn publish(run: &StoredRun, outputs: &Outputs) -> Outcome<std::path::PathBuf> {
    outputs.export.iter().try_for_each(|&export| run.export(export).map(drop))?;
    Ok(run.write_report(&throng_report::render(run)?)?)
}

fn announce(report: &Path, outputs: &Outputs) {
    say(format!("Report: {}", report.display()));
    if outputs.open && open::that_detached(report).is_err() {
        terminal::note("No browser could be started; open the report by hand.");
    }
}
