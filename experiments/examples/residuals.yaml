# The hours between twelve failures of one aircraft's air conditioning, in rising order, from
# F. Proschan, Theoretical explanation of observed decreasing failure rate, Technometrics 5, 1963.
title: How well does an exponential life fit measured failures?
model: lifetime
params:
  lifetime: exponential(mean=1297 / 12)
  time: hours
grid:
  failures: {file: air-conditioning.csv}
columns:
  measured: 1 - (order - 0.5) / 12
  modelled: reliability
  residual: measured - modelled
figures:
  - x: hours
    width: 175mm
    x_scale: log
    x_label: hours between failures
    panels:
      - {y: modelled, points: measured, y_label: share still working}
      - {y: residual, style: markers, y_label: measured less modelled, lines: [{y: 0}]}
claims:
  - says: The law's mean is the best fit to the data
    at: {order: 1}
    holds: close(mttf, mttf(lifetime=fitted("air-conditioning.csv", exponential, failed=true)))
  - says: No residual reaches 0.15
    holds: abs(residual) < 0.15
