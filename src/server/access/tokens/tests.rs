use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;

fn pairs(bytes: &[u8]) -> Result<Vec<(String, String)>> {
    Ok(parse(bytes)?
        .into_iter()
        .map(|(client, token)| (client.as_str().into(), token))
        .collect())
}

fn pick<T: Copy>(rng: &mut Pcg64, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

/// A valid file, laid out and encoded at random, and what it says.
fn random_file(rng: &mut Pcg64) -> (Vec<u8>, Vec<(String, String)>) {
    let newline = pick(rng, &["\n", "\r\n", "\r"]);
    let mut text = String::from(pick(rng, &["", "\u{feff}"]));
    let mut said = Vec::new();
    for n in 0..rng.random_range(1..6) {
        let client = pick(
            rng,
            &["physics", "team-2", "équipe", "lab物理", "a#b", "o'clock"],
        );
        let token = format!("SECRET{n}{}", pick(rng, &["", "+/==", "#x", "\"", "-._~"]));
        let filler = pick(rng, &["", " \t", "# a comment", "  #physics old-token"]);
        let indent = pick(rng, &["", "  ", "\t"]);
        let gap = pick(rng, &[" ", "\t", " \t  ", "\u{a0}"]);
        let tail = pick(rng, &["", " ", "\t# until June"]);
        text += &format!("{filler}{newline}{indent}{client}{gap}{token}{tail}{newline}");
        said.push((client.to_owned(), token));
    }
    if rng.random() {
        text.truncate(text.len() - newline.len());
    }
    let bytes = match rng.random_range(0..3) {
        0 => text.into_bytes(),
        1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    };
    (bytes, said)
}

#[test]
fn a_file_reads_the_same_however_it_is_saved() {
    let mut rng = Pcg64::seed_from_u64(1);
    for _ in 0..2000 {
        let (bytes, said) = random_file(&mut rng);
        assert_eq!(pairs(&bytes).unwrap(), said, "{}", bytes.escape_ascii());
    }
}

#[test]
fn a_mangled_file_gives_usable_tokens_or_a_line_number_and_never_shows_a_token() {
    let mut rng = Pcg64::seed_from_u64(2);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..20_000 {
        let (mut bytes, _) = random_file(&mut rng);
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len());
            match rng.random_range(0..4) {
                0 => bytes[at] = rng.random(),
                1 => bytes.insert(at, pick(&mut rng, b" \t\r\n#\0\xff")),
                2 => drop(bytes.remove(at)),
                _ => bytes.extend_from_within(at..),
            }
        }
        match pairs(&bytes) {
            Ok(pairs) => {
                accepted += 1;
                for (index, (_, token)) in pairs.iter().enumerate() {
                    assert!(!token.is_empty() && token.bytes().all(|b| b.is_ascii_graphic()));
                    assert!(pairs[..index].iter().all(|(_, earlier)| earlier != token));
                }
            }
            Err(error) => {
                refused += 1;
                let message = error.to_string();
                assert!(
                    message.starts_with("line ") && !message.contains("SECRET"),
                    "{message}"
                );
            }
        }
    }
    assert!(
        accepted > 1000 && refused > 1000,
        "{accepted} accepted, {refused} refused"
    );
}

#[test]
fn a_bad_line_is_refused_by_its_number() {
    for (line, why) in [
        (&b"biology"[..], "one field"),
        (b"biology,two", "one field"),
        (b"biology # two", "one field"),
        (b"marine biology two", "3 fields"),
        (b"biology: two", "separator"),
        (b"biology \"two\"", "quotes"),
        (b"biology one", "also on line 2"),
        ("biology tw\u{f6}".as_bytes(), "ASCII"),
        ("bio\u{200b}logy two".as_bytes(), "invisible"),
        (b"\xe9quipe two", "UTF-8"),
    ] {
        let file = [b"# teams\r\nphysics one\r\n\r\n", line].concat();
        let message = pairs(&file).unwrap_err().to_string();
        assert!(
            message.starts_with("line 4: ") && message.contains(why),
            "{message}"
        );
    }
}
