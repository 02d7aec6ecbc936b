title: Survival against the segment, with a ceiling on their number
source: Theorem 2
model: reconfiguration
params: {lifetime: cdf(t / 120), work: 100}
grid:
  last_segment: [full, remainder]
  segment: {from: 10, to: 100, step: 0.1}
columns: [survival]
figures:
  - {kind: line, x: segment, y: survival, series: last_segment, label: "last segment: {last_segment}", x_label: segment $\tau$, y_label: probability of no failure}
claims:
  - says: For every increasing F, the survival (1 − F(τ))^⌈E/τ⌉ falls as the segment τ grows
    section: Section 6, Theorem 2
    at: {last_segment: full}
    holds: survival(segment=segment + 0.1) <= survival
    verdict: erratum
    ours: It jumps up wherever ⌈E/τ⌉ drops.
    example: >-
      Take F(t) = t/120 and E = 100. At τ = 49.9 there are three segments, and (1 − 49.9/120)³ = {survival(segment=49.9)}.
      At τ = 50 there are two, and (1 − 50/120)² = {survival(segment=50)}.
    because: Equation 12 counts a short last segment as a full one. Along the segments that divide E the theorem holds, if the hazard rate rises.
  - says: With a rising hazard it holds along the segments that divide the work
    where: mod(work, segment) == 0
    holds: survival(segment=work / (segments + 1)) > survival
