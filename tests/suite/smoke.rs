//! Smoke written by hand: speeds and doses against their closed forms, sight, and margins.

use crate::support::{Folder, figure, scenario};
use crate::{MODELS, ROOM, advance};
use throng::Summary;
use throng_record::StoredRun;
use throng_record::study::StudyFolder;

/// Purser's dose of one second, for CO in ppm, and CO2 and O2 in per cent.
pub(crate) fn dose_rate(co: f64, co2: f64, o2: f64) -> f64 {
    let breathing = if co2 > 0.0 {
        (0.1903 * co2 + 2.0004).exp() / 7.1
    } else {
        1.0
    };
    let hypoxia = if o2 < 20.0 {
        1.0 / (8.13 - 0.54 * (20.9 - o2)).exp()
    } else {
        0.0
    };
    (2.7641667e-5 * co.powf(1.036) * breathing + hypoxia) / 60.0
}

fn speed_by(law: &str, clear: f64, extinction: f64) -> f64 {
    match law {
        "frantzich" => clear * (1.0 - 0.057 * extinction / 0.706).max(0.1),
        _ => clear.min((clear - 0.34 * (3.0 - 2.0 / extinction)).max(0.2)),
    }
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected.abs(),
        "{found} for {expected}"
    );
}

fn run(script: &str) -> Summary {
    scenario(script).start().unwrap().run()
}

#[test]
fn speeds_follow_both_laws_under_every_model() {
    let cases = [
        ("frantzich", 1.0),
        ("frantzich", 7.5),
        ("frantzich", 20.0),
        ("fridolf", 0.5),
        ("fridolf", 2.0),
        ("fridolf", 50.0),
    ];
    for model in MODELS {
        for (law, extinction) in cases {
            let summary = run(&format!(
                "scenario {{ movement: {model} }}
                 tenability {{ slowing: {law} }}
                 map corridor {{ walkable: rect(0, 0, 70, 2) }}
                 goal end {{ area: rect(68, 0, 70, 2) }}
                 agent walker {{ speed: 1.1 m/s }}
                 spawn {{ at: (1, 1), goal: end }}
                 smoke haze {{ area: corridor, extinction: {extinction} /m }}
                 measure near {{ line: line((4, 0), (4, 2)) }}
                 measure far {{ line: line((64, 0), (64, 2)) }}"
            ));
            let time =
                figure(&summary, "measures.far.first") - figure(&summary, "measures.near.first");
            assert_near(60.0 / time, speed_by(law, 1.1, extinction), 0.01);
        }
    }
}

#[test]
fn the_law_applies_to_the_speed_on_a_flight() {
    for model in MODELS {
        for (law, keys) in [
            ("frantzich", "up: 0.7 m/s"),
            ("fridolf", "up: 0.7 m/s"),
            ("frantzich", ""),
        ] {
            let time_in = |extinction: f64| {
                let summary = run(&format!(
                    "scenario {{ movement: {model} }}
                     tenability {{ slowing: {law} }}
                     map low {{ walkable: rect(0, 0, 4, 2) }}
                     map high {{ walkable: rect(64, 0, 68, 2), elevation: 30 m }}
                     stairs flight {{ from: low, bottom: line((4, 0), (4, 2)), to: high, top: line((64, 0), (64, 2)), {keys} }}
                     goal end {{ map: high, area: rect(67, 0, 68, 2) }}
                     agent walker {{ speed: 1.2 m/s }}
                     spawn {{ map: low, at: (1, 1), goal: end }}
                     smoke haze {{ map: flight, extinction: {extinction} /m }}
                     measure near {{ map: flight, line: line((8, 0), (8, 2)) }}
                     measure far {{ map: flight, line: line((60, 0), (60, 2)) }}"
                ));
                figure(&summary, "measures.far.first") - figure(&summary, "measures.near.first")
            };
            let slope = 52.0 * 1.25f64.sqrt();
            assert_near(
                slope / time_in(1.5),
                speed_by(law, slope / time_in(0.0), 1.5),
                0.01,
            );
        }
    }
}

#[test]
fn people_get_their_speed_back_beyond_the_smoke_and_groups_are_slowed_once() {
    for who in ["agent: walker", "group: pair"] {
        let summary = run(&format!(
            "map corridor {{ walkable: rect(0, 0, 70, 4) }}
             goal end {{ area: rect(68, 0, 70, 4) }}
             agent walker {{ speed: 1 m/s }}
             group pair {{ members: [walker, walker] }}
             spawn {{ count: 1, area: rect(0, 0, 2, 4), {who}, goal: end }}
             smoke haze {{ area: rect(0, 0, 35, 4), extinction: 7.5 /m }}
             measure thick {{ area: rect(10, 0, 30, 4) }}
             measure clear {{ area: rect(40, 0, 60, 4) }}"
        ));
        assert_near(figure(&summary, "measures.thick.mean_speed"), 0.3945, 0.02);
        assert_near(figure(&summary, "measures.clear.mean_speed"), 1.0, 0.02);
    }
}

#[test]
fn a_dose_of_one_incapacitates_on_time_under_every_model() {
    for model in MODELS {
        for (co, co2, o2, limit) in [
            (3241.86, 3.430594, 9.772709, 1.0),
            (5000.0, 0.0, 20.0, 0.3),
            (0.0, 5.0, 6.0, 1.0),
        ] {
            let summary = run(&format!(
                "scenario {{ movement: {model} }}
                 tenability {{ dose: {limit} }}
                 {ROOM}
                 plan stay {{ wait 1 h; leave }}
                 spawn {{ at: (5, 3), plan: stay }}
                 spawn {{ at: (9, 3), goal: exit }}
                 smoke gas {{ area: rect(0, 0, 8, 6), co: {co} ppm, co2: {co2}%, o2: {o2}% }}"
            ));
            assert_near(
                figure(&summary, "simulated_time"),
                limit / dose_rate(co, co2, o2),
                0.01,
            );
            assert_near(figure(&summary, "max_dose"), limit, 0.01);
            for (name, count) in [
                ("incapacitated", 1.0),
                ("casualties", 1.0),
                ("left", 1.0),
                ("remaining", 0.0),
            ] {
                assert_eq!(
                    figure(&summary, &format!("agents.{name}")),
                    count,
                    "{model}: {name}"
                );
            }
        }
    }
}

#[test]
fn a_dose_is_taken_in_a_lift_and_its_victim_falls_on_getting_out() {
    for model in MODELS {
        let with = |limit: f64| {
            run(&format!(
                "scenario {{ movement: {model} }}
                 tenability {{ dose: {limit} }}
                 map low {{ walkable: rect(0, 0, 8, 6) }}
                 map high {{ walkable: rect(0, 0, 8, 6), elevation: 60 m }}
                 lift car {{ maps: [low, high], area: rect(0, 2, 2, 4), door: line((2, 2.5), (2, 3.5)), speed: 1 m/s }}
                 goal exit {{ map: low, area: rect(7, 0, 8, 6) }}
                 spawn {{ map: high, at: (3, 3), goal: exit }}
                 smoke gas {{ co: 2000 ppm }}"
            ))
        };
        let rate = dose_rate(2000.0, 0.0, 20.9);
        let unharmed = with(1.0);
        let time = figure(&unharmed, "evacuation_time");
        assert_near(figure(&unharmed, "max_dose"), rate * time, 0.01);
        let overcome = with(rate * (time - 30.0));
        assert_eq!(figure(&overcome, "agents.incapacitated"), 1.0, "{model}");
        assert!(
            (time - 10.0..time).contains(&figure(&overcome, "simulated_time")),
            "{model}"
        );
    }
}

#[test]
fn behaviour_reads_the_smoke_and_sensors_see_no_further_than_it_allows() {
    let script = "
        map hall { walkable: rect(-20, -20, 40, 20) }
        smoke haze { area: hall, extinction: 0.5 /m, temperature: 60 °C, co: 1000 ppm, while: time > 5 s }
        var thickness = 0 /m; var range = 0 m; var heat = 0 C; var taken = 0; var wall = 0 m
        var sees_near = false; var sees_far = false; var sees_other = false
        sensor other = nearest(within: 15 m)
        plan look {
          repeat {
            set thickness = extinction; set range = visibility; set heat = temperature; set taken = dose
            set sees_near = sees(7.5, 3); set sees_far = sees(8.5, 3); set sees_other = other
            set wall = max(clearance(0 deg), clearance(90 deg), clearance(180 deg), clearance(270 deg))
            wait 1 s
          }
        }
        plan stay { wait 1 h }
        spawn { at: (2, 3), plan: look }
        spawn { at: (12, 3), plan: stay }";
    let mut simulation = scenario(script).start().unwrap();
    let mut read_at = |time| {
        advance(&mut simulation, time);
        [
            "thickness",
            "range",
            "heat",
            "sees_near",
            "sees_far",
            "sees_other",
            "wall",
            "taken",
        ]
        .map(|name| simulation.get(name).unwrap())
    };
    assert_eq!(read_at(4.0)[..6], [0.0, 30.0, 20.0, 1.0, 1.0, 1.0]);
    let in_smoke = read_at(105.0);
    assert_eq!(in_smoke[..7], [0.5, 6.0, 60.0, 1.0, 0.0, 0.0, 6.0]);
    assert_near(in_smoke[7], 100.0 * dose_rate(1000.0, 0.0, 20.9), 0.01);
}

#[test]
fn a_scripts_own_names_win_over_the_new_words_and_units() {
    let folder = Folder::with(format!(
        "{ROOM}
         let m = 4
         let dose = 3
         let smoke = 12 /m
         var visibility = 2
         let seat = table(\"seats.csv\")[0]
         spawn {{ at: (1, 1), goal: exit }}
         expect smoke == dose and 6 / 3 /m == 0.5 and visibility == 2
         expect seat.name == \"12C\" and seat.co == 5 and max_dose == 0 and agents.incapacitated == 0"
    ));
    folder.write("seats.csv", "name,co (ppm)\n12C,5\n");
    folder.throng("run s.throng -o out --no-record").ends(0);
    let folder = Folder::with("let a = 3 / 0.5 /m\nlet b = 1 / m\n");
    folder.throng("fmt --check s.throng").ends(0);
}

/// The walker passes x at x - 1 s. The smoke in the east passes 0.23 /m at 46 s.
const FILLING: &str = "
    scenario { duration: 10 min }
    param delay = 0 s
    param limit = 0.23 /m
    tenability { slowing: none, extinction: limit }
    map floor { walkable: rect(0, 0, 32, 2) }
    room east { area: rect(10, 0, 20, 2) }
    goal end { area: rect(31, 0, 32, 2) }
    agent walker { speed: 1 m/s }
    spawn { at: (1, 1), goal: end, delay: delay }
    smoke haze { area: east, extinction: time / 200 s * 1 /m, co: 1000 ppm }
";

#[test]
fn the_margin_is_that_of_the_last_smoky_place_even_after_the_run() {
    let folder = Folder::with(format!(
        "{FILLING}expect min_margin > 25 s and max_dose < 0.01"
    ));
    let told = folder.throng("run s.throng -o out --no-record").ends(0).out;
    assert!(
        told.contains("least margin: 27.") && told.contains("in east on floor"),
        "{told}"
    );
    assert!(told.contains("greatest dose: 0.006"), "{told}");
    let summary = folder.json("out/summary.json");
    let worst = &summary["smoke"]["worst_place"];
    assert_near(worst["aset"].as_f64().unwrap(), 46.0, 0.001);
    assert_near(worst["rset"].as_f64().unwrap(), 19.0, 0.02);
    assert_near(worst["at"][0].as_f64().unwrap(), 20.0, 0.01);

    folder
        .throng("run s.throng -o out --no-record --set delay=40s")
        .ends(1);
    assert_near(
        folder.json("out/summary.json")["min_margin"]
            .as_f64()
            .unwrap(),
        -13.0,
        0.02,
    );
    let told = folder
        .throng("run s.throng -o out --no-record --set limit=9/m")
        .ends(0)
        .out;
    assert!(told.contains("least margin: at least 5"), "{told}");
}

#[test]
fn a_stored_run_gives_back_its_margins_doses_and_smoke() {
    let lit = "signal lit\nat 12 s { set lit = true }\nsmoke hot { area: rect(22, 0, 25, 2), temperature: 80 C, while: lit }";
    let folder = Folder::with(format!("{FILLING}{lit}"));
    folder.throng("run s.throng -o out --export people").ends(0);
    let run = StoredRun::open(&folder.path("out")).unwrap();
    let smoke = run.smoke().unwrap();
    let square = |x| smoke.margins.maps.raw[0].at([x, 1.0]).unwrap();
    assert_eq!(
        [5.2, 15.2, 23.2].map(|x| square(x).aset),
        [None, Some(46.0), Some(12.0)]
    );
    assert_near(square(15.2).rset.unwrap(), 14.5, 0.03);
    assert_near(square(23.2).margin.unwrap(), 12.0 - 22.5, 0.03);
    assert_eq!(
        smoke.margins.maps.raw[0].at([15.2, 0.1]).unwrap().rset,
        None
    );
    assert_near(
        smoke.doses[0].into(),
        10.0 * dose_rate(1000.0, 0.0, 20.9),
        0.011,
    );

    let people = folder.text("out/people.csv");
    let dose = people.trim_end().rsplit(',').next().unwrap();
    assert_near(dose.parse().unwrap(), smoke.doses[0].into(), 1e-3);

    let mut replay = smoke.replay(&run.bundle).unwrap();
    let local = |x| run.bundle.scenario.maps.raw[0].to_local([x, 1.0]);
    for (time, temperature) in [(20.0, 80.0), (10.0, 20.0)] {
        replay.seek(time);
        assert_near(
            replay.extinction(Default::default(), local(15.0)).into(),
            time / 200.0,
            1e-6,
        );
        assert_eq!(
            replay.air(Default::default(), local(23.0)).temperature,
            temperature
        );
        let told = folder
            .throng(&format!("inspect s.throng --at 23,1 --time {time} --json"))
            .json();
        assert_eq!(told["smoke"]["temperature"], f64::from(temperature));
    }
}

#[test]
fn a_study_takes_rset_over_all_the_seeds_of_a_design() {
    let script = FILLING.replace("delay: delay", "delay: uniform(0 s, 20 s) + delay");
    let folder = Folder::with(&script);
    folder.write(
        "study.yaml",
        "scenario: s.throng\nseeds: 4\nvary:\n  delay: [0 s, 30 s]\n",
    );
    let told = folder.throng("study study.yaml -o out").ends(0).out;
    assert!(told.contains("least margin, in design 2"), "{told}");
    let study = StudyFolder::at(&folder.path("out"));
    let results = study.results(&study.manifest().unwrap().unwrap()).unwrap();
    let alone = |seed| {
        figure(
            &scenario(&script).start_with_seed(seed).unwrap().run(),
            "min_margin",
        )
    };
    let least = (1..=4).map(alone).fold(f64::MAX, f64::min);
    let margins = results.designs[0].margins.as_ref().unwrap();
    assert_eq!(margins.least, Some(least));
    assert_near(
        margins.maps.raw[0].at([19.8, 1.0]).unwrap().rset.unwrap(),
        46.0 - least,
        0.005,
    );
    assert!(folder.text("out/results.csv").contains("min_margin"));
}

#[test]
fn smoke_on_a_floor_fills_the_stairs_that_rise_within_its_area() {
    let folder = Folder::with(
        "map low { walkable: rect(0, 0, 4, 2) }
         map high { walkable: rect(10, 0, 14, 2), elevation: 3 m }
         stairs flight { from: low, bottom: line((4, 0), (4, 2)), to: high, top: line((10, 0), (10, 2)) }
         smoke thick { map: low, area: rect(3, 0, 6, 2), extinction: 2 /m }
         smoke thin { map: low, area: rect(0, 0, 14, 2), extinction: 1 /m, o2: 15% }",
    );
    for (map, x, extinction, o2) in [
        ("low", 1, 1.0, 15.0),
        ("flight", 5, 2.0, 15.0),
        ("flight", 8, 1.0, 15.0),
        ("high", 12, 0.0, 20.9),
    ] {
        let told = folder
            .throng(&format!("inspect s.throng --map {map} --at {x},1 --json"))
            .json();
        assert_eq!(
            [&told["smoke"]["extinction"], &told["smoke"]["o2"]],
            [extinction, o2],
            "{map}"
        );
    }
}
