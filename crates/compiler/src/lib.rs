//! From a script and the files that it names to a bundle.
//!
//! The phases are `scope` (load the scripts and sort their declarations), `expand` (write out the
//! loops), `check` (values and types) and `lower` (one file for each kind of declaration, the
//! baking of the layers, and the checks that need them). The crate knows nothing of running.
//!
//! A module imports only from those before it in this order: `limits`, `library`, `tables`, `members`,
//! `turns`, `crossings`, `region`, `read`, `images`, `files`, `cache`, `context`, `schema`,
//! `value`, `cells`, `fields`, `sizes`, `forms`, `scope`, `check`, `settings`, `expand`, `lower`, and
//! last `manual`, `study` and `import`.

mod cache;
mod cells;
mod check;
mod context;
mod crossings;
mod expand;
mod fields;
mod files;
mod forms;
mod images;
mod import;
mod library;
mod limits;
mod lower;
mod manual;
mod members;
mod read;
mod region;
mod schema;
mod scope;
mod settings;
mod sizes;
mod study;
mod tables;
mod turns;
mod value;

pub use cache::{Cache, Reuse};
pub use files::{Disk, Files, Stamp, describe, read_bounded};
pub use import::{Imported, import};
pub use manual::reference::reference;
pub use manual::vocabulary::{Role, Spot, Term};
pub use members::{names_in_path, normal_name};
pub use schema::figures::units;
pub use schema::units::seconds;
pub use settings::Override;
pub use study::{Cluster, Study, Varied, read_study};

use check::Checker;
use context::Context;
use scope::{Program, Scope};
use throng_bundle::Bundle;
use throng_syntax::{Diagnostic, Sources};

/// What a compile gives.
pub struct Compilation {
    /// None if there were errors.
    pub bundle: Option<Bundle>,
    /// If there were errors but the layers could be baked: a bundle to look at, and not to run.
    pub layers: Option<Bundle>,
    /// In the order of their places in the sources.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    pub reuse: Reuse,
}

/// Compiles the script called `main` among `files`. Of two overrides of one `param`, the later
/// wins.
pub fn compile(files: &dyn Files, main: &str, overrides: &[Override]) -> Compilation {
    compile_with(&Cache::default(), files, main, overrides)
}

/// The same, baking only the layers that `cache` lacks.
pub fn compile_with(
    cache: &Cache,
    files: &dyn Files,
    main: &str,
    overrides: &[Override],
) -> Compilation {
    let mut context = Context::new(files, cache);
    let Ok(mut program) = Program::load(&mut context, main, None) else {
        return finish(None, context);
    };
    let settings = settings::gather(&mut context, overrides);
    if expand::expand(&mut context, &mut program, &settings, lower::schema_of).is_err() {
        return finish(None, context);
    }
    let scope = Scope::new(&mut context, &program, lower::schema_of);
    let mut checker = Checker::new(context, &scope);
    let settings = settings::apply(&mut checker, &settings);
    let bundle = lower::bundle(&mut checker, &program, settings).ok();
    finish(bundle, checker.context)
}

fn finish(bundle: Option<Bundle>, context: Context) -> Compilation {
    let (bundle, layers) = if context.has_errors() {
        (None, bundle)
    } else {
        (bundle, None)
    };
    let Context {
        mut diagnostics,
        sources,
        cache,
        ..
    } = context;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    Compilation {
        reuse: cache.settle(bundle.is_some()),
        bundle,
        layers,
        diagnostics,
        sources,
    }
}
