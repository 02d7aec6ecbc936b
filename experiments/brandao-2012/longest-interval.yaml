title: The longest rejuvenation interval at which replication still beats one node
model: replication
params:
  rejuvenation: sequential
  time: inf
  # Long-run unavailability against that of one node, rejuvenated as often.
  excess: log(unavailability / unavailability(n=1, f=0))
grid:
  attack: [parallel, sequential]
  n: {from: 2, to: 10}
  f: {from: 1, to: 9}
where: f < n
columns:
  # With n = f + 1 the system is up whenever its newest node is, so it is never behind.
  longest: if(n == f + 1, inf, root(excess, interval, 1e-6, 100))
figures:
  - kind: heatmap
    width: 175mm
    x: n
    y: f
    value: longest
    panel: attack
    title: "{attack} attack"
    scale: log
    digits: 1
    names: {n: nodes $n$, f: tolerated intrusions $f$, longest: longest interval $\lambda\delta$}
claims:
  - says: With n = f + 1, replication is ahead at short intervals, and not behind at long ones
    where: n == f + 1
    holds: excess(interval=0.01) < 0 and excess(interval=1) < 0 and excess(interval=10) < 1e-12
