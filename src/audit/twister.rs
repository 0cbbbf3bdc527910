//! The paper's comparison with MT19937, of section IV B.
//!
//! MT19937's words obey `y[n] = y[n - 227] + A y[n - 623] + B y[n - 624]` over the field of two
//! elements. So where `A` and `B` add nothing to the top byte, `y[n]` repeats that of `y[n - 227]`.

/// The twist's last row, from Matsumoto and Nishimura (1998), as are the constants of `temper`.
const TWIST: u32 = 0x9908_b0df;
const TOP_BIT: u32 = 1 << 31;

/// A 32 × 32 matrix by rows. The first row and the first column are the top bit.
pub(crate) type Matrix = [u32; 32];

/// `[A, B]`: undo the tempering, twist the low 31 bits or the top one, and temper again.
pub(crate) fn matrices() -> [Matrix; 2] {
    [!TOP_BIT, TOP_BIT].map(|kept| {
        let mut rows = [0; 32];
        for column in 0..32 {
            let state = untemper(1 << column) & kept;
            let image = temper(state >> 1 ^ ((state & 1) * TWIST));
            for (row, bit) in rows.iter_mut().zip((0..32).rev()) {
                *row |= (image >> bit & 1) << column;
            }
        }
        rows
    })
}

fn temper(y: u32) -> u32 {
    let y = y ^ y >> 11;
    let y = y ^ (y << 7 & 0x9d2c_5680);
    let y = y ^ (y << 15 & 0xefc6_0000);
    y ^ y >> 18
}

/// Each step of the tempering is undone by repeating it on its own output until no bit is left over.
fn untemper(y: u32) -> u32 {
    let undo = |y: u32, mixed: fn(u32) -> u32| (0..5).fold(y, |x, _| y ^ mixed(x));
    let y = undo(y, |x| x >> 18);
    let y = undo(y, |x| x << 15 & 0xefc6_0000);
    let y = undo(y, |x| x << 7 & 0x9d2c_5680);
    undo(y, |x| x >> 11)
}

/// The top bytes `(Y[n - 227], Y[n])` for each `n` that meets the paper's conditions (a) and (b).
pub(crate) fn selected_points(words: &[u32]) -> Vec<[u8; 2]> {
    let [a, b] = matrices();
    let is_even = |row: &u32, word: u32| (row & word).count_ones().is_multiple_of(2);
    let spans = words.windows(625);
    spans
        .filter(|y| a[..8].iter().all(|row| is_even(row, y[1])) && is_even(&b[1], y[0]))
        .map(|y| [y[624 - 227], y[624]].map(|word| (word >> 24) as u8))
        .collect()
}
