//! A compiled scenario, as the library shows it.

use crate::load::{self, Loaded};
use crate::{Call, Error, Simulation};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use throng_bundle::{Bundle, Setting};
use throng_compiler::Override;
use throng_runtime::Options;

/// A compiled scenario. Clones share its layers, and any number of simulations can run from it.
#[derive(Clone)]
pub struct Scenario {
    bundle: Arc<Bundle>,
    functions: HashMap<String, Function>,
}

type Function = Arc<dyn Fn(&mut Call) + Send + Sync>;

impl Scenario {
    /// Compiles a `.throng` script, or reads a `.bundle`.
    pub fn load(path: impl AsRef<Path>) -> Result<Scenario, Error> {
        Scenario::new(load::load(path.as_ref(), &[]))
    }

    /// Compiles a script given as text. The files that it names are relative to the current folder.
    pub fn from_source(source: &str) -> Result<Scenario, Error> {
        Scenario::new(load::from_text(source))
    }

    /// The same scenario with other values for some `param`s, written as in a script: `[("door",
    /// "1.5 m")]`.
    pub fn with_params(&self, params: &[(&str, &str)]) -> Result<Scenario, Error> {
        let setting = |&(name, value): &(&str, &str)| {
            Override::One(Setting {
                name: name.into(),
                value: value.into(),
            })
        };
        let changed = Scenario::new(load::rebuild(
            &self.bundle.sources,
            &params.iter().map(setting).collect::<Vec<_>>(),
        ))?;
        Ok(Scenario {
            functions: self.functions.clone(),
            ..changed
        })
    }

    fn new((bundle, messages): Loaded) -> Result<Scenario, Error> {
        bundle
            .map(|bundle| Scenario {
                bundle: Arc::new(bundle),
                functions: HashMap::new(),
            })
            .ok_or(Error(messages))
    }

    /// The compiler's warnings, one line each.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.bundle.scenario.notes.warnings.iter();
        warnings
            .map(|warning| {
                format!(
                    "{}:{}: {}",
                    warning.site.file, warning.site.line, warning.message
                )
            })
            .collect()
    }

    /// Makes a function available to `call NAME(...)`.
    ///
    /// ```
    /// let mut scenario = throng::Scenario::from_source(
    ///     "map m { walkable: rect(0, 0, 9, 9) }
    ///      var fare = 0
    ///      plan ride { call charge(3 km); leave }
    ///      spawn { count: 4, area: m, plan: ride }",
    /// )?;
    /// scenario.register("charge", |call| {
    ///     let total = call.get("fare").unwrap_or(0.0) + call.arguments()[0] / 1000.0;
    ///     call.set("fare", total).expect("the script declares it");
    /// });
    /// assert_eq!(scenario.start()?.run().figure("vars.fare"), Some(12.0));
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn register(
        &mut self,
        name: &str,
        function: impl Fn(&mut Call) + Send + Sync + 'static,
    ) -> &mut Scenario {
        self.functions.insert(name.to_owned(), Arc::new(function));
        self
    }

    /// Starts a run with the scenario's own seed.
    /// It fails if the script calls a function that is not registered.
    pub fn start(&self) -> Result<Simulation, Error> {
        self.start_with_seed(self.bundle.scenario.seed)
    }

    /// Starts a run with another seed.
    pub fn start_with_seed(&self, seed: u64) -> Result<Simulation, Error> {
        let lend = |(name, function): (&String, &Function)| -> (String, throng_runtime::Function) {
            let function = function.clone();
            let bundle = self.bundle.clone();
            (
                name.clone(),
                Arc::new(move |inner| {
                    function(&mut Call {
                        inner,
                        scenario: &bundle.scenario,
                    })
                }),
            )
        };
        let options = Options {
            seed: Some(seed),
            functions: self.functions.iter().map(lend).collect(),
            ..Options::default()
        };
        let started = throng_runtime::Simulation::new(self.bundle.clone(), options);
        started.map(Simulation::new).map_err(|missing| {
            Error(crate::faults::missing_function(
                &self.bundle.scenario,
                missing,
            ))
        })
    }
}
