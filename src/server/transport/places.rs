//! Who keeps a connection when there are too many.
//!
//! A connection is a stranger until it is admitted, and only the admitted count towards the limit.
//! Strangers use the sockets that are left, and give way to newcomers. So however many there are,
//! they keep nobody out.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use prometheus_client::metrics::counter::Counter;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

/// Sockets past the limit, so that a full server still gives calls a status, and probes an answer.
pub const SPARE_SOCKETS: usize = 64;

/// No stranger gives way sooner. More would let a flood hold up the listener's queue.
const TIME_TO_SPEAK: Duration = Duration::from_millis(50);

/// A connection that was refused is closed after this long, so that a load balancer chooses again.
const TIME_TO_TURN_AWAY: Duration = Duration::from_secs(2);

pub struct Places {
    sockets: Arc<Semaphore>,
    admitted: Arc<Semaphore>,
    /// Each host's, oldest first, with the way to close them. No host's list is empty.
    strangers: Mutex<Strangers>,
    arrivals: AtomicU64,
    refused: Counter,
}

type Strangers = HashMap<IpAddr, BTreeMap<Arrival, CancellationToken>>;

/// The number sets apart those of one instant.
type Arrival = (Instant, u64);

/// One connection's, until it is dropped.
pub struct Place {
    places: Arc<Places>,
    host: IpAddr,
    arrival: Arrival,
    standing: watch::Sender<Standing>,
    evicted: CancellationToken,
    _socket: OwnedSemaphorePermit,
}

#[derive(Clone)]
enum Standing {
    Stranger,
    TurnedAway,
    Admitted {
        revoked: CancellationToken,
        _permit: Arc<OwnedSemaphorePermit>,
    },
}

impl Places {
    /// `refused` counts connections that are turned away or give way.
    pub fn new(limit: usize, refused: Counter) -> Arc<Self> {
        Arc::new(Self {
            sockets: Arc::new(Semaphore::new(limit + SPARE_SOCKETS)),
            admitted: Arc::new(Semaphore::new(limit)),
            strangers: Mutex::default(),
            arrivals: AtomicU64::new(0),
            refused,
        })
    }

    /// A stranger's place for a new connection, at another stranger's cost if need be.
    pub async fn take(self: &Arc<Self>, host: IpAddr) -> Place {
        let _socket = loop {
            if self.sockets.available_permits() == 0 {
                self.evict();
            }
            if let Ok(Ok(socket)) =
                timeout(TIME_TO_SPEAK, self.sockets.clone().acquire_owned()).await
            {
                break socket;
            }
        };
        let place = Place {
            places: self.clone(),
            host,
            arrival: (Instant::now(), self.arrivals.fetch_add(1, Relaxed)),
            standing: watch::Sender::new(Standing::Stranger),
            evicted: CancellationToken::new(),
            _socket,
        };
        place.join_strangers();
        place
    }

    /// Closes the oldest of the host that has the most, so that a flood displaces only itself.
    fn evict(&self) {
        let mut strangers = self.strangers();
        let oldest = strangers
            .iter()
            .filter_map(|(&host, own)| Some((own.len(), Reverse(*own.first_key_value()?.0), host)));
        if let Some((_, Reverse(arrival), host)) = oldest.max()
            && arrival.0.elapsed() >= TIME_TO_SPEAK
            && let Some(evicted) = remove(&mut strangers, host, arrival)
        {
            self.refused.inc();
            evicted.cancel();
        }
    }

    fn strangers(&self) -> MutexGuard<'_, Strangers> {
        self.strangers
            .lock()
            .expect("nothing panics under this lock")
    }
}

impl Place {
    pub fn is_admitted(&self) -> bool {
        matches!(*self.standing.borrow(), Standing::Admitted { .. })
    }

    /// Admits the connection until `revoked` fires. At the limit it turns it away, and gives false.
    pub fn admit(&self, revoked: CancellationToken) -> bool {
        let Ok(permit) = self.places.admitted.clone().try_acquire_owned() else {
            if matches!(*self.standing.borrow(), Standing::TurnedAway) {
                return false;
            }
            self.places.refused.inc();
            self.standing.send_replace(Standing::TurnedAway);
            return false;
        };
        self.leave_strangers();
        let _permit = Arc::new(permit);
        self.standing
            .send_replace(Standing::Admitted { revoked, _permit });
        true
    }

    /// Waits until the connection must close.
    pub async fn lost(&self) {
        let mut standing = self.standing.subscribe();
        let turned_away = async {
            loop {
                let now = standing.borrow_and_update().clone();
                match now {
                    Standing::Stranger => drop(standing.changed().await),
                    Standing::TurnedAway => {
                        if timeout(TIME_TO_TURN_AWAY, standing.changed())
                            .await
                            .is_err()
                        {
                            return;
                        }
                    }
                    Standing::Admitted { revoked, .. } => {
                        revoked.cancelled().await;
                        self.join_strangers();
                        self.standing.send_replace(Standing::Stranger);
                    }
                }
            }
        };
        self.evicted.run_until_cancelled(turned_away).await;
    }

    fn join_strangers(&self) {
        let mut strangers = self.places.strangers();
        let own = strangers.entry(self.host).or_default();
        own.insert(self.arrival, self.evicted.clone());
    }

    fn leave_strangers(&self) {
        remove(&mut self.places.strangers(), self.host, self.arrival);
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.leave_strangers();
    }
}

fn remove(strangers: &mut Strangers, host: IpAddr, arrival: Arrival) -> Option<CancellationToken> {
    let own = strangers.get_mut(&host)?;
    let removed = own.remove(&arrival);
    if own.is_empty() {
        strangers.remove(&host);
    }
    removed
}
