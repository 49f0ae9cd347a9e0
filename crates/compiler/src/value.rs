//! The values of the language.

use crate::images::Image;
use crate::limits;
use crate::region::{Point, Region};
use crate::schema::Needs;
use crate::schema::kinds::{DeclaredId, Kind};
use crate::schema::units::Dimension;
use crate::turns::CellPlace;
use std::rc::Rc;
use throng_bundle::{Expr, Flows, Input, Movement, Routing, SensorId, Target, Unary, WayOut};
use throng_syntax::Span;

/// Whether a scalar is a condition or a number, and of what dimension.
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

    /// A value that the run supplies.
    pub(crate) fn input(input: Input, sort: Sort, needs: Needs) -> Scalar {
        Scalar {
            expr: Expr::Input(input),
            sort,
            needs,
        }
    }

    /// The result of an operator that keeps the sort.
    pub(crate) fn apply(self, operator: Unary) -> Scalar {
        Scalar {
            expr: Expr::unary(operator, self.expr),
            ..self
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

/// All that these scalars depend on.
pub(crate) fn needs_of(scalars: &[Spanned<Scalar>]) -> Needs {
    scalars
        .iter()
        .fold(Needs::NOTHING, |needs, scalar| needs | scalar.value.needs)
}

/// A number that is known now, in SI units, for a key that takes more than one dimension.
#[derive(Clone, Copy)]
pub(crate) struct Quantity {
    pub value: f64,
    pub sort: Sort,
}

/// A text with the place where it is written, since the name of a file is relative to the script
/// that holds it.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub text: Rc<str>,
    pub span: Span,
}

/// What stands where a sensor is wanted.
pub(crate) enum Sensing {
    Sensor(SensorId),
    Expression(Expr),
}

/// An option of a choice. The shares of one choice sum to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weighted<T> {
    pub option: T,
    pub share: f64,
}

impl<Id: DeclaredId> FromValue for Vec<Weighted<Id>> {
    fn from_value(value: &Value) -> Option<Self> {
        let Value::Mix(kind, options) = value else {
            return None;
        };
        let with_id = |each: &Weighted<usize>| Weighted {
            option: each.option.into(),
            share: each.share,
        };
        (*kind == Id::KIND).then(|| options.iter().map(with_id).collect())
    }
}

/// What is given to a function that moves things.
pub(crate) struct Shape(pub Value);

impl FromValue for Shape {
    fn from_value(value: &Value) -> Option<Self> {
        Some(Shape(value.clone()))
    }
}

/// A value with the place where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

impl<T> Spanned<T> {
    pub(crate) fn values(items: Vec<Spanned<T>>) -> Vec<T> {
        items.into_iter().map(|item| item.value).collect()
    }
}

/// A row of a table, whose cells are read as `row.field` or `row["a heading"]`.
#[derive(Debug)]
pub(crate) struct Row {
    /// What messages call it, such as "row 7 of `timetable.csv`".
    pub label: String,
    pub cells: Vec<Cell>,
}

#[derive(Debug)]
pub(crate) struct Cell {
    /// Its name after a dot.
    pub field: Rc<str>,
    /// The heading as the file has it.
    pub heading: Rc<str>,
    /// A number without a unit is [`Sort::Bare`].
    pub value: Value,
    pub place: CellPlace,
}

impl Row {
    /// The cell with this field or heading. Letter case counts only where it tells two apart.
    pub(crate) fn cell(&self, name: &str) -> Option<&Cell> {
        let find = |is_same: &dyn Fn(&str) -> bool| {
            let mut cells = self.cells.iter();
            cells.find(|cell| is_same(&cell.field) || is_same(&cell.heading))
        };
        find(&|own| own == name).or_else(|| find(&|own| own.to_lowercase() == name.to_lowercase()))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Scalar(Scalar),
    Text(Text),
    Color([u8; 3]),
    Point(Point),
    /// Along x, y and z.
    Offset([f64; 3]),
    Line([Point; 2]),
    List(Rc<[Spanned<Value>]>),
    Row(Rc<Row>),
    Region(Rc<Region>),
    Target(Target),
    /// A sensor that reads differently for each action, or as a number and as a condition.
    Sensor(SensorId),
    Relief(Rc<Image>),
    /// A declaration: its kind, and its position among those of the kind.
    Named(Kind, usize),
    /// A choice among declarations of one kind, by their positions.
    Mix(Kind, Rc<[Weighted<usize>]>),
    /// One of the fixed words that some key takes.
    Word(&'static str),
}

impl Value {
    pub(crate) fn describe(&self) -> String {
        match self {
            Value::Scalar(scalar) => return scalar.sort.describe(),
            Value::Named(kind, _) => return kind.with_article(),
            Value::Mix(kind, _) => return format!("a choice of {}s", kind.name()),
            Value::Word(word) => return format!("`{word}`"),
            Value::Text(..) => "a text",
            Value::Color(_) => "a colour",
            Value::Point(_) => "a point",
            Value::Offset(_) => "an offset",
            Value::Line(_) => "a line",
            Value::List(_) => "a list",
            Value::Row(_) => "a row of a table",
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
        T::from_value(self).expect("the value has been coerced to this type")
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

/// A Rust type that values of the language can be read as.
pub(crate) trait FromValue: Sized {
    fn from_value(value: &Value) -> Option<Self>;

    /// What a key is read as if it is left out and has no default.
    fn absent() -> Option<Self> {
        None
    }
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
    f32: Value::Scalar(scalar) => scalar.as_constant()? as f32;
    u64: Value::Scalar(scalar) => scalar.as_constant()? as u64;
    bool: Value::Scalar(scalar) => scalar.as_constant()? > 0.0;
    Quantity: Value::Scalar(scalar) => Quantity { value: scalar.as_constant()?, sort: scalar.sort };
    Scalar: Value::Scalar(scalar) => scalar.clone();
    Expr: Value::Scalar(scalar) => scalar.expr.clone();
    Text: Value::Text(text) => text.clone();
    [u8; 3]: Value::Color(colour) => *colour;
    Point: Value::Point(point) => *point;
    [f64; 3]: Value::Offset(offset) => *offset;
    [Point; 2]: Value::Line(ends) => *ends;
    Rc<Region>: Value::Region(region) => region.clone();
    Target: Value::Target(target) => target.clone();
    Rc<Image>: Value::Relief(image) => image.clone();
    Movement: Value::Word(word) => Movement::named(word)?;
    Routing: Value::Word(word) => Routing::named(word)?;
    Flows: Value::Word(word) => Flows::named(word)?;
}

impl FromValue for WayOut {
    fn from_value(value: &Value) -> Option<Self> {
        match *value {
            Value::Named(Kind::Goal, goal) => Some(WayOut::Goal(goal.into())),
            Value::Named(Kind::Door, door) => Some(WayOut::Door(door.into())),
            _ => None,
        }
    }
}

impl FromValue for Sensing {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Sensor(sensor) => Some(Sensing::Sensor(*sensor)),
            other => Expr::from_value(other).map(Sensing::Expression),
        }
    }
}

impl<Id: DeclaredId> FromValue for Id {
    fn from_value(value: &Value) -> Option<Self> {
        match *value {
            Value::Named(kind, position) if kind == Id::KIND => Some(position.into()),
            _ => None,
        }
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Option<Self> {
        T::from_value(value).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

impl<T: FromValue> FromValue for Vec<Spanned<T>> {
    fn from_value(value: &Value) -> Option<Self> {
        let Value::List(items) = value else {
            return None;
        };
        let read = |item: &Spanned<Value>| {
            Some(Spanned {
                value: T::from_value(&item.value)?,
                span: item.span,
            })
        };
        items.iter().map(read).collect()
    }
}

impl<Id: DeclaredId> FromValue for Vec<Id> {
    fn from_value(value: &Value) -> Option<Self> {
        Vec::<Spanned<Id>>::from_value(value).map(Spanned::values)
    }
}
