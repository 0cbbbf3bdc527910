//! A ledger's export.

#![no_main]

use trueorbit::cli::fuzzing::export_again;
use trueorbit_fuzz::{assert_fit_for_a_log, encodings};

fn check(file: &[u8]) {
    let Ok(text) = export_again(file).inspect_err(assert_fit_for_a_log) else {
        return;
    };
    for file in encodings(&text.replace('\n', "\r\n")) {
        assert_eq!(export_again(&file).unwrap(), text);
    }
    let cut = text.trim_end().len() - 1;
    for len in [cut, file.len() % cut] {
        assert!(export_again(&text.as_bytes()[..len]).is_err());
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    check(file);
    // A fuzzer is slow to find a whole export, so it is given the frame of one.
    let text = String::from_utf8_lossy(file);
    if let [client, job, time] = text.splitn(3, '$').collect::<Vec<_>>()[..] {
        let family = "c487b7a416fb68039b8b431d";
        let row =
            format!(r#""family":"{family}","client":"{client}","job":{job},"created_ms":{time}"#);
        check(format!("{{\"trueorbit_export\":1}}\n{{{row}}}\n{{\"allocations\":1}}\n").as_bytes());
    }
});
