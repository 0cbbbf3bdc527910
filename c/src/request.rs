//! Any distribution by its number, with arrays of parameters, from a generator or a plain state.

use std::borrow::Cow;
use std::ffi::c_void;
use std::mem::MaybeUninit;

use bytemuck::Pod;
use trueorbit::{MultivariateNormal, Sampler, Weights};

use crate::arguments::{Array, invalid, required};
use crate::rng::Rng;
use crate::state::State;
use crate::status::{Result, Status, guard};

type Drawn = std::result::Result<(), trueorbit::Error>;

/// The arguments of `trueorbit_draw`. Each array has the length beside it, and the type that the
/// header gives it for the distribution.
struct Request {
    parameters: [(Array<c_void>, usize); 2],
    out: Array<c_void>,
    size: usize,
    count: usize,
}

impl Request {
    fn draw(self, distribution: i32, rng: &mut impl Sampler) -> Result<()> {
        match distribution {
            0 => self.with_two(|low, high, out| rng.fill_uniform(low, high, out)),
            1 => self.with_two(|low, high, out| rng.fill_integers(low, high, out)),
            2 => self.with_one(|mean, out| rng.fill_poisson(mean, out)),
            3 => self.with_two(|trials, p, out| rng.fill_binomial(trials, p, out)),
            4 => self.with_two(|mean, sigma, out| rng.fill_normal(mean, sigma, out)),
            5 => self.with_one(|scale, out| rng.fill_exponential(scale, out)),
            6 => self.with_two(|mean, sigma, out| rng.fill_lognormal(mean, sigma, out)),
            7 => self.with_two(|shape, scale, out| rng.fill_gamma(shape, scale, out)),
            8 => self.with_two(|a, b, out| rng.fill_beta(a, b, out)),
            9 => self.with_one(|weights, out| rng.fill_choice(&Weights::new(weights)?, out)),
            10 => {
                let law = MultivariateNormal::new(&self.parameter(0)?, &self.parameter(1)?)?;
                self.fill(law.dimension(), |out| {
                    rng.fill_multivariate_normal(&law, out)
                })
            }
            // SAFETY: they are the array's own size and count.
            11 => unsafe { shuffle(rng, self.out, self.size, self.count) },
            12 => match *self.parameter(0)? {
                [n] => self.fill(1, |out| rng.fill_distinct(n, out)),
                ref n => Err(invalid(format!("n has {} values: give one", n.len()))),
            },
            _ => Err(invalid(format!(
                "distribution {distribution} is unknown: use 0 to 12"
            ))),
        }
    }

    fn with_one<A: Pod, T: Pod>(&self, fill: impl FnOnce(&[A], &mut [T]) -> Drawn) -> Result<()> {
        let a = self.parameter(0)?;
        self.fill(1, |out| fill(&a, out))
    }

    fn with_two<A: Pod, B: Pod, T: Pod>(
        &self,
        fill: impl FnOnce(&[A], &[B], &mut [T]) -> Drawn,
    ) -> Result<()> {
        let b = self.parameter(1)?;
        self.with_one(|a, out| fill(a, &b, out))
    }

    /// One that `out` overlaps is copied, so that a draw may replace its own parameter.
    fn parameter<T: Pod>(&self, which: usize) -> Result<Cow<'_, [T]>> {
        let (array, count) = &self.parameters[which];
        // SAFETY: it is the array's own count, and what `out` could change is not kept.
        let values = unsafe { array.cast::<T>().given(["a", "b"][which], *count) }?;
        let (range, out) = (values.as_ptr_range(), self.out.address());
        let bytes = bytes(self.size, self.count)?;
        Ok(
            match out < range.end.addr() && range.start.addr() < out.saturating_add(bytes) {
                true => Cow::Owned(values.to_vec()),
                false => Cow::Borrowed(values),
            },
        )
    }

    /// Fills items that are each `length` values.
    fn fill<T: Pod>(&self, length: usize, fill: impl FnOnce(&mut [T]) -> Drawn) -> Result<()> {
        let (size, one) = (self.size, size_of::<T>());
        if size != length * one {
            return Err(invalid(match size % one {
                0 => format!(
                    "each item of out has room for {} values: it must have {length}",
                    size / one
                ),
                _ => format!("each item of out has {size} bytes, but a value has {one}"),
            }));
        }
        let (mut out, count) = (self.out.cast(), bytes(size, self.count)? / one);
        // SAFETY: those values are the array's own bytes.
        Ok(fill(unsafe { out.values(count) }?)?)
    }
}

fn bytes(size: usize, count: usize) -> Result<usize> {
    let bytes = size.checked_mul(count);
    bytes.filter(|_| count.cast_signed() >= 0).ok_or_else(|| {
        let (size, count) = (size.cast_signed(), count.cast_signed());
        invalid(format!("count {count} of size {size} is no array's length"))
    })
}

/// # Safety
///
/// `size` and `count` are those that C passed with the array.
pub unsafe fn shuffle(
    rng: &mut impl Sampler,
    items: Array<c_void>,
    size: usize,
    count: usize,
) -> Result<()> {
    // A struct's padding has no value.
    let mut items = items.cast::<MaybeUninit<u8>>();
    // SAFETY: they are the array's own bytes.
    let items = unsafe { items.values(bytes(size, count)?) }?;
    Ok(rng.shuffle_with(count, |i, j| {
        let (before, after) = items.split_at_mut(j * size);
        before[i * size..][..size].swap_with_slice(&mut after[..size]);
    })?)
}

macro_rules! draws {
    ($($name:ident($source:ident: $type:ty) = $sampler:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(
            $source: Option<&mut $type>,
            distribution: i32,
            a: Array<c_void>,
            a_count: usize,
            b: Array<c_void>,
            b_count: usize,
            out: Array<c_void>,
            size: usize,
            count: usize,
        ) -> Status {
            let parameters = [(a, a_count), (b, b_count)];
            let request = Request { parameters, out, size, count };
            guard(|| request.draw(distribution, $sampler))
        }
    )*};
}

draws! {
    trueorbit_draw(rng: Rng) = &mut required("rng", rng)?.generator;
    trueorbit_state_draw(state: State) = required("state", state)?;
}
