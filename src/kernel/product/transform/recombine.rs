//! From residues back to limbs: the last levels, the Chinese remainder theorem, and the carries.

use super::lanes::LaneLevels;
use super::shape::Shape;
use crate::error::Result;
use crate::kernel::crew::Crew;
use crate::kernel::limbs;
use crate::kernel::memory::prefetch;
use crate::kernel::product::field::{Field, Modular};
use crate::kernel::product::primes::PRIMES;
use crate::kernel::simd::MAX_LANES;
use crate::kernel::simd::portable::wide;

/// Rows in one thread's share at a time.
const JOB_ROWS: usize = 2048;
/// Rows whose digits wait in the L1 cache for the scalar pass.
const BATCH_ROWS: usize = 32;

/// The limbs that one job writes in one segment.
struct Piece<'a, const P: usize> {
    /// The row of the first limb.
    row: usize,
    /// The position just past the last limb, in the whole output.
    end: usize,
    limbs: &'a mut [u64],
    /// What is still to be added at `end`.
    carry: [u64; P],
}

/// Writes the sum of the coefficients from `from` on, each at its own limb, as far as `out` goes.
pub(super) fn recombine<S: Modular, const P: usize>(
    simd: S,
    shape: Shape,
    residues: &[S::Vector],
    from: usize,
    out: &mut [u64],
    crew: Crew,
) -> Result<()> {
    let rows = shape.rows();
    let mut jobs: Vec<[Option<Piece<P>>; MAX_LANES]> = Vec::new();
    jobs.resize_with(rows.div_ceil(JOB_ROWS), Default::default);
    let (mut end, mut rest) = (0, &mut *out);
    while !rest.is_empty() {
        let (segment, row) = ((from + end) / rows, (from + end) % rows);
        let len = (JOB_ROWS - row % JOB_ROWS).min(rows - row).min(rest.len());
        let limbs = rest.split_off_mut(..len).expect("no longer than the rest");
        end += len;
        jobs[row / JOB_ROWS][segment] = Some(Piece {
            row,
            end,
            limbs,
            carry: [0; P],
        });
    }
    let mut starts: Vec<_> = (0..).step_by(JOB_ROWS).zip(&mut jobs).collect();
    crew.sweep(&mut starts, |(start, pieces)| {
        let span = *start..rows.min(*start + JOB_ROWS);
        simd.run(
            #[inline(always)]
            || fill_pieces(simd, shape, residues, span, pieces),
        );
    })?;
    let carries: Vec<_> = jobs
        .into_iter()
        .flatten()
        .flatten()
        .map(|p| (p.end, p.carry))
        .collect();
    for (end, carry) in carries {
        limbs::add(&mut out[end..], &carry);
    }
    Ok(())
}

#[inline(always)]
fn fill_pieces<S: Modular, const P: usize>(
    simd: S,
    shape: Shape,
    residues: &[S::Vector],
    span: std::ops::Range<usize>,
    pieces: &mut [Option<Piece<P>>; MAX_LANES],
) {
    let primes = S::Field::primes();
    let levels = (S::LANES << shape.depth).ilog2();
    let descales: [u64; P] = std::array::from_fn(|i| primes[i].descale(levels, S::Field::ENCODING));
    let mut joins = [LaneLevels::<S, false>::new(simd, &primes[0]); P];
    let mut factors = [[joins[0].with.field.factor(simd.splat(descales[0])); P]; P];
    for i in 1..P {
        joins[i] = LaneLevels::new(simd, &primes[i]);
        for j in 0..=i {
            let constant = if j == i {
                descales[i]
            } else {
                primes[i].garner[j]
            };
            factors[i][j] = joins[i].with.field.factor(simd.splat(constant));
        }
    }

    let mut digits = [[[0; BATCH_ROWS]; P]; MAX_LANES];
    for first in span.clone().step_by(BATCH_ROWS) {
        let last = span.end.min(first + BATCH_ROWS);
        for row in (first..last).step_by(S::LANES) {
            let mut tiles = [[simd.splat(0); MAX_LANES]; P];
            for i in 0..P {
                let rows = &residues[i * shape.rows() + row..][..S::LANES];
                for row in rows {
                    prefetch(row, 4 * BATCH_ROWS);
                }
                tiles[i] = joins[i].join(rows);
            }
            for segment in (0..S::LANES).filter(|&segment| pieces[segment].is_some()) {
                // Garner's method: the coefficient is d₀ + p₀(d₁ + p₁(d₂ + …)).
                let mut found = [simd.splat(0); P];
                for i in 0..P {
                    let field = joins[i].with.field;
                    let mut digit = field.mul(tiles[i][segment], factors[i][i]);
                    for j in 0..i {
                        let tight = if j == 0 { digit } else { field.reduce(digit) };
                        digit = field.sub(tight, field.mul(found[j], factors[i][j]));
                    }
                    found[i] = field.canonical(digit);
                    let lanes = simd.lanes(field.integer(found[i]));
                    digits[segment][i][row - first..][..S::LANES]
                        .copy_from_slice(&lanes[..S::LANES]);
                }
            }
        }
        for (piece, digits) in pieces.iter_mut().zip(&digits) {
            if let Some(piece) = piece {
                piece.carry_digits(first, last, digits);
            }
        }
    }
}

impl<const P: usize> Piece<'_, P> {
    /// Writes this piece's limbs among rows `first..last`.
    #[inline(always)]
    fn carry_digits(&mut self, first: usize, last: usize, digits: &[[u64; BATCH_ROWS]; P]) {
        let (start, end) = (first.max(self.row), last.min(self.row + self.limbs.len()));
        if start >= end {
            return;
        }
        let mut carry = self.carry;
        for (limb, at) in self.limbs[start - self.row..end - self.row]
            .iter_mut()
            .zip(start - first..)
        {
            // Horner's rule. The carry joins in with the last digit.
            let mut value = [0; P];
            for i in (0..P).rev() {
                let mut spill = digits[i][at % BATCH_ROWS];
                for (j, part) in value[..P - 1 - i].iter_mut().enumerate() {
                    let extra = if i == 0 { carry[j] } else { 0 };
                    let total = wide(*part, PRIMES[i]) + u128::from(spill) + u128::from(extra);
                    (*part, spill) = (total as u64, (total >> 64) as u64);
                }
                value[P - 1 - i] = spill;
            }
            *limb = value[0];
            carry[..P - 1].copy_from_slice(&value[1..]);
        }
        self.carry = carry;
    }
}
