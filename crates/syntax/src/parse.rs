//! Parses a file or a lone expression: the pass over brackets, the grammar, and then the tree.

use crate::{Diagnostic, FileId, Sources, Span, brackets, build, mistakes, tree};
use pest::Parser;
use throng_grammar::{Grammar, Rule};

/// Parses one file, adding its mistakes to `diagnostics`.
pub fn parse(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> tree::File {
    let scan = brackets::scan(file, text, diagnostics);
    let mut builder = build::Builder {
        file,
        text: &scan.balanced,
        diagnostics,
    };
    let mut items = match Grammar::parse(Rule::file, &scan.balanced) {
        Ok(mut pairs) => pairs
            .next()
            .map(|pair| builder.items(pair))
            .unwrap_or_default(),
        Err(error) => {
            builder
                .diagnostics
                .push(mistakes::explain(file, text, 0, &error));
            Vec::new()
        }
    };
    items.extend(
        scan.skipped
            .into_iter()
            .map(|span| build::broken(span, &text[span.range()])),
    );
    items.sort_by_key(|item| item.span.start);
    tree::File {
        items,
        comments: scan.comments,
    }
}

/// Parses a stretch of text that holds just one expression, such as the value of a `--set`.
pub fn parse_expression(
    span: Span,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<tree::Expr> {
    // Blanks in front keep the spans true.
    let file = span.file;
    let text = &(" ".repeat(span.start as usize) + sources.slice(span));
    if !brackets::scan(file, text, diagnostics).skipped.is_empty() {
        return None;
    }
    match Grammar::parse(Rule::lone_expression, text) {
        Ok(mut pairs) => pairs.next().map(|pair| {
            build::Builder {
                file,
                text,
                diagnostics,
            }
            .expression(pair)
        }),
        Err(_) => {
            let error =
                Diagnostic::error(span, format!("`{}` is not a value", sources.slice(span)));
            diagnostics
                .push(error.hint("write it as in a script, like `1.5 m` or `rect(0, 0, 4, 3)`"));
            None
        }
    }
}
