title: Sequential rejuvenation with no offline node, where the rightmost node is next
source: Figure 9
model: replication
params: {f: 1, attack: sequential, rejuvenation: sequential, interval: 0.2}
grid:
  n: [2, 3, 4]
columns: [diagram]
figures:
  - {kind: graph, panel: n, title: "$n = {n}$", per_row: 1, width: 120mm}
