//! The numbers that a run reports, and the measures that they estimate.

use crate::math::chain::Gather;
use crate::math::estimate::Support;
use crate::models::shared::net::influence::Subject;
use crate::models::shared::state_based::{Dependability, StateMeasure};

/// A measure that runs can estimate.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Reliability,
    Unreliability,
    Availability,
    Unavailability,
    PointAvailability,
    RewardAt,
    RewardTotal,
    Mttf,
}

/// What a run reports at each finite time, in the order of [`Output`].
pub const OUTPUTS: [(Output, Support); 7] = [
    (Output::Reliability, Support::Event),
    (Output::Unreliability, Support::Event),
    (Output::Availability, Support::Share),
    (Output::Unavailability, Support::Share),
    (Output::PointAvailability, Support::Event),
    (Output::RewardAt, Support::Any),
    (Output::RewardTotal, Support::Any),
];

impl Output {
    pub fn of(measure: StateMeasure) -> Option<Self> {
        Some(match measure {
            StateMeasure::Dependability(Dependability::Reliability) => Self::Reliability,
            StateMeasure::Dependability(Dependability::Unreliability) => Self::Unreliability,
            StateMeasure::Dependability(Dependability::Availability) => Self::Availability,
            StateMeasure::Dependability(Dependability::Unavailability) => Self::Unavailability,
            StateMeasure::Dependability(Dependability::PointAvailability) => {
                Self::PointAvailability
            }
            StateMeasure::Dependability(Dependability::Mttf) => Self::Mttf,
            StateMeasure::Reward(Gather::At) => Self::RewardAt,
            StateMeasure::Reward(Gather::Total) => Self::RewardTotal,
            StateMeasure::States
            | StateMeasure::SolvedStates
            | StateMeasure::Transitions
            | StateMeasure::Distribution => {
                return None;
            }
        })
    }

    pub fn subject(self) -> Subject {
        match self {
            Self::RewardAt | Self::RewardTotal => Subject::Reward,
            _ => Subject::Up,
        }
    }
}

/// What a run reports when it is played up to the first failure, in order.
pub enum OfFirstFailure {
    Time,
    Happens,
    NeverHappens,
}

/// What a run reports when it stands for the long run, in order.
pub enum OfLongRun {
    Up,
    Down,
    Reward,
    DownDrift,
    RewardDrift,
}
