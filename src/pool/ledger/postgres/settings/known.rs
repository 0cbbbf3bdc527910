//! The options that libpq has, and which of them are supported.

/// How much of what libpq does with an option is done here.
pub enum Support {
    Full,
    /// These values ask for nothing that is not done anyway. Any other is refused.
    Only(&'static [&'static str]),
    /// It could change nothing: text is always UTF-8, and there is no GSSAPI or compression.
    Moot,
}
use Support::{Full, Moot, Only};

/// The name in a URL, and the variable if there is one.
#[rustfmt::skip]
pub const OPTIONS: &[(&str, Option<&str>, Support)] = &[
    ("host",                      Some("PGHOST"),                  Full),
    ("hostaddr",                  Some("PGHOSTADDR"),              Full),
    ("port",                      Some("PGPORT"),                  Full),
    ("dbname",                    Some("PGDATABASE"),              Full),
    ("user",                      Some("PGUSER"),                  Full),
    ("password",                  Some("PGPASSWORD"),              Full),
    ("passfile",                  Some("PGPASSFILE"),              Full),
    ("options",                   Some("PGOPTIONS"),               Full),
    ("application_name",          Some("PGAPPNAME"),               Full),
    ("fallback_application_name", None,                            Full),
    ("connect_timeout",           Some("PGCONNECT_TIMEOUT"),       Full),
    ("target_session_attrs",      Some("PGTARGETSESSIONATTRS"),    Full),
    ("load_balance_hosts",        Some("PGLOADBALANCEHOSTS"),      Full),
    ("keepalives",                None,                            Full),
    ("keepalives_idle",           None,                            Full),
    ("keepalives_interval",       None,                            Full),
    ("keepalives_count",          None,                            Full),
    ("tcp_user_timeout",          None,                            Full),
    ("channel_binding",           Some("PGCHANNELBINDING"),        Full),
    ("sslmode",                   Some("PGSSLMODE"),               Full),
    ("requiressl",                Some("PGREQUIRESSL"),            Full),
    ("sslnegotiation",            Some("PGSSLNEGOTIATION"),        Full),
    ("sslrootcert",               Some("PGSSLROOTCERT"),           Full),
    ("sslcert",                   Some("PGSSLCERT"),               Full),
    ("sslkey",                    Some("PGSSLKEY"),                Full),
    ("sslsni",                    Some("PGSSLSNI"),                Full),
    ("sslcertmode",               Some("PGSSLCERTMODE"),           Only(&["allow"])),
    ("ssl_min_protocol_version",  Some("PGSSLMINPROTOCOLVERSION"), Only(&["TLSv1.2", "TLSv1.1", "TLSv1"])),
    ("ssl_max_protocol_version",  Some("PGSSLMAXPROTOCOLVERSION"), Only(&["TLSv1.3"])),
    ("min_protocol_version",      Some("PGMINPROTOCOLVERSION"),    Only(&["3.0"])),
    ("gssencmode",                Some("PGGSSENCMODE"),            Only(&["disable", "prefer"])),
    ("sslpassword",               None,                            Only(&[])),
    ("sslcrl",                    Some("PGSSLCRL"),                Only(&[])),
    ("sslcrldir",                 Some("PGSSLCRLDIR"),             Only(&[])),
    ("require_auth",              Some("PGREQUIREAUTH"),           Only(&[])),
    ("requirepeer",               Some("PGREQUIREPEER"),           Only(&[])),
    ("service",                   Some("PGSERVICE"),               Only(&[])),
    ("client_encoding",           None,                            Moot),
    ("sslcompression",            None,                            Moot),
    ("krbsrvname",                None,                            Moot),
    ("gsslib",                    None,                            Moot),
    ("gssdelegation",             None,                            Moot),
];

pub fn find(name: &str) -> Option<&'static str> {
    let mut names = OPTIONS.iter().map(|option| option.0);
    names.find(|&known| known == name)
}
