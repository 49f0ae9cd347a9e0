//! The `var` and `signal` declarations.

use crate::check::Checker;
use crate::context::{Checked, Reported, all};
use crate::schema::Schema;
use crate::schema::kinds::Kind;
use crate::scope::name_of;
use crate::value::{Scalar, Sort};
use throng_bundle::{Binary, Expr, Global, GlobalId, Table, Variable, VariableId};
use throng_syntax::Diagnostic;
use throng_syntax::tree::Declaration;

pub(super) const VAR: Schema = Schema::without_keys(
    "A global variable, or in an `agent` each person's own. \
     Its first value gives its type; a bare number allows any.",
);

pub(super) const SIGNAL: Schema = Schema::without_keys("A global condition, false at first.");

/// The global variables, and after them the signals.
pub(super) fn globals(checker: &mut Checker) -> Checked<Table<GlobalId, Global>> {
    let scope = checker.scope;
    let declarations = scope.all(Kind::Var).iter().chain(scope.all(Kind::Signal));
    let globals = declarations.map(|global| {
        let is_signal = Kind::of(global) == Some(Kind::Signal);
        let first = if is_signal {
            Scalar::constant(0.0, Sort::Condition)
        } else {
            checker.initial(global, global.head())?
        };
        Ok(Global {
            name: name_of(global).to_owned(),
            initial: first.expr,
            is_signal,
            is_condition: first.sort == Sort::Condition,
            unit: first.sort.dimension().symbol(),
        })
    });
    all(globals).map(Table::from)
}

/// A `var` in an agent type. All those of one name are one variable, so they must agree in sort.
pub(super) fn own(checker: &mut Checker, var: &Declaration) -> Checked<Variable> {
    let scope = checker.scope;
    let name = name_of(var);
    let global_kinds = [Kind::Let, Kind::Param, Kind::Var, Kind::Signal];
    if let Some(rival) = scope.find_among(&global_kinds, name) {
        let message = format!(
            "var `{name}` has the name of a global `{}`",
            rival.kind.text
        );
        let error = Diagnostic::error(var.head(), message)
            .related(rival.head(), "declared here")
            .hint("rename one of them");
        return checker.context.fail(error);
    }
    let id: VariableId = scope.id(name).ok_or(Reported)?;
    let own = checker.initial(var, var.head())?;
    let first = scope.declaration(id);
    let shared = checker.initial(first, var.head())?.sort;
    let agrees = match (own.sort, shared) {
        (Sort::Bare, Sort::Number(_)) | (Sort::Number(_), Sort::Bare) => true,
        _ => own.sort == shared,
    };
    if !agrees {
        let message = format!(
            "var `{name}` is {} here, and {} in another agent",
            own.sort.describe(),
            shared.describe()
        );
        let error = Diagnostic::error(var.head(), message)
            .related(first.head(), "first declared here")
            .hint("plans are shared between types, so one name needs one type");
        return checker.context.fail(error);
    }
    Ok(Variable {
        id,
        initial: own.expr,
    })
}

/// Adds the emotions to a type's variables. Each starts at 0 unless a `var` has its name.
pub(super) fn with_emotions(checker: &Checker, mut variables: Vec<Variable>) -> Vec<Variable> {
    let scope = checker.scope;
    for id in scope.names(Kind::Emotion).filter_map(|name| scope.id(name)) {
        match variables.iter_mut().find(|own| own.id == id) {
            Some(own) => own.initial = as_intensity(own.initial.clone()),
            None => variables.push(Variable {
                id,
                initial: Expr::Const(0.0),
            }),
        }
    }
    variables
}

/// The value kept between 0 and 1, as an emotion's must be.
pub(super) fn as_intensity(value: Expr) -> Expr {
    let at_least_zero = Expr::binary(Binary::Max, value, Expr::Const(0.0));
    Expr::binary(Binary::Min, at_least_zero, Expr::Const(1.0))
}
