//! `trueorbit verify`.

use std::process::Command;

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::cli::{assert_refused, raw, stdout, trueorbit};
use crate::common::{CHAIN, ORBIT, generator, take, vectors};

fn verify(args: &str, contents: &[u8]) -> (Command, NamedTempFile) {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    let mut command = trueorbit(&format!("verify {args}"));
    // No kernel can run with this, which shows that none is used.
    command.arg(file.path()).env("TRUEORBIT_KERNEL", "none");
    (command, file)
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
    let files: [Vec<u8>; 9] = [
        "00417874\n9d77605a\n".into(),
        "\u{feff}00417874\r\n\r\n9D77605A".into(),
        "417874\r9d77605a\r".into(),
        "# 種 0,1001,-1 の最初の語\n[0x00417874, 0X9d77605a]".into(),
        "\"4290676\";\"2641846362\"\n".into(),
        "4290676\t2641846362 # two words".into(),
        utf16("\u{feff}00417874\r\n9d77605a\r\n", u16::to_le_bytes),
        utf16("4290676\n2641846362\n", u16::to_be_bytes),
        raw([0x00417874, 0x9d77605a]),
    ];
    for contents in files {
        assert!(stdout(&mut verify("--seed 0,1001,-1", &contents).0).starts_with(b"all 2 "));
    }
}

#[test]
fn a_file_that_cannot_be_read_is_refused_by_its_cause() {
    let cases: [(&[u8], &str); 6] = [
        (b"", "no words"),
        (b"00417874\n", "could be hex or decimal"),
        (
            b"00417874\n9d77605a\n1.2E+09\n",
            "line 3: \"1.2E+09\" is not a 32-bit word in hex",
        ),
        (b"2641846362\n4294967296\n", "line 2"),
        (b"00417874\n9d77605a # caf\xe9\n", "line 2 is not UTF-8"),
        (b"\x74\x78\x41\x00\x5a\x60\x97", "has 7 bytes"),
    ];
    for (contents, cause) in cases {
        assert_refused(&mut verify("--seed 0,1001,-1", contents).0, cause);
    }
    stdout(&mut verify("--seed 0,1001,-1 --format hex", b"00417874\n").0);
}
