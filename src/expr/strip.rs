//! One quantity at each of some points.

use super::Value;
use std::sync::Arc;

/// Whoever holds one knows how many points there are.
#[derive(Clone)]
pub enum Strip {
    Same(Value),
    Numbers(Arc<[f64]>),
    Values(Arc<[Value]>),
}

impl Strip {
    pub fn of(values: Vec<Value>) -> Self {
        match values.iter().map(Value::as_number).collect() {
            Some(numbers) => Self::Numbers(numbers),
            None => Self::Values(values.into()),
        }
    }

    #[inline]
    pub fn at(&self, point: usize) -> Value {
        match self {
            Self::Same(value) => value.clone(),
            Self::Numbers(numbers) => Value::Number(numbers[point]),
            Self::Values(values) => values[point].clone(),
        }
    }
}
