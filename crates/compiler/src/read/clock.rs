//! Times of day and dates, as people write them.

pub(crate) const DAY: f64 = 86_400.0;

/// The seconds since midnight of a text like `08:01`, `8:01:30.5` or `8:01 PM`. Timetables go on
/// counting past midnight, as in `25:10`.
pub(crate) fn time_of_day(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase().replace(".m.", "m");
    let (digits, noon) = match (text.strip_suffix("am"), text.strip_suffix("pm")) {
        (Some(digits), _) => (digits, Some(0)),
        (_, Some(digits)) => (digits, Some(12)),
        _ => (text.as_str(), None),
    };
    let mut parts = digits.trim_end().splitn(3, ':');
    let written_hours = whole(parts.next()?, 1..=3)?;
    let minutes = whole(parts.next()?, 2..=2).filter(|&minutes| minutes < 60)?;
    let seconds = parts.next().map_or(Some(0.0), seconds_field)?;
    let hours = match noon {
        Some(_) if !(1..=12).contains(&written_hours) => return None,
        Some(noon) => written_hours % 12 + noon,
        None => written_hours,
    };
    Some(f64::from(hours * 3600 + minutes * 60) + seconds)
}

/// The seconds of a span that is written like `1:30`.
pub(crate) fn minutes_and_seconds(text: &str) -> Option<f64> {
    let (minutes, seconds) = text.split_once(':')?;
    Some(f64::from(whole(minutes, 1..=4)? * 60) + seconds_field(seconds)?)
}

/// Seconds since midnight as `08:01:30`, to the millisecond. The hours go on past 24.
pub(crate) fn written(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let whole = milliseconds / 1000;
    let text = format!(
        "{:02}:{:02}:{:02}",
        whole / 3600,
        whole / 60 % 60,
        whole % 60
    );
    match milliseconds % 1000 {
        0 => text,
        rest => format!("{text}.{rest:03}"),
    }
}

fn whole(text: &str, digits: std::ops::RangeInclusive<usize>) -> Option<u32> {
    let is_digits = digits.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_digits)
}

fn seconds_field(text: &str) -> Option<f64> {
    let (seconds, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    whole(seconds, 2..=2).filter(|&seconds| seconds < 60)?;
    whole(fraction, 1..=9)?;
    format!("{seconds}.{fraction}").parse().ok()
}

/// A date with a time of day.
pub(crate) struct Moment {
    /// The three numbers of the date, in the order in which they are written.
    date: [u32; 3],
    has_year_first: bool,
    seconds: f64,
}

impl Moment {
    /// From a text like `2026-03-02 08:01:30` or `2/3/26 8:01 AM`.
    pub(crate) fn parse(text: &str) -> Option<Moment> {
        let (date, time) = text.split_once([' ', 'T'])?;
        let parts: Vec<&str> = date.trim_end_matches(',').split(['-', '/', '.']).collect();
        let numbers: Vec<u32> = parts
            .iter()
            .map(|part| whole(part, 1..=4))
            .collect::<Option<_>>()?;
        Some(Moment {
            date: numbers.try_into().ok()?,
            has_year_first: parts[0].len() == 4,
            seconds: time_of_day(time.trim_end_matches('Z'))?,
        })
    }

    /// The number of its day, counted from an arbitrary one.
    fn day(&self, has_day_first: bool) -> Option<u32> {
        let [year, month, day] = match self.date {
            date if self.has_year_first => date,
            [day, month, year] if has_day_first => [year, month, day],
            [month, day, year] => [year, month, day],
        };
        if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
            return None;
        }
        // With years that begin in March, the leap day comes last.
        let year = year + 400 - u32::from(month < 3);
        let month = (month + 9) % 12;
        Some(year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
    }
}

/// Rewrites the texts that hold a date and a time as times of day, whose hours count on from the
/// earliest date.
pub(crate) fn remove_dates<'a>(texts: impl Iterator<Item = &'a mut String>) {
    let dated = texts.filter_map(|text| Some((Moment::parse(text)?, text)));
    let (moments, texts): (Vec<Moment>, Vec<&mut String>) = dated.unzip();
    for (text, seconds) in texts
        .into_iter()
        .zip(since_first_midnight(&moments).unwrap_or_default())
    {
        *text = written(seconds);
    }
}

/// The seconds of each moment since the midnight before the earliest. Whether days or months come
/// first is decided by which reading keeps the moments closer together.
fn since_first_midnight(moments: &[Moment]) -> Option<Vec<f64>> {
    let reading = |has_day_first| {
        let days: Vec<u32> = moments
            .iter()
            .map(|moment| moment.day(has_day_first))
            .collect::<Option<_>>()?;
        let first = *days.iter().min()?;
        Some(days.iter().map(|day| day - first).collect::<Vec<u32>>())
    };
    let readings = [true, false].into_iter().filter_map(reading);
    let days = readings.min_by_key(|days| days.iter().copied().max())?;
    let seconds = |(moment, day): (&Moment, u32)| f64::from(day) * DAY + moment.seconds;
    Some(moments.iter().zip(days).map(seconds).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_of_day_are_read_in_their_usual_spellings() {
        for (text, seconds) in [
            ("8:01", 28_860.0),
            ("08:01:30,5", 28_890.5),
            ("12:10 a.m.", 600.0),
            ("1:00PM", 46_800.0),
            ("25:10:00", 90_600.0),
        ] {
            assert_eq!(time_of_day(text), Some(seconds), "{text}");
        }
        for text in [
            "8",
            "8:1",
            "08:60",
            "8:00:61",
            "13:00 pm",
            "-1:00",
            "1:00:00:00",
        ] {
            assert_eq!(time_of_day(text), None, "{text}");
        }
    }

    #[test]
    fn dates_count_from_the_first_midnight() {
        for texts in [
            ["2024-02-29T23:00", "2024-03-01 01:00"],
            ["01/02/2026 23:00", "02/02/2026 01:00"],
            ["1/2/26 11:00 PM", "1/3/26 1:00 AM"],
            ["31.12.2025 23:00", "01.01.2026 01:00"],
        ] {
            let moments = texts.map(|text| Moment::parse(text).unwrap());
            assert_eq!(
                since_first_midnight(&moments),
                Some(vec![82_800.0, 90_000.0]),
                "{texts:?}"
            );
        }
    }
}
