title: A Weibull fit over the Kaplan–Meier steps of a synthetic log
model: lifetime
params:
  # restarts.csv is synthetic: 80 draws from weibull(shape=2.2, scale=300), censored at random.
  lifetime: fitted("restarts.csv", best)
grid:
  time: {from: 0, to: 400, step: 1}
columns: [reliability, kaplan_meier]
figures:
  - kind: line
    x: time
    y: [kaplan_meier, reliability]
    style: {kaplan_meier: steps}
    x_label: hours since the last restart
    y_label: probability of no failure
    names: {kaplan_meier: Kaplan–Meier, reliability: fitted law}
claims:
  - says: The fit finds the family that the log was drawn from
    at: {time: 0}
    holds: family == "weibull"
  - says: It stays inside the Kaplan–Meier interval once there have been a few failures
    where: time >= 100
    holds: low(kaplan_meier) <= reliability and reliability <= high(kaplan_meier)
