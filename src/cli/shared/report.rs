//! A command's answer, for people or as JSON.

use std::io::{self, Write};

use anyhow::{Context, Result};
use serde_json::Value;

#[derive(clap::Args)]
pub(crate) struct Report {
    /// Print JSON. Numbers that may pass 2^53 are strings
    #[arg(long)]
    json: bool,
}

impl Report {
    pub(crate) fn print(
        &self,
        lines: impl IntoIterator<Item = String>,
        json: &Value,
    ) -> Result<()> {
        let mut out = io::stdout().lock();
        match self.json {
            true => writeln!(out, "{json:#}"),
            false => lines
                .into_iter()
                .try_for_each(|line| writeln!(out, "{}", line.trim_end())),
        }
        .context("cannot write to stdout")
    }
}
