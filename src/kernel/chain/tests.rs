use num_bigint::BigUint;
use rand::RngExt;

use super::arithmetic::Limbs;
use super::division::expand;
use super::{HEAD_WORDS, LINK_WORDS, expand_exactly};
use crate::cubic::Family;
use crate::kernel::testing::{on_each_simd, rng};

const C: u128 = 0xc487b7a416fb68039b8b431d;

on_each_simd!(widest
    settled_links_are_exact_in_any_family,
    roots_with_runs_of_equal_bits_are_never_settled_wrongly,
    nearly_every_link_is_settled,
);

/// Compares every settled link with the exact one, and counts the others.
fn check<S: Limbs>(simd: S, c: u128, ms: &[u128]) -> usize {
    let mut links = vec![[0; LINK_WORDS]; ms.len()];
    let mut unsettled = 0;
    expand(simd, c, ms, &mut links, |c, m, link| {
        unsettled += 1;
        expand_exactly(c, m, link);
    });
    let mut heads = vec![[0; HEAD_WORDS]; ms.len()];
    expand(simd, c, ms, &mut heads, expand_exactly);
    for ((&m, link), head) in ms.iter().zip(&links).zip(heads) {
        let mut exact = [0; LINK_WORDS];
        expand_exactly(c, m, &mut exact);
        assert_eq!(head, exact[..HEAD_WORDS], "the head of (0, {c}, -{m})");
        let wrong = link
            .iter()
            .zip(exact)
            .position(|(&word, exact)| word != exact);
        assert_eq!(wrong, None, "first wrong word of (0, {c}, -{m})");
    }
    unsettled
}

fn settled_links_are_exact_in_any_family<S: Limbs>(simd: S) {
    let mut rng = rng();
    let mut families = vec![(1 << 95) + 9, (1 << 96) - 17];
    families.extend((0..30).map(|_| Family::draw(|| rng.random()).coefficient()));
    for (index, c) in families.into_iter().enumerate() {
        let ms: Vec<u128> = (0..40 - index).map(|_| rng.random_range(1..=c)).collect();
        assert!(check(simd, c, &ms) <= 1);
    }
}

/// Such roots put the quotient estimate, the carries and the guard bits on their edges.
fn roots_with_runs_of_equal_bits_are_never_settled_wrongly<S: Limbs>(simd: S) {
    let mut rng = rng();
    let mut unsettled = 0;
    // The division asks only for 2⁹⁵ < c < 2⁹⁶, and values near a power of two give the longest runs.
    let edges = [
        (1 << 95) + 1,
        (1 << 95) + (1 << 50),
        3 << 94,
        (1 << 96) - (1 << 20),
        (1 << 96) - 1,
    ];
    for c in edges.into_iter().chain([C]) {
        let mut ms = vec![1, 2, 3, c - 2, c - 1, c];
        for bits in 1..95 {
            let numerator = rng.random_range(1..1u128 << bits);
            let dyadic = u128::try_from((BigUint::from(c) * numerator) >> bits).unwrap();
            ms.extend([dyadic, dyadic + 1, 1 << bits, c >> bits, c - (1 << bits)]);
        }
        unsettled += check(simd, c, &ms);
    }
    // 27 zeros follow the link of the first, and 23 ones that of the second.
    let ms = [7_080_367, 11_727_255].map(|low| (1 << 95) + low);
    unsettled += check(simd, C, &ms);
    assert!(unsettled > 0, "these seeds must reach the exact path");
}

fn nearly_every_link_is_settled<S: Limbs>(simd: S) {
    let mut rng = rng();
    let ms: Vec<u128> = (0..20_000).map(|_| rng.random_range(1..=C)).collect();
    let mut unsettled = 0;
    expand(
        simd,
        C,
        &ms,
        &mut vec![[0; LINK_WORDS]; ms.len()],
        |_, _, _| unsettled += 1,
    );
    assert!(unsettled <= 6, "{unsettled} of {} links", ms.len());
}
