//! The `plan` declaration, statements and callbacks, which are compiled to routines.

use super::usage::{self, Usage};
use super::variables::as_intensity;
use crate::check::Checker;
use crate::context::{Checked, Reported, all};
use crate::fields::spec::{
    self, ANY_SCALAR, TARGET, angle, duration, factor, number, quantity, time,
};
use crate::fields::{Field, Spec};
use crate::schema::kinds::Kind;
use crate::schema::{Needs, Schema, Type};
use crate::tables::intern;
use crate::value::{Scalar, Sort, Spanned, Value};
use throng_bundle::{
    Callback, CallbackId, Changes, Draw, Expr as Code, Input, Live, MAX_DURATION, Op, Program,
    Quote, Routine, RoutineId, RoutineNote, Table, Target, Trigger,
};
use throng_syntax::tree::{self, Block, Declaration, Expr, Item, ItemKind, Statement, Word};
use throng_syntax::{Span, did_you_mean, listed};

pub(super) const PLAN: Schema = Schema::without_keys(
    "Statements that a person carries out in turn, and callbacks that hold meanwhile.",
);

/// The words that begin a statement or a callback.
const WORDS: [&str; 18] = [
    "go", "wait", "wander", "turn", "place", "leave", "set", "if", "repeat", "do", "switch", "log",
    "call", "at", "every", "when", "on", "for",
];

/// What a piece of code belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holder {
    TopLevel,
    Situation,
    /// An agent or a plan.
    Person,
}

/// Compiles code, and gathers the program from it.
#[derive(Default)]
pub(super) struct Coder {
    pub program: Program,
    pub notes: Table<RoutineId, RoutineNote>,
    /// What the declaration being compiled has touched so far.
    usage: Usage,
    /// The code being compiled belongs to no person.
    top_level: bool,
}

/// A routine being written.
#[derive(Default)]
struct Draft {
    ops: Vec<Op>,
    quotes: Vec<Quote>,
}

impl Draft {
    /// Writes a jump that is aimed later, and gives its position.
    fn jump(&mut self, quote: &Quote) -> usize {
        self.ops.push(Op::Jump(0));
        self.quotes.push(quote.clone());
        self.ops.len() - 1
    }

    fn end(&self) -> u32 {
        self.ops.len() as u32
    }

    /// Aims these jumps at what is written next.
    fn land(&mut self, jumps: Vec<usize>) {
        for jump in jumps {
            self.ops[jump] = Op::Jump(self.end());
        }
    }
}

/// An item up to its first block.
fn heading(item: Span, block: &Block) -> Span {
    Span {
        end: block.span.start,
        ..item
    }
}

/// The hint for a word that begins no statement.
fn unknown_word(word: &Word) -> String {
    did_you_mean(&word.text, WORDS).unwrap_or_else(|| {
        let words = listed(WORDS, "or");
        format!("a statement starts with {words}, and no colon follows")
    })
}

impl Coder {
    /// Keeps the first routines for the plans, which may name each other in any order.
    pub(super) fn new(plans: usize) -> Coder {
        let mut coder = Coder::default();
        coder.program.routines.resize(plans, Routine::default());
        coder.notes.resize(plans, Default::default());
        coder
    }

    fn add(&mut self, title: Quote, draft: Draft) -> RoutineId {
        self.program.routines.push(Routine {
            ops: draft.ops,
            callbacks: Vec::new(),
        });
        self.notes.push_and_get_key(RoutineNote {
            heading: title,
            ops: draft.quotes,
        })
    }

    /// The plan that `goal:` in a spawn is short for.
    pub(super) fn errand(&mut self, checker: &Checker, target: Target, span: Span) -> RoutineId {
        let Quote { text, site } = checker.context.quote(span);
        let quotes = [
            format!("goal: {text}"),
            format!("go {text}"),
            "leave".to_owned(),
        ]
        .map(|text| Quote {
            text,
            site: site.clone(),
        });
        self.add(
            quotes[0].clone(),
            Draft {
                ops: vec![Op::Go(target), Op::Leave],
                quotes: quotes[1..].to_vec(),
            },
        )
    }

    /// Ends a declaration, and gives what its code has touched.
    pub(super) fn take_usage(&mut self) -> Usage {
        std::mem::take(&mut self.usage)
    }

    /// Compiles every plan, and gives what each touches.
    pub(super) fn plans(&mut self, checker: &mut Checker) -> Checked<Table<RoutineId, Usage>> {
        let scope = checker.scope;
        let mut usages = Table::new();
        let compiled = all(scope.with_ids().map(|(id, plan)| {
            let compiled = self.plan(checker, id, plan);
            usages.push(self.take_usage());
            compiled
        }));
        usage::check_nesting(checker, &usages)?;
        compiled.map(|_| usages)
    }

    fn plan(&mut self, checker: &mut Checker, id: RoutineId, plan: &Declaration) -> Checked<()> {
        let callbacks = self.callbacks(checker, plan.items(), Holder::Person);
        let mut draft = Draft::default();
        let statements = plan
            .items()
            .iter()
            .filter(|item| !matches!(item.kind, ItemKind::Callback(..)));
        all(statements.map(|item| self.item(checker, &mut draft, item)))?;
        self.program.routines[id] = Routine {
            ops: draft.ops,
            callbacks: callbacks?,
        };
        self.notes[id] = RoutineNote {
            heading: checker.context.quote(plan.head()),
            ops: draft.quotes,
        };
        Ok(())
    }

    /// Compiles the callbacks among `items`.
    pub(super) fn callbacks<'i>(
        &mut self,
        checker: &mut Checker,
        items: impl IntoIterator<Item = &'i Item>,
        holder: Holder,
    ) -> Checked<Vec<CallbackId>> {
        self.top_level = holder == Holder::TopLevel;
        let callbacks = all(items.into_iter().filter_map(|item| {
            let ItemKind::Callback(trigger, block) = &item.kind else {
                return None;
            };
            let trigger = self.trigger(checker, trigger, holder);
            let routine = self.routine(checker, item.span, block);
            Some(trigger.and_then(|trigger| {
                let routine = routine?;
                Ok(self
                    .program
                    .callbacks
                    .push_and_get_key(Callback { trigger, routine }))
            }))
        }));
        self.top_level = false;
        callbacks
    }

    fn trigger(
        &mut self,
        checker: &mut Checker,
        trigger: &tree::Trigger,
        holder: Holder,
    ) -> Checked<Trigger> {
        Ok(match trigger {
            tree::Trigger::At(time) => {
                Trigger::At(self.value(checker, time, "at", duration())?.expr)
            }
            tree::Trigger::Every(period) => Trigger::Every(
                self.value(checker, period, "every", time(0.001, MAX_DURATION))?
                    .expr,
            ),
            tree::Trigger::When(condition) => {
                let scalar = self.value(checker, condition, "when", spec::condition())?;
                Trigger::When(self.awaited(checker, scalar, condition.span))
            }
            tree::Trigger::On(word) => match word.text.as_str() {
                _ if holder != Holder::Situation => {
                    return checker.fail(
                        word.span,
                        "`on` belongs in a situation",
                        "elsewhere, write `when inside(REGION) { ... }`",
                    );
                }
                "enter" => Trigger::Enter,
                "exit" => Trigger::Exit,
                "stay" => Trigger::Stay,
                other => {
                    return checker.fail(
                        word.span,
                        format!("there is no `on {other}`"),
                        "write `on enter`, `on exit` or `on stay`",
                    );
                }
            },
        })
    }

    fn routine(&mut self, checker: &mut Checker, item: Span, block: &Block) -> Checked<RoutineId> {
        let mut draft = Draft::default();
        self.block(checker, &mut draft, block)?;
        Ok(self.add(checker.context.quote(heading(item, block)), draft))
    }

    fn block(&mut self, checker: &mut Checker, draft: &mut Draft, block: &Block) -> Checked<()> {
        all(block
            .items
            .iter()
            .map(|item| self.item(checker, draft, item)))
        .map(drop)
    }

    fn item(&mut self, checker: &mut Checker, draft: &mut Draft, item: &Item) -> Checked<()> {
        let (span, message, hint) = match &item.kind {
            ItemKind::Statement(statement) => {
                return self.statement(checker, draft, statement, item.span);
            }
            ItemKind::Broken(_) | ItemKind::For(..) => return Err(Reported),
            ItemKind::Callback(_, block) => (
                heading(item.span, block),
                "a callback cannot stand inside a block",
                "move it out into the plan itself, or write `if`".to_owned(),
            ),
            ItemKind::Declaration(own) if own.name.is_none() && own.value.is_some() => (
                own.kind.span,
                "this is not a statement",
                format!("to change it, write `set {} = ...`", own.kind.text),
            ),
            ItemKind::Declaration(own) if Kind::of(own) == Some(Kind::Let) => (
                own.kind.span,
                "a `let` cannot be declared here",
                "declare it at top level, or in a `for`".to_owned(),
            ),
            ItemKind::Declaration(own) if Kind::of(own) == Some(Kind::Var) => (
                own.kind.span,
                "a `var` cannot be declared here",
                "declare it at top level, or in the `agent`".to_owned(),
            ),
            ItemKind::Declaration(own) => (
                own.kind.span,
                "this is not a statement",
                unknown_word(&own.kind),
            ),
            ItemKind::Entry(key, _) => (key.span, "this is not a statement", unknown_word(key)),
            ItemKind::Include(_) | ItemKind::Expect(_) => (
                item.span,
                "this is not a statement",
                "move it to the top level".to_owned(),
            ),
        };
        checker.fail(span, message, hint)
    }

    /// A value in a statement. At top level it cannot be about a person.
    fn value(
        &mut self,
        checker: &mut Checker,
        expr: &Expr,
        place: &'static str,
        spec: Spec<Scalar>,
    ) -> Checked<Scalar> {
        let allowed = if self.top_level {
            Needs::LIVE_OR_RANDOM.without(Needs::MEMORY | Needs::BODY)
        } else {
            Needs::LIVE_OR_RANDOM
        };
        let scalar = match checker.checked(expr, &spec.allowing(allowed).key(place, ""))? {
            Value::Scalar(scalar) => scalar,
            Value::Sensor(_) => return self.value(checker, expr, place, quantity()),
            other => {
                let message = format!(
                    "`{place}` takes numbers and conditions, but this is {}",
                    other.describe()
                );
                return checker.fail(expr.span, message, "pass a number that stands for it");
            }
        };
        let scalar = if scalar.sort == Sort::Condition {
            scalar
        } else {
            checker.finite(scalar, expr.span)?
        };
        self.usage.note(&scalar.expr, expr.span);
        Ok(scalar)
    }

    /// Notes what an expression reads, and gives it back.
    pub(super) fn noted(&mut self, expr: Code, span: Span) -> Code {
        self.usage.note(&expr, span);
        expr
    }

    pub(super) fn optional_live(&mut self, field: Field<Option<Scalar>>) -> Option<Live> {
        Some(self.live(field.value?, field.span))
    }

    /// An expression that the runtime must keep up with.
    pub(super) fn live(&mut self, Scalar { expr, needs, .. }: Scalar, span: Span) -> Live {
        self.usage.note(&expr, span);
        let changes = if needs.without(Needs::MEMORY) == Needs::NOTHING {
            Changes::WhileAwake
        } else if needs.without(Needs::SHARED) == Needs::NOTHING {
            Changes::With(intern(&mut self.program.watched, expr.clone()))
        } else {
            Changes::Always
        };
        Live { expr, changes }
    }

    /// A condition that is looked at until it holds.
    fn awaited(&mut self, checker: &mut Checker, condition: Scalar, span: Span) -> Live {
        let mut draws = false;
        condition.expr.walk(&mut |part| {
            draws |= matches!(part, Code::Draw(draw, _) if !matches!(draw, Draw::Chance))
        });
        if draws {
            let hint = "to draw it once, `set` a `var` of the agent to it first";
            checker.warn(
                span,
                "the random value in this condition is drawn anew at every step",
                hint,
            );
        }
        self.live(condition, span)
    }

    fn statement(
        &mut self,
        checker: &mut Checker,
        draft: &mut Draft,
        statement: &Statement,
        span: Span,
    ) -> Checked<()> {
        use Statement::*;
        if self.top_level
            && matches!(
                statement,
                Go(_) | Wander(_) | Turn(_) | Place(_) | Leave | Do(_) | Switch(_)
            )
        {
            let hint = "a callback at top level runs once, for nobody; \
                move it into an `agent` or a `plan`";
            return checker.fail(span, "only a person can do this", hint);
        }
        if self.branch_on_index(checker, draft, statement, span)? {
            return Ok(());
        }
        let mut quoted = span;
        let op = match statement {
            Go(goal) => {
                let goal = checker.read_value(goal, "go", TARGET)?;
                self.usage.goals.push(goal.clone());
                Op::Go(goal)
            }
            Place(goal) => {
                self.usage.is_placed = true;
                Op::Place(checker.read_value(goal, "place", TARGET)?)
            }
            Wait(time) => Op::Wait(self.value(checker, time, "wait", duration())?.expr),
            WaitUntil(condition) => {
                let scalar = self.value(checker, condition, "wait until", spec::condition())?;
                Op::WaitUntil(self.awaited(checker, scalar, condition.span))
            }
            Wander(time) => Op::Wander(
                time.as_ref()
                    .map(|time| Ok(self.value(checker, time, "wander", duration())?.expr))
                    .transpose()?,
            ),
            Turn(by) => Op::Turn(self.value(checker, by, "turn", angle())?.expr),
            Leave => Op::Leave,
            Set(name, value) => self.assignment(checker, name, value)?,
            If(branches, otherwise) => {
                return self.conditional(checker, draft, branches, otherwise.as_ref());
            }
            Repeat(count, block) => {
                quoted = heading(span, block);
                let count = count
                    .as_ref()
                    .map(|count| Ok(self.value(checker, count, "repeat", factor(0.0, 4e9))?.expr))
                    .transpose();
                let routine = self.routine(checker, span, block);
                Op::Repeat(count?, routine?)
            }
            Do(name) | Switch(name) => {
                let plan = checker.read_value(name, "this statement", spec::name())?;
                self.usage.plans.push(plan);
                if matches!(statement, Do(_)) {
                    self.usage.nested_plans.push(Spanned {
                        value: plan,
                        span: name.span,
                    });
                    Op::Do(plan)
                } else {
                    Op::Switch(plan)
                }
            }
            Log(text) => Op::Log(intern(&mut self.program.messages, text.text.clone())),
            Call(name, arguments) => {
                if let Some(label) = arguments
                    .iter()
                    .find_map(|argument| argument.label.as_ref())
                {
                    return checker.fail(
                        label.span,
                        "`call` takes no named values",
                        "give them in order",
                    );
                }
                let arguments = all(arguments.iter().map(|argument| {
                    Ok(self
                        .value(checker, &argument.value, "call", ANY_SCALAR)?
                        .expr)
                }))?;
                self.usage.calls = true;
                Op::Call(
                    intern(&mut self.program.functions, name.text.clone()),
                    arguments,
                )
            }
        };
        draft.ops.push(op);
        draft.quotes.push(checker.context.quote(quoted));
        Ok(())
    }

    /// Compiles a statement such as `go desk[mine]` once for each member, with a test before each.
    /// False if it has no index that changes.
    fn branch_on_index(
        &mut self,
        checker: &mut Checker,
        draft: &mut Draft,
        statement: &Statement,
        span: Span,
    ) -> Checked<bool> {
        use Statement::*;
        let (subject, wanted, with): (_, _, &dyn Fn(Expr) -> Statement) = match statement {
            Go(goal) => (goal, Type::Target, &Go),
            Place(goal) => (goal, Type::Target, &Place),
            Do(plan) => (plan, Type::Named(Kind::Plan), &Do),
            Switch(plan) => (plan, Type::Named(Kind::Plan), &Switch),
            Set(variable, value) => (variable, Type::Any, &|member| Set(member, value.clone())),
            _ => return Ok(false),
        };
        let Some(pick) = checker.pick(subject, wanted)? else {
            return Ok(false);
        };
        if self.top_level && pick.needs.has(Needs::MEMORY | Needs::BODY) {
            let hint = "there is no person here; move this callback into the `agent`";
            return checker.fail(subject.span, "this index is about one person", hint);
        }
        let quote = checker.context.quote(span);
        let mut exits = Vec::new();
        for case in pick.cases {
            self.usage.note(&case.applies, subject.span);
            let test = draft.jump(&quote);
            self.statement(checker, draft, &with(case.expr), span)?;
            exits.push(draft.jump(&quote));
            draft.ops[test] = Op::JumpUnless(case.applies, draft.end());
        }
        let fault = draft.jump(&quote);
        draft.ops[fault] = Op::JumpUnless(pick.fault, draft.end());
        draft.land(exits);
        Ok(true)
    }

    fn assignment(&mut self, checker: &mut Checker, target: &Expr, value: &Expr) -> Checked<Op> {
        let name = &checker.assigned_name(target)?;
        let Some(variable) = checker.variable(name) else {
            let known = [Kind::Var, Kind::Signal, Kind::OwnVar]
                .into_iter()
                .flat_map(|kind| checker.scope.names(kind));
            let hint = match checker.binding(&name.text) {
                Some(_) => "a `let` or a `param` never changes; declare it with `var`".to_owned(),
                None => did_you_mean(&name.text, known)
                    .unwrap_or_else(|| format!("declare `var {0} = 0` or `signal {0}`", name.text)),
            };
            let message = format!("there is no variable or signal `{}`", name.text);
            return if checker.scope.excuses(&name.text) {
                Err(Reported)
            } else if let Some(error) = checker.unknown_member(name, Type::Any) {
                checker.context.fail(error)
            } else {
                checker.fail(name.span, message, hint)
            };
        };
        let Scalar {
            expr: variable,
            sort,
            ..
        } = variable?;
        let spec = match sort {
            Sort::Bare => quantity(),
            Sort::Number(dimension) => number(dimension, (f64::MIN, f64::MAX)),
            Sort::Condition => spec::condition(),
        };
        let value = self.value(checker, value, "this variable", spec)?.expr;
        self.usage.note(&variable, name.span);
        match variable {
            Code::Input(Input::Global(global)) => {
                self.usage.writes.insert(global);
                Ok(Op::SetGlobal(global, value))
            }
            Code::Input(Input::Memory(own)) if !self.top_level => {
                let is_emotion = checker.scope.has(Kind::Emotion, &name.text);
                Ok(Op::SetMemory(
                    own,
                    if is_emotion {
                        as_intensity(value)
                    } else {
                        value
                    },
                ))
            }
            _ => checker.fail(
                name.span,
                format!("`{}` is each person's own", name.text),
                "move this callback into the `agent`",
            ),
        }
    }

    fn conditional(
        &mut self,
        checker: &mut Checker,
        draft: &mut Draft,
        branches: &[(Expr, Block)],
        otherwise: Option<&Block>,
    ) -> Checked<()> {
        let mut exits = Vec::new();
        let mut is_settled = false;
        let compiled = all(branches.iter().map(|(condition, block)| {
            if is_settled {
                return Ok(());
            }
            let span = condition.span;
            let condition = self.value(checker, condition, "if", spec::condition());
            // A branch that is never taken may name a member that does not exist.
            if let Ok(Scalar {
                expr: Code::Const(truth),
                ..
            }) = condition
                && (span.is_copy() || checker.scope.has_families())
            {
                is_settled = truth > 0.0;
                return if is_settled {
                    self.block(checker, draft, block)
                } else {
                    Ok(())
                };
            }
            let mut quote = checker.context.quote(span);
            quote.text.insert_str(0, "if ");
            let test = draft.jump(&quote);
            let body = self.block(checker, draft, block);
            exits.push(draft.jump(&quote));
            draft.ops[test] = Op::JumpUnless(condition?.expr, draft.end());
            body
        }));
        otherwise
            .filter(|_| !is_settled)
            .map(|block| self.block(checker, draft, block))
            .transpose()?;
        draft.land(exits);
        compiled.map(drop)
    }
}
