//! `trueorbit verify`.

mod tables;

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::cli::{assert_refused, raw, stdout, trueorbit};
use crate::common::{CHAIN, ORBIT, generator, take, variate_vectors, vectors};

fn verify(args: &str, contents: &[u8]) -> (Command, NamedTempFile) {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, contents).unwrap();
    let mut command = trueorbit(&format!("verify {args}"));
    // No kernel can run with this, which shows that none is used.
    command.arg(file.path()).env("TRUEORBIT_KERNEL", "none");
    (command, file)
}

/// The exit code and the JSON of a verdict.
fn verdict(args: &str, contents: &[u8]) -> (Option<i32>, Value) {
    let output = verify(&format!("{args} --json"), contents)
        .0
        .output()
        .unwrap();
    let report = serde_json::from_slice(&output.stdout);
    (
        output.status.code(),
        report.unwrap_or_else(|_| panic!("{args}: {output:?}")),
    )
}

/// The files that `saved/make.py` made with NumPy and pandas, by name.
fn saved(folder: &str) -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/generator/saved")
        .join(folder);
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files: Vec<_> = files
        .map(|file| {
            (
                file.file_name().into_string().unwrap(),
                fs::read(file.path()).unwrap(),
            )
        })
        .collect();
    files.sort();
    files
}

#[test]
fn it_reads_what_numpy_and_pandas_save() {
    let files = saved("right");
    assert_eq!(files.len(), 26);
    for (name, contents) in files {
        let (code, report) = verdict(&format!("--stream {CHAIN}"), &contents);
        assert_eq!((code, &report["words"]), (Some(0), &json!(24)), "{name}");
        let shifted = verify(&format!("--stream {CHAIN} --offset 1"), &contents)
            .0
            .output();
        assert_eq!(shifted.unwrap().status.code(), Some(1), "{name}");
    }
}

#[test]
fn it_names_thousands_separators_of_every_locale() {
    for separator in [",", ".", "'", " ", "\u{a0}", "\u{202f}"] {
        let text = "1_986_208_004\n1_084_930_235\n".replace('_', separator);
        let (mut command, _file) = verify(&format!("--stream {CHAIN}"), text.as_bytes());
        assert_refused(&mut command, "thousands separators");
    }
}

#[test]
fn it_gives_no_verdict_on_what_it_does_not_understand() {
    let causes = [
        ("archive.npz", "zip archive"),
        ("complex.npy", "\"<c16\""),
        ("decimal-commas.csv", "decimal commas"),
        ("dice.npy", "nothing but the values"),
        ("fields.npy", "named fields"),
        ("float32.npy", "rounded"),
        ("low-halves.npy", "nothing but the values"),
        ("other-column.csv", "the next column"),
        ("pairs.txt", "rounded"),
        ("scaled.npy", "no kind"),
        ("six-digits.txt", "rounded"),
        ("six-places.txt", "17 significant digits"),
        ("thousands.csv", "thousands separators"),
        ("two-arrays.npy", "after its array"),
    ];
    let files = saved("refused");
    assert!(
        files
            .iter()
            .map(|(name, _)| name)
            .eq(causes.map(|(name, _)| name))
    );
    for ((_, contents), (_, cause)) in files.iter().zip(causes) {
        assert_refused(&mut verify(&format!("--stream {CHAIN}"), contents).0, cause);
    }
}

#[test]
fn an_array_that_is_cut_short_is_refused() {
    let whole = include_bytes!("saved/right/uint32.npy");
    for len in [6, 9, 64, 128, whole.len() - 4] {
        assert_refused(
            &mut verify(&format!("--stream {CHAIN}"), &whole[..len]).0,
            "cut short",
        );
    }
}

#[test]
fn it_reads_each_format_that_generate_writes_and_finds_a_wrong_line() {
    for source in [&format!("--stream {CHAIN}"), "--seed 0,1,-1"] {
        for format in [
            "hex",
            "decimal",
            "bits",
            "float",
            "open",
            "normal",
            "exponential",
        ] {
            let args = format!("{source} --offset 101");
            let mut generate = trueorbit(&format!("generate {args} --words 400 --format {format}"));
            let text = String::from_utf8(stdout(&mut generate)).unwrap();
            let (code, report) = verdict(&args, text.as_bytes());
            assert_eq!(
                (code, &report["format"], &report["words"]),
                (Some(0), &json!(format), &json!(400))
            );

            let mut lines: Vec<&str> = text.lines().collect();
            lines[150] = lines[0];
            let (code, report) = verdict(&args, lines.join("\n").as_bytes());
            let position = 101 + 150 * 400 / lines.len();
            assert_eq!(
                (code, &report["first_wrong"]["position"]),
                (Some(1), &json!(position))
            );
        }
    }
}

#[test]
fn the_variates_of_the_vector_file_pass_and_their_neighbours_do_not() {
    for (kind, id, offset, bits) in variate_vectors() {
        let text = |change: u64| {
            let last = bits.len() - 1;
            let bits = (bits.iter().enumerate())
                .map(|(at, bits)| bits ^ if at == last { change } else { 0 });
            let lines = bits.map(|bits| match kind.ends_with("32") {
                true => format!("{:.18e}\n", f32::from_bits(bits as u32)),
                false => format!("{:.18e}\n", f64::from_bits(bits)),
            });
            lines.collect::<String>()
        };
        if !kind.starts_with("below") {
            let format = kind
                .trim_end_matches(char::is_numeric)
                .replace("uniform", "float");
            let args = format!("--stream {id} --offset {offset} --format {format}");
            assert_eq!(verdict(&args, text(0).as_bytes()).0, Some(0), "{args}");
            let (_, report) = verdict(&args, text(1).as_bytes());
            assert_eq!(report["first_wrong"]["index"], bits.len() - 1, "{args}");
        }
    }
}

#[test]
fn a_first_line_of_zero_is_a_word_where_the_orbit_has_one() {
    let seed = "--seed 0,1099511627776,-1";
    let words = stdout(&mut trueorbit(&format!(
        "generate {seed} --words 5 --format decimal"
    )));
    assert!(words.starts_with(b"0\n"));
    for heading in ["", "0\n", "word\n"] {
        let contents = [heading.as_bytes(), &words].concat();
        let (code, report) = verdict(&format!("{seed} --format decimal"), &contents);
        assert_eq!((code, &report["words"]), (Some(0), &json!(5)));
    }
}

#[test]
fn words_of_another_stream_get_a_verdict() {
    for contents in [
        &include_bytes!("saved/right/uint32.npy")[..],
        include_bytes!("saved/right/series.csv"),
    ] {
        let (code, report) = verdict(&format!("--stream {ORBIT}"), contents);
        assert_eq!(
            (code, &report["words"], &report["first_wrong"]["index"]),
            (Some(1), &json!(24), &json!(0))
        );
    }
}

#[test]
fn the_vector_file_passes() {
    for (source, offset, words) in vectors() {
        let flag = if source.contains(',') {
            "seed"
        } else {
            "stream"
        };
        stdout(&mut verify(&format!("--{flag} {source} --offset {offset}"), &raw(words)).0);
    }
}

#[test]
fn it_names_the_first_wrong_word() {
    for id in [ORBIT, CHAIN] {
        let right = take(&mut generator(id), 600).split_off(100);
        for (index, flip) in [(0, 1 << 31), (27, 1), (28, 1), (300, 1 << 9), (499, 1)] {
            let mut words = right.clone();
            words[index..]
                .iter_mut()
                .step_by(50)
                .for_each(|word| *word ^= flip);
            let (mut command, _file) =
                verify(&format!("--stream {id} --offset 100 --json"), &raw(words));
            let output = command.output().unwrap();
            let report: Value = serde_json::from_slice(&output.stdout).unwrap();
            let [found, expected] =
                [right[index] ^ flip, right[index]].map(|word| format!("{word:08x}"));
            let wrong = json!({"index": index, "position": 100 + index, "found": found, "expected": expected});
            assert_eq!(
                (output.status.code(), &report["first_wrong"]),
                (Some(1), &wrong)
            );
        }
    }
}

#[test]
fn it_reads_words_as_people_save_them() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 14] = [
        "stream 0,1001,-1\nwords\n-\n4290676.0\n2.641846362e9".into(),
        "```\n4290676\n−1653120934\n```".into(),
        "4290676 \n(1653120934)\n".into(),
        "(4290676)\n(2641846362)\n".into(),
        "00417874\n9d77605a\n".into(),
        "\u{feff}00417874\r\n\r\n9D77605A".into(),
        "417874\r9d77605a\r".into(),
        "# 種 0,1001,-1 の最初の語\n[0x00417874, 0X9d77605a]".into(),
        "\"4290676\";\"2641846362\"\n".into(),
        "4290676\t2641846362 # two words".into(),
        utf16("\u{feff}00417874\r\n9d77605a\r\n", u16::to_le_bytes),
        utf16("4290676\n2641846362\n", u16::to_be_bytes),
        raw([0x00417874, 0x9d77605a]),
        raw([0x74784100, 0x5a60779d]),
    ];
    for contents in files {
        assert!(stdout(&mut verify("--seed 0,1001,-1", &contents).0).starts_with(b"all 2 "));
    }
}

#[test]
fn a_file_that_cannot_be_read_is_refused_by_its_cause() {
    let cases: [(&[u8], &str); 7] = [
        (b"", "no words"),
        (b"00417874\n", "could be hex or decimal"),
        (
            b"00417874\n9d77605a\n1.2E+09\n",
            "line 3: \"1.2E+09\" is not a 32-bit word in hex",
        ),
        (b"4290676\n2641846362\n#N/A\n", "line 3"),
        (b"2641846362\n4294967296\n", "line 2"),
        (b"9d77605a\n9d77\xe9605a\n", "line 2: \"9d77é605a\""),
        (b"\x74\x78\x41\x00\x5a\x60\x97", "has 7 bytes"),
    ];
    for (contents, cause) in cases {
        assert_refused(&mut verify("--seed 0,1001,-1", contents).0, cause);
    }
    stdout(&mut verify("--seed 0,1001,-1 --format hex", b"00417874\n").0);
}
