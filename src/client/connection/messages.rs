//! The messages of a read, taken from the frames that they arrive in.
//!
//! tonic would copy each one first. It still makes the call, and judges a reply with no messages.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

use bytes::{Buf, Bytes, BytesMut};
use hyper::body::Body as _;
use hyper::{Response, StatusCode};
use prost::Message as _;
use tonic::body::Body;
use tonic::{Code, Status};

use super::channel::Service;
use crate::proto::{ReadRequest, ReadResponse};

/// The usual limit of gRPC, which is eight times the server's largest message.
const MOST_BYTES: usize = 4 << 20;

/// On a request, asks for the body of its reply, and is given it.
#[derive(Clone, Default)]
pub(super) struct Bypass(Arc<Mutex<Option<Body>>>);

impl Bypass {
    /// Takes the body from a reply that has messages.
    pub(super) fn take_from(&self, reply: &mut Response<Body>) {
        if reply.status() == StatusCode::OK && !reply.headers().contains_key("grpc-status") {
            self.replace(Some(std::mem::take(reply.body_mut())));
        }
    }

    fn replace(&self, body: Option<Body>) -> Option<Body> {
        let mut held = self.0.lock().expect("nothing panics under this lock");
        std::mem::replace(&mut held, body)
    }
}

pub struct Messages {
    body: Body,
    /// What is left of the last frame.
    frame: Bytes,
}

impl Messages {
    pub async fn start(
        mut service: Service,
        request: ReadRequest,
    ) -> Result<tonic::Response<Self>, Status> {
        let (mut request, bypass) = (tonic::Request::new(request), Bypass::default());
        request.extensions_mut().insert(bypass.clone());
        let mut rest = service.read(request).await?.into_inner();
        let Some(body) = bypass.replace(None) else {
            return Err(rest.message().await.err().unwrap_or_else(ended));
        };
        let frame = Bytes::new();
        Ok(tonic::Response::new(Messages { body, frame }))
    }

    /// The next message. The caller knows its last word, so any end is an error.
    pub async fn next(&mut self) -> Result<ReadResponse, Status> {
        let mut head = self.take(5).await?;
        let (is_compressed, length) = (head.get_u8() != 0, head.get_u32() as usize);
        if is_compressed || length > MOST_BYTES {
            return Err(Status::data_loss("a message is compressed, or too long"));
        }
        let message = ReadResponse::decode(self.take(length).await?);
        message.map_err(|error| Status::internal(error.to_string()))
    }

    /// The next bytes, which are copied only if they lie across frames.
    async fn take(&mut self, count: usize) -> Result<Bytes, Status> {
        let mut joined = BytesMut::new();
        while joined.len() < count {
            if self.frame.is_empty() {
                self.frame = self.next_frame().await?;
            }
            let part = (self.frame).split_to(self.frame.len().min(count - joined.len()));
            if part.len() == count {
                return Ok(part);
            }
            joined.reserve(count - joined.len());
            joined.extend_from_slice(&part);
        }
        Ok(joined.freeze())
    }

    async fn next_frame(&mut self) -> Result<Bytes, Status> {
        let frame = poll_fn(|cx| Pin::new(&mut self.body).poll_frame(cx)).await;
        frame.ok_or_else(ended)??.into_data().map_err(|last| {
            let status = last.trailers_ref().and_then(Status::from_header_map);
            (status.filter(|status| status.code() != Code::Ok)).unwrap_or_else(ended)
        })
    }
}

fn ended() -> Status {
    Status::unavailable("the read ended before its last word")
}
