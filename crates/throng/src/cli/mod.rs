//! The `throng` command: a thin layer over the crates.

mod arguments;
mod cache;
mod check;
mod explain;
mod explain_text;
mod explain_way;
mod fmt;
mod import;
mod inspect;
mod inspect_network;
mod interrupt;
mod new;
mod run;
mod smoke;
mod study;
mod terminal;
#[cfg(feature = "server")]
mod watch;

use crate::faults;
use crate::load::{self, Messages};
use arguments::{Command, CommandLine, Input, Outputs};
use cache::cache;
use clap::Parser;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use terminal::say;
use throng_bundle::Bundle;
use throng_record::study::StudyFolder;
use throng_record::{Export, StoredRun};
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

    fn saying(self, message: impl Into<String>, hint: &str) -> Failure {
        self.with(Diagnostic::error(None, message).hint(hint))
    }
}

/// Shows the error on its way out.
impl From<throng_record::Error> for Failure {
    fn from(error: throng_record::Error) -> Failure {
        let failure = if matches!(error, throng_record::Error::Read { .. }) {
            Failure::BadInput
        } else {
            Failure::Other
        };
        failure.with(Diagnostic::error(None, error.to_string()))
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    // The shells of Windows leave it to the program to expand `*.throng`.
    let CommandLine { command, threads } = CommandLine::parse_from(wild::args_os());
    // The command runs inside the pool, so that a parallel phase starts without a hand-over between
    // threads.
    let outcome =
        pool(threads.map_or(0, usize::from)).and_then(|pool| pool.install(|| dispatch(command)));
    let outcome = outcome.and_then(|()| terminal::check_output());
    outcome.map_or_else(
        |failure| ExitCode::from(failure as u8),
        |()| ExitCode::SUCCESS,
    )
}

/// Makes a thread pool, with one thread for each core if `threads` is 0.
fn pool(threads: usize) -> Outcome<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(16 << 20)
        .build();
    pool.map_err(|error| {
        Failure::Other.saying(
            format!("cannot start threads: {error}"),
            "ask for fewer with `--threads`",
        )
    })
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::New { dir } => new::new(&dir),
        Command::Check { input, json } => check::check(&input, json),
        Command::Compile { input, output } => {
            let bundle = compiled(&input)?;
            let bytes = bundle.to_bytes();
            write_output(&input, &bundle, &output, &bytes, Bundle::MAGIC)?;
            say(format!(
                "Wrote {} ({})",
                output.display(),
                terminal::size(bytes.len())
            ));
            Ok(())
        }
        Command::Run(arguments) => {
            check_exports(&arguments.outputs)?;
            run::run(&arguments)
        }
        Command::Study(arguments) => study::study(&arguments),
        Command::StudyTask {
            folder,
            array,
            index,
        } => study::run_task(&folder, &array, index),
        Command::Report { dir, outputs } => {
            check_exports(&outputs)?;
            report(&dir, &outputs)
        }
        Command::Explain(arguments) => explain::explain(&arguments),
        Command::Import { file, output } => import::import(&file, &output),
        Command::Fmt { files, check } => fmt::fmt(&files, check),
        #[cfg(not(feature = "lsp"))]
        Command::Lsp { .. } => Err(left_out("`throng lsp`", "lsp")),
        #[cfg(feature = "lsp")]
        Command::Lsp { .. } => crate::lsp::serve().map_err(|error| {
            Failure::Other.with(Diagnostic::error(
                None,
                format!("the language server stopped: {error}"),
            ))
        }),
        Command::Completions { shell } => {
            say(arguments::completions(shell).trim_end());
            Ok(())
        }
        #[cfg(feature = "server")]
        Command::Watch { input, port } => watch::watch(&input, port),
        #[cfg(not(feature = "server"))]
        Command::Watch { .. } => Err(left_out("`throng watch`", "server")),
        Command::Inspect(arguments) => inspect::inspect(&arguments),
    }
}

/// Says how to get something that needs a Cargo feature which this build lacks.
fn left_out(what: &str, feature: &str) -> Failure {
    Failure::BadInput.saying(
        format!("this build of Throng leaves out {what}"),
        &format!("build it again with `--features {feature}`, or with the default features"),
    )
}

/// Refuses an export that this build lacks, before any work is done for it.
fn check_exports(outputs: &Outputs) -> Outcome {
    if outputs.export.contains(&Export::Sqlite) && !cfg!(feature = "sqlite") {
        return Err(left_out("`--export sqlite`", "sqlite"));
    }
    Ok(())
}

/// Loads the input, showing its errors and warnings.
fn compiled(input: &Input) -> Outcome<Bundle> {
    let (bundle, messages) = load::load_with(&cache(), &input.file, &input.settings.overrides());
    terminal::show(&messages);
    bundle.ok_or(Failure::BadInput)
}

fn report(dir: &Path, outputs: &Outputs) -> Outcome {
    let folder = StudyFolder::at(dir);
    let manifest = if folder.is_in_use() {
        folder.manifest()?
    } else {
        None
    };
    match manifest {
        Some(_) if !outputs.export.is_empty() => Err(Failure::BadInput.saying(
            "a study keeps no trajectories",
            "replay one of its runs with `--export`",
        )),
        Some(manifest) => study::publish(&folder, &folder.results(&manifest)?, outputs.open),
        None => {
            publish(&StoredRun::open(dir)?, outputs).map(|report| announce(&report, outputs.open))
        }
    }
}

/// The options that environment variables set for every run.
fn options() -> Options {
    Options {
        scalar: std::env::var_os("THRONG_NO_SIMD").is_some_and(|value| !value.is_empty()),
        ..Options::default()
    }
}

fn start(bundle: Arc<Bundle>, options: Options) -> Outcome<Simulation> {
    Simulation::new(bundle.clone(), options).map_err(|missing| {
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

/// Writes a file, unless one is there that the scenario was made from or that lacks the `mark` of
/// its kind.
fn write_output(input: &Input, bundle: &Bundle, path: &Path, bytes: &[u8], mark: &[u8]) -> Outcome {
    let folder = input.file.parent().unwrap_or(Path::new(""));
    let target = path.canonicalize().ok();
    let mut sources = bundle.sources.files.iter();
    if target.is_some() && sources.any(|file| folder.join(&file.path).canonicalize().ok() == target)
    {
        let error = Diagnostic::error(
            None,
            format!("`{}` is one of the scenario's own files", path.display()),
        );
        return Err(Failure::BadInput.with(error.hint("give another name after -o")));
    }
    throng_record::spare_foreign(path, Some(mark))?;
    Ok(throng_record::write_whole(path, bytes)?)
}

/// Writes a run's report and exports, and gives the report's path.
fn publish(run: &StoredRun, outputs: &Outputs) -> Outcome<std::path::PathBuf> {
    outputs
        .export
        .iter()
        .try_for_each(|&export| run.export(export).map(drop))?;
    Ok(run.write_report(&throng_report::render(run)?)?)
}

fn announce(report: &Path, opens: bool) {
    say(format!("Report: {}", report.display()));
    // Windows opens a file only by a path with backslashes, which `absolute` gives.
    if opens
        && std::path::absolute(report)
            .and_then(open::that_detached)
            .is_err()
    {
        terminal::note("No browser could be started; open the report by hand.");
    }
}
