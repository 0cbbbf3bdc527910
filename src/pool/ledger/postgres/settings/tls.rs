//! Whether a link is encrypted, and what is checked of the database's certificate.

use std::path::{Path, PathBuf};

use tokio_postgres::config::{SslMode, SslNegotiation};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::options::Options;
use crate::trust::{self, Authorities, Check, Identity};

/// The values of `sslmode`, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const MODES: [(&str, Mode); 6] = [
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
];

/// The value of `sslrootcert` that is not a file.
const SYSTEM: &str = "system";

#[derive(Clone)]
pub struct Tls {
    pub(super) mode: Mode,
    pub negotiation: SslNegotiation,
    sends_name: bool,
    authorities: Option<PathBuf>,
    cert: Option<PathBuf>,
    key: Option<PathBuf>,
    /// Where a file that no option names is looked for.
    defaults: Option<PathBuf>,
}

impl Tls {
    pub(super) fn new(options: &Options, defaults: Option<PathBuf>) -> Result<Self, String> {
        let path = |name| Ok::<_, String>(options.text(name)?.map(PathBuf::from));
        let switch = |name| options.choice(name, &[("0", false), ("1", true)]);
        let mode = match options.choice("sslmode", &MODES)? {
            Some(mode) => mode,
            // A URL that names an authority gets the full check, unless it is told otherwise.
            None if options.is_in_url("sslrootcert") => Mode::VerifyFull,
            None if options.text("sslrootcert")? == Some(SYSTEM) => Mode::VerifyFull,
            None if switch("requiressl")? == Some(true) => Mode::Require,
            None => Mode::Prefer,
        };
        let negotiations = [
            ("postgres", SslNegotiation::Postgres),
            ("direct", SslNegotiation::Direct),
        ];
        let negotiation = options.choice("sslnegotiation", &negotiations)?;
        Ok(Self {
            mode,
            negotiation: negotiation.unwrap_or(SslNegotiation::Postgres),
            sends_name: switch("sslsni")? != Some(false),
            authorities: path("sslrootcert")?,
            cert: path("sslcert")?,
            key: path("sslkey")?,
            defaults,
        })
    }

    /// As in libpq, a local socket is never encrypted.
    pub fn towards(&self, host: &super::Host) -> Self {
        let mut tls = self.clone();
        if host.is_socket() {
            tls.mode = Mode::Disable;
        }
        tls
    }

    /// How to connect, and how to try again if the database bars that way.
    pub fn attempts(&self) -> (SslMode, Option<SslMode>) {
        match self.mode {
            Mode::Disable => (SslMode::Disable, None),
            Mode::Allow => (SslMode::Disable, Some(SslMode::Prefer)),
            Mode::Prefer => (SslMode::Prefer, Some(SslMode::Disable)),
            _ => (SslMode::Require, None),
        }
    }

    /// Reads the files afresh, so that renewed ones need no restart.
    pub fn connector(&self) -> Result<MakeRustlsConnect, String> {
        let mut config = match self.mode {
            Mode::Disable => trust::client_config(Check::Nothing, None),
            _ => trust::client_config(self.check()?, self.identity()?),
        };
        config.enable_sni = self.sends_name;
        if self.negotiation == SslNegotiation::Direct {
            // The protocol demands it when TLS comes first.
            config.alpn_protocols = vec![b"postgresql".into()];
        }
        Ok(MakeRustlsConnect::new(config))
    }

    fn check(&self) -> Result<Check, String> {
        // Under a weaker mode psql goes on in plain text when this file's check fails.
        let default = (self.default_file("root.crt")).filter(|_| self.mode >= Mode::Require);
        let file = match self.authorities.clone().or(default) {
            None if self.mode < Mode::VerifyCa => return Ok(Check::Nothing),
            Some(file) if file != Path::new(SYSTEM) => file,
            // These vouch for anyone, so only the name says who answers.
            _ => return Ok(Check::ChainAndName(Authorities::system()?)),
        };
        if let Some(list) = self.default_file("root.crl") {
            return Err(format!(
                "revocation lists are not supported, and psql would heed {}: \
                 remove it, or set {} to another folder",
                list.display(),
                super::places::HOME
            ));
        }
        let authorities = Authorities::from_file(&file)?;
        Ok(match self.mode {
            Mode::VerifyFull => Check::ChainAndName(authorities),
            _ => Check::Chain(authorities),
        })
    }

    fn identity(&self) -> Result<Option<Identity>, String> {
        let Some(cert) = (self.cert.clone()).or_else(|| self.default_file("postgresql.crt")) else {
            return Ok(None);
        };
        let key = (self.key.clone()).or_else(|| self.default_file("postgresql.key"));
        let key = key.ok_or_else(|| {
            let cert = cert.display();
            format!("the client certificate {cert} has no key: set sslkey or PGSSLKEY")
        })?;
        Identity::from_files(&cert, &key).map(Some)
    }

    fn default_file(&self, name: &str) -> Option<PathBuf> {
        Some(self.defaults.as_ref()?.join(name)).filter(|path| path.exists())
    }
}
