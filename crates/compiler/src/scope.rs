//! Loads a script with its includes, and sorts the declarations by kind. Each kind has its own names.

use crate::context::{Checked, Context};
use crate::limits;
use crate::schema::kinds::{KINDS, Kind, Shape};
use std::collections::{HashMap, HashSet};
use throng_syntax::tree::{Declaration, Expr, Item, ItemKind};
use throng_syntax::{Diagnostic, FileId, Span, did_you_mean, listed};

/// The top-level items of all scripts, with each include replaced by its content.
#[derive(Default)]
pub(crate) struct Program {
    pub items: Vec<Item>,
    /// The main script first.
    pub scripts: Vec<FileId>,
    /// An include could not be read, so any name might have been declared in it.
    incomplete: bool,
    bytes: usize,
}

impl Program {
    pub(crate) fn load(
        context: &mut Context,
        main: &str,
        named_at: Option<Span>,
    ) -> Checked<Program> {
        let mut program = Program::default();
        program.include(context, main, named_at, &mut Vec::new())?;
        crate::sizes::check(context, &program.items)?;
        Ok(program)
    }

    fn include(
        &mut self,
        context: &mut Context,
        path: &str,
        at: Option<Span>,
        chain: &mut Vec<String>,
    ) -> Checked<()> {
        if chain.iter().any(|including| including == path) {
            let message = format!("`{path}` includes itself: {} -> {path}", chain.join(" -> "));
            return context.fail(
                Diagnostic::error(at, message).hint("move what both need into a third file"),
            );
        }
        if chain.len() == limits::INCLUDE_DEPTH {
            let message = format!("includes nest more than {} deep", limits::INCLUDE_DEPTH);
            return context.fail(
                Diagnostic::error(at, message).hint("include the files from the main script"),
            );
        }
        if self
            .scripts
            .iter()
            .any(|&script| context.path_of(script) == path)
        {
            return Ok(());
        }
        self.bytes += context.bytes(path, at)?.len();
        if self.bytes > limits::SCRIPT_BYTES {
            let message = format!(
                "with `{path}`, the script is larger than the limit of {} MB",
                limits::SCRIPT_BYTES >> 20
            );
            return context.fail(
                Diagnostic::error(at, message)
                    .hint("keep plans in WKT files and positions in CSV files"),
            );
        }
        let file = context.text(path, at)?;
        self.scripts.push(file);
        chain.push(path.to_owned());
        let mut mistakes = Vec::new();
        let tree = throng_syntax::parse(file, context.sources.text(file), &mut mistakes);
        context.report_all(mistakes);
        for item in tree.items {
            match &item.kind {
                ItemKind::Include(name) => {
                    let path = context.resolve(&name.text, name.span);
                    self.incomplete |= self
                        .include(context, &path, Some(name.span), chain)
                        .is_err();
                }
                _ => self.items.push(item),
            }
        }
        chain.pop();
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct Scope<'a> {
    by_kind: HashMap<&'static str, Vec<&'a Declaration>>,
    by_name: HashMap<(&'a str, &'a str), u32>,
    pub expectations: Vec<&'a Expr>,
    /// Those at top level.
    pub callbacks: Vec<&'a Item>,
    /// Words of declarations that were refused. Using one as a name is no further error.
    excused: HashSet<&'a str>,
    incomplete: bool,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(context: &mut Context, program: &'a Program) -> Self {
        let mut scope = Scope {
            incomplete: program.incomplete,
            ..Scope::default()
        };
        for item in &program.items {
            match &item.kind {
                ItemKind::Declaration(declaration) => {
                    if let Err(diagnostic) = scope.declare(declaration) {
                        context.report(*diagnostic);
                        scope.excused.insert(&declaration.kind.text);
                        scope
                            .excused
                            .extend(declaration.name.as_ref().map(|name| name.text.as_str()));
                    }
                }
                ItemKind::Expect(condition) => scope.expectations.push(condition),
                ItemKind::Broken(words) => scope.excused.extend(words.iter().map(String::as_str)),
                ItemKind::Include(_) => {}
                ItemKind::Entry(key, _) => {
                    let owners = KINDS
                        .iter()
                        .filter(|kind| kind.keys.iter().any(|known| known.name == key.text));
                    let hint = match listed(owners.map(|kind| kind.name), "or").as_str() {
                        "" => format!("to name a value, write `let {} = ...`", key.text),
                        owners => format!("it belongs between the braces of {owners}"),
                    };
                    let message = format!("`{}:` stands outside any declaration", key.text);
                    context.report(Diagnostic::error(key.span, message).hint(hint));
                }
                ItemKind::Callback(..) => scope.callbacks.push(item),
                ItemKind::Statement(_) => {
                    let error = Diagnostic::error(
                        item.span,
                        "this statement stands outside any plan or callback",
                    );
                    context.report(
                        error.hint("put it in `plan NAME { ... }`, or in `at 0 s { ... }`"),
                    );
                }
            }
        }
        // An emotion is a variable that every type has.
        scope
            .all("emotion")
            .to_vec()
            .into_iter()
            .for_each(|emotion| scope.share(MEMORY, emotion));
        for holder in [scope.all("agent"), scope.all("situation")].concat() {
            let states = || nested(holder, "state");
            nested(holder, "var").for_each(|var| scope.share(MEMORY, var));
            states().for_each(|state| scope.share("state", state));
            states()
                .flat_map(|state| nested(state, "action"))
                .for_each(|action| scope.share("action", action));
            for item in holder
                .items()
                .iter()
                .chain(states().flat_map(Declaration::items))
            {
                if let ItemKind::Broken(words) = &item.kind {
                    scope.excused.extend(words.iter().map(String::as_str));
                }
            }
        }
        scope
    }

    /// Notes a nested declaration. All of one kind and name are one thing, which the first stands for.
    fn share(&mut self, kind: &'static str, declaration: &'a Declaration) {
        if self.find(kind, name_of(declaration)).is_none() {
            self.by_name
                .insert((kind, name_of(declaration)), self.all(kind).len() as u32);
            self.by_kind.entry(kind).or_default().push(declaration);
        }
    }

    fn declare(&mut self, declaration: &'a Declaration) -> Result<(), Box<Diagnostic>> {
        let kind = Kind::find(&declaration.kind.text).ok_or_else(|| unknown_kind(declaration))?;
        if !kind.within.contains(&"") {
            let error = Diagnostic::error(
                declaration.head(),
                format!("`{}` cannot stand at top level", kind.name),
            );
            return Err(error
                .hint(format!(
                    "it belongs in {}",
                    listed(kind.within.iter().copied(), "or")
                ))
                .into());
        }
        check_shape(kind, declaration)?;
        let name = match (&declaration.name, kind.shape) {
            (_, Shape::Titled) => Some(""),
            (name, _) => name.as_ref().map(|name| name.text.as_str()),
        };
        if let Some(name) = name {
            // These stand in the same places of an expression, so they share their names.
            let rivals: &[&str] = match kind.name {
                "let" | "param" => &["let", "param", "var", "emotion"],
                "var" | "emotion" => &["let", "param", "var", "signal", "emotion"],
                "map" | "stairs" => &["map", "stairs"],
                "signal" => &["var", "signal", "emotion"],
                _ => &[kind.name],
            };
            if let Some((rival, index)) = rivals
                .iter()
                .find_map(|&rival| Some((rival, self.find(rival, name)?)))
            {
                let what = if name.is_empty() {
                    "the scenario".to_owned()
                } else {
                    format!("{} `{name}`", kind.name)
                };
                let error =
                    Diagnostic::error(declaration.head(), format!("{what} is declared twice"));
                let first = self.all(rival)[index as usize].head();
                return Err(error
                    .related(first, "first declared here")
                    .hint("rename or remove one of them")
                    .into());
            }
            self.by_name
                .insert((kind.name, name), self.all(kind.name).len() as u32);
        }
        self.by_kind.entry(kind.name).or_default().push(declaration);
        Ok(())
    }

    pub(crate) fn all(&self, kind: &str) -> &[&'a Declaration] {
        self.by_kind.get(kind).map_or(&[], Vec::as_slice)
    }

    /// The position of a declaration among those of its kind.
    pub(crate) fn find(&self, kind: &str, name: &str) -> Option<u32> {
        self.by_name.get(&(kind, name)).copied()
    }

    pub(crate) fn names(&self, kind: &str) -> impl Iterator<Item = &'a str> {
        self.all(kind)
            .iter()
            .filter_map(|declaration| Some(declaration.name.as_ref()?.text.as_str()))
    }

    /// Whether an error has been reported that would explain why this word is not declared.
    pub(crate) fn excuses(&self, word: &str) -> bool {
        self.incomplete || self.excused.contains(word)
    }
}

/// The kind under which the scope keeps the agents' own variables.
pub(crate) const MEMORY: &str = "memory";

/// The declarations of one kind inside another.
pub(crate) fn nested<'a>(
    holder: &'a Declaration,
    kind: &str,
) -> impl Iterator<Item = &'a Declaration> {
    holder
        .items()
        .iter()
        .filter_map(move |item| match &item.kind {
            ItemKind::Declaration(inner) if inner.kind.text == kind => Some(inner),
            _ => None,
        })
}

/// The name of a declaration, or nothing for an anonymous one.
pub(crate) fn name_of(declaration: &Declaration) -> &str {
    declaration.name.as_ref().map_or("", |name| &name.text)
}

/// The expression after `key:`, unchecked.
pub(crate) fn entry_of<'a>(declaration: &'a Declaration, key: &str) -> Option<&'a Expr> {
    declaration
        .items()
        .iter()
        .find_map(|item| match &item.kind {
            ItemKind::Entry(name, value) if name.text == key => Some(value),
            _ => None,
        })
}

fn unknown_kind(declaration: &Declaration) -> Diagnostic {
    let word = &declaration.kind;
    let names = || {
        KINDS
            .iter()
            .map(|kind| kind.name)
            .chain(["include", "expect"])
    };
    let hint = match declaration.name.is_none() && declaration.value.is_some() {
        true => format!("to name a value, write `let {} = ...`", word.text),
        false => did_you_mean(&word.text, names())
            .unwrap_or_else(|| format!("the kinds are {}", listed(names(), "and"))),
    };
    Diagnostic::error(
        word.span,
        format!("unknown kind of declaration `{}`", word.text),
    )
    .hint(hint)
}

pub(crate) fn check_shape(kind: &Kind, declaration: &Declaration) -> Result<(), Box<Diagnostic>> {
    let Declaration {
        name,
        title,
        value,
        block,
        ..
    } = declaration;
    let fault = match kind.shape {
        Shape::Titled if name.is_some() => "needs its title in double quotes",
        Shape::Value | Shape::Named | Shape::Anonymous | Shape::Bare if title.is_some() => {
            "takes a name without quotes"
        }
        Shape::Value | Shape::Named | Shape::Bare if name.is_none() => "needs a name",
        Shape::Bare if value.is_some() || block.is_some() => "takes nothing but a name",
        Shape::Value if value.is_none() || block.is_some() => "needs `=` and a value",
        Shape::Named | Shape::Titled | Shape::Anonymous if value.is_some() => {
            "takes its entries in braces, not `=`"
        }
        _ => return Ok(()),
    };
    let error = Diagnostic::error(declaration.head(), format!("`{}` {fault}", kind.name));
    Err(error.hint(format!("write `{}`", kind.form())).into())
}
