//! Making a connection: to the first replica that answers, at the first of its addresses that does.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, timeout};

use super::channel::Channel;
use super::endpoint::{Endpoint, Tls};
use super::socket::{Socket, look_up};
use crate::client::error::{Error, root_cause};
use crate::client::waiting::{LAST_TRY, Pauses, no_answer, race};
use crate::trust;

/// For one address, from TCP's handshake to the first answer in gRPC.
const TIME_TO_CONNECT: Duration = Duration::from_secs(4);

/// Each of a host's addresses gets this long before the next is tried beside it.
const HEAD_START: Duration = Duration::from_millis(250);

const IS_IT_NAMED: &str = "check the host's name, and this machine's nameservers";
const IS_IT_UP: &str = "check the address, and that `trueorbit serve` is running there";
const IS_IT_TLS: &str = "check that this is the server's gRPC port, and give a CA \
                         or https:// if, and only if, the server uses TLS";

/// Why a connection could not be made.
pub struct Failure {
    pub cause: String,
    /// For someone who has not yet reached this server, unless the cause has its own.
    advice: Option<&'static str>,
    /// Whether the peer is up, but has a certificate that is refused or speaks another protocol.
    is_mismatch: bool,
}

impl Failure {
    fn new(error: &(dyn std::error::Error + 'static), advice: &'static str) -> Self {
        let (cause, advice) = match trust::explain(error) {
            Some(explained) => (explained, None),
            None => (root_cause(error), Some(advice)),
        };
        Failure {
            cause,
            advice,
            is_mismatch: false,
        }
    }

    fn at(&self, endpoint: &Endpoint) -> String {
        let address = endpoint.uri.authority().expect("it was checked");
        let advice = (self.advice).map_or(String::new(), |advice| format!(": {advice}"));
        format!("cannot reach {address}: {}{advice}", self.cause)
    }
}

/// A client's first connection, and its replica's index. Each replica is tried once, so that a
/// wrong address is reported at once, and again only until a deadline that was `given`.
pub async fn first(
    replicas: &[Arc<Endpoint>],
    given: Option<Duration>,
) -> Result<(usize, Channel), Error> {
    let (started, mut pauses) = (Instant::now(), Pauses::default());
    let left = |deadline: Duration| deadline.saturating_sub(started.elapsed());
    let round = || {
        let tries = (0..replicas.len()).map(|index| async move {
            let endpoint = &replicas[index];
            Ok((index, replica(endpoint, 0, left(endpoint.deadline)).await?))
        });
        race(tries.collect(), TIME_TO_CONNECT)
    };
    let mut outcome = round().await;
    loop {
        let failures: Vec<Failure> = match outcome {
            Ok(connected) => return Ok(connected),
            Err(failures) => failures,
        };
        let deadline = given.unwrap_or_default();
        let may_pass = !deadline.is_zero() && !failures.iter().all(|failure| failure.is_mismatch);
        if may_pass && !left(deadline).is_zero() {
            pauses.wait(left(deadline)).await;
            let again = timeout(left(deadline).max(LAST_TRY), round()).await;
            outcome = again.unwrap_or(Err(failures));
            continue;
        }
        let causes = (failures.iter().zip(replicas)).map(|(failure, at)| failure.at(at));
        let causes = Vec::from_iter(causes).join("; ");
        return Err(Error::Unavailable(match may_pass {
            true => format!("gave up after {deadline:?}: {causes}"),
            false => causes,
        }));
    }
}

/// Connects to one replica, and starts `round` addresses down its list.
///
/// The resolver has time-outs of its own, after which it asks other nameservers. So the name's
/// look-up may take all the time that is `left`.
pub async fn replica(
    endpoint: &Endpoint,
    round: usize,
    left: Duration,
) -> Result<Channel, Failure> {
    let addresses = look_up(endpoint.host(), endpoint.port(), left.max(TIME_TO_CONNECT)).await;
    let mut addresses = addresses.map_err(|error| Failure::new(&error, IS_IT_NAMED))?;
    let skipped = round % addresses.len();
    addresses.rotate_left(skipped);

    let tls = &endpoint.tls().await;
    let tries = addresses.into_iter().map(|address| async move {
        let connected = timeout(TIME_TO_CONNECT, connect(endpoint, address, tls)).await;
        connected.unwrap_or_else(|_| Err(Failure::new(&no_answer(TIME_TO_CONNECT), IS_IT_UP)))
    });
    race(tries.collect(), HEAD_START).await.map_err(|failures| {
        // A refused certificate says more than that nothing listens at another address.
        let best = (failures.into_iter()).min_by_key(|failure| !failure.is_mismatch);
        best.expect("there is an address")
    })
}

async fn connect(
    endpoint: &Endpoint,
    address: SocketAddr,
    tls: &Option<Tls>,
) -> Result<Channel, Failure> {
    let socket = Socket::connect(address, endpoint.watcher).await;
    let socket = socket.map_err(|error| Failure::new(&error, IS_IT_UP))?;
    let received = socket.received.clone();
    let Some((connector, name)) = tls else {
        let greeted = Channel::greet(socket, received.clone(), endpoint).await;
        return greeted.map_err(|error| Failure {
            // HTTP/2 opens with the length of a short frame. TLS and HTTP/1 do not.
            is_mismatch: received.first_byte.get().is_some_and(|&byte| byte != 0),
            ..Failure::new(&*error, IS_IT_TLS)
        });
    };
    let socket = connector.connect(name.clone(), socket).await;
    let socket = socket.map_err(|error| Failure {
        // That is the kind of rustls's own errors, and not of a connection that was cut.
        is_mismatch: error.kind() == io::ErrorKind::InvalidData,
        ..Failure::new(&error, IS_IT_TLS)
    })?;
    let greeted = Channel::greet(socket, received, endpoint).await;
    greeted.map_err(|error| Failure::new(&*error, IS_IT_TLS))
}
