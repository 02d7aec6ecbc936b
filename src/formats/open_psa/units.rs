//! The units of parameters. Open-PSA names them and defines no conversion, and SCRAM converts
//! nothing.

use std::fmt;

/// A year of 365 days.
const HOURS_A_YEAR: f64 = 8760.0;
/// A FIT is one failure in this many hours.
const FIT_HOURS: f64 = 1e9;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Hours,
    Years,
    PerHour,
    PerYear,
    /// Failures in 10⁹ hours.
    Fit,
    /// One that has nothing to do with time.
    Plain(&'static str),
    /// What arithmetic makes of a unit other than hours. The writer may have converted it there, or
    /// may not.
    Mixed,
}

const NAMED: [(&str, Unit); 9] = [
    ("hours", Unit::Hours),
    ("years", Unit::Years),
    ("hours-1", Unit::PerHour),
    ("years-1", Unit::PerYear),
    ("fit", Unit::Fit),
    ("bool", Unit::Plain("bool")),
    ("int", Unit::Plain("int")),
    ("float", Unit::Plain("float")),
    ("demands", Unit::Plain("demands")),
];

/// What an argument of a built-in measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    Duration,
    Rate,
    Number,
}

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        NAMED
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|&(_, unit)| unit)
    }

    pub fn needs_conversion(self) -> bool {
        matches!(self, Self::Years | Self::PerYear | Self::Fit | Self::Mixed)
    }

    /// What it measures, and the hours in the span of time that it counts in or per.
    pub fn span(self) -> Option<(Dimension, f64)> {
        match self {
            Self::Hours => Some((Dimension::Duration, 1.0)),
            Self::Years => Some((Dimension::Duration, HOURS_A_YEAR)),
            Self::PerHour => Some((Dimension::Rate, 1.0)),
            Self::PerYear => Some((Dimension::Rate, HOURS_A_YEAR)),
            Self::Fit => Some((Dimension::Rate, FIT_HOURS)),
            Self::Plain(_) | Self::Mixed => None,
        }
    }

    /// The unit of a sum, or of a choice among values. A bare number takes the unit of the others.
    pub fn common(units: impl Iterator<Item = Option<Self>> + Clone) -> Option<Self> {
        let mut stated = units
            .clone()
            .flatten()
            .filter(|unit| !matches!(unit, Self::Plain(_)));
        let first = stated.next()?;
        if stated.all(|unit| unit == first) {
            Some(first)
        } else {
            Self::lost(units)
        }
    }

    /// The unit of any other result.
    pub fn lost(units: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        units
            .flatten()
            .any(Self::needs_conversion)
            .then_some(Self::Mixed)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            NAMED
                .iter()
                .find(|(_, unit)| unit == self)
                .map_or("mixed units", |(name, _)| name),
        )
    }
}
