//! Tables in which equal items share one id.

use throng_bundle::Table;

/// The id of `item` in `table`, where it is added if it is new.
pub(crate) fn intern<Id: From<usize>, T: PartialEq>(table: &mut Table<Id, T>, item: T) -> Id {
    let known = table.position(|known| *known == item);
    known.unwrap_or_else(|| table.push_and_get_key(item))
}
