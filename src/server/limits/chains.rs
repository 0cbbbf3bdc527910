//! `--chain-memory`: the messages that are computed and not yet sent, which is all a chain holds.
//!
//! Each stream has memory for its least messages from the start, so no stream waits for another's.
//! What is left makes messages larger, and a client gets less of it the more that it holds.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use bytesize::ByteSize;
use prometheus_client::metrics::gauge::Gauge;
use tonic::Status;

use crate::server::transport::outlet::UNSENT_MESSAGES;

/// A stream can always send a message of this many bytes.
pub const LEAST_MESSAGE: u64 = 2 << 10;
const A_STREAM: u64 = UNSENT_MESSAGES as u64 * LEAST_MESSAGE;

/// A smaller message costs more to send than to compute.
pub const SMALL_MESSAGE: u64 = 16 << 10;

/// A larger message takes at most this part of what its client could still have. So all of a
/// client's messages shrink together, and long before any must be small.
const PARTS: u64 = 128;

/// The server's budget.
pub struct Chains {
    size: ByteSize,
    /// The clients' counts change only under this lock too.
    free: Mutex<u64>,
    in_use: Gauge,
}

/// What one client holds of it, in bytes.
pub struct Account {
    chains: Arc<Chains>,
    for_streams: AtomicU64,
    for_messages: AtomicU64,
}

/// What one stream holds, until it and its messages are gone.
pub struct Share(Arc<Account>);

/// What one message holds.
pub struct Lease {
    share: Arc<Share>,
    /// The message's size.
    pub bytes: u64,
}

impl Chains {
    pub fn new(size: ByteSize, in_use: Gauge) -> Arc<Self> {
        let free = Mutex::new(size.0);
        Arc::new(Self { size, free, in_use })
    }

    pub fn account(self: &Arc<Self>) -> Arc<Account> {
        Arc::new(Account {
            chains: self.clone(),
            for_streams: AtomicU64::new(0),
            for_messages: AtomicU64::new(0),
        })
    }

    fn free(&self) -> MutexGuard<'_, u64> {
        self.free.lock().expect("nothing panics under this lock")
    }

    fn take(&self, free: &mut u64, held: &AtomicU64, bytes: u64) {
        *free -= bytes;
        held.fetch_add(bytes, Relaxed);
        self.in_use.inc_by(bytes as i64);
    }

    fn give_back(&self, held: &AtomicU64, bytes: u64) {
        let mut free = self.free();
        *free += bytes;
        held.fetch_sub(bytes, Relaxed);
        self.in_use.dec_by(bytes as i64);
    }
}

impl Account {
    /// Memory for one more stream, unless the client's streams would have more than is left free.
    pub fn share(self: &Arc<Self>) -> Result<Arc<Share>, Status> {
        let mut free = self.chains.free();
        let held = self.for_streams.load(Relaxed);
        if held + 2 * A_STREAM > *free {
            return Err(Status::resource_exhausted(format!(
                "this client is reading {} streams, and only {} of the server's {} for them \
                 is free: end some, or raise --chain-memory",
                held / A_STREAM,
                ByteSize(*free),
                self.chains.size
            )));
        }
        self.chains.take(&mut free, &self.for_streams, A_STREAM);
        Ok(Arc::new(Share(self.clone())))
    }
}

impl Share {
    /// Memory for a message. `choose` is told the most bytes allowed, and gives the message's size.
    ///
    /// A client's messages are large until they hold a third of what is free, and then small until
    /// they hold as much as is free.
    pub fn lease(self: &Arc<Self>, choose: impl FnOnce(u64) -> u64) -> Lease {
        let Account {
            chains,
            for_messages,
            ..
        } = &*self.0;
        let mut free = chains.free();
        let held = for_messages.load(Relaxed);
        let large = free.saturating_sub(3 * held) / PARTS;
        let small = (free.saturating_sub(held) / 2).min(SMALL_MESSAGE);
        let lease = Lease {
            share: self.clone(),
            bytes: choose(large.max(small).max(LEAST_MESSAGE)),
        };
        chains.take(&mut free, for_messages, lease.beyond_share());
        lease
    }
}

impl Lease {
    fn beyond_share(&self) -> u64 {
        self.bytes.saturating_sub(LEAST_MESSAGE)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.0.chains.give_back(&self.0.for_streams, A_STREAM);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let account = &self.share.0;
        (account.chains).give_back(&account.for_messages, self.beyond_share());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: ByteSize = ByteSize::mib(128);

    /// Streams that keep the largest messages that they can get.
    fn stalled(account: &Arc<Account>, streams: usize) -> Vec<Lease> {
        let shares = (0..streams).map_while(|_| account.share().ok());
        let keep = |share: Arc<Share>| [(); UNSENT_MESSAGES].map(|()| share.lease(|most| most));
        shares.flat_map(keep).collect()
    }

    #[test]
    fn the_greediest_clients_stay_within_the_budget_and_give_it_all_back() {
        let in_use = Gauge::default();
        let chains = Chains::new(SIZE, in_use.clone());
        let held: Vec<_> = (0..20)
            .map(|_| stalled(&chains.account(), usize::MAX))
            .collect();
        assert!(held.iter().flatten().map(|lease| lease.bytes).sum::<u64>() <= SIZE.0);
        assert!(held[0].len() >= 8000 * UNSENT_MESSAGES);
        // Streams take half of what messages leave, so each client leaves a quarter to the next.
        for pair in held[..6].windows(2) {
            assert!(4 * pair[1].len() >= pair[0].len());
        }
        drop(held);
        assert_eq!((in_use.get(), *chains.free()), (0, SIZE.0));
    }

    #[test]
    fn a_client_that_hoards_shrinks_its_own_messages_and_not_anothers() {
        let chains = Chains::new(SIZE, Gauge::default());
        let [greedy, modest] = [chains.account(), chains.account()];
        let _held = stalled(&greedy, 1000);
        assert_eq!(stalled(&greedy, 1)[0].bytes, SMALL_MESSAGE);
        assert!(stalled(&modest, 1)[0].bytes >= 512 << 10);
    }
}
