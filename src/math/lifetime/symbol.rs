//! The parameters that laws have.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Rate,
    Shape,
    Scale,
    Mu,
    Sigma,
    Mean,
    Sd,
    Weight,
    Shape1,
    Scale1,
    Shape2,
    Scale2,
    Low,
    High,
    Value,
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rate => "rate",
            Self::Shape => "shape",
            Self::Scale => "scale",
            Self::Mu => "mu",
            Self::Sigma => "sigma",
            Self::Mean => "mean",
            Self::Sd => "sd",
            Self::Weight => "weight",
            Self::Shape1 => "shape1",
            Self::Scale1 => "scale1",
            Self::Shape2 => "shape2",
            Self::Scale2 => "scale2",
            Self::Low => "low",
            Self::High => "high",
            Self::Value => "value",
        })
    }
}
