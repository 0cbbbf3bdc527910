//! What a read's messages hold: words, or their variates.

use tonic::Status;

use crate::error::Error;
use crate::proto;
use crate::server::status;
use crate::stream::Generator;
use crate::variate::Variate;

#[derive(Clone, Copy)]
pub struct Content {
    /// As the request gave it, and as each message says it.
    pub code: i32,
    values: Values,
}

#[derive(Clone, Copy)]
enum Values {
    Words,
    Singles(Variate),
    Doubles(Variate),
}

impl Content {
    pub fn of(code: i32) -> Result<Self, Status> {
        use Values::{Doubles, Singles, Words};
        let known = proto::Variate::try_from(code).map_err(|_| {
            status::invalid(format!(
                "this server has no variate {code}: use one of its proto's, or none for words"
            ))
        })?;
        let values = match known {
            proto::Variate::Unspecified => Words,
            proto::Variate::UniformF64 => Doubles(Variate::Uniform),
            proto::Variate::OpenF64 => Doubles(Variate::Open),
            proto::Variate::NormalF64 => Doubles(Variate::Normal),
            proto::Variate::ExponentialF64 => Doubles(Variate::Exponential),
            proto::Variate::UniformF32 => Singles(Variate::Uniform),
            proto::Variate::OpenF32 => Singles(Variate::Open),
            proto::Variate::NormalF32 => Singles(Variate::Normal),
            proto::Variate::ExponentialF32 => Singles(Variate::Exponential),
        };
        Ok(Self { code, values })
    }

    pub fn words_a_value(self) -> u64 {
        match self.values {
            Values::Words | Values::Singles(_) => 1,
            Values::Doubles(_) => 2,
        }
    }

    /// The most of `words` that make whole values.
    pub fn whole(self, words: u64) -> u64 {
        words - words % self.words_a_value()
    }

    /// Writes the next values in little-endian order. `out` is aligned for them.
    pub fn fill(self, generator: &mut Generator, out: &mut [u8]) -> Result<(), Error> {
        use bytemuck::cast_slice_mut;
        match self.values {
            Values::Words => generator.fill(cast_slice_mut(out)),
            Values::Singles(variate) => {
                generator.fill_variates::<f32>(variate, cast_slice_mut(out))
            }
            Values::Doubles(variate) => {
                generator.fill_variates::<f64>(variate, cast_slice_mut(out))
            }
        }?;
        if cfg!(target_endian = "big") {
            (out.chunks_mut(4 * self.words_a_value() as usize)).for_each(<[u8]>::reverse);
        }
        Ok(())
    }
}
