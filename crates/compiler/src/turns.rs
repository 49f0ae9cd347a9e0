//! The turns of loops and the calls of functions.
//!
//! Each works on a copy of the body whose spans carry its [`TurnId`]. So a span alone tells which
//! local names are in force there, and for which values a message about it holds.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;
use throng_syntax::tree::{Declaration, Expr, Word};
use throng_syntax::{Diagnostic, Span, TurnId};

/// What a local name stands for. It holds syntax and no value, since a value refers to
/// declarations by their positions, and those are not settled until all loops are written out.
#[derive(Clone)]
pub(crate) enum Meaning {
    /// A loop's variable.
    Item {
        list: Rc<Expr>,
        position: usize,
    },
    /// A function's parameter.
    Argument(Rc<Expr>),
    Let(Rc<Declaration>),
}

#[derive(Clone)]
pub(crate) struct Local {
    pub name: Word,
    pub meaning: Meaning,
}

/// Why a copy was made.
pub(crate) enum Cause {
    /// A `for` over declarations or statements, with the words that tell this turn from others.
    Loop(String),
    /// A block of statements that has a `let`.
    Block,
    Comprehension(String),
    Call {
        function: Span,
        call: Span,
    },
}

pub(crate) struct Turn {
    /// The turn whose names are in force too: that of the text round the loop or the function.
    pub outer: TurnId,
    pub cause: Cause,
    pub locals: Vec<Local>,
}

/// Where a cell of a table is, as its author would look for it.
#[derive(Clone, Debug)]
pub(crate) struct CellPlace {
    pub file: Rc<str>,
    /// Counted from 1, with the headings.
    pub row: usize,
    pub column: Rc<str>,
}

impl fmt::Display for CellPlace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let CellPlace { file, row, column } = self;
        write!(out, "`{file}`, row {row}, column `{column}`")
    }
}

/// What would stand in the place of some text if the script were written out.
struct Replacement {
    end: u32,
    text: String,
}

#[derive(Default)]
pub(crate) struct Turns {
    /// The first has the id 1.
    turns: Vec<Turn>,
    /// By the empty span at the start of what is replaced, with its turn first.
    replacements: BTreeMap<(TurnId, Span), Replacement>,
    /// Each expression that has read a cell.
    cells: Vec<(Span, CellPlace)>,
}

fn start_of(span: Span) -> (TurnId, Span) {
    let end = span.start;
    (span.turn, Span { end, ..span })
}

impl Turns {
    /// The id that the next turn will get.
    pub(crate) fn next_id(&self) -> TurnId {
        TurnId(self.turns.len() as u32 + 1)
    }

    pub(crate) fn add(&mut self, turn: Turn) -> TurnId {
        let id = self.next_id();
        self.turns.push(turn);
        id
    }

    fn get(&self, id: TurnId) -> Option<&Turn> {
        self.turns.get((id.0 as usize).checked_sub(1)?)
    }

    /// Gives a turn another local name. False if it has that name already.
    pub(crate) fn declare(&mut self, id: TurnId, local: Local) -> bool {
        let locals = &mut self.turns[id.0 as usize - 1].locals;
        let is_new = locals.iter().all(|own| own.name.text != local.name.text);
        if is_new {
            locals.push(local);
        }
        is_new
    }

    /// The local names in force in a turn, the innermost first.
    pub(crate) fn locals(&self, id: TurnId) -> impl Iterator<Item = &Local> {
        std::iter::successors(self.get(id), |turn| self.get(turn.outer))
            .flat_map(|turn| &turn.locals)
    }

    /// The turn that led to this one, and so on outwards.
    fn history(&self, id: TurnId) -> impl Iterator<Item = &Turn> {
        std::iter::successors(self.get(id), |turn| match turn.cause {
            Cause::Call { call, .. } => self.get(call.turn),
            _ => self.get(turn.outer),
        })
    }

    /// Whether the text at `span` is being worked out for a call of this function.
    pub(crate) fn is_within(&self, span: Span, called: Span) -> bool {
        self.history(span.turn)
            .any(|turn| matches!(turn.cause, Cause::Call { function, .. } if function == called))
    }

    /// Whether the text at `span` stands directly in a function's body.
    pub(crate) fn is_in_function(&self, span: Span) -> bool {
        self.get(span.turn)
            .is_some_and(|turn| matches!(turn.cause, Cause::Call { .. }))
    }

    /// The innermost turn of a `for` over declarations or statements, from this one outwards.
    pub(crate) fn home(&self, mut id: TurnId) -> TurnId {
        while let Some(turn) = self.get(id)
            && !matches!(turn.cause, Cause::Loop(_) | Cause::Block)
        {
            id = turn.outer;
        }
        id
    }

    /// Notes what the text at `span` would be if the loops were written out. Of two that start
    /// together, the longer counts.
    pub(crate) fn replace(&mut self, span: Span, text: String) {
        let key = start_of(span.in_turn(self.home(span.turn)));
        let end = span.end;
        if self.replacements.get(&key).is_none_or(|old| old.end <= end) {
            self.replacements.insert(key, Replacement { end, text });
        }
    }

    /// `source`, which is the text at `span`, with the replacements so far.
    pub(crate) fn written_out(&self, span: Span, source: &str) -> String {
        let span = span.in_turn(self.home(span.turn));
        let offset = |at: u32| (at - span.start) as usize;
        let mut text = String::new();
        let mut done = span.start;
        let within = self.replacements.range(start_of(span)..);
        for ((_, start), new) in within.take_while(|((_, start), _)| span.holds(*start)) {
            if start.start >= done && new.end <= span.end {
                text += &source[offset(done)..offset(start.start)];
                text += &new.text;
                done = new.end;
            }
        }
        text + &source[offset(done)..]
    }

    pub(crate) fn note_cell(&mut self, read_at: Span, place: CellPlace) {
        self.cells.push((read_at, place));
    }

    /// Adds to a diagnostic which cells it is about, and for which values it holds.
    pub(crate) fn explain(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        /// More would hide the message.
        const MOST: usize = 4;
        let Some(span) = diagnostic.span else {
            return diagnostic;
        };
        let mut values = Vec::new();
        let mut calls = Vec::new();
        let mut places = vec![span];
        places.extend(diagnostic.related.iter().map(|(other, _)| *other));
        for turn in self.history(span.turn) {
            match &turn.cause {
                Cause::Loop(words) | Cause::Comprehension(words) => values.push(words.as_str()),
                Cause::Block => {}
                Cause::Call { call, .. } => calls.push(*call),
            }
        }
        places.extend(&calls);
        for &call in calls.iter().rev().take(MOST) {
            diagnostic = diagnostic.related(call, "in this call");
        }
        values.reverse();
        values.truncate(2 * MOST);
        let mut notes = Vec::new();
        if !values.is_empty() {
            notes.push(format!("this is for {}", values.join(", ")));
        }
        let is_concerned = |read_at: Span| places.iter().any(|place| place.holds(read_at));
        let cells = self.cells.iter().filter(|cell| is_concerned(cell.0));
        for (_, place) in cells.take(MOST) {
            let note = format!("the value is from {place}");
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        diagnostic.hints.splice(0..0, notes);
        diagnostic
    }
}
