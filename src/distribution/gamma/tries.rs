//! Drawing by rejection, singly and in bulk.
//!
//! A try's words mean the same whatever the shape is. So a fill makes many tries ready in vector
//! code, matches them to values one by one, and computes the values in vector code again.

use std::array::from_fn;

use super::shape::{Kept, Shape, Try, is_boosted};
use crate::distribution::parameter::Parameter;
use crate::distribution::words::{Words, block_len, whole};
use crate::error::Result;
use crate::kernel::Isa;
use crate::variate::{Variate, Width};

const ROW: usize = 128;

pub(super) type Parameters<'a> = [Parameter<'a, f64>; 2];

/// A distribution with two parameters, of which the first `GAMMAS` are shapes.
///
/// Its try is one at each of those gammas, and is kept if all of them are.
pub(super) trait FromGammas<const GAMMAS: usize> {
    /// With no shape below 1, `may_be_boosted` changes only the time.
    fn value(given: [f64; 2], gammas: [Kept; GAMMAS], may_be_boosted: bool) -> f64;
    /// [`fill_many`], compiled once here and not in each crate that calls it.
    fn fill_many(words: &mut dyn Words, given: Parameters, out: &mut [f64]) -> Result<()>;
}

#[inline]
pub(super) fn draw<D: FromGammas<GAMMAS>, const GAMMAS: usize>(
    words: &mut impl Words,
    given: [f64; 2],
) -> Result<f64> {
    let shapes: [Shape; GAMMAS] = from_fn(|g| Shape::new(given[g]));
    let mut tries = [Try {
        normal: 0.0,
        uniform: 0.0,
    }; GAMMAS];
    loop {
        for attempt in &mut tries {
            *attempt = Try::new(words.take()?);
        }
        if (0..GAMMAS).all(|g| shapes[g].keeps(tries[g])) {
            let boosted = given[..GAMMAS].iter().copied().any(is_boosted);
            return Ok(value::<D, GAMMAS>(
                given,
                |g| (shapes[g], tries[g]),
                boosted,
            ));
        }
    }
}

#[inline(always)]
fn value<D: FromGammas<GAMMAS>, const GAMMAS: usize>(
    given: [f64; 2],
    gamma: impl Fn(usize) -> (Shape, Try),
    may_be_boosted: bool,
) -> f64 {
    let mut gammas = [Kept {
        gamma: 0.0,
        spare: 0.0,
    }; GAMMAS];
    for (g, kept) in gammas.iter_mut().enumerate() {
        let (shape, attempt) = gamma(g);
        *kept = shape.kept(given[g], attempt, may_be_boosted);
    }
    D::value(given, gammas, may_be_boosted)
}

/// Reads at most a try for each value that is missing, so none is ever left over.
pub(super) fn fill_many<D: FromGammas<GAMMAS>, const GAMMAS: usize>(
    words: &mut dyn Words,
    given: Parameters,
    out: &mut [f64],
) -> Result<()> {
    let isa = Isa::new(words.kernel())?;
    let varies = !given.iter().all(|parameter| parameter.is_one());
    words.reserve(3 * (GAMMAS * out.len()) as u64)?;
    let mut block = vec![[[0; 3]; GAMMAS]; out.len().min(block_len(words) / 2 / GAMMAS)];
    let (mut row, mut done) = (Row::EMPTY, 0);
    whole(words, |words| {
        while done < out.len() {
            block.truncate(out.len() - done);
            words.read(block.as_flattened_mut().as_flattened_mut())?;
            isa.run(
                #[inline(always)]
                || {
                    for tries in block.chunks(ROW) {
                        if varies || done == 0 {
                            row.load_parameters(given, done, tries.len());
                        }
                        row.load_tries(tries, isa);
                        let kept = row.keep(tries.len());
                        row.write::<D>(&mut out[done..][..kept]);
                        done += kept;
                    }
                },
            );
        }
        Ok(())
    })
}

/// The next values' parameters and the next tries, laid out for vector code.
struct Row<const GAMMAS: usize> {
    given: [[f64; ROW]; 2],
    is_boosted: bool,
    d: [[f64; ROW]; GAMMAS],
    c: [[f64; ROW]; GAMMAS],
    normals: [[f64; ROW]; GAMMAS],
    uniforms: [[f64; ROW]; GAMMAS],
}

impl<const GAMMAS: usize> Row<GAMMAS> {
    const EMPTY: Self = Row {
        given: [[0.0; _]; _],
        is_boosted: false,
        d: [[0.0; _]; _],
        c: [[0.0; _]; _],
        normals: [[0.0; _]; _],
        uniforms: [[0.0; _]; _],
    };

    #[inline(always)]
    fn load_parameters(&mut self, given: Parameters, start: usize, count: usize) {
        (self.given, self.is_boosted) = ([given[0].row(start), given[1].row(start)], false);
        for g in 0..GAMMAS {
            for (i, &shape) in self.given[g][..count].iter().enumerate() {
                Shape {
                    d: self.d[g][i],
                    c: self.c[g][i],
                } = Shape::new(shape);
                self.is_boosted |= is_boosted(shape);
            }
        }
    }

    #[inline(always)]
    fn load_tries(&mut self, tries: &[[[u32; 3]; GAMMAS]], isa: Isa) {
        for g in 0..GAMMAS {
            let normals = &mut self.normals[g][..tries.len()];
            let uniforms = &mut self.uniforms[g][..tries.len()];
            for (i, words) in tries.iter().enumerate() {
                normals[i] = Try::normal_words(words[g]);
                uniforms[i] = Try::uniform(words[g]);
            }
            f64::convert(Variate::Normal, normals, isa);
        }
    }

    /// Moves each try that is kept to its value's place, and says how many are.
    #[inline(always)]
    fn keep(&mut self, count: usize) -> usize {
        let mut kept = 0;
        for i in 0..count.min(ROW) {
            let mut is_kept = true;
            for g in 0..GAMMAS {
                let (shape, attempt) = (self.shape(g, kept), self.attempt(g, i));
                is_kept &= shape.keeps(attempt);
                (self.normals[g][kept], self.uniforms[g][kept]) = (attempt.normal, attempt.uniform);
            }
            kept += usize::from(is_kept);
        }
        kept
    }

    /// A boost costs more than all the rest, so the values that need one are gathered for it.
    #[inline(always)]
    fn write<D: FromGammas<GAMMAS>>(&mut self, out: &mut [f64]) {
        self.write_as::<D>(out, false);
        if !self.is_boosted {
            return;
        }
        let (mut places, mut count) = ([0; ROW], 0);
        for i in 0..out.len().min(ROW) {
            places[count] = i;
            count +=
                usize::from((0..GAMMAS).fold(false, |any, g| any | is_boosted(self.given[g][i])));
        }
        // If the parameters are to be used again, they are all alike, and none moves.
        if count < out.len() {
            let rows = [
                &mut self.d,
                &mut self.c,
                &mut self.normals,
                &mut self.uniforms,
            ];
            for row in rows.into_iter().flatten().chain(&mut self.given) {
                (0..count).for_each(|i| row[i] = row[places[i]]);
            }
        }
        let mut values = [0.0; ROW];
        self.write_as::<D>(&mut values[..count.next_multiple_of(8)], true);
        (0..count).for_each(|i| out[places[i]] = values[i]);
    }

    #[inline(always)]
    fn write_as<D: FromGammas<GAMMAS>>(&self, out: &mut [f64], may_be_boosted: bool) {
        for (i, out) in (0..ROW).zip(out) {
            let gamma = |g| (self.shape(g, i), self.attempt(g, i));
            *out = value::<D, GAMMAS>([self.given[0][i], self.given[1][i]], gamma, may_be_boosted);
        }
    }

    #[inline(always)]
    fn shape(&self, g: usize, i: usize) -> Shape {
        let (d, c) = (self.d[g][i], self.c[g][i]);
        Shape { d, c }
    }

    #[inline(always)]
    fn attempt(&self, g: usize, i: usize) -> Try {
        let (normal, uniform) = (self.normals[g][i], self.uniforms[g][i]);
        Try { normal, uniform }
    }
}
