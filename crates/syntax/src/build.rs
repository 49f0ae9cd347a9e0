//! Builds the tree from the grammar's pairs, and applies operator precedence.

use crate::tree::{
    Argument, Block, Clause, Declaration, Expr, ExprKind, Item, ItemKind, Loop, Operator,
    Parameter, Range, Statement, Trigger, Word,
};
use crate::{Diagnostic, FileId, MAX_NESTING, Span, mistakes};
use pest::Parser;
use std::iter::Peekable;
use throng_grammar::{Grammar, Rule};

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = Peekable<pest::iterators::Pairs<'a, Rule>>;

pub(crate) struct Builder<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// The parts of one item, sorted by what they are. Keywords and punctuation are dropped.
#[derive(Default)]
struct Parts {
    names: Vec<Word>,
    text: Option<Word>,
    values: Vec<Expr>,
    blocks: Vec<Block>,
    arguments: Vec<Argument>,
    indices: Vec<Expr>,
    parameters: Option<Vec<Parameter>>,
    clauses: Vec<Clause>,
}

pub(crate) fn broken(span: Span, text: &str) -> Item {
    let words = text
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    Item {
        kind: ItemKind::Broken(words.take(2).map(str::to_owned).collect()),
        span,
    }
}

impl Builder<'_> {
    fn span(&self, pair: &Pair) -> Span {
        Span::new(self.file, pair.as_span().start()..pair.as_span().end())
    }

    /// A rule that ends in something optional takes in the blanks and the comment after it; this
    /// span does not.
    fn tight_span(&self, pair: &Pair) -> Span {
        let closed = matches!(
            pair.as_rule(),
            Rule::block
                | Rule::arguments
                | Rule::list
                | Rule::parentheses
                | Rule::index
                | Rule::parameters
        );
        match pair.clone().into_inner().next_back() {
            Some(last) if !closed => self.span(pair).to(self.tight_span(&last)),
            _ => self.span(pair),
        }
    }

    fn word(&self, pair: &Pair) -> Word {
        Word {
            text: pair.as_str().to_owned(),
            span: self.span(pair),
        }
    }

    pub(crate) fn items(&mut self, pair: Pair) -> Vec<Item> {
        pair.into_inner()
            .filter_map(|pair| self.item(pair))
            .collect()
    }

    fn item(&mut self, pair: Pair) -> Option<Item> {
        let rule = pair.as_rule();
        let span = self.tight_span(&pair);
        if rule == Rule::broken {
            self.report_broken(span);
            return Some(broken(span, pair.as_str()));
        }
        let Parts {
            names,
            text,
            values,
            blocks,
            arguments,
            indices,
            parameters,
            ..
        } = self.parts(pair);
        let mut names = names.into_iter();
        let mut values = values.into_iter();
        let mut blocks = blocks.into_iter();
        let kind = match rule {
            Rule::entry => ItemKind::Entry(names.next()?, values.next()?),
            Rule::include => ItemKind::Include(text?),
            Rule::expect => ItemKind::Expect(values.next()?),
            Rule::declaration => ItemKind::Declaration(Box::new(Declaration {
                kind: names.next()?,
                name: names.next(),
                indices,
                parameters,
                title: text,
                value: values.next(),
                range: values.next(),
                block: blocks.next(),
            })),
            Rule::for_loop => {
                let variable = names.next()?;
                let list = values.next()?;
                ItemKind::For(Loop { variable, list }, blocks.next()?)
            }
            Rule::at => ItemKind::Callback(Trigger::At(values.next()?), blocks.next()?),
            Rule::every => ItemKind::Callback(Trigger::Every(values.next()?), blocks.next()?),
            Rule::when => ItemKind::Callback(Trigger::When(values.next()?), blocks.next()?),
            Rule::on => ItemKind::Callback(Trigger::On(names.next()?), blocks.next()?),
            _ => ItemKind::Statement(match rule {
                Rule::go => Statement::Go(values.next()?),
                Rule::wait => Statement::Wait(values.next()?),
                Rule::wait_until => Statement::WaitUntil(values.next()?),
                Rule::wander => Statement::Wander(values.next()),
                Rule::turn => Statement::Turn(values.next()?),
                Rule::place => Statement::Place(values.next()?),
                Rule::leave => Statement::Leave,
                Rule::set => Statement::Set(values.next()?, values.next()?),
                Rule::conditional => {
                    Statement::If(values.zip(blocks.by_ref()).collect(), blocks.next())
                }
                Rule::repeat => Statement::Repeat(values.next(), blocks.next()?),
                Rule::perform => Statement::Do(values.next()?),
                Rule::switch => Statement::Switch(values.next()?),
                Rule::log => Statement::Log(text?),
                Rule::invoke => Statement::Call(names.next()?, arguments),
                _ => return None,
            }),
        };
        Some(Item { kind, span })
    }

    fn report_broken(&mut self, span: Span) {
        // Parsing only the item keeps the cost of each error to the item's own length.
        let diagnostic = match Grammar::parse(Rule::strict_item, &self.text[span.range()]) {
            Err(error) => mistakes::explain(self.file, self.text, span.start as usize, &error),
            Ok(_) => Diagnostic::error(span, "this is not a declaration, an entry or a statement"),
        };
        self.diagnostics.push(diagnostic);
    }

    fn parts(&mut self, pair: Pair) -> Parts {
        let mut parts = Parts::default();
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::name => parts.names.push(self.word(&part)),
                Rule::text => {
                    parts.text = Some(Word {
                        text: unquote(part.as_str()),
                        span: self.span(&part),
                    })
                }
                Rule::expression | Rule::enclosed | Rule::reference => {
                    parts.values.push(self.expression(part))
                }
                Rule::index => parts.indices = self.parts(part).values,
                Rule::parameters => {
                    let each = part.into_inner().filter_map(|pair| self.parameter(pair));
                    parts.parameters = Some(each.collect());
                }
                Rule::for_clause | Rule::if_clause => parts.clauses.extend(self.clause(part)),
                Rule::block => parts.blocks.push(Block {
                    span: self.span(&part),
                    items: self.items(part),
                }),
                Rule::arguments => {
                    parts.arguments = part
                        .into_inner()
                        .filter_map(|pair| self.argument(pair))
                        .collect()
                }
                _ => {}
            }
        }
        parts
    }

    fn argument(&mut self, pair: Pair) -> Option<Argument> {
        let mut values = self.parts(pair).values;
        Some(Argument {
            value: values.pop()?,
            label: values.pop(),
        })
    }

    fn parameter(&mut self, pair: Pair) -> Option<Parameter> {
        let mut parts = self.parts(pair);
        Some(Parameter {
            name: parts.names.pop()?,
            default: parts.values.pop(),
        })
    }

    fn clause(&mut self, pair: Pair) -> Option<Clause> {
        let mut parts = self.parts(pair);
        let value = parts.values.pop()?;
        Some(match parts.names.pop() {
            Some(variable) => Clause::For(Loop {
                variable,
                list: value,
            }),
            None => Clause::If(value),
        })
    }

    pub(crate) fn expression(&mut self, pair: Pair) -> Expr {
        let span = self.tight_span(&pair);
        let mut pairs = pair.into_inner().peekable();
        let expr = self.range(&mut pairs, span);
        expr.unwrap_or_else(|| {
            let error = Diagnostic::error(
                span,
                format!("more than {MAX_NESTING} signs or `not`s in a row, or as many indices"),
            );
            self.diagnostics.push(error.hint("two of them cancel out"));
            Expr {
                kind: ExprKind::Number(0.0, None),
                span,
            }
        })
    }

    /// A whole expression: one chain, or those that `..` and `by` join.
    fn range(&mut self, pairs: &mut Pairs, span: Span) -> Option<Expr> {
        let from = self.chain(pairs, 0, 0)?;
        if pairs.next().is_none() {
            return Some(from);
        }
        let to = self.chain(pairs, 0, 0)?;
        let step = match pairs.next() {
            Some(_) => Some(self.chain(pairs, 0, 0)?),
            None => None,
        };
        let kind = ExprKind::Range(Box::new(Range { from, to, step }));
        Some(Expr { kind, span })
    }

    /// Operands joined by operators of this precedence or a higher one. `depth` counts the prefixes
    /// round it.
    fn chain(&mut self, pairs: &mut Pairs, precedence: u8, depth: usize) -> Option<Expr> {
        let operator = |pairs: &mut Pairs| Operator::from_symbol(pairs.peek()?.as_str());
        let mut first = self.operand(pairs, depth)?;
        while let Some(level) = operator(pairs)
            .map(Operator::precedence)
            .filter(|&level| level >= precedence)
        {
            let mut rest = Vec::new();
            while let Some(next) = operator(pairs).filter(|next| next.precedence() == level) {
                pairs.next();
                rest.push((next, self.chain(pairs, level + 1, depth)?));
            }
            let span = first.span.to(rest.last()?.1.span);
            first = Expr {
                kind: ExprKind::Chain(Box::new(first), rest),
                span,
            };
        }
        Some(first)
    }

    fn operand(&mut self, pairs: &mut Pairs, depth: usize) -> Option<Expr> {
        let pair = pairs.next().filter(|_| depth < MAX_NESTING)?;
        let mut span = self.tight_span(&pair);
        let kind = match pair.as_rule() {
            Rule::prefix => {
                let inner = match pair.as_str() {
                    "not" => self.chain(pairs, Operator::COMPARISON, depth + 1)?,
                    _ => self.operand(pairs, depth + 1)?,
                };
                span = span.to(inner.span);
                match pair.as_str() {
                    "not" => ExprKind::Not(Box::new(inner)),
                    "-" => ExprKind::Negate(Box::new(inner)),
                    _ => inner.kind,
                }
            }
            Rule::number => {
                let mut parts = pair.into_inner();
                let value = parts.next()?.as_str().replace('_', "").parse().ok()?;
                ExprKind::Number(value, parts.next().map(|unit| self.word(&unit)))
            }
            Rule::text => ExprKind::Text(unquote(pair.as_str())),
            Rule::boolean => ExprKind::Bool(pair.as_str() == "true"),
            Rule::path => ExprKind::Path(self.parts(pair).names),
            Rule::list => {
                let mut parts = self.parts(pair);
                if parts.clauses.is_empty() {
                    ExprKind::List(parts.values)
                } else {
                    ExprKind::Comprehension(Box::new(parts.values.pop()?), parts.clauses)
                }
            }
            Rule::call => {
                let mut parts = self.parts(pair);
                ExprKind::Call(parts.names.pop()?, parts.arguments)
            }
            _ => {
                let mut values = self.parts(pair).values;
                if values.len() == 1 {
                    values.pop()?.kind
                } else {
                    ExprKind::Tuple(values)
                }
            }
        };
        self.with_suffixes(Expr { kind, span }, pairs)
    }

    /// Applies the indices and fields that follow an operand.
    fn with_suffixes(&mut self, mut base: Expr, pairs: &mut Pairs) -> Option<Expr> {
        let is_suffix = |pair: &Pair| matches!(pair.as_rule(), Rule::index | Rule::field);
        for _ in 0..MAX_NESTING {
            let Some(suffix) = pairs.next_if(is_suffix) else {
                return Some(base);
            };
            let span = base.span.to(self.span(&suffix));
            let mut parts = self.parts(suffix);
            let kind = match parts.names.pop() {
                Some(name) => ExprKind::Field(Box::new(base), name),
                None => ExprKind::Index(Box::new(base), parts.values),
            };
            base = Expr { kind, span };
        }
        None
    }
}

fn unquote(text: &str) -> String {
    let mut inner = text.chars();
    inner.next();
    inner.next_back();
    inner.as_str().replace("\\\"", "\"")
}
