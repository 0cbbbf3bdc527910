//! `trueorbit_state`: a generator as plain data, for GSL and Fortran, which copy it bit for bit.
//!
//! `trueorbit_gsl.h` and the Fortran module take held values from a state themselves. So its
//! layout is in users' binaries, as it is in their files.

use std::ffi::c_void;

use bytemuck::Pod;
use trueorbit::{Checkpoint, Error, Float, Generator, Layout, StreamId, Variate, Words};

use crate::arguments::{Array, Out, invalid, natural, required};
use crate::recent;
use crate::rng::{Handle, Rng, create};
use crate::rounding::in_default_mode;
use crate::status::{Status, guard, guard_in_any_mode};

type Result<T> = std::result::Result<T, Error>;

/// The first bytes of a state in this form, which `gsl_rng_fwrite` puts in users' files.
const VERSION_1: [u8; 8] = *b"trorbit1";

/// The first words of a link, which cost a fraction of the whole.
const HEAD_WORDS: usize = 32;
const LINK_WORDS: usize = 128;
const HELD_WORDS: usize = 4 * LINK_WORDS;

/// A read of up to this many words fits among the held ones, wherever in a link it starts.
const SHORT_READ: usize = HELD_WORDS - LINK_WORDS;

/// Any bits are safe here, as they may come from a file.
///
/// Variates cost less in bulk, so a single draw converts some ahead, into the room of the words
/// that are spent. The first release reads `lag` and `kind` as the high halves of `next` and
/// `filled`: it writes them as 0, and finds no words held unless they are.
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
    next: u16,
    /// `words[..lag]` are the variates of `words[lag..]`, as far as whole ones fit in both.
    lag: u16,
    filled: u16,
    /// The kind of those variates, as `trueorbit_state.h` numbers them, or 0 for none.
    kind: u16,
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
            lag: 0,
            filled: 0,
            kind: 0,
            words: [0; HELD_WORDS],
        }
    }

    fn id_of(&self, task: u64) -> Result<StreamId> {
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
        recent::id(layout, high << 64 | low, task)
    }

    fn with_settings(&self, generator: Generator) -> Generator {
        generator.with_threads(self.threads()).with_limit(self.end)
    }

    /// Runs `work` on the stream's generator, which is wherever this thread left it.
    fn compute(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Generator) -> Result<()>,
    ) -> Result<()> {
        in_default_mode(|| {
            let mut generator = recent::take(self.id_of(self.task)?, self.position)?;
            if (generator.threads(), generator.end()) != (self.threads(), self.end) {
                *generator = self.with_settings(*generator);
            }
            let outcome = work(self, &mut generator);
            recent::keep(generator);
            outcome
        })
    }

    /// A long read goes straight from the generator, on its threads.
    fn read_long(&mut self, read: impl FnOnce(&mut Generator) -> Result<()>) -> Result<()> {
        self.compute(|state, generator| {
            generator.seek(state.position)?;
            read(generator)?;
            state.move_to(generator.position());
            Ok(())
        })
    }

    fn move_to(&mut self, position: u64) {
        self.position = position;
        (self.next, self.lag, self.filled, self.kind) = (0, 0, 0, 0);
    }

    fn advance(&mut self, words: usize) {
        self.next += words as u16;
        self.position += words as u64;
    }

    fn held(&self) -> &[u32] {
        let held = self.words.get(self.next.into()..self.filled.into());
        held.filter(|_| self.version == VERSION_1).unwrap_or(&[])
    }

    /// Holds at least `words` words, after `spare` places for their variates if those come cheap.
    ///
    /// It stops at a link's end, so that none is computed twice, or with the stream's head, as many
    /// a task draws no more.
    #[cold]
    fn refill(&mut self, words: usize, spare: usize) -> Result<()> {
        self.compute(|state, generator| {
            let (position, kept) = (state.position, state.held().len());
            let goes_on = generator.position() == position.wrapping_add(kept as u64);
            generator.seek(position)?;
            let (first, most) = match position + words as u64 <= HEAD_WORDS as u64 {
                true => (spare, HEAD_WORDS),
                false if goes_on => (spare, HELD_WORDS - spare),
                // The generator may not be kept until the next refill, so take all that fits.
                false => (0, HELD_WORDS),
            };
            let room = most - position as usize % LINK_WORDS;
            let count = (generator.end() - position).min(room as u64) as usize;
            if count < words {
                // The stream ends too soon, and the generator says so.
                return generator.reserve(words as u64);
            }
            if kept > 0 {
                (state.words).copy_within(usize::from(state.next)..state.filled.into(), first);
            }
            state.move_to(position);
            generator.seek(position + kept as u64)?;
            generator.fill(&mut state.words[first + kept..first + count])?;
            (state.next, state.filled) = (first as u16, (first + count) as u16);
            Ok(())
        })
    }

    #[inline(always)]
    fn hold(&mut self, words: usize, spare: usize) -> Result<()> {
        match self.held().len() < words.max(1) {
            true => self.refill(words, spare),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn read_short(&mut self, out: &mut [u32]) -> Result<()> {
        self.hold(out.len(), 0)?;
        out.copy_from_slice(&self.held()[..out.len()]);
        self.advance(out.len());
        Ok(())
    }

    #[inline]
    fn fill_variates<T: Float + Pod>(&mut self, kind: u16, out: &mut [T]) -> Result<()> {
        if let [value] = out {
            *value = self.variate(kind)?;
        } else if size_of_val(out) <= size_of::<[u32; SHORT_READ]>() {
            self.read_short(bytemuck::cast_slice_mut(out))?;
            in_default_mode(|| variate_of(kind).convert(out));
        } else {
            self.read_long(|generator| generator.fill_variates(variate_of(kind), out))?;
        }
        Ok(())
    }

    #[inline]
    fn variate<T: Float + Pod>(&mut self, kind: u16) -> Result<T> {
        let words = size_of::<T>() / 4;
        // Callers make uniform doubles from the words themselves.
        self.hold(words, if kind == 1 { 0 } else { HELD_WORDS / 2 })?;
        let value = self.converted(kind).unwrap_or_else(|| {
            in_default_mode(|| {
                self.convert_ahead::<T>(kind);
                self.converted(kind).unwrap_or_else(|| {
                    let mut one = [value_of(&self.held()[..words])];
                    variate_of(kind).convert(&mut one);
                    one[0]
                })
            })
        });
        self.advance(words);
        Ok(value)
    }

    /// The next variate, if it was converted ahead. Its words must be held.
    #[inline]
    fn converted<T: Pod>(&self, kind: u16) -> Option<T> {
        let words = size_of::<T>() / 4;
        let slot = usize::from(self.next.checked_sub(self.lag)?);
        let found = self.words.get(..self.lag.into())?.get(slot..slot + words)?;
        (self.kind == kind && slot % words == 0).then(|| value_of(found))
    }

    /// It waits until the last ones are passed, so that kinds in turn convert no word twice.
    fn convert_ahead<T: Float + Pod>(&mut self, kind: u16) {
        if self.next / 2 >= self.lag.max(1) {
            let (next, words) = (usize::from(self.next), size_of::<T>() / 4);
            let count = next.min(self.held().len()) / words * words;
            self.words.copy_within(next..next + count, 0);
            variate_of(kind).convert::<T>(bytemuck::cast_slice_mut(&mut self.words[..count]));
            (self.lag, self.kind) = (self.next, kind);
        }
    }

    fn below(&mut self, n: u64) -> Result<u64> {
        let start = self.position;
        let outcome = trueorbit::below(n, || self.take::<2>().map(bytemuck::cast));
        outcome.inspect_err(|_| self.move_to(start))
    }
}

/// So a state has the distributions too.
impl Words for State {
    fn position(&self) -> u64 {
        self.position
    }

    fn rewind(&mut self, position: u64) {
        self.move_to(position);
    }

    /// A single value has a path of its own, on which its length is a constant.
    fn read(&mut self, out: &mut [u32]) -> Result<()> {
        match out.len() {
            1 => self.read_short(&mut out[..1]),
            ..=SHORT_READ => self.read_short(out),
            _ => self.read_long(|generator| generator.fill(out)),
        }
    }

    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u32; N]> {
        let mut words = [0; N];
        self.read_short(&mut words).map(|()| words)
    }

    fn reserve(&mut self, words: u64) -> Result<()> {
        match words <= self.held().len() as u64 {
            true => Ok(()),
            false => self.compute(|state, generator| {
                generator.seek(state.position)?;
                generator.reserve(words)
            }),
        }
    }

    fn threads(&self) -> usize {
        self.threads as usize
    }
}

fn value_of<T: Pod>(words: &[u32]) -> T {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(words))
}

/// Kinds 1 to 4 are doubles, and 5 to 8 the same as floats.
fn variate_of(kind: u16) -> Variate {
    use Variate::{Exponential, Normal, Open, Uniform};
    [Uniform, Open, Normal, Exponential][usize::from(kind - 1) % 4]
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
        let (id, position) = (state.id_of(state.task)?, state.position);
        Ok(Rng {
            generator: state.with_settings(Generator::resume(Checkpoint { id, position })),
            threads: state.threads(),
        })
    })
}

// These leave the caller's floating-point mode alone until they have something to compute.

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_set_task(state: Option<&mut State>, task: u64) -> Status {
    guard_in_any_mode(|| {
        let state = required("state", state)?;
        state.task = state.id_of(natural("task", task)?)?.task();
        state.move_to(0);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_fill(
    state: Option<&mut State>,
    kind: i32,
    out: Array<c_void>,
    count: usize,
) -> Status {
    guard_in_any_mode(|| {
        let state = required("state", state)?;
        // SAFETY: it is the array's own count, in values of the type that `kind` names.
        let outcome = unsafe {
            match kind {
                0 => state.read(out.cast().values(count)?),
                1..=4 => state.fill_variates::<f64>(kind as u16, out.cast().values(count)?),
                5..=8 => state.fill_variates::<f32>(kind as u16, out.cast().values(count)?),
                _ => return Err(invalid(format!("kind {kind} is unknown: use 0 to 8"))),
            }
        };
        Ok(outcome?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_state_below(state: Option<&mut State>, n: u64, out: Out<u64>) -> Status {
    guard_in_any_mode(|| {
        required("out", out)?.write(required("state", state)?.below(natural("n", n)?)?);
        Ok(())
    })
}
