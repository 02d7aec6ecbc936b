//! Sequential rejuvenation (section 4.3), solved exactly. The paper simulates it.
//!
//! Within a period nothing is rejuvenated, so availability needs only the number of nodes that are
//! intruded when the period starts, which takes polynomial time. Reliability needs to know which
//! nodes those are.

mod availability;
mod reliability;

pub use availability::times;
pub use reliability::Periods;

const TO_SIMULATION: &str = "use `method: simulation`";
