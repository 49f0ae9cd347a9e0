//! Values, units, regions and names.

use crate::ROOM;
use crate::support::{Folder, figure, scenario};

#[test]
fn these_conditions_hold_and_their_opposites_do_not() {
    for condition in [
        "1 + 2 * 3 - 4 / 2 == 5 and -2 * -3 == 6 and 10 - 3 - 2 == 5 and 1_000 == 1e3",
        "70 cm == 0.7 m and 1500 mm == 1.5 and 0.25 km == 250 m and 10 ft == 3.048 m",
        "90 min == 1.5 h and 250 ms == 0.25 s and 36 km/h == 10 m/s",
        "120 /min == 2 /s and 7200/h == 2 and 30% == 0.3",
        "6 m / 2 s == 3 m/s and 2 /m2 * (3 m * 4 m) == 24 and sqrt(9 m2) == 3 m",
        "abs(sin(30 deg) - 0.5) < 1e-12 and cos(0) == 1 and 180 deg > 3.14 rad",
        "min(3, 2 m, 4) == 2 m and max([1, 5, 2]) == 5 and floor(2.7) == 2 and round(2.5) == 3",
        "true or false and false",
        "not 1 > 2 and 1 != 2 and 2 >= 2 and 2 <= 2 and 0.1 + 0.2 == 0.3",
        "1 + # a comment\n 2 == (4\n - 1)",
        "größe + 幅 == at and goal == 1",
    ] {
        let names = "let at = größe + 2; let größe = 1; param 幅 = 2; let goal = 1";
        let holds = |condition: &str| {
            scenario(&format!("{ROOM}{names}\nexpect {condition}"))
                .start()
                .unwrap()
                .run()
                .meets_expectations()
        };
        assert!(
            holds(condition) && !holds(&format!("not ({condition})")),
            "{condition}"
        );
    }
}

#[test]
fn a_condition_on_an_unknown_figure_does_not_hold_either_way() {
    let holds = |condition: &str| {
        let script = format!(
            "scenario {{ duration: 1 s }}\n{ROOM}spawn {{ at: [(1, 1)] }}\nexpect {condition}"
        );
        scenario(&script)
            .start()
            .unwrap()
            .run()
            .meets_expectations()
    };
    assert!(!holds("evacuation_time < 1 h") && !holds("not evacuation_time < 1 h"));
    assert!(holds("evacuation_time < 1 h or agents.remaining == 1") && holds("exit.arrivals == 0"));
}

/// Measures a region's area by the density that one person in it makes.
fn area_of(region: &str) -> f64 {
    let script = format!(
        "scenario {{ duration: 0.1 s }}\nmap m {{ walkable: {region} }}\nspawn {{ count: 1, area: m }}\nmeasure all {{ area: m }}"
    );
    1.0 / figure(
        &scenario(&script).start().unwrap().run(),
        "measures.all.max_density",
    )
}

#[test]
fn regions_have_their_closed_form_areas() {
    use std::f64::consts::PI;
    for (region, area) in [
        ("rect(4, 3, 0, 0)", 12.0),
        ("circle(0, 0, 2 m)", 4.0 * PI),
        ("polygon((0, 0), (0, 3), (4, 0))", 6.0),
        ("polygon([(0, 0), (4, 0), (0, 3) + (0, 1)])", 8.0),
        (
            "path([(0, 0), (5, 0), (5, 5)], width: 2 m)",
            19.0 + PI / 4.0,
        ),
        ("rect(0, 0, 4, 4) + rect(2, 2, 6, 6)", 28.0),
        // Left to right, with no precedence.
        (
            "rect(0, 0, 4, 4) - rect(0, 0, 2, 4) + rect(0, 0, 1, 4)",
            12.0,
        ),
        (
            "rect(0, 0, 4, 4) + rect(4, 0, 8, 4) & rect(3, 0, 5, 4)",
            8.0,
        ),
        (
            "rect(0, 0, 4, 4) - (rect(0, 0, 2, 4) - rect(0, 0, 1, 4))",
            12.0,
        ),
    ] {
        assert!(
            (area_of(region) / area - 1.0).abs() < 2e-3,
            "{region} has {}",
            area_of(region)
        );
    }
}

#[test]
fn a_crack_between_shapes_is_closed_but_a_thin_wall_stays() {
    let reachable = |region: &str| {
        let folder = Folder::with(format!(
            "map m {{ walkable: {region} }}\ngoal g {{ area: rect(9, 0, 10, 1) }}"
        ));
        folder.probe("s.throng", [1.0, 2.0])["distance"]["g"].is_number()
    };
    let west = "polygon((0, 0), (4, 0), (5, 3), (0, 3))";
    assert!(reachable(&format!(
        "{west} + polygon((4.334, 1), (10, 0), (10, 3), (4.834, 2.5))"
    )));
    assert!(reachable("rect(0, 0, 5, 3) + rect(5.001, 0, 10, 3)"));
    assert!(!reachable("rect(0, 0, 5, 3) + rect(5.01, 0, 10, 3)"));
    assert!(!reachable(
        "rect(0, 0, 10, 3) - rect(5, 0, 5.0001, 3) + rect(10.001, 0, 12, 3)"
    ));
}

#[test]
fn thousands_of_terms_make_one_region() {
    let pillars: String = (0..2500)
        .map(|i| {
            format!(
                " -\nrect({0}, {1}, {0}.25, {1}.25)",
                i % 50 * 2 + 1,
                i / 50 * 2 + 1
            )
        })
        .collect();
    assert!(
        (area_of(&format!("rect(0, 0, 102, 102){pillars}")) / (10_404.0 - 156.25) - 1.0).abs()
            < 0.01
    );
}

#[test]
fn includes_and_their_files_are_relative_to_who_names_them() {
    let folder = Folder::with(
        "include \"parts\\site.throng\"\ninclude \"parts/people.throng\"\nspawn { count: n, area: m }\nscenario { duration: 1 s }",
    );
    folder.write(
        "parts/site.throng",
        "include \"./people.throng\"\nmap m { walkable: wkt(\"../plans/a.wkt\") }",
    );
    folder.write("parts/people.throng", "let n = 7");
    folder.write("plans/a.wkt", "POLYGON ((0 0, 5 0, 5 5, 0 5, 0 0))");
    assert!(
        folder
            .throng("run s.throng -o out")
            .ends(0)
            .out
            .contains("Simulated 7 people")
    );
}
