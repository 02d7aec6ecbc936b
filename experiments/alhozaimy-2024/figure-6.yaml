title: An exponential failure function, with and without reconfiguration
source: Figure 6
model: reconfiguration
params:
  lifetime: cdf(if(t > 5, 1, 1 - exp(-t)))
  work: 6
  segment: 1
  pause: 0.5
grid:
  time: {from: 0, to: 6, step: 0.01}
columns:
  without: failure_function(segment=inf)
  with: failure_function
figures:
  - kind: line
    x: time
    y: [without, with]
    y_label: failure function $F$
    names: {without: no reconfiguration, with: '$\tau = 1$, $\rho = 0.5$'}
claims:
  - {says: Work that ends at t = 2 has risked 0.865, at: {time: 2}, value: without, printed: "0.865"}
  - {says: With τ = 1 the function peaks at 0.63, at: {time: 1}, value: with, printed: "0.63"}
