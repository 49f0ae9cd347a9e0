//! What every phase of a compile shares: the files read so far, and the diagnostics.

use crate::cache::Cache;
use crate::files::{self, Files};
use crate::read::sheet::workbook;
use crate::read::{Fault, text};
use crate::turns::Turns;
use crate::{library, limits};
use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::rc::Rc;
use throng_bundle::{Quote, Site, SourceFile};
use throng_syntax::{Diagnostic, FileId, Severity, Sources, Span, did_you_mean, listed};

/// A failure whose diagnostic has been recorded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Checked<T> = Result<T, Reported>;

/// Like collecting into a `Result`, but goes through every item so that each reports its errors.
pub(crate) fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    results
        .into_iter()
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}

pub(crate) struct Context<'a> {
    files: &'a dyn Files,
    pub cache: &'a Cache,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub turns: Turns,
    read: Vec<(String, Rc<[u8]>)>,
    /// The path of each text that came from a file.
    paths: HashMap<FileId, String>,
    /// What to warn of whenever a text is used.
    doubts: HashMap<FileId, Diagnostic>,
}

/// The text of a table: a CSV file, or a sheet of a workbook written as CSV.
pub(crate) struct TableText {
    pub path: String,
    pub file: FileId,
    pub is_sheet: bool,
}

impl<'a> Context<'a> {
    pub(crate) fn new(files: &'a dyn Files, cache: &'a Cache) -> Self {
        Context {
            files,
            cache,
            sources: Sources::default(),
            diagnostics: Vec::new(),
            turns: Turns::default(),
            read: Vec::new(),
            paths: HashMap::new(),
            doubts: HashMap::new(),
        }
    }

    /// Moves all that is known so far into a context that lives less long. [`Context::take_back`]
    /// undoes it.
    pub(crate) fn lend(&mut self) -> Context<'a> {
        std::mem::replace(self, Context::new(self.files, self.cache))
    }

    pub(crate) fn take_back(&mut self, lent: Context) {
        *self = Context {
            files: self.files,
            cache: self.cache,
            sources: lent.sources,
            diagnostics: lent.diagnostics,
            turns: lent.turns,
            read: lent.read,
            paths: lent.paths,
            doubts: lent.doubts,
        };
    }

    /// Whether the same text has a diagnostic of this severity in another turn.
    pub(crate) fn has_told(&self, span: Span, severity: Severity) -> bool {
        self.diagnostics.iter().any(|told| {
            told.severity == severity
                && told.span.is_some_and(|other| {
                    other.turn != span.turn && other.as_written() == span.as_written()
                })
        })
    }

    /// A mistake in a loop or a function is told for the first turn that has it.
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        if diagnostic
            .span
            .is_some_and(|span| self.has_told(span, diagnostic.severity))
        {
            return Reported;
        }
        let room = self
            .diagnostics
            .iter()
            .filter(|other| other.severity == diagnostic.severity)
            .count();
        if room < limits::DIAGNOSTICS {
            let diagnostic = self.turns.explain(diagnostic);
            if !self.diagnostics.contains(&diagnostic) {
                self.diagnostics.push(diagnostic);
            }
        }
        Reported
    }

    pub(crate) fn fail<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        Err(self.report(diagnostic))
    }

    pub(crate) fn report_all(&mut self, diagnostics: Vec<Diagnostic>) {
        for diagnostic in diagnostics {
            self.report(diagnostic);
        }
    }

    /// No more errors would be shown.
    pub(crate) fn has_given_up(&self) -> bool {
        self.diagnostics.len() >= limits::DIAGNOSTICS
            && self
                .diagnostics
                .iter()
                .filter(|each| each.is_error())
                .count()
                >= limits::DIAGNOSTICS
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The path of a text's file. A setting has none, and names files as the main script would.
    pub(crate) fn path_of(&self, file: FileId) -> &str {
        self.paths.get(&file).map_or("", String::as_str)
    }

    pub(crate) fn site(&self, span: Span) -> Site {
        let file = self
            .paths
            .get(&span.file)
            .map_or("a setting", String::as_str)
            .to_owned();
        Site {
            file,
            line: self.sources.line_of(span) as u32,
        }
    }

    /// The source text of a span, as it would read if the loops were written out. It must have been
    /// evaluated.
    pub(crate) fn written_out(&self, span: Span) -> String {
        self.turns.written_out(span, self.sources.slice(span))
    }

    /// The source text of a span on one line, without comments.
    pub(crate) fn one_line(&self, span: Span) -> String {
        let code = |line: &'_ str| {
            line.split('#')
                .next()
                .filter(|_| !line.contains('"'))
                .unwrap_or(line)
                .trim()
                .to_owned()
        };
        self.written_out(span)
            .lines()
            .map(code)
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(crate) fn quote(&self, span: Span) -> Quote {
        Quote {
            text: self.one_line(span).chars().take(120).collect(),
            site: self.site(span),
        }
    }

    /// For files that the bundle does not keep as they are. [`Context::bytes`] reads the rest.
    pub(crate) fn files(&self) -> &'a dyn Files {
        self.files
    }

    /// The path of the file that the text at `span` names.
    pub(crate) fn resolve(&self, written: &str, span: Span) -> String {
        files::resolve(self.path_of(span.file), written)
    }

    fn fetch(&self, path: &str) -> io::Result<Vec<u8>> {
        if !library::is_named_by(path) {
            return self.files.read(path);
        }
        let shipped = || library::text(path).map(Vec::from);
        self.files
            .kept_library(path)
            .or_else(shipped)
            .ok_or(ErrorKind::NotFound.into())
    }

    /// What to call a file in a message.
    fn display(&self, path: &str) -> String {
        match library::is_named_by(path) {
            true => path.to_owned(),
            false => self.files.display(path),
        }
    }

    pub(crate) fn bytes(&mut self, path: &str, named_at: Option<Span>) -> Checked<Rc<[u8]>> {
        if let Some((_, bytes)) = self.read.iter().find(|(known, _)| known == path) {
            return Ok(bytes.clone());
        }
        let bytes: Rc<[u8]> = match self.fetch(path) {
            Ok(bytes) => bytes.into(),
            Err(_) if library::is_named_by(path) => {
                let message = format!("no script `{path}` ships with Throng");
                return self.fail(Diagnostic::error(named_at, message).hint(library::hint(path)));
            }
            Err(error) => {
                let (folder, name) = files::split(path);
                let near = || {
                    let names = self.files.list(folder);
                    let whole = names
                        .iter()
                        .find(|other| other.rsplit_once('.').is_some_and(|(stem, _)| stem == name));
                    let slashes = path
                        .contains('\\')
                        .then(|| "on the command line, write `/` between folders".to_owned());
                    slashes
                        .or(whole.map(|whole| format!("did you mean `{whole}`?")))
                        .or_else(|| did_you_mean(name, names.iter().map(String::as_str)))
                };
                let relative = || {
                    named_at.map(|_| "a path is relative to the script that names it".to_owned())
                };
                let hint = (error.kind() == ErrorKind::NotFound)
                    .then(|| near().or_else(relative))
                    .flatten();
                let message = format!(
                    "cannot read `{}`: {}",
                    self.files.display(path),
                    files::describe(&error)
                );
                return self.fail(Diagnostic::error(named_at, message).hints(hint));
            }
        };
        self.read.push((path.to_owned(), bytes.clone()));
        Ok(bytes)
    }

    /// Reads and decodes a text file once, so that diagnostics can point into it.
    pub(crate) fn text(&mut self, path: &str, named_at: Option<Span>) -> Checked<FileId> {
        if let Some(file) = self.known_text(path) {
            return Ok(file);
        }
        let bytes = self.bytes(path, named_at)?;
        let decoded = text::decode(&bytes)
            .map_err(|fault| self.report(self.fault(path, None, named_at, fault)))?;
        let doubtful = decoded
            .text
            .char_indices()
            .find(|(_, c)| decoded.guessed && c.is_alphabetic() && !c.is_ascii());
        let file = self.sources.add(self.display(path), decoded.text);
        self.paths.insert(file, path.to_owned());
        if let Some((at, letter)) = doubtful {
            let span = Span::new(file, at..at + letter.len_utf8());
            let warning = Diagnostic::warning(
                span,
                "this file is not UTF-8, so it is read as Windows-1252",
            );
            self.doubt(
                file,
                warning.hint("save it as UTF-8 to be sure of its letters"),
            );
        }
        Ok(file)
    }

    /// Warns of something about a text, now and whenever it is used again.
    pub(crate) fn doubt(&mut self, file: FileId, warning: Diagnostic) {
        self.doubts.insert(file, warning.clone());
        self.report(warning);
    }

    /// A text that has been read before. Its warning is given again, since those from the writing
    /// out of loops are dropped.
    fn known_text(&mut self, path: &str) -> Option<FileId> {
        let (&file, _) = self.paths.iter().find(|(_, known)| *known == path)?;
        self.report_all(self.doubts.get(&file).cloned().into_iter().collect());
        Some(file)
    }

    /// Reads the table that `span` names, once.
    pub(crate) fn table_text(
        &mut self,
        written: &str,
        span: Span,
        sheet: Option<&str>,
    ) -> Checked<TableText> {
        let path = self.resolve(written, span);
        let bytes = self.bytes(&path, Some(span))?;
        if !workbook::is_workbook(&bytes) {
            if sheet.is_some() {
                let fault = Fault::new("it is no workbook, so it has no sheets", "remove `sheet`");
                return self.fail(self.fault(&path, None, Some(span), fault));
            }
            let file = self.text(&path, Some(span))?;
            return Ok(TableText {
                path,
                file,
                is_sheet: false,
            });
        }
        let key = sheet.map_or(path.clone(), |sheet| format!("{path}[{sheet}]"));
        if let Some(file) = self.known_text(&key) {
            return Ok(TableText {
                path,
                file,
                is_sheet: true,
            });
        }
        let read = workbook::read(&bytes, sheet)
            .map_err(|fault| self.report(self.fault(&path, None, Some(span), fault)))?;
        let file = self
            .sources
            .add(format!("{}[{}]", self.display(&path), read.name), read.csv);
        self.paths.insert(file, key);
        if sheet.is_none() && !read.others.is_empty() {
            let message = format!(
                "`{written}` has several sheets; the first, `{}`, is read",
                read.name
            );
            let others = listed(read.others.iter().map(String::as_str), "and");
            let hint = format!(
                "name one with `sheet: \"{}\"`; there is also {others}",
                read.name
            );
            self.doubt(file, Diagnostic::warning(span, message).hint(hint));
        }
        Ok(TableText {
            path,
            file,
            is_sheet: true,
        })
    }

    /// Reads a table's text with `reader`.
    pub(crate) fn read_table<T>(
        &mut self,
        table: &TableText,
        named_at: Span,
        reader: impl FnOnce(&str) -> Result<T, Fault>,
    ) -> Checked<T> {
        reader(self.sources.text(table.file)).map_err(|fault| {
            self.report(self.fault(&table.path, Some(table.file), Some(named_at), fault))
        })
    }

    /// A reader's fault as a diagnostic: inside the file if it has a place there, else where the
    /// file is named.
    pub(crate) fn fault(
        &self,
        path: &str,
        file: Option<FileId>,
        named_at: Option<Span>,
        fault: Fault,
    ) -> Diagnostic {
        let mut diagnostic = match file.zip(fault.at) {
            Some((file, at)) => Diagnostic::error(Span::new(file, at), fault.message),
            None => Diagnostic::error(
                named_at,
                format!(
                    "cannot use `{}`: {}",
                    self.files.display(path),
                    fault.message
                ),
            ),
        };
        if let Some(span) = named_at.filter(|&span| diagnostic.span != Some(span)) {
            diagnostic = diagnostic.related(span, "named here");
        }
        diagnostic.hint(fault.hint)
    }

    /// Reads the text file that `span` names with `reader`.
    pub(crate) fn read_with<T>(
        &mut self,
        written: &str,
        span: Span,
        reader: impl FnOnce(&str) -> Result<T, Fault>,
    ) -> Checked<(T, FileId)> {
        let path = self.resolve(written, span);
        let file = self.text(&path, Some(span))?;
        match reader(self.sources.text(file)) {
            Ok(value) => Ok((value, file)),
            Err(fault) => self.fail(self.fault(&path, Some(file), Some(span), fault)),
        }
    }

    pub(crate) fn files_read(&self) -> Vec<SourceFile> {
        self.read
            .iter()
            .map(|(path, bytes)| SourceFile {
                path: path.clone(),
                bytes: bytes.to_vec(),
            })
            .collect()
    }
}
