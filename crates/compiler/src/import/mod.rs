//! Turns another simulator's scenario into a script.

mod json;
mod jupedsim;
mod script;
mod vadere;

pub use script::Imported;

use crate::cache::Cache;
use crate::context::{Checked, Context};
use crate::files::Files;
use crate::read::{Fault, lines, wkt};
use json::Node;
use script::Script;
use throng_syntax::{Diagnostic, Sources};

/// `name` is a Vadere scenario, or the `config.json` of a JuPedSim web scenario.
pub fn import(files: &dyn Files, name: &str) -> (Option<Imported>, Vec<Diagnostic>, Sources) {
    let cache = Cache::default();
    let mut context = Context::new(files, &cache);
    let imported = translate(&mut context, name)
        .ok()
        .map(|script| script.finish(name));
    (imported, context.diagnostics, context.sources)
}

fn translate(context: &mut Context, name: &str) -> Checked<Script> {
    const KINDS: &str =
        "give a Vadere .scenario, or the config.json beside a JuPedSim geometry.wkt";
    let refuse =
        |context: &mut Context, file, fault| context.report(context.fault(name, file, None, fault));
    if context.bytes(name, None)?.starts_with(b"PK\x03\x04") {
        return Err(refuse(
            context,
            None,
            Fault::new(
                "it is a zip archive",
                "unpack it, and give the config.json in it",
            ),
        ));
    }
    let file = context.text(name, None)?;
    let text = context.sources.text(file).replace('\u{a0}', " ");
    let tree = serde_json::from_str(&text).map_err(|error| {
        let at = lines(context.sources.text(file))
            .nth(error.line().max(1) - 1)
            .map(|line| line.1);
        refuse(
            context,
            Some(file),
            Fault {
                at,
                ..Fault::new(format!("it is not valid JSON: {error}"), KINDS)
            },
        )
    })?;
    let root = Node::root(&tree);
    let script = if root.get("scenario").get("topography").exists() {
        vadere::translate(&root)
    } else if root.get("distributions").exists() || root.get("exits").exists() {
        let geometry = context.text("geometry.wkt", None)?;
        let floor = wkt::read(context.sources.text(geometry)).map_err(|fault| {
            context.report(context.fault("geometry.wkt", Some(geometry), None, fault))
        })?;
        jupedsim::translate(&root, &floor.0)
    } else {
        Err(Fault::new("it is no scenario that Throng knows", KINDS))
    };
    script.map_err(|fault| refuse(context, Some(file), fault))
}
