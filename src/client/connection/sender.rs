//! The headers of every call, and the call that asks whether anyone is there.

use std::task::{Context, Poll};

use futures_util::future::BoxFuture;
use hyper::body::Incoming;
use hyper::client::conn::http2::SendRequest;
use hyper::header::{AUTHORIZATION, HeaderValue, USER_AGENT};
use hyper::http::uri::PathAndQuery;
use hyper::{Request, Response, Uri};
use tonic::body::Body;
use tonic_prost::ProstCodec;

const AGENT: &str = concat!("trueorbit/", env!("CARGO_PKG_VERSION"));

/// Sends tonic's requests, with the token if there is one.
#[derive(Clone)]
pub struct Sender {
    pub inner: SendRequest<Body>,
    pub origin: Uri,
    pub bearer: Option<HeaderValue>,
}

impl Sender {
    /// The standard health call. Its request is empty and its reply is ignored, so it needs no types.
    pub async fn check_health(self) -> Result<(), tonic::Status> {
        let path = PathAndQuery::from_static("/grpc.health.v1.Health/Check");
        let (codec, origin) = (ProstCodec::<(), ()>::default(), self.origin.clone());
        let mut grpc = tonic::client::Grpc::with_origin(self, origin);
        let reply = grpc.unary(tonic::Request::new(()), path, codec).await;
        reply.map(drop)
    }
}

impl tonic::codegen::Service<Request<Body>> for Sender {
    type Response = Response<Incoming>;
    type Error = hyper::Error;
    type Future = BoxFuture<'static, hyper::Result<Self::Response>>;

    /// A closed connection fails the call itself, where its cause is kept.
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<hyper::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        let headers = request.headers_mut();
        headers.insert(USER_AGENT, HeaderValue::from_static(AGENT));
        headers.extend(self.bearer.clone().map(|bearer| (AUTHORIZATION, bearer)));
        Box::pin(self.inner.send_request(request))
    }
}
