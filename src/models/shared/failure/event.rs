//! One event of a manifest.

use super::events::repairable;
use super::tested::{ProofTested, Schedule};
use crate::error::Result;
use crate::expr::{Map, MapEntry, Value};
use crate::math::lifetime::Lifetime;
use crate::math::numerics::Chance;
use crate::model::Fields;
use crate::models::shared::laws;
use std::sync::Arc;

/// The keys that need `test_interval`.
const TEST_KEYS: [&str; 3] = ["first_test", "test_coverage", "overhaul_interval"];

/// The keys that go with any of the others.
const DYNAMIC_KEYS: [&str; 2] = ["dormancy", "triggered_by"];

#[derive(Clone)]
pub enum Event {
    /// A house event, which is part of the structure.
    Set(bool),
    Constant(Chance),
    /// With this share of the law's hazard.
    Law(Arc<Lifetime>, f64),
    Repairable {
        failure: f64,
        repair: f64,
    },
    Tested(ProofTested),
}

impl Event {
    pub fn read(entry: &MapEntry) -> Result<Self> {
        let fields = match &entry.value {
            Value::Flag(set) => return Ok(Self::Set(*set)),
            Value::Law(law) => return Ok(Self::Law(law.clone(), 1.0)),
            Value::Map(fields) => fields,
            number => return Ok(Self::Constant(Chance::of(number.number()?))),
        };
        let keys: Vec<_> = fields
            .keys()
            .filter(|key| !DYNAMIC_KEYS.contains(key))
            .collect();
        let has_any = |others: &[&str]| others.iter().any(|key| keys.contains(key));
        let refused = |problem: &str| Err(invalid!("`{}` {problem}", entry.key).at(&entry.place));
        match keys[..] {
            ["probability"] => Ok(Self::Constant(Chance::of(fields.number("probability")?))),
            ["reliability"] => Ok(Self::Constant(
                Chance::of(fields.number("reliability")?).not(),
            )),
            ["lifetime"] => Ok(Self::Law(fields.law("lifetime")?, 1.0)),
            _ if !has_any(&["failure_rate"])
                || has_any(&["probability", "reliability", "lifetime"]) =>
            {
                refused(
                    "needs one of probability, reliability, lifetime, or failure_rate \
                     with or without repair_rate",
                )
            }
            _ if has_any(&["repair_rate"]) && has_any(&["repair_time"]) => {
                refused("has both `repair_rate` and `repair_time`")
            }
            _ if has_any(&TEST_KEYS) && !has_any(&["test_interval"]) => {
                refused("needs a `test_interval` for its tests")
            }
            _ => Self::of_rates(fields),
        }
    }

    fn of_rates(fields: &Map) -> Result<Self> {
        let failure = fields.number("failure_rate")?;
        let repair = fields
            .optional_number("repair_rate")?
            .or(fields.optional_number("repair_time")?.map(f64::recip));
        let Some(period) = fields.optional_number("test_interval")? else {
            return match repair {
                None | Some(0.0) => Ok(Self::Law(
                    Arc::new(Lifetime::Exponential { rate: failure }),
                    1.0,
                )),
                Some(f64::INFINITY) => {
                    Err(invalid!("with no tests, `repair_time` must be above 0")
                        .at(&fields.place("repair_time")))
                }
                Some(repair) => Ok(Self::Repairable { failure, repair }),
            };
        };
        let overhaul = fields.optional_number("overhaul_interval")?;
        Ok(Self::Tested(ProofTested {
            failure,
            repair: repair.unwrap_or(f64::INFINITY),
            tests: Schedule {
                first: fields.optional_number("first_test")?.unwrap_or(period),
                period,
            },
            coverage: fields.optional_number("test_coverage")?.unwrap_or(1.0),
            overhauls: overhaul.map(|period| Schedule {
                first: period,
                period,
            }),
        }))
    }

    pub fn setting(&self) -> Option<bool> {
        if let Self::Set(set) = self {
            Some(*set)
        } else {
            None
        }
    }

    /// The event with this share of its rate of failure, or of its probability if it has none.
    pub fn share(&self, share: f64) -> Self {
        match *self {
            Self::Set(set) => Self::Set(set),
            Self::Constant(chance) => Self::Constant(Chance::of(share * chance.yes)),
            Self::Law(ref law, own) => Self::Law(law.clone(), share * own),
            Self::Repairable { failure, repair } => Self::Repairable {
                failure: share * failure,
                repair,
            },
            Self::Tested(tested) => Self::Tested(ProofTested {
                failure: share * tested.failure,
                ..tested
            }),
        }
    }

    /// `time` is asked for only if it matters.
    pub fn chance(&self, time: &dyn Fn() -> Result<f64>) -> Result<Chance> {
        Ok(match *self {
            Self::Set(set) => Chance::of(f64::from(set)),
            Self::Constant(chance) => chance,
            Self::Law(_, 0.0) => Chance::NEVER,
            Self::Law(ref law, 1.0) => law.survival(time()?).not(),
            Self::Law(ref law, share) => {
                Chance::surviving(share * law.cumulative_hazard(time()?)).not()
            }
            Self::Repairable { failure, repair } => repairable(0.0, failure, repair, time()?),
            Self::Tested(tested) => tested.down(time()?)?,
        })
    }

    /// How often it occurs at `time`; `None` if that is not known.
    pub fn intensity(&self, time: f64) -> Result<Option<f64>> {
        let working = self.chance(&|| Ok(time))?.no;
        Ok(match *self {
            Self::Set(_) | Self::Constant(_) => Some(0.0),
            Self::Law(ref law, share) => {
                laws::density(law, time).map(|density| match law.survival(time).yes {
                    0.0 => 0.0,
                    left => share * density * (working / left),
                })
            }
            Self::Repairable { failure, .. } | Self::Tested(ProofTested { failure, .. }) => {
                Some(failure * working)
            }
        })
    }
}
