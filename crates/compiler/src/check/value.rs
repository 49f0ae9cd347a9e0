//! The values of the language.

use crate::limits;
use crate::read::picture::Picture;
use crate::region::{Point, Region};
use crate::schema::units::Dimension;
use crate::schema::{Needs, with_article};
use std::rc::Rc;
use throng_bundle::{
    ActionNameId, AgentTypeId, AttractionId, GroupId, InclinationId, MapId, RoutineId, SensorId,
    StateId,
};
use throng_bundle::{Expr, Target};
use throng_syntax::Span;

/// What a scalar is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sort {
    /// A number without a unit, which takes the dimension that its place needs.
    Bare,
    Number(Dimension),
    Condition,
}

impl Sort {
    pub(crate) fn dimension(self) -> Dimension {
        match self {
            Sort::Number(dimension) => dimension,
            Sort::Bare | Sort::Condition => Dimension::NONE,
        }
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Sort::Bare => "a number".to_owned(),
            Sort::Number(dimension) => dimension.describe(),
            Sort::Condition => "a condition".to_owned(),
        }
    }
}

/// A number or a condition, known now or at run time.
#[derive(Clone, Debug)]
pub(crate) struct Scalar {
    pub expr: Expr,
    pub sort: Sort,
    pub needs: Needs,
}

impl Scalar {
    pub(crate) fn constant(value: f64, sort: Sort) -> Scalar {
        Scalar {
            expr: Expr::Const(value),
            sort,
            needs: Needs::NOTHING,
        }
    }

    pub(crate) fn as_constant(&self) -> Option<f64> {
        match self.expr {
            Expr::Const(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_too_large(&self) -> bool {
        fn measure(expr: &Expr) -> (usize, usize) {
            let sizes = expr.operands().iter().map(measure);
            sizes.fold((1, 1), |(nodes, depth), (more, below)| {
                (nodes + more, depth.max(below + 1))
            })
        }
        let (nodes, depth) = measure(&self.expr);
        nodes > limits::NODES || depth > limits::DEPTH
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Scalar(Scalar),
    /// With where it was written, since a file's name is relative to the script that holds it.
    Text(Rc<str>, Span),
    Color([u8; 3]),
    Point(Point),
    Line([Point; 2]),
    List(Rc<[(Value, Span)]>),
    Region(Rc<Region>),
    Target(Target),
    /// One that reads differently for each action, or as a number and as a condition.
    Sensor(SensorId),
    Relief(Rc<Image>),
    /// A declaration: its kind, and its position among those of the kind.
    Named(&'static str, u32),
    /// One of the fixed words that some key takes.
    Word(&'static str),
}

/// A picture laid on the ground.
#[derive(Debug)]
pub(crate) struct Image {
    pub picture: Picture,
    pub pixel: f64,
    pub origin: Point,
}

impl Value {
    pub(crate) fn describe(&self) -> String {
        match self {
            Value::Scalar(scalar) => return scalar.sort.describe(),
            Value::Named(kind, _) => return with_article(kind),
            Value::Word(word) => return format!("`{word}`"),
            Value::Text(..) => "a text",
            Value::Color(_) => "a colour",
            Value::Point(_) => "a point",
            Value::Line(_) => "a line",
            Value::List(_) => "a list",
            Value::Region(_) => "a region",
            Value::Sensor(_) => "a sensor",
            Value::Relief(_) => "an image",
            Value::Target(_) => "a choice of goals",
        }
        .to_owned()
    }

    pub(crate) fn is_too_large(&self) -> bool {
        fn depth(target: &Target) -> usize {
            1 + match target {
                Target::Goal(_) => 0,
                Target::Nearest(parts) | Target::Quickest(parts) => {
                    parts.iter().map(depth).max().unwrap_or(0)
                }
                Target::Choice(parts) => {
                    parts.iter().map(|(part, _)| depth(part)).max().unwrap_or(0)
                }
            }
        }
        match self {
            Value::Scalar(scalar) => scalar.is_too_large(),
            Value::Target(target) => {
                target.goals().len() > limits::NODES || depth(target) > limits::DEPTH
            }
            _ => false,
        }
    }

    /// The content of a value that has been coerced to the matching type.
    pub(crate) fn to<T: FromValue>(&self) -> T {
        T::from_value(self).expect("the schema table and its reader agree on each key's type")
    }
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Value {
        Value::Scalar(scalar)
    }
}

impl From<Region> for Value {
    fn from(region: Region) -> Value {
        Value::Region(Rc::new(region))
    }
}

pub(crate) trait FromValue: Sized {
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! from_value {
    ($($ty:ty: $pattern:pat => $result:expr;)*) => {$(
        impl FromValue for $ty {
            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    $pattern => Some($result),
                    _ => None,
                }
            }
        }
    )*};
}

from_value! {
    f64: Value::Scalar(scalar) => scalar.as_constant()?;
    Scalar: Value::Scalar(scalar) => scalar.clone();
    Expr: Value::Scalar(scalar) => scalar.expr.clone();
    (Rc<str>, Span): Value::Text(text, span) => (text.clone(), *span);
    [u8; 3]: Value::Color(colour) => *colour;
    Point: Value::Point(point) => *point;
    [Point; 2]: Value::Line(ends) => *ends;
    Rc<Region>: Value::Region(region) => region.clone();
    Target: Value::Target(target) => target.clone();
    Rc<Image>: Value::Relief(image) => image.clone();
    u32: Value::Named(_, index) => *index;
SensorId: Value::Sensor(id) => *id;
ActionNameId: Value::Named(_, index) => ActionNameId(*index);
AgentTypeId: Value::Named(_, index) => AgentTypeId(*index);
AttractionId: Value::Named(_, index) => AttractionId(*index);
GroupId: Value::Named(_, index) => GroupId(*index);
InclinationId: Value::Named(_, index) => InclinationId(*index);
MapId: Value::Named(_, index) => MapId(*index);
RoutineId: Value::Named(_, index) => RoutineId(*index);
StateId: Value::Named(_, index) => StateId(*index);

    &'static str: Value::Word(word) => *word;
}

impl<T: FromValue> FromValue for Vec<(T, Span)> {
    fn from_value(value: &Value) -> Option<Self> {
        let Value::List(items) = value else {
            return None;
        };
        items
            .iter()
            .map(|(item, span)| Some((T::from_value(item)?, *span)))
            .collect()
    }
}
