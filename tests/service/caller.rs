//! A generated gRPC client with no retries, so that tests see just what the server does.

use std::net::SocketAddr;

use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Request, Response, Status, Streaming};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use trueorbit::proto::randomness_service_client::RandomnessServiceClient;
use trueorbit::proto::{
    AllocateRequest, AllocateResponse, Allocation, Layout, ListAllocationsRequest,
    ListAllocationsResponse, ListReadersRequest, ReadRequest, ReadResponse, Reader,
};
use trueorbit::{Generator, Variate};

use crate::support::{PATIENCE, Server};

/// One connection, and the token to send on it. Clones share the connection.
#[derive(Clone)]
pub struct Caller {
    pub channel: Channel,
    authorization: Option<String>,
}

/// Small windows for streams and a large one for the connection, so that unread streams soon
/// stall, and stall nothing else.
pub fn endpoint(scheme: &str, address: SocketAddr) -> Endpoint {
    Endpoint::from_shared(format!("{scheme}://{address}"))
        .unwrap()
        .initial_stream_window_size(64 << 10)
        .initial_connection_window_size(1 << 30)
        .timeout(PATIENCE)
}

impl Caller {
    pub fn of(server: &Server) -> Self {
        Self::at(endpoint("http", server.address()))
    }

    pub fn at(endpoint: Endpoint) -> Self {
        Self {
            channel: endpoint.connect_lazy(),
            authorization: None,
        }
    }

    pub fn with_token(self, token: &str) -> Self {
        self.with_authorization(&format!("Bearer {token}"))
    }

    pub fn with_authorization(self, header: &str) -> Self {
        Self {
            authorization: Some(header.into()),
            ..self
        }
    }

    fn stub(&self) -> RandomnessServiceClient<Channel> {
        RandomnessServiceClient::new(self.channel.clone())
    }

    fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        if let Some(header) = &self.authorization {
            request
                .metadata_mut()
                .insert("authorization", header.parse().unwrap());
        }
        request
    }

    pub async fn allocate(&self, job: &str) -> Result<AllocateResponse, Status> {
        let request = self.request(AllocateRequest {
            job: job.into(),
            must_exist: false,
        });
        self.stub()
            .allocate(request)
            .await
            .map(Response::into_inner)
    }

    /// A new, unnamed family.
    pub async fn family(&self) -> String {
        self.allocate("").await.unwrap().family
    }

    /// The family of a job that must exist.
    pub async fn find(&self, job: &str) -> Result<String, Status> {
        let request = self.request(AllocateRequest {
            job: job.into(),
            must_exist: true,
        });
        Ok(self.stub().allocate(request).await?.into_inner().family)
    }

    pub async fn page(&self, size: u32, token: &str) -> Result<ListAllocationsResponse, Status> {
        let request = ListAllocationsRequest {
            page_size: size,
            page_token: token.into(),
        };
        self.stub()
            .list_allocations(self.request(request))
            .await
            .map(Response::into_inner)
    }

    pub async fn allocations(&self) -> Vec<Allocation> {
        let mut page = self.page(1000, "").await.unwrap();
        let mut all = page.allocations;
        while !page.next_page_token.is_empty() {
            page = self.page(1000, &page.next_page_token).await.unwrap();
            all.append(&mut page.allocations);
        }
        all
    }

    pub async fn readers(&self) -> Result<Vec<Reader>, Status> {
        let reply = self
            .stub()
            .list_readers(self.request(ListReadersRequest {}))
            .await?;
        Ok(reply.into_inner().readers)
    }

    pub async fn open(&self, request: ReadRequest) -> Result<Reading, Status> {
        let (position, variate) = (request.offset, request.variate);
        let messages = self.stub().read(self.request(request)).await?.into_inner();
        Ok(Reading {
            messages,
            local: None,
            variate,
            position,
        })
    }

    /// Reads to the end, checking every word, and gives the position reached.
    pub async fn read(&self, request: ReadRequest) -> Result<u64, Status> {
        self.open(request).await?.finish().await
    }

    pub async fn health(&self) -> Result<ServingStatus, Status> {
        let mut health = HealthClient::new(self.channel.clone());
        Ok(health
            .check(HealthCheckRequest::default())
            .await?
            .into_inner()
            .status())
    }
}

/// A read that checks each message against the library, and for a gap or a repeat.
#[derive(Debug)]
pub struct Reading {
    messages: Streaming<ReadResponse>,
    local: Option<Generator>,
    variate: i32,
    pub position: u64,
}

impl Reading {
    pub async fn next(&mut self) -> Result<Option<ReadResponse>, Status> {
        let next = tokio::time::timeout(PATIENCE, self.messages.message());
        let Some(message) = next.await.expect("the read stalled")? else {
            return Ok(None);
        };
        let id = message.stream_id.parse().unwrap();
        let local = self.local.get_or_insert_with(|| Generator::new(id));
        assert_eq!((id, message.offset), (local.id(), self.position));
        assert_eq!(message.variate, self.variate);

        local.seek(self.position).unwrap();
        let expected = next_bytes(local, self.variate, message.data.len());
        assert!(
            !expected.is_empty() && message.data == expected,
            "{id} is wrong at {}",
            self.position
        );
        self.position = local.position();
        Ok(Some(message))
    }

    /// Reads at least this many more words.
    pub async fn advance(&mut self, words: u64) {
        let goal = self.position + words;
        while self.position < goal {
            self.next().await.unwrap().expect("the read ended early");
        }
    }

    pub async fn finish(&mut self) -> Result<u64, Status> {
        while self.next().await?.is_some() {}
        Ok(self.position)
    }
}

/// As many whole values as fit `bytes`, of the proto's variate with this number.
fn next_bytes(local: &mut Generator, variate: i32, bytes: usize) -> Vec<u8> {
    use Variate::{Exponential, Normal, Open, Uniform};
    let kind = [Exponential, Uniform, Open, Normal][variate as usize % 4];
    match variate {
        0 => {
            let mut words = vec![0; bytes / 4];
            local.fill(&mut words).unwrap();
            words.into_iter().flat_map(u32::to_le_bytes).collect()
        }
        1..=4 => {
            let mut values = vec![0.0; bytes / 8];
            local.fill_variates(kind, &mut values).unwrap();
            values.into_iter().flat_map(f64::to_le_bytes).collect()
        }
        _ => {
            let mut values = vec![0.0; bytes / 4];
            local.fill_variates(kind, &mut values).unwrap();
            values.into_iter().flat_map(f32::to_le_bytes).collect()
        }
    }
}

/// A read of a chain from its start. With no words it is open-ended.
pub fn chain(family: &str, task: u64, words: u64) -> ReadRequest {
    let layout = Layout::Chain.into();
    ReadRequest {
        family: family.into(),
        task,
        layout,
        words,
        ..Default::default()
    }
}

pub fn orbit(family: &str, task: u64, words: u64) -> ReadRequest {
    ReadRequest {
        layout: Layout::Orbit.into(),
        ..chain(family, task, words)
    }
}

pub fn from(offset: u64, request: ReadRequest) -> ReadRequest {
    ReadRequest { offset, ..request }
}

pub fn taking_over(request: ReadRequest) -> ReadRequest {
    ReadRequest {
        take_over: true,
        ..request
    }
}

/// Asserts that a call failed with `code`, and a message that has `words` in it.
#[track_caller]
pub fn refused<T: std::fmt::Debug>(outcome: Result<T, Status>, code: Code, words: &str) {
    let status = outcome.expect_err("the call should fail");
    assert!(
        status.code() == code && status.message().contains(words),
        "{status:?}"
    );
}
