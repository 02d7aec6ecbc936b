title: TMR with repair as a net
source: Activity networks
model: net
params:
  places: {working: 3, broken: 0, in_repair: 0, repairer: 1}
  activities:
    fail: {delay: exponential(rate=working), take: {working: 1}, give: {broken: 1}}
    start: {take: {broken: 1, repairer: 1}, give: {in_repair: 1}}
    repair: {delay: exponential(rate=5), take: {in_repair: 1}, give: {working: 1, repairer: 1}}
  up: working >= 2
columns: [diagram]
figures:
  - {kind: graph, width: 130mm}
claims:
  - {says: An instantaneous activity adds no state, holds: "states == 4 and close(mttf, 10 / 6)"}
