//! The `report` declaration.

use crate::check::Checker;
use crate::context::Checked;
use crate::fields::declaration;
use crate::fields::spec::TEXT;
use crate::schema::kinds::Kind;
use crate::value::Text;
use throng_bundle::TitleBlock;

declaration! {
    /// Fills in the title block of the report. It has no effect on the run.
    struct ReportDecl for Kind::Report;

    /// The building or the job.
    project: Option<Text> = TEXT.optional(),
    /// Whom the work is for.
    client: Option<Text> = TEXT.optional(),
    /// Who prepared it. The name stands beside a place to sign.
    author: Option<Text> = TEXT.optional(),
    /// Who checked it, likewise.
    checked_by: Option<Text> = TEXT.optional(),
    /// The number of the document.
    reference: Option<Text> = TEXT.optional(),
    /// Such as "B" or "P02".
    revision: Option<Text> = TEXT.optional(),
    /// It is shown as written. Without it the report has no date, so that a run always gives the
    /// same page.
    date: Option<Text> = TEXT.optional(),
    /// A paragraph under the title block, such as the purpose of the run.
    notes: Option<Text> = TEXT.optional(),
}

pub(super) fn lower(checker: &mut Checker) -> Checked<TitleBlock> {
    let Some(report) = checker.read_single::<ReportDecl>()? else {
        return Ok(TitleBlock::default());
    };
    let text = |given: Option<Text>| given.map_or(String::new(), |text| text.text.to_string());
    Ok(TitleBlock {
        project: text(report.project.value),
        client: text(report.client.value),
        author: text(report.author.value),
        checked_by: text(report.checked_by.value),
        reference: text(report.reference.value),
        revision: text(report.revision.value),
        date: text(report.date.value),
        notes: text(report.notes.value),
    })
}
