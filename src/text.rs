//! Text as people type, paste and save it.

/// Undoes what editors and copying do to a value: typographic minus signs, full-width and invisible
/// characters, letter case, and the spaces, brackets and quotes around it.
pub(crate) fn tidy(typed: &str) -> String {
    let plain: String = typed
        .chars()
        .filter_map(|ch| match ch {
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => None,
            '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' => Some('-'),
            '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(ch) - 0xfee0),
            _ => Some(ch),
        })
        .collect();
    plain
        .trim_matches(|ch: char| ch.is_whitespace() || "()[]{}<>⟨⟩\"'`‘’“”".contains(ch))
        .to_ascii_lowercase()
}

/// Quotes a user's text for a message: escaped, and cut short so that it cannot flood a log.
pub(crate) fn quote(typed: &str) -> String {
    const SHOWN: usize = 80;
    match typed.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}…", &typed[..end]),
        None => format!("{typed:?}"),
    }
}

/// Reads a text file's bytes: UTF-8 or UTF-16, with or without a byte-order mark.
///
/// The error is the number of the first line that is neither.
#[cfg(feature = "grpc")]
pub(crate) fn decode(bytes: &[u8]) -> Result<String, usize> {
    match bytes {
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [_, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0, _, ..] => decode_utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => Err(last_line(&rest[..error.valid_up_to()])),
        },
    }
}

#[cfg(feature = "grpc")]
fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, usize> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for ch in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(ch.map_err(|_| last_line(text.as_bytes()))?);
    }
    match odd {
        [] => Ok(text),
        _ => Err(last_line(text.as_bytes())),
    }
}

#[cfg(feature = "grpc")]
fn last_line(text: &[u8]) -> usize {
    text.split(|&byte| byte == b'\n').count()
}
