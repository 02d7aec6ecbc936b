title: One unit in continuous time
source: Simplex
model: markov
params:
  lambda: 1
  states: [working, failed]
  transitions:
    - {from: working, to: failed, rate: lambda}
    - {from: failed, to: working, rate: mu}
  up: working
grid:
  mu: [0, 1, 10]
  time: {from: 0, to: 3, step: 0.02}
columns: [point_availability, reliability]
figures:
  - {kind: line, x: time, y: point_availability, series: mu, label: '$\mu/\lambda = {mu}$', x_label: $\lambda t$, y_label: probability of working}
claims:
  - says: Availability is a steady term and one that decays
    holds: close(point_availability, mu / (lambda + mu) + lambda / (lambda + mu) * exp(-(lambda + mu) * time))
  - says: With failure as a trap, reliability is exponential
    holds: close(reliability, exp(-lambda * time)) and close(unreliability, -expm1(-lambda * time))
