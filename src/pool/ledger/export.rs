//! The export format: JSON, one value a line. The last line has a count, so that a file that was
//! cut short is noticed.

use std::io::Write;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};

use super::Ledger;
use super::transfer::Pages;
use crate::pool::Allocation;

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    trueorbit_export: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    family: String,
    client: String,
    job: Option<String>,
    created_ms: i64,
}

#[derive(Serialize, Deserialize)]
struct Footer {
    allocations: usize,
}

/// Writes every allocation, oldest first, and gives their number.
pub async fn write(ledger: &dyn Ledger, out: &mut impl Write) -> Result<usize> {
    write_line(
        out,
        &Header {
            trueorbit_export: FORMAT,
        },
    )?;
    let mut allocations = 0;
    let mut pages = Pages::of(ledger);
    while let Some(page) = pages.next().await? {
        allocations += page.len();
        for Allocation {
            family,
            client,
            job,
            created_ms,
        } in page
        {
            let row = Row {
                family: family.to_string(),
                client: client.as_str().into(),
                job: job.map(|job| job.as_str().into()),
                created_ms,
            };
            write_line(out, &row)?;
        }
    }
    write_line(out, &Footer { allocations })?;
    out.flush()?;
    Ok(allocations)
}

fn write_line(out: &mut impl Write, value: &impl Serialize) -> std::io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Reads a whole export, and checks every line of it.
pub fn parse(bytes: &[u8]) -> Result<Vec<Allocation>> {
    ensure!(
        !bytes.starts_with(b"SQLite format 3"),
        "it is an SQLite file: run `trueorbit ledger export` on it, and import that"
    );
    let text = crate::text::decode(bytes)
        .map_err(|line| anyhow!("line {line} is not UTF-8 or UTF-16: export it again"))?;
    let lines: Vec<_> = (1..).zip(text.lines()).collect();
    let mut lines = lines
        .into_iter()
        .filter(|(_, line)| !line.trim().is_empty());

    let header = lines
        .next()
        .and_then(|(_, line)| serde_json::from_str(line).ok());
    let Some(Header {
        trueorbit_export: format,
    }) = header
    else {
        bail!("it is not an export: make one with `trueorbit ledger export`");
    };
    ensure!(
        format == FORMAT,
        "it has format {format}, and this release reads {FORMAT}: upgrade trueorbit"
    );
    let footer = lines
        .next_back()
        .and_then(|(_, line)| serde_json::from_str(line).ok());
    let Some(Footer {
        allocations: expected,
    }) = footer
    else {
        bail!("it is cut short, as its last line is not the count: export it again");
    };

    let allocations = lines
        .map(|(number, line)| parse_row(line).with_context(|| format!("line {number}")))
        .collect::<Result<Vec<_>>>()?;
    let found = allocations.len();
    ensure!(
        found == expected,
        "it holds {found} allocations, but its last line says {expected}: export it again"
    );
    Ok(allocations)
}

fn parse_row(line: &str) -> Result<Allocation> {
    let Row {
        family,
        client,
        job,
        created_ms,
    } = serde_json::from_str(line).map_err(without_controls)?;
    Allocation::from_text(&family, &client, job.as_deref(), created_ms).map_err(|why| anyhow!(why))
}

/// Serde names an unknown field as it stands, and a file's text must not steer a terminal.
fn without_controls(error: serde_json::Error) -> anyhow::Error {
    anyhow!(error.to_string().replace(char::is_control, "\u{fffd}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_unknown_field_is_named_without_its_control_characters() {
        let error = super::parse_row(r#"{"a\n\u001b[2J":1}"#).unwrap_err();
        assert!(error.to_string().contains("`a\u{fffd}\u{fffd}[2J`"));
    }
}
