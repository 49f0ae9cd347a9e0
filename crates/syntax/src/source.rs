//! Source files and places in them.

use std::ops::Range;

/// A file's number in [`Sources`].
pub type FileId = u32;

/// A stretch of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
    /// Which copy of the text is meant, where a loop or a function makes several.
    pub turn: TurnId,
}

/// Numbers the copies that the compiler makes of a loop's or a function's body. The text as it is
/// written has the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TurnId(pub u32);

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span {
            file,
            start: range.start as u32,
            end: range.end as u32,
            turn: TurnId::default(),
        }
    }

    pub fn in_turn(self, turn: TurnId) -> Span {
        Span { turn, ..self }
    }

    /// The same stretch of the text as it is written.
    pub fn as_written(self) -> Span {
        self.in_turn(TurnId::default())
    }

    pub fn is_copy(self) -> bool {
        self.turn != TurnId::default()
    }

    /// Whether `inner` lies within this span, in the same copy of the text.
    pub fn holds(self, inner: Span) -> bool {
        self.file == inner.file
            && self.turn == inner.turn
            && self.start <= inner.start
            && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }
}

/// Where a span starts, as people count: from 1, in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

/// The texts that spans point into.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text = text.into();
        let line_starts = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1))
            .collect();
        self.files.push(File {
            name: name.into(),
            text,
            line_starts,
        });
        self.files.len() as FileId - 1
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file as usize].name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file as usize].text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// Where a span starts, counted from 1.
    pub fn line_of(&self, span: Span) -> usize {
        self.files[span.file as usize]
            .line_starts
            .partition_point(|&start| start <= span.start)
    }

    pub fn locate(&self, span: Span) -> Location<'_> {
        let file = &self.files[span.file as usize];
        let line = self.line_of(span);
        let column = file.text[file.line_starts[line - 1] as usize..span.start as usize]
            .chars()
            .count()
            + 1;
        Location {
            file: &file.name,
            line,
            column,
        }
    }

    /// The span of a line, counted from 1, without its line break. A line past the end gives the
    /// last one.
    pub fn line(&self, file: FileId, line: usize) -> Span {
        let File {
            text, line_starts, ..
        } = &self.files[file as usize];
        let start = line_starts[line.clamp(1, line_starts.len()) - 1] as usize;
        Span::new(
            file,
            start..start + text[start..].lines().next().unwrap_or("").len(),
        )
    }
}
