title: Series, parallel and M-of-N
source: Series and parallel
model: block-diagram
params:
  blocks: {a: &module exponential(rate=1), b: *module, c: *module, d: *module}
  structure: k_of_n(M, a, b, c, d)
  r: exp(-time)
grid:
  M: [1, 2, 3, 4]
  time: {from: 0, to: 3, step: 0.05}
columns: [reliability]
figures:
  - {kind: line, x: time, y: reliability, series: M, label: "{M} of 4", x_label: $\lambda t$}
claims:
  - {says: In series the rates add up, at: {M: 4}, holds: "close(reliability(structure=series(a, b, c, d)), exp(-4 * time)) and close(mttf, 1 / 4)"}
  - {says: In parallel the unreliabilities multiply, at: {M: 1}, holds: "close(unreliability(structure=parallel(a, b, c, d)), (1 - r)^4)"}
  - says: M-of-N is a binomial sum over the failed modules
    holds: close(reliability, r^4 + (M <= 3) * 4 * r^3 * (1 - r) + (M <= 2) * 6 * r^2 * (1 - r)^2 + (M <= 1) * 4 * r * (1 - r)^3)
