//! Writing words or their variates to stdout, for `read` and `generate`.

use std::io::{self, IsTerminal, Write};

use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use super::count::parse_count;
use super::progress;
use super::stdio::{Stdout, note};
use crate::audit::saved::Format;
use crate::client::words_of;
use crate::variate::Variate;

/// Words shown on a terminal when no number is asked for.
const SAMPLE_WORDS: u64 = 8;
/// Words turned into text at a time, so that the text stays in cache.
const TEXT_WORDS: usize = 4096;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Output {
    /// Position of the first word. It counts words in every format
    #[arg(long, value_name = "WORD", default_value = "0", value_parser = parse_count)]
    #[arg(allow_negative_numbers = true)]
    pub(crate) offset: u64,

    /// How many 32-bit words, such as 1000, 1e6 or 2^20 [default: to the stream's end, or 8 on a terminal]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    words: Option<u64>,

    /// How to write the words, or which variates to make of them
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Hex)]
    pub(crate) format: Format,
}

impl Output {
    /// How many words to write. `None` is all that the stream has.
    pub(crate) fn words(&self) -> Option<u64> {
        self.words
            .or(io::stdout().is_terminal().then_some(SAMPLE_WORDS))
    }

    /// Opens stdout for `runs` runs of [`words`](Self::words) words each.
    pub(crate) fn open(&self, runs: u64) -> Result<Sink> {
        let on_terminal = io::stdout().is_terminal();
        ensure!(
            !(on_terminal && self.format == Format::Raw),
            "--format raw is binary: send it to a file or a pipe, or use --format hex"
        );
        if let (Some(_), Some(words)) = (self.format.variate(), self.words) {
            ensure!(
                words % 2 == 0,
                "--words {words} is odd: --format {} takes two words for each number",
                self.format
            );
        }
        if on_terminal && self.words.is_none() {
            note(format_args!(
                "showing {SAMPLE_WORDS} words: give --words for more"
            ));
        }
        Ok(Sink {
            out: Stdout::open()?,
            format: self.format,
            text: Vec::new(),
            low_half: None,
            // A bar would be drawn over the words themselves.
            progress: (!on_terminal).then(|| {
                progress::of_bytes(
                    self.words()
                        .map(|words| words.saturating_mul(runs).saturating_mul(4)),
                )
            }),
        })
    }
}

/// Stdout, taking words. Nothing is held back, so there is nothing to flush.
pub(crate) struct Sink {
    out: Stdout,
    format: Format,
    text: Vec<u8>,
    /// The first word of a double whose second has not come yet.
    low_half: Option<u32>,
    progress: Option<ProgressBar>,
}

impl Sink {
    pub(crate) fn write(&mut self, words: &[u32]) -> Result<()> {
        if cfg!(target_endian = "big") {
            let swapped: Vec<u32> = words.iter().map(|word| word.to_le()).collect();
            return self.write_bytes(bytemuck::cast_slice(&swapped));
        }
        self.write_bytes(bytemuck::cast_slice(words))
    }

    /// Writes words that are given in little-endian order.
    pub(crate) fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.send(bytes)?;
        if let Some(bar) = &self.progress {
            bar.inc(bytes.len() as u64);
        }
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.format == Format::Raw {
            return self.out.write_all(bytes);
        }
        for piece in bytes.chunks(4 * TEXT_WORDS) {
            self.text.clear();
            match self.format.variate() {
                Some(variate) => self.spell_variates(variate, piece)?,
                None => words_of(piece).try_for_each(|word| self.spell(word))?,
            }
            self.out.write_all(&self.text)?;
        }
        Ok(())
    }

    fn spell(&mut self, word: u32) -> io::Result<()> {
        match self.format {
            Format::Hex => writeln!(self.text, "{word:08x}"),
            Format::Decimal => writeln!(self.text, "{word}"),
            _ => writeln!(self.text, "{word:032b}"),
        }
    }

    /// Each with the fewest digits that read back as the same double.
    fn spell_variates(&mut self, variate: Variate, bytes: &[u8]) -> io::Result<()> {
        let mut values = Vec::with_capacity(bytes.len().div_ceil(8));
        for word in words_of(bytes) {
            match self.low_half.take() {
                None => self.low_half = Some(word),
                Some(low) => values.push(f64::from_bits(u64::from(word) << 32 | u64::from(low))),
            }
        }
        variate.convert(&mut values);
        values
            .iter()
            .try_for_each(|value| writeln!(self.text, "{value}"))
    }
}
