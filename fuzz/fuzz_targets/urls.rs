//! Ledger URLs, libpq's variables and its password file. Nothing connects to anything.

#![no_main]

use trueorbit::cli::fuzzing::{database, location, saved_password};
use trueorbit_fuzz::assert_fit_for_a_log;

const SECRET: &str = "hunter2hunter2";
const VARIABLES: [&str; 6] = [
    "PGHOST",
    "PGHOSTADDR",
    "PGPORT",
    "PGSSLMODE",
    "PGCONNECT_TIMEOUT",
    "PGREQUIRESSL",
];

fn percent_encoded(text: &str) -> String {
    text.bytes().map(|byte| format!("%{byte:02x}")).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (one, other) = text.split_once('$').unwrap_or((text, ""));
    let _ = location(text);
    let variable = VARIABLES[text.len() % VARIABLES.len()];
    let variables = [("PGUSER", "lab"), ("HOME", "/nowhere"), (variable, other)];
    let _ = database(&format!("postgres://{one}"), &variables).inspect_err(assert_fit_for_a_log);
    let variables = &variables[..2];

    // However badly a password is escaped, no part of it is shown.
    for url in [
        format!("postgres://lab:{one}{SECRET}{other}@localhost/orbits"),
        format!("postgres://lab:{SECRET}@{text}"),
        format!("postgres://localhost/orbits?password={SECRET}{text}"),
    ] {
        let shown = database(&url, variables).unwrap_or_else(|error| error);
        assert!(
            text.contains(SECRET) || !shown.contains(SECRET),
            "{url:?} is shown as {shown:?}"
        );
    }

    if !one.is_empty() && !one.contains(char::is_control) && !one.contains("password=") {
        let [name, password] = [one, other].map(percent_encoded);
        let url = format!("postgres://{name}:{password}@localhost/{name}");
        let expected = format!("postgres://{one}@localhost:5432/{one}");
        assert!(
            other.contains('\0') || database(&url, variables) == Ok(expected),
            "{url}"
        );
    }

    saved_password(text.as_bytes(), ["localhost", "5432", "orbits", "lab"]);
    if !text.contains(['\n', '\r']) && one != "*" {
        let [user, password] =
            [one, other].map(|field| field.replace('\\', r"\\").replace(':', r"\:"));
        let file = format!("localhost:*:orbits:{user}:{password}\n");
        let found = saved_password(file.as_bytes(), ["localhost", "5432", "orbits", one]);
        assert_eq!(found.as_deref(), Some(other.as_bytes()));
    }
});
