title: TMR with one spare that fails more slowly on standby
source: Hybrid redundancy
model: markov
params:
  states: [spare, three, two, failed]
  transitions:
    - {from: spare, to: three, rate: 3 + standby}
    - {from: three, to: two, rate: 3}
    - {from: two, to: failed, rate: 2}
  up: [spare, three, two]
  time: -log(R)
grid:
  standby: [0, 0.1, 1]
  R: {from: 0.02, to: 1, step: 0.01}
columns:
  system: reliability
  gain: reliability - R
figures:
  - {kind: line, x: R, y: gain, series: standby, label: '$\lambda_\mathrm{standby}/\lambda = {standby}$', x_label: module reliability, y_label: reliability gained over simplex, lines: [{y: 0}]}
claims:
  - says: With a standby rate of 10% it beats simplex above a module reliability of 0.17, if that is cut short and not rounded
    at: {standby: 0.1, R: 1}
    value: root(gain, R, 0.05, 0.9)
    holds: floor(100 * root(gain, R, 0.05, 0.9)) == 17
  - {says: With a cold spare the threshold is 0.17, at: {standby: 0, R: 1}, value: "root(gain, R, 0.05, 0.9)", printed: "0.17"}
  - {says: With a hot spare it is 0.23, at: {standby: 1, R: 1}, value: "root(gain, R, 0.05, 0.9)", printed: "0.23"}
