//! Finding, among the hosts that are listed, one that answers and is of the right kind.

use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rand::seq::SliceRandom;
use tokio::net::lookup_host;
use tokio_postgres::error::SqlState;

use super::PATIENCE;
use super::session::Session;
use super::settings::{Host, Settings, Wanted};
use crate::pool::ledger::{Access, LedgerError};

pub struct Hosts {
    settings: Settings,
    wanted: Wanted,
    /// The index of the last host that would do. Trying it first saves waiting for a silent one.
    latest: AtomicUsize,
}

impl Hosts {
    pub fn new(settings: &Settings, access: Access) -> Result<Self, LedgerError> {
        let wanted = match (access, settings.wanted) {
            // A standby may be behind.
            (Access::Read, wanted) => wanted.unwrap_or(Wanted::PreferPrimary),
            (Access::Write, Some(Wanted::ReadOnly | Wanted::Standby | Wanted::PreferStandby)) => {
                return Err(LedgerError::Refused(
                    "target_session_attrs or PGTARGETSESSIONATTRS asks for a host that takes \
                     no writes, which suits only export, backup and find: remove it"
                        .into(),
                ));
            }
            (Access::Write, _) => Wanted::ReadWrite,
        };
        Ok(Self {
            settings: settings.clone(),
            wanted,
            latest: AtomicUsize::new(0),
        })
    }

    pub async fn connect(&self) -> Result<Session, LedgerError> {
        let mut hosts: Vec<_> = self.settings.hosts.iter().enumerate().collect();
        hosts.rotate_left(self.latest.load(Ordering::Relaxed));
        self.shuffle(&mut hosts);

        let (mut second_best, mut failures) = (None, Vec::new());
        for (index, listed) in hosts {
            let addresses = self.addresses(listed).await;
            let addresses = addresses.map_err(|error| failures.push((listed, error)));
            for host in addresses.unwrap_or_default() {
                match self.in_time(self.visit(&host)).await {
                    Ok((session, None)) => {
                        self.latest.store(index, Ordering::Relaxed);
                        return Ok(session);
                    }
                    Ok((session, Some(flaw))) => match self.wanted {
                        Wanted::PreferPrimary | Wanted::PreferStandby => {
                            second_best.get_or_insert(session);
                        }
                        _ => failures.push((listed, LedgerError::Unavailable(flaw.into()))),
                    },
                    Err(error) => failures.push((listed, error)),
                }
            }
        }
        second_best.ok_or_else(|| summary(&failures))
    }

    /// The resolver's own limits end this. Ours would end it before a second nameserver is asked.
    async fn addresses(&self, host: &Host) -> Result<Vec<Host>, LedgerError> {
        if host.is_socket() || host.address.is_some() {
            return Ok(vec![host.clone()]);
        }
        let found = lookup_host((host.name.as_str(), host.port)).await;
        let found = found.map_err(|error| LedgerError::Unavailable(error.to_string()))?;
        let at = |address: std::net::SocketAddr| Host {
            address: Some(address.ip()),
            ..host.clone()
        };
        let mut addresses: Vec<_> = found.map(at).collect();
        self.shuffle(&mut addresses);
        Ok(addresses)
    }

    /// Also says why the host is not of the kind that is wanted, if it is not.
    async fn visit(&self, host: &Host) -> Result<(Session, Option<&'static str>), LedgerError> {
        let session = self.log_in(host).await?;
        let kind = "SELECT pg_is_in_recovery(), current_setting('transaction_read_only') = 'on'";
        let kind = session.client.query_typed_one(kind, &[]).await?;
        let (standby, read_only): (bool, bool) = (kind.try_get(0)?, kind.try_get(1)?);
        let flaw = match self.wanted {
            Wanted::Any => None,
            Wanted::ReadWrite => read_only.then_some("it takes no writes"),
            Wanted::ReadOnly => (!read_only).then_some("it is not read-only"),
            Wanted::Primary | Wanted::PreferPrimary => standby.then_some("it is a standby"),
            Wanted::Standby | Wanted::PreferStandby => (!standby).then_some("it is not a standby"),
        };
        Ok((session, flaw))
    }

    async fn log_in(&self, host: &Host) -> Result<Session, LedgerError> {
        let (mut config, no_password) = self.settings.config(host);
        let tls = self.settings.tls.towards(host);
        let connector = tls.connector().map_err(LedgerError::Refused)?;
        let (first, second) = tls.attempts();
        config.ssl_negotiation(tls.negotiation);

        let mut outcome = Session::connect(config.ssl_mode(first), connector.clone()).await;
        // pg_hba.conf may have a line for the other way. If not, the first answer stands.
        let is_barred = |error: &tokio_postgres::Error| {
            error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
        };
        if let Some(second) = second
            && outcome.as_ref().is_err_and(is_barred)
        {
            let again = Session::connect(config.ssl_mode(second), connector).await;
            if !again.as_ref().is_err_and(is_barred) {
                outcome = again;
            }
        }
        outcome.map_err(|error| match (error.source(), no_password) {
            (Some(cause), Some(why)) if cause.to_string() == "password missing" => {
                LedgerError::Refused(format!(
                    "PostgreSQL asks for a password: give it in the URL, in PGPASSWORD \
                     or in the password file ({why})"
                ))
            }
            _ => error.into(),
        })
    }

    /// As in libpq, `connect_timeout` is for each address, and covers the whole handshake.
    async fn in_time<T>(
        &self,
        step: impl Future<Output = Result<T, LedgerError>>,
    ) -> Result<T, LedgerError> {
        let limit = self.connect_timeout();
        let late = |_| format!("it gave no answer in the connect_timeout of {limit:?}");
        let outcome = tokio::time::timeout(limit, step).await.map_err(late);
        outcome.map_err(LedgerError::Unavailable)?
    }

    fn connect_timeout(&self) -> Duration {
        // By default a call has time for a second host.
        let shares = if self.settings.hosts.len() > 1 { 2 } else { 1 };
        self.settings.connect_timeout.unwrap_or(PATIENCE / shares)
    }

    fn shuffle<T>(&self, items: &mut [T]) {
        if self.settings.shuffle_hosts {
            items.shuffle(&mut rand::rng());
        }
    }
}

/// Waiting is worth while if it could mend the failure of any one host.
fn summary(failures: &[(&Host, LedgerError)]) -> LedgerError {
    let causes = failures.iter().map(|(host, error)| match error {
        LedgerError::Unavailable(cause) => format!("{host}: {cause}"),
        other => format!("{host}: {other}"),
    });
    let mut causes: Vec<_> = causes.collect();
    causes.dedup();
    let passing = |(_, error): &(_, LedgerError)| matches!(error, LedgerError::Unavailable(_));
    if failures.iter().any(passing) {
        LedgerError::Unavailable(causes.join("; "))
    } else {
        LedgerError::Refused(causes.join("; "))
    }
}
