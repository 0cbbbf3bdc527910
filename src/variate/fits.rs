//! The approximations behind the variates, from `tests/vectors/fit.py`. They never change.
//!
//! Coefficients run from the constant up. They and their arguments are positive, so nothing cancels.

/// `ln((1 + s) / (1 - s)) / s` in `s²`, for `|s| ≤ 3 - √8`. Its relative error is 1.1e-18.
pub(super) const LOGARITHM: [f64; 8] = [
    2.0,
    0.6666666666666765,
    0.3999999999929894,
    0.2857142876133426,
    0.222221969894539,
    0.1818363503404343,
    0.15312445246596007,
    0.1481051534748678,
];

/// `Φ⁻¹(u) / (u - ½)` in `u(1 - u)`, for `1/64 < u < 63/64`. Its relative error is 1.1e-16.
pub(super) const CENTRE_64: Ratio<11, 11> = Ratio {
    top: [
        7.267319398959514,
        11200.458991665824,
        3621012.0462463154,
        402308443.9374614,
        18507841103.038387,
        381196396710.85565,
        3575885140327.627,
        14743991470930.533,
        24022868026765.465,
        12012650363910.604,
        829241280939.8402,
    ],
    bottom: [
        1.0,
        1857.1850910108847,
        690434.9705881436,
        87392944.05612722,
        4598724054.150456,
        109803871443.80823,
        1223015710608.4558,
        6231069806486.081,
        13460380258979.56,
        10345049362808.525,
        1804297665236.8232,
    ],
};

/// The same, to 2.2e-7.
pub(super) const CENTRE_32: Ratio<5, 5> = Ratio {
    top: [
        6.354178808915792,
        1346.211696310657,
        37511.39676085972,
        172830.67068113285,
        72386.03310481353,
    ],
    bottom: [
        1.0,
        285.0201526028821,
        10802.07503126981,
        76840.27140117431,
        80442.94707778654,
    ],
};

/// `-Φ⁻¹(u)` in `√(-ln u) - 2`, for `2⁻⁵³ ≤ u < 1/64`. Its relative error is 2.9e-19.
pub(super) const TAIL: Ratio<9, 8> = Ratio {
    top: [
        2.0898499829712573,
        5.37269349271126,
        5.569887338623193,
        3.0543737717025348,
        0.9653086132599091,
        0.17770146072300924,
        0.018126450358529854,
        0.0008938863146694428,
        1.5062085819636732e-05,
    ],
    bottom: [
        1.0,
        1.790587243443455,
        1.3040555232215225,
        0.495017889558227,
        0.10377058516297119,
        0.011628209265562475,
        0.0006108276865701626,
        1.0650256997297487e-05,
    ],
};

pub(super) struct Ratio<const TOP: usize, const BOTTOM: usize> {
    top: [f64; TOP],
    bottom: [f64; BOTTOM],
}

impl<const TOP: usize, const BOTTOM: usize> Ratio<TOP, BOTTOM> {
    #[inline(always)]
    pub(super) fn at(self, x: f64) -> f64 {
        polynomial(self.top, x) / polynomial(self.bottom, x)
    }
}

/// Estrin's scheme, which rounds each term fewer times than Horner's, and waits less.
#[inline(always)]
pub(super) fn polynomial<const N: usize>(mut terms: [f64; N], mut x: f64) -> f64 {
    for level in 0..N.next_power_of_two().ilog2() {
        let step = 1 << level;
        for i in 0..N {
            if i % (2 * step) == 0 && i + step < N {
                terms[i] += terms[i + step] * x;
            }
        }
        x *= x;
    }
    terms[0]
}
