//! A script, from its bytes to some steps. What compiles must also load.

#![no_main]

use throng_bundle::Bundle;
use throng_fuzz::{SCRIPT, compile, read, seed, start, step};

fn begin() {
    start();
    seed("script", &read(SCRIPT));
}

libfuzzer_sys::fuzz_target!(init: begin(), |bytes: &[u8]| {
    if let Some(bundle) = compile(&[("s", bytes)]) {
        step(Bundle::from_bytes(&bundle.to_bytes()).unwrap());
    }
});
