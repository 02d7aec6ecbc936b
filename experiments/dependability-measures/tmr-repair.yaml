title: TMR with repair, against TMR and simplex
source: TMR with repair
model: markov
params:
  lambda: 1
  mu: 10
  states: [three, two, failed]
  transitions:
    - {from: three, to: two, rate: 3 * lambda}
    - {from: two, to: three, rate: mu}
    - {from: two, to: failed, rate: 2 * lambda}
  up: [three, two]
  b: 5 * lambda + mu
  d: sqrt(lambda^2 + 10 * lambda * mu + mu^2)
grid:
  time: {from: 0, to: 4, step: 0.04}
columns:
  repaired: reliability
  TMR: reliability(mu=0)
  simplex: exp(-lambda * time)
figures:
  - {kind: line, x: time, y: [repaired, TMR, simplex], x_label: $\lambda t$, y_label: reliability, names: {repaired: 'TMR with repair, $\mu = 10\lambda$'}}
claims:
  - says: The closed form of the reliability
    holds: close(repaired, (b + d) / (2 * d) * exp(-(b - d) * time / 2) - (b - d) / (2 * d) * exp(-(b + d) * time / 2))
  - {says: Repair puts TMR ahead of simplex throughout, where: time > 0, holds: repaired > simplex and repaired > TMR}
  - {says: Without repair the chain gives the combinatorial answer, holds: "close(TMR, 3 * simplex^2 - 2 * simplex^3)"}
