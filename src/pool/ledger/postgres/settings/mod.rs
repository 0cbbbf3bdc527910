//! How to reach a database: its URL, libpq's variables and libpq's files, read as psql reads them.

mod known;
mod options;
pub mod password_file;
mod places;
#[cfg(test)]
mod tests;
mod tls;
mod url;

use std::ffi::OsString;
use std::fmt;
use std::net::IpAddr;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Duration;

use tokio_postgres::Config;
use tokio_postgres::config::ChannelBinding;

use options::Options;
use places::Places;
pub use tls::Tls;
pub use url::after_scheme;

const DEFAULT_PORT: u16 = 5432;

/// Neither `Display` nor an error in parsing shows a password.
#[derive(Clone)]
pub struct Settings {
    pub(super) hosts: Vec<Host>,
    pub(super) shuffle_hosts: bool,
    pub(super) wanted: Option<Wanted>,
    pub(super) connect_timeout: Option<Duration>,
    pub(super) tls: Tls,
    user: String,
    database: String,
    password_file: Option<PathBuf>,
    /// All that tokio-postgres needs but a host.
    common: Config,
}

#[derive(Clone)]
pub struct Host {
    /// A host's name or address, or the folder of a socket.
    pub name: String,
    /// Where to connect, instead of looking the name up.
    pub address: Option<IpAddr>,
    pub port: u16,
}

/// The kind of host that `target_session_attrs` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Any,
    ReadWrite,
    ReadOnly,
    Primary,
    Standby,
    PreferStandby,
    /// No option asks for this: it is the default of the commands that only read.
    PreferPrimary,
}

impl Settings {
    /// `variable` looks in the environment. The files that are named are read on connecting.
    pub fn parse(url: &str, variable: impl Fn(&str) -> Option<OsString>) -> Result<Self, String> {
        let options = Options::gather(url, &variable)?;
        let places = Places::of_user(&variable);
        let user = match options.text("user")? {
            Some(user) => user.into(),
            None => whoami::username().map_err(|error| {
                format!("the ledger's URL names no user, nor does the system ({error}): add one")
            })?,
        };
        let database = options.text("dbname")?.unwrap_or(&user).to_owned();
        let mut common = common_config(&options)?;
        common.user(&user).dbname(&database);

        let wanted = [
            ("any", Wanted::Any),
            ("read-write", Wanted::ReadWrite),
            ("read-only", Wanted::ReadOnly),
            ("primary", Wanted::Primary),
            ("standby", Wanted::Standby),
            ("prefer-standby", Wanted::PreferStandby),
        ];
        let shuffle = [("disable", false), ("random", true)];
        let password_file = options.text("passfile")?.map(PathBuf::from);
        Ok(Self {
            hosts: hosts(&options)?,
            shuffle_hosts: options.choice("load_balance_hosts", &shuffle)? == Some(true),
            wanted: options.choice("target_session_attrs", &wanted)?,
            connect_timeout: positive(&options, "connect_timeout")?.map(Duration::from_secs),
            tls: Tls::new(&options, places.certificates)?,
            password_file: password_file.or(places.passwords),
            user,
            database,
            common,
        })
    }

    /// For one address of a host. With no password, also says why there is none.
    pub(super) fn config(&self, host: &Host) -> (Config, Option<String>) {
        let mut config = self.common.clone();
        config.host(&host.name).port(host.port);
        if let Some(address) = host.address {
            config.hostaddr(address);
        }
        if config.get_password().is_none() {
            match self.saved_password(host) {
                Ok(password) => config.password(password),
                Err(why) => return (config, Some(why)),
            };
        }
        (config, None)
    }

    fn saved_password(&self, host: &Host) -> Result<Vec<u8>, String> {
        let path = self
            .password_file
            .as_ref()
            .ok_or_else(|| format!("{} is not set", places::HOME))?;
        let is_default = host.name == places::default_host();
        let name = if is_default { "localhost" } else { &host.name };
        let port = host.port.to_string();
        password_file::read(path, [name, &port, &self.database, &self.user])
    }
}

impl Host {
    pub fn is_socket(&self) -> bool {
        self.address.is_none() && self.name.starts_with('/')
    }
}

fn hosts(options: &Options) -> Result<Vec<Host>, String> {
    let names: Vec<Option<String>> = options.list("host", "a name")?;
    let addresses: Vec<Option<IpAddr>> = options.list("hostaddr", "an IP address")?;
    let mut ports: Vec<Option<NonZeroU16>> = options.list("port", "from 1 to 65535")?;
    let count = names.len().max(addresses.len()).max(1);
    if let [shared] = ports[..] {
        ports = vec![shared; count];
    }
    for (name, given) in [
        ("host", names.len()),
        ("hostaddr", addresses.len()),
        ("port", ports.len()),
    ] {
        if given != 0 && given != count {
            let complaint = format!("lists {given} for {count} hosts: give one for each");
            return Err(options.fault(name, &complaint));
        }
    }
    let host = |index: usize| {
        let address = addresses.get(index).copied().flatten();
        let name = names.get(index).cloned().flatten();
        let port = ports.get(index).copied().flatten();
        Host {
            name: (name.or(address.map(|address| address.to_string())))
                .unwrap_or_else(|| places::default_host().into()),
            address,
            port: port.map_or(DEFAULT_PORT, NonZeroU16::get),
        }
    };
    Ok((0..count).map(host).collect())
}

fn common_config(options: &Options) -> Result<Config, String> {
    let mut config = Config::new();
    if let Some(password) = options.bytes("password") {
        config.password(password);
    }
    if let Some(flags) = options.text("options")? {
        config.options(flags);
    }
    let fallback = options.text("fallback_application_name")?;
    let name = options.text("application_name")?.or(fallback);
    config.application_name(name.unwrap_or("trueorbit"));

    let bindings = [
        ("disable", ChannelBinding::Disable),
        ("prefer", ChannelBinding::Prefer),
        ("require", ChannelBinding::Require),
    ];
    if let Some(binding) = options.choice("channel_binding", &bindings)? {
        config.channel_binding(binding);
    }

    config.keepalives(options.number::<i64>("keepalives")? != Some(0));
    if let Some(seconds) = positive(options, "keepalives_idle")? {
        config.keepalives_idle(Duration::from_secs(seconds));
    }
    if let Some(seconds) = positive(options, "keepalives_interval")? {
        config.keepalives_interval(Duration::from_secs(seconds));
    }
    if let Some(count @ 1..) = options.number("keepalives_count")? {
        config.keepalives_retries(count);
    }
    if let Some(milliseconds) = positive(options, "tcp_user_timeout")? {
        config.tcp_user_timeout(Duration::from_millis(milliseconds));
    }
    Ok(config)
}

/// Zero or less leaves the default.
fn positive(options: &Options, name: &str) -> Result<Option<u64>, String> {
    let number = options.number::<i32>(name)?.filter(|&number| number > 0);
    Ok(number.map(|number| number.unsigned_abs().into()))
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hosts: Vec<_> = self.hosts.iter().map(Host::to_string).collect();
        let (user, database) = (&self.user, &self.database);
        write!(f, "postgres://{user}@{}/{database}", hosts.join(","))
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, port, .. } = self;
        if name.contains(':') {
            write!(f, "[{name}]:{port}")
        } else {
            write!(f, "{name}:{port}")
        }
    }
}
