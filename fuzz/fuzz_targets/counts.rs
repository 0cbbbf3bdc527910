//! Counts such as `1e6` and `2^20`, against arithmetic that cannot overflow.

#![no_main]

use trueorbit::cli::fuzzing::count;
use trueorbit::num_bigint::BigUint;
use trueorbit_fuzz::assert_fit_for_a_log;

libfuzzer_sys::fuzz_target!(|input: (u64, u8, &str)| {
    let (number, exponent, typed) = input;
    if let Ok(value) = count(typed).inspect_err(assert_fit_for_a_log) {
        assert_eq!(count(&value.to_string()), Ok(value));
        assert_eq!(count(&format!(" '{typed}' ")), Ok(value));
    }
    assert_eq!(count(&number.to_string()), Ok(number));
    assert!(count(&format!("-{number}")).is_err());

    let power = |base: u64| BigUint::from(base).pow(exponent.into());
    for (text, exact) in [
        (format!("{number}^{exponent}"), power(number)),
        (format!("{number}**{exponent}"), power(number)),
        (format!("{number}E{exponent}"), power(10) * number),
    ] {
        // 0e20 is refused with the other multiples of 10^20.
        if number > 0 {
            assert_eq!(count(&text).ok(), u64::try_from(exact).ok(), "{text}");
        }
    }
});
