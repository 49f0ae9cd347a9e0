//! DXF drawings, ROS maps, and images with strokes that are no walls.

use crate::support::Folder;
use std::f64::consts::PI;

/// A drawing from tags written as `code value`, with commas between.
pub(crate) fn drawing(units: u32, blocks: &str, entities: &str) -> String {
    let tags = format!(
        "0 SECTION, 2 HEADER, 9 $INSUNITS, 70 {units}, 0 ENDSEC, 0 SECTION, 2 BLOCKS, {blocks}, 0 ENDSEC, 0 SECTION, 2 ENTITIES, {entities}, 0 ENDSEC, 0 EOF"
    );
    tags.split(',')
        .filter_map(|tag| tag.trim().split_once(' '))
        .map(|(code, value)| format!("{code:>3}\n{value}\n"))
        .collect()
}

pub(crate) const HALL: &str =
    "0 LWPOLYLINE, 8 Floor, 70 1, 10 0, 20 0, 10 100, 20 0, 10 100, 20 60, 10 0, 20 60";

fn with(file: &str, content: impl AsRef<[u8]>, region: &str) -> Folder {
    let folder = Folder::with(format!("map m {{ walkable: {region}, cell: 0.5 m }}"));
    folder.write(file, content);
    folder
}

fn area(folder: &Folder) -> f64 {
    let listing = folder.throng("inspect s.throng").ends(0).out;
    listing
        .split(" m2")
        .next()
        .unwrap()
        .rsplit(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

fn walkable(folder: &Folder, point: [f64; 2]) -> bool {
    folder.probe("s.throng", point)["walkable"] == true
}

#[test]
fn each_kind_of_entity_encloses_its_area() {
    let line =
        |[x0, y0, x1, y1]: [u32; 4]| format!("0 LINE, 8 Floor, 10 {x0}, 20 {y0}, 11 {x1}, 21 {y1}");
    let scattered = [
        [0, 0, 100, 0],
        [0, 60, 0, 0],
        [0, 0, 100, 0],
        [0, 60, 100, 60],
    ]
    .map(line)
    .join(",");
    let quarter = "0 SPLINE, 8 Floor, 71 2, 40 0, 40 0, 40 0, 40 1, 40 1, 40 1, 41 1, 41 0.70710678, 41 1, 10 20, 20 0, 10 20, 20 20, 10 0, 20 20";
    for (entities, expected) in [
        (HALL.to_owned(), 6000.0),
        (HALL.replace("10 100, 20 0,", "10 100, 20 0, 42 1,"), 6000.0 + PI * 450.0),
        (HALL.replace("10 100, 20 0,", "10 100, 20 0, 42 -0.41421356,"), 6000.0 - 1800.0 * (PI / 4.0 - 0.5)),
        (format!("{scattered}, 0 ARC, 8 Floor, 10 100, 20 30, 40 30, 50 270, 51 90"), 6000.0 + PI * 450.0),
        (
            format!("{HALL}, 0 CIRCLE, 8 floor, 10 50, 20 30, 40 20, 0 CIRCLE, 8 Floor, 10 50, 20 30, 40 10, {HALL}"),
            6000.0 - PI * 300.0,
        ),
        (
            format!("{HALL}, 0 CIRCLE, 8 Floor, 10 100, 20 30, 40 20, 0 CIRCLE, 8 Other, 10 9, 20 9, 40 5"),
            6000.0 + PI * 200.0,
        ),
        ("0 ELLIPSE, 8 Floor, 10 0, 20 0, 11 30, 21 40, 40 0.5".to_owned(), PI * 1250.0),
        (format!("{quarter}, {}, {}", line([0, 20, 0, 0]), line([0, 0, 20, 0])), PI * 100.0),
        (
            "0 POLYLINE, 8 Floor, 70 1, 0 VERTEX, 10 0, 20 0, 0 VERTEX, 10 80, 20 0, 0 VERTEX, 10 0, 20 50, 0 SEQEND"
                .to_owned(),
            2000.0,
        ),
    ] {
        let found = area(&with("p.dxf", drawing(6, "", &entities), "dxf(\"p.dxf\", layer: \"floor\")"));
        assert!((found - expected).abs() < 1.5, "{found} for {expected}: {entities}");
    }
}

#[test]
fn the_drawings_unit_counts_unless_another_is_given() {
    for (units, option, metres) in [
        (2, "", 0.3048),
        (14, "", 0.1),
        (0, "", 1.0),
        (4, ", unit: 50 cm", 0.5),
    ] {
        let found = area(&with(
            "p.dxf",
            drawing(units, "", HALL),
            &format!("dxf(\"p.dxf\"{option})"),
        ));
        assert!(
            (found - 6000.0 * metres * metres).abs() < 0.6,
            "{found} in unit {units}"
        );
    }
}

#[test]
fn blocks_are_moved_turned_scaled_mirrored_nested_and_repeated() {
    let blocks = "0 BLOCK, 2 Desk, 10 1, 20 1, 0 LWPOLYLINE, 8 0, 70 1, 10 1, 20 1, 10 5, 20 1, 10 5, 20 2, 10 1, 20 2, 0 ENDBLK,
        0 BLOCK, 2 Row, 10 0, 20 0, 0 INSERT, 8 0, 2 DESK, 10 0, 20 0, 70 3, 44 10, 0 ENDBLK";
    let inserts =
        "0 INSERT, 8 Things, 2 Desk, 10 10, 20 10, 41 2, 42 3, 50 90, 0 INSERT, 8 Things, 2 Row, 10 50, 20 40,
        0 INSERT, 8 Things, 2 Desk, 10 -30, 20 20, 230 -1, 0 INSERT, 8 Things, 67 1, 2 Desk, 10 80, 20 10";
    let folder = with(
        "p.dxf",
        drawing(6, blocks, &format!("{HALL}, {inserts}")),
        "dxf(\"p.dxf\", layer: \"Floor\") - dxf(\"p.dxf\", layer: \"Things\")",
    );
    assert_eq!(area(&folder), 6000.0 - 24.0 - 12.0 - 4.0);
    assert!(
        [[8.0, 17.0], [73.0, 40.5], [27.0, 20.5]]
            .into_iter()
            .all(|p| !walkable(&folder, p))
    );
}

#[test]
fn a_layer_of_lines_makes_walls() {
    let walls = "0 LINE, 8 Walls, 10 50, 20 0, 11 50, 21 29, 0 LWPOLYLINE, 8 Walls, 10 50, 20 31, 10 50, 20 50, 10 70, 20 50";
    let text = drawing(6, "", &format!("{HALL}, {walls}"));
    let folder = with(
        "p.dxf",
        &text,
        "dxf(\"p.dxf\", layer: \"Floor\") - dxf(\"p.dxf\", layer: \"Walls\", thickness: 1 m)",
    );
    assert!(
        (area(&folder) - (6000.0 - 29.5 - 40.0)).abs() < 0.6 && walkable(&folder, [50.0, 30.0])
    );
    let message = with("p.dxf", &text, "dxf(\"p.dxf\", layer: \"Walls\")")
        .throng("check s.throng")
        .ends(2)
        .err;
    assert!(
        message.contains("enclose nothing") && message.contains("thickness"),
        "{message}"
    );
}

#[test]
fn faults_in_a_drawing_are_named() {
    let good = drawing(
        6,
        "",
        &format!("{HALL}, 0 CIRCLE, 8 Säulen, 10 5, 20 5, 40 1, 0 HATCH, 8 Fill"),
    );
    let endless = "0 BLOCK, 2 A, 0 INSERT, 2 A, 0 ENDBLK";
    let vast = "0 BLOCK, 2 A, 0 INSERT, 2 B, 70 30000, 71 30000, 0 ENDBLK, 0 BLOCK, 2 B, 0 ENDBLK";
    for (content, layer, said) in [
        (
            good.clone(),
            "Flor",
            "the layers with lines are `Floor`, `Säulen`; did you mean `Floor`?",
        ),
        (good.clone(), "Fill", "has no lines, only `HATCH`"),
        (good.replace("\n100\n", "\n1o0\n"), "Floor", "p.dxf:32"),
        (good[..good.len() / 2].to_owned(), "Floor", "cut off"),
        (
            drawing(6, endless, "0 INSERT, 2 A"),
            "Floor",
            "holds itself",
        ),
        (
            drawing(6, vast, "0 INSERT, 2 A"),
            "Floor",
            "more than 5000000 entities",
        ),
        (
            drawing(6, "", "0 INSERT, 2 Gone"),
            "Floor",
            "block `Gone` is not in the drawing",
        ),
        ("AC1027\0\0".to_owned(), "Floor", "a DWG drawing"),
        (
            "POLYGON ((0 0, 1 1))".to_owned(),
            "Floor",
            "not a DXF drawing",
        ),
    ] {
        let message = with(
            "p.dxf",
            content,
            &format!("dxf(\"p.dxf\", layer: \"{layer}\")"),
        )
        .throng("check s.throng")
        .ends(2)
        .err;
        assert!(message.contains(said), "{message}");
    }
}

#[test]
fn a_ros_map_is_its_free_pixels_at_its_origin() {
    let map = |rest: &str| {
        let folder = with(
            "maps/m.yaml",
            format!("image: m.pgm\nresolution: 10\n{rest}"),
            "ros(\"maps/m.yaml\")",
        );
        folder.write("maps/m.pgm", "P2 3 2 255\n254 205 0\n254 254 0\n");
        folder
    };
    let plain = map("origin: [-5, 100, 0]\nnegate: 0\nfree_thresh: 0.196");
    assert!(
        area(&plain) == 300.0
            && walkable(&plain, [10.0, 105.0])
            && !walkable(&plain, [10.0, 115.0])
    );
    assert_eq!(
        [area(&map("free_thresh: 0.25")), area(&map("negate: 1"))],
        [400.0, 200.0]
    );
    assert!(walkable(&map("origin: [0, 0, 1.5707963]"), [-5.0, 15.0]));
    let message = map("origin: here").throng("check s.throng").ends(2).err;
    assert!(
        message.contains("m.yaml:3") && message.contains("`origin` cannot be here"),
        "{message}"
    );
}

#[test]
fn thin_strokes_go_and_walls_at_any_angle_stay() {
    // A wall of four pixels, a slanted one as thick, a stroke of two, and a light grey block.
    let picture = image::GrayImage::from_fn(120, 60, |x, y| match (x, y) {
        (20..24, _) | (40..42, _) => [0].into(),
        _ if (50..56).contains(&(x.wrapping_sub(y))) => [0].into(),
        (110.., ..10) => [200].into(),
        _ => [255].into(),
    });
    let folder = |options: &str| {
        let folder = with(
            "unused",
            "",
            &format!("image(\"p.png\", pixel: 1 m{options})"),
        );
        picture.save(folder.path("p.png")).unwrap();
        folder
    };
    let all = 120.0 * 60.0 - 12.0 * 60.0;
    assert_eq!(
        [area(&folder("")), area(&folder(", threshold: 90%"))],
        [all, all - 100.0]
    );
    // The slanted wall's tip at the picture's edge is thinner than the wall.
    assert!((area(&folder(", min_wall: 2 m")) - all).abs() <= 1.0);
    assert!((area(&folder(", min_wall: 3 m")) - (all + 120.0)).abs() <= 2.0);
}
