title: Expansion against the length of a segment
source: Figure 8
model: reconfiguration
params: {work: 100, segment: share * work}
grid:
  pause: [2, 6, 15]
  share: {from: 0.01, to: 1, step: 0.005}
columns: [expansion]
figures:
  - {kind: line, x: share, y: expansion, series: pause, style: steps, y_scale: log, names: {share: $\tau/E$, pause: $\rho$, expansion: expansion $X$}}
claims:
  - {says: "The expansion is 1 + (⌈E/τ⌉ − 1) ρ/E", holds: "close(expansion, 1 + (ceil(1 / share - 1e-9) - 1) * pause / work)"}
  - {says: With no reconfiguration the total time is E, at: {share: 1}, holds: total_time == work}
  - says: Most of the change lies below τ = 0.2 E
    at: {share: 0.2}
    holds: expansion(share=0.01) - expansion > 10 * (expansion - 1)
