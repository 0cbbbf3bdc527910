//! libpq's password file, whose lines are `HOST:PORT:DATABASE:USER:PASSWORD`.

use std::path::Path;

/// The password in the file at `path` for a host, port, database and user, or why there is none.
pub fn read(path: &Path, login: [&str; 4]) -> Result<Vec<u8>, String> {
    let shown = path.display();
    let unreadable = |error| format!("cannot read {shown}: {error}");
    let file = path.metadata().map_err(unreadable)?;
    if !file.is_file() {
        return Err(format!("{shown} is not a plain file"));
    }
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&file) & 0o077 != 0 {
        return Err(format!(
            "{shown} is ignored, as it is open to other users: run chmod 600 {shown}"
        ));
    }
    find(&std::fs::read(path).map_err(unreadable)?, login)
        .ok_or_else(|| format!("{shown} has no line for {}", login.join(":")))
}

/// The password on the first line that matches.
pub fn find(contents: &[u8], login: [&str; 4]) -> Option<Vec<u8>> {
    // Editors on Windows add a byte-order mark, or save UTF-16. A password need not be text.
    let text = crate::text::decode(contents);
    let contents = text.as_ref().map_or(contents, String::as_bytes);
    let lines = contents.split(|&byte| byte == b'\n');
    lines
        .filter(|line| !line.starts_with(b"#"))
        .find_map(|line| password_on(line.strip_suffix(b"\r").unwrap_or(line), login))
}

fn password_on(mut line: &[u8], login: [&str; 4]) -> Option<Vec<u8>> {
    for wanted in login {
        line = match line.strip_prefix(b"*:") {
            Some(rest) => rest,
            None => after_field(line, wanted)?,
        };
    }
    let mut password = Vec::new();
    while !line.starts_with(b":")
        && let Some((byte, rest)) = unescape(line)
    {
        password.push(byte);
        line = rest;
    }
    Some(password)
}

/// As in libpq, the colons of an IPv6 address match with or without backslashes.
fn after_field<'a>(mut line: &'a [u8], wanted: &str) -> Option<&'a [u8]> {
    for wanted in wanted.bytes() {
        (_, line) = unescape(line).filter(|&(byte, _)| byte == wanted)?;
    }
    line.strip_prefix(b":")
}

/// The first byte, and the rest.
fn unescape(text: &[u8]) -> Option<(u8, &[u8])> {
    match text {
        [b'\\', byte, rest @ ..] | [byte, rest @ ..] => Some((*byte, rest)),
        [] => None,
    }
}
