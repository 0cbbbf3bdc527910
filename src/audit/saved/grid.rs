//! Text as rows of fields. A field is what a row has in one column: a value, or a label of any
//! number of cells, such as `New York`.

use std::ops::Range;

use super::spelling::{is_name, is_value};

pub(super) struct Grid<'a> {
    fields: Vec<&'a str>,
    /// The number of each row's line, and where its fields end.
    rows: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) line: usize,
    pub(super) fields: &'a [&'a str],
}

impl<'a> Grid<'a> {
    /// A row for each line that has cells. `#` starts a comment.
    pub(super) fn new(text: &'a str) -> Self {
        let ending = if text.contains('\n') { '\n' } else { '\r' };
        let lines = (1..).zip(text.split(ending).map(without_comment));
        let lines = lines.filter(|(_, line)| cells(line).next().is_some());
        let with_value = lines.clone().find(|(_, line)| cells(line).any(is_value));
        let delimiter = with_value.and_then(|(_, line)| delimiter(line));

        let (mut fields, mut rows) = (Vec::new(), Vec::new());
        for (number, line) in lines {
            match delimiter {
                Some(delimiter) => fields.extend(delimited(line, delimiter)),
                None => fields.extend(spaced(line)),
            }
            rows.push((number, fields.len()));
        }
        Grid { fields, rows }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn row(&self, index: usize) -> Row<'_> {
        let start = index.checked_sub(1).map_or(0, |above| self.rows[above].1);
        let (line, end) = self.rows[index];
        let fields = &self.fields[start..end];
        Row { line, fields }
    }

    pub(super) fn rows(&self, range: Range<usize>) -> impl Iterator<Item = Row<'_>> + Clone {
        (range.start..range.end.min(self.len())).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    pub(super) fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        self.fields.iter().flat_map(|field| cells(field))
    }
}

/// What lies between spaces, separators, brackets and quotes.
pub(super) fn cells(text: &str) -> impl Iterator<Item = &str> + Clone {
    // A colon stays within a time, but not after a key of JSON.
    let cells = text.split(is_gap).map(|cell| cell.trim_start_matches(':'));
    cells.filter(|cell| !cell.is_empty())
}

fn is_gap(ch: char) -> bool {
    !ch.is_ascii_alphanumeric()
        && (ch.is_whitespace() || ",;|=[]{}()\"'`\u{1a}\u{200b}\u{feff}".contains(ch))
}

/// The character that gives each of the line's values a field to itself, if there is one.
fn delimiter(line: &str) -> Option<char> {
    let is_clear = |field| is_value(field) || !cells(field).any(is_value);
    let mut present = "\t;,|".chars().filter(|&ch| line.contains(ch));
    present.find(|&ch| delimited(line, ch).all(is_clear))
}

fn delimited(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let fields = line.split(move |ch| {
        is_quoted ^= ch == '"';
        ch == delimiter && !is_quoted
    });
    fields.map(|field| field.trim_matches(is_gap))
}

/// A field for each cell, but one for a run of names.
fn spaced(line: &str) -> impl Iterator<Item = &str> {
    let start = |cell: &str| cell.as_ptr().addr() - line.as_ptr().addr();
    let mut cells = cells(line).peekable();
    std::iter::from_fn(move || {
        let first = cells.next()?;
        let mut last = first;
        while let Some(next) = cells.next_if(|next| is_name(last) && is_name(next)) {
            last = next;
        }
        Some(&line[start(first)..start(last) + last.len()])
    })
}

/// A spreadsheet's error also starts with `#`, but stands where a value should be.
fn without_comment(line: &str) -> &str {
    const ERRORS: [&str; 7] = ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    match line.split_once('#') {
        Some((values, rest)) if !ERRORS.iter().any(|error| rest.starts_with(error)) => values,
        _ => line,
    }
}
