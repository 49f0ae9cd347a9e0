//! The readers of FDS results, and a run in their smoke. The input is a `.smv` file, a zero byte, and a slice file.

#![no_main]

use throng_fuzz::{compile, seed, start, step};

const SCRIPT: &str = r#"map m { walkable: rect(0, 0, 2, 2), cell: 0.25 m }
    smoke fire { fds: "m.smv" }
    plan p { wait 9 s }
    spawn { at: (1, 1), plan: p }"#;
const MESH: &str = "TIMES\n 0 2\nGRID m\n 2 1 2 0\nTRNX\n 0\n 0 0\n 1 0.5\n 2 2\nTRNY\n 1\n skipped\n 0 0\n 1 2\n\
    TRNZ\n 0\n 0 0\n 1 1.5\n 2 3\nOBST\n 1\n 0 0.5 0 2 0 3\n 0 1 0 1 0 2\n";

fn record(content: &[u8]) -> Vec<u8> {
    let length = (content.len() as u32).to_le_bytes();
    [&length, content, &length].concat()
}

fn begin() {
    start();
    let mut slice = record(&[b' '; 30]).repeat(3);
    slice.extend(record(
        [0, 2, 0, 1, 1, 2].map(i32::to_le_bytes).as_flattened(),
    ));
    for time in [0f32, 0.5, 2.0] {
        slice.extend(record(&time.to_le_bytes()));
        slice.extend(record(&time.to_le_bytes().repeat(12)));
    }
    for (keyword, quantity, unit) in [
        ("SLCF", "SOOT EXTINCTION COEFFICIENT", "1/m"),
        ("SLCC", "SOOT VISIBILITY", "m"),
        ("SLCC", "TEMPERATURE", "C"),
        ("SLCF", "CARBON MONOXIDE VOLUME FRACTION", "mol/mol"),
    ] {
        let smv = format!("{MESH}{keyword} 1 & 0 2 0 1 1 2\n f\n {quantity}\n q\n {unit}\n\0");
        seed("fds", &[smv.as_bytes(), &slice].concat());
    }
}

libfuzzer_sys::fuzz_target!(init: begin(), |bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let smv = parts.next().unwrap_or_default();
    let slice = parts.next().unwrap_or_default();
    if let Some(bundle) = compile(&[("s", SCRIPT.as_bytes()), ("m.smv", smv), ("f", slice)]) {
        step(bundle);
    }
});
