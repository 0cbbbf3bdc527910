//! The multivariate normal, by a Cholesky factor that every CPU computes alike.

use super::parameter::FINITE;
use super::words::{Words, convert_pairs};
use crate::error::{Error, Result};
use crate::variate::{Variate, Width};

/// How far a covariance may be from symmetric and semidefinite, as a share of the two deviations.
const TOLERANCE: f64 = 1e-8;

/// With at most this share of its variance left, a component is too poor a pivot to take in turn.
const POOR: f64 = 1.0 / (1u64 << 26) as f64;

/// A share of a variance that rounding alone can leave, for each dimension.
const NOISE: f64 = 1.0 / (1u64 << 48) as f64;

/// A mean and a covariance for
/// [`Sampler::fill_multivariate_normal`](super::Sampler::fill_multivariate_normal), checked and
/// factored once.
#[derive(Clone, Debug)]
pub struct MultivariateNormal {
    mean: Vec<f64>,
    /// The factor's columns that are not zero, each with the index of the normal that it scales.
    columns: Vec<(usize, Vec<f64>)>,
}

impl MultivariateNormal {
    /// `covariance` has a row for each of the means, one after another. It must be symmetric and
    /// positive semidefinite, to within 10⁻⁸ of the deviations. It may be singular.
    pub fn new(mean: &[f64], covariance: &[f64]) -> Result<Self> {
        let (n, given) = (mean.len(), covariance.len());
        if n == 0 {
            return Err(invalid("mean has no numbers: give one at least".into()));
        }
        if n.checked_mul(n) != Some(given) {
            return Err(invalid(format!(
                "covariance has {given} numbers: give {n} rows of {n}, as mean has {n}"
            )));
        }
        FINITE.check("mean", mean, n)?;
        FINITE.check("covariance", covariance, given)?;
        let whole = Remainder::new(covariance, n)?;
        let columns = match whole.clone().factor_in_order() {
            Some(columns) => columns,
            None => whole.factor_with_pivots()?,
        };
        let mean = mean.to_vec();
        Ok(MultivariateNormal { mean, columns })
    }

    /// How many components a vector has.
    pub fn dimension(&self) -> usize {
        self.mean.len()
    }

    pub(super) fn fill(&self, words: &mut dyn Words, out: &mut [f64]) -> Result<()> {
        let (n, len) = (self.dimension(), out.len());
        if !len.is_multiple_of(n) {
            return Err(invalid(format!(
                "out has room for {len} values: use a multiple of the dimension, {n}"
            )));
        }
        convert_pairs(words, bytemuck::cast_slice_mut(out), n, &|_, pairs, isa| {
            let normals = bytemuck::cast_slice_mut(pairs);
            f64::convert(Variate::Normal, normals, isa);
            isa.run(
                #[inline(always)]
                || self.correlate(normals),
            );
        })
    }

    #[inline(always)]
    fn correlate(&self, normals: &mut [f64]) {
        let mut sums = vec![0.0; self.dimension()];
        for vector in normals.chunks_exact_mut(sums.len()) {
            for (pivot, column) in &self.columns {
                let normal = vector[*pivot];
                for (sum, entry) in sums.iter_mut().zip(column) {
                    *sum += entry * normal;
                }
            }
            for ((value, mean), sum) in vector.iter_mut().zip(&self.mean).zip(&mut sums) {
                *value = mean + std::mem::take(sum);
            }
        }
    }
}

/// The part of a covariance that the columns so far do not explain.
#[derive(Clone)]
struct Remainder {
    /// Each component is in a unit of its own, a power of two, so that nothing overflows.
    units: Vec<f64>,
    /// The whole variances, from 1 to 4 in those units, or 0.
    variances: Vec<f64>,
    rows: Vec<Vec<f64>>,
    /// The components that have not been pivots.
    left: Vec<usize>,
}

impl Remainder {
    fn new(covariance: &[f64], n: usize) -> Result<Self> {
        let given = |i: usize, j: usize| covariance[i * n + j];
        let unit = |i| match given(i, i) {
            0.0 => Ok(1.0),
            variance @ ..0.0 => Err(invalid(format!(
                "covariance[{i}][{i}] {variance:?} is not allowed: use a variance of 0 or more"
            ))),
            variance => Ok(f64::from_bits(variance.sqrt().to_bits() >> 52 << 52)),
        };
        let units = (0..n).map(unit).collect::<Result<Vec<_>>>()?;
        let scaled = |i, j| given(i, j) / units[i.min(j)] / units[i.max(j)];
        let row = |i| (0..n).map(move |j| (scaled(i, j) + scaled(j, i)) / 2.0);
        let whole = Remainder {
            units: units.clone(),
            variances: (0..n).map(|i| scaled(i, i)).collect(),
            rows: (0..n).map(|i| row(i).collect()).collect(),
            left: (0..n).collect(),
        };
        let is_lopsided = |i, j| (scaled(i, j) - scaled(j, i)).abs() > whole.tolerance(i, j);
        match whole.find(is_lopsided) {
            None => Ok(whole),
            Some((i, j)) => Err(invalid(format!(
                "covariance[{i}][{j}] {:?} differs from [{j}][{i}] {:?}: use a symmetric matrix",
                given(i, j),
                given(j, i)
            ))),
        }
    }

    /// The usual factor, unless the covariance is nearly singular, where that is unstable.
    fn factor_in_order(mut self) -> Option<Vec<(usize, Vec<f64>)>> {
        (0..self.rows.len())
            .map(|i| (self.share(i) > POOR).then(|| self.eliminate(i)))
            .collect()
    }

    /// Each pivot is the first with the greatest share left, until only rounding is left.
    fn factor_with_pivots(mut self) -> Result<Vec<(usize, Vec<f64>)>> {
        let (noise, mut columns) = (NOISE * self.rows.len() as f64, Vec::new());
        while let Some(pivot) = (self.left.iter().copied())
            .filter(|&i| self.share(i) > noise)
            .reduce(|best, i| match self.share(i) > self.share(best) {
                true => i,
                false => best,
            })
        {
            columns.push(self.eliminate(pivot));
        }
        let is_explained = |i: usize, j: usize| self.rows[i][j].abs() <= self.tolerance(i, j);
        match self.find(|i, j| !is_explained(i, j)) {
            None => Ok(columns),
            Some((i, _)) => Err(invalid(format!(
                "covariance is not positive semidefinite, at row {i}: \
                 check its correlations, or add a little to its diagonal"
            ))),
        }
    }

    /// Takes out what `pivot` explains, and gives its column of the factor.
    fn eliminate(&mut self, pivot: usize) -> (usize, Vec<f64>) {
        let row = std::mem::take(&mut self.rows[pivot]);
        let (mut column, first) = (vec![0.0; row.len()], self.left[0]);
        for &i in &self.left {
            let slope = row[i] / row[pivot];
            column[i] = slope * row[pivot].sqrt() * self.units[i];
            for (entry, explained) in self.rows[i].iter_mut().zip(&row).skip(first) {
                *entry -= slope * explained;
            }
        }
        self.left.retain(|&i| i != pivot);
        (pivot, column)
    }

    /// How much of a component's variance is left. If it had none, this NaN passes no test.
    fn share(&self, i: usize) -> f64 {
        self.rows[i][i] / self.variances[i]
    }

    fn tolerance(&self, i: usize, j: usize) -> f64 {
        TOLERANCE * (self.variances[i] * self.variances[j]).sqrt()
    }

    /// The first entry that is left and is bad.
    fn find(&self, is_bad: impl Fn(usize, usize) -> bool) -> Option<(usize, usize)> {
        let mut entries = (self.left.iter()).flat_map(|&i| self.left.iter().map(move |&j| (i, j)));
        entries.find(|&(i, j)| is_bad(i, j))
    }
}

fn invalid(message: String) -> Error {
    Error::InvalidParameter(message)
}
