//! The tokens file: one `client-name token` pair a line, with `#` comments.
//!
//! No error quotes a line or a name, as either could be a token.

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail, ensure};

use crate::pool::Client;

/// Gives each token with its client, in the order of the file. A client may have several.
pub fn parse(bytes: &[u8]) -> Result<Vec<(Client, String)>> {
    let text = crate::text::decode(bytes)
        .map_err(|line| anyhow!("line {line}: it is not UTF-8 or UTF-16: save the file as UTF-8"))?
        .replace("\r\n", "\n");
    let mut first_lines = HashMap::new();
    let mut pairs = Vec::new();
    for (line, number) in text.split(['\n', '\r']).zip(1..) {
        let pair = parse_line(line).map_err(|why| anyhow!("line {number}: {why}"))?;
        let Some((client, token)) = pair else {
            continue;
        };
        if let Some(first) = first_lines.insert(token, number) {
            bail!("line {number}: its token is also on line {first}: give each line its own token");
        }
        pairs.push((client, token.to_owned()));
    }
    Ok(pairs)
}

fn parse_line(line: &str) -> Result<Option<(Client, &str)>> {
    // Joining two files leaves a byte-order mark at the start of a line.
    let fields = line.trim_start_matches('\u{feff}').split_whitespace();
    let fields: Vec<_> = fields.take_while(|field| !field.starts_with('#')).collect();
    let (client, token) = match fields[..] {
        [] => return Ok(None),
        [client, token] => (client, token),
        [_] => bail!("it has one field: write `client-name token`, with a space between"),
        _ => bail!(
            "it has {} fields: write `client-name token`, with no space inside either",
            fields.len()
        ),
    };
    ensure!(
        token.bytes().all(|byte| byte.is_ascii_graphic()),
        "the token has a character that an HTTP header cannot carry: use visible ASCII only"
    );
    // Read as they stand, these would name another client or token than was meant.
    ensure!(
        !fields.iter().any(|field| field.starts_with(['"', '\'']))
            && !client.ends_with([':', '=', ',', ';']),
        "it has quotes or a separator: write `client-name token`, with only a space between"
    );
    Ok(Some((
        Client::new(client).map_err(|why| anyhow!(why))?,
        token,
    )))
}

#[cfg(test)]
mod tests;
