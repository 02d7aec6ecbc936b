title: When does a majority vote help?
params:                       # with no `model`, every name is your own
  f: (n - 1) / 2
grid:
  n: [1, 3, 7]
  p: {from: 0, to: 1, step: 0.02}
columns:
  wrong: binomial_sf(f, n, p) # more than f of n voters err
  by_hand: sum(choose(n, k) * p^k * (1 - p)^(n - k), k, f + 1, n)
  gain: or_missing(p / wrong) # empty at p = 0, where it is 0/0
figures:
  - {kind: line, x: p, y: wrong, series: n}
claims:                       # `dependlab check` judges these
  - says: The two ways to write it agree
    holds: close(wrong, by_hand)
