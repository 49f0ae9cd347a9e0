//! The command line's grammar.

use crate::load::has_extension;
use clap::{Args, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use std::path::{Path, PathBuf};
use throng_bundle::Setting;
use throng_compiler::Override;
use throng_record::Export;

#[derive(Parser)]
#[command(
    name = "throng",
    version,
    about,
    after_help = "\
Start with:
  throng new demo
  throng run demo/scenario.throng -o out --open

Exit status: 0 fine, 1 an `expect` failed, 2 bad input or usage, 3 any other failure."
)]
pub(super) struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use; the results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Make a starter scenario that runs
    #[command(after_help = "Example:\n  throng new demo")]
    New {
        /// The folder to put `scenario.throng` in
        dir: PathBuf,
    },
    /// Show every error and warning, without running
    #[command(after_help = "Example:\n  throng check hall.throng --set door=0.8m")]
    Check {
        #[command(flatten)]
        input: Input,
        /// Print them as JSON
        #[arg(long)]
        json: bool,
    },
    /// Compile to a self-contained bundle
    #[command(after_help = "Example:\n  throng compile hall.throng -o hall.bundle")]
    Compile {
        #[command(flatten)]
        input: Input,
        /// The bundle to write
        #[arg(short, long, value_name = "OUT.bundle", value_parser = bundle)]
        output: PathBuf,
    },
    /// Run a scenario and write its report
    #[command(after_help = "\
Example:
  throng run hall.throng -o out --set door=1.6m --seed 7 --export txt,sqlite")]
    Run(Run),
    /// Run again on every save, and show it on a live page
    #[command(after_help = "Example:\n  throng watch hall.throng --set door=2m")]
    Watch {
        #[command(flatten)]
        input: Input,
        /// The port on 127.0.0.1; any free one is used if it is busy [default: 7410]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
    },
    /// Run many seeds of many designs, here or on a Slurm cluster
    #[command(after_help = "\
Examples:
  throng study doors.yaml -o doors
  throng study doors.yaml -o doors --slurm

The same command resumes a study, or collects it from the cluster.")]
    Study(Study),
    /// One task of a study's job array
    #[command(hide = true)]
    StudyTask {
        folder: PathBuf,
        array: String,
        index: usize,
    },
    /// Render a stored run or study again
    #[command(after_help = "Example:\n  throng report out --export sqlite --open")]
    Report {
        /// A folder that `throng run` or `throng study` wrote
        dir: PathBuf,
        #[command(flatten)]
        outputs: Outputs,
    },
    /// List the layers, draw one, or read them at a point
    #[command(after_help = "\
Examples:
  throng inspect hall.throng --layer street -o street.png
  throng inspect hall.throng --at 3,4.5 --json")]
    Inspect(Inspect),
    /// Tell why one person does what they do at one moment
    #[command(after_help = "Example:\n  throng explain store.throng --agent 12 --at 90s")]
    Explain(Explain),
    /// Turn a Vadere or JuPedSim web scenario into a script
    #[command(after_help = "\
Examples:
  throng import station.scenario -o station.throng
  throng import web/config.json -o web.throng")]
    Import {
        /// A Vadere .scenario, or a config.json beside its geometry.wkt
        #[arg(value_name = "FOREIGN_FILE")]
        file: PathBuf,
        /// The script to write
        #[arg(short, long, value_name = "OUT.throng")]
        output: PathBuf,
    },
    /// Lay out scripts in the standard way
    #[command(after_help = "Example:\n  throng fmt --check *.throng")]
    Fmt {
        /// The scripts to rewrite
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Change nothing, and exit with 1 if any would change
        #[arg(long)]
        check: bool,
    },
    /// Print the completions for a shell
    #[command(after_help = "\
Examples:
  source <(throng completions bash)
  throng completions zsh > ~/.zfunc/_throng
  throng completions fish > ~/.config/fish/completions/throng.fish")]
    Completions { shell: Shell },
    /// Serve an editor on standard input and output
    #[command(
        after_help = "Example:\n  throng lsp    # as the server command in your editor's settings"
    )]
    Lsp {
        /// Some editors always pass this
        #[arg(long, hide = true)]
        stdio: bool,
    },
}

#[derive(Args)]
pub(super) struct Input {
    /// A .throng script or a .bundle
    pub file: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub(super) struct Settings {
    /// Override a `param`, or `movement`; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<Setting>,
    /// Override `param`s from a YAML file; --set wins over it
    #[arg(long, value_name = "FILE.yaml")]
    params: Vec<PathBuf>,
}

impl Settings {
    pub(super) fn overrides(&self) -> Vec<Override> {
        self.params
            .iter()
            .cloned()
            .map(Override::File)
            .chain(self.set.iter().cloned().map(Override::One))
            .collect()
    }
}

#[derive(Args)]
pub(super) struct Outputs {
    /// Also write the trajectories, for PedPy and others
    #[arg(long, value_name = "txt,csv,sqlite,people", value_delimiter = ',', value_parser = export)]
    pub export: Vec<Export>,
    /// Open the report in a browser
    #[arg(long)]
    pub open: bool,
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub input: Input,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Use this seed instead of the scenario's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Write only summary.json and timing.json
    #[arg(long, conflicts_with_all = ["export", "open"])]
    pub no_record: bool,
    #[command(flatten)]
    pub outputs: Outputs,
}

#[derive(Args)]
pub(super) struct Study {
    /// The scenario, the seeds and what to vary
    #[arg(value_name = "STUDY.yaml")]
    pub file: PathBuf,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Run it as a job array; the nodes must share DIR and this program
    #[arg(long)]
    pub slurm: bool,
    /// Submit, or collect what there is, and do not wait for the rest
    #[arg(long, requires = "slurm")]
    pub no_wait: bool,
    /// Open the report in a browser
    #[arg(long)]
    pub open: bool,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub(super) struct Inspect {
    #[command(flatten)]
    pub input: Input,
    /// The layer to draw
    #[arg(long, value_name = "NAME", requires = "output", conflicts_with = "at")]
    pub layer: Option<String>,
    /// The picture to write
    #[arg(short, long, value_name = "OUT.png", requires = "layer", value_parser = png)]
    pub output: Option<PathBuf>,
    /// The point to read the layers at
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point)]
    pub at: Option<[f64; 2]>,
    /// The moment at which to read the smoke there, like 90 or 1.5min [default: 0]
    #[arg(long, value_name = "TIME", requires = "at", value_parser = time)]
    pub time: Option<f64>,
    /// The map that the point or the layer is on [default: the first]
    #[arg(long, value_name = "NAME")]
    pub map: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(super) struct Explain {
    #[command(flatten)]
    pub input: Input,
    /// The person's number, as the report shows it
    #[arg(long, value_name = "N", value_parser = person)]
    pub agent: u32,
    /// The moment, like 90 or 1.5min
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub at: f64,
    /// The seed of the run in question, if not the scenario's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

pub(super) fn completions(shell: Shell) -> String {
    // The generator would offer hidden commands too.
    let all = CommandLine::command();
    let shown = all
        .get_subcommands()
        .filter(|command| !command.is_hide_set());
    let mut command = clap::Command::new("throng")
        .version(env!("CARGO_PKG_VERSION"))
        .args(all.get_arguments())
        .subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "throng", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

fn time(text: &str) -> Result<f64, &'static str> {
    throng_compiler::seconds(text)
        .ok_or("write a time from the start of the run, like 90 or 1.5min")
}

fn person(text: &str) -> Result<u32, &'static str> {
    text.parse()
        .ok()
        .filter(|&id| id > 0)
        .ok_or("people are numbered from 1")
}

fn bundle(text: &str) -> Result<PathBuf, &'static str> {
    if has_extension(Path::new(text), "throng") {
        Err("that is a script's name; end it in .bundle")
    } else {
        Ok(text.into())
    }
}

fn png(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    if path
        .extension()
        .is_none_or(|extension| extension.eq_ignore_ascii_case("png"))
    {
        Ok(path)
    } else {
        Err("the picture is a PNG; end its name in .png")
    }
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write NAME=VALUE, like door=1.5m")?;
    Ok(Setting {
        name: name.trim().to_owned(),
        value: value.to_owned(),
    })
}

fn export(text: &str) -> Result<Export, &'static str> {
    let named = |export: &Export| export.name().eq_ignore_ascii_case(text.trim());
    Export::ALL
        .into_iter()
        .find(named)
        .ok_or("the formats are txt, csv, sqlite and people")
}

fn point(text: &str) -> Result<[f64; 2], &'static str> {
    let number = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|value: &f64| value.abs() < 1e12)
    };
    let pair = text
        .trim_matches(['(', ')'])
        .split_once(',')
        .and_then(|(x, y)| Some([number(x)?, number(y)?]));
    pair.ok_or("write two numbers in metres, like 3,4.5")
}
