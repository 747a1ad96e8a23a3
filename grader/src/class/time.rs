//! When work came, and the times that an instructor types.

use anyhow::{Context, Result};
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Timestamp, Zoned, fmt::temporal::Pieces};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// When something was handed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// The export gives the time with its zone.
    Exact(Timestamp),
    /// The export gives the time on a clock whose zone it does not name.
    Local(DateTime),
}

impl Moment {
    /// The instant, if a clock without a zone is in `zone`.
    pub(super) fn in_zone(self, zone: &TimeZone) -> Timestamp {
        match self {
            Self::Exact(time) => time,
            Self::Local(time) => zone.to_timestamp(time).unwrap_or(Timestamp::MAX),
        }
    }

    /// In RFC 3339, without the zone if there is none.
    pub(super) fn text(self) -> String {
        match self {
            Self::Exact(time) => time.to_string(),
            Self::Local(time) => time.to_string(),
        }
    }

    /// Reads what [`text`](Self::text) wrote.
    pub(super) fn read(text: &str) -> Option<Self> {
        text.parse().map(Self::Exact).or_else(|_| text.parse().map(Self::Local)).ok()
    }
}

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&self.text())
    }
}

impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::read(&String::deserialize(from)?).ok_or_else(|| de::Error::custom("it is not a time"))
    }
}

const EXAMPLES: &str =
    "2027-03-05T23:59:00-05:00, \"2027-03-05 23:59 America/New_York\" or 2027-03-05";

/// A time in RFC 3339, or a date and a time with the name of a zone.
///
/// A time without a zone is in `zone`. A date alone means the last second of that day.
pub fn parse(text: &str, zone: &TimeZone) -> Result<Zoned> {
    let read = || {
        let text = text.trim();
        // An offset or a zone may follow after a space.
        let (text, zone) = match text.rsplit_once(' ') {
            Some((time, name)) if name.starts_with(char::is_alphabetic) && name != "Z" => {
                (time.to_owned(), TimeZone::get(name)?)
            }
            Some((time, offset)) if offset.starts_with(['+', '-', 'Z']) => {
                (format!("{time}{offset}"), zone.clone())
            }
            _ => (text.to_owned(), zone.clone()),
        };
        let pieces = Pieces::parse(&text)?;
        let time = match pieces.time() {
            Some(time) => pieces.date().to_datetime(time),
            None => end_of(pieces.date()),
        };
        let named = pieces.to_time_zone()?;
        match pieces.to_numeric_offset() {
            Some(offset) => {
                Ok(offset.to_timestamp(time)?.to_zoned(named.unwrap_or(TimeZone::fixed(offset))))
            }
            None => time.to_zoned(named.unwrap_or(zone)),
        }
    };
    read().ok().with_context(|| format!("`{text}` is not a time. Write it as {EXAMPLES}."))
}

/// How many days of 24 hours, or parts of one, `time` is after `due`.
pub fn days_after(due: Timestamp, time: Timestamp) -> u32 {
    let seconds = u64::try_from(time.as_second() - due.as_second()).unwrap_or(0);
    seconds.div_ceil(24 * 60 * 60).try_into().unwrap_or(u32::MAX)
}

/// `time` in RFC 3339.
pub fn show(time: &Zoned) -> String {
    time.strftime("%Y-%m-%dT%H:%M:%S%:z").to_string()
}

fn end_of(day: Date) -> DateTime {
    day.at(23, 59, 59, 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use jiff::tz::offset;
    use rstest::rstest;

    #[rstest]
    #[case("2027-03-05T23:59:00-05:00", "2027-03-05T23:59:00-05:00")]
    #[case("2027-03-05t23:59:00.5z", "2027-03-05T23:59:00+00:00")]
    #[case("2027-03-05 23:59 -0500", "2027-03-05T23:59:00-05:00")]
    #[case("2027-03-05 23:59 UTC", "2027-03-05T23:59:00+00:00")]
    #[case(" 2027-03-05 23:59", "2027-03-05T23:59:00+02:00")]
    #[case("2027-03-05", "2027-03-05T23:59:59+02:00")]
    fn a_time_has_many_spellings(#[case] text: &str, #[case] meant: &str) {
        assert_eq!(show(&parse(text, &TimeZone::fixed(offset(2))).unwrap()), meant);
    }

    #[rstest]
    fn what_could_mean_two_times_is_refused(
        #[values("3/5/2027", "friday", "2027-02-30", "2027-03-05 11:59 pm", "")] text: &str,
    ) {
        assert!(parse(text, &TimeZone::UTC).unwrap_err().to_string().contains("is not a time"));
    }

    #[test]
    fn a_second_late_is_a_day_late() {
        let days = |seconds| days_after(Timestamp::UNIX_EPOCH, Timestamp::constant(seconds, 0));
        assert_eq!([-5, 0, 1, 86_400, 86_401].map(days), [0, 0, 1, 1, 2]);
    }
}
