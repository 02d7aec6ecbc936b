title: Does an erasure code keep data better than three copies?
model: markov
params:
  file: stripe.sm
  property: P=? [ F<=year lost>spare ]
  year: 8760
  fails: yearly_failures / year
  # The mean time to the loss of data, summed over the climb from each number of lost disks.
  mttdl: >-
    sum(sum(product(1 / ((disks - k) * fails * repair_hours), k, i, j - 1), i, 0, j)
    / ((disks - j) * fails), j, 0, spare)
grid:
  schemes:
    - {scheme: three copies, disks: 3, spare: 2}
    - {scheme: 6 + 3 code, disks: 9, spare: 3}
    - {scheme: 10 + 4 code, disks: 14, spare: 4}
  yearly_failures: [0.01, 0.02, 0.04]
  repair_hours: [1, 2, 4, 8, 12, 24, 48, 96, 168]
columns:
  overhead: disks / (disks - spare)
  chain: -log10(value)
  formula: -log10(poisson_sf(0, year / mttdl))
figures:
  - x: repair_hours
    y: formula
    points: chain
    series: scheme
    at: {yearly_failures: 0.02}
    x_scale: log
    x_label: hours to rebuild a disk
    y_label: nines of durability over a year
    names: {chain: Markov chain}
claims:
  - says: The formula is the chain's mean time to the loss of data
    holds: close(mttdl, value(property="T=? [ F lost>spare ]"))
  - says: Taking losses for a Poisson stream understates the nines, by less than 0.05
    holds: 0 < chain - formula and chain - formula < 0.05
  - says: The 10 + 4 code beats three copies with less than half the storage
    at: {scheme: 10 + 4 code}
    holds: chain > chain(disks=3, spare=2) and overhead < 3 / 2
