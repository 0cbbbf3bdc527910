//! The words that one generator owns, and how it gives them to children.
//!
//! A seed and all generators made of it start at one position, so they keep one account of what has
//! been given. Each child takes its parent's last share that none of them has given or drawn.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use trueorbit::Layout;

use super::{CHAIN_WORDS, Span};

/// A clone is the same generator's. Another generator gets a [`twin`](Self::twin).
#[derive(Clone)]
pub struct Part {
    pub span: Span,
    /// No twin may give away a word before this position.
    kept: Arc<AtomicU64>,
    account: Arc<Account>,
}

struct Account {
    /// The first position that is a child's.
    given: AtomicU64,
    /// Locked only under the GIL, so never by a draw.
    twins: Mutex<Twins>,
}

#[derive(Default)]
struct Twins {
    /// Each one's [`Part::kept`].
    kept: Vec<Arc<AtomicU64>>,
    /// By the `stop` of a span, how many children took a task of its spare family, from task 1 up.
    spare_children: BTreeMap<u64, u64>,
}

impl Part {
    pub fn new(span: Span) -> Self {
        let account = Account {
            given: u64::MAX.into(),
            twins: Mutex::default(),
        };
        Part::joining(span, account.into())
    }

    /// The part of a new generator of the words that this one still owns.
    pub fn twin(&self) -> Self {
        let stop = self.own_end();
        Part::joining(Span { stop, ..self.span }, self.account.clone())
    }

    /// The same generator's part in `span`, if that starts where this does.
    pub fn moved_to(&self, span: Span) -> Option<Self> {
        ((span.stream, span.start) == (self.span.stream, self.span.start)).then(|| {
            self.kept.fetch_max(span.first_share(), SeqCst);
            let mut part = self.clone();
            part.span = span;
            part
        })
    }

    /// Whether a new part of the same span would do as well.
    pub fn is_blank(&self) -> bool {
        let twins = self.twins();
        twins.kept.len() == 1 && twins.spare_children.is_empty() && self.children() == 0
    }

    /// How many of its shares hold words of a child.
    pub fn children(&self) -> u64 {
        let words = (self.span.stop).saturating_sub(self.account.given.load(SeqCst));
        match self.span.share() {
            0 => 0,
            share => words
                .min(self.span.stop - self.span.first_share())
                .div_ceil(share),
        }
    }

    pub fn spare_children(&self) -> u64 {
        let twins = self.twins();
        *twins.spare_children.get(&self.span.stop).unwrap_or(&0)
    }

    /// Takes note that it has had at least so many children of each kind.
    pub fn count(&self, children: u64, spare_children: u64) {
        if children > self.children() {
            let given = self.span.stop - children * self.span.share();
            self.account.given.fetch_min(given, SeqCst);
        }
        if spare_children > self.spare_children() {
            (self.twins().spare_children).insert(self.span.stop, spare_children);
        }
    }

    /// Where the generator's words of its stream end, and the children's begin.
    pub fn own_end(&self) -> u64 {
        self.span.stop - self.children() * self.span.share()
    }

    /// How many of `words` words from `position` are its stream's. No twin will give those away.
    pub fn keep(&self, position: u64, words: u64) -> u64 {
        let own = || self.own_end().saturating_sub(position).min(words);
        if own() > 0 {
            self.kept.fetch_max(position + own(), SeqCst);
        }
        // Again, as a twin may have spawned meanwhile, on another thread.
        own()
    }

    /// The next child of a generator at `position`.
    pub fn spawn(&self, position: u64) -> PyResult<Span> {
        let Span { stream, start, .. } = self.span;
        if stream.layout() != Layout::Chain {
            return Err(PyTypeError::new_err(format!(
                "{stream} is one orbit, which cannot be shared out: \
                 give each worker its own task instead, with job.chain(task)"
            )));
        }
        let (share, stop) = (self.span.share(), self.own_end());
        // The generator keeps one share, and all that it or a twin has drawn.
        let is_free = || position.max(start + share).max(self.kept_by_twins()) + share <= stop;
        if share > 0 && is_free() {
            self.count(self.children() + 1, 0);
            // Again, as a twin may have drawn meanwhile, on another thread.
            if is_free() {
                return Ok(Span::new(stream, stop - share, stop));
            }
        }
        let task = self.spare_children() + 1;
        let chain = self.span.spare_chain(task)?;
        self.count(0, task);
        Ok(Span::new(chain, 0, CHAIN_WORDS))
    }

    fn joining(span: Span, account: Arc<Account>) -> Self {
        let kept = Arc::new(span.first_share().into());
        let part = Part {
            span,
            kept,
            account,
        };
        part.twins().kept.push(part.kept.clone());
        part
    }

    fn kept_by_twins(&self) -> u64 {
        let twins = self.twins();
        let others = (twins.kept.iter()).filter(|kept| !Arc::ptr_eq(kept, &self.kept));
        others.map(|kept| kept.load(SeqCst)).max().unwrap_or(0)
    }

    fn twins(&self) -> MutexGuard<'_, Twins> {
        (self.account.twins.lock()).expect("nothing panics under this lock")
    }
}
