title: A linear failure function, with and without reconfiguration
source: Figure 5
model: reconfiguration
params: {lifetime: cdf(t / 5), work: 6, segment: 1, pause: 0.5}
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
  - {says: Work that ends at t = 2 has risked 0.4, at: {time: 2}, value: without, printed: "0.4"}
  - {says: Failure is certain from t* = 5 on, where: time >= 5, holds: without == 1}
  - {says: With reconfiguration F never exceeds F(τ), holds: with <= without(time=1)}
