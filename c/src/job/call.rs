//! One call of the server, with a connection and a runtime that end with it.

use std::ffi::OsString;
use std::panic::resume_unwind;
use std::time::Duration;
use std::{io, thread};

use tokio::runtime::Handle;
use trueorbit::Family;
use trueorbit::client::{Client, Error, Options};

use super::Request;
use crate::arguments::invalid;
use crate::status::{Failure, Result, Status};

impl Request<'_> {
    pub fn family(&self) -> Result<Family> {
        if !Handle::try_current().is_err_and(|error| error.is_thread_local_destroyed()) {
            return self.call();
        }
        // This thread is ending, as in an `atexit` handler, and can no longer have a runtime.
        thread::scope(|scope| {
            let helper = thread::Builder::new().spawn_scoped(scope, || self.call());
            let outcome = helper.map_err(cannot_start)?.join();
            outcome.unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    fn call(&self) -> Result<Family> {
        let options = self.options()?;
        let name = utf8("the job name", self.name)?;
        #[cfg(target_os = "linux")]
        let _blocked = super::sigpipe::Blocked::new();
        // It runs on this thread. Dropping it closes its sockets.
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(cannot_start)?;
        let job = runtime.block_on(async {
            let client = Client::connect(options).await?;
            match self.must_exist {
                true => client.existing_job(name).await,
                false => client.job(name).await,
            }
        });
        Ok(job?.family())
    }

    fn options(&self) -> Result<Options> {
        let server = setting(self.server, "TRUEORBIT_SERVER").unwrap_or("127.0.0.1:50051".into());
        let mut options = Options::new(utf8("the server's address", &server)?);
        if let Some(token) = setting(self.token, "TRUEORBIT_TOKEN") {
            options = options.with_token(utf8("the token", &token)?);
        }
        if let Some(ca) = setting(self.ca, "TRUEORBIT_CA") {
            options = options.with_ca(file_name(ca)?);
        }
        match self.deadline {
            None => Ok(options),
            Some(seconds @ 0.0..) => {
                let deadline = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
                Ok(options.with_deadline(deadline))
            }
            Some(other) => Err(invalid(format!(
                "deadline {other} is not a time: it must be 0 or more seconds"
            ))),
        }
    }
}

fn cannot_start(error: io::Error) -> Error {
    Error::Unavailable(format!("cannot start the client: {error}"))
}

fn setting(given: Option<&[u8]>, variable: &str) -> Option<Vec<u8>> {
    let set = || std::env::var_os(variable).filter(|value| !value.is_empty());
    (given.map(<[u8]>::to_vec)).or_else(|| set().map(OsString::into_encoded_bytes))
}

/// Nothing is replaced, as that could make two names into one.
fn utf8<'a>(what: &str, text: &'a [u8]) -> Result<&'a str> {
    str::from_utf8(text).map_err(|_| invalid(format!("{what} is not UTF-8: convert it")))
}

/// Only on Unix may it be any bytes.
fn file_name(bytes: Vec<u8>) -> Result<OsString> {
    #[cfg(unix)]
    return Ok(std::os::unix::ffi::OsStringExt::from_vec(bytes));
    #[cfg(not(unix))]
    Ok(utf8("the CA file's name", &bytes)?.into())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Invalid(_) => Status::Invalid,
            Error::Unavailable(_) => Status::Unavailable,
            Error::NotFound(_) => Status::NotFound,
            Error::Limit(_) => Status::Refused,
            Error::Unauthenticated(_) => {
                let message = format!("{error} (give it as the token, or in TRUEORBIT_TOKEN)");
                return Failure(Status::Refused, message);
            }
            _ => Status::Internal,
        };
        Failure(status, error.to_string())
    }
}
