use super::roots::{count_roots, residue, root_table};
use super::{Seeds, are_different, census, isomorphism};
use crate::cubic::{Seed, SeedSet};

fn small_sets() -> impl Iterator<Item = SeedSet> {
    (-9..=9).flat_map(|b| (0..=30).flat_map(move |c| SeedSet::new(b, c)))
}

#[test]
fn root_counts_agree_with_trying_every_residue() {
    for (set, p) in small_sets().zip([5, 7, 11, 13, 101].into_iter().cycle()) {
        let table = root_table(set.coefficients().map(|value| residue(value, p)), p);
        for (seed, m) in set.seeds().zip(1..) {
            let tried = table[m % p as usize] as usize;
            // A multiple root leaves one or two.
            assert!(count_roots(&seed, p).map_or(matches!(tried, 1 | 2), |count| count == tried));
        }
    }
}

#[test]
fn an_orbit_stays_in_one_field() {
    for seed in [
        "0,1,-1",
        "3,3,-1",
        "-5,9,-2",
        "0,60823156071529012345678901237,-4545454545454545",
    ] {
        let seed: Seed = seed.parse().unwrap();
        let later = (0..70).fold(seed.clone(), |seed, _| seed.step().1);
        assert!(isomorphism::is_proved(&seed, &later) && isomorphism::is_proved(&later, &seed));
        assert!(!are_different(&seed, &later, 4));
    }
}

#[test]
fn a_census_agrees_with_comparing_every_pair() {
    let mut shared = 0;
    for set in small_sets() {
        let seeds: Vec<Seed> = set.seeds().collect();
        let mut fields: Vec<Vec<usize>> = Vec::new();
        for (index, seed) in seeds.iter().enumerate() {
            match fields
                .iter_mut()
                .find(|field| !are_different(&seeds[field[0]], seed, 4))
            {
                Some(field) => field.push(index),
                None => fields.push(vec![index]),
            }
        }
        let distinct = fields.len();
        fields.retain(|field| field.len() > 1);
        let listed: Vec<u128> = (1..=seeds.len() as u128).collect();
        for chosen in [Seeds::First(seeds.len()), Seeds::Listed(&listed)] {
            let census = census(&set, &chosen, |_| {});
            assert_eq!(
                (census.distinct, &census.shared),
                (distinct, &fields),
                "{set}"
            );
        }
        shared += fields.len();
    }
    assert!(shared >= 3, "the known cases are among these sets");
}
