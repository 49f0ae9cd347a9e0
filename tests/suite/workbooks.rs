//! Tables and matrices from xlsx files.

use crate::ROOM;
use crate::support::Folder;
use crate::tables::{TRAIN_VARS, TRAINS, TRIP_VARS, TRIPS, reading, vars};
use std::io::{Cursor, Write};

/// A cell's style is 1 for a time, 2 for a date with a time, and 3 for a percentage.
const STYLES: &str = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="21"/><xf numFmtId="22"/><xf numFmtId="9"/></cellXfs></styleSheet>"#;

/// A cell is a number, `NUMBER@STYLE`, a formula with its stored value as `=VALUE`, or a text.
fn cell(text: &str) -> String {
    match (text.split_once('@'), text.strip_prefix('=')) {
        _ if text.is_empty() => "<c/>".to_owned(),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ if text.starts_with('#') => format!("<c t=\"e\"><v>{text}</v></c>"),
        (Some((number, style)), _) => format!("<c s=\"{style}\"><v>{number}</v></c>"),
        (_, Some(value)) => format!("<c><f>A1</f><v>{value}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    }
}

/// Each sheet is a name, and lines of cells that are parted by bars.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &str| {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    };
    let mut names = String::new();
    let mut links = String::new();
    for (number, (name, lines)) in sheets.iter().enumerate() {
        let row = |line: &str| {
            format!(
                "<row>{}</row>",
                line.split('|').map(cell).collect::<String>()
            )
        };
        let rows: String = lines.lines().map(row).collect();
        add(
            &format!("xl/worksheets/s{number}.xml"),
            &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
        names += &format!(r#"<sheet name="{name}" r:id="r{number}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{number}" Type="{RELATION}/worksheet" Target="worksheets/s{number}.xml"/>"#
        );
    }
    add(
        "_rels/.rels",
        &format!(
            r#"<Relationships><Relationship Id="r" Type="{RELATION}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    add(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{RELATION}"><sheets>{names}</sheets></workbook>"#),
    );
    add(
        "xl/_rels/workbook.xml.rels",
        &format!("<Relationships>{links}</Relationships>"),
    );
    add("xl/styles.xml", STYLES);
    archive.finish().unwrap().into_inner()
}

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

#[test]
fn sheets_are_read_with_their_times_formulas_and_percentages() {
    let book = workbook(&[
        (
            "Times",
            "Trains\n\n|name|arrival|dwell (s)|people off\n|1A|0.334375@1|30|=1250||a note\n|2B|0.336111111111111@1|0.00104166666666667@1|80",
        ),
        (
            "Dates",
            "name|arrival|dwell|people off\n1A|46083.334375@2|30|1250\n2B|46083.3361111111@2|1.5 min|=80.00000000000001",
        ),
        (
            "AM",
            "|a|b|c|Sum\na|-|1.5||=1.5\nb|30||4|=34\nSum|=30|=1.5|=4|=35.5",
        ),
        ("Shares", "share (%)|a|b|c\na||1.5@3\nb|3000||4@3"),
    ]);
    for (script, sheet, expected) in [
        (TRAINS, "Times", TRAIN_VARS),
        (TRAINS, "dates", TRAIN_VARS),
        (TRIPS, "AM", TRIP_VARS),
        (TRIPS, "Shares", TRIP_VARS),
    ] {
        let folder = reading(script, &format!("\"t.xlsx\", sheet: \"{sheet}\""));
        folder.write("t.xlsx", &book);
        assert_eq!(vars(&folder), expected, "{sheet}");
    }
    let folder = reading(TRAINS, "\"t.xlsx\"");
    folder.write("t.xlsx", &book);
    assert!(
        folder
            .throng("check s.throng")
            .ends(0)
            .err
            .contains("the first, `Times`, is read")
    );
}

#[test]
fn a_workbook_that_cannot_be_read_says_why() {
    let whole = workbook(&[("AM", "|a|b\na|0|1")]);
    let folder = reading(TRIPS, "\"t.xlsx\", sheet: \"AM\"");
    for (bytes, parts) in [
        (workbook(&[("PM", "")]), ["no sheet `AM`", "`PM`"]),
        (
            workbook(&[("AM", "|a|b\n\na|0|#DIV/0!")]),
            ["row 3, column `b`", "error `#DIV/0!`"],
        ),
        (
            workbook(&[("AM", "|a|b\na|=|1")]),
            ["row 2, column `a`", "no stored result"],
        ),
        (
            workbook(&[("AM", &"x".repeat(33 << 20))]),
            ["t.xlsx", "limit of 32 MB"],
        ),
        (
            whole[..whole.len() / 2].to_vec(),
            ["t.xlsx", "not a whole xlsx workbook"],
        ),
        (vec![0xd0, 0xcf, 0x11, 0xe0, 0, 0], ["t.xlsx", "old .xls"]),
        (b",a\na,1\n".to_vec(), ["t.xlsx", "has no sheets"]),
    ] {
        folder.write("t.xlsx", bytes);
        let told = folder.throng("check s.throng").ends(2).err;
        assert!(
            parts.iter().all(|part| told.contains(part)),
            "{parts:?}: {told}"
        );
    }
}

#[test]
fn a_spawn_reads_its_people_from_a_workbook() {
    let folder = Folder::with(format!(
        "scenario {{ starts: \"08:00\" }}\n{ROOM}spawn {{ from: \"p.xlsx\" }}"
    ));
    folder.write(
        "p.xlsx",
        workbook(&[("People", "x|y|time|goal|speed\n1.5|3|0.334375@1|exit|2")]),
    );
    folder.throng("run s.throng -o out").ends(0);
    let end = folder.json("out/summary.json")["evacuation_time"]
        .as_f64()
        .unwrap();
    assert!((end - 94.0).abs() < 1.0, "{end}");
}
