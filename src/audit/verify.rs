//! Finding what a file claims, and then whether that is so.
//!
//! A file is understood if it is plain in itself, or if its first values agree with the stream.
//! Any other gets an error and no verdict.

use std::cmp::Reverse;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;

use super::saved::{Format, Reading, Real, Values};
use super::truth::Truth;
use crate::variate::Variate;

/// Values that are compared to choose among a file's readings.
const SAMPLE: usize = 64;
/// So many of them agreeing is no accident, whatever the others are.
const CONVINCING: usize = 8;

/// A reading of a file, with the kind of its values.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub(crate) reading: &'a Reading,
    values: Claimed<'a>,
}

#[derive(Clone, Copy)]
enum Claimed<'a> {
    Words(&'a [u32]),
    Variates(&'a [Real], Kind),
}

/// A kind of variate.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    pub(crate) format: Format,
    variate: Variate,
    pub(crate) is_double: bool,
}

/// The first value that is not the stream's.
pub(crate) struct Mismatch {
    /// Its index among the file's values.
    pub(crate) index: usize,
    pub(crate) found: String,
    pub(crate) expected: String,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Agreement {
    Wrong,
    Rounded,
    Exact,
}

/// Picks the reading that the stream bears out best, and for variates their kind.
pub(crate) fn understand<'a>(
    readings: &'a [Reading],
    format: Option<Format>,
    truth: &Truth,
) -> Result<Claim<'a>> {
    let named = format.filter(|format| format.variate().is_some());
    let claims = readings
        .iter()
        .flat_map(|reading| Claim::all(reading, named));
    let head: Vec<u32> = truth
        .stretches(2 * SAMPLE)
        .flat_map(|part| part.words())
        .collect();
    let scores = claims.map(|claim| {
        let [near, exact] =
            [Agreement::Rounded, Agreement::Exact].map(|least| claim.agreeing(&head, least));
        let is_plain = claim.reading.is_plain && (named.is_some() || claim.kind().is_none());
        let is_sure = is_plain || exact == claim.len().min(SAMPLE);
        let gives_verdict = claim.reading.refusal.is_none();
        (claim, (exact, near, gives_verdict, is_sure))
    });
    // Of equals, this takes the first.
    let Some((claim, (_, near, _, is_sure))) = scores.min_by_key(|&(_, score)| Reverse(score))
    else {
        bail!("it holds whole numbers, and no variates: leave out --format");
    };
    if is_sure || near >= CONVINCING || 2 * near > claim.len() {
        return match &claim.reading.refusal {
            Some(cause) => bail!("{cause}"),
            None => Ok(claim),
        };
    }
    match readings
        .iter()
        .any(|reading| reading.is_plain && matches!(reading.values, Values::Reals(_)))
    {
        true => bail!(
            "its numbers are of no kind that the stream has there: check the id and --offset, \
             or name the kind with --format. In Python, normals and exponentials need portable=True"
        ),
        false => bail!(
            "it is neither plainly words nor anything that the stream has there: \
             check the id and --offset, and save nothing but the values, with no commas inside them"
        ),
    }
}

impl<'a> Claim<'a> {
    /// All that a reading could claim, if its values are to be of the `named` kind.
    fn all(reading: &'a Reading, named: Option<Format>) -> Vec<Self> {
        let claim = |values| Claim { reading, values };
        match &reading.values {
            Values::Words(_) if named.is_some() => Vec::new(),
            Values::Words(words) => vec![claim(Claimed::Words(words))],
            Values::Reals(reals) => Kind::all()
                .filter(|kind| named.is_none_or(|format| format == kind.format))
                .map(|kind| claim(Claimed::Variates(reals, kind)))
                .collect(),
        }
    }

    /// How many values there are.
    pub(crate) fn len(&self) -> usize {
        self.reading.values.len()
    }

    /// Their kind, unless they are words.
    pub(crate) fn kind(&self) -> Option<Kind> {
        match self.values {
            Claimed::Words(_) => None,
            Claimed::Variates(_, kind) => Some(kind),
        }
    }

    /// The words that each value takes.
    pub(crate) fn width(&self) -> usize {
        self.kind().map_or(1, Kind::width)
    }

    /// How many of the first values agree at `least` so well with the first words.
    fn agreeing(&self, head: &[u32], least: Agreement) -> usize {
        let head = head.chunks(self.width()).take(SAMPLE);
        match self.values {
            Claimed::Words(words) => (words.iter().zip(head))
                .filter(|&(&found, expected)| found == expected[0])
                .count(),
            Claimed::Variates(reals, kind) => (reals.iter().zip(head))
                .filter(|&(&found, words)| kind.compare(found, kind.of(words)) >= least)
                .count(),
        }
    }

    /// Checks every value, and tells `advance` how many words at a time.
    pub(crate) fn check(&self, truth: &Truth, advance: impl Fn(usize)) -> Result<Option<Mismatch>> {
        let mismatch = match self.values {
            Claimed::Words(words) => check_words(words, truth, advance),
            Claimed::Variates(reals, kind) => check_variates(reals, kind, truth, advance)?,
        };
        if let (Some(Mismatch { index, .. }), Some(len)) = (&mismatch, self.reading.column_len) {
            ensure!(
                *index == 0 || !index.is_multiple_of(len),
                "its first {index} values down the columns are right, but the next column does \
                 not go on from them: it could be other data or wrong values, so save one stream \
                 without it"
            );
        }
        Ok(mismatch)
    }
}

fn check_words(words: &[u32], truth: &Truth, advance: impl Fn(usize)) -> Option<Mismatch> {
    let mut stretches = truth
        .stretches(words.len())
        .inspect(|part| advance(part.len));
    let wrong = stretches.find(|part| !part.has(&words[part.start..][..part.len]))?;
    let mut right = (wrong.start..).zip(wrong.words());
    let (index, expected) = (right.find(|&(index, word)| words[index] != word))
        .expect("the root has only one expansion");
    Some(Mismatch {
        index,
        found: format!("{:08x}", words[index]),
        expected: format!("{expected:08x}"),
    })
}

fn check_variates(
    reals: &[Real],
    kind: Kind,
    truth: &Truth,
    advance: impl Fn(usize),
) -> Result<Option<Mismatch>> {
    let stretches = truth.stretches(reals.len() * kind.width());
    let mut words = stretches
        .inspect(|part| advance(part.len))
        .flat_map(|part| part.words());
    let mut own = vec![0; kind.width()];
    for (index, &real) in reals.iter().enumerate() {
        own.fill_with(|| words.next().expect("there are words for each value"));
        let (found, expected) = (real.value, kind.of(&own));
        let agreement = kind.compare(real, expected);
        ensure!(
            agreement != Agreement::Rounded,
            "value number {} is {found}, which is {expected} rounded: save 17 significant digits",
            index + 1
        );
        if agreement == Agreement::Wrong {
            let [found, expected] = [found, expected].map(|value| format!("{value:?}"));
            return Ok(Some(Mismatch {
                index,
                found,
                expected,
            }));
        }
    }
    Ok(None)
}

impl Kind {
    fn all() -> impl Iterator<Item = Kind> {
        [true, false].into_iter().flat_map(|is_double| {
            Format::value_variants().iter().filter_map(move |&format| {
                Some(Kind {
                    format,
                    variate: format.variate()?,
                    is_double,
                })
            })
        })
    }

    fn width(self) -> usize {
        1 + usize::from(self.is_double)
    }

    /// The variate of one value's words, by scalar code.
    fn of(self, words: &[u32]) -> f64 {
        match self.is_double {
            true => self.variate.of(f64::from_bits(
                u64::from(words[1]) << 32 | u64::from(words[0]),
            )),
            false => self.variate.of(f32::from_bits(words[0])).into(),
        }
    }

    fn compare(self, Real { value, digits }: Real, expected: f64) -> Agreement {
        // The shortest text of an `f32` is not its value as a double.
        let is_single_text = !self.is_double && digits.is_some();
        if value == expected || is_single_text && value as f32 == expected as f32 {
            return Agreement::Exact;
        }
        let places = digits.and_then(|digits| usize::from(digits).checked_sub(1));
        match places.is_some_and(|places| format!("{expected:.places$e}").parse() == Ok(value)) {
            true => Agreement::Rounded,
            false => Agreement::Wrong,
        }
    }
}
