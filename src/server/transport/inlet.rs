//! The body of a request, in the form that tonic reads.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use hyper::body::{Body, Frame};

pub struct Inlet(pub h2::RecvStream);

impl Body for Inlet {
    type Data = Bytes;
    type Error = h2::Error;

    /// A gRPC request has no trailers.
    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, h2::Error>>> {
        let data = ready!(self.0.poll_data(cx)?);
        if let Some(data) = &data {
            self.0.flow_control().release_capacity(data.len())?;
        }
        Poll::Ready(data.map(Frame::data).map(Ok))
    }
}
