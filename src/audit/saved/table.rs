//! Text as rows of values, under any headings and beside any columns that count the rows.

use anyhow::{Result, anyhow};

use super::Format;
use super::reading::{Reading, Values, transposed};
use super::spelling::{self, count, is_name, is_value};

/// A column that rises by more than this from row to row does not count them.
const LONGEST_STEP: u64 = 1024;

/// The text as it stands, and without what only labels its values.
pub(super) fn read(text: &str, format: Option<Format>) -> Result<Vec<Reading>> {
    readings(text, format).map_err(|error| {
        if has_decimal_commas(text) {
            anyhow!("{error}: if those are decimal commas, save points instead")
        } else if has_thousands(text) {
            anyhow!("{error}: if those are thousands separators, save the numbers without them")
        } else {
            error
        }
    })
}

fn readings(text: &str, format: Option<Format>) -> Result<Vec<Reading>> {
    let mut tables = Table::all(text);
    let barest = tables.pop().expect("the whole text is one").read(format);
    let others = tables
        .iter()
        .flat_map(|table| table.read(format).unwrap_or_default());
    let mut readings: Vec<Reading> = others.map(Reading::doubted).collect();
    match barest {
        Ok(more) => readings.extend(more),
        Err(error) if readings.is_empty() => return Err(error),
        Err(_) => {}
    }
    Ok(readings)
}

/// The text but for its first rows and columns.
#[derive(Clone, Copy)]
struct Table<'a> {
    text: &'a str,
    headings: usize,
    counters: usize,
}

impl<'a> Table<'a> {
    /// Each line that has cells, with its number. `#` starts a comment.
    fn rows(self) -> impl Iterator<Item = (usize, impl Iterator<Item = &'a str> + Clone)> + Clone {
        let ending = if self.text.contains('\n') { '\n' } else { '\r' };
        let lines = (1..).zip(self.text.split(ending));
        let rows = lines.map(|(number, line)| {
            let values = without_comment(line);
            (number, values.split(is_gap).filter(|cell| !cell.is_empty()))
        });
        rows.filter(|(_, cells)| cells.clone().next().is_some())
            .skip(self.headings)
            .map(move |(number, cells)| (number, cells.skip(self.counters)))
    }

    /// The whole text, and then what is left as more and more of it is taken for labels.
    fn all(text: &'a str) -> Vec<Self> {
        let under = |headings| Table {
            text,
            headings,
            counters: 0,
        };
        let names = under(0).rows().position(|(_, cells)| !is_heading(cells));
        let names = names.unwrap_or(0);
        let mut rest = under(names).rows();
        let is_numbered = rest.next().is_some_and(|(_, cells)| numbers_columns(cells));
        let numbers = usize::from(is_numbered && rest.next().is_some());

        let mut tables = vec![under(0)];
        tables.extend([names, names + numbers].map(|headings| under(headings).without_counters()));
        tables.dedup_by_key(|table| (table.headings, table.counters));
        tables
    }

    fn without_counters(mut self) -> Self {
        while self.starts_with_counter() {
            self.counters += 1;
        }
        self
    }

    /// Whether the first of several columns rises evenly, as an index or a position does.
    fn starts_with_counter(self) -> bool {
        let mut counts = self.rows().map(|(_, mut cells)| {
            let count = count(cells.next()?)?;
            cells.next().and(Some(count))
        });
        match (counts.next(), counts.next()) {
            (Some(Some(only)), None) => only <= 1 && self.headings > 0 && self.counters == 0,
            (Some(Some(first)), Some(Some(second))) => {
                let (step, mut last) = (second.wrapping_sub(first), second);
                step <= LONGEST_STEP
                    && counts.all(|count| {
                        last = last.wrapping_add(step);
                        count == Some(last)
                    })
            }
            _ => false,
        }
    }

    /// The rows and columns, if all rows are as long.
    fn shape(self) -> Option<[usize; 2]> {
        let mut lengths = self.rows().map(|(_, cells)| cells.count());
        let columns = lengths.next().filter(|&columns| columns > 1)?;
        let rows = lengths.try_fold(1, |rows, len| (len == columns).then_some(rows + 1))?;
        Some([rows, columns])
    }

    /// The values row by row, and then column by column.
    fn read(self, format: Option<Format>) -> Result<Vec<Reading>> {
        let cells = (self.rows()).flat_map(|(line, cells)| cells.map(move |cell| (line, cell)));
        let mut by_rows = spelling::read(cells, format)?;
        for (count, what) in [
            (self.headings, "heading line"),
            (self.counters, "index column"),
        ] {
            match count {
                0 => {}
                1 => by_rows.notes.push(format!("1 {what} passed over")),
                _ => by_rows.notes.push(format!("{count} {what}s passed over")),
            }
        }
        let by_columns = self.shape().and_then(|shape| {
            let values = match &by_rows.values {
                Values::Words(words) => Values::Words(transposed(words, &shape)?),
                Values::Reals(reals) => Values::Reals(transposed(reals, &shape)?),
            };
            let reading = Reading {
                notes: by_rows.notes.clone(),
                ..Reading::new(&by_rows.form, values)
            };
            Some(reading.by_columns(shape[1]))
        });
        Ok([by_rows].into_iter().chain(by_columns).collect())
    }
}

/// A spreadsheet's error also starts with `#`, but stands where a value should be.
fn without_comment(line: &str) -> &str {
    const ERRORS: [&str; 7] = ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    match line.split_once('#') {
        Some((values, rest)) if !ERRORS.iter().any(|error| rest.starts_with(error)) => values,
        _ => line,
    }
}

fn is_gap(ch: char) -> bool {
    !ch.is_ascii_alphanumeric()
        && (ch.is_whitespace() || ",;[]{}()\"'`\u{1a}\u{200b}\u{feff}".contains(ch))
}

/// Names, with no value among them.
fn is_heading<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    cells.clone().next().is_some_and(is_name) && !cells.any(is_value)
}

/// 0, 1, 2, …, as pandas heads columns that have no name.
fn numbers_columns<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells.zip(0..).all(|(cell, n)| count(cell) == Some(n))
}

/// Whether a comma is followed by more digits than a word has.
fn has_decimal_commas(text: &str) -> bool {
    text.split(',')
        .skip(1)
        .any(|part| (12..=17).contains(&leading_digits(part)))
}

/// Whether two groups of three digits follow one another, as in 1,234,567.
fn has_thousands(text: &str) -> bool {
    let groups = text.split([',', '.', '\'', ' ', '\u{a0}', '\u{202f}']);
    (groups.clone().zip(groups.skip(1)))
        .any(|(a, b)| a.len() == 3 && leading_digits(a) == 3 && leading_digits(b) == 3)
}

fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}
