//! `trueorbit_rng`: making one, asking where it is, and moving it.

use trueorbit::{Family, Generator, Layout, StreamId};

use crate::arguments::{Out, OutText, Text, invalid, natural, required, write_text};
use crate::status::{Result, Status, guard, guard_in_any_mode};

/// `TRUEORBIT_ID_SIZE` and `TRUEORBIT_CHECKPOINT_SIZE`.
const ID_SIZE: usize = 64;
const CHECKPOINT_SIZE: usize = 96;

#[derive(Clone)]
pub struct Rng {
    pub generator: Generator,
    /// What the generator was given, which it does not tell.
    pub threads: usize,
}

/// A `trueorbit_rng *`.
pub type Handle = Option<Box<Rng>>;

impl Rng {
    fn new(generator: Generator) -> Self {
        Rng {
            generator,
            threads: 1,
        }
    }

    /// The generator's settings take it by value.
    fn change(&mut self, setting: impl FnOnce(Generator) -> Generator) {
        let stand_in = Generator::new(self.generator.id());
        self.generator = setting(std::mem::replace(&mut self.generator, stand_in));
    }
}

/// Leaves null on a failure, so that the caller may free the handle either way.
pub fn create<T>(out: Out<Option<Box<T>>>, make: impl FnOnce() -> Result<T>) -> Status {
    guard(|| {
        let handle = required("the place for the result", out)?.write(None);
        *handle = Some(Box::new(make()?));
        Ok(())
    })
}

fn open_task(layout: Layout, family: &Text, task: u64) -> Result<Rng> {
    let family: Family = family.parse("family")?;
    let id = StreamId::new(layout, family, natural("task", task)?)?;
    Ok(Rng::new(Generator::new(id)))
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_chain(family: Text, task: u64, rng: Out<Handle>) -> Status {
    create(rng, || open_task(Layout::Chain, &family, task))
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_orbit(family: Text, task: u64, rng: Out<Handle>) -> Status {
    create(rng, || open_task(Layout::Orbit, &family, task))
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_open(id: Text, rng: Out<Handle>) -> Status {
    create(rng, || Ok(Rng::new(Generator::new(id.parse("id")?))))
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_resume(checkpoint: Text, rng: Out<Handle>) -> Status {
    create(rng, || {
        let mut generator = Generator::resume(checkpoint.parse("checkpoint")?);
        // An orbit may be past its limit, which the caller can still raise.
        if generator.id().layout() == Layout::Chain {
            generator.seek(generator.position())?;
        }
        Ok(Rng::new(generator))
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_copy(rng: Option<&Rng>, copy: Out<Handle>) -> Status {
    create(copy, || required("rng", rng).cloned())
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_free(rng: Handle) {
    drop(rng);
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_id(rng: Option<&Rng>, id: OutText<ID_SIZE>) -> Status {
    guard(|| {
        write_text(required("id", id)?, required("rng", rng)?.generator.id());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_checkpoint(rng: Option<&Rng>, out: OutText<CHECKPOINT_SIZE>) -> Status {
    guard(|| {
        let checkpoint = required("rng", rng)?.generator.checkpoint();
        write_text(required("checkpoint", out)?, checkpoint);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_position(rng: Option<&Rng>, position: Out<u64>) -> Status {
    guard_in_any_mode(|| {
        required("position", position)?.write(required("rng", rng)?.generator.position());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_end(rng: Option<&Rng>, end: Out<u64>) -> Status {
    guard_in_any_mode(|| {
        required("end", end)?.write(required("rng", rng)?.generator.end());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_seek(rng: Option<&mut Rng>, position: u64) -> Status {
    guard_in_any_mode(|| {
        let position = natural("position", position)?;
        Ok(required("rng", rng)?.generator.seek(position)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_set_task(rng: Option<&mut Rng>, task: u64) -> Status {
    guard_in_any_mode(|| {
        let task = natural("task", task)?;
        Ok(required("rng", rng)?.generator.set_task(task)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_set_threads(rng: Option<&mut Rng>, threads: i32) -> Status {
    guard(|| {
        let rng = required("rng", rng)?;
        if threads < 1 {
            return Err(invalid(format!(
                "{threads} threads are too few: use 1 or more"
            )));
        }
        rng.threads = threads as usize;
        rng.change(|generator| generator.with_threads(threads as usize));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_set_limit(rng: Option<&mut Rng>, words: u64) -> Status {
    guard(|| {
        let words = natural("limit", words)?;
        required("rng", rng)?.change(|generator| generator.with_limit(words));
        Ok(())
    })
}
