//! `trueorbit_state`: a generator as plain data, for GSL and Fortran, which copy it bit for bit.

use std::ffi::c_void;

use bytemuck::Pod;
use trueorbit::{Checkpoint, Error, Float, Generator, Layout, StreamId, Variate};

use crate::arguments::{Array, Out, invalid, natural, required};
use crate::recent;
use crate::rng::{Handle, Rng, create};
use crate::status::{Status, guard};

type Result<T> = std::result::Result<T, Error>;

/// The first bytes of a state in this form, which `gsl_rng_fwrite` puts in users' files.
const VERSION_1: [u8; 8] = *b"trorbit1";

const LINK_WORDS: usize = 128;
const HELD_WORDS: usize = 4 * LINK_WORDS;

/// A read of up to this many words fits among the held ones, wherever in a link it starts.
const SHORT_READ: usize = HELD_WORDS - LINK_WORDS;

/// Any bits are safe here, as they may come from a file.
#[repr(C)]
pub struct State {
    version: [u8; 8],
    is_chain: u32,
    threads: u32,
    /// The coefficient, low half first.
    family: [u64; 2],
    task: u64,
    position: u64,
    end: u64,
    /// `words[next..filled]` are the words from `position` on.
    next: u32,
    filled: u32,
    words: [u32; HELD_WORDS],
}

// The size is in users' binaries, and two words are copied straight into a double.
const _: () = assert!(size_of::<State>() == 8 * 264 && cfg!(target_endian = "little"));

impl State {
    fn new(rng: &Rng) -> Self {
        let id = rng.generator.id();
        let coefficient = id.family().coefficient();
        State {
            version: VERSION_1,
            is_chain: (id.layout() == Layout::Chain).into(),
            threads: rng.threads as u32,
            family: [coefficient as u64, (coefficient >> 64) as u64],
            task: id.task(),
            position: rng.generator.position(),
            end: rng.generator.end(),
            next: 0,
            filled: 0,
            words: [0; HELD_WORDS],
        }
    }

    fn id(&self) -> Result<StreamId> {
        if self.version != VERSION_1 {
            return Err(Error::InvalidId(
                "the generator has no stream: open one".into(),
            ));
        }
        let layout = match self.is_chain {
            0 => Layout::Orbit,
            _ => Layout::Chain,
        };
        let [low, high] = self.family.map(u128::from);
        recent::id(layout, high << 64 | low, self.task)
    }

    fn with_settings(&self, generator: Generator) -> Generator {
        let generator = generator.with_threads(self.threads as usize);
        match generator.end() == self.end {
            true => generator,
            false => generator.with_limit(self.end),
        }
    }

    /// Runs `work` on the stream's generator, at this state's position.
    fn compute(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Generator) -> Result<()>,
    ) -> Result<()> {
        let mut generator = self.with_settings(recent::take(self.id()?));
        let outcome = (generator.seek(self.position)).and_then(|()| work(self, &mut generator));
        recent::keep(generator);
        outcome
    }

    fn move_to(&mut self, position: u64) {
        (self.position, self.next, self.filled) = (position, 0, 0);
    }

    fn held(&self) -> &[u32] {
        let held = self.words.get(self.next as usize..self.filled as usize);
        held.filter(|_| self.version == VERSION_1).unwrap_or(&[])
    }

    /// Holds at least `words` words. It stops at a link's end, so that none is computed twice.
    #[cold]
    fn refill(&mut self, words: usize) -> Result<()> {
        self.compute(|state, generator| {
            generator.prepare(words as u64, &|| false)?;
            let room = HELD_WORDS - state.position as usize % LINK_WORDS;
            let filled = (generator.end() - state.position).min(room as u64) as usize;
            let (mut fresh, kept) = ([0; HELD_WORDS], state.held().len());
            fresh[..kept].copy_from_slice(state.held());
            generator.seek(state.position + kept as u64)?;
            generator.fill(&mut fresh[kept..filled])?;
            (state.words, state.next, state.filled) = (fresh, 0, filled as u32);
            Ok(())
        })
    }

    #[inline(always)]
    fn read_short(&mut self, out: &mut [u32]) -> Result<()> {
        if self.held().len() < out.len().max(1) {
            self.refill(out.len())?;
        }
        out.copy_from_slice(&self.held()[..out.len()]);
        self.next += out.len() as u32;
        self.position += out.len() as u64;
        Ok(())
    }

    /// A long read goes straight from the generator, on its threads.
    fn read_long(&mut self, read: impl FnOnce(&mut Generator) -> Result<()>) -> Result<()> {
        self.compute(|state, generator| {
            read(generator)?;
            state.move_to(generator.position());
            Ok(())
        })
    }

    /// A single value has a path of its own here and below, on which its length is a constant.
    fn fill_words(&mut self, out: &mut [u32]) -> Result<()> {
        match out.len() {
            1 => self.read_short(&mut out[..1]),
            ..=SHORT_READ => self.read_short(out),
            _ => self.read_long(|generator| generator.fill(out)),
        }
    }

    #[inline]
    fn fill_variates<T: Float + Pod>(&mut self, variate: Variate, out: &mut [T]) -> Result<()> {
        if let [value] = out {
            let mut one = [T::zeroed()];
            self.read_short(bytemuck::cast_slice_mut(&mut one))?;
            variate.convert(&mut one);
            *value = one[0];
        } else if size_of_val(out) <= size_of::<[u32; SHORT_READ]>() {
            self.read_short(bytemuck::cast_slice_mut(out))?;
            variate.convert(out);
        } else {
            self.read_long(|generator| generator.fill_variates(variate, out))?;
        }
        Ok(())
    }

    fn below(&mut self, n: u64) -> Result<u64> {
        let start = self.position;
        let outcome = trueorbit::below(n, || {
            let mut pair = [0_u64];
            self.read_short(bytemuck::cast_slice_mut(&mut pair))?;
            Ok(pair[0])
        });
        outcome.inspect_err(|_| self.move_to(start))
    }
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_store(state: Out<State>, rng: Option<&Rng>) -> Status {
    guard(|| {
        required("state", state)?.write(State::new(required("rng", rng)?));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_load(state: Option<&State>, rng: Out<Handle>) -> Status {
    create(rng, || {
        let state = required("state", state)?;
        let (id, position) = (state.id()?, state.position);
        Ok(Rng {
            generator: state.with_settings(Generator::resume(Checkpoint { id, position })),
            threads: state.threads as usize,
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_fill(
    state: Option<&mut State>,
    kind: i32,
    out: Array<c_void>,
    count: usize,
) -> Status {
    use Variate::{Exponential, Normal, Open, Uniform};
    guard(|| {
        let state = required("state", state)?;
        let variate = |first| [Uniform, Open, Normal, Exponential][(kind - first) as usize];
        // SAFETY: it is the array's own count, in values of the type that `kind` names.
        let outcome = unsafe {
            match kind {
                0 => state.fill_words(out.cast().values(count)?),
                1..=4 => state.fill_variates::<f64>(variate(1), out.cast().values(count)?),
                5..=8 => state.fill_variates::<f32>(variate(5), out.cast().values(count)?),
                _ => return Err(invalid(format!("kind {kind} is unknown: use 0 to 8"))),
            }
        };
        Ok(outcome?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_below(state: Option<&mut State>, n: u64, out: Out<u64>) -> Status {
    guard(|| {
        required("out", out)?.write(required("state", state)?.below(natural("n", n)?)?);
        Ok(())
    })
}
