//! Taking a job, and saying whether it was new.

use anyhow::Result;

use super::remote::explain;
use super::stdio::note;
use crate::client::{Client, Error, Job};
use crate::text::quote;

/// The job of this name, which is created unless it `must_exist`.
///
/// It looks before it creates. A call that creates may be repeated after a lost reply, here or by
/// a proxy, and its answer alone would then pass a new job off as an old one.
pub(crate) async fn take_job(client: &Client, name: &str, must_exist: bool) -> Result<Job> {
    let shown = quote(name);
    match client.existing_job(name).await {
        Ok(job) => {
            note(format_args!(
                "job {shown} already exists, so it gives the same numbers as before"
            ));
            Ok(job)
        }
        Err(Error::NotFound(_)) if !must_exist => {
            let job = client.job(name).await.map_err(explain)?;
            note(match job.created() {
                true => format!("created job {shown}"),
                false => format!("job {shown} was created just now, by this command or another"),
            });
            Ok(job)
        }
        Err(error) => Err(explain(error)),
    }
}
