//! What the targets share.

use std::fmt::{Debug, Display};
use std::str::FromStr;

/// Parses `typed`. A value must read back from its own text, however that is pasted.
pub fn round_trip<T>(typed: &str) -> Option<T>
where
    T: FromStr<Err: Display> + Display + Debug + PartialEq,
{
    let value = typed.parse::<T>().inspect_err(assert_fit_for_a_log).ok()?;
    let shown = value.to_string();
    let pasted = format!("\u{feff} “{}”\r\n", shown.to_uppercase().replace('-', "−"));
    for text in [shown, pasted] {
        assert_eq!(text.parse().ok().as_ref(), Some(&value), "{text:?}");
    }
    Some(value)
}

/// An error is one line, which cannot move a terminal's cursor.
pub fn assert_fit_for_a_log(error: &impl Display) {
    let message = format!("{error:#}");
    assert!(
        !message.is_empty() && !message.contains(char::is_control),
        "{message:?}"
    );
}

/// The text as UTF-8 and UTF-16, each with its byte-order mark.
pub fn encodings(text: &str) -> [Vec<u8>; 3] {
    let marked = format!("\u{feff}{text}");
    let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
    [
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        marked.into(),
    ]
}
