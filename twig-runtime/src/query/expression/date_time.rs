//! `xs:date` and `xs:dateTime`, as far as comparing and printing them takes.

use std::cmp::Ordering;
use std::fmt;

use super::{Item, Key};
use crate::query::value::trim;

/// The digits of a second's fraction that are kept.
const PLACES: usize = 18;
const DAY: i64 = 24 * 60 * 60;

/// A date, which stands for its first instant, or a date with a time.
#[derive(Clone, Copy, Default)]
pub struct DateTime {
    date: (i64, u8, u8),
    /// Since midnight; `None` for a date.
    seconds: Option<u32>,
    fraction: u64,
    /// In minutes east of UTC.
    zone: Option<i16>,
}

impl DateTime {
    pub(crate) fn parse(text: &str, with_time: bool) -> Option<DateTime> {
        let text = trim(text);
        let mut rest = text.strip_prefix('-').unwrap_or(text);
        let year = digits(&mut rest);
        (year.len() == 4 || ((5..10).contains(&year.len()) && !year.starts_with('0'))).then_some(())?;
        let year = year.parse::<i64>().ok()? * if text.starts_with('-') { -1 } else { 1 };
        let month = field(&mut rest, "-").filter(|month| (1..=12).contains(month))?;
        let day = field(&mut rest, "-").filter(|&day| (1..=days_in(year, month)).contains(&day))?;
        let mut date_time = DateTime { date: (year, month, day), ..DateTime::default() };
        if with_time {
            date_time.read_time(&mut rest)?;
        }
        date_time.zone = match rest.get(..1) {
            None => None,
            Some("Z") => (rest = &rest[1..], Some(0)).1,
            Some(sign @ ("+" | "-")) => {
                let (hours, minutes) =
                    (field(&mut rest, sign)?, field(&mut rest, ":").filter(|&minutes| minutes < 60)?);
                let offset =
                    Some(i16::from(hours) * 60 + i16::from(minutes)).filter(|&offset| offset <= 14 * 60)?;
                Some(if sign == "-" { -offset } else { offset })
            }
            Some(_) => return None,
        };
        rest.is_empty().then_some(date_time)
    }

    fn read_time(&mut self, rest: &mut &str) -> Option<()> {
        let mut seconds = u32::from(field(rest, "T")?);
        for _ in 0..2 {
            seconds = seconds * 60 + u32::from(field(rest, ":").filter(|&part| part < 60)?);
        }
        if let Some(after) = rest.strip_prefix('.') {
            *rest = after;
            let fraction = Some(digits(rest)).filter(|digits| !digits.is_empty())?;
            self.fraction = format!("{fraction:0<PLACES$.PLACES$}").parse().ok()?;
        }
        let (year, month, day) = self.date;
        (self.date, self.seconds) = match (i64::from(seconds), self.fraction) {
            (..DAY, _) => (self.date, Some(seconds)),
            (DAY, 0) if day < days_in(year, month) => ((year, month, day + 1), Some(0)),
            (DAY, 0) => ((year + i64::from(month / 12), month % 12 + 1, 1), Some(0)),
            _ => return None,
        };
        Some(())
    }

    /// Without its zone.
    #[cfg(any(feature = "chrono", feature = "jiff"))]
    pub(crate) fn local(self) -> DateTime {
        DateTime { zone: None, ..self }
    }

    /// As a date, or as a date with a time.
    pub(super) fn with_time(self, with_time: bool) -> DateTime {
        let seconds = with_time.then(|| self.seconds.unwrap_or(0));
        DateTime { seconds, fraction: if with_time { self.fraction } else { 0 }, ..self }
    }

    /// Seconds from a fixed instant, and their fraction. Without a zone, it is in UTC.
    fn instant(&self) -> (i64, u64) {
        let ((year, month, day), before) = (self.date, self.date.0 - 1);
        let leap_days = before.div_euclid(4) - before.div_euclid(100) + before.div_euclid(400);
        let in_year: i64 = (1..month).map(|month| i64::from(days_in(year, month))).sum();
        let days = year * 365 + leap_days + in_year + i64::from(day);
        (
            days * DAY + i64::from(self.seconds.unwrap_or(0)) - 60 * i64::from(self.zone.unwrap_or(0)),
            self.fraction,
        )
    }
}

fn days_in(year: i64, month: u8) -> u8 {
    match month {
        2 => 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn digits<'t>(rest: &mut &'t str) -> &'t str {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits
}

/// Two digits after `mark`.
fn field(rest: &mut &str, mark: &str) -> Option<u8> {
    *rest = rest.strip_prefix(mark)?;
    Some(digits(rest)).filter(|digits| digits.len() == 2)?.parse().ok()
}

impl PartialEq for DateTime {
    fn eq(&self, other: &Self) -> bool {
        self.instant() == other.instant()
    }
}

impl PartialOrd for DateTime {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.instant().cmp(&other.instant()))
    }
}

impl Item for DateTime {
    fn key(&self) -> Option<Key> {
        let (seconds, fraction) = self.instant();
        Some(Key::number(seconds.into(), fraction))
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.date;
        write!(f, "{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs())?;
        if let Some(seconds) = self.seconds {
            write!(f, "T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
        }
        if self.fraction != 0 {
            f.write_str(format!(".{:0PLACES$}", self.fraction).trim_end_matches('0'))?;
        }
        match self.zone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(zone) => {
                write!(f, "{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, zone.abs() / 60, zone.abs() % 60)
            }
        }
    }
}
