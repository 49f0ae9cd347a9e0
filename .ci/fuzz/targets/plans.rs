//! Every reader of a file that a script names, and `throng import`. The first byte picks one.

#![no_main]

use throng_fuzz::{compile, read, seed, sources, start};

const PICTURE: &[u8] = b"P2 3 3 255 255 255 255 255 0 255 255 255 255\n";
const DRAWING: &str = "0 SECTION 2 HEADER 9 $INSUNITS 70 6 0 ENDSEC 0 SECTION 2 BLOCKS 0 BLOCK 2 post 10 0 20 0 \
    0 CIRCLE 10 0 20 0 40 0.3 0 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES 0 LWPOLYLINE 8 walls 70 1 10 0 20 0 42 0.3 10 9 20 0 \
    10 9 20 9 0 INSERT 2 post 10 6 20 2 41 1 50 30 70 2 44 1 0 ARC 10 1 20 1 40 2 50 0 51 90 0 ELLIPSE 10 7 20 4 11 1 21 0 \
    40 0.5 0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 1 20 2 10 3 20 1 0 POLYLINE 0 VERTEX 10 1 20 1 \
    0 VERTEX 10 2 20 1 0 SEQEND 0 LINE 10 0 20 0 11 4 21 4 0 ENDSEC 0 EOF";
const VADERE: &str = r#"{"name":"a","scenario":{"attributesSimulation":{"finishTime":9},"topography":{"attributes":
    {"bounds":{"x":0,"y":0,"width":9,"height":9}},"obstacles":[{"shape":{"type":"POLYGON","points":[{"x":1,"y":1},{"x":2,"y":1},
    {"x":2,"y":2}]}}],"targets":[{"id":1,"shape":{"type":"CIRCLE","center":{"x":8,"y":8},"radius":1}}],"sources":[{"id":2,
    "targetIds":[1],"spawnNumber":3,"shape":{"type":"RECTANGLE","x":3,"y":3,"width":2,"height":2}}]}}}"#;
const JUPEDSIM: &str = r#"{"exits":{"e":{"coordinates":[[8,0],[9,0],[9,9]]}},"distributions":{"d":{"coordinates":
    [[1,1],[3,1],[3,3]],"parameters":{"number":3,"v0":1.2}}},"journeys":[{"id":"j","stages":["d","e"]}]}"#;
const POLYGON: &[u8] =
    b"GEOMETRYCOLLECTION (POLYGON ((0 0, 9 0, 9 9, 0 9), (1 1, 2 1, 2 2)), MULTIPOLYGON (((5 5, 12 5, 9 8))))";

/// Without a map the compile ends before it bakes anything.
const SCRIPTS: [&str; 8] = [
    r#"let a = wkt("f")"#,
    r#"let a = dxf("f")"#,
    r#"let a = dxf("f", layer: "walls", thickness: 0.1)"#,
    r#"let a = grid("f", cell: 1)"#,
    r#"let a = image("f", pixel: 0.1)"#,
    r#"let a = ros("f")"#,
    r#"spawn { from: "f" }"#,
    "",
];

fn begin() {
    start();
    let (drawing, png) = (
        DRAWING.replace(' ', "\n"),
        read("examples/streets/walls.png"),
    );
    for (reader, bytes) in [
        (0, POLYGON),
        (1, drawing.as_bytes()),
        (2, drawing.as_bytes()),
        (3, b"type octile\nheight 2\nwidth 4\nmap\n....\n.@T.\n"),
        (4, PICTURE),
        (4, &png),
        (
            5,
            b"image: p\nresolution: 0.05\norigin: [-1, 2, 0.1]\nnegate: 0\nfree_thresh: 0.2\n",
        ),
        (6, b"Starts;;\nx (cm);\"y\";time\n1,5;2;0\n"),
        (7, VADERE.as_bytes()),
        (7, JUPEDSIM.as_bytes()),
    ] {
        seed("plans", &[&[reader], bytes].concat());
    }
}

libfuzzer_sys::fuzz_target!(init: begin(), |bytes: &[u8]| {
    let Some((&reader, bytes)) = bytes.split_first() else { return };
    let script = SCRIPTS[usize::from(reader) % SCRIPTS.len()];
    let files = [("s", script.as_bytes()), ("f", bytes), ("p", PICTURE), ("geometry.wkt", POLYGON)];
    match script {
        "" => drop(throng_compiler::import(&sources(&files), "f")),
        _ => drop(compile(&files)),
    }
});
