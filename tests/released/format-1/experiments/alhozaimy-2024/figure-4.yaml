title: Work with and without reconfiguration
source: Figure 4
model: reconfiguration
grid:
  plan:
    - {name: without reconfiguration, segment: [100], pause: 0}
    - {name: with reconfiguration, segment: [20, 35, 15, 30], pause: [4, 8, 5]}
columns: [timeline]
figures:
  - {kind: timeline, panel: name, per_row: 1, x_range: [0, 120]}
claims:
  - says: The total time is the work and the pauses between the segments (equations 1 and 2)
    at: {name: with reconfiguration}
    holds: total_time == 100 + 4 + 8 + 5
