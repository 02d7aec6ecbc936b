title: Triple modular redundancy against simplex
source: TMR
model: block-diagram
params:
  lambda: 1e-4                # ours: the slides give none
  blocks: {a: &module exponential(rate=lambda), b: *module, c: *module}
  structure: k_of_n(2, a, b, c)
grid:
  time: {from: 0, to: 25000, step: 250}
columns:
  TMR: reliability
  simplex: reliability(structure=a)
figures:
  - {kind: line, x: time, y: [TMR, simplex], x_label: hours, y_label: reliability, lines: [{y: 0.8, label: $R = 0.8$}]}
claims:
  - {says: "TMR's reliability is 3R² − 2R³", holds: "close(TMR, 3 * simplex^2 - 2 * simplex^3)"}
  - {says: "Its MTTF is 5/6 of simplex's", at: {time: 0}, holds: "close(mttf, 5 / 6 / lambda) and close(mttf(structure=a), 1 / lambda)"}
  - {says: TMR is ahead until the time ln 2/λ, where: time > 0, holds: (TMR > simplex) == (time < log(2) / lambda)}
  - says: TMR keeps a reliability of at least 0.8 for 66% longer than a simplex system does
    section: 'The slide “TMR: reliability function and mission time”'
    at: {time: 0}
    value: root(TMR - 0.8, time, 0, 25000) / root(simplex - 0.8, time, 0, 25000) - 1
    printed: "66%"
    corrected: "51.7%"
    verdict: erratum
    ours: It does so for {100 * (root(TMR - 0.8, time, 0, 25000) / root(simplex - 0.8, time, 0, 25000) - 1):3}% longer.
    example: >-
      A module has R = exp(−λt), which is 0.8 at λt = {-log(0.8)}. TMR has 3R² − 2R³, which is 0.8 at
      R = {exp(-lambda * root(TMR - 0.8, time, 0, 25000))}, or λt = {lambda * root(TMR - 0.8, time, 0, 25000)}.
    because: The ratio of the two times does not depend on λ.
    caveat: The slide may read its number off a picture, which our extracted text lacks.
