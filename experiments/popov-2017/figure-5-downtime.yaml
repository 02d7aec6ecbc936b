title: The effect of maintenance time
source: Figure 5
model: protection
params: {precision: 0.03}
grid:
  policy:
    - {name: "cleansing, T = 0.001", cleansing: 1, downtime: 0.001}
    - {name: "cleansing, T = 0.003", cleansing: 1, downtime: 0.003}
    - {name: "cleansing, T = 0.01", cleansing: 1}
    - {name: "cleansing, T = 0.03", cleansing: 1, downtime: 0.03}
    - {name: "cleansing, T = 0.1", cleansing: 1, downtime: 0.1}
    - {name: "patching, T = 0.01", patching: immediate}
  time: {from: 50, to: 350, step: 50}
columns: [pfd]
figures:
  - {kind: line, x: time, y: pfd, series: name, style: both, y_scale: log, names: {time: days, pfd: system pfd (mean of 50 days)}}
claims:
  - says: Shorter maintenance makes cleansing more effective
    where: cleansing == 1 and downtime > 0.001
    holds: pfd(downtime=0.001) < pfd
  - says: With long maintenance, cleansing is worse than patching at all times
    at: {downtime: 0.1}
    holds: pfd > pfd(cleansing=inf, patching=immediate, downtime=0.01)
