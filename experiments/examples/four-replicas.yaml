title: Do four replicas beat one?
model: replication
params:
  attack: parallel
grid:
  systems:
    - {system: one node, n: 1, f: 0}
    - {system: "four nodes, one may fall", n: 4, f: 1}
  time: {from: 0, to: 2, step: 0.02}
columns: [reliability]
figures:
  - {kind: line, x: time, y: reliability, series: system}
claims:
  - says: The two curves cross at time 0.26
    at: {system: one node, time: 0}
    value: root(reliability(n=4, f=1) - reliability, time, 0.01, 2)
    printed: "0.26"
