//! Counts what the scripts declare, and refuses too much of anything before it is checked.

use crate::context::{Checked, Context};
use crate::limits;
use crate::schema::kinds::Kind;
use std::collections::HashMap;
use throng_syntax::Diagnostic;
use throng_syntax::tree::{Item, ItemKind};

const STATEMENT: &str = "statement";

pub(crate) fn check(context: &mut Context, items: &[Item]) -> Checked<()> {
    count(items, &mut HashMap::new()).map_err(|error| context.report(*error))
}

fn count<'a>(
    items: &'a [Item],
    counts: &mut HashMap<&'a str, usize>,
) -> Result<(), Box<Diagnostic>> {
    for item in items {
        let (what, span) = match &item.kind {
            ItemKind::Declaration(own) => (own.kind.text.as_str(), own.head()),
            ItemKind::Expect(_) => ("expect", item.span),
            ItemKind::Callback(..) => ("callback", item.span),
            ItemKind::Statement(_) | ItemKind::For(..) => (STATEMENT, item.span),
            ItemKind::Entry(..) | ItemKind::Include(_) | ItemKind::Broken(_) => continue,
        };
        let so_far = counts.entry(what).or_default();
        let most = most_of(what);
        *so_far += 1;
        if *so_far > most {
            let error = Diagnostic::error(
                span,
                format!("this is one `{what}` more than the limit of {most}"),
            );
            return Err(error
                .hint(
                    "merge some: `+` unites areas, \
                    and one spawn takes many points by `at` or `from`",
                )
                .into());
        }
        item.blocks()
            .into_iter()
            .try_for_each(|block| count(&block.items, counts))?;
    }
    Ok(())
}

/// How many items there may be that messages call `what`.
fn most_of(what: &str) -> usize {
    match Kind::find(what) {
        Some(Kind::Let | Kind::Param) => limits::SMALL_ITEMS,
        Some(Kind::Agent | Kind::Map | Kind::Stairs) => limits::LARGE_ITEMS,
        Some(Kind::Layer) => limits::LAYERS,
        None if what == STATEMENT => limits::SMALL_ITEMS,
        _ => limits::DECLARATIONS,
    }
}
