title: The chance of failure without reconfiguration
source: Table 2
model: reconfiguration
params: {limit: 5, lifetime: cdf(t / limit)}
grid:
  cases:
    - {case: 'I: $E \le t^*$', work: 2}
    - {case: 'II: $E > t^*$', work: 7}
columns:
  limit: limit
  failure: 1 - survival_without
figures:
  - {kind: table, names: {work: $E$, limit: $t^*$, failure: chance of failure}}
claims:
  - {says: In case I it is F(E), where: work <= limit, holds: "close(failure, work / limit)"}
  - {says: In case II it is 1, where: work > limit, holds: failure == 1}
