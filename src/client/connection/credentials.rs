//! The authorities and the token, which follow their files through a renewal.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use hyper::header::HeaderValue;
use tokio::time::Instant;

use crate::client::error::Error;
use crate::client::waiting::{Pauses, aside};
use crate::trust::Authorities;

/// How long a file may be missing or half written, when there is nothing older to go on with.
const TIME_TO_WRITE: Duration = Duration::from_secs(1);

/// How long after a token is revoked its file may still hold it.
const TIME_TO_RENEW: Duration = Duration::from_secs(5);

/// A file system that takes longer is passed over, as one that has lost the file is.
const TIME_TO_READ: Duration = Duration::from_secs(1);

type Read<T> = dyn Fn() -> Result<T, String> + Send + Sync;

/// The last good value that was read.
pub struct Renewable<T> {
    value: Mutex<T>,
    read_again: Option<Arc<Read<T>>>,
}

impl<T: Clone + Send + 'static> Renewable<T> {
    fn new(value: T, read_again: Option<Arc<Read<T>>>) -> Self {
        let value = Mutex::new(value);
        Renewable { value, read_again }
    }

    async fn from_file(path: &Path, read: fn(&Path) -> Result<T, String>) -> Result<Self, String> {
        // A pipe gives its contents once.
        if path.metadata().is_ok_and(|file| !file.is_file()) {
            return Ok(Self::new(read(path)?, None));
        }
        // The program may change its working folder.
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let (started, mut pauses) = (Instant::now(), Pauses::default());
        loop {
            match (read(&path), TIME_TO_WRITE.checked_sub(started.elapsed())) {
                (Ok(value), _) => return Ok(Self::new(value, Some(Arc::new(move || read(&path))))),
                (Err(_), Some(left)) => pauses.wait(left).await,
                (Err(why), None) => return Err(why),
            }
        }
    }

    pub fn get(&self) -> T {
        lock(&self.value).clone()
    }

    /// Reads the value again, and gives whether it could. If not, the old one stays.
    pub async fn renew(&self) -> bool {
        let Some(read) = self.read_again.clone() else {
            return false;
        };
        let value = aside(TIME_TO_READ, move || read()).await;
        let value = value.ok().and_then(Result::ok);
        value.map(|value| *lock(&self.value) = value).is_some()
    }
}

impl Renewable<Authorities> {
    /// Those in the file, or else the system's.
    pub async fn authorities(file: Option<&Path>) -> Result<Self, Error> {
        let Some(file) = file else {
            let system = Authorities::system().map_err(Error::Invalid)?;
            return Ok(Self::new(system, Some(Arc::new(Authorities::system))));
        };
        let named = Self::from_file(file, Authorities::from_file).await;
        named.map_err(|why| Error::Invalid(format!("cannot use the CA file: {why}")))
    }
}

#[derive(Clone)]
pub enum TokenSource {
    Text(String),
    File(PathBuf),
}

/// Its file is read again only after a refusal: half of a token looks like a whole one, and a new
/// one may reach the file before it reaches the server.
pub struct Token {
    bearer: Renewable<HeaderValue>,
    /// The last that a server took.
    accepted: Mutex<Option<HeaderValue>>,
}

impl Token {
    pub async fn open(source: &TokenSource) -> Result<Self, Error> {
        let bearer = match source {
            TokenSource::Text(token) => bearer(token).map(|bearer| Renewable::new(bearer, None)),
            TokenSource::File(path) => Renewable::from_file(path, read_bearer).await,
        };
        Ok(Token {
            bearer: bearer.map_err(Error::Invalid)?,
            accepted: Mutex::default(),
        })
    }

    pub fn bearer(&self) -> HeaderValue {
        self.bearer.get()
    }

    pub fn note_accepted(&self) {
        *lock(&self.accepted) = Some(self.bearer());
    }

    pub fn can_renew(&self) -> bool {
        self.bearer.read_again.is_some()
    }

    /// Reads the file again after a refusal. Gives how long refusals are worth riding out.
    pub async fn renew(&self) -> Duration {
        let was_read = self.bearer.renew().await;
        match &*lock(&self.accepted) {
            None => TIME_TO_WRITE,
            Some(accepted) if was_read && *accepted == self.bearer() => TIME_TO_RENEW,
            // A renewal is under way.
            Some(_) => Duration::MAX,
        }
    }
}

fn read_bearer(path: &Path) -> Result<HeaderValue, String> {
    let read = || {
        let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
        bearer(&crate::text::decode(&bytes).map_err(|_| "it is not UTF-8 or UTF-16")?)
    };
    read().map_err(|why| format!("cannot read the token file {}: {why}", path.display()))
}

fn bearer(token: &str) -> Result<HeaderValue, String> {
    // A token that was read from a file ends in a newline.
    let token = token.trim();
    if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(
            "the token is not one word of visible ASCII: give it without the client's name".into(),
        );
    }
    let mut header: HeaderValue =
        (format!("Bearer {token}").parse()).expect("visible ASCII fits a header");
    header.set_sensitive(true);
    Ok(header)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("nothing panics under this lock")
}
