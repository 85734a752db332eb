//! The dates and times of chrono and jiff. Each takes its crate's own spellings, and then XML Schema's.

use std::borrow::Cow;
use std::error::Error;
use std::fmt::Display;
use std::str::FromStr;

use super::error::Cause;
use super::unknown::Reads;
use super::values::FromText;
use super::{FromNode, any_text, from_node};
use crate::document::node::Node;
use crate::query::expression::DateTime;
use crate::query::value::trim;

/// `respell` gives a text of XML Schema as the crate spells it.
fn read<T: FromStr<Err: Display>>(text: &str, respell: fn(&str) -> Option<String>) -> Result<T, Cause> {
    let text = trim(text);
    text.parse().or_else(|error: T::Err| {
        respell(text).and_then(|text| text.parse().ok()).ok_or_else(|| error.to_string().into())
    })
}

/// A type without a zone takes the date and the time as they are written.
fn date(text: &str) -> Option<String> {
    Some(DateTime::parse(text, false)?.local().to_string())
}

fn local(text: &str) -> Option<String> {
    Some(DateTime::parse(text, true)?.local().to_string())
}

fn time(text: &str) -> Option<String> {
    Some(local(&format!("2000-01-01T{text}"))?.split_once('T')?.1.to_owned())
}

fn instant(text: &str) -> Option<String> {
    Some(DateTime::parse(text, true)?.to_string())
}

#[cfg(feature = "chrono")]
mod of_chrono {
    use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};

    use super::*;

    from_node!(NaiveDate => any_text, |text| read(&text, date));
    from_node!(NaiveTime => any_text, |text| read(&text, time));
    from_node!(NaiveDateTime => any_text, |text| read(&text, local));
    from_node!(DateTime<FixedOffset>, DateTime<Utc> => any_text, |text| read(&text, instant));
}

#[cfg(feature = "jiff")]
mod of_jiff {
    use jiff::{Timestamp, ZonedDateTime, civil};

    use super::*;

    from_node!(civil::Date => any_text, |text| read(&text, date));
    from_node!(civil::Time => any_text, |text| read(&text, time));
    from_node!(civil::DateTime => any_text, |text| read(&text, local));
    from_node!(Timestamp => any_text, |text| read(&text, instant));
    from_node!(ZonedDateTime => any_text, |text| read(&text, zoned));

    /// jiff wants a time zone in brackets, which can be the offset itself.
    fn zoned(text: &str) -> Option<String> {
        let (instant, local) = (instant(text)?, local(text)?);
        let offset = instant.strip_prefix(&local)?.replace('Z', "+00:00");
        Some(format!("{local}{offset}[{offset}]"))
    }
}
