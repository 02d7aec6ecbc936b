title: Intrusion of three nodes
source: Figure 1
model: replication
params: {n: 3, f: 1}
grid:
  attack: [parallel, sequential]
columns: [diagram]
figures:
  - {kind: graph, panel: attack, title: "{attack} attack, $f = 1$", width: 140mm}
