//! What the page has changed. It is laid over the script, and never written to it.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use throng_bundle::{Notes, Setting};
use throng_compiler::Override;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Edits {
    #[serde(default)]
    params: BTreeMap<String, String>,
    #[serde(default)]
    hazards: Vec<Dropped>,
}

/// A hazard that the user has dropped onto the page.
#[derive(Serialize, Deserialize)]
struct Dropped {
    map: String,
    at: [f64; 2],
    time: f64,
}

/// The line of a script that declares a param.
fn declaration<'a>(notes: &'a Notes, name: &str) -> Option<&'a str> {
    let mut lines = notes.scripts.iter().flat_map(|script| script.1.lines());
    lines.find(|line| {
        line.split([' ', '\t', '='])
            .filter(|word| !word.is_empty())
            .take(2)
            .eq(["param", name])
    })
}

impl Edits {
    pub(super) fn is_empty(&self) -> bool {
        self.params.is_empty() && self.hazards.is_empty()
    }

    /// Gives up each param that the author has since edited in the script, and says whether there
    /// was one.
    pub(super) fn yield_to(&mut self, before: &Notes, now: &Notes) -> bool {
        let count = self.params.len();
        self.params
            .retain(|name, _| declaration(before, name) == declaration(now, name));
        self.params.len() < count
    }

    pub(super) fn overrides(&self) -> impl Iterator<Item = Override> {
        self.params.iter().map(|(name, value)| {
            Override::One(Setting {
                name: name.clone(),
                value: value.clone(),
            })
        })
    }

    /// The lines to add to the main script. The run is made again with them, and is the same up to
    /// their time.
    pub(super) fn script(&self) -> String {
        let mut script = String::new();
        for (hazard, number) in self.hazards.iter().zip(1..) {
            let map = hazard
                .map
                .replace(|c: char| !c.is_alphanumeric() && c != '_', "");
            let [x, y] = hazard.at;
            let time = hazard.time;
            let keys = format!("at: ({x:.2}, {y:.2}), map: {map}, while: time >= {time:.1} s");
            script += &format!("\nhazard dropped_{number} {{ {keys} }}\n");
        }
        script
    }
}
