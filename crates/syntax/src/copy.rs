//! Copies of parts of the tree, for the turns of a loop and the calls of a function.

use crate::tree::{
    Argument, Block, Clause, Declaration, Expr, ExprKind, Item, ItemKind, Loop, Parameter,
    Statement, Trigger, Word,
};
use crate::{Span, TurnId};

/// A part of the tree whose spans can be marked with a turn.
pub trait InTurn: Clone {
    fn mark(&mut self, turn: TurnId);

    /// A copy in which every span has this turn.
    fn in_turn(&self, turn: TurnId) -> Self {
        let mut copy = self.clone();
        copy.mark(turn);
        copy
    }
}

/// Marks each of the parts.
macro_rules! mark {
    ($turn:expr; $($part:expr),+) => {{ $($part.mark($turn);)+ }};
}

impl InTurn for Span {
    fn mark(&mut self, turn: TurnId) {
        self.turn = turn;
    }
}

impl<T: InTurn> InTurn for Vec<T> {
    fn mark(&mut self, turn: TurnId) {
        self.iter_mut().for_each(|part| part.mark(turn));
    }
}

impl<T: InTurn> InTurn for Option<T> {
    fn mark(&mut self, turn: TurnId) {
        self.iter_mut().for_each(|part| part.mark(turn));
    }
}

/// Implements [`InTurn`] for structs, by the fields that hold spans.
macro_rules! by_fields {
    ($($name:ident { $($field:ident),+ })*) => {$(
        impl InTurn for $name {
            fn mark(&mut self, turn: TurnId) {
                mark!(turn; $(self.$field),+)
            }
        }
    )*};
}

by_fields! {
    Word { span }
    Block { items, span }
    Item { kind, span }
    Expr { kind, span }
    Declaration { kind, name, indices, parameters, title, value, range, block }
    Parameter { name, default }
    Argument { label, value }
    Loop { variable, list }
}

impl InTurn for ItemKind {
    fn mark(&mut self, turn: TurnId) {
        match self {
            ItemKind::Entry(key, value) => mark!(turn; key, value),
            ItemKind::Declaration(declaration) => declaration.mark(turn),
            ItemKind::Include(path) => path.mark(turn),
            ItemKind::Expect(condition) => condition.mark(turn),
            ItemKind::Callback(Trigger::On(event), block) => mark!(turn; event, block),
            ItemKind::Callback(
                Trigger::At(value) | Trigger::Every(value) | Trigger::When(value),
                block,
            ) => mark!(turn; value, block),
            ItemKind::For(head, block) => mark!(turn; head, block),
            ItemKind::Statement(statement) => statement.mark(turn),
            ItemKind::Broken(_) => {}
        }
    }
}

impl InTurn for Statement {
    fn mark(&mut self, turn: TurnId) {
        use Statement::*;
        match self {
            Go(value) | Wait(value) | WaitUntil(value) | Turn(value) | Place(value) | Do(value)
            | Switch(value) => value.mark(turn),
            Wander(time) => time.mark(turn),
            Leave => {}
            Set(variable, value) => mark!(turn; variable, value),
            If(branches, otherwise) => {
                for (condition, block) in branches {
                    mark!(turn; condition, block);
                }
                otherwise.mark(turn);
            }
            Repeat(count, block) => mark!(turn; count, block),
            Log(text) => text.mark(turn),
            Call(name, arguments) => mark!(turn; name, arguments),
        }
    }
}

impl InTurn for Clause {
    fn mark(&mut self, turn: TurnId) {
        match self {
            Clause::For(head) => head.mark(turn),
            Clause::If(condition) => condition.mark(turn),
        }
    }
}

impl InTurn for ExprKind {
    fn mark(&mut self, turn: TurnId) {
        match self {
            ExprKind::Number(_, unit) => unit.mark(turn),
            ExprKind::Text(_) | ExprKind::Bool(_) => {}
            ExprKind::Path(words) => words.mark(turn),
            ExprKind::Call(name, arguments) => mark!(turn; name, arguments),
            ExprKind::List(items) | ExprKind::Tuple(items) => items.mark(turn),
            ExprKind::Comprehension(item, clauses) => mark!(turn; item, clauses),
            ExprKind::Range(range) => mark!(turn; range.from, range.to, range.step),
            ExprKind::Index(base, indices) => mark!(turn; base, indices),
            ExprKind::Field(base, name) => mark!(turn; base, name),
            ExprKind::Negate(inner) | ExprKind::Not(inner) => inner.mark(turn),
            ExprKind::Chain(first, rest) => {
                first.mark(turn);
                rest.iter_mut().for_each(|(_, operand)| operand.mark(turn));
            }
        }
    }
}
