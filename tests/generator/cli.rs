//! `trueorbit generate`, `completions` and `man`.

use std::collections::HashSet;
use std::io::Read;
use std::process::{Command, Stdio};

use trueorbit::{Kernel, Seed, Variate};

use crate::common::{
    CHAIN, ORBIT, generator, on_each_kernel, reference, take, variate_vectors, vectors,
};

on_each_kernel!(the_vector_file_passes, the_vector_file_has_its_variates);

pub fn trueorbit(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trueorbit"));
    command.args(args.split(' ')).env_remove("TRUEORBIT_KERNEL");
    command
}

fn generate(args: &str) -> Command {
    trueorbit(&format!("generate {args}"))
}

/// The output of a command that must succeed and say nothing else.
pub fn stdout(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{command:?}: {output:?}"
    );
    output.stdout
}

/// Checks that a command fails before any output, and names `cause`.
pub fn assert_refused(command: &mut Command, cause: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        !output.status.success() && output.stdout.is_empty(),
        "{command:?}"
    );
    assert!(message.contains(cause), "{command:?}: {message}");
}

pub fn raw(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn the_vector_file_passes(kernel: Kernel) {
    for (source, offset, words) in vectors() {
        let flag = if source.contains(',') {
            "seed"
        } else {
            "stream"
        };
        let mut command = generate(&format!(
            "--{flag} {source} --offset {offset} --words {}",
            words.len()
        ));
        let expected: String = words.iter().map(|word| format!("{word:08x}\n")).collect();
        assert_eq!(
            stdout(command.env("TRUEORBIT_KERNEL", kernel.to_string())),
            expected.as_bytes()
        );
    }
}

/// The bits of the doubles that a command prints.
fn doubles(command: &mut Command) -> Vec<u64> {
    let text = String::from_utf8(stdout(command)).unwrap();
    text.lines()
        .map(|line| line.parse::<f64>().unwrap().to_bits())
        .collect()
}

fn the_vector_file_has_its_variates(kernel: Kernel) {
    let mut formats = HashSet::new();
    for (kind, id, offset, bits) in variate_vectors() {
        let Some(name) = kind.strip_suffix("64").filter(|name| !name.contains(':')) else {
            continue;
        };
        let (format, words) = (name.replace("uniform", "float"), 2 * bits.len());
        let args = format!("--stream {id} --offset {offset} --words {words} --format {format}");
        let printed = doubles(generate(&args).env("TRUEORBIT_KERNEL", kernel.to_string()));
        assert_eq!(printed, bits, "{args}");
        formats.insert(format);
    }
    assert_eq!(formats.len(), 4);
}

#[test]
fn each_variate_comes_from_two_words_of_one_task() {
    let normals = ["-17", "-18", "-19"].map(|task| {
        let (mut generator, mut values) = (generator(&CHAIN.replace("-17", task)), [0f64; 2501]);
        generator.seek(5).unwrap();
        generator
            .fill_variates(Variate::Normal, &mut values)
            .unwrap();
        values.map(f64::to_bits)
    });
    let in_turn: Vec<u64> = (0..2501)
        .flat_map(|at| normals.each_ref().map(|task| task[at]))
        .collect();
    for threads in [1, 2] {
        let args = format!(
            "--stream {CHAIN} --tasks 3 --offset 5 --words 5002 --format normal --threads {threads}"
        );
        assert!(doubles(&mut generate(&args)) == normals.concat(), "{args}");
        assert!(
            doubles(generate(&args).arg("--interleave")) == in_turn,
            "{args}"
        );
    }
    // The last word of each chain has no partner.
    let end = format!(
        "--stream {CHAIN} --tasks 2 --offset {} --format open",
        (1u64 << 53) - 3
    );
    assert_eq!(
        doubles(&mut generate(&format!("{end} --interleave"))),
        doubles(&mut generate(&format!("{end} --words 2")))
    );
}

#[test]
fn interleaved_floats_stay_as_released() {
    let [low, high] =
        ["-17", "-18"].map(|task| take(&mut generator(&CHAIN.replace("-17", task)), 1)[0]);
    let first = ((u64::from(high) << 32 | u64::from(low)) >> 11) as f64 / 2f64.powi(53);
    let args = format!("--stream {CHAIN} --tasks 2 --interleave --words 2 --format float");
    assert_eq!(doubles(&mut generate(&args))[0], first.to_bits());
}

#[test]
fn completions_and_the_manual_know_the_commands_and_flags() {
    let text = |args: &str| String::from_utf8(stdout(&mut trueorbit(args))).unwrap();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = text(&format!("completions {shell}"));
        assert!(
            script.contains("backup") && script.contains("must-exist"),
            "{shell}"
        );
    }
    let page = text("man");
    for part in [
        ".TH trueorbit 1",
        ".SH \"TRUEORBIT LEDGER BACKUP\"",
        ".SS OPTIONS",
        "must\\-exist",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(page.matches(".TH ").count(), 1);
}

#[test]
fn each_format_spells_the_same_words() {
    let spelled = |format| {
        stdout(&mut generate(&format!(
            "--seed 0,1,-1 --words 2 --format {format}"
        )))
    };
    assert_eq!(spelled("decimal"), b"2930575602\n2546256842\n");
    assert_eq!(spelled("RAW"), b"\xf2\x08\xad\xae\xca\xcb\xc4\x97");
    assert_eq!(
        spelled("bits"),
        b"10101110101011010000100011110010\n10010111110001001100101111001010\n"
    );
    let float: f64 = String::from_utf8(spelled("float"))
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    assert_eq!(
        float,
        (0x97c4cbca_aead08f2_u64 >> 11) as f64 / 2f64.powi(53)
    );
}

#[test]
fn long_output_equals_the_library_on_any_number_of_threads() {
    for id in [ORBIT, CHAIN] {
        let expected = raw(take(&mut generator(id), 200_005).split_off(5));
        for threads in [1, 3] {
            let args =
                format!("--stream {id} --offset 5 --words 2e5 --format raw --threads {threads}");
            assert!(stdout(&mut generate(&args)) == expected, "{args}");
        }
    }
}

#[test]
fn orbits_repeat_the_range_for_each_d() {
    let seeds = (1..=9).map(|d| Seed::new(0, 9, -d).unwrap());
    let expected = raw(seeds.flat_map(|seed| reference(&seed, 1, 7)));
    for threads in [1, 2] {
        let args = format!(
            "--seed 0,9,-1 --orbits 9 --offset 1 --words 7 --format raw --threads {threads}"
        );
        assert_eq!(stdout(&mut generate(&args)), expected);
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut command = generate(&format!("--stream {CHAIN}"));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[test]
fn open_ended_output_says_that_it_met_the_orbit_limit() {
    let output = generate(&format!("--stream {ORBIT} --max-orbit-words 3"))
        .output()
        .unwrap();
    assert_eq!(output.stdout, b"67560987\nc1784a9c\n53abc581\n");
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("chain layout"));
}

#[test]
fn bad_input_is_refused_by_its_cause_before_any_output() {
    let mut wrong_kernel = generate("--seed 0,1,-1 --words 1");
    wrong_kernel.env("TRUEORBIT_KERNEL", "sse");
    let cases = [
        (generate("--seed 0,5,-6"), "d must be from -5 to -1"),
        (
            generate("--seed 0,5,-4 --orbits 3 --words 1"),
            "past the last seed",
        ),
        (
            generate("--stream chain1-c487b7a416fb68039b8b431f-1"),
            "mistyped",
        ),
        (
            generate(&format!("--stream {ORBIT} --offset 2^25 --words 1")),
            "chain layout",
        ),
        (
            generate(&format!(
                "--stream {CHAIN} --offset 9007199254740990 --words 3"
            )),
            "another task",
        ),
        (
            generate(&format!("--stream {CHAIN} --offset 2^60")),
            "another task",
        ),
        (
            generate(&format!("--stream {CHAIN} --words -1")),
            "whole number",
        ),
        (
            generate(&format!("--stream {CHAIN} --words 3 --format float")),
            "two words",
        ),
        (generate("--words 1"), "--stream"),
        (generate("--seed 0,5,-1 --orbits 2"), "give --words"),
        (wrong_kernel, "TRUEORBIT_KERNEL"),
    ];
    for (mut command, cause) in cases {
        assert_refused(&mut command, cause);
    }
}

#[test]
fn tasks_come_end_to_end_or_word_by_word() {
    for id in [ORBIT, CHAIN] {
        let streams =
            ["-17", "-18", "-19"].map(|task| take(&mut generator(&id.replace("-17", task)), 5005));
        let end_to_end = raw(streams.iter().flat_map(|words| words[5..].to_vec()));
        let word_by_word = raw((5..5005).flat_map(|at| streams.each_ref().map(|words| words[at])));
        for threads in [1, 2] {
            let args = format!(
                "--stream {id} --tasks 3 --offset 5 --words 5000 --format raw --threads {threads}"
            );
            assert!(stdout(&mut generate(&args)) == end_to_end, "{args}");
            assert!(
                stdout(generate(&args).arg("--interleave")) == word_by_word,
                "{args}"
            );
        }
    }
}
