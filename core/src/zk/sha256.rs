//! The constants of SHA-256 (FIPS 180-4).

pub const INITIAL_STATE: [u32; 8] = root_fractions(2);
pub const ROUND_CONSTANTS: [u32; 64] = root_fractions(3);

/// The first 32 bits of the fractional parts of the `degree`th roots of the first primes.
const fn root_fractions<const COUNT: usize>(degree: u32) -> [u32; COUNT] {
    let mut fractions = [0; COUNT];
    let (mut found, mut candidate) = (0, 2u128);
    while found < COUNT {
        let mut divisor = 2;
        while !candidate.is_multiple_of(divisor) {
            divisor += 1;
        }
        if divisor == candidate {
            let (mut root, mut bit) = (0u128, 1 << 36);
            while bit > 0 {
                if (root | bit).pow(degree) <= candidate << (32 * degree) {
                    root |= bit;
                }
                bit >>= 1;
            }
            fractions[found] = root as u32;
            found += 1;
        }
        candidate += 1;
    }
    fractions
}
