title: One node with rejuvenation
source: Figure 6
model: replication
params: {n: 1, f: 0, rejuvenation: parallel, interval: 0.5, time: 2}
columns: [diagram]
figures:
  - {kind: graph}
claims:
  - says: With f = 0, rejuvenation leaves reliability as it is, but raises availability
    holds: close(reliability, reliability(rejuvenation=none)) and availability > availability(rejuvenation=none)
  - says: For one node, all kinds of attack and of rejuvenation are the same
    holds: close(availability, availability(attack=sequential, rejuvenation=sequential))
