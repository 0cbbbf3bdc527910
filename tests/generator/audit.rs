//! The commands that repeat the paper's results.

use serde_json::{Value, json};

use crate::cli::{assert_refused, stdout, trueorbit};
use crate::common::{CHAIN, ORBIT, generator, reference, take};

fn text(args: &str) -> String {
    String::from_utf8(stdout(&mut trueorbit(args))).unwrap()
}

fn json(args: &str) -> Value {
    serde_json::from_str(&text(&format!("{args} --json"))).unwrap()
}

#[test]
fn inspect_shows_a_seeds_root_source_and_steps() {
    let report = json("inspect --seed 0,8,-8 --steps 2");
    assert_eq!(report["is_source_point"], false);
    assert_eq!(report["source_point"], json!(["0", "2", "-1"]));
    assert_eq!(
        report["orbit"][0],
        json!({"bit": 1, "seed": ["3", "35", "-31"]})
    );
    // The cube root of 2, less 1.
    assert_eq!(
        json("inspect --seed 3,3,-1")["root"],
        "0.259921049894873164767210607278"
    );
    assert!(text("inspect --seed 0,8,-8").contains("no: 1 step from (0, 2, -1)"));
}

#[test]
fn inspect_names_the_seed_that_gives_a_streams_words() {
    for (id, link, offset) in [(ORBIT, "", 0), (CHAIN, "", 0), (CHAIN, " --link 3", 256)] {
        let report = json(&format!("inspect --stream {id}{link}"));
        let seed = report["seed"].to_string().replace('"', "").parse().unwrap();
        assert_eq!(report["is_source_point"], true);
        assert_eq!(
            reference(&seed, 8, 4),
            take(&mut generator(id), offset + 4)[offset..]
        );
    }
}

#[test]
fn i_0_8_has_a_point_that_is_no_source_and_no_merger() {
    let report = json("inspect --set 0,8");
    assert_eq!(
        (&report["seeds"], &report["source_points"]),
        (&json!(8), &json!(7))
    );
    assert_eq!(report["mergers"], json!([]));
    assert_eq!(report["spacing_bounds"], json!([8.0 / 11.0, 1.0]));
    assert_eq!(report["rows"][7]["is_source_point"], false);
}

#[test]
fn fields_finds_the_known_shared_fields() {
    let report = json("fields --set 3,3");
    assert_eq!(
        (&report["distinct_fields"], &report["shared"]),
        (&json!(5), &json!([[-1, -3]]))
    );
    let report = json("fields --set 6,12");
    assert_eq!(report["distinct_fields"], 16);
    assert_eq!(report["shared"], json!([[-1, -16], [-4, -10]]));
    assert!(text("fields --set 6,12").contains("one field: d = -4, -10"));
}

#[test]
fn fields_are_distinct_in_the_papers_sets_and_among_tasks() {
    let report = json("fields --conjecture 400 --threads 2");
    assert_eq!(
        (&report["seeds"], &report["counterexamples"]),
        (&json!(80_200), &json!([]))
    );
    assert_eq!(json("fields --set 0,100001")["distinct_fields"], 100_001);
    let family = "fields --family c487b7a416fb68039b8b431d --tasks 20000";
    assert_eq!(json(family)["distinct_fields"], 20_000);
}

#[test]
fn the_comparison_with_mt19937_gives_the_papers_counts() {
    let report = json("mt19937");
    let counts =
        |name: &str| ["selected", "on_diagonal"].map(|key| report[name][key].as_u64().unwrap());
    assert_eq!(
        (counts("mt19937"), counts("trueorbit")),
        ([623, 623], [605, 1])
    );
}

#[test]
fn the_derived_matrices_are_those_of_the_appendix() {
    let (_, appendix) = include_str!("../vectors/mt19937_matrices.txt")
        .split_once('\n')
        .unwrap();
    assert_eq!(appendix.lines().count(), 68);
    assert!(text("mt19937 --words 625 --matrices").ends_with(appendix));
}

fn related_words(subject: &str) -> Vec<u64> {
    let report = json(&format!("differences {subject}"));
    let related = report["results"][0]["related"].as_array().unwrap();
    related
        .iter()
        .map(|finding| finding["word"].as_u64().unwrap())
        .collect()
}

#[test]
fn differences_flag_the_papers_neighbouring_seeds() {
    let words = related_words("--seed 0,12000001,-1");
    assert!(
        words.starts_with(&(0..=28).collect::<Vec<_>>()) && words.len() < 45,
        "{words:?}"
    );
}

#[test]
fn differences_pass_served_streams() {
    assert!(related_words(&format!("--stream {ORBIT}")).is_empty());
    assert!(related_words(&format!("--stream {CHAIN} --words 256")).is_empty());
}

#[test]
fn each_picture_has_a_mark_for_each_point() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("picture.svg");
    let both = format!("differences --seed 0,1001,-1 --stream {CHAIN} --streams 100");
    // The seeds with c = 1 are (0, 1, -1), (1, 1, -1) and (1, 1, -2), and the set is drawn again.
    for (args, dots) in [("inspect --set 0,1", 4), ("mt19937", 605), (&both, 200)] {
        stdout(trueorbit(args).arg("--svg").arg(&file));
        assert_eq!(
            std::fs::read_to_string(&file)
                .unwrap()
                .matches("<circle")
                .count(),
            dots
        );
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let cases = [
        ("fields --set 0,99999999999", "at most 16777216"),
        ("fields --set 9,1", "b² ≤ 3c"),
        ("fields --conjecture 5 --from 9", "--from 9 is past"),
        ("inspect --set 0,500 --svg unused.svg", "too large to draw"),
        ("differences --seed 0,100,-1", "past the last seed"),
        ("differences --seed 0,100,-1 --streams 3", "from 64"),
    ];
    for (args, cause) in cases {
        assert_refused(&mut trueorbit(args), cause);
    }
}
