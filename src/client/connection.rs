//! The connection in use, and the move to another when it fails.

use std::error::Error as _;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::time::timeout;
use tonic::codegen::http::uri::PathAndQuery;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Status};
use tonic_prost::ProstCodec;

use super::Options;
use super::endpoint::{self, CALLS_A_CONNECTION, TIME_TO_CONNECT};
use super::error::{Error, Result, root_cause};
use crate::proto::randomness_service_client::RandomnessServiceClient;

pub(super) type Service = RandomnessServiceClient<InterceptedService<Channel, Bearer>>;

pub(super) struct Connections {
    server: String,
    replicas: Vec<Endpoint>,
    bearer: Bearer,
    deadline: Duration,
    /// Locked only to copy or swap it, never over an `.await`.
    current: Mutex<Arc<Connection>>,
}

/// Each call holds the one that it is on, so the `Arc` counts its calls.
pub(super) struct Connection {
    replica: usize,
    service: Service,
}

impl Connection {
    fn new(replica: usize, channel: Channel, bearer: &Bearer) -> Arc<Self> {
        let service = RandomnessServiceClient::with_interceptor(channel, bearer.clone());
        Arc::new(Connection { replica, service })
    }

    pub(super) fn service(&self) -> Service {
        self.service.clone()
    }
}

impl Connections {
    /// Tries each replica once, so that a wrong address or CA is reported at once.
    pub(super) async fn open(options: Options) -> Result<Self> {
        let replicas = endpoint::parse_all(&options.server, options.ca.as_deref())?;
        let bearer = Bearer::new(options.token.as_deref())?;
        let mut failures = Vec::new();
        for (replica, endpoint) in replicas.iter().enumerate() {
            match greet(endpoint).await {
                Err(failure) => failures.push(failure),
                Ok(channel) => {
                    return Ok(Connections {
                        current: Mutex::new(Connection::new(replica, channel, &bearer)),
                        server: options.server,
                        deadline: options.deadline,
                        replicas,
                        bearer,
                    });
                }
            }
        }
        Err(Error::Unavailable(failures.join("; ")))
    }

    /// The addresses, as they were given.
    pub(super) fn server(&self) -> &str {
        &self.server
    }

    pub(super) fn deadline(&self) -> Duration {
        self.deadline
    }

    /// The connection for a new call.
    pub(super) fn current(&self) -> Arc<Connection> {
        let mut current = self.lock();
        if Arc::strong_count(&current) > CALLS_A_CONNECTION {
            *current = self.connect_to(current.replica);
        }
        current.clone()
    }

    /// Sends later calls to the next replica, unless another call has already seen to that.
    ///
    /// With one address this is still a new connection, so a load balancer can choose again.
    pub(super) fn leave(&self, failed: &Arc<Connection>) {
        let mut current = self.lock();
        if Arc::ptr_eq(&current, failed) {
            *current = self.connect_to((failed.replica + 1) % self.replicas.len());
        }
    }

    fn connect_to(&self, replica: usize) -> Arc<Connection> {
        Connection::new(replica, self.replicas[replica].connect_lazy(), &self.bearer)
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Connection>> {
        self.current.lock().expect("nothing panics under this lock")
    }
}

/// Connects, and waits for any answer in gRPC: an open socket alone proves little.
async fn greet(endpoint: &Endpoint) -> std::result::Result<Channel, String> {
    const IS_IT_UP: &str = "check the address, and that `trueorbit serve` is running there";
    const IS_IT_TLS: &str = "check that this is the server's gRPC port, and give a CA \
                             or https:// if, and only if, the server uses TLS";
    let greeting = async {
        let channel = endpoint.connect().await.map_err(|error| {
            let cause = root_cause(&error);
            let advice = match () {
                () if cause.contains("certificate") => {
                    "give the CA that signed the server's certificate, and a host that it names"
                }
                () if cause.contains("refused") || cause.contains("lookup") => IS_IT_UP,
                () => IS_IT_TLS,
            };
            (cause, advice)
        })?;
        match check_health(channel.clone()).await {
            Err(status) if status.source().is_some() => Err((root_cause(&status), IS_IT_TLS)),
            _ => Ok(channel),
        }
    };
    let silence = || (format!("no answer in {TIME_TO_CONNECT:?}"), IS_IT_UP);
    let outcome = timeout(TIME_TO_CONNECT, greeting).await;
    outcome
        .unwrap_or_else(|_| Err(silence()))
        .map_err(|(cause, advice)| {
            let address = endpoint.uri().authority().expect("it was checked");
            format!("cannot reach {address}: {cause}: {advice}")
        })
}

/// The standard health call. Its request is empty and its reply is ignored, so it needs no types.
async fn check_health(channel: Channel) -> std::result::Result<(), Status> {
    let mut grpc = tonic::client::Grpc::new(channel);
    (grpc.ready().await).map_err(|error| Status::from_error(error.into()))?;
    let path = PathAndQuery::from_static("/grpc.health.v1.Health/Check");
    let codec = ProstCodec::<(), ()>::default();
    grpc.unary(Request::new(()), path, codec).await.map(drop)
}

/// Adds the token, if there is one, to each call.
#[derive(Clone)]
pub(super) struct Bearer(Option<AsciiMetadataValue>);

impl Bearer {
    fn new(token: Option<&str>) -> Result<Self> {
        // A token that was read from a file ends in a newline.
        let Some(token) = token.map(str::trim) else {
            return Ok(Bearer(None));
        };
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::Invalid(
                "the token is not one word of visible ASCII: give it without the client's name"
                    .into(),
            ));
        }
        let mut header: AsciiMetadataValue =
            (format!("Bearer {token}").parse()).expect("visible ASCII fits a header");
        header.set_sensitive(true);
        Ok(Bearer(Some(header)))
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> std::result::Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            (request.metadata_mut()).insert("authorization", header.clone());
        }
        Ok(request)
    }
}
