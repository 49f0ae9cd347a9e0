//! Files as people save them: each gives the clean file's result, or a message that names the cause.

use crate::ROOM;
use crate::support::Folder;
use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ]
}

/// Every version of `file` gives the same trajectories.
fn assert_same_run(script: &str, file: &str, versions: impl IntoIterator<Item = Vec<u8>>) {
    let folder = Folder::with(script);
    let mut first = None;
    for version in versions {
        folder.write(file, &version);
        folder.throng("run s.throng -o out --export csv").ends(0);
        let rows = folder.text("out/trajectories.csv");
        assert!(
            rows.len() > 500 && rows == *first.get_or_insert(rows.clone()),
            "{}",
            String::from_utf8_lossy(&version)
        );
    }
}

fn assert_refused(script: &str, file: &str, cases: &[(&str, &[&str])]) {
    let folder = Folder::with(script);
    for (content, parts) in cases {
        folder.write(file, content);
        let error = folder.throng("check s.throng").ends(2).err;
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn scripts() {
    let clean = format!(
        "scenario \"Café\" {{ seed: 2 }}\n{ROOM}spawn {{ count: 3, area: room, goal: exit }} # 3 m²\n"
    );
    let typed = [
        clean.replace(' ', "\u{a0}"),
        clean.replace(' ', "\t"),
        clean.replace("\"Café\"", "“Café”"),
    ];
    let latin: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    assert_same_run(
        "",
        "s.throng",
        encodings(&clean)
            .into_iter()
            .chain(typed.map(String::into_bytes))
            .chain([latin]),
    );
}

#[test]
fn tables() {
    let script = format!("{ROOM}spawn {{ from: \"p.csv\", goal: exit }}");
    let others = [
        "1.5,2,0\n3,4.25,1.5",
        "X;Y;Time\n1,5;2;0\n3;4,25;1,5\n",
        "sep=;\nStart positions;;\n\nx (m);y (m);time (s);\n1.5;2;0;\n;;\n3;4.25;1.5;\n",
        "\"id\",\"x\",\"y\",\"t\",\"note\"\n1,\"1,5\",2,0,\"a, b\"\n2, 3 , 4.25,1.5,\n",
        "x,y,time,note\n1.5,2,0,\"two \"\"long\"\"\nlines\"\n3,4.25,1.5,6\" wide\n",
        "x\ty\ttime\n1.5\t2\t0\n3\t4.25\t1.5\n",
        "# x/cm y/cm t/ms\n150  200 0\n300 425 1500\n",
    ];
    assert_same_run(
        &script,
        "p.csv",
        encodings("x,y,time\n1.5,2,0\n3,4.25,1.5\n")
            .into_iter()
            .chain(others.map(Vec::from)),
    );
    assert_refused(
        &script,
        "p.csv",
        &[
            ("x,y\n1,2\n3,abc\n", &["p.csv:3", "`abc`, is not a number"]),
            ("x,y\n1,5,2,5\n", &["p.csv:2", "4 fields", "decimals"]),
            ("x,y\n1,NaN\n", &["p.csv:2", "not a number"]),
            ("x,y\n1,1\n50,2\n", &["p.csv:3", "not on the walkable area"]),
            (
                "id,east,north\n1,2,3\n",
                &["p.csv:1", "no columns `x` and `y`"],
            ),
            ("x,y\n", &["no rows"]),
            (
                "x (mm);y (mm)\n2.500;3.500\n",
                &["p.csv:2", "thousands or decimals"],
            ),
            ("x;y\n2,5;1.250\n", &["`1.250` may mark thousands"]),
        ],
    );
}

#[test]
fn a_tables_name_changes_nothing_and_a_column_that_is_passed_over_is_told() {
    let folder = Folder::with("");
    folder.write("sub/q.csv", "id;x;y;Zeit\n1;2,5;3;0\n2;4;5;60\n");
    let summaries = ["sub/q.csv", ".\\sub\\q.csv"].map(|path| {
        folder.write(
            "s.throng",
            format!("{ROOM}spawn {{ from: \"{path}\", goal: exit }}"),
        );
        let warning = folder.throng("run s.throng -o out --no-record").ends(0).err;
        assert!(
            warning.contains("the column `Zeit` is not used") && warning.contains("q.csv:1"),
            "{warning}"
        );
        folder.text("out/summary.json")
    });
    assert_eq!(summaries[0], summaries[1]);
}

#[test]
fn a_guessed_encoding_is_told_once_for_a_file() {
    let spawn = "spawn { from: \"p.csv\", goal: exit }\n";
    let folder = Folder::with(format!("{ROOM}{spawn}{spawn}"));
    folder.write("p.csv", b"x,y,name\n1,1,M\xfcller\n");
    let told = folder.throng("check s.throng").ends(0).err;
    assert_eq!(
        (
            told.matches("Windows-1252").count(),
            told.contains("1,1,Müller")
        ),
        (1, true),
        "{told}"
    );
}

#[test]
fn well_known_text() {
    let script = "map m { walkable: wkt(\"p.wkt\") }\ngoal g { area: rect(9, 0, 10, 6) }\nspawn { at: [(1, 2.5)], goal: g }";
    let clean = "POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0),\n(4 2, 5 2, 5 4, 4 4, 4 2))\n";
    let others = [
        "SRID=25832;polygon z((0 0 1,0 6 1,10 6 1,1e1 0 1),(4 2 1,4 4 1,5 4 1,5 2 1))".to_owned(),
        format!("GEOMETRYCOLLECTION (GEOMETRYCOLLECTION ({clean}), POLYGON EMPTY)"),
        // Pieces that touch and overlap, and a sliver.
        "MULTIPOLYGON (((0 0, 4 0, 4 6, 0 6)), ((5 0, 10 0, 10 6, 5 6)), ((3 0, 6 0, 6 2, 3 2)), ((4 4, 5 4, 5 6, 4 6)), ((1 1, 2 2, 1 1)))"
            .to_owned(),
    ];
    assert_same_run(
        script,
        "p.wkt",
        encodings(clean)
            .into_iter()
            .chain(others.map(String::into_bytes)),
    );
    assert_refused(
        script,
        "p.wkt",
        &[
            (
                "POLYGON ((0 0, 10 0,\n10 six, 0 0))",
                &["p.wkt:2:4", "found `six`", "s.throng:1"],
            ),
            ("POLYGON ((0 0, 10 0, 10 6", &["the file ends"]),
            ("LINESTRING (0 0, 1 1)", &["only areas"]),
            ("POLYGON ((0 0, inf 0, 1 1))", &["expected a coordinate"]),
            ("", &["no polygon"]),
            (&"GEOMETRYCOLLECTION(".repeat(50_000), &["nest more than"]),
        ],
    );
}

#[test]
fn grid_maps() {
    let script = "map m { walkable: grid(\"p.map\", cell: 2 m) }\ngoal g { area: rect(6, 0, 8, 2) }\nspawn { at: [(1, 1)], goal: g }";
    let clean = "type octile\nheight 2\nwidth 4\nmap\n....\n.@T.\n";
    assert_same_run(
        script,
        "p.map",
        encodings(clean)
            .into_iter()
            .chain(["....\n.##.  \n\n".into(), clean.to_uppercase().into()]),
    );
    let folder = Folder::with(script);
    folder.write("p.map", clean);
    assert_eq!(
        [[3.0, 1.0], [3.0, 3.0]].map(|p| folder.probe("s.throng", p)["walkable"].clone()),
        [false, true]
    );
    assert_refused(
        script,
        "p.map",
        &[
            ("width 4\nmap\n....\n...\n", &["p.map:4", "3 cells"]),
            ("height 3\nmap\n....\n", &["has 1 rows"]),
            ("..x.\n", &["`x`"]),
        ],
    );
}

/// 8 by 4 m at 10 cm: a black block in the upper left, and a red one in the lower right.
fn drawing(paper: [u8; 4]) -> DynamicImage {
    let pixel = |x, y| match (x / 8, y / 8) {
        (1..3, 0..2) => Rgba([0, 0, 0, 255]),
        (8.., 3..) => Rgba([255, 0, 0, 255]),
        _ => Rgba(paper),
    };
    RgbaImage::from_fn(80, 40, pixel).into()
}

fn encoded(image: DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn images() {
    let white = drawing([255; 4]);
    let grey = white.to_luma8();
    let mut palette = Vec::new();
    let mut encoder = png::Encoder::new(&mut palette, 80, 40);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(&[255, 255, 255, 0, 0, 0][..]);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(
            &grey
                .iter()
                .map(|&value| u8::from(value < 128))
                .collect::<Vec<_>>(),
        )
        .unwrap();
    let versions = [
        encoded(white.clone(), ImageFormat::Png),
        encoded(drawing([0; 4]), ImageFormat::Png),
        encoded(white.to_luma16().into(), ImageFormat::Png),
        encoded(white.to_rgba16().into(), ImageFormat::Png),
        palette,
        encoded(white.to_rgb8().into(), ImageFormat::Bmp),
        encoded(white.to_rgb8().into(), ImageFormat::Jpeg),
        [&b"P5\n# a comment\n80 40\n255\n"[..], &grey].concat(),
    ];
    let script = "map m { walkable: image(\"p.png\", pixel: 10 cm, origin: (100, 50)) }
                  goal g { area: rect(107, 53, 108, 54) }\nspawn { at: [(100.4, 53.5)], goal: g }";
    assert_same_run(script, "p.png", versions.clone());

    let folder = Folder::with(
        "map m { walkable: rect(0, 0, 8, 4) }\ngoal g { area: image(\"p.png\", pixel: 0.1, color: \"#f00\") }",
    );
    for version in [&versions[0], &versions[6]] {
        folder.write("p.png", version);
        let distance = folder.probe("s.throng", [1.4, 0.5])["distance"]["g"]
            .as_f64()
            .unwrap();
        assert!((distance - 5.0).abs() < 0.11, "{distance}");
    }
    for (bytes, message) in [
        (&versions[2][..], "no pixel has this colour"),
        (&versions[0][..60], "damaged or incomplete"),
        (b"GIF89a", "not a PNG, JPEG, PGM or BMP"),
        (b"P5 60000 60000 255 ", "60000 x 60000 pixels"),
    ] {
        folder.write("p.png", bytes);
        assert!(
            folder
                .throng("check s.throng")
                .ends(2)
                .err
                .contains(message),
            "{message}"
        );
    }
}

#[test]
fn parameter_files() {
    let folder = Folder::with(format!(
        "param n = 1\nparam wait = 1 s\n{ROOM}spawn {{ count: n, area: room, delay: wait, goal: exit }}"
    ));
    for version in encodings("# a trial\nn: 4\nwait: 2 min\n") {
        folder.write("p.yaml", version);
        assert!(
            folder
                .throng("run s.throng -o out --no-record --params p.yaml")
                .ends(0)
                .out
                .contains("All 4 people left in 2 min")
        );
    }
    for (content, parts) in [
        ("n: 4\nwiat: 3\n", ["p.yaml:2", "did you mean `wait`"]),
        ("n: 4\n\nwait: 3 m\n", ["p.yaml:3", "needs a time"]),
        ("n: 4\nwait: [1\n", ["p.yaml:", "not valid YAML"]),
        ("n: 4\nwait:\n", ["p.yaml:2", "no simple value"]),
    ] {
        folder.write("p.yaml", content);
        let error = folder.throng("check s.throng --params p.yaml").ends(2).err;
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    }
}
