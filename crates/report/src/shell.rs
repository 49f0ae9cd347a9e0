//! Quotes the arguments of commands that are shown for the user to paste.

/// Quoted if need be, so that this system's shell takes it as one word.
pub fn shell_word(text: &str) -> String {
    if cfg!(windows) {
        windows_word(text)
    } else {
        posix_word(text)
    }
}

fn is_plain(text: &str, punctuation: &str) -> bool {
    let is_safe = |c: char| c.is_alphanumeric() || punctuation.contains(c);
    !text.is_empty() && text.chars().all(is_safe)
}

fn posix_word(text: &str) -> String {
    // `shlex` would also quote `door=1.5m`, which is safe anywhere but in the command's own place.
    if is_plain(text, "_-./=,:+") {
        return text.to_owned();
    }
    // No argument can hold a NUL, and that is all that `shlex` refuses.
    let text = text.replace('\0', "");
    shlex::try_quote(&text).unwrap_or_default().into_owned()
}

/// `cmd.exe` knows only double quotes. The backslashes before a quote must be doubled, or the
/// program would take them for an escape.
fn windows_word(text: &str) -> String {
    if is_plain(text, r"_-./\=:+") {
        return text.to_owned();
    }
    let part = |part: &str| {
        let backslashes = &part[part.trim_end_matches('\\').len()..];
        format!("\"{part}{backslashes}\"")
    };
    text.split('"').map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_posix_shell_takes_each_as_one_word() {
        assert_eq!(
            ["door=1.5m", "a b", "$(x)", "it's"].map(posix_word),
            ["door=1.5m", "'a b'", "'$(x)'", r#""it's""#]
        );
        for text in ["", "it's $5", "a\"b\\", "one\ntwo", "*!`"] {
            assert_eq!(shlex::split(&posix_word(text)).unwrap(), [text]);
        }
    }

    #[test]
    fn windows_gets_double_quotes() {
        assert_eq!(
            [r"demo\out", r"My plans\", r#"plan="a.dxf""#, ""].map(windows_word),
            [
                r"demo\out",
                r#""My plans\\""#,
                r#""plan=""a.dxf""""#,
                r#""""#
            ]
        );
    }
}
