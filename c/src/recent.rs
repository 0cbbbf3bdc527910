//! The generators that this thread last used for plain states.
//!
//! A state cannot own memory, and an orbit that was not kept is computed again from its start.

use std::cell::RefCell;

use trueorbit::{Error, Family, Generator, Layout, StreamId};

const MOST_GENERATORS: usize = 64;

/// What the orbits before the newest may hold between them: 256 MiB.
const MOST_WORDS: u64 = 1 << 26;

thread_local! {
    /// The newest is last. Chains have a list of their own, so that they never push out an orbit.
    static RECENT: RefCell<[Vec<Generator>; 2]> = RefCell::default();
}

/// An `atexit` handler comes after the thread's lists have gone, and gets an empty one.
fn with_list<T>(layout: Layout, mut work: impl FnMut(&mut Vec<Generator>) -> T) -> T {
    let list = usize::from(layout == Layout::Chain);
    let outcome = RECENT.try_with(|lists| work(&mut lists.borrow_mut()[list]));
    outcome.unwrap_or_else(|_| work(&mut Vec::new()))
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

/// The stream's generator, at any position and with any settings.
pub fn take(id: StreamId) -> Generator {
    with_list(id.layout(), |list| {
        let found = list.iter().rposition(|generator| generator.id() == id);
        found.map_or_else(|| Generator::new(id), |index| list.remove(index))
    })
}

pub fn keep(generator: Generator) {
    let layout = generator.id().layout();
    let mut generator = Some(generator);
    with_list(layout, |list| {
        while list.len() >= MOST_GENERATORS || list.iter().map(words).sum::<u64>() > MOST_WORDS {
            list.remove(0);
        }
        list.extend(generator.take());
    });
}

fn words(generator: &Generator) -> u64 {
    match generator.id().layout() {
        Layout::Chain => 0,
        _ => generator.position() + generator.ready(),
    }
}
