//! The generators that this thread last used for plain states.
//!
//! A state cannot own memory, and an orbit that was not kept is computed again from its start.

use std::cell::RefCell;
use std::sync::Mutex;

use trueorbit::{Error, Family, Generator, Layout, StreamId};

const MOST_GENERATORS: usize = 64;

/// What the orbits before the newest may hold between them: 256 MiB.
const MOST_WORDS: u64 = 1 << 26;

/// The newest is last. Each is boxed, as it leaves the list for every use.
#[allow(clippy::vec_box)]
type List = Vec<Box<Generator>>;

/// Chains have a list of their own, so that they never push out an orbit.
type Lists = [List; 2];

thread_local! {
    static RECENT: RefCell<Lists> = RefCell::default();
}

/// For `atexit` handlers and destructors, which run after their thread's lists have gone.
static LATE: Mutex<Lists> = Mutex::new([Vec::new(), Vec::new()]);

fn with_list<T>(layout: Layout, mut work: impl FnMut(&mut List) -> T) -> T {
    let list = usize::from(layout == Layout::Chain);
    let outcome = RECENT.try_with(|lists| work(&mut lists.borrow_mut()[list]));
    // To wait could be for ever, in the child of a `fork`.
    outcome.unwrap_or_else(|_| match LATE.try_lock() {
        Ok(mut lists) => work(&mut lists[list]),
        Err(_) => work(&mut Vec::new()),
    })
}

/// A stream's id, without testing again a prime that was seen lately.
pub fn id(layout: Layout, coefficient: u128, task: u64) -> Result<StreamId, Error> {
    let seen = with_list(layout, |list| {
        let mut families = list.iter().map(|generator| generator.id().family());
        families.rfind(|family| family.coefficient() == coefficient)
    });
    let family = seen.map_or_else(|| Family::new(coefficient), Ok)?;
    StreamId::new(layout, family, task)
}

/// A generator of the stream, with any settings, for a read from `position`.
///
/// A chain starts on the family's newest generator, which may have the next tasks' words at hand.
pub fn take(id: StreamId, position: u64) -> Result<Box<Generator>, Error> {
    let starts_chain = position == 0 && id.layout() == Layout::Chain;
    let serves = |kept: StreamId| kept == id || starts_chain && kept.family() == id.family();
    let found = with_list(id.layout(), |list| {
        let index = list.iter().rposition(|generator| serves(generator.id()))?;
        Some(list.remove(index))
    });
    let mut generator = found.unwrap_or_else(|| Box::new(Generator::new(id)));
    if generator.id() != id {
        generator.set_task(id.task())?;
    }
    Ok(generator)
}

pub fn keep(generator: Box<Generator>) {
    let layout = generator.id().layout();
    let mut generator = Some(generator);
    with_list(layout, |list| {
        while list.len() >= MOST_GENERATORS || layout != Layout::Chain && words(list) > MOST_WORDS {
            list.remove(0);
        }
        list.extend(generator.take());
    });
}

fn words(orbits: &List) -> u64 {
    (orbits.iter())
        .map(|orbit| orbit.position() + orbit.ready())
        .sum()
}
