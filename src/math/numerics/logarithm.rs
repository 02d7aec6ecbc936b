//! Many logarithms at once, on vector instructions, with the very bits that `libm::log` gives.
//!
//! The method and the coefficients are those of Sun's fdlibm, as `libm` has them. With x = 2ᵏ (1 + f)
//! and 1 + f between √2/2 and √2, ln(1 + f) = 2 artanh s for s = f / (2 + f), which is a series in s².

use fearless_simd::{Level, dispatch};

/// ln 2 in two parts, of which the first times any exponent is exact.
const LN_2: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
/// Those of s², s⁶, s¹⁰ and s¹⁴, and of s⁴, s⁸ and s¹².
const ODD: [f64; 4] = [
    0.6666666666666735,
    0.2857142874366239,
    0.1818357216161805,
    0.14798198605116586,
];
const EVEN: [f64; 3] = [0.3999999999940942, 0.22222198432149784, 0.15313837699209373];
/// About √2/2.
const LEAST_BITS: u64 = 0x3fe6_a09e << 32;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// A whole number below this one is added to it by setting its lowest bits.
const SHIFT: f64 = (1u64 << FRACTION_BITS) as f64;

#[inline(always)]
fn ln(x: f64) -> f64 {
    let bits = x.to_bits() + (1f64.to_bits() - LEAST_BITS);
    let exponent = f64::from_bits(SHIFT.to_bits() | (bits >> FRACTION_BITS)) - (SHIFT + 1023.0);
    let f = f64::from_bits(bits % (1 << FRACTION_BITS) + LEAST_BITS) - 1.0;
    let half_square = 0.5 * f * f;
    let s = f / (2.0 + f);
    let (second, fourth) = (s * s, (s * s) * (s * s));
    let odd = second * (ODD[0] + fourth * (ODD[1] + fourth * (ODD[2] + fourth * ODD[3])));
    let even = fourth * (EVEN[0] + fourth * (EVEN[1] + fourth * EVEN[2]));
    let small = s * (half_square + (odd + even)) + exponent * LN_2[1] - half_square;
    small + f + exponent * LN_2[0]
}

/// Replaces each of some uniform numbers by −ln of it. They must be normal and below 1.
pub fn to_exponentials(uniforms: &mut [f64]) {
    dispatch!(Level::new(), _ => for x in uniforms {
        *x = -ln(*x);
    });
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_bits_are_those_of_libm() {
        let spread = (1..1_000_000u64)
            .map(|i| (i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 / 2f64.powi(53));
        let edges = [
            1.0f64.next_down(),
            0.5,
            f64::from_bits(super::LEAST_BITS),
            2f64.powi(-53),
        ];
        let tiny = spread.clone().map(|x| x.powi(5));
        let uniforms: Vec<_> = spread.chain(tiny).chain(edges).collect();
        let mut found = uniforms.clone();
        super::to_exponentials(&mut found);
        assert!(
            uniforms
                .iter()
                .zip(found)
                .all(|(&x, own)| own == -libm::log(x))
        );
    }
}
