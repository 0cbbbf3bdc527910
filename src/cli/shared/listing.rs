//! Writing a list as a table or as JSON, a row at a time.

use std::fmt::Write as _;
use std::io::{self, BufWriter, Write};

use serde_json::Value;

use super::stdio::{Stdout, note};

/// A list on stdout. Nothing is written before the first row, so an early error leaves none.
pub(crate) struct Listing {
    out: BufWriter<Stdout>,
    json: bool,
    heading: String,
    is_empty: bool,
}

impl Listing {
    pub(crate) fn new(json: bool, heading: String) -> io::Result<Self> {
        Ok(Listing {
            out: BufWriter::new(Stdout::open()?),
            json,
            heading,
            is_empty: true,
        })
    }

    /// Writes one entry, given in both forms.
    pub(crate) fn row(&mut self, line: &str, object: &Value) -> io::Result<()> {
        match (self.json, std::mem::take(&mut self.is_empty)) {
            (true, true) => write!(self.out, "[\n  {object}"),
            (true, false) => write!(self.out, ",\n  {object}"),
            (false, true) => writeln!(self.out, "{}\n{line}", self.heading),
            (false, false) => writeln!(self.out, "{line}"),
        }
    }

    /// Ends the list. An empty table is reported on stderr as `nothing`.
    pub(crate) fn finish(mut self, nothing: &str) -> io::Result<()> {
        match (self.json, self.is_empty) {
            (true, true) => writeln!(self.out, "[]")?,
            (true, false) => writeln!(self.out, "\n]")?,
            (false, true) => note(nothing),
            (false, false) => {}
        }
        self.out.flush()
    }
}

/// Text that cannot move a terminal's cursor or reorder its line. Any script stays readable.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for ch in text.chars() {
        let reorders = matches!(ch, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if ch.is_control() || reorders || matches!(ch, '\\' | '"') {
            write!(shown, "{}", ch.escape_default()).expect("writing to a string cannot fail");
        } else {
            shown.push(ch);
        }
    }
    shown
}

/// A job's name in a table. It is quoted, as spaces at either end are part of it.
pub(crate) fn job_cell(name: Option<&str>) -> String {
    name.map_or("-".into(), |name| format!("\"{}\"", printable(name)))
}

/// A time such as `2024-02-29T23:59:59Z`, held to the years 1970 to 9999.
pub(crate) fn utc(unix_ms: i64) -> String {
    const LAST_SECOND: i64 = 253_402_300_799;
    let seconds = (unix_ms / 1000).clamp(0, LAST_SECOND);
    let (mut days, time) = (seconds / 86_400, seconds % 86_400);
    let (mut year, mut month) = (1970, 1);
    while days >= days_in(year, month) {
        days -= days_in(year, month);
        (year, month) = (year + month / 12, month % 12 + 1);
    }
    let (day, hour, minute, second) = (days + 1, time / 3600, time / 60 % 60, time % 60);
    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
}

fn days_in(year: i64, month: i64) -> i64 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_agree_with_the_date_program() {
        for (unix_ms, expected) in [
            (i64::MIN, "1970-01-01T00:00:00Z"),
            (951_868_799_999, "2000-02-29T23:59:59Z"),
            (1_735_689_600_000, "2025-01-01T00:00:00Z"),
            (4_107_542_400_000, "2100-03-01T00:00:00Z"),
            (i64::MAX, "9999-12-31T23:59:59Z"),
        ] {
            assert_eq!(utc(unix_ms), expected);
        }
    }
}
