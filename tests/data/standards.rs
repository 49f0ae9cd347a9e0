//! The scripts that ship with Throng, against the tables that their figures come from.

use crate::data;
use std::collections::HashMap;
use throng_bundle::{Environment, Expr, Input, Pick, Scenario, SourceFile, SourceSet};

type Row = HashMap<String, String>;

fn rows(table: &str) -> Vec<Row> {
    let reader = csv::Reader::from_path(data(&format!("standards/{table}.csv")));
    reader.unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The scenario of one spawn with these entries.
fn spawning(entries: &str) -> Scenario {
    let includes = ["imo", "lovreglio", "pd7974", "people", "wheelchairs"]
        .map(|name| format!("include \"std:{name}\"\n"));
    let script = format!(
        "{}map m {{ walkable: rect(0, 0, 20, 20) }}\nspawn {{ count: 100, area: m, {entries} }}",
        includes.concat()
    );
    let sources = SourceSet {
        files: vec![SourceFile {
            path: "s".to_owned(),
            bytes: script.into(),
        }],
        settings: Vec::new(),
    };
    throng_compiler::compile(&sources, "s", &[])
        .bundle
        .expect(entries)
        .scenario
}

/// The parameters of a type's speed.
fn speed_of(scenario: &Scenario, name: &str) -> Vec<f64> {
    let mut numbers = Vec::new();
    let agent = scenario
        .agents
        .iter()
        .find(|agent| agent.name == name)
        .expect(name);
    agent.speed.walk(&mut |part| {
        if let Expr::Const(number) = part {
            numbers.push(*number);
        }
    });
    numbers
}

struct Draws(crate::Random);

impl Environment for Draws {
    fn read(&mut self, _: Input) -> f64 {
        f64::NAN
    }

    fn random(&mut self) -> f64 {
        self.0.between(0.0, 1.0)
    }
}

/// Each percentile of a delay, from the least value to the greatest.
fn percentiles(name: &str) -> Vec<f64> {
    let delay = spawning(&format!("delay: {name}"))
        .spawns
        .raw
        .remove(0)
        .delay;
    let mut draws = Draws(crate::Random::new(1));
    let mut values: Vec<f64> = (0..=200_000).map(|_| delay.evaluate(&mut draws)).collect();
    values.sort_by(f64::total_cmp);
    values.into_iter().step_by(2000).collect()
}

#[track_caller]
fn assert_near(name: &str, found: f64, published: f64) {
    assert!(
        (found / published - 1.0).abs() < 0.025,
        "{name}: {found} for {published}"
    );
}

#[test]
fn the_imo_population_has_its_shares_and_speeds() {
    for row in rows("imo_population") {
        let name = format!("imo_{}", row["group"].replace(',', "").replace(' ', "_"));
        let scenario = spawning(if name.contains("crew") {
            "agent: imo_crew"
        } else {
            "agent: imo_passengers"
        });
        let Some(Pick::Shares(shares)) = &scenario.spawns.raw[0].variety.agents else {
            panic!("{name} is in no mix")
        };
        let share = shares
            .iter()
            .find(|share| scenario.agents[share.option].name == name)
            .expect(&name);
        assert_eq!(f64::from(share.quota), number(&row, "share_pct"));
        assert_eq!(
            speed_of(&scenario, &name),
            [number(&row, "flat_min"), number(&row, "flat_max")]
        );
    }
}

#[test]
fn the_imo_response_times_have_their_bounds_and_shape() {
    for row in rows("imo_response_time") {
        let name = format!("imo_{}", row["case"]);
        let found = percentiles(&name);
        let shift = number(&row, "shift_s");
        assert!(found[0] > shift && found[100] <= number(&row, "max_s"));
        assert_near(&name, found[100], number(&row, "max_s"));
        // The cut takes off 1 or 2% of the values, which lowers the percentiles a little.
        let mu = (found[50] - shift).ln();
        let sigma = mu - (found[16] - shift).ln();
        assert!(
            (mu - number(&row, "mu")).abs() < 0.03 && (sigma - number(&row, "sigma")).abs() < 0.03,
            "{name}: {mu}, {sigma}"
        );
    }
}

#[test]
fn the_clusters_of_lovreglio_have_their_medians_and_tails() {
    let names = [
        "business",
        "residential",
        "residential_poor_alarm",
        "hotel",
        "library",
        "lecture_hall",
        "theatre",
    ];
    let rows = rows("pre_evacuation_lovreglio");
    assert_eq!(rows.len(), names.len());
    for (name, row) in names.iter().zip(rows) {
        let found = percentiles(&format!("lovreglio_{name}"));
        assert_near(name, found[50], number(&row, "median_s"));
        assert_near(name, found[99], number(&row, "p99_s"));
    }
}

#[test]
fn the_categories_of_pd7974_have_their_percentiles() {
    let names = [
        "awake_familiar",
        "awake_unfamiliar",
        "dwelling",
        "managed",
        "hotel",
        "clinic",
        "ward",
        "transport",
    ];
    let rows = rows("pre_evacuation_pd7974");
    for (name, category) in names
        .iter()
        .zip(rows.chunk_by(|a, b| a["occupancy"] == b["occupancy"]))
    {
        for row in category
            .iter()
            .filter(|row| !row["p99_min"].starts_with('>'))
        {
            let name = format!("pd7974_{name}_{}", row["levels"][..2].to_lowercase());
            let found = percentiles(&name);
            assert_near(&name, found[1], 60.0 * number(row, "p1_min"));
            assert_near(&name, found[99], 60.0 * number(row, "p99_min"));
        }
    }
}

#[test]
fn the_groups_have_their_speeds() {
    let scenario = spawning("");
    let mut rows = rows("speeds_by_group");
    rows.retain(|row| row["where"] == "level" && !row["mean_m_per_s"].is_empty());
    let names = [
        "impaired_no_aid",
        "on_crutches",
        "with_stick",
        "with_frame",
        "manual_wheelchair",
        "electric_wheelchair",
        "young_child",
        "fds_child",
        "fds_elderly",
        "fds_adult",
    ];
    assert_eq!(rows.len(), names.len());
    for (name, row) in names.iter().zip(rows) {
        let mean = number(&row, "mean_m_per_s");
        let published = match row["spread"].split(' ').collect::<Vec<_>>()[..] {
            ["sd", deviation] => vec![mean, deviation.parse().unwrap()],
            ["uniform,", reach, ..] => [-1.0, 1.0]
                .map(|side| mean + side * reach.parse::<f64>().unwrap())
                .into(),
            _ => vec![mean],
        };
        let found = speed_of(&scenario, name);
        assert!(
            found.len() == published.len()
                && found
                    .iter()
                    .zip(published)
                    .all(|(a, b)| (a - b).abs() < 1e-9),
            "{name}"
        );
    }
}
