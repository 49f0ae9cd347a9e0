//! What a run's page says. tests/browser has how it looks.

use crate::support::{Folder, root};

/// A corridor of 40 m with a doorway of 0.8 m in its middle.
const CORRIDOR: &str = "
    map hall { walkable: rect(0, 0, 20, 6) + rect(20, 2.6, 20.3, 3.4) + rect(20.3, 0, 40, 6) }
    door gate { area: rect(20, 2.6, 20.3, 3.4) }
    goal exit { area: rect(39, 0, 40, 6) }
    agent walker { speed: 1 m/s }
";

struct Page {
    html: String,
    printed: String,
}

impl Page {
    fn of(script: &str) -> Page {
        let folder = Folder::with(script);
        Page {
            printed: folder.throng("run s.throng -o out").ends(0).out,
            html: folder.text("out/report.html"),
        }
    }

    /// The text from the element with this id to the end of its section.
    fn text(&self, id: &str) -> String {
        let (_, rest) = self.html.split_once(&format!("id=\"{id}\"")).unwrap();
        let (html, _) = rest.split_once("</section>").unwrap();
        let texts = html.split('<').filter_map(|tag| tag.split_once('>'));
        let words = texts.flat_map(|(_, text)| text.split_whitespace());
        words.collect::<Vec<_>>().join(" ").replace("&#x2f;", "/")
    }

    #[track_caller]
    fn says(&self, id: &str, part: &str) {
        let text = self.text(id);
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn it_tells_what_governs_the_time() {
    let page = |spawn: &str| Page::of(&format!("{CORRIDOR}spawn {{ {spawn}, goal: exit }}"));
    let late = page("at: (9, 3), delay: 50 s");
    late.says("governs", "governed by pre-movement");
    late.says("governs", "took 50 s to start and travelled for 30 s");
    late.says("verdict", "The script sets no expectation");
    page("at: (9, 3), delay: 5 s").says("governs", "governed by travel distance");
    let crowd = page("count: 90, area: rect(8, 0, 20, 6)");
    crowd.says("governs", "governed by the queue at door gate");
    crowd.says("queues", "door gate 90 people waited");
}

#[test]
fn a_place_in_operation_leads_with_its_journeys() {
    let page = Page::of(&format!(
        "scenario {{ duration: 205 s }}{CORRIDOR}spawn {{ at: (9, 3), rate: 6 /min, goal: exit }}"
    ));
    let headline = "18 people passed through in 3 min 25 s, taking 30 s on average";
    assert!(page.printed.contains(headline), "{}", page.printed);
    page.says("answer", headline);
    page.says("answer", "Mean journey 30 s");
    page.says("answer", "3 still on their way");
    assert!(!page.text("answer").contains("vacuation"));
}

#[test]
fn a_standing_crowd_is_graded_as_a_queue_for_as_long_as_it_stands() {
    // 2 /m2 is level D for a queue. At the first of the 61 moments nobody is yet known to stand.
    let page = Page::of(
        "scenario { duration: 60 s }
         map pen { walkable: rect(0, 0, 5, 6) }
         spawn { at: [(x, y) for x in 0.25..4.75 by 0.5 for y in 0.5..5.5 by 1] }",
    );
    let row = format!("Queues pen {}D 100% 60 2.0 2.0", "D ".repeat(12));
    page.says("service", &row);
}

#[test]
fn the_limits_quote_the_validation() {
    let read = |path: &str| std::fs::read_to_string(root().join(path)).unwrap();
    let validation = read("docs/validation.md");
    let limits = read("templates/pages/limits.html");
    let cell = |row: &str, column: usize| {
        let line = validation.lines().find(|line| line.starts_with(row));
        let text = line.unwrap().split('|').nth(column).unwrap();
        let figure = text.trim_matches([' ', '*', '+', '-']).split(':').next();
        figure.unwrap().trim_end_matches(" /s")
    };
    let quoted = [
        ("mean_error = ", cell("| loaded, checked", 3)),
        ("most_unsafe = ", cell("| loaded, checked", 5)),
        ("most_cautious = ", cell("| loaded, checked", 6)),
        ("drill = ", cell("| office drill", 2)),
        ("stair_flows = ", cell("| stairs: ", 2)),
        ("exit_flow = ", cell("| IMO 4,", 3)),
        ("\"velocity\": ", cell("| targets met", 2)),
        ("\"grid\": ", cell("| targets met", 3)),
        ("\"social_force\": ", cell("| targets met", 4)),
        ("\"priority\": ", cell("| targets met", 5)),
    ];
    for (name, figure) in quoted {
        let wanted = format!("{name}\"{figure}\"");
        assert!(limits.contains(&wanted), "limits.html needs {wanted}");
    }
}

/// The walker is at x from x - 9 s on, so they leave the smoke's area at 21 s.
#[test]
fn it_tells_the_least_margin_and_the_doses() {
    let script = |onset: u32| {
        format!(
            "{CORRIDOR}room lobby {{ area: rect(20.3, 0, 30, 6) }}
             tenability {{ slowing: none }}
             smoke haze {{ area: lobby, extinction: 0.5 /m, co: 5000 ppm, while: time >= {onset} s }}
             spawn {{ at: (9, 3), goal: exit }}"
        )
    };
    let margin = |page: &Page| -> f64 {
        let text = page.text("smoke").replace('−', "-");
        let (_, rest) = text.split_once("The least margin is ").unwrap();
        rest.split(' ').next().unwrap().parse().unwrap()
    };
    let late = Page::of(&script(6));
    assert!((margin(&late) + 15.0).abs() < 0.6, "{}", late.text("smoke"));
    late.says("answer", "Someone was in lobby");
    // 0.188 a minute, for 9.7 s.
    late.says("smoke", "0.01 to 0.1 1");
    for title in ["Safety margin", "ASET", "RSET"] {
        late.says("crowding", title);
    }
    let in_time = Page::of(&script(41));
    assert!((margin(&in_time) - 20.0).abs() < 0.6);
    assert!(!in_time.text("answer").contains("Someone was in"));
}

#[test]
fn a_study_sets_its_designs_side_by_side() {
    let folder = Folder::with(format!(
        "{CORRIDOR}param wait = 0 s
         report {{ project: \"<Hall>\" }}
         smoke haze {{ area: rect(30, 0, 40, 6), extinction: 0.3 /m, while: time >= 45 s }}
         tenability {{ slowing: none }}
         spawn {{ at: (9, 3), delay: wait, goal: exit }}"
    ));
    folder.write(
        "s.yaml",
        "scenario: s.throng\nseeds: 3\nvary:\n  wait: [0 s, 20 s]\n",
    );
    let page = Page {
        printed: folder.throng("study s.yaml -o out").ends(0).out,
        html: folder.text("out/report.html"),
    };
    assert!(page.html.contains("&lt;Hall&gt;"));
    let compared = page.text("comparison");
    let (_, means) = compared.split_once("Evacuation time, mean ").unwrap();
    let words: Vec<&str> = means.split(' ').collect();
    let times = words.windows(2).filter(|pair| pair[1] == "s");
    let times: Vec<f64> = times.take(2).map(|pair| pair[0].parse().unwrap()).collect();
    assert!(
        (times[0] - 30.0).abs() < 0.3 && (times[1] - 50.0).abs() < 0.3,
        "{compared}"
    );
    page.says("converged", "has converged in every design");
    page.says("answer", "untenable conditions in 1 of 2 designs");
}

#[test]
fn a_study_of_a_place_in_operation_leads_with_its_busiest_journey() {
    let folder = Folder::with(format!(
        "scenario {{ duration: 100 s }}{CORRIDOR}spawn {{ at: (9, 3), rate: 6 /min, goal: exit }}"
    ));
    folder.write("s.yaml", "scenario: s.throng\nseeds: 2\n");
    let printed = folder.throng("study s.yaml -o out").ends(0).out;
    assert!(printed.contains("from hall to exit is 30"), "{printed}");
}

/// The last one out stands at the edge of the crowd, where the density is low.
#[test]
fn whoever_stands_on_their_way_is_said_to_queue() {
    for model in crate::MODELS {
        let page = Page::of(&format!(
            "scenario {{ movement: {model} }}
             map ground {{ walkable: rect(0, 0, 10, 8) + rect(10, 3.5, 10.2, 4.5) + rect(10.2, 0, 16, 8) }}
             door gate {{ area: rect(10, 3.5, 10.2, 4.5) }}
             goal street {{ area: rect(15, 0, 16, 8) }}
             spawn {{ count: 60, area: rect(0, 0, 10, 8), goal: street }}"
        ));
        page.says("governs", "governed by the queue at door gate");
    }
}

#[test]
fn someone_who_is_overcome_leaves_no_margin() {
    let page = Page::of(&format!(
        "{CORRIDOR}smoke gas {{ co: 40000 ppm }}
         spawn {{ at: (9, 3), delay: 5 min, goal: exit }}
         expect min_margin <= 0 s and agents.incapacitated == 1"
    ));
    page.says("answer", "Someone was in");
}
