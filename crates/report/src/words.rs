//! Numbers and times as people read them.

use crate::shell::shell_word;

/// With commas between the thousands.
pub(crate) fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

pub fn counted(count: u64, one: &str, several: &str) -> String {
    format!(
        "{} {}",
        grouped(count),
        if count == 1 { one } else { several }
    )
}

/// To three digits, or to the unit if it is larger.
pub(crate) fn number(value: f64) -> String {
    if value.abs() >= 1000.0 {
        return format!(
            "{}{}",
            if value < 0.0 { "-" } else { "" },
            grouped(value.abs().round() as u64)
        );
    }
    let decimals = if value == 0.0 {
        0.0
    } else {
        (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0)
    };
    let scale = 10f64.powf(decimals);
    ((value * scale).round() / scale + 0.0).to_string()
}

/// With so many decimals, so that a column of them lines up.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let is_negative = value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit));
    let sign = if is_negative { "-" } else { "" };
    let whole = whole.parse().map_or(whole.to_owned(), grouped);
    format!("{sign}{whole}{fraction}")
}

/// Such as "a, b and c". A long list ends with how many more there are.
pub(crate) fn listed(items: &[impl AsRef<str>]) -> String {
    const MOST: usize = 8;
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        _ if items.len() > MOST => {
            let more = items.len() - MOST + 2;
            format!("{} and {more} more", items[..MOST - 2].join(", "))
        }
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// A value with its SI unit, or a word for its absence.
pub(crate) fn quantity(value: Option<f64>, unit: &str) -> String {
    match (value, unit) {
        (None, _) => "unknown".to_owned(),
        (Some(value), "s") => format!("{} s", (value * 10.0).round() / 10.0),
        (Some(value), _) => format!("{} {}", number(value), unit.replace("m2", "m²"))
            .trim_end()
            .to_owned(),
    }
}

/// Such as "48.2 s", "1 min 33 s" or "2 h 5 min".
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    let (large, small) = match whole {
        0..60 => return quantity(Some(seconds), "s"),
        60..3600 => (format!("{} min", whole / 60), format!("{} s", whole % 60)),
        _ => (
            format!("{} h", (whole + 30) / 3600),
            format!("{} min", (whole + 30) / 60 % 60),
        ),
    };
    if small.starts_with("0 ") {
        large
    } else {
        format!("{large} {small}")
    }
}

/// A [`duration`] to the second, unless it is very short.
pub(crate) fn rounded_duration(seconds: f64) -> String {
    duration(if seconds < 2.0 {
        seconds
    } else {
        seconds.round()
    })
}

/// With no line break between a number and its unit, or within a duration.
pub(crate) fn unbroken(text: &str) -> String {
    let is_number = |word: &str| word.ends_with(|c: char| c.is_ascii_digit());
    let is_unit = |word: &str| matches!(word.trim_end_matches([',', '.', ';']), "s" | "min" | "h");
    let mut joined = String::new();
    let mut before = "";
    for word in text.split(' ') {
        let is_bound =
            is_number(before) && is_unit(word) || matches!(before, "min" | "h") && is_number(word);
        if !joined.is_empty() {
            joined.push(if is_bound { '\u{a0}' } else { ' ' });
        }
        joined += word;
        before = word;
    }
    joined
}

/// Such as "08:01:30", from the seconds since a midnight.
pub(crate) fn time_of_day(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!(
        "{:02}:{:02}:{:02}",
        whole / 3600 % 24,
        whole / 60 % 60,
        whole % 60
    )
}

/// A time of the run: by the clock if the scenario `starts` at a time of day, and else in seconds.
pub(crate) fn moment(starts: Option<f64>, time: f64) -> String {
    match starts {
        Some(starts) => time_of_day(starts + time),
        None => quantity(Some(time), "s"),
    }
}

/// The same, but without a clock as a [`duration`].
pub(crate) fn time_into_run(starts: Option<f64>, time: f64) -> String {
    starts.map_or_else(|| duration(time), |starts| time_of_day(starts + time))
}

/// The command that repeats a run.
pub(crate) fn run_command(
    script: &str,
    output: &str,
    seed: impl std::fmt::Display,
    settings: &[throng_bundle::Setting],
) -> String {
    let script = shell_word(&format!(
        "{}{script}",
        if script.starts_with('-') { "./" } else { "" }
    ));
    let settings: String = settings
        .iter()
        .map(|s| format!(" --set {}", shell_word(&format!("{}={}", s.name, s.value))))
        .collect();
    format!("throng run {script} -o {output} --seed {seed}{settings}")
}

/// At most `most` characters, with an ellipsis if any are left off.
pub(crate) fn clipped(text: &str, most: usize) -> String {
    text.char_indices()
        .nth(most)
        .map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// The least of 1, 2 or 5 times a power of ten that is at least `value`.
pub(crate) fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.max(1e-9).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|&round| round >= value * (1.0 - 1e-9))
        .unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_numbers_read_naturally() {
        let times = [0.0, 48.24, 59.97, 93.2, 120.0, 3599.7, 7500.0].map(duration);
        assert_eq!(
            times,
            [
                "0 s",
                "48.2 s",
                "1 min",
                "1 min 33 s",
                "2 min",
                "1 h",
                "2 h 5 min"
            ]
        );
        assert_eq!(
            [2.2361, 0.04567, 200.0, 1_234_567.0, -0.0].map(number),
            ["2.24", "0.0457", "200", "1,234,567", "0"]
        );
    }
}
