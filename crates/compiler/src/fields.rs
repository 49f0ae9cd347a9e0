//! Declarations and calls as structs with typed fields.
//!
//! [`declaration!`] and [`parameters!`] each make a struct and its table of keys from one list of
//! fields. The checker fills the struct by that table, and the reference and the editor's
//! completion are written from it. A field gives its Rust type and a [`Spec`], and the two must
//! agree for the crate to compile.

use crate::images::Image;
use crate::limits;
use crate::region::{Point, Region};
use crate::schema::figures::Owner;
use crate::schema::kinds::{DeclaredId, Kind};
use crate::schema::units::Dimension;
use crate::schema::{Key, Needs, Presence, Schema, Type};
use crate::value::{FromValue, Quantity, Scalar, Sensing, Shape, Spanned, Text, Value, Weighted};
use std::marker::PhantomData;
use std::rc::Rc;
use throng_bundle::{Expr, Flows, MAX_DURATION, MapId, Movement, Range, Routing, Target, WayOut};
use throng_syntax::Span;

/// Declares the struct that a kind of declaration is read into.
///
/// The doc comments of the struct and of its fields are the help that authors read, in the
/// reference and in the editor. A field is `name: Type = spec`, or `name as "key": Type = spec`
/// where the key is a keyword of Rust.
macro_rules! declaration {
    (
        $(#[doc = $help:literal])+
        struct $name:ident for $kind:expr;
        $(
            $(#[doc = $doc:literal])*
            $field:ident $(as $key:literal)?: $type:ty = $spec:expr,
        )*
    ) => {
        $(#[doc = $help])+
        pub(super) struct $name {
            /// Empty if the declaration has no name.
            #[allow(dead_code, reason = "not every kind has a use for it")]
            pub name: String,
            /// The span of the declaration's kind and name.
            #[allow(dead_code, reason = "not every kind has a use for it")]
            pub span: throng_syntax::Span,
            $($(#[doc = $doc])* pub $field: $crate::fields::Field<$type>,)*
        }

        impl $crate::fields::Declared for $name {
            const KIND: $crate::schema::kinds::Kind = $kind;
            const SCHEMA: $crate::schema::Schema = $crate::schema::Schema {
                help: concat!($($help),+).trim_ascii_start(),
                keys: &[$($crate::fields::Spec::<$type>::key(
                    $spec,
                    [$($key,)? stringify!($field)][0],
                    concat!($($doc),*),
                )),*],
            };

            fn read(name: &str, entries: &mut $crate::fields::Entries) -> Self {
                Self { name: name.to_owned(), span: entries.span, $($field: entries.take(),)* }
            }
        }
    };
}

/// Declares the structs that the arguments of built-in functions are read into. The fields are
/// written as in [`declaration!`], and in the order in which a call gives them.
macro_rules! parameters {
    ($(
        $(#[doc = $help:literal])*
        struct $name:ident {
            $($field:ident $(as $key:literal)?: $type:ty = $spec:expr,)*
        }
    )*) => {$(
        $(#[doc = $help])*
        pub(super) struct $name {
            $($field: $crate::fields::Field<$type>,)*
        }

        impl $crate::fields::Parameters for $name {
            const KEYS: &[$crate::schema::Key] = &[$(
                $crate::fields::Spec::<$type>::key($spec, [$($key,)? stringify!($field)][0], "")
            ),*];

            fn read(entries: &mut $crate::fields::Entries) -> Self {
                Self { $($field: entries.take(),)* }
            }
        }
    )*};
}

/// Declares an enum for a key that takes one of some fixed words.
macro_rules! words {
    ($(#[$doc:meta])* enum $name:ident { $($variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum $name {
            $($variant,)*
        }

        impl $crate::fields::Words for $name {
            const WORDS: &[&str] = &[$($word),*];
        }

        impl $crate::value::FromValue for $name {
            fn from_value(value: &$crate::value::Value) -> Option<Self> {
                match value {
                    $($crate::value::Value::Word($word) => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

pub(crate) use {declaration, parameters, words};

/// A struct made by [`declaration!`].
pub(crate) trait Declared {
    const KIND: Kind;
    const SCHEMA: Schema;
    fn read(name: &str, entries: &mut Entries) -> Self;
}

/// A struct made by [`parameters!`].
pub(crate) trait Parameters {
    const KEYS: &[Key];
    fn read(entries: &mut Entries) -> Self;
}

/// The checked value of one key.
#[derive(Clone)]
pub(crate) struct Field<T> {
    pub value: T,
    /// Where the value is written. If it is left out, the declaration's head or the whole call.
    pub span: Span,
    pub key: &'static str,
    pub is_written: bool,
}

/// A key that the author has written, and where its value stands.
#[derive(Clone, Copy)]
pub(crate) struct Written {
    pub key: &'static str,
    pub span: Span,
}

impl<T> Field<T> {
    pub(crate) fn spanned(&self) -> Spanned<T>
    where
        T: Clone,
    {
        Spanned {
            value: self.value.clone(),
            span: self.span,
        }
    }

    /// A value that follows from this one, so that messages about it point here.
    pub(crate) fn with<U>(&self, value: U) -> Field<U> {
        Field {
            value,
            span: self.span,
            key: self.key,
            is_written: false,
        }
    }

    pub(crate) fn written(&self) -> Option<Written> {
        self.is_written.then_some(Written {
            key: self.key,
            span: self.span,
        })
    }
}

impl Field<Option<MapId>> {
    /// The map that is named or implied, or else the first.
    pub(crate) fn or_first(&self) -> MapId {
        self.value.unwrap_or_default()
    }
}

/// The checked value of one key, before it is given its Rust type.
pub(crate) struct Entry {
    pub key: &'static Key,
    pub value: Option<Value>,
    pub written: Option<Span>,
}

/// An entry for each key of a table, in the table's order, with the defaults filled in.
pub(crate) struct Entries {
    /// The head of the declaration, or the whole call.
    pub span: Span,
    pub rest: std::vec::IntoIter<Entry>,
}

impl Entries {
    /// The next entry. Only the macros call this, once for each key.
    pub(crate) fn take<T: FromValue>(&mut self) -> Field<T> {
        let entry = self.rest.next().expect("there is an entry for each key");
        let value = entry.value.as_ref().map_or_else(T::absent, T::from_value);
        Field {
            value: value.expect("a `Spec<T>` admits only values that make a `T`"),
            span: entry.written.unwrap_or(self.span),
            key: entry.key.name,
            is_written: entry.written.is_some(),
        }
    }
}

/// What a key takes, such that its value can be read as a `T`. The key is required, unless
/// [`Spec::or`] or [`Spec::optional`] says otherwise.
pub(crate) struct Spec<T>(Key, PhantomData<T>);

impl<T> Clone for Spec<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Spec<T> {}

impl<T> Spec<T> {
    const fn new(ty: Type) -> Self {
        Spec(Key::required("", ty), PhantomData)
    }

    /// Gives it a default, as source text.
    pub(crate) const fn or(mut self, default: &'static str) -> Self {
        self.0.presence = Presence::Default(default);
        self
    }

    pub(crate) const fn optional(mut self) -> Spec<Option<T>> {
        self.0.presence = Presence::Optional;
        Spec(self.0, PhantomData)
    }

    /// Lets the value depend on more than the script, so that only the run knows it.
    pub(crate) const fn allowing(self, needs: Needs) -> Self
    where
        T: Varying,
    {
        Spec(self.0.allowing(needs), PhantomData)
    }

    /// Gives the help of a key that several kinds share.
    pub(crate) const fn help(mut self, help: &'static str) -> Self {
        self.0.help = help;
        self
    }

    /// A declaration that writes this key has these figures in the summary.
    pub(crate) const fn bringing(mut self, figures: Owner) -> Self {
        self.0.figures = Some(figures);
        self
    }

    /// The row of the table. `doc` is the field's doc comment, if it has one.
    pub(crate) const fn key(mut self, name: &'static str, doc: &'static str) -> Key {
        self.0.name = name;
        if !doc.is_empty() {
            self.0.help = doc.trim_ascii_start();
        }
        self.0
    }
}

/// What a number can be read as.
pub(crate) trait Number {}
impl Number for f32 {}
impl Number for f64 {}
impl Number for Quantity {}
impl Number for Scalar {}
impl Number for Expr {}

/// What a condition can be read as.
pub(crate) trait Truth {}
impl Truth for bool {}
impl Truth for Scalar {}
impl Truth for Expr {}

/// What can hold a value that only the run knows.
pub(crate) trait Varying {}
impl Varying for Scalar {}
impl Varying for Expr {}
impl Varying for Sensing {}

/// An enum with a variant for each of some fixed words.
pub(crate) trait Words {
    const WORDS: &[&str];
}

impl Words for Movement {
    const WORDS: &[&str] = &Movement::NAMES;
}

impl Words for Flows {
    const WORDS: &[&str] = &Flows::NAMES;
}

impl Words for Routing {
    const WORDS: &[&str] = &Routing::NAMES;
}

/// The values that a key can take. Numbers and their limits are in SI units.
pub(crate) mod spec {
    use super::*;

    pub(crate) const fn number<T: Number>(dimension: Dimension, range: Range) -> Spec<T> {
        Spec::new(Type::Number(dimension, range))
    }

    pub(crate) const fn length<T: Number>(least: f64, most: f64) -> Spec<T> {
        number(Dimension::LENGTH, (least, most))
    }

    pub(crate) const fn time<T: Number>(least: f64, most: f64) -> Spec<T> {
        number(Dimension::TIME, (least, most))
    }

    pub(crate) const fn speed<T: Number>(least: f64, most: f64) -> Spec<T> {
        number(Dimension::SPEED, (least, most))
    }

    /// A number without a dimension.
    pub(crate) const fn factor<T: Number>(least: f64, most: f64) -> Spec<T> {
        number(Dimension::NONE, (least, most))
    }

    pub(crate) const fn share<T: Number>() -> Spec<T> {
        factor(0.0, 1.0)
    }

    pub(crate) const fn coordinate<T: Number>() -> Spec<T> {
        length(-limits::COORDINATE, limits::COORDINATE)
    }

    /// A length above zero.
    pub(crate) const fn size<T: Number>() -> Spec<T> {
        length(1e-4, 1e6)
    }

    /// Any time that a run can last.
    pub(crate) const fn duration<T: Number>() -> Spec<T> {
        time(0.0, MAX_DURATION)
    }

    pub(crate) const fn angle<T: Number>() -> Spec<T> {
        number(Dimension::ANGLE, (f64::MIN, f64::MAX))
    }

    /// A number of any dimension.
    pub(crate) const fn quantity<T: Number>() -> Spec<T> {
        Spec::new(Type::Quantity)
    }

    pub(crate) const fn whole(least: u64, most: u64) -> Spec<u64> {
        Spec::new(Type::Whole((least as f64, most as f64)))
    }

    pub(crate) const fn condition<T: Truth>() -> Spec<T> {
        Spec::new(Type::Condition)
    }

    pub(crate) const fn one_of<T: Words>() -> Spec<T> {
        Spec::new(Type::OneOf(T::WORDS))
    }

    /// The name of a declaration of the kind that has this id.
    pub(crate) const fn name<Id: DeclaredId>() -> Spec<Id> {
        Spec::new(Type::Named(Id::KIND))
    }

    /// One such name, or a `choice` among several.
    pub(crate) const fn mix<Id: DeclaredId>() -> Spec<Vec<Weighted<Id>>> {
        Spec::new(Type::Mix(Id::KIND))
    }

    pub(crate) const fn names<Id: DeclaredId>() -> Spec<Vec<Id>> {
        Spec::new(Type::Names(Id::KIND))
    }

    pub(crate) const fn spanned_names<Id: DeclaredId>() -> Spec<Vec<Spanned<Id>>> {
        Spec::new(Type::Names(Id::KIND))
    }

    pub(crate) const TEXT: Spec<Text> = Spec::new(Type::Text);
    pub(crate) const COLOR: Spec<[u8; 3]> = Spec::new(Type::Color);
    pub(crate) const POINT: Spec<Point> = Spec::new(Type::Point);
    pub(crate) const POINTS: Spec<Vec<Spanned<Point>>> = Spec::new(Type::Points);
    pub(crate) const OFFSET: Spec<[f64; 3]> = Spec::new(Type::Offset);
    pub(crate) const LINE: Spec<[Point; 2]> = Spec::new(Type::Line);
    pub(crate) const REGION: Spec<Rc<Region>> = Spec::new(Type::Region);
    pub(crate) const TARGET: Spec<Target> = Spec::new(Type::Target);
    pub(crate) const WAY_OUT: Spec<WayOut> = Spec::new(Type::WayOut);
    pub(crate) const WAYS_OUT: Spec<Vec<Spanned<WayOut>>> = Spec::new(Type::WaysOut);
    pub(crate) const SENSOR: Spec<Sensing> = Spec::new(Type::Sensor);
    pub(crate) const RELIEF: Spec<Rc<Image>> = Spec::new(Type::Relief);

    /// A region, a point, a line or a list of them, which the caller must tell apart.
    pub(crate) const SHAPE: Spec<Shape> = Spec::new(Type::Any);

    /// A number or a condition. The checker lets any value through here, so the caller must refuse
    /// those that are neither.
    pub(crate) const ANY_SCALAR: Spec<Scalar> = Spec::new(Type::Any);

    /// The region that the declaration's own name stands for, wherever a region is needed.
    pub(crate) const OWN_REGION: Spec<Rc<Region>> = {
        let mut spec = REGION;
        spec.0.is_own_region = true;
        spec
    };

    /// The map that something lies on. If it is left out, a region beside it may imply it.
    pub(crate) const OWN_MAP: Spec<Option<MapId>> = {
        let mut spec = name().optional().help(
            "The map that it lies on: by default the one that its area names, or else the first.",
        );
        spec.0.is_own_map = true;
        spec
    };
}

#[cfg(test)]
mod tests {
    use super::spec::{condition, length, name};
    use super::*;
    use crate::value::Sort;
    use throng_bundle::GoalId;

    declaration! {
        /// Help that runs
        /// over two lines.
        struct Sample for Kind::Door;

        /// How wide.
        width: f32 = length(0.0, 5.0).or("1 m"),
        open as "while": Option<bool> = condition().optional(),
        goal: GoalId = name(),
    }

    #[test]
    fn a_struct_gives_its_table_of_keys() {
        assert_eq!(Sample::SCHEMA.help, "Help that runs over two lines.");
        let [width, open, goal] = Sample::SCHEMA.keys else {
            panic!("three keys were declared")
        };
        assert_eq!(
            [width.name, open.name, goal.name],
            ["width", "while", "goal"]
        );
        assert_eq!(width.help, "How wide.");
        assert_eq!(width.presence, Presence::Default("1 m"));
        assert_eq!(open.presence, Presence::Optional);
        assert_eq!(goal.presence, Presence::Required);
        assert_eq!(goal.ty, Type::Named(Kind::Goal));
    }

    #[test]
    fn a_field_points_at_its_value_or_else_at_the_head() {
        let head = Span::new(0, 0..6);
        let written = Span::new(0, 15..19);
        let keys = Sample::SCHEMA.keys;
        let entry = |position: usize, value, written| Entry {
            key: &keys[position],
            value,
            written,
        };
        let entries = vec![
            entry(0, Some(Scalar::constant(1.0, Sort::Bare).into()), None),
            entry(1, None, None),
            entry(2, Some(Value::Named(Kind::Goal, 3)), Some(written)),
        ];
        let sample = Sample::read(
            "d",
            &mut Entries {
                span: head,
                rest: entries.into_iter(),
            },
        );
        assert_eq!((sample.width.value, sample.width.span), (1.0, head));
        assert!(sample.width.written().is_none());
        assert_eq!(sample.open.value, None);
        assert_eq!((sample.goal.value, sample.goal.span), (GoalId(3), written));
    }
}
