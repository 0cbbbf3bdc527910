//! From residues back to limbs: the last levels, the Chinese remainder theorem, and the carries.

use std::ops::Range;

use super::lanes::LaneLevels;
use super::shape::Shape;
use crate::error::Result;
use crate::kernel::crew::Crew;
use crate::kernel::limbs;
use crate::kernel::memory::prefetch_all;
use crate::kernel::product::carry::Carry;
use crate::kernel::product::field::{Field, Modular};
use crate::kernel::simd::MAX_LANES;

/// Rows in one thread's share at a time.
const JOB_ROWS: usize = 2048;
/// Rows that go through each stage together, in the L1 cache. Short loops overlap best.
const BATCH_ROWS: usize = 32;

/// The limbs that one job writes in one segment. Only the last of all may end inside a vector.
struct Piece<'a, S: Modular> {
    /// The row of the first limb.
    row: usize,
    /// The position just past the last limb, in the whole output.
    end: usize,
    limbs: &'a mut [u64],
    carry: S::Carry,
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
    let mut jobs: Vec<[Option<Piece<S>>; MAX_LANES]> = Vec::new();
    jobs.resize_with(rows.div_ceil(JOB_ROWS), Default::default);
    let (mut rest, past) = out.split_at_mut(out.len().min(rows * S::LANES - from));
    past.fill(0);
    let mut end = 0;
    while !rest.is_empty() {
        let (segment, row) = ((from + end) / rows, (from + end) % rows);
        let len = (JOB_ROWS - row % JOB_ROWS).min(rows - row).min(rest.len());
        let limbs = rest.split_off_mut(..len).expect("no longer than the rest");
        end += len;
        jobs[row / JOB_ROWS][segment] = Some(Piece {
            row,
            end,
            limbs,
            carry: S::Carry::default(),
        });
    }
    let mut starts: Vec<_> = (0..).step_by(JOB_ROWS).zip(&mut jobs).collect();
    crew.sweep(&mut starts, |(start, pieces)| {
        let span = *start..rows.min(*start + JOB_ROWS);
        simd.run(
            #[inline(always)]
            || fill_pieces::<S, P>(simd, shape, residues, span, pieces),
        );
    })?;
    let mut carries = Vec::new();
    simd.run(
        #[inline(always)]
        || {
            for piece in jobs.iter_mut().flatten().flatten() {
                let mut carry = [0; MAX_LANES];
                for limbs in carry.chunks_exact_mut(S::LANES) {
                    limbs.copy_from_slice(&piece.carry.push(simd, [simd.splat(0); P])[..S::LANES]);
                }
                carries.push((piece.end, carry));
            }
        },
    );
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
    span: Range<usize>,
    pieces: &mut [Option<Piece<S>>; MAX_LANES],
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

    let is_wanted = pieces.each_ref().map(Option::is_some);
    // By prime, and then by tile and segment.
    let mut digits = [[simd.splat(0); BATCH_ROWS]; P];
    for first in span.clone().step_by(BATCH_ROWS) {
        let count = BATCH_ROWS.min(span.end - first);
        for i in 0..P {
            let rows = residues[i * shape.rows() + first..][..count].chunks_exact(S::LANES);
            for (rows, tile) in rows.zip(digits[i].chunks_exact_mut(S::LANES)) {
                prefetch_all(rows, 4 * BATCH_ROWS);
                tile.copy_from_slice(&joins[i].join(rows)[..S::LANES]);
            }
        }
        // Garner's method.
        for i in 0..P {
            let field = joins[i].with.field;
            for segment in (0..S::LANES).filter(|&segment| is_wanted[segment]) {
                for tile in 0..count / S::LANES {
                    let at = tile * S::LANES + segment;
                    let mut digit = field.mul(digits[i][at], factors[i][i]);
                    for j in 0..i {
                        let term = field.mul(digits[j][at], factors[i][j]);
                        digit = field.reduce(field.add(digit, term));
                    }
                    digits[i][at] = field.canonical(digit);
                }
            }
        }
        for digit in digits.as_flattened_mut() {
            *digit = joins[0].with.field.integer(*digit);
        }
        for (segment, piece) in pieces[..S::LANES].iter_mut().enumerate() {
            if let Some(piece) = piece {
                piece.write(simd, first..first + count, &digits, segment);
            }
        }
    }
}

impl<S: Modular> Piece<'_, S> {
    /// Writes this piece's limbs among a batch's rows.
    #[inline(always)]
    fn write<const P: usize>(
        &mut self,
        simd: S,
        batch: Range<usize>,
        digits: &[[S::Vector; BATCH_ROWS]; P],
        segment: usize,
    ) {
        let end = batch.end.min(self.row + self.limbs.len());
        let (mut row, mut carry) = (batch.start.max(self.row), self.carry);
        while row < end {
            let mut column = [simd.splat(0); P];
            for i in 0..P {
                column[i] = digits[i][(row - batch.start + segment) % BATCH_ROWS];
            }
            let limbs = carry.push(simd, column);
            let out = &mut self.limbs[row - self.row..];
            match out.get_mut(..S::LANES) {
                Some(whole) => whole.copy_from_slice(&limbs[..S::LANES]),
                None => write_end(limbs, out),
            }
            row += S::LANES;
        }
        self.carry = carry;
    }
}

/// Out of line, or the compiler merges it with the copy of a whole vector into one slow call.
#[cold]
#[inline(never)]
fn write_end(limbs: [u64; MAX_LANES], out: &mut [u64]) {
    out.copy_from_slice(&limbs[..out.len()]);
}
