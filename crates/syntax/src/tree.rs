//! The syntax tree. Any item may stand in any block here; the compiler decides what belongs where.

use crate::Span;

#[derive(Clone, Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    pub comments: Vec<Span>,
}

/// A name, or a string without its quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub items: Vec<Item>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

impl Item {
    /// The blocks that stand directly in it.
    pub fn blocks(&self) -> Vec<&Block> {
        match &self.kind {
            ItemKind::Declaration(declaration) => declaration.block.iter().collect(),
            ItemKind::Callback(_, block)
            | ItemKind::For(_, block)
            | ItemKind::Statement(Statement::Repeat(_, block)) => vec![block],
            ItemKind::Statement(Statement::If(branches, otherwise)) => {
                let blocks = branches.iter().map(|(_, block)| block);
                blocks.chain(otherwise).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match &mut self.kind {
            ItemKind::Declaration(declaration) => declaration.block.iter_mut().collect(),
            ItemKind::Callback(_, block)
            | ItemKind::For(_, block)
            | ItemKind::Statement(Statement::Repeat(_, block)) => vec![block],
            ItemKind::Statement(Statement::If(branches, otherwise)) => {
                let blocks = branches.iter_mut().map(|(_, block)| block);
                blocks.chain(otherwise).collect()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// `key: value`
    Entry(Word, Expr),
    Declaration(Box<Declaration>),
    Include(Word),
    Expect(Expr),
    Callback(Trigger, Block),
    For(Loop, Block),
    /// An `if` is a statement here, whatever it holds.
    Statement(Statement),
    /// Text that did not parse and has been reported. Its first words may be names that it meant to
    /// declare.
    Broken(Vec<String>),
}

/// `kind name { ... }`, `kind "Title" { ... }`, `kind name = value`, or any of them with parts left
/// off.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: Word,
    pub name: Option<Word>,
    /// What stands in square brackets after the name of a family's member.
    pub indices: Vec<Expr>,
    /// What stands in round brackets after the name of a function.
    pub parameters: Option<Vec<Parameter>>,
    pub title: Option<Word>,
    pub value: Option<Expr>,
    /// What follows `in` after the value.
    pub range: Option<Expr>,
    pub block: Option<Block>,
}

/// `name` or `name = default`.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Word,
    pub default: Option<Expr>,
}

/// `for variable in list`
#[derive(Clone, Debug)]
pub struct Loop {
    pub variable: Word,
    pub list: Expr,
}

/// A part of a comprehension after its first expression.
#[derive(Clone, Debug)]
pub enum Clause {
    For(Loop),
    If(Expr),
}

/// `from..to` or `from..to by step`.
#[derive(Clone, Debug)]
pub struct Range {
    pub from: Expr,
    pub to: Expr,
    pub step: Option<Expr>,
}

impl Declaration {
    /// The span of the kind and the name or title.
    pub fn head(&self) -> Span {
        self.kind.span.to(self
            .name
            .as_ref()
            .or(self.title.as_ref())
            .unwrap_or(&self.kind)
            .span)
    }

    pub fn items(&self) -> &[Item] {
        self.block.as_ref().map_or(&[], |block| &block.items)
    }
}

#[derive(Clone, Debug)]
pub enum Trigger {
    At(Expr),
    Every(Expr),
    When(Expr),
    On(Word),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Go(Expr),
    Wait(Expr),
    WaitUntil(Expr),
    Wander(Option<Expr>),
    Turn(Expr),
    Place(Expr),
    Leave,
    Set(Expr, Expr),
    /// The `if` and each `else if`, then the `else`.
    If(Vec<(Expr, Block)>, Option<Block>),
    Repeat(Option<Expr>, Block),
    Do(Expr),
    Switch(Expr),
    Log(Word),
    Call(Word, Vec<Argument>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(f64, Option<Word>),
    Text(String),
    Bool(bool),
    /// A name, or names joined by dots.
    Path(Vec<Word>),
    Call(Word, Vec<Argument>),
    List(Vec<Expr>),
    /// `[item for ... if ...]`
    Comprehension(Box<Expr>, Vec<Clause>),
    Range(Box<Range>),
    /// `base[a, b]`
    Index(Box<Expr>, Vec<Expr>),
    /// `base.name`, where the base is more than a path.
    Field(Box<Expr>, Word),
    /// Two or more values in round brackets.
    Tuple(Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one precedence, applied left to right. Flat, so that a plan of ten thousand
    /// pillars does not make a tree that deep.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
}

impl Expr {
    pub fn name(word: Word) -> Expr {
        Expr {
            span: word.span,
            kind: ExprKind::Path(vec![word]),
        }
    }

    /// The name, if the expression is nothing more.
    pub fn as_name(&self) -> Option<&Word> {
        match &self.kind {
            ExprKind::Path(words) if words.len() == 1 => words.first(),
            _ => None,
        }
    }
}

/// `value` or `label: value`. A label is a name, except in `choice`, where it is any expression.
#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Intersect,
    Multiply,
    Divide,
}

impl Operator {
    /// Each operator with its spelling and precedence; a higher one binds tighter.
    const TABLE: [(Operator, &'static str, u8); 13] = [
        (Operator::Or, "or", 0),
        (Operator::And, "and", 1),
        (Operator::Less, "<", 2),
        (Operator::LessEqual, "<=", 2),
        (Operator::Greater, ">", 2),
        (Operator::GreaterEqual, ">=", 2),
        (Operator::Equal, "==", 2),
        (Operator::NotEqual, "!=", 2),
        (Operator::Add, "+", 3),
        (Operator::Subtract, "-", 3),
        (Operator::Intersect, "&", 3),
        (Operator::Multiply, "*", 4),
        (Operator::Divide, "/", 4),
    ];

    /// The precedence of comparisons, which `not` also has.
    pub(crate) const COMPARISON: u8 = 2;

    pub(crate) fn from_symbol(symbol: &str) -> Option<Operator> {
        Operator::TABLE
            .iter()
            .find(|row| row.1 == symbol)
            .map(|row| row.0)
    }

    pub fn symbol(self) -> &'static str {
        Operator::TABLE[self as usize].1
    }

    pub(crate) fn precedence(self) -> u8 {
        Operator::TABLE[self as usize].2
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Operator::COMPARISON
    }
}
