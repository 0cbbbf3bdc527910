//! The tokens file.

#![no_main]

use std::collections::HashSet;

use trueorbit::cli::fuzzing::tokens;
use trueorbit_fuzz::{assert_fit_for_a_log, encodings};

const SECRET: &str = "hunter2-hunter2";

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Ok(pairs) = tokens(file).inspect_err(assert_fit_for_a_log) {
        let distinct: HashSet<_> = pairs.iter().map(|(_, token)| token).collect();
        assert_eq!(distinct.len(), pairs.len());
        let mut text = String::new();
        for (client, token) in &pairs {
            assert!(!client.is_empty() && !token.is_empty());
            assert!(token.bytes().all(|byte| byte.is_ascii_graphic()));
            text += &format!("{client}\t{token} # a comment\r\n");
        }
        for file in encodings(&text) {
            assert_eq!(tokens(&file).unwrap(), pairs);
        }
    }
    // Wherever a token stands, no error shows it.
    if let Err(error) = tokens(
        String::from_utf8_lossy(file)
            .replace('$', SECRET)
            .as_bytes(),
    ) {
        assert!(!format!("{error:#}").contains(SECRET));
    }
});
