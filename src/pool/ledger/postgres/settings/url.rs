//! Taking a `postgres://` URL apart. No error shows any part of it that could be a password.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

use super::known;
use crate::text::quote;

const FORM: &str = "write postgres://USER:PASSWORD@HOST:PORT/DATABASE";

/// The value of each option that a URL sets, under its name in libpq.
pub type Values = BTreeMap<&'static str, Vec<u8>>;

/// What follows the scheme, if `text` is a PostgreSQL URL.
pub fn after_scheme(text: &str) -> Option<&str> {
    (text.strip_prefix("postgres://")).or_else(|| text.strip_prefix("postgresql://"))
}

pub fn parse(url: &str) -> Result<Values, String> {
    let rest = after_scheme(url).ok_or_else(|| format!("the ledger is not a URL: {FORM}"))?;
    let (login, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
    // Otherwise part of a password would be read as a host or an option, and be shown.
    if login.contains(['@', '?']) {
        return Err("the ledger's URL is ambiguous: \
                    in a user name or password, write @ as %40 and ? as %3F"
            .into());
    }
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (places, database) = rest.split_once('/').unwrap_or((rest, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = places
        .split(',')
        .map(host_and_port)
        .collect::<Result<_, _>>()?;

    let mut values = Values::from([
        ("user", decode(user)),
        ("password", decode(password)),
        ("host", decode(&hosts.join(","))),
        ("port", decode(&ports.join(","))),
        ("dbname", decode(database)),
    ]);
    values.extend(parse_query(query)?);
    // After a mistyped `?` or `&`, the password is part of a value that would be shown.
    let holds_password = |(&name, value): (&&str, &Vec<u8>)| {
        !matches!(name, "password" | "options")
            && String::from_utf8_lossy(value).contains("password=")
    };
    if values.iter().any(holds_password) {
        return Err("the password in the ledger's URL is inside another value: \
                    put ? before the first option, and & between options"
            .into());
    }
    Ok(values)
}

fn host_and_port(place: &str) -> Result<(&str, &str), String> {
    let Some(bracketed) = place.strip_prefix('[') else {
        return Ok(place.split_once(':').unwrap_or((place, "")));
    };
    let bare = || Some((bracketed.strip_suffix(']')?, ""));
    (bracketed.split_once("]:").or_else(bare))
        .ok_or_else(|| "the ledger's URL has a bad IPv6 address: write [ADDRESS]:PORT".into())
}

fn parse_query(query: &str) -> Result<Values, String> {
    let mut values = Values::new();
    for option in query.split('&').filter(|option| !option.is_empty()) {
        let Some((name, value)) = option.split_once('=') else {
            return Err("an option in the ledger's URL has no value: \
                        write ?NAME=VALUE&NAME=VALUE, and & in a password as %26"
                .into());
        };
        let name = percent_decode_str(name).decode_utf8_lossy();
        let (name, value) = match (&*name, value) {
            // As JDBC and old releases of libpq spell it.
            ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require"),
            ("keepalives_retries", _) => ("keepalives_count", value),
            other => other,
        };
        let Some(name) = known::find(name) else {
            return Err(if values.contains_key("password") {
                "the ledger's URL has an unknown option after the password: \
                 remove it, or write & in the password as %26"
                    .into()
            } else {
                let name = quote(name);
                format!("the ledger's URL has the unknown option {name}: remove it")
            });
        };
        let mut value = decode(value);
        // libpq keeps only the last, but a host that was listed must not be dropped in silence.
        if let ("host" | "hostaddr" | "port", Some(earlier)) = (name, values.get(name)) {
            value = [&earlier[..], b",", &value].concat();
        }
        values.insert(name, value);
    }
    Ok(values)
}

fn decode(text: &str) -> Vec<u8> {
    percent_decode_str(text).collect()
}
