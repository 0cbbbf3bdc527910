//! Which rows and columns only label the values.
//!
//! The rule is the same for both: a label counts, or else is not what a value could be, even a
//! wrong or damaged one. Before a value, the stream is a second witness, as that value would be out
//! of step if another had been passed over. After the last there is none, so a column there must be
//! past doubt, and no row there is ever a label.

use anyhow::{Result, bail};

use super::grid::{Grid, Row, cells};
use super::reading::most;
use super::spelling::{is_damaged, is_fraction, is_name, is_value, number};
use crate::text::quote;

/// Rows that are enough to tell a column of values.
const SAMPLE: usize = 64;
/// Any two numbers have an even step. They count only if it is whole and no longer than this.
const LONGEST_STEP: f64 = 1024.0;
/// Dates and times as numbers differ by less than this from row to row, and words by far more.
const NEAR: f64 = 131_072.0;

/// How many rows come before the first of values. At most one of them is all numbers.
pub(super) fn headings(grid: &Grid) -> usize {
    let mut numbered = 0;
    let above_last = grid.rows(0..grid.len().saturating_sub(1));
    let headings = above_last.take_while(|row| match row.cells().any(is_name) {
        true => lack_values(row.cells(), is_damaged),
        false => {
            numbered += 1;
            numbered == 1 && counts(row.cells())
        }
    });
    headings.count()
}

/// The columns of labels in the rows from `top` on, in order.
pub(super) fn columns(grid: &Grid, top: usize) -> Result<Vec<usize>> {
    let rows = || grid.rows(top..grid.len());
    let column = |index: usize| {
        let fields = rows().map_while(move |row| row.fields.get(index).copied());
        fields.filter(|field| !field.is_empty())
    };
    let width = grid.row(top).fields.len();
    // Among many short columns of values, some are in order by chance.
    let shows_order = grid.len() - top > 3 || width <= SAMPLE;
    let holds_values = |index: usize| {
        let sample = || column(index).take(SAMPLE);
        2 * sample().filter(|field| is_value(field)).count() >= sample().count().max(1)
            && !(shows_order && (counts(column(index)) || are_near(column(index))))
    };
    let first = (0..width).find(|&index| holds_values(index));
    let last = (0..width).rfind(|&index| holds_values(index));
    let are_variates = last.is_some_and(|last| most(column(last).take(SAMPLE).map(is_fraction)));

    if last.is_some() {
        (0..width).try_for_each(|index| refuse_stray(rows(), index))?;
    }

    let is_label = |index: usize| {
        let fields = || column(index);
        let is_before_a_value = last.is_some_and(|last| index < last);
        if holds_values(index) || rows().any(|row| index >= row.fields.len()) {
            false
        } else if fields().nth(1).is_none() {
            // One field shows too little, but at the start of its row.
            let is_plain = |field| is_name(field) && !is_damaged(field);
            index < first.unwrap_or(1) && (counts(fields()) || fields().any(is_plain))
        } else if is_before_a_value {
            step(fields()).is_some() || are_near(fields()) || lack_values(fields(), is_damaged)
        } else {
            let could_be_value = |field| is_damaged(field) || !is_name(field);
            counts(fields())
                || are_variates && are_tags(fields())
                || lack_values(fields(), could_be_value)
        }
    };
    // One column at least is left.
    let labels = (0..width).filter(|&index| is_label(index));
    Ok(labels.take(width - 1).collect())
}

/// A column of names that has a value in it is neither labels nor values.
fn refuse_stray<'a>(rows: impl Iterator<Item = Row<'a>> + Clone, column: usize) -> Result<()> {
    let mut fields = rows.map_while(|row| Some((row.line, *row.fields.get(column)?)));
    let sample = fields.clone().take(SAMPLE);
    if most(sample.map(|(_, field)| !field.is_empty() && cells(field).all(is_name)))
        && let Some((line, field)) = fields.find(|(_, field)| cells(field).any(is_value))
    {
        bail!(
            "line {line}: {} could be a value, but its column has labels: save the values \
             without that column",
            quote(field)
        );
    }
    Ok(())
}

/// Whether none is a value, and most could not be one.
fn lack_values<'a>(
    fields: impl Iterator<Item = &'a str> + Clone,
    could_be_value: impl Fn(&'a str) -> bool,
) -> bool {
    !fields.clone().flat_map(cells).any(is_value)
        && most(fields.take(SAMPLE).map(|field| !could_be_value(field)))
}

/// Whether they go up or down evenly, as an index, a position or a time does.
fn counts<'a>(mut fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    match fields.clone().nth(1) {
        Some(_) => step(fields).is_some_and(|step| step != 0.0),
        None => matches!(fields.next().and_then(number), Some(0.0 | 1.0)),
    }
}

/// The step from each number to the next, if it is always the same.
fn step<'a>(fields: impl Iterator<Item = &'a str> + Clone) -> Option<f64> {
    let mut steps = steps(fields.map(number)).peekable();
    let step = steps.next()??;
    let is_even = match steps.peek() {
        Some(_) => steps.all(|next| next.is_some_and(|n| (n - step).abs() <= 1e-6 * step.abs())),
        None => step.fract() == 0.0 && (0.0..=LONGEST_STEP).contains(&step),
    };
    is_even.then_some(step)
}

/// Whether they are several whole numbers, each near the one before.
fn are_near<'a>(fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    let wholes = fields.map(|field| number(field).filter(|number| number.fract() == 0.0));
    let mut steps = steps(wholes).peekable();
    steps.peek().is_some() && steps.all(|step| step.is_some_and(|step| step.abs() <= NEAR))
}

fn steps(numbers: impl Iterator<Item = Option<f64>> + Clone) -> impl Iterator<Item = Option<f64>> {
    let pairs = numbers.clone().zip(numbers.skip(1));
    pairs.map(|(before, after)| Some(after? - before?))
}

/// Whether they are ids or flags, written as no variate is. All zero, they could be values that
/// were never set.
fn are_tags<'a>(mut fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    fields.clone().all(|field| field.parse::<u64>().is_ok())
        && are_near(fields.clone())
        && fields.any(|field| number(field) != Some(0.0))
}
