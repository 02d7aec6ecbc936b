//! Numbers as text.

use std::collections::HashMap;
use std::ops::Range;

/// Numbers of these sizes are written without a power of ten.
const PLAIN_SIZES: Range<f64> = 1e-4..1e16;
/// The significant digits that tell any two floats apart.
const ALL_DIGITS: usize = 17;
/// A difference between computed values past this digit is taken for rounding.
const RESULT_DIGITS: usize = 12;
/// 2⁵³, up to which a float holds every whole number.
const LARGEST_WHOLE: f64 = 9_007_199_254_740_992.0;

/// The shortest text that reads back as exactly `x`.
pub fn exact(x: f64) -> String {
    match x.abs() {
        0.0 => "0".to_owned(),
        size if PLAIN_SIZES.contains(&size) => x.to_string(),
        _ => format!("{x:e}"),
    }
}

/// `x` rounded to `digits` significant digits.
pub fn round_to(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits.max(1) - 1).parse().unwrap_or(x)
}

/// `digits`, unless `x` would then read as 1 and is not. It then gets enough for two digits of its
/// distance from 1.
pub fn digits_off_one(x: f64, digits: usize) -> usize {
    if x == 1.0 || round_to(x, digits) != 1.0 {
        return digits;
    }
    // The decimal place at which the distance starts. Above 1, the leading 1 takes a digit too.
    let place = -libm::floor(libm::log10((x - 1.0).abs())) as usize;
    (place + 1 + usize::from(x > 1.0)).clamp(digits, ALL_DIGITS)
}

/// About `digits` significant digits, for people to read. Whole numbers keep all theirs, and only
/// 1 reads as 1.
pub fn brief(x: f64, digits: usize) -> String {
    exact(if is_whole(x) {
        x
    } else {
        round_to(x, digits_off_one(x, digits))
    })
}

/// The digits with which some numbers are shown together, so that no two of them read alike.
#[derive(Clone, Default)]
pub struct Digits {
    least: usize,
    /// Numbers that agree to this many digits count as the same.
    resolution: usize,
    /// For the numbers that need more than the least, by their bits at the resolution.
    more: HashMap<u64, usize>,
}

/// A value, and what it reads as with so many digits.
struct Reading {
    value: f64,
    digits: usize,
    shown: f64,
}

impl Reading {
    fn new(value: f64, digits: usize) -> Self {
        Self {
            value,
            digits,
            shown: round_to(value, digits_off_one(value, digits)),
        }
    }
}

impl Digits {
    /// For values that name something, such as a grid's. Any difference between them shows.
    pub fn for_keys(values: impl Iterator<Item = f64>, least: usize) -> Self {
        Self::new(values, least, ALL_DIGITS)
    }

    /// For computed values, whose last digits are rounding.
    pub fn for_results(values: impl Iterator<Item = f64>, least: usize) -> Self {
        Self::new(values, least, RESULT_DIGITS)
    }

    fn new(values: impl Iterator<Item = f64>, least: usize, resolution: usize) -> Self {
        let mut values: Vec<f64> = values.map(|x| round_to(x, resolution)).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let mut digits = Self {
            least,
            resolution,
            more: HashMap::new(),
        };
        digits.tell_apart(&values);
        digits
    }

    /// Gives the distinct `values` that read alike one more digit each, until none do. Two that
    /// differ at few digits can meet again at more, as 0.1499 and 0.1501 do, so every round looks
    /// at them all.
    fn tell_apart(&mut self, values: &[f64]) {
        let mut readings: Vec<Reading> = values
            .iter()
            .map(|&value| Reading::new(value, self.least))
            .collect();
        loop {
            readings.sort_by(|a, b| a.shown.total_cmp(&b.shown));
            let alike = readings
                .chunk_by_mut(|a, b| a.shown == b.shown)
                .filter(|run| run.len() > 1)
                .flatten();
            let mut is_settled = true;
            for reading in alike {
                if reading.digits < ALL_DIGITS {
                    *reading = Reading::new(reading.value, reading.digits + 1);
                    self.more.insert(reading.value.to_bits(), reading.digits);
                    is_settled = false;
                }
            }
            if is_settled {
                return;
            }
        }
    }

    /// The digits with which to show `x`.
    pub fn of(&self, x: f64) -> usize {
        // Rounding goes through text and is slow, so it is spared where it can find nothing.
        if self.more.is_empty() {
            return digits_off_one(x, self.least);
        }
        let more = self.more.get(&round_to(x, self.resolution).to_bits());
        digits_off_one(x, more.copied().unwrap_or(self.least))
    }
}

/// Whether `x` is a whole number that a float holds exactly.
pub fn is_whole(x: f64) -> bool {
    x.abs() <= LARGEST_WHOLE && x as i64 as f64 == x
}

/// The whole number that `text` spells in YAML's hexadecimal or octal, as `0x1f` and `0o17` do.
pub fn with_radix(text: &str) -> Option<u64> {
    let read = |prefix, radix| u64::from_str_radix(text.strip_prefix(prefix)?, radix).ok();
    read("0x", 16).or_else(|| read("0o", 8))
}

/// A number as people type it: `4`, `1e-3`, `.inf`, `∞`, `−2`. Never NaN.
pub fn parse(text: &str) -> Option<f64> {
    let text = text
        .trim()
        .replace('−', "-")
        .replace('∞', "inf")
        .to_lowercase()
        .replace(".inf", "inf");
    // A number too large for a float, such as `1e999`, parses as infinite and is refused.
    text.parse()
        .ok()
        .filter(|x: &f64| x.is_finite() || (x.is_infinite() && text.contains("inf")))
}

/// `x` as digits and a power of ten, from its shortest decimal form: 0.25 is 25 and −2.
pub fn decimal(x: f64) -> (i128, i32) {
    let text = format!("{x:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let places = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len() as i32);
    let digits: i128 = mantissa.replace('.', "").parse().unwrap_or(0);
    let power: i32 = exponent.parse().unwrap_or(0);
    (digits, power - places)
}

/// `count` with its noun: "1 point", "2 points".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_one_reads_as_one() {
        let shown = [
            0.99999994,
            0.9999,
            1.0,
            1.00000123,
            1.0 - f64::EPSILON / 2.0,
            0.99994,
        ]
        .map(|x| brief(x, 4));
        assert_eq!(
            shown,
            [
                "0.99999994",
                "0.9999",
                "1",
                "1.0000012",
                "0.9999999999999999",
                "0.9999"
            ]
        );
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(500))]
        #[test]
        fn distinct_keys_never_read_alike(
            base in proptest::sample::select(vec![1.0, 0.15, -2.5, 1e-7, 99999.5, 1e20]),
            offsets in proptest::collection::vec((-99i32..99, -17i32..0), 2..12),
            least in 1usize..7,
        ) {
            let values: Vec<f64> = offsets
                .iter()
                .map(|&(digits, power)| base * (1.0 + f64::from(digits) * 10f64.powi(power)))
                .collect();
            let digits = Digits::for_keys(values.iter().copied(), least);
            for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (*a, *b))) {
                let read_alike = brief(a, digits.of(a)) == brief(b, digits.of(b));
                assert_eq!(read_alike, a == b, "{a} and {b}");
            }
        }
    }
}
