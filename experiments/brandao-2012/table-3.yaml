title: From when on resilience is c times one node's, under sequential attack
source: Table 3
model: replication
params:
  attack: sequential
  n: f + 1
  factor: resilience / resilience(f=0)
grid:
  f: [1, 2, 3, 4]
  c: [2, 2.5, 3, 4, 5, 10, 20]
columns:
  shortest: if(c <= f + 1, 0, root(factor - c, time, 1e-9, 100))
figures:
  - kind: table
    across: c
    value: shortest
    digits: 3
    highlight: shortest < 1
    names: {f: $f$, c: $c$, shortest: shortest mission time $\tau_\min$ (highlighted below 1)}
claims:
  - says: Any mission time will do whenever c ≤ f + 1
    where: c <= f + 1
    holds: min(factor(time=1e-12), factor(time=1e-3), factor(time=1)) > c
  - says: The factor grows with the mission time
    holds: factor(time=0.1) < factor(time=1) and factor(time=1) < factor(time=10)
  - says: Resilience grows with f
    holds: resilience(f=f + 1, time=1) > resilience(time=1)
