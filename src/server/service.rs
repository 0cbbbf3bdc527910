//! The calls of `RandomnessService`.

use std::net::SocketAddr;
use std::sync::Arc;

use futures_util::stream::{self, Empty};
use tonic::{Request, Response, Status};

use super::{State, read, status};
use crate::pool::{Client, Grant, JobName};
use crate::proto::randomness_service_server::RandomnessService;
use crate::proto::{
    self, AllocateRequest, AllocateResponse, ListAllocationsRequest, ListAllocationsResponse,
    ListReadersRequest, ListReadersResponse, ReadRequest, ReadResponse,
};
use crate::text::quote;

const DEFAULT_PAGE: u32 = 100;

// These two keep a reply under the 4 MiB that gRPC clients accept.
const LARGEST_PAGE: u32 = 1000;
const MOST_READERS: usize = 20_000;

pub struct Service(pub Arc<State>);

#[tonic::async_trait]
impl RandomnessService for Service {
    type ReadStream = Empty<Result<ReadResponse, Status>>;

    async fn allocate(
        &self,
        request: Request<AllocateRequest>,
    ) -> Result<Response<AllocateResponse>, Status> {
        let Self(state) = self;
        let client = state.access.caller(request.metadata().as_ref())?.client;
        let AllocateRequest { job, must_exist } = request.into_inner();
        let job = state.job_name(&job)?;

        // Asking for a job again is no allocation, so any number of workers may do it at once.
        let existing = match &job {
            Some(job) => state.pool.job(&client, job).await?,
            None => None,
        };
        let Grant { family, created } = match (existing, &job) {
            (Some(family), _) => Grant {
                family,
                created: false,
            },
            (None, Some(job)) if must_exist => {
                return Err(Status::not_found(format!(
                    "this client has no job {}: check the name, or create it without must_exist",
                    quote(job.as_str())
                )));
            }
            (None, None) if must_exist => {
                return Err(status::invalid(
                    "must_exist is set with no job: give the job's name",
                ));
            }
            (None, job) => state.allocate(&client, job.as_ref()).await?,
        };
        Ok(Response::new(AllocateResponse {
            family: family.to_string(),
            created,
        }))
    }

    /// The read sends its own messages, so it goes past tonic as an extension of an empty reply.
    async fn read(
        &self,
        request: Request<ReadRequest>,
    ) -> Result<Response<Self::ReadStream>, Status> {
        let caller = self.0.access.caller(request.metadata().as_ref())?;
        let peer = *request
            .extensions()
            .get::<SocketAddr>()
            .expect("every call is given its peer");
        let read = read::start(self.0.clone(), caller, peer, request.into_inner()).await?;
        let mut response = Response::new(stream::empty());
        response.extensions_mut().insert(Arc::new(read));
        Ok(response)
    }

    async fn list_allocations(
        &self,
        request: Request<ListAllocationsRequest>,
    ) -> Result<Response<ListAllocationsResponse>, Status> {
        let client = self.0.access.caller(request.metadata().as_ref())?.client;
        let ListAllocationsRequest {
            page_size,
            page_token,
        } = request.into_inner();
        let size = if page_size == 0 {
            DEFAULT_PAGE
        } else {
            page_size.min(LARGEST_PAGE)
        };

        // One more than is wanted tells whether this page is the last.
        let mut entries = self
            .0
            .pool
            .allocations(&client, last_id(&page_token)?, size + 1)
            .await?;
        let mut next_page_token = String::new();
        if entries.len() > size as usize {
            entries.pop();
            next_page_token = entries[size as usize - 1].id.to_string();
        }
        let allocations = entries.into_iter().map(|entry| proto::Allocation {
            family: entry.allocation.family.to_string(),
            job: entry
                .allocation
                .job
                .as_ref()
                .map_or("", JobName::as_str)
                .into(),
            created_unix_ms: entry.allocation.created_ms,
        });
        let allocations = allocations.collect();
        Ok(Response::new(ListAllocationsResponse {
            allocations,
            next_page_token,
        }))
    }

    async fn list_readers(
        &self,
        request: Request<ListReadersRequest>,
    ) -> Result<Response<ListReadersResponse>, Status> {
        let client = self.0.access.caller(request.metadata().as_ref())?.client;
        let all = self.0.readers.of(&client);
        let readers = all.iter().take(MOST_READERS).map(|reader| proto::Reader {
            stream_id: reader.stream.to_string(),
            offset: reader.position(),
            peer: reader.peer.to_string(),
            started_unix_ms: reader.started_ms,
        });
        let omitted = all.len().saturating_sub(MOST_READERS) as u64;
        Ok(Response::new(ListReadersResponse {
            readers: readers.collect(),
            omitted,
        }))
    }
}

impl State {
    /// Takes a family from the pool, within the client's rate.
    pub async fn allocate(&self, client: &Client, job: Option<&JobName>) -> Result<Grant, Status> {
        self.quotas.of(client).allocation()?;
        let grant = self.pool.allocate(client, job).await?;
        if let Some(job) = job.filter(|_| grant.created) {
            // With no family: whoever reads the log could compute its streams.
            tracing::info!(?client, ?job, "created a job");
        }
        Ok(grant)
    }

    fn job_name(&self, name: &str) -> Result<Option<JobName>, Status> {
        let (length, limit) = (name.len(), self.limits.max_job_name_bytes);
        if length > limit as usize {
            return Err(Status::resource_exhausted(format!(
                "the job name is {length} bytes long, and the limit is {limit}: \
                 shorten it, or raise --max-job-name-bytes"
            )));
        }
        (length > 0)
            .then(|| JobName::new(name))
            .transpose()
            .map_err(status::invalid)
    }
}

/// The id of the last entry on the page before.
fn last_id(page_token: &str) -> Result<i64, Status> {
    match page_token.parse() {
        Ok(id @ 1..) => Ok(id),
        _ if page_token.is_empty() => Ok(0),
        _ => Err(status::invalid(format!(
            "page token {} is not one of this server's: send the last reply's next_page_token",
            quote(page_token)
        ))),
    }
}
