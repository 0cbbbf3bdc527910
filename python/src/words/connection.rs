//! A client of the server, with the thread that it runs on.

use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use tokio::runtime::Runtime;
use tokio::time::timeout;
use trueorbit::client::{Client, Options};

use crate::errors::Raise;
use crate::process::fork::Unforked;
use crate::process::interpreter::{self, SIGNALS_EVERY};

/// A wait this short may keep the GIL: it is the interpreter's own time slice.
const SHORT_WAIT: Duration = Duration::from_millis(5);

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Connection {
    client: Arc<Unforked<Client>>,
    thread: Arc<Unforked<Thread>>,
}

#[pymethods]
impl Connection {
    #[new]
    fn new(
        server: String,
        token: Option<String>,
        ca: Option<PathBuf>,
        deadline: Option<Duration>,
    ) -> PyResult<Self> {
        let mut options = Options::new(server);
        if let Some(deadline) = deadline {
            options = options.with_deadline(deadline);
        }
        if let Some(token) = token {
            options = options.with_token(token);
        }
        if let Some(ca) = ca {
            options = options.with_ca(ca);
        }
        #[cfg(unix)]
        let options = options.with_socket_watcher(crate::process::sockets::note);
        let thread = Thread::start()?;
        let client = thread.wait(Client::connect(options))?.or_raise()?;
        Ok(Connection {
            client: Arc::new(Unforked::new(client)),
            thread: Arc::new(Unforked::new(thread)),
        })
    }

    /// Whether it was made before a fork, and so cannot be used here.
    #[getter]
    pub fn is_inherited(&self) -> bool {
        self.thread.is_inherited()
    }

    /// The family of a job, or a new one for no name.
    fn family(&self, name: Option<&str>, must_exist: bool) -> PyResult<String> {
        let client = self.client();
        let job = self.wait(async {
            match name {
                Some(name) if must_exist => client.existing_job(name).await,
                Some(name) => client.job(name).await,
                None => client.allocate().await,
            }
        })?;
        Ok(job.or_raise()?.family().to_string())
    }
}

impl Connection {
    pub fn client(&self) -> &Client {
        self.client.get()
    }

    /// Waits for `future`, but not past Ctrl-C, and lets other Python threads run.
    pub fn wait<T: Send>(&self, future: impl Future<Output = T> + Send) -> PyResult<T> {
        self.thread.get().wait(future)
    }
}

struct Thread(Option<Runtime>);

impl Thread {
    fn start() -> PyResult<Self> {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(1).enable_all().build()?;
        Ok(Thread(Some(runtime)))
    }

    fn wait<T: Send>(&self, future: impl Future<Output = T> + Send) -> PyResult<T> {
        let runtime = self.0.as_ref().expect("it is taken only when dropped");
        let mut future = pin!(future);
        let mut wait = |time| runtime.block_on(async { timeout(time, &mut future).await });
        if let Ok(value) = wait(SHORT_WAIT) {
            return Ok(value);
        }
        interpreter::detached(|| {
            loop {
                match wait(SIGNALS_EVERY) {
                    Ok(value) => return Ok(value),
                    Err(_) => interpreter::check_signals()?,
                }
            }
        })
    }
}

impl Drop for Thread {
    /// A plain drop would wait, with the GIL, for a name look-up that hangs.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
