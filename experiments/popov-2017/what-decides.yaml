title: Which parameters decide the pfd, and how often patching beats cleansing, if each may be off by a factor of three
model: protection
params:
  attack: synchronised
  patching: immediate
  time: 100
  window: 100
  runs: 8
  attack_rate_min: attack_rate / 4
  attack_rate_max: 7 * attack_rate / 4
  region_size_min: 2 * region_size / 3
  region_size_max: 4 * region_size / 3
uncertain:
  # Each range has the paper's value as its geometric mean.
  attack_rate: loguniform(0.04 / 3, 0.04 * 3)
  region_size: loguniform(1.5e-4 / 3, 1.5e-4 * 3)
  patch_rate: loguniform(0.15 / 3, 0.15 * 3)
  common_pfd: loguniform(1e-4 / 3, 1e-4 * 3)
  downtime: loguniform(0.01 / 3, 0.01 * 3)
samples: 512
columns:
  indices: sensitivity(pfd)
  patching_wins: chance(pfd < pfd(patching=none, cleansing=1))
figures:
  - kind: bar
    x: input
    y: [first_order, total]
    y_label: share of the variance of the mean pfd of 100 days, with patching
    names: {first_order: by itself, total: with its interactions}
claims:
  - says: The common pfd and the time that maintenance takes cause less than 1% of the variance
    at: {input: [common_pfd, downtime]}
    holds: total < 0.01
  - says: Patching beats daily cleansing in less than half of the cases
    holds: patching_wins < 0.5
