//! Stream ids, families, layouts and checkpoints.

#![no_main]

use trueorbit::{Checkpoint, Family, Layout, StreamId};
use trueorbit_fuzz::round_trip;

const FAMILY: &str = "c487b7a416fb68039b8b431d";

fn check(typed: &str) {
    round_trip::<Layout>(typed);
    if let Some(family) = round_trip::<Family>(typed) {
        assert_eq!(family.coefficient() >> 95, 1);
        assert!([2, 3, 5, 7].iter().all(|p| family.coefficient() % p != 0));
    }
    if let Some(id) = round_trip::<StreamId>(typed) {
        assert!(id.task() < 1 << 48);
        assert_eq!(StreamId::new(id.layout(), id.family(), id.task()), Ok(id));
        assert!(typed.parse::<Checkpoint>().is_err());
    }
    round_trip::<Checkpoint>(typed);
}

libfuzzer_sys::fuzz_target!(|typed: &str| {
    check(typed);
    // A fuzzer is slow to find a prime, so it is also given one.
    check(&typed.replacen('$', FAMILY, 1));
    check(&format!("chain1-{FAMILY}-{typed}"));
});
