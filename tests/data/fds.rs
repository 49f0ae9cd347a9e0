//! Real FDS results, against the values that fdsreader 1.14 reads from them.

use crate::data;
use crate::support::Folder;

/// The `.smv` text with no slice but the one in `file`. Its obstacles are left out too, since a
/// value within one is replaced by that of the air beside it.
fn with_only(smv: &str, file: &str) -> String {
    let lines: Vec<&str> = smv.lines().collect();
    let is_left_out = |number: usize| {
        let line = lines[number];
        line.starts_with("OBST") || (line.starts_with("SLC") && lines[number + 1].trim() != file)
    };
    let kept = (0..lines.len()).filter(|&number| !is_left_out(number));
    kept.map(|number| format!("{}\n", lines[number])).collect()
}

#[test]
fn every_value_is_read_as_fdsreader_reads_it() {
    for (case, name) in [
        ("room-fire", "model"),
        ("smoke-sensor", "smoke_sensor"),
        ("stretched", "stretched_mesh_example"),
    ] {
        let folder = Folder::with("");
        let mut tar = std::process::Command::new("tar");
        tar.args(["xzf", &data(&format!("fds/{case}.tar.gz"))])
            .current_dir(folder.path(""));
        assert!(tar.status().unwrap().success());
        let smv = folder.text(&format!("{case}/{name}.smv"));
        let values = std::fs::read_to_string(data(&format!("fds/{case}.values.csv"))).unwrap();
        let mut worst: f64 = 0.0;
        for row in values.lines().skip(1) {
            let cells: Vec<&str> = row.split(',').collect();
            let [time, x, y, z, value] =
                [2, 3, 4, 5, 6].map(|column| cells[column].parse::<f64>().unwrap());
            folder.write(&format!("{case}/one.smv"), with_only(&smv, cells[9]));
            // The small floor has a cell whose centre lies on each side of the point.
            folder.write(
                "s.throng",
                format!(
                    "map floor {{ walkable: rect({x} - 0.5, {y} - 0.5, {x} + 0.5, {y} + 0.5), elevation: {z} - 2 }}
                     smoke fire {{ fds: \"{case}/one.smv\" }}"
                ),
            );
            let key = match cells[1] {
                "C" => "temperature",
                "m" => "visibility",
                _ => "extinction",
            };
            // A node on the edge of its mesh is read from just inside, whichever side that is.
            let errors = [[1e-3, 1e-3], [-1e-3, -1e-3], [1e-3, -1e-3], [-1e-3, 1e-3]]
                .into_iter()
                .filter_map(|[east, north]| {
                    let arguments = format!(
                        "inspect s.throng --at {},{} --time {time} --json",
                        x + east,
                        y + north
                    );
                    let found = folder.throng(&arguments).ends(0).json()["smoke"][key]
                        .as_f64()
                        .unwrap();
                    // Half a step of the stored codes.
                    let allowed = match key {
                        "temperature" => (value + 124.0).sqrt() / 512.0,
                        "visibility" => value * (value / 3.0).sqrt() / 1024.0,
                        _ => value.sqrt() / 1024.0 + 1e-6,
                    };
                    Some((found - value).abs() / allowed).filter(|&error| error <= 1.01)
                });
            worst = worst.max({ errors }.next().unwrap_or_else(|| panic!("{case}: {row}")));
        }
        let count = values.lines().count() - 1;
        println!("{case}: {count} values, each within {worst:.2} of the rounding's bound");
        assert!(count >= 10);
    }
}
