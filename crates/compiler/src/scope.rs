//! Loads a script with its includes, and sorts the declarations by kind. Each kind has its own
//! names.

use crate::context::{Checked, Context};
use crate::forms::{self, Promise};
use crate::library;
use crate::schema::kinds::{DeclaredId, Kind, Shape};
use crate::schema::{Key, Schema};
use crate::{limits, members};
use std::collections::{HashMap, HashSet};
use throng_syntax::tree::{Declaration, Expr, Item, ItemKind};
use throng_syntax::{Diagnostic, FileId, Span, did_you_mean, listed};

/// The top-level items of all scripts, with each include replaced by its content.
#[derive(Default)]
pub(crate) struct Program {
    pub items: Vec<Item>,
    /// The main script first.
    pub scripts: Vec<FileId>,
    /// The families that the scripts declare, also those that turn out to have no member.
    pub families: Vec<Promise>,
    /// What the items that are not yet written out may declare.
    pub promised: Vec<Promise>,
    /// An include could not be read, so any name might have been declared in it.
    incomplete: bool,
    bytes: usize,
    /// The items of the scripts that ship with Throng, until they join the others.
    shipped: Vec<Item>,
}

impl Program {
    pub(crate) fn load(
        context: &mut Context,
        main: &str,
        named_at: Option<Span>,
    ) -> Checked<Program> {
        let mut program = Program::default();
        program.include(context, main, named_at, &mut Vec::new())?;
        program.add_shipped(context);
        crate::sizes::check(context, &program.items)?;
        Ok(program)
    }

    /// Puts the shipped declarations last and lets the author's own names win, so that including
    /// one changes nothing until it is used.
    fn add_shipped(&mut self, context: &mut Context) {
        if declares(&self.shipped, Kind::Agent, None) && !declares(&self.items, Kind::Agent, None) {
            const PERSON: &str = "agent person {}";
            let file = context.sources.add("a default", PERSON);
            self.items
                .extend(throng_syntax::parse(file, PERSON, &mut Vec::new()).items);
        }
        let mut shipped = std::mem::take(&mut self.shipped);
        shipped.retain(|item| match &item.kind {
            ItemKind::Declaration(theirs) => {
                let mut rivals = Kind::of(theirs).into_iter().flat_map(Kind::rivals);
                !rivals.any(|kind| declares(&self.items, kind, Some(name_of(theirs))))
            }
            _ => true,
        });
        self.items.append(&mut shipped);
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
                _ if library::is_named_by(path) => self.shipped.push(item),
                _ => self.items.push(item),
            }
        }
        chain.pop();
        Ok(())
    }
}

struct Family<'a> {
    kind: Kind,
    /// Their whole names, in order.
    members: Vec<&'a str>,
}

/// Whether the items declare something of this kind, and of this name if one is given.
fn declares(items: &[Item], kind: Kind, name: Option<&str>) -> bool {
    items.iter().any(|item| match &item.kind {
        ItemKind::Declaration(own) => {
            Kind::of(own) == Some(kind) && name.is_none_or(|name| name == name_of(own))
        }
        _ => item
            .blocks()
            .iter()
            .any(|block| declares(&block.items, kind, name)),
    })
}

/// The declarations of a program by kind and name.
pub(crate) struct Scope<'a> {
    /// Gives the keys of each kind. They are declared in the modules that lower them, which come
    /// after this one.
    schema_of: fn(Kind) -> Schema,
    /// Both are keyed by the kind's name.
    by_kind: HashMap<&'static str, Vec<&'a Declaration>>,
    positions: HashMap<(&'static str, &'a str), usize>,
    /// Several kinds may have a family of one name.
    families: HashMap<&'a str, Vec<Family<'a>>>,
    /// The names that a loop which is not yet written out may add to.
    promised: HashSet<(&'static str, &'a str)>,
    pub expectations: Vec<&'a Expr>,
    /// The callbacks at top level.
    pub callbacks: Vec<&'a Item>,
    /// Words of declarations that were refused. Using one as a name is no further error.
    excused: HashSet<&'a str>,
    /// An include could not be read, so any name might have been declared in it.
    incomplete: bool,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(
        context: &mut Context,
        program: &'a Program,
        schema_of: fn(Kind) -> Schema,
    ) -> Self {
        let key = |promise: &'a Promise| (promise.kind.name(), promise.name.as_str());
        let mut scope = Scope {
            schema_of,
            by_kind: HashMap::new(),
            positions: HashMap::new(),
            families: HashMap::new(),
            promised: program.promised.iter().map(key).collect(),
            expectations: Vec::new(),
            callbacks: Vec::new(),
            excused: HashSet::new(),
            incomplete: program.incomplete,
        };
        for family in &program.families {
            scope.members_mut(family.kind, &family.name);
        }
        let promised = program.promised.iter();
        scope
            .excused
            .extend(promised.map(|promise| promise.name.as_str()));
        for item in program
            .items
            .iter()
            .filter(|item| !forms::is_open(item, false))
        {
            if let Err(diagnostic) = scope.add_item(item) {
                context.report(*diagnostic);
            }
        }
        scope.add_nested();
        scope
    }

    fn add_item(&mut self, item: &'a Item) -> Result<(), Box<Diagnostic>> {
        match &item.kind {
            ItemKind::Declaration(declaration) => self.declare(declaration).inspect_err(|_| {
                self.excused.insert(&declaration.kind.text);
                self.excused
                    .extend(declaration.name.as_ref().map(|name| name.text.as_str()));
            })?,
            ItemKind::Expect(condition) => self.expectations.push(condition),
            ItemKind::Callback(..) => self.callbacks.push(item),
            ItemKind::Broken(words) => self.excused.extend(words.iter().map(String::as_str)),
            ItemKind::For(..) => {}
            ItemKind::Include(_) => {
                let message = "`include` cannot stand inside `for` or `if`";
                let hint = "move it out, and put the `for` or `if` in the other script";
                return Err(Diagnostic::error(item.span, message).hint(hint).into());
            }
            ItemKind::Entry(key, _) => {
                let owners = self.kinds_with_key(&key.text).map(Kind::name);
                let hint = match listed(owners, "or").as_str() {
                    "" => format!("to name a value, write `let {} = ...`", key.text),
                    owners => format!("it belongs between the braces of {owners}"),
                };
                let message = format!("`{}:` stands outside any declaration", key.text);
                return Err(Diagnostic::error(key.span, message).hint(hint).into());
            }
            ItemKind::Statement(_) => {
                let message = "this statement stands outside any plan or callback";
                let hint = "put it in `plan NAME { ... }`, or in `at 0 s { ... }`";
                return Err(Diagnostic::error(item.span, message).hint(hint).into());
            }
        }
        Ok(())
    }

    /// Gives names to the variables, states and actions inside agent types and situations.
    fn add_nested(&mut self) {
        // An emotion is a variable that every type has.
        for emotion in self.all(Kind::Emotion).to_vec() {
            self.share(Kind::OwnVar, emotion);
        }
        for holder in [self.all(Kind::Agent), self.all(Kind::Situation)].concat() {
            let states = || nested(holder, Kind::State);
            nested(holder, Kind::Var).for_each(|var| self.share(Kind::OwnVar, var));
            states().for_each(|state| self.share(Kind::State, state));
            for action in states().flat_map(|state| nested(state, Kind::Action)) {
                self.share(Kind::Action, action);
            }
            for item in holder
                .items()
                .iter()
                .chain(states().flat_map(Declaration::items))
            {
                if let ItemKind::Broken(words) = &item.kind {
                    self.excused.extend(words.iter().map(String::as_str));
                }
            }
        }
    }

    /// Notes a nested declaration. All of one kind and name are one thing, which the first stands
    /// for.
    fn share(&mut self, kind: Kind, declaration: &'a Declaration) {
        let name = name_of(declaration);
        if !self.has(kind, name) && declaration.indices.is_empty() {
            self.insert(kind, Some(name), declaration);
        }
    }

    fn declare(&mut self, declaration: &'a Declaration) -> Result<(), Box<Diagnostic>> {
        let kind = Kind::of(declaration).ok_or_else(|| unknown_kind(declaration))?;
        if !kind.stands_at_top_level() {
            let message = format!("`{}` cannot stand at top level", kind.name());
            let parents = kind.parents().iter().map(|parent| parent.name());
            let hint = format!("it belongs in {}", listed(parents, "or"));
            return Err(Diagnostic::error(declaration.head(), message)
                .hint(hint)
                .into());
        }
        check_shape(kind, declaration)?;
        // Any other `let` of a turn has become a local name.
        let own = name_of(declaration);
        if kind == Kind::Let && declaration.head().is_copy() && members::split(own).is_none() {
            let message = format!("`{own}` is declared twice in one turn of the loop");
            let error = Diagnostic::error(declaration.head(), message);
            return Err(error.hint("rename or remove one of them").into());
        }
        let name = match kind.shape() {
            Shape::Titled => Some(""),
            _ => declaration.name.as_ref().map(|name| name.text.as_str()),
        };
        if let Some(name) = name
            && let Some(first) = self.find_among(&kind.rivals(), name)
        {
            let what = match name {
                "" => "the scenario".to_owned(),
                _ => format!("{} `{name}`", kind.name()),
            };
            return Err(twice(format!("{what} is declared twice"), declaration, first).into());
        }
        if let Some(name) = name
            && let Some((family, _)) = members::split(name)
            && let Some(single) = self.find(kind, family)
        {
            return Err(family_and_single(declaration, single).into());
        }
        if let Some(name) = name
            && let Some(&[member, ..]) = self.family(kind, name)
            && let Some(member) = self.find(kind, member)
        {
            return Err(family_and_single(declaration, member).into());
        }
        self.insert(kind, name, declaration);
        Ok(())
    }

    fn insert(&mut self, kind: Kind, name: Option<&'a str>, declaration: &'a Declaration) {
        if let Some(name) = name
            && let Some((family, _)) = members::split(name)
        {
            self.members_mut(kind, family).push(name);
        }
        let of_kind = self.by_kind.entry(kind.name()).or_default();
        if let Some(name) = name {
            self.positions.insert((kind.name(), name), of_kind.len());
        }
        of_kind.push(declaration);
    }

    fn members_mut(&mut self, kind: Kind, name: &'a str) -> &mut Vec<&'a str> {
        let families = self.families.entry(name).or_default();
        let known = families.iter().position(|family| family.kind == kind);
        let position = known.unwrap_or_else(|| {
            let members = Vec::new();
            families.push(Family { kind, members });
            families.len() - 1
        });
        &mut families[position].members
    }

    pub(crate) fn schema(&self, kind: Kind) -> Schema {
        (self.schema_of)(kind)
    }

    pub(crate) fn kinds_with_key(&self, key: &str) -> impl Iterator<Item = Kind> {
        Kind::all().filter(move |&kind| self.schema(kind).key(key).is_some())
    }

    /// The declarations of one kind, in the order of their ids.
    pub(crate) fn all(&self, kind: Kind) -> &[&'a Declaration] {
        self.by_kind.get(kind.name()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn with_ids<Id: DeclaredId>(&self) -> impl Iterator<Item = (Id, &'a Declaration)> {
        (0..).map(Id::from).zip(self.all(Id::KIND).iter().copied())
    }

    pub(crate) fn names(&self, kind: Kind) -> impl Iterator<Item = &'a str> {
        self.all(kind)
            .iter()
            .filter_map(|declaration| Some(declaration.name.as_ref()?.text.as_str()))
    }

    /// The position of a declaration among those of its kind.
    pub(crate) fn position(&self, kind: Kind, name: &str) -> Option<usize> {
        self.positions.get(&(kind.name(), name)).copied()
    }

    pub(crate) fn has(&self, kind: Kind, name: &str) -> bool {
        self.position(kind, name).is_some()
    }

    /// The id of the declaration that has this name, among those of the id's kind.
    pub(crate) fn id<Id: DeclaredId>(&self, name: &str) -> Option<Id> {
        self.position(Id::KIND, name).map(Id::from)
    }

    pub(crate) fn declaration<Id: DeclaredId>(&self, id: Id) -> &'a Declaration {
        self.all(Id::KIND)[id.into()]
    }

    /// The declaration at a position. Each flight of stairs is a map too, after the floors.
    pub(crate) fn named(&self, kind: Kind, position: usize) -> Option<&'a Declaration> {
        let own = self.all(kind);
        match position.checked_sub(own.len()) {
            None => Some(own[position]),
            Some(flight) if kind == Kind::Map => self.all(Kind::Stairs).get(flight).copied(),
            Some(_) => None,
        }
    }

    pub(crate) fn find(&self, kind: Kind, name: &str) -> Option<&'a Declaration> {
        Some(self.all(kind)[self.position(kind, name)?])
    }

    /// The declaration of this name in the first of `kinds` that has one.
    pub(crate) fn find_among(&self, kinds: &[Kind], name: &str) -> Option<&'a Declaration> {
        kinds.iter().find_map(|&kind| self.find(kind, name))
    }

    /// The names of a family's members.
    pub(crate) fn family(&self, kind: Kind, name: &str) -> Option<&[&'a str]> {
        let mut families = self.families.get(name)?.iter();
        Some(&families.find(|family| family.kind == kind)?.members)
    }

    pub(crate) fn is_family(&self, name: &str) -> bool {
        self.families.contains_key(name)
    }

    pub(crate) fn family_names(&self) -> impl Iterator<Item = &'a str> {
        self.families.keys().copied()
    }

    pub(crate) fn has_families(&self) -> bool {
        !self.families.is_empty()
    }

    /// Whether a loop that is not yet written out may declare this name, or add to its family.
    pub(crate) fn is_promised(&self, kind: Kind, name: &str) -> bool {
        self.promised
            .contains(&(kind.name(), members::family(name)))
    }

    pub(crate) fn has_promises(&self) -> bool {
        !self.promised.is_empty()
    }

    /// Whether an error has been reported that would explain why this word is not declared.
    pub(crate) fn excuses(&self, word: &str) -> bool {
        self.incomplete
            || self.excused.contains(word)
            || self.excused.contains(members::family(word))
    }
}

/// The declarations of one kind inside another.
pub(crate) fn nested(holder: &Declaration, kind: Kind) -> impl Iterator<Item = &Declaration> {
    holder
        .items()
        .iter()
        .filter_map(move |item| match &item.kind {
            ItemKind::Declaration(inner) if inner.kind.text == kind.name() => Some(&**inner),
            _ => None,
        })
}

/// The name of a declaration, or nothing for an anonymous one.
pub(crate) fn name_of(declaration: &Declaration) -> &str {
    declaration.name.as_ref().map_or("", |name| &name.text)
}

/// The expression after `key:`, unchecked.
pub(crate) fn entry_of<'a>(declaration: &'a Declaration, key: &Key) -> Option<&'a Expr> {
    declaration
        .items()
        .iter()
        .find_map(|item| match &item.kind {
            ItemKind::Entry(name, value) if name.text == key.name => Some(value),
            _ => None,
        })
}

/// The error for a declaration that has the name of an earlier one.
pub(crate) fn twice(message: String, second: &Declaration, first: &Declaration) -> Diagnostic {
    let error = Diagnostic::error(second.head(), message);
    if first.kind.span.as_written() != second.kind.span.as_written() {
        return error
            .related(first.head(), "first declared here")
            .hint("rename or remove one of them");
    }
    error.hint(match members::split(name_of(second)) {
        Some(_) => "each turn of the loop needs indices of its own".to_owned(),
        None if second.name.is_none() => "move it out of the loop".to_owned(),
        None => format!(
            "give each turn of the loop its own, like `{}[n]`, or move it out of the loop",
            name_of(second)
        ),
    })
}

fn family_and_single(second: &Declaration, first: &Declaration) -> Diagnostic {
    let name = members::family(name_of(second));
    let message = format!("`{name}` is declared both with an index and without");
    Diagnostic::error(second.head(), message)
        .related(first.head(), "first declared here")
        .hint("a family's bare name is the list of its members; give both an index, or rename one")
}

fn unknown_kind(declaration: &Declaration) -> Diagnostic {
    let word = &declaration.kind;
    let names = || {
        Kind::all()
            .map(Kind::name)
            .chain(["include", "expect", "for", "if"])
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

pub(crate) fn check_shape(kind: Kind, declaration: &Declaration) -> Result<(), Box<Diagnostic>> {
    let Declaration {
        name,
        title,
        value,
        block,
        parameters,
        range,
        ..
    } = declaration;
    let fault = match kind.shape() {
        _ if parameters.is_some() && kind != Kind::Let => {
            "takes no parameters, as only a `let` does"
        }
        _ if range.is_some() && kind != Kind::Param => "takes no range, as only a `param` does",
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
    let error = Diagnostic::error(declaration.head(), format!("`{}` {fault}", kind.name()));
    Err(error.hint(format!("write `{}`", kind.form())).into())
}
