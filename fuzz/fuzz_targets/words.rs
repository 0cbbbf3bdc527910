//! The files that `verify` reads. The first byte picks what is done with the others.

#![no_main]

use trueorbit::cli::fuzzing::{verdict, words};
use trueorbit::{Generator, StreamId};
use trueorbit_fuzz::{assert_fit_for_a_log, encodings};

const FORMATS: [Option<&str>; 8] = [
    None,
    None,
    None,
    Some("hex"),
    Some("decimal"),
    Some("bits"),
    Some("raw"),
    Some("normal"),
];

fn stream() -> StreamId {
    "chain1-c487b7a416fb68039b8b431d-17".parse().unwrap()
}

fn npy(header: &[u8], data: &[u8]) -> Vec<u8> {
    [
        b"\x93NUMPY\x01\0",
        &(header.len() as u16).to_le_bytes()[..],
        header,
        data,
    ]
    .concat()
}

/// The words in each way that they are saved, with the format to name if they may be ambiguous.
fn saved(words: &[u32]) -> Vec<(Vec<u8>, Option<&'static str>)> {
    let lines = |heading: &str, line: fn(usize, u32) -> String| {
        let lines = words
            .iter()
            .enumerate()
            .map(|(i, &word)| line(i, word) + "\n");
        heading.to_owned() + &lines.collect::<String>()
    };
    let raw: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let wide: Vec<u8> = words
        .iter()
        .flat_map(|&word| i64::from(word).to_be_bytes())
        .collect();
    let header = |cell| {
        format!(
            "{{'descr': '{cell}', 'fortran_order': False, 'shape': ({},), }}",
            words.len()
        )
    };
    let [utf16, ..] = encodings(&lines("word\n", |_, word| format!("{word:#x}")));
    vec![
        (
            lines("", |_, word| format!("{word:08x}")).into(),
            Some("hex"),
        ),
        (
            lines("", |_, word| format!("{}", word as i32)).into(),
            Some("decimal"),
        ),
        (
            lines(",0\n", |i, word| format!("{i},{word}")).into(),
            Some("decimal"),
        ),
        (lines("", |_, word| format!("{word:032b}")).into(), None),
        (
            lines("# words\n", |_, word| format!("{:.18e}", f64::from(word))).into(),
            None,
        ),
        (utf16, None),
        (npy(header("<u4").as_bytes(), &raw), None),
        (npy(header(">i8").as_bytes(), &wide), None),
        (raw, Some("raw")),
    ]
}

/// Any file gets an error or a verdict, and words that are read can be saved and read again.
fn any_file(file: &[u8], format: Option<&str>) {
    let Ok(readings) = words(file, format).inspect_err(assert_fit_for_a_log) else {
        return;
    };
    let _ = verdict(file, format, stream()).inspect_err(assert_fit_for_a_log);
    for reading in readings
        .iter()
        .take(1)
        .filter(|reading| reading.len() <= 32)
    {
        for (file, format) in saved(reading) {
            assert!(words(&file, format).unwrap().contains(reading), "{file:?}");
        }
    }
}

/// The stream's words pass however they are saved. With one changed, that one is named.
fn one_word_changed(count: usize, index: usize, change: u32, way: usize) {
    let mut words = vec![0; count];
    Generator::new(stream()).fill(&mut words).unwrap();
    words[index] ^= change;
    let mut files = saved(&words);
    let (file, format) = files.swap_remove(way % files.len());
    match verdict(&file, format, stream()) {
        Ok(verdict) if change == 0 => assert_eq!(verdict, Ok(count)),
        Ok(verdict) => assert_eq!(verdict, Err(index)),
        Err(error) => assert!(change != 0 && count <= 2, "{error:#}"),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| match *input {
    [0..=127, count, index, way, a, b, c, d] => {
        let (count, change) = (1 + usize::from(count), u32::from_le_bytes([a, b, c, d]));
        one_word_changed(count, usize::from(index) % count, change, way.into());
    }
    // A fuzzer is slow to find a header, so it is given the frame of one.
    [128..=191, ref rest @ ..] => {
        let parts: Vec<&[u8]> = rest.splitn(4, |&byte| byte == b'$').collect();
        if let [cell, order, shape, data] = parts[..] {
            let header = [
                b"{'descr': '",
                cell,
                b"', 'fortran_order': ",
                order,
                b", 'shape': (",
                shape,
                b")}",
            ];
            any_file(&npy(&header.concat(), data), None);
        }
    }
    [first, ref file @ ..] => any_file(file, FORMATS[usize::from(first) % FORMATS.len()]),
    [] => {}
});
