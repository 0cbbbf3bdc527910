//! A family from the server.

use super::error::{Error, Result};
use crate::cubic::Family;
use crate::proto::AllocateResponse;
use crate::stream::StreamId;

/// A family that is this client's for good. It needs no connection: give each worker a task of it.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    family: Family,
    created: bool,
}

impl Job {
    pub(super) fn from_reply(reply: AllocateResponse) -> Result<Self> {
        Ok(Job {
            family: reply.family.parse().map_err(Error::bad_reply)?,
            created: reply.created,
        })
    }

    /// The family. As text, it is all that another process needs.
    pub fn family(self) -> Family {
        self.family
    }

    /// Whether the server's reply created the job. After a lost reply, the next one did not.
    pub fn created(self) -> bool {
        self.created
    }

    /// A task's stream in the chain layout. The task must be below 2⁴⁸.
    pub fn chain(self, task: u64) -> std::result::Result<StreamId, crate::error::Error> {
        self.family.chain(task)
    }

    /// A task's stream in the orbit layout. The task must be below 2⁴⁸.
    pub fn orbit(self, task: u64) -> std::result::Result<StreamId, crate::error::Error> {
        self.family.orbit(task)
    }
}
