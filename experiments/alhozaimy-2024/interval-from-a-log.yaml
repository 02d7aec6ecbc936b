title: What a log of 80 restarts says of the interval, with the uncertainty of its fit
model: reconfiguration
params:
  # restarts.csv is synthetic: 80 draws from weibull(shape=2.2, scale=300), censored at random.
  # Its lives happen to be short, so this is one of the bands, one in ten, that miss the true curve.
  lifetime: fitted("restarts.csv", weibull)
  work: 400
  pause: 1
samples: 1024
grid:
  segments_of_work: [1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40]
columns:
  interval: work / segments_of_work
  fitted: survival(segment=interval)
  survival_05: quantile(fitted, 0.05)
  survival_95: quantile(fitted, 0.95)
figures:
  - x: interval
    y: fitted
    band: [survival_05, survival_95]
    names: {survival_05: 5%, survival_95: 95%}
    x_scale: log
    x_label: hours between reconfigurations
    y_label: survival of 400 hours of work
claims:
  - says: With four segments, the band lies below the true law's survival
    at: {segments_of_work: 4}
    holds: survival_95 < survival(segment=interval, lifetime=weibull(shape=2.2, scale=300))
