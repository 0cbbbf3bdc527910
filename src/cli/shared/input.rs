//! Reading a file that a command names.

use std::io::{self, Read};
use std::path::Path;

/// The whole file, or stdin if it is `-`.
pub(crate) fn contents(file: &Path) -> io::Result<Vec<u8>> {
    if file != Path::new("-") {
        return std::fs::read(file);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}
