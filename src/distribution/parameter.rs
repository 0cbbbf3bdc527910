//! The rules for parameters, each of which is one number or an array with one for each value.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use crate::error::{Error, Result};

/// The numbers that a parameter may be, and how a message asks for one.
pub(super) struct Allowed<T>(pub RangeInclusive<T>, pub &'static str);

pub(super) const FINITE: Allowed<f64> = Allowed(f64::MIN..=f64::MAX, "a finite number");
pub(super) const NOT_NEGATIVE: Allowed<f64> =
    Allowed(0.0..=f64::MAX, "a finite number that is 0 or more");
pub(super) const POSITIVE: Allowed<f64> =
    Allowed(f64::from_bits(1)..=f64::MAX, "a finite number above 0");

impl<T: Number> Allowed<T> {
    /// Checks a parameter of a fill of `len` values.
    #[inline(always)]
    pub(super) fn check<'a>(
        &self,
        name: &'static str,
        values: &'a [T],
        len: usize,
    ) -> Result<Parameter<'a, T>> {
        let parameter = Parameter::new(name, values, len)?;
        match values.iter().position(|value| !self.0.contains(value)) {
            None => Ok(parameter),
            Some(i) => Err(parameter.refuse(i, self.1)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Parameter<'a, T> {
    name: &'static str,
    values: &'a [T],
}

impl<'a, T: Number> Parameter<'a, T> {
    /// Checks only its length.
    #[inline(always)]
    pub(super) fn new(name: &'static str, values: &'a [T], len: usize) -> Result<Self> {
        match values.len() {
            given if given == 1 || given == len => Ok(Parameter { name, values }),
            given => Err(wrong_length(name, given, len)),
        }
    }

    pub(super) fn is_one(self) -> bool {
        self.values.len() == 1
    }

    pub(super) fn is_constant(self) -> bool {
        self.values.iter().all(|value| *value == self.values[0])
    }

    /// Its number for value `i`.
    #[inline(always)]
    pub(super) fn at(self, i: usize) -> T {
        self.values[i.min(self.values.len() - 1)]
    }

    /// Its numbers from value `start` on. The last stands in for those past the end.
    #[inline(always)]
    pub(super) fn row<const N: usize>(self, start: usize) -> [T; N] {
        match self.values.get(start..).and_then(<[T]>::first_chunk) {
            Some(&row) => row,
            None if self.is_one() => [self.values[0]; N],
            None => std::array::from_fn(|i| self.at(start + i)),
        }
    }

    /// Checks that each number is allowed beside that of `other`, or else asks for `wanted` it.
    #[inline(always)]
    pub(super) fn check_beside(
        self,
        other: Self,
        is_allowed: impl Fn(T, T) -> bool,
        wanted: &str,
    ) -> Result<()> {
        let len = if self.is_one() { other } else { self }.values.len();
        match (0..len).find(|&i| !is_allowed(self.at(i), other.at(i))) {
            None => Ok(()),
            Some(i) => Err(self.refuse(i, format_args!("{wanted} {}", other.describe(i)))),
        }
    }

    #[cold]
    fn describe(self, i: usize) -> String {
        let (name, value) = (self.name, self.at(i).shown());
        match self.is_one() {
            true => format!("{name} {value}"),
            false => format!("{name}[{i}] {value}"),
        }
    }

    #[cold]
    pub(super) fn refuse(self, i: usize, wanted: impl Display) -> Error {
        Error::InvalidParameter(format!("{} is not allowed: use {wanted}", self.describe(i)))
    }
}

#[cold]
fn wrong_length(name: &str, given: usize, len: usize) -> Error {
    Error::InvalidParameter(format!(
        "{name} has {given} numbers: give one, or one for each of the {len} values"
    ))
}

pub(crate) trait Number: Copy + PartialOrd + Debug + Sync {
    fn shown(self) -> String {
        format!("{self:?}")
    }
}

impl Number for i64 {}
impl Number for u64 {}

impl Number for f64 {
    /// `Display` would write 1e300 in full.
    fn shown(self) -> String {
        format!("{self:?}").trim_end_matches(".0").to_owned()
    }
}
