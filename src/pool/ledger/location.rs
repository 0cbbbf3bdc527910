//! Where a ledger is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use super::postgres::Postgres;
use super::postgres::settings::{Settings, after_scheme};
use super::sqlite::Sqlite;
use super::{Access, Ledger, LedgerError};

/// A file or a database. Neither `Display` nor an error in parsing shows a password.
pub enum Location {
    Sqlite(PathBuf),
    Postgres(Box<Settings>),
}

impl Location {
    /// Opens the ledger and checks it. To write to it, also brings its schema up to date.
    pub async fn open(&self, access: Access) -> Result<Arc<dyn Ledger>, LedgerError> {
        let (ledger, created): (Arc<dyn Ledger>, _) = match self {
            Self::Sqlite(path) => {
                let (ledger, created) = Sqlite::open(path.clone(), access).await?;
                (Arc::new(ledger), created)
            }
            Self::Postgres(settings) => {
                let (ledger, created) = Postgres::open(settings, access).await?;
                (Arc::new(ledger), created)
            }
        };
        if created {
            tracing::warn!(ledger = %self, "created a new, empty ledger");
        } else {
            tracing::info!(ledger = %self, "opened the ledger");
        }
        Ok(ledger)
    }
}

impl FromStr for Location {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let url = text.trim();
        if after_scheme(url).is_some() {
            let settings = Settings::parse(url, |name| std::env::var_os(name))?;
            return Ok(Self::Postgres(Box::new(settings)));
        }
        // A mistyped URL must not become a file with a password in its name.
        let url_marks = ["://", "postgres:", "postgresql:", "password=", "host="];
        if text.is_empty() || url_marks.iter().any(|mark| text.contains(mark)) {
            return Err("the ledger is neither a file nor a PostgreSQL URL: \
                        give a path, or postgres://USER:PASSWORD@HOST:PORT/DATABASE"
                .into());
        }
        // An absolute path is also one that SQLite reads as nothing else, such as `:memory:`.
        let path = std::path::absolute(text);
        path.map(Self::Sqlite)
            .map_err(|error| format!("cannot find the ledger {text}: {error}"))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(settings) => settings.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_way_of_writing_a_password_gets_it_shown() {
        for text in [
            "postgres://lab:hunter2@localhost/orbits",
            "postgresql://lab:hunter2@localhost:5433/orbits?sslmode=verify-full",
            "postgres://localhost/orbits?user=lab&password=hunter2",
            "postgres://localhost:5432/orbits?password=x@hunter2",
            "postgres://lab:x@hunter2@localhost/orbits",
            "postgres://lab:x?hunter2=@localhost/orbits",
            "postgres://lab:x/hunter2@localhost/orbits",
            "postgres://lab:hunter2/orbits",
            "postgres://localhost/orbits?password=x&hunter2",
            "postgres://localhost/orbits?password=x&hunter2=y",
            "postgres://localhost/orbits&password=hunter2",
            "postgres://localhost/orbits?sslmode=require;password=hunter2",
            "postgres://localhost/orbits?sslpassword=hunter2",
            "postgres://lab:hunter2@localhost/orbits?sslmode=never",
            "postgres:/lab:hunter2@localhost/orbits",
            "postgre://lab:hunter2@localhost/orbits",
            "POSTGRES://lab:hunter2@localhost/orbits",
            "host=localhost user=lab password=hunter2",
        ] {
            let shown = text
                .parse::<Location>()
                .map_or_else(|error| error, |at| at.to_string());
            assert!(!shown.contains("hunter2"), "{text} is shown as {shown}");
        }
    }

    #[test]
    fn a_database_is_shown_by_user_host_port_and_name() {
        let location: Location = "postgres://lab:pw@localhost:5433/orbits".parse().unwrap();
        assert_eq!(location.to_string(), "postgres://lab@localhost:5433/orbits");
    }
}
