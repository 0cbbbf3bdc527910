//! Tables with labels around their values.

use serde_json::json;

use super::{verdict, verify};
use crate::cli::{assert_refused, stdout, trueorbit};
use crate::common::CHAIN;

const VALUES: usize = 12;

fn values(format: &str) -> Vec<String> {
    generate(format, VALUES * if format == "normal" { 2 } else { 1 })
}

fn generate(format: &str, words: usize) -> Vec<String> {
    let args = format!("generate --stream {CHAIN} --words {words} --format {format}");
    let text = String::from_utf8(stdout(&mut trueorbit(&args))).unwrap();
    text.lines().map(String::from).collect()
}

/// The heading, and then the row over and over. In the row, `V` is the next value, `I` the row's
/// number, and `{a/b}` is `a` and `b` in turn. The file is in Latin-1.
fn table(heading: &str, row: &str, values: &[String]) -> Vec<u8> {
    let mut text = heading.to_owned();
    for (index, values) in values.chunks(row.matches('V').count()).enumerate() {
        let mut line = row.replace('I', &format!("{:02}", index + 1));
        if let (Some(open), Some(close)) = (line.find('{'), line.find('}')) {
            let choices: Vec<&str> = line[open + 1..close].split('/').collect();
            line = [
                &line[..open],
                choices[index % choices.len()],
                &line[close + 1..],
            ]
            .concat();
        }
        text += &values
            .iter()
            .fold(line, |line, value| line.replacen('V', value, 1));
        text.push('\n');
    }
    text.chars().map(|ch| u8::try_from(ch).unwrap()).collect()
}

/// Headings and rows, with the heading lines and the label columns that they have.
const LABELLED: [(&str, &str, usize, &[usize]); 26] = [
    ("", "x=V", 0, &[1]),
    ("", "\"x\":V", 0, &[1]),
    ("", "V,I", 0, &[2]),
    ("x y n\n", "V V I", 1, &[3]),
    ("", "V;I;V", 0, &[2]),
    ("", "{Ada/Bo/Cy},V", 0, &[1]),
    ("x,name\n", "V,{Ada/Bo/None}", 1, &[2]),
    ("", "V,V,{Apollo 11//\"Ng, Bo\"}", 0, &[3]),
    ("", "{New York/Rome/Rio de Janeiro}  V", 0, &[1]),
    ("", "V\t{a/b/c}\tV", 0, &[2]),
    ("date,x\n", "2024-01-I,V", 1, &[1]),
    ("", "V;I.03.2024", 0, &[2]),
    ("", "V,3/I/2024 9:30:00.123456", 0, &[2]),
    ("", "Jan I 2024 V", 0, &[1, 2, 3]),
    ("", "{20241230/20241231/20250102},V", 0, &[1]),
    ("", "1700000I00 V", 0, &[1]),
    ("", "V 0.I0000000e+00", 0, &[2]),
    ("", "s00000I,{3/1/2},V", 0, &[1, 2]),
    (
        "",
        "chain1-c487b7a416fb68039b8b431d-17,c487b7a416fb68039b8b431d,V",
        0,
        &[1, 2],
    ),
    ("", "i = I, x = V", 0, &[1, 2, 3]),
    ("1,2\n", "V,V", 1, &[]),
    ("Run 17\n\nyear,2023,2024\n", "I,V,V", 2, &[1]),
    ("\"\",\"1\",\"2\"\n", "\"I\",V,V", 1, &[1]),
    ("| n | x |\n|--:|--:|\n", "| I | V |", 2, &[2]),
    ("Gr\u{f6}\u{df}e \u{80}\n", "V\u{a0}# caf\u{e9}", 1, &[]),
    (
        "",
        "\u{c7}\u{ed}\u{e0}\u{f7}\u{e5}\u{ed}\u{e8}\u{e5};V",
        0,
        &[1],
    ),
];

#[test]
fn labels_are_passed_over_and_named() {
    for format in ["normal", "decimal", "hex"] {
        let values = values(format);
        for (heading, row, lines, columns) in LABELLED {
            let (code, report) =
                verdict(&format!("--stream {CHAIN}"), &table(heading, row, &values));
            assert_eq!(
                (code, &report["format"]),
                (Some(0), &json!(format)),
                "{row}"
            );
            assert_eq!(
                report["words"],
                VALUES * if format == "normal" { 2 } else { 1 }
            );
            let notes = report["notes"].to_string();
            assert_eq!(
                notes.contains(&format!("{lines} heading")),
                lines > 0,
                "{row}: {notes}"
            );
            for column in 1..=4 {
                let is_named = notes.contains(&format!("number {column}"));
                assert_eq!(is_named, columns.contains(&column), "{row}: {notes}");
            }
        }
    }
}

#[test]
fn a_wrong_value_among_labels_gets_the_verdict_of_the_clean_file() {
    let right = values("normal");
    for (heading, row, ..) in LABELLED {
        for (index, wrong) in [(0, "0.123456789"), (5, "7"), (VALUES - 1, "0")] {
            let mut values = right.clone();
            values[index] = wrong.into();
            let (code, report) =
                verdict(&format!("--stream {CHAIN}"), &table(heading, row, &values));
            assert_eq!(
                (code, &report["first_wrong"]["index"]),
                (Some(1), &json!(index)),
                "{row}"
            );
        }
    }
}

#[test]
fn a_damaged_value_is_never_a_label() {
    for format in ["normal", "decimal"] {
        let right = values(format);
        for (heading, row, ..) in LABELLED {
            for (index, damaged) in [(0, "NaN"), (0, "oops"), (6, "#N/A"), (VALUES - 1, "oops")] {
                let mut values = right.clone();
                values[index] = damaged.into();
                let file = table(heading, row, &values);
                let output = verify(&format!("--stream {CHAIN}"), &file)
                    .0
                    .output()
                    .unwrap();
                assert_eq!(output.status.code(), Some(1), "{row}: {damaged} at {index}");
            }
        }
    }
}

#[test]
fn fortran_s_exponents_are_read() {
    for format in ["normal", "decimal"] {
        let values = values(format).into_iter();
        let values = values.map(|value| format!("{:.16e}", value.parse::<f64>().unwrap()));
        let values: Vec<String> = values.map(|value| value.replace('e', "D")).collect();
        let (code, report) = verdict(&format!("--stream {CHAIN}"), &table("", " V V", &values));
        assert_eq!((code, &report["format"]), (Some(0), &json!(format)));
    }
}

#[test]
fn whole_numbers_after_variates_are_labels_but_could_be_words() {
    for row in ["V,17", "V,{0/0/1}"] {
        let args = format!("--stream {CHAIN}");
        assert_eq!(
            verdict(&args, &table("", row, &values("normal"))).0,
            Some(0)
        );
        let (mut command, _file) = verify(&args, &table("", row, &values("decimal")));
        assert_refused(&mut command, "other data or wrong values");
    }
}

#[test]
fn what_could_be_labels_or_values_is_refused_by_its_cause() {
    let values = values("normal");
    let beside = "other data or wrong values";
    let cases = [
        (table("", "V,0", &values), beside),
        (
            table("", "{a/b/0.12345678},V", &values),
            "line 3: \"0.12345678\" could be a value",
        ),
        (table("", "V,1.0", &values), beside),
        (table("", "V,NaN", &values), beside),
        (table("", "V,{0.5/0.7/0.1}", &values), beside),
        (
            table("", "{0.12345678/0.87654321},V", &values),
            "column 2 has",
        ),
        (table("", "{1986208004/5084930},V", &values), "column 2 has"),
        (table("", "V ********", &values), "line 1: \"********\""),
        (
            table("", "V,0.1234x5678", &values),
            "line 1: \"0.1234x5678\"",
        ),
        (
            table("12\n", "V", &values),
            "line 1, \"12\", could be a heading",
        ),
        (
            table("oops\n", "V", &values[1..]),
            "line 1, \"oops\", stands where",
        ),
        (
            [table("", "I,V", &values), b"13,\n".into()].concat(),
            "line 13 has a label but no value",
        ),
        (
            [table("", "V", &values), b"end\n".into()].concat(),
            "line 13: \"end\"",
        ),
        (table("", "V V V oops", &values[..3]), "line 1: \"oops\""),
    ];
    for (file, cause) in cases {
        assert_refused(&mut verify(&format!("--stream {CHAIN}"), &file).0, cause);
    }
}

#[test]
fn labels_after_many_values_are_passed_over() {
    let words = generate("decimal", 300);
    for row in ["V,I".into(), "V,".repeat(100) + "I"] {
        let (code, report) = verdict(&format!("--stream {CHAIN}"), &table("", &row, &words));
        assert_eq!((code, &report["words"]), (Some(0), &json!(300)));
    }
}

#[test]
fn no_column_of_a_wide_table_is_a_label_by_chance() {
    let words = generate("decimal", 100_000);
    let (top, bottom) = words.split_at(words.len() / 2);
    let file = format!("0,{}\n1,{}\n", top.join(","), bottom.join(","));
    let (code, report) = verdict(&format!("--stream {CHAIN}"), file.as_bytes());
    assert_eq!((code, &report["words"]), (Some(0), &json!(words.len())));
}
