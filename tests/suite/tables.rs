//! Tables and matrices from CSV files, as people save them.

use crate::ROOM;
use crate::support::Folder;

pub(crate) const TRAINS: &str = "scenario { starts: \"08:00\" }
for train in table(FILE) {
  var due[train.name] = train.arrival
  var dwell[train.name] = train.dwell
  var off[train.name] = train.people_off
}";
pub(crate) const TRIPS: &str =
    "for trip in matrix(FILE) { var n[trip.from, trip.to] = trip.value }";

/// A folder whose script reads `file`, which is given as the arguments of the call.
pub(crate) fn reading(script: &str, file: &str) -> Folder {
    Folder::with(format!("{ROOM}{}", script.replace("FILE", file)))
}

/// The script's variables, as `name=value`.
pub(crate) fn vars(folder: &Folder) -> String {
    folder.throng("run s.throng -o out --no-record").ends(0);
    let summary = folder.json("out/summary.json");
    let vars = summary["vars"].as_object().unwrap().iter();
    let words: Vec<String> = vars
        .map(|(name, value)| format!("{name}={}", value.as_f64().unwrap()))
        .collect();
    words.join(" ")
}

pub(crate) const TRAIN_VARS: &str =
    "due[1A]=90 dwell[1A]=30 off[1A]=1250 due[2B]=240 dwell[2B]=90 off[2B]=80";
pub(crate) const TRIP_VARS: &str = "n[a, b]=1.5 n[b, a]=30 n[b, c]=4";

#[test]
fn every_way_of_saving_a_table_reads_alike() {
    let clean = "name,arrival,dwell (min),people off\n1A,08:01:30,0.5,1250\n2B,08:04,1.5,80\n";
    let utf16 = format!("\u{feff}{}", clean.replace(',', "\t").replace('\n', "\r\n"));
    let mut files: Vec<Vec<u8>> = vec![utf16.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    files.extend([
        clean,
        &format!("\u{feff}{clean}\n\nSource: the operator\n"),
        &format!("Trains, Monday\n\n{clean}Total,,,1330\n"),
        "sep=;\nName;Arrival;Dwell [min];People off\n1A;8:01:30;0,5;1.250\n;;;\n2B;8:04:00;1,5;80\n",
        "Trains,,,,\n, name , arrival ,dwell,people_off\n, \"1A\" ,8:01:30 AM,30 s,\"1,250\"\n,2B,8:04 am,1.5 min,80",
        "name|arrival|dwell (mm:ss)|people off (pax)\n1A|2026-03-02 08:01:30|0:30|1 250\n2B|2026-03-02 08:04|1:30|80\n",
    ].map(Vec::from));
    let folder = reading(TRAINS, "\"t.csv\"");
    for file in files {
        folder.write("t.csv", &file);
        assert_eq!(
            vars(&folder),
            TRAIN_VARS,
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn every_way_of_saving_a_matrix_reads_alike() {
    let folder = reading(TRIPS, "\"t.csv\"");
    for file in [
        "origin,a,b,c\na,0,1.5,0\nb,30,0,4\n",
        ",a,b,c\na,,1.5\nb,30,,4\n",
        "a,b,c\na,0,1.5,0\nb,30,0,4\n",
        "Trips;;;;\n;To;;;\nFrom;a;b;c;Total\na;-;1,5;–;1,5\n\nb;30;-;4;34\nTOTAL;30;1,5;4;35,5\n",
        "from (/min),a,b,c\na,0,90,0\nb,1800,0,240\n",
    ] {
        folder.write("t.csv", file);
        assert_eq!(vars(&folder), TRIP_VARS, "{file}");
    }
}

#[test]
fn what_cannot_be_read_is_told_with_its_place() {
    let spawns = "for row in table(FILE) { spawn { count: row.n, start: row.at, area: room, goal: row.to } }";
    let large = "1,2\n".repeat(500_001);
    for (script, file, parts) in [
        (
            spawns,
            "n,at,to\n1,0,exit\nfew,0,exit\n",
            ["`t.csv`, row 3, column `n`", "`few` is not a number"],
        ),
        (
            spawns,
            "n,at,to\n,0,exit\n",
            ["row 2, column `n`", "it is empty"],
        ),
        (
            spawns,
            "n,at,to\n1,0,exti\n",
            ["row 2, column `to`", "did you mean `exit`"],
        ),
        (
            spawns,
            "n;at;to\n1.250;0;exit\n",
            ["row 2, column `n`", "thousands or decimals"],
        ),
        (
            spawns,
            "n,at,to\n1,0800,exit\n",
            ["row 2, column `at`", "leading zero"],
        ),
        (
            spawns,
            "n,at (weeks),to\n1,2,exit\n",
            ["row 2, column `at (weeks)`", "needs a time"],
        ),
        (
            spawns,
            "n,at,to\n1,0,exit\n1,0,5,exit\n",
            ["t.csv:3", "row 3 has 4 cells"],
        ),
        (spawns, "n,at,to\n1,0,\"exit\n", ["t.csv:2", "never closed"]),
        (
            spawns,
            "n,when,to\n1,0,exit\n",
            ["has no column `at`", "`when`"],
        ),
        (
            spawns,
            "n,N,to\n1,0,exit\n",
            ["t.csv:1", "two columns are called `n`"],
        ),
        (spawns, "1,0,exit\n", ["t.csv:1", "should name the columns"]),
        (spawns, "", ["t.csv", "no row of headings"]),
        (spawns, &large, ["t.csv", "limit of 1000000 cells"]),
        (
            TRIPS,
            "from,a,b\na,0,1,1\nb,2,0,2\n",
            ["t.csv:2", "has 4 cells"],
        ),
        (TRIPS, "a,b\n0,1\n2,0\n", ["t.csv:2", "name the origins"]),
        (
            TRIPS,
            ",a,b\na,0,x\n",
            ["row 2, column `b`", "not a number"],
        ),
        (
            TRIPS,
            ",a,b\na,0,1\nb,1,0\n,1,1\n",
            ["t.csv:4", "label it `Total`"],
        ),
        (TRIPS, ",a,b\na,0,1\na,1,0\n", ["t.csv:3", "two rows"]),
    ] {
        let folder = reading(script, "\"t.csv\"");
        folder.write("t.csv", file);
        let told = folder.throng("check s.throng").ends(2).err;
        assert!(
            parts.iter().all(|part| told.contains(part)),
            "{parts:?}: {told}"
        );
    }
}

#[test]
fn a_guessed_encoding_is_told_for_a_table_that_a_loop_reads() {
    let folder = reading(TRIPS, "\"t.csv\"");
    folder.write("t.csv", b",S\xfcd,b\nb,1,0\n");
    assert_eq!(
        folder
            .throng("check s.throng")
            .ends(0)
            .err
            .matches("Windows-1252")
            .count(),
        1
    );
}

#[test]
fn a_bundle_keeps_its_tables() {
    let folder = reading(
        "param growth = 1\nlet n = matrix(FILE)[0].value\nvar all = growth * n",
        "\"t.csv\"",
    );
    folder.write("t.csv", ",a,b\na,0,7\nb,3,0\n");
    folder.throng("compile s.throng -o s.bundle").ends(0);
    std::fs::remove_file(folder.path("t.csv")).unwrap();
    folder.throng("run s.bundle -o out --set growth=2").ends(0);
    assert_eq!(folder.json("out/summary.json")["vars"]["all"], 14.0);
}
