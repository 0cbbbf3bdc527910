//! The private parsers, for the targets in `fuzz/`. Only `cargo fuzz` compiles this.

use std::ffi::OsString;

use clap::ValueEnum;
use futures_util::FutureExt;

use crate::audit::saved::{self, Format, Values};
use crate::audit::truth::Truth;
use crate::audit::verify;
use crate::cubic::Family;
use crate::pool::ledger::postgres::settings::{Settings, password_file};
use crate::pool::ledger::{Entry, Ledger, LedgerError, Location, export};
use crate::pool::{Allocation, Client, JobKey, JobName};
use crate::server::access::tokens;
use crate::stream::StreamId;

/// A count, as `--words` takes it.
pub fn count(typed: &str) -> Result<u64, String> {
    super::shared::count::parse_count(typed)
}

/// The clients and tokens of a tokens file.
pub fn tokens(file: &[u8]) -> anyhow::Result<Vec<(String, String)>> {
    let pairs = tokens::parse(file)?.into_iter();
    Ok(pairs
        .map(|(client, token)| (client.as_str().into(), token))
        .collect())
}

/// Each way to read a file as words.
pub fn words(file: &[u8], format: Option<&str>) -> anyhow::Result<Vec<Vec<u32>>> {
    let readings = saved::read(file, format.map(format_named))?.into_iter();
    let words = readings.filter_map(|reading| match reading.values {
        Values::Words(words) => Some(words),
        Values::Reals(_) => None,
    });
    Ok(words.collect())
}

/// The verdict of `verify`: how many words are right, or else the index of the first wrong value.
pub fn verdict(
    file: &[u8],
    format: Option<&str>,
    id: StreamId,
) -> anyhow::Result<Result<usize, usize>> {
    let (format, truth) = (format.map(format_named), Truth::Stream(id, 0));
    let readings = saved::read(file, format)?;
    let claim = verify::understand(&readings, format, &truth)?;
    Ok(match claim.check(&truth, drop)? {
        None => Ok(claim.len() * claim.width()),
        Some(wrong) => Err(wrong.index),
    })
}

/// A ledger's location as logs show it.
pub fn location(text: &str) -> Result<String, String> {
    text.parse::<Location>()
        .map(|location| location.to_string())
}

/// The same for a database, with these variables alone.
pub fn database(url: &str, variables: &[(&str, &str)]) -> Result<String, String> {
    let variable = |name: &str| {
        let found = variables.iter().find(|(known, _)| *known == name);
        found.map(|(_, value)| OsString::from(value))
    };
    Settings::parse(url, variable).map(|settings| settings.to_string())
}

/// The password that a password file has for a host, port, database and user.
pub fn saved_password(file: &[u8], login: [&str; 4]) -> Option<Vec<u8>> {
    password_file::find(file, login)
}

/// Reads an export, and gives the export of what it read. That must read back the same.
pub fn export_again(file: &[u8]) -> anyhow::Result<String> {
    let (list, mut again) = (List(export::parse(file)?), Vec::new());
    let written = export::write(&list, &mut again).now_or_never();
    assert_eq!(
        written.expect("a list never waits").ok(),
        Some(list.0.len())
    );
    assert_eq!(export::parse(&again).ok(), Some(list.0));
    Ok(String::from_utf8(again).expect("an export is UTF-8"))
}

/// A ledger that can only be exported. A real one would wait on the disk for each input.
struct List(Vec<Allocation>);

#[tonic::async_trait]
impl Ledger for List {
    async fn page(
        &self,
        _: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        let entries = (1..)
            .zip(self.0.clone())
            .map(|(id, allocation)| Entry { id, allocation });
        Ok(entries.skip(after as usize).take(limit as usize).collect())
    }

    async fn record(&self, _: Vec<Allocation>) -> Result<Vec<bool>, LedgerError> {
        unreachable!("an export only reads pages")
    }

    async fn by_family(&self, _: Vec<Family>) -> Result<Vec<Allocation>, LedgerError> {
        unreachable!("an export only reads pages")
    }

    async fn by_job(&self, _: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError> {
        unreachable!("an export only reads pages")
    }

    async fn by_name(&self, _: JobName) -> Result<Vec<Allocation>, LedgerError> {
        unreachable!("an export only reads pages")
    }

    async fn probe(&self) -> Result<(), LedgerError> {
        unreachable!("an export only reads pages")
    }
}

fn format_named(name: &str) -> Format {
    Format::from_str(name, false).expect("the target names a format")
}
