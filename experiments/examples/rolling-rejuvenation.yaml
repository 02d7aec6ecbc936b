title: Rejuvenating four replicas, with one operator for crashes
model: net
params:
  method: exact
  places: {due: 0, operator: 1}
  submodels:
    replica:
      copies: 4
      places: {fresh: 1, aged: 0, crashed: 0, mending: 0, rebooting: 0}
      activities:
        age: {delay: exponential(mean=200), take: {fresh: 1}, give: {aged: 1}}
        crash: {delay: exponential(mean=300), take: {aged: 1}, give: {crashed: 1}}
        call: {take: {crashed: 1, operator: 1}, give: {mending: 1}, priority: 3}
        mend: {delay: exponential(mean=repair), take: {mending: 1}, give: {fresh: 1, operator: 1}}
        # Nobody can see which replicas have aged, so any that serves may be chosen.
        chosen: {when: fresh + aged == 1, take: {due: 1}, set: {fresh: 0, aged: 0, rebooting: 1}, priority: 2}
        reboot:
          delay: exponential(mean=0.5)
          take: {rebooting: 1}
          cases: [{probability: 0.02, give: {crashed: 1}}, {give: {fresh: 1}}]
  activities:
    clock: {delay: fixed(interval), when: replica.rebooting == 0, give: {due: 1}}
    skip: {take: {due: 1}}
  up: replica.fresh + replica.aged >= 3
  time: inf
grid:
  repair: [2, 4, 8]
  interval: {from: 2, to: 2000, points: 61, scale: log}
columns:
  unavailability: unavailability
  factor: unavailability / unavailability(interval=inf)
  best: argmin(unavailability, interval, 1, 1000)
  best_hours: round(best)
figures:
  - kind: line
    x: interval
    y: factor
    series: repair
    label: "{repair} h to repair: best at {best_hours} h"
    x_scale: log
    y_range: [0.4, 1.6]
    x_label: hours between rejuvenations
    y_label: factor on the unavailability
    lines: [{y: 1, label: no rejuvenation}]
claims:
  - says: No interval of the grid beats the best one
    holds: unavailability >= unavailability(interval=best)
