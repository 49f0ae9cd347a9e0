//! Writes out each `for` and `if`, and gives the members of families their names.
//!
//! Declarations stand in any order, so a loop may go through a family that a later loop declares.
//! The work is therefore done in rounds. Each writes out what it can with the names known so far,
//! and leaves the rest. Only a round that gets no further reports its errors.

use crate::check::locals::item_of;
use crate::check::{Checker, Spent};
use crate::context::{Checked, Context, Reported};
use crate::fields::spec::condition;
use crate::forms::{self, Promise};
use crate::limits;
use crate::schema::kinds::Kind;
use crate::schema::{Needs, Schema};
use crate::scope::{Program, Scope, check_shape};
use crate::settings::{self, Placed};
use crate::sizes::Counts;
use crate::turns::{Cause, Local, Meaning, Turn};
use crate::value::Scalar;
use std::rc::Rc;
use throng_syntax::tree::{Block, Declaration, Expr, Item, ItemKind, Loop, Statement};
use throng_syntax::{Diagnostic, InTurn, Span};

/// Leaves a program in which no item is open. It fails only if a limit is met.
pub(crate) fn expand(
    context: &mut Context,
    program: &mut Program,
    settings: &[Placed],
    schema_of: fn(Kind) -> Schema,
) -> Checked<()> {
    let Some(promised) = promises(&program.items) else {
        return Ok(());
    };
    let families = promised.iter().filter(|promise| promise.is_family);
    program.families = families.cloned().collect();
    let mut spent = Spent::default();
    let mut rounds = 0;
    while let Some(promised) = promises(&program.items) {
        program.promised = promised;
        let told = context.diagnostics.len();
        let scope = Scope::new(context, program, schema_of);
        let mut checker = Checker::new(context.lend(), &scope);
        checker.spent = spent;
        settings::apply(&mut checker, settings);
        let mut round = Round {
            checker,
            counts: Counts::default(),
            has_advanced: false,
        };
        let items = round.block(program.items.clone(), false);
        spent = round.checker.spent;
        let has_advanced = round.has_advanced;
        context.take_back(round.checker.context);
        program.items = items;
        if spent.is_too_much() {
            return Err(Reported);
        }
        rounds += 1;
        if has_advanced && rounds <= limits::ROUNDS {
            context.diagnostics.truncate(told);
        } else {
            give_up(context, &mut program.items, false, has_advanced);
        }
    }
    program.promised.clear();
    Ok(())
}

/// What the open items may declare. None if there are no such items.
fn promises(items: &[Item]) -> Option<Vec<Promise>> {
    let mut found = None;
    forms::each_open(items, false, &mut |item| {
        found
            .get_or_insert_with(Vec::new)
            .extend(forms::promises(item));
    });
    found
}

/// Replaces the open items by broken ones, so that the names in them bring no further errors.
fn give_up(context: &mut Context, items: &mut [Item], in_code: bool, has_advanced: bool) {
    for item in items {
        if !forms::is_open(item, in_code) {
            let holds_code = forms::holds_code(item, in_code);
            for block in item.blocks_mut() {
                give_up(context, &mut block.items, holds_code, has_advanced);
            }
            continue;
        }
        if !context.has_errors() {
            let message = if has_advanced {
                format!(
                    "more than {} loops wait for one another here",
                    limits::ROUNDS
                )
            } else {
                "this depends on something that it declares itself".to_owned()
            };
            let hint = "work the lists of loops and the conditions of `if` out from a `param`, \
                a `let` or a table outside them";
            context.report(Diagnostic::error(heading(item), message).hint(hint));
        }
        let names = forms::promises(item).into_iter();
        item.kind = ItemKind::Broken(names.map(|promise| promise.name).collect());
    }
}

/// An item up to its first block.
fn heading(item: &Item) -> Span {
    let end = item
        .blocks()
        .first()
        .map_or(item.span.end, |block| block.span.start);
    Span { end, ..item.span }
}

struct Round<'a> {
    checker: Checker<'a>,
    counts: Counts,
    has_advanced: bool,
}

impl Round<'_> {
    fn block(&mut self, items: Vec<Item>, in_code: bool) -> Vec<Item> {
        let mut written = Vec::with_capacity(items.len());
        for item in items {
            self.item(item, in_code, &mut written);
        }
        written
    }

    /// Adds what the item stands for to `written`, or else the item as it is.
    fn item(&mut self, mut item: Item, in_code: bool, written: &mut Vec<Item>) {
        if self.checker.spent.is_too_much() {
            return;
        }
        let is_choice = forms::is_choice(&item, in_code);
        let outcome = match &mut item.kind {
            ItemKind::For(head, body) => self.repeat(head, body, in_code, written),
            ItemKind::Statement(Statement::If(branches, otherwise)) if is_choice => self
                .choose(branches, otherwise.as_mut(), in_code)
                .map(|chosen| {
                    self.body(chosen, in_code, written);
                }),
            _ => {
                if self.name_member(&mut item).is_ok() {
                    let holds_code = forms::holds_code(&item, in_code);
                    for block in item.blocks_mut() {
                        self.inner_block(block, holds_code);
                    }
                }
                if self.counts.add(&mut self.checker.context, &item).is_err() {
                    self.checker.spent.give_up();
                }
                return written.push(item);
            }
        };
        match outcome {
            Ok(()) => self.has_advanced = true,
            Err(Reported) => written.push(item),
        }
    }

    /// In a loop, a block of statements may have each `let` to itself.
    fn inner_block(&mut self, block: &mut Block, in_code: bool) {
        let items = std::mem::take(&mut block.items);
        let is_let =
            |item: &Item| matches!(&item.kind, ItemKind::Declaration(own) if forms::is_local(own));
        let is_untouched = |item: &Item| item.span.turn == block.span.turn;
        if in_code
            && block.span.is_copy()
            && items.iter().any(is_let)
            && items.iter().all(is_untouched)
        {
            let turn = self.checker.context.turns.add(Turn {
                outer: block.span.turn,
                cause: Cause::Block,
                locals: Vec::new(),
            });
            self.body(items.in_turn(turn), in_code, &mut block.items);
        } else {
            block.items = self.block(items, in_code);
        }
    }

    fn name_member(&mut self, item: &mut Item) -> Checked<()> {
        if let ItemKind::Declaration(declaration) = &mut item.kind
            && let Some(name) = &mut declaration.name
            && !declaration.indices.is_empty()
        {
            name.text = self.checker.member_name(&name.text, &declaration.indices)?;
            // From here on the name stands for its indices too.
            let context = &mut self.checker.context;
            let last = declaration
                .indices
                .drain(..)
                .next_back()
                .ok_or(Reported)?
                .span;
            let after = &context.sources.text(last.file)[last.end as usize..];
            name.span.end = last.end + after.find(']').map_or(0, |bracket| bracket as u32 + 1);
            context.turns.replace(name.span, name.text.clone());
            self.has_advanced = true;
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        head: &Loop,
        body: &Block,
        in_code: bool,
        written: &mut Vec<Item>,
    ) -> Checked<()> {
        let values = self.checker.items(&head.list)?;
        self.checker
            .spend(values.len(), body.span, head.list.span)?;
        let list = Rc::new(head.list.clone());
        for (position, item) in values.iter().enumerate() {
            if self.checker.spent.is_too_much() {
                break;
            }
            let meaning = item_of(&list, position);
            let turn = self
                .checker
                .begin_turn(&head.variable, meaning, &item.value, Cause::Loop);
            self.body(body.items.in_turn(turn), in_code, written);
        }
        Ok(())
    }

    /// The items of the first branch whose condition holds.
    fn choose(
        &mut self,
        branches: &mut [(Expr, Block)],
        otherwise: Option<&mut Block>,
        in_code: bool,
    ) -> Checked<Vec<Item>> {
        for (condition, block) in branches {
            if self.decide(condition, in_code)? {
                return Ok(std::mem::take(&mut block.items));
            }
        }
        Ok(otherwise.map_or_else(Vec::new, |block| std::mem::take(&mut block.items)))
    }

    fn decide(&mut self, test: &Expr, in_code: bool) -> Checked<bool> {
        let spec = condition().allowing(Needs::ANYTHING);
        let truth: Scalar = self.checker.read_value(test, "if", spec)?;
        if let Some(truth) = truth.as_constant() {
            return Ok(truth > 0.0);
        }
        let (message, hint) = if in_code {
            (
                "a callback cannot stand inside a block that depends on the run",
                "move it out into the plan itself, or write `if`",
            )
        } else {
            (
                "this `if` is decided when compiling, but its condition is not known then",
                "use a `param` or a `let`; for what happens in the run, write `when CONDITION { ... }`",
            )
        };
        self.checker.fail(test.span, message, hint)
    }

    /// Writes out one turn of a loop, or the chosen branch of an `if`. In a loop each `let` is
    /// taken first, since it holds for the whole turn.
    fn body(&mut self, items: Vec<Item>, in_code: bool, written: &mut Vec<Item>) {
        let mut rest = Vec::with_capacity(items.len());
        for item in items {
            match &item.kind {
                ItemKind::Declaration(own)
                    if item.span.is_copy() && forms::is_local(own) && self.declare(own) => {}
                _ => rest.push(item),
            }
        }
        for item in rest {
            self.item(item, in_code, written);
        }
    }

    /// Makes a `let` local to its turn. One that is refused stays, for the scope to report.
    fn declare(&mut self, declaration: &Declaration) -> bool {
        let Some(name) = declaration.name.clone() else {
            return false;
        };
        let turn = name.span.turn;
        let meaning = Meaning::Let(Rc::new(declaration.clone()));
        let turns = &mut self.checker.context.turns;
        check_shape(Kind::Let, declaration).is_ok() && turns.declare(turn, Local { name, meaning })
    }
}
