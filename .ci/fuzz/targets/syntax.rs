//! The parser, and the formatter, whose output must parse and stay as it is.

#![no_main]

use throng_fuzz::{SCRIPT, read, seed};
use throng_syntax::format;

libfuzzer_sys::fuzz_target!(init: seed("syntax", &read(SCRIPT)), |text: &str| {
    // Decoding leaves only line feeds.
    if let Some(Ok(once)) = (!text.contains('\r')).then(|| format(0, text)) {
        assert_eq!(format(0, &once).ok(), Some(once));
    }
});
