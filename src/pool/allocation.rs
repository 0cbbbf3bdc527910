//! An allocation, and the names in it.

use std::fmt;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::cubic::Family;

/// One family, given to one client for good.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allocation {
    pub family: Family,
    pub client: Client,
    pub job: Option<JobName>,
    /// Milliseconds since the Unix epoch.
    pub created_ms: i64,
}

impl Allocation {
    pub fn now(family: Family, client: Client, job: Option<JobName>) -> Self {
        let created_ms = unix_ms();
        Self {
            family,
            client,
            job,
            created_ms,
        }
    }

    /// Checks an allocation that was read back as text.
    pub fn from_text(
        family: &str,
        client: &str,
        job: Option<&str>,
        created_ms: i64,
    ) -> Result<Self, String> {
        Ok(Self {
            family: family
                .parse::<Family>()
                .map_err(|error| error.to_string())?,
            client: Client::new(client)?,
            job: job.map(JobName::new).transpose()?,
            created_ms,
        })
    }

    /// What makes a job unique. An unnamed allocation has none.
    pub fn job_key(&self) -> Option<JobKey> {
        Some((self.client.clone(), self.job.clone()?))
    }
}

impl fmt::Display for Allocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "family {} of client {:?}", self.family, self.client)?;
        match &self.job {
            Some(job) => write!(f, ", job {job:?}"),
            None => write!(f, ", unnamed"),
        }
    }
}

/// Job names belong to a client.
pub type JobKey = (Client, JobName);

/// The name behind a bearer token. `Debug` quotes and escapes it, for logs and messages.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Client(Arc<str>);

impl Client {
    const MAX_BYTES: usize = 256;

    pub fn new(name: &str) -> Result<Self, String> {
        if name.is_empty() || name.len() > Self::MAX_BYTES {
            let (length, most) = (name.len(), Self::MAX_BYTES);
            return Err(format!(
                "the client name is {length} bytes long: use 1 to {most}"
            ));
        }
        // Two names that look alike must not be two clients.
        let invisible = |c: &char| {
            c.is_control() || c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
        };
        match name.chars().find(invisible) {
            Some(c) => Err(format!(
                "the client name holds the invisible character {c:?}: remove it"
            )),
            None => Ok(Self(name.into())),
        }
    }

    /// The one client of a server that has no tokens.
    pub fn anonymous() -> Self {
        Self("anonymous".into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A job's name, exactly as given: never trimmed, folded or normalised.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JobName(Arc<str>);

impl JobName {
    /// With a client name, this fits in an index entry of PostgreSQL (2,704 bytes).
    pub const MAX_BYTES: usize = 2048;

    pub fn new(name: &str) -> Result<Self, String> {
        if name.is_empty() || name.len() > Self::MAX_BYTES {
            let (length, most) = (name.len(), Self::MAX_BYTES);
            return Err(format!(
                "the job name is {length} bytes long: use 1 to {most}"
            ));
        }
        // PostgreSQL cannot store it, and both ledgers must behave alike.
        if name.contains('\0') {
            return Err(format!(
                "the job name {name:?} holds a NUL character: remove it"
            ));
        }
        Ok(Self(name.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for JobName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The time, in milliseconds since the Unix epoch.
pub(super) fn unix_ms() -> i64 {
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH);
    elapsed.map_or(0, |elapsed| elapsed.as_millis() as i64)
}
