//! Tells which items of a tree are still to be written out, and which names they may declare.

use crate::schema::kinds::Kind;
use throng_syntax::tree::{Declaration, Item, ItemKind, Statement};

/// Whether an `if` is decided when compiling. One that holds only statements is a statement.
pub(crate) fn is_choice(item: &Item, in_code: bool) -> bool {
    matches!(item.kind, ItemKind::Statement(Statement::If(..)))
        && if in_code {
            holds(item, |inner| matches!(inner, ItemKind::Callback(..)))
        } else {
            !holds(item, |inner| matches!(inner, ItemKind::Statement(_)))
                || holds(item, |inner| !matches!(inner, ItemKind::Statement(_)))
        }
}

/// Whether such an item stands in this one, with nothing but `for` and `if` round it.
fn holds(item: &Item, is_sought: fn(&ItemKind) -> bool) -> bool {
    let mut inner = item.blocks().into_iter().flat_map(|block| &block.items);
    inner.any(|inner| match &inner.kind {
        ItemKind::For(..) | ItemKind::Statement(Statement::If(..)) => holds(inner, is_sought),
        other => is_sought(other),
    })
}

/// Whether the blocks of an item hold statements, given whether it stands among them itself.
pub(crate) fn holds_code(item: &Item, in_code: bool) -> bool {
    match &item.kind {
        ItemKind::Declaration(declaration) => Kind::of(declaration) == Some(Kind::Plan),
        ItemKind::Callback(..) | ItemKind::Statement(Statement::Repeat(..)) => true,
        _ => in_code || !(matches!(item.kind, ItemKind::For(..)) || is_choice(item, in_code)),
    }
}

/// Whether the item itself is a `for`, an `if` to decide, or a member that has no name yet.
pub(crate) fn is_open(item: &Item, in_code: bool) -> bool {
    match &item.kind {
        ItemKind::For(..) => true,
        ItemKind::Declaration(declaration) => !declaration.indices.is_empty(),
        _ => is_choice(item, in_code),
    }
}

/// Whether a declaration in a loop belongs to one turn.
pub(crate) fn is_local(declaration: &Declaration) -> bool {
    Kind::of(declaration) == Some(Kind::Let) && declaration.indices.is_empty()
}

/// Calls `visit` for each open item that no other holds.
pub(crate) fn each_open<'a>(items: &'a [Item], in_code: bool, visit: &mut impl FnMut(&'a Item)) {
    for item in items {
        if is_open(item, in_code) {
            visit(item);
            continue;
        }
        for block in item.blocks() {
            each_open(&block.items, holds_code(item, in_code), visit);
        }
    }
}

/// A name that an open item declares, if that part of it is written out at all.
#[derive(Clone)]
pub(crate) struct Promise {
    pub kind: Kind,
    /// Without indices.
    pub name: String,
    pub is_family: bool,
}

/// What an item and those in it may declare.
pub(crate) fn promises(item: &Item) -> Vec<Promise> {
    fn gather(item: &Item, in_loop: bool, found: &mut Vec<Promise>) {
        if let ItemKind::Declaration(declaration) = &item.kind
            && let Some(kind) = Kind::of(declaration)
            && let Some(name) = &declaration.name
            && !(in_loop && is_local(declaration))
        {
            found.push(Promise {
                kind,
                name: name.text.clone(),
                is_family: !declaration.indices.is_empty(),
            });
        }
        let in_loop = in_loop || matches!(item.kind, ItemKind::For(..));
        for inner in item.blocks().into_iter().flat_map(|block| &block.items) {
            gather(inner, in_loop, found);
        }
    }
    let mut found = Vec::new();
    gather(item, false, &mut found);
    found
}
