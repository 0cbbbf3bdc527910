//! Text as a table of values, under any headings and beside any labels.

use anyhow::{Result, anyhow, bail};

use super::grid::{Grid, Row, cells};
use super::reading::{Reading, Values, transposed};
use super::spelling::{self, is_value};
use super::{Format, labels};
use crate::text::quote;

/// The rows, columns and characters that are enough to find why a table is not understood.
const GLANCE: usize = 64;
const GLANCE_CHARS: usize = 4096;

/// The text without what only labels its values, and with more of it taken for values.
pub(super) fn read(text: &str, format: Option<Format>) -> Result<Vec<Reading>> {
    let mut readings = readings(text, format).map_err(|error| {
        if has_decimal_commas(text) {
            anyhow!("{error}: if those are decimal commas, save points instead")
        } else if has_thousands(text) {
            anyhow!("{error}: if those are thousands separators, save the numbers without them")
        } else {
            error
        }
    })?;
    let head: String = text.chars().take(GLANCE_CHARS).collect();
    let pointed = self::readings(&head.replace(',', "."), format).unwrap_or_default();
    let cause = "its numbers have decimal commas: save points instead";
    readings.extend(pointed.into_iter().map(|reading| reading.refused(cause)));
    Ok(readings)
}

fn readings(text: &str, format: Option<Format>) -> Result<Vec<Reading>> {
    let grid = Grid::new(text);
    if grid.len() == 0 {
        return Ok(Vec::new());
    }
    let barest = Table::under(&grid, labels::headings(&grid))?;
    let labelled = barest.read(format);

    // Small words look like labels, and only the stream can tell.
    let taller = barest
        .top
        .checked_sub(1)
        .map(|top| Table::under(&grid, top));
    let taller = taller.and_then(|table| table.ok()?.read(format).ok());
    let wider = (!barest.labels.is_empty()).then(|| Table::unlabelled(&grid, barest.top));
    let wider = wider.and_then(|table| table.by_rows(format).ok());

    // Of readings that agree as well with the stream, the first is taken.
    let mut readings: Vec<Reading> = taller.into_iter().flatten().map(Reading::doubted).collect();
    match labelled {
        Ok(more) => readings.extend(more.into_iter().chain(barest.ambiguities(format))),
        Err(error) if readings.is_empty() && wider.is_none() => return Err(error),
        Err(_) => {}
    }
    readings.extend(wider.map(Reading::doubted));
    Ok(readings)
}

/// The part of a grid that is taken for values.
struct Table<'a> {
    grid: &'a Grid<'a>,
    /// Its first row.
    top: usize,
    /// The columns that are left out, in order.
    labels: Vec<usize>,
}

impl<'a> Table<'a> {
    fn unlabelled(grid: &'a Grid, top: usize) -> Self {
        let labels = Vec::new();
        Table { grid, top, labels }
    }

    fn under(grid: &'a Grid, top: usize) -> Result<Self> {
        let labels = labels::columns(grid, top)?;
        Ok(Table { grid, top, labels })
    }

    fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        self.grid.rows(self.top..self.grid.len())
    }

    fn is_label(&self, column: usize) -> bool {
        self.labels.binary_search(&column).is_ok()
    }

    /// A row's values, each with the number of its line.
    fn values(&self, row: Row<'a>) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        let fields = (0..).zip(row.fields);
        let values = fields.filter(|&(column, _)| !self.is_label(column));
        values.flat_map(move |(_, field)| cells(field).map(move |cell| (row.line, cell)))
    }

    /// The rows and columns, if all rows are as long.
    fn shape(&self) -> Option<[usize; 2]> {
        let mut lengths = self.rows().map(|row| self.values(row).count());
        let columns = lengths.next().filter(|&columns| columns > 1)?;
        let rows = lengths.try_fold(1, |rows, len| (len == columns).then_some(rows + 1))?;
        Some([rows, columns])
    }

    fn by_rows(&self, format: Option<Format>) -> Result<Reading> {
        if let Some(row) = self.rows().find(|&row| self.values(row).next().is_none()) {
            bail!(
                "line {} has a label but no value: if none belongs there, start it with #",
                row.line
            );
        }
        let mut reading = spelling::read(self.rows().flat_map(|row| self.values(row)), format)?;
        reading.notes.extend(self.notes());
        Ok(reading)
    }

    /// The values row by row, and then column by column.
    fn read(&self, format: Option<Format>) -> Result<Vec<Reading>> {
        let by_rows = self.by_rows(format)?;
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

    fn notes(&self) -> impl Iterator<Item = String> {
        const NAMED: usize = 8;
        let passed_over = |count, what| match count {
            0 => None,
            1 => Some(format!("1 {what} passed over")),
            _ => Some(format!("{count} {what}s passed over")),
        };
        let columns = passed_over(self.labels.len(), "label column").map(|note| {
            let named = self.labels.iter().take(NAMED);
            let named: Vec<String> = named
                .map(|column| format!("number {}", column + 1))
                .collect();
            let more = if self.labels.len() > NAMED {
                ", …"
            } else {
                ""
            };
            format!("{note} ({}{more})", named.join(", "))
        });
        passed_over(self.top, "heading line")
            .into_iter()
            .chain(columns)
    }

    /// Other places where the stream's values may be. Each takes a label for a value or a value for
    /// a label, and the file does not say which is meant.
    fn ambiguities(&self, format: Option<Format>) -> Vec<Reading> {
        let (rows, first) = (self.rows().take(GLANCE), self.grid.row(self.top));
        let values = rows
            .clone()
            .flat_map(|row| self.values(row))
            .take(2 * GLANCE);
        let mut found = Vec::new();
        let mut add = |cells: Vec<(usize, &str)>, cause: String| {
            let reading = spelling::read(cells.into_iter(), format);
            found.extend(reading.map(|reading| reading.refused(cause)));
        };
        let shown = |row: Row| format!("line {}, {},", row.line, quote(&row.fields.join(" ")));

        if let Some(heading) = self.top.checked_sub(1).map(|above| self.grid.row(above)) {
            let stand_ins = self.values(first).take(GLANCE);
            let cause = "stands where the stream's first values belong: \
                         if it is a heading, check --offset";
            let cause = format!("{} {cause}", shown(heading));
            add(stand_ins.chain(values.clone()).collect(), cause);
        }
        if !self.values(first).any(|(_, cell)| is_value(cell)) {
            let cause = "could be a heading or wrong values: if it is a heading, start it with #";
            let below = values.filter(|&(line, _)| line > first.line);
            add(below.collect(), format!("{} {cause}", shown(first)));
        }
        let columns = (0..first.fields.len()).filter(|&column| !self.is_label(column));
        for column in columns.take(GLANCE) {
            let cause = "has the stream's values, but the numbers beside it could be other data or \
                         wrong values: save it without them";
            let fields = rows
                .clone()
                .filter_map(|row| Some((row.line, *row.fields.get(column)?)));
            add(fields.collect(), format!("column {} {cause}", column + 1));
        }
        found
    }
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
