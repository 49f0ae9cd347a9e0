//! Converts between the editor's `file:` URIs and paths.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b':');

/// How paths are spelled. It is a value, so that both spellings are tested on any system.
#[derive(Clone, Copy, PartialEq)]
enum System {
    Unix,
    Windows,
}

const THIS_SYSTEM: System = if cfg!(windows) {
    System::Windows
} else {
    System::Unix
};

/// A URI of another scheme, such as that of a text which has never been saved, is kept as a name.
pub(super) fn path_of(uri: &str) -> PathBuf {
    to_path(uri, THIS_SYSTEM).into()
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    to_uri(&path.to_string_lossy(), THIS_SYSTEM).parse().ok()
}

/// Whether two tidy paths name one file. On Windows, capitals do not count.
pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    let folded = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
    a == b || (THIS_SYSTEM == System::Windows && folded(a) == folded(b))
}

fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

fn to_path(uri: &str, system: System) -> String {
    let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let Some(rest) = uri.strip_prefix("file:").map(decode) else {
        return decode(uri);
    };
    // What is left starts with `//` only if it names another machine.
    let path = match rest.strip_prefix("//") {
        Some(local) if local.starts_with('/') || starts_with_drive(local) => local,
        Some(local) if local.starts_with("localhost/") => &local["localhost".len()..],
        _ => &rest,
    };
    if system == System::Unix {
        return path.to_owned();
    }
    let on_drive = path
        .strip_prefix('/')
        .filter(|rest| starts_with_drive(rest));
    let mut path = on_drive.unwrap_or(path).replace('/', r"\");
    if starts_with_drive(&path) {
        path[..1].make_ascii_uppercase();
    }
    path
}

fn to_uri(path: &str, system: System) -> String {
    let path = match system {
        System::Unix => path.to_owned(),
        System::Windows => path.replace('\\', "/"),
    };
    match path.strip_prefix("//") {
        Some(share) => format!("file://{}", utf8_percent_encode(share, ESCAPED)),
        None => {
            let local = path.trim_start_matches('/');
            format!("file:///{}", utf8_percent_encode(local, ESCAPED))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::System::{Unix, Windows};
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        for (system, path, uri) in [
            (Unix, "/für alle/a#1", "file:///f%C3%BCr%20alle/a%231"),
            (Unix, r"/a\b%", "file:///a%5Cb%25"),
            (Windows, r"C:\My plans\a", "file:///C:/My%20plans/a"),
            (Windows, r"\\server\share\a", "file://server/share/a"),
            (Windows, r"\\wsl$\Debian\a", "file://wsl%24/Debian/a"),
        ] {
            assert_eq!(to_uri(path, system), uri);
            assert_eq!(to_path(uri, system), path);
            assert!(uri.parse::<Uri>().is_ok(), "{uri}");
        }
    }

    #[test]
    fn every_spelling_of_a_uri_gives_one_path() {
        for uri in [
            "file:///c%3A/plans/a",
            "file:///C:/plans/a",
            "file:/c:/plans/a",
            "file://c:/plans/a",
            "file://localhost/C:/plans/a",
        ] {
            assert_eq!(to_path(uri, Windows), r"C:\plans\a", "{uri}");
        }
        assert_eq!(to_path("file:////server/a", Windows), r"\\server\a");
        for uri in ["file:///a", "file:/a", "file://localhost/a"] {
            assert_eq!(to_path(uri, Unix), "/a", "{uri}");
        }
        assert_eq!(to_path("untitled:Untitled-1", Unix), "untitled:Untitled-1");
    }
}
