//! One way to read a file, and the rules that text and arrays share.

use std::fmt::Display;

pub(crate) struct Reading {
    /// How the values are written: `hex`, `raw`, `npy` and so on.
    pub(crate) form: String,
    pub(crate) values: Values,
    /// What was assumed or passed over, to be told with the verdict.
    pub(crate) notes: Vec<String>,
    /// Whether the file alone shows that this is what it means.
    pub(crate) is_plain: bool,
    /// The values of each column, if it goes down the columns.
    pub(crate) column_len: Option<usize>,
    /// Why the file gets no verdict, if this is the reading that the stream bears out.
    pub(crate) refusal: Option<String>,
}

pub(crate) enum Values {
    Words(Vec<u32>),
    /// Variates of some kind and width.
    Reals(Vec<Real>),
}

#[derive(Clone, Copy)]
pub(crate) struct Real {
    pub(crate) value: f64,
    /// The significant digits that it was written with, if it was text.
    pub(crate) digits: Option<u8>,
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Values::Words(words) => words.len(),
            Values::Reals(reals) => reals.len(),
        }
    }
}

impl Reading {
    pub(super) fn new(form: impl Display, values: Values) -> Self {
        Reading {
            form: form.to_string(),
            values,
            notes: Vec::new(),
            is_plain: true,
            column_len: None,
            refusal: None,
        }
    }

    /// Integers that are each a word, signed or not, or else each a `u64` of two.
    ///
    /// The error is the index of the first that is not.
    pub(super) fn of_integers(
        form: impl Display,
        integers: impl Iterator<Item = i128> + Clone,
    ) -> Result<Self, usize> {
        let are_pairs = most(integers.clone().map(|n| n.unsigned_abs() >> 40 > 0));
        let bits = if are_pairs { 64 } else { 32 };
        let mut words = Vec::new();
        for (index, integer) in integers.enumerate() {
            if !(-1 << (bits - 1)..1 << bits).contains(&integer) {
                return Err(index);
            }
            words.push(integer as u32);
            words.extend(are_pairs.then_some((integer >> 32) as u32));
        }
        let reading = Reading::new(form, Values::Words(words));
        Ok(match are_pairs {
            true => reading.noting("two words to each 64-bit integer"),
            false => reading,
        })
    }

    pub(super) fn noting(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Marks a reading that only the stream can bear out.
    pub(super) fn doubted(mut self) -> Self {
        self.is_plain = false;
        self
    }

    /// Marks a reading that serves only to name a cause.
    pub(super) fn refused(mut self, cause: impl Into<String>) -> Self {
        self.refusal = Some(cause.into());
        self.doubted()
    }

    /// Marks a reading that goes down this many columns.
    pub(super) fn by_columns(mut self, columns: usize) -> Self {
        self.column_len = Some(self.values.len() / columns);
        self.doubted().noting("column by column")
    }
}

/// Whether more than half are true, so that one damaged value does not change how a file is read.
pub(super) fn most(votes: impl Iterator<Item = bool>) -> bool {
    votes.map(|vote| if vote { 1 } else { -1 }).sum::<i64>() > 0
}

/// The cells of an array with its axes reversed, unless that changes nothing.
///
/// A cell may be several items. The last axis of `shape` varies fastest.
pub(super) fn transposed<T: Copy>(items: &[T], shape: &[usize]) -> Option<Vec<T>> {
    let axes: Vec<usize> = shape.iter().copied().filter(|&len| len != 1).collect();
    if axes.len() < 2 || items.is_empty() {
        return None;
    }
    let cells: usize = axes.iter().product();
    let size = items.len() / cells;
    let source = |mut index: usize| {
        axes.iter().fold(0, |source, &len| {
            let place = index % len;
            index /= len;
            source * len + place
        })
    };
    let cells = (0..cells).map(|index| &items[source(index) * size..][..size]);
    Some(cells.flatten().copied().collect())
}
