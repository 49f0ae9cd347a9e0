//! Times of day, in scripts and in the report.

use crate::ROOM;
use crate::support::{Folder, figure, scenario};

#[test]
fn a_time_of_day_is_a_time_of_the_run_past_midnight_too() {
    let summary = scenario(&format!(
        r#"param opens = "23:58"
        scenario {{ starts: opens, duration: "00:10" }}
        {ROOM}var rung = 0 s; var seen = 0 s
        spawn {{ at: (1, 3), start: "00:01:30", goal: exit }}
        measure door {{ line: line((1.1, 0), (1.1, 6)) }}
        at "23:59" {{ set rung = time }}
        when time >= "24:00" + 5 s {{ set seen = time }}
        expect "23:50" < 0 s and "00:05" - "23:59" == 6 min and evacuation_time < "00:02""#
    ))
    .start()
    .unwrap()
    .run();
    assert!(summary.meets_expectations());
    assert_eq!(figure(&summary, "vars.rung"), 60.0);
    assert_eq!(figure(&summary, "vars.seen"), 125.0);
    assert!((figure(&summary, "measures.door.first") - 210.5).abs() < 0.5);
}

#[test]
fn dates_in_a_table_count_on_from_the_earliest() {
    let folder = Folder::with(format!(
        "scenario {{ starts: \"22:00\" }}\n{ROOM}var last = table(\"t.csv\")[1].at + 0 s"
    ));
    folder.write(
        "t.csv",
        "train,at\na,31/01/2026 22:30\nb,01/02/2026 23:00\n",
    );
    assert_eq!(crate::tables::vars(&folder), "last=90000");
}

#[test]
fn the_report_shows_the_clock() {
    let folder = Folder::with(format!(
        "scenario {{ starts: \"17:30\" }}\n{ROOM}spawn {{ count: 30, until: 5 min, at: (1, 3), goal: exit }}
         measure middle {{ line: line((5, 0), (5, 6)) }}"
    ));
    assert!(
        folder
            .throng("run s.throng -o out")
            .ends(0)
            .out
            .contains("times 17:30:0")
    );
    let page = folder.text("out/report.html");
    for part in ["Time of day", ">17:32</span>", "From 17:30:00 until"] {
        assert!(page.contains(part), "{part}");
    }
}
