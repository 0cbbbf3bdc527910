//! Drawing by rejection. A try's words mean the same whatever the parameters are, so many tries
//! can be made ready before it is known which value each is for.

use crate::distribution::parameter::Parameter;
use crate::distribution::words::{Words, block_len, pair, whole};
use crate::error::Result;
use crate::kernel::Isa;
use crate::variate::{Variate, Width, minus_ln};

/// Tries that are made ready at a time.
const READY: usize = 256;

/// Tries that are judged at a time, in the hope that none is rejected. At most 1 in 20 is, a gamma.
const RUN: usize = 16;

/// A fill of fewer values is faster as single draws.
const FEW: usize = 8;

pub(super) type Parameters<'a> = [Parameter<'a, f64>; 2];

/// What one try at a gamma makes of its three words.
#[derive(Clone, Copy)]
pub(super) struct Try {
    pub normal: f64,
    pub exponential: f64,
}

/// The words of a try's normal.
#[inline(always)]
fn normal_words([low, high, _]: [u32; 3]) -> f64 {
    f64::from_bits(pair(low, high))
}

/// An open uniform of 44 bits: the third word, and the 12 bits that the normal does not use.
#[inline(always)]
fn uniform([low, _, third]: [u32; 3]) -> f64 {
    let fraction = u64::from(third) << 20 | u64::from(low & 0xfff) << 8 | 0x80;
    f64::from_bits(1f64.to_bits() | fraction) - 1.0
}

/// A distribution with two parameters, whose try is a try at each of `GAMMAS` gammas.
pub(super) trait Rejection<const GAMMAS: usize>: Copy {
    fn new(first: f64, second: f64) -> Self;
    /// Whether a shape is below 1.
    fn is_boosted(self) -> bool;
    /// NaN if it is rejected. With no shape below 1, `may_be_boosted` changes only the time.
    fn value(self, tries: [Try; GAMMAS], may_be_boosted: bool) -> f64;
    /// [`fill_many`], compiled once here and not in each crate that calls it.
    fn fill_many(words: &mut dyn Words, given: Parameters, out: &mut [f64]) -> Result<()>;
}

#[inline(always)]
pub(super) fn fill<R: Rejection<GAMMAS>, const GAMMAS: usize>(
    words: &mut impl Words,
    [first, second]: Parameters,
    out: &mut [f64],
) -> Result<()> {
    whole(words, |words| {
        if out.len() >= FEW {
            return R::fill_many(words, [first, second], out);
        }
        for (i, value) in out.iter_mut().enumerate() {
            *value = draw(words, R::new(first.at(i), second.at(i)))?;
        }
        Ok(())
    })
}

#[inline]
fn draw<const GAMMAS: usize>(words: &mut impl Words, law: impl Rejection<GAMMAS>) -> Result<f64> {
    loop {
        let mut own = [[0; 3]; GAMMAS];
        for three in &mut own {
            *three = words.take()?;
        }
        let tries = own.map(|three| Try {
            normal: Variate::Normal.of(normal_words(three)),
            exponential: minus_ln(uniform(three)),
        });
        let value = law.value(tries, law.is_boosted());
        if !value.is_nan() {
            return Ok(value);
        }
    }
}

/// Reads at most a try for each value that is missing, so none is ever left over.
pub(super) fn fill_many<R: Rejection<GAMMAS>, const GAMMAS: usize>(
    words: &mut dyn Words,
    given: Parameters,
    out: &mut [f64],
) -> Result<()> {
    let isa = Isa::new(words.kernel())?;
    words.reserve(3 * (GAMMAS * out.len()) as u64)?;
    let mut block = vec![[[0; 3]; GAMMAS]; out.len().min(block_len(words) / 2 / GAMMAS)];
    let (mut ready, mut done) = (Ready::EMPTY, 0);
    while done < out.len() {
        block.truncate(out.len() - done);
        words.read(block.as_flattened_mut().as_flattened_mut())?;
        isa.run(
            #[inline(always)]
            || {
                for piece in block.chunks(READY) {
                    ready.load(piece, isa);
                    done = ready.judge::<R>(piece.len(), given, done, out);
                }
            },
        );
    }
    Ok(())
}

/// Tries, laid out for vector code. A run may reach past the last, and its values there are dropped.
struct Ready<const GAMMAS: usize> {
    normals: [[f64; READY + RUN]; GAMMAS],
    exponentials: [[f64; READY + RUN]; GAMMAS],
}

impl<const GAMMAS: usize> Ready<GAMMAS> {
    const EMPTY: Self = Ready {
        normals: [[0.0; _]; _],
        exponentials: [[0.0; _]; _],
    };

    #[inline(always)]
    fn load(&mut self, tries: &[[[u32; 3]; GAMMAS]], isa: Isa) {
        for gamma in 0..GAMMAS {
            let normals = &mut self.normals[gamma][..tries.len()];
            let exponentials = &mut self.exponentials[gamma][..tries.len()];
            for (i, own) in tries.iter().enumerate() {
                normals[i] = normal_words(own[gamma]);
                exponentials[i] = uniform(own[gamma]);
            }
            exponentials.iter_mut().for_each(|u| *u = minus_ln(*u));
            f64::convert(Variate::Normal, normals, isa);
        }
    }

    /// Writes the values of `count` tries from `out[done]` on, and says how many are then done.
    #[inline(always)]
    fn judge<R: Rejection<GAMMAS>>(
        &self,
        count: usize,
        [first, second]: Parameters,
        mut done: usize,
        out: &mut [f64],
    ) -> usize {
        let varies = !(first.is_one() && second.is_one());
        let law = R::new(first.at(0), second.at(0));
        let mut next = 0;
        while next < count {
            let values = if varies {
                let (first, second) = (first.row::<RUN>(done), second.row::<RUN>(done));
                self.run(next, |i| R::new(first[i], second[i]))
            } else {
                self.run(next, |_| law)
            };
            let rejected = (values.iter().enumerate()).fold(1u32 << RUN, |marks, (i, x)| {
                marks | u32::from(x.is_nan()) << i
            });
            let kept = (rejected.trailing_zeros() as usize).min(count - next);
            match out[done..].first_chunk_mut() {
                Some(room) => *room = values,
                None => out[done..][..kept].copy_from_slice(&values[..kept]),
            }
            // A branch, so that the next run need not wait for this one's verdict.
            if kept == RUN {
                (done, next) = (done + RUN, next + RUN);
            } else {
                std::hint::black_box(());
                (done, next) = (done + kept, next + kept + 1);
            }
        }
        done
    }

    #[inline(always)]
    fn run<R: Rejection<GAMMAS>>(&self, start: usize, law: impl Fn(usize) -> R) -> [f64; RUN] {
        match (0..RUN).fold(false, |any, i| any | law(i).is_boosted()) {
            true => self.values(start, law, true),
            false => self.values(start, law, false),
        }
    }

    #[inline(always)]
    fn values<R: Rejection<GAMMAS>>(
        &self,
        start: usize,
        law: impl Fn(usize) -> R,
        may_be_boosted: bool,
    ) -> [f64; RUN] {
        let (start, mut values) = (start.min(READY), [0.0; RUN]);
        for (i, value) in values.iter_mut().enumerate() {
            let tries = std::array::from_fn(|gamma| Try {
                normal: self.normals[gamma][start + i],
                exponential: self.exponentials[gamma][start + i],
            });
            *value = law(i).value(tries, may_be_boosted);
        }
        values
    }
}
