//! Counts what the scripts declare, and refuses too much of anything before it is checked.

use crate::context::{Checked, Context};
use crate::limits;
use crate::schema::kinds::Kind;
use std::collections::HashMap;
use throng_syntax::Diagnostic;
use throng_syntax::tree::{Item, ItemKind};

const STATEMENT: &str = "statement";

pub(crate) fn check(context: &mut Context, items: &[Item]) -> Checked<()> {
    Counts::default().add_all(context, items)
}

/// How many items there are so far, by what messages call them.
#[derive(Default)]
pub(crate) struct Counts(HashMap<&'static str, usize>);

impl Counts {
    fn add_all(&mut self, context: &mut Context, items: &[Item]) -> Checked<()> {
        for item in items {
            self.add(context, item)?;
            for block in item.blocks() {
                self.add_all(context, &block.items)?;
            }
        }
        Ok(())
    }

    /// Counts one item, without those in it.
    pub(crate) fn add(&mut self, context: &mut Context, item: &Item) -> Checked<()> {
        let (what, span) = match &item.kind {
            ItemKind::Declaration(own) => {
                (Kind::of(own).map_or("declaration", Kind::name), own.head())
            }
            ItemKind::Expect(_) => ("expect", item.span),
            ItemKind::Callback(..) => ("callback", item.span),
            ItemKind::Statement(_) | ItemKind::For(..) => (STATEMENT, item.span),
            ItemKind::Entry(..) | ItemKind::Include(_) | ItemKind::Broken(_) => return Ok(()),
        };
        let so_far = self.0.entry(what).or_default();
        let most = most_of(what);
        *so_far += 1;
        if *so_far <= most {
            return Ok(());
        }
        let message = format!("this is one `{what}` more than the limit of {most}");
        let hint =
            "merge some: `+` unites areas, and one spawn takes many points by `at` or `from`";
        context.fail(Diagnostic::error(span, message).hint(hint))
    }
}

/// How many items there may be that messages call `what`.
fn most_of(what: &str) -> usize {
    match Kind::find(what) {
        Some(Kind::Let | Kind::Param) => limits::SMALL_ITEMS,
        Some(Kind::Agent | Kind::Map | Kind::Lift | Kind::Stairs) => limits::LARGE_ITEMS,
        Some(Kind::Spawn) => limits::SPAWNS,
        Some(Kind::Layer) => limits::LAYERS,
        None if what == STATEMENT => limits::SMALL_ITEMS,
        _ => limits::DECLARATIONS,
    }
}
