title: The chance of failure within a segment
source: Table 3
model: reconfiguration
params: {limit: 5, lifetime: cdf(t / limit), pause: 0.5}
grid:
  cases:
    - {case: 'I: $E \le \min(t^*, \tau)$', work: 2, segment: 3}
    - {case: 'II: $\tau \le \min(t^*, E)$', work: 4, segment: 1}
    - {case: 'III: $t^* \le \min(E, \tau)$', work: 8, segment: 6}
columns:
  limit: limit
  first: failure_function(time=min(work, segment))
  whole: 1 - survival
figures:
  - {kind: table, names: {work: $E$, segment: $\tau$, limit: $t^*$, first: in one segment, whole: in the whole work}}
claims:
  - {says: In case I it is F(E), at: {work: 2}, holds: "close(first, work / limit)"}
  - {says: In case II it is F(τ) for each segment, at: {work: 4}, holds: "close(first, segment / limit)"}
  - {says: In case III it is 1, at: {work: 8}, holds: first == 1}
