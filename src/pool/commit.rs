//! Group commit: allocations that arrive during one write to disk share the next.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use super::Allocation;
use super::ledger::{Ledger, LedgerError};

const MAX_GROUP: usize = 1024;

type Reply = oneshot::Sender<Result<bool, LedgerError>>;

pub struct GroupCommit {
    queue: mpsc::Sender<(Allocation, Reply)>,
}

impl GroupCommit {
    /// Starts the task that writes. It ends when this is dropped.
    pub fn start(ledger: Arc<dyn Ledger>) -> Self {
        let (queue, waiting) = mpsc::channel(MAX_GROUP);
        tokio::spawn(write_groups(ledger, waiting));
        Self { queue }
    }

    /// True once the allocation is on disk; false if its family or its job was already there.
    pub async fn record(&self, allocation: Allocation) -> Result<bool, LedgerError> {
        let stopped = || LedgerError::Unavailable("the server is stopping".into());
        let (reply, outcome) = oneshot::channel();
        self.queue
            .send((allocation, reply))
            .await
            .map_err(|_| stopped())?;
        outcome.await.map_err(|_| stopped())?
    }
}

async fn write_groups(ledger: Arc<dyn Ledger>, mut waiting: mpsc::Receiver<(Allocation, Reply)>) {
    let mut group = Vec::new();
    while waiting.recv_many(&mut group, MAX_GROUP).await > 0 {
        let (allocations, replies): (Vec<_>, Vec<_>) = group.drain(..).unzip();
        let outcome = ledger.record(allocations).await;
        for (index, reply) in replies.into_iter().enumerate() {
            let recorded = outcome.as_ref().map(|recorded| recorded[index]);
            // A caller that has left needs no reply. Its family stays taken.
            let _ = reply.send(recorded.map_err(LedgerError::clone));
        }
    }
}
