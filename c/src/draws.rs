//! Drawing from a `trueorbit_rng`.

use trueorbit::{Float, Generator, Variate};

use crate::arguments::{Array, Out, required};
use crate::rng::Rng;
use crate::status::{Status, guard};

type Drawn = Result<(), trueorbit::Error>;

/// A single value takes the generator's shorter path.
fn variates<T: Float>(variate: Variate) -> impl Fn(&mut Generator, &mut [T]) -> Drawn {
    move |generator, out| match out {
        [one] => generator.variate(variate).map(|value| *one = value),
        _ => generator.fill_variates(variate, out),
    }
}

macro_rules! fills {
    ($($name:ident: $value:ty = $fill:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(rng: Option<&mut Rng>, mut out: Array<$value>, count: usize) -> Status {
            guard(|| {
                // SAFETY: it is the array's own count.
                let out = unsafe { out.values(count) }?;
                Ok($fill(&mut required("rng", rng)?.generator, out)?)
            })
        }
    )*};
}

fills! {
    trueorbit_fill_words: u32 = Generator::fill;
    trueorbit_fill_uniform: f64 = variates(Variate::Uniform);
    trueorbit_fill_open_uniform: f64 = variates(Variate::Open);
    trueorbit_fill_normal: f64 = variates(Variate::Normal);
    trueorbit_fill_exponential: f64 = variates(Variate::Exponential);
    trueorbit_fill_uniform_f32: f32 = variates(Variate::Uniform);
    trueorbit_fill_open_uniform_f32: f32 = variates(Variate::Open);
    trueorbit_fill_normal_f32: f32 = variates(Variate::Normal);
    trueorbit_fill_exponential_f32: f32 = variates(Variate::Exponential);
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_below(rng: Option<&mut Rng>, n: u64, out: Out<u64>) -> Status {
    guard(|| {
        required("out", out)?.write(required("rng", rng)?.generator.below(n)?);
        Ok(())
    })
}
