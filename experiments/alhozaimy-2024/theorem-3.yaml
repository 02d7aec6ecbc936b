title: Equal against unequal segments
source: Theorem 3
model: reconfiguration
params:
  lifetime: cdf((t / 120)^power)
  segment: 10 + skew * [-2, 0, 2, 3, -3]
grid:
  law:
    - {name: $F = (t/120)^2$, power: 2}
    - {name: $F = t/120$, power: 1}
    - {name: '$F = \sqrt{t/120}$', power: 0.5}
  skew: {from: 0, to: 3, step: 0.1}
columns:
  survival: survival
  ratio: survival / survival(skew=0)
figures:
  - {kind: line, x: skew, y: ratio, series: name, x_label: 'unevenness $s$, in $\tau = 10 + s \cdot (-2, 0, 2, 3, -3)$', y_label: survival over that of equal segments}
claims:
  - says: For every increasing F, equal segments give the greatest probability of survival
    section: Section 6, Theorem 3
    value: ratio
    holds: ratio <= 1
    verdict: erratum
    ours: Unequal segments can do better, if the hazard rate falls.
    example: >-
      Take F(t) = √(t/120) and E = 50. By equation 3, five segments of 10 survive with {survival(skew=0)}, and the segments
      4, 10, 16, 19 and 1 with {survival(skew=3)}.
    because: An increasing F is not enough. The theorem holds when the hazard rate does not fall.
  - {says: It holds when the hazard rate does not fall, where: power >= 1, holds: ratio <= 1}
  - {says: Five equal segments survive with 0.65 under the linear F, at: {power: 1, skew: 0}, value: survival, printed: "0.65"}
  - {says: "So do the segments 8, 10, 12, 13 and 7, to two digits", at: {power: 1, skew: 1}, value: survival, printed: "0.65"}
  - says: Under a linear F, unequal segments that add up to E also reach the greatest probability of survival
    section: Section 6, the example after Theorem 3
    at: {power: 1, skew: 1}
    value: survival
    holds: close(ratio, 1)
    verdict: erratum
    ours: They fall a little short of it.
    example: >-
      Take F(t) = t/120. By equation 3, the segments 8, 10, 12, 13 and 7 survive with {survival:6}, and five segments of 10
      with {survival(skew=0):6}.
    because: The two agree only when they are rounded to 0.65.
  - {says: Under the quadratic F the maximum is 0.97, at: {power: 2, skew: 0}, value: survival, printed: "0.97"}
