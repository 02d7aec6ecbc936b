title: When reconfiguration raises survival
source: Theorem 1
model: reconfiguration
params:
  work: 50
  segment: work / count
grid:
  law:
    - {name: '$F = (t/120)^2$, rising hazard', lifetime: cdf((t / 120)^2), rising: true}
    - {name: '$F = t/120$, rising hazard', lifetime: cdf(t / 120), rising: true}
    - {name: "exponential, constant hazard", lifetime: exponential(mean=80), rising: true}
    - {name: '$F = \sqrt{t/120}$, falling at first', lifetime: cdf(sqrt(t / 120)), rising: false}
  count: {from: 1, to: 10}
columns:
  survival: survival
  ratio: survival / survival_without
figures:
  - {kind: line, x: count, y: ratio, series: name, style: both, x_label: equal segments, y_label: survival with reconfiguration over without}
claims:
  - says: For every increasing failure function F, survival is at least as likely with reconfiguration as without
    section: Section 4.1, Theorem 1
    value: ratio
    holds: ratio >= 1 - 1e-12
    verdict: erratum
    ours: Reconfiguration can lower the probability of survival, if the hazard rate falls.
    example: >-
      Take F(t) = √(t/120) and E = 50. Without reconfiguration, equation 4 gives 1 − F(50) = {survival_without}. With five
      segments of 10, equation 3 gives (1 − F(10))⁵ = {survival(count=5)}.
    because: The proof goes from A.7 to A.8 by bounding a sum of negative terms by the bound on each. The theorem holds when the hazard rate does not fall, as in the paper's examples.
  - {says: It holds when the hazard rate does not fall, where: rising, holds: ratio >= 1 - 1e-12}
