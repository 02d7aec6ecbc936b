title: A chip's failure rate by the MIL-HDBK-217 formula
source: Failure rates
model: lifetime
params:
  # The factors are examples of ours, not the handbook's.
  learning: 1
  quality: 1
  temperature: 0.5
  voltage: 1
  C1: 0.04
  C2: 0.005
  per_million_hours: learning * quality * (C1 * temperature * voltage + C2 * environment)
  lifetime: exponential(fit=1000 * per_million_hours)
  time: 10 * 8760
grid:
  use:
    - {place: benign, environment: 0.5}
    - {place: mobile, environment: 4}
    - {place: airborne, environment: 8}
columns:
  FIT: 1e9 * hazard
  years: mttf / 8760
  reliability: reliability
figures:
  - {kind: table, names: {years: MTTF in years, reliability: reliability over ten years}}
claims:
  - {says: One FIT is one failure in 10⁹ hours, at: {place: benign}, value: mttf(lifetime=exponential(fit=1)), printed: "1.000e9"}
