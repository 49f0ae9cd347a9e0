//! Smoke from FDS, on small results that the tests write themselves.

use crate::smoke::{assert_near, dose_rate};
use crate::support::{Folder, Random};
use throng_bundle::{SourceFile, SourceSet};

const EXTINCTION: [&str; 2] = ["SOOT EXTINCTION COEFFICIENT", "1/m"];
const HALL: &str = "
    map hall { walkable: rect(0, 0, 10, 4) }
    goal exit { area: rect(9.5, 0, 10, 4) }
";

/// The nodes along x, y and z.
type Mesh = [Vec<f64>; 3];

fn even(from: f64, to: f64, cells: usize) -> Vec<f64> {
    (0..=cells)
        .map(|node| from + (to - from) * node as f64 / cells as f64)
        .collect()
}

fn record(file: &mut Vec<u8>, content: &[u8]) {
    let length = (content.len() as u32).to_le_bytes();
    file.extend([&length, content, &length].concat());
}

/// The files of an FDS run, in the folder `fire`.
struct Fds {
    smv: String,
    meshes: Vec<Mesh>,
    times: Vec<f64>,
    slices: Vec<(String, Vec<u8>)>,
    is_cell_centred: bool,
}

impl Fds {
    fn new(times: Vec<f64>) -> Fds {
        Fds {
            smv: format!(
                "TITLE\n GRID of a test\n\nTIMES\n 0.0 {}\n\n",
                times[times.len() - 1]
            ),
            meshes: Vec::new(),
            times,
            slices: Vec::new(),
            is_cell_centred: false,
        }
    }

    /// One mesh of half-metre cells over the hall, with frames up to 100 s.
    fn over_hall() -> Fds {
        Fds::new(vec![0.0, 7.0, 40.0, 100.0]).mesh([
            even(0.0, 10.0, 20),
            even(0.0, 4.0, 8),
            even(0.0, 3.0, 6),
        ])
    }

    fn mesh(mut self, mesh: Mesh) -> Fds {
        let [i, j, k] = mesh.each_ref().map(|nodes| nodes.len() - 1);
        self.smv += &format!("GRID   mesh\n {i} {j} {k} 0\n\n");
        for (axis, nodes) in ["X", "Y", "Z"].iter().zip(&mesh) {
            self.smv += &format!("TRN{axis}\n 1\n -1 0.0 0.0\n");
            for (index, at) in nodes.iter().enumerate() {
                self.smv += &format!(" {index} {at:.5}\n");
            }
        }
        self.meshes.push(mesh);
        self
    }

    /// Adds a slice over the last mesh, from one level to another. `value` takes x, y, z and time.
    fn slice(
        mut self,
        [quantity, unit]: [&str; 2],
        [k1, k2]: [usize; 2],
        value: impl Fn([f64; 4]) -> f64,
    ) -> Fds {
        let mesh = &self.meshes[self.meshes.len() - 1];
        let [i2, j2] = [mesh[0].len() - 1, mesh[1].len() - 1];
        let name = format!("m_{}.sf", self.slices.len());
        let keyword = if self.is_cell_centred { "SLCC" } else { "SLCF" };
        let number = self.meshes.len();
        self.smv += &format!(
            "{keyword} {number} # STRUCTURED & 0 {i2} 0 {j2} {k1} {k2} ! 1 0\n {name}\n {quantity}\n q\n {unit}\n"
        );
        let mut file = Vec::new();
        for text in [quantity, "q", unit] {
            record(&mut file, format!("{text:30.30}").as_bytes());
        }
        record(
            &mut file,
            [0, i2, 0, j2, k1, k2]
                .map(|index| (index as u32).to_le_bytes())
                .as_flattened(),
        );
        let at = |axis: usize, index: usize| match (self.is_cell_centred, index) {
            (false, _) => mesh[axis][index],
            (true, 0) => -999.0,
            (true, _) => mesh[axis][index - 1].midpoint(mesh[axis][index]),
        };
        for &time in &self.times {
            record(&mut file, &(time as f32).to_le_bytes());
            let mut values = Vec::new();
            for k in k1..=k2 {
                for j in 0..=j2 {
                    values.extend((0..=i2).flat_map(|i| {
                        (value([at(0, i), at(1, j), at(2, k), time]) as f32).to_le_bytes()
                    }));
                }
            }
            record(&mut file, &values);
        }
        self.slices.push((name, file));
        self
    }

    fn write_to(&self, folder: &Folder) {
        folder.write("fire/m.smv", &self.smv);
        for (name, bytes) in &self.slices {
            folder.write(&format!("fire/{name}"), bytes);
        }
    }

    /// A folder with these files and a script, whose smoke has these further keys.
    fn beside(&self, script: &str, keys: &str) -> Folder {
        let folder = Folder::with(format!(
            "{script}\nsmoke fire {{ fds: \"fire/m.smv\", {keys} }}\n"
        ));
        self.write_to(&folder);
        folder
    }
}

/// The extinction grows by 0.01 /m each second, everywhere.
fn thickening() -> Fds {
    Fds::over_hall().slice(EXTINCTION, [4, 4], |[.., time]| time / 100.0)
}

/// `place` is the arguments of `inspect`.
#[track_caller]
fn assert_reads(folder: &Folder, place: &str, quantity: &str, expected: f64) {
    let told = folder
        .throng(&format!("inspect {place} --json"))
        .ends(0)
        .json();
    assert_near(told["smoke"][quantity].as_f64().unwrap(), expected, 0.003);
}

#[test]
fn values_are_found_at_nodes_and_in_cells_of_stretched_and_overlapping_meshes() {
    let field = |[x, y, z, time]: [f64; 4]| x + 10.0 * y + z + time / 10.0;
    for is_cell_centred in [false, true] {
        let fds = Fds {
            is_cell_centred,
            ..Fds::new(vec![0.0, 10.0, 50.0])
        }
        .mesh([
            vec![0.0, 0.5, 1.5, 6.0, 10.0],
            vec![0.0, 3.0, 3.5, 4.0],
            vec![0.0, 1.0, 1.8, 2.4, 3.0],
        ])
        .slice(EXTINCTION, [0, 4], field)
        .mesh([even(7.0, 9.0, 4), even(0.0, 2.0, 4), even(0.0, 3.0, 6)])
        .slice(EXTINCTION, [4, 4], |_| 77.0);
        let folder = fds.beside(HALL, "");
        let [x, y, z] = if is_cell_centred {
            [3.75, 3.25, 2.1]
        } else {
            [1.5, 3.5, 1.8]
        };
        assert_reads(
            &folder,
            "s.throng --at 2,3.4 --time 30",
            "extinction",
            field([x, y, z, 30.0]),
        );
        assert_reads(
            &folder,
            "s.throng --at 2,3.4 --time 900",
            "extinction",
            field([x, y, z, 50.0]),
        );
        assert_reads(&folder, "s.throng --at 8,1", "extinction", 77.0);
    }
}

#[test]
fn each_floor_and_flight_takes_the_slice_nearest_to_its_head_height() {
    let mut fds = Fds::new(vec![0.0, 100.0]).mesh([
        even(0.0, 14.0, 14),
        even(0.0, 2.0, 2),
        even(0.0, 8.0, 16),
    ]);
    for level in [1, 4, 6, 11] {
        fds = fds.slice(EXTINCTION, [level, level], |[x, _, z, time]| {
            z + x / 10.0 + time
        });
    }
    let building = "
        map low { walkable: rect(100, 50, 104, 52), elevation: 20 m }
        map high { walkable: rect(110, 50, 114, 52), elevation: 23.5 m }
        stairs flight { from: low, bottom: line((104, 50), (104, 52)), to: high, top: line((110, 50), (110, 52)) }";
    let folder = fds.beside(building, "offset: (100, 50, 20), start: -10 s");
    for (map, x, expected) in [("low", 102, 2.2), ("flight", 107, 3.7), ("high", 112, 6.7)] {
        assert_reads(
            &folder,
            &format!("s.throng --map {map} --at {x},51 --time 5"),
            "extinction",
            expected + 15.0,
        );
    }
}

#[test]
fn visibility_stands_in_for_extinction_and_an_obstacle_takes_the_air_beside_it() {
    let visibility = |[x, ..]: [f64; 4]| match x {
        ..4.0 => 6.0,
        ..4.5 => 0.0,
        ..8.0 => 6.0,
        _ => 30.0,
    };
    let mut fds = Fds {
        is_cell_centred: true,
        ..Fds::over_hall()
    };
    fds.smv += "OBST\n 1\n 4.0 4.5 0.0 4.0 0.0 3.0 1 1 1 1 1 1 1\n 8 9 0 8 0 6 -1 -1\n";
    let folder = fds
        .slice(["SOOT VISIBILITY", "m"], [4, 4], visibility)
        .beside(HALL, "");
    for (x, extinction) in [(2.0, 0.5), (4.2, 0.5), (9.0, 0.0)] {
        assert_reads(
            &folder,
            &format!("s.throng --at {x},2"),
            "extinction",
            extinction,
        );
    }
}

#[test]
fn the_gases_give_the_dose_that_fds_computes_under_every_model() {
    let fds = thickening()
        .slice(
            ["CARBON MONOXIDE VOLUME FRACTION", "mol/mol"],
            [4, 4],
            |_| 3241.86e-6,
        )
        .slice(["CARBON DIOXIDE MASS FRACTION", "kg/kg"], [4, 4], |_| {
            0.03430594 * 44.01 / 28.97
        })
        .slice(["OXYGEN VOLUME FRACTION", "mol/mol"], [4, 4], |_| {
            0.09772709
        });
    let folder = fds.beside(
        &format!("{HALL}plan stay {{ wait 100 s; leave }}\nspawn {{ at: (2, 2), plan: stay }}"),
        "",
    );
    assert_near(
        100.0 * dose_rate(3241.86, 3.430594, 9.772709),
        0.5994,
        0.001,
    );
    for model in crate::MODELS {
        folder
            .throng(&format!(
                "run s.throng -o out --no-record --set movement={model}"
            ))
            .ends(0);
        assert_near(
            folder.json("out/summary.json")["max_dose"]
                .as_f64()
                .unwrap(),
            0.5994,
            0.002,
        );
    }
}

#[test]
fn aset_comes_from_smoke_or_heat_and_goes_on_past_the_run() {
    let fds = thickening().slice(["TEMPERATURE", "C"], [4, 4], |[.., time]| 20.0 + time / 2.0);
    let script = format!(
        "{HALL}param limit = 0.23 /m\ntenability {{ extinction: limit }}\nspawn {{ at: (5, 2), goal: exit }}"
    );
    let folder = fds.beside(&script, "");
    for (limit, aset) in [(0.23, 23.0), (0.9, 50.0)] {
        let told = folder
            .throng(&format!(
                "run s.throng -o out --no-record --set limit={limit}"
            ))
            .ends(0);
        assert!(
            told.err.is_empty() && told.out.contains("no CO, CO2 or O2"),
            "{}{}",
            told.out,
            told.err
        );
        let summary = folder.json("out/summary.json");
        let margin = aset - summary["evacuation_time"].as_f64().unwrap();
        assert_near(summary["min_margin"].as_f64().unwrap(), margin, 0.005);
    }
}

#[test]
fn a_bundle_is_small_and_can_be_set_without_the_slice_files() {
    let fds = Fds::new(even(0.0, 100.0, 20))
        .mesh([even(0.0, 12.0, 24), even(0.0, 4.0, 8), even(0.0, 6.0, 60)])
        .slice(EXTINCTION, [0, 60], |[x, _, _, time]| x + time);
    let folder = fds.beside(
        &format!("param east = 0 m\nparam head = 2 m\n{HALL}"),
        "offset: (east, 0), height: head",
    );
    folder.throng("compile s.throng -o s.bundle").ends(0);
    assert!(folder.read("s.bundle").len() < fds.slices[0].1.len() / 20);
    std::fs::remove_dir_all(folder.path("fire")).unwrap();
    assert_reads(&folder, "s.bundle --at 3,2 --time 12", "extinction", 15.0);
    folder
        .throng("compile s.bundle -o moved.bundle --set east=-2m")
        .ends(0);
    assert_reads(
        &folder,
        "moved.bundle --at 3,2 --time 12",
        "extinction",
        17.0,
    );
    assert_reads(
        &folder,
        "moved.bundle --at 3,2 --time 12 --set east=-1m",
        "extinction",
        16.0,
    );
    let told = folder.throng("check s.bundle --set head=1m").ends(2).err;
    assert!(
        told.contains("only the slices that it was compiled with"),
        "{told}"
    );
}

#[test]
fn a_long_fire_is_thinned_to_a_bounded_layer() {
    let size_with = |frames: usize| {
        let fds = Fds::new(even(0.0, frames as f64, frames))
            .mesh([even(0.0, 10.0, 2), even(0.0, 4.0, 1), even(0.0, 4.0, 2)])
            .slice(EXTINCTION, [1, 1], |[.., time]| {
                1000.0 * time / frames as f64
            });
        let folder = fds.beside(HALL, "");
        let told = folder.throng("compile s.throng -o s.bundle").ends(0).err;
        assert!(
            told.contains(&format!("one frame in {} is kept", frames / 2000)),
            "{told}"
        );
        assert_reads(
            &folder,
            "s.bundle --at 3,2 --time 1001",
            "extinction",
            1001e3 / frames as f64,
        );
        folder.read("s.bundle").len() as f64
    };
    assert_near(size_with(40_000), size_with(4000), 0.2);
}

#[test]
fn the_cache_and_a_study_notice_new_results() {
    let folder = thickening().beside(&format!("{HALL}spawn {{ at: (5, 2), goal: exit }}"), "");
    folder.write("study.yaml", "scenario: s.throng\nseeds: 2\n");
    let study = || {
        let output = folder
            .command("study study.yaml -o out")
            .env("THRONG_CACHE", folder.path("cache"))
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert!(study().contains("ASET 23.0 s"));
    assert!(study().contains("2 of 2 runs were done already"));
    Fds::over_hall()
        .slice(EXTINCTION, [4, 4], |[.., time]| time / 200.0)
        .write_to(&folder);
    let told = study();
    assert!(
        told.contains("changed: `fire/m_0.sf`") && told.contains("ASET 46.0 s"),
        "{told}"
    );
}

#[test]
fn each_fault_of_the_results_gets_its_message() {
    let says = |fds: &Fds, script: &str, keys: &str, status: i32, words: &str| {
        let told = fds
            .beside(script, keys)
            .throng("run s.throng -o out --no-record")
            .ends(status)
            .err;
        assert!(told.contains(words), "{words}: {told}");
    };
    let edited = |edit: fn(&mut Fds)| {
        let mut fds = thickening();
        edit(&mut fds);
        fds
    };
    const FRAME: usize = 20 + 4 * 21 * 9;
    let whole = thickening();
    says(
        &edited(|fds| fds.slices.clear()),
        HALL,
        "",
        2,
        "m_0.sf`: there is no such file",
    );
    says(
        &edited(|fds| fds.slices[0].1.truncate(100)),
        HALL,
        "",
        2,
        "ends within its header",
    );
    says(
        &edited(|fds| fds.slices[0].1.truncate(200)),
        HALL,
        "",
        2,
        "no whole frame",
    );
    says(
        &edited(|fds| fds.slices[0].1.truncate(146 + 3 * FRAME + 50)),
        HALL,
        "",
        0,
        "cut off within a frame, after 40 s",
    );
    says(
        &edited(|fds| fds.slices[0].1.truncate(146 + 3 * FRAME)),
        HALL,
        "",
        0,
        "ends at 40 s of the 100 s",
    );
    says(
        &edited(|fds| fds.slices[0].1[0] = 9),
        HALL,
        "",
        2,
        "not a slice file",
    );
    says(
        &edited(|fds| fds.slices[0].1[122] = 9),
        HALL,
        "",
        2,
        "different runs",
    );
    says(
        &edited(|fds| fds.slices[0].1[146 + FRAME] = 9),
        HALL,
        "",
        2,
        "frame 2 is damaged",
    );
    says(
        &edited(|fds| fds.slices[0].1[162..166].fill(255)),
        HALL,
        "",
        2,
        "no number",
    );
    says(&edited(|fds| fds.smv.truncate(200)), HALL, "", 2, "m.smv:");
    says(
        &edited(|fds| fds.smv = "&HEAD CHID='m' /".into()),
        HALL,
        "",
        2,
        "lists no mesh",
    );
    says(
        &whole,
        HALL,
        "offset: (50, 0)",
        2,
        "cover no part of the plan",
    );
    says(&whole, HALL, "offset: (0, 0, 3)", 2, "at z = 5");
    says(
        &whole,
        HALL,
        "offset: (4, 0)",
        0,
        "do not cover 40% of `hall`",
    );
    says(
        &whole,
        HALL,
        "height: 1 m",
        0,
        "miss head height by 1 m on `hall`",
    );
    says(&whole, HALL, "co: 5 ppm", 2, "cannot be given together");
    says(
        &whole,
        &format!("{HALL}expect max_dose < 1"),
        "",
        0,
        "no slice of carbon monoxide",
    );
    let only = |quantity| Fds::over_hall().slice(quantity, [4, 4], |_| 20.0);
    says(
        &only(["VELOCITY", "m/s"]),
        HALL,
        "",
        2,
        "other quantities: `VELOCITY`",
    );
    says(
        &only(["TEMPERATURE", "C"]),
        HALL,
        "",
        0,
        "no slice of extinction or visibility",
    );
    let late =
        format!("{HALL}plan stay {{ wait 130 s; leave }}\nspawn {{ at: (2, 2), plan: stay }}");
    says(&whole, &late, "", 0, "outlasts the fire by 30.0 s");
    let clear = Fds::over_hall().slice(["SOOT EXTINCTION COEFFICIENT", "1/m"], [4, 4], |_| 0.01);
    let run = clear
        .beside(&late, "")
        .throng("run s.throng -o out --no-record");
    assert!(run.ends(0).out.contains("least margin: unknown"));
}

#[test]
fn damaged_results_never_crash_the_compiler_or_a_run() {
    let mut fds = Fds::new(vec![0.0, 0.2, 9.0]).mesh([
        even(0.0, 2.0, 3),
        even(0.0, 2.0, 2),
        even(0.0, 3.0, 2),
    ]);
    fds.smv += "OBST\n 1\n 0 0 0 0 0 0\n 1 2 0 2 0 2\n";
    fds.is_cell_centred = true;
    let fds = fds.slice(EXTINCTION, [0, 2], |[x, ..]| x);
    let script = "map m { walkable: rect(0, 0, 2, 2), cell: 0.25 m }\nsmoke fire { fds: \"m.smv\" }\nplan p { wait 1 s }\nspawn { at: (1, 1), plan: p }";
    let mut random = Random::new(19);
    let mut compiled = 0;
    for _ in 0..600 {
        let mut contents = [
            script.as_bytes().to_vec(),
            fds.smv.clone().into_bytes(),
            fds.slices[0].1.clone(),
        ];
        let mut below = |count: usize| random.between(0.0, count as f64) as usize;
        let bytes = &mut contents[1 + below(2)];
        let at = below(bytes.len());
        let words: [&[u8]; 6] = [b"0", b"-", b"9999999999", b"\n", b"e300", b"nan"];
        match below(4) {
            0 => bytes.truncate(at),
            1 => bytes[at] = below(256) as u8,
            2 => bytes[at] = b'0' + below(10) as u8,
            _ => drop(bytes.splice(at..at, words[below(6)].iter().copied())),
        }
        let files = ["s", "m.smv", "m_0.sf"].into_iter().zip(contents);
        let sources = SourceSet {
            files: files
                .map(|(path, bytes)| SourceFile {
                    path: path.into(),
                    bytes,
                })
                .collect(),
            settings: Vec::new(),
        };
        let compilation = throng_compiler::compile(&sources, "s", &[]);
        let Some(bundle) = compilation.bundle else {
            assert!(compilation.diagnostics.iter().any(|each| each.is_error()));
            continue;
        };
        let bundle = throng_bundle::Bundle::from_bytes(&bundle.to_bytes()).unwrap();
        let mut simulation =
            throng_runtime::Simulation::new(bundle.into(), Default::default()).unwrap();
        (0..4).for_each(|_| simulation.step());
        assert!(
            throng_record::Tally::new(&simulation)
                .margins(&simulation)
                .is_some()
        );
        compiled += 1;
    }
    assert!((100..500).contains(&compiled), "{compiled}");
}
