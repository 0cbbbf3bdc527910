//! A command's answer, for people or as JSON.

use anyhow::Result;
use serde_json::Value;

use super::stdio;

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
        let text: String = match self.json {
            true => format!("{json:#}\n"),
            false => (lines.into_iter())
                .map(|line| format!("{}\n", line.trim_end()))
                .collect(),
        };
        Ok(stdio::print(text)?)
    }
}
