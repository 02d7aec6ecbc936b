//! A number as a publication prints it, which stands for every value that rounds to it.

use crate::error::{Result, abridged};
use crate::expr::Value;
use crate::input::yaml::Node;
use crate::number;

/// The significant digits with which our value is shown.
pub const DIGITS: usize = 6;
/// Those of a percentage that is shown with its interval.
const INTERVAL_DIGITS: usize = 4;
/// This share of a value only absorbs the binary form of one that lies exactly on the edge.
const EDGE_SLACK: f64 = 1e-12;

/// How a test came out at one row.
#[derive(PartialEq)]
pub enum Finding {
    Met,
    Missed,
    /// The interval is too wide to tell, in these words.
    Undecided(String),
}

impl Finding {
    pub fn of(met: bool) -> Self {
        if met { Self::Met } else { Self::Missed }
    }

    pub fn too_wide(about: &str, remedy: &str) -> Self {
        Self::Undecided(format!(
            "the interval is too wide to tell {about}; {remedy}"
        ))
    }
}

pub const ADD_RUNS: &str = "add runs, or allow that much with `within`";

/// The difference that a claim allows.
#[derive(Clone, Copy)]
pub enum Within {
    Absolute(f64),
    Percent(f64),
}

impl Within {
    pub fn read(node: &Node) -> Result<Self> {
        let text = node.text()?;
        let amount = |digits: &str| number::parse(digits).filter(|x| x.is_finite() && *x >= 0.0);
        let within = match text.strip_suffix('%') {
            Some(digits) => amount(digits).map(Self::Percent),
            None => amount(text).map(Self::Absolute),
        };
        within.ok_or_else(|| {
            invalid!("`within` must be a number ≥ 0, or a percentage").at(&node.place)
        })
    }

    /// The difference allowed from a value of this size.
    pub fn of(self, size: f64) -> f64 {
        match self {
            Self::Absolute(amount) => amount,
            Self::Percent(percent) => size.abs() / 100.0 * percent,
        }
    }
}

#[derive(Clone)]
pub struct Printed {
    pub text: String,
    /// In its own unit, so 40.5 for `40.5%`.
    value: f64,
    /// How far ours may lie from it: what `within` allows, or else half a unit of the last digit.
    margin: f64,
    /// The width of interval that `within` admits.
    allowed: f64,
    /// 100 for a percentage.
    scale: f64,
}

/// What the last digit of a number is worth: 0.01 for `4.87`, and 1e-8 for `1.22e-6`.
fn last_digit(digits: &str) -> f64 {
    let (mantissa, power) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let places = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    libm::exp10(number::parse(power).unwrap_or(0.0) - places as f64)
}

impl Printed {
    pub fn read(text: &str, within: Option<Within>) -> Result<Self> {
        let (digits, scale) = match text.strip_suffix('%') {
            Some(digits) => (digits.trim_end(), 100.0),
            None => (text, 1.0),
        };
        let not_a_number = || {
            invalid!("`{}` is not a printed number", abridged(text))
                .hint("write it as 0.487, 1.22e-6, 40.5% or inf")
        };
        let value = number::parse(digits).ok_or_else(not_a_number)?;
        let allowed = within.map(|within| within.of(value));
        let margin = allowed.unwrap_or_else(|| 0.5 * last_digit(digits));
        Ok(Self {
            text: text.to_owned(),
            value,
            margin,
            allowed: allowed.unwrap_or(0.0),
            scale,
        })
    }

    /// Whether some value from `low` to `high` would be printed so.
    fn is_reached(&self, low: f64, high: f64) -> bool {
        let margin = self.margin + EDGE_SLACK * self.value.abs();
        low * self.scale <= self.value + margin && high * self.scale >= self.value - margin
    }

    /// An estimate matches if its interval reaches the printed one, and is narrow enough for that
    /// to mean something: no wider than the value is large, or than `within` allows.
    pub fn test(&self, ours: &Value) -> Result<Finding> {
        if matches!(ours, Value::Missing) {
            return Ok(Finding::Undecided(format!(
                "our value is missing, so it says nothing of {}",
                self.text
            )));
        }
        let mean = ours.number()?;
        let mean_matches = if self.value.is_infinite() {
            mean == self.value
        } else {
            self.is_reached(mean, mean)
        };
        let Value::Estimate(estimate) = ours else {
            return Ok(Finding::of(mean_matches));
        };
        let width = estimate.width() * self.scale;
        let size = match self.value / self.scale {
            // A chance that is printed as 1 tells only that it falls short of 1 by very little.
            1.0 if estimate.high <= 1.0 => (2.0 * self.margin).min(self.value),
            value => estimate.size_of(value) * self.scale,
        };
        let interval_matches = self.is_reached(estimate.low, estimate.high);
        if width.is_finite() && width <= size.max(self.allowed) {
            return Ok(Finding::of(mean_matches || interval_matches));
        }
        let about = format!("{} from {}", self.beside(ours), self.text);
        Ok(if estimate.propagates() {
            Finding::too_wide(&about, ADD_RUNS)
        } else if mean_matches || !interval_matches {
            // A fit to given data is one number, however little the data say.
            Finding::of(mean_matches)
        } else {
            Finding::too_wide(
                &about,
                "test `central(…)` of it, or allow that much with `within`",
            )
        })
    }

    /// Our value, in the printed one's unit.
    pub fn beside(&self, ours: &Value) -> String {
        let percent = |x: f64, digits| {
            format!(
                "{}%",
                number::brief(x * self.scale, number::digits_off_one(x, digits))
            )
        };
        match ours {
            Value::Number(x) if self.scale != 1.0 => percent(*x, DIGITS),
            Value::Estimate(estimate) if self.scale != 1.0 => {
                let [mean, low, high] = [estimate.mean, estimate.low, estimate.high]
                    .map(|x| percent(x, INTERVAL_DIGITS));
                format!("{mean} ({low} to {high})")
            }
            _ => crate::table::text::readable(ours, DIGITS),
        }
    }
}
