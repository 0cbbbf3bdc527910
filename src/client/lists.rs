//! The calls that list, for the command line.

use super::connection::Service;
use super::error::Result;
use super::{Client, retry};
use crate::proto::{
    ListAllocationsRequest, ListAllocationsResponse, ListReadersRequest, ListReadersResponse,
};

const PAGE: u32 = 1000;

impl Client {
    /// A page of allocations: the first for an empty `page_token`.
    pub(crate) async fn allocations(&self, page_token: &str) -> Result<ListAllocationsResponse> {
        let call = |mut service: Service| async move {
            let request = ListAllocationsRequest {
                page_size: PAGE,
                page_token: page_token.into(),
            };
            service.list_allocations(request).await
        };
        retry::unary(&self.0, call).await
    }

    pub(crate) async fn readers(&self) -> Result<ListReadersResponse> {
        let call =
            |mut service: Service| async move { service.list_readers(ListReadersRequest {}).await };
        retry::unary(&self.0, call).await
    }
}
