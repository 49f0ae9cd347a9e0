//! Decodes text as editors and spreadsheets save it.

use super::Fault;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Decoded {
    /// With `\n` for every kind of line break.
    pub text: String,
    /// Nothing in the file marked its encoding, and it was not UTF-8.
    pub guessed: bool,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded, Fault> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(512)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let many = bytes.len().min(512) / 4;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match (zeros(0), zeros(1)) {
        (even, odd) if odd > many && even < odd / 4 + 1 => (UTF_16LE, 0),
        (even, odd) if even > many && odd < even / 4 + 1 => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if malformed || text.contains('\0') {
        return Err(Fault::new(
            "it is not a text file",
            "save it as plain text in UTF-8",
        ));
    }
    // DOS ends a file with Ctrl-Z, and Windows programs that add a CR to a CRLF leave two.
    let text = text
        .trim_end_matches('\u{1a}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    Ok(Decoded {
        text,
        guessed: encoding == WINDOWS_1252,
    })
}
