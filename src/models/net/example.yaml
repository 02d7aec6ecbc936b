title: Three units and one repairer
model: net
params:
  places: {working: 3, broken: 0}
  activities:                 # with no delay, an activity is instantaneous
    fail: {delay: exponential(rate=0.01 * working), take: {working: 1}, give: {broken: 1}}
    repair: {delay: fixed(4), take: {broken: 1}, give: {working: 1}}
  up: working >= 2
  method: simulation          # or exact, since only one fixed delay runs at a time
  runs: 2000
grid:
  time: {from: 0, to: 1000, step: 50}
columns: [reliability, availability]
figures:
  - {kind: line, x: time, y: [reliability, availability], y_label: probability}
