//! Replies that the real server never sends: no wrong word may get through.

use futures_util::stream;
use tokio::net::TcpListener;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status};
use trueorbit::client::{Client, Error};
use trueorbit::proto::randomness_service_server::{RandomnessService, RandomnessServiceServer};
use trueorbit::proto::{
    AllocateRequest, AllocateResponse, ListAllocationsRequest, ListAllocationsResponse,
    ListReadersRequest, ListReadersResponse, ReadRequest, ReadResponse,
};

use crate::{check_rest, local};

const ID: &str = "chain1-c487b7a416fb68039b8b431d-17";

type Reply<T> = Result<Response<T>, Status>;

/// Answers each read with its first word alone, after spoiling the message.
struct Mock(fn(&mut ReadResponse));

#[tonic::async_trait]
impl RandomnessService for Mock {
    type ReadStream = stream::BoxStream<'static, Result<ReadResponse, Status>>;

    async fn read(&self, request: Request<ReadRequest>) -> Reply<Self::ReadStream> {
        let offset = request.into_inner().offset;
        let word = local(ID.parse().unwrap(), offset, 1)[0];
        let mut message = ReadResponse {
            stream_id: ID.into(),
            offset,
            data: word.to_le_bytes().to_vec().into(),
            variate: 0,
        };
        self.0(&mut message);
        Ok(Response::new(Box::pin(stream::iter([Ok(message)]))))
    }

    async fn allocate(&self, _: Request<AllocateRequest>) -> Reply<AllocateResponse> {
        Ok(Response::new(AllocateResponse {
            family: "c487b7a416fb68039b8b431e".into(),
            created: true,
        }))
    }

    async fn list_allocations(
        &self,
        _: Request<ListAllocationsRequest>,
    ) -> Reply<ListAllocationsResponse> {
        Err(Status::unimplemented(""))
    }

    async fn list_readers(&self, _: Request<ListReadersRequest>) -> Reply<ListReadersResponse> {
        Err(Status::unimplemented(""))
    }
}

async fn client_of(mock: Mock) -> Client {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let service = RandomnessServiceServer::new(mock);
    let server = tonic::transport::Server::builder();
    tokio::spawn(server.serve_with_incoming(service, TcpIncoming::from(listener)));
    Client::connect(address.to_string()).await.unwrap()
}

#[tokio::test]
async fn a_message_that_is_not_the_next_words_is_refused() {
    let faults: [fn(&mut ReadResponse); 6] = [
        |message| message.variate = 7,
        |message| message.offset += 1,
        |message| message.stream_id.push('0'),
        |message| message.data.truncate(3),
        |message| message.data.clear(),
        |message| message.data = vec![0; 12].into(),
    ];
    for fault in faults {
        let client = client_of(Mock(fault)).await;
        let chunk = client.read(ID.parse().unwrap(), 0..2).chunk().await;
        assert!(matches!(chunk, Err(Error::Server(_))), "{chunk:?}");
    }
}

#[tokio::test]
async fn a_read_that_ends_early_is_resumed() {
    let client = client_of(Mock(|_| ())).await;
    let mut reader = client.read(ID.parse().unwrap(), 5..9);
    check_rest(&mut reader).await.unwrap();
    assert_eq!(reader.position(), 9);
}

#[tokio::test]
async fn a_message_of_many_frames_is_joined_and_one_too_long_is_not_held() {
    const WORDS: usize = 700_000;
    let long = Mock(|message| {
        let words = local(ID.parse().unwrap(), message.offset, WORDS);
        message.data = words.into_iter().flat_map(u32::to_le_bytes).collect();
    });
    let client = client_of(long).await;
    let mut reader = client.read(ID.parse().unwrap(), 0..2 * WORDS as u64);
    check_rest(&mut reader).await.unwrap();
    assert_eq!(reader.position(), 2 * WORDS as u64);

    let client = client_of(Mock(|message| message.data = vec![0; 5 << 20].into())).await;
    let error = client.read(ID.parse().unwrap(), ..).chunk().await;
    assert!(error.unwrap_err().to_string().contains("too long"));
}

#[tokio::test]
async fn a_family_that_is_not_prime_is_refused() {
    let client = client_of(Mock(|_| ())).await;
    assert!(matches!(client.allocate().await, Err(Error::Server(_))));
}
