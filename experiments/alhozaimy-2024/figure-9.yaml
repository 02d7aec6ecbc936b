title: Survival against the length of a segment
source: Figure 9
model: reconfiguration
params:
  lifetime: cdf((t / 120)^power)
  work: 100
  segment: work / count
grid:
  failure_law:
    - {name: linear $F$, power: 1}
    - {name: quadratic $F$, power: 2}
  count: {from: 1, to: 50}
columns:
  share: segment / work
  with: survival
  without: survival_without
figures:
  - kind: line
    x: share
    y: [with, without]
    series: name
    x_label: $\tau/E$
    y_label: probability of no failure
    names: {with: reconfigured, without: not reconfigured}
claims:
  - {says: Reconfiguration never lowers survival for these two functions, holds: with >= without}
  - {says: Survival is higher with the quadratic function, at: {power: 2}, holds: with > with(power=1)}
  - {says: Survival falls as equal segments grow, holds: with(count=count + 1) > with}
