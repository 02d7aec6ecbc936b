//! Nets whose answers are known in closed form, as settings.

/// Two units with one repairer, who takes exactly 3. It needs `rate`.
pub const DUPLEX: &str = "places={on: 2, off: 0} ; up=on >= 1 ; time=inf ; activities={
  fail: {delay: exponential(rate=rate * on), take: {on: 1}, give: {off: 1}},
  repair: {delay: fixed(3), take: {off: 1}, give: {on: 1}}}";

/// From one start of a repair to the next, the time down is 3 − (1 − e^(−3λ))/λ. Its series has no
/// cancellation.
pub fn duplex_unavailability(rate: f64) -> f64 {
    let x = 3.0 * rate;
    let down = 3.0
        * x
        * (1..20)
            .rev()
            .fold(0.0, |rest, k| (1.0 - x * rest) / f64::from(k + 1));
    down / (3.0 + (-x).exp() / (2.0 * rate))
}

/// Three units in parallel that wear out. It needs `time`.
pub const MISSION: &str =
    "up=unit.on >= 1 ; reward=unit.on == 0 ; submodels={unit: {copies: 3, places: {on: 1},
  activities: {fail: {delay: 'weibull(shape=1.5, scale=1000)', take: {on: 1}}}}}";

pub fn mission_unreliability(time: f64) -> f64 {
    (-(-(time / 1000.0).powf(1.5)).exp_m1()).powi(3)
}

/// By the midpoint rule.
pub fn mission_unavailability(time: f64) -> f64 {
    (0..10_000)
        .map(|part| mission_unreliability(time * (f64::from(part) + 0.5) / 1e4) / 1e4)
        .sum()
}

/// `n` replicas with one repairer, of which three may be down. `MEND` stands for the repair's law.
pub const REPLICAS: &str = "places={crew: 1} ; up=node.on >= n - 3 ; submodels={node: {copies: n, places: {on: 1, waiting: 0, mending: 0},
  activities: {fail: {delay: exponential(mean=1000), take: {on: 1}, give: {waiting: 1}},
    start: {take: {waiting: 1, crew: 1}, give: {mending: 1}},
    mend: {delay: 'MEND', take: {mending: 1}, give: {on: 1, crew: 1}}}}}";

/// A queue with room for `size` jobs. It needs `load`, and `SERVE` stands for the service's law.
pub const QUEUE: &str = "places={jobs: 0} ; up=jobs < size ; reward=jobs ; activities={
  arrive: {delay: exponential(rate=load), when: jobs < size, give: {jobs: 1}},
  serve: {delay: 'SERVE', take: {jobs: 1}}}";
