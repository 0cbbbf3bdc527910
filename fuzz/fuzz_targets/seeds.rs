//! Seeds and sets of seeds.

#![no_main]

use trueorbit::num_bigint::BigInt;
use trueorbit::{Seed, SeedSet};
use trueorbit_fuzz::round_trip;

libfuzzer_sys::fuzz_target!(|typed: &str| {
    if let Some(seed) = round_trip::<Seed>(typed) {
        let [b, c, d] = seed.coefficients();
        assert!(b * b <= 3 * c && *d < BigInt::ZERO && 1 + b + c + d > BigInt::ZERO);
        // The map keeps a seed a seed.
        assert!(round_trip::<Seed>(&seed.step().1.to_string()).is_some());
    }
    if let Some(set) = round_trip::<SeedSet>(typed) {
        let [b, c] = set.coefficients();
        let first = format!("{b},{c},-1").parse().ok();
        assert!(first.is_some() && first == set.seeds().next());
    }
});
