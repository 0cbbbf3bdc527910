//! Files of words, as people save them.

use anyhow::{Result, anyhow, bail, ensure};

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Form {
    /// Little-endian words
    Raw,
    /// Words in hex, with or without 0x
    Hex,
    /// Words in decimal
    Decimal,
}

/// Reads a file's words in `form`, or else in the one form that it can be in.
pub(crate) fn read(bytes: &[u8], form: Option<Form>) -> Result<(Form, Vec<u32>)> {
    if form.map_or_else(|| !is_text(bytes), |form| form == Form::Raw) {
        let (words, rest) = bytes.as_chunks();
        ensure!(
            rest.is_empty(),
            "it has {} bytes, but raw words take 4 each: is it cut short?",
            bytes.len()
        );
        return Ok((
            Form::Raw,
            words.iter().copied().map(u32::from_le_bytes).collect(),
        ));
    }
    let text = text::decode(bytes).map_err(|line| anyhow!("line {line} is not UTF-8 or UTF-16"))?;
    let form = form.map_or_else(|| tell_form(&text), Ok)?;
    let words = tokens(&text).map(|(line, token)| {
        parse(token, form).ok_or_else(|| {
            let kind = if form == Form::Hex { "hex" } else { "decimal" };
            anyhow!(
                "line {line}: {} is not a 32-bit word in {kind}",
                text::quote(token)
            )
        })
    });
    Ok((form, words.collect::<Result<_>>()?))
}

/// Two in five random bytes are printable. UTF-16 and damaged text have little else but zeros.
fn is_text(bytes: &[u8]) -> bool {
    let is_control = |ch: char| ch.is_control() && !ch.is_whitespace();
    if str::from_utf8(bytes).is_ok_and(|text| !text.contains(is_control)) {
        return true;
    }
    // The first two bytes may be a byte-order mark.
    let head = &bytes[bytes.len().min(2)..bytes.len().min(4096)];
    let count = |test: fn(&u8) -> bool| head.iter().copied().filter(test).count();
    let printable = count(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    printable >= 8 && 10 * printable >= 9 * count(|&byte| byte != 0) && 3 * printable >= head.len()
}

/// Each value with its line number. `#` starts a comment.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    let is_gap = |ch: char| ch.is_whitespace() || ",;[]{}()\"'\u{1a}\u{200b}\u{feff}".contains(ch);
    text.split(ending).zip(1..).flat_map(move |(line, number)| {
        let values = line.split_once('#').map_or(line, |(values, _)| values);
        values
            .split(is_gap)
            .filter(|token| !token.is_empty())
            .map(move |token| (number, token))
    })
}

fn tell_form(text: &str) -> Result<Form> {
    let mut is_ambiguous = false;
    for (_, token) in tokens(text) {
        match [Form::Hex, Form::Decimal].map(|form| parse(token, form)) {
            [Some(_), None] => return Ok(Form::Hex),
            [None, Some(_)] => return Ok(Form::Decimal),
            [hex, decimal] => is_ambiguous |= hex != decimal,
        }
    }
    if is_ambiguous {
        bail!("its words could be hex or decimal: say which with --format");
    }
    Ok(Form::Decimal)
}

fn parse(token: &str, form: Form) -> Option<u32> {
    let (digits, radix) = match (form, token.split_at_checked(2)) {
        (Form::Decimal, _) => (token, 10),
        (_, Some(("0x" | "0X", digits))) => (digits, 16),
        _ => (token, 16),
    };
    u32::from_str_radix(digits, radix).ok()
}
