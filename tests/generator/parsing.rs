//! Ids and seeds as people type them.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use rand::RngExt;
use trueorbit::num_bigint::BigUint;
use trueorbit::{Checkpoint, Error, Family, Kernel, Seed, SeedSet, StreamId};

use crate::common::{CHAIN, rng};

fn assert_refused<T: FromStr<Err = Error> + Debug>(cases: &[(&str, &str)]) {
    for (typed, cause) in cases {
        let message = typed.parse::<T>().unwrap_err().to_string();
        assert!(message.contains(cause), "{typed:?}: {message}");
    }
}

#[test]
fn seeds_are_read_as_people_type_them() {
    let forms = [
        "0,1001,-1",
        " ( 0, 1001, -1 ) ",
        "[0,1001,−1]",
        "0 1001 –1",
        "0; 1001; - 1",
        "+0,1_001,-1",
        "\u{feff}0,\u{a0}1001,-1\r\n",
        "“0,1001,-1”",
        "（０，１００１，－１）",
    ];
    for typed in forms {
        assert_eq!(typed.parse(), Seed::new(0, 1001, -1), "{typed:?}");
    }
    assert_eq!("I(0, 8)".parse(), SeedSet::new(0, 8));
}

#[test]
fn a_bad_seed_names_the_condition_that_failed() {
    assert_refused::<Seed>(&[
        ("4,5,-1", "fails b² ≤ 3c: c must be at least 6"),
        ("0,-1,-1", "fails b² ≤ 3c"),
        ("0,5,0", "fails d < 0: d must be from -5 to -1"),
        ("0,5,-6", "fails 1 + b + c + d > 0: d must be from -5 to -1"),
        ("-3,3,-1", "c must be at least 4"),
        ("0,1", "not three integers"),
        ("0,1,001,-1", "not three integers"),
        ("0,1 001,-1", "not three integers"),
        ("0,1.5,-1", "not three integers"),
        ("0,5,--1", "not three integers"),
        ("", "not three integers"),
    ]);
    assert_refused::<SeedSet>(&[("4,5", "fails b² ≤ 3c"), ("0", "not two integers")]);
}

#[test]
fn ids_are_read_as_people_type_them() {
    let forms = [
        "CHAIN1-C487B7A416FB68039B8B431D-17",
        " <chain1 - c487b7a4 16fb6803 9b8b431d - 17>\n",
        "\"chain1‑c487b7a416fb68039b8b431d−17\"",
        "[chain1–0xc487b7a416fb68039b8b431d–017]",
    ];
    for typed in forms {
        assert_eq!(
            typed.parse::<StreamId>().unwrap().to_string(),
            CHAIN,
            "{typed:?}"
        );
    }
}

#[test]
fn a_bad_id_names_its_fault() {
    assert_refused::<StreamId>(&[
        (
            "chain1-c487b7a416fb68039b8b431f-17",
            "not a 96-bit prime, so it is mistyped",
        ),
        ("chain1-000000000000000000000007-17", "not a 96-bit prime"),
        ("chain1-c487b7a416fb68039b8b431-17", "has 23 digits"),
        ("chain1-c487b7a416fb68O39b8b431d-17", "has 'o' in it"),
        ("chain2-c487b7a416fb68039b8b431d-17", "orbit1 or chain1"),
        ("chain1-c487b7a416fb68039b8b431d", "LAYOUT-FAMILY-TASK"),
        ("chain1-c487b7a416fb68039b8b431d--1", "is negative"),
        ("chain1-c487b7a416fb68039b8b431d-1.5", "not a whole number"),
        (
            "chain1-c487b7a416fb68039b8b431d-281474976710656",
            "is too large",
        ),
        (
            "chain1-c487b7a416fb68039b8b431d-99999999999999999999999",
            "is too large",
        ),
    ]);
    assert_refused::<Checkpoint>(&[(CHAIN, "then @")]);
    assert_refused::<Kernel>(&[("sse", "use portable, neon, avx2, avx512 or ifma")]);
}

#[test]
fn families_are_the_numbers_that_pass_fermats_test() {
    let mut rng = rng();
    let mut primes = 0;
    for _ in 0..3000 {
        let c = rng.random_range(1 << 95..1u128 << 96) | 1;
        let passes = |base: u8| BigUint::from(base).modpow(&c.into(), &c.into()) == base.into();
        let is_prime = [3, 5, 7].into_iter().all(passes);
        assert_eq!(Family::new(c).is_ok(), is_prime, "{c}");
        primes += usize::from(is_prime);
    }
    assert!(primes > 50);
}

/// Edits valid text at random. A parser must not panic, must keep its message short and on one
/// line, and must print what it accepts in a form that it reads back.
fn fuzz<T: FromStr<Err = Error> + Display + Debug + PartialEq>(valid: &str) {
    let alphabet: Vec<char> = "0179afxXeiI-+_,;.@ \t\n\0\u{1b}()[]\"−–１é😀\u{200b}\u{feff}"
        .chars()
        .collect();
    let (mut rng, mut accepted) = (rng(), 0);
    for _ in 0..30_000 {
        let mut text: Vec<char> = valid.chars().collect();
        for _ in 0..rng.random_range(1..5) {
            let at = rng.random_range(0..=text.len());
            let end = text.len().min(at + rng.random_range(0..3));
            let copies = [0, 1, 1, 1, 2, 60][rng.random_range(0..6)];
            text.splice(
                at..end,
                vec![alphabet[rng.random_range(0..alphabet.len())]; copies],
            );
        }
        let typed: String = text.into_iter().collect();
        match typed.parse::<T>() {
            Ok(value) => {
                accepted += 1;
                assert_eq!(value.to_string().parse(), Ok(value), "{typed:?}");
            }
            Err(error) => {
                let message = error.to_string();
                assert!(
                    message.len() < 1000 && !message.contains(char::is_control),
                    "{typed:?}"
                );
            }
        }
    }
    assert!(accepted > 100);
}

#[test]
fn mangled_text_is_read_or_refused() {
    fuzz::<StreamId>(CHAIN);
    fuzz::<Checkpoint>(&format!("{CHAIN}@4096"));
    fuzz::<Seed>("(-5, 900, -2)");
    fuzz::<SeedSet>("I(0, 8)");
}
