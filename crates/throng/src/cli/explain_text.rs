//! `throng explain` for people: the same account as `--json`, laid out as text.

use serde_json::Value;

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.as_f64().map_or_else(String::new, |number| {
            ((number * 1e4).round() / 1e4).to_string()
        }),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

fn site(value: &Value) -> String {
    format!("{}:{}", text(&value["file"]), value["line"])
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> + Clone {
    value.as_object().into_iter().flatten()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// Lines up the cells of some rows in columns.
fn table(rows: &[Vec<String>]) -> impl Iterator<Item = String> {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    rows.iter().map(move |row| {
        let cells: String = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("  {cell:0$}", width(column)))
            .collect();
        cells.trim_end().to_owned()
    })
}

/// A row for each thing that someone knows who does not know all.
fn knowledge(knows: &Value) -> Vec<Vec<String>> {
    let exits = items(&knows["exits"]).map(|exit| {
        let [x, y] = [0, 1].map(|axis| text(&exit["at"][axis]));
        let what = format!("{} at ({x}, {y})", text(&exit["goal"]));
        vec![format!("exit, {}", text(&exit["source"])), what]
    });
    let lists = [
        ("shut", "shut"),
        ("hazard", "hazards"),
        ("smoke in", "smoke"),
    ];
    let obstacles = lists.into_iter().flat_map(|(label, key)| {
        items(&knows[key]).map(move |name| vec![label.to_owned(), text(name)])
    });
    let counts = [
        ("signs read", "signs_read"),
        ("rooms explored", "rooms_explored"),
    ];
    let counts = counts.into_iter().filter(|_| knows.is_object());
    let counts = counts.map(|(label, key)| vec![label.to_owned(), text(&knows[key])]);
    let quest = (knows["explores"] == true)
        .then(|| vec![String::new(), "is looking for a way out".to_owned()]);
    exits.chain(obstacles).chain(counts).chain(quest).collect()
}

pub(super) fn print(account: &Value) -> Vec<String> {
    let field = |key: &str| text(&account[key]);
    let [x, y] = [0, 1].map(|axis| text(&account["position"][axis]));
    let mut lines = vec![
        format!(
            "Agent {} ({}) at {} s",
            field("agent"),
            field("type"),
            field("time")
        ),
        format!(
            "  at ({x}, {y}) on {}, heading {} deg",
            field("map"),
            field("heading")
        ),
    ];
    lines.extend(
        account["reacts_at"]
            .as_f64()
            .map(|time| format!("  has not reacted yet, and will at {time} s")),
    );
    let ride = &account["lift"];
    if ride.is_object() {
        let [name, since, waited] = ["name", "boarded_at", "waited"].map(|key| text(&ride[key]));
        lines.push(format!(
            "  in lift {name} since {since} s, after a wait of {waited} s"
        ));
    }
    let mut section = |title: String, rows: Vec<Vec<String>>| {
        if !rows.is_empty() {
            lines.extend([String::new(), title]);
            lines.extend(table(&rows));
        }
    };

    let mut plan: Vec<_> = items(&account["plan"])
        .map(|frame| vec![text(&frame["in"]), text(&frame["statement"]), site(frame)])
        .collect();
    let progress = match (
        &account["queue"],
        account["until"].as_f64(),
        account["goal"].as_str(),
    ) {
        (queue, _, Some(goal)) if queue["served"] == true => Some(format!("at a server of {goal}")),
        (Value::Object(queue), _, Some(goal)) => {
            Some(format!("in line at {goal}, with {} ahead", queue["ahead"]))
        }
        (_, _, Some(goal)) if account["cut_off"] == true => {
            Some(format!("cut off from {goal} by a door or a hazard"))
        }
        (_, _, Some(goal)) => Some(format!("making for {goal} at {} m/s", field("speed"))),
        (_, until, _) => until.map(|time| format!("until {time} s")),
    };
    plan.extend(progress.map(|progress| vec![String::new(), progress]));
    section("Plan".to_owned(), plan);
    let route = &account["route"];
    if route.is_object() {
        let title = format!("Ways weighed at {} s", text(&route["chosen_at"]));
        section(title, ways(route));
    }
    section("Knows".to_owned(), knowledge(&account["knows"]));
    section(
        "Variables".to_owned(),
        entries(&account["vars"])
            .map(|(name, value)| vec![name.clone(), text(value)])
            .collect(),
    );
    section(
        "Situations".to_owned(),
        entries(&account["sources"]["situations"])
            .map(|(name, at)| vec![name.clone(), site(at)])
            .collect(),
    );

    match account["action"].as_str() {
        Some(action) => section(
            format!(
                "In state {}, drew {action} at {} s",
                field("state"),
                field("drawn_at")
            ),
            draw(account),
        ),
        None if account["state"].is_string() => section(
            format!("In state {}", field("state")),
            vec![vec!["no action is under way".to_owned()]],
        ),
        None => {}
    }
    lines
}

/// A row for each way, under a row of headings.
fn ways(route: &Value) -> Vec<Vec<String>> {
    let row = |way: &Value| {
        let name = way["opening"].as_str().unwrap_or("straight to the goal");
        let times = ["walk", "queue", "to_go", "total"].map(|key| format!("{} s", text(&way[key])));
        let mark = (way["chosen"] == true).then(|| "chosen".to_owned());
        [name.to_owned()]
            .into_iter()
            .chain(times)
            .chain(mark)
            .collect()
    };
    let headings = ["", "walk", "queue", "to go", "in all"].map(str::to_owned);
    [headings.to_vec()]
        .into_iter()
        .chain(items(&route["ways"]).map(row))
        .collect()
}

/// A column for each action.
fn draw(account: &Value) -> Vec<Vec<String>> {
    let names = || entries(&account["actions"]).map(|(name, _)| name);
    let row = |label: String, cell: &dyn Fn(&str) -> String, source: String| {
        [label]
            .into_iter()
            .chain(names().map(|name| cell(name)))
            .chain([source])
            .collect::<Vec<_>>()
    };
    let mut rows = vec![
        row(String::new(), &str::to_owned, String::new()),
        row(
            "declared at line".to_owned(),
            &|name| text(&account["sources"]["actions"][name]["line"]),
            String::new(),
        ),
        row(
            "weight".to_owned(),
            &|name| text(&account["weights"][name]),
            String::new(),
        ),
    ];
    for (name, inclination) in entries(&account["inclinations"]) {
        rows.push(row(
            format!("factor of {name}"),
            &|name| text(&inclination["factors"][name]),
            site(inclination),
        ));
        for sensor in items(&inclination["sensors"])
            .filter(|sensor| entries(&sensor["readings"]).next().is_some())
        {
            rows.push(row(
                format!("  sensor {}", text(&sensor["sensor"])),
                &|name| text(&sensor["readings"][name]),
                site(sensor),
            ));
        }
    }
    rows.push(row(
        "probability".to_owned(),
        &|name| text(&account["actions"][name]),
        String::new(),
    ));
    rows
}
