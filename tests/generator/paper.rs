//! The paper's mathematics.

use std::collections::HashSet;

use trueorbit::{Seed, SeedSet};

use crate::common::{random_seed, rng};

fn small_seeds(most_c: i32) -> impl Iterator<Item = Seed> {
    let pairs = (-20..=20).flat_map(move |b| (0..=most_c).map(move |c| SeedSet::new(b, c)));
    pairs.flatten().flat_map(|set| set.seeds())
}

#[test]
fn the_map_keeps_seeds_valid_and_its_inverse_undoes_it() {
    let mut rng = rng();
    for seed in small_seeds(20).chain((0..200).map(|_| random_seed(&mut rng))) {
        let (_, next) = seed.step();
        let [b, c, d] = next.coefficients().map(Clone::clone);
        assert_eq!(Seed::new(b, c, d).as_ref(), Ok(&next));
        assert_eq!(next.predecessor(), Some(seed));
    }
}

#[test]
fn source_points_are_the_seeds_that_nothing_steps_to() {
    // A step never lowers c, so these are all the steps that end at c ≤ 60.
    let reached: HashSet<Seed> = small_seeds(60).map(|seed| seed.step().1).collect();
    for seed in small_seeds(60) {
        assert_eq!(seed.is_source_point(), !reached.contains(&seed), "{seed}");
        assert_eq!(
            seed.is_source_point(),
            seed.predecessor().is_none(),
            "{seed}"
        );
    }
}

#[test]
fn a_set_has_b_plus_c_seeds_in_order_of_their_roots() {
    let set = SeedSet::new(-5, 9).unwrap();
    let seeds: Vec<String> = set.seeds().map(|seed| seed.to_string()).collect();
    assert_eq!(
        seeds,
        ["(-5, 9, -1)", "(-5, 9, -2)", "(-5, 9, -3)", "(-5, 9, -4)"]
    );
    assert_eq!(set.size(), 4.into());
    assert!(
        set.seeds()
            .map(|seed| seed.bits().take(16).collect::<Vec<_>>())
            .is_sorted()
    );
}

#[test]
fn only_the_last_seed_of_i_0_8_is_no_source_point() {
    let seeds = SeedSet::new(0, 8).unwrap().seeds();
    let others: Vec<Seed> = seeds.filter(|seed| !seed.is_source_point()).collect();
    assert_eq!(others, [Seed::new(0, 8, -8).unwrap()]);
}
