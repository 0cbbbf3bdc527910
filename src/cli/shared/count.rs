//! Whole numbers as people type them.

use std::ops::RangeInclusive;

use crate::text;

/// Reads a whole number such as `1000`, `1_000`, `1e6` or `2^20`.
pub(crate) fn parse_count(typed: &str) -> Result<u64, String> {
    let tidy = text::tidy(typed).replace('_', "").replace("**", "^");
    let power = |base: u64, exponent: &str| base.checked_pow(exponent.parse().ok()?);
    let count = || match (tidy.split_once('^'), tidy.split_once('e')) {
        (Some((base, exponent)), _) => power(base.parse().ok()?, exponent),
        (_, Some((factor, exponent))) => power(10, exponent)?.checked_mul(factor.parse().ok()?),
        _ => tidy.parse().ok(),
    };
    count().ok_or_else(|| {
        "it must be a whole number from 0 to 2^64 - 1, such as 1000, 1e6 or 2^20".into()
    })
}

/// As [`parse_count`], within a range.
pub(crate) fn count_in(range: RangeInclusive<u64>) -> impl Fn(&str) -> Result<u64, String> + Clone {
    move |typed| {
        let count = parse_count(typed)
            .ok()
            .filter(|count| range.contains(count));
        count.ok_or_else(|| {
            format!(
                "it must be a whole number from {} to {}",
                range.start(),
                range.end()
            )
        })
    }
}
