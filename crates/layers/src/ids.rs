//! Ids and the tables that they index. An id of one table cannot index another.

/// A list that is indexed by its own type of id.
pub type Table<Id, T> = typed_index_collections::TiVec<Id, T>;

/// A borrowed [`Table`].
pub type TableSlice<Id, T> = typed_index_collections::TiSlice<Id, T>;

/// Declares id types. Each is a place in a [`Table`], and is stored as a plain number.
#[macro_export]
macro_rules! ids {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident($number:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        $visibility struct $name(pub $number);

        impl From<usize> for $name {
            #[inline]
            fn from(place: usize) -> $name {
                $name(place as $number)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> usize {
                id.0 as usize
            }
        }
    )*};
}

ids! {
    /// A floor or a flight of stairs.
    pub struct MapId(u32);
}
