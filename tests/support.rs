//! What the test suites share.

use std::path::{Path, PathBuf};
use std::process::Command;
use throng::{Scenario, Summary};

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) fn scenario(source: &str) -> Scenario {
    Scenario::from_source(source).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn figure(summary: &Summary, path: &str) -> f64 {
    summary
        .figure(path)
        .unwrap_or_else(|| panic!("no {path} in {}", summary.to_json()))
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// A temporary folder to run the command in.
pub(crate) struct Folder(tempfile::TempDir);

pub(crate) struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    fn of(command: &mut Command) -> Output {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Output {
            status: output
                .status
                .code()
                .unwrap_or_else(|| panic!("{command:?} was killed: {err}")),
            out,
            err,
        }
    }

    #[track_caller]
    pub(crate) fn ends(self, status: i32) -> Output {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|_| panic!("not JSON: {}{}", self.out, self.err))
    }
}

impl Folder {
    /// With the script as `s.throng`.
    pub(crate) fn with(script: impl AsRef<[u8]>) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("s.throng", script);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub(crate) fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// `arguments` are split at spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_throng"));
        command
            .env("THRONG_CACHE", "")
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command
    }

    pub(crate) fn throng(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(arguments))
    }

    /// The same after a line of shell, which may set limits or redirect.
    pub(crate) fn capped(&self, shell: &str, arguments: &str) -> Output {
        let mut command = Command::new("sh");
        command
            .args([
                "-c",
                &format!("{shell}; exec \"$0\" \"$@\""),
                env!("CARGO_BIN_EXE_throng"),
            ])
            .args(arguments.split(' '));
        Output::of(command.env("THRONG_CACHE", "").current_dir(self.0.path()))
    }

    /// What `inspect --at` says of a point.
    pub(crate) fn probe(&self, file: &str, [x, y]: [f64; 2]) -> serde_json::Value {
        self.throng(&format!("inspect {file} --at {x},{y} --json"))
            .ends(0)
            .json()
    }
}

/// A small seeded generator (xorshift64*), for the tests' own random plans.
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Random {
        Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 ^= self.0 >> 12;
        self.0 ^= self.0 << 25;
        self.0 ^= self.0 >> 27;
        low + (high - low) * (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 11) as f64
            / (1u64 << 53) as f64
    }
}
