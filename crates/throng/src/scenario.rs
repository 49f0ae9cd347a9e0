//! A compiled scenario, as the library shows it.

use crate::load::{self, Loaded};
use crate::{Error, Simulation};
use std::path::Path;
use std::sync::Arc;
use throng_bundle::{Bundle, Setting};
use throng_compiler::Override;

/// A compiled scenario. Clones share its layers, and any number of simulations can run from it.
#[derive(Clone)]
pub struct Scenario {
    bundle: Arc<Bundle>,
}

impl Scenario {
    /// Compiles a `.throng` script, or reads a `.bundle`.
    pub fn load(path: impl AsRef<Path>) -> Result<Scenario, Error> {
        Scenario::new(load::load(path.as_ref(), &[]))
    }

    /// Compiles a script given as text. The files that it names are relative to the current folder.
    pub fn from_source(source: &str) -> Result<Scenario, Error> {
        Scenario::new(load::from_text(source))
    }

    /// The same scenario with other values for some `param`s, written as in a script: `[("door", "1.5 m")]`.
    pub fn with_params(&self, params: &[(&str, &str)]) -> Result<Scenario, Error> {
        let setting = |&(name, value): &(&str, &str)| Override::One(Setting { name: name.into(), value: value.into() });
        Scenario::new(load::rebuild(&self.bundle.sources, &params.iter().map(setting).collect::<Vec<_>>()))
    }

    fn new((bundle, messages): Loaded) -> Result<Scenario, Error> {
        bundle.map(|bundle| Scenario { bundle: Arc::new(bundle) }).ok_or(Error(messages))
    }

    /// The compiler's warnings, one line each.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.bundle.scenario.notes.warnings.iter();
        warnings.map(|warning| format!("{}:{}: {}", warning.site.file, warning.site.line, warning.message)).collect()
    }

    /// Starts a run with the scenario's own seed.
    pub fn start(&self) -> Simulation {
        self.start_with_seed(self.bundle.scenario.seed)
    }

    /// Starts a run with another seed.
    pub fn start_with_seed(&self, seed: u64) -> Simulation {
        Simulation::new(self.bundle.clone(), seed)
    }
}
