title: Availability against the length of a segment
source: Figure 7
model: reconfiguration
params: {work: 100, segment: share * work}
grid:
  pause: [2, 6, 15]
  share: {from: 0.01, to: 1, step: 0.005}
columns: [availability]
figures:
  - {kind: line, x: share, y: availability, series: pause, style: steps, names: {share: $\tau/E$, pause: $\rho$, availability: availability $A$}}
claims:
  - {says: With no reconfiguration the availability is 1, at: {share: 1}, value: availability, printed: "1.000"}
  - {says: Longer pauses lower it, where: share < 1, holds: availability(pause=pause + 1) < availability}
