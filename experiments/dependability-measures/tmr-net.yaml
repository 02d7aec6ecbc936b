title: TMR with exponential against fixed repair time
source: Activity networks
model: net
params:
  places: {working: 3, broken: 0}
  activities:
    fail: {delay: exponential(rate=working), take: {working: 1}, give: {broken: 1}}
    repair: {delay: mending, take: {broken: 1}, give: {working: 1}}
  up: working >= 2
  runs: 40000
grid:
  repair:
    - {name: "exponential repair, exact", mending: exponential(mean=0.2), method: exact}
    - {name: "fixed repair, simulated", mending: fixed(0.2), method: simulation}
  time: {from: 0, to: 4, step: 0.1}
columns: [reliability, point_availability]
figures:
  - {kind: line, x: time, series: name, x_label: $\lambda t$, names: {point_availability: availability $A(t)$}, panels: [{y: reliability}, {y: point_availability}], width: 175mm}
claims:
  - says: With exponential repair the net has the chain's MTTF, (5λ + μ)/6λ²
    at: {name: "exponential repair, exact", time: 0}
    holds: close(mttf, (5 + 5) / 6)
  - says: With fixed repair it has that of the renewal argument
    at: {name: "fixed repair, simulated", time: 0}
    holds: agrees(mttf, 1 / 2 + 1 / 3 / (1 - exp(-2 * 0.2)))
